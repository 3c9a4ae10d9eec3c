"""Checks at any times that may err, or take time: what they give, and the best of them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile, finite_density
from analysis.numerics.convolution import carry, previous
from analysis.numerics.summation import decay_steps
from analysis.solvers.check_times import MAX_CHECKS, by_density, check_density

_JUST_BEFORE = 1 - 1e-12
"""A check that falls due just as a result arrives is not started."""
_DESCENTS = 3
"""Each descent is scaled to suit its start, so it pays to start again from where one ends."""
_NEVER_REACHED = 1e-13
"""A descent leaves out the checks that have less chance than this of being made."""
_SELDOM_REACHED = 1e-7
"""The answer leaves out checks with less chance than this, whose gaps the list's end distorts."""
_SHORTEST_GAP, _LONGEST_GAP = 1e-6, 30
"""The range of a gap in a descent, in multiples of the gap that it starts from."""


class Expectations(NamedTuple):
    """The expected inspections, downtime and lost life in one cycle."""

    inspections: float
    downtime: float
    lost_life: float


@dataclass(frozen=True)
class ImperfectChecks:
    """An item that fails unseen, under checks that may err or take time."""

    life: Profile
    false_positive: float
    missed_failure: float
    checking_time: float

    def expectations(self, times: Array) -> Expectations:
        """Return the expectations of checking at ``times``, and then at their last interval."""
        life, lag = self.life, self.checking_time
        passes = 1 - self.false_positive
        gaps = np.diff(times, prepend=0.0)
        last_gap = float(gaps[-1])
        no_alarm, goes_on = self._chances(times)
        reached = previous(goes_on, 1.0)

        # The endless tail: who is working at each of its checks, and how many checks that makes.
        steps = max(life.steps(last_gap, passes), 1)
        tail = life.terms(steps, last_gap, passes, start=times[-1])
        tail_times = times[-1] + (tail.step + 1) * last_gap
        tail_no_alarm = no_alarm[-1] * passes * tail.weight
        on_working = tail_no_alarm @ life.lifetime.sf(tail_times)
        on_failed = (goes_on[-1] - self.false_positive * on_working) / (1 - self.missed_failure)
        tail_checks = on_working + on_failed

        life_left = life.mean - life.curves(np.append(times, tail_times) + lag)[2]
        alarms = self.false_positive * np.append(no_alarm, tail_no_alarm)
        lost_life = float(alarms @ np.maximum(life_left, 0))
        length = float(reached @ gaps + tail_checks * last_gap) + lag
        inspections = reached.sum() + tail_checks
        if lag:  # checks go on being started while a result is awaited
            inspections += (reached - goes_on) @ self._started_meanwhile(times, last_gap)
            inspections += goes_on[-1] * math.floor(lag / last_gap * _JUST_BEFORE)
        return Expectations(float(inspections), max(length - life.mean + lost_life, 0.0), lost_life)

    def best_times(self, check_price: float, life_price: float) -> Array:
        """Return a local minimum, downhill from the schedule of Kaio and Osaki.

        The prices are those of a check and of a unit of lost life, in units of downtime.
        """
        gaps = self._first_guess(check_price, life_price)
        least = np.full(gaps.size, max(self.checking_time, _SHORTEST_GAP * gaps.min()))
        least[0] = _SHORTEST_GAP * gaps[0]
        gaps = np.maximum(gaps, least)
        for _ in range(_DESCENTS):
            reached = previous(self._chances(gaps.cumsum())[1], 1.0)
            kept = max(np.count_nonzero(reached > _NEVER_REACHED), 2)
            gaps = self._descend(gaps[:kept], least[:kept], reached, check_price, life_price)
        listed = max(np.count_nonzero(reached > _SELDOM_REACHED), 2)
        return np.asarray(gaps.cumsum()[:listed])

    def _chances(self, times: Array) -> tuple[Array, Array]:
        """Return the chance of no false alarm before each check, and of no positive up to it."""
        passes = 1 - self.false_positive
        survival = self.life.lifetime.sf(times)
        no_alarm = passes ** np.arange(times.size, dtype=float)
        failed = carry(no_alarm * -np.diff(survival, prepend=1.0), self.missed_failure)
        return no_alarm, passes * no_alarm * survival + self.missed_failure * failed

    def _started_meanwhile(self, times: Array, last_gap: float) -> Array:
        """Return how many more checks start before the result of each is known."""
        known = (times + self.checking_time) * _JUST_BEFORE
        in_the_tail = np.floor(np.maximum(known - times[-1], 0) / last_gap)
        started = np.searchsorted(times, known) + in_the_tail
        return np.asarray(np.maximum(started - np.arange(1, times.size + 1), 0))

    def _first_guess(self, check_price: float, life_price: float) -> Array:
        missed = self.missed_failure
        price = check_price + self.false_positive * life_price * self.life.mean
        ages, counts = check_density(self.life, price * (1 - missed) / (1 + missed))
        gaps = np.diff(by_density(ages, counts, beyond=True), prepend=0.0)
        # A failure that is missed needs further checks after the end of life.
        spare = int(min(0.8 * decay_steps(missed), MAX_CHECKS - gaps.size))
        return np.pad(gaps, (0, spare), "edge")

    def _descend(
        self, gaps: Array, least: Array, reached: Array, check_price: float, life_price: float
    ) -> Array:
        from scipy.optimize import minimize  # too slow an import for every user of the package

        mean = self.life.mean
        # The cost bends, in each gap, as the chance per unit time that the checks end in it.
        ending = -np.diff(reached, append=0.0)[: gaps.size]
        ending = np.maximum(ending, 1e-3 * reached[: gaps.size] * gaps / mean)
        scale = np.sqrt(gaps * mean / np.maximum(ending, 1e-16))

        def scaled(x: Array) -> tuple[float, Array]:
            cost, slope = self._cost_and_slope(x * scale, check_price, life_price)
            return cost / mean, slope * scale / mean

        found = minimize(
            scaled,
            gaps / scale,
            method="L-BFGS-B",
            jac=True,
            bounds=np.column_stack([least, _LONGEST_GAP * gaps]) / scale[:, None],
            options={"ftol": 1e-15, "gtol": 1e-10, "maxiter": 300},
        )
        return np.asarray(found.x * scale)

    def _cost_and_slope(
        self, gaps: Array, check_price: float, life_price: float
    ) -> tuple[float, Array]:
        """Return the cost in units of downtime, less a constant, and its derivative in each gap."""
        life, missed = self.life, self.missed_failure
        passes = 1 - self.false_positive
        times = gaps.cumsum()
        no_alarm, goes_on = self._chances(times)
        survival, _, lived, _ = life.curves(times + self.checking_time)

        # Going on after a check costs the next gap and the next check.
        onward = check_price + np.append(gaps[1:], gaps[-1])
        onward[-1] /= 1 - missed
        alarm_price = self.false_positive * (1 + life_price)
        cost = check_price + gaps[0] + goes_on @ onward
        cost += alarm_price * no_alarm @ (life.mean - lived)

        if_failed = carry(missed * onward[::-1], missed)[::-1]
        if_working = passes * (onward + np.append(if_failed[1:], 0))
        density = finite_density(life.lifetime, times)
        by_time = -no_alarm * (density * (if_working - if_failed) + alarm_price * survival)
        by_gap = previous(goes_on, 1.0)
        by_gap[-1] += goes_on[-1] / (1 - missed)

        # Whatever outlives the list is checked on, so that ending the list early saves nothing.
        outlives = no_alarm[-1] * passes
        time_left = outlives * max(life.mean - lived[-1], 0)
        rate = 1 + check_price / gaps[-1]
        cost += time_left * rate
        by_time[-1] -= outlives * survival[-1] * rate
        by_gap[-1] -= time_left * check_price / gaps[-1] ** 2
        return float(cost), by_gap + by_time[::-1].cumsum()[::-1]
