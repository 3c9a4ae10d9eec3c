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
from typing import ClassVar, NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.numerics.budget import Budget
from analysis.numerics.convolution import DIRECT, carry, convolve, previous
from analysis.numerics.quadrature import Rule, has_converged, rules
from analysis.numerics.summation import NEGLIGIBLE, Terms, decay_steps, each_term, few_terms, runs
from analysis.solvers.detection import Chances, Detection
from analysis.solvers.integrands import DEFECTIVE, DOWNTIME, UPTIME, Births, Factors, Fates

MAX_INSPECTIONS = 100_000
"""The most that one pass takes one by one."""
BATCH_SIZE = 16
"""The intervals that a search puts through the forward pass together."""
FOREVER = 1e100
"""The inspections that a failure lasts if none can find it. Unlike infinity, it keeps ratios."""
_ROUNDING = 1e-14
"""A fast convolution leaves this share of the whole, even where 0 is due."""
_LEVELS = np.array([0, 1, 2, 3, math.inf])
"""Past level 3, a rule that is cut to suit one interval has fewer nodes than a shared one."""
_WIDEST_BY_LEVEL = np.array([0.55, 1.1, 2.4, 8])
"""The widest interval for each level, over the widest whose features level 0 sees."""
_BLUNT = 2.5
"""A lifetime is blunt if its sharpness is below this, as is a Weibull of a shape up to 5.7."""


class Flows(NamedTuple):
    """What happens in each interval, on average, to a component that is new at age 0.

    Nothing counts once it has been replaced, and no replacement by age is planned yet: stopping
    the sums after M intervals gives the policy that replaces at the Mth. The intervals run along
    the last axis.
    """

    good: Array
    """The probability of being in service and good at the interval's end."""
    defective: Array
    """The probability of being in service and defective at the interval's end."""
    failed: Array
    """The probability of a failure in this interval, or of an earlier one that was missed."""
    uptime: Array
    """The time spent good or defective."""
    downtime: Array
    """The time spent failed, if failures are hidden."""
    found: Array
    """The probability of being in service and defective at the interval's end, and positive."""

    @classmethod
    def of_endless_cycle(cls, *totals: float | Array) -> "Flows":
        """Return the totals as one interval, followed by an interval with nothing in service."""
        return cls(*(np.array([[total, 0.0]]) for total in totals))


def _have_converged(mass: Array, fate: Array, rows: np.ndarray, negligible: Array | float) -> bool:
    """Return whether the three estimates of some `Factors` agree, without a full convolution.

    The totals are tested up to each lag, for the births up to each of the ``rows``.
    """
    batch, _, lags, kinds, columns = fate.shape
    up_to_rows = (np.arange(mass.shape[2]) <= rows[:, None]) @ mass
    by_lag = fate.reshape(batch, -1, lags * kinds, columns) @ up_to_rows.swapaxes(2, 3)
    totals = by_lag.reshape(batch, 3, lags, kinds, -1).transpose(1, 2, 0, 3, 4).cumsum(axis=1)
    return has_converged(totals, negligible + _ROUNDING * totals[0, -1, :, :, -1:])


def check_count(interval: float, count: float, advice: str) -> None:
    if count > MAX_INSPECTIONS:
        raise NumericalLimitError.of(
            "too-many",
            f"{count:,.0f} inspections at intervals of {interval:.6g} are past the limit of "
            f"{MAX_INSPECTIONS:,} in a cycle: {advice}",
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
    """The time from a positive to the replacement. Above 0, only `Postponed` computes the flows."""
    budget: Budget = field(default_factory=Budget, compare=False)
    """The limit on the work of a search, in steps of about a microsecond."""

    can_abridge: ClassVar[bool] = True
    """Whether `abridged` gives the flows of a long cycle."""
    has_constant_misses: ClassVar[bool] = True
    """Whether every defect passes every inspection with the chance ``missed_defect``."""

    @property
    def detection(self) -> Detection:
        """How the test responds to a defect."""
        return Detection(self.false_positive, self.missed_defect)

    @property
    def defect_clocks(self) -> tuple[Profile, ...]:
        """The distributions that run on a defect's age: the delay, and any curve of detection."""
        return (self.delay,)

    @property
    def profiles(self) -> tuple[Profile, ...]:
        """The distributions that shape the totals: the defect's, the delay's, and any curve."""
        return self.defect, *self.defect_clocks

    @property
    def batch_size(self) -> int:
        """The most intervals that a search should put through one pass together."""
        return BATCH_SIZE

    @property
    def sums_endless_quickly(self) -> bool:
        """Whether `endless` can be quicker than `stepwise` up to the `horizon`."""
        return True

    @property
    def is_smooth(self) -> bool:
        """Whether the totals of a cycle are analytic in the interval."""
        return all(each.is_analytic for each in self.profiles) and not self.postponement

    @property
    def mean_life(self) -> float:
        return self.defect.mean + self.delay.mean

    def good_steps(self, intervals: Array) -> Array:
        """Return the number of intervals after which no good component is left in service."""
        lasts = np.ceil(self.defect.reach / intervals)
        return np.minimum(lasts, self._passes(self.false_positive))

    def defective_steps(self, intervals: Array) -> Array:
        """Return the most intervals that a defect lasts, the one of its birth included."""
        lasts = np.ceil(self.delay.reach / intervals) + 1
        return np.asarray(np.minimum(lasts, self._passes(1 - self.missed_defect)))

    def failed_steps(self, intervals: Array) -> Array:
        """Return the most intervals that a failure lasts, after the one in which it happens."""
        return np.full(intervals.shape, self._passes(1 - self.missed_failure) - 1.0)

    def settling_steps(self, intervals: Array) -> Array | float:
        """Return the number of intervals after which the defects that are left all pass alike."""
        return 0.0

    def longest_defective(self, intervals: Array) -> Array:
        """Return an upper bound on the mean time from a defect until it is condemned or fails."""
        found_after = intervals * self.expected_passes(1 - self.missed_defect)
        return np.minimum(self.delay.mean, found_after)

    def fate_when_watched(self) -> tuple[float, float]:
        """Return a defect's mean time in service, and its chance of failing, if it is watched."""
        time = fails = 0.0
        for share, age in self.detection.ages_when_watched():
            failing, defective = 1.0, self.delay.mean
            if age < math.inf:
                _, failing, defective, _ = self.delay.curves(np.array([age]))[:, 0].tolist()
            time += share * defective
            fails += share * failing
        return time, fails

    def horizon(self, intervals: Array) -> Array:
        """Return the number of intervals after which nothing is left in service."""
        working = self.good_steps(intervals) + self.defective_steps(intervals)
        return np.asarray(working + self.failed_steps(intervals))

    def memory(self, interval: float) -> float:
        """Return the number of intervals within which a defect meets its whole fate."""
        intervals = np.array([interval])
        return float((self.defective_steps(intervals) + self.failed_steps(intervals))[0]) + 1

    def _passes(self, positive: float) -> float:
        """Return the most inspections until replacement, if each is positive with this chance."""
        return decay_steps(1 - positive)

    def expected_passes(self, positive: float) -> float:
        """Return the mean inspections until replacement, if each is positive with this chance."""
        return 1 / positive if positive else math.inf

    def shared_level(self, intervals: Array) -> Array:
        """Return the level of the uncut rule that sees every feature at each interval.

        The level is infinite where no uncut rule is worth using.
        """
        for_all = for_fine_rules = self.defect.widest_uncut
        for since_defect in self.defect_clocks:
            for_all = min(for_all, since_defect.widest_uncut)
            # A blunt distribution, however short, acts near an interval's end, where nodes crowd.
            if not (since_defect.is_analytic and since_defect.sharpness < _BLUNT):
                for_fine_rules = min(for_fine_rules, since_defect.widest_uncut)
        widest = np.array([for_all, for_all, for_fine_rules, for_fine_rules]) * _WIDEST_BY_LEVEL
        return np.asarray(_LEVELS[widest.searchsorted(intervals)])

    def stepwise(self, intervals: Array, count: int) -> Flows:
        """Return the flows in each of the first ``count`` intervals, by [batch, interval].

        If there are several ``intervals``, each must have a finite `shared_level`.
        """
        check_count(intervals[0], count, "a policy with no planned replacement has no limit")
        steps = self._terms(1 - self.false_positive, count, None)
        return self._flows_by_row(intervals, steps, count)

    def abridged(self, interval: float, counts: Array) -> tuple[Flows, np.ndarray]:
        """Return flows whose sums, up to the given places, are those of each of the ``counts``.

        A defect that is born long before a planned replacement meets its whole fate by then, so
        its interval can join a long sum that a few terms stand for. Only the last intervals
        before each count are taken one by one.
        """
        intervals = np.array([interval])
        singles = np.minimum(np.diff(counts, prepend=0), self.memory(interval))
        check_count(interval, singles.sum(), "a policy with no planned replacement has no limit")

        def edges() -> Array:
            return np.append(self.defect.edges / interval, runs(counts - singles, singles))

        steps = self._terms(1 - self.false_positive, counts[-1], edges)
        flows = self._flows_by_row(intervals, steps, counts[-1])
        return flows, np.searchsorted(steps.step, counts - 1)

    def endless(self, interval: float) -> Flows:
        """Return the flows of all intervals together, for a policy that never replaces by age."""
        intervals = np.array([interval])
        born, lags = self._endless_terms(interval)
        [mass], [fate] = self.integrate(intervals, born, lags)
        integrals = fate.sum(axis=0) @ mass.sum(axis=0)
        defective, fails, uptime, downtime = integrals[: Fates.kinds]
        good = born.weight @ self.defect.lifetime.sf((born.step + 1) * interval)
        inspected = 1 / (1 - self.missed_failure) if self.missed_failure < 1 else FOREVER
        failed = fails * inspected
        downtime += interval * self.missed_failure * failed
        uptime += interval * good
        found = self._found(integrals)
        return Flows.of_endless_cycle(good, defective, failed, uptime, downtime, found)

    def _endless_terms(self, interval: float) -> tuple[Terms, Terms]:
        """Return short sums over all the intervals of birth, and over all the lags."""
        [good] = self.good_steps(np.array([interval]))
        born = self._terms(1 - self.false_positive, good, lambda: self.defect.edges / interval)
        return born, self._endless_lags(interval)

    def _endless_lags(self, interval: float) -> Terms:
        [count] = self.defective_steps(np.array([interval]))
        return self._terms(self.missed_defect, count, lambda: self.delay.edges / interval)

    def _terms(self, passing: float, count: float, edges: Callable[[], Array] | None) -> Terms:
        """Return a sum over ``count`` inspections, each of which is passed with some chance.

        The sum is short if the summand is smooth between ``edges()``. With None it has every term.
        """
        return each_term(count, passing) if edges is None else few_terms(count, edges, passing)

    def lags(self, intervals: Array, count: float) -> Terms:
        """Return the lags, up to ``count``, at which a defect may still be in service."""
        lags = each_term(min(count, self.defective_steps(intervals).max()), self.missed_defect)
        return self._drop_negligible(lags, lags.weight, intervals)

    def _drop_negligible(self, lags: Terms, passing: Array, intervals: Array) -> Terms:
        """Return the lags that a defect may reach, given its chance of ``passing`` so many."""
        if self.missed_defect == 1 or lags.step.size < 4:
            return lags
        left = passing[1:] * self.delay.lifetime.sf(lags.step[:-1] * intervals.min())
        negligible = NEGLIGIBLE / self.expected_passes(1 - self.missed_defect)
        return lags.below(1 + int(np.count_nonzero(left > negligible)))

    def chances(self, ages: Array) -> Chances:
        """Return a defect's chances at its inspections. ``ages`` is by [inspection, defect]."""
        if not self.has_constant_misses:
            return self.detection.chances(ages)
        return self.detection.chances(ages[:, :1])  # one column serves for every defect

    def complete_flows(self, integrals: Array, good: Array, widths: Array) -> Flows:
        """Return the flows, by adding good components and missed failures to the integrals."""
        defective, failed, uptime, downtime = integrals[: Fates.kinds]
        if self.missed_failure:
            failed = carry(failed, self.missed_failure)
            downtime = downtime + widths * self.missed_failure * previous(failed)
        uptime = uptime + widths * good
        return Flows(good, defective, failed, uptime, downtime, self._found(integrals))

    def _found(self, integrals: Array) -> Array:
        """Return the chance of a positive on a defect, from the integrals of the fates."""
        return np.asarray((1 - self.missed_defect) * integrals[DEFECTIVE])

    def _fates(self, intervals: Array, lags: Terms, birth: Births) -> Fates:
        return Fates(self.delay, intervals, lags, birth)

    def integrate(self, intervals: Array, born: Terms, lags: Terms) -> Factors:
        """Return births by [batch, row, column], and their fates by [batch, lag, fate, column]."""
        birth = Births(self.defect, intervals, born, lags.step.size)
        fate = self._fates(intervals, lags, birth)
        # What does not matter beside a probability of 1, or beside the time in an interval.
        negligible = np.full((intervals.size, fate.kinds, 1), 10 * NEGLIGIBLE)
        negligible[:, UPTIME, 0] *= np.minimum(intervals, self.defect.mean)
        negligible[:, DOWNTIME, 0] *= intervals
        rough = intervals.size * (birth.rough.size + int(fate.rough.sum()))
        level = float(self.shared_level(intervals.max()))
        if level < math.inf:
            candidates = rules(rows=rough, first_level=int(level))
        else:
            candidates = self.rules(intervals[0], born, lags, intervals[0], rows=rough)
        return self._converge(birth, fate, candidates, negligible)

    def _converge(
        self, birth: Births, fate: Fates, candidates: Iterator[Rule], negligible: Array | float
    ) -> Factors:
        """Return the finest estimate of the first of some rules that is accurate enough."""
        rough = birth.rough.size + int(np.count_nonzero(fate.rough))
        for rule in candidates:
            mass, outcomes = birth.with_fates(rule, fate)
            self.spend(mass[:, 0], outcomes[:, 0], len(mass) * rough * rule.left.size)
            if _have_converged(mass, outcomes, birth.tested_rows, negligible):
                break
        return mass[:, 0], outcomes[:, 0]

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
        """Yield rules for births in the first ``width`` of an interval, seen ``shift`` later."""
        sharp_defect = self.defect.features(width, (born.step[-1] + 1) * interval)
        sharp_delay = self.delay.features(width, (lags.step[-1] + 1) * interval + shift) - shift
        if curve := self.detection.curve:  # it acts at the inspections, whatever the shift
            sharp_curve = curve.features(width, (lags.step[-1] + 1) * interval)
            sharp_delay = np.append(sharp_delay, sharp_curve)
        sharp_delay = sharp_delay[sharp_delay > 0]
        return rules(sharp_defect % interval / width, sharp_delay % interval / width, rows)

    def spend(self, mass: Array, fate: Array, values_at_nodes: int, states: int = 1) -> None:
        """Charge the budget for one rule. The prices are measured times, in microseconds."""
        batch, rows, columns = mass.shape
        lags = fate.shape[1]
        pairing = 0.004 * rows * lags if lags <= DIRECT else 0.25 * (rows + lags)
        tabulating = 0.06 * rows + 0.3 * lags
        self.budget.spend(
            700 + 0.15 * values_at_nodes + batch * columns * (states * pairing + tabulating)
        )

    def _flows_by_row(self, intervals: Array, steps: Terms, count: float) -> Flows:
        """Return the flows by row of ``steps``, as if those rows came one after another."""
        born = steps.below(self.good_steps(intervals).max())
        mass, fate = self.integrate(intervals, born, self.lags(intervals, count))
        integrals = convolve(mass, fate, steps.step.size)
        widths = intervals[:, None]
        good = steps.weight * self.defect.lifetime.sf((steps.step + 1) * widths)
        return self.complete_flows(integrals.swapaxes(0, 1), good, widths)
