"""A paper's table of cases, as changes around a base case that the reader may have moved."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from analysis.core.errors import NumericalLimitError
from analysis.lifetimes import Lifetime, Mixture, Weibull
from analysis.lifetimes.mixture import stretched

System = TypeVar("System")
Change = Callable[[Any], dict[str, Any] | None]
"""From a system, the parameters to replace; None if the change means nothing for it."""


def vary(system: System, *changes: Change) -> System | None:
    varied: Any = system
    for change in changes:
        values = change(varied)
        if values is None:
            return None
        varied = replace(varied, **values)
    return varied  # type: ignore[no-any-return]


def cases(base: System, table: Mapping[str, tuple[Change, ...]]) -> dict[str, System]:
    """The rows of ``table`` that mean something for ``base``."""
    rows = {name: vary(base, *changes) for name, changes in table.items()}
    return {name: system for name, system in rows.items() if system is not None}


def optima(systems: Mapping[str, Any], **held: Any) -> dict[str, Any]:
    """The best policy of each case, less any case that is past the limits of the search."""
    found = {}
    for name, system in systems.items():
        with suppress(NumericalLimitError):
            found[name] = system.optimize(**held)
    return found


def maintains(result: Any) -> bool:
    """Whether a policy has an interval at all, as against doing nothing or watching always."""
    return bool(0 < result.interval < math.inf)


def policy_of(result: Any) -> dict[str, float]:
    """A result's (M, T) policy, as keyword arguments."""
    return {"interval": result.interval, "replace_after": result.replace_after}


def setting(**values: object) -> Change:
    return lambda system: values


def times(name: str, factor: float) -> Change:
    """Multiply a cost, or stretch a lifetime."""

    def change(system: Any) -> dict[str, Any] | None:
        value = getattr(system, name)
        if not isinstance(value, Lifetime):
            return {name: value * factor}
        return {name: stretched(value, factor)}

    return change


def weak_and_strong(lifetime: Lifetime) -> tuple[float, Lifetime, Lifetime] | None:
    """The weak share, the weak part and the strong part, of a mixture of two."""
    if not isinstance(lifetime, Mixture) or len(lifetime.components) != 2:
        return None
    (weak, share), (strong, _) = sorted(
        zip(lifetime.components, lifetime.weights, strict=True), key=lambda pair: pair[0].mean()
    )
    return share, weak, strong


def departures(base: Any, system: Any) -> str:
    """How a case of a delay-time model differs from its base case, in the papers' symbols."""

    def described(s: Any) -> dict[str, float]:
        values = {"δ": getattr(s.defect, "shape", 0)}
        if parts := weak_and_strong(s.defect):
            values = {"p": parts[0], "weak shape": getattr(parts[1], "shape", 0)}
        values["α"] = s.false_positive
        if hasattr(s, "missed_failure"):
            values |= {
                "β₁": s.missed_defect,
                "β₂": s.missed_failure,
                "downtime cost": s.downtime_cost,
            }
        else:
            values |= {"β": s.missed_defect, "failure cost": s.failure_cost}
        return values | {"inspection cost": s.inspection_cost, "mean delay": s.delay.mean()}

    before = described(base)
    return ", ".join(f"{k} = {v:.6g}" for k, v in described(system).items() if v != before[k])


def weak_share(share: float) -> Change:
    def change(system: Any) -> dict[str, Any] | None:
        parts = weak_and_strong(system.defect)
        return {"defect": Mixture(parts[1:], [share, 1 - share])} if parts else None

    return change


def weak_shape(shape: float) -> Change:
    def change(system: Any) -> dict[str, Any] | None:
        parts = weak_and_strong(system.defect)
        if not parts:
            return None
        share, weak, strong = parts
        if not isinstance(weak, Weibull):
            return None
        return {"defect": Mixture([replace(weak, shape=shape), strong], [share, 1 - share])}

    return change
