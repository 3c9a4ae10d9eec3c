"""A limit on the work of one call. It counts steps, not seconds, so every machine agrees."""

import math

from analysis.core.errors import NumericalLimitError


class Budget:
    def __init__(self, steps: float = math.inf, advice: str = "") -> None:
        self._left = steps
        self._advice = advice

    def spend(self, steps: float) -> None:
        """Call this before the work, so that what is past the limit is never started."""
        self._left -= steps
        if self._left < 0:
            raise NumericalLimitError(f"the work is past its limit: {self._advice}")
