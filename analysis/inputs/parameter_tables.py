"""Tables whose columns are parameters: asset registers, and lists of scenarios."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.inputs import cells, units
from analysis.inputs.columns import STRAY, UNSAVED, Table, text_of
from analysis.inputs.heading_rows import Familiar
from analysis.inputs.parameters import lifetime, listed_numbers
from analysis.inputs.tables import read_table
from analysis.inputs.workbooks.sheets import MAX_COLUMNS
from analysis.inputs.workbooks.values import Percent, Unsaved

TEXT = "text"
"""The unit of a column that is never read as numbers."""
TIMES = "list of each time"
"""That of a column whose cells may hold several times."""


@dataclass(frozen=True)
class TableFile:
    """A table, and the options that settle what it may leave open."""

    path: Path
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: list[object]
    """Every cell as in the file, but for a parameter's number, which is read."""
    values: dict[str, object]
    """The filled cells of the known columns, by name, in the units of their headings."""
    faults: dict[str, str]
    """Why a cell cannot be read, by name."""
    stray: str
    """Why the cells cannot be matched with their headings, if so."""

    @property
    def problem(self) -> str:
        """Why the row cannot be used, if that shows before its values are checked."""
        return self.stray or "; ".join(self.faults.values())


@dataclass(frozen=True)
class Scale:
    """The unit of time that a column's heading names."""

    heading: str
    unit: str
    power: int
    """1 for a time, and -1 for an amount per unit time."""

    def factor(self, unit: str) -> float:
        """What turns the column's values into ``unit``."""
        ratio = units.ratio(self.unit, unit)
        if ratio is None:
            raise ValueError(f"column {self.heading!r} cannot be converted to {unit}")
        return ratio**self.power

    def convert(self, name: str, value: object, unit: str) -> object:
        factor = self.factor(unit)
        if isinstance(value, float):
            return value * factor
        if isinstance(value, tuple):
            return tuple(time * factor for time in value)
        if factor != 1 and "(" in str(value):
            return str(lifetime(name, value).stretched(factor))
        return value


@dataclass(frozen=True)
class ParameterTable:
    headings: list[str]
    columns: dict[str, int]
    """Those of the known names."""
    scales: dict[str, Scale]
    rows: list[Row]
    decimal: str | None
    """The decimal mark, if it was given or a number shows it."""
    how: str
    warnings: tuple[str, ...]

    @property
    def unknown(self) -> list[str]:
        return [h for c, h in enumerate(self.headings) if h and c not in self.columns.values()]


def name_of(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", re.sub(units.BRACKETS + "|%", "", heading).strip().lower())


def read_rows(file: TableFile, kinds: Mapping[str, str]) -> ParameterTable:
    """``kinds`` maps each name that a column may have to its parameter's unit, or to `TEXT`."""
    table = read_table(file.path, familiar_among(kinds), file.sheet, file.encoding)
    return parameter_table(table, kinds, file.decimal)


def familiar_among(names: Collection[str]) -> Callable[[str], Familiar]:
    return lambda heading: Familiar.YES if name_of(heading) in names else Familiar.NO


def parameter_table(table: Table, kinds: Mapping[str, str], decimal: str | None) -> ParameterTable:
    table, strays = squared(table)
    columns = _columns(table, kinds)
    headings = {name: table.headings[column] for name, column in columns.items()}
    _refuse_mixed_money(
        table, [headings[name] for name in columns if kinds[name].startswith("cost")]
    )
    numeric = [table.columns[columns[name]] for name in columns if kinds[name] not in (TEXT, TIMES)]
    shown = list(cells.marks_shown(numeric))
    mark = decimal or cells.decimal_mark(numeric, shown)

    rows = []
    for number, row in zip(table.numbers, table.rows, strict=True):
        values, faults = {}, {}
        for name, column in columns.items():
            if not text_of(row[column]):
                continue
            try:
                row[column], values[name] = read_cell(
                    row[column], kinds[name], headings[name], mark
                )
            except ValueError as error:
                faults[name] = f"{name}: {error}"
        rows.append(Row(number, row, values, faults, strays.get(number, "")))
    scales = {name: scale_of(headings[name], kinds[name]) for name in columns}
    return ParameterTable(
        headings=table.headings,
        columns=columns,
        scales={name: scale for name, scale in scales.items() if scale},
        rows=rows,
        decimal=mark if decimal or shown else None,
        how=f"{table.how}, and a comma before decimals" if mark == "," else table.how,
        warnings=table.warnings,
    )


def scale_of(heading: str, kind: str) -> Scale | None:
    unit = units.time_unit(heading) if kind.endswith("time") else None
    return Scale(heading, unit, -1 if "per" in kind else 1) if unit else None


def _columns(table: Table, names: Collection[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(table.headings):
        name = name_of(heading)
        if name in columns:
            other = table.headings[columns[name]]
            raise ValueError(
                f"{table.name}: {other!r} and {heading!r} both mean {name}: rename one"
            )
        if name in names:
            columns[name] = column
    return columns


def squared(table: Table) -> tuple[Table, dict[int, str]]:
    """The table with a cell for each column in each row, and the rows that had too many."""
    rows, problems = table.rows, {}
    if table.delimiter:
        rows = [[str(cell).lstrip(" ") for cell in row] for row in rows]
    if table.delimiter == ",":
        rows = [_rejoined(row) for row in rows]
        width = table.width
        for number, row in zip(table.numbers, rows, strict=True):
            if stray := [str(cell) for cell in row[width:] if text_of(cell)]:
                problems[number] = STRAY
                row[width - 1 :] = [" | ".join([str(row[width - 1]), *stray])]
    width = max(_filled_length(table.headings), *map(_filled_length, rows))
    if width > MAX_COLUMNS:
        raise ValueError(f"{table.name} has more than the limit of {MAX_COLUMNS:,} columns")
    headings = (table.headings + [""] * width)[:width]
    rows = [(row + [""] * width)[:width] for row in rows]
    return replace(table, headings=headings, rows=rows), problems


def _filled_length(row: Sequence[object]) -> int:
    length = len(row)
    while length and not text_of(row[length - 1]):
        length -= 1
    return length


def _rejoined(row: list[object]) -> list[object]:
    """Mend the lifetimes that an unquoted comma has split."""
    joined: list[object] = []
    for cell in row:
        in_brackets = joined and re.search(r"\([^)]*=[^)]*$", str(joined[-1]))
        if in_brackets and re.match(r"\s*\w+\s*=", str(cell)):
            joined[-1] = f"{joined[-1]}, {cell}"
        else:
            joined.append(cell)
    return joined


def _refuse_mixed_money(table: Table, headings: list[str]) -> None:
    found = {unit: heading for heading in headings if (unit := units.money_unit(heading))}
    if len(found) > 1:
        named = " and ".join(map(repr, found.values()))
        raise ValueError(f"{table.name}: {named} are in different units: give all costs in one")


def read_cell(cell: object, kind: str, heading: str, mark: str) -> tuple[object, object]:
    """The cell as it is copied, and its value."""
    text = text_of(cell)
    if kind == TEXT or isinstance(cell, bool):
        return cell, text
    if isinstance(cell, Unsaved):
        raise ValueError(UNSAVED)
    if kind == TIMES:
        return cell, _times(cell, mark)
    if mark == "," and (grouped := re.search(r"scale\s*=\s*([1-9]\d{0,2}\.\d{3})(?![\de])", text)):
        raise ValueError(
            f"within a lifetime a point marks decimals, and {grouped[1]} may be meant as "
            "thousands: leave the point out, or add a 0"
        )
    if kind == "probability" and isinstance(cell, Percent):
        return cell, float(cell)
    with suppress(ValueError):
        if kind == "probability" and text.endswith("%"):
            share = cells.number(text[:-1], mark) / 100
            return (cell, text) if math.isnan(share) else (Percent(share), share)
        if not math.isnan(found := cells.number(cell, mark)):
            value = found / 100 if kind == "probability" and units.in_percent(heading) else found
            return int(found) if found.is_integer() and abs(found) < 1e15 else found, value
    return cell, text


def _times(cell: object, mark: str) -> object:
    """A tuple of numbers; or the text, if the cell stands for none."""
    text = text_of(cell)
    if text.lower() in cells.BLANK:
        return text
    if not isinstance(cell, str):
        return (cells.number(cell, mark),)
    items = listed_numbers(text)
    # In a list, the mark that is not for decimals may part two numbers as well as thousands.
    number = rf"\d+([{mark}]\d+)?"
    if not all(re.fullmatch(number, item) for item in items):
        raise ValueError(
            f"write numbers with spaces between them and {mark!r} for decimals, such as "
            f"30 91 182, not {text[:40]!r}"
        )
    return tuple(cells.number(item, mark) for item in items)
