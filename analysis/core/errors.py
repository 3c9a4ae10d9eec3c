"""The package's own exceptions."""

from typing import Any


class NumericalLimitError(ValueError):
    """The answer cannot be given to the promised accuracy, or within the limits on work."""


class TargetError(ValueError):
    """No policy meets the target. ``best`` is the result of the one that comes nearest."""

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best
