"""The package's own exceptions, and how a caller changes the notices of one on its way out."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any

from analysis.core.notices import Name, Notice, NoticeError, notices_of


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


@contextmanager
def changing_notices(change: Callable[[Notice], Notice]) -> Iterator[None]:
    """Apply ``change`` to each notice of an error. If none is changed, the error is left alone."""
    try:
        yield
    except (ValueError, ArithmeticError) as error:
        notices = tuple(map(change, notices_of(error)))
        if notices == notices_of(error):
            raise
        if isinstance(error, TargetError):
            raise TargetError(notices[0], error.best) from None
        kind = NumericalLimitError if isinstance(error, NumericalLimitError) else NoticeError
        raise kind(*notices) from None


def renaming(
    names: Mapping[str, str], otherwise: str | None = None
) -> AbstractContextManager[None]:
    """Make an error speak of each parameter by the new name that ``names`` gives it.

    An error that concerns no field is laid at the field ``otherwise``, if that is given.
    """

    def rename(notice: Notice) -> Notice:
        if notice.field is None and otherwise is not None:
            return replace(notice.prefixed(Name(otherwise), ": "), field=otherwise)
        if notice.field is None or notice.field not in names:
            return notice
        words = tuple(Name(names.get(p, p)) if isinstance(p, Name) else p for p in notice.pieces)
        return replace(notice, words=words, field=names[notice.field])

    return changing_notices(rename)
