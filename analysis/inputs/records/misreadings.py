"""Signs that a table of life data was misread: in its unused columns, its totals and its codes.

Each check of an unused column asks: is there a role that no column has, and could these cells play
it? A column passes if its heading is plainly harmless or if its cells rule the role out. It never
passes merely because its words are unknown.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.core.notices import Notice, NoticeError
from analysis.core.types import Array
from analysis.inputs import cells, dates, words
from analysis.inputs.columns import Column
from analysis.inputs.headings import parse_heading
from analysis.inputs.options import IGNORE, describe_fixes
from analysis.inputs.records import counts, other_ages, repeats, statuses, unused
from analysis.inputs.records.ages import Records
from analysis.inputs.records.layout import Layout, offer_role
from analysis.inputs.records.statuses import STATUS_ROLES

_UNDER_ANY_HEADING = (
    unused.check_row_units,
    unused.check_survivor_words,
    unused.check_bound_codes,
    other_ages.check_reporting_limit,
)
_UNLESS_HARMLESS = (
    unused.check_unreadable_status,
    counts.check_tally,
    other_ages.check_truncation,
    unused.check_second_status,
    unused.check_missing_status,
    other_ages.check_earlier_date,
    other_ages.check_earlier_age,
    other_ages.check_later_age,
    other_ages.check_survivor_ages,
    counts.check_missing_count,
)
"""The surer checks come first, since only the first suspicion of a column is reported."""
_NEAR_THE_END = 5
"""Totals stand within this many rows of an end, unless a word shows them elsewhere."""


def check_unused_columns(layout: Layout, records: Records, unit: str | None) -> list[Notice]:
    """Return a warning for each column that may change the fit, if it had a role."""
    assets, notices = repeats.suspect_history(layout, records)
    for column in layout.unused:
        notice = _check_unused_column(unused.UnusedColumn(column, layout, records, unit))
        if notice and column not in assets:
            notices.append(notice)
    return notices


def _check_unused_column(spare: unused.UnusedColumn) -> Notice | None:
    """Return a warning if a column may change the fit. Refuse one that very likely does."""
    is_harmless = spare.heading.is_harmless
    checks = _UNDER_ANY_HEADING if is_harmless else _UNDER_ANY_HEADING + _UNLESS_HARMLESS
    suspicion = next(filter(None, (check(spare) for check in checks)), None)
    if suspicion and suspicion.likely:
        raise NoticeError(suspicion.notice(spare.column))
    if not is_harmless and (rival := other_ages.check_rival_age(spare)):
        # Which column is the age is asked first, but the column's other roles stay on offer.
        if suspicion:
            text = f"{rival.text}, or {suspicion.text}"
            rival = replace(suspicion, code=rival.code, text=text, roles=("time", *suspicion.roles))
        suspicion = rival
    return suspicion.notice(spare.column) if suspicion else None


def check_totals(layout: Layout) -> list[Notice]:
    """Refuse a row that sums up the others, and warn of one that may."""
    table = layout.table
    column = layout.roles.get("time") or layout.roles.get("lower") or layout.roles["installed"]
    values = _read_leniently(column, layout.decimal)
    advice = "remove it, since every row is read as a record"
    notices = []
    for label_column, position in _find_labelled_totals(layout):
        if np.isnan(values[position]) or _sums_up(values, position, averages=True):
            raise label_column.error(position, f"this row sums up others: {advice}", "total-row")
        if position >= values.size - _NEAR_THE_END:
            problem = f"if this row is a total, {advice}."
            notices.append(label_column.notice("total-row", problem, position))
    for position in () if notices or layout.kind == "dates" else (0, values.size - 1):
        if values.size > 4 and _sums_up(values, position, averages=False):
            number = table.numbers[position]
            row = " ".join(str(cell) for cell in table.rows[position] if cell != "")[:60]
            problem = (
                f"{table.name}, row {number} ({row!r}): its age is the sum of all the others. If "
                f"it is a total, {advice}."
            )
            notices.append(Notice("total-row", problem, column=column.name, row=number))
    return notices[:1]


def _read_leniently(column: Column, decimal: str) -> Array:
    read = cells.reader(column, decimal, may_mark=True)

    def leniently(cell: object) -> float:
        try:
            return read(cell)
        except ValueError:
            return np.inf if re.search(r"\d", str(cell)) else np.nan

    return column.convert(leniently)


def _find_labelled_totals(layout: Layout) -> list[tuple[Column, int]]:
    """Find the first few rows with a cell such as Total. A word that many rows have is a name."""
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


def check_used_columns(layout: Layout, records: Records) -> Iterator[Notice]:
    """Yield a warning for each column that reads well enough, but may mean something else."""
    guessed = {role: column for role, column in layout.roles.items() if column not in layout.named}
    if (column := guessed.get("censored")) and layout.kind != "bounds":
        is_bare = not parse_heading(column.heading).has(words.SURVIVING)
        if is_bare and statuses.distinct_words(column) <= {"0", "1"}:
            problem = "has its 1 read as a survivor, but in many files that means a failure"
            yield _ask_role(column, "may-be-reversed", problem, "event", "censored")
    if (column := guessed.get("count")) and len(layout.table.rows) >= 5:
        values = cells.numbers_in(column, layout.decimal)
        if values is not None and (np.diff(values) == 1).all():
            problem = "is read as how many items each row stands for, but may only number the rows"
            yield _ask_role(column, "may-be-row-numbers", problem, IGNORE, "count")
    column = guessed.get("time")
    if column and parse_heading(column.heading).any_unit is None and dates.holds_years(column):
        problem = "is read as the ages, but seems to hold calendar years"
        yield _ask_role(column, "may-be-years", problem, "installed", "failed", "time")
    if column := layout.roles.get("upper"):
        problem = (
            "this cell is merged with its neighbour, and is read as empty, which means a "
            "survivor. For an exact age, give it in both bounds."
        )
        merged = [position for position, index in layout.table.covered if index == column.index]
        if merged:
            yield column.notice("merged-bounds", problem, merged[0])
    if column := layout.roles.get("time") or layout.roles.get("upper"):
        yield from _check_stand_in(column, records)
    if not (layout.status_role or layout.kind == "dates" or records.survived.any()):
        yield from _check_empty_statuses(layout)


def _ask_role(column: Column, code: str, problem: str, *roles: str) -> Notice:
    fixes = [offer_role(column, role) for role in roles]
    remedy = f"Set columns to {describe_fixes(fixes)}."
    return column.notice(code, f"{problem}.", remedy=remedy, fixes=fixes)


def _check_empty_statuses(layout: Layout) -> Iterator[Notice]:
    for column in layout.table.columns:
        heading = parse_heading(column.heading)
        is_headed_so = heading.has(words.STATUS, words.CENSORING, words.FAILING, words.SURVIVING)
        is_a_status = heading.role in STATUS_ROLES or (is_headed_so and not heading.is_harmless)
        if is_a_status and not column.is_filled and column not in layout.named:
            problem = "is empty, so every row is read as a failure. If some survived, fill it in"
            yield _ask_role(column, "empty-status", problem, IGNORE)


def _check_stand_in(column: Column, records: Records) -> Iterator[Notice]:
    """An age such as 99999, far past all the rest, often stands for "never" or "not known"."""
    age = records.age
    oldest, others = age.max(), age[age < age.max()]
    is_all_nines = bool(re.fullmatch("9{3,}", f"{oldest:.15g}"))
    if is_all_nines and others.size and oldest > 2 * others.max():
        read_as = "a survivor's age" if records.survived[age.argmax()] else "an age at failure"
        problem = (
            f"this is read as {read_as}, but it may stand in for one that is not known. Give a "
            "survivor the age at which it was last seen."
        )
        yield column.notice("stand-in-age", problem, int(records.positions[age.argmax()]))
