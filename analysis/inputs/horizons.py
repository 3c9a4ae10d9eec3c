"""The options of a programme: how far ahead it looks, its periods, and their dates."""

import calendar
import datetime
import math
from dataclasses import dataclass, fields
from itertools import count, pairwise, takewhile
from typing import Any

from analysis.core import checks, time_units
from analysis.core.notices import Name, Notice, NoticeError
from analysis.inputs import dates
from analysis.inputs import parameters as read

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
"""The periods of the calendar, with the months in each."""
DEFAULT_PERIODS, DEFAULT_CONFIDENCE = 4, 0.95
MAX_PERIODS = 1_000
_MAX_YEARS = 1_000
_FIRST_YEAR, _LAST_YEAR = 1900, 2199
_MINUTE = time_units.DAYS["minutes"]
_STEEP_DISCOUNT = 0.3
"""A bare discount rate that comes to more than this a year was probably meant per year."""
_ROUNDING = 1e-9
_NAME_A_UNIT = "Name the unit in a heading, such as 'MTBF (years)' or 'lifetime (days)'"


@dataclass(frozen=True)
class Horizon:
    """The periods of a programme, in a register's unit of time."""

    ends: tuple[float, ...]
    """The end of each period, as a time from the start."""
    unit: str | None
    """The unit of every time, if the register names one."""
    start: datetime.date | None = None
    """The first day of the first period, if the programme has dates."""
    discount_rate: float = 0.0
    """The rate of continuous discounting, per unit time."""
    notices: tuple[Notice, ...] = ()

    @property
    def length(self) -> float:
        """The time from the start to the end of the last period."""
        return self.ends[-1]

    @property
    def starts(self) -> tuple[float, ...]:
        """The start of each period, as a time from the start of the first."""
        return (0.0, *self.ends[:-1])

    @property
    def last_moments(self) -> tuple[float, ...]:
        """The last time that counts in each period.

        Without dates, this is the period's end. With dates, the end is the midnight that opens the
        next period, and work that is due on 1 April must not count in the first quarter.
        """
        if self.start is None:
            return self.ends
        return tuple(end - self.from_days(_MINUTE) for end in self.ends)

    @property
    def days(self) -> list[tuple[datetime.date, datetime.date]]:
        """The first and the last day of each period. Without a start, the list is empty."""
        if self.start is None:
            return []
        offsets = [round(time / self.from_days(1)) for time in (0, *self.ends)]
        return [
            (self.start + datetime.timedelta(first), self.start + datetime.timedelta(beyond - 1))
            for first, beyond in pairwise(offsets)
        ]

    def from_days(self, days: float) -> float:
        """Return a number of days in the unit of time, which must be one of the calendar."""
        return _convert_days(days, self.unit, "start")

    def find_date(self, time: float) -> datetime.date | None:
        """Return the day of a time from the start, or None if there is none on any calendar."""
        if self.start is None:
            return None
        days = time / self.from_days(1) + _MINUTE
        if abs(days) > _MAX_YEARS * time_units.DAYS["years"]:
            return None
        return self.start + datetime.timedelta(math.floor(days))


@dataclass(frozen=True, kw_only=True)
class ProgrammeOptions:
    """What is asked of a programme. Make one with `among`, which checks the values."""

    horizon: float | time_units.Amount
    periods: int | str = DEFAULT_PERIODS
    start: datetime.date | None = None
    crew_hours: float | None = None
    discount_rate: float | time_units.Amount = 0.0
    confidence: float = DEFAULT_CONFIDENCE

    @classmethod
    def among(cls, given: Any) -> "ProgrammeOptions | None":
        """Read the attributes of these names, or return None if there is no ``horizon``."""
        if given.horizon is None:
            return None
        readers: dict[str, checks.Check] = {
            "horizon": _read_horizon,
            "periods": _read_periods,
            "start": lambda name, value: _read_start(name, value, given.date_order),
            "crew_hours": _read_crew_hours,
            "discount_rate": _read_discount_rate,
            "confidence": read.number(checks.level),
        }
        values = {name: getattr(given, name) for name in readers}
        return cls(**{name: readers[name](name, v) for name, v in values.items() if v is not None})

    def lay_out(self, unit: str | None) -> Horizon:
        """Return the periods for a register whose times are in ``unit``."""
        length = _convert("horizon", self.horizon, unit)
        if self.start is None:
            ends = _divide_time(length, self.periods, unit)
        else:
            days = _divide_calendar(self.start, length, self.periods, unit)
            ends = [_convert_days(each, unit, "start") for each in days]
        rate = _convert("discount_rate", self.discount_rate, unit, is_rate=True)
        notices = _check_bare_rate(rate, unit) if isinstance(self.discount_rate, float) else ()
        return Horizon(tuple(ends), unit, self.start, rate, notices)


def check_idle_programme_options(given: Any) -> list[Notice]:
    """Warn of each option of a programme that is set although there is no horizon."""
    if given.horizon is not None:
        return []
    options = [*(option.name for option in fields(ProgrammeOptions)), "date_order"]
    return [
        Notice("option-not-used", (Name(name), " has no effect without ", Name("horizon")), name)
        for name in options
        if getattr(given, name) is not None
    ]


def _read_horizon(name: str, value: object) -> float | time_units.Amount:
    if isinstance(value, datetime.timedelta):
        value = f"{value / datetime.timedelta(days=1)} days"
    amount = time_units.parse_amount(value) if isinstance(value, str) else None
    try:
        length = read.positive(name, amount.number if amount else value)
    except NoticeError:
        raise checks.refusal(name, value, "a time above 0, such as '1 y' or '18 months'") from None
    return amount or float(length)


def _read_periods(name: str, value: object) -> int | str:
    word = str(value).strip().lower().removesuffix("ly").removesuffix("s")
    if word in MONTHS_IN:
        return word
    try:
        return int(read.count(1, MAX_PERIODS)(name, value))
    except NoticeError:
        allowed = f"month, quarter, year, or a number of periods from 1 to {MAX_PERIODS:,}"
        raise checks.refusal(name, value, allowed) from None


def _read_start(name: str, value: object, order: str | None) -> datetime.date:
    if isinstance(value, datetime.date):  # a time zone must not move the day
        value = str(value).partition(" ")[0]
    start = dates.moment_of(dates.given_day(name, value, order or None)).date()
    if not _FIRST_YEAR <= start.year <= _LAST_YEAR:
        raise checks.refusal(name, value, f"a date from {_FIRST_YEAR} to {_LAST_YEAR}")
    return start


def _read_crew_hours(name: str, value: object) -> float:
    amount = time_units.parse_amount(value) if isinstance(value, str) else None
    if amount and (amount.is_rate or time_units.ratio(amount.word, "hours") != 1):
        raise checks.refusal(name, value, "a number of hours over the whole horizon")
    return float(read.non_negative(name, amount.number if amount else value))


def _read_discount_rate(name: str, value: object) -> float | time_units.Amount:
    """Read a bare rate, one with a unit such as 0.05 /y, or a percentage, which is per year.

    The result is a continuous rate. A percentage is compounded as accountants do: at 5%, a cost
    in a year's time is divided by 1.05.
    """
    if not isinstance(value, str):
        return checks.non_negative(name, value)
    number, percent, per = value.partition("%")
    amount = time_units.parse_amount(f"{number} {per.strip() or '/y'}" if percent else value)
    if amount is None and not percent:
        return float(read.non_negative(name, value))
    if amount is None or not amount.is_rate or not 0 <= amount.number < math.inf:
        raise checks.refusal(name, value, "a rate of 0 or more, such as '5%' or '0.05 /y'")
    rate = math.log1p(amount.number / 100) if percent else amount.number
    return time_units.Amount(value, rate, amount.word, is_rate=True) if rate else 0.0


def _convert(
    name: str, value: float | time_units.Amount, unit: str | None, is_rate: bool = False
) -> float:
    if not isinstance(value, time_units.Amount):
        return value
    if unit is None and value.has_known_unit:
        words = (Name(name), f" is {value.text[:40]!r}, but the register names no unit of time")
        remedy = f"{_NAME_A_UNIT}, or give {name} as a bare number in the register’s own unit."
        raise NoticeError.of("no-unit", *words, field=name, remedy=remedy)
    return value.convert(name, unit, is_rate)


def _convert_days(days: float, unit: str | None, name: str) -> float:
    """Return a number of days in ``unit``. ``name`` is the option that calls for a calendar."""
    days_in_unit = time_units.ratio(unit or "", "days")
    if days_in_unit:
        return days / days_in_unit
    words = (Name(name), " follows the calendar, but the register")
    if unit is None:
        lack = " names no unit of time"
        raise NoticeError.of("no-unit", *words, lack, field=name, remedy=f"{_NAME_A_UNIT}.")
    raise NoticeError.of("other-unit", *words, f"’s times are in {unit}", field=name)


def _check_bare_rate(rate: float, unit: str | None) -> tuple[Notice, ...]:
    per_year = rate * (time_units.ratio("years", unit or "") or 0.0)
    if per_year <= _STEEP_DISCOUNT:
        return ()
    words = (
        Name("discount_rate"),
        f" of {rate:g} is taken in the register’s unit, {unit}, and so is {per_year:,.0%} a year",
    )
    remedy = "For a rate per year, write a percentage, such as 5%."
    return (Notice("steep-discount", words, field="discount_rate", remedy=remedy),)


def _check_count(periods: float) -> None:
    if periods > MAX_PERIODS:
        raise checks.too_many("periods", periods, MAX_PERIODS)


def _divide_time(length: float, periods: int | str, unit: str | None) -> list[float]:
    """Return the ends of periods that have no dates. The last month or quarter may be short."""
    if isinstance(periods, int):
        return [length * number / periods for number in range(1, periods)] + [length]
    step = _convert_days(MONTHS_IN[periods] * time_units.DAYS["months"], unit, "periods")
    _check_count(length / step)
    whole = math.ceil(length / step * (1 - _ROUNDING))
    return [step * number for number in range(1, whole)] + [length]


def _divide_calendar(
    start: datetime.date, length: float, periods: int | str, unit: str | None
) -> list[int]:
    """Return the days from the start to the end of each period.

    A horizon of whole months ends on the start's own day of the month, so that a year has 365 or
    366 days. Named periods are the calendar's, so the first and the last may be short.
    """
    days = length / _convert_days(1, unit, "start")
    if not 1 - _ROUNDING <= days <= _MAX_YEARS * time_units.DAYS["years"]:
        words = (Name("horizon"), f" must be from a day to {_MAX_YEARS:,} years, with a start")
        raise NoticeError.of("not-allowed", *words, field="horizon")
    months = round(days / time_units.DAYS["months"])
    is_in_months = math.isclose(months * time_units.DAYS["months"], days, rel_tol=_ROUNDING)
    total = (_add_months(start, months) - start).days if is_in_months else round(days)

    if isinstance(periods, str):
        step = MONTHS_IN[periods]
        opened = start.replace(month=start.month - (start.month - 1) % step, day=1)
        turns = ((_add_months(opened, step * number) - start).days for number in count(1))
        ends = [*takewhile(lambda day: day < total, turns), total]
        _check_count(len(ends))
        return ends
    numbers = range(1, periods + 1)
    if is_in_months and months % periods == 0:
        return [(_add_months(start, months // periods * each) - start).days for each in numbers]
    if periods > total:
        raise checks.refusal("periods", periods, f"at most {total}, the days in the horizon")
    return [round(total * number / periods) for number in numbers]


def _add_months(day: datetime.date, months: int) -> datetime.date:
    """Return the same day of a later month. If that month is too short, return the next first."""
    years, month = divmod(day.month - 1 + months, 12)
    first = datetime.date(day.year + years, month + 1, 1)
    days_in_month = calendar.monthrange(first.year, first.month)[1]
    return first + datetime.timedelta(min(day.day - 1, days_in_month))
