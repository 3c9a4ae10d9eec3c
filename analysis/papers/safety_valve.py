"""Availability under calendar- and age-based inspection. Our copy has no title page."""

import math
from dataclasses import replace

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes import Weibull
from analysis.models.failure_finding import FailureFinding
from analysis.simulation.estimates import estimate

DAY, YEAR = 24, 8760
EQUAL_MEAN_EXPONENTIAL = 4.735 * YEAR
"""The scale that the paper gives for an exponential with the valve's mean life."""
TABLE_SHAPES = (0.5, 1, 2, 4)


def array_index(system: FailureFinding, best: float, step: float = 1) -> float:
    """The place, counted from 1, of the best whole ``step`` in a list of intervals.

    With renewal at every test the list starts at 0. With renewal on failure it starts at the
    first whole step that a repair fits into.
    """
    if best < step:
        return 1
    near = [n for n in (math.floor(best / step), math.ceil(best / step)) if system.allows(n * step)]
    whole = max(near, key=lambda n: system.evaluate(interval=n * step).availability)
    first = 0 if system.renew == "always" else math.ceil(system.downtime_if_failed / step)
    return whole - first + 1


def with_implied_scale(system: FailureFinding) -> FailureFinding:
    """The valve, if its mean life is that of the paper's own equal-mean exponential."""
    if not isinstance(system.lifetime, Weibull):
        return system
    scale = system.lifetime.scale * EQUAL_MEAN_EXPONENTIAL / system.lifetime.mean()
    return replace(system, lifetime=replace(system.lifetime, scale=scale))


def simulated_at(
    system: FailureFinding, time: float, interval: float, items: int, seed: int
) -> tuple[float, float]:
    """The share of simulated items that work at ``time``, and its standard error."""

    def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
        return {"working": system.rules(interval).working_at(rng, count, time)}

    found = estimate(play, items, seed, ratios={})
    return found["working"], found["stderr"]["working"]
