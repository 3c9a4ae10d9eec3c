"""The lowest point of a family of curves, each of which may have several local minima.

Each curve gives a value, which is to be made least, and a risk, which may have a limit.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Mask
from analysis.numerics.minima import SAME, LocalMinima

TIE = 1e-9
"""Values that agree to this are equal, and the simpler choice wins."""
_COARSE_RIPPLE = 5e-3
"""Ripples finer than every second point of the grid are no deeper than this share."""
_RIPPLE = 5e-4
"""Ripples finer than the grid are no deeper than this share of the value."""
_BOUND_SLACK = 1e-6
"""A lower bound is a formula of its own, and may be this far above the truth by rounding."""
_CROSSING_SLACK = 0.25
"""A straight line may misplace a crossing of the limit by this share of its gap."""

Curves = Callable[[Array], Array]
"""From some points to a table by [value or risk, point, curve], with the simplest curve first.

The values are positive. A curve may be NaN, and the last ones left out, where they cannot win.
"""


@dataclass(frozen=True)
class Minimum:
    """The point and the curve at which a search found the least value."""

    x: float
    curve: int
    at_edge: bool = False
    """The values still fall at the grid's first point, so this is no minimum."""


def log_grid(low: float, high: float, step: float) -> Array:
    """Return points from ``low`` or just below up to ``high``, ``step`` apart in logarithm."""
    count = max(math.ceil(math.log(high / low) / step), 2)
    return np.asarray(high * np.exp(-step * np.arange(count, -1, -1)))


def one_curve(value_and_risk: Callable[[float], tuple[float, float]]) -> Curves:
    """Return the `Curves` of a function of one point."""
    return lambda points: np.array([value_and_risk(x) for x in points.tolist()]).T[:, :, None]


class Samples:
    """The curves at every point seen so far. One search may go on from another's.

    ``at_once`` is how many points to try together, where that is quicker than one by one.
    ``only`` gives the `Curves` for some of them, by their places, where that is quicker than all.
    ``snap`` gives the allowed points next to any others, where not every point is allowed.
    ``are_smooth`` says that the curves have no kinks, so that neighbours can bound a point.
    """

    def __init__(
        self,
        curves: Curves,
        at_once: int = 1,
        only: Callable[[np.ndarray], Curves] | None = None,
        snap: Callable[[Array], Array] | None = None,
        are_smooth: bool = False,
    ) -> None:
        self.curves = curves
        self.at_once = at_once
        self.are_smooth = are_smooth
        self._only = only
        self._snap = snap
        self._table: tuple[Array, Array, Array] | None = None
        self._places: np.ndarray | None = None
        self._seen: dict[float, Array] = {}

    def __bool__(self) -> bool:
        return bool(self._seen)

    @property
    def is_batched(self) -> bool:
        return self.at_once > 1

    def add(self, points: Iterable[float]) -> Array | None:
        """Evaluate those of the points that are new, and return their table, if there are any."""
        new = sorted(set(points) - self._seen.keys())
        if not new:
            return None
        table = self.curves(np.array(new))
        self._seen.update(zip(new, table.swapaxes(0, 1), strict=True))
        return table

    def add_near(self, probes: list[float]) -> Array | None:
        """Add the ``probes``, or the allowed points next to them."""
        if self._snap is not None:
            probes = self._snap(np.array(probes)).ravel().tolist()
        return self.add(probes)

    def at(self, point: float) -> Array:
        """Return the table by [value or risk, curve] at a point that has been added."""
        return self._seen[point]

    def restrict(self, places: np.ndarray) -> "Samples":
        """Return the samples of some curves alone, if that makes further samples quicker."""
        only = self._only
        if only is None or not places.size:
            return self
        x, values, risks = self.table()
        fewer = Samples(only(places), self.at_once, lambda some: only(places[some]))
        fewer._places = places if self._places is None else self._places[places]
        table = np.stack([values[:, places], risks[:, places]], axis=1)
        fewer._seen.update(zip(x.tolist(), table, strict=True))
        return fewer

    def place(self, curve: int) -> int:
        """Return the index that a curve had before the samples were restricted."""
        return curve if self._places is None else int(self._places[curve])

    def table(self) -> tuple[Array, Array, Array]:
        """Return the points in order, and the values and the risks by [point, curve]."""
        if self._table is None or self._table[0].size < len(self._seen):
            self._table = self._tabulate()
        return self._table

    def _tabulate(self) -> tuple[Array, Array, Array]:
        points = sorted(self._seen)
        width = max(rows.shape[1] for rows in self._seen.values())
        table = np.full((2, len(points), width), np.nan)
        for index, point in enumerate(points):
            rows = self._seen[point]
            table[:, index, : rows.shape[1]] = rows
        return np.array(points), table[0], table[1]


def minimise(
    samples: Samples, grid: Array, lower_bound: Array, rival: float = math.inf
) -> Minimum | None:
    """Return the global minimum, or None if nothing is clearly below ``rival``.

    Parameters
    ----------
    grid
        Increasing positive points, close enough to show every local minimum.
    lower_bound
        A lower bound on every curve at each grid point. Points are visited from the lowest
        bound up, and never if their bound is above a value already found.
    """
    best = scan(samples, grid, lower_bound, rival, math.inf)
    if not samples:
        return None
    to_beat = rival * (1 - TIE)
    x, values, _ = samples.table()
    nearly_lowest = np.flatnonzero((values < best * (1 + _RIPPLE)).any(axis=0))
    samples = samples.restrict(
        np.union1d(nearly_lowest, LocalMinima(x, values, best * (1 + TIE)).curve)
    )

    # Ripples are shallow, so they matter only where a curve is nearly lowest.
    halvings = [2] if samples.is_batched else [1, 1]
    for times in halvings:
        x, values, _ = samples.table()
        close = np.fmin.reduce(values, axis=1) < min(best * (1 + _RIPPLE), to_beat)
        samples.add(_divide_gaps(x, np.flatnonzero(close[:-1] | close[1:]), 2**times))

    while True:
        x, values, _ = samples.table()
        minima = LocalMinima(x, values, min(np.nanmin(values) * (1 + TIE), to_beat))
        if samples.add(minima.probes(samples.is_batched)) is None:
            break

    lowest = minima.bottom.min(initial=math.inf)
    if np.fmin.reduce(values[0]) < min(lowest * (1 - TIE), to_beat):
        return Minimum(float(x[0]), samples.place(int(np.nanargmin(values[0]))), at_edge=True)
    if not lowest < to_beat:
        return None
    if lowest <= 0:  # the values have fallen so far that they underflow
        return Minimum(float(x[0]), samples.place(int(minima.curve[0])), at_edge=True)
    simplest = minima.curve[minima.bottom <= lowest * (1 + TIE)].min()
    choice = np.where(minima.curve == simplest, minima.bottom, np.inf).argmin()
    return Minimum(float(minima.vertex[choice]), samples.place(int(simplest)))


def minimise_within(samples: Samples, grid: Array, lower_bound: Array, limit: float) -> Minimum:
    """Return the global minimum among the points whose risk does not exceed ``limit``.

    Some point of the samples or of the grid must keep to the limit. The minimum is a local one, or
    where a curve meets the limit.
    """
    scan(samples, grid, lower_bound, math.inf, limit)
    while True:
        x, values, risks = samples.table()
        allowed = risks <= limit
        best = values[allowed].min()
        row, curve = simplest_lowest(values, allowed)
        found = Minimum(float(x[row]), samples.place(curve), at_edge=x[row] <= grid[0])
        minima = LocalMinima(x, values, best * (1 + TIE), allowed)
        probes, crossing = _probe_crossings(x, values, risks - limit, best)
        samples = samples.restrict(np.unique([curve, *minima.curve, *crossing]))
        if samples.add_near(probes + minima.probes(samples.is_batched)) is None:
            return found


def simplest_lowest(values: Array, allowed: Mask) -> tuple[int, int]:
    """Return the point and curve of the lowest allowed value. The simplest curve wins a tie."""
    row, curve = np.nonzero(allowed & (values <= values[allowed].min() * (1 + TIE)))
    choice = np.lexsort((values[row, curve], curve))[0]
    return int(row[choice]), int(curve[choice])


def scan(samples: Samples, grid: Array, lower_bound: Array, best: float, limit: float) -> float:
    """Sample each grid point that a lower bound there, or at a neighbour, does not rule out.

    Return the least value within the limit, if that is below ``best``.
    """
    bound = _least_with_neighbours(lower_bound)
    if samples:
        best = min(best, _least_allowed(*samples.table()[1:], limit))
    if not samples.are_smooth:
        return _add_in_turn(samples, grid, bound, best, limit)

    # Every second point comes first. Smooth curves are then bounded at the points between.
    is_first = np.arange(grid.size) % 2 == 0
    is_first[-1] = True
    best = _add_in_turn(samples, grid[is_first], bound[is_first], best, limit)
    is_left = ~is_first & (bound <= best * (1 + _BOUND_SLACK))
    if samples:
        is_left &= ~_rule_out_between(samples, grid, best, limit)
    return _add_in_turn(samples, grid[is_left], bound[is_left], best, limit)


def _rule_out_between(samples: Samples, grid: Array, best: float, limit: float) -> Mask:
    """Return the grid points about which the samples show that no smooth curve reaches ``best``."""
    x, values, risks = samples.table()
    is_ruled_out = np.zeros(grid.size, dtype=bool)
    if x.size < 3:
        return is_ruled_out
    may_win = _bound_in_gaps(x, values) <= best
    if limit < math.inf:
        may_win &= _bound_in_gaps(x, risks) <= limit
    is_closed = np.asarray(~may_win.any(axis=1))
    for gap in np.flatnonzero(is_closed).tolist():
        place = grid.searchsorted(x[gap], "right")
        if 0 < place < grid.size - 1 and grid[place] < x[gap + 1] <= grid[place + 1]:
            is_ruled_out[place] = True

    # The point just past either end of the samples is not needed if the curves rise towards it.
    outside = (grid.searchsorted(x[0]) - 1, grid.searchsorted(x[-1], "right"))
    for place, end, inner in zip(outside, (0, -1), (1, -2), strict=True):
        extrapolated = np.fmin(values[end], 2 * values[end] - values[inner])
        may_fall = (extrapolated * (1 - _COARSE_RIPPLE) <= best).any()
        if 0 <= place < grid.size and is_closed[end] and not may_fall:
            is_ruled_out[place] = True
    return is_ruled_out


def _bound_in_gaps(x: Array, values: Array) -> Array:
    """Return a lower bound on smooth curves in each gap between their samples, by [gap, curve]."""
    widths = np.log(x[1:] / x[:-1])[:, None]
    slopes = (values[1:] - values[:-1]) / widths
    bends = np.full(values.shape, np.nan)
    bends[1:-1] = np.abs(slopes[1:] - slopes[:-1]) / (widths[1:] + widths[:-1])
    # This is four times the sag of a parabola that bends as much as the curve does at either end.
    sag = np.fmax(bends[:-1], bends[1:]) * widths**2
    lower_end = np.fmin(values[:-1], values[1:])
    return np.asarray(lower_end * (1 - _COARSE_RIPPLE) - np.fmax(sag, 0))


def _least_with_neighbours(values: Array) -> Array:
    beside = np.concatenate([values[:1], values, values[-1:]])
    return np.asarray(np.minimum(values, np.minimum(beside[:-2], beside[2:])))


def _least_allowed(values: Array, risks: Array, limit: float) -> float:
    return float(values[risks <= limit].min(initial=math.inf))


def _add_in_turn(samples: Samples, points: Array, bound: Array, best: float, limit: float) -> float:
    """Add points from the lowest bound up, until that passes the least value, and return it."""
    order = np.lexsort((-points, bound))
    order = order[bound[order] < math.inf]
    at_once = samples.at_once
    while order.size and bound[order[0]] <= best * (1 + _BOUND_SLACK):
        batch = order[:at_once]
        try:
            table = samples.add(points[batch[bound[batch] <= best * (1 + _BOUND_SLACK)]].tolist())
        except NumericalLimitError:
            if at_once == 1:
                raise
            at_once = 1  # the point that is past a limit may yet be ruled out by the others
            continue
        order = order[at_once:]
        if table is not None:
            best = min(best, _least_allowed(table[0], table[1], limit))
    return best


def _divide_gaps(x: Array, gaps: np.ndarray, parts: int) -> list[float]:
    """Return the points that cut each of the ``gaps`` into so many parts, equal in log x."""
    shares = np.arange(1, parts)[:, None] / parts
    points = x[gaps] * (x[gaps + 1] / x[gaps]) ** shares
    return [float(point) for point in points.ravel()]


def _probe_crossings(
    x: Array, values: Array, excess: Array, best: float
) -> tuple[list[float], np.ndarray]:
    """Return points about each place where a curve meets the limit and may beat ``best``.

    The curves that do so are given too.
    """
    allowed = excess <= 0
    is_known = np.isfinite(excess)
    crosses = (allowed[:-1] != allowed[1:]) & is_known[:-1] & is_known[1:]
    row, curve = np.nonzero(crosses)
    share = excess[row, curve] / (excess[row, curve] - excess[row + 1, curve])
    change = values[row + 1, curve] - values[row, curve]
    expected = values[row, curve] + share * change
    width = x[row + 1] / x[row] - 1
    # Across a wide gap, which a lower bound has left, the crossing may be anywhere.
    slack = np.where(width < _CROSSING_SLACK, _CROSSING_SLACK, 1)
    bound = np.maximum(
        expected - slack * np.abs(change),
        values[row, curve] + np.minimum(change, 0) - _RIPPLE * np.abs(change),
    )
    live = np.flatnonzero((bound < best * (1 - TIE / 100)) & (width > SAME))

    probes: dict[int, list[float]] = {}
    for index in live[np.argsort(-expected[live])]:  # in each gap, the most promising is kept
        # The line's error shrinks with the gap. The middle makes sure of progress if it does not.
        margin = np.clip(width[index], 1e-3, 0.02)
        about = np.clip([share[index] - margin, share[index] + margin], margin / 4, 1 - margin / 4)
        shares = np.append(about, 0.5)
        probes[row[index]] = (x[row[index]] * (1 + width[index] * shares)).tolist()
    return [probe for in_gap in probes.values() for probe in in_gap], curve[live]
