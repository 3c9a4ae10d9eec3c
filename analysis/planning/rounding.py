"""How far the best interval may be rounded, without much loss and without breaking a target."""

import math
from collections.abc import Callable

from analysis.core import checks
from analysis.core.errors import TargetError
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.models.targets import Target
from analysis.planning.policies import check_system, evaluate_in

_MAX_RATIO = 1e3
"""An interval that may be this many times longer or shorter has no limit on that side."""
_STEP, _STEP_WITH_TARGET = 0.04, 0.01
"""In log time. A sharp lifetime makes ripples in the risk, and no step may jump over one."""
_STEP_GROWTH = 1.2
_MAX_EXCESS = 1e3
"""A root finder needs a finite excess for a policy that cannot be used."""
_MAX_DIGITS = 8


def near_optimal(
    system: Model,
    best: Result,
    within: float = 0.01,
    *,
    min_availability: float | None = None,
    max_failure_rate: float | None = None,
    **other_targets: float | None,
) -> tuple[float, float]:
    """Find the unbroken range of intervals, about the best one, that lose little more than it.

    Parameters
    ----------
    system
        Any model.
    best
        A result of the system's ``optimize``. All of its policy but the interval is held.
    within
        The extra loss that is accepted, as a share of the least.
    min_availability, max_failure_rate, **other_targets
        The target that ``best`` was found under. Every interval in the range then meets it.

    Returns
    -------
    tuple of float
        The shortest and the longest interval, in the system's unit of time. An end may be 0 or
        infinite.

    Raises
    ------
    TargetError
        If ``best`` itself misses the target.

    Examples
    --------
    >>> from analysis import PeriodicChecks, Weibull
    >>> life = Weibull(scale=1000, shape=2.5)
    >>> alarm = PeriodicChecks(lifetime=life, inspection_cost=1, downtime_cost=0.1)
    >>> best = alarm.optimize(min_availability=0.95)
    >>> [round(end, 1) for end in near_optimal(alarm, best, min_availability=0.95)]
    [91.0, 93.4]
    """
    check_system(system, best)
    within = checks.positive("within", within)
    if unknown := sorted(other_targets.keys() - {target.name for target in system.targets}):
        raise checks.not_taken(system, unknown[0])
    targets = {"min_availability": min_availability, "max_failure_rate": max_failure_rate}
    target = system.target_among(targets | other_targets)
    if target and not target.is_met_by(best):
        words = f"best misses {target.name}={target.value:g}: give optimize the same target"
        raise TargetError(words, best)
    interval, ceiling = best.first_inspection, system.loss(best) * (1 + within)
    if not best.has_interval:
        return interval, interval

    def excess(other: float) -> float:
        result = evaluate_in(system, best, other)
        if result is None:
            return 1.0
        over = (system.loss(result) - ceiling) / (ceiling or 1)
        return max(over, target.shortfall(result)) if target else over

    step = _STEP_WITH_TARGET if target else _STEP
    return _find_last_good(excess, interval, -step), _find_last_good(excess, interval, step)


def _find_last_good(excess: Callable[[float], float], start: float, step: float) -> float:
    """Going out from ``start``, find the last interval before ``excess`` first rises above 0."""
    good = start
    while 1 / _MAX_RATIO < good / start < _MAX_RATIO:
        further = good * math.exp(step)
        if excess(further) > 0:
            return find_edge(excess, good, further, 1e-12)
        good = further
        if good < start / 2:  # ripples matter less at short intervals, and each step costs more
            step *= _STEP_GROWTH
    return math.inf if step > 0 else 0.0


def find_edge(excess: Callable[[float], float], good: float, bad: float, rtol: float) -> float:
    """Find where ``excess`` crosses 0, on the side where it is not above 0."""
    from scipy.optimize import brentq  # too slow an import for every user of the package

    passed = [good]

    def recorded_excess(interval: float) -> float:
        value = min(excess(interval), _MAX_EXCESS)
        if value <= 0:
            passed.append(interval)
        return value

    if recorded_excess(good) <= 0:
        brentq(recorded_excess, good, bad, xtol=rtol * good)
    return passed[-1]


def round_keeping(value: float, digits: int, accept: Callable[[float], bool]) -> float:
    """Round to the nearest accepted number of so many digits, or of more if need be.

    A whole part is never rounded.

    >>> round_keeping(5.5596, 4, lambda interval: interval <= 5.5596)
    5.559
    """
    if not 0 < value < math.inf:
        return value
    for count in range(digits, _MAX_DIGITS + 1):
        decimals = max(count - 1 - math.floor(math.log10(value)), 0)
        nearest = round(value, decimals)
        other = round(nearest + math.copysign(10.0**-decimals, value - nearest), decimals)
        for candidate in (nearest, other):
            if candidate > 0 and accept(candidate):
                return candidate
    return value


def rounded(system: Model, result: Result, target: Target | None, digits: int = 4) -> Result:
    """Round a result's interval for print, in the direction that keeps its target."""
    if target is None or not target.is_met_by(result):
        return result

    def keeps_target(interval: float) -> bool:
        return target.is_met_by(evaluate_in(system, result, interval))

    interval = round_keeping(result.first_inspection, digits, keeps_target)
    return evaluate_in(system, result, interval) or result


def rounded_inwards(low: float, high: float, digits: int = 3) -> tuple[float, float]:
    """Round a range for print, so that it holds no interval outside the true one."""

    def is_inside(interval: float) -> bool:
        return low <= interval <= high

    return round_keeping(low, digits, is_inside), round_keeping(high, digits, is_inside)
