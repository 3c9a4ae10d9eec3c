"""The forward pass that the delay-time models share.

A component is good until age X, defective for a further delay D, and then failed. Take the
defects born in one interval between inspections, at the nodes of a quadrature rule. What becomes
of them k intervals later depends on D alone, so every quantity is a sum of

    births[i, node] * fates[k, quantity, node]

over the birth interval i and the lag k. `births` and `fates` take any ages, and know nothing of
the policy. Inspections only thin them: a good component passes with probability
1 - false_positive, a defective one with missed_defect. With equal intervals the nodes are the
same in each, and the sum is a convolution.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.models.integrands import Births, Fates, Pair, births, first_fates
from analysis.numerics.budget import Budget
from analysis.numerics.convolution import DIRECT, carry, convolve
from analysis.numerics.quadrature import Rule, rules, settled
from analysis.numerics.summation import NEGLIGIBLE, Terms, decay_steps, each_term

MAX_INSPECTIONS = 100_000
_MAX_STEPS = 5e7
"""For all the passes of one search. A step takes about a microsecond."""
_TOO_MUCH = (
    "too many policies with very many inspections in a cycle cost nearly the same. "
    "Hold replace_after, or give an inspection a higher cost"
)
FOREVER = 1e100
"""The inspections that a failure lasts if none can find it. Unlike infinity, it keeps ratios."""


class Flows(NamedTuple):
    """What happens in each interval, on average, to a component that is new at age 0.

    Nothing counts once it has been replaced, and no replacement by age is planned yet: stopping
    the sums after M intervals gives the policy that replaces at the Mth.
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


def sums_settled(flows: Array, floor: Array | float) -> bool:
    """Whether the running totals of a rule's three estimates have `settled`."""
    totals = flows.cumsum(axis=1)
    # A fast convolution leaves rounding, in proportion to the whole, even where 0 is due.
    return settled(totals, floor + 1e-14 * totals[0, -1])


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
    budget: Budget = field(default_factory=lambda: Budget(_MAX_STEPS, _TOO_MUCH), compare=False)

    sums_endless_quickly: ClassVar[bool] = True
    """Whether `endless` is quicker than `stepwise` up to the `horizon`."""

    def good_steps(self, interval: float) -> float:
        """After this many intervals no good component is left in service."""
        return self.defect.steps(interval, 1 - self.false_positive)

    def defective_steps(self, interval: float) -> float:
        """The most intervals that a defect lasts, the one of its birth included."""
        return min(self.delay.steps(interval) + 1, decay_steps(self.missed_defect))

    def failed_steps(self, interval: float) -> float:
        """The most intervals that a failure lasts, after the one in which it happens."""
        return decay_steps(self.missed_failure) - 1

    def horizon(self, interval: float) -> float:
        """After this many intervals nothing is left in service."""
        steps = self.good_steps(interval) + self.defective_steps(interval)
        return steps + self.failed_steps(interval)

    def longest_uptime(self, intervals: Array) -> Array:
        """An upper bound on the expected uptime of a cycle."""
        alarm = intervals * self._wait(self.false_positive)
        # By Markov's inequality, few last many times as long as a false alarm takes to come.
        many = np.array([[1e1], [1e2], [1e3], [1e5]])
        defective = np.minimum((self.defect.lifetime.cdf(many * alarm) + 1 / many).min(axis=0), 1)
        kept = np.minimum(self.defect.mean, alarm) + defective * self.longest_defective(intervals)
        return np.asarray(np.minimum(kept + self.postponement, self.defect.mean + self.delay.mean))

    def longest_defective(self, intervals: Array) -> Array:
        """An upper bound on the expected time from a defect until it is condemned or fails."""
        return np.minimum(self.delay.mean, intervals * self._wait(1 - self.missed_defect))

    def _wait(self, positive: float) -> float:
        """The expected inspections until replacement, if each is positive with this chance."""
        return 1 / positive if positive else math.inf

    def stepwise(self, interval: float, count: int) -> Flows:
        """The flows in each of the first ``count`` intervals."""
        check_count(interval, count, "replace_after=math.inf has no such limit")
        self._spend(interval, count)
        steps = each_term(count, 1 - self.false_positive)
        born = int(min(count, self.good_steps(interval)))
        integrals = self._integrate(
            interval,
            Terms(steps.step[:born], steps.weight[:born]),
            self.lags(interval, count),
            lambda mass, fate: convolve(mass, fate, count),
        )
        good = steps.weight * self.defect.lifetime.sf((steps.step + 1) * interval)
        return self._completed(integrals, good, interval)

    def endless(self, interval: float) -> Flows:
        """The flows of all intervals together, followed by an interval with nothing in service."""
        born = self.defect.terms(self.good_steps(interval), interval, 1 - self.false_positive)
        lags = self.delay.terms(self.defective_steps(interval), interval, self.missed_defect)
        defective, fails, uptime, downtime = self._integrate(
            interval, born, lags, lambda mass, fate: (mass.sum(1) @ fate.sum(0).T)[:, None]
        )[:, 0]
        good = born.weight @ self.defect.lifetime.sf((born.step + 1) * interval)
        failed = fails / (1 - self.missed_failure or 1 / FOREVER)
        downtime += interval * self.missed_failure * failed
        totals = (good, defective, failed, uptime + interval * good, downtime)
        return Flows(*(np.array([total, 0.0]) for total in totals))

    def until(self, interval: float, count: float) -> Flows:
        """Flows whose sums are those of the first ``count`` intervals, by the cheaper route."""
        if count == math.inf or count > self.horizon(interval):
            return self.endless(interval)
        return self.stepwise(interval, int(count))

    def lags(self, interval: float, count: int) -> Terms:
        """The lags, up to ``count``, at which a defect may still be in service."""
        lags = each_term(min(count, self.defective_steps(interval)), self.missed_defect)
        if self.missed_defect == 1 or lags.step.size < 4:
            return lags
        left = lags.weight * self.delay.lifetime.sf((lags.step - 1) * interval)
        kept = left > NEGLIGIBLE * (1 - self.missed_defect)
        return Terms(lags.step[kept], lags.weight[kept])

    def rules(
        self,
        interval: float,
        born: Terms,
        lags: Terms,
        width: float,
        shift: float = 0.0,
        rows: int | None = None,
    ) -> Iterator[Rule]:
        """Rules for births in the first ``width`` of each interval, seen ``shift`` after that."""
        sharp_defect = self.defect.features(width, (born.step.max() + 1) * interval)
        sharp_delay = self.delay.features(width, (lags.step.max() + 1) * interval + shift) - shift
        rows = rows or born.step.size + lags.step.size
        return rules(width, sharp_defect % interval, sharp_delay[sharp_delay > 0] % interval, rows)

    def until_ages(self, ages: Array) -> Flows:
        """The flows in the intervals that end at any ``ages``."""
        starts, index = np.append(0.0, ages[:-1]), np.arange(ages.size)
        passed, widths = (1 - self.false_positive) ** index, ages - starts
        flows = np.zeros((4, ages.size))
        for i in index[passed * self.defect.lifetime.sf(starts) > NEGLIGIBLE**2].tolist():
            later = ages[i:][: int(min(decay_steps(self.missed_defect), ages.size))] - ages[i]
            weights = passed[i] * self.missed_defect ** index[: later.size]
            sharp_delay = self.delay.features(widths[i], later[-1] + widths[i])[:, None] - later
            cuts = self.defect.features(widths[i], ages[i]) - starts[i], sharp_delay.ravel()
            floor = 10 * NEGLIGIBLE * np.array([1, 1, min(ages[-1], self.defect.mean), ages[-1]])
            for rule in rules(widths[i], *cuts, rows=later.size):
                fate = first_fates(self.delay, later, rule.left, rule.right)
                mass = births(self.defect, starts[i : i + 1], rule)[:, 0]
                found = np.einsum("en,kqn->ekq", mass, fate) * weights[:, None]
                if settled(found.cumsum(axis=1), floor):
                    break
            flows[:, i : i + later.size] += found[0].T
        return self._completed(flows, passed * self.defect.lifetime.sf(ages), widths)

    def _spend(self, interval: float, count: int, passes: float = 1) -> None:
        transforms = min(count, self.defective_steps(interval)) > DIRECT
        self.budget.spend(passes * (1000 + count * (15 if transforms else 1)))

    def _completed(self, integrals: Array, good: Array, widths: Array | float) -> Flows:
        """Add the components that stay good, and the failures that were missed."""
        defective, failed, uptime, downtime = integrals
        if self.missed_failure:
            failed = carry(failed, self.missed_failure)
            downtime = downtime + widths * self.missed_failure * np.append(0.0, failed[:-1])
        return Flows(good, defective, failed, uptime + widths * good, downtime)

    def _integrate(self, interval: float, born: Terms, lags: Terms, pair: Pair) -> Array:
        """The four `fates`, by interval, with ``pair`` to sum them against the `births`."""
        birth = Births(self.defect, interval, born)
        fate = Fates(self.delay, interval, lags, birth)
        floor = 10 * NEGLIGIBLE * np.array([1, 1, min(interval, self.defect.mean), interval])
        rows = birth.rough.size + int(fate.rough.sum())
        for rule in self.rules(interval, born, lags, interval, rows=rows):
            flows = birth.paired(rule, fate, pair)
            if sums_settled(flows, floor):
                break
        return np.array(flows[0].T, order="C")
