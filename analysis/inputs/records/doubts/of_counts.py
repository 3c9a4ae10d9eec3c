"""Whether a column says how many items a row stands for."""

import numpy as np

from analysis.inputs.records import counts, numbers, words
from analysis.inputs.records.doubts.unused import Doubt, Unused


def tally(unused: Unused) -> Doubt | None:
    """A column that counts the failures at each age, or the survivors."""
    values, heading, records = unused.values, unused.heading, unused.records
    if not heading.has(words.FAILING, words.SURVIVING) or values is None:
        return None
    if (
        heading.is_timed
        or heading.has(words.CAUSE, words.KIND, words.LAST)
        or not numbers.are_whole(values)
    ):
        return None
    if np.nanmax(values) < 2 or numbers.are_identifiers(values):
        return None
    if np.nanmedian(values) > 0.3 * np.median(records.age) and np.isnan(values).any():
        return None  # more likely a second list of ages
    has_a_row_for_each_age = bool((np.diff(records.age) > 0).all())
    is_plain = heading.has(words.FAILURES, words.SURVIVING) and not unused.layout.status_role
    return Doubt(
        "seems to count the failures or the survivors at each age",
        "give the table the columns lower, upper and count, with rows of their own for the "
        f"survivors; or, where it counts all of a row's items, {unused.as_role('count')}",
        likely=is_plain and has_a_row_for_each_age and not records.survived.any(),
    )


def missing_count(unused: Unused) -> Doubt | None:
    values, heading = unused.values, unused.heading
    if values is None or not unused.lacks("count") or not numbers.are_whole(values):
        return None
    if counts.says_count(heading) and not heading.is_measured:
        is_possible = np.unique(np.nan_to_num(values, nan=1)).size > 1
    else:
        is_coded = heading.has(words.CAUSE, words.KIND, words.STATUS, words.CENSORING)
        is_something_else = heading.is_timed or heading.is_measured or is_coded
        if is_something_else or counts.has_a_tag_in_each_row(unused.layout):
            return None
        is_possible = counts.may_count(values, unused.records)
    if not is_possible:
        return None
    return Doubt("may say how many items each row stands for", unused.as_role("count"))
