"""The records that a table's columns make, in each layout."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.core.notices import Notice, NoticeError
from analysis.core.types import Array, Mask
from analysis.inputs import cells, dates, units
from analysis.inputs.headings import parse_heading
from analysis.inputs.options import describe_fix
from analysis.inputs.records import statuses
from analysis.inputs.records.layout import Layout, needs_status, offer_role
from analysis.inputs.records.statuses import Status, Statuses


@dataclass(frozen=True)
class Records:
    """The bounds of an age for each row, and after those for any second list of ages."""

    lower: Array
    upper: Array
    entry: Array
    positions: NDArray[np.int_]
    """The row that each record came from."""
    installed: Array | None = None
    """In a table of dates, the day of each installation."""

    @property
    def survived(self) -> Mask:
        return np.isposinf(self.upper)

    @property
    def age(self) -> Array:
        """The age at which each item was last seen."""
        return np.where(self.survived, self.lower, self.upper)


def read_records(layout: Layout) -> Records:
    """Return the records that the columns with roles make."""
    read = {"times": _read_times, "bounds": _read_bounds, "dates": _read_dates}[layout.kind]
    return read(layout)


def _read_numbers(layout: Layout, role: str) -> Array:
    """Return a role's numbers: NaN for a blank, and throughout if no column has the role."""
    if role not in layout.roles:
        return np.full(len(layout.table.rows), np.nan)
    column = layout.roles[role]
    return column.convert(cells.reader(column, layout.decimal, may_mark=role == "time"))


def _read_statuses(layout: Layout) -> Statuses | None:
    role = layout.status_role
    return statuses.read_statuses(layout.roles[role], role, layout.events) if role else None


def _read_times(layout: Layout) -> Records:
    time = layout.roles["time"]
    age, second_list = (_read_numbers(layout, role) for role in ("time", "survivor_time"))
    time.require(~np.isnan(age) | ~np.isnan(second_list), "a value is needed here", "empty-cell")
    marked = cells.marked_survivors(time)
    status = _read_statuses(layout)
    if status is None:
        status = np.where(marked, Status.SURVIVED, Status.FAILED)
    survived = status == Status.SURVIVED
    time.require(survived | ~marked, "this marks a survivor, but the status says that it failed")

    start = np.where(status == Status.BEFORE, 0, age)
    if "last_good" in layout.roles:
        start = np.nan_to_num(_read_numbers(layout, "last_good"))
        layout.roles["last_good"].require(~(start > age), "this is after the row's own age")
    elif layout.status_role and (between := status == Status.BETWEEN).any():
        starts = [column for column in layout.unused if cells.mostly_numbers(column)]
        raise layout.roles[layout.status_role].error(
            int(between.argmax()),
            "an interval needs the age at which it starts",
            "no-interval-start",
            "Name that column with columns, as last_good.",
            [offer_role(column, "last_good") for column in starts[:4]],
        )

    first, second = np.flatnonzero(~np.isnan(age)), np.flatnonzero(~np.isnan(second_list))
    positions = np.concatenate([first, second])
    lower = np.append(np.where(survived, age, start)[first], second_list[second])
    upper = np.append(np.where(survived, np.inf, age)[first], np.full(second.size, np.inf))
    entry = np.nan_to_num(_read_numbers(layout, "entry"))
    return Records(lower, upper, entry[positions], positions)


def _read_bounds(layout: Layout) -> Records:
    lower, upper = (_read_numbers(layout, role) for role in ("lower", "upper"))
    layout.roles["lower"].require(~np.isnan(lower) | ~np.isnan(upper), "neither bound is given")
    lower = np.where(np.isnan(lower), 0, lower)
    upper = np.where(np.isnan(upper), np.inf, upper)
    status = _read_statuses(layout)
    if status is not None and not _restates_bounds(layout, lower, upper):
        survived, is_open, is_equal = status == Status.SURVIVED, upper == np.inf, lower == upper
        _require_agreement(layout, survived | ~is_open, "this is a failure with no upper bound")
        _require_agreement(
            layout,
            ~survived | is_open | is_equal,
            "this is a survivor, but the row has an upper bound. Leave that empty, unless the "
            "bounds span the item's record, and so are its entry and its time",
        )
        lower = np.where((status == Status.BEFORE) & is_equal, 0, lower)
        upper = np.where(survived, np.inf, upper)
    entry = np.nan_to_num(_read_numbers(layout, "entry"))
    return Records(lower, upper, entry, np.arange(lower.size))


def _require_agreement(layout: Layout, agrees: Mask, problem: str) -> None:
    """Refuse the first row whose status contradicts its ages or dates."""
    if not agrees.all():
        column = layout.roles[layout.status_role or ""]
        fix = offer_role(column, "ignore")
        remedy = f"Correct the row, or set columns to {describe_fix(fix)}."
        raise column.error(int(agrees.argmin()), problem, "status-contradicts", remedy, [fix])


def _restates_bounds(layout: Layout, lower: Array, upper: Array) -> bool:
    """Whether a status only says which rows are exact, or which are open, in either sense.

    An interval is censored too, so lifelines, for one, marks it with the same 0 as a survivor.
    """
    role = layout.status_role or ""
    column = layout.roles[role]
    found = statuses.distinct_words(column)
    is_flag = statuses.are_flags(found)
    if not is_flag and not any("cens" in word for word in found):
        return False
    survived = statuses.read_statuses(column, role, {"*": "failed", "": "failed"})
    survived = survived == Status.SURVIVED
    if np.array_equal(survived, lower < upper):
        return True
    reverses_open = survived.any() and not survived.all() and (survived != np.isinf(upper)).all()
    return bool(is_flag and reverses_open)


def _read_dates(layout: Layout) -> Records:
    roles, blank = layout.roles, np.full(len(layout.table.rows), np.nan)
    days = {
        role: column.convert(dates.reader(column, layout.date_order, layout.years_alone))
        for role, column in layout.date_columns.items()
    }
    start = days["installed"]
    roles["installed"].require(~np.isnan(start), "a value is needed here", "empty-cell")
    roles["installed"].require(start < np.inf, "this stands in for a date that is not known")

    def age_at(role: str) -> Array:
        age = (days.get(role, blank) - start) / units.DAYS[layout.options.date_unit]
        if role in days and role != "entry":
            roles[role].require(~(age < 0), "this is before the installation")
        return np.where(np.isinf(age), np.nan, age)

    good, found, removed = (age_at(role) for role in ("last_good", "failed", "removed"))
    status = _read_statuses(layout)
    if status is None and needs_status(layout):
        raise NoticeError(_ask_for_status(layout))
    ended = ~np.isnan(found) if status is None else status != Status.SURVIVED
    last = np.fmax(good, removed)
    for role in days.keys() & {"failed", "removed"}:
        roles[role].require(
            ~np.isinf(days[role]) | ~np.isnan(np.fmax(found, last)),
            "this stands in for no date, so nothing says how long the item was watched: "
            "give the date of the records under removed",
            "no-end-date",
        )
    if status is not None:
        end = np.where(np.isnan(found), removed, found)
        agrees = np.where(ended, ~np.isnan(end), np.isnan(found))
        _require_agreement(layout, agrees, "this contradicts the dates")
        found = end
    roles["installed"].require(
        ended | ~np.isnan(last),
        "no later date says how long it was watched: give the date of the records under removed",
        "no-end-date",
    )

    before = np.nan_to_num(good) if "last_good" in roles else found
    if status is not None and "last_good" not in roles:
        before = np.where(status == Status.BEFORE, 0, before)
    entry = np.fmax(age_at("entry"), 0) if "entry" in days else _read_numbers(layout, "entry")
    layout.notices += _warn_of_future_dates(layout, days)
    return Records(
        lower=np.where(ended, before, last),
        upper=np.where(ended, found, np.inf),
        entry=np.nan_to_num(entry),
        positions=np.arange(start.size),
        installed=start,
    )


def _ask_for_status(layout: Layout) -> Notice:
    others = [c for c in layout.unused if not parse_heading(c.heading).is_harmless]
    others = [column for column in others if not dates.holds_dates(column)][:5]
    fixes = [offer_role(column, "event") for column in others]
    if "failed" not in layout.roles:
        removed = layout.roles["removed"]
        fixes.append(removed.fix("failed", f"Every date in “{removed.name}” is a failure"))
    problem = f"{layout.table.name} needs a status column, to tell failures from removals."
    candidates = " or ".join(repr(column.name) for column in others) or "there"
    remedy = f"If {candidates} is one, name it with columns, as event."
    return Notice("no-status", problem, remedy=remedy, fixes=tuple(fixes))


def _warn_of_future_dates(layout: Layout, days: dict[str, Array]) -> list[Notice]:
    # A year's grace allows for records that are dated to the end of a year.
    soon = dates.days_of(datetime.datetime.now()) + units.DAYS["years"]
    for role, values in days.items():
        ahead = np.isfinite(values) & (values > soon)
        if ahead.any():
            problem = (
                "this date has not come yet, but it is read as one that has. For an item in "
                "service, give the date of the records."
            )
            return [layout.roles[role].notice("future-date", problem, int(ahead.argmax()))]
    return []
