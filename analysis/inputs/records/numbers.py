"""Ages and counts in a table's cells, and the patterns that a column of numbers may show."""

import datetime
import math
import re
from collections.abc import Callable
from itertools import islice
from statistics import median

import numpy as np

from analysis.core.types import Array, Mask
from analysis.inputs import cells, units
from analysis.inputs.columns import Column, text_of
from analysis.inputs.records.headings import parse_heading

_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_OPEN_BOUND = ("*", ".")
"""How Minitab and SAS write a missing value."""


def _span(cell: object) -> datetime.timedelta | None:
    if isinstance(cell, datetime.time):
        return datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    return cell if isinstance(cell, datetime.timedelta) else None


def unit_of(column: Column) -> str | None:
    """That of the heading. Without one, cells shown as 410:30 are in hours."""
    unit = parse_heading(column.heading).unit
    if unit is None and any(_span(cell) for cell in column.cells[:20]):
        return "hours"
    return unit


def _marks_survivor(cell: object) -> bool:
    if not isinstance(cell, str) or ("+" not in cell and ">" not in cell):
        return False
    return bool(re.fullmatch(r"\d[^+]*\+|>.*\d", text_of(cell)))


def marked_survivors(column: Column) -> Mask:
    """The rows whose age is written as 980+ or >980."""
    return column.convert(_marks_survivor).astype(bool)


def reader(column: Column, decimal: str, may_mark: bool = False) -> Callable[[object], float]:
    """What turns a cell of the column into a number, or into NaN if it is blank."""
    days = units.DAYS.get(unit_of(column) or "", units.DAYS["hours"])

    def read(cell: object) -> float:
        if (span := _span(cell)) is not None:
            return span / datetime.timedelta(days=days)
        if not isinstance(cell, str):
            return cells.number(cell, decimal)
        text = cell.strip()
        if text in _OPEN_BOUND:
            return math.nan
        if ":" in text and (clock := _CLOCK.fullmatch(text)):
            if clock[3] is None and days == units.DAYS["minutes"]:
                return int(clock[1]) + int(clock[2]) / 60
            hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
            return hours * units.DAYS["hours"] / days
        if may_mark and _marks_survivor(text):
            text = text.strip("+>")
        return cells.number(text, decimal)

    return read


def numbers_in(column: Column, decimal: str | None = None) -> Array | None:
    """The column's numbers, with NaN for blanks; None if it has anything else, or nothing."""
    for mark in (decimal, *({".", ","} - {decimal})) if decimal else ".,":
        try:
            values = column.convert(reader(column, mark, may_mark=True))
        except ValueError:
            continue
        return None if np.isnan(values).all() else values
    return None


def mostly_numbers(column: Column) -> bool:
    """Judged from its first cells, so that one bad cell is reported and does not hide a column."""
    filled = [cell for cell in column.cells[:20] if text_of(cell).lower() not in cells.BLANK]
    spelt = [text_of(cell) for cell in filled if _span(cell) is None]
    others = [text for text in spelt if not re.fullmatch(r"[-+>]?[\d.,:'’ *eE+]+|inf", text, re.I)]
    return 2 * len(others) < len(filled)


def settle_decimal(used: list[Column]) -> tuple[str, list[str]]:
    """The decimal mark of the columns that are used, and any doubt about it."""
    shown = list(islice(cells.marks_shown(used), 1))
    ambiguous = None if shown else cells.first_ambiguous(used)
    if ambiguous is None:
        return cells.decimal_mark([], shown), []
    column, position, mark = ambiguous
    suspect = mark == "." and any(map(_points_may_group, used))
    if suspect or mark == "," or column.table.delimiter == ";":
        others = [other for other in column.table.columns if not _looks_dated(other)]
        elsewhere = set(islice(cells.marks_shown(others), 50))
        if len(elsewhere) == 1 and column.table.delimiter != ",":
            return elsewhere.pop(), []
    decimal = cells.decimal_mark(used, shown)
    if not suspect:
        return decimal, []
    doubt = (
        f"{column.place(position)}: the point is read as a decimal point, but it may mark "
        "thousands. Set decimal to ',' if it does, or to '.' if not."
    )
    return decimal, [doubt]


def _looks_dated(column: Column) -> bool:
    """Dates and versions, such as 01.02.2020, show nothing of the decimal mark."""
    return any(re.search(r"\.\d{1,2}\.", text) for text in column.texts[:20])


def _points_may_group(column: Column) -> bool:
    """Whether numbers such as 1.250 are more likely thousands, given that all have three places."""
    texts = [text for cell, text in zip(column.cells, column.texts, strict=True) if cell == text]
    pointed = [text for text in texts if re.fullmatch(r"\d+\.\d{3}", text)]
    plain = [int(text) for text in texts if text.isdecimal() and int(text)]
    if not pointed or max(plain, default=0) >= 1000:
        return False
    ends_in_zero = [text.endswith("0") for text in pointed]
    if not plain:
        return len(pointed) > 2 and all(ends_in_zero) and not pointed[0].endswith("000")
    # What writes 1.25 as 1.250 would write 980 as 980.000.
    return any(ends_in_zero) or median(plain) > 10 * median(map(float, pointed))


def are_whole(values: Array) -> bool:
    filled = values[~np.isnan(values)]
    return bool(((filled >= 0) & (filled < np.inf) & (filled == np.floor(filled))).all())


def are_identifiers(values: Array) -> bool:
    """Whether whole numbers run on like row numbers, or are alike in size as serials and years."""
    filled = values[~np.isnan(values)]
    distinct = np.unique(filled)
    if distinct.size < 3:
        return False
    span = distinct[-1] - distinct[0] + 1
    steps = np.diff(filled)
    if distinct.size == filled.size and span <= 1.3 * filled.size and filled.size > 4:
        return True
    if (steps == 1).all():
        return True
    return bool(distinct[0] >= 100 and distinct[-1] < 1.2 * distinct[0])


def are_levels(values: Array) -> bool:
    """Whether numbers label groups of rows, as a batch or a test's temperature does."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    runs = np.diff(starts, append=values.size)
    distinct = np.unique(values)
    if runs.size == distinct.size and runs.min() >= 2 and runs.max() <= 3 * runs.min():
        return True
    return bool(distinct[0] >= 25 and 2 * distinct.size <= values.size)


def chance_of_staying_below(small: Array, large: Array) -> float:
    """The chance that each of ``small`` would be at most its partner, were they paired at random.

    When that is slight, the one column is tied to the other, and not merely of a smaller size.
    """
    taken = np.arange(small.size)
    allowed = large.size - np.searchsorted(np.sort(large), np.sort(small)[::-1])
    return float(np.prod(np.maximum(allowed - taken, 0) / (small.size - taken)))
