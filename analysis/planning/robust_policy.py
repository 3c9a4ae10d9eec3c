"""Policies chosen for all the refits of a lifetime: the best on average, and a confident one."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from analysis.models.base import Model
from analysis.models.results import Result
from analysis.models.targets import Target
from analysis.planning.case import Case
from analysis.planning.policies import evaluate_in
from analysis.planning.rounding import find_edge, round_keeping

_PENALTY = 100
"""In the search for the best on average, missing a target by 1% counts as twice the loss."""
_UNUSABLE = 1e100
"""The search needs a finite loss for a policy that some refit cannot be given."""
_KINDS_SEARCHED = 3
"""So many of the refits' kinds of policy, such as their values of M, are searched."""
_MARGIN = 0.2
"""Each kind is searched this far, in log time, past the intervals that the refits chose."""
_TOLERANCE = 2e-3
"""The best on average is found to this share of its interval."""
_SHORTER = (0.9, 0.8, 0.65, 0.5, 0.3, 0.15, 0.05, 0.01)
_LONGER = (1.05, 1.15, 1.3)
"""The multiples of the best interval to try for a confident one. Shorter is nearly always safer."""


class _Average(NamedTuple):
    shortfall: float
    """How far the target is missed: 0 or less if it is met."""
    loss: float


@dataclass(frozen=True)
class Refits:
    """A case, and its system with each refit of the lifetime."""

    case: Case
    systems: Sequence[Model]

    def loss(self, result: Result) -> float:
        """Return what the case's search makes least."""
        objective = self.case.held.get("objective")
        return float(getattr(result, objective)) if objective else self.case.system.loss(result)

    def find_best_on_average(self, best: Result, optima: Sequence[Result]) -> tuple[Result, float]:
        """Return the policy with the least mean loss, in the case's own system, and that mean."""
        from scipy.optimize import minimize_scalar  # too slow an import for every user

        tried: dict[tuple[Result, float | None], _Average] = {(best, None): self._average(best)}

        def average(policy: Result, interval: float) -> _Average:
            if (policy, interval) not in tried:
                tried[policy, interval] = self._average(policy, interval)
            return tried[policy, interval]

        def penalised(log_stretch: float, policy: Result) -> float:
            interval = policy.first_inspection * math.exp(log_stretch)
            shortfall, loss = average(policy, interval)
            return min(loss * (1 + _PENALTY * max(shortfall, 0.0)), _UNUSABLE)

        for alike in _group_commonest([each for each in (best, *optima) if each.has_interval]):
            policy = alike[0]
            if self._listed_intervals:
                for interval in sorted({each.first_inspection for each in alike}):
                    average(policy, interval)
                continue
            logs = np.log([each.first_inspection / policy.first_inspection for each in alike])
            bounds = (logs.min() - _MARGIN, logs.max() + _MARGIN)
            shortest, longest = policy.first_inspection * np.exp(bounds)
            if self.case.target and _target_binds(partial(average, policy), shortest, longest):
                continue
            minimize_scalar(penalised, bounds=bounds, args=(policy,), options={"xatol": _TOLERANCE})
        chosen = min(tried, key=lambda each: (max(tried[each].shortfall, 0.0), tried[each].loss))
        return evaluate_in(self.case.system, *chosen) or chosen[0], tried[chosen].loss

    def find_confident(self, best: Result, target: Target, level: float) -> Result | None:
        """Move ``best`` to the nearest interval that meets the target in ``level`` of refits."""
        system = self.case.system
        enough = min(math.ceil(level * (len(self.systems) + 1) - 1e-9), len(self.systems))

        @cache
        def shortfall(interval: float) -> float:
            own = target.shortfall(evaluate_in(system, best, interval))
            others = [target.shortfall(evaluate_in(each, best, interval)) for each in self.systems]
            return max(own, sorted(others)[enough - 1])

        start = best.first_inspection
        if shortfall(start) <= 0:
            return best
        if not best.has_interval:
            return None
        listed = self._listed_intervals
        if not listed:
            safe = _find_safe(shortfall, start, _SHORTER) or _find_safe(shortfall, start, _LONGER)
            return None if safe is None else evaluate_in(system, best, safe)
        replaces_alone = self.case.allowed_intervals and best.settings.get("replace_after") == 1
        if replaces_alone and (age := _find_safe(shortfall, start, _SHORTER)):
            below = [step * (age // step) for step in listed if step <= age]
            above = [step * (age // step + 1) for step in listed if step <= age]
            listed = [*listed, *below, *above]
        nearest_first = sorted(listed, key=lambda each: abs(math.log(each / start)))
        safe = next((each for each in nearest_first if shortfall(each) <= 0), None)
        return None if safe is None else evaluate_in(system, best, safe)

    @property
    def _listed_intervals(self) -> Sequence[float]:
        """The intervals that are allowed or held. Empty if any may be advised."""
        held = self.case.held.get("interval")
        if held is None:
            return self.case.allowed_intervals or ()
        return self.case.system.choices({"interval": held})["interval"]

    def _average(self, policy: Result, interval: float | None = None) -> _Average:
        target, shortfalls, losses = self.case.target, [], []
        for refit in self.systems:
            result = evaluate_in(refit, policy, interval)
            if result is None:
                return _Average(math.inf, math.inf)
            shortfalls.append(target.shortfall(result) if target else 0.0)
            losses.append(self.loss(result))
        return _Average(float(np.mean(shortfalls)), float(np.mean(losses)))


def _target_binds(average: Callable[[float], _Average], shortest: float, longest: float) -> bool:
    """Find where the target is only just met, and say whether the loss is still falling there."""
    if not average(shortest).shortfall <= 0 < average(longest).shortfall < math.inf:
        return False
    edge = find_edge(lambda each: average(each).shortfall, shortest, longest, _TOLERANCE)
    return average(edge).loss < average(edge * (1 - _TOLERANCE)).loss


def _group_commonest(optima: Sequence[Result]) -> list[list[Result]]:
    """Return the largest groups of policies that differ only in their intervals."""
    kinds = [tuple(optimum.settings.values()) for optimum in optima]
    return [
        [optimum for optimum, kind in zip(optima, kinds, strict=True) if kind == common]
        for common, _ in Counter(kinds).most_common(_KINDS_SEARCHED)
    ]


def _find_safe(
    shortfall: Callable[[float], float], start: float, multiples: Sequence[float]
) -> float | None:
    """Going out from ``start``, find the first interval with no shortfall, rounded for print."""
    missed = start
    for multiple in multiples:
        interval = multiple * start
        if shortfall(interval) <= 0:
            edge = find_edge(shortfall, interval, missed, 1e-4)
            return round_keeping(edge, 4, lambda rounded: shortfall(rounded) <= 0)
        missed = interval
    return None
