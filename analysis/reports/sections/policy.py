"""The sections on one asset's study: what it assumes, and the policy."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from analysis.chapters.chapter import Inputs
from analysis.core.errors import NumericalLimitError
from analysis.display.cells import Cell
from analysis.display.figures import GREY, dot, legend_below, panels, pen
from analysis.display.policies import label
from analysis.display.text import (
    brief,
    digits,
    exactly,
    listed,
    measure_title,
    per,
)
from analysis.inputs.parameters import Parameter, as_text
from analysis.models.quantities import COST_PER_TIME, TIME
from analysis.models.results import Result
from analysis.planning.policies import evaluate_around
from analysis.planning.rounding import rounded_inwards
from analysis.planning.sensitivity import Sensitivity
from analysis.planning.study import Study
from analysis.reports.parameters import NO_UNIT
from analysis.reports.sections import Figure, Section, Table

_MOST_DECIMALS = 10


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

    def name_measure(self, name: str) -> str:
        """Name one of a result's measures for a heading or an axis, with its unit."""
        risk = self.study.system.risk
        with_units = {
            "cost_rate": f"Cost {per(self.unit)}",
            "cycle_cost": "Cost over one item’s life",
            "failure_rate": f"Failures {per(self.unit)}",
        }
        if name in with_units:
            return with_units[name]
        if name != risk.name:
            return name.replace("_", " ").capitalize()
        return f"{risk.meaning} ({self.unit})" if risk.unit == TIME else risk.meaning

    def explain_labels(self, results: Iterable[Result]) -> str:
        """Say what M and T mean in the labels of some policies, if the labels have them."""
        counts = {each.policy.get("replace_after") for each in results if each.has_interval}
        if not counts - {None}:
            return ""
        key = (
            f" T is the interval between inspections, in {self.unit}. M is the number of intervals "
            "after which a part is replaced, whatever the inspections found."
        )
        if 1 in counts:
            key += " M = 1 means replacement at the age T, with no inspection before."
        if math.inf in counts:
            key += " M = ∞ means that no part is replaced for its age alone."
        return key

    def format_measure(self, name: str, value: float) -> str:
        """Write the value of a result's measure for a table."""
        if name == "availability":
            return Cell(f"{value:.{self.count_decimals(value, 2) + 2}f}", value)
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
        source = "given" if is_given else "default"
        if not is_given and parameter.default and parameter.form != "choice":
            source = "illustrative"
            illustrative.append(parameter.name)
        meaning = parameter.meaning
        if parameter.unit == COST_PER_TIME:
            meaning += f", {per(unit)}"
        value = as_text(getattr(inputs, parameter.name))
        rows.append([parameter.name, value, source, meaning])

    times = f"Times are in {unit}."
    if unit == NO_UNIT:
        times = "All times are in one unit, which was not named: time_unit names it."
    caption = f"The inputs of the model, {type(system).__name__}. {times}"
    if illustrative:
        caption += " An illustrative value was made up for the book, and is not a measurement."
    table = Table(caption, ["Input", "Value", "Source", "Meaning"], rows, name="inputs")
    section = Section([system.summary, table])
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
    caption = "The effect of a shorter or a longer interval between inspections."
    if study.replaces_alone:
        caption = "The effect of an earlier or a later replacement, with no inspections."
    elif (count := study.best.policy.get("replace_after", math.inf)) < math.inf:
        caption += f" All along the curves, a part is replaced after {brief(count, 9)} intervals."
        if study.today and study.today.policy.get("replace_after") != count:
            caption += " Today’s policy has another rule for replacement, so it lies off them."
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
        section.add(
            "The table’s last row lets the intervals differ within a part’s life. That policy "
            f"visits each part at these ages, in {report.unit}: {ages}. The last visit replaces "
            "the part, and any before it are inspections."
        )

    section.add(describe_room_to_round(report))
    for within, room in ((1, study.room), (5, study.wider_room)):
        if room is not None and not study.only_listed:
            section.record_ends(f"within{within}", room, f"Intervals within {within}%, {{}} end")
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
    lower.set(xlabel=f"{interval} ({report.unit})", ylabel=report.name_measure(risk.name))
    if best.has_interval or today is not None:
        legend_below(lower)
    return upper


def _tabulate_policies(report: AssetReport, unequal: Result | None) -> Table:
    study, risk = report.study, report.study.system.risk
    policies = {"Recommended": study.advised}
    confident = study.uncertainty.confident if study.uncertainty else None
    if confident is not None and confident.first_inspection != study.best.first_inspection:
        policies["Meets the target with 90% confidence"] = confident
    if study.allowed_intervals and not study.only_listed:
        policies["Best if any interval were allowed"] = study.advised_at_any_interval
    if study.today is not None:
        policies["Today"] = study.today
    if unequal is not None:
        policies["At unequal intervals"] = unequal
    caption = "The policies side by side." if len(policies) > 1 else "The recommended policy."
    caption += report.explain_labels(each for each in policies.values() if each is not unequal)
    rows = [
        [
            name,
            "see below" if result is unequal else label(result, report.unit),
            digits(study.system.loss(result)),
            report.format_measure(risk.name, result.measures[risk.name]),
        ]
        for name, result in policies.items()
    ]
    headings = ["", "Policy", report.loss_name, report.name_measure(risk.name)]
    return Table(caption, headings, rows, "Recommended", name="policies")


def describe_room_to_round(report: AssetReport) -> str:
    """Say which intervals are nearly as good as the best. Each meets the target as printed."""
    study = report.study
    if study.room is None or study.wider_room is None or study.only_listed:
        return ""
    narrow, wide = (_describe_range(room, report.unit) for room in (study.room, study.wider_room))
    count = study.unrounded.settings.get("replace_after")
    what = "age at replacement" if count == 1 else "interval"
    text = (
        f"Any {what} {narrow} adds at most 1% to the {report.loss_name.lower()}, and any {what} "
        f"{wide} adds at most 5%."
    )
    if count and 1 < count < math.inf:
        text += f" Both ranges are for replacement after {brief(count, 9)} intervals."
    if study.target is not None:
        text += f" Every {what} in those ranges meets the target."
    if study.allowed_intervals:  # the recommendation may have another M, and lie outside the range
        best = exactly(study.advised_at_any_interval.first_inspection)
        return (
            f"If any interval were allowed, the best {what} would be {best} {report.unit}. "
            f"The next percentages are relative to that {what}, and not to the recommended one. "
            f"{text}"
        )
    if study.target is not None and study.wider_room[1] < 1.001 * study.best.first_inspection:
        return f"**Round down, never up:** a greater {what} breaks the target. {text}"
    return f"You can round the recommended {what} to suit your calendar. {text}"


def _describe_range(room: tuple[float, float], unit: str) -> str:
    low, high = rounded_inwards(*room)
    if high == math.inf:
        return f"of {exactly(low, 3)} {unit} or more" if low else "at all"
    return f"from {exactly(low, 3)} to {exactly(high, 3)} {unit}"
