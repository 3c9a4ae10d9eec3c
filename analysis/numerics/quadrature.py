"""Quadrature for many integrands, or many panels, at once.

``scipy.integrate`` adapts to one integrand at a time. The models need thousands of products
f_i(u) g_k(u), which on common nodes are one matrix product. The tanh-sinh rule crowds its nodes
towards both ends of each panel, so a pole or a thin layer there costs little.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.numerics.interpolation import PRECISE

TOLERANCE = 1e-10
"""A hundredth of the error that the package allows in a result."""
MAX_VALUES = 20_000_000
"""The most values of integrands to hold at once."""
_LEVELS = 8
_STEPS = 36
"""The nodes on each side of the middle at level 0, which are enough for a smooth integrand."""
_REACH = 3.15
"""The range of the tanh-sinh variable, which puts the outermost nodes 1e-16 from the ends."""
_NOTHING = np.empty(0)
Piecewise = Callable[[Array, Array], Array]
"""From a point within each panel, and points by [node, panel], to the values at the latter."""
_PANEL_TOLERANCE = 1e-9
"""The tolerance of the coarser of two rules on a panel. The far better finer one is returned."""
_PARTS = 4
_ROUNDS = 40
_MAX_PARTS = 200_000
"""The most that splitting may add in one round."""
_PANELS_AT_ONCE = 1_500


@dataclass(frozen=True)
class Rule:
    """Nodes on (0, 1), panel after panel, the same number in each."""

    left: Array
    """Each node's distance from 0."""
    right: Array
    """Each node's distance from 1, which ``1 - left`` would lose to rounding."""
    weights: Array
    """Three rows: the rule, then the rules on every second and every fourth node."""
    edges: Array
    """The panels' ends."""

    @cached_property
    def polynomials(self) -> Array:
        """The `cardinal` polynomials, by [point, node]."""
        return PRECISE.cardinal(self.left)


@cache
def unit_rule(level: int) -> Rule:
    """Return the rule with one panel. Each level, from -2 up, doubles the nodes."""
    steps = int(_STEPS * 2.0**level)
    index = np.arange(-steps, steps + 1)
    spacing = _REACH / steps
    position = 1 / (1 + np.exp(-np.pi * np.sinh(index * spacing)))
    weight = spacing * np.pi * np.cosh(index * spacing) * position * position[::-1]
    weights = np.array([np.where(index % every, 0, every * weight) for every in (1, 2, 4)])
    return Rule(position, position[::-1].copy(), weights, np.array([0.0, 1.0]))


def rules(
    from_left: Array = _NOTHING, from_right: Array = _NOTHING, rows: int = 1, first_level: int = 0
) -> Iterator[Rule]:
    """Yield ever finer rules, cut into panels at the given distances from either end.

    The caller stops when its estimates have converged; running out of rules is an error.
    ``rows`` is how many integrands it will evaluate, which limits how fine a rule may get.
    """
    cuts = {(0.0, 1.0), (1.0, 0.0)}
    cuts.update((left, 1 - left) for left in from_left.tolist() if 0 < left < 1)
    cuts.update((1 - right, right) for right in from_right.tolist() if 0 < right < 1)
    for level in range(first_level, _LEVELS):
        unit = unit_rule(level)
        if rows * (len(cuts) - 1) * unit.left.size > MAX_VALUES:
            break
        yield unit if len(cuts) == 2 else _in_panels(unit, cuts)
    raise NumericalLimitError.of(
        "no-convergence",
        "the integrals do not settle to 8 digits: "
        "a distribution is too rough or too sharp, or there are too many inspections",
    )


def _in_panels(unit: Rule, cuts: set[tuple[float, float]]) -> Rule:
    """Return a rule on each panel. A cut is given from both ends, and the nearer is more exact."""
    left, right = np.array(sorted(cuts, key=lambda cut: (cut[0], -cut[1]))).T
    sizes = np.where(left[1:] < right[:-1], np.diff(left), -np.diff(right))[:, None]
    return Rule(
        left=(left[:-1, None] + sizes * unit.left).ravel(),
        right=(right[1:, None] + sizes * unit.right).ravel(),
        weights=(sizes * unit.weights[:, None, :]).reshape(3, -1),
        edges=left,
    )


def has_converged(estimates: Array, negligible: Array | float = 0.0) -> bool:
    """Return whether the first of a rule's three estimates is right to `TOLERANCE`.

    An error that is ``negligible`` in absolute terms is allowed too. The error is extrapolated
    from the two coarser estimates as if it fell by a constant factor. On smooth panels it falls
    much faster, so this errs on the safe side.
    """
    finest, coarser, coarsest = estimates
    allowed = TOLERANCE * np.abs(finest) + negligible
    near = np.abs(coarser - finest)
    if (near <= allowed).all():
        return True
    far = np.abs(coarsest - finest)
    falling = (near <= 1e3 * allowed) & (near * near <= allowed * far)
    return bool(np.all((near <= allowed) | falling))


def _clenshaw_curtis(count: int) -> tuple[Array, Array]:
    """Return nodes on [0, 1], and the weights that integrate Chebyshev polynomials exactly."""
    nodes = -np.cos(np.linspace(0, np.pi, count))
    integrals = [0 if degree % 2 else 1 / (1 - degree**2) for degree in range(count)]
    weights = np.linalg.solve(np.polynomial.chebyshev.chebvander(nodes, count - 1).T, integrals)
    return (1 + nodes) / 2, weights.astype(float)


# The rules include both ends, so they notice a steep rise there. The coarse one is nested.
_NODES, _FINE = _clenshaw_curtis(13)
_COARSE = _clenshaw_curtis(7)[1]


def integrate_panels(function: Piecewise, edges: Array) -> float:
    """Integrate a function that is smooth between the ``edges``, to a relative 1e-9.

    The function must not be negative. There may be thousands of panels, and all of their nodes go
    to the function together, where SciPy would take one panel at a time.
    """
    starts, widths = edges[:-1], edges[1:] - edges[:-1]
    inside = starts + widths / 2
    settled = 0.0
    for _ in range(_ROUNDS):
        fine, coarse = _apply_panel_rules(function, inside, starts, widths)
        small_share = (settled + fine.sum()) / (10 * edges.size)
        is_rough = np.abs(fine - coarse) > _PANEL_TOLERANCE * (fine + small_share)
        settled += float(fine[~is_rough].sum())
        if not is_rough.any():
            return settled
        if _PARTS * is_rough.sum() > _MAX_PARTS + _PARTS * edges.size:
            break
        widths = np.repeat(widths[is_rough] / _PARTS, _PARTS)
        starts = np.repeat(starts[is_rough], _PARTS) + widths * (np.arange(widths.size) % _PARTS)
        inside = np.repeat(inside[is_rough], _PARTS)
    raise NumericalLimitError.of(
        "no-convergence", "the integral does not settle to 8 digits: the lifetime is too rough"
    )


def _apply_panel_rules(
    function: Piecewise, inside: Array, starts: Array, widths: Array
) -> tuple[Array, Array]:
    fine, coarse = np.empty(starts.size), np.empty(starts.size)
    for first in range(0, starts.size, _PANELS_AT_ONCE):
        some = slice(first, first + _PANELS_AT_ONCE)
        values = function(inside[some], starts[some] + widths[some] * _NODES[:, None])
        fine[some], coarse[some] = _FINE @ values, _COARSE @ values[::2]
    return fine * widths, coarse * widths
