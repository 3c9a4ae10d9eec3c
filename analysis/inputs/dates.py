"""Dates in a table's cells, as days since 1970."""

import calendar
import datetime
import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from analysis.core import checks
from analysis.core.notices import Fix, NoticeError
from analysis.core.types import Array
from analysis.inputs.cells import BLANK
from analysis.inputs.columns import Column, text_of
from analysis.inputs.units import DAYS

DateLike = str | datetime.date
DATE_ORDERS = ("day-first", "month-first")
_ORIGIN = datetime.datetime(1970, 1, 1)
_NUMERIC = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})\b(.*)")
_YEAR_FIRST = re.compile(r"\d{4}[-/.](0?\d|1[0-2])[-/.]\d.*|(19|20)\d{6}")
_SHORT_YEAR = re.compile(r"(\d\d?[- /.]*[a-z]{3,}[- /.,]*|[a-z]{3,}[ .-]+\d\d?[ ,-]+)(\d\d)( .*)?")
_SERIAL = re.compile(r"[2-6]\d{4}(\.\d+)?")
"""A spreadsheet's own count of days, which shows when a date has lost its format."""
_YEAR = re.compile(r"(1[89]|20)\d\d(\.0*)?")
_NO_DATE = re.compile(r"(9999|0000|0001)([-/.].*)?|.*[-/. ]9999( .*)?|99991231|2958465|00?:00.*")
_EARLIEST, _LATEST = datetime.datetime(1900, 1, 2), datetime.datetime(2099, 1, 1)
"""Databases that cannot leave a date empty put one outside these, such as 9999-12-31."""
_FORESEEN = 10
"""A year of two digits is in the last century if it would be more years ahead than this."""


def days_of(moment: datetime.datetime) -> float:
    return (moment - _ORIGIN).total_seconds() / 86_400


def moment_of(days: float) -> datetime.datetime:
    return _ORIGIN + datetime.timedelta(days=float(days))


def as_text(days: float) -> str:
    return moment_of(days).date().isoformat()


def date_order(columns: Iterable[Column]) -> str | None:
    """Return whether dates such as 03/04/2021 put the day or the month first, if there are any."""
    doubtful = None
    for column in columns:
        for code, text in enumerate(column.texts):
            if found := _NUMERIC.fullmatch(text):
                first, second = int(found[1]), int(found[3])
                if max(first, second) > 12:
                    return "day-first" if first > 12 else "month-first"
                if first != second and doubtful is None:
                    doubtful = ask_date_order(column, code)
    if doubtful:
        raise doubtful
    return None


def ask_date_order(column: Column, code: int) -> NoticeError:
    """Return the error for one of a column's distinct cells, whose day may be first or second."""
    text = column.texts[code]
    first, second = map(int, re.findall(r"\d+", text)[:2])
    fixes = [
        Fix(f"{text} is in {calendar.month_name[month]}", "date_order", order)
        for month, order in zip((second, first), DATE_ORDERS, strict=True)
    ]
    remedy = "Set date_order to day-first or month-first."
    problem = "the day may be first or second"
    return column.error(column.first_with(code), problem, "which-date-order", remedy, fixes)


def holds_years(column: Column) -> bool:
    """Whether the column gives years alone, such as 1978."""
    filled = [text for text in column.texts if is_filled(text)]
    return bool(filled) and all(_YEAR.fullmatch(text) for text in filled)


def holds_dates(column: Column) -> bool:
    """Whether the column's first cells are dates that no one would take for plain numbers."""
    filled = [text.lower() for text in column.texts[:20] if is_filled(text)]
    dated = [text for text in filled if _NUMERIC.fullmatch(text) or _is_spelt_out(text)]
    return 2 * len(dated) > len(filled)


def is_filled(text: str) -> bool:
    """Whether a cell's text is neither a blank nor a stand-in for no date."""
    return text.lower() not in BLANK and not _NO_DATE.fullmatch(text)


def _is_spelt_out(text: str) -> bool:
    if _YEAR_FIRST.fullmatch(text):
        return True
    month = re.search(r"(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)", text)
    return bool(month) and len(re.findall(r"\d+", text)) > 1


def days_in(column: Column, order: str | None = None, years_alone: bool = False) -> Array | None:
    """Return each row's day, as `reader` gives it, or None if the column holds anything else."""
    try:
        return column.convert(reader(column, order or date_order([column]), years_alone))
    except ValueError:
        return None


def reader(
    column: Column, order: str | None, years_alone: bool = False
) -> Callable[[object], float]:
    """Return a function that turns a cell of the column into its day.

    A blank gives NaN, and a stand-in such as 9999-12-31 gives infinity.
    """

    def read(cell: object) -> float:
        text = text_of(cell).lower()
        if text in BLANK:
            return math.nan
        if _NO_DATE.fullmatch(text):
            return math.inf
        if years_alone:
            return (float(text) - _ORIGIN.year) * DAYS["years"]
        if _SERIAL.fullmatch(text):
            return days_of(column.table.epoch) + float(text)
        moment = _parse_moment(text, order)
        return days_of(moment) if _EARLIEST <= moment < _LATEST else math.inf

    return read


def given_day(name: str, value: object, order: str | None = None) -> float:
    """Return the day that an option gives. A date such as 03/04/2021 needs an ``order``."""
    text = text_of(value).lower()
    if order is None and (found := _NUMERIC.fullmatch(text)):
        first, second = int(found[1]), int(found[3])
        if first != second and max(first, second) <= 12:
            raise checks.refusal(name, value, "a date with the year first, such as 2021-03-04")
        order = "month-first" if second > 12 else "day-first"
    try:
        return days_of(_parse_moment(text, order))
    except ValueError:
        raise checks.refusal(name, value, "a date, such as 2021-03-04") from None


def _parse_moment(text: str, order: str | None) -> datetime.datetime:
    import pandas as pd

    if found := _NUMERIC.fullmatch(text):
        day, month = (found[3], found[1]) if order == "month-first" else (found[1], found[3])
        text = f"{_full_year(found[4])}-{int(month):02}-{int(day):02}{found[5]}"
    elif found := _SHORT_YEAR.fullmatch(text):
        text = f"{found[1]}{_full_year(found[2])}{found[3] or ''}"
    with suppress(ValueError, OverflowError):
        if _is_spelt_out(text):
            moment: datetime.datetime = pd.Timestamp(text.upper()).to_pydatetime(warn=False)
            if moment.tzinfo:
                moment = moment.astimezone(datetime.UTC).replace(tzinfo=None)
            return moment
    if _YEAR.fullmatch(text):
        raise ValueError("a year alone cannot be set against whole dates")
    raise ValueError(f"not a date in the order {order}" if order else "not a date")


def _full_year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    year = 2000 + int(digits)
    return year - 100 if year > datetime.date.today().year + _FORESEEN else year
