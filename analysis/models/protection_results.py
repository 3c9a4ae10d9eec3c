"""The results of a `ProtectionSystem`."""

from dataclasses import dataclass

from analysis.core.records import Record
from analysis.models.results import Ages, Periodic, Phases, Simulated


@dataclass(frozen=True, kw_only=True)
class ProtectionMeasures(Record):
    """The measures of a policy for a `ProtectionSystem`. A cycle ends at each replacement."""

    cost_rate: float
    """The long-run cost per unit time."""
    availability: float
    """The long-run share of the time in which the system would work if called on."""
    cycle_length: float
    """The expected time between replacements."""
    inspections: float
    """The expected number of inspections charged in a cycle."""
    confirmations: float
    """The expected number of confirming tests in a cycle."""
    downtime: float
    """The expected time spent failed in a cycle."""


@dataclass(frozen=True, kw_only=True)
class Response(Record):
    """The response to a positive inspection."""

    positives: int
    """How many positives condemn the component, L."""
    consecutive: bool
    """Whether the positives must come in a row."""
    postponement: float
    """The time from condemning the component to replacing it, τ."""


@dataclass(frozen=True, kw_only=True)
class ProtectionResult(ProtectionMeasures, Response, Periodic):
    """A policy for a `ProtectionSystem`, and what it gives."""

    policy_fields = (*Periodic.policy_fields, "positives", "consecutive", "postponement")


@dataclass(frozen=True, kw_only=True)
class ProtectionEstimate(Simulated, ProtectionResult):
    """A `ProtectionResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class ProtectionAges(ProtectionMeasures, Ages):
    """Inspection ages for a `ProtectionSystem`, and what they give."""


@dataclass(frozen=True, kw_only=True)
class ProtectionTwoPhase(ProtectionAges, Phases):
    """`ProtectionAges` that come at one interval and then at another."""


@dataclass(frozen=True, kw_only=True)
class ProtectionAgesEstimate(Simulated, ProtectionAges):
    """`ProtectionAges` estimated by simulation."""
