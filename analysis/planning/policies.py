"""What planning needs to know of any model and its results."""

from contextlib import suppress
from typing import Any, get_type_hints

import numpy as np

from analysis.core import checks
from analysis.core.errors import TargetError
from analysis.models.catalogue import MODELS

_POLICY = ("interval", "replace_after", "positives", "consecutive", "postponement", "times")


def life_name(system: Any) -> str:
    """The parameter that life data is fitted to."""
    return "defect" if hasattr(system, "defect") else "lifetime"


def first_interval(result: Any) -> float:
    return float(result.times[0] if hasattr(result, "times") else result.interval)


def loss(result: Any) -> float:
    """What the model minimises: the cost per unit time or in all, or else the unavailability."""
    if hasattr(result, "cost_rate"):
        return float(result.cost_rate)
    return float(result.cycle_cost if hasattr(result, "cycle_cost") else 1 - result.availability)


def evaluate_in(system: Any, result: Any, interval: float | None = None) -> Any:
    """A result's policy in ``system``, perhaps stretched to another interval; None if unusable."""
    policy = {name: getattr(result, name) for name in _POLICY if hasattr(result, name)}
    if interval is not None and "times" in policy:
        policy["times"] = interval / first_interval(result) * np.asarray(policy["times"])
    elif interval is not None:
        policy["interval"] = interval
    with suppress(ValueError):
        return system.evaluate(**policy)
    return None


def check_system(system: Any, *results: Any) -> None:
    if not MODELS.keys() & {kind.__name__ for kind in type(system).__mro__}:
        raise checks.refusal("system", system, f"one of {', '.join(MODELS)}")
    kind = get_type_hints(system.evaluate)["return"]
    for result in results:
        if not isinstance(result, kind):
            raise checks.refusal(
                "best", result, f"a {kind.__name__}, as the system's optimize gives"
            )


def best_or_nearest(system: Any, **options: Any) -> tuple[Any, bool]:
    """The optimum and True; or, if its target is out of reach, the nearest policy and False."""
    try:
        return system.optimize(**options), True
    except TargetError as error:
        return error.best, False
