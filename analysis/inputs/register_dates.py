"""The dates in a register. A cell that cannot be read spoils only its own row."""

import calendar
import datetime
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from analysis.core.notices import Name, Notice
from analysis.inputs import dates
from analysis.inputs.columns import Column, text_of

NEVER = "never"
UNKNOWN = {"unknown", "not known", "unk", "?", "??", "???", "tbc", "tbd"}
"""What people write for an age or a date that they do not know. It is as good as an empty cell."""
_YEAR = re.compile(r"(1[89]|2\d)\d\d")
_MONTH_FORMATS = ("%Y %m", "%m %Y", "%b %Y", "%B %Y")


@dataclass(frozen=True)
class Span:
    """A year or a month that is given without a day."""

    text: str
    first: datetime.date
    last: datetime.date


Dated: TypeAlias = datetime.date | Span | Notice | str | None
"""A cell's day or span, why it has neither, the word `NEVER`, or None if it is empty."""


def read_dates(columns: Mapping[str, Column], order: str | None) -> dict[str, list[Dated]]:
    """Return each row's date in each column, by the column's name.

    Without an ``order``, the dates that can be read in only one order settle it. If they do not,
    a date such as 03/04/2021 is refused for the whole table.
    """
    orders = (order,) if order else dates.DATE_ORDERS
    readings = {
        name: [_read_in_each_order(column, cell, orders) for cell in column.cells]
        for name, column in columns.items()
    }
    shown = {next(iter(days)) for cells in readings.values() for days in cells if len(days) == 1}
    settled = shown.pop() if len(shown) == 1 else None

    found = {}
    for name, column in columns.items():
        distinct: list[Dated] = []
        for code, days in enumerate(readings[name]):
            if settled is None and len(set(days.values())) > 1:
                raise dates.ask_date_order(column, code)
            if not days:
                distinct.append(_read_other(name, column.texts[code], order))
            else:
                distinct.append(days[settled] if settled else next(iter(days.values())))
        found[name] = [distinct[code] for code in column.codes]
    return found


def _read_in_each_order(
    column: Column, cell: object, orders: tuple[str, ...]
) -> dict[str, datetime.date | None]:
    """Return a cell's day under each order that suits it. A blank or 9999-12-31 gives None."""
    days: dict[str, datetime.date | None] = {}
    for order in orders:
        with suppress(ValueError):
            day = dates.reader(column, order)(cell)
            days[order] = dates.moment_of(day).date() if math.isfinite(day) else None
    return days


def _read_other(name: str, text: str, order: str | None) -> Dated:
    if text.lower() in UNKNOWN:
        return None
    if name == "last_inspected" and text.lower() == NEVER:
        return NEVER
    if span := _read_span(text):
        return span
    wanted = f"a date in the order {order}" if order else "a date, such as 2021-03-04"
    words = (Name(name), f" must be {wanted}, not {text_of(text)[:40]!r}")
    return Notice("not-a-date", words, field=name)


def _read_span(text: str) -> Span | None:
    """Read a year such as 2021, or a month such as 2021-03, 03/2021 or March 2021."""
    if _YEAR.fullmatch(text):
        return Span(text, datetime.date(int(text), 1, 1), datetime.date(int(text), 12, 31))
    words = re.split(r"[-/. ]+", text)
    if not any(_YEAR.fullmatch(word) for word in words):
        return None
    for month_format in _MONTH_FORMATS:
        with suppress(ValueError):
            first = datetime.datetime.strptime(" ".join(words), month_format).date()
            _, days_in_month = calendar.monthrange(first.year, first.month)
            return Span(text, first, first.replace(day=days_in_month))
    return None
