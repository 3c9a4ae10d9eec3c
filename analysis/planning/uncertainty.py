"""How far a best policy can be trusted, given that its lifetime is only an estimate."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.records import FrozenMap, Record
from analysis.core.workers import parallel_map
from analysis.fitting.data import LifeData
from analysis.fitting.estimate import with_inputs
from analysis.fitting.fits import Bootstrap, central
from analysis.fitting.inspections.log import InspectionLog
from analysis.lifetimes import LifetimeLike
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.case import Case
from analysis.planning.policies import check_system
from analysis.planning.robust_policy import Refits

Bounds = FrozenMap[tuple[float, float]]


@dataclass(frozen=True, kw_only=True)
class PolicyUncertainty(Record):
    """How far the best policy, and what it gives, vary over the refits of a lifetime.

    The advised policy is the best one for the system as it was given.

    Parameters
    ----------
    level
        The share of the refits that each pair of bounds holds.
    bounds
        Bounds on the best ``interval`` and on its measures, by name. Each refit has a best policy
        of its own, perhaps with another ``replace_after``.
    robust
        The policy that is best on average over the refits, evaluated in the given system.
    regret
        How much more the robust policy costs on average than each refit's own best, as a share.
    unreachable
        The number of refits in which the target cannot be met.
    optima
        The best policy of each refit.
    advised_bounds
        Bounds on what the advised policy itself gives. Those under ``interval`` are on the best
        interval with the advised ``replace_after``.
    miss_chance
        The share of the refits in which the advised policy misses the target, if there is one.
    confident
        The advised policy at an interval that meets the target with confidence ``level``,
        evaluated in the given system. None if there is no target, or no such interval.
    advised_regret
        In ``level`` of the refits, the advised policy costs at most this share over the best.
    """

    level: float
    bounds: Bounds
    robust: Result
    regret: float
    unreachable: int
    optima: tuple[Result, ...] = field(repr=False)
    advised_bounds: Bounds | None = None
    miss_chance: float | None = None
    confident: Result | None = None
    advised_regret: float | None = None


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
    """Find the best policy for each refit of a lifetime, and measure how far they differ.

    For a `CheckingSchedule`, the interval is the first one, and the robust policy stretches the
    best times.

    Parameters
    ----------
    system
        Any model.
    lifetimes
        A `Bootstrap`, or two or more lifetimes to use in place of the system's own. The bootstrap
        of an `InspectionFit` changes all of the fitted inputs together.
    level
        The share of the refits that the bounds hold, between 0 and 1.
    progress
        A function that is called with the number of refits done.
    jobs, scheduler
        The number of local processes, or the address of a Dask scheduler to use instead.
    **options
        A target and any parts of the policy to hold, as for ``optimize``. The robust policy meets
        the target on average, and keeps to any list of intervals.

    Returns
    -------
    PolicyUncertainty
        The bounds, the robust policy, and the chance of missing the target.
    """
    level = checks.level("level", level)
    check_system(system)
    case = Case.from_options(system, options)
    systems = refit_systems(system, lifetimes)
    return measure_uncertainty(case, case.optimize(), systems, level, progress, jobs, scheduler)


def measure_uncertainty(
    case: Case,
    best: Result,
    systems: list[Model],
    level: float = 0.9,
    progress: Callable[[int], object] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> PolicyUncertainty:
    """Return the `policy_uncertainty` of a case whose best policy is known."""
    optima, held_optima = [], []
    optimize = partial(_optimize_refit, case, best)
    for optimum, held_optimum in parallel_map(optimize, systems, jobs, scheduler, "refits"):
        optima.append(optimum)
        held_optima.append(held_optimum)
        if progress:
            progress(len(optima))

    refits = Refits(case, best, systems)
    loss, target = refits.loss, case.target
    robust, mean_loss = refits.find_best_on_average(optima)
    least_loss = float(np.mean([loss(optimum) for optimum in optima]))
    regret = mean_loss / least_loss - 1 if least_loss > 0 and mean_loss < np.inf else 0.0

    # Where a refit cannot be given the advised policy, its own best stands in.
    advised = [kept or own for kept, own in zip(refits.advised, held_optima, strict=True)]
    unreachable, miss_chance, confident = 0, None, None
    if target is not None:
        unreachable = sum(not target.is_met_by(optimum) for optimum in optima)
        miss_chance = float(np.mean([not target.is_met_by(result) for result in advised]))
        confident = refits.find_confident(target, level)

    measures = list(case.system.headline(best))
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
        advised_regret=_regret_quantile(level, map(loss, advised), map(loss, optima)),
    )


def refit_systems(system: Model, lifetimes: Bootstrap | Iterable[LifetimeLike]) -> list[Model]:
    """Return the system with each of the lifetimes, or with each refit's inputs."""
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


def _optimize_refit(case: Case, advised: Result, refit: Model) -> tuple[Result, Result]:
    """Return a refit's best policy, and its best interval with the rest of the advised policy."""
    case = replace(case, system=refit)
    optimum = case.optimize()
    if optimum.settings == advised.settings:
        return optimum, optimum
    return optimum, replace(case, held={**case.held, **advised.settings}).optimize()


def _regret_quantile(level: float, losses: Iterable[float], least: Iterable[float]) -> float:
    pairs = zip(losses, least, strict=True)
    shares = [loss / best - 1 if 0 < best < loss else 0.0 for loss, best in pairs]
    return float(np.quantile(shares, level, method="higher"))


def _bounds(optima: list[Result], results: list[Result], names: list[str], level: float) -> Bounds:
    bounds = {"interval": central([optimum.first_inspection for optimum in optima], level)}
    for name in names:
        bounds[name] = central([getattr(result, name) for result in results], level)
    return FrozenMap(bounds)


def beyond_the_data(system: Model, best: Result, data: LifeData | InspectionLog) -> float:
    """Return the share of components that a policy may keep past the oldest age on record.

    What a fit says of those ages is extrapolation. False alarms are ignored, so this errs high.

    Parameters
    ----------
    system
        Any model.
    best
        A result of the system, whose policy is judged.
    data
        The records that the system's lifetime was fitted to, in the same unit of time.

    Returns
    -------
    float
        A share from 0 to 1. It is 0 if the policy replaces every component by that age.
    """
    check_system(system, best)
    if not isinstance(data, LifeData | InspectionLog):
        raise checks.refusal("data", data, "LifeData or an InspectionLog, such as a fit's")
    if system.renewal_age(best) <= data.oldest:
        return 0.0
    return float(system.life.sf(data.oldest))
