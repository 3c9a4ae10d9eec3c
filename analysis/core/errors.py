"""The package's own exceptions."""

from typing import Any

from analysis.core.notices import Notice, NoticeError


class NumericalLimitError(NoticeError):
    """The answer cannot be given to the promised accuracy, or within the limits on work."""


class TargetError(NoticeError):
    """No policy meets the target.

    Parameters
    ----------
    message
        Which target is missed, and by how much.
    best
        The result of the policy that comes nearest to the target.
    """

    def __init__(self, message: str | Notice, best: Any = None) -> None:
        super().__init__(message)
        self.best = best
