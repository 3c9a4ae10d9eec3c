"""The search for the best inspection ages, when the intervals need not be equal.

`Descent` finds the best gaps for a given number of inspections. `AgeSearch` chooses the numbers
to try, and the gaps to start from.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.numerics.convolution import previous
from analysis.numerics.quadrature import unit_rule
from analysis.numerics.search import TIE
from analysis.solvers.cycles import Cycles
from analysis.solvers.unequal import cost_and_slope, totals_at

_LEVELS = range(-2, 4)
_CLOSE_ENOUGH = 1e-7
"""The descent uses the coarsest rule that gives the cost to this share."""
_REACH = (-6, 3)
"""How far one descent may move the logarithm of a gap."""
_MAX_POLISHED = 100
"""Newton's method needs a pass for each gap, and is not worth it for more than this."""
_NEWTON_STEPS = 4
_NUDGE = 1e-6
_LONGEST_NEWTON_STEP = 0.05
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


class Candidate(NamedTuple):
    """The gaps between inspections at a local minimum, with their cost per unit time."""

    cost: float
    gaps: Array


Tried = dict[Counts, Candidate]


class Descent:
    """The search for the nearest minimum of the cost, over a given number of gaps.

    ``typical`` are gaps like those that will be tried, and ``first`` is the longest first gap. They
    set the scale and the rule of quadrature.
    """

    def __init__(self, cycles: Cycles, typical: Array, first: float) -> None:
        self._cycles = cycles
        self._typical_cost = self.exact_cost(typical)
        # The best gaps begin with a long one, and may go on shorter than equal ones.
        probe = np.append(first, typical / 2)
        exact = self.exact_cost(probe)
        for level in _LEVELS:
            self._rule = unit_rule(level)
            rough, _ = cost_and_slope(cycles, probe.cumsum(), self._rule)
            if abs(rough / exact - 1) <= _CLOSE_ENOUGH:
                break
        self._fine_rule = unit_rule(max(level, 0))

    def exact_cost(self, gaps: Array) -> float:
        return float(self._cycles.costs.rates(totals_at(self._cycles, gaps.cumsum()))[0, 0])

    def from_gaps(
        self, gaps: Array, repeats: tuple[int, ...] | None = None, precise: bool = False
    ) -> Candidate:
        """Return the local minimum from ``gaps``, each used ``repeats`` times, or once."""
        from scipy.optimize import minimize  # too slow an import for every user of the package

        owner = np.repeat(np.arange(gaps.size), repeats or 1)
        widths = gaps[owner]
        # A gap matters as much as the time spent in it, so the search is scaled by that.
        shares = np.bincount(owner, self._shares_of_time(widths))
        scale = 0.3 / np.sqrt(np.maximum(shares / shares.max(), 1e-3))
        unit = self._typical_cost * shares.max() / 10
        polish = precise and gaps.size <= _MAX_POLISHED
        rule = self._fine_rule if polish else self._rule

        def cost_and_gradient(x: Array) -> tuple[float, Array]:
            tried = widths * np.exp(x * scale)[owner]
            cost, by_age = cost_and_slope(self._cycles, tried.cumsum(), rule)
            by_gap = by_age[::-1].cumsum()[::-1]  # a gap moves every later age
            return cost / unit, np.bincount(owner, tried * by_gap) * scale / unit

        found = minimize(
            cost_and_gradient,
            np.zeros(gaps.size),
            jac=True,
            method="L-BFGS-B",
            bounds=np.outer(1 / scale, _REACH),
            options={
                "ftol": 1e-14 if precise else 1e-7,
                "gtol": 1e-9,
                "maxiter": 100,
                "maxcor": 30,
            },
        )
        x = found.x
        if polish:
            x = _polish(lambda x: cost_and_gradient(x)[1], x)
        return Candidate(found.fun * unit, gaps * np.exp(scale * x))

    def _shares_of_time(self, widths: Array) -> Array:
        """Return roughly the share of a cycle that is spent in each gap."""
        process = self._cycles.process
        no_alarm = (1 - process.false_positive) ** np.arange(widths.size)
        youngest_defect = np.maximum(previous(widths.cumsum()) - process.delay.mean, 0)
        time = widths * no_alarm * process.defect.lifetime.sf(youngest_defect)
        return np.asarray(time / time.sum())


def _polish(gradient_at: Callable[[Array], Array], x: Array) -> Array:
    """Take Newton's steps on the gradient, to place a minimum where the cost is very flat."""
    gradient = gradient_at(x)
    nudged = np.array([gradient_at(x + step) for step in _NUDGE * np.eye(x.size)])
    hessian = (nudged - gradient) / _NUDGE
    for _ in range(_NEWTON_STEPS):
        step = np.linalg.lstsq(hessian, -gradient, rcond=1e-9)[0]
        if np.abs(step).max() > _LONGEST_NEWTON_STEP:
            break
        after = gradient_at(x + step)
        if np.abs(after).max() > np.abs(gradient).max():
            break
        x = x + step
        gradient = after
    return x


class TwoPhase(NamedTuple):
    """A policy of some intervals of one length, and then some of another."""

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
            raise NumericalLimitError.of(
                "too-many",
                f"the best equal intervals need more than {MAX_SEARCHED_AGES} inspections in a "
                "cycle, which is the limit of a search for unequal ones",
            )
        self._equal = np.full(int(count), interval)
        first = self._equal.sum() / 2
        if count > _MANY:
            by_hazard = _space_gaps(int(count), self._equal.sum(), self._root_of_hazard)
            first = min(first, 2 * by_hazard.max())
        self._descent = Descent(cycles, self._equal, first)

    def free(self, count: int | None = None) -> Array:
        """Return the best ages found: ``count`` of them, or as many as pay."""
        rough = self._any_number() if count is None else self._lowest(self._starts(count))
        best = self._descent.from_gaps(rough.gaps, precise=True).gaps
        cost = self._descent.exact_cost
        if count in (None, self._equal.size) and cost(self._equal) <= cost(best):
            best = self._equal
        return best.cumsum()

    def two_phase(self) -> TwoPhase:
        """Return the best policy found of M₁ intervals of one length and then M₂ of another."""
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
            _search_counts(tried, start, move)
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
            return self._lowest(_resize(tried[here].gaps, *there))

        starts = [_cheapest(tried, tried)] if equal > _MANY else list(tried)
        for start in starts:
            _search_counts(tried, start, move)
        return tried[_cheapest(tried, tried)]

    def _starts(self, size: int) -> Iterator[Array]:
        """Yield equal gaps, and gaps that follow the defects' density or root of the hazard."""
        span = float(self._equal.sum())
        yield np.full(size, span / size)
        yield _space_gaps(size, span, self._root_of_hazard)
        if size <= _MANY:
            yield _space_gaps(size, span, self._defect.pdf)
            yield _space_gaps(size, 1.4 * span, self._root_of_hazard)
            yield _space_gaps(size, 1.4 * span, self._defect.pdf)

    def _root_of_hazard(self, ages: Array) -> Array:
        return np.sqrt(self._defect.hazard(ages))

    def _lowest(self, starts: Iterable[Array]) -> Candidate:
        return min(map(self._descent.from_gaps, starts), key=lambda candidate: candidate.cost)


def _space_gaps(size: int, span: float, closeness: Callable[[Array], Array]) -> Array:
    """Return ``size`` gaps that fill ``span``, shorter where ``closeness`` is greater."""
    grid = np.linspace(0, span, 400)
    weight = np.nan_to_num(closeness((grid[1:] + grid[:-1]) / 2), posinf=0)
    weight += 1e-3 * weight.mean() + np.finfo(float).tiny  # so that no gap is endless or empty
    total = np.append(0.0, weight.cumsum())
    return np.diff(np.interp(np.linspace(0, total[-1], size + 1), total, grid))


def _resize(gaps: Array, size: int) -> Iterator[Array]:
    """Yield starts with another number of ages: over the same span, or changed at the end."""
    ages = np.append(0.0, gaps.cumsum())
    if size < 2 * _MANY:
        yield np.diff(np.interp(np.linspace(0, gaps.size, size + 1), range(ages.size), ages))
    yield np.append(gaps, np.full(size, gaps[-2:].min()))[:size]
    if size == gaps.size + 1 and size < _FEW:
        widest = int(gaps.argmax())
        yield np.diff(np.insert(ages, widest + 1, ages[widest] + 0.7 * gaps[widest]))


def _cheapest(tried: Tried, among: Iterable[Counts]) -> Counts:
    """Return the cheapest counts, with a small charge that drops a useless inspection."""
    return min(among, key=lambda counts: tried[counts].cost * (1 + WORTHWHILE * sum(counts)))


def _search_counts(tried: Tried, here: Counts, move: Callable[[Counts, Counts], Candidate]) -> None:
    """Make a pattern search over the numbers of intervals, and add to what is ``tried``."""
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
