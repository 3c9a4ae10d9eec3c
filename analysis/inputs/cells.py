"""Numbers in a table's cells: reading them, their decimal mark, and the patterns in a column."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from statistics import median

import numpy as np

from analysis.core.notices import Fix, Notice, NoticeError
from analysis.core.types import Array, Mask
from analysis.inputs import units
from analysis.inputs.columns import Column, text_of
from analysis.inputs.headings import parse_heading
from analysis.inputs.workbooks.values import Percent, value_of

BLANK = {"", "-", "–", "—", "na", "n/a", "nan", "none", "null"}
"""What people and programs write in a cell that has no value."""
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}\+?")
"""A number such as 1,234 or 1.234, whose mark may be for decimals or for thousands."""
_DIGITS_AND_MARKS = re.compile(r"[-+\d.,'’ eE%]+")
_MONEY = re.compile(r"[$€£¥₹] ?([\d.,'’ ]+)|([\d.,'’ ]+?) ?[$€£¥₹]")
_OTHER_MARK = {".": ",", ",": "."}
_GROUP_MARKS = {".": "[ '’,]", ",": "[ '’.]"}
"""What may part the thousands, for each decimal mark."""
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_OPEN_BOUND = ("*", ".")
"""How Minitab and SAS write a missing value."""
_NUMBER = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)([{mark}]\d*)?(e[-+]?\d+)?")
    for mark, group in _GROUP_MARKS.items()
}


def number(cell: object, decimal: str) -> float:
    """Return a cell's number, given the ``decimal`` mark, or NaN for a blank."""
    cell = value_of(cell)
    if isinstance(cell, int | float) and not isinstance(cell, bool | Percent):
        return float(cell)
    text = text_of(cell).lower()
    if text.replace(decimal, "", 1).isdecimal():  # the usual case, kept quick for long files
        return float(text.replace(",", "."))
    text = text.replace("−", "-").lstrip("'")
    if text in BLANK:
        return math.nan
    if text.lstrip("+") in ("inf", "infinity", "∞"):
        return math.inf
    with suppress(ValueError):
        if _NUMBER[decimal].fullmatch(text):
            return float(re.sub(_GROUP_MARKS[decimal], "", text).replace(",", "."))
    raise ValueError(f"not a number with {decimal!r} for decimals")


def _as_duration(cell: object) -> datetime.timedelta | None:
    if isinstance(cell, datetime.time):
        return datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    return cell if isinstance(cell, datetime.timedelta) else None


def unit_of(column: Column) -> str | None:
    """Return the unit in a column's heading. Without one, cells shown as 410:30 are in hours."""
    unit = parse_heading(column.heading).unit
    if unit is None and any(_as_duration(cell) for cell in column.cells[:20]):
        return "hours"
    return unit


def _marks_survivor(cell: object) -> bool:
    if not isinstance(cell, str) or ("+" not in cell and ">" not in cell):
        return False
    return bool(re.fullmatch(r"\d[^+]*\+|>.*\d", text_of(cell)))


def marked_survivors(column: Column) -> Mask:
    """Return the rows whose age is written as 980+ or >980."""
    return column.convert(_marks_survivor).astype(bool)


def reader(column: Column, decimal: str, may_mark: bool = False) -> Callable[[object], float]:
    """Return a function that turns a cell of the column into a number, or NaN if it is blank."""
    days = units.DAYS.get(unit_of(column) or "", units.DAYS["hours"])

    def read(cell: object) -> float:
        if (span := _as_duration(cell)) is not None:
            return span / datetime.timedelta(days=days)
        if not isinstance(cell, str):
            return number(cell, decimal)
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
        return number(text, decimal)

    return read


def numbers_in(column: Column, decimal: str | None = None) -> Array | None:
    """Return a column's numbers, with NaN for blanks, or None if it holds anything else."""
    for mark in (decimal, *({".", ","} - {decimal})) if decimal else ".,":
        try:
            values = column.convert(reader(column, mark, may_mark=True))
        except ValueError:
            continue
        return None if np.isnan(values).all() else values
    return None


def mostly_numbers(column: Column) -> bool:
    """Whether most of a column's first cells are numbers, so that a bad cell cannot hide it."""
    filled = [cell for cell in column.cells[:20] if text_of(cell).lower() not in BLANK]
    spelt = [text_of(cell) for cell in filled if _as_duration(cell) is None]
    others = [text for text in spelt if not re.fullmatch(r"[-+>]?[\d.,:'’ *eE+]+|inf", text, re.I)]
    return 2 * len(others) < len(filled)


def strip_currency(text: str) -> str:
    """Return a sum of money such as £1,500 or 12,5 € without its sign, and other text as it is."""
    found = _MONEY.fullmatch(text)
    return found[1] or found[2] if found else text


def _text_cells(columns: Iterable[Column]) -> Iterator[tuple[Column, int, str]]:
    """Yield the cells that are text, each with its code. A workbook's numbers have no spelling."""
    for column in columns:
        for code, cell in enumerate(column.cells):
            if isinstance(cell, str):
                yield column, code, strip_currency(column.texts[code])


def marks_shown(columns: Iterable[Column]) -> Iterator[str]:
    """Yield the decimal mark of each number that leaves no doubt of it."""
    for _, _, text in _text_cells(columns):
        marks = re.findall("[.,]", text)
        if marks and _DIGITS_AND_MARKS.fullmatch(text) and not _AMBIGUOUS.fullmatch(text):
            last = marks[-1]
            parts_thousands = marks.count(last) > 1
            yield _OTHER_MARK[last] if parts_thousands else last


def first_ambiguous(columns: Iterable[Column]) -> tuple[Column, int, str] | None:
    """Return the column, the position and the mark of the first number such as 1,234."""
    for column, code, text in _text_cells(columns):
        if found := _AMBIGUOUS.fullmatch(text):
            return column, column.first_with(code), found[1]
    return None


def decimal_mark(columns: list[Column], shown: Iterable[str]) -> str:
    """Return the mark that is ``shown`` most often. Refuse the columns if that leaves a doubt."""
    votes = Counter(shown)
    is_unanimous = len(votes) == 1
    ambiguous = None if is_unanimous else first_ambiguous(columns)
    if ambiguous is not None:
        column, position, mark = ambiguous
        delimiter = column.table.delimiter
        # Commas between cells go with decimal points, and semicolons with decimal commas.
        usual = delimiter == "," or (mark == "." and delimiter != ";")
        is_disputed = len(votes) > 1
        if is_disputed or not usual:
            problem = f"the {mark!r} may mark decimals or thousands"
            raise NoticeError(_ask_decimal(column, position, problem))
    return "," if votes[","] > votes["."] else "."


def _ask_decimal(column: Column, position: int, problem: str) -> Notice:
    text = strip_currency(column.text_at(position)).rstrip("+")
    fixes = [Fix(f"{text} means {number(text, mark):g}", "decimal", mark) for mark in ".,"]
    remedy = "Set decimal to '.' or ',', whichever marks the decimals."
    return column.notice("which-decimal", problem, position, remedy, fixes)


def settle_decimal(used: list[Column]) -> tuple[str, list[Notice]]:
    """Return the decimal mark of the columns that are used, and any warning about it."""
    shown = list(islice(marks_shown(used), 1))
    ambiguous = None if shown else first_ambiguous(used)
    if ambiguous is None:
        return decimal_mark([], shown), []
    column, position, mark = ambiguous
    suspect = mark == "." and any(map(_points_may_group, used))
    if suspect or mark == "," or column.table.delimiter == ";":
        others = [other for other in column.table.columns if not _looks_dated(other)]
        elsewhere = set(islice(marks_shown(others), 50))
        if len(elsewhere) == 1 and column.table.delimiter != ",":
            return elsewhere.pop(), []
    decimal = decimal_mark(used, shown)
    if not suspect:
        return decimal, []
    problem = "the point is read as a decimal point, but it may mark thousands"
    return decimal, [_ask_decimal(column, position, problem)]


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
