"""Lives of an item that fails unseen, under checks that go on until one is positive."""

from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes import Lifetime
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import first_success

_JUST_BEFORE = 1 - 1e-12
"""Keeps a check that is due at the very end, but for rounding, from being counted."""


@dataclass(frozen=True)
class Checks:
    lifetime: Lifetime
    schedule: Schedule
    false_positive: float = 0.0
    missed_failure: float = 0.0
    checking_time: float = 0.0
    """From the start of a check to its result."""

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """What happens to each of ``count`` new items."""
        life = self.lifetime.rvs(count, rng)
        while_working = self.schedule.done_by(life)
        false_alarm = first_success(rng, self.false_positive, count)
        true_alarm = while_working + first_success(rng, 1 - self.missed_failure, count)
        alarm = np.where(false_alarm <= while_working, false_alarm, true_alarm)
        end = self.schedule.age(alarm) + self.checking_time
        inspections = alarm
        if self.checking_time > 0:  # checks go on being started while the result is awaited
            inspections = np.maximum(alarm, self.schedule.done_by(end * _JUST_BEFORE))
        return {
            "cycle_length": end,
            "inspections": inspections,
            "downtime": np.maximum(end - life, 0),
            "lost_life": np.maximum(life - end, 0),
        }
