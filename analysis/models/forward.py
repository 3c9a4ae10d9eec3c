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
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes.profile import Profile, finite_density
from analysis.numerics.convolution import carry, convolve
from analysis.numerics.quadrature import Rule, rules, settled
from analysis.numerics.summation import NEGLIGIBLE, Terms, decay_steps, each_term

MAX_INSPECTIONS = 100_000
FOREVER = 1e100
"""The inspections that a failure lasts if none can find it. Unlike infinity, it keeps ratios."""
Rows = slice | np.ndarray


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


def births(defect: Profile, starts: Array, rule: Rule) -> Array:
    """The probability of a defect at each node of the intervals that begin at ``starts``."""
    density = finite_density(defect.lifetime, starts[:, None] + rule.left)
    mass = density * rule.weights[:, None, :]
    if defect.has_pole:
        # What the nodes miss of a panel's probability lies hard against the pole: put it there.
        ends = starts[:, None] + rule.edges
        below, above = defect.lifetime.cdf(ends), defect.lifetime.sf(ends)
        exact = np.where(below[:, 1:] < 0.5, np.diff(below), -np.diff(above))
        panels = mass.reshape(3, *exact.shape, -1)
        peak = density.reshape(panels.shape[1:]).argmax(axis=-1)
        row, panel = np.indices(exact.shape)
        missed = exact - panels.sum(axis=-1)
        # A shortfall no larger than the rounding of `exact` is no evidence of a pole.
        real = np.abs(missed) > 1e-14 * np.minimum(below[:, 1:], above[:, :-1])
        panels[:, row, panel, peak] += np.where(real, missed, 0)
    return mass


def fates(delay: Profile, waited: Array, start: Rows, end: Rows) -> Array:
    """What becomes of a defect while its own age runs from ``waited[start]`` to ``waited[end]``.

    The second axis holds the chance of being defective at the end, the chance of failing
    meanwhile, the time spent defective, and the time spent failed after such a failure.
    """
    curves = delay.curves(waited)
    before, after = curves[:, start], curves[:, end]
    (sf, cdf), (sf_change, cdf_change, up, dead) = before[:2], after - before
    span = waited[end] - waited[start]
    # Each difference is taken in the tail where it does not cancel.
    young = cdf < 0.5
    fails = np.where(young, cdf_change, -sf_change)
    down = np.where(young, dead - span * cdf, span * sf - up)
    brief = span < 1e-4 * waited[start]
    if brief.any():  # the areas would cancel, and the corrected trapezium rule is exact
        density = finite_density(delay.lifetime, waited)
        bend = span * span * (density[end] - density[start]) / 12
        up = np.where(brief, span * (sf + after[0]) / 2 + bend, up)
        down = np.where(brief, span * fails / 2 - bend, down)
    return np.stack([after[0], fails, up, down], axis=1)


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
        good = np.minimum(self.defect.mean, intervals * self._wait(self.false_positive))
        return good + np.minimum(self.delay.mean, intervals * self._wait(1 - self.missed_defect))

    def _wait(self, positive: float) -> float:
        """The expected inspections until replacement, if each is positive with this chance."""
        return 1 / positive if positive else math.inf

    def stepwise(self, interval: float, count: int) -> Flows:
        """The flows in each of the first ``count`` intervals."""
        check_count(interval, count, "replace_after=math.inf has no such limit")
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
        self, interval: float, born: Terms, lags: Terms, width: float, shift: float = 0.0
    ) -> Iterator[Rule]:
        """Rules for births in the first ``width`` of each interval, seen ``shift`` after that."""
        sharp_defect = self.defect.features(width, (born.step.max() + 1) * interval)
        sharp_delay = self.delay.features(width, (lags.step.max() + 1) * interval + shift) - shift
        rows = born.step.size + lags.step.size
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
                fate = self._fates(np.append(0.0, later), rule, slice(-1), slice(1, None), weights)
                found = np.einsum(
                    "en,kqn->ekq", births(self.defect, starts[i : i + 1], rule)[:, 0], fate
                )
                if settled(found.cumsum(axis=1), floor):
                    break
            flows[:, i : i + later.size] += found[0].T
        return self._completed(flows, passed * self.defect.lifetime.sf(ages), widths)

    def _completed(self, integrals: Array, good: Array, widths: Array | float) -> Flows:
        """Add the components that stay good, and the failures that were missed."""
        defective, failed, uptime, downtime = integrals
        if self.missed_failure:
            failed = carry(failed, self.missed_failure)
            downtime = downtime + widths * self.missed_failure * np.append(0.0, failed[:-1])
        return Flows(good, defective, failed, uptime + widths * good, downtime)

    def _fates(self, seen: Array, rule: Rule, start: Rows, end: Rows, weights: Array) -> Array:
        """The `fates` between times ``seen`` after the end of the birth interval.

        The first of those times stands for the birth itself.
        """
        waited = seen[:, None] + rule.right
        waited[0] = 0
        fate = fates(self.delay, waited, start, end)
        fate[0, 2] += rule.left  # the time spent good in the interval of birth
        return fate * weights[:, None, None]

    def _integrate(
        self, interval: float, born: Terms, lags: Terms, pair: Callable[[Array, Array], Array]
    ) -> Array:
        """The four `fates`, by interval, with ``pair`` to sum them against the `births`."""
        start: Rows = slice(-1)
        end: Rows = slice(1, None)
        seen = np.arange(-1.0, lags.step.size)
        if lags.step[-1] != seen[-1]:  # the lags are a short rule for a long sum, with gaps
            seen, index = np.unique([lags.step - 1, lags.step], return_inverse=True)
            start, end = index.reshape(2, -1)
        floor = 10 * NEGLIGIBLE * np.array([1, 1, min(interval, self.defect.mean), interval])
        for rule in self.rules(interval, born, lags, interval):
            mass = births(self.defect, born.step * interval, rule) * born.weight[:, None]
            flows = pair(mass, self._fates(seen * interval, rule, start, end, lags.weight))
            if settled(flows.cumsum(axis=1), floor):
                break
        return np.array(flows[0].T, order="C")
