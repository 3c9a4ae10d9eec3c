"""The package's own exceptions."""

from typing import Any


class NumericalLimitError(ValueError):
    """The answer cannot be given to the promised accuracy, or within the limits on work."""


class TargetError(ValueError):
    """No policy meets the target. ``best`` is the result of the one that comes nearest."""

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best


def availability_error(target: float, best: Any) -> TargetError:
    reach = f"{best.availability:.8g}"
    if reach == "1":
        reach = "just short of 1, with ever more maintenance"
    message = (
        f"no policy reaches min_availability={target:.12g}: the most that can be reached is {reach}"
    )
    return TargetError(message, best)
