"""Rules of thumb for `PeriodicChecks`, from Rodrigues Dias (2006).

The rules use the lifetime's mean alone, and ignore the cost of replacement.
"""

import math

from analysis.core import checks
from analysis.models.periodic import PeriodicChecks

_PERIOD_CORRECTION = 0.234
"""The constant of the paper's eq. 1.5, which was fitted to the exponential."""
_DOWNTIME_CORRECTION = 0.05
"""The constant of the paper's eq. 4.8, which was fitted likewise."""


def approximate_period(system: PeriodicChecks, rule: str = "U1") -> float:
    """Approximate the best period, by a rule of Rodrigues Dias (2006).

    ====  ===================================================  =======
    Rule  Aims at the least cost…                              Eq.
    ====  ===================================================  =======
    C1    per cycle                                            1.4
    C2    per cycle, corrected for an exponential lifetime     1.5
    U1    per unit time                                        2.5
    U2    per unit time, corrected for an exponential          4.1
    ====  ===================================================  =======

    Parameters
    ----------
    system
        The item and its costs. Only the mean of its lifetime is used.
    rule
        The name of the rule in the table above.

    Returns
    -------
    float
        The period. U1 and U2 give infinity where a check costs as much as two mean lives of
        downtime.

    Examples
    --------
    >>> from analysis import Exponential
    >>> item = PeriodicChecks(lifetime=Exponential(scale=1000), inspection_cost=1, downtime_cost=20)
    >>> round(approximate_period(item, "U1"), 2)
    10.05
    """
    checks.one_of("rule", rule, ("C1", "C2", "U1", "U2"))
    ratio = _cost_ratio(system)
    period = system.life.mean() * math.sqrt(2 * ratio)
    if rule in ("U1", "U2"):
        if ratio >= 2:
            return math.inf
        period /= 1 - math.sqrt(ratio / 2)
    if rule in ("C2", "U2") and period < math.inf:
        period /= 1 + _PERIOD_CORRECTION * math.sqrt(ratio)
    return period


def approximate_downtime(system: PeriodicChecks, rule: int = 3) -> float:
    """Approximate how long a failure stays hidden at the best period.

    The rules are those of Rodrigues Dias (2006), for an exponential lifetime.

    Parameters
    ----------
    system
        The item and its costs.
    rule
        1, 2 or 3, for the paper's eq. 4.5, 4.6 or 4.8. Rule 1 uses the exact best period.

    Returns
    -------
    float
        The expected time from a failure to its discovery, or infinity if checks do not pay.
    """
    rule = checks.whole("rule", rule, most=3)
    ratio = _cost_ratio(system)
    if ratio >= 2:
        return math.inf
    if rule == 3:
        return approximate_period(system, "U1") / (2 * (1 - _DOWNTIME_CORRECTION * ratio))
    period = system.optimize().interval if rule == 1 else approximate_period(system, "U2")
    return period / (2 * (1 - _PERIOD_CORRECTION * math.sqrt(ratio)))


def _cost_ratio(system: PeriodicChecks) -> float:
    """Return the paper's r′: the cost of a check over that of a mean life of downtime."""
    if not isinstance(system, PeriodicChecks):
        raise checks.refusal("system", system, "PeriodicChecks")
    downtime = system.downtime_cost * system.life.mean()
    return system.inspection_cost / downtime if downtime else math.inf
