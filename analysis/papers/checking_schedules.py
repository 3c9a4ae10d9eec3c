"""Kaio and Osaki (1988): schedules of checks compared, and two models of imperfect checks."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.integrate import quad, simpson
from scipy.optimize import minimize_scalar

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import profile
from analysis.models.checking import CheckingSchedule
from analysis.models.checking_rules import barlow_times
from analysis.numerics.descent import local_minimum


def truncated_cost(system: CheckingSchedule, times: Sequence[float] | Array) -> float:
    """Eq. 1.1 with the failures after the last time left out, as in Table I."""
    ages = np.append(0.0, times)
    _, cdf, _, dead = profile(system.life).curves(ages)
    waits = np.diff(dead) - np.diff(ages) * cdf[:-1]
    return float(
        system.inspection_cost * np.diff(cdf) @ np.arange(1, ages.size)
        + system.downtime_cost * waits.sum()
    )


def simpson_cost(system: CheckingSchedule, times: Sequence[float] | Array) -> float:
    """The same by Simpson's rule, with ten steps between checks."""
    total = 0.0
    for count, (start, end) in enumerate(pairwise([0, *times]), 1):
        ages = np.linspace(start, end, 11)
        cost = system.inspection_cost * count + system.downtime_cost * (end - ages)
        total += simpson(cost * system.life.pdf(ages), x=ages)
    return total


def summed_errors(times: Sequence[float] | Array, reference: Sequence[float] | Array) -> float:
    """Table I's sum of relative errors, over the times that both schedules have."""
    return sum(abs(time / other - 1) for time, other in zip(times, reference, strict=False))


def _shot(system: CheckingSchedule, first: float, until: float) -> Array | None:
    with suppress(NumericalLimitError):
        return barlow_times(system, first=first, until=until)
    return None


def barlow_extremes(system: CheckingSchedule, until: float) -> list[Array]:
    """The schedules with the smallest and the largest first time that Barlow's algorithm accepts.

    There are none if it accepts none, as when the density is not log-concave.
    """
    try:
        accepted = float(barlow_times(system, until=until)[0])
    except NumericalLimitError:
        return []
    extremes = []
    for refused in (accepted / 2, accepted * 2):
        first = accepted
        for _ in range(45):
            middle = (first + refused) / 2
            first, refused = (
                (first, middle) if _shot(system, middle, until) is None else (middle, refused)
            )
        # A hair inside, so that rounding cannot change the number of checks.
        extremes.append(barlow_times(system, first=first + 1e-7 * (accepted - first), until=until))
    return extremes


def barlow_behind(system: CheckingSchedule, printed: Sequence[float], until: float) -> Array:
    """Barlow's schedule whose first time, of those that round to the printed one, fits best."""

    def misfit(shift: float) -> float:
        times = _shot(system, printed[0] + shift, until)
        return (
            1e6 * (1 + shift)
            if times is None
            else sum((a - b) ** 2 for a, b in zip(times, printed, strict=False))
        )

    shift = minimize_scalar(
        misfit, bounds=(-5e-4, 5e-4), method="bounded", options={"xatol": 1e-11}
    ).x
    return barlow_times(system, first=printed[0] + shift, until=until)


def printed_terms(system: CheckingSchedule, first: float, period: float) -> dict[str, float]:
    """The three costs of eqs. 3.9 to 3.11, for an exponential lifetime."""
    mean, a, b = system.life.mean(), system.false_positive, system.missed_failure
    early, later = math.exp(-first / mean), math.exp(-period / mean)
    ends = 1 - (1 - a) * later
    left = mean - first - (1 - a) ** 2 * early * later * period / ends**2
    late_failure = (1 - a) * early * (1 - later) / ends
    found_at = first + (late_failure / ends + b / (1 - b)) * period
    return {
        "inspections": system.inspection_cost * (early / ends + 1 / (1 - b)),
        "lost_life": system.lost_life_cost * a * early * left / ends,
        "downtime": system.downtime_cost * (1 - early + late_failure) * (found_at - mean),
    }


def exact_terms(system: CheckingSchedule, first: float, period: float) -> dict[str, float]:
    result = system.evaluate(times=[first, first + period])
    return {
        "inspections": system.inspection_cost * result.inspections,
        "lost_life": system.lost_life_cost * result.lost_life,
        "downtime": system.downtime_cost * result.downtime,
    }


def best_pair(
    system: CheckingSchedule, printed: bool = False, mend_lost_life: bool = False
) -> tuple[float, float]:
    """The first interval and the period with the least cost, exact or by eq. 3.12.

    With ``mend_lost_life``, the exact cost of the life lost stands in for eq. 3.10.
    """

    def cost(pair: list[float]) -> float:
        terms = (printed_terms if printed else exact_terms)(system, *pair)
        if mend_lost_life:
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
