"""What follows if an assumed input is wrong."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.records import Record
from analysis.lifetimes import Lifetime
from analysis.lifetimes.mixture import stretched
from analysis.planning.policies import best_or_nearest, check_system, evaluate_in, life_name, loss
from analysis.planning.targets import Target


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
    kept_if_smaller: Any = None
    """What the present best policy gives if it is smaller. That may miss a target."""
    kept_if_larger: Any = None
    """The same if it is larger."""


def sensitivities(system: Any, *, factor: float = 2.0, **options: Any) -> tuple[Sensitivity, ...]:
    """Vary each input that is not 0 and not fitted. The one that matters most comes first.

    For a probability it is the odds that vary. An input is left out if that takes the search past
    its limits.
    """
    check_system(system)
    factor, best = checks.positive("factor", factor), best_or_nearest(system, **options)[0]
    found = []
    for name, value in vars(system).items():
        if name == life_name(system) or not value or isinstance(value, bool | str):
            continue
        cases = [vary(system, name, by) for by in (1 / factor, factor)]
        with suppress(NumericalLimitError):
            optima = [best_or_nearest(case, **options)[0] for case in cases]
            found.append(_sensitivity(name, optima, [evaluate_in(case, best) for case in cases]))
    return tuple(sorted(found, key=lambda each: -round(each.regret, 7)))


def target_sensitivity(system: Any, best: Any, target: Target, factor: float = 2.0) -> Sensitivity:
    """The same for the downtime, or the failures, that a target allows."""
    others = [target.allowing(by) for by in (1 / factor, factor)]
    optima = [best_or_nearest(system, **{other.name: other.value})[0] for other in others]
    return _sensitivity(target.name, optima, [best, best])


def vary(system: Any, name: str, factor: float) -> Any:
    """The system with one input multiplied: a lifetime's length, a chance's odds, or a number."""
    value = getattr(system, name)
    if isinstance(value, Lifetime):
        return replace(system, **{name: stretched(value, factor)})
    varied = value * factor
    if name.startswith(("false_", "missed_")):
        varied /= 1 - value + varied
    return replace(system, **{name: varied})


def _sensitivity(name: str, optima: list[Any], kept: list[Any]) -> Sensitivity:
    regrets = [
        loss(result) / loss(optimum) - 1
        for optimum, result in zip(optima, kept, strict=True)
        if result and loss(optimum)
    ]
    return Sensitivity(
        parameter=name,
        smaller=optima[0],
        larger=optima[1],
        regret=max([0.0, *regrets]),
        kept_if_smaller=kept[0],
        kept_if_larger=kept[1],
    )
