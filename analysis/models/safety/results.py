"""The results of a voted group, and of a safety function."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from analysis.core.records import FrozenMap
from analysis.models.results import Policy, Result, Simulated

POLICY = ("interval", "partial_tests", "staggered", "overhaul")
BAND_TOPS = {4: 1e-4, 3: 1e-3, 2: 1e-2, 1: 0.1}
"""A PFD is in the highest SIL band whose top it is below."""


def measures_of(pfd: float) -> dict[str, Any]:
    """Return the fields of a result that follow from its PFD."""
    return {
        "pfd": pfd,
        "risk_reduction": 1 / pfd if pfd else math.inf,
        "sil": next((sil for sil, top in BAND_TOPS.items() if pfd < top), 0),
    }


@dataclass(frozen=True, kw_only=True)
class VotedResult(Result):
    """A policy for a `VotedGroup`, and what it gives."""

    policy_fields: ClassVar[tuple[str, ...]] = POLICY

    interval: float
    """The time between a channel's proof tests."""
    partial_tests: int
    """The number of partial tests between two proof tests."""
    staggered: bool
    """Whether the channels take turns to be tested."""
    overhaul: float
    """The mission time, after which every channel is renewed."""
    pfd: float
    """The mean probability of failure on demand."""
    risk_reduction: float
    """The risk reduction factor: one over the PFD."""
    sil: int
    """The SIL band of the PFD, from 0 to 4. The band is only one part of a claim to the level."""
    cost_rate: float
    """The cost per unit time of the tests, the overhauls and the downtime."""


@dataclass(frozen=True, kw_only=True)
class VotedEstimate(Simulated, VotedResult):
    """A `VotedResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class FunctionResult(Result):
    """A policy for a `SafetyFunction`. Each part of it is one value, or a mapping by group."""

    policy_fields: ClassVar[tuple[str, ...]] = POLICY

    interval: float | FrozenMap[float]
    """The time between a channel's proof tests."""
    partial_tests: int | FrozenMap[int]
    """The number of partial tests between two proof tests."""
    staggered: bool | FrozenMap[bool]
    """Whether a group's channels take turns to be tested."""
    overhaul: float | FrozenMap[float]
    """The mission time, after which every channel of a group is renewed."""
    pfd: float
    """The mean probability of failure on demand, over the longest overhaul."""
    risk_reduction: float
    """The risk reduction factor: one over the PFD."""
    sil: int
    """The SIL band of the PFD, from 0 to 4. The band is only one part of a claim to the level."""
    cost_rate: float
    """The sum of the groups' costs per unit time."""
    groups: Mapping[str, VotedResult]
    """Each group's own result, over its own overhaul."""

    @property
    def policy(self) -> Policy:
        parts = super().policy.items()
        return {name: dict(each) if isinstance(each, FrozenMap) else each for name, each in parts}

    @property
    def measures(self) -> dict[str, float]:
        return {name: value for name, value in super().measures.items() if name != "groups"}

    @property
    def first_inspection(self) -> float:
        return min(group.interval for group in self.groups.values())


@dataclass(frozen=True, kw_only=True)
class FunctionEstimate(Simulated, FunctionResult):
    """A `FunctionResult` estimated by simulation."""

    groups: Mapping[str, VotedEstimate]
