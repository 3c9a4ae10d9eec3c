"""Sums over any number of equal steps, in work that does not grow with the number.

Where the summand is smooth over many steps, a Gauss rule for the *discrete* uniform measure
gives their sum from a dozen fractional steps. A heavy tail of 1e12 terms then costs a few
hundred.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from analysis.core.types import Array
from analysis.numerics.interpolation import PRECISE

NEGLIGIBLE = 1e-16
"""A probability that rounding would lose beside 1."""
_ORDER = 12
_PLAIN = 256
"""A sum of no more terms than this is quicker to take one by one."""
_DECAY = 3
"""A panel spans at most this many e-foldings of the ratio, so that its powers are smooth there."""
_FIRST, _LAST = 3, 2
"""How many steps at each end of a panel are taken singly."""
_SHORTEST = 2 * _ORDER + 1 - _FIRST - _LAST
"""The fewest steps that one Gauss rule stands for."""


@dataclass(frozen=True)
class Terms:
    """A sum over steps 0, 1, 2, … is ``weight @ summand(step)``. The steps increase from 0."""

    step: Array
    weight: Array
    panels: tuple[Array, Array] | None = None
    """The first step and the length of each run of steps that a Gauss rule stands for."""

    def below(self, end: float) -> "Terms":
        kept = self.step.searchsorted(end)
        return Terms(self.step[:kept], self.weight[:kept], self.panels)


def decay_steps(ratio: float) -> float:
    """Return how many terms of 1, ratio, ratio², … leave a tail below `NEGLIGIBLE`."""
    if ratio == 1:
        return math.inf
    return 1 if ratio == 0 else math.ceil(math.log(NEGLIGIBLE * (1 - ratio)) / math.log(ratio))


def each_term(count: float, ratio: float = 1.0) -> Terms:
    """Return the first ``count`` steps, one by one, weighted by ``ratio ** step``."""
    step = np.arange(count, dtype=float)
    return Terms(step, ratio**step)


def few_terms(count: float, edges: Callable[[], Array], ratio: float = 1.0) -> Terms:
    """Return a short form of the sum of `each_term`, for a summand smooth between ``edges()``.

    The edges are in steps. Two steps on either side of each are taken singly, so the summand
    may look that far ahead or back.
    """
    if count <= _PLAIN:
        return each_term(count, ratio)
    cuts = [edges(), np.array([0.0, count])]
    if ratio < 1:
        cuts.append(decay_cuts(count, ratio))
    cut = np.unique(np.floor(np.clip(np.concatenate(cuts), 0, count)))
    start, length = cut[:-1], np.diff(cut)
    long = length > 2 * _ORDER
    singles = [
        runs(start, np.where(long, _FIRST, length)),
        runs(cut[1:] - _LAST, np.where(long, _LAST, 0)),
    ]
    single = np.concatenate(singles)
    firsts, lengths = start[long] + _FIRST, length[long] - _FIRST - _LAST
    node, weight = _discrete_gauss(lengths)
    step = np.concatenate([single, (firsts[:, None] + node).ravel()])
    weight = np.concatenate([np.ones(single.size), weight.ravel()])
    order = step.argsort(kind="stable")
    return Terms(step[order], weight[order] * ratio ** step[order], (firsts, lengths))


def decay_cuts(count: float, ratio: float) -> Array:
    """Return steps below ``count``, between which the powers of ``ratio`` are smooth."""
    return np.arange(0, count, -_DECAY / math.log(ratio)) if 0 < ratio < 1 else np.empty(0)


def sums_before(terms: Terms, values: Array) -> Array:
    """Return the sum of a summand over all the steps before each term, by […, term, column].

    ``values`` has the summand at each of the ``terms``, whose ratio must be 1. Within a panel, the
    running sum is the polynomial whose differences are those values. This is collocation at Gauss's
    nodes, so a sum over the terms of a smooth function of it keeps the full order of the rule.
    """
    sums = np.zeros(values.shape)
    weighted = values[..., :-1, :] * terms.weight[:-1, None]
    weighted.cumsum(axis=-2, out=sums[..., 1:, :])
    if terms.panels is None:
        return sums
    firsts, lengths = (each[terms.panels[0] < terms.step[-1]] for each in terms.panels)
    rows = terms.step.searchsorted(firsts - 1, side="right")[:, None] + np.arange(_ORDER)
    partial = _tabulate_partial_sums(lengths) @ values[..., rows, :]
    sums[..., rows, :] = sums[..., rows[:, :1], :] + partial
    return sums


def _tabulate_partial_sums(lengths: Array) -> Array:
    """Return the matrices that take values at each panel's nodes to the sums before its nodes."""
    step = 2 / lengths[:, None, None]  # a panel runs from -1 to 1
    nodes = _discrete_gauss(lengths)[0] * step[:, 0] - 1
    polynomials = legendre.legvander(nodes, _ORDER)
    derivative = np.vstack([legendre.legder(np.eye(_ORDER + 1)), np.zeros(_ORDER + 1)])
    # Taylor's series gives each polynomial's difference over one step, where subtracting cancels.
    term, differences = polynomials, np.zeros(polynomials.shape)
    for order in range(1, _ORDER + 1):
        term = term @ derivative * (step / order)
        differences += term
    rises = polynomials - legendre.legvander(-1.0, _ORDER)
    return np.asarray(rises[..., 1:] @ np.linalg.inv(differences[..., 1:]))


def runs(starts: Array, lengths: np.ndarray) -> Array:
    """Return a run of consecutive numbers from each start.

    >>> runs(np.array([0.0, 10.0]), np.array([2, 3])).tolist()
    [0.0, 1.0, 10.0, 11.0, 12.0]
    """
    counts = lengths.astype(int)
    before = counts.cumsum() - counts
    return np.asarray(np.repeat(starts - before, counts) + np.arange(counts.sum()))


def _discrete_gauss(lengths: Array) -> tuple[Array, Array]:
    """Return the nodes and weights of Gauss rules for sums over 0 … length - 1.

    As shares of the length, both are analytic in 1 / length², so a few rules give all the others.
    """
    nodes, weights = PRECISE.cardinal((_SHORTEST / lengths) ** 2).T @ _tabulate_gauss_rules()
    length = lengths[:, None]
    return (length - 1) / 2 + length * nodes, length * weights


@cache
def _tabulate_gauss_rules() -> Array:
    """Return the rules at which (_SHORTEST / length)² is each of the interpolation's points.

    They come from the recurrence of the discrete Chebyshev polynomials, by Golub and Welsch.
    """
    length, k = _SHORTEST / np.sqrt(PRECISE.points[:, None]), np.arange(1, _ORDER)
    jacobi = np.zeros((PRECISE.order, _ORDER, _ORDER))
    jacobi[:, k, k - 1] = k / 2 * np.sqrt((1 - (k / length) ** 2) / (4 * k * k - 1))
    values, vectors = np.linalg.eigh(jacobi)
    return np.array([values, vectors[:, 0, :] ** 2])
