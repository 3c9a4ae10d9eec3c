"""The policies that the two delay-time papers name but do not analyse."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from scipy.optimize import brentq, minimize_scalar

from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.inputs.vocabulary import declared
from analysis.models.critical import CriticalSystem
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import ProtectionResult
from analysis.papers import isolation_valve, railway_contactors
from analysis.papers.chapter import SIMULATION, Chapter, Inputs

PREFIX = "contactor_"
_COSTS = ("inspection_cost", "replacement_cost")
CHAPTER = Chapter(
    "open-problems",
    "Richer policies for the isolation valve and the railway contactors",
    (
        *declared(isolation_valve.BASE_CASE, above_zero=_COSTS),
        *(
            replace(p, name=PREFIX + p.name)
            for p in declared(railway_contactors.BASE_CASE, above_zero=_COSTS)
        ),
        Parameter(
            "confirmation_ratio",
            2,
            read.non_negative,
            "",
            "The cost of a confirming test, in inspections",
        ),
        *SIMULATION,
    ),
)
FALSE_POSITIVES = (0, 0.05, 0.1, 0.2, 0.4)
COST_FACTORS = (0.1, 0.3, 1, 2)


def contactor(inputs: Inputs) -> CriticalSystem:
    values = {
        name.removeprefix(PREFIX): v for name, v in vars(inputs).items() if name.startswith(PREFIX)
    }
    del values["time_unit"]
    return CriticalSystem(**values)


def break_even(priced: Callable[[float], Any], rival: float, start: float) -> float:
    """The price at which the best policy of the system ``priced(price)`` stops beating ``rival``.

    It is 0 if that never beats it, and infinite if it always does.
    """

    def saving(price: float) -> float:
        # Past the break-even price the two may tie, so the root is sought just short of a tie.
        return float(rival * (1 - 1e-7) - priced(price).optimize().cost_rate)

    low, high = start / 16, start
    if saving(low) <= 0:
        return 0.0
    while saving(high) > 0:
        low, high = high, 2 * high
        if high > 1e6 * start:
            return math.inf
    return float(brentq(saving, low, high, xtol=1e-9 * start))


def best_wait_at(system: ProtectionSystem, now: ProtectionResult) -> ProtectionResult:
    """The best postponement for pure inspection at the interval of ``now``.

    Each further moment of waiting costs more than the last, so there is one minimum.
    """

    def waiting(wait: float) -> ProtectionResult:
        return system.evaluate(interval=now.interval, postponement=wait)

    life = system._mean_life
    if not 0 < now.interval < math.inf or waiting(1e-6 * life).cost_rate >= now.cost_rate:
        return now
    options = {"xatol": 1e-5 * life}
    return waiting(
        minimize_scalar(lambda x: waiting(x).cost_rate, bounds=(0, life), options=options).x
    )
