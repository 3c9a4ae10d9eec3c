"""Whether a column holds ages or dates that bound the records."""

import numpy as np

from analysis.core.types import Array
from analysis.inputs import dates
from analysis.inputs.records import counts, numbers, words
from analysis.inputs.records.doubts.unused import Doubt, Unused
from analysis.inputs.units import DAYS

_BY_CHANCE = 0.1
"""Two columns are tied to each other if chance would order them so less often than this."""
_TRUNCATED = (
    "these records cannot be fitted as they are: add the items that had not failed by that age, "
    "as survivors"
)


def truncation(unused: Unused) -> Doubt | None:
    values, age = unused.values, unused.records.age
    if not unused.heading.has(words.TRUNCATION) or values is None:
        return None
    limits = values[np.isfinite(values) & (values > 0)]
    if not limits.size:
        return None
    if not (values[values > 0] < age[values > 0]).any():
        suspicion = "seems to give an age after which no failure would be on record"
        return Doubt(suspicion, _TRUNCATED, likely=bool(limits.min() < 3 * age.max()))
    remedy = f"keep only the ages at which records began, and {unused.as_role('entry')}"
    return Doubt("seems to give ages of truncation", remedy)


def _comparable_ages(unused: Unused) -> tuple[Array, Array] | None:
    """The column's numbers and the records' ages, if they could be on one scale."""
    values, heading = unused.values, unused.heading
    if (
        values is None
        or counts.says_count(heading)
        or heading.is_measured
        or heading.role == "time"
    ):
        return None
    own_unit = heading.any_unit
    if own_unit and unused.unit and own_unit != unused.unit:
        return None
    filled = np.isfinite(values)
    values, age = values[filled], unused.records.age[filled]
    if not values.size or values.min() < 0 or values.max() == 0 or np.array_equal(values, age):
        return None
    if numbers.are_whole(values) and numbers.are_identifiers(values) and not heading.is_timed:
        return None
    return values, age


def earlier_age(unused: Unused) -> Doubt | None:
    """The last good inspection, or the age at which records began."""
    pair, heading, kind = _comparable_ages(unused), unused.heading, unused.layout.kind
    roles = ("last_good", "entry") if kind == "times" else ("entry",)
    vacant = [role for role in roles if unused.lacks(role)]
    if pair is None or not vacant or (pair[0] > pair[1]).any():
        return None
    values, age = pair
    is_tied = numbers.chance_of_staying_below(values, age) < _BY_CHANCE
    nearness = float(np.max(values / np.maximum(age, 1e-300)))
    if heading.has(words.ENTRY, words.LAST, words.INSPECTION, words.START, words.LOWER):
        is_possible = is_tied or nearness > 0.05
    elif kind == "dates":
        is_possible = False
    elif heading.is_timed:
        is_possible = is_tied or nearness > 0.3
    else:
        has_zeros = values.min() == 0 or values.size < unused.records.age.size
        is_of_a_size = nearness > 0.3 and values.max() > max(0.1 * np.median(age), 1)
        is_possible = is_tied or (has_zeros and is_of_a_size)
    return _earlier_doubt(unused, vacant, "age") if is_possible else None


def _earlier_doubt(unused: Unused, vacant: list[str], what: str) -> Doubt:
    meanings = {"last_good": "the item was last seen good", "entry": "its records began"}
    suspicion = f"may give the {what} at which " + ", or ".join(meanings[role] for role in vacant)
    options = " or ".join(f"'{role}={unused.column.name}'" for role in vacant)
    return Doubt(suspicion, f"set columns to {options}")


def earlier_date(unused: Unused) -> Doubt | None:
    records, spelling, column = unused.records, unused.spelling, unused.column
    holds = dates.holds_years if spelling.years_alone else dates.holds_dates
    if records.installed is None or not holds(column):
        return None
    try:
        order = spelling.date_order or dates.date_order([column])
        days = dates.dates(column, order, spelling.years_alone)
    except ValueError:
        return None
    filled = np.isfinite(days)
    age = ((days - records.installed) / DAYS[spelling.date_unit])[filled]
    end = records.age[filled]
    if (age > end + 1e-6).any() or not ((age > 0) & (age < end - 1e-6)).any():
        return None
    is_one_date = np.unique(days[filled]).size == 1 and age.size > 1
    vacant = []
    if unused.lacks("last_good") and (age >= 0).all():
        vacant.append("last_good")
    if unused.lacks("entry") and (is_one_date or vacant or unused.heading.has(words.ENTRY)):
        vacant.append("entry")
    return _earlier_doubt(unused, vacant, "date") if vacant else None


def later_age(unused: Unused) -> Doubt | None:
    """The end of an interval, or an age after which no failure would have been seen."""
    pair, heading, records = _comparable_ages(unused), unused.heading, unused.records
    if pair is None or unused.layout.kind == "dates" or (pair[0] < pair[1]).any():
        return None
    assert unused.values is not None
    if np.isfinite(unused.values[records.survived]).any():
        return None
    values, age = pair
    is_tied = numbers.chance_of_staying_below(age, values) < _BY_CHANCE
    is_a_near_limit = np.max(age / values) > (0.3 if heading.is_timed else 0.6)
    has_few_limits = 2 * np.unique(values).size <= values.size
    if not (is_tied or (is_a_near_limit and (has_few_limits or heading.is_timed))):
        return None
    remedy = f"{_TRUNCATED}. If it ends an interval, name the two bounds with columns"
    if unused.layout.kind == "times" and not records.survived.any():
        remedy += f". If it lists survivors, {unused.as_role('survivor_time')}"
    return Doubt("may give an age after which no failure would be on record", remedy)


def survivors_ages(unused: Unused) -> Doubt | None:
    """A second list of ages, beside that of the failures."""
    pair, heading, records = _comparable_ages(unused), unused.heading, unused.records
    if pair is None or unused.layout.kind != "times" or records.survived.any():
        return None
    values = pair[0]
    is_named_so = heading.has(words.SURVIVING, words.CENSORING)
    is_alike = 1 / 3 < np.median(values) / np.median(records.age) < 5
    is_a_shorter_list = values.size < records.age.size
    ends_together = np.sum(values == values.max()) > 1 and not numbers.are_levels(values)
    if is_named_so or (is_alike and (is_a_shorter_list or ends_together or heading.is_timed)):
        return Doubt("may list the ages of survivors", unused.as_role("survivor_time"))
    return None
