"""Numbers in a table's cells. Their decimal mark is settled for the file as a whole."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from analysis.core.notices import Fix, Notice, NoticeError
from analysis.inputs.columns import Column, text_of
from analysis.inputs.workbooks.values import Percent, value_of

BLANK = {"", "-", "–", "—", "na", "n/a", "nan", "none", "null"}
"""What people and programs write in a cell that has no value."""
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}\+?")
"""As 1,234 or 1.234, whose mark may be for decimals or for thousands."""
_DIGITS_AND_MARKS = re.compile(r"[-+\d.,'’ eE%]+")
_MONEY = re.compile(r"[$€£¥₹] ?([\d.,'’ ]+)|([\d.,'’ ]+?) ?[$€£¥₹]")
_OTHER_MARK = {".": ",", ",": "."}
_GROUP_MARKS = {".": "[ '’,]", ",": "[ '’.]"}
"""What may part the thousands, for each decimal mark."""
_NUMBER = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)([{mark}]\d*)?(e[-+]?\d+)?")
    for mark, group in _GROUP_MARKS.items()
}


def number(cell: object, decimal: str) -> float:
    """The cell's number, given the ``decimal`` mark; NaN for a blank."""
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


def strip_currency(text: str) -> str:
    """Return a sum of money such as £1,500 or 12,5 € without its sign, and other text as it is."""
    found = _MONEY.fullmatch(text)
    return found[1] or found[2] if found else text


def _typed(column: Column) -> Iterator[tuple[int, str]]:
    """The cells that are text, each with its code. A workbook's numbers have no spelling."""
    for code, cell in enumerate(column.cells):
        if isinstance(cell, str):
            yield code, strip_currency(column.texts[code])


def marks_shown(columns: Iterable[Column]) -> Iterator[str]:
    """The decimal mark of each number that leaves no doubt of it."""
    for column in columns:
        for _, text in _typed(column):
            marks = re.findall("[.,]", text)
            if marks and _DIGITS_AND_MARKS.fullmatch(text) and not _AMBIGUOUS.fullmatch(text):
                last = marks[-1]
                parts_thousands = marks.count(last) > 1
                yield _OTHER_MARK[last] if parts_thousands else last


def first_ambiguous(columns: Iterable[Column]) -> tuple[Column, int, str] | None:
    """The column, the position and the mark of the first number such as 1,234."""
    for column in columns:
        for code, text in _typed(column):
            if found := _AMBIGUOUS.fullmatch(text):
                return column, column.first_with(code), found[1]
    return None


def decimal_mark(columns: list[Column], shown: Iterable[str]) -> str:
    """The mark that is ``shown`` most often. The columns are refused if that leaves a doubt."""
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
