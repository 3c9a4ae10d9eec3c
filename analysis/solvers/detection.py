"""The chance that a test finds a defect, which may depend on the defect's age and kind."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile


class Chances(NamedTuple):
    """The chances of a defect at each of its inspections, if it does not fail first."""

    reaches: Array
    """The chance of passing all the inspections before this one."""
    is_found: Array
    """The chance of passing all those, and giving a positive at this one."""
    passes: Array
    """The chance of passing this one too."""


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
        passes = self.negative(ages).cumprod(axis=-2)
        reaches = np.ones(ages.shape)
        reaches[..., 1:, :] = passes[..., :-1, :]
        unseen = self.undetectable * (1 - self.false_positive) ** np.arange(ages.shape[-2])[:, None]
        detectable = 1 - self.undetectable
        return Chances(
            detectable * reaches + unseen,
            detectable * reaches * self.positive(ages) + unseen * self.false_positive,
            detectable * passes + unseen * (1 - self.false_positive),
        )
