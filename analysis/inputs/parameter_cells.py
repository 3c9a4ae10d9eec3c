"""One cell of a table of parameters: its value, and how a plan copies it.

A plan may be read again as a register, with other settings. So a cell that is read is copied in a
spelling that has the same value under either decimal mark, and one that is refused stays refused.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from analysis.core.notices import Fix, Notice, NoticeError
from analysis.core.time_units import parse_amount
from analysis.inputs import cells, units
from analysis.inputs.amounts import UNIT_IN_LIST, listed_words
from analysis.inputs.columns import UNSAVED, Column, text_of
from analysis.inputs.workbooks.values import Formatted, Percent, Unsaved
from analysis.lifetimes.text import WITH_UNITS
from analysis.models.quantities import COST, PROBABILITY

TEXT = "text"
"""The kind of a column that is never read as numbers. Most other kinds are a parameter's unit."""
TIMES = "list of each time"
"""The kind of a column whose cells may hold several times."""

_AMBIGUOUS = r"(?<![\d.])(?<!\d,)[1-9]\d{0,2}[.,]\d{3}(?![\de]|[.,]\d)"
"""A number such as 1.095, whose mark may be for decimals or for thousands."""
_SIGNED_NUMBER = re.compile(r"[-+]\d[\d.,]*([eE][-+]?\d+)?%?")
_FORMULA_START = re.compile(r"\s*[-=+@]|[\t\r]")


def escape_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    Such text gets one even if apostrophes come first, so that `unescape_formula` can undo this.

    >>> [escape_formula(text) for text in ("=1+1", "'=1+1", "'tis", "-5")]
    ["'=1+1", "''=1+1", "'tis", '-5']
    """
    bare = text.lstrip("'")
    is_formula = _FORMULA_START.match(bare) and not _SIGNED_NUMBER.fullmatch(bare)
    return f"'{text}" if is_formula else text


def unescape_formula(text: str) -> str:
    """Remove the apostrophe that `escape_formula` adds."""
    return text[1:] if escape_formula(text[1:]) == text else text


def split_unit(text: str) -> tuple[str, str]:
    """Return a cell's text before its own unit, and that unit, which may be empty.

    >>> split_unit("1,5 years"), split_unit("£2e3/h"), split_unit("inf")
    (('1,5', 'years'), ('£2e3', '/h'), ('inf', ''))
    """
    found = re.fullmatch(r"((?:[^a-z/]|e[-+]?\d)++)(.+)", text, re.IGNORECASE)
    if found and parse_amount(f"1 {found[2]}"):
        return found[1].strip(), found[2]
    return text, ""


def find_own_mark(column: Column, kind: str, table_mark: str | None) -> str | None:
    """Return the decimal mark of a column that has no say in its table's, or None if in doubt."""
    texts = [text_of(cell) for cell in column.cells if isinstance(cell, str)]
    numbers = [split_unit(text)[0] for text in texts]
    if kind == TIMES:  # only between spaces is a comma sure not to part two numbers
        lists = [re.sub(UNIT_IN_LIST, "", text).split() for text in texts if ", " not in text]
        numbers = [item for items in lists if len(items) > 1 for item in items]
    shown = {table_mark} if table_mark else set()
    for text in numbers:
        marks = [mark for mark in ".," if _parse_number(text, [mark]) is not None]
        shown.update(marks if len(marks) == 1 else ())
    if shown:
        return shown.pop() if len(shown) == 1 else None
    delimiter = column.table.delimiter
    has_commas = any("," in number for text in texts for number in re.findall(_AMBIGUOUS, text))
    return "." if delimiter == "," or not (delimiter == ";" or has_commas) else None


def query_ambiguous(cell: object, mark: str | None) -> object:
    """Put a question mark after each number in a cell that may be misread a thousandfold.

    `read_cell` refuses such a cell, and so it will again when the plan is given back.
    """
    if not isinstance(cell, str):
        return cell
    if "(" in cell and "=" in cell:  # within a lifetime, a point always marks decimals
        pattern = rf"(?i)({'|'.join(WITH_UNITS)})\s*=\s*{_AMBIGUOUS}(?!\?)" if mark == "," else None
    else:
        pattern = rf"{_AMBIGUOUS}(?!\?)" if mark is None else None
    return re.sub(pattern, r"\g<0>?", cell) if pattern else cell


def read_cell(cell: object, kind: str, heading: str, marks: Sequence[str]) -> tuple[object, object]:
    """Return the cell as a plan copies it, and its value. What is no number has its text as value.

    ``marks`` are the decimal marks to try, in order. A cell with its own unit has text as its
    value, with a point for decimals.
    """
    text = text_of(cell)
    if kind == TEXT or isinstance(cell, bool) or text.lower() in cells.BLANK:
        return cell, text
    if isinstance(cell, Unsaved) or text.startswith("="):
        raise NoticeError.of("unsaved-formula", UNSAVED)
    if queried := re.search(rf"({_AMBIGUOUS})\?", text):
        raise NoticeError(_ask_decimal_mark(queried[1], is_in_lifetime="=" in text))
    if not isinstance(cell, str):
        marks = ["."]
    if kind == TIMES and isinstance(cell, str) and re.search(UNIT_IN_LIST, text):
        numbers = iter(_parse_list(text, marks))
        words = [w if w.isalpha() else str(_copy_number(next(numbers))) for w in listed_words(text)]
        return " ".join(words), " ".join(words)
    if kind == TIMES:
        times = _parse_list(cell, marks)
        copies = [_copy_number(time) for time in times]
        return " ".join(map(str, copies)) if len(times) > 1 else copies[0], times
    if kind == PROBABILITY and text.endswith("%"):
        percent = _parse_number(text[:-1], marks)
        if percent is not None:
            share = float(f"{percent / 100:.12g}")  # the digits that a Percent shows
            return _copy_number(Percent(share)), share

    amount, unit = split_unit(text) if kind.endswith("time") else (text, "")
    if kind.startswith(COST) and isinstance(cell, str):
        amount = cells.strip_currency(amount)
    number = _parse_number(cell if amount == text else amount, marks)
    if number is None:
        return cell if isinstance(cell, str) else text, text
    if amount != text:
        copy = text.replace(amount, str(_copy_number(number)), 1)
        return copy, f"{_copy_number(number)} {unit}" if unit else number
    is_percent = kind == PROBABILITY and units.in_percent(heading)
    return _copy_number(number), number / 100 if is_percent else number


def _copy_number(number: float) -> object:
    """Return a cell for a number, whose text has no point that could be taken to mark thousands.

    >>> [str(_copy_number(number)) for number in (1.095, 1095.0, 0.125, Percent(0.01095))]
    ['1.0950', '1095', '0.125', '1.0950%']
    """
    is_percent = isinstance(number, Percent)
    if number.is_integer() and abs(number) < 1e15 and not is_percent:
        return int(number)
    padded = re.sub(_AMBIGUOUS, r"\g<0>0", str(number))
    if padded == str(number):
        return number
    return Formatted(number, "0.000%" if is_percent else "General", padded)


def _parse_number(cell: object, marks: Sequence[str]) -> float | None:
    """Return a cell's number under the first decimal mark that suits it, if any does."""
    for mark in marks:
        with suppress(ValueError):
            number = cells.number(cell, mark)
            return None if math.isnan(number) else number
    return None


def _parse_list(cell: object, marks: Sequence[str]) -> tuple[float, ...]:
    text = text_of(cell)
    items = listed_words(re.sub(UNIT_IN_LIST, "", text)) if isinstance(cell, str) else [cell]
    # A comma that is not the decimal mark may part two numbers, as in 30,91 or in 7, 14,30.
    is_doubtful = marks[0] != "," and any(isinstance(item, str) and "," in item for item in items)
    if is_doubtful and ", " in text:
        marks = ["."]
    numbers = [number for item in items if (number := _parse_number(item, marks)) is not None]
    is_plausible = not is_doubtful or (len(items) > 1 and numbers == sorted(numbers))
    if not items or len(numbers) < len(items) or not is_plausible:
        words = f"write numbers with spaces between them, such as 30 91 182, not {text[:40]!r}"
        raise NoticeError.of("not-a-list", words)
    return tuple(numbers)


def _ask_decimal_mark(number: str, is_in_lifetime: bool) -> Notice:
    whole, decimal = re.sub("[.,]", "", number), number.replace(",", ".") + "0"
    words = (
        f"{number} may have decimals or thousands, so the plan puts a question mark after it: "
        f"write {decimal} or {whole}"
    )
    fixes = [Fix(f"{number} means {cells.number(number, m):g}", "decimal", m) for m in ".,"]
    return Notice("which-decimal", words, fixes=() if is_in_lifetime else tuple(fixes))
