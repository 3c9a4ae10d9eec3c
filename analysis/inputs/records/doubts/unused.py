"""A column that is not used, and what may be suspected of it."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.types import Array, Mask
from analysis.inputs import dates
from analysis.inputs.columns import Column
from analysis.inputs.records import numbers, statuses, words
from analysis.inputs.records.ages import Records, Spelling
from analysis.inputs.records.headings import Heading, parse_heading
from analysis.inputs.records.layout import Layout

FEW_WORDS = 4
"""A status that says no more than failed, left, interval and right has this many."""


@dataclass(frozen=True)
class Doubt:
    suspicion: str
    """What the column may be. It follows the column's name in a sentence."""
    remedy: str
    """What to do if it is."""
    likely: bool = False
    """Whether the table is refused for it, and not just warned of."""


@dataclass(frozen=True)
class Unused:
    """A column, beside the records that were made without it."""

    column: Column
    layout: Layout
    records: Records
    spelling: Spelling
    unit: str | None

    @cached_property
    def heading(self) -> Heading:
        return parse_heading(self.column.heading)

    @cached_property
    def found(self) -> set[str]:
        return statuses.distinct_words(self.column)

    @cached_property
    def values(self) -> Array | None:
        """Its number for each record, if it holds numbers."""
        if dates.holds_dates(self.column):
            return None
        found = numbers.numbers_in(self.column, self.spelling.decimal)
        return None if found is None else found[self.records.positions]

    @property
    def codes(self) -> np.ndarray:
        return self.column.codes[self.records.positions]

    def rows_with(self, pattern: words.Words) -> Mask:
        """The records whose cell has one of these words."""
        cells = self.column.cells[: 10 * statuses.MOST_WORDS]
        hits = [c for c, cell in enumerate(cells) if pattern.search(statuses.word_of(cell))]
        return np.isin(self.codes, hits)

    def lacks(self, *roles: str) -> bool:
        return not self.layout.roles.keys() & roles

    def as_role(self, role: str) -> str:
        return f"set columns to '{role}={self.column.name}'"


def are_labels(found: set[str]) -> bool:
    """Whether words are numbered or lettered in a series, as V1 and V2, or A, B and C."""
    if "" in found:
        return False
    if all(re.search(r"\d", word) for word in found):
        return True
    stems, letters = zip(*(word.rpartition(" ")[::2] for word in sorted(found)), strict=True)
    series = "".join(letters)
    is_lettered = "abcdefghijklmnop".startswith(series) or series in ("xy", "xyz", "iii", "iiiiii")
    return len(set(stems)) == 1 and is_lettered
