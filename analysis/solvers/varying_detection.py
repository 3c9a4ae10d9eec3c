"""The forward pass for a test whose chance of finding a defect depends on its age or its kind.

With constant misses, the fates at lag k weigh missed_defect ** k. Here they weigh the product of
the chances of passing, at the defect's ages at those k inspections. That still depends only on the
lag and the node, so the sum stays a convolution. Undetectable defects add their own weight.
"""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes.profile import Profile
from analysis.numerics.summation import Terms, decay_cuts, each_term, few_terms, sums_before
from analysis.solvers.detection import Chances, Detection
from analysis.solvers.forward import Process
from analysis.solvers.integrands import DEFECTIVE, FOUND, Births, Fates

_PANEL_DECAYS = np.arange(1.0, 45.0, 2.0)
"""A long sum is cut wherever the chance of passing has fallen by so many factors of e."""


@dataclass(frozen=True)
class VaryingDetection(Process):
    """A `Process` whose test has a curve of detection, or never sees some defects."""

    _: KW_ONLY
    test: Detection

    has_constant_misses = False

    @property
    def detection(self) -> Detection:
        return self.test

    @property
    def profiles(self) -> tuple[Profile, ...]:
        return (*super().profiles, self.test.curve) if self.test.curve else super().profiles

    def defective_steps(self, intervals: Array) -> Array:
        passes = self.test.count_passes(intervals)
        if self.test.undetectable:
            passes = np.maximum(passes, self._passes(self.test.false_positive))
        return np.asarray(np.minimum(np.ceil(self.delay.reach / intervals) + 1, passes))

    def settling_steps(self, intervals: Array) -> Array:
        return self.test.count_passes(intervals)

    def longest_defective(self, intervals: Array) -> Array:
        test = self.test
        if_seen = np.minimum(self.delay.mean, test.bound_time_to_find(intervals))
        by_chance = intervals * self.expected_passes(test.false_positive)
        if_unseen = np.minimum(self.delay.mean, by_chance)
        return np.asarray((1 - test.undetectable) * if_seen + test.undetectable * if_unseen)

    def lags(self, intervals: Array, count: float) -> Terms:
        """Return the lags, unweighted: the chance of reaching each one is in its fates."""
        return each_term(min(count, self.defective_steps(intervals).max()))

    def _endless_lags(self, interval: float) -> Terms:
        test, intervals = self.test, np.array([interval])
        [count] = self.defective_steps(intervals)

        def edges() -> Array:
            ages = [self.delay.edges, test.age_at_decay(_PANEL_DECAYS * interval)]
            if test.curve:
                ages.append(test.curve.edges)
            cuts = [np.concatenate(ages) / interval, test.count_passes(intervals)]
            if test.undetectable:
                unseen = min(count, self._passes(test.false_positive))
                cuts.append(decay_cuts(unseen, 1 - test.false_positive))
            return np.concatenate(cuts)

        return few_terms(count, edges)

    def _fates(self, intervals: Array, lags: Terms, birth: Births) -> Fates:
        return _DetectedFates(self.delay, intervals, lags, birth, self.test)

    def _found(self, integrals: Array) -> Array:
        return np.asarray(integrals[FOUND])


class _DetectedFates(Fates):
    """The fates, weighted by the chance of reaching each lag, and then the chance of `FOUND`."""

    kinds = Fates.kinds + 1

    def __init__(
        self, delay: Profile, intervals: Array, lags: Terms, birth: Births, test: Detection
    ) -> None:
        self._test = test
        self._early = lags.below(test.count_passes(intervals).max())
        """The lags that a detectable defect may reach."""
        super().__init__(delay, intervals, lags, birth)

    def _find_smooth_lags(self) -> Mask:
        smooth = super()._find_smooth_lags()
        if self._test.curve:  # each product has the first inspection in it, where a curve is rough
            smooth[: self._early.step.size] = False
        return smooth

    def _evaluate(self, chosen: Mask, left: Array, right: Array) -> Array:
        unweighted = super()._evaluate(chosen, left, right)
        batch, lags, kinds, nodes = unweighted.shape
        chances = self._find_chances(chosen, right)
        fate = np.empty((batch, lags, self.kinds, nodes))
        np.multiply(unweighted, chances.reaches[:, :, None], out=fate[:, :, :kinds])
        fate[:, :, FOUND] = unweighted[:, :, DEFECTIVE] * chances.is_found
        return fate

    def _find_chances(self, chosen: Mask, right: Array) -> Chances:
        """Return the chances at the ``chosen`` lags, by [batch, lag, node]."""
        test, early = self._test, self._early
        steps = self._lags.step[chosen]
        if not test.curve:
            ages = np.zeros((1, steps.size, 1))
            reaches = test.missed_defect ** steps[None, :, None]
            passes = reaches * test.missed_defect
        elif chosen[0]:
            ages = (early.step[:, None] + right) * self._intervals[:, None, None]
            decay = test.decay(ages)
            reaches = np.exp(-sums_before(early, decay))
            passes = reaches * np.exp(-decay)
        else:  # the early lags are all rough, so none of them is among these
            ages = reaches = passes = np.zeros((1, 0, 1))
        return test.mix(steps, Chances(reaches, reaches * test.positive(ages), passes))
