"""Maximising a log-likelihood by Newton's method, and telling a peak from an endless ridge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.core.notices import NoticeError
from analysis.core.types import Array
from analysis.fitting.likelihood import Derivatives

# Sizes of Newton's step, as shares of a large step in the parameter that moves most.
_FAR = 0.1
"""From further than this, each step must be shown to gain."""
_LONGEST_STEP = 1.0
"""A longer step is left to a trust region."""
_NEAR = 0.03
"""From this near, plain Newton steps take over from the trust region."""
_ON_A_RIDGE = 0.15
"""A plain step longer than this shows that there is no peak nearby."""
_CONVERGED = 1e-8
_NEWTON_STEPS = 8
"""Near a peak each step doubles the correct digits, so a few are enough."""
_TRUST_REGION = {"gtol": 1e-10, "max_trust_radius": 20}
_FLAT = 1e-9
_FLAT_RATIO = 1e-11
"""A direction counts as flat below this curvature, or this share of the greatest."""


class NoEstimateError(NoticeError):
    """The likelihood has no proper maximum for these data."""


@dataclass(frozen=True)
class Peak:
    """A maximum of a log-likelihood, in the search's coordinates ``theta``."""

    theta: Array
    value: float
    covariance: Array


def maximize(
    log_likelihood: Callable[[Array], Derivatives],
    start: Array,
    units: Array,
    max_iterations: int = 100,
) -> Peak | None:
    """Return the maximum uphill from ``start``, or None if the way up leads off to infinity.

    ``units`` is the size of a large step in each parameter.
    """

    # The optimiser asks for the value, the gradient and the Hessian of one point in separate calls.
    @lru_cache(maxsize=4)
    def cached_loss(offset: tuple[float, ...]) -> Derivatives:
        value, gradient, hessian = log_likelihood(start + units * offset)
        if not np.isfinite(value + gradient.sum() + hessian.sum()):
            return np.array(np.inf), np.zeros(start.size), np.eye(start.size)
        return -value, -gradient * units, -hessian * np.outer(units, units)

    def loss(offset: Array) -> Derivatives:
        """Return minus the log-likelihood, at ``offset`` large steps from the start."""
        return cached_loss(tuple(offset))

    origin = np.zeros(start.size)
    is_far = _newton_step(*loss(origin))[1] > _FAR
    # Newton's steps alone nearly always do, in less time than SciPy's trust region takes to set up.
    minimum = _converge(loss, _approach_by_newton(loss, origin))
    if minimum is None and is_far:
        minimum = _converge(loss, _approach_by_trust_region(loss, origin, max_iterations))
    if minimum is None:
        return None
    offset, value, hessian = minimum
    covariance = np.linalg.inv(hessian) * np.outer(units, units)
    return Peak(start + units * offset, -float(value), covariance)


def _converge(
    loss: Callable[[Array], Derivatives], point: Array
) -> tuple[Array, Array, Array] | None:
    """Return the minimum near a point, with the loss and the Hessian there, if there is one.

    At a minimum Newton's steps die away. Along a ridge they stay large, however flat it is.
    """
    for _ in range(_NEWTON_STEPS):
        value, gradient, hessian = loss(point)
        step, distance = _newton_step(value, gradient, hessian)
        if distance > _ON_A_RIDGE:
            return None
        point = point + step
        if distance < _CONVERGED:
            return point, value, hessian
    return None


def _approach_by_newton(loss: Callable[[Array], Derivatives], point: Array) -> Array:
    """Take Newton's steps for as long as they are of moderate length, and lead downhill."""
    for _ in range(_NEWTON_STEPS):
        step, distance = _newton_step(*loss(point))
        if not _FAR < distance <= _LONGEST_STEP or loss(point + step)[0] >= loss(point)[0]:
            break
        point = point + step
    return point


def _approach_by_trust_region(
    loss: Callable[[Array], Derivatives], start: Array, max_iterations: int
) -> Array:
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
            options={**_TRUST_REGION, "maxiter": max_iterations},
        )
    return np.asarray(found.x)


def _newton_step(value: Array, gradient: Array, hessian: Array) -> tuple[Array, float]:
    """Return the step to the local quadratic's minimum, and its size: infinite if it has none."""
    curvature, directions = np.linalg.eigh(hessian)
    is_convex = curvature[0] > max(_FLAT_RATIO * curvature[-1], _FLAT)
    if value == np.inf or not is_convex:
        return gradient, np.inf
    step = -directions @ (gradient @ directions / curvature)
    return step, float(np.abs(step).max())
