"""BRIDGE: use analysis.planning.case."""

from collections.abc import Mapping
from typing import Any

from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.case import Advice, Case, advise

Decision = Advice  # BRIDGE


def decide(  # BRIDGE
    system: Model,
    options: Mapping[str, Any],
    allowed_intervals: tuple[float, ...] | None = None,
    today: Result | None = None,
) -> Advice:
    held = {name: each for name, each in options.items() if not name.startswith(("min_", "max_"))}
    case = Case(
        system=system,
        target=system.target_among(options),
        held=held,
        allowed_intervals=allowed_intervals,
        today=today.policy if today else None,
    )
    return advise(case)
