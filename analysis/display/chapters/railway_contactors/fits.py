"""The paper's fits, against ours to synthetic records.

A table of ``fits`` has a row for each synthetic sample. Its columns are grouped by the way in
which the sample was read and fitted, and hold what the paper prints of a fit.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.display.figures import legend_below, panels, pen
from analysis.display.page import Page
from analysis.display.tables import Markup, table, verdict
from analysis.display.text import digits, listed, percent, say
from analysis.fitting.comparison import MixtureComparison
from analysis.fitting.families import MIXTURE
from analysis.fitting.fits import central
from analysis.ledger.results import Status
from analysis.ledger.verdicts import COVERAGE
from analysis.papers.railway_contactors.records import DEFECTS, SURVIVORS

StandIn = Mapping[str, Mapping[str, float]]
"""The estimates from one synthetic sample, by family."""
_PARAMETERS = ("weak_share", "weak_scale", "weak_shape", "strong_scale", "strong_shape")
_RECORDS = DEFECTS + SURVIVORS
_BIC_BAR = 3 * math.log(_RECORDS) / 2
"""The gain in log-likelihood that the BIC asks of three more parameters."""
_REACH = 2.2
"""A histogram reaches this many times as far from the median as the first and last deciles do."""
_BINS = 12


def _printed(page: Page, name: str) -> float:
    return page.ledger.published[f"fit.{name}"].value


def figure1(page: Page, grid: Sequence[Axes], stand_in: StandIn, test: MixtureComparison) -> None:
    titles = ("(a) Synthetic defects", "(b) Survival", "(c) Weibull paper", "(d) Hazard")
    for axes, title in zip(grid, titles, strict=True):
        axes.set_title(title)
        if legend := axes.get_legend():
            legend.remove()
    legend_below(grid[1], columns=2)
    page.figure(
        "figure1",
        grid[0],
        f"Figure 1. The paper’s fleet, rebuilt from synthetic data: {DEFECTS} draws from the "
        f"published mixture, and {SURVIVORS} survivors, which the histogram cannot show. The "
        "curves are our fits. On Weibull paper, one Weibull is a straight line.",
    )
    for family, estimates in stand_in.items():
        for name, value in estimates.items():
            quantity = f"Synthetic stand-in, {family}, {name.replace('_', ' ')}"
            page.record(f"synthetic.{family}.{name}", value, quantity)
    ratio = test.statistic
    page.record("synthetic.likelihood_ratio", ratio, "Synthetic stand-in, likelihood ratio")
    page.record("synthetic.p_value", test.p_value, "Synthetic stand-in, its bootstrap p-value")
    as_large = sum(by_chance >= ratio for by_chance in test.by_chance)
    say(
        f"""On the synthetic records, the mixture’s log-likelihood is higher than one Weibull’s by
        {digits(ratio / 2, 3)}. Of {test.samples} sets of records drawn from the one Weibull,
        {as_large or "none"} gave as large a gain by chance, so the p-value is
        {digits(test.p_value, 2)}. The {{term}}`BIC` is another test: it prefers the mixture only
        if the gain is more than {digits(_BIC_BAR, 2)}. This one sample
        {"clears" if ratio / 2 > _BIC_BAR else "falls short of"} that bar."""
    )


def _range(values: "pd.Series[float]") -> str:
    low, high = (digits(end, 4 if abs(end) > 1e3 else 3) for end in central(values, COVERAGE))
    return f"{low} to {high}"


def _is_outside(value: float, values: "pd.Series[float]") -> bool:
    low, high = central(values, COVERAGE)
    return not low <= value <= high


def printed_fits(page: Page, stand_in: StandIn, fits: pd.DataFrame) -> None:
    rows = []
    for id, printed in page.ledger.published.items():
        if not id.startswith("fit."):
            continue
        _, model, name = id.split(".")
        if model == "weibull":
            result = page.ledger.sampled(id, fits["weibull", name])
            cells = [digits(stand_in["weibull"][name]), _range(fits["weibull", name]), "—"]
            mark = verdict(result.status)
        else:
            included, left_out = fits["included", name], fits["left_out", name]
            result = page.ledger.sampled(id, left_out, "with the survivors left out")
            quantity = "Median over synthetic samples with the survivors included: "
            page.record(f"included.{name}", included.median(), quantity + printed.quantity)
            cells = [digits(stand_in[MIXTURE][name]), _range(included), _range(left_out)]
            mark = verdict(result.status)
            if result.status == Status.CONSISTENT and _is_outside(printed.value, included):
                mark = Markup(f"{mark}*")
        words = printed.quantity.replace("standard error of the", "s.e. of").removesuffix(" (days)")
        rows.append([words, printed.published.replace("-", "−"), *cells, mark])
    table(
        f"The fits that the paper prints for its fleet, ours to the synthetic stand-in, and the "
        f"central {COVERAGE:.0%} of {len(fits)} synthetic samples. Scales are in days, and s.e. is "
        "a standard error. We compare each printed estimate of the mixture with fits that ignore "
        f"the {SURVIVORS} survivors. A star means that it fails to match once they are included.",
        [
            "Estimate",
            "Printed",
            "Stand-in",
            f"Samples, all {_RECORDS}",
            f"Samples, {DEFECTS} defects",
            "Verdict",
        ],
        rows,
    )


def sampling(page: Page, fits: pd.DataFrame) -> None:
    """A histogram of each estimate, with a line at the printed value."""
    shown = [("weibull", name) for name in ("scale", "shape", "log_likelihood")]
    shown += [("mixture", name) for name in ("log_likelihood", *_PARAMETERS[1:], "weak_share")]
    *grid, spare = panels(5, 2, height=7.4)
    for axes, (model, name) in zip(grid, shown, strict=True):
        everything = fits["weibull" if model == "weibull" else "included", name]
        _histogram(axes, everything, f"all {_RECORDS} records", 1)
        if model == "mixture":
            _histogram(axes, fits["left_out", name], "survivors left out", 0)
        axes.axvline(_printed(page, f"{model}.{name}"), color="black", ls="-", label="printed")
        words = name.replace("log_l", "log-l").replace("_", " ")
        words = f"{'One Weibull' if model == 'weibull' else 'Mixture'}: {words}"
        axes.set_xlabel(words + (" (days)" if "scale" in name else ""), fontsize=10)
        axes.set_yticks([])
        axes.locator_params(axis="x", nbins=3)
    spare.axis("off")
    spare.legend(*grid[-1].get_legend_handles_labels(), loc="center")
    caption = (
        "How each estimate for the paper’s fleet varies over the synthetic samples, with far "
        "outliers omitted."
    )
    if swapped := int((fits["included", "weak_share"] > 0.5).sum()):
        caption += (
            f" In {swapped} of the fits to all {_RECORDS} records, the mixture picks out a few "
            "very strong parts instead of a few weak ones. That widens the table’s ranges."
        )
    page.figure("sampling", grid[0], caption)


def _histogram(axes: Axes, values: "pd.Series[float]", label: str, index: int) -> None:
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    reach = (middle - _REACH * (middle - low), middle + _REACH * (high - middle))
    heights, edges = np.histogram(values, _BINS, reach, density=True)
    axes.stairs(heights, edges, label=label, lw=1.5, **pen(index))


def survivors(page: Page, fits: pd.DataFrame, expected: float, chance: float) -> None:
    """``expected`` and ``chance`` are of the survivors, under the published mixture."""
    gains = fits["included", "log_likelihood"] - fits["weibull", "log_likelihood"]
    implied = _printed(page, "mixture.log_likelihood") - _printed(page, "weibull.log_likelihood")
    gain = gains.median()
    page.record("survivors.expected", expected, "Survivors that the published mixture expects")
    page.record("survivors.log_chance", math.log10(chance), "Log10 of its chance of 34 or more")
    page.record("survivors.gain", gain, "Median gain of the mixture, both fitted to all records")
    missed = [
        name.replace("log_l", "log-l").replace("_", " ")
        for name in (*_PARAMETERS, "log_likelihood")
        if _is_outside(_printed(page, f"mixture.{name}"), fits["included", name])
    ]
    evidence = f"""**The printed mixture seems to have been fitted without the survivors.** It
        expects {digits(expected, 3)} of the paper’s {_RECORDS} contactors to reach their overhaul,
        and gives {SURVIVORS} or more a chance of about 1 in {digits(1e-6 / chance, 2)} million."""
    if missed:
        evidence += f""" And when we include the survivors, our fits to the synthetic samples miss
        the printed {listed(missed)}."""
    say(
        evidence,
        f"""If so, the paper compares the log-likelihoods of two different sets of records. When
        both models are fitted to the same records, the mixture’s log-likelihood is typically higher
        by {digits(gain, 2)}. The paper’s figures imply {implied:.0f}. The BIC, which asks for
        {digits(_BIC_BAR, 2)}, prefers the mixture in {percent((gains > _BIC_BAR).mean(), 0)} of the
        synthetic samples.""",
    )


def inspection_grid(page: Page, fits: pd.DataFrame) -> None:
    rows = []
    for name in _PARAMETERS:
        words = name.replace("_", " ")
        row = [words, digits(fits["exact", name].median(), 3)]
        for reading in ("rounded_up", "intervals"):
            ratio = (fits[reading, name] / fits["exact", name]).median()
            quantity = f"Ratio of the {words}, {reading} to exact"
            page.record(f"grid.{reading}.{name}", ratio, quantity)
            row.append(percent(ratio - 1))
        rows.append(row)
    table(
        "Each estimate for the paper’s fleet, and how far it shifts when only the inspections are "
        f"recorded. These are medians over {len(fits)} synthetic samples. Scales are in days.",
        ["Parameter", "From the true ages", "Taken as exact", "As intervals"],
        rows,
        groups=[("", 1), ("Estimate", 1), ("Shift", 2)],
    )
    late = (fits["rounded_up", "weak_scale"] - fits["exact", "weak_scale"]).median()
    errors = late / _printed(page, "mixture.weak_scale_stderr")
    say(
        f"""Taking the recorded ages as exact adds {digits(late, 2)} days to the weak parts’ scale.
        That is {digits(errors, 2)} times the standard error that the paper prints for it."""
    )
