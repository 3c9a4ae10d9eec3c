"""The likelihood of one life, by SciPy's quadrature of its definition."""

import math
from itertools import pairwise

from scipy.integrate import quad


def chance_of(event, state, alpha, beta, gamma):
    return {
        "pass": (1 - alpha, beta, gamma),
        "positive": (alpha, 1 - beta, 1 - gamma),
        "degraded": (alpha, 1 - beta, 0),
        "false_alarm": (alpha, 0, 0),
        "defect": (0, 1 - beta, 0),
        "found_failed": (0, 0, 1 - gamma),
    }[event][state]


def likelihood(inspections, end, defect, delay, rates, hidden=False, failed=False):
    """``inspections`` are pairs of an age and an event. ``failed`` is a failure at the ``end``."""

    def findings(onset, failure):
        states = [(age >= onset) + (age >= failure) for age, _ in inspections]
        pairs = zip(inspections, states, strict=True)
        return math.prod(chance_of(event, state, *rates) for (_, event), state in pairs)

    edges = sorted({0, end, *(age for age, _ in inspections)})

    def given_onset(x):
        if failed:
            return findings(x, math.inf) * delay.pdf(end - x)
        total = findings(x, math.inf) * delay.sf(end - x)
        for early, late in pairwise([x, *(edge for edge in edges if edge > x)]) if hidden else ():
            total += findings(x, late) * (delay.sf(early - x) - delay.sf(late - x))
        return total

    total = 0 if failed else findings(math.inf, math.inf) * defect.sf(end)
    for early, late in pairwise(edges):
        total += quad(
            lambda x: defect.pdf(x) * given_onset(x), early, late, epsabs=0, epsrel=1e-9, limit=200
        )[0]
    return total
