"""The candidates of an asset that may have any interval. Each is rounded as a plan prints it."""

import math
from dataclasses import replace

import numpy as np

from analysis.core.types import Array
from analysis.planning.crew.candidates import (
    AssetKind,
    Findings,
    Table,
    add_price,
    tabulate_within_limits,
)
from analysis.planning.crew.hours import charge_for_hours
from analysis.planning.rounding import round_keeping, rounded

_DIGITS = 4
_SURVEY_STEP = 1.25
_MAX_SURVEYED = 30
_NEIGHBOURS = np.exp([-0.09, -0.03, -0.01, 0, 0.01, 0.03, 0.09])
"""The multiples of a best interval, and of its count, that may be best at a nearby price."""
_ZOOM_STEPS = np.arange(-3, 4)
_RIVALS, _RIVAL_STEP = 3, 0.006
"""So many policies on each side of a chosen one, which may have other counts, get a finer grid."""


def survey(kind: AssetKind) -> Findings:
    """Tabulate a coarse grid of policies, from about the advised one to doing no maintenance."""
    life, advised = kind.case.system.life.mean(), kind.advised.first_inspection
    shortest = {0: life / 1e5, math.inf: life / 20}.get(advised, advised / _SURVEY_STEP**2)
    longest = max(3 * life, shortest * _SURVEY_STEP**4)
    count = min(math.ceil(math.log(longest / shortest, _SURVEY_STEP)), _MAX_SURVEYED)
    intervals = _round_for_print(np.geomspace(shortest, longest, count))
    grid = tabulate_within_limits(kind, intervals, kind.list_counts(shortest))
    tables = [kind.record(kind.advised), kind.record_no_maintenance(), grid]
    return Findings(kind.keep_efficient(tables), None)


def search_at_price(kind: AssetKind, known: Table, price: float) -> Findings:
    """Find the best policy when each hour costs ``price``, and tabulate it with its neighbours."""
    case, positives = kind.case, kind.advised.settings.get("positives", 1)
    try:
        priced = charge_for_hours(case.system, kind.hours, price, positives)
        best = replace(case, system=priced).optimize()
        result = rounded(case.system, case.system.evaluate(**best.policy), case.target)
    except (ValueError, ArithmeticError):
        return Findings(known, None)

    count = best.settings.get("replace_after", math.inf)
    # An interval that a target has rounded may need more digits, and is kept as it is.
    tables = [kind.record(result)] if case.target or not best.has_interval else []
    if best.has_interval:
        counts = np.array([count], dtype=float)
        if kind.held_count is None and count < math.inf:
            counts = np.union1d(np.round(count * _NEIGHBOURS), [max(count - 1, 1), count + 1])
        intervals = _round_for_print(best.first_inspection * _NEIGHBOURS)
        tables.append(tabulate_within_limits(kind, intervals, counts))
    return Findings(kind.keep_efficient([known, *tables]), priced.loss(best))


def fill_in(kind: AssetKind, known: Table, price: float, allowance: float, points: int) -> Findings:
    """Tabulate more intervals, wherever the priced cost is within ``allowance`` of the least."""
    priced = add_price(known, price)
    close = known["interval"][priced <= priced.min() + allowance]
    ordinary = known["interval"][(known["interval"] > 0) & (known["interval"] < math.inf)]
    if not ordinary.size:
        return Findings(known, None)
    close = close.clip(ordinary.min(), ordinary.max())
    shortest, longest = close.min() / _SURVEY_STEP, close.max() * _SURVEY_STEP
    intervals = _round_for_print(np.geomspace(shortest, longest, points))
    counts = np.union1d(kind.list_counts(shortest), known["count"])
    grid = tabulate_within_limits(kind, intervals, counts)
    return Findings(kind.keep_efficient([known, grid]), None)


def fill_in_about(kind: AssetKind, known: Table, place: int) -> Findings:
    """Tabulate more intervals about the known policies that take about the hours of one of them."""
    rivals = known[max(place - _RIVALS, 0) : place + _RIVALS + 1]
    rivals = rivals[(rivals["interval"] > 0) & (rivals["interval"] < math.inf)]
    tables = [zoom(kind, rival, _RIVAL_STEP) for rival in rivals[:, None]]
    return Findings(kind.keep_efficient([known, *tables]), None)


def zoom(kind: AssetKind, centre: Table, step: float) -> Table:
    """Tabulate the intervals a few steps in log time about one policy, at that policy's count."""
    [interval], [count] = centre["interval"], centre["count"]
    intervals = np.setdiff1d(_round_for_print(interval * np.exp(step * _ZOOM_STEPS)), interval)
    if not intervals.size:
        return centre
    return kind.keep_efficient([centre, tabulate_within_limits(kind, intervals, [count])])


def _round_for_print(intervals: Array) -> Array:
    return np.unique([round_keeping(each, _DIGITS, math.isfinite) for each in intervals.tolist()])
