"""The nearest minimum of a smooth function of a few positive numbers."""

from collections.abc import Callable, Sequence

import numpy as np

from analysis.core.types import Array

_STEP = 1e-4


def local_minimum(function: Callable[[list[float]], float], start: Sequence[float]) -> list[float]:
    """Downhill from ``start``, within a factor of 1,000 of it.

    A last Newton step gives the place to about 1e-8, where comparing values alone leaves noise
    that differs between platforms.
    """
    from scipy.optimize import minimize  # too slow an import for every user of the package

    def at(logs: Array) -> float:
        return function((np.exp(logs) * start).tolist())

    def gradient(logs: Array) -> Array:
        return np.asarray(
            np.array([at(logs + step) - at(logs - step) for step in steps]) / (2 * _STEP)
        )

    steps, reach = _STEP * np.eye(len(start)), np.log(1000)
    options = {"ftol": 1e-13, "gtol": 1e-8}
    # In these units the first trial step is a tenth, which does not jump into another dip.
    bounds = [(-10 * reach, 10 * reach)] * len(start)
    found = minimize(
        lambda x: at(x / 10),
        0 * steps[0],
        jac=lambda x: gradient(x / 10) / 10,
        bounds=bounds,
        options=options,
    )
    logs = found.x / 10
    hessian = np.array([gradient(logs + step) - gradient(logs - step) for step in steps]) / (
        2 * _STEP
    )
    free = np.abs(logs) < 0.999 * reach
    last = free * np.linalg.lstsq(hessian * np.outer(free, free), -gradient(logs) * free)[0]
    return [float(x) for x in np.exp(logs + last * (np.abs(last).max() < 0.01)) * start]
