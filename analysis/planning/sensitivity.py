"""What follows if an assumed input is wrong."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from analysis.core import checks
from analysis.core.progress import with_progress
from analysis.core.records import Record
from analysis.models.base import Model
from analysis.models.quantities import PROBABILITY
from analysis.models.results import Result
from analysis.models.targets import Target
from analysis.planning import evidence
from analysis.planning.evidence import AnyFit
from analysis.planning.policies import best_or_nearest, check_system, evaluate_in


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Record):
    """What happens if one assumed input is really ``factor`` times smaller, or larger."""

    parameter: str
    smaller: Result
    """The best policy if it is smaller."""
    larger: Result
    """The best policy if it is larger."""
    regret: float
    """The extra loss of keeping to the present best policy, as a share, in the worse case."""
    kept_if_smaller: Result | None = None
    """What the present best policy gives if it is smaller. That may miss a target."""
    kept_if_larger: Result | None = None
    """The same if it is larger."""
    systems: tuple[Model, ...] = field(default=(), repr=False, compare=False)
    """The system in each of those two cases."""


def sensitivities(system: Model, *, factor: float = 2.0, **options: Any) -> tuple[Sensitivity, ...]:
    """Vary each input that is not 0, certain or fitted. The one that matters most comes first.

    For a probability it is the odds that vary. An input is left out if the model cannot take its
    new value, or that takes the search past its limits. ``options`` go to ``optimize``.
    """
    check_system(system)
    factor = checks.positive("factor", factor)
    return of_inputs(system, best_or_nearest(system, **options), options, factor)


def of_inputs(
    system: Model,
    best: Result,
    options: Mapping[str, Any],
    factor: float = 2.0,
    fit: AnyFit | None = None,
) -> tuple[Sensitivity, ...]:
    """The `sensitivities`, where the best policy is known already.

    Where the ``fit`` assumed an input, it is made again for each new value.
    """
    amounts = {each.name for each in system.parameters if each.form in ("number", "lifetime")}
    amounts -= {system.fitted, *evidence.estimated_by(fit)}
    names = [name for name, value in vars(system).items() if name in amounts and value]
    # The odds of a certainty cannot be halved, and a row for it would claim that it is harmless.
    certain = {
        p.name for p in system.parameters if p.unit == PROBABILITY and getattr(system, p.name) == 1
    }
    names = [name for name in names if name not in certain]
    found = []
    for name in with_progress(names, len(names), "inputs"):
        with suppress(ValueError):  # the new value is not allowed, or is past a limit
            cases = [vary(system, name, 1 / factor), vary(system, name, factor)]
            cases = [evidence.refitted(fit, case, name) for case in cases]
            optima = [best_or_nearest(case, **options) for case in cases]
            kept = [evaluate_in(case, best) for case in cases]
            found.append(_sensitivity(cases, name, optima, kept))
    return tuple(sorted(found, key=lambda each: -round(each.regret, 7)))


def of_target(
    system: Model, best: Result, target: Target, options: Mapping[str, Any], factor: float = 2.0
) -> Sensitivity:
    """The same for the downtime, or the failures, that a target allows."""
    others = [target.allowing(1 / factor), target.allowing(factor)]
    optima = [best_or_nearest(system, **{**options, other.name: other.value}) for other in others]
    return _sensitivity([system, system], target.name, optima, [best, best])


def vary(system: Model, name: str, factor: float) -> Model:
    """The system with one input multiplied: a lifetime's length, a chance's odds, or a number."""
    [parameter] = [each for each in system.parameters if each.name == name]
    value = getattr(system, name)
    if parameter.form == "lifetime":
        value = value.stretched(factor)
    elif parameter.unit == PROBABILITY:
        value = factor * value / (1 - value + factor * value)
    else:
        value = factor * value
    return replace(system, **{name: value})


def _sensitivity(
    cases: list[Model], name: str, optima: list[Result], kept: list[Result | None]
) -> Sensitivity:
    system = cases[0]
    regrets = [
        system.loss(result) / system.loss(optimum) - 1
        for optimum, result in zip(optima, kept, strict=True)
        if result is not None and system.loss(optimum) > 0
    ]
    return Sensitivity(
        parameter=name,
        smaller=optima[0],
        larger=optima[1],
        regret=max([0.0, *regrets]),
        kept_if_smaller=kept[0],
        kept_if_larger=kept[1],
        systems=tuple(cases),
    )
