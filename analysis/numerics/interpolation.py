"""Polynomials through a few points, in place of a function that is smooth across an interval."""

import numpy as np
from numpy.polynomial import legendre

from analysis.core.types import Array

ORDER = 12
_ROOTS, _WEIGHTS = legendre.leggauss(ORDER)
POINTS = (_ROOTS + 1) / 2
"""Where on (0, 1) the function is wanted."""
_TO_COEFFICIENTS = legendre.legvander(_ROOTS, ORDER - 1) * np.outer(
    _WEIGHTS, np.arange(ORDER) + 0.5
)


def is_polynomial(values: Array, floor: float) -> np.ndarray:
    """Whether each row of values at the `POINTS` fixes its function to 1e-11, or to ``floor``."""
    last = np.abs(values @ _TO_COEFFICIENTS[:, -2:]).sum(axis=1)
    return np.asarray(last <= 1e-11 * np.abs(values[:, ORDER // 2]) + floor)


def cardinal(places: Array) -> Array:
    """The matrix that takes a row of values at the `POINTS` to those at ``places`` in (0, 1)."""
    return np.asarray(_TO_COEFFICIENTS @ legendre.legvander(2 * places - 1, ORDER - 1).T)
