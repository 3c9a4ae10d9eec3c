"""A limit that every advised policy must keep to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from inspect import signature
from typing import Any

from analysis.core import checks
from analysis.models.catalogue import TARGETS


@dataclass(frozen=True)
class Target:
    name: str
    """``min_availability`` or ``max_failure_rate``."""
    value: float

    @property
    def measure(self) -> str:
        """The field of a result that it limits."""
        return self.name.partition("_")[2]

    @property
    def is_minimum(self) -> bool:
        return self.name.startswith("min_")

    @property
    def allowance(self) -> float:
        """How much downtime, or how many failures, it allows."""
        return 1 - self.value if self.is_minimum else self.value

    def excess(self, reached: float) -> float:
        """How far a measure is past the target, as a share of the allowance; 0 or less if met."""
        beyond = self.value - reached if self.is_minimum else reached - self.value
        return beyond / self.allowance if self.allowance else beyond

    def shortfall(self, result: Any) -> float:
        """The `excess` of a result. A policy that cannot be used, which is None, misses by far."""
        return math.inf if result is None else self.excess(getattr(result, self.measure))

    def is_met_by(self, result: Any) -> bool:
        return self.shortfall(result) <= 0

    def allowing(self, factor: float) -> "Target":
        """The target that allows ``factor`` times as much."""
        allowance = factor * self.allowance
        return replace(self, value=max(1 - allowance, 0.0) if self.is_minimum else allowance)


def target_among(system: Any, options: Mapping[str, Any]) -> Target | None:
    """The target among some options of ``optimize``, checked. A model takes one kind at most."""
    found = None
    for name in TARGETS:
        if options.get(name) is None:
            continue
        if name not in signature(system.optimize).parameters:
            raise ValueError(f"a {type(system).__name__} takes no {name}")
        check = checks.probability if name == "min_availability" else checks.positive
        found = Target(name, check(name, options[name]))
    return found
