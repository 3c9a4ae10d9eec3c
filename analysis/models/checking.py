"""Checks at any times, until a hidden failure is found."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.records import Record
from analysis.core.types import Array, Seed
from analysis.lifetimes import Lifetime, LifetimeLike
from analysis.lifetimes.foreign import with_finite_mean
from analysis.lifetimes.profile import Profile, finite_density, profile
from analysis.models.check_times import MAX_CHECKS, best_times, by_density, check_density
from analysis.models.results import Simulated
from analysis.numerics.convolution import carry
from analysis.numerics.summation import decay_steps
from analysis.simulation.checks import Checks
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate


@dataclass(frozen=True, kw_only=True)
class CheckingResult(Record):
    """Times for a `CheckingSchedule`, and what they give up to the first positive check."""

    times: tuple[float, ...]
    """After the last, checks go on at the last interval. ``(math.inf,)`` is never to check."""
    cycle_cost: float
    """The expected cost."""
    inspections: float
    """The expected number of checks."""
    downtime: float
    """The expected time from the failure to its discovery."""
    lost_life: float
    """The expected life that false alarms throw away."""


@dataclass(frozen=True, kw_only=True)
class CheckingEstimate(Simulated, CheckingResult):
    """A `CheckingResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class CheckingSchedule:
    """Barlow, Hunter and Proschan's model, with the extensions of Kaio and Osaki (1988).

    One item is checked until a check is positive. Nothing follows: there is no renewal.

    Parameters
    ----------
    lifetime
        The age at failure.
    inspection_cost
        The cost of one check (c_c).
    downtime_cost
        The cost per unit time between the failure and its discovery (k_f).
    false_positive, missed_failure
        The probabilities that a check condemns a working item (a), and passes a failed one (b).
    lost_life_cost
        The cost per unit time of the life that a condemned working item had left (k_r).
    checking_time
        The time from the start of a check, whose state it reports, to its result (T_c).

    Examples
    --------
    >>> from analysis import Gamma
    >>> life = Gamma(scale=100, shape=2)
    >>> item = CheckingSchedule(lifetime=life, inspection_cost=20, downtime_cost=1)
    >>> best = item.optimize()
    >>> round(best.times[0], 3), round(best.cycle_cost, 4)
    (122.94, 95.4641)
    """

    lifetime: LifetimeLike
    inspection_cost: float
    downtime_cost: float
    false_positive: float = 0.0
    missed_failure: float = 0.0
    lost_life_cost: float = 0.0
    checking_time: float = 0.0

    def __post_init__(self) -> None:
        amounts = ("inspection_cost", "downtime_cost", "lost_life_cost", "checking_time")
        checks.validate(self, **dict.fromkeys(amounts, checks.non_negative))
        chance = checks.probability
        checks.validate(
            self, lifetime=with_finite_mean, false_positive=chance, missed_failure=chance
        )
        if self.missed_failure == 1:
            raise checks.refusal("missed_failure", 1, "below 1, or the checks would never end")

    def evaluate(self, *, times: ArrayLike) -> CheckingResult:
        """The measures of checking at ``times``, and from then on at the last interval.

        A list that just stopped would leave a late failure hidden for ever, at an infinite cost.
        """
        listed = checks.schedule("times", times, MAX_CHECKS)
        life, keep, missed = self._life, 1 - self.false_positive, self.missed_failure
        gaps = np.diff(listed, prepend=0.0)
        gap, last = float(gaps[-1]), float(listed[-1])
        passed, going = self._continuing(listed)

        # The endless tail: who is working at each of its checks, and how many checks that makes.
        tail = life.terms(max(life.steps(gap, keep), 1), gap, keep, start=last)
        later, weight = last + (tail.step + 1) * gap, passed[-1] * keep * tail.weight
        working = weight @ life.lifetime.sf(later)
        after = working + (going[-1] - self.false_positive * working) / (1 - missed)

        before = np.append(1.0, going[:-1])
        left = life.mean - life.curves(np.append(listed, later) + self.checking_time)[2]
        lost = self.false_positive * float(np.append(passed, weight) @ np.maximum(left, 0))
        length = float(before @ gaps + after * gap) + self.checking_time
        downtime = max(length - life.mean + lost, 0.0)
        inspections = float(before.sum() + after)
        if self.checking_time:  # checks go on being started while a result is awaited
            ends = (listed + self.checking_time) * (1 - 1e-12)
            extra = Schedule(gap, ages=tuple(listed)).done_by(ends) - np.arange(1, listed.size + 1)
            inspections += (before - going) @ np.maximum(extra, 0)
            inspections += going[-1] * math.floor(self.checking_time / gap * (1 - 1e-12))
        cost = self.inspection_cost * inspections + self.downtime_cost * downtime
        return CheckingResult(
            times=tuple(listed.tolist()),
            cycle_cost=float(cost + self.lost_life_cost * lost),
            inspections=float(inspections),
            downtime=downtime,
            lost_life=lost,
        )

    def optimize(self) -> CheckingResult:
        """The times with the least expected cost, listed until the rest no longer matter.

        With perfect checks this is the global optimum, for any lifetime. With errors or a checking
        time it is a local one, among schedules whose checks do not overlap.
        """
        if not self.downtime_cost:
            return CheckingResult(
                times=(math.inf,),
                cycle_cost=self.inspection_cost,
                inspections=1,
                downtime=math.inf,
                lost_life=0,
            )
        if not self.inspection_cost:
            raise checks.refusal("inspection_cost", 0, "above 0 for some schedule to be best")
        ratio = self.inspection_cost / self.downtime_cost
        if self.false_positive or self.missed_failure:
            return self.evaluate(times=self._descended(ratio))
        times = best_times(self._life, ratio)
        overlap = np.diff(times).min(initial=math.inf) < self.checking_time
        return self.evaluate(times=self._descended(ratio) if overlap else times)

    def simulate(
        self, *, times: ArrayLike, cycles: int = 100_000, seed: Seed = 0
    ) -> CheckingEstimate:
        """Estimate what `evaluate` computes by playing out ``cycles`` lives."""
        listed = tuple(checks.schedule("times", times, MAX_CHECKS).tolist())
        schedule = Schedule(listed[-1] - (0, *listed)[-2], ages=listed)
        rules = Checks(
            self._life.lifetime,
            schedule,
            self.false_positive,
            self.missed_failure,
            self.checking_time,
        )

        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = rules.cycles(rng, count)
            cost = (
                self.inspection_cost * lives["inspections"] + self.downtime_cost * lives["downtime"]
            )
            return lives | {"cycle_cost": cost + self.lost_life_cost * lives["lost_life"]}

        return CheckingEstimate(
            times=listed, **estimate(play, cycles, seed, {}, hidden=("cycle_length",))
        )

    @property
    def _life(self) -> Profile:
        return profile(cast(Lifetime, self.lifetime))

    def _continuing(self, times: Array) -> tuple[Array, Array]:
        """At each check: the chance of no false alarm before it, and of no positive up to it."""
        keep, survival = 1 - self.false_positive, self._life.lifetime.sf(times)
        passed = keep ** np.arange(times.size, dtype=float)
        failed = carry(passed * -np.diff(survival, prepend=1.0), self.missed_failure)
        return passed, keep * passed * survival + self.missed_failure * failed

    def _descended(self, ratio: float) -> Array:
        """A local minimum, downhill from the schedule of Kaio and Osaki."""
        from scipy.optimize import minimize  # too slow an import for every user of the package

        life, alarm, missed = self._life, self.false_positive, self.missed_failure
        waste = alarm * (1 + self.lost_life_cost / self.downtime_cost)
        price = (ratio + max(waste - alarm, 0) * life.mean) * (1 - missed) / (1 + missed)
        gaps = np.diff(by_density(*check_density(life, price), beyond=True), prepend=0.0)
        spare = int(min(decay_steps(missed) * 0.8, MAX_CHECKS - gaps.size))
        least = np.append(
            1e-6 * gaps[0],
            np.full(gaps.size + spare - 1, max(self.checking_time, 1e-6 * gaps.min())),
        )
        gaps = np.maximum(np.pad(gaps, (0, spare), "edge"), least)

        def jet(x: Array, scale: Array) -> tuple[float, Array]:
            """In units of mean lives of downtime, less a constant."""
            gaps = x * scale
            times = gaps.cumsum()
            passed, going = self._continuing(times)
            sf, _, alive, _ = life.curves(times + self.checking_time)
            before, spend = (
                np.append(1.0, going[:-1]),
                np.append(ratio + gaps[1:], ratio + gaps[-1]),
            )
            spend[-1] /= 1 - missed
            cost = ratio + gaps[0] + going @ spend + waste * passed @ (life.mean - alive)
            per_failed = carry(missed * spend[::-1], missed)[::-1]
            per_survivor = (1 - alarm) * (spend + np.append(per_failed[1:], 0)) - per_failed
            by_time = -passed * (finite_density(life.lifetime, times) * per_survivor + waste * sf)
            before[-1] += going[-1] / (1 - missed)
            # Whatever outlives the list is checked on, so that ending the list early saves nothing.
            outlives, rate = passed[-1] * (1 - alarm), 1 + ratio / gaps[-1]
            left = outlives * max(life.mean - alive[-1], 0)
            cost += left * rate
            by_time[-1] -= outlives * sf[-1] * rate
            before[-1] -= left * ratio / gaps[-1] ** 2
            return cost / life.mean, (before + by_time[::-1].cumsum()[::-1]) * scale / life.mean

        for _ in range(3):  # a late gap matters only as much as the chance of reaching it
            reached = np.append(1.0, self._continuing(gaps.cumsum())[1][:-1])
            kept = max(int(np.sum(reached > 1e-13)), 2)
            gaps, least = gaps[:kept], least[:kept]
            # The cost bends, in each gap, as the chance per unit time that the checks end in it.
            ending = np.maximum(
                -np.diff(reached, append=0.0)[:kept], 1e-3 * reached[:kept] * gaps / life.mean
            )
            scale = np.sqrt(gaps * life.mean / np.maximum(ending, 1e-16))
            bounds = np.column_stack([least, 30 * gaps]) / scale[:, None]
            options = {"ftol": 1e-15, "gtol": 1e-10, "maxiter": 300}
            found = minimize(
                jet, gaps / scale, (scale,), "L-BFGS-B", True, bounds=bounds, options=options
            )
            gaps = found.x * scale
        # The last gaps are bent by the end of the list.
        return np.asarray(gaps.cumsum()[: max(int(np.sum(reached > 1e-7)), 2)])
