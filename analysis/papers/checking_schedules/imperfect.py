"""The formulas that Kaio and Osaki (1988) give for imperfect checks, in sections 3 and 4."""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import quad

from analysis.models.checking import CheckingSchedule
from analysis.numerics.descent import local_minimum


def printed_terms(system: CheckingSchedule, first: float, period: float) -> dict[str, float]:
    """The three costs of eqs. 3.9 to 3.11, for an exponential lifetime.

    Our copy has (1 - a)(1 - a) in eq. 3.10, where the factor must be a(1 - a). The term is the sum,
    over i, of i periods times the chance of a false alarm i periods after the first check.
    Eq. 3.11 has the same sum for a failure.
    """
    mean, a, b = system.life.mean(), system.false_positive, system.missed_failure
    early, later = math.exp(-first / mean), math.exp(-period / mean)
    ends = 1 - (1 - a) * later
    left = mean - first - a * (1 - a) * early * later * period / ends**2
    late_failure = (1 - a) * early * (1 - later) / ends
    found_at = first + (late_failure / ends + b / (1 - b)) * period
    return {
        "inspections": system.inspection_cost * (early / ends + 1 / (1 - b)),
        "lost_life": system.lost_life_cost * a * early * left / ends,
        "downtime": system.downtime_cost * (1 - early + late_failure) * (found_at - mean),
    }


def exact_terms(system: CheckingSchedule, first: float, period: float) -> dict[str, float]:
    """The true values of the costs that `printed_terms` gives."""
    result = system.evaluate(times=[first, first + period])
    return {
        "inspections": system.inspection_cost * result.inspections,
        "lost_life": system.lost_life_cost * result.lost_life,
        "downtime": system.downtime_cost * result.downtime,
    }


def best_pair(
    system: CheckingSchedule, printed: bool = False, exact_lost_life: bool = False
) -> tuple[float, float]:
    """The first interval and the period with the least cost, exact or by eq. 3.12.

    With ``exact_lost_life``, the exact cost of the life lost stands in for eq. 3.10.
    """

    def cost(pair: list[float]) -> float:
        terms = (printed_terms if printed else exact_terms)(system, *pair)
        if exact_lost_life:
            terms["lost_life"] = exact_terms(system, *pair)["lost_life"]
        return sum(terms.values())

    guess = math.sqrt(2 * system.inspection_cost / system.downtime_cost * system.life.mean())
    scale = sum(exact_terms(system, guess, guess).values())
    first, period = local_minimum(lambda x: cost(x) / scale, [guess, guess])
    return first, period


def approximate_cost(system: CheckingSchedule) -> float:
    """Eq. 4.3 at the density of eq. 4.5."""
    life, b, lag = system.life, system.missed_failure, system.checking_time
    edges = np.unique([0, lag, *life.ppf([0.01, 0.5, 0.99]), life.isf(1e-24)])
    overlap = sum(
        quad(lambda t: math.sqrt(life.pdf(t) * life.sf(t - lag)), *span)[0]
        for span in pairwise(edges)
    )
    price = math.sqrt(2 * system.inspection_cost * system.downtime_cost * (1 + b) / (1 - b))
    return float(
        price * overlap + system.inspection_cost * b / (1 - b) + system.downtime_cost * lag
    )
