"""The parts that several models' results share."""

from dataclasses import dataclass

from analysis.core.records import FrozenMap, Record


@dataclass(frozen=True, kw_only=True)
class Periodic(Record):
    interval: float
    """The time between inspections, T. Infinite means no maintenance; 0, watch continuously."""
    replace_after: float
    """The number of intervals after which the component is replaced anyway, M."""


@dataclass(frozen=True, kw_only=True)
class Ages(Record):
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
