"""Which column of a table of life data has which role, and how the table spells its cells.

A role comes from the user, else from a standard heading, else from a heading's words when the
cells bear them out.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from analysis.core import checks
from analysis.core.notices import Fix, Notice, NoticeError
from analysis.inputs import cells, dates, words
from analysis.inputs.columns import Column, ColumnRoles, Table
from analysis.inputs.dates import holds_dates, holds_years
from analysis.inputs.headings import Heading, parse_heading
from analysis.inputs.options import IGNORE, SHARED_ROLES, ReadOptions, describe_fixes
from analysis.inputs.records import statuses
from analysis.inputs.records.statuses import STATUS_ROLES, Events
from analysis.inputs.units import DAYS

ROLES = {
    "time": "age",
    "event": "status: failed or not",
    "censored": "censored: yes for a survivor",
    "asset": "asset, with several rows each",
    "count": "count of items",
    "entry": "age or date when records began",
    "lower": "lower bound of the age",
    "upper": "upper bound of the age",
    "last_good": "last seen good",
    "survivor_time": "age of survivors",
    "installed": "date installed",
    "failed": "date failed",
    "removed": "date removed or last seen",
}
"""Each role that a column of life data may have, with its label in plain words."""
LAYOUTS = {
    "bounds": ("lower", "upper"),
    "dates": ("installed", "last_good", "failed", "removed"),
    "times": ("time", "last_good", "survivor_time"),
}
"""The roles of each layout, besides a status, an asset, a count and an entry age."""
Candidates = dict[str, list[Column]]


@dataclass
class Layout(ColumnRoles):
    """The roles of a table's columns, how it writes their cells, and the warnings on it so far."""

    kind: str
    """One of the `LAYOUTS`."""
    options: ReadOptions
    events: Events
    notices: list[Notice]
    decimal: str = "."
    date_order: str | None = None
    years_alone: bool = False

    @property
    def status_role(self) -> str | None:
        return next((role for role in STATUS_ROLES if role in self.roles), None)

    @property
    def date_columns(self) -> dict[str, Column]:
        """The columns that hold dates, by role. An entry may be a date or an age."""
        if self.kind != "dates":
            return {}
        found = {role: self.roles[role] for role in LAYOUTS["dates"] if role in self.roles}
        if entry := self.roles.get("entry"):
            are_years = holds_years(entry) and holds_years(found["installed"])
            if holds_dates(entry) or (are_years and not _heading(entry).is_timed):
                found["entry"] = entry
        return found

    @property
    def number_columns(self) -> dict[str, Column]:
        """The columns that hold ages or counts, by role."""
        others = (*STATUS_ROLES, *self.date_columns)
        return {role: column for role, column in self.roles.items() if role not in others}

    def find_unit(self) -> str | None:
        """Return the unit of the ages, if the table shows one. Refuse a table that shows two."""
        ages = [column for role, column in self.number_columns.items() if role != "count"]
        found = {unit for column in ages if (unit := cells.unit_of(column))}
        if self.kind == "dates":
            found.add(checks.one_of("date_unit", self.options.date_unit, DAYS))
        if len(found) > 1:
            problem = f"{self.table.name} mixes units: {' and '.join(sorted(found))}"
            raise NoticeError.of("mixed-units", problem)
        return found.pop() if found else None

    def settle_spelling(self) -> list[Notice]:
        """Settle from the cells what the options leave open, and return any warning on that."""
        doubts: list[Notice] = []
        if self.options.decimal:
            self.decimal = self.options.decimal
        else:
            self.decimal, doubts = cells.settle_decimal(list(self.number_columns.values()))
        dated = self.date_columns.values()
        filled = [column for column in dated if any(map(dates.is_filled, column.texts))]
        self.years_alone = bool(filled) and all(map(holds_years, filled))
        self.date_order = self.options.date_order or dates.date_order(dated)
        return doubts


def find_layout(table: Table, options: ReadOptions, notices: list[Notice]) -> Layout:
    """Give the columns their roles. Warnings, now and later, are added to ``notices``."""
    given: Candidates = {}
    for role, names in options.headings_by_role(ROLES).items():
        given[role] = [column for name in names for column in table.columns_named(name)]
        if role not in SHARED_ROLES and len(given[role]) > 1:
            notices.append(_ask_which(dict.fromkeys(given[role], role), " The first is used."))
            given[role] = given[role][:1]
    spoken_for = [column for columns in given.values() for column in columns]
    ignored, assets = given.pop(IGNORE, []), given.pop("asset", [])
    free = [column for column in table.columns if column not in spoken_for]

    found = _match_standard_headings(free) | given
    kind = _choose_kind(found, given)
    if kind is None:
        found = _match_words([column for column in free if column.is_filled], found) | given
        kind = _choose_kind(found, given)
    if kind is None:
        raise NoticeError(_ask_layout(table, [c for c in free if c.is_filled], found))

    events = statuses.check_events(options.events)
    layout = Layout(table, {}, assets, ignored, spoken_for, kind, options, events, notices)
    for role in (*LAYOUTS[kind], "count", "entry"):
        columns = [c for c in found.get(role, []) if role in given or _suits(kind, role, c)]
        if columns:
            layout.roles[role] = _require_one(dict.fromkeys(columns, role))
    if named_status := {given[role][0]: role for role in STATUS_ROLES if role in given}:
        column = _require_one(named_status)
        layout.roles[named_status[column]] = column
    else:
        _add_status(layout)
    _add_likely_roles(layout)
    for role, (column,) in given.items():
        if role not in layout.roles:
            problem = f"is named as {role}, but a table with {LAYOUTS[kind][0]} has no use for it."
            notices.append(column.notice("role-not-used", problem))
    return layout


def offer_role(column: Column, role: str) -> Fix:
    """Return the fix that gives a column a role, labelled to suit the column's cells."""
    name = f"“{column.name}”"
    if role in STATUS_ROLES and statuses.are_flags(statuses.distinct_words(column)):
        meaning = "a failure" if role == "event" else "a survivor"
        return column.fix(role, f"In {name}, 1 or yes is {meaning}")
    if role in STATUS_ROLES:
        return column.fix(role, f"{name} says which items failed")
    if role == "last_good":
        return column.fix(role, f"{name} says when the item was last seen good")
    return column.fix(role, f"Ignore {name}" if role == IGNORE else f"{name} is the {ROLES[role]}")


def _heading(column: Column) -> Heading:
    return parse_heading(column.heading)


def _require_one(candidates: Mapping[Column, str]) -> Column:
    if len(candidates) > 1:
        raise NoticeError(_ask_which(candidates))
    return next(iter(candidates))


def _ask_which(candidates: Mapping[Column, str], outcome: str = "") -> Notice:
    first = next(iter(candidates))
    names = " and ".join(repr(column.name) for column in candidates)
    fixes = tuple(offer_role(column, role) for column, role in candidates.items())
    problem = f"{first.table.name}: {names} could serve the same purpose.{outcome}"
    remedy = f"Set columns to {describe_fixes(fixes[:3])}."
    return Notice("which-column", problem, column=first.name, remedy=remedy, fixes=fixes)


def _ask_layout(table: Table, free: list[Column], found: Candidates) -> Notice:
    """Return the refusal of a table in which no ages were found."""
    dated = [column for column in free if holds_dates(column) or holds_years(column)][:4]
    numeric = [column for column in free if cells.mostly_numbers(column) and column not in dated]
    fixes = [offer_role(column, "time") for column in numeric[:4] if _may_be_ages(column)]
    headings = [heading for heading in table.headings if heading]
    if not headings:
        problem = f"{table.name} has no headings that say what its columns are."
        remedy = "Add some, or name the columns by number with columns, as in 'time=1, event=2'."
        return Notice("no-headings", problem, remedy=remedy, fixes=tuple(fixes))
    if dated:
        kind = "calendar years" if all(map(holds_years, dated)) else "dates"
        problem = (
            f"{table.name} has no ages, but {kind} in {', '.join(repr(c.name) for c in dated)}. "
            "Ages can be worked out from when each item was installed, and when it failed or was "
            "removed. For an item still in service, give the date of the records as its removal."
        )
        starts = found.get("installed", [])
        roles = ("failed", "removed") if starts else ("installed",)
        fixes = [offer_role(c, role) for c in dated if c not in starts for role in roles] + fixes
        remedy = "Name those columns with columns, as installed, failed and removed."
        return Notice("dates-not-ages", problem, None, dated[0].name, None, remedy, tuple(fixes))
    problem = (
        f"{table.name} needs lower and upper, or time, or installed and failed among its headings, "
        f"which are {headings[:12]}."
    )
    hint = " If they look garbled, set encoding." if table.encoding_is_guessed else ""
    return Notice("no-ages", problem, remedy=f"Name them with columns.{hint}", fixes=tuple(fixes))


def _may_be_ages(column: Column) -> bool:
    return not (_heading(column).is_harmless or statuses.are_flags(statuses.distinct_words(column)))


def _holds_calendar_years(column: Column) -> bool:
    """Whether numbers such as 1978 are surely years of the calendar, and not ages in some unit."""
    unit = _heading(column).any_unit
    if unit not in (None, "years") or not holds_years(column):
        return False
    has_others = any(holds_years(other) for other in column.table.columns if other is not column)
    return unit == "years" or (not _heading(column).is_timed and (has_others or "" in column.texts))


def _match_standard_headings(columns: list[Column]) -> Candidates:
    found: Candidates = {}
    for column in columns:
        role = _heading(column).role
        if role in ("lower", "upper") and holds_dates(column):
            continue
        if role in ("time", "lower", "upper") and _holds_calendar_years(column):
            continue
        if role == "failed" and statuses.are_flags(statuses.distinct_words(column)):
            continue  # it says whether, and not when
        if role:
            found.setdefault(role, []).append(column)
    return found


def _choose_kind(found: Candidates, given: Candidates) -> str | None:
    """Return the layout that the columns allow. Of several, take the one most fully named."""
    possible = []
    if found.get("lower") and found.get("upper"):
        possible.append("bounds")
    if found.get("installed") and (found.get("failed") or found.get("removed")):
        possible.append("dates")
    lone_bound = any(found.get(role) and role not in given for role in ("lower", "upper"))
    if "time" in given or (found.get("time") and not lone_bound):
        possible.append("times")
    return max(possible, key=lambda kind: len(given.keys() & LAYOUTS[kind]), default=None)


def _suits(kind: str, role: str, column: Column) -> bool:
    """Whether a column can have the role that its standard heading gives it."""
    if role == "count":
        return not _heading(column).is_harmless  # as Frequency (Hz) is
    if role == "last_good" and kind == "times":
        return cells.mostly_numbers(column) and not holds_dates(column)
    return True


def _match_words(columns: list[Column], standard: Candidates) -> Candidates:
    """Return the candidates for the roles that make a layout, when no standard headings do."""
    if len(columns) == 1 and sum(c.is_filled for c in columns[0].table.columns) == 1:
        _refuse_split_column(columns[0])
        return {"time": columns}
    columns = [column for column in columns if not _heading(column).is_harmless]
    dated = [column for column in columns if holds_dates(column) or holds_years(column)]
    numeric = [c for c in columns if cells.mostly_numbers(c) and not holds_dates(c)]
    numeric = [column for column in numeric if not _holds_calendar_years(column)]

    def having(among: list[Column], test: Callable[[Heading], bool]) -> list[Column]:
        return [column for column in among if test(_heading(column))]

    def is_bound(heading: Heading, *sides: words.Words) -> bool:
        return heading.has(*sides) and not heading.has(words.TRUNCATION, words.FAILING)

    def is_age(heading: Heading) -> bool:
        others = (words.TRUNCATION, words.ENTRY, words.LAST, words.SURVIVING, words.CENSORING)
        sides = is_bound(heading, words.LOWER, words.UPPER, words.START)
        return heading.is_timed and not heading.has(*others) and not sides

    lower = having(numeric, lambda h: is_bound(h, words.LOWER))
    upper = having(numeric, lambda h: is_bound(h, words.UPPER) and not h.has(words.LOWER))
    starts = having(numeric, lambda h: is_bound(h, words.START))
    ends = having(numeric, lambda h: is_bound(h, words.END))
    if len(starts) == len(ends) == 1 and _are_intervals(starts[0], ends[0]):
        lower, upper = lower or starts, upper or ends
    if lower and upper:
        return {"lower": lower, "upper": upper} | standard

    ages = [] if starts and ends else having(numeric, is_age) or _find_lone_ages(columns, numeric)
    found = {
        "installed": having(dated, lambda h: h.has(words.INSTALLED, words.LOWER)),
        "failed": having(dated, lambda h: h.has(words.FAILING) and not h.has(words.REMOVED)),
        "removed": having(dated, lambda h: h.has(words.REMOVED, words.UPPER)),
        "time": having(ages, lambda h: h.has(words.FAILING)) or ages,
    }
    return found | standard


def _refuse_split_column(column: Column) -> None:
    if (not column.heading or "," in column.heading) and any("," in t for t in column.texts):
        problem = f"{column.table.name} has commas but no headings that say what they separate"
        raise NoticeError.of("no-headings", problem)


def _are_intervals(start: Column, end: Column) -> bool:
    """A start and an end may also be a meter's readings, or the span for which an item was seen."""
    first, last = cells.numbers_in(start), cells.numbers_in(end)
    if first is None or last is None:
        return False
    has_open_bound = not np.isfinite(first + last).all()
    follow_on = np.isin(first[first > 0], last)
    return has_open_bound or (follow_on.size > 0 and bool(follow_on.mean() > 0.5))


def _find_lone_ages(columns: list[Column], numeric: list[Column]) -> list[Column]:
    """The one column of numbers beside a status holds the ages, whatever its heading."""
    flagged = [c for c in columns if _heading(c).role in STATUS_ROLES or statuses.says_status(c)]
    others = [c for c in numeric if c not in flagged and not _heading(c).has(words.COUNT)]
    return others if flagged and len(others) == 1 else []


def _add_status(layout: Layout) -> None:
    """Add the likeliest status. Any other is compared with it later, as an unused column."""
    events = layout.events
    roles = {column: statuses.find_role(column, events) for column in layout.unused}
    candidates = {column: role for column, role in roles.items() if role}
    standard = [c for c in candidates if _heading(c).role in (*STATUS_ROLES, "failed")]

    readable = [c for c, role in candidates.items() if statuses.is_readable(c, role, events)]
    if layout.kind == "bounds":  # bounds make a record without one, so flags must be named
        chosen = [c for c in readable if c in standard or events or statuses.says_status(c)]
        chosen.sort(key=lambda column: -len(statuses.distinct_words(column)))
        chosen.sort(key=lambda column: not _heading(column).has(words.CENSORING))
    elif standard:
        likeliest = [column for column in standard if column in readable] or standard
        chosen = [_require_one({column: candidates[column] for column in likeliest})]
    elif layout.kind == "dates" and not needs_status(layout):
        chosen = []
    else:
        chosen = readable or list(candidates)
    if chosen:
        layout.roles[candidates[chosen[0]]] = chosen[0]
    elif "" in events and layout.kind == "times":
        _add_empty_status(layout)


def _add_empty_status(layout: Layout) -> None:
    """An empty status says something once the user has given a meaning to a blank."""
    for column in layout.table.columns:
        role = _heading(column).role
        if role in STATUS_ROLES and column not in layout.named and not column.is_filled:
            layout.roles[role] = column
            return


def needs_status(layout: Layout) -> bool:
    """Whether a table of dates cannot tell a failure from a removal without one."""
    removed = layout.roles.get("removed")
    mixed = removed is not None and _heading(removed).has(words.FAILURES)
    return mixed or "failed" not in layout.roles


def _add_likely_roles(layout: Layout) -> None:
    """Add ages whose headings are not standard, but whose words and cells leave no doubt."""
    age_column = layout.roles.get("time") or layout.roles.get("lower")
    for column in layout.unused:
        heading = _heading(column)
        if heading.is_harmless:
            continue
        is_last_good = heading.has(words.LAST) and heading.has(words.GOOD)
        if layout.kind == "dates":
            if is_last_good and (holds_dates(column) or holds_years(column)):
                layout.roles.setdefault("last_good", column)
            continue
        if not (is_last_good or heading.has(words.TRUNCATION, words.ENTRY, words.SURVIVING)):
            continue
        assert age_column is not None
        values, ages = cells.numbers_in(column), cells.numbers_in(age_column)
        if values is None or ages is None:
            continue
        if heading.has(words.SURVIVING):
            # Two lists side by side differ in length, where two ages for each item would not.
            is_a_list = heading.is_timed and np.isnan(values + ages).any()
            if is_a_list and layout.kind == "times" and not layout.status_role:
                layout.roles.setdefault("survivor_time", column)
        elif not (values > ages).any() and (values < ages).any():
            if is_last_good and layout.kind == "times":
                layout.roles.setdefault("last_good", column)
            elif heading.has(words.TRUNCATION) or (heading.has(words.ENTRY) and heading.is_timed):
                layout.roles.setdefault("entry", column)
