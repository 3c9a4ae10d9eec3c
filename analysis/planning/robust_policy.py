"""Policies chosen for all the refits of a lifetime: the best on average, and a confident one."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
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

    @property
    def rank(self) -> tuple[float, float]:
        """Less is better: meeting the target comes first, and then the loss."""
        return max(self.shortfall, 0.0), self.loss


@dataclass(frozen=True)
class Refits:
    """A case with its best policy, and its system with each refit of the lifetime."""

    case: Case
    best: Result
    systems: Sequence[Model]

    @cached_property
    def advised(self) -> list[Result | None]:
        """What the best policy gives in each refit, or None where it cannot be used."""
        return [evaluate_in(system, self.best) for system in self.systems]

    def loss(self, result: Result) -> float:
        """Return what the case's search makes least."""
        objective = self.case.held.get("objective")
        return float(getattr(result, objective)) if objective else self.case.system.loss(result)

    def find_best_on_average(self, optima: Sequence[Result]) -> tuple[Result, float]:
        """Return the policy with the least mean loss, in the case's own system, and that mean."""
        average = cache(self._average)
        candidates = [(self.best, self.best.first_inspection)]
        for alike in _group_commonest([each for each in (self.best, *optima) if each.has_interval]):
            policy, intervals = alike[0], sorted({each.first_inspection for each in alike})
            if self._allows_multiples(policy) or not self._listed_intervals:
                found = _minimize(partial(average, policy), policy, intervals, self.case.target)
                intervals = self._snap(found) if self._listed_intervals else [found]
            candidates += [(policy, interval) for interval in intervals]
        chosen = min(candidates, key=lambda each: average(*each).rank)
        return evaluate_in(self.case.system, *chosen) or chosen[0], average(*chosen).loss

    def find_confident(self, target: Target, level: float) -> Result | None:
        """Return the best policy at the nearest interval that meets the target in enough refits."""
        system, best, listed = self.case.system, self.best, self._listed_intervals
        enough = min(math.ceil(level * (len(self.systems) + 1) - 1e-9), len(self.systems))

        @cache
        def shortfall(interval: float) -> float:
            others = sorted(map(target.shortfall, self._evaluate(best, interval)))
            return max(target.shortfall(evaluate_in(system, best, interval)), others[enough - 1])

        start = best.first_inspection
        if shortfall(start) <= 0:
            return best
        if not best.has_interval:
            return None
        safe = None
        if self._allows_multiples(best) or not listed:
            safe = _find_safe(shortfall, start, _SHORTER) or _find_safe(shortfall, start, _LONGER)
        if listed:
            allowed = [*listed, *(self._snap(safe) if safe else ())]
            nearest_first = sorted(allowed, key=lambda each: abs(math.log(each / start)))
            safe = next((each for each in nearest_first if shortfall(each) <= 0), None)
        return None if safe is None else evaluate_in(system, best, safe)

    @property
    def _listed_intervals(self) -> Sequence[float]:
        """The intervals that are allowed or held. Empty if any may be advised."""
        held = self.case.held.get("interval")
        if held is None:
            return self.case.allowed_intervals or ()
        return self.case.system.choices({"interval": held})["interval"]

    def _allows_multiples(self, policy: Result) -> bool:
        return bool(self.case.allowed_intervals) and policy.settings.get("replace_after") == 1

    def _snap(self, age: float) -> list[float]:
        """Return the multiples of each allowed interval that lie on either side of an age."""
        steps = self._listed_intervals
        return sorted({step * max(age // step + side, 1) for step in steps for side in (0, 1)})

    def _evaluate(self, policy: Result, interval: float) -> list[Result | None]:
        if policy == self.best and interval == policy.first_inspection:
            return self.advised
        return [evaluate_in(system, policy, interval) for system in self.systems]

    def _average(self, policy: Result, interval: float) -> _Average:
        target, results = self.case.target, list(filter(None, self._evaluate(policy, interval)))
        if len(results) < len(self.systems):
            return _Average(math.inf, math.inf)
        shortfall = np.mean([target.shortfall(result) for result in results]) if target else 0.0
        return _Average(float(shortfall), float(np.mean([self.loss(each) for each in results])))


def _minimize(
    average: Callable[[float], _Average],
    policy: Result,
    intervals: Sequence[float],
    target: Target | None,
) -> float:
    """Return the interval, near the refits' own ``intervals``, that is best on average."""
    from scipy.optimize import minimize_scalar  # too slow an import for every user

    tried: dict[float, _Average] = {}

    def attempt(interval: float) -> _Average:
        tried[interval] = average(interval)
        return tried[interval]

    def penalised(log_stretch: float) -> float:
        shortfall, loss = attempt(policy.first_inspection * math.exp(log_stretch))
        return min(loss * (1 + _PENALTY * max(shortfall, 0.0)), _UNUSABLE)

    logs = np.log(np.divide(intervals, policy.first_inspection))
    bounds = (logs.min() - _MARGIN, logs.max() + _MARGIN)
    if not (target and _target_binds(attempt, *policy.first_inspection * np.exp(bounds))):
        minimize_scalar(penalised, bounds=bounds, options={"xatol": _TOLERANCE})
    return min(tried, key=lambda interval: tried[interval].rank)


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
