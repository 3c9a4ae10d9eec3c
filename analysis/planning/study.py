"""All that there is to know of the best policy for one asset."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html import escape
from inspect import signature
from numbers import Real
from typing import Any

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, Notice, NoticeError, sentences
from analysis.core.records import brief_text, html_table, in_use
from analysis.core.types import Seed
from analysis.fitting.fits import Fit
from analysis.inputs.register_headings import CURRENT, HOLD
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning import evidence, sensitivity
from analysis.planning.case import Advice, Case, advise, renaming
from analysis.planning.evidence import AnyFit, with_inputs
from analysis.planning.lifetime_choice import rests_on_unseen_ages
from analysis.planning.policies import PolicyLike, allowed_list, check_system
from analysis.planning.rounding import near_optimal, rounded_inwards
from analysis.planning.sensitivity import Sensitivity
from analysis.planning.uncertainty import PolicyUncertainty, beyond_the_data, policy_uncertainty

WITHIN, WIDER = 0.01, 0.05
"""The extra losses for which the room to round is found."""
WORTH_SAYING = 0.05
"""The share of items that may outlive the records before a study warns of it."""
RECORDS_ARE_OF_DEFECTS = (
    "The records are taken as the ages at which defects arose, with failure a further delay "
    "later. If they are ages at failure, the equipment fails sooner than is assumed here."
)


@dataclass(frozen=True, kw_only=True)
class Study(Advice):
    """What `study` returns. ``best`` and ``today`` are results of the ``system``."""

    fit: AnyFit | None = field(repr=False)
    without_target: Result = field(repr=False)
    """The best policy if there were no target."""
    room: tuple[float, float] | None
    """The intervals that lose at most 1% more than the best of all, and meet the target.

    None if the best policy has no interval, or the target cannot be met.
    """
    wider_room: tuple[float, float] | None = field(repr=False)
    """The same for 5%."""
    uncertainty: PolicyUncertainty | None = field(repr=False)
    """None without a fit."""
    why_no_uncertainty: str = field(repr=False)
    """Empty unless there is a fit whose uncertainty could not be measured."""
    samples: int = field(repr=False)
    beyond_the_data: float = field(repr=False)
    """The share of items that the best policy may keep past the oldest age on record."""
    sensitivities: tuple[Sensitivity, ...] = field(repr=False)
    """The effect of halving and doubling each assumed input, with the target's first."""
    warnings: tuple[str, ...]
    """What to know before following the advice."""

    @property
    def target_binds(self) -> bool:
        return self.target is not None and not self.target.is_met_by(self.without_target)

    def refined(self) -> Result | None:
        """The best of a freer kind of policy, such as unequal ages. That is a search of its own.

        None if the model has none, or if a target or a held policy would be broken.
        """
        if self.options or not self.best.has_interval:
            return None
        return self.system.refined()

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>Warning.</strong> {escape(text)}</p>" for text in self.warnings]
        parts.append(self._policies_table())
        if self.room:
            low, high = rounded_inwards(*self.room)
            parts.append(f"<p>Intervals from {low:.12g} to {high:.12g} lose at most 1% more.</p>")
        if self.uncertainty and self.uncertainty.advised_bounds:
            rows = [(name, *ends) for name, ends in self.uncertainty.advised_bounds.items()]
            parts.append(html_table(["90% bounds", "From", "To"], rows))
        if self.sensitivities:
            headings = ["Input", "Best if half", "Best if double", "Loss if not changed"]
            effects = [
                (each.parameter, _label(each.smaller), _label(each.larger), f"{each.regret:.1%}")
                for each in self.sensitivities
            ]
            parts.append(html_table(headings, effects))
        return "".join(parts)

    def _policies_table(self) -> str:
        results = {"Best": self.advised}
        if self.allowed_intervals:
            results["At any interval"] = self.advised_at_any_interval
        if self.uncertainty and self.uncertainty.confident:
            results["With 90% confidence"] = self.uncertainty.confident
        if self.today:
            results["Today"] = self.today
        rows = [
            (name, _label(result), *self.system.headline(result).values())
            for name, result in results.items()
        ]
        return html_table(["", "Policy", *self.system.headline(self.best)], rows)


def _label(result: Result) -> str:
    return ", ".join(f"{name}={brief_text(value)}" for name, value in in_use(result.policy).items())


def study(
    system: Model,
    fit: AnyFit | None = None,
    today: PolicyLike | None = None,
    *,
    allowed_intervals: Iterable[float] | None = None,
    samples: int = 199,
    seed: Seed = 0,
    **targets: Any,
) -> Study:
    """The best policy, how far it may be rounded, and how far it can be trusted.

    Parameters
    ----------
    system
        Any model.
    fit
        The `Fit` that gives the system its lifetime, or the `InspectionFit` that gives all but its
        costs. ``samples`` resamples of it, drawn from ``seed``, measure the uncertainty.
    today
        Today's policy: an interval, a result, or a dict of the arguments of ``evaluate``.
    allowed_intervals
        The intervals that a calendar allows. The best policy is then the best of those.
    targets
        As for ``optimize``: ``min_availability`` or ``max_failure_rate``, and any parts of the
        policy to hold. If the target cannot be met, the study is of the nearest policy, and warns.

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
    allowed = None
    if allowed_intervals is not None:
        allowed = allowed_list("allowed_intervals", allowed_intervals)
    case = Case(
        system=system,
        target=system.target_among(targets),
        held=_held_parts(system, targets),
        allowed_intervals=allowed,
        today=None if today is None else _todays_policy(system, today),
    )
    names = {HOLD + part.name: part.name for part in system.policy_parts}
    names |= {CURRENT + part.name: f"today’s {part.name}" for part in system.policy_parts}
    with renaming(names):
        return study_case(case, fit, samples=samples, seed=seed)


def study_case(
    case: Case, fit: AnyFit | None = None, *, samples: int = 199, seed: Seed = 0
) -> Study:
    """Return the `study` of a case."""
    system = case.system
    warnings: list[str] = []
    if fit is not None:
        if not isinstance(fit, AnyFit):
            raise checks.refusal("fit", fit, "what fit or fit_inspections returns, or None")
        warnings += fit.warnings
        system = with_inputs(system, evidence.inputs_of(fit, system))
        for name, value in vars(system).items():
            if value != getattr(case.system, name):
                what = "lifetime" if name == system.fitted else "value"
                warnings.append(f"The fit’s {what} is used as {name}, not the system’s own.")
        case = replace(case, system=system)
    advice = advise(case)

    best, target = advice.best, advice.target
    without_target = best
    effects = sensitivity.of_inputs(system, best, advice.options, fit=fit)
    if target is not None:
        without_target = replace(case, target=None).optimize()
        with suppress(NumericalLimitError):
            effects = (sensitivity.of_target(system, best, target, advice.options), *effects)
    uncertainty, obstacle = _uncertainty(advice, fit, samples, seed)
    beyond = 0.0 if fit is None else beyond_the_data(system, best, evidence.records_of(fit))

    if isinstance(fit, Fit) and fit.delay is None and system.fitted == "defect":
        warnings.append(RECORDS_ARE_OF_DEFECTS)
    warnings += sentences(advice.notices)
    if obstacle:
        warnings.append(f"The fit’s uncertainty is not measured: {obstacle}.")
    if fit is not None and beyond > WORTH_SAYING:
        warnings.append(
            f"The records stop at an age of {evidence.records_of(fit).oldest:.6g}, which "
            f"{beyond:.0%} of items would outlive. Beyond it the fit is an extrapolation."
        )
    return Study(
        **vars(advice),
        fit=fit,
        without_target=without_target,
        room=_room(advice, WITHIN),
        wider_room=_room(advice, WIDER),
        uncertainty=uncertainty,
        why_no_uncertainty=obstacle,
        samples=samples,
        beyond_the_data=beyond,
        sensitivities=effects,
        warnings=tuple(warnings),
    )


def _held_parts(system: Model, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parts of the policy that ``options`` hold. A list is kept as a tuple."""
    arguments = signature(system.optimize).parameters
    parts = {name: each for name, each in options.items() if not name.startswith(("min_", "max_"))}
    schedules = {part.name for part in system.policy_parts if part.form == "times"}
    held = {}
    for name, values in system.choices(parts).items():
        is_default = name not in arguments or arguments[name].default is None
        if parts[name] is None and is_default:
            continue
        if name in schedules:
            words = (Name(name), " is a whole policy, so holding it leaves nothing to choose")
            remedy = f"To compare it with the best policy, give today={{{name!r}: [...]}}"
            raise NoticeError(Notice("cannot-hold", words, field=name, remedy=remedy))
        held[name] = tuple(values) if len(values) > 1 else values[0]
    return held


def _todays_policy(system: Model, today: PolicyLike) -> Mapping[str, Any]:
    """Return the arguments of ``evaluate`` that ``today`` stands for."""
    if isinstance(today, Result):
        today = today.policy
    elif isinstance(today, Real):
        today = {"interval": today}
    if not isinstance(today, Mapping):
        raise checks.refusal("today", today, "an interval, a result, or the arguments of evaluate")
    with renaming({}, otherwise="today"):
        system.choices(today)
    return dict(today)


def _room(advice: Advice, within: float) -> tuple[float, float] | None:
    best, target = advice.unrounded, advice.target
    if not best.has_interval:
        return None
    if target is None:
        return near_optimal(advice.system, best, within)
    if not target.is_met_by(best):
        return None
    return near_optimal(advice.system, best, within, **{target.name: target.value})


def _uncertainty(
    advice: Advice, fit: AnyFit | None, samples: int, seed: Seed
) -> tuple[PolicyUncertainty | None, str]:
    """The uncertainty, or else why it cannot be measured."""
    if fit is None:
        return None, ""
    checks.whole("samples", samples, least=2)
    checks.generator("seed", seed)
    if isinstance(fit, Fit) and rests_on_unseen_ages(fit):
        why = "the policy rests on ages far beyond the records, of which resamples say nothing"
        return None, why
    try:
        refits = fit.bootstrap(samples, seed=seed)
        return policy_uncertainty(advice.system, refits, **advice.options), ""
    except ValueError as error:
        return None, str(error)
