"""The sections on one asset's study: what it assumes, the policy, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from analysis.chapters.chapter import Inputs
from analysis.core.errors import NumericalLimitError
from analysis.display.figures import GREY, dot, legend_below, panels, pen
from analysis.display.policies import label
from analysis.display.text import (
    brief,
    digits,
    exactly,
    listed,
    literal,
    measure_title,
    per,
    percent,
)
from analysis.inputs.parameters import Parameter, as_text
from analysis.models.quantities import COST_PER_TIME
from analysis.models.results import Result
from analysis.planning.policies import evaluate_around
from analysis.planning.rounding import rounded, rounded_inwards
from analysis.planning.sensitivity import Sensitivity
from analysis.planning.study import Study
from analysis.planning.uncertainty import PolicyUncertainty
from analysis.reports.sections import Figure, Section, Table

_MOST_DECIMALS = 10
_KEY_TO_LABELS = (
    "T is the interval between inspections, and M the number of intervals before replacement. "
    "With M = 1 there is replacement at the age T, and no inspection before."
)


@dataclass(frozen=True)
class AssetReport:
    """A study with its unit of time, and the way in which every section writes its numbers."""

    study: Study
    unit: str

    @property
    def loss_name(self) -> str:
        """What the system minimises, such as "Cost per day"."""
        return measure_title(self.study.system.minimises, self.unit)

    @property
    def interval_name(self) -> str:
        """What the recommended policy's interval is called."""
        return "age at replacement" if self.study.replaces_alone else "interval"

    @property
    def evidence(self) -> str:
        """What the fit rests on, as a plural."""
        fit = self.study.fit
        return "records and the prior" if fit and "prior" in fit._own_assumptions else "records"

    def format_measure(self, name: str, value: float) -> str:
        """Write the value of a result's measure for a table."""
        if name == "availability":
            return f"{value:.{self.count_decimals(value, 2) + 2}f}"
        return digits(value)

    def count_decimals(self, availability: float, least: int) -> int:
        """Count the decimals of a percentage at which a miss of the target, or of 100%, shows."""
        target = self.study.target
        for decimals in range(least, _MOST_DECIMALS):
            shown = round(availability, decimals + 2)
            same_side = target is None or (shown < target.value) == (availability < target.value)
            if same_side and (availability == 1 or 1 - shown > 9.5 * 10.0 ** -(decimals + 2)):
                return decimals
        return _MOST_DECIMALS

    def list_misses(self, effect: Sensitivity) -> list[tuple[str, str]]:
        """List "half" or "double" where the advice then misses the target, with what it gives."""
        target, misses = self.study.target, []
        for case, result in (("half", effect.kept_if_smaller), ("double", effect.kept_if_larger)):
            if target and result and not target.is_met_by(result):
                reached = self.format_measure(target.measure, result.measures[target.measure])
                misses.append((case, reached))
        return misses


def describe_assumptions(
    inputs: Inputs, assumed: Sequence[Parameter], report: AssetReport
) -> Section:
    """List the ``assumed`` parameters that the system takes, and find which are not the user's."""
    system, unit = report.study.system, report.unit
    taken = {parameter.name for parameter in system.parameters}
    rows, illustrative, unused = [], [], []
    for parameter in assumed:
        is_given = parameter.name in inputs.given
        if parameter.name not in taken:
            if is_given:
                unused.append(parameter.name)
            continue
        if not is_given and parameter.default and parameter.form != "choice":
            illustrative.append(parameter.name)
        meaning = parameter.meaning
        if parameter.unit == COST_PER_TIME:
            meaning += f", {per(unit)}"
        value = as_text(getattr(inputs, parameter.name))
        rows.append([parameter.name, value, "yours" if is_given else "illustrative", meaning])

    caption = f"The inputs. Times are in {unit}, and the kind of system is {type(system).__name__}."
    section = Section(
        [system.summary, Table(caption, ["Input", "Value", "Source", "Meaning"], rows)]
    )
    if unused:
        section.add(f"**Not used** by this kind of system: {_as_code(unused)}.")
    if illustrative:
        names = _as_code(illustrative)
        section.conclude(f"**These inputs are illustrative, not measured:** {names}.")
    return section


def _as_code(names: list[str]) -> str:
    return listed(f"`{name}`" for name in names)


def compare_policies(report: AssetReport) -> Section:
    """Plot the cost and the risk against the interval, and set the policies side by side."""
    study, section = report.study, Section()
    caption = "What a shorter or a longer interval would give."
    if study.replaces_alone:
        caption = "What an earlier or a later replacement would give, with no inspections."
    elif "replace_after" in study.best.policy:
        caption = "What a shorter or a longer interval would give, with M held."
    section.add(Figure("curves", _plot_curves(report), caption))

    try:
        unequal = study.refined()
    except NumericalLimitError:
        unequal = None
        section.add("There are too many inspections in a cycle to search for unequal intervals.")
    section.add(_tabulate_policies(report, unequal))
    if unequal is not None:
        description = "Cost per unit time at the best ages found"
        section.record("free_ages.cost_rate", study.system.loss(unequal), description)
        ages = "; ".join(digits(age, 3) for age in unequal.policy["ages"])
        section.add(f"In {report.unit}, with replacement at the last, those ages are: {ages}.")

    section.add(describe_room_to_round(report))
    for within, room in ((1, study.room), (5, study.wider_room)):
        if room is not None:
            _record_ends(section, f"within{within}", room, f"Intervals within {within}%, {{}} end")
    return section


def _plot_curves(report: AssetReport) -> Axes:
    """Plot the loss above, and the risk below, against the interval."""
    study = report.study
    best, today, risk = study.best, study.today, study.system.risk
    curve = evaluate_around(study.system, best)
    upper, lower = panels(2, 1, sharex=True, height=5.2)

    def risk_of(result: Result) -> float:
        return result.measures[risk.name]

    for axes, measure in ((upper, study.system.loss), (lower, risk_of)):
        axes.plot([each.first_inspection for each in curve], [measure(each) for each in curve])
        if best.has_interval:
            dot(axes, best.first_inspection, measure(best), pen(1)["color"], label="recommended")
        if today is None:
            continue
        if study.replaces_alone and today.settings.get("replace_after") != 1:
            # An interval between inspections has no place on an axis of ages.
            axes.axhline(measure(today), color="black", ls="--", lw=1, label="today")
        else:
            dot(axes, today.first_inspection, measure(today), "black", "s", "today")
    if study.target is not None:
        lower.axhline(study.target.value, color=GREY, ls=":", label="target")
    interval = report.interval_name.capitalize() if "interval" in best.policy else "First interval"
    upper.set(ylabel=report.loss_name, xscale="log")
    lower.set(xlabel=f"{interval} ({report.unit})", ylabel=risk.meaning)
    if best.has_interval or today is not None:
        legend_below(lower)
    return upper


def _tabulate_policies(report: AssetReport, unequal: Result | None) -> Table:
    study, risk = report.study, report.study.system.risk
    policies = {"Recommended": study.advised}
    confident = study.uncertainty.confident if study.uncertainty else None
    if confident is not None and confident.first_inspection != study.best.first_inspection:
        policies["With 90% confidence"] = confident
    if study.allowed_intervals:
        policies["At any interval"] = study.advised_at_any_interval
    if study.today is not None:
        policies["Today"] = study.today
    if unequal is not None:
        policies["At unequal ages"] = unequal
    caption = "The policies side by side." if len(policies) > 1 else "The recommended policy."
    caption += f" Times are in {report.unit}."
    if "replace_after" in study.best.policy:
        caption += f" {_KEY_TO_LABELS}"
    rows = [
        [
            name,
            "see below" if result is unequal else label(result, report.unit),
            digits(study.system.loss(result)),
            report.format_measure(risk.name, result.measures[risk.name]),
        ]
        for name, result in policies.items()
    ]
    return Table(caption, ["", "Policy", report.loss_name, risk.meaning], rows, "Recommended")


def describe_room_to_round(report: AssetReport) -> str:
    """Say which intervals are nearly as good as the best. Each meets the target as printed."""
    study = report.study
    if study.room is None or study.wider_room is None:
        return ""
    narrow, wide = (_describe_range(room, report.unit) for room in (study.room, study.wider_room))
    best = "best of all" if study.allowed_intervals else "recommended one"
    count = study.unrounded.settings.get("replace_after")
    what = "age at replacement" if count == 1 else "interval"
    text = (
        f"Any {what} {narrow} is at most 1% worse than the {best}. Any {what} {wide} is at most 5% "
        "worse."
    )
    if count and count > 1:
        text += f" That is with M = {brief(count, 9)} throughout."
    if study.target is not None:
        text += " All of them meet the target."
    if study.allowed_intervals:  # the recommendation may have another M, and lie outside the range
        return f"Suppose that any interval were allowed. {text}"
    if study.target is not None and study.wider_room[1] < 1.001 * study.best.first_inspection:
        return f"**Round down, never up:** a greater {what} breaks the target. {text}"
    return f"There is room to round. {text}"


def _describe_range(room: tuple[float, float], unit: str) -> str:
    low, high = rounded_inwards(*room)
    if high == math.inf:
        return f"of {exactly(low, 3)} {unit} or more" if low else "at all"
    return f"from {exactly(low, 3)} to {exactly(high, 3)} {unit}"


def describe_uncertainty(report: AssetReport, resampled: str) -> Section:
    """Tabulate how the answer varies over the bootstrap. ``resampled`` names what was drawn."""
    study, spread, section = report.study, report.study.uncertainty, Section()
    if spread is None:
        if study.why_no_uncertainty:
            section.add(f"No range can be given: {literal(study.why_no_uncertainty)}.")
        return section
    _record_uncertainty(section, spread)
    if spread.advised_bounds is None:
        return section
    rows = []
    for name, ends in spread.advised_bounds.items():
        if name == "interval":
            title, estimate = f"Best {report.interval_name}", study.advised.first_inspection
            if (count := study.best.settings.get("replace_after", 1)) > 1:
                title += f" with M = {brief(count, 9)}"
        else:
            risk = study.system.risk
            title = risk.meaning if name == risk.name else name.replace("_", " ").capitalize()
            estimate = study.best.measures[name]
        rows.append([title, *(report.format_measure(name, value) for value in (estimate, *ends))])
    draw = "resample"
    caption = (
        f"We drew {len(spread.optima)} new sets of {resampled} at random from those on file, and "
        "fitted each of these resamples."
    )
    if study.fit and study.fit._draws_estimates:
        draw = "draw"
        caption = (
            f"We drew {len(spread.optima)} lifetimes at random, each as often as the "
            f"{report.evidence} make it likely."
        )
    caption += (
        f" Each range holds 90% of the answers. The first row is the best {report.interval_name} "
        f"for each {draw}. The other rows keep the recommended policy."
    )
    section.add(Table(caption, ["", "Estimate", "From", "To"], rows))

    fewest, most = spread.bounds.get("replace_after", (0, 0))
    if fewest != most:
        section.add(
            f"If each {draw} chooses its own M, that runs from {brief(fewest, 9)} to "
            f"{brief(most, 9)}."
        )
    if study.target is None:
        section.add(
            f"The policy that does best on average over the {draw}s is: "
            f"{label(spread.robust, report.unit)}. The records leave the fit uncertain. Knowing "
            f"the truth would save about {percent(spread.regret / (1 + spread.regret), 2)} of the "
            f"{report.loss_name.lower()}."
        )
    if refused := study.samples - len(spread.optima):
        section.add(f"{refused} of the resamples had no estimate, and are left out.")
    if spread.unreachable:
        section.add(f"In {spread.unreachable} of the {draw}s no policy meets the target.")
    return section


def _record_uncertainty(section: Section, spread: PolicyUncertainty) -> None:
    for name, ends in spread.bounds.items():
        _record_ends(section, f"bootstrap.{name}", ends, f"Best policy's {name}, {{}} end of 90%")
    for name, ends in (spread.advised_bounds or {}).items():
        _record_ends(section, f"advised.{name}", ends, f"Advised policy's {name}, {{}} end of 90%")
    description = "The interval that is best on average"
    section.record("bootstrap.robust", spread.robust.first_inspection, description)
    if spread.miss_chance is not None:
        description = "The chance that the advised policy misses the target"
        section.record("target.miss_chance", spread.miss_chance, description)
    if spread.confident is not None:
        description = "An interval that meets the target with 90% confidence"
        section.record("target.confident_interval", spread.confident.first_inspection, description)


def _record_ends(section: Section, id: str, ends: tuple[float, float], description: str) -> None:
    """Record both ends of a range. ``description`` has a place for the word low or high."""
    for side, end in zip(("low", "high"), ends, strict=True):
        section.record(f"{id}.{side}", end, description.format(side))


def describe_sensitivities(report: AssetReport) -> Section:
    """Tabulate the best policy if each assumed input is really half or double."""
    study, target, section = report.study, report.study.target, Section()
    caption = (
        "The best policy if an assumed input is really half or double. If you keep to the "
        "recommendation instead, you lose at most the share under Loss."
    )
    if study.fit and "prior" in study.fit._own_assumptions:
        caption += " The rows prior and shape are for the prior’s mean life and its shape."
    headings = ["Input", "If half", "If double", "Loss"]
    if target:
        allowed = "downtime" if target.is_minimum else study.system.risk.meaning.lower()
        caption += (
            f" For the target, it is the {allowed} allowed that is halved or doubled. The last "
            "column says whether the recommendation would still meet the target."
        )
        headings.append("Target")
    rows = []
    for effect in study.sensitivities:
        description = f"Worst ratio of loss if {effect.parameter} is off by 2"
        section.record(f"sensitivity.{effect.parameter}", 1 + effect.regret, description)
        row = [effect.parameter, *_label_varied_policies(report, effect), percent(effect.regret)]
        if target and effect.parameter == target.name:
            row.append("—")
        elif target:
            misses = [f"if {case}: {reached}" for case, reached in report.list_misses(effect)]
            row.append(f"missed {'; '.join(misses)}" if misses else "met")
        rows.append(row)
    if rows:
        section.add(Table(caption, headings, rows))
    return section


def _label_varied_policies(report: AssetReport, effect: Sensitivity) -> list[str]:
    labels = []
    results = (effect.smaller, effect.larger)
    for factor, system, result in zip((0.5, 2.0), effect.systems, results, strict=True):
        target, for_target = report.study.target, ""
        if target and effect.parameter == target.name:
            target = target.allowing(factor)
            for_target = f", for {brief(target.value, 10)}"
        if target and not target.is_met_by(result):
            labels.append(f"target out of reach{for_target}")
        elif report.study.allowed_intervals:
            labels.append(label(result, report.unit) + for_target)
        else:
            labels.append(label(rounded(system, result, target), report.unit) + for_target)
    return labels
