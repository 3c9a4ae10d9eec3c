"""Whether a column whose values repeat names the assets of a history, or only groups of items.

A lot, a site and a rig repeat too. What tells a history is how each group's ages and statuses lie,
and the evidence for that is weighed as a log-likelihood ratio. The heading only sets how much of
it is needed.
"""

import math
from itertools import combinations

import numpy as np
from scipy.special import gammaln

from analysis.core.notices import Notice
from analysis.core.types import Array, Mask
from analysis.inputs import dates, words
from analysis.inputs.columns import Column
from analysis.inputs.headings import parse_heading
from analysis.inputs.options import IGNORE, describe_fix, format_pairs
from analysis.inputs.records.ages import Records
from analysis.inputs.records.histories import (
    READINGS,
    Sequences,
    are_readings,
    arrange,
    number_assets,
)
from analysis.inputs.records.layout import Layout

_MOST_ROWS = 3_000
"""A longer table is judged by as many whole groups as have this many rows."""
_MOST_COLUMNS = 20
_MOST_PAIRED = 4
_NEEDED = {"asset": 2.0, "unknown": 3.5, "group": 8.0}
"""The evidence that a warning needs, by what the heading names."""
_ONE_METER = (
    "rises like one asset's meter, but each row is read as an item of its own. To take the "
    "differences as the lives, add a column that names the asset, and give it the role asset."
)
_SHAPES = np.geomspace(0.4, 12, 25)[:, None]


def suspect_history(layout: Layout, records: Records) -> tuple[list[Column], list[Notice]]:
    """Return the columns that seem to name assets with several rows each, and a warning of it."""
    is_grouped = "count" in layout.roles and len(layout.roles["count"].cells) > 1
    if layout.assets or is_grouped or "survivor_time" in layout.roles:
        return [], []
    repeating = [column for column in layout.unused if _may_name_assets(column)]
    repeating.sort(key=lambda column: _NEEDED[_classify_heading(column)])
    candidates = [[column] for column in repeating[:_MOST_COLUMNS]]
    candidates += map(list, combinations(repeating[:_MOST_PAIRED], 2))
    for columns in candidates:
        kind = _classify_heading(columns[0])
        if len(columns) > 1 and kind == "group":
            continue
        asset = number_assets(columns, records)
        sample = np.flatnonzero(np.cumsum(np.bincount(asset))[asset] <= _MOST_ROWS)
        age, failed = records.age[sample], ~records.survived[sample]
        if sample.size < 4 or not np.isfinite(age).all():
            continue
        rows = arrange(asset[sample], age, failed, failed & ~failed.all())
        has_readings = are_readings(layout, records, sample[rows.order], rows.first)
        if "entry" in layout.roles and not failed[rows.order][~rows.last].any():
            continue  # each row is one span of a life, and the spans are fitted rightly as they are
        # A pair of columns is one of several tries, so it must show more.
        needed = _NEEDED[kind] + (3 if len(columns) > 1 else 0)
        if _weigh_history(rows, age, failed, kind, has_readings) > needed:
            return columns, [_ask_if_history(columns, has_readings)]
    return [], _suspect_one_asset(layout, records)


def _may_name_assets(column: Column) -> bool:
    is_a_time = parse_heading(column.heading).any_unit or dates.holds_dates(column)
    return len(column.cells) < len(column.codes) and not is_a_time


def _suspect_one_asset(layout: Layout, records: Records) -> list[Notice]:
    """Warn if the rows seem to follow one asset, which no column names."""
    column, age = layout.roles.get("time"), records.age
    gaps = np.diff(age, prepend=0)
    if column is None or column in layout.named or age.size < 6 or not np.isfinite(age).all():
        return []
    if not (gaps[1:] > 0).all() or records.survived[:-1].any():
        return []
    order = np.arange(age.size)
    if np.allclose(gaps[1:], gaps[1]) and are_readings(layout, records, order, order == 0):
        code, problem = "readings", f"rises in equal steps beside a value that drifts, {READINGS}"
    elif parse_heading(column.heading).has(words.METER) and _weigh_regularity(gaps[1:]) > 1.5:
        code, problem = "may-be-history", _ONE_METER
    else:
        return []
    fix = column.fix("time", "Each row is an item of its own")
    remedy = f"If each row is an item of its own, set columns to {describe_fix(fix)}."
    return [column.notice(code, problem, remedy=remedy, fixes=[fix])]


def _classify_heading(column: Column) -> str:
    heading = parse_heading(column.heading)
    return "asset" if heading.names_an_asset else "group" if heading.is_harmless else "unknown"


def _weigh_history(rows: Sequences, age: Array, failed: Mask, kind: str, readings: bool) -> float:
    """Return the evidence that the rows are a history, and not each a life."""
    is_file_sorted = bool((np.diff(age) >= 0).all() or (np.diff(age) <= 0).all())
    age, failed = age[rows.order], failed[rows.order]
    follows = ~rows.first
    gaps = np.where(follows, age - np.roll(age, 1), age)
    if follows.sum() < 2:
        return 0.0
    if rows.restarts:
        # Among separate lives, the row after a survivor would be older only half the time.
        is_possible = rows.share_falling > 0.7 and (gaps[follows] > 0).all()
        return follows.sum() * math.log(2) - 3 if is_possible else 0.0
    is_tied = follows & (gaps == 0) & (failed == np.roll(failed, 1))
    if is_tied.sum() > 0.1 * follows.sum() and not (readings and kind == "asset"):
        return 0.0

    from_failures, from_survivors = (_weigh_ends(rows, age, each) for each in (failed, ~failed))
    from_ends = max(from_failures, from_survivors)
    # The reading that closes a meter ends no whole life, so its gap says little.
    is_whole = (gaps > 0) & (failed | (from_survivors <= from_failures))
    orderings = float(gammaln(np.bincount(rows.meter[is_whole]) + 1).sum())
    from_gaps = _weibull_log_likelihood(gaps[is_whole]) - _weibull_log_likelihood(age[is_whole])
    from_gaps -= orderings
    if kind == "group":
        shares_ages = readings and 2 * np.unique(age).size <= age.size
        return from_ends + from_gaps if shares_ages or from_ends > 1 else 0.0
    if rows.first.sum() < (2 if kind == "asset" else 3):
        return from_gaps - 5  # a group or two may be regular by chance
    # A meter that ran before the records began has a first gap that is no life.
    from_gaps = max(from_gaps, _weigh_regularity(gaps[is_whole & follows]) - 5)
    if not rows.is_in_file_order:
        return from_ends + from_gaps - 3
    # People often sort lives by age within a group, so rising ages say much only of an asset.
    from_order = 0.0 if is_file_sorted else orderings
    if kind == "asset" and not is_file_sorted:
        return from_ends + max(from_gaps, from_order)
    return from_ends + from_gaps + min(from_order, 2.5)


def _weigh_ends(rows: Sequences, age: Array, marked: Mask) -> float:
    """Return the evidence in each marked row's being its group's only one, and its oldest.

    A meter ends with the one survivor of its asset, and inspections with its one failure.
    """
    if not marked.any() or not rows.last[marked].all():
        return 0.0
    sizes = np.bincount(rows.meter)
    earlier = np.arange(marked.sum())
    apart = (age.size - earlier * sizes.mean()) / (age.size - earlier)
    others = np.sort(age[~marked])
    younger = np.searchsorted(others, age[marked], side="right") / others.size
    oldest = np.maximum(younger, 1 / age.size) ** (sizes[rows.meter[marked]] - 1)
    return float(-np.log(apart).sum() - np.log(np.maximum(oldest, 1e-300)).sum())


def _weigh_regularity(gaps: Array) -> float:
    """Return the evidence that gaps are lives that wear out. Those of sorted lives are random."""
    if np.unique(gaps).size <= gaps.size / 2:  # rounding makes any gaps regular
        return 0.0
    as_random = _weibull_log_likelihood(gaps, np.ones((1, 1)))
    return _weibull_log_likelihood(gaps, _SHAPES[_SHAPES[:, 0] > 1]) - as_random


def _weibull_log_likelihood(times: Array, shapes: Array = _SHAPES) -> float:
    """Return the greatest log-likelihood of some times under a Weibull, over a grid of shapes."""
    if not times.size:
        return 0.0
    logs = np.log(times / times.max())
    mean_powers = np.exp(shapes * logs).mean(axis=1, keepdims=True)
    each = np.log(shapes / mean_powers / times.max()) + (shapes - 1) * logs.mean() - 1
    return float(times.size * each.max())


def _ask_if_history(columns: list[Column], has_readings: bool) -> Notice:
    column = columns[0]
    others = "".join(f", with {other.name!r}," for other in columns[1:])
    problem = f"repeats{others} as if an asset had several rows, "
    ignore = column.fix(IGNORE, "Each row is an item of its own")
    remedy = f"If each row is an item of its own, set columns to {describe_fix(ignore)}."
    if has_readings:
        return column.notice("readings", problem + READINGS, remedy=remedy, fixes=[ignore])
    problem += "but each row is read as an item of its own, which makes the lives wrong."
    pairs = format_pairs(("asset", each.name) for each in columns)
    remedy = f"To join each asset's rows into lives, set columns to {pairs!r}. {remedy}"
    fixes = [each.fix("asset", f"“{each.name}” names the asset: join its rows") for each in columns]
    return column.notice("may-be-history", problem, remedy=remedy, fixes=[*fixes, ignore])
