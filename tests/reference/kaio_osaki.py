"""The three costs of imperfect checks in Kaio and Osaki (1988), section 3, and their optimum."""

import math

import numpy as np
from scipy.optimize import minimize, root


def printed_terms(system, first, period):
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


def exact_terms(system, first, period):
    """The true values of the costs that `printed_terms` gives."""
    result = system.evaluate(times=[first, first + period])
    return {
        "inspections": system.inspection_cost * result.inspections,
        "lost_life": system.lost_life_cost * result.lost_life,
        "downtime": system.downtime_cost * result.downtime,
    }


def best_pair(system, printed=False):
    """The first interval and the period at which the slope of the cost, exact or printed, is 0."""
    terms = printed_terms if printed else exact_terms
    guess = math.sqrt(2 * system.inspection_cost / system.downtime_cost * system.life.mean())

    def cost(shares):
        return sum(terms(system, *(guess * shares)).values())

    def slope(shares):
        steps = 1e-5 * np.eye(2)
        return [(cost(shares + step) - cost(shares - step)) / 2e-5 for step in steps]

    near = minimize(cost, [1, 1], bounds=[(1e-3, 1e3)] * 2).x
    return tuple(guess * root(slope, near).x)
