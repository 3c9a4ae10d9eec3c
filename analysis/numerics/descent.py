"""The nearest minimum of a smooth function of a few positive numbers."""

from collections.abc import Callable, Sequence

import numpy as np

from analysis.core.types import Array

_STEP = 1e-4
"""That of the central differences, in the logarithms."""
_REACH = np.log(1000)
_AT_A_BOUND = 0.999 * _REACH
_UNITS_PER_LOG = 10
"""The search's first trial step is one unit. A tenth in the log does not jump into another dip."""
_TOLERANCES = {"ftol": 1e-13, "gtol": 1e-8}
_LONGEST_LAST_STEP = 0.01
"""A longer Newton step shows that the function is no bowl there, so it is not taken."""


def local_minimum(function: Callable[[list[float]], float], start: Sequence[float]) -> list[float]:
    """Downhill from ``start``, within a factor of 1,000 of it.

    A last Newton step gives the place to about 1e-8, where comparing values alone leaves noise
    that differs between platforms.
    """
    from scipy.optimize import minimize  # too slow an import for every user of the package

    def at(logs: Array) -> float:
        return function((np.exp(logs) * start).tolist())

    def gradient(logs: Array) -> Array:
        return _slopes(at, logs)

    bound = _UNITS_PER_LOG * _REACH
    found = minimize(
        lambda units: at(units / _UNITS_PER_LOG),
        np.zeros(len(start)),
        jac=lambda units: gradient(units / _UNITS_PER_LOG) / _UNITS_PER_LOG,
        bounds=[(-bound, bound)] * len(start),
        options=_TOLERANCES,
    )
    logs = found.x / _UNITS_PER_LOG

    free = np.abs(logs) < _AT_A_BOUND
    hessian = _slopes(gradient, logs)[np.ix_(free, free)]
    last_step = np.zeros(len(start))
    last_step[free] = np.linalg.lstsq(hessian, -gradient(logs)[free])[0]
    if np.abs(last_step).max() < _LONGEST_LAST_STEP:
        logs = logs + last_step
    return [float(x) for x in np.exp(logs) * start]


def _slopes(function: Callable[[Array], float | Array], point: Array) -> Array:
    """The function's derivative along each axis, by central differences."""
    steps = _STEP * np.eye(point.size)
    changes = [function(point + step) - function(point - step) for step in steps]
    return np.asarray(np.array(changes) / (2 * _STEP))
