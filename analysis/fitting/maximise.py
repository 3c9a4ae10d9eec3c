"""Climbing to a maximum of the likelihood, and telling a peak from an endless ridge."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from analysis.core.types import Array
from analysis.fitting.likelihood import Jet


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
    from scipy.optimize import minimize  # too slow an import for every user of the package

    @lru_cache(maxsize=4)
    def at(x: tuple[float, ...]) -> Jet:
        value, gradient, hessian = jet(start + units * x)
        if not np.isfinite(value + gradient.sum() + hessian.sum()):
            return np.array(np.inf), np.zeros(start.size), np.eye(start.size)
        return -value, -gradient * units, -hessian * np.outer(units, units)

    x = np.zeros(start.size)
    if _newton(*at(tuple(x)))[1] > 0.1:
        with np.errstate(all="ignore"):
            x = minimize(
                lambda x: at(tuple(x))[:2],
                x,
                method="trust-exact",
                jac=True,
                hess=lambda x: at(tuple(x))[2],
                callback=lambda x: _stop_if(_newton(*at(tuple(x)))[1] < 0.03),
                options={"gtol": 1e-10, "maxiter": patience, "max_trust_radius": 20},
            ).x
    # A peak is where Newton's steps die away. Along a ridge they stay large, however flat it is.
    for _ in range(8):
        value, gradient, hessian = at(tuple(x))
        step, size = _newton(value, gradient, hessian)
        if size > 0.15:
            break
        x = x + step
        if size < 1e-8:
            covariance = np.linalg.inv(hessian) * np.outer(units, units)
            return Peak(start + units * x, -float(value), covariance)
    return None


def _stop_if(done: bool) -> None:
    if done:
        raise StopIteration


def _newton(value: Array, gradient: Array, hessian: Array) -> tuple[Array, float]:
    """The step to the minimum of the local quadratic, and its size: infinite if it has none."""
    curvature, directions = np.linalg.eigh(hessian)
    if value == np.inf or not curvature[0] > max(1e-11 * curvature[-1], 1e-9):
        return gradient, np.inf
    step = -directions @ (gradient @ directions / curvature)
    return step, float(np.abs(step).max())
