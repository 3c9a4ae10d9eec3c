"""What every model's result can do, and the parts that several share."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

from analysis.core.records import FrozenMap, Record

Policy: TypeAlias = dict[str, Any]
"""Keyword arguments for ``evaluate``. Each model says which it takes, and checks them."""


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """A policy, and what it gives."""

    policy_fields: ClassVar[tuple[str, ...]] = ("interval",)
    """The first of them says when the inspections are: an interval, or a list of times."""

    @property
    def policy(self) -> Policy:
        """The keyword arguments with which ``evaluate`` gives this result again."""
        return {name: getattr(self, name) for name in self.policy_fields}

    @property
    def settings(self) -> Policy:
        """The policy, but for when its inspections are."""
        return {name: getattr(self, name) for name in self.policy_fields[1:]}

    @property
    def measures(self) -> dict[str, float]:
        """What the policy gives, by name."""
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
        """False if the policy is to do nothing, or to watch continuously."""
        return 0 < self.first_inspection < math.inf

    def policy_at(self, first_inspection: float) -> Policy:
        """The policy, with all its intervals stretched so that the first is this long."""
        name = self.policy_fields[0]
        when = self.policy[name]
        if isinstance(when, tuple) and self.has_interval:
            stretch = first_inspection / when[0]
            return self.policy | {name: (first_inspection, *(stretch * t for t in when[1:]))}
        return self.settings | {"interval": first_inspection}


@dataclass(frozen=True, kw_only=True)
class Periodic(Result):
    policy_fields: ClassVar[tuple[str, ...]] = ("interval", "replace_after")

    interval: float
    """The time between inspections, T. Infinite means no maintenance; 0, watch continuously."""
    replace_after: float
    """The number of intervals after which the component is replaced anyway, M."""


@dataclass(frozen=True, kw_only=True)
class Ages(Result):
    policy_fields: ClassVar[tuple[str, ...]] = ("ages",)

    ages: tuple[float, ...]
    """The ages of the inspections. At the last one the component is replaced anyway.

    ``(math.inf,)`` is no maintenance.
    """


@dataclass(frozen=True, kw_only=True)
class Phases(Record):
    first_count: int
    first_interval: float
    second_count: int
    """0 if a second phase does not pay."""
    second_interval: float


@dataclass(frozen=True, kw_only=True)
class Simulated(Record):
    cycles: int
    stderr: FrozenMap[float]
    """The standard error of each estimate, by name."""


_NOT_MEASURES = {*Phases.__dataclass_fields__, *Simulated.__dataclass_fields__}
