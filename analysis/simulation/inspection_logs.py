"""A plant's inspection log, played from the rules alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.lifetimes import Lifetime

Row = tuple[int, float, str]
"""An asset, the age of its present part, and an event."""


@dataclass(frozen=True, kw_only=True)
class Plant:
    """Assets, each watched for a ``period``. A part is replaced at an alarm or a failure."""

    defect: Lifetime
    delay: Lifetime
    false_positive: float = 0.0
    missed_defect: float = 0.0
    missed_failure: float | None = None
    """None if a failure shows at once."""
    period: float
    interval: float
    slack: float = 0.0
    """Each interval is longer or shorter by up to this share, at random."""
    examined: float = 1.0
    """The share of alarms that are examined. A part that proves good stays in service."""
    head_start: float = 0.0
    """Each asset runs for up to this long before its records begin."""

    def log(self, assets: int, rng: np.random.Generator) -> list[Row]:
        return [
            (asset, age, event) for asset in range(1, assets + 1) for age, event in self._asset(rng)
        ]

    def _asset(self, rng: np.random.Generator) -> Iterator[tuple[float, str]]:
        installed = -self.head_start * rng.random()
        while True:
            has_entered = installed >= 0
            for age, event in self._life(rng):
                if installed + age < 0:
                    continue
                if not has_entered:
                    has_entered = True
                    yield -installed, "entry"
                if installed + age > self.period:
                    yield self.period - installed, "in_service"
                    return
                yield age, event
            installed += age

    def _life(self, rng: np.random.Generator) -> Iterator[tuple[float, str]]:
        defective_at = self.defect.rvs(random_state=rng)
        fails_at = defective_at + self.delay.rvs(random_state=rng)
        age = 0.0
        while True:
            age += self.interval * (1 + self.slack * rng.uniform(-1, 1))
            if age < defective_at:
                alarm, truth = self.false_positive, "false_alarm"
            elif age < fails_at:
                alarm, truth = 1 - self.missed_defect, "defect"
            elif self.missed_failure is not None:
                alarm, truth = 1 - self.missed_failure, "found_failed"
            else:
                yield fails_at, "failure"
                yield fails_at, "replaced"
                return
            if rng.random() >= alarm:
                yield age, "pass"
                continue
            event = truth if rng.random() < self.examined else "positive"
            yield age, event
            if event != "false_alarm":
                yield age, "replaced"
                return
