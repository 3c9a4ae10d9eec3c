"""The findings and failures that a fit expects, beside those that the log has.

Each inspection is predicted from what came before it in that life. So is each stretch between two
inspections, in which the expected number of failures is the hazard that the part was exposed to.
"""

from typing import TYPE_CHECKING

import numpy as np

from analysis.core.types import Array, Mask
from analysis.fitting.inspections.likelihood import Point
from analysis.fitting.inspections.log import ALARMS, Event, Lives, runs
from analysis.fitting.inspections.problem import Problem
from analysis.fitting.inspections.states import states_at

if TYPE_CHECKING:
    import pandas as pd

BANDS = 5
_MOST_TERMS = 3_000_000
"""Predicting every inspection takes work that grows as a power of their number in a life."""


def expected_and_seen(problem: Problem, point: Point) -> "pd.DataFrame":
    """By band of age: ``start``, ``stop``, ``what``, ``seen`` and ``expected``.

    A log too long for that is represented by a sample of its lives, and ``attrs["lives"]`` says how
    many.
    """
    import pandas as pd

    lives = _within_reach(problem.log._lives, problem)
    every = lives.with_earlier_passes(problem.earlier_interval)
    earlier = every.inspections - lives.inspections
    life, known = runs(earlier, lives.inspections + 1)
    is_inspection = known < every.inspections[life]
    so_far = every.take(life, known)
    start = np.maximum(so_far.last_inspected, so_far.entry)
    stop = lives.end[life].copy()
    stop[is_inspection] = lives.age
    good, defective, failed, log_working = states_at(
        stop, so_far.in_service_at(start), point, problem.hidden
    )

    alpha, beta, gamma = point.rates
    alarm = alpha * good + (1 - beta) * defective
    if problem.hidden:
        alarm += (1 - gamma) * failed
    else:
        alarm /= np.maximum(good + defective, 1e-300)
    counts = {"alarms": (lives.age, np.isin(lives.finding, ALARMS), alarm[is_inspection])}
    if not problem.hidden:
        # A stretch counts at the age at which it starts, which is known before its outcome is.
        counts["failures"] = (start, lives.failed[life] & ~is_inspection, -log_working)
    # What an examination shows is predicted given its alarm, since not every alarm has one.
    examined = np.isin(lives.finding, [Event.FALSE_ALARM, Event.DEFECT, Event.FOUND_FAILED])
    ways = np.array([alpha * good, (1 - beta) * defective, (1 - gamma) * failed * problem.hidden])
    ways = ways[:, is_inspection][:, examined]
    shares, ages, findings = ways / ways.sum(axis=0), lives.age[examined], lives.finding[examined]
    counts["false alarms"] = (ages, findings == Event.FALSE_ALARM, shares[0])
    if problem.hidden:
        counts["failures found"] = (ages, findings == Event.FOUND_FAILED, shares[2])

    edges = _edges(lives)
    rows = [row for what, each in counts.items() for row in _by_band(edges, what, *each)]
    table = pd.DataFrame(rows, columns=["start", "stop", "what", "seen", "expected"])
    table.attrs["lives"] = len(lives)
    return table


def _within_reach(lives: Lives, problem: Problem) -> Lives:
    gaps = lives.inspections + lives.passes_before_entry(problem.earlier_interval) + 1.0
    work = gaps**2 * (np.minimum(gaps, 50) / 3 if problem.hidden else 1) / 2
    order = np.random.default_rng(0).permutation(len(lives))
    count = max(int(np.searchsorted(np.cumsum(work[order]), _MOST_TERMS)), 1)
    return lives.take(np.sort(order[:count]))


def _edges(lives: Lives) -> Array:
    """Round ages, with about as many inspections between each pair."""
    if not lives.age.size:
        return np.array([0, np.inf])
    inner = np.quantile(lives.age, np.arange(1, BANDS) / BANDS)
    return np.unique([0.0, *(float(f"{age:.2g}") for age in inner), np.inf])


def _by_band(
    edges: Array, what: str, ages: Array, seen: Mask, expected: Array
) -> list[tuple[float, float, str, int, float]]:
    band = np.searchsorted(edges, ages, side="right") - 1
    return [
        (edges[each], edges[each + 1], what, seen[band == each].sum(), expected[band == each].sum())
        for each in np.unique(band)
    ]
