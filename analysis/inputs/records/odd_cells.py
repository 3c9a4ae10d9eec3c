"""Cells that read well enough but may not mean what they seem to: totals, codes and stand-ins."""

import re

import numpy as np

from analysis.core.types import Array
from analysis.inputs.columns import Column
from analysis.inputs.records import numbers, statuses, words
from analysis.inputs.records.ages import Records
from analysis.inputs.records.headings import parse_heading
from analysis.inputs.records.layout import Layout

_NEAR_THE_END = 5
"""Totals stand within this many rows of an end, unless a word shows them elsewhere."""


def judge_totals(layout: Layout, decimal: str) -> list[str]:
    """Refuse a row that sums up the others, and warn of one that may."""
    table = layout.table
    column = layout.roles.get("time") or layout.roles.get("lower") or layout.roles["installed"]
    values = _readable(column, decimal)
    advice = "remove it, since every row is read as a record"
    warnings = []
    for label_column, position in _labelled_totals(layout):
        if np.isnan(values[position]) or _sums_up(values, position, averages=True):
            raise label_column.error(position, f"this row sums up others: {advice}")
        if position >= values.size - _NEAR_THE_END:
            warnings.append(f"{label_column.place(position)}: if this row is a total, {advice}.")
    for position in () if warnings or layout.kind == "dates" else (0, values.size - 1):
        if values.size > 4 and _sums_up(values, position, averages=False):
            row = " ".join(str(cell) for cell in table.rows[position] if cell != "")[:60]
            warnings.append(
                f"{table.name}, row {table.numbers[position]} ({row!r}): its age is the sum of "
                f"all the others. If it is a total, {advice}."
            )
    return warnings[:1]


def _readable(column: Column, decimal: str) -> Array:
    read = numbers.reader(column, decimal, may_mark=True)

    def leniently(cell: object) -> float:
        try:
            return read(cell)
        except ValueError:
            return np.inf if re.search(r"\d", str(cell)) else np.nan

    return column.convert(leniently)


def _labelled_totals(layout: Layout) -> list[tuple[Column, int]]:
    """The first few rows with a cell such as Total. A word that many rows have is a name."""
    found = []
    for column in layout.table.columns:
        last_codes = column.codes[-_NEAR_THE_END:].tolist()
        for code in sorted({*range(min(len(column.cells), 1000)), *last_codes}):
            text = column.texts[code]
            if not text[:1].isalpha() or len(text.split()) > 3:
                continue
            if words.TOTAL.search(words.folded(text)):
                positions = np.flatnonzero(column.codes == code)
                if positions.size <= max(1, len(column.codes) // 4):
                    found += [(column, position) for position in positions[:3].tolist()]
    return found


def _sums_up(values: Array, position: int, averages: bool) -> bool:
    finite = np.where(np.isfinite(values), values, 0)
    for others in (finite[:position], finite[position + 1 :]):
        if others.size < 2:
            continue
        candidates = [others.sum()]
        if averages:  # and the total of a group, which is that of the last few rows
            candidates += [others.mean(), np.median(others), *others[::-1].cumsum()[1:]]
        if np.isclose(candidates, values[position], rtol=1e-3 if averages else 1e-9).any():
            return True
    return False


def judge_used(layout: Layout, decimal: str) -> list[str]:
    """Warnings on the columns that are used."""
    found = (_bare_censor(layout), _numbered_rows(layout, decimal), _joined_bounds(layout))
    return [warning for warning in found if warning]


def _bare_censor(layout: Layout) -> str | None:
    column = layout.roles.get("censored")
    if column is None or column in layout.named or layout.kind == "bounds":
        return None
    is_bare = not parse_heading(column.heading).has(words.SURVIVING)
    if not (is_bare and statuses.distinct_words(column) <= {"0", "1"}):
        return None
    return (
        f"{layout.table.name}: in {column.label}, 1 is read as a survivor, but in many files it "
        f"means a failure. Set columns to 'event={column.name}' if it does here, or to "
        f"'censored={column.name}' if not."
    )


def _numbered_rows(layout: Layout, decimal: str) -> str | None:
    column = layout.roles.get("count")
    if column is None or column in layout.named or len(layout.table.rows) < 5:
        return None
    values = numbers.numbers_in(column, decimal)
    if values is None or not (np.diff(values) == 1).all():
        return None
    return (
        f"{layout.table.name}: {column.label} is read as how many items each row stands for, but "
        f"it may only number the rows. Set columns to 'ignore={column.name}' if it does, or to "
        f"'count={column.name}' if not."
    )


def _joined_bounds(layout: Layout) -> str | None:
    upper = layout.roles.get("upper")
    for position, index in layout.table.covered:
        if upper and index == upper.index:
            return (
                f"{upper.place(position)}: this cell is merged with its neighbour, and is read as "
                "empty, which means a survivor. For an exact age, give it in both bounds."
            )
    return None


def judge_stand_in(column: Column, records: Records) -> list[str]:
    """An age such as 99999, far past all the rest, often stands for "never" or "not known"."""
    age = records.age
    oldest, others = age.max(), age[age < age.max()]
    is_all_nines = bool(re.fullmatch("9{3,}", f"{oldest:.15g}"))
    if not (is_all_nines and others.size and oldest > 2 * others.max()):
        return []
    position = int(records.positions[age.argmax()])
    read_as = "a survivor's age" if records.survived[age.argmax()] else "an age at failure"
    return [
        f"{column.place(position)}: this is read as {read_as}, but it may stand in for one that is "
        "not known. Give a survivor the age at which it was last seen."
    ]
