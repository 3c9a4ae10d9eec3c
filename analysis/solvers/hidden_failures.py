"""The chance that a cycle ends with its component failed, where failures are hidden.

The cost of such a cycle does not depend on that chance, so the forward pass does not total it. Nor
does the chance depend on what inspections make of a failed component, which is free to be chosen.
"""

import math
from dataclasses import replace

import numpy as np

from analysis.core.types import Array
from analysis.numerics.convolution import previous
from analysis.solvers.cycles import CostModel, Cycles, Totals
from analysis.solvers.forward import Process, check_count
from analysis.solvers.positives import Repeated
from analysis.solvers.unequal import totals_at

_CELLS = 50_000
"""With a postponement, the ages at which a defect may arise are cut into about this many cells."""
_COUNTING = CostModel(
    hidden_failures=False,
    inspection_cost=0.0,
    replacement_cost=0.0,
    harm_cost=0.0,
    inspect_at_replacement=False,
)


def find_failure_chances(process: Process, intervals: Array, counts: Array) -> Array:
    """Return the chance of failure in a cycle, by [interval, count].

    The ``intervals`` must be finite and above 0, and the ``counts`` must increase.
    """
    if not isinstance(process, Repeated):
        return _chances(_revealed(process).sweep(intervals, counts))
    if process.postponement:
        return np.array([[_fail_before_replaced(process, t, m) for m in counts] for t in intervals])
    return np.array([_fail_before_condemned(process, each, counts) for each in intervals])


def find_failure_chance_at(process: Process, ages: Array) -> float:
    """Return the chance of failure in a cycle that is inspected at some ages, up to the last."""
    return float(_chances(totals_at(_revealed(process), ages))[0])


def _revealed(process: Process) -> Cycles:
    return Cycles(replace(process, missed_failure=0.0), _COUNTING)


def _chances(totals: Totals) -> Array:
    return np.minimum(totals.harm, 1.0)


def _fail_before_condemned(process: Repeated, interval: float, counts: Array) -> Array:
    """Return the chance of failing before the last positive, and before each count of intervals."""
    # If no failure is ever found, all that have failed are still in service at the end.
    never_found = replace(process, missed_failure=1.0)
    intervals = np.array([interval])
    [working] = process.good_steps(intervals) + process.defective_steps(intervals)
    rows = np.minimum(counts, working).astype(int)
    return np.asarray(never_found.stepwise(intervals, rows.max()).failed[0, rows - 1])


def _fail_before_replaced(process: Repeated, interval: float, count: float) -> float:
    """Return the chance of failing before a postponed replacement, to about 4 digits.

    If a failed component is taken to look defective, the time of the replacement depends only on
    the interval in which the defect arose.
    """
    intervals, wait = np.array([interval]), process.postponement
    spans = math.ceil(wait / interval)
    rows = int(min(count, process.good_steps(intervals)[0] + spans))
    check_count(interval, rows, "replace with no postponement, or sooner")
    cells = min(max(_CELLS // rows, 8), 2_000)
    edges = interval * np.linspace(0, 1, cells + 1)
    born_in = np.arange(rows, dtype=float)
    births = np.diff(process.defect.lifetime.cdf(interval * born_in[:, None] + edges))

    def fail_within(times: Array) -> Array:
        """Return the chance of a defect in each interval that fails within a time of its start."""
        areas = process.delay.curves(np.maximum(times[:, None] - edges, 0))[3]
        return np.asarray((births * -np.diff(areas)).sum(axis=1) * cells / interval)

    by_planned_age = births.sum(axis=1)
    if count < math.inf:
        by_planned_age = fail_within((count - born_in) * interval)
    when_good = process._chain(process.false_positive)
    positives = when_good.scaled_powers(born_in, 1)[:, 0] * when_good.ratio ** born_in[:, None]
    condemned_good = previous(positives.sum(axis=1), 1.0) - positives.sum(axis=1)

    # The component is condemned so many inspections after the start of its defect's interval.
    chance = 0.0
    for lag in range(1 - spans, int(min(count, process.defective_steps(intervals)[0])) + 1):
        if lag > 0:
            passed = positives @ process._chain(1 - process.missed_defect).matrix
            condemned, positives = (positives - passed).sum(axis=1), passed
        else:
            condemned = np.append(np.zeros(-lag), condemned_good)[:rows]
        by_postponed_age = fail_within(np.array([lag * interval + wait]))
        chance += condemned @ np.minimum(by_postponed_age, by_planned_age)
    return float(chance + positives.sum(axis=1) @ by_planned_age)
