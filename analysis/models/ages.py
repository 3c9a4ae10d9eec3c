"""The search for the best inspection ages, when the intervals need not be equal.

The forward pass prices any ages exactly, but a search needs a gradient too. Everything follows
from three sums over the birth intervals, whose derivatives in the ages are closed forms. The
system's own cost formula then carries those derivatives, as imaginary parts.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, product
from operator import add
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import finite_density
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.forward import Flows
from analysis.models.integrands import births
from analysis.numerics.quadrature import unit_rule

MAX_SEARCHED_AGES = 150
_WORTHWHILE = 1e-6
"""The relative saving that a further inspection must bring."""
_MANY = 24
"""With more ages than this, each matters little, so the search takes fewer starts and strides."""
_TINY = 1e-30
Counts = tuple[int, ...]


class TwoPhase(NamedTuple):
    first_count: int
    first_interval: float
    second_count: int
    second_interval: float

    @property
    def ages(self) -> Array:
        return np.repeat(self[1::2], [self.first_count, self.second_count]).cumsum()


class _Candidate(NamedTuple):
    cost: float
    gaps: Array


class AgeSearch:
    """Local searches from several starts. ``interval`` and ``count`` are the best equal ones."""

    def __init__(self, system: DelayTimeSystem, interval: float, count: float) -> None:
        self._system, self._process = system, system._process
        if count == math.inf:
            flows = self._process.stepwise(interval, MAX_SEARCHED_AGES + 1)
            count = max(int(np.sum(flows.good + flows.defective + flows.failed > 1e-5)), 2)
        if count > MAX_SEARCHED_AGES:
            raise NumericalLimitError(
                f"the best equal intervals need more than {MAX_SEARCHED_AGES} inspections in a "
                "cycle, which is the limit of a search for unequal ones"
            )
        self._equal = np.full(int(count), interval)
        self._unit, self._level = self._exact(self._equal), 0
        probe = np.append(interval * count / 2, self._equal / 2)
        while self._level < 3 and abs(self._jet(probe.cumsum())[0] / self._exact(probe) - 1) > 1e-7:
            self._level += 1

    def free(self, count: int | None = None) -> Array:
        """The best ages found: ``count`` of them, or as many as pay."""
        size = self._equal.size
        # Free ages are used more cheaply than equal ones, so many more of them may pay.
        sizes = {count} if count else {1, size, min(2 * size + 2, size + 12, MAX_SEARCHED_AGES)}
        found: dict[Counts, _Candidate] = {(n,): self._best(self._starts(n)) for n in sorted(sizes)}
        for start in [] if count else [_fewest(found)] if size > _MANY else list(found):
            _climb(found, start, lambda here, there: self._best(_resized(found[here].gaps, *there)))
        best = self._descend(found[_fewest(found)].gaps, precise=True).gaps
        if count in (None, size) and self._exact(self._equal) <= self._exact(best):
            best = self._equal
        return best.cumsum()

    def two_phase(self) -> TwoPhase:
        """The best policy found of M₁ intervals of one length and then M₂ of another."""
        found: dict[Counts, _Candidate] = {}

        def moved(here: Counts, there: Counts) -> _Candidate:
            return self._descend(found[here].gaps * np.sqrt(np.divide(here, there)), there)

        free = np.diff(self.free(), prepend=0.0)
        gaps = free if free.size > 1 else np.full(2, free[0] / 2)
        for cut in sorted(
            {1, 2, gaps.size // 4, gaps.size // 2, gaps.size - 1} & {*range(1, gaps.size)}
        ):
            counts = cut, gaps.size - cut
            found[counts] = self._descend(
                np.array([gaps[:cut].mean(), np.median(gaps[cut:])]), counts
            )
        for start in sorted(found, key=lambda counts: found[counts].cost)[:2]:
            _climb(found, start, moved)
        first, second = best = _fewest(found)
        lengths = self._descend(found[best].gaps, best, precise=True).gaps.tolist()
        policy = TwoPhase(first, lengths[0], second, lengths[1])
        if self._exact(self._equal) <= self._exact(np.diff(policy.ages, prepend=0.0)) * (1 + 1e-9):
            return TwoPhase(self._equal.size, float(self._equal[0]), 0, float(self._equal[0]))
        return policy

    def _starts(self, size: int) -> Iterator[Array]:
        """Equal gaps, and gaps that follow the defects' density or the root of their hazard."""
        defect, span = self._process.defect.lifetime, self._equal.sum()
        yield np.full(size, span / size)
        shapes = product((span, 1.4 * span), (lambda t: defect.hazard(t) ** 0.5, defect.pdf))
        for reach, weight in islice(shapes, 1 if size > _MANY else None):
            grid = np.linspace(0, reach, 400)
            mass = np.nan_to_num(weight((grid[1:] + grid[:-1]) / 2), posinf=0)
            mass = np.append(0.0, (mass + 1e-3 * mass.mean() + 1e-300).cumsum())
            yield np.diff(np.interp(np.linspace(0, mass[-1], size + 1), mass, grid))

    def _best(self, starts: Iterator[Array]) -> _Candidate:
        return min(map(self._descend, starts), key=lambda candidate: candidate.cost)

    def _exact(self, gaps: Array) -> float:
        return float(self._system._rates(self._process.until_ages(gaps.cumsum()))[0, -1])

    def _descend(
        self, gaps: Array, repeats: Counts | None = None, precise: bool = False
    ) -> _Candidate:
        """The local minimum from ``gaps``, each of which is used ``repeats`` times."""
        from scipy.optimize import minimize  # too slow an import for every user of the package

        owner = np.repeat(np.arange(gaps.size), repeats or 1)
        process, widths = self._process, gaps[owner]
        # A gap matters as much as the time spent in it, so the search is scaled by that.
        reached = (1 - process.false_positive) ** np.arange(widths.size)
        reached *= process.defect.lifetime.sf(
            np.maximum(widths.cumsum() - widths - process.delay.mean, 0)
        )
        shares = np.bincount(owner, reached * widths) / (reached @ widths)
        scale = 0.3 / np.sqrt(np.maximum(shares / shares.max(), 1e-3))
        unit = self._unit * shares.max() / 10

        def jet(x: Array) -> tuple[float, Array]:
            each = widths * np.exp(x * scale)[owner]
            cost, by_age = self._jet(each.cumsum())
            return cost / unit, np.bincount(
                owner, each * by_age[::-1].cumsum()[::-1] / unit
            ) * scale

        found = minimize(
            jet,
            0 * gaps,
            jac=True,
            method="L-BFGS-B",
            bounds=np.outer(1 / scale, [-6, 3]),
            options={
                "ftol": 1e-14 if precise else 1e-7,
                "gtol": 1e-9,
                "maxiter": 100,
                "maxcor": 30,
            },
        )
        return _Candidate(
            found.fun * unit,
            gaps * np.exp(scale * (_polished(jet, found.x) if precise else found.x)),
        )

    def _jet(self, ages: Array) -> tuple[float, Array]:
        """The cost-rate, and its derivative in each age."""
        process, size, index = self._process, ages.size, np.arange(ages.size)
        defect, delay, missed = process.defect, process.delay, process.missed_defect
        starts, lag = np.append(0.0, ages[:-1]), index - index[:, None]
        passed, widths = (1 - process.false_positive) ** index, ages - starts
        # A row is a birth interval, and a column an inspection.
        weight = np.where(lag >= 0, passed[:, None] * missed ** np.maximum(lag, 0), 0)
        row, column = np.nonzero(weight > 1e-10)

        rule = unit_rule(self._level)
        mass = finite_density(defect.lifetime, starts[:, None] + widths[:, None] * rule.left)
        mass *= widths[:, None] * rule.weights[0]
        if defect.has_pole:
            mass[0] = births(defect, starts[:1], rule.stretched(ages[0]))[0, 0]
        waited = (ages[column] - ages[row])[:, None] + widths[row, None] * rule.right
        _, cdf, _, dead = delay.curves(waited)
        born, slope, failed, down = (
            np.bincount(column, weight[row, column] * (mass[row] * curve).sum(axis=1), size)
            for curve in (1.0, finite_density(delay.lifetime, waited), cdf, dead)
        )

        # Moving an age moves the births beside it into the next interval, and its own column on.
        density = finite_density(defect.lifetime, ages)
        moved = density[:, None] * (weight - np.vstack([weight[1:], np.zeros(size)]))
        _, cdf, _, dead = delay.curves(np.maximum(ages - ages[:, None], 0))
        step = 1j * _TINY * ages[-1]
        down = down + step * (moved * dead + np.diag(failed))
        failed = failed + step * (moved * cdf + np.diag(slope))
        born = born + step * moved
        good = passed * (defect.lifetime.sf(ages) - step * np.diag(density))
        widths = widths + step * (np.eye(size) - np.eye(size, k=1))

        def earlier(values: np.ndarray, first: float = 0.0) -> np.ndarray:
            return np.column_stack([np.full(size, first), values[:, :-1]])

        defective, fails = born - failed, failed - missed * earlier(failed)
        down = down - missed * (earlier(down) + widths * earlier(failed))
        working = earlier((1 - process.false_positive) * good + missed * defective, 1.0)
        failed = fails @ np.where(lag >= 0, process.missed_failure ** np.maximum(lag, 0), 0)
        hidden = down + widths * process.missed_failure * earlier(failed)
        totals = self._system._totals(
            Flows(good, defective, failed, widths * working - down, hidden)
        )
        cost = self._system._cost_rate(totals)[:, -1]
        return float(cost[0].real), cost.imag / step.imag


def _resized(gaps: Array, size: int) -> Iterator[Array]:
    """Starts with another number of ages: spread over the same span, or changed at the end."""
    ages = np.append(0.0, gaps.cumsum())
    if size < 2 * _MANY:
        yield np.diff(np.interp(np.linspace(0, gaps.size, size + 1), range(ages.size), ages))
    yield np.append(gaps, np.full(size, gaps[-2:].min()))[:size]
    if size == gaps.size + 1 < 8:
        widest = int(gaps.argmax())
        yield np.diff(np.insert(ages, widest + 1, ages[widest] + 0.7 * gaps[widest]))


def _charged(found: dict[Counts, _Candidate], counts: Counts) -> float:
    return found[counts].cost * (1 + _WORTHWHILE * sum(counts))


def _fewest(found: dict[Counts, _Candidate]) -> Counts:
    return min(found, key=partial(_charged, found))


def _climb(
    found: dict[Counts, _Candidate], here: Counts, move: Callable[[Counts, Counts], _Candidate]
) -> None:
    """A pattern search over the numbers of intervals, which adds what it tries to ``found``."""
    stride = max(sum(here) // 4, 1)
    while stride > sum(here) // _MANY:
        steps = product((-stride, 0, stride), repeat=len(here))
        near = [tuple(map(add, here, step)) for step in steps]
        near = [counts for counts in near if min(counts) > 0 and sum(counts) <= MAX_SEARCHED_AGES]
        found.update({counts: move(here, counts) for counts in near if counts not in found})
        best = min(near, key=partial(_charged, found))
        here, stride = best, stride if best != here else stride // 2


def _polished(jet: Callable[[Array], tuple[float, Array]], x: Array) -> Array:
    """Newton's steps on the gradient, which pin a minimum down where the cost is too flat to."""
    gradient = jet(x)[1]
    hessian = np.array([(jet(x + step)[1] - gradient) / 1e-6 for step in 1e-6 * np.eye(x.size)])
    for _ in range(4):
        step = np.linalg.lstsq(hessian, -gradient, rcond=1e-9)[0]
        if (
            np.abs(step).max() > 0.05
            or np.abs(after := jet(x + step)[1]).max() > np.abs(gradient).max()
        ):
            break
        x, gradient = x + step, after
    return x
