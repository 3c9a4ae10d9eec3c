"""Rules of thumb for `PeriodicChecks`, from Rodrigues Dias (2006).

They use the lifetime's mean alone, and ignore the cost of replacement.
"""

import math

from analysis.core import checks
from analysis.models.periodic import PeriodicChecks

_FITTED = 0.234
"""The constant of the paper's eq. 1.5, which was fitted to the exponential."""
_FITTED_DOWNTIME = 0.05
"""The same of eq. 4.8."""


def approximate_period(system: PeriodicChecks, rule: str = "U1") -> float:
    """The period that one of the paper's rules gives.

    ====  ===================================================  =======
    Rule  Aims at the least cost…                              Eq.
    ====  ===================================================  =======
    C1    per cycle                                            1.4
    C2    per cycle, corrected for an exponential lifetime     1.5
    U1    per unit time                                        2.5
    U2    per unit time, corrected for an exponential          4.1
    ====  ===================================================  =======

    U1 and U2 are infinite where a check costs as much as two mean lives of downtime.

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
        period /= 1 + _FITTED * math.sqrt(ratio)
    return period


def approximate_downtime(system: PeriodicChecks, rule: int = 3) -> float:
    """The time for which a failure stays hidden at the best period, for an exponential lifetime.

    Rules 1, 2 and 3 are the paper's eqs. 4.5, 4.6 and 4.8. The first needs the exact best period.
    """
    rule = checks.whole("rule", rule, most=3)
    ratio = _cost_ratio(system)
    if ratio >= 2:
        return math.inf
    if rule == 3:
        return approximate_period(system, "U1") / (2 * (1 - _FITTED_DOWNTIME * ratio))
    period = system.optimize().interval if rule == 1 else approximate_period(system, "U2")
    return period / (2 * (1 - _FITTED * math.sqrt(ratio)))


def _cost_ratio(system: PeriodicChecks) -> float:
    """The paper's r′: the cost of a check over that of a mean life of downtime."""
    if not isinstance(system, PeriodicChecks):
        raise checks.refusal("system", system, "PeriodicChecks")
    downtime = system.downtime_cost * system.life.mean()
    return system.inspection_cost / downtime if downtime else math.inf
