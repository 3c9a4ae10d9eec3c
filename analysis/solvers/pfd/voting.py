"""The chance that too few of a group's channels work at a given moment.

It is built from sums and products of chances alone. Nothing is taken from 1, so a PFD of 1e-15
keeps all of its digits.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array, Indices
from analysis.lifetimes import Lifetime
from analysis.solvers.pfd.calendar import Calendar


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
        """At ``times`` by [node, moment], with the tests that have been done by each moment."""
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
        first = _NONE_STRUCK
        if self.any_test:
            first = self._struck(self.common * for_any_test, cleared.by_any_test)
        second = self._struck(self.common * for_proof_test, cleared.by_proof_test)
        return self._with_a_common_failure_in_some(fails, works, shared, first, second)

    def _since(self, cleared: Array, hazard: Array) -> Array:
        return np.maximum(hazard - self.life._cumulative_hazard(cleared)[:, None, :], 0)

    def _too_few(self, fails: Array, works: Array) -> Array:
        """The chance that fewer than `needed` work, if the channels are independent."""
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

    def _struck(self, expected: Array, cleared: Array) -> "_Struck":
        """A common failure lingers in the channels whose tests are oldest."""
        oldest_first = cleared.argsort(axis=0)
        ordered = expected[oldest_first, :, np.arange(cleared.shape[1])].swapaxes(1, 2)
        exactly = [np.exp(-ordered[0])]
        for count in range(1, self.fatal):
            between = ordered[count - 1] - ordered[count]
            exactly.append(np.exp(-ordered[count]) * -np.expm1(-between))
        return _Struck(oldest_first.argsort(axis=0), exactly, ordered[self.fatal - 1])

    def _with_a_common_failure_in_some(
        self, fails: Array, works: Array, shared: Array, first: "_Struck", second: "_Struck"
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


class _Struck(NamedTuple):
    rank: Indices
    """Each channel's place, from the one whose test is oldest."""
    exactly: list[Array]
    """The chance that just the first 0, 1, … of them hold such a failure, short of too many."""
    fatal: Array
    """The expected number of such failures that are recent enough to be in too many."""


_NONE_STRUCK = _Struck(rank=np.zeros((1, 1), dtype=int), exactly=[np.ones(1)], fatal=np.zeros(1))
