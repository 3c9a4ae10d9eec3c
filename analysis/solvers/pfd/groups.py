"""When the channels of voted groups are tested, and the chance that too few of them work.

The PFD is built from sums and products of chances alone. Nothing is taken from 1, so a PFD of
1e-15 keeps all of its digits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Indices, Mask
from analysis.lifetimes import Lifetime
from analysis.numerics.quadrature import integrate_panels

MAX_TESTS = 500_000
"""The dates with a test, over all groups, in the time that is averaged."""
_JUST_BEFORE = 1 - 1e-13
"""A time times this is before any event that falls on it, however each was rounded."""
_TIMES_AT_ONCE = 20_000
_HALVINGS = 45


class Cleared(NamedTuple):
    """When each channel was last cleared, by [channel, moment].

    Channels that are tested together share one row.
    """

    by_any_test: Array
    """The start of the latest test that has cleared what it found, or 0."""
    by_proof_test: Array
    is_bypassed: Mask


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """When the channels of a group are tested. Times count from the last overhaul."""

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
        """The time of each channel's first proof test, as a column."""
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
        """Return about how many dates have a test, over any number of overhauls."""
        return until / self.interval * self.dates_per_interval * (self.partial_tests + 1)

    def jumps(self, until: float) -> Array:
        """Return the times, in no order, at which a bypass starts or ends, or a test clears."""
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


@dataclass(frozen=True, kw_only=True)
class Group:
    """A voted group on its calendar. To switch a cause off, set its share to 0."""

    needed: int
    life: Lifetime
    calendar: Calendar
    repair_all: bool
    # The shares of the hidden failures, by whom they strike:
    independent: float
    common: float
    # and by what finds them.
    any_test: float
    proof_test: float
    no_test: float
    # The mean numbers of detected failures under repair at a moment.
    detected_independent: float
    detected_common: float
    counts_bypass: bool = True

    @property
    def fatal(self) -> int:
        """How many channels must fail for the group to."""
        return self.calendar.channels - self.needed + 1

    def pfd(self, moments: Array, times: Array) -> Array:
        """Return the PFD at ``times`` by [node, moment], given the tests done by each moment."""
        overhaul = self.calendar.overhaul
        if overhaul < math.inf:
            last_overhaul = np.floor(moments / overhaul) * overhaul
            moments = moments - last_overhaul
            times = np.clip(times - last_overhaul, 0, overhaul)
        cleared = self.calendar.cleared_at(moments)

        # Each of these is the expected number of a channel's failures, by [channel, node, moment].
        hazard = self.life._cumulative_hazard(times)
        since_proof_test = self._since(cleared.by_proof_test, hazard)
        since_any_test = since_proof_test
        if self.calendar.partial_tests:
            since_any_test = self._since(cleared.by_any_test, hazard)
        for_any_test = self.any_test * since_any_test
        for_proof_test = self.proof_test * since_proof_test
        untested = self.no_test * hazard

        own = self.independent * (for_any_test + for_proof_test + untested)
        own += self.detected_independent
        if self.counts_bypass and self.calendar.bypass_time:
            own = np.where(cleared.is_bypassed[:, None, :], np.inf, own)
        fails, works = -np.expm1(-own), np.exp(-own)
        shared = self.common * untested + self.detected_common

        if self.repair_all or not self.calendar.staggered or not self.common:
            shared += self.common * (for_any_test.min(axis=0) + for_proof_test.min(axis=0))
            return np.asarray(-np.expm1(-shared) + np.exp(-shared) * self._too_few(fails, works))
        first = _NO_COMMON_FAILURES
        if self.any_test:
            first = self._common_failures(self.common * for_any_test, cleared.by_any_test)
        second = self._common_failures(self.common * for_proof_test, cleared.by_proof_test)
        return self._with_a_common_failure_in_some(fails, works, shared, first, second)

    def _since(self, cleared: Array, hazard: Array) -> Array:
        return np.maximum(hazard - self.life._cumulative_hazard(cleared)[:, None, :], 0)

    def _too_few(self, fails: Array, works: Array) -> Array:
        """Return the chance that fewer than `needed` work, if the channels are independent."""
        exactly = [fails[0], works[0]][: self.needed]  # the chances that 0, 1, … have worked so far
        for channel in range(1, self.calendar.channels):
            row = channel % len(fails)
            more = [chance * works[row] for chance in exactly[: self.needed - 1]]
            exactly = [chance * fails[row] for chance in exactly]
            for count, chance in enumerate(more, 1):
                if count < len(exactly):
                    exactly[count] += chance
                else:
                    exactly.append(chance)
        return np.asarray(sum(exactly))

    def _common_failures(self, expected: Array, cleared: Array) -> "_CommonFailures":
        """Return the common failures, which linger in the channels whose tests are oldest."""
        oldest_first = cleared.argsort(axis=0)
        ordered = expected[oldest_first, :, np.arange(cleared.shape[1])].swapaxes(1, 2)
        exactly = [np.exp(-ordered[0])]
        for count in range(1, self.fatal):
            between = ordered[count - 1] - ordered[count]
            exactly.append(np.exp(-ordered[count]) * -np.expm1(-between))
        return _CommonFailures(oldest_first.argsort(axis=0), exactly, ordered[self.fatal - 1])

    def _with_a_common_failure_in_some(
        self,
        fails: Array,
        works: Array,
        shared: Array,
        first: "_CommonFailures",
        second: "_CommonFailures",
    ) -> Array:
        """Add up over how many channels still hold a common failure of each kind."""
        otherwise = np.zeros(shared.shape)
        for first_count, first_chance in enumerate(first.exactly):
            for second_count, second_chance in enumerate(second.exactly):
                is_struck = ((first.rank < first_count) | (second.rank < second_count))[:, None, :]
                too_few = self._too_few(np.maximum(fails, is_struck), works * ~is_struck)
                otherwise += first_chance * second_chance * too_few
        enough_alone = -np.expm1(-(shared + first.fatal + second.fatal))
        return np.asarray(enough_alone + np.exp(-shared) * otherwise)


class _CommonFailures(NamedTuple):
    """The failures with a common cause that tests have not yet cleared from every channel."""

    rank: Indices
    """Each channel's place, from the one whose test is oldest."""
    exactly: list[Array]
    """The chance that just the first 0, 1, … of them hold such a failure, short of too many."""
    fatal: Array
    """The expected number of such failures that are recent enough to be in too many."""


_NO_COMMON_FAILURES = _CommonFailures(
    rank=np.zeros((1, 1), dtype=int), exactly=[np.ones(1)], fatal=np.zeros(1)
)


@dataclass(frozen=True)
class Series:
    """Independent groups, any one of which fails the safety function."""

    groups: Sequence[Group]
    until: float | None = None
    """The end of the time that is averaged, if it is not the longest overhaul."""

    def pfd(self, moments: Array, times: Array) -> Array:
        total = self.groups[0].pfd(moments, times)
        for group in self.groups[1:]:
            total += (1 - total) * group.pfd(moments, times)
        return total

    def at(self, times: Array) -> Array:
        """Return the PFD just before any event at each time."""
        flat = times.ravel()
        parts = np.split(flat, range(_TIMES_AT_ONCE, flat.size, _TIMES_AT_ONCE))
        values = [self.pfd(some * _JUST_BEFORE, some[None, :])[0] for some in parts]
        return np.concatenate(values).reshape(times.shape)

    def edges(self) -> Array:
        """Return the ends of the stretches in which the PFD rises smoothly."""
        start, end = 0.0, self.until or max(group.calendar.overhaul for group in self.groups)
        if end == math.inf:  # by now every channel has settled into its round of tests
            interval = self.groups[0].calendar.interval
            start, end = 2 * interval, 3 * interval
        tests = sum(group.calendar.count_tests(end) for group in self.groups)
        if tests > MAX_TESTS:
            raise NumericalLimitError.of(
                "too-many",
                f"there are {tests:,.0f} tests between overhauls, and the limit is {MAX_TESTS:,}. "
                "Are all the times in one unit?",
            )
        jumps = np.concatenate([[start, end], *(each.calendar.jumps(end) for each in self.groups)])
        jumps = jumps[(jumps >= start) & (jumps <= end)]
        return np.array(sorted(set(jumps.tolist())))

    def mean(self, power: int = 1) -> float:
        edges = self.edges()
        total = integrate_panels(lambda moments, times: self.pfd(moments, times) ** power, edges)
        return min(total / float(edges[-1] - edges[0]), 1.0)

    def share_above(self, level: float) -> float:
        """Return the share of the time in which the PFD is at the level or above it."""
        edges = self.edges()
        above = 0.0
        for first in range(0, edges.size - 1, _TIMES_AT_ONCE):
            some = edges[first : first + _TIMES_AT_ONCE + 1]
            early, late = some[:-1], some[1:]
            moments = (early + late) / 2
            for _ in range(_HALVINGS):
                middle = (early + late) / 2
                is_above = self.pfd(moments, middle[None, :])[0] >= level
                early, late = np.where(is_above, early, middle), np.where(is_above, middle, late)
            above += float((some[1:] - late).sum())
        return above / float(edges[-1] - edges[0])
