"""The cases of Table 4, and the reliability as printed."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analysis.core.types import Array
from analysis.models.critical import CriticalSystem
from analysis.papers.cases import Change, setting, times, weak_shape, weak_share
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate

PERFECT = setting(false_positive=0, missed_defect=0)

# Costs and the delay are multiples of the base case's, so the rows keep their sense in any
# currency and unit of time.
TABLE_4: dict[str, tuple[Change, ...]] = {
    "1": (weak_share(0), PERFECT),
    "2": (setting(false_positive=0),),
    "base": (),
    "4": (setting(false_positive=0.4),),
    "5": (setting(missed_defect=0),),
    "6": (setting(missed_defect=0.4),),
    "7": (PERFECT,),
    "8": (weak_share(0.25), PERFECT),
    "9": (weak_share(0),),
    "10": (weak_share(0.25),),
    "11": (times("failure_cost", 0.4),),
    "12": (times("failure_cost", 2),),
    "13": (times("failure_cost", 4),),
    "14": (times("failure_cost", 0.4), PERFECT),
    "15": (times("failure_cost", 2), PERFECT),
    "16": (times("inspection_cost", 0.25),),
    "17": (times("inspection_cost", 4),),
    "18": (times("failure_cost", 0.5), times("inspection_cost", 0.25)),
    "19": (weak_shape(3.5),),
    "20": (weak_shape(2),),
    "21": (times("delay", 2.5),),
    "22": (times("delay", 0.25),),
}


def printed_reliability(
    system: CriticalSystem, times: ArrayLike, *, interval: float, replace_after: float
) -> Array:
    """The product form that ends the paper's section 3: R(kMT + s) = R(MT)^k R(s).

    It starts the system afresh at each multiple of MT. That is so only if no inspection has
    replaced the component early, which would have moved the planned replacement too.
    """
    policy = {"interval": interval, "replace_after": replace_after}
    age = interval * replace_after
    if age == math.inf:
        return system.reliability(times, **policy)
    rounds, rest = np.divmod(np.asarray(times, dtype=float), age)
    return np.asarray(
        system.reliability(age, **policy) ** rounds * system.reliability(rest, **policy)
    )


def simulated_reliability(
    system: CriticalSystem,
    time: float,
    *,
    interval: float,
    replace_after: float,
    systems: int,
    seed: int,
) -> tuple[float, float]:
    """The share of simulated systems with no failure by ``time``, and its standard error."""
    rules = system.rules(Schedule(interval, replace_after))

    def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
        return {"survived": (rules.first_failures(rng, count, time) > time).astype(float)}

    found = estimate(play, systems, seed, ratios={})
    return found["survived"], found["stderr"]["survived"]
