"""Sums over any number of equal steps, in work that does not grow with the number.

Where the summand is smooth over many steps, a Gauss rule for the *discrete* uniform measure
gives their sum from a dozen fractional steps. A heavy tail of 1e12 terms then costs a few
hundred.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array

NEGLIGIBLE = 1e-16
_ORDER = 12
_PLAIN = 256


@dataclass(frozen=True)
class Terms:
    """A sum over steps 0, 1, 2, … is ``weight @ summand(step)``. Step 0 always comes first."""

    step: Array
    weight: Array


def decay_steps(ratio: float) -> float:
    """How many terms of 1, ratio, ratio², … leave a tail below `NEGLIGIBLE`."""
    if ratio == 1:
        return math.inf
    return 1 if ratio == 0 else math.ceil(math.log(NEGLIGIBLE * (1 - ratio)) / math.log(ratio))


def each_term(count: float, ratio: float = 1.0) -> Terms:
    """The first ``count`` steps, one by one, weighted by ``ratio ** step``."""
    step = np.arange(count, dtype=float)
    return Terms(step, ratio**step)


def few_terms(count: float, edges: Callable[[], Array], ratio: float = 1.0) -> Terms:
    """The same sum as `each_term` gives, for a summand that is smooth between ``edges()``.

    The edges are in steps. Two steps on either side of each are taken singly, so the summand
    may look that far ahead or back.
    """
    if count <= _PLAIN:
        return each_term(count, ratio)
    cuts = [edges(), np.array([0.0, count])]
    if ratio < 1:
        cuts.append(np.arange(0, count, -3 / math.log(ratio)))
    cut = np.unique(np.floor(np.clip(np.concatenate(cuts), 0, count)))
    start, length = cut[:-1], np.diff(cut)
    long = length > 2 * _ORDER
    singles = [np.arange(a, a + n) for a, n in zip(start[~long], length[~long], strict=True)]
    ends = [start[long], start[long] + 1, start[long] + 2, cut[1:][long] - 2, cut[1:][long] - 1]
    single = np.sort(np.concatenate(singles + ends))
    node, weight = _discrete_gauss(length[long] - 5)
    step = np.concatenate([single, (start[long, None] + 3 + node).ravel()])
    return Terms(step, np.concatenate([np.ones(single.size), weight.ravel()]) * ratio**step)


def _discrete_gauss(lengths: Array) -> tuple[Array, Array]:
    """Gauss rules for sums over 0 … length - 1, from the discrete Chebyshev recurrence."""
    length, k = lengths[:, None], np.arange(1, _ORDER)
    jacobi = np.zeros((lengths.size, _ORDER, _ORDER))
    jacobi[:, k, k - 1] = k / 2 * np.sqrt((1 - (k / length) ** 2) / (4 * k * k - 1))
    values, vectors = np.linalg.eigh(jacobi)
    return (length - 1) / 2 + length * values, length * vectors[:, 0, :] ** 2
