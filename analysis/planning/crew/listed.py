"""The candidates of an asset whose interval comes from a list.

Its policies lie on a few lines: the counts at each listed interval, and the ages for replacement
alone. A line is sampled on a ladder, and each gap that may hide a wanted policy is then filled in.
"""

import math
from dataclasses import dataclass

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


@dataclass
class _Line:
    """Policies in order of one ``part``, whose values are the whole multiples of some ``steps``."""

    part: str
    steps: Array
    policies: Table

    def fill(self, kind: AssetKind, known: Table, price: float, ceiling: float) -> bool:
        """Add policies in the gaps that may hide a wanted one, and return whether there were any.

        A policy is wanted if its priced cost is within the ``ceiling``, and none of the efficient
        ``known`` ones beats it in both cost and hours.
        """
        line = self.policies[np.isfinite(self.policies[self.part])]
        if line.size < 2:
            return False
        is_open = _may_hide_efficient(line, known)
        is_open &= _bound_in_gaps(add_price(line, price)) <= ceiling
        starts, ends = line[self.part][:-1][is_open], line[self.part][1:][is_open]
        cuts = starts + _SHARES * (ends - starts)
        values = np.setdiff1d(_list_multiples_about(cuts.ravel(), self.steps), line[self.part])
        if not values.size:
            return False
        if self.part == "count":
            added = kind.tabulate(line["interval"][:1], values)
        else:
            added = kind.tabulate(values, [1])
        policies = np.append(self.policies, added)
        self.policies = policies[policies[self.part].argsort()]
        return True


def list_candidates(kind: AssetKind, price: float | None, allowance: float = 0.0) -> Findings:
    """List every efficient policy whose priced cost is within ``allowance`` of the least.

    The ladders' own policies are listed too. With no ``price``, no gap is filled in.
    """
    tables = [kind.record(kind.advised)]
    if _may_replace_alone(kind):
        tables.append(kind.record_no_maintenance())
    try:
        lines = _sample_lines(kind)
        while True:
            known = kind.keep_efficient([*tables, *(line.policies for line in lines)])
            if price is None:
                return Findings(known, None)
            least = float(add_price(known, price).min())
            ceiling = least * (1 + TIE) + allowance
            were_filled = [line.fill(kind, known, price, ceiling) for line in lines]
            if not any(were_filled):
                return Findings(known, least)
    except NumericalLimitError:
        intervals = _list_intervals(kind)
        tables += [tabulate_within_limits(kind, [t], kind.list_counts(t)) for t in intervals]
        return Findings(kind.keep_efficient(tables), None)


def is_short_list(kind: AssetKind) -> bool:
    """Return whether the ladders alone hold every policy, so that there is no gap to fill."""
    return kind.is_finite and kind.held_count is not None and not _may_replace_alone(kind)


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


def _sample_lines(kind: AssetKind) -> list[_Line]:
    intervals = _list_intervals(kind)
    lines: list[_Line] = []
    if not intervals.size:
        return lines
    if _may_replace_alone(kind):
        ages = _list_multiples_about(_list_ages(kind, intervals[0]), intervals)
        lines.append(_Line("interval", intervals, kind.tabulate(ages, [1])[:, 0]))
        if kind.held_count == 1:
            return lines
    table = kind.tabulate(intervals, kind.list_counts(intervals[0]))
    return lines + [_Line("count", np.ones(1), policies) for policies in table]


def _list_ages(kind: AssetKind, shortest: float) -> Array:
    """Return ages for replacement alone, as close together as those of an ordinary search."""
    system, target = kind.case.system, kind.case.target
    lifetimes = [system._profile(), system._profile("delay")]
    longest = sum(lifetime.reach for lifetime in lifetimes)
    if target is None or target.is_minimum:
        # A hidden failure may wait for as long as the target allows, and the hours fall meanwhile.
        availability = max(target.value if target else 0.0, 1e-3)
        if "availability" in kind.advised.measures:
            longest = max(longest, sum(lifetime.mean for lifetime in lifetimes) / availability)
    step = Search(lifetimes, longest, np.zeros_like).step
    return log_grid(shortest, max(longest, shortest), 2 * step)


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
