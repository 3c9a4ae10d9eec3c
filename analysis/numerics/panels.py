"""The integral of a function that is smooth on each of many panels, and jumps between them.

SciPy's integrators take one point, or one panel, at a time. Here there may be thousands of panels,
and all of their nodes go to the function together.
"""

from collections.abc import Callable

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array

Piecewise = Callable[[Array, Array], Array]
"""From a point within each panel, and points by [node, panel], to the values at the latter."""
_TOLERANCE = 1e-9
"""That of the coarser of two rules. The finer one is returned, and is far better."""
_PARTS = 4
_ROUNDS = 40
_MOST_PARTS = 200_000
"""The most that splitting may add in one round."""
_AT_ONCE = 1_500


def _clenshaw_curtis(count: int) -> tuple[Array, Array]:
    """Nodes on [0, 1], and the weights that integrate each Chebyshev polynomial exactly."""
    nodes = -np.cos(np.linspace(0, np.pi, count))
    integrals = [0 if degree % 2 else 1 / (1 - degree**2) for degree in range(count)]
    weights = np.linalg.solve(np.polynomial.chebyshev.chebvander(nodes, count - 1).T, integrals)
    return (1 + nodes) / 2, weights.astype(float)


# The rules include both ends, so they notice a steep rise there. The coarse one is nested.
_NODES, _FINE = _clenshaw_curtis(13)
_COARSE = _clenshaw_curtis(7)[1]


def integral(function: Piecewise, edges: Array) -> float:
    """The function must not be negative, and its integral is then right to a relative 1e-9."""
    starts, widths = edges[:-1], edges[1:] - edges[:-1]
    inside = starts + widths / 2
    settled = 0.0
    for _ in range(_ROUNDS):
        fine, coarse = _estimates(function, inside, starts, widths)
        small_share = (settled + fine.sum()) / (10 * edges.size)
        is_rough = np.abs(fine - coarse) > _TOLERANCE * (fine + small_share)
        settled += float(fine[~is_rough].sum())
        if not is_rough.any():
            return settled
        if _PARTS * is_rough.sum() > _MOST_PARTS + _PARTS * edges.size:
            break
        widths = np.repeat(widths[is_rough] / _PARTS, _PARTS)
        starts = np.repeat(starts[is_rough], _PARTS) + widths * (np.arange(widths.size) % _PARTS)
        inside = np.repeat(inside[is_rough], _PARTS)
    raise NumericalLimitError("the integral does not settle to 8 digits: the lifetime is too rough")


def _estimates(
    function: Piecewise, inside: Array, starts: Array, widths: Array
) -> tuple[Array, Array]:
    fine, coarse = np.empty(starts.size), np.empty(starts.size)
    for first in range(0, starts.size, _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        values = function(inside[some], starts[some] + widths[some] * _NODES[:, None])
        fine[some], coarse[some] = _FINE @ values, _COARSE @ values[::2]
    return fine * widths, coarse * widths
