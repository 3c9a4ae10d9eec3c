"""Tables whose columns are parameters: asset registers, and lists of scenarios."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from analysis.core import time_units
from analysis.core.notices import Name, Notice, NoticeError, notices_of
from analysis.inputs import cells, units
from analysis.inputs.amounts import in_unit, may_have_unit
from analysis.inputs.columns import STRAY, Column, Table, text_of
from analysis.inputs.headings import Familiar
from analysis.inputs.options import IGNORE, ReadOptions
from analysis.inputs.parameter_cells import (
    TEXT,
    TIMES,
    find_own_mark,
    query_ambiguous,
    read_cell,
    split_unit,
)
from analysis.inputs.parameters import lifetime
from analysis.inputs.tables import read_table
from analysis.inputs.workbooks.sheets import MAX_COLUMNS
from analysis.models.quantities import COST, FAILURES_PER_TIME, TIME

JOINT = " | "
"""What joins the cells that lie past the last heading to the last cell."""
_CURRENCY_SIGNS = {"eur": "€", "gbp": "£", "jpy": "¥", "usd": "$", "cad": "$", "aud": "$"}
_POWERS = {"thousand": 3, "million": 6, "billion": 9, "³": 3, "⁶": 6, "⁹": 9}
_MULTIPLE = r"(?i)(?:\b1 ?)?(thousand|million|billion)s?(?: of)?|\b(?:1e|10\^)(\d)\b|\b10([³⁶⁹])"
"""A power of ten in a heading, as in "per million hours" or "1e6 h"."""


@dataclass(frozen=True, slots=True)
class Row:
    """One row of a table of parameters."""

    number: int
    cells: list[object]
    """Every cell as in the file, except that a parameter's numbers are in their plain spelling."""
    values: dict[str, object]
    """The filled cells of the known columns, by name, in their own units or their headings'."""
    faults: dict[str, Notice]
    """Why a cell cannot be read, by name."""
    stray: Notice | None
    """Set if the row has more cells than there are headings, so that none can be trusted."""

    @property
    def problems(self) -> tuple[Notice, ...]:
        """Why the row cannot be used, as far as that shows before its values are checked."""
        return (self.stray,) if self.stray else tuple(self.faults.values())


@dataclass(frozen=True)
class Scale:
    """The unit of time that a column's heading names."""

    heading: str
    unit: str
    kind: str
    """The kind of the column's cells: times, or amounts per unit time."""

    def factor(self, unit: str) -> float:
        """Return the factor that turns the column's values into ``unit``."""
        ratio = time_units.ratio(self.unit, unit)
        if ratio is None:
            words = f"column {self.heading!r} cannot be converted to {unit}"
            raise NoticeError.of("other-unit", words, column=self.heading)
        return ratio**-1 if "per" in self.kind else ratio

    def convert(self, name: str, value: object, unit: str) -> object:
        """Return a number, a list of times or a lifetime's text in ``unit``.

        A value's own unit comes before the heading's.
        """
        factor = self.factor(unit)
        if isinstance(value, float):
            return value * factor
        if isinstance(value, tuple):
            return tuple(time * factor for time in value)
        if factor != 1 and "(" in str(value):
            return str(lifetime(name, in_unit(name, value, TIME, self.unit)).stretched(factor))
        return _convert_own(name, value, self.kind, unit, self.heading)


def _convert_own(name: str, value: object, kind: str, unit: str | None, heading: str) -> object:
    """Return a cell's value in ``unit`` if it has a unit of its own, and otherwise as it is."""
    example = f"{heading} ({'per hour' if 'per' in kind else 'hours'})"
    advice = [f"name one in a heading, such as {example!r}"]
    return in_unit(name, value, TIME if kind == TIMES else kind, unit, advice, kind == TIMES)


@dataclass(frozen=True)
class ParameterTable:
    """A table whose cells have been read, but not yet checked against any model."""

    headings: list[str]
    columns: dict[str, Column]
    """The columns that have a known name, by that name."""
    kinds: Mapping[str, str]
    scales: dict[str, Scale]
    rows: list[Row]
    how: str
    """How the table was read, in words."""
    notices: tuple[Notice, ...]
    currency: str = ""
    """The unit of money that the costs' headings or cells name, such as £, k£ or EUR."""

    @property
    def unknown(self) -> list[str]:
        """The headings that have no known name."""
        return [each for each in self.headings if each and name_of(each) not in self.columns]

    def without(self, names: Collection[str]) -> "ParameterTable":
        """Return the table as if the columns of some names were not known."""
        columns = {name: each for name, each in self.columns.items() if name not in names}
        scales = {name: each for name, each in self.scales.items() if name not in names}
        return replace(self, columns=columns, scales=scales)

    def has_own_units(self, name: str) -> bool:
        """Return whether every value of a column, and each part of a mixture, has its own unit."""
        texts = [str(row.values[name]) for row in self.rows if name in row.values]
        parts = [part for text in texts for part in text.split(")")]
        return all(may_have_unit(part) for part in parts if part.lower() not in cells.BLANK)

    def convert(self, name: str, value: object, unit: str | None) -> object:
        """Return a cell's value in ``unit``, or in its heading's if that is None."""
        if scale := self.scales.get(name):
            return scale.convert(name, value, unit or scale.unit)
        return _convert_own(name, value, self.kinds[name], unit, self.columns[name].heading)


def name_of(heading: str) -> str:
    """Return the parameter's name that a heading spells, such as "Inspection cost (£)"."""
    name = re.sub(r"[\s_-]+", "_", re.sub(units.BRACKETS + "|%", "", heading).strip().lower())
    return re.sub(r"^p[\W_]+f_", "pf_", name)  # as in "P-F interval"


def familiar_among(names: Collection[str]) -> Callable[[str], Familiar]:
    """Return the test by which `read_table` finds a row of headings with these names."""
    return lambda heading: Familiar.YES if name_of(heading) in names else Familiar.NO


def read_parameter_table(
    path: Path, kinds: Mapping[str, str], options: ReadOptions
) -> ParameterTable:
    """Read a file. ``kinds`` maps each known name to its parameter's unit, or to `TEXT`."""
    table, strays = square(read_table(path, familiar_among(kinds), options))
    return parse_table(table, strays, kinds, options.decimal)


def parse_table(
    table: Table,
    strays: Collection[int],
    kinds: Mapping[str, str],
    decimal: str | None,
    presumed: str | None = None,
    optional: Collection[str] = (),
) -> ParameterTable:
    """Read the cells of a table that `square` gave.

    The ``decimal`` mark holds for all cells. Without one, the mark is the ``presumed`` one or the
    one that the numbers show. Lists and the ``optional`` columns have no say in that, and may show
    their own, so that a doubt in one of them never refuses the table. The same goes for a cell
    with a unit of its own.
    """
    columns = _find_columns(table, kinds)
    aside = [name for name in columns if kinds[name] == TIMES or name in optional]
    numeric = [columns[name] for name in columns if kinds[name] != TEXT and name not in aside]
    shown = list(cells.marks_shown(numeric))
    mark = decimal or presumed or cells.decimal_mark(numeric, shown)
    settled = mark if presumed or shown else None
    timed = [name for name in columns if name in aside or kinds[name].endswith("time")]
    own = {name: decimal or find_own_mark(columns[name], kinds[name], settled) for name in timed}
    costs = [columns[name] for name in columns if kinds[name].startswith(COST)]
    currency = _find_currency(table, costs)
    rates = {name: _find_rate_unit(columns[name].heading) for name in timed if kinds[name] == TIME}

    rows = []
    for number, row in zip(table.numbers, table.rows, strict=True):
        values, faults, copied = {}, {}, list(row)
        for name, column in columns.items():
            cell = row[column.index]
            if not text_of(cell):
                continue
            is_aside = name in aside or (name in own and bool(split_unit(text_of(cell))[1]))
            if kinds[name] != TEXT:
                cell = query_ambiguous(cell, own[name] if is_aside else mark)
                copied[column.index] = cell
            marks = (own[name] or ".", ".", ",") if is_aside else (mark, ".")
            try:
                copied[column.index], values[name] = read_cell(
                    cell, kinds[name], column.heading, marks
                )
            except ValueError as error:
                notice = notices_of(error)[0].prefixed(Name(name), ": ")
                faults[name] = replace(notice, field=name, column=column.name, row=number)
            if rates.get(name) and isinstance(values.get(name), float):  # a rate is not a time
                values[name] = f"{values[name]} {rates[name]}"
        stray = Notice("stray-cell", STRAY, row=number) if number in strays else None
        rows.append(Row(number, copied, values, faults, stray))
    scales = {name: _find_scale(column.heading, kinds[name]) for name, column in columns.items()}
    return ParameterTable(
        headings=table.headings,
        columns=columns,
        kinds=kinds,
        scales={name: scale for name, scale in scales.items() if scale},
        rows=rows,
        how=f"{table.how}, and a comma before decimals" if mark == "," else table.how,
        notices=table.notices,
        currency=currency,
    )


def _find_scale(heading: str, kind: str) -> Scale | None:
    find_unit = units.failure_rate_unit if kind == FAILURES_PER_TIME else units.time_unit
    unit = find_unit(re.sub(_MULTIPLE, _write_out, heading)) if kind.endswith("time") else None
    return Scale(heading, unit, kind) if unit else None


def _write_out(multiple: re.Match[str]) -> str:
    """Return the digits of a `_MULTIPLE`."""
    power = (multiple[1] or multiple[2] or multiple[3]).lower()
    return "1" + "0" * (_POWERS.get(power) or int(power))


def _find_rate_unit(heading: str) -> str | None:
    """Return the text in a heading's brackets if it is the unit of a rate, such as FIT."""
    for brackets in re.findall(units.BRACKETS, heading):
        unit = re.sub(_MULTIPLE, _write_out, brackets[1:-1]).replace("1/", "/")
        amount = time_units.parse_amount(f"1 {unit}")
        if amount and amount.is_rate and amount.has_known_unit:
            return unit
    return None


def _find_columns(table: Table, names: Collection[str]) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for column in table.columns:
        name = name_of(column.heading)
        if name in columns:
            raise NoticeError(name_repeated(name, columns[name], column))
        if name in names:
            columns[name] = column
    return columns


def name_repeated(name: str, first: Column, second: Column) -> Notice:
    """Return the notice on two columns that have the same name."""
    fixes = [each.fix(IGNORE, f"Ignore {each.name}") for each in (first, second)]
    problem = f"and {second.label} both mean {name}: rename one"
    return first.notice("repeated-column", problem, fixes=fixes)


def square(table: Table) -> tuple[Table, set[int]]:
    """Give each row a cell for each column. Also return the numbers of rows that had too many."""
    rows = [[cell.lstrip(" ") if type(cell) is str else cell for cell in row] for row in table.rows]
    strays = set()
    if table.delimiter == ",":
        rows = [_rejoin_lifetimes(row) for row in rows]
        width = table.width
        for number, row in zip(table.numbers, rows, strict=True):
            if extra := [str(cell) for cell in row[width:] if text_of(cell)]:
                strays.add(number)
                row[width - 1 :] = [JOINT.join([str(row[width - 1]), *extra])]
    width = max(_filled_length(table.headings), *map(_filled_length, rows))
    if width > MAX_COLUMNS:
        words = f"{table.name} has more than the limit of {MAX_COLUMNS:,} columns"
        raise NoticeError.of("too-large", words)
    headings = (table.headings + [""] * width)[:width]
    rows = [(row + [""] * width)[:width] for row in rows]
    return replace(table, headings=headings, rows=rows), strays


def _filled_length(row: Sequence[object]) -> int:
    length = len(row)
    while length and not text_of(row[length - 1]):
        length -= 1
    return length


def _rejoin_lifetimes(row: list[object]) -> list[object]:
    """Mend the lifetimes that an unquoted comma has split."""
    joined: list[object] = []
    for cell in row:
        in_brackets = joined and re.search(r"\([^)]*=[^)]*$", str(joined[-1]))
        if in_brackets and re.match(r"\s*\w+\s*=", str(cell)):
            joined[-1] = f"{joined[-1]}, {cell}"
        else:
            joined.append(cell)
    return joined


def _find_currency(table: Table, costs: list[Column]) -> str:
    """Return the unit of money that the costs' headings or signs name. Several are refused."""
    in_headings, in_cells = {}, {}
    for column in costs:
        if unit := units.money_unit(column.heading):
            in_headings[unit] = f"{column.heading!r}"
        for text in column.texts:
            amount = split_unit(text)[0]
            if sign := amount.replace(cells.strip_currency(amount), "").strip():
                in_cells[sign] = f"{text!r} under {column.heading!r}"
    signs = {_CURRENCY_SIGNS.get(unit, unit): place for unit, place in in_headings.items()}
    for found in (in_headings, signs | in_cells):
        if len(found) > 1:
            places = " and ".join(found.values())
            words = f"{table.name}: {places} are in different units: give all costs in one"
            raise NoticeError.of("mixed-money", words)
    named = next(iter(in_headings | in_cells), "")
    return re.sub("|".join([*_CURRENCY_SIGNS, "chf"]), lambda code: code[0].upper(), named)
