"""Climbing to a maximum of the likelihood, and telling a peak from an endless ridge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.core.types import Array
from analysis.fitting.likelihood import Jet

# Sizes of Newton's step, as shares of a large step in the parameter that moves most.
_FAR = 0.1
"""From further than this, the climb starts with a trust region."""
_NEAR = 0.03
"""From this near, plain Newton steps take over."""
_ON_A_RIDGE = 0.15
"""A plain step longer than this shows that there is no peak nearby."""
_CONVERGED = 1e-8
_NEWTON_STEPS = 8
"""Near a peak each step doubles the correct digits, so a few are enough."""
_TRUST_REGION = {"gtol": 1e-10, "max_trust_radius": 20}
_FLAT = 1e-9
_FLAT_RATIO = 1e-11
"""A direction counts as flat below this curvature, or this share of the greatest."""


class NoEstimateError(ValueError):
    """The likelihood has no proper maximum for these data."""


@dataclass(frozen=True)
class Peak:
    theta: Array
    value: float
    covariance: Array


def climb(
    jet: Callable[[Array], Jet], start: Array, units: Array, patience: int = 100
) -> Peak | None:
    """The maximum uphill from ``start``; None if the climb leads off to infinity.

    ``units`` is the size of a large step in each parameter, and ``patience`` the most steps.
    """

    # The optimiser asks for the value, the gradient and the Hessian of one point in separate calls.
    @lru_cache(maxsize=4)
    def cached_loss(offset: tuple[float, ...]) -> Jet:
        value, gradient, hessian = jet(start + units * offset)
        if not np.isfinite(value + gradient.sum() + hessian.sum()):
            return np.array(np.inf), np.zeros(start.size), np.eye(start.size)
        return -value, -gradient * units, -hessian * np.outer(units, units)

    def loss(offset: Array) -> Jet:
        """Minus the log-likelihood, at ``offset`` large steps from the start."""
        return cached_loss(tuple(offset))

    offset = np.zeros(start.size)
    _, distance = _newton_step(*loss(offset))
    if distance > _FAR:
        offset = _approach_minimum(loss, offset, patience)
    # A peak is where Newton's steps die away. Along a ridge they stay large, however flat it is.
    for _ in range(_NEWTON_STEPS):
        value, gradient, hessian = loss(offset)
        step, distance = _newton_step(value, gradient, hessian)
        if distance > _ON_A_RIDGE:
            return None
        offset = offset + step
        if distance < _CONVERGED:
            covariance = np.linalg.inv(hessian) * np.outer(units, units)
            return Peak(start + units * offset, -float(value), covariance)
    return None


def _approach_minimum(loss: Callable[[Array], Jet], start: Array, patience: int) -> Array:
    from scipy.optimize import minimize  # too slow an import for every user of the package

    def value_and_gradient(point: Array) -> tuple[Array, Array]:
        value, gradient, _ = loss(point)
        return value, gradient

    def hessian(point: Array) -> Array:
        return loss(point)[-1]

    def stop_when_near(point: Array) -> None:
        _, distance = _newton_step(*loss(point))
        if distance < _NEAR:
            raise StopIteration

    with np.errstate(all="ignore"):
        found = minimize(
            value_and_gradient,
            start,
            method="trust-exact",
            jac=True,
            hess=hessian,
            callback=stop_when_near,
            options={**_TRUST_REGION, "maxiter": patience},
        )
    return np.asarray(found.x)


def _newton_step(value: Array, gradient: Array, hessian: Array) -> tuple[Array, float]:
    """The step to the minimum of the local quadratic, and its size: infinite if it has none."""
    curvature, directions = np.linalg.eigh(hessian)
    is_a_bowl = curvature[0] > max(_FLAT_RATIO * curvature[-1], _FLAT)
    if value == np.inf or not is_a_bowl:
        return gradient, np.inf
    step = -directions @ (gradient @ directions / curvature)
    return step, float(np.abs(step).max())
