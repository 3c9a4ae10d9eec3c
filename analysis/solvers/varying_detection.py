"""The forward pass for a test whose chance of finding a defect depends on its age or its kind.

With constant misses, the fates at lag k weigh missed_defect ** k. Here they weigh the product of
the chances of passing, at the defect's ages at those k inspections. That still depends only on the
lag and the node, so the sum stays a convolution. Undetectable defects add their own weight.
"""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np

from analysis.core.types import Array, Mask
from analysis.lifetimes.profile import Profile
from analysis.numerics.interpolation import PRECISE
from analysis.numerics.quadrature import Rule
from analysis.numerics.summation import Terms, decay_cuts, each_term, few_terms, sums_before
from analysis.solvers.detection import Chances, Detection, to_decay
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
    def defect_clocks(self) -> tuple[Profile, ...]:
        return (self.delay, self.test.curve) if self.test.curve else (self.delay,)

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


def weigh_fates(unweighted: Array, chances: Chances) -> Array:
    """Return the fates of a defect under inspection, and `FOUND`, by […, lag, fate, node].

    The ``unweighted`` fates are those of a defect that is never inspected.
    """
    *leading, kinds, nodes = unweighted.shape
    fate = np.empty((*leading, kinds + 1, nodes))
    np.multiply(unweighted, chances.reaches[..., None, :], out=fate[..., :kinds, :])
    np.multiply(unweighted[..., DEFECTIVE, :], chances.is_found, out=fate[..., FOUND, :])
    return fate


class _DetectedFates(Fates):
    """The fates at each lag of equal intervals, as `weigh_fates` gives them."""

    kinds = Fates.kinds + 1

    def __init__(
        self, delay: Profile, intervals: Array, lags: Terms, birth: Births, test: Detection
    ) -> None:
        self._test = test
        self._early = lags.below(test.count_passes(intervals).max())
        """The lags that a detectable defect may reach."""
        self._is_polynomial = np.zeros(lags.step.size, dtype=bool)
        """The lags whose fates are smooth before they are weighted."""
        super().__init__(delay, intervals, lags, birth)

    def at_nodes(self, rule: Rule) -> Array:
        # Only the weights need every node. A smooth fate is far quicker to interpolate.
        is_polynomial = self._is_polynomial[self.rough]
        shape = (self._intervals.size, is_polynomial.size, Fates.kinds, rule.left.size)
        unweighted = np.empty(shape)
        if is_polynomial.any():
            unweighted[:, is_polynomial] = self._unweighted_at_points @ rule.polynomials
        if not is_polynomial.all():
            chosen = ~self._is_polynomial
            unweighted[:, ~is_polynomial] = self._evaluate(chosen, rule.left, rule.right)
        return weigh_fates(unweighted, self._find_chances(self.rough, rule.right))

    @cached_property
    def at_points(self) -> Array:
        return weigh_fates(super().at_points, self._find_chances(~self.rough, PRECISE.points[::-1]))

    @cached_property
    def _unweighted_at_points(self) -> Array:
        chosen = self.rough & self._is_polynomial
        return self._evaluate(chosen, PRECISE.points, PRECISE.points[::-1])

    def _find_smooth_lags(self) -> Mask:
        self._is_polynomial = super()._find_smooth_lags()
        smooth = self._is_polynomial.copy()
        if self._test.curve:  # each product has the first inspection in it, where a curve is rough
            smooth[: self._early.step.size] = False
        return smooth

    def _find_chances(self, chosen: Mask, right: Array) -> Chances:
        """Return the chances at the ``chosen`` lags, by [batch, lag, node]."""
        test, early = self._test, self._early
        steps = self._lags.step[chosen]
        if not test.curve:
            return test.mix(
                steps, test.missed_defect ** steps[None, :, None], 1 - test.missed_defect
            )
        if not chosen[0]:  # the early lags are all rough, so none of them is among these
            return test.mix(steps, np.zeros((1, 0, 1)), 0.0)
        positive = test.positive((early.step[:, None] + right) * self._intervals[:, None, None])
        return test.mix(steps, np.exp(-sums_before(early, to_decay(positive))), positive)
