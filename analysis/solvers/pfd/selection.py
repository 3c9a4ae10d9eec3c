"""The cheapest way to give each group one of its options, with the function's PFD within a limit.

The function's mean PFD is at most the sum of its groups' means. It falls short of that sum only by
their overlaps in time, and the root mean squares bound those. The two bounds are close, so few
combinations need the exact PFD.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Indices
from analysis.numerics.search import TIE

MAX_COMBINATIONS = 5_000_000
"""The most combinations that may be left when the bounds have ruled out what they can."""
MAX_EXACT = 5_000


class Option(NamedTuple):
    """One policy for one group, with its cost and the moments of its PFD through time."""

    cost: float
    frequency: float
    """The number of proof tests per unit time, which settles a tie in cost."""
    mean: float
    root_mean_square: float


def cheapest_within(
    groups: Sequence[Sequence[Option]], limit: float, exact: Callable[[Sequence[int]], float]
) -> list[int] | None:
    """Return the place of each group's option; None if no combination is within the limit."""
    usable = [[i for i, each in enumerate(options) if each.mean <= limit] for options in groups]
    if not all(usable):
        return None
    tables = [np.array(options)[places] for options, places in zip(groups, usable, strict=True)]
    sizes = [table[:, 3].max() for table in tables]

    choices = np.empty((1, 0), dtype=int)
    totals = np.zeros((1, 4))  # the cost, the frequency, and the most and the least PFD
    for table, places, size in zip(tables, usable, sizes, strict=True):
        if len(totals) * len(table) > MAX_COMBINATIONS:
            raise _too_many()
        least = table[:, 2] - table[:, 3] * (sum(sizes) - size)
        added = np.column_stack([table[:, :3], least])
        totals = (totals[:, None] + added).reshape(-1, 4)
        earlier = np.repeat(choices, len(places), axis=0)
        choices = np.column_stack([earlier, np.tile(places, len(choices))])
        kept = _find_undominated(totals)
        totals, choices = totals[kept], choices[kept]

    # Each overlap has been taken from both of its groups, and need be taken only once.
    least = (totals[:, 2] + totals[:, 3]) / 2
    rank = _rank(totals)
    best: tuple[int, float, list[int]] | None = None
    order = np.lexsort((least, rank))
    for tried, row in enumerate(order[least[order] <= limit * (1 + TIE)].tolist()):
        if best and (rank[row] > best[0] or least[row] >= best[1]):
            break
        if tried > MAX_EXACT:
            raise _too_many()
        pfd = exact(choices[row].tolist())
        if pfd <= limit and (best is None or pfd < best[1]):
            best = (rank[row], pfd, choices[row].tolist())
    return best[2] if best else None


def _too_many() -> NumericalLimitError:
    return NumericalLimitError.of(
        "too-many",
        "too many combinations of the listed policies are near the best: list fewer for each group",
    )


def _rank(totals: Array) -> Indices:
    """Rank combinations by cost, and then by frequency. Lower is better, and ties share a rank."""
    cost, frequency = (_rank_of(totals[:, column]) for column in (0, 1))
    return np.asarray(cost * len(totals) + frequency)


def _rank_of(values: Array) -> Indices:
    order = np.argsort(values)
    ordered = values[order]
    ranks = np.empty(values.size, dtype=int)
    ranks[order] = np.append(0, np.cumsum(np.diff(ordered) > TIE * ordered[1:]))
    return ranks


def _find_undominated(totals: Array) -> Indices:
    """Return the combinations that no cheaper one surely beats in PFD, whatever is added."""
    rank = _rank(totals)
    order = np.argsort(rank)
    safest_so_far = np.append(np.inf, np.minimum.accumulate(totals[order, 2]))
    better = np.searchsorted(rank[order], rank[order])
    return np.asarray(order[safest_so_far[better] > totals[order, 3]])
