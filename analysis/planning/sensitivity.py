"""How the best policy changes, and what is lost, if an assumed input is wrong."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from analysis.core import checks
from analysis.core.progress import with_progress
from analysis.core.records import Record
from analysis.fitting.estimate import Estimate
from analysis.lifetimes import Lifetime
from analysis.models.base import Model
from analysis.models.quantities import PROBABILITY, Quantity
from analysis.models.results import Result
from analysis.models.targets import Target
from analysis.planning.case import Case
from analysis.planning.policies import check_system, evaluate_in


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Record):
    """The effect of one assumed input being really ``factor`` times smaller, or larger.

    Parameters
    ----------
    parameter
        The input's name.
    smaller, larger
        The best policy if the input is smaller, and if it is larger.
    regret
        The extra loss from keeping to the present best policy, as a share of the least loss, in
        the worse of the two cases.
    kept_if_smaller, kept_if_larger
        What the present best policy gives in each case, which may miss a target. None if the
        policy cannot be used there.
    systems
        The system in each of the two cases.
    """

    parameter: str
    smaller: Result
    larger: Result
    regret: float
    kept_if_smaller: Result | None = None
    kept_if_larger: Result | None = None
    systems: tuple[Model, ...] = field(default=(), repr=False, compare=False)


def sensitivities(system: Model, *, factor: float = 2.0, **options: Any) -> tuple[Sensitivity, ...]:
    """Find the best policy again with each assumed input made smaller, and then larger.

    The fitted lifetime is not varied, nor an input of 0 or a probability of 1. An input is also
    left out if the model refuses its new value, or if that takes the search past its limits.

    Parameters
    ----------
    system
        Any model.
    factor
        What each input is divided and multiplied by. For a probability it is the odds that vary,
        and for a lifetime its length.
    **options
        A target and any parts of the policy to hold, as for ``optimize``.

    Returns
    -------
    tuple of Sensitivity
        One for each input, with the greatest regret first.
    """
    check_system(system)
    factor = checks.positive("factor", factor)
    case = Case.from_options(system, options)
    return vary_inputs(case, case.optimize(), factor)


def vary_inputs(
    case: Case, best: Result, factor: float = 2.0, fit: Estimate | None = None
) -> tuple[Sensitivity, ...]:
    """Return the `sensitivities` of a case whose best policy is known.

    Where the ``fit`` assumed an input, the records are fitted again for each new value.
    """
    system = case.system
    estimated = {system.fitted, *(fit._estimated_inputs if fit else ())}
    parameters = {parameter.name: parameter for parameter in system.parameters}
    assumed = [
        parameters[name]
        for name, value in vars(system).items()
        if name in parameters and name not in estimated and _can_vary(parameters[name], value)
    ]
    found = []
    for parameter in with_progress(assumed, len(assumed), "inputs"):
        with suppress(ValueError):  # the new value is not allowed, or is past a limit
            systems = [_multiply(system, parameter, each, fit) for each in (1 / factor, factor)]
            cases = [replace(case, system=each) for each in systems]
            found.append(_compare(parameter.name, best, cases))
    if fit is not None:
        found += _vary_fit(case, best, factor, fit)
    return tuple(sorted(found, key=lambda each: -round(each.regret, 7)))


def _vary_fit(case: Case, best: Result, factor: float, fit: Estimate) -> list[Sensitivity]:
    """Return the sensitivity to each of a fit's own assumptions, such as its prior."""
    found = []
    for name, value in fit._own_assumptions.items():
        cases = []
        with suppress(ValueError):
            for each in (1 / factor, factor):
                varied = value.stretched(each) if isinstance(value, Lifetime) else value * each
                system = fit._refit_assuming(name, varied).apply_to(case.system)
                cases.append(replace(case, system=system))
            found.append(_compare(name, best, cases))
    return found


def vary_target(case: Case, best: Result, target: Target, factor: float = 2.0) -> Sensitivity:
    """Return the sensitivity to the downtime, or the failures, that a target allows."""
    cases = [replace(case, target=target.allowing(each)) for each in (1 / factor, factor)]
    return _compare(target.name, best, cases)


def _can_vary(parameter: Quantity, value: object) -> bool:
    # The odds of a certainty cannot be halved, and a row for it would claim that it is harmless.
    is_certain = parameter.unit == PROBABILITY and value == 1
    return parameter.form in ("number", "lifetime") and bool(value) and not is_certain


def _multiply(system: Model, parameter: Quantity, factor: float, fit: Estimate | None) -> Model:
    """Multiply one input of a system: a lifetime's length, a probability's odds, or a number."""
    value = getattr(system, parameter.name)
    if parameter.form == "lifetime":
        value = value.stretched(factor)
    elif parameter.unit == PROBABILITY:
        value = factor * value / (1 - value + factor * value)
    else:
        value = factor * value
    system = replace(system, **{parameter.name: value})
    if fit is not None and parameter.name in fit._inputs_for(system):
        return fit._refit_assuming(parameter.name, value).apply_to(system)
    return system


def _compare(name: str, best: Result, cases: list[Case]) -> Sensitivity:
    """Compare ``best`` with the optimum of the smaller case, and with that of the larger."""
    loss = cases[0].system.loss
    optima = [case.optimize() for case in cases]
    kept = [evaluate_in(case.system, best) for case in cases]
    regrets = [
        loss(result) / loss(optimum) - 1
        for optimum, result in zip(optima, kept, strict=True)
        if result is not None and loss(optimum) > 0
    ]
    return Sensitivity(
        parameter=name,
        smaller=optima[0],
        larger=optima[1],
        regret=max([0.0, *regrets]),
        kept_if_smaller=kept[0],
        kept_if_larger=kept[1],
        systems=tuple(case.system for case in cases),
    )
