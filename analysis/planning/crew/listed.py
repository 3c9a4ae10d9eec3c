"""The candidates of an asset whose interval comes from a list.

Its policies lie on a few lines: the counts at each listed interval, and the ages for replacement
alone. A line is sampled on a ladder, and each gap that may hide a wanted policy is then filled in.
"""

import math

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Mask
from analysis.models.delay_time import DelayTimeSystem
from analysis.numerics.search import TIE, log_grid
from analysis.planning.crew.candidates import (
    AssetKind,
    Findings,
    Table,
    add_price,
    tabulate_within_limits,
)
from analysis.planning.policies import allowed_list
from analysis.solvers.intervals import Search

_SHARES = np.linspace(0, 1, 18)[1:-1, None]
"""Where a gap is cut, in one round of filling."""
_LEAST_AVAILABILITY = 1e-3
"""No age for replacement is tried that leaves an asset working for less of its time than this."""


def survey(kind: AssetKind) -> Findings:
    """Tabulate the ladder of each line. If one is past a limit on the work, no line is returned."""
    try:
        lines = _sample_lines(kind)
    except NumericalLimitError:
        intervals = _list_intervals(kind)
        tables = [tabulate_within_limits(kind, [t], kind.list_counts(t)) for t in intervals]
        return Findings(kind.keep_efficient([*_list_single_policies(kind), *tables]), None)
    return Findings(kind.keep_efficient([*_list_single_policies(kind), *lines]), None, lines)


def search_at_price(kind: AssetKind, known: Findings, price: float, allowance: float) -> Findings:
    """Add every efficient policy whose priced cost is within ``allowance`` of the least."""
    candidates, _, lines = known
    while lines:
        least = float(add_price(candidates, price).min())
        ceiling = least * (1 + TIE) + allowance
        try:
            filled = tuple(_fill_gaps(kind, line, candidates, price, ceiling) for line in lines)
        except NumericalLimitError:
            break
        if sum(map(len, filled)) == sum(map(len, lines)):
            return Findings(candidates, least, lines)
        candidates, lines = kind.keep_efficient([candidates, *filled]), filled
    return Findings(candidates, None, lines)


def _fill_gaps(kind: AssetKind, line: Table, known: Table, price: float, ceiling: float) -> Table:
    """Return a line, with more policies in each gap that may hide a wanted one.

    A policy is wanted if its priced cost is within the ``ceiling``, and none of the efficient
    ``known`` ones beats it in both cost and hours.
    """
    part = "count" if line["interval"][0] == line["interval"][-1] else "interval"
    rungs = line[np.isfinite(line[part])]
    if rungs.size < 2:
        return line
    is_open = _may_hide_efficient(rungs, known)
    is_open &= _bound_in_gaps(add_price(rungs, price)) <= ceiling
    starts, ends = rungs[part][:-1][is_open], rungs[part][1:][is_open]
    cuts = (starts + _SHARES * (ends - starts)).ravel()
    steps = np.ones(1) if part == "count" else _list_intervals(kind)
    values = np.setdiff1d(_list_multiples_about(cuts, steps), rungs[part])
    if not values.size:
        return line
    policies = (line["interval"][:1], values) if part == "count" else (values, np.ones(1))
    line = np.append(line, kind.tabulate(*policies))
    return line[line[part].argsort()]


def _list_single_policies(kind: AssetKind) -> list[Table]:
    """Return the policies that may lie on no line: the advised one, and no maintenance."""
    if _may_replace_alone(kind):
        return [kind.record(kind.advised), kind.record_no_maintenance()]
    return [kind.record(kind.advised)]


def _list_intervals(kind: AssetKind) -> Array:
    listed = kind.case.allowed_intervals or allowed_list("interval", kind.case.held["interval"])
    return np.unique([interval for interval in listed if interval < math.inf])


def _may_replace_alone(kind: AssetKind) -> bool:
    """Return whether a calendar also allows replacement at its multiples, or no maintenance."""
    return (
        isinstance(kind.case.system, DelayTimeSystem)
        and kind.case.allowed_intervals is not None
        and kind.held_count in (None, 1)
    )


def _sample_lines(kind: AssetKind) -> tuple[Table, ...]:
    intervals = _list_intervals(kind)
    if not intervals.size:
        return (kind.record(kind.advised),)
    lines = []
    if _may_replace_alone(kind):
        ages = _list_multiples_about(_list_ages(kind, intervals[0]), intervals)
        lines.append(kind.tabulate(ages, [1])[:, 0])
        if kind.held_count == 1:
            return tuple(lines)
    for line in kind.tabulate(intervals, kind.list_counts(intervals[0])):
        lines.append(line[np.isin(line["count"], kind.list_counts(line["interval"][0]))])
    return tuple(lines)


def _list_ages(kind: AssetKind, shortest: float) -> Array:
    """Return ages for replacement alone, close enough together to show every dip of the cost."""
    system, target = kind.case.system, kind.case.target
    lifetimes = [system._profile(), system._profile("delay")]
    end = max(sum(lifetime.reach for lifetime in lifetimes), shortest)
    ages = log_grid(shortest, end, 2 * Search(lifetimes, end, np.zeros_like).step)
    if "availability" not in kind.advised.measures:
        return ages
    # Past the end of life a hidden failure waits, and the cost and the hours change steadily.
    availability = max(target.value if target else 0.0, _LEAST_AVAILABILITY)
    longest = sum(lifetime.mean for lifetime in lifetimes) / availability
    return np.append(ages, log_grid(end, longest, 1.0)) if longest > end else ages


def _list_multiples_about(values: Array, steps: Array) -> Array:
    """Return, in order, the whole multiples of any step that lie next to one of the values."""
    whole = np.floor(values[:, None] / steps)
    below = np.maximum((whole * steps).max(axis=1), steps.min())
    return np.union1d(below, ((whole + 1) * steps).min(axis=1))


def _bound_in_gaps(values: Array) -> Array:
    """Return the least value that a smooth curve may have in each gap between its samples.

    Beside a sample that is lower than both its neighbours, the curve may dip as far as it rises.
    """
    before, after = np.append(values[0], values[:-1]), np.append(values[1:], values[-1])
    is_dip = (values <= before) & (values <= after)
    is_dip[[0, -1]] = False
    floors = np.where(is_dip, 2 * values - np.maximum(before, after), values)
    return np.asarray(np.minimum(floors[:-1], floors[1:]))


def _may_hide_efficient(line: Table, known: Table) -> Mask:
    """Return the gaps that may hold a safe policy which none of the ``known`` ones beats."""
    costs, hours = _bound_in_gaps(line["cost"]), _bound_in_gaps(line["hours"])
    quicker = known["hours"].searchsorted(hours * (1 + TIE), "right")
    rival_costs = np.append(math.inf, known["cost"])[quicker]
    has_safe_end = line["is_safe"][:-1] | line["is_safe"][1:]
    return np.asarray(has_safe_end & (costs * (1 + TIE) < rival_costs))
