"""Rodrigues Dias (2006): the causes that we tried for printed errors that differ from ours."""

import math

from scipy.optimize import minimize_scalar

from analysis.lifetimes import LogNormal
from analysis.models.periodic import PeriodicChecks, PeriodicResult
from analysis.models.periodic_rules import approximate_downtime, approximate_period

Errors = dict[str, float]
"""Some of the paper's errors, in per cent, under the names "q1" to "q8"."""

TABLE_DECIMALS = 1
"""The decimals to which Table 3.1 prints its errors."""
MEAN_DECIMALS = 2
"""Fitted: of the ways to round Hjorth's mean life, this one gives the printed Q3."""
OTHER_SIGMAS = (1.02, 1.05)
"""Fitted: the log-normal's σ that gives the printed Q1, and that which gives Q3, at r′ = 0.0125."""
_NEAR_THE_RULE = 1.25
"""The lifetimes of Table 3.2 have their best period well within this factor of the rule's."""
_PERIOD_TOLERANCE = 1e-7
"""As a share of the period. It is far finer than the one decimal of a printed error."""


def q1_of_rule_c1(system: PeriodicChecks, best: PeriodicResult) -> float:
    """Q1 (eq. 3.4), with the rule per cycle in place of the rule per unit time."""
    return _excess(approximate_period(system, "C1"), best.interval)


def errors_with_mean(system: PeriodicChecks, ratio: float, mean: float) -> Errors:
    """Q1 to Q3 at the cost ratio r′, if ``mean`` stands for the mean life wherever that occurs.

    Only the system's lifetime is used. The hidden time (eq. 1.2) is a small difference between
    the cycle's length and the mean life, so a slight error in the mean shows plainly in Q3.
    """

    def hidden_time(period: float) -> float:
        return system.evaluate(interval=period).cycle_length - mean

    def cost_rate(period: float) -> float:
        """Eq. 2.1, in units of the cost of downtime."""
        hidden = hidden_time(period)
        return ratio * mean / period + hidden / (mean + hidden)

    rule = mean * math.sqrt(2 * ratio) / (1 - math.sqrt(ratio / 2))  # eq. 2.5
    found = minimize_scalar(
        cost_rate,
        bounds=(rule / _NEAR_THE_RULE, rule * _NEAR_THE_RULE),
        options={"xatol": _PERIOD_TOLERANCE * rule},
    )
    best = float(found.x)
    return {
        "q1": _excess(rule, best),
        "q2": _excess(cost_rate(rule), float(found.fun)),
        "q3": -_excess(best / 2, hidden_time(best)),
    }


def rounded_mean(system: PeriodicChecks) -> float:
    return round(system.life.mean(), MEAN_DECIMALS)


def errors_with_sigma(sigma: float, ratio: float) -> Errors:
    """Q1 to Q3 at the cost ratio r′, for a log-normal lifetime with another σ."""
    life = LogNormal(mu=0, sigma=sigma)
    system = PeriodicChecks(lifetime=life, inspection_cost=ratio * life.mean(), downtime_cost=1)
    return errors_with_mean(system, ratio, life.mean())


def errors_from_rounded_table(system: PeriodicChecks, errors: Errors) -> Errors:
    """Q4 and Q6 to Q8, against an optimum that is worked back from Q1 and Q3 after rounding.

    ``errors`` holds our own Q1 and Q3 for the system. No printed value is used.
    """
    q1, q3 = (round(errors[name], TABLE_DECIMALS) for name in ("q1", "q3"))
    period = approximate_period(system, "U1") / (1 + q1 / 100)  # eq. 3.4
    hidden = period / 2 / (1 - q3 / 100)  # eq. 3.6

    corrected = approximate_period(system, "U2")
    second = approximate_downtime(system, rule=2)
    first = second * period / corrected  # eqs. 4.5 and 4.6 differ only in the period that they take
    return {
        "q4": _excess(corrected, period),
        "q6": _excess(first, hidden),
        "q7": _excess(second, hidden),
        "q8": _excess(approximate_downtime(system, rule=3), hidden),
    }


def _excess(value: float, reference: float) -> float:
    """How far ``value`` lies above ``reference``, in per cent."""
    return 100 * (value / reference - 1)
