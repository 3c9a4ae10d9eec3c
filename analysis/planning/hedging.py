"""Policies that are chosen for all the refits of a lifetime at once."""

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
from analysis.planning.policies import evaluate_in
from analysis.planning.rounding import edge_between, round_keeping

_PENALTY = 100
"""In the search for the best on average, missing a target by 1% counts as twice the loss."""
_UNUSABLE = 1e100
"""The search needs a finite loss for a policy that some refit cannot be given."""
_COMMONEST = 3
"""So many of the refits' kinds of policy, such as their values of M, are searched."""
_MARGIN = 0.2
"""Each is searched this far, in log time, past the intervals that the refits chose."""
_CLOSE = 2e-3
"""The best on average is found to this share of its interval."""
_SHORTER = (0.9, 0.8, 0.65, 0.5, 0.3, 0.15, 0.05, 0.01)
_LONGER = (1.05, 1.15, 1.3)
"""The multiples of the best interval to try for a confident one. Shorter is nearly always safer."""


class _Average(NamedTuple):
    shortfall: float
    """How far the target is missed. It is 0 or less if the target is met."""
    loss: float


@dataclass(frozen=True)
class Refits:
    system: Model
    refits: Sequence[Model]
    target: Target | None
    loss: Callable[[Result], float]
    allowed: Sequence[float] | None
    """The only intervals that may be advised, if there is such a list."""

    def best_on_average(self, best: Result, optima: Sequence[Result]) -> tuple[Result, float]:
        """The policy with the least mean loss, evaluated in the given system, and that mean."""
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

        for alike in _commonest([each for each in (best, *optima) if each.has_interval]):
            policy = alike[0]
            if self.allowed is not None:
                for interval in sorted({each.first_inspection for each in alike}):
                    average(policy, interval)
                continue
            logs = np.log([each.first_inspection / policy.first_inspection for each in alike])
            bounds = (logs.min() - _MARGIN, logs.max() + _MARGIN)
            shortest, longest = policy.first_inspection * np.exp(bounds)
            if self.target and _stops_at_the_target(partial(average, policy), shortest, longest):
                continue
            minimize_scalar(penalised, bounds=bounds, args=(policy,), options={"xatol": _CLOSE})
        chosen = min(tried, key=lambda each: (max(tried[each].shortfall, 0.0), tried[each].loss))
        return evaluate_in(self.system, *chosen) or chosen[0], tried[chosen].loss

    def confident(self, best: Result, level: float) -> Result | None:
        """``best``, at the nearest interval that meets the target in ``level`` of the refits."""
        target = self.target
        assert target is not None
        enough = min(math.ceil(level * (len(self.refits) + 1) - 1e-9), len(self.refits))

        @cache
        def shortfall(interval: float) -> float:
            own = target.shortfall(evaluate_in(self.system, best, interval))
            others = [target.shortfall(evaluate_in(each, best, interval)) for each in self.refits]
            return max(own, sorted(others)[enough - 1])

        start = best.first_inspection
        if shortfall(start) <= 0:
            return best
        if not best.has_interval:
            return None
        if self.allowed is not None:
            nearest_first = sorted(self.allowed, key=lambda each: abs(math.log(each / start)))
            safe = next((each for each in nearest_first if shortfall(each) <= 0), None)
        else:
            safe = _first_safe(shortfall, start, _SHORTER) or _first_safe(shortfall, start, _LONGER)
        return None if safe is None else evaluate_in(self.system, best, safe)

    def _average(self, policy: Result, interval: float | None = None) -> _Average:
        shortfalls, losses = [], []
        for refit in self.refits:
            result = evaluate_in(refit, policy, interval)
            if result is None:
                return _Average(math.inf, math.inf)
            shortfalls.append(self.target.shortfall(result) if self.target else 0.0)
            losses.append(self.loss(result))
        return _Average(float(np.mean(shortfalls)), float(np.mean(losses)))


def _stops_at_the_target(
    average: Callable[[float], _Average], shortest: float, longest: float
) -> bool:
    """Find where the target is only just met, and say whether the loss is still falling there."""
    if not average(shortest).shortfall <= 0 < average(longest).shortfall < math.inf:
        return False
    edge = edge_between(lambda each: average(each).shortfall, shortest, longest, _CLOSE)
    return average(edge).loss < average(edge * (1 - _CLOSE)).loss


def _commonest(optima: Sequence[Result]) -> list[list[Result]]:
    """The largest groups of policies that differ only in their intervals."""
    kinds = [tuple(optimum.settings.values()) for optimum in optima]
    return [
        [optimum for optimum, kind in zip(optima, kinds, strict=True) if kind == common]
        for common, _ in Counter(kinds).most_common(_COMMONEST)
    ]


def _first_safe(
    shortfall: Callable[[float], float], start: float, multiples: Sequence[float]
) -> float | None:
    """Going out from ``start``, where the shortfall first ends, rounded for print."""
    missed = start
    for multiple in multiples:
        interval = multiple * start
        if shortfall(interval) <= 0:
            edge = edge_between(shortfall, interval, missed, 1e-4)
            return round_keeping(edge, 4, lambda rounded: shortfall(rounded) <= 0)
        missed = interval
    return None
