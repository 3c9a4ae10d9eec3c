"""The search for the best inspection ages, when the intervals need not be equal.

A descent finds the best gaps for a given number of inspections. This module chooses the numbers
to try, and the gaps to start from.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.numerics.search import TIE
from analysis.solvers.age_descent import Candidate, Descent
from analysis.solvers.cycles import Cycles

MAX_SEARCHED_AGES = 600
WORTHWHILE = 1e-6
"""The relative saving that a further inspection must bring."""
_FEW_LEFT = 1e-5
"""With no replacement by age, the ages are listed until this share is still in service."""
_MANY = 24
"""With more ages than this, each matters little, so the search takes fewer starts and strides."""
_FEW = 8
"""With fewer ages than this, it matters into which gap a further one is put."""

Counts = tuple[int, ...]
"""The number of intervals in each phase. Free ages are one phase."""
Tried = dict[Counts, Candidate]


class TwoPhase(NamedTuple):
    first_count: int
    first_interval: float
    second_count: int
    second_interval: float

    @property
    def gaps(self) -> Array:
        intervals = [self.first_interval, self.second_interval]
        return np.repeat(intervals, [self.first_count, self.second_count])


class AgeSearch:
    """Local searches from several starts. ``interval`` and ``count`` are the best equal ones."""

    def __init__(self, cycles: Cycles, interval: float, count: float) -> None:
        self._defect = cycles.process.defect.lifetime
        if count > MAX_SEARCHED_AGES:
            flows = cycles.process.stepwise(np.array([interval]), MAX_SEARCHED_AGES + 1)
            in_service = flows.good + flows.defective + flows.failed
            count = max(int(np.sum(in_service > _FEW_LEFT)), 2)
        if count > MAX_SEARCHED_AGES:
            raise NumericalLimitError(
                f"the best equal intervals need more than {MAX_SEARCHED_AGES} inspections in a "
                "cycle, which is the limit of a search for unequal ones"
            )
        self._equal = np.full(int(count), interval)
        first = self._equal.sum() / 2
        if count > _MANY:
            by_hazard = _spaced(int(count), self._equal.sum(), self._root_of_hazard)
            first = min(first, 2 * by_hazard.max())
        self._descent = Descent(cycles, self._equal, first)

    def free(self, count: int | None = None) -> Array:
        """The best ages found: ``count`` of them, or as many as pay."""
        rough = self._any_number() if count is None else self._lowest(self._starts(count))
        best = self._descent.from_gaps(rough.gaps, precise=True).gaps
        cost = self._descent.exact_cost
        if count in (None, self._equal.size) and cost(self._equal) <= cost(best):
            best = self._equal
        return best.cumsum()

    def two_phase(self) -> TwoPhase:
        """The best policy found of M₁ intervals of one length and then M₂ of another."""
        descend, cost = self._descent.from_gaps, self._descent.exact_cost
        gaps = np.diff(self.free(), prepend=0.0)
        if gaps.size == 1:
            gaps = np.full(2, gaps[0] / 2)
        tried: Tried = {}
        for cut in sorted({1, 2, gaps.size // 4, gaps.size // 2, gaps.size - 1}):
            if 0 < cut < gaps.size:
                counts = cut, gaps.size - cut
                tried[counts] = descend(
                    np.array([gaps[:cut].mean(), np.median(gaps[cut:])]), counts
                )

        def move(here: Counts, there: Counts) -> Candidate:
            return descend(tried[here].gaps * np.sqrt(np.divide(here, there)), there)

        for start in sorted(tried, key=lambda counts: tried[counts].cost)[:2]:
            _climb(tried, start, move)
        best = _cheapest(tried, tried)
        first, second = descend(tried[best].gaps, best, precise=True).gaps.tolist()
        policy = TwoPhase(best[0], first, best[1], second)
        if cost(self._equal) <= cost(policy.gaps) * (1 + TIE):
            interval = float(self._equal[0])
            return TwoPhase(self._equal.size, interval, 0, interval)
        return policy

    def _any_number(self) -> Candidate:
        equal = self._equal.size
        # Free ages are used more cheaply than equal ones, so many more of them may pay.
        more = min(2 * equal + 2, equal + 12, MAX_SEARCHED_AGES)
        tried: Tried = {
            (size,): self._lowest(self._starts(size)) for size in sorted({1, equal, more})
        }

        def move(here: Counts, there: Counts) -> Candidate:
            return self._lowest(_resized(tried[here].gaps, *there))

        starts = [_cheapest(tried, tried)] if equal > _MANY else list(tried)
        for start in starts:
            _climb(tried, start, move)
        return tried[_cheapest(tried, tried)]

    def _starts(self, size: int) -> Iterator[Array]:
        """Equal gaps, and gaps that follow the root of the defects' hazard, or their density."""
        span = float(self._equal.sum())
        yield np.full(size, span / size)
        yield _spaced(size, span, self._root_of_hazard)
        if size <= _MANY:
            yield _spaced(size, span, self._defect.pdf)
            yield _spaced(size, 1.4 * span, self._root_of_hazard)
            yield _spaced(size, 1.4 * span, self._defect.pdf)

    def _root_of_hazard(self, ages: Array) -> Array:
        return np.sqrt(self._defect.hazard(ages))

    def _lowest(self, starts: Iterable[Array]) -> Candidate:
        return min(map(self._descent.from_gaps, starts), key=lambda candidate: candidate.cost)


def _spaced(size: int, span: float, closeness: Callable[[Array], Array]) -> Array:
    """So many gaps that fill ``span``, shorter at the ages where ``closeness`` is greater."""
    grid = np.linspace(0, span, 400)
    weight = np.nan_to_num(closeness((grid[1:] + grid[:-1]) / 2), posinf=0)
    weight += 1e-3 * weight.mean() + np.finfo(float).tiny  # so that no gap is endless or empty
    total = np.append(0.0, weight.cumsum())
    return np.diff(np.interp(np.linspace(0, total[-1], size + 1), total, grid))


def _resized(gaps: Array, size: int) -> Iterator[Array]:
    """Starts with another number of ages: spread over the same span, or changed at the end."""
    ages = np.append(0.0, gaps.cumsum())
    if size < 2 * _MANY:
        yield np.diff(np.interp(np.linspace(0, gaps.size, size + 1), range(ages.size), ages))
    yield np.append(gaps, np.full(size, gaps[-2:].min()))[:size]
    if size == gaps.size + 1 and size < _FEW:
        widest = int(gaps.argmax())
        yield np.diff(np.insert(ages, widest + 1, ages[widest] + 0.7 * gaps[widest]))


def _cheapest(tried: Tried, among: Iterable[Counts]) -> Counts:
    """Each inspection is charged a little, so that one which saves nothing is left out."""
    return min(among, key=lambda counts: tried[counts].cost * (1 + WORTHWHILE * sum(counts)))


def _climb(tried: Tried, here: Counts, move: Callable[[Counts, Counts], Candidate]) -> None:
    """A pattern search over the numbers of intervals, which adds to what has been ``tried``."""
    stride = max(sum(here) // 4, 1)
    while stride > sum(here) // _MANY:
        around = product(*((count - stride, count, count + stride) for count in here))
        near = [counts for counts in around if min(counts) > 0 and sum(counts) <= MAX_SEARCHED_AGES]
        for counts in near:
            if counts not in tried:
                tried[counts] = move(here, counts)
        best = _cheapest(tried, near)
        if best == here:
            stride //= 2
        here = best
