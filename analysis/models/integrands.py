"""The two factors of the forward pass's integrals: where defects are born, and their fates.

Over most intervals of a long cycle both are polynomials, to rounding. A dozen values then stand
for the hundreds of nodes that the few rough intervals need.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile, finite_density
from analysis.numerics.interpolation import ORDER, POINTS, cardinal, is_polynomial
from analysis.numerics.quadrature import Rule
from analysis.numerics.summation import NEGLIGIBLE, Terms

Rows = slice | np.ndarray
Pair = Callable[[Array, Array], Array]
"""Sums births against fates over their last axis, keeping the births' first."""
_FEW = 60
"""With fewer intervals than this, it is quicker to use every node in each."""


def births(defect: Profile, starts: Array, rule: Rule) -> Array:
    """The probability of a defect at each node of the intervals that begin at ``starts``."""
    density = finite_density(defect.lifetime, starts[:, None] + rule.left)
    mass = density * rule.weights[:, None, :]
    if defect.has_pole:
        # What the nodes miss of a panel's probability lies hard against the pole: put it there.
        ends = starts[:, None] + rule.edges
        below, above = defect.lifetime.cdf(ends), defect.lifetime.sf(ends)
        exact = np.where(below[:, 1:] < 0.5, np.diff(below), -np.diff(above))
        panels = mass.reshape(3, *exact.shape, -1)
        peak = density.reshape(panels.shape[1:]).argmax(axis=-1)
        row, panel = np.indices(exact.shape)
        missed = exact - panels.sum(axis=-1)
        # A shortfall no larger than the rounding of `exact` is no evidence of a pole.
        real = np.abs(missed) > 1e-14 * np.minimum(below[:, 1:], above[:, :-1])
        panels[:, row, panel, peak] += np.where(real, missed, 0)
    return mass


def fates(delay: Profile, waited: Array, start: Rows, end: Rows) -> Array:
    """What becomes of a defect while its own age runs from ``waited[start]`` to ``waited[end]``.

    The second axis holds the chance of being defective at the end, the chance of failing
    meanwhile, the time spent defective, and the time spent failed after such a failure.
    """
    curves = delay.curves(waited)
    before, after = curves[:, start], curves[:, end]
    (sf, cdf), (sf_change, cdf_change, up, dead) = before[:2], after - before
    span = waited[end] - waited[start]
    # Each difference is taken in the tail where it does not cancel.
    young = cdf < 0.5
    fails = np.where(young, cdf_change, -sf_change)
    down = np.where(young, dead - span * cdf, span * sf - up)
    brief = span < 1e-4 * waited[start]
    if brief.any():  # the areas would cancel, and the corrected trapezium rule is exact
        density = finite_density(delay.lifetime, waited)
        bend = span * span * (density[end] - density[start]) / 12
        up = np.where(brief, span * (sf + after[0]) / 2 + bend, up)
        down = np.where(brief, span * fails / 2 - bend, down)
    return np.stack([after[0], fails, up, down], axis=1)


def first_fates(delay: Profile, later: Array, left: Array, right: Array) -> Array:
    """The `fates` from a birth to the end of its interval, and on to each of the times ``later``.

    Those count from that end, and start with 0. ``left`` and ``right`` place the births in the
    interval.
    """
    waited = np.append(0.0, later)[:, None] + right
    waited[0] = 0
    fate = fates(delay, waited, slice(-1), slice(1, None))
    fate[0, 2] += left  # the time spent good in the interval of birth
    return fate


def _smooth(life: Profile, starts: Array, width: float) -> tuple[Array, np.ndarray]:
    """The density at the `POINTS` of each interval, and whether those values fix it there."""
    density = finite_density(life.lifetime, starts[:, None] + width * POINTS)
    fixed = is_polynomial(density, NEGLIGIBLE / 100 / width)
    return density, fixed & life.plain_between(starts, width)


class Births:
    """The weighted `births` in equal intervals."""

    def __init__(self, defect: Profile, interval: float, born: Terms) -> None:
        self._defect, self._interval, self._weight = defect, interval, born.weight
        self.rough = born.step * interval
        """The starts of the intervals that need every node."""
        self._table: Array | None = None
        if born.step.size >= _FEW:
            density, smooth = _smooth(defect, self.rough, interval)
            rows = np.flatnonzero(~smooth)
            if rows.size <= min(smooth.size / 3, 5 * ORDER):
                table = np.zeros((smooth.size, ORDER + rows.size))
                table[:, :ORDER], table[rows] = density, np.eye(rows.size, table.shape[1], ORDER)
                self.rough, self._table = self.rough[rows], table * born.weight[:, None]

    def paired(self, rule: Rule, fate: "Array | Fates", pair: Pair) -> Array:
        """``pair`` of the births and of ``fate``, which is by lag, quantity and node."""
        columns, table = births(self._defect, self.rough, rule), self._table
        if isinstance(fate, Fates) and fate.rough.all():
            fate = fate.at_nodes(rule)
        if table is not None:  # the births are table @ columns
            smooth = cardinal(rule.left / self._interval) * rule.weights[:, None]
            columns = np.concatenate([smooth, columns], axis=1)
        elif isinstance(fate, Fates):
            table = np.diag(self._weight)
        else:
            return pair(columns * self._weight[:, None], fate)
        if isinstance(fate, Fates):
            layers = fate.against(columns, rule)
        else:
            layers = fate @ columns.transpose(0, 2, 1)[:, None]
        return np.concatenate([pair(table[None], layer) for layer in layers])


class Fates:
    """The weighted `fates` of a defect, at each lag of equal intervals after that of its birth.

    With a ``window``, they are those within that time of the end of the lag, and not within it.
    """

    def __init__(
        self, delay: Profile, interval: float, lags: Terms, birth: Births, window: float = 0.0
    ) -> None:
        self._delay, self._interval, self._lags, self._window = delay, interval, lags, window
        self.rough: Any = np.ones(lags.step.size, dtype=bool)
        """Which lags need every node."""
        if lags.step.size >= _FEW and birth.rough.size < 2 * _FEW:
            seen, index = self._ends(lags.step)
            self.rough = ~_smooth(delay, np.maximum(seen, 0), interval)[1][index].all(axis=0)
            self._smooth = self._at(~self.rough, interval * POINTS, interval * POINTS[::-1])

    def at_nodes(self, rule: Rule) -> Array:
        """Those of the rough lags."""
        return self._at(self.rough, rule.left, rule.right)

    def against(self, columns: Array, rule: Rule) -> Array:
        """Those of every lag, if some are smooth, summed against each layer of ``columns``."""
        transposed = columns.transpose(0, 2, 1)
        found = np.empty((len(columns), self.rough.size, 4, columns.shape[1]))
        for rows, fate, other in (
            (self.rough, self.at_nodes(rule), transposed),
            (~self.rough, self._smooth, cardinal(rule.left / self._interval) @ transposed),
        ):
            product = fate.reshape(-1, fate.shape[-1]) @ other
            found[:, rows] = product.reshape(len(columns), *fate.shape[:2], -1)
        return found

    def _ends(self, steps: Array) -> tuple[Array, np.ndarray]:
        """The times from the end of the birth interval that matter, and each lag's pair of them."""
        starts, ends = (steps - 1) * self._interval, steps * self._interval
        pairs = [ends, ends + self._window] if self._window else [starts, ends]
        seen, index = np.unique(pairs, return_inverse=True)
        return seen, index.reshape(2, -1)

    def _at(self, chosen: np.ndarray, left: Array, right: Array) -> Array:
        steps, weights = self._lags.step[chosen], self._lags.weight[chosen, None, None]
        if not self._window and chosen[0] and steps[-1] == steps.size - 1:
            return first_fates(self._delay, steps * self._interval, left, right) * weights
        seen, index = self._ends(steps)
        waited = seen[:, None] + right
        waited[seen < 0] = 0
        fate = fates(self._delay, waited, *index)
        fate[seen[index[0]] < 0, 2] += left
        return fate * weights
