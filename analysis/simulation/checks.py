"""Lives of an item that fails unseen, under checks that go on until one is positive."""

from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes import Lifetime
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import first_success


@dataclass(frozen=True)
class Checks:
    lifetime: Lifetime
    schedule: Schedule
    false_positive: float = 0.0
    missed_failure: float = 0.0
    checking_time: float = 0.0

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        life = self.lifetime.rvs(count, rng)
        while_working = self.schedule.done_by(life)
        false_alarm = first_success(rng, self.false_positive, count)
        true_alarm = while_working + first_success(rng, 1 - self.missed_failure, count)
        alarm = np.where(false_alarm <= while_working, false_alarm, true_alarm)
        end = self.schedule.age(alarm) + self.checking_time
        # Checks go on being started while the result is awaited.
        started = self.schedule.done_by(end * (1 - 1e-12)) if self.checking_time else alarm
        return {
            "cycle_length": end,
            "inspections": np.maximum(alarm, started),
            "downtime": np.maximum(end - life, 0),
            "lost_life": np.maximum(life - end, 0),
        }
