"""Lives of a component whose failure shows at once."""

from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes import Lifetime
from analysis.simulation.estimates import first_success


@dataclass(frozen=True)
class Rules:
    defect: Lifetime
    delay: Lifetime
    false_positive: float
    missed_defect: float
    interval: float
    replace_after: float

    def cycles(
        self, rng: np.random.Generator, count: int, inspect_at_replacement: bool = False
    ) -> tuple[Array, Array, np.ndarray]:
        """For each of ``count`` new components: its life, its inspections, whether it failed."""
        defect_age = self.defect.rvs(count, rng)
        failure_age = defect_age + self.delay.rvs(count, rng)
        while_good = np.floor(defect_age / self.interval)
        false_alarm = first_success(rng, self.false_positive, count)
        true_alarm = while_good + first_success(rng, 1 - self.missed_defect, count)
        alarm = np.where(false_alarm <= while_good, false_alarm, true_alarm)
        last = np.minimum(alarm, self.replace_after)
        failed = failure_age < last * self.interval
        charged = last if inspect_at_replacement else np.minimum(last, self.replace_after - 1)
        return (
            np.where(failed, failure_age, last * self.interval),
            np.where(failed, np.floor(failure_age / self.interval), charged),
            failed,
        )

    def first_failures(self, rng: np.random.Generator, count: int, horizon: float) -> Array:
        """When each of ``count`` systems first fails; infinite if not by ``horizon``."""
        clock, failure = np.zeros(count), np.full(count, np.inf)
        running = np.arange(count)
        while running.size:
            length, _, failed = self.cycles(rng, running.size)
            clock[running] += length
            failure[running[failed]] = clock[running[failed]]
            running = running[~failed & (clock[running] <= horizon)]
        return np.where(failure <= horizon, failure, np.inf)
