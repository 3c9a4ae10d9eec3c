"""Tanh-sinh quadrature on nodes that many integrands share.

``scipy.integrate`` adapts to one integrand at a time. The models need thousands of products
f_i(u) g_k(u), which on common nodes are one matrix product. The rule crowds its nodes towards
both ends of each panel, so a pole or a thin layer there costs little.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array

TOLERANCE = 1e-10
MAX_VALUES = 20_000_000
_LEVELS = 8
_NOTHING = np.empty(0)


@dataclass(frozen=True)
class Rule:
    """Nodes on (0, width), panel after panel, the same number in each."""

    left: Array
    """Each node's distance from 0."""
    right: Array
    """Its distance from ``width``, which ``width - left`` would lose to rounding."""
    weights: Array
    """Three rows: the rule, then the rules on every second and every fourth node."""
    edges: Array
    """The panels' ends."""

    def stretched(self, factor: float) -> "Rule":
        return Rule(*(factor * part for part in (self.left, self.right, self.weights, self.edges)))


@cache
def unit_rule(level: int) -> Rule:
    """The rule on (0, 1). Each level has twice the nodes of the one before."""
    steps = 36 << level
    index = np.arange(-steps, steps + 1)
    spacing = 3.15 / steps  # the outermost nodes lie 1e-16 from the ends
    position = 1 / (1 + np.exp(-np.pi * np.sinh(index * spacing)))
    weight = spacing * np.pi * np.cosh(index * spacing) * position * position[::-1]
    weights = np.array([weight * every * (index % every == 0) for every in (1, 2, 4)])
    return Rule(position, position[::-1].copy(), weights, np.array([0.0, 1.0]))


def rules(
    width: float, from_left: Array = _NOTHING, from_right: Array = _NOTHING, rows: int = 1
) -> Iterator[Rule]:
    """Ever finer rules on (0, width), cut into panels at the given distances from either end.

    The caller stops when its estimates have `settled`; running out of rules is an error.
    ``rows`` is how many integrands it will evaluate, which limits how fine a rule may get.
    """
    cuts = {(0.0, width), (width, 0.0)}
    cuts.update((u, width - u) for u in from_left.tolist() if 0 < u < width)
    cuts.update((width - r, r) for r in from_right.tolist() if 0 < r < width)
    left, right = np.array(sorted(cuts, key=lambda cut: (cut[0], -cut[1]))).T
    sizes = np.where(left[1:] < right[:-1], left[1:] - left[:-1], right[:-1] - right[1:])[:, None]
    for level in range(_LEVELS):
        unit = unit_rule(level)
        if rows * sizes.size * unit.left.size > MAX_VALUES:
            break
        yield Rule(
            left=(left[:-1, None] + sizes * unit.left).ravel(),
            right=(right[1:, None] + sizes * unit.right).ravel(),
            weights=(sizes * unit.weights[:, None, :]).reshape(3, -1),
            edges=left,
        )
    raise NumericalLimitError(
        f"the integrals over an interval of {width:.6g} do not settle to 8 digits: "
        "a distribution is too rough or too sharp, or there are too many inspections"
    )


def settled(estimates: Array, floor: Array | float = 0.0) -> bool:
    """Whether the first of a rule's three estimates is right to `TOLERANCE`, or to ``floor``.

    The error is extrapolated from the two coarser estimates as if it fell by a constant factor.
    On smooth panels it falls much faster, so this errs on the safe side.
    """
    size = np.abs(estimates[0])
    near, far = np.abs(estimates[1] - estimates[0]), np.abs(estimates[2] - estimates[0])
    allowed = TOLERANCE * size + floor
    falling = (near <= 1e3 * allowed) & (near * near <= allowed * far)
    return bool(np.all((near <= allowed) | falling))
