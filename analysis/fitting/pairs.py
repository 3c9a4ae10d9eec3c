"""Pairs of numbers in a form that ``np.unique`` sorts quickly.

NumPy orders complex numbers by their real and then their imaginary parts, and does so faster than
it orders the rows of a table.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.core.types import Array

Pairs = NDArray[np.complex128]


def pack_pairs(first: ArrayLike, second: ArrayLike) -> Pairs:
    """Both must be finite."""
    return np.asarray(np.asarray(first) + 1j * np.asarray(second))


def unpack_pairs(pairs: Pairs) -> tuple[Array, Array]:
    return pairs.real, pairs.imag
