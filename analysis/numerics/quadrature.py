"""Tanh-sinh quadrature on nodes that many integrands share.

``scipy.integrate`` adapts to one integrand at a time. The models need thousands of products
f_i(u) g_k(u), which on common nodes are one matrix product. The rule crowds its nodes towards
both ends of each panel, so a pole or a thin layer there costs little.
"""

from collections.abc import Iterator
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
"""On each side of the middle, at level 0. That is enough for a smooth integrand."""
_REACH = 3.15
"""This puts the outermost nodes 1e-16 from the ends."""
_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Rule:
    """Nodes on (0, 1), panel after panel, the same number in each."""

    left: Array
    """Each node's distance from 0."""
    right: Array
    """Its distance from 1, which ``1 - left`` would lose to rounding."""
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
    """The rule with one panel. Each level, from -2 up, has twice the nodes of the one before."""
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
    """Ever finer rules, cut into panels at the given distances from either end.

    The caller stops when its estimates have `settled`; running out of rules is an error.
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
    raise NumericalLimitError(
        "the integrals do not settle to 8 digits: "
        "a distribution is too rough or too sharp, or there are too many inspections"
    )


def _in_panels(unit: Rule, cuts: set[tuple[float, float]]) -> Rule:
    """Each cut is given by its distances from both ends. The smaller one is the more exact."""
    left, right = np.array(sorted(cuts, key=lambda cut: (cut[0], -cut[1]))).T
    sizes = np.where(left[1:] < right[:-1], np.diff(left), -np.diff(right))[:, None]
    return Rule(
        left=(left[:-1, None] + sizes * unit.left).ravel(),
        right=(right[1:, None] + sizes * unit.right).ravel(),
        weights=(sizes * unit.weights[:, None, :]).reshape(3, -1),
        edges=left,
    )


def settled(estimates: Array, floor: Array | float = 0.0) -> bool:
    """Whether the first of a rule's three estimates is right to `TOLERANCE`, or to ``floor``.

    The error is extrapolated from the two coarser estimates as if it fell by a constant factor.
    On smooth panels it falls much faster, so this errs on the safe side.
    """
    finest, coarser, coarsest = estimates
    allowed = TOLERANCE * np.abs(finest) + floor
    near = np.abs(coarser - finest)
    if (near <= allowed).all():
        return True
    far = np.abs(coarsest - finest)
    falling = (near <= 1e3 * allowed) & (near * near <= allowed * far)
    return bool(np.all((near <= allowed) | falling))
