"""A limit on the work of one call. It counts steps, not seconds, so every machine agrees."""

from analysis.core.errors import NumericalLimitError


class Budget:
    def __init__(self, steps: float, advice: str) -> None:
        self._left, self._advice = steps, advice

    def spend(self, steps: float) -> None:
        self._left -= steps
        if self._left < 0:
            raise NumericalLimitError(f"the work is past its limit: {self._advice}")
