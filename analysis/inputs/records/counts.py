"""Whether a column says how many items each row stands for."""

import numpy as np

from analysis.core.types import Array
from analysis.inputs.columns import Column
from analysis.inputs.records import numbers, words
from analysis.inputs.records.ages import Records
from analysis.inputs.records.headings import Heading, parse_heading
from analysis.inputs.records.layout import Layout

_SMALL = 25
"""Of rows that are not in classes of age, some stand for no more items than this."""


def find_count(layout: Layout, records: Records, decimal: str) -> Column | None:
    """A column whose heading says that it counts, where the cells bear that out."""
    for column in layout.unused:
        heading = parse_heading(column.heading)
        counting = (words.COUNT, words.NUMBER)
        if heading.is_harmless or heading.is_timed or not heading.has(*counting):
            continue
        if not heading.is_only(*counting, words.ITEMS, words.FILLER):
            continue
        if heading.has(words.FAILING):
            continue
        values = numbers.numbers_in(column, decimal)
        if values is None or np.isnan(values).any() or not numbers.are_whole(values):
            continue
        if heading.has(words.COUNT, words.ITEMS) or heading.text.endswith("state"):
            if values.min() < _SMALL or not numbers.are_levels(values):
                return column
        # "Number" alone may as well be a tag, so the rows must look like groups.
        elif may_count(values, records) and _are_grouped(records, values):
            return column
    return None


def says_count(heading: Heading) -> bool:
    return heading.has(words.COUNT, words.ITEMS)


def has_a_tag_in_each_row(layout: Layout) -> bool:
    """Then each row is one item. Numbered rows show nothing, since a table of counts has those."""
    for column in layout.unused:
        is_unique = len(column.cells) == len(column.codes)
        if is_unique and parse_heading(column.heading).has(words.IDENTITY):
            return column.texts[0] not in ("0", "1")
    return False


def may_count(values: Array, records: Records) -> bool:
    """Whether the cells alone allow a column to be a count that would change the fit."""
    if not numbers.are_whole(values) or np.isnan(values).all():
        return False
    values = np.nan_to_num(values, nan=1)
    if values.min() == values.max() or numbers.are_identifiers(values):
        return False
    if numbers.are_levels(values) or _share_repeated(records) > 0.25:
        return False
    if _are_in_classes(records):
        return True
    # No one lists an age for no items. And counts fall away from 1, where codes are evenly used.
    distinct, uses = np.unique(values, return_counts=True)
    are_codes = values.size >= 4 * distinct.size and distinct[-1] <= 12
    are_codes = are_codes and not (distinct[0] == 1 and uses[0] > 0.6 * values.size)
    return bool(0 < distinct[0] <= _SMALL and not are_codes)


def _share_repeated(records: Records) -> float:
    """Rows that are alike would have been counted together."""
    keys = records.lower + 1j * np.where(records.survived, -1, records.upper)
    return 1 - np.unique(keys).size / keys.size


def _are_in_classes(records: Records) -> bool:
    """Whether the ages are intervals, or a few steps of one size."""
    if ((records.lower < records.upper) & ~records.survived).any():
        return True
    steps = np.diff(np.unique(records.age), prepend=0)
    return steps.size > 2 and np.unique(steps.round(9)).size <= steps.size / 2


def _are_grouped(records: Records, values: Array) -> bool:
    survived = records.survived
    shares_an_age = np.isin(records.age[survived], records.age[~survived]).any()
    return bool(shares_an_age or np.mean(values == 1) > 0.25) or _are_in_classes(records)
