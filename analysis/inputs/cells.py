"""Numbers, dates and statuses in a table's cells. A spelling is settled for the file as a whole."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np

from analysis.core.types import Array
from analysis.inputs.tables import Table, text_of
from analysis.inputs.workbooks import Percent

BLANK = {"", "-", "–", "—", "na", "n/a", "nan", "none", "null"}
_NUMERIC_DATE = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})\b(.*)")
_YES, _NO = {"1", "1.0", "1,0", "yes", "y", "true", "t"}, {"0", "0.0", "0,0", "no", "n", "false"}
_FAILED = {"f", "failed", "failure", "fail", "event", "cracked", "defect", "defective", "dead"}
_SURVIVED = {
    "s",
    "c",
    "suspended",
    "suspension",
    "censored",
    "right censored",
    "survived",
    "survivor",
    "running",
    "working",
    "good",
    "ok",
    "in service",
    "still running",
    "planned",
    "preventive",
    "alive",
}


def _converted(table: Table, column: int, convert: Callable[[object], float]) -> Array:
    seen: dict[tuple[type, object], float] = {}
    for row, cell in table.cells[column].items():
        if (type(cell), cell) not in seen:
            try:
                seen[type(cell), cell] = convert(cell)
            except ValueError as error:
                raise table.error(row, column, str(error)) from None
    return np.array([seen[type(cell), cell] for cell in table.cells[column]])


def _texts(table: Table, columns: Iterable[int]) -> Iterable[tuple[int, int, str]]:
    for column in columns:
        for row, cell in table.cells[column].drop_duplicates().items():
            if isinstance(cell, str):
                yield row, column, text_of(cell)


def decimal_mark(table: Table, columns: Iterable[int], votes: int | None = 1) -> str:
    """The mark that most of the first ``votes`` numbers to show one use. 1,234 shows none."""
    doubtful, seen = None, Counter[str]()
    for row, column, text in _texts(table, columns):
        marks = re.findall("[.,]", text)
        if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}\+?", text):
            doubtful = doubtful or (row, column, marks[0])
        elif marks and re.fullmatch(r"[-+\d.,'’ eE%]+", text):
            seen[marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]] += 1
            if seen.total() == votes:
                break
    if doubtful and len(seen) != 1:
        usual = table.delimiter == "," or (doubtful[2] == "." and table.delimiter != ";")
        if seen or not usual:
            raise table.error(
                *doubtful[:2],
                f"the {doubtful[2]!r} may mark decimals or thousands: set decimal to '.' or ','",
            )
    return max(".,", key=seen.__getitem__)


def number(cell: object, decimal: str) -> float:
    """NaN for a blank."""
    if isinstance(cell, int | float) and not isinstance(cell, bool | Percent):
        return float(cell)
    text = text_of(cell).lower().replace("−", "-").lstrip("'")
    if text in BLANK:
        return math.nan
    if text.lstrip("+") in ("inf", "infinity", "∞"):
        return math.inf
    group = "[ '’,]" if decimal == "." else "[ '’.]"
    form = rf"[-+]?(\d*|[1-9]\d{{0,2}}({group}\d{{3}})+)([{decimal}]\d*)?(e[-+]?\d+)?"
    with suppress(ValueError):
        if re.fullmatch(form, text):
            return float(re.sub(group, "", text).replace(",", "."))
    raise ValueError(f"not a number with {decimal!r} for decimals")


def numbers(table: Table, column: int, decimal: str) -> Array:
    return _converted(table, column, lambda cell: number(cell, decimal))


def date_order(table: Table, columns: Iterable[int]) -> str | None:
    """Whether dates such as 03/04/2021 put the day or the month first, if there are any."""
    doubtful = None
    for row, column, text in _texts(table, columns):
        if found := _NUMERIC_DATE.fullmatch(text):
            first, second = int(found[1]), int(found[3])
            if max(first, second) > 12:
                return "day-first" if first > 12 else "month-first"
            doubtful = doubtful or ((row, column) if first != second else None)
    if doubtful:
        raise table.error(
            *doubtful, "the day may be first or second: set date_order to day-first or month-first"
        )
    return None


def dates(table: Table, column: int, order: str | None) -> Array:
    """In days; NaN where a cell is blank."""
    import pandas as pd

    def convert(cell: object) -> float:
        text = cell.isoformat() if isinstance(cell, datetime.date) else text_of(cell)
        if text.lower() in BLANK:
            return math.nan
        if re.fullmatch(r"[2-6]\d{4}(\.\d+)?", text):  # a spreadsheet's own count of days
            return float(text) - 25569
        if found := _NUMERIC_DATE.fullmatch(text):
            day, month = (found[3], found[1]) if order == "month-first" else (found[1], found[3])
            year = int(found[4]) + (len(found[4]) == 2) * (2000 if int(found[4]) < 69 else 1900)
            text = f"{year}-{int(month):02}-{int(day):02}{found[5]}"
        whole = re.match(r"\d{4}[-/.](0?\d|1[0-2])[-/.]\d", text) or (
            re.search("[a-z]{3}", text.lower()) and len(re.findall(r"\d+", text)) > 1
        )
        with suppress(ValueError, OverflowError):
            if whole:
                return float(pd.Timestamp(text).timestamp() / 86400)
        raise ValueError("not a date" + f" in the order {order}" * bool(order))

    return _converted(table, column, convert)


def failures(table: Table, column: int, yes_means_failed: bool) -> np.ndarray:
    """Whether each row is a failure."""
    booleans = any(text.lower() == "t" for *_, text in _texts(table, [column]))

    def convert(cell: object) -> float:
        text = text_of(cell).lower()
        if text in _YES or text in _NO or (booleans and text == "f"):
            return (text in _YES) == yes_means_failed
        if text in _FAILED or text in _SURVIVED:
            return text in _FAILED
        raise ValueError("expected F or S, failed or suspended, 1 or 0, or yes or no")

    return _converted(table, column, convert).astype(bool)
