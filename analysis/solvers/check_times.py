"""Perfect checks on an item that fails unseen: what equal intervals give, and the best times.

The best times obey a recurrence, but running it forward from a guess at the first time magnifies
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
from analysis.solvers.integrands import DOWNTIME, fates

_SHORT = 1e-3
"""At an interval under this share of the mean life, the cycle less the life would cancel."""
MAX_CHECKS = 200_000
_LEFT = 1e-12
"""Checks are listed until only this share of items survives."""
_TINY = 1e-300
"""A survival or a density below this cannot be divided by."""
_PIECES = 16
"""The density of checks is integrated over this many pieces of each of the lifetime's panels."""
_GAUSS_NODES = 6

# The points of the dynamic programme's grid. A life with an end needs more for its last checks.
_GRID = 6_000
_BOUNDED_GRID = 30_000
_POINTS_PER_CHECK = 16
_AS_CHEAP = 1 + 1e-9
"""The root of the recurrence may cost this factor more than the grid's path, by rounding."""

_NEWTON_STEPS = 60
_NUDGE = 1e-5
"""The step of the density's central difference, as a share of the interval."""
_DAMPING = 3
"""No Newton step changes an interval by more than one part in this many, so checks keep order."""
_CONVERGED = 1e-8

_ZOOMS = 60
_ZOOM_FACTOR = 0.8
"""Each grid reaches this share as far as the last, so the final one a millionth as far."""
_ZOOM_POINTS = 9


def checks_and_wait(
    life: Profile, interval: float, first: float | None = None
) -> tuple[float, float]:
    """Return the expected checks until one finds the failure, and the time that it is hidden.

    The checks fall at ages ``first``, ``first + interval``, …. By default ``first`` is one
    interval.
    """
    first = interval if first is None else first
    terms = life.terms(max(life.steps(interval), 1), interval, start=first)
    ages = first + terms.step * interval
    later = float(terms.weight @ life.lifetime.sf(ages))
    if interval > _SHORT * life.mean:
        return 1 + later, first + interval * later - life.mean
    ends = np.append(ages, ages + interval)[None, :, None]
    waits = fates(life, ends, slice(ages.size), slice(ages.size, None))[0, :, DOWNTIME, 0]
    first_wait = life.curves(np.array(first))[3]
    return 1 + later, float(first_wait + terms.weight @ waits)


def check_density(life: Profile, ratio: float, lag: float = 0.0) -> tuple[Array, Array]:
    """Return ages, and the integral to each of Kaio and Osaki's checks per unit time (eq. 4.5).

    ``ratio`` is the cost of a check over that of a unit of downtime, and ``lag`` its duration.
    """
    end = min(life.lifetime.isf(_LEFT), life.reach)
    edges = np.unique(np.clip(np.append(life.edges, lag), 0, end))
    ages = np.unique(np.linspace(edges[:-1], edges[1:], _PIECES + 1))
    return ages, np.append(0.0, checks_between(life, ratio, lag, ages[:-1], ages[1:]).cumsum())


def checks_between(life: Profile, ratio: float, lag: float, low: Array, high: Array) -> Array:
    """Return the integral of the checks per unit time, from each of ``low`` to its ``high``."""
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES)
    ages = low[:, None] + (high - low)[:, None] * (nodes + 1) / 2
    rate = finite_density(life.lifetime, ages) / np.maximum(life.lifetime.sf(ages - lag), _TINY)
    return np.asarray(np.sqrt(rate / (2 * ratio)) @ weights * (high - low) / 2)


def by_density(ages: Array, counts: Array, beyond: bool = False) -> Array:
    """Return the ages at which the count of checks is whole; with ``beyond``, the end as well."""
    check_size(counts[-1])
    times = np.interp(np.arange(1, math.ceil(counts[-1])), counts, ages)
    if beyond and times.size < 2:
        return np.asarray(np.array([0.5, 1]) * ages[-1])
    return times


def check_size(count: float) -> None:
    if count > MAX_CHECKS / 2:
        raise NumericalLimitError.of(
            "too-many",
            f"the schedule would list some {count:.3g} checks, past the limit of "
            f"{MAX_CHECKS // 2:,}: checks are too cheap, or the lifetime's tail is too heavy",
        )


def best_times(life: Profile, ratio: float) -> Array:
    """Return the ages of the checks that cost least. ``ratio`` is as in `check_density`."""
    bounded = life.lifetime.isf(0.0) < math.inf
    grid = _first_grid(life, ratio, bounded)
    times = _cheapest_path(grid, life.lifetime.sf(grid), ratio)
    if times.size > 1:
        root = _solve_recurrence(life, times, ratio, bounded)
        if root is not None and _cost(life, root, ratio) <= _cost(life, times, ratio) * _AS_CHEAP:
            return root
    spacing = np.diff(grid)[np.searchsorted(grid, times) - 1]
    return _zoom_in(life, times, ratio, reach=spacing)


def _first_grid(life: Profile, ratio: float, bounded: bool) -> Array:
    ages, counts = check_density(life, ratio)
    check_size(counts[-1])
    # Points go where checks are many, and more still where the cost is decided.
    share_of_checks = counts / counts[-1]
    share_of_cost = 1 - life.lifetime.sf(ages) ** (1 / 3)
    size = max(_BOUNDED_GRID if bounded else _GRID, int(_POINTS_PER_CHECK * counts[-1]))
    marks = np.interp(np.linspace(0, 2, size), share_of_checks + share_of_cost, ages)
    grid = np.unique(np.concatenate([[0.0], marks, life.kinks[life.kinks < ages[-1]]]))
    grid[-1] = life.reach if bounded else ages[-1]
    return grid


def _cost(life: Profile, times: Array, ratio: float) -> float:
    """Return the expected cost in units of downtime, plus a constant: the mean life."""
    reached = life.lifetime.sf(np.append(0.0, times[:-1]))
    return float(reached @ (ratio + np.diff(times, prepend=0.0)))


def _cheapest_path(grid: Array, survival: Array, ratio: float) -> Array:
    """Return the cheapest way from 0 to the end, at sf(s) (ratio + t - s) a step from s to t.

    Each choice of t is a line in sf(s), so the best lie on a convex hull, and one pass finds all.
    """
    age, left = grid.tolist(), survival.tolist()  # a loop reads lists faster than arrays
    size = len(age)
    cost = [0.0] * size  # from each point to the last
    following = [size - 1] * size
    hull = [size - 1]
    first = 0  # the points of the hull before this one are too far to be best again
    for here in range(size - 2, -1, -1):
        share = left[here]
        while first + 1 < len(hull):
            far, near = hull[first], hull[first + 1]
            if cost[near] - cost[far] > share * (age[far] - age[near]):
                break
            first += 1
        best = hull[first]
        following[here] = best
        cost[here] = share * (ratio + age[best] - age[here]) + cost[best]
        while len(hull) - first > 1:
            far, near = hull[-2], hull[-1]
            rise = cost[near] - cost[far]
            run = age[far] - age[near]
            if (cost[here] - cost[near]) * run > rise * (age[near] - age[here]):
                break
            hull.pop()
        hull.append(here)
    path = [following[0]]
    while path[-1] < size - 1:
        path.append(following[path[-1]])
    return grid[path]


def _solve_recurrence(life: Profile, times: Array, ratio: float, bounded: bool) -> Array | None:
    """Return the root of Barlow's recurrence near ``times``, if Newton's method finds it.

    The last check is at the end of a bounded life. Otherwise the last interval repeats.
    """
    if not bounded and times.size > 2:  # the path's last step was cut short by the end of the grid
        times = times[:-1]
    for _ in range(_NEWTON_STEPS):
        step = _newton_step(life, times, ratio, bounded)
        if step is None:
            return None
        # The greatest change in an interval, as a share of it.
        strain = np.abs(np.diff(step, prepend=0.0) / np.diff(times, prepend=0.0)).max()
        if not np.isfinite(strain):
            return None
        times = times + step / max(1, _DAMPING * strain)
        if strain < _CONVERGED:
            return times
    return None


def _newton_step(life: Profile, times: Array, ratio: float, bounded: bool) -> Array | None:
    """Return the step, if any, towards t[k+1] - t[k] = (F(t[k]) - F(t[k-1])) / f(t[k]) - ratio."""
    lifetime = life.lifetime
    gaps = np.diff(times, prepend=0.0)
    from_zero = np.append(0.0, times)
    cdf = lifetime.cdf(from_zero)
    # Each difference keeps its digits in its own tail.
    between = np.where(cdf[1:] < 0.5, np.diff(cdf), -np.diff(lifetime.sf(from_zero)))
    nudge = _NUDGE * np.minimum(gaps, life.mean)
    before, density, after = finite_density(lifetime, times + np.outer([-1, 0, 1], nudge))
    if bounded:
        density[-1] = 1  # any value serves, since the last equation is replaced below
    if not (density > _TINY).all():
        return None
    span = between / density
    excess = span - ratio - np.append(gaps[1:], gaps[-1])

    # The derivatives of each excess in the next time, in its own, and in the one before.
    bands = np.zeros((3, times.size))
    by_next, by_own, by_previous = bands
    by_next[1:] = -1
    by_own[:] = 2 - span * (after - before) / (2 * nudge * density)
    by_previous[:-1] = -density[:-1] / density[1:]
    if bounded:  # the last check stays where it is
        excess[-1] = 0
        by_own[-1] = 1
        by_previous[-2] = 0
    else:  # the interval after the last check is the one before it
        by_own[-1] -= 2
        by_previous[-2] += 1
    try:
        return np.asarray(solve_banded((1, 1), bands, -excess))
    except ValueError:
        return None


def _zoom_in(life: Profile, times: Array, ratio: float, reach: Array) -> Array:
    """Repeat the dynamic programming on ever finer grids about the path, for a rough density.

    ``reach`` is how far the first of them goes to each side of each time.
    """
    for _ in range(_ZOOMS):
        end = times[-1]
        near = times[:-1, None] + reach[:-1, None] * np.linspace(-1, 1, _ZOOM_POINTS)
        points = np.concatenate([[0.0, end], near.ravel(), life.kinks[life.kinks < end]])
        grid = np.unique(np.clip(points, 0, end))
        moved = _cheapest_path(grid, life.lifetime.sf(grid), ratio)
        reach = np.interp(moved, times, reach) * _ZOOM_FACTOR
        times = moved
    return times
