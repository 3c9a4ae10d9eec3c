"""The dates in a register. A cell that cannot be read spoils only its own row."""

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
_YEAR = re.compile(r"(1[89]|2\d)\d\d")


@dataclass(frozen=True)
class Year:
    """A year that is given without a day."""

    number: int


Dated: TypeAlias = datetime.date | Year | Notice | str | None
"""A cell's day or year, why it has neither, the word `NEVER`, or None if it is empty."""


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
    if _YEAR.fullmatch(text):
        return Year(int(text))
    if name == "last_inspected" and text.lower() == NEVER:
        return NEVER
    wanted = f"a date in the order {order}" if order else "a date, such as 2021-03-04"
    words = (Name(name), f" must be {wanted}, not {text_of(text)[:40]!r}")
    return Notice("not-a-date", words, field=name)
