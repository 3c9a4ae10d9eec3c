"""A standby item under tests that take it out of service."""

from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes import Lifetime


@dataclass(frozen=True)
class Tests:
    """The item ages only while it is in service."""

    lifetime: Lifetime
    if_working: float
    if_failed: float
    by_calendar: bool
    always_renew: bool
    interval: float

    def _run_after(self, failed: np.ndarray) -> tuple[Array, Array]:
        """After a test: the time out of service, and then the time until the next test."""
        out = np.where(failed, self.if_failed, self.if_working)
        return out, self.interval - out * self.by_calendar

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """The uptime and length of stretches that each begin and end with the same test result."""
        if not self.always_renew:
            life = self.lifetime.rvs(count, rng)
            repair, first = self._run_after(np.array(True))
            test, later = self._run_after(np.array(False))
            passed = np.maximum(np.ceil((life - first) / later), 0)
            return {"uptime": life, "length": repair + first + passed * (test + later)}

        # The commoner result makes for short stretches.
        mark = bool(self.lifetime.cdf(self._run_after(np.array(False))[1]) > 0.5)
        uptime, length = np.zeros(count), np.zeros(count)
        running, failed = np.arange(count), np.full(count, mark)
        while running.size:
            out, run = self._run_after(failed)
            life = self.lifetime.rvs(running.size, rng)
            uptime[running] += np.minimum(life, run)
            length[running] += out + run
            running = running[(life < run) != mark]
            failed = np.full(running.size, not mark)
        return {"uptime": uptime, "length": length}

    def working_at(self, rng: np.random.Generator, count: int, time: float) -> np.ndarray:
        """Whether each of ``count`` items, new at time 0, is working at ``time``."""
        clock, run = np.zeros(count), np.full(count, self.interval)
        left, working = self.lifetime.rvs(count, rng), np.zeros(count, dtype=bool)
        while (clock <= time).any():
            working |= (clock <= time) & (time < clock + np.minimum(left, run))
            failed = left < run
            left = np.where(failed | self.always_renew, self.lifetime.rvs(count, rng), left - run)
            out, following = self._run_after(failed)
            clock, run = clock + run + out, following
        return working
