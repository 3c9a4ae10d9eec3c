"""How far a best policy can be trusted, given that its lifetime is only an estimate."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from analysis.core import checks
from analysis.core.records import FrozenMap, Record
from analysis.core.workers import mapped
from analysis.fitting.data import LifeData
from analysis.fitting.fits import Bootstrap, central
from analysis.fitting.inspections.log import InspectionLog
from analysis.lifetimes import LifetimeLike
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.evidence import with_inputs
from analysis.planning.hedging import Refits
from analysis.planning.policies import best_or_nearest, check_system, evaluate_in

Bounds = FrozenMap[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class PolicyUncertainty(Record):
    """What `policy_uncertainty` returns. The advised policy is the given system's own best."""

    level: float
    bounds: Bounds
    """The central ``level`` of the best ``interval``, and of its measures, over the refits.

    Each refit has a best policy of its own, perhaps with another ``replace_after``.
    """
    robust: Result
    """The policy that is best on average over the refits, evaluated in the given system."""
    regret: float
    """How much more that costs on average than each refit's own best, as a share."""
    unreachable: int
    """In how many refits the target cannot be met."""
    optima: tuple[Result, ...] = field(repr=False)
    advised_bounds: Bounds | None = None
    """The central ``level`` of what the advised policy itself gives, over the refits.

    Its ``interval`` is that of the best interval with the advised ``replace_after``.
    """
    miss_chance: float | None = None
    """The share of the refits in which the advised policy misses the target, if there is one."""
    confident: Result | None = None
    """The advised policy, at an interval that meets the target with confidence ``level``.

    It is evaluated in the given system. None if there is no target, or no such interval.
    """
    advised_regret: float | None = None
    """In ``level`` of the refits, the advised policy costs at most this share over the best."""


def policy_uncertainty(
    system: Model,
    lifetimes: Bootstrap | Iterable[LifetimeLike],
    *,
    level: float = 0.9,
    progress: Callable[[int], object] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> PolicyUncertainty:
    """Optimise ``system`` with each of ``lifetimes``, which may be a `Bootstrap`.

    That of an `InspectionFit` changes all of the fitted inputs together.

    ``options`` go to ``optimize``; the robust policy meets a target among them on average, and
    keeps to any list of intervals. For a `CheckingSchedule`, the interval is the first, and the
    robust policy stretches the best times. ``progress`` is called with the number done. ``jobs``
    and ``scheduler`` are as for `Fit.bootstrap`.
    """
    level = checks.level("level", level)
    check_system(system)
    target = system.target_among(options)
    systems = _refitted(system, lifetimes)
    best = best_or_nearest(system, **options)
    optima, held_optima = [], []
    for found in mapped(partial(_optima, best, options), systems, jobs, scheduler, "refits"):
        optima.append(found.free)
        held_optima.append(found.held)
        if progress:
            progress(len(optima))

    loss = attrgetter(options["objective"]) if "objective" in options else system.loss
    allowed = None
    if options.get("interval") is not None:
        allowed = system.choices({"interval": options["interval"]})["interval"]
    refits = Refits(system, systems, target, loss, allowed)
    robust, mean_loss = refits.best_on_average(best, optima)
    least_loss = float(np.mean([loss(optimum) for optimum in optima]))
    regret = mean_loss / least_loss - 1 if least_loss > 0 and mean_loss < np.inf else 0.0

    # Where a refit cannot be given the advised policy, its own best stands in.
    advised = [
        evaluate_in(each, best) or own for each, own in zip(systems, held_optima, strict=True)
    ]
    unreachable, miss_chance, confident = 0, None, None
    if target is not None:
        unreachable = sum(not target.is_met_by(optimum) for optimum in optima)
        miss_chance = float(np.mean([not target.is_met_by(result) for result in advised]))
        confident = refits.confident(best, level)

    measures = list(system.headline(best))
    counts = [name for name in best.settings if name == "replace_after"]
    return PolicyUncertainty(
        level=level,
        bounds=_bounds(optima, optima, counts + measures, level),
        robust=robust,
        regret=regret,
        unreachable=unreachable,
        optima=tuple(optima),
        advised_bounds=_bounds(held_optima, advised, measures, level),
        miss_chance=miss_chance,
        confident=confident,
        advised_regret=_regret_at(level, map(loss, advised), map(loss, optima)),
    )


def _refitted(system: Model, lifetimes: Bootstrap | Iterable[LifetimeLike]) -> list[Model]:
    if isinstance(lifetimes, Bootstrap) and lifetimes.inputs:
        return [with_inputs(system, inputs) for inputs in lifetimes.inputs]
    if isinstance(lifetimes, Bootstrap):
        lifetimes = lifetimes.lifetimes
    if isinstance(lifetimes, str) or not isinstance(lifetimes, Iterable):
        raise checks.refusal("lifetimes", lifetimes, "a Bootstrap, or a list of lifetimes")
    refits = [replace(system, **{system.fitted: lifetime}) for lifetime in lifetimes]
    if len(refits) < 2:
        raise checks.refusal("lifetimes", len(refits), "two or more")
    return refits


class _Optima(NamedTuple):
    free: Result
    held: Result
    """The best interval, with the rest of the advised policy."""


def _optima(advised: Result, options: dict[str, Any], refit: Model) -> _Optima:
    optimum = best_or_nearest(refit, **options)
    if optimum.settings == advised.settings:
        return _Optima(optimum, optimum)
    return _Optima(optimum, best_or_nearest(refit, **options | advised.settings))


def _regret_at(level: float, losses: Iterable[float], least: Iterable[float]) -> float:
    pairs = zip(losses, least, strict=True)
    shares = [loss / best - 1 if 0 < best < loss else 0.0 for loss, best in pairs]
    return float(np.quantile(shares, level, method="higher"))


def _bounds(optima: list[Result], results: list[Result], names: list[str], level: float) -> Bounds:
    bounds = {"interval": central([optimum.first_inspection for optimum in optima], level)}
    for name in names:
        bounds[name] = central([getattr(result, name) for result in results], level)
    return FrozenMap(bounds)


def beyond_the_data(system: Model, best: Result, data: LifeData | InspectionLog) -> float:
    """The share of components that ``best`` may keep in service past the oldest age in ``data``.

    What the fit says of those ages is extrapolation. False alarms are ignored, so this errs high.
    """
    check_system(system, best)
    if not isinstance(data, LifeData | InspectionLog):
        raise checks.refusal("data", data, "LifeData or an InspectionLog, such as a fit's")
    if system.renewal_age(best) <= data.oldest:
        return 0.0
    return float(system.life.sf(data.oldest))
