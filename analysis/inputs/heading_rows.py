"""Which row of a table holds its headings. Titles and notes may stand above it."""

import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import NamedTuple

from analysis.inputs.columns import text_of
from analysis.inputs.workbooks.values import value_of

TOP = 60
"""How many rows down the headings may be."""
_NUMBER_OR_DATE = re.compile(r"[-+.]?\d[^a-df-z]*|\d\d?[- ][a-z]{3}[- ]\d+")


class Familiar(IntEnum):
    """How well the caller knows a heading."""

    NO = 0
    LIKELY = 1
    YES = 2


Known = Callable[[str], Familiar]


class HeadingRow(NamedTuple):
    position: int
    """Among the rows given; -1 if the table has no headings."""
    known: int
    likely: int


def is_numeric(cell: object) -> bool:
    return bool(_NUMBER_OR_DATE.fullmatch(text_of(value_of(cell)).lower()))


def find_headings(rows: Sequence[Sequence[object]], known: Known) -> HeadingRow:
    """The row with the most known headings, or else the last row of words above the numbers."""
    candidates = [_scored(rows, position, known) for position in range(min(len(rows), TOP))]
    widths = [sum(bool(text_of(cell)) for cell in row) for row in rows[:TOP]]
    if not candidates:
        return HeadingRow(-1, 0, 0)
    best = max(candidates, key=lambda row: row.known)
    if best.known == 1 and widths[best.position] == 1:  # perhaps a title, such as "Life"
        for row in candidates[best.position + 1 : best.position + 4]:
            if widths[row.position] > 1 and (row.known or row.likely > 1):
                return row
    if best.known:
        return best
    best = max(candidates, key=lambda row: row.likely)
    if best.likely > 1:
        return best
    for position, cells in enumerate(rows[:TOP]):
        if any(map(is_numeric, cells)):
            return candidates[position - 1] if position else HeadingRow(-1, 0, 0)
    return HeadingRow(-1, 0, 0)


def _scored(rows: Sequence[Sequence[object]], position: int, known: Known) -> HeadingRow:
    row = rows[position]
    familiar = [known(text_of(cell)) for cell in row]
    if not any(map(is_numeric, row)):
        return HeadingRow(position, familiar.count(Familiar.YES), familiar.count(Familiar.LIKELY))
    # In a record such as "410, Failed" the known word is a status, with no number under it.
    below = rows[position + 1] if position + 1 < len(rows) else []
    pairs = zip(familiar, below, strict=False)
    if any(word == Familiar.YES and is_numeric(cell) for word, cell in pairs):
        return HeadingRow(position, familiar.count(Familiar.YES), 0)
    return HeadingRow(position, 0, 0)
