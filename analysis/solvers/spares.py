"""The stock that covers the replacements of many independent assets."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array

_TAIL = 1e-14
"""Each tail of a distribution is cut where it holds this much."""
_DIRECT = 1_000_000
"""Up to this many products, a convolution is summed directly."""
_ROUNDING = 1e-11
"""A chance that falls this far short of the confidence still meets it."""


class _Count(NamedTuple):
    """The distribution of a count: ``chances[n]`` is the chance of ``least + n``."""

    least: int
    chances: Array

    def add(self, other: "_Count") -> "_Count":
        """Return the distribution of the sum of two independent counts."""
        first, second = self.chances, other.chances
        if first.size * second.size <= _DIRECT:
            chances = np.convolve(first, second)
        else:
            size = first.size + second.size - 1
            spectrum = np.fft.rfft(first, size) * np.fft.rfft(second, size)
            chances = np.maximum(np.fft.irfft(spectrum, size), 0)
        start = int(chances.cumsum().searchsorted(_TAIL))
        stop = chances.size - int(chances[::-1].cumsum().searchsorted(_TAIL))
        kept = chances[start:stop]
        return _Count(self.least + other.least + start, kept / kept.sum())


def find_least_stock(counts: Iterable[tuple[Array, int]], confidence: float) -> int:
    """Return the least stock that covers all replacements with some confidence.

    Each of the ``counts`` is one asset's chances of 0, 1, 2, … replacements, and how many
    independent assets have those chances.
    """
    total = _Count(0, np.ones(1))
    for chances, quantity in counts:
        doubled = _Count(0, chances)
        while quantity:
            quantity, is_odd = divmod(quantity, 2)
            if is_odd:
                total = total.add(doubled)
            if quantity:
                doubled = doubled.add(doubled)
    return total.least + int(total.chances.cumsum().searchsorted(confidence - _ROUNDING))
