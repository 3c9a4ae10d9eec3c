"""The best times for perfect checks.

The optimum obeys a recurrence, but running it forward from a guess at the first time magnifies
every error, and it can have many solutions unless the density is log-concave. So dynamic
programming on a fine grid picks the global optimum, and Newton's method then solves the whole
recurrence at once, which is stable.
"""

import math

import numpy as np
from scipy.linalg import solve_banded

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile, finite_density

MAX_CHECKS = 200_000
_LEFT = 1e-12
_GRID = 6_000


def check_density(life: Profile, ratio: float, lag: float = 0.0) -> tuple[Array, Array]:
    """Ages, and the integral up to each of Kaio and Osaki's checks per unit time (eq. 4.5).

    ``ratio`` is the cost of a check over that of a unit of downtime, and ``lag`` its duration.
    """
    end = min(life.lifetime.isf(_LEFT), life.reach)
    edges = np.unique(np.clip(np.append(life.edges, lag), 0, end))
    ages = np.unique(np.linspace(edges[:-1], edges[1:], 17))
    return ages, np.append(0.0, checks_between(life, ratio, lag, ages[:-1], ages[1:]).cumsum())


def checks_between(life: Profile, ratio: float, lag: float, low: Array, high: Array) -> Array:
    nodes, weights = np.polynomial.legendre.leggauss(6)
    ages = low[:, None] + (high - low)[:, None] * (nodes + 1) / 2
    rate = finite_density(life.lifetime, ages) / np.maximum(life.lifetime.sf(ages - lag), 1e-300)
    return np.asarray(np.sqrt(rate / (2 * ratio)) @ weights * (high - low) / 2)


def by_density(ages: Array, counts: Array, beyond: bool = False) -> Array:
    """The ages at which the count of checks is whole; with ``beyond``, the end as well."""
    check_size(counts[-1])
    times = np.interp(np.arange(1, math.ceil(counts[-1])), counts, ages)
    if beyond and times.size < 2:
        return np.asarray(np.array([0.5, 1]) * ages[-1])
    return times


def check_size(count: float) -> None:
    if count > MAX_CHECKS / 2:
        raise NumericalLimitError(
            f"the schedule would list some {count:.3g} checks, past the limit of "
            f"{MAX_CHECKS // 2:,}: checks are too cheap, or the lifetime's tail is too heavy"
        )


def best_times(life: Profile, ratio: float) -> Array:
    ages, counts = check_density(life, ratio)
    check_size(counts[-1])
    bounded = life.lifetime.isf(0.0) < math.inf
    lifetime = life.lifetime
    # Points go where checks are many, and more still where the cost is decided.
    shares = np.array([counts / counts[-1], 1 - lifetime.sf(ages) ** (1 / 3)])
    size = max(_GRID * (1 + 4 * bounded), int(16 * counts[-1]))
    marks = np.interp(np.linspace(0, 2, size), shares.sum(axis=0), ages)
    grid = np.unique(np.concatenate([[0.0], marks, life.kinks[life.kinks < ages[-1]]]))
    grid[-1] = life.reach if bounded else ages[-1]
    times = _cheapest_path(grid, lifetime.sf(grid), ratio)
    solved = _solved(life, times, ratio, bounded) if times.size > 1 else None
    if solved is not None and _cost(life, solved, ratio) <= _cost(life, times, ratio) * (1 + 1e-9):
        return solved
    return _zoomed(life, times, ratio, np.diff(grid)[np.searchsorted(grid, times) - 1])


def _cost(life: Profile, times: Array, ratio: float) -> float:
    return float(
        life.lifetime.sf(np.append(0.0, times[:-1])) @ (ratio + np.diff(times, prepend=0.0))
    )


def _cheapest_path(grid: Array, survival: Array, ratio: float) -> Array:
    """The cheapest way from 0 to the last point, at sf(s) (ratio + t - s) a step from s to t.

    Each choice of t is a line in sf(s), so the best lie on a convex hull, and one pass finds all.
    """
    age, left = grid.tolist(), survival.tolist()
    size = len(age)
    cost, following = [0.0] * size, [size - 1] * size
    hull, first = [size - 1], 0
    for here in range(size - 2, -1, -1):
        share = left[here]
        while first + 1 < len(hull):
            far, near = hull[first], hull[first + 1]
            if cost[near] - cost[far] > share * (age[far] - age[near]):
                break
            first += 1
        following[here] = best = hull[first]
        cost[here] = share * (ratio + age[best] - age[here]) + cost[best]
        while len(hull) - first > 1:
            far, near = hull[-2], hull[-1]
            rise, run = cost[near] - cost[far], age[far] - age[near]
            if (cost[here] - cost[near]) * run > rise * (age[near] - age[here]):
                break
            hull.pop()
        hull.append(here)
    path = [following[0]]
    while path[-1] < size - 1:
        path.append(following[path[-1]])
    return grid[path]


def _solved(life: Profile, times: Array, ratio: float, bounded: bool) -> Array | None:
    """The root of Barlow's recurrence near ``times``; None if Newton's method does not find it.

    The last check is at the end of a bounded life. Otherwise the last interval repeats.
    """
    lifetime = life.lifetime
    if not bounded:  # the path's last step was cut short by the end of the grid
        times = times[:-1] if times.size > 2 else times
    for _ in range(60):
        gaps = np.diff(times, prepend=0.0)
        survival, below = (curve(np.append(0.0, times)) for curve in (lifetime.sf, lifetime.cdf))
        between = np.where(below[1:] < 0.5, np.diff(below), -np.diff(survival))
        nudge = 1e-5 * np.minimum(gaps, life.mean)
        before, density, after = finite_density(lifetime, times + np.outer([-1, 0, 1], nudge))
        if bounded:
            density[-1] = 1
        if not (density > 1e-300).all():
            return None
        span = between / density
        excess = span - ratio - np.append(gaps[1:], gaps[-1])
        bands = np.zeros((3, times.size))
        bands[0, 1:], bands[2, :-1] = -1, -density[:-1] / density[1:]
        bands[1] = 2 - span * (after - before) / (2 * nudge * density)
        if bounded:
            excess[-1], bands[1, -1], bands[2, -2] = 0, 1, 0
        else:
            bands[1, -1] -= 2
            bands[2, -2] += 1
        try:
            step = solve_banded((1, 1), bands, -excess)
        except ValueError:
            return None
        strain = np.abs(np.diff(step, prepend=0.0) / gaps).max()
        if not np.isfinite(strain):
            return None
        times = times + step / max(1, 3 * strain)
        if strain < 1e-8:
            return times
    return None


def _zoomed(life: Profile, times: Array, ratio: float, reach: Array) -> Array:
    """Repeat the dynamic programming on ever finer grids about the path, for a rough density."""
    for _ in range(60):
        near = times[:-1, None] + reach[:-1, None] * np.linspace(-1, 1, 9)
        kinks = life.kinks[life.kinks < times[-1]]
        grid = np.unique(
            np.clip(np.concatenate([[0.0, times[-1]], near.ravel(), kinks]), 0, times[-1])
        )
        moved = _cheapest_path(grid, life.lifetime.sf(grid), ratio)
        reach = np.interp(moved, times, reach) * 0.8
        times = moved
    return times
