"""A workbook and its sheets, as the readers of xlsx, xls and ods all give them."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

MAX_COLUMNS = 1_000
EPOCH_1900 = datetime.datetime(1899, 12, 30)
EPOCH_1904 = datetime.datetime(1904, 1, 1)
"""The two days from which a spreadsheet may count its dates."""

NumberedRow = tuple[int, list[object]]
"""A row's number, from 1, and its cells. An empty cell is "", and none is at the end."""


class TooWideError(ValueError):
    def __init__(self) -> None:
        super().__init__(f"it has more than the limit of {MAX_COLUMNS:,} columns")


class Merged(NamedTuple):
    """Cells that show as one. Rows count from 1, columns from 0, and both ends are included."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Sheet:
    name: str
    hidden: bool
    rows: Callable[[], Iterator[NumberedRow]]
    """The rows that hold anything. They are read on demand, so other sheets cost little."""
    merged: Callable[[], list[Merged]]


@dataclass(frozen=True)
class Workbook:
    sheets: list[Sheet]
    epoch: datetime.datetime


def trim_row(row: list[object]) -> list[object]:
    """Drop the empty cells at the end of a row, in place, and return the row."""
    while row and row[-1] == "":
        row.pop()
    if len(row) > MAX_COLUMNS:
        raise TooWideError
    return row
