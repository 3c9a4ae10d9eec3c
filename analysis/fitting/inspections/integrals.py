"""The chance of each path's outcome: an integral over the age at which the defect arose.

The nodes do not depend on the parameters, so the slopes are exactly those of the sums. Each level
has twice the nodes of the one before, and a result is checked against the next level.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np
from scipy import special

from analysis.core.types import Array, Indices
from analysis.fitting.inspections.distributions import InLogTime, WithGradient
from analysis.fitting.inspections.paths import Outcome, Paths

_STEP = 0.5
"""The step of the tanh-sinh rule at level 0."""
_REACH, _REACH_AT_A_POLE = 2.8, 5.4
"""The rule's last points, which put a node 1e-11 and 1e-150 from the end (for a shape of 0.05)."""
_CLEAR, _DISTANT = 0.7, 8.0
"""A stretch this many of its own lengths from any pole needs only a few Gauss nodes, or fewer."""
_NODES_AT_ONCE = 16_000
"""Arrays of this size stay in the processor's cache."""
_LEAST_DROP = 1e-200
"""The least fall in log survival between two ages. None at all would have no logarithm."""


class Rule(IntEnum):
    """A quadrature rule. Either density may have a pole at its own time 0, which it allows for."""

    NEAR_A_POLE = 0
    POLE_AT_START = 1
    POLE_AT_STOP = 2
    POLE_AT_BOTH = 3
    CLEAR = 4
    DISTANT = 5


@cache
def unit_nodes(rule: Rule, level: int) -> tuple[Array, Array, Array]:
    """Return as columns the nodes' distances from 0 and from 1, and their log weights."""
    if rule in (Rule.CLEAR, Rule.DISTANT):
        count = (4 if rule == Rule.CLEAR else 2) * 2**level
        nodes, weights = special.roots_sh_legendre(count)
        return nodes[:, None], nodes[::-1, None], np.log(weights)[:, None]
    step = _STEP / 2**level
    before = _REACH_AT_A_POLE if rule in (Rule.POLE_AT_START, Rule.POLE_AT_BOTH) else _REACH
    after = _REACH_AT_A_POLE if rule in (Rule.POLE_AT_STOP, Rule.POLE_AT_BOTH) else _REACH
    points = step * np.arange(-int(before / step), int(after / step) + 1)[:, None]
    left, right = special.expit(np.pi * np.sinh(points)), special.expit(-np.pi * np.sinh(points))
    return left, right, np.log(step * np.pi * np.cosh(points) * left * right)


@dataclass(frozen=True)
class Nodes:
    """The nodes of some integrals with one outcome and one rule, by [node, integral]."""

    outcome: Outcome
    chosen: Indices
    log_onset: Array
    log_delay: Array
    """The delay that would bring failure at the age ``seen``."""
    log_longer_delay: Array
    """The delay that would bring failure at the age ``until``, if the outcome has one."""
    log_weight: Array


class Integrals:
    """The integrals that some paths need. Parts on one schedule share theirs."""

    def __init__(self, paths: Paths) -> None:
        keys = np.array([paths.outcome, paths.start, paths.stop, paths.seen, paths.until])
        order = np.lexsort(keys)
        is_new = np.append(True, np.diff(keys[:, order]).any(axis=0))[: order.size]
        self.of_path = np.empty(order.size, dtype=int)
        self.of_path[order] = np.cumsum(is_new) - 1
        outcome, self.start, self.stop, self.seen, self.until = keys[:, order[is_new]]
        self.good = np.flatnonzero(outcome == Outcome.GOOD)

        clearance = np.minimum(self.start, self.seen - self.stop)
        width = self.stop - self.start
        at_start = self.start == 0
        at_stop = (self.seen == self.stop) & (outcome == Outcome.FAILS_AT)
        rule = np.select(
            [
                at_start & at_stop,
                at_start,
                at_stop,
                clearance >= _DISTANT * width,
                clearance >= _CLEAR * width,
            ],
            [Rule.POLE_AT_BOTH, Rule.POLE_AT_START, Rule.POLE_AT_STOP, Rule.DISTANT, Rule.CLEAR],
            Rule.NEAR_A_POLE,
        )
        self.groups = [
            (each_outcome, each_rule, chosen)
            for each_outcome in Outcome
            for each_rule in Rule
            if each_outcome != Outcome.GOOD
            and (chosen := np.flatnonzero((outcome == each_outcome) & (rule == each_rule))).size
        ]

    def count_nodes(self, level: int) -> int:
        return sum(unit_nodes(rule, level)[0].size * each.size for _, rule, each in self.groups)

    def nodes(self, level: int) -> Iterator[Nodes]:
        for outcome, rule, group in self.groups:
            left, right, log_weight = unit_nodes(rule, level)
            at_once = max(_NODES_AT_ONCE // left.size, 1)
            for chosen in np.split(group, range(at_once, group.size, at_once)):
                start, stop = self.start[chosen], self.stop[chosen]
                to_stop = (stop - start) * right
                longer = np.empty(0)
                if outcome == Outcome.FAILS_BETWEEN:
                    longer = np.log(self.until[chosen] - stop + to_stop)
                yield Nodes(
                    outcome=outcome,
                    chosen=chosen,
                    log_onset=np.log(start + (stop - start) * left),
                    log_delay=np.log(self.seen[chosen] - stop + to_stop),
                    log_longer_delay=longer,
                    log_weight=log_weight + np.log(stop - start),
                )

    def evaluate(
        self, nodes: Iterator[Nodes], defect: InLogTime, delay: InLogTime
    ) -> tuple[Array, Array]:
        """Return the logarithm of each path's integral, and its slopes, by [parameter, path]."""
        values = np.zeros(self.stop.size)
        slopes = np.zeros((defect.size + delay.size, self.stop.size))
        aged = self.good[self.stop[self.good] > 0]
        still_good = defect.log_sf(np.log(self.stop[aged]))
        values[aged] = still_good.value
        for row, slope in enumerate(still_good.slopes):
            slopes[row, aged] = slope

        for each in nodes:
            onset, then = defect.log_pdf(each.log_onset), _log_outcome(each, delay)
            logs = onset.value + then.value + each.log_weight
            greatest = logs.max(axis=0)
            parts = np.exp(logs - greatest)
            total = parts.sum(axis=0)
            values[each.chosen] = greatest + np.log(total)
            for row, slope in enumerate([*onset.slopes, *then.slopes]):
                slopes[row, each.chosen] = np.einsum("ni,ni->i", parts, slope) / total
        return values[self.of_path], slopes[:, self.of_path]


def _log_outcome(nodes: Nodes, delay: InLogTime) -> WithGradient:
    """Return the log chance of the outcome, given a defect at each node."""
    if nodes.outcome == Outcome.FAILS_AT:
        return delay.log_pdf(nodes.log_delay)
    survives = delay.log_sf(nodes.log_delay)
    if nodes.outcome == Outcome.SURVIVES:
        return survives
    if nodes.outcome == Outcome.FAILS_BY:
        return _log_complement(survives)
    longer = delay.log_sf(nodes.log_longer_delay)
    changes = [late - early for late, early in zip(longer.slopes, survives.slopes, strict=True)]
    fails = _log_complement(WithGradient(longer.value - survives.value, changes))
    slopes = [first + then for first, then in zip(survives.slopes, fails.slopes, strict=True)]
    return WithGradient(survives.value + fails.value, slopes)


def _log_complement(log_chance: WithGradient) -> WithGradient:
    complement = -np.expm1(np.minimum(log_chance.value, -_LEAST_DROP))
    factor = 1 - 1 / complement
    return WithGradient(np.log(complement), [factor * slope for slope in log_chance.slopes])
