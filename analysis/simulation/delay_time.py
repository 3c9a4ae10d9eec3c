"""Lives of a component that turns defective before it fails, under inspections that may err."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes import Lifetime
from analysis.simulation.estimates import first_success


@dataclass(frozen=True)
class Schedule:
    """Inspections at ``ages`` and then every ``interval``. The ``last`` replaces the component."""

    interval: float
    last: float = math.inf
    ages: tuple[float, ...] = ()

    def done_by(self, time: Array) -> Array:
        """How many inspections come before each time."""
        after = np.maximum(time - (0, *self.ages)[-1], 0)
        return np.asarray(np.searchsorted(self.ages, time) + np.floor(after / self.interval))

    def age(self, number: Array) -> Array:
        """When each numbered inspection happens."""
        listed = np.minimum(number, len(self.ages))
        with np.errstate(invalid="ignore"):
            after = np.where(number > listed, (number - listed) * self.interval, 0)
        return np.asarray(np.array([0, *self.ages])[listed.astype(int)] + after)


@dataclass(frozen=True, kw_only=True)
class Rules:
    defect: Lifetime
    delay: Lifetime
    schedule: Schedule
    false_positive: float
    missed_defect: float
    missed_failure: float | None = None
    """None for a failure that shows at once."""
    inspect_at_replacement: bool = False
    confirmed: bool = False
    positives: int = 1
    consecutive: bool = False
    postponement: float = 0.0

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """What happens to each of ``count`` new components."""
        schedule = self.schedule
        defect_age = self.defect.rvs(count, rng)
        failure_age = defect_age + self.delay.rvs(count, rng)
        while_good, while_working = schedule.done_by(defect_age), schedule.done_by(failure_age)
        alarm = self._alarm(rng, while_good, while_working)

        stop = np.minimum(alarm, schedule.last)
        waits = ~(self.confirmed & (alarm > while_working)) * self.postponement
        end = np.minimum(schedule.age(stop) + waits, schedule.age(np.array(schedule.last)))
        inspections = np.minimum(stop, schedule.last - (not self.inspect_at_replacement))
        failed = failure_age < end
        if self.missed_failure is None:
            end = np.minimum(end, failure_age)
            inspections = np.minimum(inspections, while_working)

        confirmations = np.zeros(count)
        if self.confirmed:
            chances = np.minimum(while_good, schedule.last - 1).astype(np.int64)
            confirmations += rng.binomial(chances, self.false_positive) + (alarm < schedule.last)
        return {
            "cycle_length": end,
            "inspections": inspections,
            "confirmations": confirmations,
            "failure_probability": failed.astype(float),
            "downtime": np.maximum(end - failure_age, 0),
        }

    def _alarm(self, rng: np.random.Generator, while_good: Array, while_working: Array) -> Array:
        """The number of the inspection that condemns each component; infinite if none does."""
        chances = (
            0 if self.confirmed else self.false_positive,
            1 - self.missed_defect,
            0 if self.missed_failure is None else 1 - self.missed_failure,
        )
        latest, tally = np.zeros(while_good.size), np.zeros(while_good.size)
        running = np.arange(while_good.size)
        while running.size:
            # The next positive falls in the first state whose own draw does not outlast it.
            after, good, working = latest[running], while_good[running], while_working[running]
            when_good, when_defective, when_failed = (
                np.maximum(after, begins) + first_success(rng, chance, running.size)
                for begins, chance in zip((after, good, working), chances, strict=True)
            )
            later = np.where(when_defective <= working, when_defective, when_failed)
            latest[running] = following = np.where(when_good <= good, when_good, later)
            broken = self.consecutive & (following > after + 1)
            tally[running] = np.where(broken, 1, tally[running] + 1)
            running = running[(tally[running] < self.positives) & (following < self.schedule.last)]
        return latest

    def first_failures(self, rng: np.random.Generator, count: int, horizon: float) -> Array:
        """When each of ``count`` critical systems first fails; infinite if not by ``horizon``."""
        clock, failure = np.zeros(count), np.full(count, np.inf)
        running = np.arange(count)
        while running.size:
            lives = self.cycles(rng, running.size)
            failed = lives["failure_probability"] > 0
            clock[running] += lives["cycle_length"]
            failure[running[failed]] = clock[running[failed]]
            running = running[~failed & (clock[running] <= horizon)]
        return np.where(failure <= horizon, failure, np.inf)
