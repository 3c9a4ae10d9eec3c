"""When the channels of a group are tested."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array, Mask


class Cleared(NamedTuple):
    """By [channel, moment]. Channels that are tested together share one row."""

    by_any_test: Array
    """The start of the latest test that has cleared what it found, or 0."""
    by_proof_test: Array
    is_bypassed: Mask


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """Its times count from the last overhaul."""

    channels: int
    interval: float
    partial_tests: int
    staggered: bool
    overhaul: float
    bypass_time: float
    repair_time: float

    @property
    def dates_per_interval(self) -> int:
        """On how many dates a proof test falls."""
        return self.channels if self.staggered else 1

    @cached_property
    def firsts(self) -> Array:
        """As a column: the time of each channel's first proof test."""
        count = self.dates_per_interval
        return np.arange(1.0, count + 1)[:, None] * (self.interval / count)

    def cleared_at(self, moments: Array) -> Cleared:
        firsts, interval = self.firsts, self.interval
        elapsed = moments - firsts
        done = np.floor((elapsed - self.bypass_time - self.repair_time) / interval)
        by_proof_test = np.where(done >= 0, firsts + done * interval, 0.0)
        is_bypassed = (elapsed >= 0) & (elapsed % interval < self.bypass_time)
        if not self.partial_tests:
            return Cleared(by_proof_test, by_proof_test, is_bypassed)

        steps = self.partial_tests + 1
        step = np.floor((elapsed - self.repair_time) * steps / interval)
        step -= step % steps == 0  # that date has a proof test, which takes longer to clear
        by_any_test = np.maximum(firsts + step * interval / steps, by_proof_test)
        return Cleared(by_any_test, by_proof_test, is_bypassed)

    def count_tests(self, until: float) -> float:
        """About how many dates have a test, over any number of overhauls."""
        return until / self.interval * self.dates_per_interval * (self.partial_tests + 1)

    def jumps(self, until: float) -> Array:
        """The times, in no order, at which a bypass starts or ends, or anything is cleared."""
        length = min(self.overhaul, until)
        count = math.ceil(length / self.interval)
        proofs = (self.firsts + self.interval * np.arange(-1, count)).ravel()
        times = [np.zeros(1), proofs + self.bypass_time + self.repair_time]
        if self.bypass_time:
            times += [proofs, proofs + self.bypass_time]
        if self.partial_tests:
            steps = np.arange(1, self.partial_tests + 1) / (self.partial_tests + 1)
            times.append((proofs[:, None] + steps * self.interval + self.repair_time).ravel())
        in_a_cycle: Array = np.concatenate(times)
        in_a_cycle = in_a_cycle[(in_a_cycle >= 0) & (in_a_cycle < length)]
        if length == until:
            return in_a_cycle
        return (np.arange(0, until, length)[:, None] + in_a_cycle).ravel()
