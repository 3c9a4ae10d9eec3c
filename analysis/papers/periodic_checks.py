"""Rodrigues Dias (2006): approximate periods for checks."""

import math

from analysis.lifetimes import Hjorth, Lifetime
from analysis.models.periodic import PeriodicChecks, PeriodicResult
from analysis.models.periodic_rules import approximate_downtime, approximate_period
from analysis.numerics.descent import local_minimum

COST_RATIOS = (0.0125, 0.025, 0.05, 0.1)
SHAPES = (0.7, 1, 2, 3, 4, 5)
BATHTUB = Hjorth(delta=0.01, gamma=1, theta=1)


def case(lifetime: Lifetime, cost_ratio: float) -> PeriodicChecks:
    """A system in which a check costs ``cost_ratio`` mean lives of downtime: the paper's r′."""
    return PeriodicChecks(
        lifetime=lifetime, inspection_cost=cost_ratio * lifetime.mean(), downtime_cost=1
    )


def errors(system: PeriodicChecks, best: PeriodicResult, rule: str = "U1") -> dict[str, float]:
    """Q1 to Q3 (eqs. 3.4 to 3.6), in per cent, with ``best`` taken for the optimum."""
    period = approximate_period(system, rule)
    return {
        "q1": 100 * (period / best.interval - 1),
        "q2": 100 * (system.evaluate(interval=period).cost_rate / best.cost_rate - 1),
        "q3": 100 * (1 - best.interval / 2 / best.downtime),
    }


def exponential_errors(system: PeriodicChecks, downtime: float | None = None) -> dict[str, float]:
    """Q4 to Q8 (eqs. 4.2, 4.3 and 4.9), in per cent, against the exact or the given downtime."""
    best, period = system.optimize(), approximate_period(system, "U2")
    found = {"q4": period / best.interval, "q5": period / approximate_period(system, "C2")}
    for rule in (1, 2, 3):
        found[f"q{5 + rule}"] = approximate_downtime(system, rule) / (downtime or best.downtime)
    return {name: 100 * (ratio - 1) for name, ratio in found.items()}


def downtime_behind(system: PeriodicChecks, q7: float) -> float:
    """The downtime that a printed Q7 implies the paper to have taken as exact."""
    return approximate_downtime(system, 2) / (1 + q7 / 100)


def nearest_dip(system: PeriodicChecks) -> PeriodicResult:
    """The minimum that a search downhill from the rule U1 finds."""
    start = approximate_period(system, "U1")
    (period,) = local_minimum(lambda x: math.log(system.evaluate(interval=x[0]).cost_rate), [start])
    return system.evaluate(interval=period)
