"""The sections on life data: the records, and the lifetimes that are fitted to them."""

import math
from dataclasses import replace

from matplotlib.axes import Axes

from analysis.chapters.chapter import Inputs
from analysis.display.figures import legend_below, panels
from analysis.display.fits import NAMES, plot_probability, plot_survival
from analysis.display.policies import advice
from analysis.display.text import brief, digits, fixed, literal, percent
from analysis.fitting.data import LifeData
from analysis.fitting.families import MIXTURE
from analysis.fitting.fits import Fit
from analysis.planning.case import advise
from analysis.planning.lifetime_choice import AIC_MARGIN, FitChoice
from analysis.planning.policies import evaluate_in
from analysis.reports import your_data
from analysis.reports.sections import Figure, Section, Table, tabulate_columns
from analysis.reports.sections.policy import AssetReport

_MOST_DRAWN = 3
"""More fits than this crowd a figure."""


def describe_records(inputs: Inputs, report: AssetReport) -> Section:
    """Say how the file was read, or which lifetime was given. Any doubts are the findings."""
    system, section = report.study.system, Section()
    [fitted] = [parameter for parameter in system.parameters if parameter.name == system.fitted]
    section.add(f"The lifetime here is {fitted.meaning.lower()}, in {report.unit}.")
    if inputs.lifetime:
        section.add(
            f"It is given, not fitted: {literal(inputs.lifetime)}. Its mean is "
            f"{digits(inputs.lifetime.mean())} {report.unit}."
        )
        return section
    reading = your_data.read_records(inputs)
    if not inputs.data:
        section.add(
            "The example is real: 167 turbine parts, inspected eight times for cracks, from "
            "Nelson, *Applied Life Data Analysis* (1982), p. 415.",
            _tabulate_example(reading.data),
        )
    section.add(literal(reading.source), f"**{reading.counts}**", tabulate_columns(reading.columns))
    for notice in your_data.list_doubts(inputs):
        section.conclude(f"**Check the records.** {literal(notice)}")
    return section


def _tabulate_example(data: LifeData) -> Table:
    return Table(
        "The example’s file, in days. Each part cracked between lower and upper. An empty upper "
        "means that it had not cracked yet.",
        ["lower", "upper", "count"],
        [
            [brief(low), brief(high) if high < math.inf else "", brief(count)]
            for low, high, count in zip(data.lower, data.upper, data.count, strict=True)
        ],
    )


def compare_fits(inputs: Inputs, report: AssetReport) -> Section:
    """Compare the fitted families. The findings say what limits the fit that is used."""
    section = Section()
    if inputs.lifetime:
        return section
    choice = your_data.fit_records(inputs)
    others = [fit for fit in choice.fits if fit.family != choice.used.family]
    fits = [choice.used, *sorted(others, key=lambda fit: fit is not choice.rival)]
    rows = []
    for fit in fits:
        section.record(f"fit.{fit.family}.aic", fit.aic, f"AIC of the {fit.family}")
        rows.append(
            [NAMES[fit.family], f"{fit.lifetime:.4g}", fixed(fit.aic, 1), fixed(fit.bic, 1)]
        )
    caption = (
        "The families compared, with the one that is used first. AIC and BIC score the fit, with a "
        f"penalty for each parameter. Lower is better, and a gap under {AIC_MARGIN} means little."
    )
    section.add(Table(caption, ["Family", "Fit", "AIC", "BIC"], rows, NAMES[choice.used.family]))
    if choice.set_aside:
        section.add(
            "The exponential is used for the reason that the answer gives, not for its fit."
        )
    elif inputs.family == "auto" and not inputs.shape:
        section.add(
            "The Weibull is used unless another single family beats its AIC by more than "
            f"{AIC_MARGIN}. A mixture is used only on request."
        )
    caption = (
        "The fits against the data. The thin line and the dots are the records’ own estimate, "
        "which assumes no family. The band is that of the fit that is used."
    )
    if choice.used.delay is not None:
        caption += " Each fit is of the age at a defect, and is drawn with the delay added."
    section.add(Figure("fits", _plot_fits(fits[:_MOST_DRAWN], report.unit), caption))

    if choice.rival is not None:
        sentences = [_name_rival(choice.rival, choice.used)]
        if choice.rival._rests_on_unseen_ages:
            sentences.append("Its mean life lies far beyond the records, so it gives no policy.")
        else:
            sentences += _plan_with_rival(section, choice.rival, report)
            sentences.append(_offer_rival(choice.rival, inputs))
        section.conclude(*sentences)
    section.conclude(_describe_falling_risk(choice))
    section.conclude(_describe_unseen_ages(choice, report.unit))
    if choice.used.delay is not None:
        section.conclude(
            "The records are taken as ages at failure. They cannot show the delay, which is "
            "assumed. The age at a defect is fitted so that the two add up to those ages."
        )
    elif report.study.system.fitted == "defect":
        section.conclude(f"**Check what the ages are.** {literal(your_data.AGES_OF_DEFECTS)}")
    return section


def _plot_fits(fits: list[Fit], unit: str) -> Axes:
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
        f"the {NAMES[used.family]} that is used: its AIC is lower by "
        f"{fixed(used.aic - rival.aic, 1)}."
    )


def _plan_with_rival(section: Section, rival: Fit, report: AssetReport) -> list[str]:
    """Record the policy under a better fit, and say how the recommended one would fare there."""
    study = report.study
    try:
        system = rival.apply_to(study.system)
        other = advise(replace(study.case, system=system, today=None))
    except ValueError as error:
        return [f"No policy could be found under it: {literal(error)}."]
    description = "Best interval under a fit that is clearly better"
    section.record("rival.interval", other.advised.first_inspection, description)
    if not other.meets_target:
        return ["**Under it, no policy would meet the target.**"]
    sentences = [f"Under it, the advice would be to {advice(other.advised, report.unit)}."]
    kept = evaluate_in(system, study.advised)
    if other.target and not other.target.is_met_by(kept):
        sentences.append("**The recommended policy would then miss the target.**")
    elif kept is not None and 0 < system.loss(other.best) < math.inf:
        extra = max(system.loss(kept) / system.loss(other.best) - 1, 0)
        sentences.append(f"The recommended policy would be {percent(extra)} worse than that.")
    return sentences


def _offer_rival(rival: Fit, inputs: Inputs) -> str:
    sentence = f"To plan with it, set `family` to `{rival.family}`"
    sentence += ", and leave out `shape`." if inputs.shape else "."
    if rival.family == MIXTURE:
        sentence += " Bear in mind that records often fix a mixture’s five parameters poorly."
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
