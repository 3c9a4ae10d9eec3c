"""How far a best policy can be trusted, given that its lifetime is only an estimate."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.records import FrozenMap, Record
from analysis.core.workers import mapped
from analysis.fitting.data import LifeData
from analysis.fitting.fits import Bootstrap, central
from analysis.lifetimes import Lifetime
from analysis.planning.policies import (
    best_or_nearest,
    check_system,
    evaluate_in,
    first_interval,
    life_name,
    loss,
)
from analysis.planning.rounding import edge_between, round_keeping
from analysis.planning.targets import Target, target_among

Bounds = FrozenMap[tuple[float, float]]
_MEASURES = ("cost_rate", "cycle_cost", "availability", "failure_rate")
_PENALTY = 100
"""In the search for the robust policy, missing a target by 1% counts as twice the loss."""
_STRETCHES = (0.9, 0.8, 0.65, 0.5, 0.3, 0.15, 0.05, 0.01, 1.05, 1.15, 1.3)
"""The multiples of the best interval to try for a confident one. Shorter is nearly always safer."""


@dataclass(frozen=True, kw_only=True)
class PolicyUncertainty(Record):
    """What `policy_uncertainty` returns. The advised policy is the given system's own best."""

    level: float
    bounds: Bounds
    """The central ``level`` of the best ``interval``, and of its measures, over the refits.

    Each refit has a best policy of its own, perhaps with another ``replace_after``.
    """
    robust: Any
    """The policy that is best on average over the refits, evaluated in the given system."""
    regret: float
    """How much more that costs on average than each refit's own best, as a share."""
    unreachable: int
    """In how many refits the target cannot be met."""
    optima: tuple[Any, ...] = field(repr=False)
    advised_bounds: Bounds | None = None
    """The central ``level`` of what the advised policy itself gives, over the refits.

    Its ``interval`` is that of the best interval with the advised ``replace_after``.
    """
    miss_chance: float | None = None
    """The share of the refits in which the advised policy misses the target, if there is one."""
    confident: Any = None
    """The advised policy, at an interval that meets the target with confidence ``level``.

    It is evaluated in the given system. None if there is no target, or no such interval.
    """


def policy_uncertainty(
    system: Any,
    lifetimes: Bootstrap | Iterable[Lifetime],
    *,
    level: float = 0.9,
    progress: Callable[[int], object] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> PolicyUncertainty:
    """Optimise ``system`` with each of ``lifetimes``, which may be a `Bootstrap`.

    ``options`` go to ``optimize``; the robust policy meets a target among them on average. For a
    `CheckingSchedule`, the interval is the first, and the robust policy stretches the best times.
    ``progress`` is called with the number done. ``jobs`` and ``scheduler`` are as for
    `Fit.bootstrap`.
    """
    level = checks.level("level", level)
    check_system(system)
    target = target_among(system, options)
    refits = _refitted(system, lifetimes)
    best = best_or_nearest(system, **options)[0]
    optima, held_optima, unreachable = [], [], 0
    for optimum, met, held in mapped(partial(_optima, best, options), refits, jobs, scheduler):
        optima.append(optimum)
        held_optima.append(held)
        unreachable += not met
        if progress:
            progress(len(optima))

    measure = (lambda r: r.cycle_cost) if options.get("objective") == "cycle_cost" else loss
    robust, mean_loss = _robust(system, refits, [best, *optima], target, measure)
    least_loss = float(np.mean([measure(optimum) for optimum in optima]))
    # Continuous watching cannot be evaluated, but a refit whose best it is has that result.
    advised = [evaluate_in(r, best) or held for r, held in zip(refits, held_optima, strict=True)]
    miss_chance = confident = None
    if target:
        miss_chance = float(np.mean([not target.is_met_by(result) for result in advised]))
        confident = _confident(system, refits, best, target, level)
    return PolicyUncertainty(
        level=level,
        bounds=_bounds(optima, optima, ("replace_after", *_MEASURES), level),
        robust=robust,
        regret=mean_loss / least_loss - 1 if least_loss and mean_loss < math.inf else 0.0,
        unreachable=unreachable,
        optima=tuple(optima),
        advised_bounds=_bounds(held_optima, advised, _MEASURES, level),
        miss_chance=miss_chance,
        confident=confident,
    )


def _refitted(system: Any, lifetimes: Bootstrap | Iterable[Lifetime]) -> list[Any]:
    if isinstance(lifetimes, Bootstrap):
        lifetimes = lifetimes.lifetimes
    if not isinstance(lifetimes, Iterable):
        raise checks.refusal("lifetimes", lifetimes, "a Bootstrap, or a list of lifetimes")
    refits = [replace(system, **{life_name(system): lifetime}) for lifetime in lifetimes]
    if len(refits) < 2:
        raise checks.refusal("lifetimes", len(refits), "two or more")
    return refits


def _optima(advised: Any, options: dict[str, Any], refit: Any) -> tuple[Any, bool, Any]:
    """A refit's best policy, whether it meets the target, and the best with the advised M."""
    optimum, met = best_or_nearest(refit, **options)
    count = getattr(advised, "replace_after", None)
    if count == getattr(optimum, "replace_after", None):
        return optimum, met, optimum
    return optimum, met, best_or_nearest(refit, **options | {"replace_after": count})[0]


def _bounds(optima: list[Any], results: list[Any], names: Sequence[str], level: float) -> Bounds:
    bounds = {"interval": central([first_interval(optimum) for optimum in optima], level)}
    for name in names:
        if hasattr(results[0], name):
            bounds[name] = central([getattr(result, name) for result in results], level)
    return FrozenMap(bounds)


def _robust(
    system: Any,
    refits: list[Any],
    optima: list[Any],
    target: Target | None,
    measure: Callable[[Any], float],
) -> tuple[Any, float]:
    """The policy that is best on average over the refits, and that average."""
    from scipy.optimize import minimize_scalar  # too slow an import for every user of the package

    @cache
    def average(policy: Any, interval: float | None) -> tuple[float, float]:
        """How far the target is missed on average, and the mean loss."""
        results = [evaluate_in(refit, policy, interval) for refit in refits]
        if None in results:
            return math.inf, math.inf
        shortfall = np.mean([target.shortfall(result) for result in results]) if target else 0
        return max(float(shortfall), 0), float(np.mean([measure(result) for result in results]))

    tried: list[tuple[Any, float | None]] = [(optima[0], None)]

    def penalised(log_stretch: float, policy: Any) -> float:
        tried.append((policy, first_interval(policy) * math.exp(log_stretch)))
        shortfall, mean = average(*tried[-1])
        return min(mean * (1 + _PENALTY * shortfall), 1e100)

    usable = [optimum for optimum in optima if 0 < first_interval(optimum) < math.inf]
    for count, _ in Counter(getattr(r, "replace_after", 0) for r in usable).most_common(3):
        alike = [r for r in usable if getattr(r, "replace_after", 0) == count]
        logs = np.log([first_interval(r) / first_interval(alike[0]) for r in alike])
        bounds = (logs.min() - 0.2, logs.max() + 0.2)
        minimize_scalar(penalised, bounds=bounds, args=(alike[0],), options={"xatol": 2e-3})
    policy, interval = min(tried, key=lambda candidate: average(*candidate))
    return evaluate_in(system, policy, interval) or policy, average(policy, interval)[1]


def _confident(system: Any, refits: list[Any], best: Any, target: Target, level: float) -> Any:
    """The nearest interval to the best that meets the target in ``level`` of the refits."""
    enough = min(math.ceil(level * (len(refits) + 1) - 1e-9), len(refits))

    @cache
    def shortfall(interval: float) -> float:
        own, *others = (target.shortfall(evaluate_in(s, best, interval)) for s in (system, *refits))
        return max(own, sorted(others)[enough - 1])

    interval = first_interval(best)
    if interval == 0:
        return best if target.is_met_by(best) else None
    if shortfall(interval) <= 0:
        return best
    if interval == math.inf:
        return None
    missed = interval
    for stretch in _STRETCHES:
        if stretch > 1 > missed / interval:
            missed = interval
        if shortfall(stretch * interval) <= 0:
            edge = edge_between(shortfall, stretch * interval, missed, 1e-4)
            return evaluate_in(system, best, round_keeping(edge, 4, lambda x: shortfall(x) <= 0))
        missed = stretch * interval
    return None


def beyond_the_data(system: Any, best: Any, data: LifeData) -> float:
    """The share of components that ``best`` may keep in service past the oldest age in ``data``.

    What the fit says of those ages is extrapolation. False alarms are ignored, so this errs high.
    """
    check_system(system, best)
    if not isinstance(data, LifeData):
        raise checks.refusal("data", data, "LifeData, such as a fit's data")
    renewed = getattr(system, "renew", "") == "always"
    age = first_interval(best) * getattr(best, "replace_after", 1 if renewed else math.inf)
    return 0.0 if age <= data.oldest else float(getattr(system, life_name(system)).sf(data.oldest))
