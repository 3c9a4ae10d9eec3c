"""Tables whose columns are parameters: asset registers, and lists of scenarios."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.inputs import cells, units
from analysis.inputs.columns import STRAY, UNSAVED, Table, text_of
from analysis.inputs.heading_rows import Familiar
from analysis.inputs.parameters import lifetime
from analysis.inputs.tables import read_table
from analysis.inputs.workbooks.sheets import MAX_COLUMNS
from analysis.inputs.workbooks.values import Percent, Unsaved
from analysis.lifetimes.mixture import stretched

TEXT = "text"
"""The unit of a column that is never read as numbers."""


@dataclass(frozen=True)
class TableFile:
    """A table, and the options that settle what it may leave open."""

    path: Path
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    cells: list[object]
    """Every cell as in the file, but for a parameter's number, which is read."""
    values: dict[str, object]
    """The filled cells of the known columns, by name, in the units of their headings."""
    problem: str = ""
    """Why the row cannot be used, if that shows before its values are checked."""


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
        if factor != 1 and "(" in str(value):
            return str(stretched(lifetime(name, value), factor))
        return value


@dataclass(frozen=True)
class ParameterTable:
    headings: list[str]
    columns: dict[str, int]
    """Those of the known names."""
    scales: dict[str, Scale]
    rows: list[Row]
    how: str
    warnings: tuple[str, ...]

    @property
    def unknown(self) -> list[str]:
        return [h for c, h in enumerate(self.headings) if h and c not in self.columns.values()]


def name_of(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", re.sub(units.BRACKETS + "|%", "", heading).strip().lower())


def read_rows(file: TableFile, kinds: Mapping[str, str]) -> ParameterTable:
    """``kinds`` maps each name that a column may have to its parameter's unit, or to `TEXT`."""

    def known(heading: str) -> Familiar:
        return Familiar.YES if name_of(heading) in kinds else Familiar.NO

    path = file.path
    table, problems = _squared(read_table(path, known, file.sheet, file.encoding))
    columns: dict[str, int] = {}
    for column, heading in enumerate(table.headings):
        if (name := name_of(heading)) in columns:
            other = table.headings[columns[name]]
            raise ValueError(f"{path.name}: {other!r} and {heading!r} both mean {name}: rename one")
        if name in kinds:
            columns[name] = column
    headings = {name: table.headings[column] for name, column in columns.items()}
    _refuse_mixed_money(path, [h for name, h in headings.items() if kinds[name].startswith("cost")])
    numeric = [table.columns[column] for name, column in columns.items() if kinds[name] != TEXT]
    mark = file.decimal or cells.decimal_mark(numeric, cells.marks_shown(numeric))

    rows = []
    for number, row in zip(table.numbers, table.rows, strict=True):
        values, problem = {}, problems.get(number, "")
        for name, column in columns.items():
            if text_of(row[column]):
                try:
                    row[column], values[name] = _read(
                        row[column], kinds[name], headings[name], mark
                    )
                except ValueError as error:
                    problem = problem or f"{name}: {error}"
        rows.append(Row(number, row, values, problem))
    scales = {
        name: Scale(heading, unit, -1 if "per" in kinds[name] else 1)
        for name, heading in headings.items()
        if kinds[name].endswith("time") and (unit := units.time_unit(heading))
    }
    how = f"{table.how}, and a comma before decimals" if mark == "," else table.how
    return ParameterTable(table.headings, columns, scales, rows, how, table.warnings)


def _squared(table: Table) -> tuple[Table, dict[int, str]]:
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


def _refuse_mixed_money(path: Path, headings: list[str]) -> None:
    found = {unit: heading for heading in headings if (unit := units.money_unit(heading))}
    if len(found) > 1:
        named = " and ".join(map(repr, found.values()))
        raise ValueError(f"{path.name}: {named} are in different units: give all costs in one")


def _read(cell: object, kind: str, heading: str, mark: str) -> tuple[object, object]:
    """The cell as it is copied, and its value."""
    text = text_of(cell)
    if kind == TEXT or isinstance(cell, bool):
        return cell, text
    if isinstance(cell, Unsaved):
        raise ValueError(UNSAVED)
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
