"""A limit on the work of one search. It counts steps, not seconds, so every machine agrees."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Notice
from analysis.core.progress import with_progress

_TICKS = 1_000
"""The progress bar moves in this many steps from no work to the limit."""


class Budget:
    """The steps that a search may take, and the ``refusal`` that it raises after them."""

    def __init__(self, limit: float = math.inf, refusal: Notice | str = "") -> None:
        self._limit = limit
        self._refusal = refusal
        self._spent = 0.0
        self._bar: Iterator[int] = iter(())
        self._ticks_shown = 0

    def spend(self, steps: float) -> None:
        """Count some work before it is done, so that work past the limit is never started."""
        self._spent += steps
        if self._spent > self._limit:
            raise NumericalLimitError(self._refusal)
        while self._ticks_shown < _TICKS * self._spent / self._limit:
            next(self._bar, None)
            self._ticks_shown += 1

    @contextmanager
    def showing_progress(self) -> Iterator[None]:
        """Show how much of the limit is spent, if the work within this context is slow."""
        self._ticks_shown = 0
        self._bar = with_progress(range(_TICKS), _TICKS, "search, against its limit on work")
        try:
            yield
        finally:
            self._bar = iter(())  # dropping the generator closes its bar
