"""Taking a policy from one system to another, and finding one where a target may be missed."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from analysis.core import checks
from analysis.core.errors import TargetError
from analysis.models.base import Model
from analysis.models.catalogue import MODELS
from analysis.models.results import Result

PolicyLike: TypeAlias = Result | Mapping[str, Any] | float
"""A result, the arguments of ``evaluate``, or just an interval."""


def evaluate_in(system: Model, result: Result, interval: float | None = None) -> Result | None:
    """A result's policy in ``system``, perhaps stretched to another interval; None if unusable."""
    policy = result.policy if interval is None else result.policy_at(interval)
    try:
        return system.evaluate(**policy)
    except ValueError:
        return None


def check_system(system: object, *results: object) -> None:
    if not isinstance(system, Model):
        raise checks.refusal("system", system, f"one of {', '.join(MODELS)}")
    for best in results:
        if not isinstance(best, system.result_type):
            allowed = f"a {system.result_type.__name__}, as the system's optimize gives"
            raise checks.refusal("best", best, allowed)


def best_or_nearest(system: Model, **options: Any) -> Result:
    """The optimum; or, if its target is out of reach, the policy that comes nearest."""
    try:
        return system.optimize(**options)
    except TargetError as error:
        nearest: Result = error.best
        return nearest


def allowed_list(name: str, intervals: Iterable[float] | float) -> tuple[float, ...]:
    """The intervals that a calendar allows, checked."""
    listed = checks.numbers(
        name, list(intervals) if isinstance(intervals, Iterable) else [intervals]
    )
    if listed.ndim != 1 or not listed.size:
        raise checks.refusal(name, intervals, "a list of at least one interval")
    return tuple(checks.positive_or_infinite(name, interval) for interval in listed)
