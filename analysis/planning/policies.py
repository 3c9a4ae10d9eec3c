"""Evaluating a policy in another system or at other intervals, and checking planning's inputs."""

from collections.abc import Iterable

import numpy as np

from analysis.core import checks
from analysis.models.base import Model
from analysis.models.catalogue import MODELS
from analysis.models.results import Result

_CURVE_FACTORS = np.geomspace(1 / 5, 5, 81).tolist()


def evaluate_in(system: Model, result: Result, interval: float | None = None) -> Result | None:
    """Evaluate a result's policy in ``system``, at another ``interval`` if one is given.

    Return None if the system cannot use that policy.
    """
    policy = result.policy if interval is None else result.policy_at(interval)
    try:
        return system.evaluate(**policy)
    except ValueError:
        return None


def evaluate_around(system: Model, best: Result) -> list[Result]:
    """Evaluate a policy at each usable interval from a fifth of its own to five times it.

    If ``best`` has no interval, the curve is centred on a quarter of the mean life.
    """
    centre = best.first_inspection if best.has_interval else system.life.mean() / 4
    results = (evaluate_in(system, best, factor * centre) for factor in _CURVE_FACTORS)
    return [result for result in results if result is not None]


def check_system(system: object, *results: object) -> None:
    """Refuse a system that is no model, and any result that its ``optimize`` could not give."""
    if not isinstance(system, Model):
        raise checks.refusal("system", system, f"one of {', '.join(MODELS)}")
    for best in results:
        if not isinstance(best, system.result_type):
            allowed = f"a {system.result_type.__name__}, as the system's optimize gives"
            raise checks.refusal("best", best, allowed)


def allowed_list(name: str, intervals: Iterable[float] | float) -> tuple[float, ...]:
    """Return one interval or several as a tuple, checked."""
    listed = checks.numbers(
        name, list(intervals) if isinstance(intervals, Iterable) else [intervals]
    )
    if listed.ndim != 1 or not listed.size:
        raise checks.refusal(name, intervals, "a list of at least one interval")
    return tuple(checks.positive_or_infinite(name, interval) for interval in listed)
