"""How far a best policy can be trusted: the fit's uncertainty, and that of the assumed inputs."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, get_type_hints

import numpy as np

from analysis.core import checks
from analysis.core.errors import NumericalLimitError, TargetError
from analysis.core.records import FrozenMap, Record
from analysis.core.workers import mapped
from analysis.fitting.data import LifeData
from analysis.fitting.fits import Bootstrap, central
from analysis.lifetimes import Lifetime
from analysis.lifetimes.mixture import stretched
from analysis.models.catalogue import MODELS

_POLICY = ("interval", "replace_after", "positives", "consecutive", "postponement", "times")
_MEASURES = ("replace_after", "cost_rate", "cycle_cost", "availability", "failure_rate")
_FAR = 1e3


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


def applied(system: Any, result: Any, factor: float = 1.0) -> Any:
    """A result's policy in ``system``, its intervals times ``factor``; None if unusable."""
    policy = {name: getattr(result, name) for name in _POLICY if hasattr(result, name)}
    name = "times" if "times" in policy else "interval"
    with suppress(ValueError):
        return system.evaluate(**policy | {name: factor * np.asarray(policy[name])})
    return None


def _check(system: Any, *results: Any) -> None:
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


@dataclass(frozen=True, kw_only=True)
class PolicyUncertainty(Record):
    """What `policy_uncertainty` returns."""

    level: float
    bounds: FrozenMap[tuple[float, float]]
    """The central ``level`` of the best ``interval``, and of its measures, over the refits."""
    robust: Any
    """The policy that is best on average over the refits, evaluated in the given system."""
    regret: float
    """How much more that costs on average than each refit's own best, as a share."""
    unreachable: int
    """In how many refits the target cannot be met."""
    optima: tuple[Any, ...] = field(repr=False)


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
    from scipy.optimize import minimize_scalar  # too slow an import for every user of the package

    level = checks.level("level", level)
    _check(system)
    if isinstance(lifetimes, Bootstrap):
        lifetimes = lifetimes.lifetimes
    if not isinstance(lifetimes, Iterable):
        raise checks.refusal("lifetimes", lifetimes, "a Bootstrap, or a list of lifetimes")
    systems = [replace(system, **{life_name(system): lifetime}) for lifetime in lifetimes]
    if len(systems) < 2:
        raise checks.refusal("lifetimes", len(systems), "two or more")
    found = []
    for answer in mapped(partial(best_or_nearest, **options), systems, jobs, scheduler):
        found.append(answer)
        if progress:
            progress(len(found))
    optima, best = [result for result, _ in found], best_or_nearest(system, **options)[0]
    bounds = {"interval": central([*map(first_interval, optima)], level)}
    bounds |= {
        n: central([getattr(r, n) for r in optima], level) for n in _MEASURES if hasattr(best, n)
    }
    measure = (lambda r: r.cycle_cost) if options.get("objective") == "cycle_cost" else loss

    @cache
    def average(policy: Any, factor: float) -> tuple[float, float]:
        """How far the target is missed on average, and the mean loss."""
        results = [applied(each, policy, factor) for each in systems]
        if None in results:
            return math.inf, math.inf
        short = 0.0
        if target := options.get("min_availability"):
            short = (target - float(np.mean([r.availability for r in results]))) / (1 - target or 1)
        if target := options.get("max_failure_rate"):
            short = float(np.mean([r.failure_rate for r in results])) / target - 1
        return max(short, 0), float(np.mean([*map(measure, results)]))

    candidates = [(best, 1.0)]
    usable = [r for r in (best, *optima) if 0 < first_interval(r) < math.inf]
    for count, _ in Counter(getattr(r, "replace_after", 0) for r in usable).most_common(3):
        alike = [r for r in usable if getattr(r, "replace_after", 0) == count]
        logs = np.log([first_interval(r) / first_interval(alike[0]) for r in alike])

        def penalised(x: float, policy: Any = alike[0]) -> float:
            candidates.append((policy, math.exp(x)))
            short, mean = average(*candidates[-1])
            return min(mean * (1 + 100 * short), 1e100)

        minimize_scalar(
            penalised, bounds=(logs.min() - 0.2, logs.max() + 0.2), options={"xatol": 2e-3}
        )
    policy, factor = min(candidates, key=lambda candidate: average(*candidate))
    least, mean = float(np.mean([*map(measure, optima)])), average(policy, factor)[1]
    return PolicyUncertainty(
        level=level,
        bounds=FrozenMap(bounds),
        robust=applied(system, policy, factor) or policy,
        regret=mean / least - 1 if least and mean < math.inf else 0.0,
        unreachable=sum(not met for _, met in found),
        optima=tuple(optima),
    )


def near_optimal(system: Any, best: Any, within: float = 0.01) -> tuple[float, float]:
    """The unbroken range of intervals about that of ``best`` that lose at most ``within`` more.

    The rest of the policy is held, and any target is ignored. An end may be 0 or infinite.
    """
    from scipy.optimize import brentq  # too slow an import for every user of the package

    _check(system, best)
    bar, interval = loss(best) * (1 + checks.positive("within", within)), first_interval(best)
    if not 0 < interval < math.inf:
        return interval, interval

    def excess(x: float) -> float:
        result = applied(system, best, math.exp(x))
        return loss(result) - bar if result else bar

    ends = []
    for step, limit in ((-0.04, 0.0), (0.04, math.inf)):
        x = 0.0
        while abs(x) < math.log(_FAR) and excess(x + step) <= 0:
            x += step
        ends.append(
            interval * math.exp(brentq(excess, x, x + step)) if abs(x) < math.log(_FAR) else limit
        )
    return ends[0], ends[1]


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Record):
    """What happens if one assumed input is really ``factor`` times smaller, or larger."""

    parameter: str
    smaller: Any
    """The best policy if it is smaller."""
    larger: Any
    """The best policy if it is larger."""
    regret: float
    """The extra loss of keeping to the present best policy, as a share, in the worse case."""


def sensitivities(system: Any, *, factor: float = 2.0, **options: Any) -> tuple[Sensitivity, ...]:
    """Vary each input that is not 0 and not fitted. The one that matters most comes first.

    For a probability it is the odds that vary. An input is left out if that takes the search past
    its limits.
    """
    _check(system)
    factor, best = checks.positive("factor", factor), best_or_nearest(system, **options)[0]
    found = []
    for name, value in vars(system).items():
        if name == life_name(system) or not value or isinstance(value, bool | str):
            continue
        optima, regrets = [], [0.0]
        with suppress(NumericalLimitError):
            for by in (1 / factor, factor):
                other: Any = stretched(value, by) if isinstance(value, Lifetime) else value * by
                if name.startswith(("false_", "missed_")):
                    other /= 1 - value + other
                varied = replace(system, **{name: other})
                optima.append(best_or_nearest(varied, **options)[0])
                if (kept := applied(varied, best)) and loss(optima[-1]):
                    regrets.append(loss(kept) / loss(optima[-1]) - 1)
            found.append(
                Sensitivity(
                    parameter=name, smaller=optima[0], larger=optima[1], regret=max(regrets)
                )
            )
    return tuple(sorted(found, key=lambda each: -round(each.regret, 7)))


def beyond_the_data(system: Any, best: Any, data: LifeData) -> float:
    """The share of components that ``best`` may keep in service past the oldest age in ``data``.

    What the fit says of those ages is extrapolation. False alarms are ignored, so this errs high.
    """
    _check(system, best)
    if not isinstance(data, LifeData):
        raise checks.refusal("data", data, "LifeData, such as a fit's data")
    renewed = getattr(system, "renew", "") == "always"
    age = first_interval(best) * getattr(best, "replace_after", 1 if renewed else math.inf)
    return 0.0 if age <= data.oldest else float(getattr(system, life_name(system)).sf(data.oldest))
