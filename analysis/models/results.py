"""The interface of every model's result, and the fields that several results share."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias, TypeVar

from analysis.core import checks
from analysis.core.records import FrozenMap, Record
from analysis.core.types import Array

Policy: TypeAlias = dict[str, Any]
"""Keyword arguments for ``evaluate``. Each model says which it takes, and checks them."""
Amount = TypeVar("Amount", float, Array)


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """A policy and its measures."""

    policy_fields: ClassVar[tuple[str, ...]] = ("interval",)
    """The fields that make the policy. The first is an interval, or a list of times."""

    @property
    def policy(self) -> Policy:
        """The keyword arguments with which ``evaluate`` gives this result again."""
        return {name: getattr(self, name) for name in self.policy_fields}

    @property
    def settings(self) -> Policy:
        """The parts of the policy other than the times of its inspections."""
        return {name: getattr(self, name) for name in self.policy_fields[1:]}

    @property
    def measures(self) -> dict[str, float]:
        """The costs, risks and counts under the policy, by name."""
        return {
            name: value
            for name, value in vars(self).items()
            if name not in self.policy_fields and name not in _NOT_MEASURES
        }

    @property
    def first_inspection(self) -> float:
        """The interval, or the first of unequal ones. Infinite is never; 0, all the time."""
        when = self.policy[self.policy_fields[0]]
        return float(when[0] if isinstance(when, tuple) else when)

    @property
    def has_interval(self) -> bool:
        """Whether the policy inspects at intervals, as against never or continuously."""
        return 0 < self.first_inspection < math.inf

    def policy_at(self, first_inspection: float) -> Policy:
        """Stretch all the policy's intervals by one factor.

        Parameters
        ----------
        first_inspection
            The time that the first interval is to have.

        Returns
        -------
        dict
            The stretched policy, as keyword arguments for ``evaluate``.
        """
        name = self.policy_fields[0]
        when = self.policy[name]
        if isinstance(when, tuple) and self.has_interval:
            stretch = first_inspection / when[0]
            return self.policy | {name: (first_inspection, *(stretch * t for t in when[1:]))}
        return self.settings | {"interval": first_inspection}


@dataclass(frozen=True, kw_only=True)
class Periodic(Result):
    """A policy of equal intervals, with a planned replacement."""

    policy_fields: ClassVar[tuple[str, ...]] = ("interval", "replace_after")

    interval: float
    """The time between inspections, T. Infinite means no maintenance; 0, watch continuously."""
    replace_after: float
    """The number of intervals after which the component is replaced anyway, M."""


@dataclass(frozen=True, kw_only=True)
class Ages(Result):
    """A policy of inspections at any ages."""

    policy_fields: ClassVar[tuple[str, ...]] = ("ages",)

    ages: tuple[float, ...]
    """The ages of the inspections. At the last one the component is replaced anyway.

    ``(math.inf,)`` is no maintenance.
    """


@dataclass(frozen=True, kw_only=True)
class Phases(Record):
    """Two phases of inspections, each at its own interval."""

    first_count: int
    """The number of intervals in the first phase, M₁."""
    first_interval: float
    """The time between inspections in the first phase, T₁."""
    second_count: int
    """The number of intervals in the second phase, M₂. It is 0 if a second phase does not pay."""
    second_interval: float
    """The time between inspections in the second phase, T₂."""


@dataclass(frozen=True, kw_only=True)
class Simulated(Record):
    """What a simulation adds to a result."""

    cycles: int
    """The number of cycles that were simulated."""
    stderr: FrozenMap[float]
    """The standard error of each estimate, by name."""


_NOT_MEASURES = {*Phases.__dataclass_fields__, *Simulated.__dataclass_fields__}


@dataclass(frozen=True, kw_only=True)
class Rates(Record):
    """What a policy brings per unit time, in the long run. What the model does not count is NaN."""

    inspections: float = math.nan
    """The inspections that are charged. Infinite for continuous watching."""
    replacements: float = math.nan
    """The new parts, for any reason, failures included."""
    failures: float = math.nan
    """The failures, hidden or not."""
    downtime: float = math.nan
    """The share of the time in which the asset would not work if called on."""
    cost: float = math.nan
    """The cost, which is the result's ``cost_rate``."""

    def hours(self, inspection: float, replacement: float, failure: float | None = None) -> float:
        """Compute the crew's hours per unit time.

        Parameters
        ----------
        inspection, replacement
            The hours that one inspection takes, and one replacement.
        failure
            The hours of the whole job after a failure. By default it is a replacement's.

        Returns
        -------
        float
            The hours. They are NaN if they depend on a count that the model does not keep.
        """
        counts = (self.inspections, self.replacements, self.failures)
        return add_up_hours(counts, inspection, replacement, failure)


def add_up_hours(
    counts: tuple[Amount, Amount, Amount],
    inspection: float,
    replacement: float,
    failure: float | None,
) -> Amount | float:
    """Return the hours for some counts of inspections, replacements and failures.

    A failure is one of the replacements, so it adds only its hours beyond a replacement's. Work
    that takes no time adds nothing, even if its count is infinite or NaN.
    """
    inspection = checks.non_negative("inspection", inspection)
    replacement = checks.non_negative("replacement", replacement)
    extra = 0.0 if failure is None else checks.non_negative("failure", failure) - replacement
    pairs = zip((inspection, replacement, extra), counts, strict=True)
    return sum((hours * count for hours, count in pairs if hours), 0.0)
