"""Births and fates in equal intervals, as two factors whose product over the last axis is summed.

Over most intervals of a cycle both are polynomials, to rounding. A dozen values then stand for
the hundreds of nodes that the few rough intervals need.
"""

from functools import cached_property

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes.profile import Profile, finite_density
from analysis.numerics.interpolation import PRECISE
from analysis.numerics.quadrature import Rule
from analysis.numerics.summation import NEGLIGIBLE, Terms
from analysis.solvers.integrands import DOWNTIME, UPTIME, births, fates, fates_from_birth

Factors = tuple[Array, Array]
"""Births by [batch, estimate, row, column], and fates by [batch, estimate, lag, fate, column].

One of them has a single estimate, which serves for all three of the other's.
"""
ORDER, POINTS = PRECISE.order, PRECISE.points
FEW = 60
"""With fewer rows and lags than this in the batch, it is quicker to use every node in each."""
_MOST_ROUGH = 120
"""Each rough row takes a column. With more than this, the nodes themselves are fewer."""


def _smooth_rows(life: Profile, steps: Array, intervals: Array) -> tuple[Array, Mask]:
    """The density at the `POINTS` of each row, and whether they fix it in the whole batch."""
    widths = intervals[:, None]
    ages = np.outer(intervals, steps[:, None] + POINTS)
    density = finite_density(life.lifetime, ages).reshape(intervals.size, steps.size, ORDER)
    fixed = PRECISE.fits(density, NEGLIGIBLE / 100 / widths)
    plain = life.plain_between(steps * widths, (steps + 1) * widths)
    return density, np.asarray((fixed & plain).all(axis=0))


class Births:
    """The weighted `births` in each of the intervals ``born``."""

    def __init__(self, defect: Profile, intervals: Array, born: Terms, lags: int) -> None:
        self._defect = defect
        self._intervals = intervals
        self._weight = born.weight
        self.rough = born.step
        """The steps that need every node."""
        self.tested_rows = np.arange(born.step.size)
        """The rows at which the running totals may show an error of quadrature."""
        self.table: Array | None = None
        """Each row as a sum of columns: a polynomial for each point, then the rough rows.

        It is None if every node is used in every row.
        """
        if intervals.size * (born.step.size + lags) < FEW:
            return
        density, smooth = _smooth_rows(defect, born.step, intervals)
        rows = np.flatnonzero(~smooth)
        if rows.size <= _MOST_ROUGH:
            table = np.zeros((intervals.size, smooth.size, ORDER + rows.size))
            scale = np.outer(intervals, born.weight * smooth)
            np.multiply(density, scale[..., None], out=table[..., :ORDER])
            table[:, rows, ORDER + np.arange(rows.size)] = born.weight[rows]
            self.rough = born.step[rows]
            self.tested_rows = np.concatenate([[0], rows[rows > 0], [smooth.size - 1]])
            self.table = table[:, None]

    def with_fates(self, rule: Rule, fate: "Fates") -> Factors:
        """Return the `Factors` of these births and their fates, with the three estimates."""
        mass = births(self._defect, self._intervals[:, None] * self.rough, self._intervals, rule)
        if self.table is None:
            return mass * self._weight[:, None], fate.at_nodes(rule)[:, None]
        if fate.rough.all():
            return self.table, _rough_columns(fate.at_nodes(rule), mass, rule)
        smooth = _smooth_columns(fate.at_points, mass, rule)
        if not fate.rough.any():
            return self.table, smooth
        columns = np.empty((len(mass), 3, fate.rough.size, *smooth.shape[-2:]))
        columns[:, :, fate.rough] = _rough_columns(fate.at_nodes(rule), mass, rule)
        columns[:, :, ~fate.rough] = smooth
        return self.table, columns


class Fates:
    """The weighted `fates` of a defect, at each lag of equal intervals after that of its birth."""

    def __init__(self, delay: Profile, intervals: Array, lags: Terms, birth: Births) -> None:
        self._delay = delay
        self._intervals = intervals
        self._lags = lags
        self.rough = np.ones(lags.step.size, dtype=bool)
        """Which lags need every node."""
        if birth.table is not None:
            self.rough = ~self._find_smooth_lags()

    def at_nodes(self, rule: Rule) -> Array:
        """Return the fates at the rough lags, by [batch, lag, fate, node]."""
        return self._evaluate(self.rough, rule.left, rule.right)

    @cached_property
    def at_points(self) -> Array:
        """The fates at the smooth lags, by [batch, lag, fate, point]."""
        return self._evaluate(~self.rough, POINTS, POINTS[::-1])

    def _find_smooth_lags(self) -> Mask:
        steps = self._lags.step
        if steps[-1] == steps.size - 1:
            _, smooth = _smooth_rows(self._delay, steps, self._intervals)
            return np.asarray(smooth & np.append(True, smooth[:-1]))
        marks, start, end = _index_marks(steps - 1, steps)
        _, smooth = _smooth_rows(self._delay, np.maximum(marks, 0), self._intervals)
        return np.asarray(smooth[start] & smooth[end])

    def _evaluate(self, chosen: Mask, left: Array, right: Array) -> Array:
        steps = self._lags.step[chosen]
        widths = self._intervals[:, None]
        if chosen[0] and steps[-1] == steps.size - 1:
            fate = fates_from_birth(self._delay, steps * widths, left * widths, right * widths)
        else:
            marks, start, end = _index_marks(steps - 1, steps)
            waited = np.maximum(marks[:, None] + right, 0) * widths[:, :, None]
            fate = fates(self._delay, waited, start, end)
            if chosen[0]:
                fate[:, 0, UPTIME] += left * widths
        fate *= self._lags.weight[chosen, None, None]
        return fate


class WindowDowntimes(Fates):
    """The downtime within each of some windows that open at the end of each lag.

    The windows take the place of the four fates. ``ends`` is by [lag, window], in intervals from
    the end of the interval of birth. At a negative lag, the window opens before the defect arises.
    """

    def __init__(
        self, delay: Profile, intervals: Array, lags: Terms, birth: Births, ends: Array
    ) -> None:
        self._ends = ends
        super().__init__(delay, intervals, lags, birth)

    def _find_smooth_lags(self) -> Mask:
        marks, start, end = self._index_windows(slice(None))
        _, smooth = _smooth_rows(self._delay, np.maximum(marks, 0), self._intervals)
        smooth = np.where(marks < 0, marks <= -1, smooth)
        return np.asarray((smooth[start] & smooth[end]).reshape(self._ends.shape).all(axis=1))

    def _evaluate(self, chosen: Mask, left: Array, right: Array) -> Array:
        marks, start, end = self._index_windows(chosen)
        waited = np.maximum(marks[:, None] + right, 0) * self._intervals[:, None, None]
        downtime = fates(self._delay, waited, start, end)[:, :, DOWNTIME]
        by_window = downtime.reshape(len(waited), -1, self._ends.shape[1], right.size)
        return np.asarray(by_window * self._lags.weight[chosen, None, None])

    def _index_windows(self, chosen: Mask | slice) -> tuple[Array, np.ndarray, np.ndarray]:
        starts = np.repeat(self._lags.step[chosen], self._ends.shape[1])
        return _index_marks(starts, self._ends[chosen].ravel())


def _index_marks(starts: Array, ends: Array) -> tuple[Array, np.ndarray, np.ndarray]:
    """Return the distinct ends of some spans, and the index of each span's start and end."""
    marks = np.unique(np.concatenate([starts, ends]))
    return marks, marks.searchsorted(starts), marks.searchsorted(ends)


def _rough_columns(fate: Array, mass: Array, rule: Rule) -> Array:
    """Fates at the nodes, summed against the polynomial of each point and each rough row."""
    batch, lags, kinds, nodes = fate.shape
    polynomials = (rule.polynomials * rule.weights[:, None]).reshape(-1, nodes)
    against_points = fate.reshape(-1, nodes) @ polynomials.T
    against_points = against_points.reshape(batch, lags, kinds, 3, ORDER).transpose(0, 3, 1, 2, 4)
    return np.concatenate([against_points, _summed(fate, mass)], axis=-1)


def _smooth_columns(fate: Array, mass: Array, rule: Rule) -> Array:
    """The same for fates at the `POINTS`. Gauss's rule is exact for two polynomials."""
    mass_at_points = mass.reshape(-1, rule.left.size) @ rule.polynomials.T
    against_rows = _summed(fate, mass_at_points.reshape(*mass.shape[:-1], ORDER))
    columns = np.empty((*against_rows.shape[:-1], ORDER + mass.shape[-2]))
    columns[..., :ORDER] = (fate * PRECISE.weights)[:, None]
    columns[..., ORDER:] = against_rows
    return columns


def _summed(fate: Array, mass: Array) -> Array:
    """Over the last axis of both, to give an array by [batch, estimate, lag, fate, row]."""
    batch, lags, kinds, nodes = fate.shape
    product = fate.reshape(batch, 1, lags * kinds, nodes) @ mass.swapaxes(2, 3)
    return product.reshape(batch, 3, lags, kinds, mass.shape[2])
