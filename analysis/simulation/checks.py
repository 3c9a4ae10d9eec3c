"""Lives of an item that fails unseen, under checks or tests that may find the failure."""

from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes import Lifetime
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import first_success

_JUST_BEFORE = 1 - 1e-12
"""Keeps a check that is due at the very end, but for rounding, from being counted."""


@dataclass(frozen=True)
class Checks:
    """An item under checks that go on until one is positive."""

    lifetime: Lifetime
    schedule: Schedule
    false_positive: float = 0.0
    missed_failure: float = 0.0
    checking_time: float = 0.0
    """From the start of a check to its result."""

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """Return what happens to each of ``count`` new items."""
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


@dataclass(frozen=True)
class Tests:
    """A standby item under tests that take it out of service. It ages only while in service."""

    lifetime: Lifetime
    if_working: float
    """The time out of service for a test that it passes."""
    if_failed: float
    """The time out of service for a test that it fails, with the repair."""
    by_calendar: bool
    """Whether the interval runs from the start of a test, and not from the return to service."""
    always_renew: bool
    interval: float

    def _run_after(self, failed: Mask | bool) -> tuple[Array, Array]:
        """Return the time out of service after a test, and then the time until the next test."""
        out = np.where(failed, self.if_failed, self.if_working)
        if self.by_calendar:
            return out, self.interval - out
        return out, np.full(out.shape, self.interval, dtype=float)

    def cycles(self, rng: np.random.Generator, count: int) -> dict[str, Array]:
        """Return the uptime and length of stretches from one test result to the same again."""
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
        """Return whether each of ``count`` items, new at time 0, is working at ``time``."""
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
