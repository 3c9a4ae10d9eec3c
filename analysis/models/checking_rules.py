"""The four ways to choose checking times that Kaio and Osaki (1988) compare.

Only Kaio and Osaki's own takes account of missed failures and of checking time.
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name
from analysis.core.types import Array
from analysis.lifetimes import Lifetime
from analysis.lifetimes.profile import profile
from analysis.models.checking import CheckingSchedule
from analysis.solvers.check_times import (
    MAX_CHECKS,
    by_density,
    check_density,
    check_size,
    checks_between,
)

_MOST_FAILED = 1 - 1e-11
_BISECTIONS = 200
"""More than a float has digits for, so the bisection ends when it can go no further."""
_LOG_HAZARD_STEP = 1e-4
"""A step in the logarithm of a hazard that moves the cost by far more than rounding."""
_GROWS, _FALLS, _HOLDS = 1, -1, 0
"""What becomes of the intervals of Barlow's recurrence."""


class _Problem(NamedTuple):
    lifetime: Lifetime
    ratio: float
    """The cost of a check, in units of downtime."""
    end: float
    """The age at which to stop."""


def _prepare_problem(system: CheckingSchedule, until: float) -> _Problem:
    if not isinstance(system, CheckingSchedule):
        raise checks.refusal("system", system, "a CheckingSchedule")
    if checks.level("until", until) > _MOST_FAILED:
        raise checks.refusal("until", until, "at most 1 - 1e-11")
    cost = checks.positive("inspection_cost", system.inspection_cost)
    ratio = cost / checks.positive("downtime_cost", system.downtime_cost)
    _, counts = check_density(profile(system.life), ratio)
    check_size(counts[-1])
    return _Problem(system.life, ratio, system.life.ppf(until))


def _cut_at(times: Array, end: float) -> Array:
    """Return the times up to the first that reaches ``end``, but for rounding."""
    return times[: np.searchsorted(times, end * (1 - 1e-12)) + 1]


def barlow_times(
    system: CheckingSchedule, *, first: float | None = None, until: float = 0.999
) -> Array:
    """Choose checking times by Barlow's recurrence, run forward from the first.

    The recurrence is eq. 1.2 of Kaio and Osaki (1988). It needs a log-concave density, and loses
    digits at every step. `CheckingSchedule.optimize` has neither fault.

    Parameters
    ----------
    system
        The item and its costs.
    first
        The age at the first check. By default it is found by bisection: it is too late if the
        intervals ever grow, and too early if they fall to 0.
    until
        The list ends at the first time by which this share of items has failed.

    Returns
    -------
    numpy.ndarray
        The ages at the checks.

    Raises
    ------
    NumericalLimitError
        If the intervals grow, or fall to 0, before the list ends.
    """
    lifetime, ratio, end = _prepare_problem(system, until)

    def shoot(start: float, stop: float) -> tuple[list[float], int]:
        times = [0.0, start]
        left = 1.0
        while times[-1] < stop and len(times) < MAX_CHECKS:
            survival, density = lifetime.sf(times[-1]), lifetime.pdf(times[-1])
            gap = (left - survival) / density - ratio if density else math.inf
            if not gap > 0:
                return times[1:], _FALLS
            if gap > (times[-1] - times[-2]) * (1 + 1e-9):
                return times[1:], _GROWS
            times.append(times[-1] + gap)
            left = survival
        return times[1:], _HOLDS

    if first is None:
        low, high = 0.0, lifetime.isf(1e-15)
        for _ in range(_BISECTIONS):
            first = (low + high) / 2
            verdict = shoot(first, lifetime.isf(1e-30))[1]
            if verdict == _HOLDS or first in (low, high):
                break
            if verdict == _GROWS:
                high = first
            else:
                low = first
    times, verdict = shoot(checks.positive("first", first), end)
    if verdict != _HOLDS:
        raise NumericalLimitError(
            f"from a first check at {first:.9g}, the intervals of Barlow's recurrence "
            f"{'grow' if verdict == _GROWS else 'fall to 0'} after check {len(times)}"
        )
    return np.array(times)


def kaio_osaki_times(system: CheckingSchedule, *, until: float = 0.999) -> Array:
    """Choose checking times at a density that goes as the root of the hazard.

    The density is that of Kaio and Osaki (1988), eqs. 2.2, 2.3 and 4.5.

    Parameters
    ----------
    system
        The item and its costs. Its ``missed_failure`` and ``checking_time`` are allowed for.
    until
        The list ends at the first time by which this share of items has failed.

    Returns
    -------
    numpy.ndarray
        The ages at the checks.
    """
    _, ratio, end = _prepare_problem(system, until)
    life = profile(system.life)
    lag = system.checking_time
    ratio *= (1 - system.missed_failure) / (1 + system.missed_failure)
    ages, counts = check_density(life, ratio, lag)
    times = _cut_at(by_density(ages, counts), end)
    panel = np.searchsorted(counts, np.arange(1, times.size + 1)) - 1
    low, high = ages[panel], ages[panel + 1]
    for _ in range(45):  # enough halvings to take each panel down to rounding
        reached = counts[panel] + checks_between(life, ratio, lag, ages[panel], times)
        short = reached < np.arange(1, times.size + 1)
        low = np.where(short, times, low)
        high = np.where(short, high, times)
        times = (low + high) / 2
    return _cut_at(np.append(times, ages[-1]), end)


def munford_shahani_times(
    system: CheckingSchedule, *, chance: float | None = None, until: float = 0.999
) -> Array:
    """Choose checking times between which a working item has a constant chance of failing.

    The rule is Munford and Shahani's, as in Kaio and Osaki (1988), eq. 2.5.

    Parameters
    ----------
    system
        The item and its costs.
    chance
        The chance of failing between two checks. By default it is the one with the least cost (eq.
        2.6).
    until
        The list ends at the first time by which this share of items has failed.

    Returns
    -------
    numpy.ndarray
        The ages at the checks.
    """
    from scipy.optimize import minimize_scalar  # too slow an import for every user of the package

    lifetime, ratio, end = _prepare_problem(system, until)

    def survivors(hazard: float, least: float) -> Array:
        count = -math.log(least) / hazard
        check_size(count)
        return np.asarray(np.exp(-hazard * np.arange(1, math.ceil(count) + 2)))

    def cost(log_hazard: float) -> float:
        left = survivors(math.exp(log_hazard), 1e-17)
        share = -math.expm1(-math.exp(log_hazard))
        return float(ratio / share + share * lifetime.isf(left) @ np.append(1.0, left[:-1]))

    if chance is None:
        guess = math.log(2 * ratio / lifetime.mean()) / 2
        bounds = min(guess - 2.5, 0), min(guess + 3, 3.4)
        found = minimize_scalar(cost, bounds=bounds, method="bounded", options={"xatol": 1e-6}).x
        # The vertex of a wider parabola is free of the rounding noise at the bottom.
        before, at, after = (
            cost(found + step) for step in (-_LOG_HAZARD_STEP, 0, _LOG_HAZARD_STEP)
        )
        bend = before - 2 * at + after
        if bend > 0:
            found += _LOG_HAZARD_STEP * np.clip((before - after) / (2 * bend), -1, 1)
        hazard = math.exp(found)
    else:
        hazard = -math.log1p(-checks.level("chance", chance))
    return _cut_at(np.unique(lifetime.isf(survivors(hazard, 1 - until))), end)


def nakagawa_yasui_times(
    system: CheckingSchedule, *, shrink: float | None = None, until: float = 0.999
) -> Array:
    """Choose checking times by Barlow's recurrence, run backward from the last.

    The rule is Nakagawa and Yasui's, as in Kaio and Osaki (1988).

    Parameters
    ----------
    system
        The item and its costs.
    shrink
        How much shorter the interval after the last check is than the one before it (the paper's
        d). It must be below ``inspection_cost / downtime_cost``, and is by default half of that.
    until
        The last check is at the age by which this share of items has failed.

    Returns
    -------
    numpy.ndarray
        The ages at the checks.
    """
    from scipy.optimize import brentq  # too slow an import for every user of the package

    lifetime, ratio, end = _prepare_problem(system, until)
    shrink = ratio / 2 if shrink is None else checks.positive("shrink", shrink)
    if shrink >= ratio:
        allowed = ("below ", Name("inspection_cost"), " / ", Name("downtime_cost"), f", {ratio:g}")
        raise checks.refusal("shrink", shrink, *allowed)

    def excess(start: float) -> float:
        between = lifetime.sf(start) - lifetime.sf(end)
        return between / lifetime.pdf(end) - ratio + shrink - (end - start)

    if excess(0) <= 0:
        return np.array([end])
    times = [end, brentq(excess, 0, end, xtol=1e-14 * end)]
    while len(times) < MAX_CHECKS:
        later, now = times[-2:]
        left = lifetime.sf(now) + lifetime.pdf(now) * (later - now + ratio)
        if left >= 1:
            break
        earlier = lifetime.isf(left)
        if now - earlier > earlier:  # the first interval must be the longest
            break
        times.append(earlier)
    return np.array(times[::-1])
