"""Where a value lies on an axis, and which values are labelled."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from analysis.core.types import Array

_MOST_TICKS = 6
"""As many labels as fit side by side on a phone."""


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    is_log: bool = False

    def shares(self, values: ArrayLike) -> Array:
        """0 at the low end, and 1 at the high one. It is not finite for a value with no place."""
        with np.errstate(divide="ignore", invalid="ignore"):
            scaled = np.log if self.is_log else np.asarray
            low, high = scaled(self.low), scaled(self.high)
            return np.asarray((scaled(np.asarray(values, dtype=float)) - low) / (high - low))

    def ticks(self) -> list[float]:
        """
        >>> Axis("", 0.8, 40, is_log=True).ticks(), Axis("", 0, 0.9).ticks()[:3]
        ([1.0, 2.0, 5.0, 10.0, 20.0], [0.0, 0.2, 0.4])
        """
        if not self.is_log or self.high < 10 * self.low:
            locator = MaxNLocator(_MOST_TICKS - 1, steps=[1, 2, 5, 10])
            return self._inside(locator.tick_values(self.low, self.high))
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for steps in ((1, 2, 5), (1, 3), (1,)):
            ticks = self._inside(step * 10.0**power for power in powers for step in steps)
            if len(ticks) <= _MOST_TICKS:
                break
        return ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]

    def _inside(self, values: Iterable[float]) -> list[float]:
        return [float(value) for value in values if self.low <= value <= self.high]


def extent(values: Iterable[float], otherwise: float = 1.0) -> tuple[float, float]:
    """The least and the greatest of those values that are above 0 and finite.

    >>> extent([0, 3, 2, math.inf]), extent([math.inf], otherwise=5)
    ((2, 3), (5, 5))
    """
    ordinary = [value for value in values if 0 < value < math.inf] or [otherwise]
    return min(ordinary), max(ordinary)
