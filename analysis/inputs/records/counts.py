"""Whether a column says how many items each row stands for."""

import numpy as np

from analysis.core.types import Array
from analysis.inputs import cells, words
from analysis.inputs.columns import Column
from analysis.inputs.headings import parse_heading
from analysis.inputs.records.ages import Records
from analysis.inputs.records.layout import Layout
from analysis.inputs.records.unused import Suspicion, UnusedColumn

_SMALL = 25
"""Of rows that are not in classes of age, some stand for no more items than this."""


def find_count(layout: Layout, records: Records) -> Column | None:
    """Find a column whose heading says that it counts, where the cells bear that out."""
    for column in layout.unused:
        heading = parse_heading(column.heading)
        counting = (words.COUNT, words.NUMBER)
        if heading.is_harmless or heading.is_timed or not heading.has(*counting):
            continue
        if heading.has(words.FAILING) or not heading.is_only(*counting, words.ITEMS, words.FILLER):
            continue
        values = cells.numbers_in(column, layout.decimal)
        if values is None or np.isnan(values).any() or not cells.are_whole(values):
            continue
        if heading.has(words.COUNT, words.ITEMS) or heading.text.endswith("state"):
            if values.min() < _SMALL or not cells.are_levels(values):
                return column
        # "Number" alone may as well be a tag, so the rows must look like groups.
        elif _may_count(values, records) and _are_grouped(records, values):
            return column
    return None


def check_tally(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a column that counts the failures at each age, or the survivors."""
    values, heading, records = unused.values, unused.heading, unused.records
    if not heading.has(words.FAILING, words.SURVIVING) or values is None:
        return None
    if heading.is_timed or heading.has(words.CAUSE, words.KIND, words.LAST):
        return None
    if not cells.are_whole(values) or np.nanmax(values) < 2 or cells.are_identifiers(values):
        return None
    if np.nanmedian(values) > 0.3 * np.median(records.age) and np.isnan(values).any():
        return None  # more likely a second list of ages
    has_a_row_for_each_age = bool((np.diff(records.age) > 0).all())
    is_plain = heading.has(words.FAILURES, words.SURVIVING) and not unused.layout.status_role
    return Suspicion(
        "may-be-tally",
        "seems to count the failures or the survivors at each age",
        roles=("count",),
        advice="give the table the columns lower, upper and count, with rows of their own for the "
        "survivors. It can serve as the count only if it counts all of a row's items",
        likely=is_plain and has_a_row_for_each_age and not records.survived.any(),
    )


def check_missing_count(unused: UnusedColumn) -> Suspicion | None:
    """Suspect whole numbers that could be counts, where no column is the count."""
    values, heading = unused.values, unused.heading
    if values is None or not unused.lacks("count") or not cells.are_whole(values):
        return None
    if heading.has(words.COUNT, words.ITEMS) and not heading.is_measured:
        is_possible = np.unique(np.nan_to_num(values, nan=1)).size > 1
    else:
        is_coded = heading.has(words.CAUSE, words.KIND, words.STATUS, words.CENSORING)
        is_something_else = heading.is_timed or heading.is_measured or is_coded
        if is_something_else or _has_a_tag_in_each_row(unused.layout):
            return None
        is_possible = _may_count(values, unused.records)
    if not is_possible:
        return None
    return Suspicion("may-be-count", "may say how many items each row stands for", ("count",))


def _has_a_tag_in_each_row(layout: Layout) -> bool:
    """Whether each row is tagged as one item. Mere row numbers do not show that."""
    for column in layout.unused:
        is_unique = len(column.cells) == len(column.codes)
        if is_unique and parse_heading(column.heading).has(words.IDENTITY):
            return column.texts[0] not in ("0", "1")
    return False


def _may_count(values: Array, records: Records) -> bool:
    """Whether the cells alone allow a column to be a count that would change the fit."""
    if not cells.are_whole(values) or np.isnan(values).all():
        return False
    values = np.nan_to_num(values, nan=1)
    if values.min() == values.max() or cells.are_identifiers(values):
        return False
    if cells.are_levels(values) or _share_repeated(records) > 0.25:
        return False
    if _are_in_classes(records):
        return True
    # No one lists an age for no items. And counts fall away from 1, where codes are evenly used.
    distinct, uses = np.unique(values, return_counts=True)
    are_codes = values.size >= 4 * distinct.size and distinct[-1] <= 12
    are_codes = are_codes and not (distinct[0] == 1 and uses[0] > 0.6 * values.size)
    return bool(0 < distinct[0] <= _SMALL and not are_codes)


def _share_repeated(records: Records) -> float:
    """Return the share of rows that repeat another, which a table of counts would not have."""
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
