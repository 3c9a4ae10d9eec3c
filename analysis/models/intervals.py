"""The search for a best interval, on scales that the lifetimes set."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.numerics.search import Minimum, log_grid, minimise, minimise_within

_SHORTEST = 1e-12
_MAX_GRID = 200_000


@dataclass(frozen=True)
class Search:
    """A search of the intervals up to ``longest``, beyond which none may be best.

    ``floor`` bounds the cost from below. It is infinite at intervals that are ruled out.
    """

    lifetimes: Sequence[Profile]
    longest: float
    floor: Callable[[Array], Array]

    @cached_property
    def grid(self) -> Array:
        # As the interval grows, inspections sweep over each peak of a density and make a dip.
        # Those dips are as wide, in log time, as the peak.
        sharpest = max(self.lifetimes, key=lambda lifetime: lifetime.sharpness)
        step, shortest = min(0.12, 0.15 / sharpest.sharpness), _SHORTEST * self.lifetimes[0].mean
        if np.log(self.longest / shortest) / step > _MAX_GRID:
            raise NumericalLimitError(
                f"{sharpest.lifetime} is too narrow for a search of all intervals"
            )
        grid = log_grid(shortest, self.longest, step)
        kinks = np.concatenate([lifetime.kinks for lifetime in self.lifetimes])
        if kinks.size:  # an inspection that falls on a kink makes a dip of any width
            grid = np.sort(np.concatenate([grid, np.outer(kinks, 1 / np.arange(1, 51)).ravel()]))
            grid = grid[np.append(True, grid[1:] > grid[:-1] * (1 + 1e-6))]
        return grid

    def best(self, curves: Callable[[float], Array], rival: float) -> Minimum | None:
        """The interval and the curve with the least value, or None if none beats ``rival``."""
        found = minimise(curves, self.grid, self.floor(self.grid), rival)
        return found and _inside(found)

    def safest(self, curves: Callable[[float], Array], enough: float) -> tuple[float, float]:
        """The risk, which is the second row, and an interval where it is ``enough`` or least."""
        risk = cache(lambda interval: curves(interval)[1])
        shortest = self.longest
        with suppress(NumericalLimitError):  # shorter intervals are past the limit too
            for interval, floor in zip(
                self.grid[::-6].tolist(), self.floor(self.grid[::-6]), strict=True
            ):
                if floor < np.inf and risk(interval)[0] <= enough:
                    return float(risk(interval)[0]), interval
                shortest = interval
        grid = self.grid[self.grid >= shortest]
        found = minimise(risk, grid, 0 * grid, risk(self.longest)[0])
        interval = found.x if found else self.longest
        return float(risk(interval)[0]), interval

    def best_within(self, curves: Callable[[float], Array], limit: float, safe: float) -> Minimum:
        """The least first row where the second keeps to ``limit``, as it does at ``safe``."""
        grid = np.append(self.grid[np.abs(self.grid / safe - 1) > 1e-9], safe)
        grid.sort()
        return _inside(minimise_within(curves, grid, self.floor(grid), limit))


def _inside(found: Minimum) -> Minimum:
    if found.at_edge:
        raise NumericalLimitError(
            f"there is no best interval: shorter ones are still better at {found.x:.3g}, "
            "as happens if an inspection or a replacement costs next to nothing, or if a false "
            "alarm and a long postponement stand in for replacement by age"
        )
    return found
