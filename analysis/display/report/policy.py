"""The recommended policy among the others, as a figure and as a table."""

from matplotlib.axes import Axes

from analysis.core.errors import NumericalLimitError
from analysis.display.figures import GREY, dot, legend_below, panels, pen
from analysis.display.page import Page
from analysis.display.report.words import Report
from analysis.display.tables import table
from analysis.display.text import digits, say
from analysis.models.results import Result
from analysis.planning.curves import curve_about


def plot_curves(report: Report) -> Axes:
    """The loss above, and the risk below, against the interval."""
    study = report.study
    best, today, risk = study.best, study.today, study.system.risk
    curve = curve_about(study.system, best)
    upper, lower = panels(2, 1, sharex=True, height=5.2)

    def risk_of(result: Result) -> float:
        return result.measures[risk.name]

    for axes, measure in ((upper, report.loss), (lower, risk_of)):
        axes.plot([each.first_inspection for each in curve], [measure(each) for each in curve])
        if best.has_interval:
            dot(axes, best.first_inspection, measure(best), pen(1)["color"], label="recommended")
        if today is not None:
            dot(axes, today.first_inspection, measure(today), "black", "s", "today")
    if study.target is not None:
        lower.axhline(study.target.value, color=GREY, ls=":", label="target")
    interval = "Interval" if "interval" in best.policy else "First interval"
    upper.set(ylabel=report.loss_name, xscale="log")
    lower.set(xlabel=f"{interval} ({report.unit})", ylabel=risk.meaning)
    if best.has_interval or today is not None:
        legend_below(lower)
    return upper


def show_side_by_side(page: Page, report: Report) -> None:
    study, risk = report.study, report.study.system.risk
    options = {"Recommended": study.advised}
    confident = study.uncertainty.confident if study.uncertainty else None
    if confident is not None and confident.first_inspection != study.best.first_inspection:
        options["With 90% confidence"] = confident
    if study.allowed_intervals:
        options["At any interval"] = study.advised_at_any_interval
    if study.today is not None:
        options["Today"] = study.today
    free = _at_unequal_ages(page, report)
    if free is not None:
        options["At unequal ages"] = free
    table(
        f"{'The policies side by side' if len(options) > 1 else 'The recommended policy'}. "
        f"Times are in {report.unit}.",
        ["", "Policy", report.loss_name, risk.meaning],
        [
            [
                name,
                "see below" if result is free else report.label(result),
                digits(report.loss(result)),
                report.measure(risk.name, result.measures[risk.name]),
            ]
            for name, result in options.items()
        ],
        highlight="Recommended",
    )
    if free is not None:
        ages = "; ".join(digits(age, 3) for age in free.policy["ages"])
        say(f"In {report.unit}, with replacement at the last, those ages are: {ages}.")


def _at_unequal_ages(page: Page, report: Report) -> Result | None:
    try:
        free = report.study.refined()
    except NumericalLimitError:
        say("There are too many inspections in a cycle to search for unequal intervals.")
        return None
    if free is not None:
        quantity = "Cost per unit time at the best ages found"
        page.record("free_ages.cost_rate", report.loss(free), quantity)
    return free
