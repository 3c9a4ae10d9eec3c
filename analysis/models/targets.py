"""A limit that every advised policy must keep to."""

import math
from dataclasses import dataclass, replace

from analysis.core.errors import TargetError
from analysis.core.notices import Name, Notice
from analysis.models.results import Amount, Result


@dataclass(frozen=True)
class Target:
    """A bound on one measure of a result, such as ``min_availability=0.99``."""

    name: str
    """``max_`` and the name of a measure, or ``min_`` and that of one which is at most 1."""
    value: float

    @property
    def measure(self) -> str:
        """The field of a result that the target limits."""
        return self.name.partition("_")[2]

    @property
    def is_minimum(self) -> bool:
        return self.name.startswith("min_")

    @property
    def allowance(self) -> float:
        """The unavailability, failure rate or PFD that the target allows."""
        return 1 - self.value if self.is_minimum else self.value

    def excess(self, reached: Amount) -> Amount:
        """Return how far a measure misses the target, as a share of the allowance.

        The excess is 0 or less if the target is met.
        """
        beyond = self.value - reached if self.is_minimum else reached - self.value
        return beyond / self.allowance if self.allowance else beyond

    def shortfall(self, result: Result | None) -> float:
        """Return the `excess` of a result. None, a policy that cannot be used, misses by far."""
        if result is None:
            return math.inf
        if self.allowance == 0 and result.first_inspection > 0:
            # Only continuous watching allows nothing. Anything else that seems to is rounded.
            return max(self.excess(float(getattr(result, self.measure))), math.ulp(0))
        return self.excess(float(getattr(result, self.measure)))

    def is_met_by(self, result: Result | None) -> bool:
        return self.shortfall(result) <= 0

    def allowing(self, factor: float) -> "Target":
        """Return the target that allows ``factor`` times as much."""
        allowance = factor * self.allowance
        return replace(self, value=max(1 - allowance, 0.0) if self.is_minimum else allowance)

    def out_of_reach(
        self, nearest: Result, among: str = "policy", obstacle: str = "", group: str | None = None
    ) -> TargetError:
        """Return the error for a target that no policy meets. Its notice is an `OutOfReach`."""
        reached = nearest.measures[self.measure]
        if self.is_minimum:
            most = f"{reached:.8g}"
            if most == "1":
                most = "just short of 1, with ever more maintenance"
            claim = (f"no {among} reaches ", Name(self.name), f"={self.value:.12g}")
            reason = f"the most that can be reached is {most}"
        else:
            claim = (f"no {among} keeps to ", Name(self.name), f"={self.value:g}")
            reason = f"the least that can be reached is {reached:.6g}"
        notice = OutOfReach(
            "target-out-of-reach",
            (*claim, f": {reason}. {obstacle}" if obstacle else f": {reason}"),
            field=self.name,
            target=self,
            among=among,
            reached=reached,
            obstacle=obstacle,
            group=group,
        )
        return TargetError(notice, nearest)


@dataclass(frozen=True, kw_only=True)
class OutOfReach(Notice):
    """The notice of a `TargetError`, with the data from which a report may word its own."""

    target: Target
    among: str
    """What was searched, such as "policy", "listed policy" or "shared interval"."""
    reached: float
    """The limited measure, under the policy that comes nearest."""
    obstacle: str
    """What keeps that policy from the target, in whole sentences but for the last full stop."""
    group: str | None
    """In a safety function, the group with the greatest PFD under that policy."""
