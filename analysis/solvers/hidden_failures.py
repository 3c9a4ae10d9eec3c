"""The chance that a cycle ends with its component failed, where failures are hidden.

The cost of such a cycle does not depend on that chance, so the forward pass does not total it. Nor
does the chance depend on what inspections make of a failed component, which is free to be chosen.
"""

from dataclasses import replace

import numpy as np

from analysis.core.types import Array
from analysis.solvers.cycles import CostModel, Cycles, Totals
from analysis.solvers.forward import Process
from analysis.solvers.positives import Repeated
from analysis.solvers.unequal import totals_at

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
        return np.full((intervals.size, counts.size), np.nan)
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
