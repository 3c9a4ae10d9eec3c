"""The forward pass that the delay-time models share.

A component is good until age X, defective for a further delay D, and then failed. Take the
defects born in one interval between inspections, at the nodes of a quadrature rule. What becomes
of them k intervals later depends on D alone, so every quantity is a sum of

    births[i, node] * fates[k, quantity, node]

over the birth interval i and the lag k. `births` and `fates` take any ages, and know nothing of
the policy. Inspections only thin them: a good component passes with probability
1 - false_positive, a defective one with missed_defect. With equal intervals the nodes are the
same in each, and the sum is a convolution. Many intervals go through it as one array.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.numerics.budget import Budget
from analysis.numerics.convolution import DIRECT, carry, convolve, previous
from analysis.numerics.quadrature import Rule, rules, settled
from analysis.numerics.summation import NEGLIGIBLE, Terms, decay_steps, each_term, few_terms, runs
from analysis.solvers.factors import Births, Factors, Fates

MAX_INSPECTIONS = 100_000
"""The most that one pass takes one by one."""
FOREVER = 1e100
"""The inspections that a failure lasts if none can find it. Unlike infinity, it keeps ratios."""
_ROUNDING = 1e-14
"""A fast convolution leaves this share of the whole, even where 0 is due."""
_FINEST_SHARED = 3
"""Past this level, a rule that is cut to suit one interval has fewer nodes than a shared one."""
_SETTLES = 0.6
"""A rule seldom settles on more than this share of the widest interval whose features it sees."""

Pair = Callable[[Array, Array], Array]
"""Sums `Factors`, to give an array by [batch, estimate, …, fate, interval]."""


class Flows(NamedTuple):
    """What happens in each interval, on average, to a component that is new at age 0.

    Nothing counts once it has been replaced, and no replacement by age is planned yet: stopping
    the sums after M intervals gives the policy that replaces at the Mth. The intervals run along
    the last axis.
    """

    good: Array
    """The probability of being in service and good at the interval's end."""
    defective: Array
    """The same for defective."""
    failed: Array
    """The same for failed: a failure in this interval, or an earlier one that was missed."""
    uptime: Array
    """The time spent good or defective."""
    downtime: Array
    """The time spent failed, if failures are hidden."""


def sums_settled(estimates: Array, floor: Array | float) -> bool:
    """Whether running totals, of an array by [batch, estimate, …, interval], have `settled`."""
    totals = estimates.cumsum(axis=-1).swapaxes(0, 1)
    return settled(totals, floor + _ROUNDING * totals[0, ..., -1:])


def check_count(interval: float, count: float, advice: str) -> None:
    if count > MAX_INSPECTIONS:
        raise NumericalLimitError(
            f"{count:,.0f} inspections at intervals of {interval:.6g} are past the limit of "
            f"{MAX_INSPECTIONS:,} in a cycle: {advice}"
        )


@dataclass(frozen=True)
class Process:
    """A component under inspections at equal intervals, any positive one of which replaces it."""

    defect: Profile
    delay: Profile
    false_positive: float
    missed_defect: float
    missed_failure: float = 0.0
    postponement: float = 0.0
    """The time from a positive to the replacement. Above 0, only `Deferred` computes the flows."""
    budget: Budget = field(default_factory=Budget, compare=False)
    """In steps of about a microsecond."""

    has_short_cuts: ClassVar[bool] = True
    """Whether it takes batches, has `abridged`, and is quicker by `endless` than `stepwise`."""

    @property
    def mean_life(self) -> float:
        return self.defect.mean + self.delay.mean

    def good_steps(self, intervals: Array) -> Array:
        """After this many intervals no good component is left in service."""
        lasts = np.ceil(self.defect.reach / intervals)
        return np.minimum(lasts, self._passes(self.false_positive))

    def defective_steps(self, intervals: Array) -> Array:
        """The most intervals that a defect lasts, the one of its birth included."""
        lasts = np.ceil(self.delay.reach / intervals) + 1
        return np.asarray(np.minimum(lasts, self._passes(1 - self.missed_defect)))

    def failed_steps(self, intervals: Array) -> Array:
        """The most intervals that a failure lasts, after the one in which it happens."""
        return np.full(intervals.shape, self._passes(1 - self.missed_failure) - 1.0)

    def horizon(self, intervals: Array) -> Array:
        """After this many intervals nothing is left in service."""
        working = self.good_steps(intervals) + self.defective_steps(intervals)
        return np.asarray(working + self.failed_steps(intervals))

    def _passes(self, positive: float) -> float:
        """The most inspections until replacement, if each is positive with this chance."""
        return decay_steps(1 - positive)

    def expected_passes(self, positive: float) -> float:
        """The expected inspections until replacement, if each is positive with this chance."""
        return 1 / positive if positive else math.inf

    def shared_level(self, intervals: Array) -> Array:
        """The level of the uncut rule that sees every feature; infinite if none is worth using."""
        widest = min(self.defect.widest_uncut, self.delay.widest_uncut)
        level = np.searchsorted(_SETTLES * widest * 2.0 ** np.arange(_FINEST_SHARED), intervals)
        return np.where(intervals > widest * 2**_FINEST_SHARED, math.inf, level)

    def stepwise(self, intervals: Array, count: int) -> Flows:
        """The flows in each of the first ``count`` intervals, by [batch, interval].

        If there are several ``intervals``, each must have a finite `shared_level`.
        """
        check_count(intervals[0], count, "replace_after=math.inf has no such limit")
        return self._over(intervals, each_term(count, 1 - self.false_positive), count)

    def abridged(self, interval: float, counts: Array) -> tuple[Flows, np.ndarray]:
        """Flows whose sums, up to the given places, are those of each of the ``counts``.

        A defect that is born long before a planned replacement meets its whole fate by then, so
        its interval can join a long sum that a few terms stand for. Only the last intervals
        before each count are taken one by one.
        """
        intervals = np.array([interval])
        memory = float((self.defective_steps(intervals) + self.failed_steps(intervals))[0]) + 1
        singles = np.minimum(np.diff(counts, prepend=0), memory)
        check_count(interval, singles.sum(), "hold replace_after at math.inf, which has no limit")

        def edges() -> Array:
            return np.append(self.defect.edges / interval, runs(counts - singles, singles))

        steps = few_terms(counts[-1], edges, 1 - self.false_positive)
        return self._over(intervals, steps, counts[-1]), np.searchsorted(steps.step, counts - 1)

    def endless(self, interval: float) -> Flows:
        """The flows of all intervals together, followed by an interval with nothing in service."""
        intervals = np.array([interval])
        born = self.defect.terms(self.good_steps(intervals)[0], interval, 1 - self.false_positive)
        lags = self.delay.terms(self.defective_steps(intervals)[0], interval, self.missed_defect)

        def pair(mass: Array, fate: Array) -> Array:
            return np.asarray(fate.sum(axis=-3) @ mass.sum(axis=-2)[..., None])

        defective, fails, uptime, downtime = self.integrate(intervals, born, lags, pair).ravel()
        good = born.weight @ self.defect.lifetime.sf((born.step + 1) * interval)
        inspected = 1 / (1 - self.missed_failure) if self.missed_failure < 1 else FOREVER
        failed = fails * inspected
        downtime += interval * self.missed_failure * failed
        totals = (good, defective, failed, uptime + interval * good, downtime)
        return Flows(*(np.array([[total, 0.0]]) for total in totals))

    def lags(self, intervals: Array, count: float) -> Terms:
        """The lags, up to ``count``, at which a defect may still be in service."""
        lags = each_term(min(count, self.defective_steps(intervals).max()), self.missed_defect)
        if self.missed_defect == 1 or lags.step.size < 4:
            return lags
        left = lags.weight[1:] * self.delay.lifetime.sf(lags.step[:-1] * intervals.min())
        return lags.below(1 + int(np.sum(left > NEGLIGIBLE * (1 - self.missed_defect))))

    def completed(self, integrals: Array, good: Array, widths: Array) -> Flows:
        """From the integrals, by [fate, …]: add those that stay good, and the missed failures."""
        defective, failed, uptime, downtime = integrals
        if self.missed_failure:
            failed = carry(failed, self.missed_failure)
            downtime = downtime + widths * self.missed_failure * previous(failed)
        return Flows(good, defective, failed, uptime + widths * good, downtime)

    def integrate(self, intervals: Array, born: Terms, lags: Terms, pair: Pair) -> Array:
        """The four fates, by [batch, …, fate, interval], as ``pair`` sums them against births."""
        birth = Births(self.defect, intervals, born, lags.step.size)
        fate = Fates(self.delay, intervals, lags, birth)
        # What does not matter beside a probability of 1, or beside the time in an interval.
        floor = np.full((intervals.size, 4, 1), 10 * NEGLIGIBLE)
        floor[:, 2, 0] *= np.minimum(intervals, self.defect.mean)
        floor[:, 3, 0] *= intervals
        rough = intervals.size * (birth.rough.size + int(fate.rough.sum()))
        level = float(self.shared_level(intervals.max()))
        if level < math.inf:
            candidates = rules(rows=rough, first_level=int(level))
        else:
            candidates = self.rules(intervals[0], born, lags, intervals[0], rows=rough)
        for rule in candidates:
            factors = birth.with_fates(rule, fate)
            self.spend(factors, rough * rule.left.size)
            estimates = pair(*factors)
            if sums_settled(estimates, floor):
                break
        return np.asarray(estimates[:, 0])

    def rules(
        self,
        interval: float,
        born: Terms,
        lags: Terms,
        width: float,
        shift: float = 0,
        *,
        rows: int,
    ) -> Iterator[Rule]:
        """Rules for births in the first ``width`` of each interval, seen ``shift`` after that."""
        sharp_defect = self.defect.features(width, (born.step[-1] + 1) * interval)
        sharp_delay = self.delay.features(width, (lags.step[-1] + 1) * interval + shift) - shift
        sharp_delay = sharp_delay[sharp_delay > 0]
        return rules(sharp_defect % interval / width, sharp_delay % interval / width, rows)

    def spend(self, factors: Factors, values_at_nodes: int, states: int = 1) -> None:
        """Charge the budget for one rule. The prices are measured times, in microseconds."""
        batch, _, rows, columns = factors[0].shape
        lags = factors[1].shape[2]
        pairing = 0.004 * rows * lags if lags <= DIRECT else 0.25 * (rows + lags)
        tabulating = 0.06 * rows + 0.3 * lags
        self.budget.spend(
            700 + 0.15 * values_at_nodes + batch * columns * (states * pairing + tabulating)
        )

    def _over(self, intervals: Array, steps: Terms, count: float) -> Flows:
        """The flows by row of ``steps``, as if those rows came one after another."""
        born = steps.below(self.good_steps(intervals).max())
        pair = partial(convolve, count=steps.step.size)
        integrals = self.integrate(intervals, born, self.lags(intervals, count), pair)
        widths = intervals[:, None]
        good = steps.weight * self.defect.lifetime.sf((steps.step + 1) * widths)
        return self.completed(integrals.swapaxes(0, 1), good, widths)
