"""What a report says of the records, and of the lifetimes fitted to them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from matplotlib.axes import Axes

from analysis.display.figures import legend_below, panels
from analysis.display.fits import NAMES, plot_probability, plot_survival
from analysis.display.page import Page
from analysis.display.policies import label
from analysis.display.tables import table
from analysis.display.text import brief, digits, fixed, literal, say
from analysis.fitting.data import LifeData
from analysis.fitting.families import MIXTURE
from analysis.fitting.fits import Fit
from analysis.inputs.records.reading import ColumnUse, Reading
from analysis.planning.decision import decide
from analysis.planning.lifetime_choice import Choice, rests_on_unseen_ages
from analysis.planning.study import Study

_DRAWN = 3
"""More fits than this crowd a figure."""


def show_example(data: LifeData) -> None:
    say(
        """The example is real: 167 turbine parts, inspected eight times for cracks, from
        Nelson, *Applied Life Data Analysis* (1982), p. 415."""
    )
    table(
        "The example’s file, in days. Each part cracked between lower and upper. An empty "
        "upper means that it had not cracked yet.",
        ["lower", "upper", "count"],
        [
            [brief(low), brief(high) if high < math.inf else "", brief(count)]
            for low, high, count in zip(data.lower, data.upper, data.count, strict=True)
        ],
    )


def _used_first(choice: Choice) -> list[Fit]:
    return [choice.used, *(each for each in choice.fits if each.family != choice.used.family)]


def show_families(page: Page, choice: Choice, study: Study, unit: str) -> None:
    compared = _used_first(choice)
    for each in compared:
        page.record(f"fit.{each.family}.aic", each.aic, f"AIC of the {each.family}")
    table(
        "The families compared, with the one that is used first. AIC and BIC score the fit, "
        "with a penalty for each parameter. Lower is better, and a gap under 2 means little.",
        ["Family", "Fit", "AIC", "BIC"],
        [
            [NAMES[each.family], f"{each.lifetime:.4g}", fixed(each.aic, 1), fixed(each.bic, 1)]
            for each in compared
        ],
        highlight=NAMES[choice.used.family],
    )
    if choice.used.delay is not None:
        say("Each fit is of the age at a defect. The figure adds the delay, to match the records.")
    if choice.set_aside:
        say("The exponential is used for the reason that the answer gives, not for its fit.")
    elif page.inputs.family == "auto" and not page.inputs.shape:
        say("The Weibull is used unless another single family beats its AIC by more than 2.")
    for each in compared[1:]:
        if each.family == MIXTURE and each.aic < (choice.set_aside or choice.used).aic:
            say(
                f"""A mixture of two kinds of part has a lower AIC. It is used only on request, with
                `-p family weibull-mixture`, because its five parameters are often poorly fixed.
                {_policy_under(each, study, unit)}"""
            )


def _policy_under(other: Fit, study: Study, unit: str) -> str:
    with suppress(ValueError):
        if not rests_on_unseen_ages(other):
            system = replace(study.system, **{study.system.fitted: other.lifetime})
            decision = decide(system, study.options)
            if not decision.meets_target:
                return "Under it, no policy would meet the target."
            return f"Under it, the best policy would be: {label(decision.advised, unit)}."
    return ""


def plot_fits(choice: Choice, unit: str) -> Axes:
    fits = _used_first(choice)[:_DRAWN]
    left, right = panels(1, 2, height=4.2)
    plot_survival(*fits, axes=left, unit=unit)
    plot_probability(*fits, axes=right, unit=unit)
    legend_below(left)
    return left


def show_reading(reading: Reading) -> None:
    say(literal(reading.source), f"**{reading.counts}**")
    show_columns(reading.columns)


def show_columns(columns: Sequence[ColumnUse]) -> None:
    table(
        "How each column of the file was understood.",
        ["Column", "Role", "Read as"],
        [[c.heading, c.role or "not used", c.meaning or "—"] for c in columns],
    )


def doubts_on_the_records(reading: Reading, choice: Choice) -> list[str]:
    signs = (choice.weibull or choice.used).warnings
    return [f"**Check the records.** {literal(doubt)}" for doubt in (*reading.warnings, *signs)]


def falling_risk(choice: Choice, unit: str) -> list[str]:
    """What to know if new items fail more readily than old ones."""
    paragraphs, weibull = [], choice.weibull
    if weibull and weibull.params["shape"] < 1:
        low, high = weibull.confidence_intervals()["shape"]
        shape = (
            f"the Weibull shape is {digits(weibull.params['shape'], 2)}, with 95% bounds of "
            f"{digits(low, 2)} and {digits(high, 2)}"
        )
        if high < 1:
            paragraphs.append(
                f"**The risk falls with age:** {shape}. Replacing a sound item does harm, since "
                "a new one is likelier to fail. New items need the closest watch, and the cause "
                "may lie in their making or fitting."
            )
        else:
            paragraphs.append(
                f"**As fitted, the risk falls with age,** though it may be constant: {shape}. "
                "The records give no reason to replace a sound item."
            )
    unseen = choice.set_aside or choice.used
    if rests_on_unseen_ages(unseen):
        mean = digits(unseen.lifetime.mean(), 2)
        gap = (
            f"The {NAMES[unseen.family]} fit has a mean life of {mean} "
            f"{unit}, but the records stop at {brief(unseen.data.oldest)}."
        )
        if choice.set_aside:
            paragraphs.append(
                f"{gap} A policy made for that life would be a guess. **So this policy is for a "
                "constant risk,** the average in the records: a mean life of "
                f"{digits(choice.used.lifetime.mean(), 3)} {unit}. If the risk goes on falling, "
                "the policy is too cautious for old items, and not cautious enough for new ones."
            )
        else:
            paragraphs.append(
                f"{gap} **This policy is made for that life, so it is a guess.** "
                "`-p family exponential` plans for the average risk in the records."
            )
    return paragraphs
