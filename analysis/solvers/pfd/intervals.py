"""The best interval between proof tests, when the PFD need not rise with it.

An overhaul cuts the last interval short, so the PFD ripples as the interval changes, and a bypass
makes it drop each time that one test fewer fits in. So the whole range is sampled. A gap between
samples is split for as long as the PFD, falling as steeply as it can, might hide a better interval
in it. The dips and crossings among the samples are then pinned down.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name
from analysis.core.types import Array
from analysis.numerics.minima import LocalMinima
from analysis.numerics.search import TIE, Samples, minimise_within, one_curve
from analysis.solvers.pfd.groups import Group

MAX_SEARCHED_TESTS = 50_000
"""No interval is tried that gives a group more tests than this between overhauls."""
_LONGEST, _SHORTEST = 1e3, 1e-18
"""With no overhaul, the range of the search, in mean lives."""
_WIDEST_GAP, _NARROWEST_GAP = 0.03, 2e-3
"""In log time: no gap that may hold the best is left wider, and none need be narrower."""
_SAMPLES_PER_RIPPLE = 4
_JUST_PAST = 1e-3
_MAX_RIPPLES = 400
"""Finer ripples than so many to an overhaul are not followed one by one."""
_NEAR_ENOUGH = 0.02
"""If the target is out of reach, the least PFD is sought only to this share."""
_STEEPEST = 100.0
_LEVELLED = 1e-2
"""A PFD within this share of the least possible has nothing more to gain from shorter intervals."""


@dataclass(frozen=True, kw_only=True)
class Prices:
    """The cost per unit time is ``tests`` / T + ``downtime`` × PFD, and a constant."""

    tests: float = 1.0
    downtime: float = 0.0

    def at(self, interval: Array | float, pfd: Array | float) -> Array:
        return np.asarray(self.tests / interval + self.downtime * pfd)


class IntervalSearch:
    """The search for the interval of some ``groups``, whose other settings are given.

    ``least_pfd`` is the PFD that no testing can go below.
    """

    def __init__(
        self, pfd: Callable[[float], float], groups: Sequence[Group], least_pfd: float
    ) -> None:
        self.pfd, self.least_pfd = cache(pfd), least_pfd
        calendars = [group.calendar for group in groups]
        self.overhaul = min(each.overhaul for each in calendars)
        self.shortest = max(each.bypass_time + each.repair_time for each in calendars) * (1 + 1e-9)
        self.is_bypassed = any(each.bypass_time for each in calendars)
        self.steepness = max(map(_steepness, groups))
        self.trend = max(group.fatal for group in groups)
        # At each of these over a whole number, a proof test falls on the overhaul.
        self.periods = {each.overhaul * each.dates_per_interval for each in calendars} - {math.inf}
        self.ripples = max(
            each.overhaul * each.dates_per_interval * (each.partial_tests + 1) for each in calendars
        )
        self.longest, self.work_limit = self.overhaul, self.ripples / MAX_SEARCHED_TESTS
        if self.overhaul == math.inf:
            life = groups[0].life.mean()
            self.longest = max(life, self.shortest) * _LONGEST
            self.work_limit = life * _SHORTEST

    def best(self, prices: Prices, limit: float) -> float:
        """Return the cheapest interval whose PFD is within the limit, or else the safest."""
        points = self._sample_by_halving(prices, limit)
        points = self._fill_gaps(points, prices, limit)
        if min(map(self.pfd, points)) > limit:
            return self._find_safest(points, limit)
        return self._refine(points, prices, limit)

    def _find_safest(self, points: set[float], limit: float) -> float:
        """Return the interval with the least PFD, given that all ``points`` miss the ``limit``."""
        if self.pfd(min(points)) < self.least_pfd * (1 + _LEVELLED):
            return min(points)
        pfd_alone = Prices(tests=0, downtime=1)
        points = self._fill_gaps(points, pfd_alone, 1.0, _NEAR_ENOUGH)
        safest = min(points, key=self.pfd)
        is_far_off = self.pfd(safest) > limit * (1 + _NEAR_ENOUGH)
        if is_far_off and self.ripples / safest > _MAX_RIPPLES:
            return safest  # refining each of so many ripples is slow, and cannot meet the target
        return self._refine(points, pfd_alone, 1.0)

    def _refine(self, points: set[float], prices: Prices, limit: float) -> float:
        """Return the cheapest interval within the limit, from the minima among the ``points``."""

        def cost_and_pfd(interval: float) -> tuple[float, float]:
            return float(prices.at(interval, self.pfd(interval))), self.pfd(interval)

        grid = np.array(sorted(points))
        return minimise_within(Samples(one_curve(cost_and_pfd)), grid, 0 * grid, limit).x

    def _sample_by_halving(self, prices: Prices, limit: float) -> set[float]:
        """Return intervals that halve, from the longest down to where none can be best."""
        interval, points, least = self.longest, set(), math.inf
        rises = 0
        while True:
            points.add(interval)
            pfd = self.pfd(interval)
            if pfd <= limit:
                least = min(least, float(prices.at(interval, pfd)))
            if 2 * interval in points and pfd > self.pfd(2 * interval) and self._is_dense(interval):
                rises += 1  # it is the bypasses that now set the PFD
            if prices.at(interval, self.least_pfd) >= least * (1 - TIE) or rises > 1:
                return points
            is_hopeless = limit <= self.least_pfd and pfd < self.least_pfd * (1 + _LEVELLED)
            if interval <= self.shortest or is_hopeless:
                return points
            interval = max(interval / 2, self.shortest)
            if interval < self.work_limit:
                if limit <= self.least_pfd or self.is_bypassed:
                    return points
                raise NumericalLimitError.of(
                    "no-best-interval",
                    f"the best interval is shorter than {2 * interval:.3g}, where the search ends. "
                    "Give a proof test a cost or a bypass time, or ease ",
                    Name("max_pfd"),
                )

    def _is_dense(self, interval: float) -> bool:
        """Return whether tests are so many that no ripple outweighs halving the interval."""
        return self.is_bypassed and self.overhaul / interval > self.steepness

    def _fill_gaps(
        self, points: set[float], prices: Prices, limit: float, gain: float = TIE
    ) -> set[float]:
        """Return the points, and more in each gap that may beat the best by the share ``gain``."""
        points = set(points)
        while True:
            grid = np.array(sorted(points))
            pfds = np.array([self.pfd(interval) for interval in grid.tolist()])
            lowest = self._lowest(grid, pfds)
            least = prices.at(grid, pfds)[pfds <= limit].min(initial=math.inf)
            is_open = (lowest <= limit) & (prices.at(grid[1:], lowest) < least * (1 - gain))
            more = (self._split(grid[gap], grid[gap + 1]) for gap in np.flatnonzero(is_open))
            new = {interval for interval in more if interval is not None}
            if not new:  # a dip in the PFD may yet reach down to the limit
                misses = np.append(is_open, False) & (pfds > limit)
                new = set(LocalMinima(grid, pfds[:, None], limit, misses[:, None]).probes(False))
            if new <= points:
                return points
            points |= new

    def _lowest(self, grid: Array, pfds: Array) -> Array:
        """Return the least that the PFD may be in each gap."""
        excess = np.maximum(pfds - self.least_pfd, 0)
        # Where the ripples are many, each is shallow, and the trend is as it is without wear.
        shallow = np.minimum(self.steepness * grid[1:] / self.overhaul, 1)
        steepness = self.trend + shallow * self.steepness
        lowest = np.sqrt(excess[:-1] * excess[1:]) * (grid[:-1] / grid[1:]) ** (steepness / 2)
        lowest = np.minimum(lowest, np.minimum(excess[:-1], excess[1:]))
        ripple = np.minimum(shallow, self.steepness * np.log(grid[1:] / grid[:-1])) / 4
        if self.is_bypassed:
            ripple += 2 * grid[1:] / self.overhaul
        return np.asarray(self.least_pfd + lowest * (1 - np.minimum(ripple, 0.5)))

    def _split(self, low: float, high: float) -> float | None:
        """Return where to look within a gap; None if it is narrow enough."""
        middle = math.sqrt(low * high)
        for period in sorted(self.periods):
            if period / middle > _MAX_RIPPLES:
                continue
            for count in (math.floor(period / middle), math.ceil(period / middle)):
                if count and low * (1 + TIE) < period / count < high * (1 - TIE):
                    return period / count
            # After the drop that a bypass makes at such a point, the PFD may go on falling.
            is_at_a_drop = self.is_bypassed and math.isclose(period / low, round(period / low))
            just_past = low * (1 + _JUST_PAST * low / period)
            if is_at_a_drop and just_past < high * (1 - TIE):
                return just_past
        enough = _WIDEST_GAP
        if self.ripples / high < _MAX_RIPPLES:
            enough = min(high / self.ripples / _SAMPLES_PER_RIPPLE, enough)
        return middle if math.log(high / low) > max(enough, _NARROWEST_GAP) else None


def _steepness(group: Group) -> float:
    """Return about the most that the log of the PFD can change with that of the interval.

    With a constant rate it is the number of channels that must fail. Under wear the last interval
    counts most, and its length changes fastest.
    """
    overhaul, fatal = group.calendar.overhaul, group.fatal
    if overhaul == math.inf:
        return fatal + 0.5
    ages = np.linspace(0, overhaul, 33)[1:]
    with np.errstate(all="ignore"):
        shapes = ages * group.life.hazard(ages) / group.life._cumulative_hazard(ages)
    shape = float(shapes[np.isfinite(shapes)].max(initial=1.0))
    return min((fatal + 1) * (fatal * (shape - 1) + 1), _STEEPEST)
