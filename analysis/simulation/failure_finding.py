"""A standby item under tests that take it out of service."""

from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes import Lifetime


@dataclass(frozen=True)
class Tests:
    """The item ages only while it is in service."""

    lifetime: Lifetime
    if_working: float
    """The time out of service for a test that it passes."""
    if_failed: float
    """The same for a test that it fails, with the repair."""
    by_calendar: bool
    """Whether the interval runs from the start of a test, and not from the return to service."""
    always_renew: bool
    interval: float

    def _run_after(self, failed: Mask | bool) -> tuple[Array, Array]:
        """After a test: the time out of service, and then the time until the next test."""
        out = np.where(failed, self.if_failed, self.if_working)
        if self.by_calendar:
            return out, self.interval - out
        return out, np.full(out.shape, self.interval, dtype=float)

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """The uptime and length of stretches that each begin and end with the same test result."""
        if self.always_renew:
            return self._renewed_at_each_test(rng, count)
        life = self.lifetime.rvs(count, rng)
        repair, first_run = self._run_after(failed=True)
        test, later_run = self._run_after(failed=False)
        passed = np.maximum(np.ceil((life - first_run) / later_run), 0)
        return {"uptime": life, "length": repair + first_run + passed * (test + later_run)}

    def _renewed_at_each_test(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        # Stretches run from one to the next of the commoner result, which keeps them short.
        _, run_after_pass = self._run_after(failed=False)
        mostly_fails = bool(self.lifetime.cdf(run_after_pass) > 0.5)
        uptime = np.zeros(count)
        length = np.zeros(count)
        running = np.arange(count)
        failed = np.full(count, mostly_fails)
        while running.size:
            out, run = self._run_after(failed)
            life = self.lifetime.rvs(running.size, rng)
            uptime[running] += np.minimum(life, run)
            length[running] += out + run
            failed = life < run
            goes_on = failed != mostly_fails
            running = running[goes_on]
            failed = failed[goes_on]
        return {"uptime": uptime, "length": length}

    def working_at(self, rng: np.random.Generator, count: int, time: float) -> np.ndarray:
        """Whether each of ``count`` items, new at time 0, is working at ``time``."""
        run_start = np.zeros(count)
        run = np.full(count, self.interval)
        life_left = self.lifetime.rvs(count, rng)
        working = np.zeros(count, dtype=bool)
        while (run_start <= time).any():
            working |= (run_start <= time) & (time < run_start + np.minimum(life_left, run))
            failed = life_left < run
            renewed = failed | self.always_renew
            life_left = np.where(renewed, self.lifetime.rvs(count, rng), life_left - run)
            out, next_run = self._run_after(failed)
            run_start = run_start + run + out
            run = next_run
        return working
