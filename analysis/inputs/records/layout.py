"""Which column has which role.

A role comes from the user, else from a standard heading, else from a heading's words when the
cells bear them out.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.core import checks
from analysis.inputs.columns import Column, Table, text_of
from analysis.inputs.dates import holds_dates, holds_years
from analysis.inputs.records import numbers, statuses, words
from analysis.inputs.records.headings import STANDARD, Heading, parse_heading
from analysis.inputs.records.statuses import Events, Status

IGNORE = "ignore"
STATUS_ROLES = ("event", "censored")
LAYOUTS = {
    "bounds": ("lower", "upper"),
    "dates": ("installed", "last_good", "failed", "removed"),
    "times": ("time", "last_good", "survivor_time"),
}
"""The roles of each layout, besides a status, a count and an entry age, which any may have."""
Named = Mapping[str, Sequence[str]]
Candidates = dict[str, list[Column]]


@dataclass
class Layout:
    table: Table
    kind: str
    roles: dict[str, Column]
    named: list[Column]
    """The columns whose roles the user gave, the ignored ones too."""
    ignored: list[Column]
    warnings: list[str] = field(default_factory=list)

    @property
    def status_role(self) -> str | None:
        return next((role for role in STATUS_ROLES if role in self.roles), None)

    @property
    def unused(self) -> list[Column]:
        """The columns that hold something, have no role, and are not ignored."""
        taken = [*self.roles.values(), *self.ignored]
        return [c for c in _filled(self.table) if c not in taken]


def checked_columns(
    columns: Mapping[str, str | Sequence[str]] | None, roles: Iterable[str] = STANDARD
) -> dict[str, list[str]]:
    """The headings that the user gave for each of the roles."""
    if not isinstance(columns, Mapping | None):
        raise checks.refusal("columns", columns, "a mapping, such as {'time': 'Hours run'}")
    named = {}
    for role, given in (columns or {}).items():
        role = "event" if role == "status" else role
        if role not in (*roles, IGNORE):
            advice = checks.suggestion(str(role), [*roles, IGNORE])
            raise ValueError(f"columns has no role {role!r}: {advice}")
        headings = given if isinstance(given, list | tuple | set) else [given]
        if len(headings) != 1 and role != IGNORE:
            raise checks.refusal(f"the role {role} in columns", given, "one heading")
        named[role] = [text_of(heading).lower() for heading in headings]
    return named


def find_layout(table: Table, named: Named, events: Events) -> Layout:
    given = {role: columns_named(table, headings) for role, headings in named.items()}
    spoken_for = [column for columns in given.values() for column in columns]
    ignored = given.pop(IGNORE, [])
    given = {role: columns[:1] for role, columns in given.items()}
    free = [column for column in table.columns if column not in spoken_for]

    found = _by_standard_headings(free) | given
    kind = _kind(found, given)
    if kind is None:
        found = _by_words([c for c in free if c in _filled(table)], found) | given
        kind = _kind(found, given)
    if kind is None:
        raise _no_layout(table)

    layout = Layout(table, kind, {}, spoken_for, ignored)
    for role in (*LAYOUTS[kind], "count", "entry"):
        columns = [c for c in found.get(role, []) if role in given or _suits(kind, role, c)]
        if columns:
            layout.roles[role] = _the_only(columns)
    if named_status := [role for role in STATUS_ROLES if role in given]:
        layout.roles[named_status[0]] = _the_only([given[role][0] for role in named_status])
    else:
        _add_status(layout, events)
    _add_likely_roles(layout)
    for role, (column,) in given.items():
        if role not in layout.roles:
            layout.warnings.append(
                f"{table.name}: {column.label} is named as {role}, but a table with "
                f"{LAYOUTS[kind][0]} has no use for that role."
            )
    return layout


def _filled(table: Table) -> list[Column]:
    return [c for c in table.columns if len(c.cells) > 3 or any(c.texts)]


def _heading(column: Column) -> Heading:
    return parse_heading(column.heading)


def columns_named(table: Table, headings: Sequence[str]) -> list[Column]:
    return [column for heading in headings for column in table.columns_named(heading)]


def _the_only(columns: list[Column]) -> Column:
    if len(columns) > 1:
        names = " and ".join(repr(column.name) for column in columns)
        raise ValueError(
            f"{columns[0].table.name}: {names} could serve the same purpose: choose with columns"
        )
    return columns[0]


def _no_layout(table: Table) -> ValueError:
    headings = [heading for heading in table.headings if heading]
    if not headings:
        return ValueError(
            f"{table.name} has no headings that say what its columns are: add some, or name the "
            "columns by number with columns, as in 'time=1, event=2'"
        )
    hint = " If they look garbled, set encoding." if "garbled" in table.how else ""
    return ValueError(
        f"{table.name} needs lower and upper, or time, or installed and failed among its "
        f"headings, which are {headings[:12]}: name them with columns.{hint}"
    )


def _by_standard_headings(columns: list[Column]) -> Candidates:
    found: Candidates = {}
    for column in columns:
        role = _heading(column).role
        if role in ("lower", "upper") and holds_dates(column):
            continue
        if role == "failed" and statuses.are_flags(statuses.distinct_words(column)):
            continue  # it says whether, and not when
        if role:
            found.setdefault(role, []).append(column)
    return found


def _kind(found: Candidates, given: Candidates) -> str | None:
    """The layout that the columns allow. Of several, the one that the user has named most of."""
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
        return numbers.mostly_numbers(column) and not holds_dates(column)
    return True


def _by_words(columns: list[Column], standard: Candidates) -> Candidates:
    """The candidates for the roles that make a layout, when no standard headings do."""
    if len(columns) == 1 and len(_filled(columns[0].table)) == 1:
        _refuse_split_column(columns[0])
        return {"time": columns}
    columns = [column for column in columns if not _heading(column).is_harmless]
    dated = [column for column in columns if holds_dates(column) or holds_years(column)]
    numeric = [c for c in columns if numbers.mostly_numbers(c) and not holds_dates(c)]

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

    found = {
        "installed": having(dated, lambda h: h.has(words.INSTALLED, words.LOWER)),
        "failed": having(dated, lambda h: h.has(words.FAILING) and not h.has(words.REMOVED)),
        "removed": having(dated, lambda h: h.has(words.REMOVED, words.UPPER)),
        "time": [] if starts and ends else having(numeric, is_age) or _lone_ages(columns, numeric),
    }
    if len(found["time"]) > 1:
        found["time"] = having(found["time"], lambda h: h.has(words.FAILING)) or found["time"]
    return found | standard


def _refuse_split_column(column: Column) -> None:
    if (not column.heading or "," in column.heading) and any("," in t for t in column.texts):
        name = column.table.name
        raise ValueError(f"{name} has commas but no headings that say what they separate")


def _are_intervals(start: Column, end: Column) -> bool:
    """A start and an end may also be a meter's readings, or the span for which an item was seen."""
    first, last = numbers.numbers_in(start), numbers.numbers_in(end)
    if first is None or last is None:
        return False
    has_open_bound = not np.isfinite(first + last).all()
    follow_on = np.isin(first[first > 0], last)
    return has_open_bound or (follow_on.size > 0 and bool(follow_on.mean() > 0.5))


def _lone_ages(columns: list[Column], numeric: list[Column]) -> list[Column]:
    """The one column of numbers beside a status holds the ages, whatever its heading."""
    flagged = [c for c in columns if _heading(c).role in STATUS_ROLES or _says_status(c)]
    others = [c for c in numeric if c not in flagged and not _heading(c).has(words.COUNT)]
    return others if flagged and len(others) == 1 else []


def _says_status(column: Column) -> bool:
    """Whether the column's own words make it a status, with what help its heading gives."""
    heading, found = _heading(column), statuses.distinct_words(column)
    if statuses.lists_failure_modes(column):
        return True
    meanings = {statuses.meaning_of(word) for word in found}
    if not found or None in meanings or statuses.are_flags(found) or heading.has(words.TRUNCATION):
        return False
    if heading.is_harmless:
        return Status.FAILED in meanings and any(map(words.CENSORED.fullmatch, found))
    if heading.has(words.STATUS, words.CENSORING, words.FAILING):
        return len(meanings) > 1 or heading.has(words.CENSORING)
    # Left and Right may be sides, and single letters may be grades.
    is_spelt_out = all(len(word) > 1 for word in found) or found == {"f", "s"}
    return is_spelt_out and len(meanings) > 1 and bool(meanings & {Status.FAILED, Status.BETWEEN})


def _status_role(column: Column, events: Events) -> str | None:
    """Event or censored, if the column is a status."""
    heading, found = _heading(column), statuses.distinct_words(column)
    if heading.role in STATUS_ROLES:
        return heading.role
    if heading.role == "failed" and None not in statuses.key_to(column, "event", {}).values():
        return "event"
    if events.keys() - {"*", ""} and events.keys() - {"*"} <= found:
        return "event"
    if _says_status(column):
        return "censored" if heading.has(words.CENSORING) else "event"
    if not statuses.are_flags(found) or heading.is_harmless or heading.has(words.NEGATION):
        return None
    if heading.has(words.SURVIVING):
        return "censored"
    said_of_each_row = heading.has(words.FAILING, words.EVENT) and not heading.has(
        words.CAUSE, words.KIND, words.CENSORING, words.LAST, words.NUMBER
    )
    return "event" if said_of_each_row else None


def _add_status(layout: Layout, events: Events) -> None:
    """The likeliest status. Any other is held against it later, with the unused columns."""
    roles = {column: _status_role(column, events) for column in layout.unused}
    candidates = {column: role for column, role in roles.items() if role}
    standard = [c for c in candidates if _heading(c).role in (*STATUS_ROLES, "failed")]

    def is_readable(column: Column) -> bool:
        return None not in statuses.key_to(column, candidates[column], events).values()

    readable = [column for column in candidates if is_readable(column)]
    if layout.kind == "bounds":  # bounds make a record without one, so flags must be named
        chosen = [c for c in readable if c in standard or events or _says_status(c)]
        chosen.sort(key=lambda column: -len(statuses.distinct_words(column)))
        chosen.sort(key=lambda column: not _heading(column).has(words.CENSORING))
    elif standard:
        chosen = [_the_only([column for column in standard if column in readable] or standard)]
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
        if role in STATUS_ROLES and column not in layout.named:
            layout.roles[role] = column
            return


def needs_status(layout: Layout) -> bool:
    """Whether a table of dates cannot tell a failure from a removal without one."""
    removed = layout.roles.get("removed")
    mixed = removed is not None and _heading(removed).has(words.FAILURES)
    return mixed or "failed" not in layout.roles


def _add_likely_roles(layout: Layout) -> None:
    """Ages whose headings are not standard, but whose words and cells leave no real doubt."""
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
        values, ages = numbers.numbers_in(column), numbers.numbers_in(age_column)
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
