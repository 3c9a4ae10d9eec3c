"""Type aliases."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Mask: TypeAlias = NDArray[np.bool_]
Held: TypeAlias = float | Iterable[float] | None
"""A part of a policy in ``optimize``: one value, a list to choose from, or None if it is free."""
Indices: TypeAlias = NDArray[np.integer]
"""Whole numbers: positions, counts or codes."""
