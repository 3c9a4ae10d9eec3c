"""The columns that only a programme reads: each row's present part, its spares and its hours."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from analysis.core import time_units
from analysis.core.notices import Name, Notice, NoticeError, notices_of
from analysis.inputs import cells
from analysis.inputs import parameters as read
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.horizons import Horizon
from analysis.inputs.parameter_tables import ParameterTable, Row
from analysis.inputs.register_dates import NEVER, UNKNOWN, Dated, Span, read_dates
from analysis.inputs.register_headings import DATE_OF, HOURS, WORK

_SLACK_DAYS = 31
"""An age agrees with its date within so many days, or within one of its heading's unit."""
_OLDEST_IN_YEARS = 100
"""If no bare age is above this many days or hours, the ages may well be years."""
_ROUNDING = 1e-9


@dataclass(frozen=True, kw_only=True)
class Work:
    """What a programme needs to know of a row, besides its model and its policy."""

    age: float | None = None
    """The age of the present part at the start, if it is known."""
    since_inspection: float | None = None
    """The time from the last inspection to the start, if it is known."""
    quantity: int = 1
    part: str = ""
    hours: Mapping[str, float] = field(default_factory=dict)
    """The hours that are given, for an ``inspection``, a ``replacement`` and a ``failure``."""
    faults: tuple[Notice, ...] = ()


def read_work(
    table: ParameterTable, horizon: Horizon, date_order: str | None
) -> tuple[list[Work], list[Notice]]:
    """Return each row's work, and the warnings on whole columns.

    A date that is read is put back in its row's cells as a real date, so that the plan, when it
    is read again, leaves no doubt whether the day or the month is first.
    """
    columns = {name: table.columns[name] for name in DATE_OF.values() if name in table.columns}
    # With no start no day is used, so a doubt about the order of day and month is no obstacle.
    dated = read_dates(columns, date_order if horizon.start else DATE_ORDERS[0])
    work = []
    for position, row in enumerate(table.rows):
        days = {name: dated[name][position] for name in dated}
        if horizon.start is None:
            _refuse_needed_dates(table, row, days)
            days = {name: day for name, day in days.items() if day == NEVER}
        for name, day in days.items():
            if isinstance(day, datetime.date):
                row.cells[columns[name].index] = day
        work.append(_read_row(table, row, days, horizon))

    notices = _warn_of_bare_ages(table, work, horizon.unit)
    if horizon.start and any(isinstance(day, Span) for day in dated.get("installed", ())):
        problem = "has years or months with no day. Such a part is dated from the middle of each."
        notices.append(columns["installed"].notice("year-alone", problem))
    return work, notices


def _refuse_needed_dates(table: ParameterTable, row: Row, days: Mapping[str, Dated]) -> None:
    """Refuse a programme with no start, if a row has a date but not the time that it gives."""
    for time_name, name in DATE_OF.items():
        if days.get(name) not in (None, NEVER) and _is_blank(row, time_name):
            column = table.columns[name]
            words = (f"{column.label} holds dates, so ", Name("start"), " must be given")
            remedy = "Set start to the programme’s first day, such as 2027-01-01."
            raise NoticeError.of(
                "missing", *words, field="start", column=column.name, remedy=remedy
            )


def _is_blank(row: Row, name: str) -> bool:
    """Return whether a cell is empty, or says that a time or a spare part is not known."""
    text = str(row.values.get(name, "")).lower()
    is_unknown = name in (*DATE_OF, "part") and text in UNKNOWN
    return name not in row.faults and (text in cells.BLANK or is_unknown)


def _read_row(table: ParameterTable, row: Row, days: Mapping[str, Dated], horizon: Horizon) -> Work:
    values: dict[str, Any] = {}
    faults = [day for day in days.values() if isinstance(day, Notice)]
    for name in (*DATE_OF, "quantity", *HOURS):
        if name in row.faults:
            faults.append(row.faults[name])
        elif not _is_blank(row, name):
            try:
                values[name] = _read_number(table, name, row.values[name], horizon.unit)
            except (ValueError, ArithmeticError) as error:
                faults += [replace(notice, field=name) for notice in notices_of(error)]
    age = since = None
    if not faults:
        try:
            age, since = _settle_times(table, values, days, horizon)
        except NoticeError as error:
            faults += error.notices
    return Work(
        age=age,
        since_inspection=since,
        quantity=values.get("quantity", 1),
        part="" if _is_blank(row, "part") else str(row.values["part"]),
        hours={name.removesuffix("_hours"): values[name] for name in HOURS if name in values},
        faults=tuple(
            replace(each, row=row.number, column=table.columns[each.field or ""].name)
            for each in faults
        ),
    )


def _read_number(table: ParameterTable, name: str, value: object, unit: str | None) -> Any:
    if name in HOURS:
        unit = "hours"
        if clock := re.fullmatch(r"(\d+):([0-5]\d)(:00)?", str(value)):
            return int(clock[1]) + int(clock[2]) / 60
    return read.reader(WORK[name])(name, table.convert(name, value, unit))


def _settle_times(
    table: ParameterTable, values: Mapping[str, float], days: Mapping[str, Dated], horizon: Horizon
) -> tuple[float | None, float | None]:
    """Return the age and the time since the last inspection, from numbers or from dates."""
    installed, inspected = days.get("installed"), days.get("last_inspected")
    if isinstance(inspected, Span):
        words = (Name("last_inspected"), f" needs a whole date, not only {inspected.text}")
        raise NoticeError.of("not-a-date", *words, field="last_inspected")
    age, since = values.get("age"), values.get("since_inspection")
    if horizon.start and isinstance(inspected, datetime.date):
        since = _find_time_since(table, "since_inspection", since, inspected, horizon)
    if horizon.start and isinstance(installed, Span):
        age = _find_age_in_span(installed, age, since or 0.0, horizon)
    elif isinstance(installed, datetime.date):
        age = _find_time_since(table, "age", age, installed, horizon)
    if inspected == NEVER and since is None:
        since = age

    if age is None or since is None:
        return age, since
    if since > age * (1 + _ROUNDING):
        of_age = "installed" if installed else "age"
        of_since = "last_inspected" if inspected else "since_inspection"
        words_on = (" puts the last inspection before the installation, by ", Name(of_age))
        remedy = "If the part is newer than its last inspection, write never under last_inspected."
        raise NoticeError.of(
            "inspected-before-installed", Name(of_since), *words_on, field=of_since, remedy=remedy
        )
    return age, min(since, age)


def _count_time(day: datetime.date, horizon: Horizon) -> float:
    """Return the time from a day to the start of a programme that has one."""
    return horizon.from_days(((horizon.start or day) - day).days)


def _find_time_since(
    table: ParameterTable, name: str, given: float | None, day: datetime.date, horizon: Horizon
) -> float:
    """Return the time from a day to the start. A time that is ``given`` too must agree with it."""
    time = _count_time(day, horizon)
    if time < 0:
        raise _after_start(DATE_OF[name], day, horizon)
    own_unit = table.scales[name].unit if name in table.scales else horizon.unit
    slack = max(_SLACK_DAYS, time_units.ratio(own_unit or "", "days") or 0)
    if given is not None and abs(given - time) > horizon.from_days(slack):
        raise _disagreement(name, given, day, horizon)
    return time


def _find_age_in_span(span: Span, given: float | None, since: float, horizon: Horizon) -> float:
    """Return the age of a part from the middle of the days of a span on which it may be fitted."""
    oldest, youngest = _count_time(span.first, horizon), _count_time(span.last, horizon)
    if oldest < 0:
        raise _after_start("installed", span.text, horizon)
    if given is None:
        return (oldest + min(max(youngest, since), oldest)) / 2
    slack = horizon.from_days(time_units.DAYS["years"])
    if not youngest - slack <= given <= oldest + slack:
        raise _disagreement("age", given, span.text, horizon)
    return given


def _after_start(name: str, day: object, horizon: Horizon) -> NoticeError:
    words = (Name(name), f" is {day}, which is after ", Name("start"), f", {horizon.start}")
    return NoticeError.of("after-start", *words, field=name)


def _disagreement(name: str, given: float, day: object, horizon: Horizon) -> NoticeError:
    stated = (Name(name), f" of {given:.6g} {horizon.unit} on {horizon.start} does not agree with ")
    dated = (Name(DATE_OF[name]), f", {day}: correct one, or leave it empty")
    return NoticeError.of("conflict", *stated, *dated, field=name)


def _warn_of_bare_ages(table: ParameterTable, work: list[Work], unit: str | None) -> list[Notice]:
    """Warn of ages with no unit that are all so few days or hours that they look like years."""
    if "age" not in table.columns or "age" in table.scales or table.has_own_units("age"):
        return []
    oldest = max(each.age or 0.0 for each in work)
    is_short_unit = (time_units.ratio(unit or "", "weeks") or 1) < 1
    if not (is_short_unit and 0 < oldest <= _OLDEST_IN_YEARS):
        return []
    problem = f"names no unit, so it is taken to be in {unit}. If it is not, name its unit."
    return [table.columns["age"].notice("unit-presumed", problem)]
