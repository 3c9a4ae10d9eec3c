"""The sections on life data: the records, and the lifetimes that are fitted to them."""

import math
from dataclasses import replace

from matplotlib.axes import Axes

from analysis.chapters.chapter import Inputs
from analysis.display.cells import Cell
from analysis.display.figures import legend_below, panels
from analysis.display.fits import NAMES, plot_groups, plot_probability, plot_survival
from analysis.display.policies import advice
from analysis.display.text import brief, digits, fixed, listed, literal, percent
from analysis.fitting.data import LifeData
from analysis.fitting.families import MIXTURE
from analysis.fitting.few_failures import LowerBound
from analysis.fitting.fits import FAILURES_FOR_A_SHAPE, Fit
from analysis.fitting.groups import describe_test
from analysis.fitting.nonparametric import survival_steps
from analysis.planning.case import advise
from analysis.planning.lifetime_choice import AIC_MARGIN, FitChoice
from analysis.planning.policies import evaluate_in
from analysis.reports import grouping, your_data
from analysis.reports.sections import Figure, Section, Table, tabulate_columns
from analysis.reports.sections.policy import AssetReport

_MOST_DRAWN = 3
"""More fits than this crowd a figure."""
_WEIBULL_PAPER = "Weibull paper, whose axes are stretched so that a Weibull is a straight line"
_TO_CHECK: dict[str | None, str] = {"prior": "the prior", "group": "the group"}
"""What a warning asks the reader to check, by its field, if that is not the records."""


def describe_records(inputs: Inputs, report: AssetReport) -> Section:
    """Say how the file was read, or which lifetime was given. Any doubts are the findings."""
    system, section = report.study.system, Section()
    [fitted] = [parameter for parameter in system.parameters if parameter.name == system.fitted]
    section.add(
        f"In this report, *the lifetime* is the distribution of {fitted.meaning.lower()}, in "
        f"{report.unit}."
    )
    if inputs.lifetime:
        section.add(
            f"The lifetime was given, not fitted: {literal(inputs.lifetime)}. Its mean is "
            f"{digits(inputs.lifetime.mean())} {report.unit}."
        )
        return section
    reading = your_data.read_records(inputs)
    if not inputs.data:
        section.add(
            "The example’s records are real: 167 turbine parts, inspected eight times for cracks, "
            "from Nelson, *Applied Life Data Analysis* (1982), p. 415.",
            _tabulate_example(reading.data),
        )
    section.add(literal(reading.source), f"**{reading.counts}**", tabulate_columns(reading.columns))
    for notice in your_data.list_doubts(inputs):
        subject = _TO_CHECK.get(notice.field, "the records")
        section.conclude(f"**Check {subject}.** {literal(notice)}")
    return section


def _tabulate_example(data: LifeData) -> Table:
    return Table(
        "The example’s file. Each row counts the parts that cracked between the ages lower and "
        "upper, in days. The row with no upper age counts the parts that had not cracked.",
        ["lower", "upper", "count"],
        [
            [brief(low), brief(high) if high < math.inf else "", brief(count)]
            for low, high, count in zip(data.lower, data.upper, data.count, strict=True)
        ],
        name="records",
    )


def compare_groups(inputs: Inputs, report: AssetReport) -> Section:
    """Tabulate and plot the groups together, if the records are split into groups."""
    section, chosen = Section(), your_data.find_group(inputs)
    if chosen is None:
        return section
    grouped, found = grouping.read_groups(inputs), grouping.fit_all_groups(inputs)
    rows = []
    for name, data in grouped.groups.items():
        cells = ["no estimate from its own records", "—"]
        if name in found.bounds:
            cells = [
                f"at least {found.bounds[name]:.4g}",
                f"over {digits(found.bounds[name].mean(), 3)}",
            ]
        if fit := found.fits.get(name):
            cells = [_write_lifetime(fit), digits(fit.lifetime.mean(), 3)]
        rows.append([name, fixed(data.items, 0), fixed(data.failures, 0), *cells])
    rows += [[name, "—", "—", "could not be read", "—"] for name in grouped.refused]
    shapes = "one shape for all" if inputs.shared_shape or inputs.shape else "a shape for each"
    caption = f"The groups, fitted with {shapes}. These fits use only the ages on record."
    headings = ["Group", "Items", "Failures", "Fit", f"Mean life ({report.unit})"]
    section.add(Table(caption, headings, rows, chosen, name="groups"))
    if found.p_value is not None:
        section.record("groups.p_value", found.p_value, "The test of the groups against one fit")
        section.add(literal(describe_test(found)))
    if found.fits:
        caption = (
            f"Each group’s records and its fit, on {_WEIBULL_PAPER}. Groups whose lines are "
            "parallel have the same shape."
        )
        axes = plot_groups(found, axes=panels(), unit=report.unit)
        legend_below(axes)
        section.add(Figure("groups", axes, caption))
    section.add(f"The rest of this report is on the group **{literal(chosen)}**.")
    return section


def open_answer(inputs: Inputs) -> str:
    """Return the sentence that says what the report is on, where that needs saying."""
    if (group := your_data.find_group(inputs)) is not None:
        return f"This report is on the group **{literal(group)}**."
    is_the_example = not (inputs.data or inputs.lifetime)
    return "This example report is on cracks in turbine parts." if is_the_example else ""


def compare_fits(inputs: Inputs, report: AssetReport) -> Section:
    """Compare the fitted families. The findings say what limits the fit that is used."""
    section = Section()
    if inputs.lifetime:
        return section
    choice = your_data.fit_records(inputs)
    others = [fit for fit in choice.fits if fit.family != choice.used.family]
    fits = [choice.used, *sorted(others, key=lambda fit: fit is not choice.rival)]
    _describe_used(section, choice.used, your_data.describe_basis(inputs), report.unit)
    if len(fits) > 1:
        section.add(_tabulate_fits(fits))
    for fit in fits:
        if fit.data.failures:
            section.record(f"fit.{fit.family}.aic", fit.aic, f"AIC of the {fit.family}")
    if choice.set_aside:
        section.add(
            "The exponential is used because the other fit’s mean life lies far beyond the records."
        )
    elif inputs.family == "auto" and len(fits) > 1 and not (inputs.shape or inputs.prior):
        section.add(
            f"The policy is planned with the {NAMES[choice.used.family]}. We take the Weibull "
            f"unless another family’s AIC is lower by more than {AIC_MARGIN}. A {{term}}`mixture` "
            "of two Weibulls is used only if `family` asks for it."
        )
    caption = (
        "The fits against the records. Left: the share of items that survive to each age. Right: "
        f"the share that do not, on {_WEIBULL_PAPER}. The thin black line and the dots are the "
        f"{survival_steps(choice.used.data).method} estimate, which comes from the records alone "
        "and assumes no family. A good fit stays close to them. The shaded band is the 95% "
        "confidence interval of the fit that is used."
    )
    if not choice.used.data.failures:
        caption = (
            "The share of items that survive to each age, under the lifetime that is used. The "
            "thin black line is the records, in which no item has failed."
        )
    if isinstance(choice.used, LowerBound):
        caption += " The curve is a lower bound, and the band reaches down to a more cautious one."
    if choice.used.delay is not None:
        caption += " Each fit is of the age at a defect, and is drawn with the delay added."
    section.add(Figure("fits", _plot_fits(fits[:_MOST_DRAWN], report.unit), caption))

    if choice.rival is not None:
        sentences = [_name_rival(choice.rival, choice.used)]
        if choice.rival._rests_on_unseen_ages:
            sentences.append(
                "That fit’s mean life lies far beyond the records, so we do not plan with it."
            )
        else:
            sentences += _plan_with_rival(section, choice.rival, report)
            sentences.append(_offer_rival(choice.rival, inputs))
        section.conclude(*sentences)
    section.conclude(_describe_falling_risk(choice))
    section.conclude(_describe_unseen_ages(choice, report.unit))
    if choice.used.delay is not None:
        section.conclude(
            "The records are taken as ages at failure. They cannot show the delay from defect to "
            "failure, so that is an assumed input. The age at a defect is fitted so that this age "
            "plus the delay matches the records."
        )
    elif report.study.system.fitted == "defect":
        section.conclude(f"**Check what the ages are.** {literal(your_data.AGES_OF_DEFECTS)}")
    return section


def _describe_used(section: Section, fit: Fit, basis: str, unit: str) -> None:
    """Name the lifetime that is planned with, if it rests on a ``basis`` or on few failures."""
    lifetime = literal(f"{fit.lifetime:.4g}")
    lifetime += f", whose mean is {digits(fit.lifetime.mean(), 3)} {unit}"
    heading = f"The plan is for {lifetime}."
    if isinstance(fit, LowerBound):
        section.record("bound.scale", fit.params["scale"], "The lower bound on the scale")
        heading = f"**This plan is for a lower bound on life:** {lifetime}."
    elif fit.prior is not None:
        section.record("prior.share", fit.prior_share, "The prior's share of the estimate")
        heading = f"**This plan rests on a prior,** which the records update to {lifetime}."
    if basis or fit.data.failures < FAILURES_FOR_A_SHAPE:
        section.add(f"The lifetime that is used is {lifetime}.")
    if basis:
        section.conclude(heading, literal(basis))
    for notice in your_data.check_failures(fit):
        section.conclude(f"**Take care.** {literal(notice)}")


def _write_lifetime(fit: Fit) -> Cell:
    return Cell(f"{fit.lifetime:.4g}", {"": str(fit.lifetime)})


def _tabulate_fits(fits: list[Fit]) -> Table:
    """Tabulate the scores of some fits, of which the first is used."""
    rows = [
        [NAMES[fit.family], _write_lifetime(fit), fixed(fit.aic, 1), fixed(fit.bic, 1)]
        for fit in fits
    ]
    caption = (
        "Each family of lifetimes, fitted to the records. The first row is the one that is used. "
        "AIC and BIC are scores of how well a family fits, with a penalty for each parameter. "
        f"Lower is better, and a gap under {AIC_MARGIN} means little."
    )
    if fits[0].prior is not None:
        caption += " Only the first row uses the prior. Every score is for the records alone."
    return Table(
        caption, ["Family", "Fit", "AIC", "BIC"], rows, NAMES[fits[0].family], name="families"
    )


def _plot_fits(fits: list[Fit], unit: str) -> Axes:
    if not fits[0].data.failures:  # Weibull paper would have no point on it
        axes = plot_survival(*fits, axes=panels(), unit=unit)
        legend_below(axes)
        return axes
    left, right = panels(1, 2, height=4.2)
    plot_survival(*fits, axes=left, unit=unit)
    plot_probability(*fits, axes=right, unit=unit)
    legend_below(left)
    return left


def _name_rival(rival: Fit, used: Fit) -> str:
    name = NAMES[rival.family]
    if rival.family == used.family:
        name += " whose shape is not held"
    return (
        f"**{'An' if name[0] in 'aeiou' else 'A'} {name} fits the records clearly better** than "
        f"the {NAMES[used.family]} that is used: its {{term}}`AIC` score is lower by "
        f"{fixed(used.aic - rival.aic, 1)}."
    )


def _plan_with_rival(section: Section, rival: Fit, report: AssetReport) -> list[str]:
    """Record the policy under a better fit, and say how the recommended one would fare there."""
    study = report.study
    try:
        system = rival.apply_to(study.system)
        other = advise(replace(study.case, system=system, today=None))
    except ValueError as error:
        return [f"No policy could be found with the better fit: {literal(error)}."]
    description = "Best interval under a fit that is clearly better"
    section.record("rival.interval", other.advised.first_inspection, description)
    if not other.meets_target:
        return ["**With the better fit, no policy would meet the target.**"]
    if other.advised.policy == study.advised.policy:
        return [f"The better fit gives the same advice: {advice(other.advised, report.unit)}."]
    sentences = [f"The better fit’s advice is to {advice(other.advised, report.unit)}."]
    kept = evaluate_in(system, study.advised)
    if other.target and not other.target.is_met_by(kept):
        sentences.append("**If that fit is right, the recommended policy misses the target.**")
    elif kept is not None and 0 < system.loss(other.best) < math.inf:
        extra = max(system.loss(kept) / system.loss(other.best) - 1, 0)
        sentences.append(
            f"If that fit is right, keeping to the recommended policy adds {percent(extra)} to the "
            f"{report.loss_name.lower()}."
        )
    return sentences


def _offer_rival(rival: Fit, inputs: Inputs) -> str:
    sentence = f"To plan with the better fit, set `family` to `{rival.family}`"
    setters = [f"`{name}`" for name in ("prior", "shape") if getattr(inputs, name)]
    sentence += f", and leave out {listed(setters)}." if setters else "."
    if rival.family == MIXTURE:
        sentence += " A mixture has five parameters, so its estimates are often very uncertain."
    return sentence


def _describe_falling_risk(choice: FitChoice) -> str:
    """Say what follows if new items fail more readily than old ones."""
    weibull = choice.weibull
    if weibull is None or weibull.params["shape"] >= 1:
        return ""
    low, high = weibull.confidence_intervals()["shape"]
    shape = (
        f"the Weibull shape is {digits(weibull.params['shape'], 2)}, with 95% bounds of "
        f"{digits(low, 2)} and {digits(high, 2)}"
    )
    if high < 1:
        return (
            f"**The risk falls with age:** {shape}. Replacing a sound item does harm, since a new "
            "one is likelier to fail. New items need the closest watch, and the cause may lie in "
            "their making or fitting."
        )
    return (
        f"**As fitted, the risk falls with age,** though it may be constant: {shape}. The records "
        "give no reason to replace a sound item."
    )


def _describe_unseen_ages(choice: FitChoice, unit: str) -> str:
    """Say what was done about a fit whose mean life lies far beyond the records."""
    fit = choice.set_aside or choice.used
    if not fit._rests_on_unseen_ages:
        return ""
    gap = (
        f"The {NAMES[fit.family]} fit has a mean life of {digits(fit.lifetime.mean(), 2)} {unit}, "
        f"but the records stop at {brief(fit.data.oldest)}."
    )
    if choice.set_aside:
        return (
            f"{gap} A policy made for that life would be a guess. **So this policy is for a "
            "constant risk,** the average in the records: a mean life of "
            f"{digits(choice.used.lifetime.mean(), 3)} {unit}. If the risk goes on falling, the "
            "policy is too cautious for old items, and not cautious enough for new ones."
        )
    return (
        f"{gap} **This policy is made for that life, so it is a guess.** To plan for the average "
        "risk in the records, set `family` to `exponential`."
    )
