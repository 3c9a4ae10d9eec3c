"""The optimal policy for one asset, with its uncertainty and sensitivity."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html import escape
from inspect import signature
from numbers import Real
from typing import Any, TypeAlias

from analysis.core import checks
from analysis.core.errors import NumericalLimitError, renaming
from analysis.core.notices import Name, NoticeError, sentences
from analysis.core.records import brief_text, html_table, in_use
from analysis.core.types import Seed
from analysis.fitting.estimate import Estimate
from analysis.inputs.register_headings import CURRENT, HOLD
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.case import Advice, Case, advise
from analysis.planning.policies import allowed_list, check_system
from analysis.planning.rounding import near_optimal, rounded_inwards
from analysis.planning.sensitivity import Sensitivity, vary_inputs, vary_target
from analysis.planning.uncertainty import (
    PolicyUncertainty,
    beyond_the_data,
    measure_uncertainty,
    refit_systems,
)

PolicyLike: TypeAlias = Result | Mapping[str, Any] | float
"""A result, the arguments of ``evaluate``, or just an interval."""
WITHIN, WIDER = 0.01, 0.05
"""The extra losses for which the room to round is found."""
_AT_ANY_INTERVAL = "Best if any interval were allowed"
WORTH_SAYING = 0.05
"""The share of items that may outlive the records before a study warns of it."""
RECORDS_ARE_OF_DEFECTS = (
    "The records are taken as the ages at which defects arose, with failure a further delay "
    "later. If they are ages at failure, the equipment fails sooner than is assumed here."
)


@dataclass(frozen=True, kw_only=True)
class Study(Advice):
    """The best policy for one asset, how far it may be rounded, and how far it can be trusted.

    Parameters
    ----------
    system
        The model, with the fit's inputs.
    options
        The arguments of the system's ``optimize`` that give ``best``.
    best
        The best allowed policy that meets the target, or else the one that comes nearest.
    unrounded
        The policy that would be best if any interval were allowed.
    today
        What today's policy gives, or None.
    given_case
        What was asked: the target, the held parts, the allowed intervals and today's policy.
    fit
        The fit that the system's inputs came from, or None.
    without_target
        The policy that would be best if there were no target.
    room, wider_room
        The shortest and longest intervals that meet the target, and lose at most 1% (or 5%) more
        than ``unrounded``. None if that has no interval, or misses the target.
    uncertainty
        How the policy varies over resamples of the records. None without a fit.
    why_no_uncertainty
        Empty unless there is a fit whose uncertainty could not be measured.
    samples
        The number of resamples that were asked for.
    beyond_the_data
        The share of items that the best policy may keep past the oldest age on record.
    sensitivities
        The effect of halving and doubling each assumed input, with the target's first. A fit's
        prior, and its shape, are among them.
    warnings
        What to know before following the advice.
    """

    fit: Estimate | None = field(repr=False)
    without_target: Result = field(repr=False)
    room: tuple[float, float] | None
    wider_room: tuple[float, float] | None = field(repr=False)
    uncertainty: PolicyUncertainty | None = field(repr=False)
    why_no_uncertainty: str = field(repr=False)
    samples: int = field(repr=False)
    beyond_the_data: float = field(repr=False)
    sensitivities: tuple[Sensitivity, ...] = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def target_binds(self) -> bool:
        """Whether the cheapest policy misses the target, so that the target sets the advice."""
        return self.target is not None and not self.target.is_met_by(self.without_target)

    def refined(self) -> Result | None:
        """Search a freer kind of policy, such as inspections at unequal ages.

        Returns
        -------
        Result or None
            The best that was found. None if the model has no such policy, or if the study has a
            target, a held part or allowed intervals, which that search would not keep to.
        """
        if self.options or not self.best.has_interval:
            return None
        return self.system.refined()

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>Warning.</strong> {escape(text)}</p>" for text in self.warnings]
        parts.append(self._policies_table())
        if self.room and not self.only_listed:
            low, high = rounded_inwards(*self.room)
            row = _AT_ANY_INTERVAL if self.allowed_intervals else "Best"
            parts.append(
                f"<p>Intervals from {low:.12g} to {high:.12g} are at most 1% worse than the row "
                f"“{row}”.</p>"
            )
        if self.uncertainty and self.uncertainty.advised_bounds:
            rows = [(name, *ends) for name, ends in self.uncertainty.advised_bounds.items()]
            parts.append(html_table(["90% bounds", "From", "To"], rows))
        if self.sensitivities:
            headings = ["Input", "Best if half", "Best if double", "Loss if not changed"]
            effects = [
                (
                    each.parameter,
                    _describe_policy(each.smaller),
                    _describe_policy(each.larger),
                    f"{each.regret:.1%}",
                )
                for each in self.sensitivities
            ]
            parts.append(html_table(headings, effects))
        return "".join(parts)

    def _policies_table(self) -> str:
        results = {"Best allowed" if self.allowed_intervals else "Best": self.advised}
        if self.allowed_intervals and not self.only_listed:
            results[_AT_ANY_INTERVAL] = self.advised_at_any_interval
        if self.uncertainty and self.uncertainty.confident:
            results["With 90% confidence"] = self.uncertainty.confident
        if self.today:
            results["Today"] = self.today
        rows = [
            (name, _describe_policy(result), *self.system.headline(result).values())
            for name, result in results.items()
        ]
        return html_table(["", "Policy", *self.system.headline(self.best)], rows)


def _describe_policy(result: Result) -> str:
    return ", ".join(f"{name}={brief_text(value)}" for name, value in in_use(result.policy).items())


def study(
    system: Model,
    fit: Estimate | None = None,
    today: PolicyLike | None = None,
    *,
    allowed_intervals: Iterable[float] | None = None,
    samples: int = 199,
    seed: Seed = 0,
    **targets: Any,
) -> Study:
    """Find the best policy, how far it may be rounded, and how far it can be trusted.

    Parameters
    ----------
    system
        Any model.
    fit
        The `Fit` that gives the system its lifetime, or the `InspectionFit` that gives all but its
        costs.
    today
        Today's policy: an interval, a result, or a dict of the arguments of ``evaluate``. A part
        that it leaves out takes its held value, except ``replace_after``.
    allowed_intervals
        The intervals that a calendar allows, in the system's unit of time. The best policy inspects
        at one of them, or replaces with no inspections at a whole multiple of one.
    samples, seed
        How many resamples of the fit's records measure the uncertainty, and their random seed.
    **targets
        A target such as ``min_availability``, and any parts of the policy to hold, as for
        ``optimize``.

    Returns
    -------
    Study
        If the target cannot be met, the study is of the nearest policy, and has a warning.

    Examples
    --------
    >>> import analysis as an
    >>> found = an.fit(an.read_life_data(an.example("turbine-cracks")))
    >>> part = an.PeriodicChecks(lifetime=found.lifetime, inspection_cost=500, downtime_cost=100)
    >>> result = an.study(part, found, today=365, allowed_intervals=[30, 91, 182, 365])
    >>> result.best.interval, round(result.unrounded.interval), round(result.saving, 2)
    (182.0, 145, 2.71)
    """
    check_system(system)
    case = Case.from_options(system, targets)
    case = replace(case, held=_check_held(system, case.held))
    if allowed_intervals is not None:
        case = replace(case, allowed_intervals=allowed_list("allowed_intervals", allowed_intervals))
    if today is not None:
        case = _with_today(case, today)
    with renaming({HOLD + part.name: part.name for part in system.policy_parts}):
        return study_case(case, fit, samples=samples, seed=seed)


def study_case(
    case: Case, fit: Estimate | None = None, *, samples: int = 199, seed: Seed = 0
) -> Study:
    """Return the `study` of a case."""
    warnings: list[str] = []
    if fit is not None:
        if not isinstance(fit, Estimate):
            raise checks.refusal("fit", fit, "what fit or fit_inspections returns, or None")
        given = case.system
        case = replace(case, system=fit.apply_to(given))
        warnings += [*fit.warnings, *_warn_of_replaced_inputs(given, case.system)]
        if fit._records_are == "lives" and given.fitted == "defect":
            warnings.append(RECORDS_ARE_OF_DEFECTS)
    advice = advise(case)
    warnings += sentences(advice.notices)
    if advice.allowed_intervals is None:  # doing nothing is best, whatever the calendar
        case = replace(case, allowed_intervals=None)

    best = without_target = advice.best
    effects = vary_inputs(case, best, fit=fit)
    if case.target is not None:
        without_target = replace(case, target=None).optimize()
        with suppress(NumericalLimitError):
            effects = (vary_target(case, best, case.target), *effects)

    uncertainty, why_no_uncertainty, beyond = None, "", 0.0
    if fit is not None:
        uncertainty, why_no_uncertainty = _resample(case, best, fit, samples, seed)
        if why_no_uncertainty:
            warnings.append(f"The fit’s uncertainty is not measured: {why_no_uncertainty}.")
        beyond = beyond_the_data(case.system, best, fit.records)
        if beyond > WORTH_SAYING:
            warnings.append(
                f"The records stop at an age of {fit.records.oldest:.6g}, which {beyond:.0%} of "
                "items would outlive. Beyond it the fit is an extrapolation."
            )
    return Study(
        **vars(advice),
        fit=fit,
        without_target=without_target,
        room=_find_room(advice, WITHIN),
        wider_room=_find_room(advice, WIDER),
        uncertainty=uncertainty,
        why_no_uncertainty=why_no_uncertainty,
        samples=samples,
        beyond_the_data=beyond,
        sensitivities=effects,
        warnings=tuple(warnings),
    )


def _warn_of_replaced_inputs(given: Model, fitted: Model) -> list[str]:
    warnings = []
    for name, value in vars(fitted).items():
        if value != getattr(given, name):
            what = "lifetime" if name == given.fitted else "value"
            warnings.append(f"The fit’s {what} is used as {name}, not the system’s own.")
    return warnings


def _check_held(system: Model, parts: Mapping[str, Any]) -> dict[str, Any]:
    """Return the held parts of a policy, less any that None leaves free. A list becomes a tuple."""
    arguments = signature(system.optimize).parameters
    schedules = {part.name for part in system.policy_parts if part.form == "times"}
    held = {}
    for name, values in system.choices(parts).items():
        is_free_by_default = name not in arguments or arguments[name].default is None
        if parts[name] is None and is_free_by_default:
            continue
        if name in schedules:
            words = (Name(name), " is a whole policy, so holding it leaves nothing to choose")
            remedy = f"To compare it with the best policy, give today={{{name!r}: [...]}}"
            raise NoticeError.of("cannot-hold", *words, field=name, remedy=remedy)
        held[name] = tuple(values) if len(values) > 1 else values[0]
    return held


def _with_today(case: Case, today: PolicyLike) -> Case:
    """Return the case with today's policy, checked."""
    if isinstance(today, Result):
        today = today.policy
    elif isinstance(today, Real):
        today = {"interval": today}
    if not isinstance(today, Mapping):
        raise checks.refusal("today", today, "an interval, a result, or the arguments of evaluate")
    case = replace(case, today=today)
    try:
        case.system.choices(today)
        with renaming({CURRENT + part.name: part.name for part in case.system.policy_parts}):
            case.evaluate_today()
    except NoticeError as error:
        raise type(error)(replace(error.notice.prefixed("today: "), field="today")) from None
    return case


def _find_room(advice: Advice, within: float) -> tuple[float, float] | None:
    best, target = advice.unrounded, advice.target
    if not best.has_interval or (target and not target.is_met_by(best)):
        return None
    limit = {target.name: target.value} if target else {}
    return near_optimal(advice.system, best, within, **limit)


def _resample(
    case: Case, best: Result, fit: Estimate, samples: int, seed: Seed
) -> tuple[PolicyUncertainty | None, str]:
    """Return the uncertainty of the best policy, or else None and why it cannot be measured."""
    checks.whole("samples", samples, least=2)
    checks.generator("seed", seed)
    if fit._rests_on_unseen_ages:
        why = "the policy rests on ages far beyond the records, of which resamples say nothing"
        return None, why
    if fit._has_too_few_failures:
        return None, "the records hold too few failures. Give a prior, or hold a Weibull’s shape"
    try:
        systems = refit_systems(case.system, fit.bootstrap(samples, seed=seed))
        return measure_uncertainty(case, best, systems), ""
    except ValueError as error:
        return None, str(error)
