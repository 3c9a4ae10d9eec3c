"""The PFD of independent groups, any one of which fails the function, through time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.numerics.panels import integral
from analysis.solvers.pfd.voting import Group

MAX_TESTS = 500_000
"""The dates with a test, over all groups, in the time that is averaged."""
_JUST_BEFORE = 1 - 1e-13
"""A time times this is before any event that falls on it, however each was rounded."""
_AT_ONCE = 20_000
_HALVINGS = 45


@dataclass(frozen=True)
class Series:
    groups: Sequence[Group]
    until: float | None = None
    """The end of the time that is averaged, if it is not the longest overhaul."""

    def pfd(self, moments: Array, times: Array) -> Array:
        total = self.groups[0].pfd(moments, times)
        for group in self.groups[1:]:
            total += (1 - total) * group.pfd(moments, times)
        return total

    def at(self, times: Array) -> Array:
        """Just before any event at each time."""
        flat = times.ravel()
        parts = np.split(flat, range(_AT_ONCE, flat.size, _AT_ONCE))
        values = [self.pfd(some * _JUST_BEFORE, some[None, :])[0] for some in parts]
        return np.concatenate(values).reshape(times.shape)

    def edges(self) -> Array:
        """Those of the stretches in which the PFD rises smoothly, in the time that is averaged."""
        start, end = 0.0, self.until or max(group.calendar.overhaul for group in self.groups)
        if end == math.inf:  # by now every channel has settled into its round of tests
            interval = self.groups[0].calendar.interval
            start, end = 2 * interval, 3 * interval
        tests = sum(group.calendar.count_tests(end) for group in self.groups)
        if tests > MAX_TESTS:
            raise NumericalLimitError(
                f"there are {tests:,.0f} tests between overhauls, and the limit is {MAX_TESTS:,}. "
                "Are all the times in one unit?"
            )
        jumps = np.concatenate([[start, end], *(each.calendar.jumps(end) for each in self.groups)])
        jumps = jumps[(jumps >= start) & (jumps <= end)]
        return np.array(sorted(set(jumps.tolist())))

    def mean(self, power: int = 1) -> float:
        edges = self.edges()
        total = integral(lambda moments, times: self.pfd(moments, times) ** power, edges)
        return min(total / float(edges[-1] - edges[0]), 1.0)

    def share_above(self, level: float) -> float:
        """The share of the time in which the PFD is at the level or above it."""
        edges = self.edges()
        above = 0.0
        for first in range(0, edges.size - 1, _AT_ONCE):
            some = edges[first : first + _AT_ONCE + 1]
            early, late = some[:-1], some[1:]
            moments = (early + late) / 2
            for _ in range(_HALVINGS):
                middle = (early + late) / 2
                is_above = self.pfd(moments, middle[None, :])[0] >= level
                early, late = np.where(is_above, early, middle), np.where(is_above, middle, late)
            above += float((some[1:] - late).sum())
        return above / float(edges[-1] - edges[0])
