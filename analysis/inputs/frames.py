"""A pandas DataFrame as a table, with the cells that a workbook of it would have."""

import datetime
import re
import sys
from collections.abc import Hashable
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from analysis.core.notices import Notice, NoticeError
from analysis.inputs.columns import Table, text_of
from analysis.inputs.headings import TOP, Known, find_headings, is_numeric
from analysis.inputs.workbooks.values import with_format

if TYPE_CHECKING:
    import pandas as pd

FRAME_NAME = "the DataFrame"
"""What messages call a DataFrame, where they would give a file's name."""
_NO_HEADING = re.compile(r"Unnamed: \d+(_level_\d+)?")
"""What pandas calls a column that had no heading in its file."""


def is_frame(source: object) -> bool:
    """Return whether something is a DataFrame, without the slow import of pandas."""
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def table_from_frame(frame: "pd.DataFrame", known: Known) -> Table:
    """Make a table of a DataFrame. Its index is a column, unless it only numbers the rows."""
    levels = _find_index_columns(frame)
    headings = [_read_heading(level.name) for level in levels] + _read_headings(frame)
    columns = [_read_cells(level) for level in levels]
    columns += [_read_cells(column) for _, column in frame.items()]
    numbers, rows = [], []
    for number, *row in zip(_number_rows(frame), *columns, strict=True):
        if any(not isinstance(cell, str) or cell.strip() for cell in row):
            numbers.append(number)
            rows.append(row)

    how = "a table, with its index among the columns" if levels else "a table"
    notices = []
    position = find_headings([headings, *rows[:TOP]], known).position
    if position > 0:  # pandas took a title for the headings, or was told that there are none
        how += f", headings in row {numbers[position - 1]}"
        headings = [text_of(cell) for cell in rows[position - 1]]
        numbers, rows = numbers[position:], rows[position:]
    elif position < 0 and any(map(is_numeric, headings)):
        doubt = (
            f"{FRAME_NAME} has numbers among its headings, {headings[:12]}. If those are its first "
            "record, have pandas read the file with header=None."
        )
        notices.append(Notice("numeric-headings", doubt))
    if not rows:
        raise NoticeError.of("no-rows", f"{FRAME_NAME} has no rows under its headings")
    return Table(FRAME_NAME, headings, numbers, rows, how, notices=tuple(notices))


def may_hide_a_column(frame: "pd.DataFrame") -> bool:
    """Whether an index that was taken for row numbers is other than 0, 1, 2, … in some order.

    Such an index may be what a filter left of the rows, but it may as well be ages.
    """
    index = frame.index
    return _is_row_numbers(index) and not np.array_equal(np.sort(index), np.arange(len(index)))


def _is_row_numbers(index: "pd.Index") -> bool:
    """Whether an index is the default one, perhaps after filtering, sorting or concatenating."""
    return index.name is None and index.dtype.kind in "iu"


def _number_rows(frame: "pd.DataFrame") -> list[int]:
    """Return the row numbers that pandas prints, or else positions from 0."""
    index = frame.index
    if _is_row_numbers(index) and index.is_unique and not index.hasnans:
        return list(index.tolist())
    return list(range(len(frame)))


def _find_index_columns(frame: "pd.DataFrame") -> list["pd.Index"]:
    """Return the levels of the index that say something which no column does."""

    def repeats_a_column(level: "pd.Index") -> bool:
        namesakes = [column for label, column in frame.items() if level.name in (label, None)]
        return any(_read_cells(column) == _read_cells(level) for column in namesakes)

    levels = [frame.index.get_level_values(depth) for depth in range(frame.index.nlevels)]
    return [level for level in levels if not (_is_row_numbers(level) or repeats_a_column(level))]


def _read_headings(frame: "pd.DataFrame") -> list[str]:
    labels = frame.columns
    if labels.dtype.kind in "iu" and labels.tolist() == list(range(len(labels))):
        return [""] * len(labels)  # pandas numbers the columns that were given no headings
    return [_read_heading(label) for label in labels]


def _read_heading(label: Hashable) -> str:
    if isinstance(label, tuple):  # headings in several rows
        return text_of(" ".join(map(_read_heading, label)))
    text = "" if label is None else text_of(label)
    return "" if _NO_HEADING.fullmatch(text) else text


def _read_cells(values: "pd.Series | pd.Index") -> list[object]:
    pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
    return ["" if missing else _read_cell(value) for value, missing in pairs]


def _read_cell(value: object) -> object:
    if isinstance(value, str | int | datetime.date | datetime.time | datetime.timedelta):
        return value
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, np.timedelta64):  # NumPy counts it among the integers
        return value.astype("timedelta64[us]").item()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        # One empty cell makes floats of a whole column of codes, so 1.0 goes back to 1.
        return with_format(float(value), None)
    return str(value)
