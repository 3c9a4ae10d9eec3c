"""Whether a column that is not used shows that unlike items are being fitted as one."""

from typing import NamedTuple

import numpy as np

from analysis.core.notices import Fix, Name, Notice
from analysis.core.types import Array, Indices
from analysis.fitting.data import LifeData
from analysis.fitting.groups import describe_p_value, find_p_value, fit_each_group
from analysis.inputs import cells, dates, words
from analysis.inputs.columns import Column
from analysis.inputs.headings import parse_heading
from analysis.inputs.life_groups import select_records
from analysis.inputs.life_tables import Reading
from analysis.inputs.options import IGNORE, describe_fix
from analysis.inputs.records.labels import UNNAMED, read_labels, split_positions

_LEVEL = 0.001
_MOST_COLUMNS = 10
_MOST_GROUPS = 30
"""Past this many groups, the smallest are tested as one, which bounds the time."""
_MOST_LABELS = 5000
_ITEMS_PER_LABEL = 3
"""With fewer items to a label, a column identifies items, and does not group them."""
_ENOUGH_FOR_A_SHAPE = 10
"""Unless every group has this many failures, the test gives them all one shape."""


class _Split(NamedTuple):
    """What the test of one column's groups found."""

    column: Column
    p_value: float
    shortest: str
    longest: str


def check_pooling(reading: Reading) -> tuple[Notice, ...]:
    """Return a warning if a column of labels that is not used splits the records with p < 0.001."""
    columns = [column for column in reading.layout.unused if _may_hold_labels(column, reading)]
    columns.sort(key=lambda column: len(column.cells))
    tested = filter(None, (_test_column(column, reading) for column in columns[:_MOST_COLUMNS]))
    splits = [split for split in tested if split.p_value < _LEVEL]
    if not splits:
        return ()
    splits.sort(key=lambda split: split.p_value)
    column, p_value, shortest, longest = splits[0]
    ignore = column.fix(IGNORE, f"Ignore “{column.name}”, and fit all the items as one")
    fits = [Fix(f"Fit by “{each.column.name}”", "by", each.column.name) for each in splits[:3]]
    problem = (
        f"{column.table.name}: {column.label} is not used, but its groups have unlike lives "
        f"({describe_p_value(p_value)}), from {shortest} to {longest}. One fit to unlike items "
        "hides wear. To fit each group on its own, set "
    )
    return (
        Notice(
            "unlike-groups",
            (problem, Name("by"), f" to {column.name!r}."),
            field="by",
            column=column.name,
            remedy=f"That is --by on the command line. To pool them, set columns to "
            f"{describe_fix(ignore)}.",
            fixes=(*fits, ignore),
        ),
    )


def _may_hold_labels(column: Column, reading: Reading) -> bool:
    """Rule out ids, measurements, dates, and what the heading calls an age or an outcome."""
    if not 2 <= len(column.cells) <= min(reading.data.items / _ITEMS_PER_LABEL, _MOST_LABELS):
        return False
    heading = parse_heading(column.heading)
    is_outcome = heading.names_failure_modes or heading.has(words.FAILING, words.CENSORING)
    if is_outcome or heading.is_timed or dates.holds_dates(column) or dates.holds_years(column):
        return False
    values = cells.numbers_in(column)
    return values is None or cells.are_whole(values) or len(column.cells) <= _MOST_GROUPS


def _test_column(column: Column, reading: Reading) -> _Split | None:
    """Test a Weibull for each label against one for all, unless the labels restate the records."""
    groups = _split_records(column, reading)
    if len(groups) < 2 or _restates_status(groups, reading.data):
        return None
    # Two sites may well be far apart, but labels of an unknown kind may only say young and old.
    are_two_kinds = len(groups) == 2 and parse_heading(column.heading).is_harmless
    if not are_two_kinds and _are_age_bands(groups):
        return None
    shares_shape = min(data.failures for data in groups.values()) < _ENOUGH_FOR_A_SHAPE
    found = fit_each_group(groups, shared_shape=shares_shape)
    if found.pooled is None or len(found.fits) < 2:
        return None
    # The chi-squared rule is too keen with many small groups. This is about Bartlett's correction.
    extra = (len(found.fits) - 1) * (1 if shares_shape else 2)
    gain = found.log_likelihood - found.pooled.log_likelihood
    correction = 1 - (extra + 3) / (2 * found.pooled.data.failures)
    p_value = find_p_value(correction * gain, extra)
    ranked = sorted(found.fits.items(), key=lambda pair: pair[1].params["scale"])
    shortest, longest = (f"{fit.lifetime:.4g} for {name}" for name, fit in (ranked[0], ranked[-1]))
    return _Split(column, p_value, shortest, longest)


def _split_records(column: Column, reading: Reading) -> dict[str, LifeData]:
    """Return the records of each label that has a failure, under the words for that label."""
    labels, data = read_labels(column, reading.layout), reading.data
    of_record = labels.groups[reading.positions]
    items = np.bincount(of_record, data.count, len(labels.names))
    by_label = split_positions(of_record, len(labels.names))
    largest_first = [
        (labels.names[label], by_label[label])
        for label in np.argsort(-items, kind="stable").tolist()
        if labels.names[label].lower() not in (UNNAMED, *cells.BLANK)
    ]
    records: dict[str, Indices] = {repr(name): at for name, at in largest_first[:_MOST_GROUPS]}
    if rest := largest_first[_MOST_GROUPS:]:
        records["the smallest groups"] = np.concatenate([at for _, at in rest])
    failures = data.count * (data.upper < np.inf)
    return {name: select_records(data, at) for name, at in records.items() if failures[at].any()}


def _restates_status(groups: dict[str, LifeData], whole: LifeData) -> bool:
    """Whether the labels that failures have are hardly ever a survivor's, as with a repair made."""
    return sum(data.survivors for data in groups.values()) < 0.1 * whole.survivors


def _are_age_bands(groups: dict[str, LifeData]) -> bool:
    """Whether the labels cut one run of ages into pieces, with no overlap and no wide gap."""
    quartiles = np.array(sorted(_find_quartiles(data).tolist() for data in groups.values()))
    least, lower, _, upper, most = quartiles.T
    if (most[:-1] > least[1:]).any():
        return False
    spread, gaps = upper - lower, lower[1:] - upper[:-1]
    is_narrow = gaps < 1.5 * (spread[1:] + spread[:-1])
    return bool(len(groups) > 3 or is_narrow.all() or not spread.all())


def _find_quartiles(data: LifeData) -> Array:
    """Return the least, the three quartiles and the greatest of the log ages at failure."""
    return np.quantile(np.log(data.upper[data.upper < np.inf]), np.linspace(0, 1, 5))
