"""The rows at the foot of Table I, and the arithmetic that would give the table's printed digits.

The paper does not say how it computed. Each cause starts from its inputs, but takes some setting
from the printed values, so each is fitted.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import simpson
from scipy.optimize import brentq

from analysis.core.types import Array
from analysis.ledger.published import Published
from analysis.lifetimes.profile import profile
from analysis.models.checking import CheckingSchedule
from analysis.models.checking_rules import barlow_times, munford_shahani_times

TIME_DECIMALS = 3
COST_DECIMALS = 4
# The table gives its relative errors in these units.
_COST_ERROR_UNIT = 1e-8
_TIME_ERROR_UNIT = 1e-6
BARLOW_STEPS = 18
"""The steps of Simpson's rule behind Barlow's starting value. No other number gives the columns."""
COST_STEPS = 10
"""The steps of Simpson's rule between two checks. No other number gives any of the costs."""
SEARCH_STEP = 10.0**-TIME_DECIMALS
"""The step of the search for Barlow's first time: one unit of the last printed digit."""
CHANCE_DECIMALS = 4
"""Fewer give none of Munford and Shahani's times. With more, the first could not fail to match."""
_STEPS_TRIED = range(2, 202, 2)


class Foot(NamedTuple):
    """The three rows under a column of times."""

    cost: float
    cost_error: float
    time_error: float


def list_printed_times(published: Mapping[str, Published], column: str) -> list[Published]:
    """List the times that the table prints in one column, in order."""
    start = f"table1.{column}.t"
    return [each for id, each in published.items() if id.removeprefix(start).isdigit()]


def truncated_cost(system: CheckingSchedule, times: Sequence[float] | Array) -> float:
    """Compute eq. 1.1 with the failures after the last time left out, as in Table I."""
    ages = np.append(0.0, times)
    _, cdf, _, dead = profile(system.life).curves(ages)
    waits = np.diff(dead) - np.diff(ages) * cdf[:-1]
    return float(
        system.inspection_cost * np.diff(cdf) @ np.arange(1, ages.size)
        + system.downtime_cost * waits.sum()
    )


def make_feet(costs: Mapping[str, float], schedules: Mapping[str, Array]) -> dict[str, Foot]:
    """Make the foot of each column, with its errors against the first in the table's units."""
    first = next(iter(schedules))
    feet = {}
    for column, times in schedules.items():
        shared = min(times.size, schedules[first].size)
        time_error = np.abs(times[:shared] / schedules[first][:shared] - 1).sum() / _TIME_ERROR_UNIT
        cost_error = (costs[column] / costs[first] - 1) / _COST_ERROR_UNIT
        feet[column] = Foot(costs[column], cost_error, float(time_error))
    return feet


def _integrate_by_simpson(function: Callable[[Array], Array], end: float, steps: int) -> float:
    """Integrate from 0 to ``end``, in an even number of equal ``steps``."""
    return float(simpson(function(np.linspace(0, end, steps + 1)), dx=end / steps))


def find_barlow_start(system: CheckingSchedule, steps: int) -> float:
    """Find the first time from which Barlow's algorithm starts, by Simpson's rule.

    That time is the age by which the expected cost of downtime equals that of one check.
    """
    ratio = system.inspection_cost / system.downtime_cost
    latest = 2 * (ratio + system.life.mean())
    return float(
        brentq(lambda end: _integrate_by_simpson(system.life.cdf, end, steps) - ratio, 0, latest)
    )


def search_barlow_in_steps(
    system: CheckingSchedule, accepted: tuple[float, float], until: float, steps: int
) -> tuple[Array, Array]:
    """Give the two extreme schedules that a search finds, stepping down from `find_barlow_start`.

    ``accepted`` is the exact range of first times that the algorithm accepts.
    """
    start = find_barlow_start(system, steps)
    smallest = start - SEARCH_STEP * math.floor((start - accepted[0]) / SEARCH_STEP)
    largest = start - SEARCH_STEP * math.ceil((start - accepted[1]) / SEARCH_STEP)
    return (
        barlow_times(system, first=smallest, until=until),
        barlow_times(system, first=largest, until=until),
    )


def _count_checks(system: CheckingSchedule, age: float, steps: int) -> float:
    """Count the checks up to an age: the integral of eq. 2.3, by Simpson's rule."""
    factor = system.downtime_cost / (2 * system.inspection_cost)
    return _integrate_by_simpson(
        lambda ages: np.sqrt(factor * system.life.hazard(ages)), age, steps
    )


def find_kaio_osaki_time(system: CheckingSchedule, number: int, steps: int) -> float:
    """Find the time of the check with this ``number``, with eq. 2.3 by Simpson's rule."""
    latest = system.life.mean()
    while _count_checks(system, latest, steps) < number:
        latest *= 2
    return float(brentq(lambda age: _count_checks(system, age, steps) - number, 0, latest))


class SimpsonTime(NamedTuple):
    """A time of Kaio and Osaki's, and the steps of Simpson's rule that give it."""

    steps: int
    time: float
    luck: float
    """The chance that some even number of steps would match a time that had another cause."""


def find_nearest_simpson_time(
    system: CheckingSchedule, number: int, printed: Published
) -> SimpsonTime:
    """Find the time nearest to a printed one, of those that `find_kaio_osaki_time` can give."""
    steps = min(_STEPS_TRIED, key=lambda n: abs(_count_checks(system, printed.value, n) - number))
    time = find_kaio_osaki_time(system, number, steps)
    spacing = abs(time - find_kaio_osaki_time(system, number, steps + 2))
    return SimpsonTime(steps, time, min(printed.last_digit / spacing, 1))


def find_fitting_chances(
    system: CheckingSchedule, printed: Sequence[Published]
) -> tuple[float, float]:
    """Find the least and greatest p for which eq. 2.5 gives every printed time.

    If the first exceeds the second, there is no such p.
    """
    times = np.array([each.value for each in printed])
    half = np.array([each.last_digit / 2 for each in printed])
    roots = 1 / np.arange(1, times.size + 1)
    least = 1 - system.life.sf(times - half) ** roots
    greatest = 1 - system.life.sf(times + half) ** roots
    return float(least.max()), float(greatest.min())


def recur_backward(system: CheckingSchedule, last: float, before: float) -> Array:
    """Run eq. 1.2 backward from the last two times, rounding each time before it is used."""
    life, ratio = system.life, system.inspection_cost / system.downtime_cost
    times = [round(last, TIME_DECIMALS), round(before, TIME_DECIMALS)]
    while True:
        later, now = times[-2:]
        surviving = life.sf(now) + life.pdf(now) * (later - now + ratio)
        earlier = round(life.isf(min(surviving, 1)), TIME_DECIMALS)
        if now - earlier > earlier:  # the paper's rule for stopping
            return np.array(times[::-1])
        times.append(earlier)


def find_time_before_last(system: CheckingSchedule, last: float, shrink: float) -> float:
    """Take the first step of Nakagawa and Yasui's algorithm, whose d is ``shrink``."""
    life, ratio = system.life, system.inspection_cost / system.downtime_cost

    def excess(time: float) -> float:
        return (life.sf(time) - life.sf(last)) / life.pdf(last) - ratio + shrink - (last - time)

    return float(brentq(excess, 0, last))


def integrate_cost(system: CheckingSchedule, times: Array, steps: int) -> float:
    """Compute the cost of Table I by Simpson's rule, with so many ``steps`` between checks."""
    ages = np.linspace(np.append(0.0, times[:-1]), times, steps + 1)
    costs = system.inspection_cost * np.arange(1, times.size + 1)
    costs = costs + system.downtime_cost * (times - ages)
    return float(simpson(costs * system.life.pdf(ages), x=ages, axis=0).sum())


@dataclass(frozen=True)
class Rebuilt:
    """Table I as the causes give it."""

    times: dict[str, Array]
    feet: dict[str, Foot]
    kaio_osaki: list[SimpsonTime]
    chance: float
    """Munford and Shahani's p."""


def rebuild(
    system: CheckingSchedule,
    accepted: tuple[float, float],
    until: float,
    published: Mapping[str, Published],
) -> Rebuilt:
    """Apply every cause. ``accepted`` is as in `search_barlow_in_steps`."""
    smallest, largest = search_barlow_in_steps(system, accepted, until, BARLOW_STEPS)
    kaio_osaki = [
        find_nearest_simpson_time(system, number, printed)
        for number, printed in enumerate(list_printed_times(published, "ko"), 1)
    ]
    chance = round(system.life.cdf(list_printed_times(published, "ms")[0].value), CHANCE_DECIMALS)
    before_last = list_printed_times(published, "ny")[-2].value
    times = {
        "b_low": smallest,
        "b_high": largest,
        "ko": np.array([each.time for each in kaio_osaki]),
        "ms": munford_shahani_times(system, chance=chance, until=until),
        "ny": recur_backward(system, system.life.ppf(until), before_last),
    }
    costs = {column: integrate_cost(system, times[column], COST_STEPS) for column in times}
    # The errors are those of the rounded costs and times, as a reader of the table would get them.
    feet = make_feet(
        {column: round(cost, COST_DECIMALS) for column, cost in costs.items()},
        {column: each.round(TIME_DECIMALS) for column, each in times.items()},
    )
    feet = {column: foot._replace(cost=costs[column]) for column, foot in feet.items()}
    return Rebuilt(times, feet, kaio_osaki, chance)
