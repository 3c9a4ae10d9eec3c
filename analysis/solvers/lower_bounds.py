"""Cheap lower bounds on the cost per unit time, which rule most intervals out of a search."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.solvers.cycles import SHORT_CYCLE, Cycles
from analysis.solvers.forward import Process
from analysis.solvers.postponement import MAX_POSTPONED

_SPLITS = np.array([[0.02], [0.2], [0.4], [0.6], [0.75], [0.87], [0.98]])
"""Ways to share the first interval between the wait for a defect and its delay."""
_MULTIPLES = np.array([[1e1], [1e2], [1e3], [1e5]])
"""The multiples of the time to a false alarm at which Markov's inequality is tried."""
_SPANS, _TABULATED_LIVES = 1_000, 3
"""The ages of replacement are tabulated in so many spans, up to so many mean lives."""


def bound_cost_rate(cycles: Cycles, held: float | None, intervals: Array, limit: float) -> Array:
    """Return a lower bound on the cost per unit time at each interval.

    The bound is for the ``held`` M, or for every M, and for policies whose harm per unit time keeps
    to ``limit``. It is infinite where no policy can.
    """
    process, costs = cycles.process, cycles.costs
    compute_bound = _with_hidden_failures if costs.hidden_failures else _with_evident_failures
    with np.errstate(over="ignore"):
        bound = compute_bound(cycles, held, intervals, limit)
    if costs.false_alarm_cost:
        # A cycle is either brief, or pays to confirm false alarms all through its life.
        brief = intervals + process.longest_defective(intervals) + process.postponement
        least = np.minimum(costs.replacement_cost / brief, costs.false_alarm_cost / intervals)
        bound = np.maximum(bound, np.minimum(least, cycles.rates_without_maintenance()[0]))
    return bound


def _with_evident_failures(
    cycles: Cycles, held: float | None, intervals: Array, limit: float
) -> Array:
    process, costs = cycles.process, cycles.costs
    if costs.harm_cost < 0:  # each failure is a saving, and the limit says how many there are
        indifferent = Cycles(process, replace(costs, harm_cost=0.0))
        bound = _with_evident_failures(indifferent, held, intervals, limit)
        return bound + costs.harm_cost * limit
    inspection, replacement = costs.inspection_cost, costs.replacement_cost
    failure = replacement + costs.harm_cost

    # Some components fail before the first inspection, whatever the policy.
    defects = _first_defects(process, intervals)
    early = (defects * process.delay.lifetime.cdf((1 - _SPLITS) * intervals)).sum(axis=0)
    ending = replacement + costs.harm_cost * early
    length = _longest_uptime(process, held, intervals)

    # A cycle of length L has at least L / T - 1 inspections.
    by_length = np.where(
        ending > inspection,
        inspection / intervals + (ending - inspection) / length,
        ending / np.minimum(intervals, length),
    )
    # Every interval ends in an inspection, a failure or the planned replacement.
    planned = replacement + inspection if costs.inspect_at_replacement else replacement
    by_interval = min(inspection, failure, planned) / intervals
    # Every cycle ends in a failure or a replacement, which comes after an inspection if M > 1.
    unfailed = replacement + inspection if held and held > 1 else planned
    by_cycle = np.maximum(ending, min(failure, unfailed)) / length

    bound = np.max([by_length, by_interval, by_cycle], axis=0)
    if not process.has_constant_misses and held is None and replacement >= inspection:
        # The tables repay their cost only where they may rule out intervals that are slow to try.
        is_slow = process.horizon(intervals) > SHORT_CYCLE
        is_open = is_slow & ((bound < failure / process.mean_life) | (limit < math.inf))
        if is_open.any():
            tighter = _bound_by_missed_defects(cycles, intervals[is_open], limit)
            bound[is_open] = np.maximum(bound[is_open], tighter)
    return np.where(early / length > limit, math.inf, bound)


def _with_hidden_failures(
    cycles: Cycles, held: float | None, intervals: Array, limit: float
) -> Array:
    process, costs = cycles.process, cycles.costs
    inspection, replacement = costs.inspection_cost, costs.replacement_cost
    wait = process.postponement

    # Some components fail before the first inspection, whatever the policy.
    defects = _first_defects(process, intervals)
    early = (defects * _time_failed(process, (1 - _SPLITS) * intervals)).sum(axis=0)
    downtime = np.maximum(early, intervals - process.mean_life)
    if held == math.inf and not (process.false_positive or costs.confirmed):
        downtime = np.maximum(downtime, _time_failed(process, np.array(wait)))  # a defect waits too
    uptime = _longest_uptime(process, held, intervals)
    unavailable = downtime / (uptime + downtime)

    # A cycle of length L has (L - τ) / T inspections or more, less any not made at age MT.
    spared = wait / intervals
    if not costs.inspect_at_replacement and held != math.inf:
        spared = spared + 1
    affordable = np.divide(replacement, spared, np.full(spared.shape, math.inf), where=spared > 0)
    charged = np.minimum(inspection, affordable)
    renewal = (replacement - charged * spared) / uptime
    # The rest of the cost is linear in the share of downtime, so it is least at one end.
    at_least, at_most = (
        costs.harm_cost * share + renewal * (1 - share) for share in (unavailable, min(limit, 1))
    )
    by_length = charged / intervals + np.minimum(at_least, at_most)

    # Every interval ends in an inspection or a replacement, and every postponement has both.
    postponing = (inspection + replacement) / (2 * intervals + wait)
    by_interval = np.minimum(min(inspection, replacement) / intervals, postponing)

    barred = (intervals < wait / MAX_POSTPONED) | (unavailable > limit)
    return np.where(barred, math.inf, np.maximum(by_length, by_interval))


def _first_defects(process: Process, intervals: Array) -> Array:
    """Return the chance of a defect between each of the `_SPLITS` and the one before."""
    by_then = process.defect.lifetime.cdf(_SPLITS * intervals)
    return np.asarray(np.diff(by_then, axis=0, prepend=0))


def _time_failed(process: Process, since_defect: Array) -> Array:
    """Return the expected time spent failed, within so long of a defect."""
    return np.asarray(process.delay.curves(since_defect)[3])


def _longest_uptime(process: Process, held: float | None, intervals: Array) -> Array:
    """Return an upper bound on the expected uptime of a cycle."""
    alarm = intervals * process.expected_passes(process.false_positive)
    # By Markov's inequality, few last many times as long as a false alarm takes to come.
    gets_a_defect = (process.defect.lifetime.cdf(_MULTIPLES * alarm) + 1 / _MULTIPLES).min(axis=0)
    defective = np.minimum(gets_a_defect, 1) * process.longest_defective(intervals)
    kept = np.minimum(process.defect.mean, alarm) + defective + process.postponement
    planned = intervals * (math.inf if held is None else held)
    return np.asarray(np.minimum(np.minimum(kept, process.mean_life), planned))


def _bound_by_missed_defects(cycles: Cycles, intervals: Array, limit: float) -> Array:
    """Return a lower bound on the cost rate from the evident failures that the test lets through.

    Only a replacement at some age A, planned or after a false alarm, forestalls those failures. A
    short delay makes both a miss and a failure before A likelier, so the chance of both is at least
    the product of their chances. Between two tabulated values of A, a cycle costs at least what it
    does at the first, and lasts at most as long as at the second.
    """
    process, costs = cycles.process, cycles.costs
    test = process.detection
    failed, working, has_defect, good = _tabulate_unmaintained(process.defect, process.delay)
    found_after = np.minimum(process.delay.mean, test.bound_time_to_find(intervals))
    if_detectable = np.minimum(good + has_defect * found_after[:, None], process.mean_life)
    length = test.undetectable * working + (1 - test.undetectable) * if_detectable
    missed = (1 - test.undetectable) * test.bound_chance_of_failing(process.delay, intervals)
    if test.false_positive == process.false_positive:  # else a chance positive is confirmed
        missed += test.undetectable
    failures = np.outer(missed, failed)
    # A cycle of length L has at least L / T - 1 inspections.
    rates = (costs.replacement_cost - costs.inspection_cost + costs.harm_cost * failures) / length
    if not process.false_positive:  # every cycle then has the same A
        rates[failures / length > limit] = math.inf
    return np.asarray(costs.inspection_cost / intervals + rates.min(axis=1))


@lru_cache(maxsize=16)
def _tabulate_unmaintained(defect: Profile, delay: Profile) -> tuple[Array, Array, Array, Array]:
    """Return four rows on a component that is left alone, with a column for each span of age.

    The rows are the chance of failure by the span's start, and then by its end the expected time
    working, the chance of a defect, and the expected time good. The last span has no end.
    """
    mean_life = defect.mean + delay.mean
    width = _TABULATED_LIVES * mean_life / _SPANS
    flows = Process(defect, delay, 0, 1).stepwise(np.array([width]), _SPANS)
    _, has_defect, good, _ = defect.curves(np.full(_SPANS, width).cumsum())
    return (
        np.append(0.0, flows.failed.cumsum()),
        np.append(flows.uptime.cumsum(), mean_life),
        np.append(has_defect, 1.0),
        np.append(good, defect.mean),
    )
