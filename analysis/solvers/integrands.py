"""The two factors of the forward pass's integrals: where defects are born, and their fates.

The first axis of every array runs over a batch of intervals, and the last over the nodes of a
rule, which place a birth within its interval. Over most intervals of a cycle both factors are
polynomials, to rounding. A few points then stand for the hundreds of nodes that a rough one needs.
"""

from functools import cached_property

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes.profile import Profile, finite_density
from analysis.numerics.interpolation import PRECISE
from analysis.numerics.quadrature import Rule
from analysis.numerics.summation import NEGLIGIBLE, Terms

Rows = slice | np.ndarray
DEFECTIVE, FAILS, UPTIME, DOWNTIME = range(4)
"""The four `fates`."""
FOUND = 4
"""A fifth fate, where misses are not constant: being defective at the end, and found there."""
_BRIEF = 1e-4
"""Over a span of less than this share of the age, a difference of areas would cancel."""
_ROUNDING = 1e-14
Factors = tuple[Array, Array]
"""Births by [batch, estimate, row, column], and fates by [batch, estimate, lag, fate, column].

One of them has a single estimate, which serves for all three of the other's.
"""
MIN_ROWS_FOR_POLYNOMIALS = 60
"""With fewer rows and lags than this in the batch, it is quicker to use every node in each."""
_MAX_ROUGH = 120
"""Each rough row takes a column. With more than this, the nodes themselves are fewer."""


def births(defect: Profile, starts: Array, widths: Array, rule: Rule) -> Array:
    """Return the probability of a defect, by [batch, estimate, row, node].

    ``starts`` is by [batch, row], and the rows of one member of the batch share its width.
    """
    starts, widths = starts[:, :, None], widths[:, None, None]
    density = finite_density(defect.lifetime, starts + widths * rule.left)
    mass = (density * widths)[:, None] * rule.weights[:, None, :]
    if defect.has_pole:
        _add_poles(defect, starts + widths * rule.edges, density, mass)
    return mass


def _add_poles(defect: Profile, edges: Array, density: Array, mass: Array) -> None:
    """Add the probability that a panel's nodes miss to the node that is nearest the pole."""
    below, above = defect.lifetime.cdf(edges), defect.lifetime.sf(edges)
    exact = np.where(below[..., 1:] < 0.5, np.diff(below), -np.diff(above))
    panels = mass.reshape(*mass.shape[:-1], exact.shape[-1], -1)
    missed = exact[:, None] - panels.sum(axis=-1)
    # A shortfall no larger than the rounding of `exact` is no evidence of a pole.
    rounding = _ROUNDING * np.minimum(below[..., 1:], above[..., :-1])
    missed[np.abs(missed) <= rounding[:, None]] = 0
    peak = density.reshape(*exact.shape, -1).argmax(axis=-1)
    is_peak = np.arange(panels.shape[-1]) == peak[:, None, :, :, None]
    panels += np.where(is_peak, missed[..., None], 0)


def fates(delay: Profile, waited: Array, start: Rows, end: Rows) -> Array:
    """Return what becomes of a defect while its age runs from one row of ``waited`` to another.

    ``waited`` is by [batch, row, node], and the result by [batch, pair of rows, fate, node]. The
    fates are the chance of being defective at the end, the chance of failing meanwhile, the time
    spent defective, and the time spent failed after such a failure.
    """
    sf, cdf, alive, dead = delay.curves(waited)
    before = waited[:, start]
    span = waited[:, end] - before
    sf_before, cdf_before = sf[:, start], cdf[:, start]
    outcomes = np.empty((*span.shape[:2], 4, span.shape[2]))
    uptime = alive[:, end] - alive[:, start]
    # Each difference is taken in the tail where it does not cancel.
    young = cdf_before < 0.5
    fails = np.where(young, cdf[:, end] - cdf_before, sf_before - sf[:, end])
    downtime = np.where(
        young, dead[:, end] - dead[:, start] - span * cdf_before, span * sf_before - uptime
    )
    brief = span < _BRIEF * before
    if brief.any():  # the corrected trapezium rule is then exact
        density = finite_density(delay.lifetime, waited)
        bend = span * span * (density[:, end] - density[:, start]) / 12
        uptime = np.where(brief, span * (sf_before + sf[:, end]) / 2 + bend, uptime)
        downtime = np.where(brief, span * fails / 2 - bend, downtime)
    for kind, values in enumerate((sf[:, end], fails, uptime, downtime)):
        outcomes[:, :, kind] = values
    return outcomes


def fates_from_birth(delay: Profile, later: Array, left: Array, right: Array) -> Array:
    """Return the `fates` from a birth to the end of its interval, and on to each later time.

    The times ``later`` are by [batch, lag]. They count from that end, and start with 0.
    ``left`` and ``right`` are each birth's distances from its interval's ends, by [batch, node].
    """
    waited = np.zeros((len(later), later.shape[1] + 1, right.shape[1]))
    waited[:, 1:] = later[:, :, None] + right[:, None]
    fate = fates(delay, waited, slice(-1), slice(1, None))
    fate[:, 0, UPTIME] += left  # the time spent good in the interval of birth
    return fate


def _smooth_rows(life: Profile, steps: Array, intervals: Array) -> tuple[Array, Mask]:
    """Return the density at the points of each row, and whether they fix it in the whole batch."""
    widths = intervals[:, None]
    ages = np.outer(intervals, steps[:, None] + PRECISE.points)
    density = finite_density(life.lifetime, ages).reshape(intervals.size, steps.size, PRECISE.order)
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
        if intervals.size * (born.step.size + lags) < MIN_ROWS_FOR_POLYNOMIALS:
            return
        density, smooth = _smooth_rows(defect, born.step, intervals)
        rows = np.flatnonzero(~smooth)
        if rows.size <= _MAX_ROUGH:
            table = np.zeros((intervals.size, smooth.size, PRECISE.order + rows.size))
            scale = np.outer(intervals, born.weight * smooth)
            np.multiply(density, scale[..., None], out=table[..., : PRECISE.order])
            table[:, rows, PRECISE.order + np.arange(rows.size)] = born.weight[rows]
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

    kinds = 4
    """The number of fates at each lag."""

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
        return self._evaluate(~self.rough, PRECISE.points, PRECISE.points[::-1])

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
    """Sum fates at the nodes against the polynomial of each point, and each rough row."""
    batch, lags, kinds, nodes = fate.shape
    polynomials = (rule.polynomials * rule.weights[:, None]).reshape(-1, nodes)
    against_points = fate.reshape(-1, nodes) @ polynomials.T
    against_points = against_points.reshape(batch, lags, kinds, 3, PRECISE.order).transpose(
        0, 3, 1, 2, 4
    )
    return np.concatenate([against_points, _summed(fate, mass)], axis=-1)


def _smooth_columns(fate: Array, mass: Array, rule: Rule) -> Array:
    """Return the columns of fates at the points. Gauss's rule is exact for two polynomials."""
    mass_at_points = mass.reshape(-1, rule.left.size) @ rule.polynomials.T
    against_rows = _summed(fate, mass_at_points.reshape(*mass.shape[:-1], PRECISE.order))
    columns = np.empty((*against_rows.shape[:-1], PRECISE.order + mass.shape[-2]))
    columns[..., : PRECISE.order] = (fate * PRECISE.weights)[:, None]
    columns[..., PRECISE.order :] = against_rows
    return columns


def _summed(fate: Array, mass: Array) -> Array:
    """Sum fates times births over their last axis, by [batch, estimate, lag, fate, row]."""
    batch, lags, kinds, nodes = fate.shape
    product = fate.reshape(batch, 1, lags * kinds, nodes) @ mass.swapaxes(2, 3)
    return product.reshape(batch, 3, lags, kinds, mass.shape[2])
