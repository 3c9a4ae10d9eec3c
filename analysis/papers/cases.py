"""A paper's table of cases, as changes around a base case that the reader may have moved."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from analysis.lifetimes import Lifetime, Mixture, Weibull
from analysis.models.base import Model

System = TypeVar("System", bound=Model)
Change = Callable[[Model], dict[str, object] | None]
"""From a system, the parameters to replace; None if the change means nothing for it."""
_SYMBOLS = {
    "false_positive": "α",
    "missed_defect": "β",
    "missed_failure": "β₂",
    "downtime_cost": "downtime cost",
    "failure_cost": "failure cost",
    "inspection_cost": "inspection cost",
}


def vary(system: System, *changes: Change) -> System | None:
    for change in changes:
        values = change(system)
        if values is None:
            return None
        system = replace(system, **values)
    return system


def cases(base: System, table: Mapping[str, tuple[Change, ...]]) -> dict[str, System]:
    """The rows of ``table`` that mean something for ``base``."""
    rows = {name: vary(base, *changes) for name, changes in table.items()}
    return {name: system for name, system in rows.items() if system is not None}


def setting(**values: object) -> Change:
    return lambda system: values


def times(name: str, factor: float) -> Change:
    """Multiply a cost, or stretch a lifetime."""

    def change(system: Model) -> dict[str, object] | None:
        value = getattr(system, name)
        if not isinstance(value, Lifetime):
            return {name: value * factor}
        return {name: value.stretched(factor)}

    return change


def weak_and_strong(lifetime: Lifetime) -> tuple[float, Lifetime, Lifetime] | None:
    """The weak share, the weak part and the strong part, of a mixture of two."""
    if not isinstance(lifetime, Mixture) or len(lifetime.components) != 2:
        return None
    (weak, share), (strong, _) = sorted(
        zip(lifetime.components, lifetime.weights, strict=True), key=lambda pair: pair[0].mean()
    )
    return share, weak, strong


def departures(base: Model, system: Model) -> str:
    """How a case of a delay-time model differs from its base case, in the papers' symbols."""
    before = _in_symbols(base)
    changed = {name: value for name, value in _in_symbols(system).items() if value != before[name]}
    return ", ".join(f"{name} = {value:.6g}" for name, value in changed.items())


def _in_symbols(system: Model) -> dict[str, float]:
    given = vars(system)
    values = {"δ": getattr(system.life, "shape", 0.0)}
    if parts := weak_and_strong(system.life):
        share, weak, _ = parts
        values = {"p": share, "weak shape": getattr(weak, "shape", 0.0)}
    symbols = dict(_SYMBOLS)
    if "missed_failure" in given:
        symbols["missed_defect"] = "β₁"
    values |= {symbol: given[name] for name, symbol in symbols.items() if name in given}
    return values | {"mean delay": given["delay"].mean()}


def weak_share(share: float) -> Change:
    def change(system: Model) -> dict[str, object] | None:
        parts = weak_and_strong(system.life)
        return {"defect": Mixture(parts[1:], [share, 1 - share])} if parts else None

    return change


def weak_shape(shape: float) -> Change:
    def change(system: Model) -> dict[str, object] | None:
        parts = weak_and_strong(system.life)
        if not parts:
            return None
        share, weak, strong = parts
        if not isinstance(weak, Weibull):
            return None
        return {"defect": Mixture([replace(weak, shape=shape), strong], [share, 1 - share])}

    return change
