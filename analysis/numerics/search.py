"""The lowest point of a family of curves, each of which may have several dips."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array

TIE = 1e-9
"""Values that agree to this are equal, and the simpler choice wins."""

_RIPPLE = 5e-4
_NARROW = 1e-3
_DEPTH = 5e-9
_NOISE = 1e-12
_SHRINK = 0.06


@dataclass(frozen=True)
class Minimum:
    x: float
    curve: int
    at_edge: bool = False
    """The values still fall at the grid's first point, so this is no minimum."""


def log_grid(low: float, high: float, step: float) -> Array:
    """Points from ``high`` down to ``low`` or just below, ``step`` apart in their logarithm."""
    count = max(math.ceil(math.log(high / low) / step), 2)
    return np.asarray(high * np.exp(-step * np.arange(count, -1, -1)))


def minimise(
    curves: Callable[[float], Array], grid: Array, floor: Array, rival: float = math.inf
) -> Minimum | None:
    """The global minimum, or None if nothing is clearly below ``rival``.

    Parameters
    ----------
    curves
        The positive values of all curves at one x, simplest curve first. The number of curves
        may vary with x: the last ones may be left out where they cannot be the lowest.
    grid
        Increasing positive points, close enough to show every dip.
    floor
        A lower bound on every curve at each grid point. Points are visited from the lowest
        bound up, and never if their bound is above a value already found.
    """
    seen, best = _sweep(curves, grid, floor, rival, np.min)
    target = rival * (1 - TIE)
    if not seen:
        return None

    # Ripples finer than the grid are shallow, so they matter only where a curve is nearly lowest.
    for _ in range(2):
        x = np.array(sorted(seen))
        close = np.array([seen[at].min() for at in x]) < min(best * (1 + _RIPPLE), target)
        for middle in _middles(x, np.flatnonzero(close[:-1] | close[1:])):
            seen[middle] = curves(middle)

    while True:
        x, table = _tabulate(seen)
        dips = _Dips(x, table, min(np.nanmin(table) * (1 + TIE), target))
        if not dips.open.any():
            break
        for probe in dips.probes(x):
            seen[probe] = curves(probe)

    place, value = dips.bottoms()
    lowest = value.min(initial=math.inf)
    if seen[x[0]].min() < min(lowest * (1 - TIE), target):
        return Minimum(float(x[0]), int(seen[x[0]].argmin()), at_edge=True)
    if not lowest < target:
        return None
    curve = dips.curve[value <= lowest * (1 + TIE)].min()
    choice = np.where(dips.curve == curve, value, np.inf).argmin()
    return Minimum(float(place[choice]), int(curve))


def minimise_within(
    curves: Callable[[float], Array], grid: Array, floor: Array, limit: float
) -> Minimum:
    """As `minimise`, where ``curves`` gives a second row that must not exceed ``limit``.

    Some point of the grid must keep to the limit. The minimum is at a dip, or where a curve
    meets the limit.
    """

    def least(rows: Array) -> float:
        return float(rows[0, rows[1] <= limit].min(initial=math.inf))

    seen, _ = _sweep(curves, grid, floor, math.inf, least)
    while True:
        x, table = _tabulate({at: rows[0] for at, rows in seen.items()})
        excess = _tabulate({at: rows[1] for at, rows in seen.items()})[1] - limit
        allowed = excess <= 0
        best = table[allowed].min()
        dips = _Dips(x, table, best * (1 + TIE), allowed)
        probes = dips.probes(x) if dips.open.any() else []

        row, curve = np.nonzero(
            (allowed[:-1] != allowed[1:]) & np.isfinite(np.diff(excess, axis=0))
        )
        share = excess[row, curve] / (excess[row, curve] - excess[row + 1, curve])
        change = table[row + 1, curve] - table[row, curve]
        hope = table[row, curve] + np.minimum(change, 0) - _RIPPLE * np.abs(change)
        live = (hope < best * (1 - TIE / 100)) & (x[row + 1] > x[row] * (1 + 1e-12))
        # In each gap, bracket the crossing that promises most; halving makes sure of progress.
        order = np.flatnonzero(live)[np.argsort((table[row, curve] + share * change)[live])]
        for index in order[np.unique(row[order], return_index=True)[1]]:
            low, high = x[row[index] : row[index] + 2]
            shares = {0.5, *np.clip(share[index] + np.array([-0.02, 0.02]), 0.005, 0.995)}
            probes += [float(low + (high - low) * each) for each in shares]
        if not probes:
            break
        for probe in probes:
            seen[probe] = curves(probe)
    row, curve = np.nonzero(allowed & (table <= best * (1 + TIE)))
    choice = np.lexsort((table[row, curve], curve))[0]
    return Minimum(float(x[row[choice]]), int(curve[choice]), at_edge=x[row[choice]] == grid[0])


def _sweep(
    curves: Callable[[float], Array],
    grid: Array,
    floor: Array,
    best: float,
    least: Callable[[Array], float],
) -> tuple[dict[float, Array], float]:
    """The curves at each grid point that its floor, or a neighbour's, does not rule out."""
    seen = {}
    beside = np.concatenate([floor[:1], floor, floor[-1:]])
    hope = np.minimum(floor, np.minimum(beside[:-2], beside[2:]))
    for index in np.lexsort((-grid, hope)):
        if hope[index] > best * (1 + 1e-6) or hope[index] == math.inf:
            break
        seen[grid[index]] = values = curves(float(grid[index]))
        best = min(best, least(values))
    return seen, best


def _middles(x: Array, gaps: np.ndarray) -> list[float]:
    return [float(middle) for middle in x[gaps] * np.sqrt(x[gaps + 1] / x[gaps])]


def _tabulate(seen: dict[float, Array]) -> tuple[Array, Array]:
    x = sorted(seen)
    table = np.full((len(x), max(values.size for values in seen.values())), np.nan)
    for row, at in zip(table, x, strict=True):
        row[: seen[at].size] = seen[at]
    return np.array(x), table


class _Dips:
    """The points lower than both neighbours, on any curve, that could still hold the minimum."""

    def __init__(
        self, x: Array, table: Array, bar: float, allowed: np.ndarray | None = None
    ) -> None:
        inner = table[1:-1]
        lowest = (inner <= table[:-2]) & (inner <= table[2:])
        if allowed is not None:
            lowest &= allowed[:-2] | allowed[1:-1] | allowed[2:]
        row, curve = np.nonzero(lowest)
        row += 1
        value = table[row, curve]
        before, after = np.log(x[row] / x[row - 1]), np.log(x[row + 1] / x[row])
        fall = (table[row - 1, curve] - value) / before
        rise = (table[row + 1, curve] - value) / after
        # A convex dip cannot go below either of its secants, extended.
        depth = np.maximum(fall * after, rise * before)
        live = value - depth < bar
        wide = ((before + after > _NARROW) & (depth > _NOISE * value)) | (depth > _DEPTH * value)
        self.open = (wide & (np.minimum(before, after) > 1e-12))[live]
        self.row, self.curve = row[live], curve[live]
        self._brackets = x[row][live], np.array([value, before, after, fall, rise])[:, live]

    def probes(self, x: Array) -> list[float]:
        """Where to look next. A lone dip is bracketed tightly about its parabola's vertex."""
        rows = np.unique(self.row[self.open])
        crowded = [row for row in rows if np.sum(np.abs(self.row[self.open] - row) < 2) > 1]
        found = _middles(x, np.union1d(np.subtract(crowded, 1), crowded).astype(int))
        for row, vertex in zip(self.row[self.open], self.bottoms()[0][self.open], strict=True):
            if row not in crowded:
                low, at, high = x[row - 1 : row + 2]
                reach = (high / low) ** _SHRINK
                near = [p for p in (vertex / reach, vertex * reach) if low < p < high]
                apart = [float(p) for p in near if abs(math.log(p / at)) > math.log(reach) / 4]
                found += apart if len(near) == 2 else _middles(x, np.array([row - 1, row]))
        return found

    def bottoms(self) -> tuple[Array, Array]:
        """The vertex of the parabola through each dip: where it is, and how low."""
        x, (value, before, after, fall, rise) = self._brackets
        bend = (fall + rise) / (before + after)
        slope = rise - bend * after
        shift = np.divide(-slope, 2 * bend, out=np.zeros_like(x), where=bend > 0)
        return x * np.exp(shift), value + slope * shift / 2
