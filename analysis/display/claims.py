"""A claim that a paper makes in words, and the outcome of our test of it."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

_SEARCH_ERROR = 1e-6
"""Values that differ by a smaller share than this count as equal."""


class Claim(NamedTuple):
    """A claim in our words, the evidence on it, and whether it holds for the inputs tried."""

    id: str
    wording: str
    evidence: str
    holds: bool
    untested: str = ""
    """Why the evidence is no test of the claim, if it is not. The paper's inputs may be missing, or
    the run's inputs may leave only one outcome possible."""

    def untested_if(self, condition: bool, reason: str) -> "Claim":
        """Return the claim, marked as untested for this ``reason`` if the ``condition`` is met."""
        return self._replace(untested=reason) if condition else self


def _list_differing_steps(values: Iterable[float]) -> list[tuple[float, float]]:
    return [(a, b) for a, b in pairwise(values) if not math.isclose(a, b, rel_tol=_SEARCH_ERROR)]


def never_rises(values: Iterable[float]) -> bool:
    """Tell whether no value is above the one before it."""
    return all(later < earlier for earlier, later in _list_differing_steps(values))


def falls(values: Iterable[float]) -> bool:
    """Tell whether the values never rise, and end lower than they start."""
    steps = _list_differing_steps(values)
    return bool(steps) and all(later < earlier for earlier, later in steps)


def rises(values: Iterable[float]) -> bool:
    """Tell whether the values never fall, and end higher than they start."""
    return falls(-value for value in values)
