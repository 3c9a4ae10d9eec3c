"""Births and fates in equal intervals, as two factors whose product over the last axis is summed.

Over most intervals of a cycle both are polynomials, to rounding. A dozen values then stand for
the hundreds of nodes that the few rough intervals need.
"""

from functools import cached_property

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes.profile import Profile, finite_density
from analysis.numerics.interpolation import ORDER, POINTS, WEIGHTS, is_polynomial
from analysis.numerics.quadrature import Rule
from analysis.numerics.summation import NEGLIGIBLE, Terms
from analysis.solvers.integrands import UPTIME, births, fates, fates_from_birth

Factors = tuple[Array, Array]
"""Births by [batch, estimate, row, column], and fates by [batch, estimate, lag, fate, column].

One of them has a single estimate, which serves for all three of the other's.
"""
FEW = 130
"""With fewer rows and lags than this in the batch, it is quicker to use every node in each."""
_MOST_ROUGH = 120
"""Each rough row takes a column. With more than this, the nodes themselves are fewer."""


def _smooth_rows(life: Profile, steps: Array, intervals: Array) -> tuple[Array, Mask]:
    """The density at the `POINTS` of each row, and whether they fix it in the whole batch."""
    widths = intervals[:, None]
    density = finite_density(life.lifetime, (steps[:, None] + POINTS) * widths[:, :, None])
    fixed = is_polynomial(density, NEGLIGIBLE / 100 / widths)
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
            table[..., :ORDER] = density * intervals[:, None, None]
            table[:, rows] = np.eye(rows.size, ORDER + rows.size, ORDER)
            self.rough = born.step[rows]
            self.table = table[:, None] * born.weight[:, None]

    def with_nodes(self, rule: Rule, fate: Array) -> Factors:
        """``fate`` is given at every node, by [batch, lag, fate, node]."""
        if self.table is None:
            return self._at_nodes(rule) * self._weight[:, None], fate[:, None]
        return self.table, _rough_columns(fate, self._at_nodes(rule), rule)

    def with_fates(self, rule: Rule, fate: "Fates") -> Factors:
        if self.table is None or fate.rough.all():
            return self.with_nodes(rule, fate.at_nodes(rule))
        mass = self._at_nodes(rule)
        columns = np.empty((len(mass), 3, fate.rough.size, 4, self.table.shape[-1]))
        columns[:, :, fate.rough] = _rough_columns(fate.at_nodes(rule), mass, rule)
        columns[:, :, ~fate.rough] = _smooth_columns(fate.at_points, mass, rule)
        return self.table, columns

    def _at_nodes(self, rule: Rule) -> Array:
        starts = self._intervals[:, None] * self.rough
        return births(self._defect, starts, self._intervals, rule)


class Fates:
    """The weighted `fates` of a defect, at each lag of equal intervals after that of its birth.

    With a ``window``, in intervals, they are those within that long after the lag's end.
    """

    def __init__(
        self, delay: Profile, intervals: Array, lags: Terms, birth: Births, window: float = 0.0
    ) -> None:
        self._delay = delay
        self._intervals = intervals
        self._lags = lags
        self._window = window
        self.rough = np.ones(lags.step.size, dtype=bool)
        """Which lags need every node."""
        if birth.table is not None:
            marks, start, end = self._marks(lags.step)
            _, smooth = _smooth_rows(delay, np.maximum(marks, 0), intervals)
            self.rough = ~(smooth[start] & smooth[end])

    def at_nodes(self, rule: Rule) -> Array:
        """Those of the rough lags."""
        return self._at(self.rough, rule.left, rule.right)

    @cached_property
    def at_points(self) -> Array:
        """Those of the other lags."""
        return self._at(~self.rough, POINTS, POINTS[::-1])

    def _marks(self, steps: Array) -> tuple[Array, np.ndarray, np.ndarray]:
        """The steps since the birth interval's end that matter, and each lag's start and end."""
        spans = [steps, steps + self._window] if self._window else [steps - 1, steps]
        marks, index = np.unique(spans, return_inverse=True)
        start, end = index.reshape(2, -1)
        return marks, start, end

    def _at(self, chosen: Mask, left: Array, right: Array) -> Array:
        steps = self._lags.step[chosen]
        widths = self._intervals[:, None]
        are_the_first = chosen[0] and steps[-1] == steps.size - 1
        if are_the_first and not self._window:
            fate = fates_from_birth(self._delay, steps * widths, left * widths, right * widths)
        else:
            marks, start, end = self._marks(steps)
            waited = np.maximum(marks[:, None] + right, 0) * widths[:, :, None]
            fate = fates(self._delay, waited, start, end)
            fate[:, marks[start] < 0, UPTIME] += (left * widths)[:, None]
        fate *= self._lags.weight[chosen, None, None]
        return fate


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
    columns[..., :ORDER] = (fate * WEIGHTS)[:, None]
    columns[..., ORDER:] = against_rows
    return columns


def _summed(fate: Array, mass: Array) -> Array:
    """Over the last axis of both, to give an array by [batch, estimate, lag, fate, row]."""
    batch, lags, kinds, nodes = fate.shape
    product = fate.reshape(batch, 1, lags * kinds, nodes) @ mass.swapaxes(2, 3)
    return product.reshape(batch, 3, lags, kinds, mass.shape[2])
