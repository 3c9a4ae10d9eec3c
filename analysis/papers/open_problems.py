"""The policies that the two delay-time papers name but do not analyse."""

import math
from collections.abc import Callable

from scipy.optimize import brentq, minimize_scalar

from analysis.models.base import Model
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import ProtectionResult

FALSE_POSITIVES = (0, 0.05, 0.1, 0.2, 0.4)
COST_FACTORS = (0.1, 0.3, 1, 2)


def break_even(priced: Callable[[float], Model], rival: float, start: float) -> float:
    """The price at which the best policy of the system ``priced(price)`` stops beating ``rival``.

    It is 0 if that never beats it, and infinite if it always does.
    """

    def saving(price: float) -> float:
        # Past the break-even price the two may tie, so the root is sought just short of a tie.
        system = priced(price)
        return rival * (1 - 1e-7) - system.loss(system.optimize())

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

    life = system.mean_life
    if not 0 < now.interval < math.inf or waiting(1e-6 * life).cost_rate >= now.cost_rate:
        return now
    options = {"xatol": 1e-5 * life}
    return waiting(
        minimize_scalar(lambda x: waiting(x).cost_rate, bounds=(0, life), options=options).x
    )
