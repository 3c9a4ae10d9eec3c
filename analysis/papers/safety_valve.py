"""Availability under calendar- and age-based inspection. Our copy has no title page.

Here are the paper's inputs, and the causes that we suspect where its numbers differ from ours.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes import Exponential, Weibull
from analysis.models.failure_finding import FailureFinding
from analysis.simulation.estimates import estimate

DAY = 24
YEAR = 365 * DAY
"""The paper's times are in hours."""
VALVE_LIFE = Weibull(scale=4.399 * YEAR, shape=0.855)
"""The valve's lifetime, as section 4.1 prints it."""
EQUAL_MEAN_EXPONENTIAL = Exponential(scale=4.735 * YEAR)
"""The lifetime that section 4.1 gives as having the valve's mean."""
_SHAPE_DECIMALS = 3
"""As many as the paper prints."""


def implied_shape() -> float:
    """The Weibull shape that gives the printed mean life at the printed scale.

    It is fitted to that mean, and rounded as the paper would print it.
    """
    from scipy.optimize import brentq  # too slow an import for every use of the command

    def excess(shape: float) -> float:
        return replace(VALVE_LIFE, shape=shape).mean() - EQUAL_MEAN_EXPONENTIAL.mean()

    # The mean is above the scale, so the shape is below 1.
    return round(float(brentq(excess, 0.1, 1)), _SHAPE_DECIMALS)


def with_implied_shape(system: FailureFinding) -> FailureFinding:
    """The paper's valve, if its printed shape is a misprint."""
    return replace(system, lifetime=replace(VALVE_LIFE, shape=implied_shape()))


def with_implied_scale(system: FailureFinding) -> FailureFinding:
    """The rival reading: the shape is right, and a smaller scale gives the printed mean life."""
    scale = VALVE_LIFE.scale * EQUAL_MEAN_EXPONENTIAL.mean() / VALVE_LIFE.mean()
    return replace(system, lifetime=replace(VALVE_LIFE, scale=scale))


def with_repairs_alone(system: FailureFinding) -> FailureFinding:
    """The valve if no test takes any time, whether it is passed or failed."""
    repair = system.downtime_if_failed - system.downtime_if_working
    return replace(system, downtime_if_working=0, downtime_if_failed=repair)


class ListEntry(NamedTuple):
    """The best of a list of intervals that rises by one hour at a time."""

    first_hour: int
    best_hour: int

    @property
    def position(self) -> int:
        """Counted from 1: what a program gives if it returns the index for the interval."""
        return self.best_hour - self.first_hour + 1


def list_entry(system: FailureFinding, best_interval: float) -> ListEntry:
    """Where the best whole hour stands in the list that the paper seems to have searched.

    With renewal at every test the list starts at 0. With renewal on failure it starts at the
    first whole hour that a repair fits into.
    """
    neighbours = [math.floor(best_interval), math.ceil(best_interval)]
    best_hour = round(system.optimize(interval=neighbours).interval)
    first_hour = 0 if system.renew == "always" else math.ceil(system.downtime_if_failed)
    return ListEntry(first_hour, best_hour)


def simulated_at(
    system: FailureFinding, time: float, interval: float, items: int, seed: int
) -> tuple[float, float]:
    """The share of simulated items that work at ``time``, and its standard error."""

    def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
        return {"working": system.rules(interval).working_at(rng, count, time)}

    found = estimate(play, items, seed, ratios={})
    return found["working"], found["stderr"]["working"]
