"""Whether a column gives each row a unit of its own."""

from dataclasses import replace

import numpy as np

from analysis.inputs.records import words
from analysis.inputs.records.doubts.unused import FEW_WORDS, Doubt, Unused, are_labels
from analysis.inputs.records.headings import unit_named


def unit_in_each_row(unused: Unused) -> Doubt | None:
    found, heading = unused.found - {""}, unused.heading
    is_about_more = heading.is_harmless and not heading.is_only(words.UNIT)
    if len(found) < 2 or unused.layout.kind == "dates" or is_about_more:
        return None
    named = {unit_named(word) for word in found}
    is_spelt_out = heading.has(words.UNIT) or any(len(word) > 1 for word in found)
    doubt = Doubt("seems to give the unit of each row's age", "put all ages in one unit")
    is_sure = None not in named or len(named) > 2 or heading.has(words.UNIT)
    if named != {None} and is_spelt_out and is_sure:
        return replace(doubt, likely=unused.unit is None) if len(named) > 1 else None
    if are_labels(found) or len(found) > FEW_WORDS or unused.values is not None:
        return None
    is_headed_so = heading.has(words.UNIT) and not heading.is_harmless
    return doubt if is_headed_so or _splits_ages_by_size(unused) else None


def _splits_ages_by_size(unused: Unused) -> bool:
    """Whether one word's ages all lie below another's, and far below, as days do beside hours."""
    groups = [unused.records.age[unused.codes == code] for code in np.unique(unused.codes)]
    groups.sort(key=np.median)
    small, large = groups[0], groups[-1]
    is_a_status = unused.layout.status_role is None and not unused.records.survived.any()
    if is_a_status or min(small.size, large.size) < 2:
        return False
    return bool(small.max() < large.min() and np.median(large) > 6 * np.median(small))
