"""The search for a best interval, on scales that the lifetimes set."""

from collections.abc import Callable, Sequence

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.numerics.search import Minimum, log_grid, minimise

_SHORTEST = 1e-12
_MAX_GRID = 200_000


def best_interval(
    curves: Callable[[float], Array],
    floor: Callable[[Array], Array],
    lifetimes: Sequence[Profile],
    longest: float,
    rival: float,
) -> Minimum | None:
    """The interval and the curve with the least value, or None if none beats ``rival``.

    ``floor`` bounds the curves from below, and no interval beyond ``longest`` may beat the rival.
    """
    # As the interval grows, inspections sweep over each peak of a density and make a dip.
    # Those dips are as wide, in log time, as the peak.
    step = min(0.12, 0.15 / max(lifetime.sharpness for lifetime in lifetimes))
    shortest = _SHORTEST * lifetimes[0].mean
    if np.log(longest / shortest) / step > _MAX_GRID:
        sharpest = max(lifetimes, key=lambda lifetime: lifetime.sharpness).lifetime
        raise NumericalLimitError(f"{sharpest} is too narrow for a search of all intervals")
    grid = log_grid(shortest, longest, step)
    kinks = np.concatenate([lifetime.kinks for lifetime in lifetimes])
    if kinks.size:  # an inspection that falls on a kink makes a dip of any width
        grid = np.sort(np.concatenate([grid, np.outer(kinks, 1 / np.arange(1, 51)).ravel()]))
        grid = grid[np.append(True, grid[1:] > grid[:-1] * (1 + 1e-6))]
    best = minimise(curves, grid, floor(grid), rival)
    if best and best.at_edge:
        raise NumericalLimitError(
            f"there is no best interval: shorter ones are still better at {best.x:.3g}, "
            "because an inspection or a replacement costs next to nothing"
        )
    return best
