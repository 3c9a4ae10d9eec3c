"""The chance that a test finds a defect, which may depend on the defect's age and kind."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile

_LAST_DECAY = 42.0
"""A chance that has fallen by so many factors of e is lost beside 1, and so is its tail."""
_NEARLY_SURE = math.nextafter(1, 0)
"""A sure positive counts as this, so that its decay is finite."""
_SUBDIVISIONS = np.arange(8) / 8
"""The ages at which the decay is tabulated, within each smooth stretch of a curve."""


class Chances(NamedTuple):
    """The chances of a defect at each of its inspections, if it does not fail first."""

    reaches: Array
    """The chance of passing all the inspections before this one."""
    is_found: Array
    """The chance of passing all those, and giving a positive at this one."""

    @property
    def passes(self) -> Array:
        """The chance of passing this one too."""
        return np.maximum(self.reaches - self.is_found, 0)


def to_decay(positive: Array) -> Array:
    """Return the decay of some inspections: minus the logarithm of the chance of passing each."""
    return np.asarray(-np.log1p(-np.minimum(positive, _NEARLY_SURE)))


def _subdivide(edges: Array) -> Array:
    return np.append(edges[:-1, None] + np.outer(np.diff(edges), _SUBDIVISIONS), edges[-1])


@dataclass(frozen=True)
class Detection:
    """How a test responds to a defective component.

    A defect that the test sees gives a positive with chance 1 - ``missed_defect``. One that it does
    not see looks like a good component, and gives a positive with chance ``false_positive``.
    """

    false_positive: float
    missed_defect: float
    curve: Profile | None = None
    """Its cdf is the chance of seeing a defect of each age. With None, any age can be seen."""
    undetectable: float = 0.0
    """The share of defects that are never seen."""

    @property
    def constant_miss(self) -> float | None:
        """The chance that a defect passes an inspection, if that is the same for every defect."""
        if self.undetectable == 1:
            return 1 - self.false_positive
        return None if self.curve or self.undetectable else self.missed_defect

    def positive(self, ages: Array) -> Array:
        """Return the chance that a detectable defect of each age gives a positive."""
        if self.curve is None:
            return np.full(ages.shape, 1 - self.missed_defect)
        seen = self.curve.lifetime.cdf(ages)
        return np.asarray(seen * (1 - self.missed_defect) + (1 - seen) * self.false_positive)

    def negative(self, ages: Array) -> Array:
        """Return the chance that a detectable defect of each age passes an inspection."""
        if self.curve is None:
            return np.full(ages.shape, self.missed_defect)
        unseen = self.curve.lifetime.sf(ages)
        return np.asarray((1 - unseen) * self.missed_defect + unseen * (1 - self.false_positive))

    def chances(self, ages: Array) -> Chances:
        """Return the `Chances` of a defect of either kind, in the shape of ``ages``.

        ``ages`` is by […, inspection, defect], and has the age of each defect at its first
        inspection, its second, and so on.
        """
        reaches = np.ones(ages.shape)
        reaches[..., 1:, :] = self.negative(ages[..., :-1, :]).cumprod(axis=-2)
        return self.mix(np.arange(ages.shape[-2], dtype=float), reaches, self.positive(ages))

    def mix(self, steps: Array, reaches: Array, positive: Array | float) -> Chances:
        """Return the `Chances` of a defect of either kind, after each number of ``steps``.

        A detectable defect ``reaches`` each step with these chances, by […, step, defect], and
        there gives a ``positive`` with these. They may leave out last steps that it never reaches.
        """
        *leading, count, defects = reaches.shape
        shape = (*leading, steps.size, defects)
        unseen = self.undetectable * (1 - self.false_positive) ** steps[:, None]
        mixed = Chances(np.full(shape, unseen), np.full(shape, unseen * self.false_positive))
        detectable = (1 - self.undetectable) * reaches
        mixed.reaches[..., :count, :] += detectable
        mixed.is_found[..., :count, :] += detectable * positive
        return mixed

    def age_at_decay(self, integrals: Array) -> Array:
        """Return an age by which the integral of the decay has surely reached each value."""
        ages, decays, integral = self._decay_table
        beyond = np.maximum(integrals - integral[-1], 0)
        later = beyond / decays[-1] if decays[-1] else np.where(beyond > 0, math.inf, 0)
        return np.asarray(np.interp(integrals, integral, ages) + later)

    def count_passes(self, intervals: Array) -> Array:
        """Return the number of inspections within which a detectable defect is surely found."""
        # The decay only rises or only falls, so its integral bounds its sum to within one term.
        _, decays, _ = self._decay_table
        needed = _LAST_DECAY + max(decays[0] - decays[-1], 0)
        return np.asarray(np.ceil(self.age_at_decay(needed * intervals) / intervals) + 1)

    def bound_time_to_find(self, intervals: Array) -> Array:
        """Return an upper bound on the mean time until a detectable defect gives a positive."""
        ages = self.curve.edges if self.curve else np.zeros(1)
        least_from_then = np.minimum(self.positive(ages), 1 - self.missed_defect)
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray((ages + intervals[:, None] / least_from_then).min(axis=1))

    def bound_chance_of_failing(self, delay: Profile, intervals: Array) -> Array:
        """Return a lower bound on the chance that a detectable defect fails before it is found."""
        ages = np.union1d(self._decay_table[0], _subdivide(delay.edges))
        decays = to_decay(self.positive(ages))
        # The decay only rises or only falls, so its integral bounds its sum to within one term.
        integrals = (np.maximum(decays[:-1], decays[1:]) * np.diff(ages)).cumsum()
        sums = integrals / intervals[:, None] + np.maximum(decays[1:], decays[0])
        return np.asarray(np.exp(-sums) @ np.diff(delay.lifetime.cdf(ages)))

    def ages_when_watched(self) -> list[tuple[float, float]]:
        """Return each share of the defects, and the age at which continuous watching finds it."""
        if_unseen = 0.0 if self.false_positive else math.inf
        if_seen = self.curve.start if self.curve else 0.0
        if self.missed_defect == 1:
            if_seen = if_unseen if self.curve else math.inf
        elif self.curve:
            if_seen = min(if_seen, if_unseen)
        return [(1 - self.undetectable, if_seen), (self.undetectable, if_unseen)]

    @cached_property
    def _decay_table(self) -> tuple[Array, Array, Array]:
        """Some ages, the decay at each, and a lower bound on its integral up to each."""
        ages = _subdivide(self.curve.edges) if self.curve else np.zeros(1)
        decays = to_decay(self.positive(ages))
        areas = np.minimum(decays[:-1], decays[1:]) * np.diff(ages)
        return ages, decays, np.append(0.0, areas.cumsum())
