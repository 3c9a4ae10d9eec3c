"""Whether a column that is not used holds the ages, or ages or dates that bound them."""

import numpy as np

from analysis.core.types import Array, Mask
from analysis.inputs import cells, dates, words
from analysis.inputs.headings import Heading, parse_heading
from analysis.inputs.records.unused import Suspicion, UnusedColumn
from analysis.inputs.units import DAYS

_BY_CHANCE = 0.1
"""Two columns are tied to each other if chance would order them so less often than this."""
_TRUNCATED = (
    "these records cannot be fitted as they are: add the items that had not failed by that age, "
    "as survivors"
)


def check_truncation(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a column whose heading speaks of truncation."""
    values, age = unused.values, unused.records.age
    if not unused.heading.has(words.TRUNCATION) or values is None:
        return None
    limits = values[np.isfinite(values) & (values > 0)]
    if not limits.size:
        return None
    if not (values[values > 0] < age[values > 0]).any():
        text = "seems to give an age after which no failure would be on record"
        likely = bool(limits.min() < 3 * age.max())
        return Suspicion("may-be-truncation", text, advice=_TRUNCATED, likely=likely)
    advice = "keep in it only the ages at which records began"
    return Suspicion("may-be-entry", "seems to give ages of truncation", ("entry",), advice)


def _comparable_ages(unused: UnusedColumn) -> tuple[Array, Array] | None:
    """Return the column's numbers and the records' ages, if they could be on one scale."""
    values, heading = unused.values, unused.heading
    is_something_else = heading.is_measured or heading.has(words.COUNT, words.ITEMS)
    if values is None or is_something_else or heading.role == "time":
        return None
    own_unit = heading.any_unit
    if own_unit and unused.unit and own_unit != unused.unit:
        return None
    filled = np.isfinite(values)
    values, age = values[filled], unused.records.age[filled]
    if not values.size or values.min() < 0 or values.max() == 0 or np.array_equal(values, age):
        return None
    if cells.are_whole(values) and cells.are_identifiers(values) and not heading.is_timed:
        return None
    return values, age


def check_earlier_age(unused: UnusedColumn) -> Suspicion | None:
    """Suspect the age at the last good inspection, or the age at which records began."""
    pair, heading, kind = _comparable_ages(unused), unused.heading, unused.layout.kind
    roles = ("last_good", "entry") if kind == "times" else ("entry",)
    vacant = [role for role in roles if unused.lacks(role)]
    if pair is None or not vacant or (pair[0] > pair[1]).any():
        return None
    values, age = pair
    is_tied = _chance_of_staying_below(values, age) < _BY_CHANCE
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
    return _suspect_earlier(vacant, "age") if is_possible else None


def _suspect_earlier(vacant: list[str], what: str) -> Suspicion:
    meanings = {"last_good": "the item was last seen good", "entry": "its records began"}
    text = f"may give the {what} at which " + ", or ".join(meanings[role] for role in vacant)
    return Suspicion("may-be-earlier-age", text, vacant)


def check_earlier_date(unused: UnusedColumn) -> Suspicion | None:
    """Suspect the date of the last good inspection, or the date on which records began."""
    records, layout, column = unused.records, unused.layout, unused.column
    holds = dates.holds_years if layout.years_alone else dates.holds_dates
    if records.installed is None or not holds(column):
        return None
    days = dates.days_in(column, layout.date_order, layout.years_alone)
    if days is None:
        return None
    filled = np.isfinite(days)
    age = ((days - records.installed) / DAYS[layout.options.date_unit])[filled]
    end = records.age[filled]
    if (age > end + 1e-6).any() or not ((age > 0) & (age < end - 1e-6)).any():
        return None
    is_one_date = np.unique(days[filled]).size == 1 and age.size > 1
    vacant = []
    if unused.lacks("last_good") and (age >= 0).all():
        vacant.append("last_good")
    if unused.lacks("entry") and (is_one_date or vacant or unused.heading.has(words.ENTRY)):
        vacant.append("entry")
    return _suspect_earlier(vacant, "date") if vacant else None


def check_later_age(unused: UnusedColumn) -> Suspicion | None:
    """Suspect the end of an interval, or an age after which no failure would have been seen."""
    pair, heading, records = _comparable_ages(unused), unused.heading, unused.records
    if pair is None or unused.layout.kind == "dates" or (pair[0] < pair[1]).any():
        return None
    assert unused.values is not None
    if np.isfinite(unused.values[records.survived]).any():
        return None
    values, age = pair
    is_tied = _chance_of_staying_below(age, values) < _BY_CHANCE
    is_a_near_limit = np.max(age / values) > (0.3 if heading.is_timed else 0.6)
    has_few_limits = 2 * np.unique(values).size <= values.size
    if not (is_tied or (is_a_near_limit and (has_few_limits or heading.is_timed))):
        return None
    text = "may give an age after which no failure would be on record"
    advice = f"{_TRUNCATED}. If it ends an interval, head the two bounds lower and upper"
    if unused.layout.kind != "times" or records.survived.any():
        return Suspicion("may-be-truncation", text, advice=advice)
    advice += ". Use it only if it lists other items, which survived"
    return Suspicion("may-be-truncation", text, ("survivor_time",), advice)


def check_survivor_ages(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a second list of ages, beside that of the failures."""
    pair, heading, records = _comparable_ages(unused), unused.heading, unused.records
    if pair is None or unused.layout.kind != "times" or records.survived.any():
        return None
    values = pair[0]
    is_named_so = heading.has(words.SURVIVING, words.CENSORING)
    is_alike = 1 / 3 < np.median(values) / np.median(records.age) < 5
    is_a_shorter_list = values.size < records.age.size
    ends_together = np.sum(values == values.max()) > 1 and not cells.are_levels(values)
    if is_named_so or (is_alike and (is_a_shorter_list or ends_together or heading.is_timed)):
        return Suspicion("may-be-survivors", "may list the ages of survivors", ("survivor_time",))
    return None


def check_reporting_limit(unused: UnusedColumn) -> Suspicion | None:
    """Suspect right truncation under a heading that seems harmless, on the cells' evidence."""
    heading = unused.heading
    if not heading.is_harmless or unused.records.survived.any():
        return None
    pair = _comparable_ages(unused)
    if pair is None or (pair[0] < pair[1]).any():
        return None
    # One harmless word does not vouch for a phrase, such as "Reported only if before".
    if not (heading.note and not heading.is_timed) and len(heading.text.split()) > 2:
        return check_later_age(unused)
    limits, age = pair
    share = age / np.maximum(limits, 1e-300)
    is_a_multiple = share.min() > 0.5  # of the age, as a cost may be
    if age.size < 8 or is_a_multiple:
        return None
    is_pressed_on = share.max() > 0.95 and np.ptp(limits) == 0
    is_tied = share.max() > 0.8 and _chance_of_staying_below(age, limits) < _BY_CHANCE**2
    return check_later_age(unused) if is_pressed_on or is_tied else None


def check_rival_age(unused: UnusedColumn) -> Suspicion | None:
    """Suspect a column that could be the age as well as the one that was taken for it."""
    layout, heading, values = unused.layout, unused.heading, unused.values
    chosen = layout.roles.get("time")
    if chosen is None or chosen in layout.named or values is None:
        return None
    if heading.is_measured or heading.has(words.COUNT, words.ITEMS, words.NUMBER):
        return None
    if not (values > 0).all() or dates.holds_years(unused.column):
        return None
    if np.unique(values).size < 5 or (cells.are_whole(values) and cells.are_identifiers(values)):
        return None
    age, survived = unused.records.age, unused.records.survived
    if np.array_equal(np.argsort(values, kind="stable"), np.argsort(age, kind="stable")):
        return None  # the same age in another unit, or a rank
    own = parse_heading(chosen.heading)
    names_a_life = heading.has(words.LIFE) and (heading.is_timed or heading.is_only(words.LIFE))
    is_headed_so = names_a_life and not own.has(words.LIFE, words.FAILING)
    ends_the_watch = _ends_the_watch(values, survived) and not _ends_the_watch(age, survived)
    # Years suit the age of a host machine. The life of its part varies more than most measures.
    is_spread = np.std(values) > 0.3 * np.mean(values)
    may_be_hosts = own.has(words.AGE) and own.any_unit == "years" and is_spread
    may_be_hosts = may_be_hosts and not own.has(words.LIFE, words.FAILING)
    if not (is_headed_so or ends_the_watch or may_be_hosts or _may_head_a_covariate(own)):
        return None
    return Suspicion("may-be-age", f"may be the age, in place of {chosen.name!r}", ("time",))


def _ends_the_watch(values: Array, survived: Mask) -> bool:
    """Whether the survivors have the greatest values, as they do when a test is stopped."""
    if min(survived.sum(), (~survived).sum()) < 3:
        return False
    return bool(values[survived].min() >= values[~survived].max())


def _may_head_a_covariate(heading: Heading) -> bool:
    """Whether a heading may name some time other than the life, as Conveyor age or Cure time."""
    if not heading.has(words.TIME) or heading.has(words.LIFE, words.FAILING):
        return False
    is_bare_age = heading.has(words.AGE) and heading.any_unit is None
    return is_bare_age or not heading.is_only(words.TIME, words.FILLER, *words.UNITS.values())


def _chance_of_staying_below(small: Array, large: Array) -> float:
    """Return the chance that each of ``small`` is at most its partner, if paired at random.

    When that is slight, the one column is tied to the other, and not merely of a smaller size.
    """
    taken = np.arange(small.size)
    allowed = large.size - np.searchsorted(np.sort(large), np.sort(small)[::-1])
    return float(np.prod(np.maximum(allowed - taken, 0) / (small.size - taken)))
