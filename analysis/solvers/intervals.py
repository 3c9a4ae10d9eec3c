"""The search for a best interval, on scales that the lifetimes set."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.numerics.search import (
    Curves,
    Minimum,
    Samples,
    log_grid,
    minimise,
    minimise_within,
    scan,
    simplest_lowest,
)
from analysis.solvers.forward import BATCH_SIZE

PAST_THE_END = 1.3
"""A search goes this many times as far as it need, so that a dip at the end has a far side."""
INSIDE = 1 - 1e-11
"""A search keeps to this share of a limit, so that rounding cannot take its answer past it."""
_SHORTEST = 1e-12
"""The shortest interval that is tried, in mean lives."""
_LONGEST_STEP = 0.12
_STEP_IN_WIDTHS = 0.15
"""The grid's step in log time: at most the first, and the second times the narrowest lifetime."""
_MAX_GRID = 200_000
_KINK_MULTIPLES = 50
"""The grid holds each interval that puts one of so many first inspections on a kink."""
_STRIDE = 6
"""A look for any safe interval takes so many steps of the grid at a time."""


class Safest(NamedTuple):
    """The point and the curve with the least risk that a search found."""

    risk: float
    interval: float
    curve: int


@dataclass(frozen=True)
class Search:
    """A search of the intervals up to ``longest``, beyond which none may be best.

    ``lower_bound`` bounds the cost from below. It is infinite at intervals that are ruled out.
    """

    lifetimes: Sequence[Profile]
    longest: float
    lower_bound: Callable[[Array], Array]

    @property
    def smooth_width(self) -> float:
        """The width of the narrowest lifetime in log time. No feature of the cost is narrower."""
        # As the interval grows, inspections sweep over each peak of a density, and the cost dips.
        return 1 / max(lifetime.sharpness for lifetime in self.lifetimes)

    @property
    def step(self) -> float:
        """The step of the grid, in log time."""
        return min(_LONGEST_STEP, _STEP_IN_WIDTHS * self.smooth_width)

    @cached_property
    def grid(self) -> Array:
        sharpest, step = max(self.lifetimes, key=lambda lifetime: lifetime.sharpness), self.step
        shortest = _SHORTEST * self.lifetimes[0].mean
        if np.log(self.longest / shortest) / step > _MAX_GRID:
            words = f"{sharpest.lifetime} is too narrow for a search of all intervals"
            raise NumericalLimitError.of("too-narrow", words)
        grid = log_grid(shortest, self.longest, step)
        kinks = np.concatenate([lifetime.kinks for lifetime in self.lifetimes])
        if kinks.size:  # an inspection that falls on a kink makes a dip of any width
            on_kinks = np.outer(kinks, 1 / np.arange(1, _KINK_MULTIPLES + 1))
            grid = np.sort(np.append(grid, on_kinks))
            is_distinct = np.append(True, grid[1:] > grid[:-1] * (1 + 1e-6))
            grid = grid[is_distinct]
        return grid

    def best(self, samples: Samples, rival: float) -> Minimum | None:
        """Return the interval and curve with the least cost, or None if none beats ``rival``."""
        found = minimise(samples, self.grid, self.lower_bound(self.grid), rival)
        return None if found is None else _check_not_at_edge(found)

    def best_within(self, samples: Samples, limit: float, safe: float) -> Minimum:
        """Return the least cost at a risk within ``limit``, which the interval ``safe`` has."""
        samples.add([safe])
        return _check_not_at_edge(
            minimise_within(samples, self.grid, self.lower_bound(self.grid), limit)
        )

    def best_multiple(
        self, curves: Curves, steps: Array, limit: float, rival: float
    ) -> float | None:
        """Return the cheapest whole multiple of one of the ``steps`` that keeps to ``limit``.

        If none keeps to it, return the safest. With a finite ``rival``, return None instead, and
        also if no multiple costs less than the rival.
        """

        def multiples_about(intervals: Array) -> Array:
            whole = np.floor(intervals[:, None] / steps)
            below = np.maximum((whole * steps).max(axis=1), steps.min())
            return np.array([below, ((whole + 1) * steps).min(axis=1)])

        grid = np.unique(multiples_about(self.grid)[0])
        samples = Samples(curves, BATCH_SIZE, snap=multiples_about)
        lower_bound = self.lower_bound(grid)
        scan(samples, grid, lower_bound, rival, limit)
        if samples and (samples.table()[2] <= limit).any():
            cheapest = minimise_within(samples, grid, lower_bound, limit).x
            return cheapest if samples.at(cheapest)[0, 0] < rival else None
        if rival < np.inf:
            return None
        risks = Samples(lambda ages: curves(ages)[[1, 1]], BATCH_SIZE, snap=multiples_about)
        return minimise_within(risks, grid, np.zeros(grid.size), np.inf).x

    def safest(self, curves: Curves, enough: float) -> Safest:
        """Return a point whose risk is at most ``enough``, or else the one whose risk is least.

        Intervals that are past a limit on the work are left out.
        """
        samples = Samples(lambda intervals: curves(intervals)[[1, 1]])
        samples.add([self.longest])
        shortest = self.longest
        strides = self.grid[::-_STRIDE]
        with suppress(NumericalLimitError):
            for interval, bound in zip(strides.tolist(), self.lower_bound(strides), strict=True):
                table = samples.add([interval]) if bound < np.inf else None
                if table is not None and np.nanmin(table) <= enough:
                    return _least_risk(samples)
                shortest = interval
        with suppress(NumericalLimitError):
            grid = self.grid[self.grid >= shortest]
            if found := minimise(samples, grid, np.zeros(grid.size)):
                samples.add([found.x])
        return _least_risk(samples)


def _least_risk(samples: Samples) -> Safest:
    intervals, risks, _ = samples.table()
    row, curve = simplest_lowest(risks, ~np.isnan(risks))
    return Safest(float(risks[row, curve]), float(intervals[row]), curve)


def _check_not_at_edge(found: Minimum) -> Minimum:
    if found.at_edge:
        raise NumericalLimitError.of(
            "no-best-interval",
            f"there is no best interval: shorter ones are still better at {found.x:.3g}, "
            "as happens if an inspection or a replacement costs next to nothing, or if a false "
            "alarm and a long postponement stand in for replacement by age",
        )
    return found
