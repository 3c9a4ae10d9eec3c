"""Availability under calendar- and age-based inspection. Our copy has no title page."""

import math
from dataclasses import replace

import numpy as np

from analysis.core.types import Array
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.inputs.vocabulary import declared
from analysis.lifetimes import Weibull
from analysis.models.failure_finding import FailureFinding
from analysis.papers.chapter import SIMULATION, Chapter, Inputs, built
from analysis.simulation.estimates import estimate

DAY, YEAR = 24, 8760
EQUAL_MEAN_EXPONENTIAL = 4.735 * YEAR
"""The scale that the paper gives for an exponential with the valve's mean life."""
TABLE_SHAPES = (0.5, 1, 2, 4)


def _check(inputs: Inputs) -> None:
    calendar = built(FailureFinding, inputs, schedule="calendar")
    if not calendar._allows(inputs.current_interval):
        raise ValueError(
            f"current_interval must be above both downtimes, not {inputs.current_interval:g}"
        )


CHAPTER = Chapter(
    "safety-valve",
    "A failure is hidden, and each test takes the item out of service",
    (
        *declared(
            {"lifetime": "weibull(scale=38535.24, shape=0.855)", "renew": "on_failure"},
            bears_on=("valve.",),
        ),
        *declared({"schedule": "calendar"}, bears_on=()),
        *declared({"downtime_if_working": 8, "downtime_if_failed": 16, "time_unit": "hours"}),
        Parameter(
            "current_interval", YEAR, read.positive, "time", "Today's interval", ("valve.yearly",)
        ),
        Parameter(
            "table_scale",
            8000,
            read.positive,
            "time",
            "The Weibull scale in Tables 1 and 2",
            ("table", "text"),
        ),
        *SIMULATION,
    ),
    _check,
)


def array_index(system: FailureFinding, best: float, step: float = 1) -> float:
    """The place, counted from 1, of the best whole ``step`` in a list of intervals.

    With renewal at every test the list starts at 0. With renewal on failure it starts at the
    first whole step that a repair fits into.
    """
    if best < step:
        return 1
    near = [
        n for n in (math.floor(best / step), math.ceil(best / step)) if system._allows(n * step)
    ]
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
        return {"working": system._tests(interval).working_at(rng, count, time)}

    found = estimate(play, items, seed, ratios={})
    return found["working"], found["stderr"]["working"]
