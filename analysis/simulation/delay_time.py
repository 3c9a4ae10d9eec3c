"""Lives of a component that turns defective before it fails, under inspections that may err."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes import Lifetime
from analysis.simulation.estimates import first_success


@dataclass(frozen=True)
class Schedule:
    """Inspections at ``ages`` and then every ``interval``. The ``last`` replaces the component."""

    interval: float
    last: float = math.inf
    ages: tuple[float, ...] = ()

    def done_by(self, time: Array) -> Array:
        """Return how many inspections come before each time."""
        if not self.ages:
            return np.floor(time / self.interval)
        after = np.maximum(time - self.ages[-1], 0)
        return np.asarray(np.searchsorted(self.ages, time) + np.floor(after / self.interval))

    def age(self, number: Array) -> Array:
        """Return when each numbered inspection happens."""
        if not self.ages:
            return number * self.interval
        listed = np.minimum(number, len(self.ages))
        with np.errstate(invalid="ignore"):  # the interval may be infinite
            after = np.where(number > listed, (number - listed) * self.interval, 0)
        return np.asarray(np.array([0, *self.ages])[listed.astype(int)] + after)


class _Lives(NamedTuple):
    """What is drawn for each of some components before any is inspected."""

    defect_age: Array
    while_good: Array
    """The number of inspections before the defect."""
    while_working: Array
    """The number of inspections before the failure."""
    is_undetectable: Mask

    def select(self, chosen: np.ndarray) -> "_Lives":
        return _Lives._make(values[chosen] for values in self)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """A delay-time system and its policy, as a simulation plays them."""

    defect: Lifetime
    delay: Lifetime
    schedule: Schedule
    false_positive: float
    missed_defect: float
    detection: Lifetime | None = None
    """Its cdf is the chance that a defect of each age shows. Otherwise it looks like no defect."""
    undetectable: float = 0.0
    """The share of defects that never show."""
    missed_failure: float | None = None
    """None for a failure that shows at once."""
    inspect_at_replacement: bool = False
    confirmed: bool = False
    """Whether each positive gets a second inspection, which never errs."""
    positives: int = 1
    """How many condemn a component."""
    consecutive: bool = False
    """Whether those must come in a row."""
    postponement: float = 0.0
    """From the inspection that condemns a component to its replacement."""

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """Return what happens to each of ``count`` new components."""
        schedule = self.schedule
        defect_age = self.defect.rvs(count, rng)
        failure_age = defect_age + self.delay.rvs(count, rng)
        while_good = schedule.done_by(defect_age)
        while_working = schedule.done_by(failure_age)
        is_undetectable = np.zeros(count, dtype=bool)
        if self.undetectable:
            is_undetectable = rng.random(count) < self.undetectable
        alarm = self._alarm(rng, _Lives(defect_age, while_good, while_working, is_undetectable))

        stop = np.minimum(alarm, schedule.last)
        known_failed = self.confirmed & (alarm > while_working)
        wait = np.where(known_failed, 0.0, self.postponement)
        end = np.minimum(schedule.age(stop) + wait, schedule.age(np.array(schedule.last)))
        most_inspections = schedule.last if self.inspect_at_replacement else schedule.last - 1
        inspections = np.minimum(stop, most_inspections)
        failed = failure_age < end
        if self.missed_failure is None:
            end = np.minimum(end, failure_age)
            inspections = np.minimum(inspections, while_working)

        confirmations = np.zeros(count)
        if self.confirmed:
            chances = np.minimum(while_good, schedule.last - 1).astype(np.int64)
            confirmations += rng.binomial(chances, self.false_positive)
            confirmations[alarm < schedule.last] += 1  # that of the true positive
        return {
            "cycle_length": end,
            "inspections": inspections,
            "confirmations": confirmations,
            "failure_probability": failed.astype(float),
            "downtime": np.maximum(end - failure_age, 0),
        }

    def _alarm(self, rng: np.random.Generator, lives: _Lives) -> Array:
        """Return the number of the inspection that condemns each component; infinite if none."""
        latest = self._next_positive(rng, 0.0, lives)
        if self.positives == 1:
            return latest
        tally = np.ones(latest.size)
        running = np.flatnonzero(latest < self.schedule.last)
        while running.size:
            after = latest[running]
            following = self._next_positive(rng, after, lives.select(running))
            latest[running] = following
            row_broken = self.consecutive & (following > after + 1)
            tally[running] = np.where(row_broken, 1, tally[running] + 1)
            running = running[(tally[running] < self.positives) & (following < self.schedule.last)]
        return latest

    def _next_positive(
        self, rng: np.random.Generator, after: Array | float, lives: _Lives
    ) -> Array:
        """Return the number of the next positive that counts, ``after`` some inspection."""
        good, working = lives.while_good, lives.while_working
        if_good = 0 if self.confirmed else self.false_positive
        if_failed = 0 if self.missed_failure is None else 1 - self.missed_failure
        when_good = after + first_success(rng, if_good, good.size)
        when_defective = self._next_on_a_defect(rng, np.maximum(after, good), lives)
        when_failed = np.maximum(after, working) + first_success(rng, if_failed, good.size)
        # The positive falls in the first state whose own draw does not outlast it.
        later = np.where(when_defective <= working, when_defective, when_failed)
        return np.where(when_good <= good, when_good, later)

    def _next_on_a_defect(self, rng: np.random.Generator, after: Array, lives: _Lives) -> Array:
        """Return the number of the next positive on each defect, ``after`` some inspection."""
        if self.detection is None:
            positive = after + first_success(rng, 1 - self.missed_defect, after.size)
        else:
            positive = self._next_as_defects_grow(rng, after, lives, self.detection)
        if self.undetectable:
            by_chance = after + first_success(rng, self.false_positive, after.size)
            positive = np.where(lives.is_undetectable, by_chance, positive)
        return positive

    def _next_as_defects_grow(
        self, rng: np.random.Generator, after: Array, lives: _Lives, curve: Lifetime
    ) -> Array:
        """Return the number of the next positive on each defect; infinite if none comes in time.

        A defect may meet millions of inspections, so they are played a stretch at a time, by
        thinning. A candidate is drawn at the stretch's highest chance of a positive, and is kept
        with its own chance over that one.
        """

        def chance_at(number: Array, which: np.ndarray) -> Array:
            shows = curve.cdf(self.schedule.age(number) - lives.defect_age[which])
            return np.asarray(shows * (1 - self.missed_defect) + (1 - shows) * self.false_positive)

        last = np.minimum(lives.while_working, self.schedule.last)
        positive = np.full(after.size, np.inf)
        done, stretch = after.copy(), np.ones(after.size)
        running = np.flatnonzero(done < last)
        while running.size:
            start = done[running]
            end = np.minimum(start + stretch[running], last[running])
            highest = np.maximum(chance_at(start + 1, running), chance_at(end, running))
            candidate = start + rng.geometric(np.maximum(highest, np.finfo(float).tiny))
            is_within = candidate <= end
            reached = np.minimum(candidate, end)
            is_kept = is_within & (rng.random(end.size) * highest < chance_at(reached, running))
            positive[running[is_kept]] = reached[is_kept]
            done[running] = reached
            stretch[running] = np.ceil(stretch[running] * np.where(is_within, 0.5, 2))
            running = running[~is_kept & (reached < last[running])]
        return positive

    def first_failures(self, rng: np.random.Generator, count: int, horizon: float) -> Array:
        """Return when each of ``count`` systems first fails; infinite if not by ``horizon``."""
        clock = np.zeros(count)
        failure = np.full(count, np.inf)
        running = np.arange(count)
        while running.size:
            lives = self.cycles(rng, running.size)
            failed = lives["failure_probability"] > 0
            clock[running] += lives["cycle_length"]
            failure[running[failed]] = clock[running[failed]]
            running = running[~failed & (clock[running] <= horizon)]
        return np.where(failure <= horizon, failure, np.inf)
