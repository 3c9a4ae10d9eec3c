"""The paper's own fleet: the railway's policy, and our fits to synthetic records of it.

A table of ``fits`` has a row for each synthetic sample. Its columns are grouped by the way in
which the sample was read and fitted, and hold what the paper prints of a fit.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.core.types import Array
from analysis.display.cells import Cell
from analysis.display.figures import legend_below, panels, pen
from analysis.display.page import Page
from analysis.display.tables import Markup, format_printed, table, verdict
from analysis.display.text import brief, digits, listed, percent, say
from analysis.fitting.comparison import MixtureComparison
from analysis.fitting.families import MIXTURE
from analysis.fitting.fits import central
from analysis.ledger.results import Status
from analysis.ledger.verdicts import COVERAGE
from analysis.models.critical import CriticalAges, CriticalResult, CriticalSystem
from analysis.papers.cases import label_cost, label_policy
from analysis.papers.railway_contactors.costs import PER, Optima, mtbf

DEFECTS = 392
SURVIVORS = 34
"""The contactors in the paper's records that had a defect, and that reached their overhaul."""
_LIFETIMES = {
    "base": "The paper’s base case",
    "left_out": "Fitted without the survivors",
    "included": "Fitted to all 426",
}
_FAR_FEWER = 0.1
"""A chance of reaching overhaul below this share of the recorded one contradicts the records."""
StandIn = Mapping[str, Mapping[str, float]]
"""The estimates from one synthetic sample, by family."""
_FAMILIES = {"weibull": "one Weibull", "mixture": "mixture"}
_PARAMETERS = ("weak_share", "weak_scale", "weak_shape", "strong_scale", "strong_shape")
_RECORDS = DEFECTS + SURVIVORS
_BIC_BAR = 3 * math.log(_RECORDS) / 2
"""The gain in log-likelihood that the BIC asks of three more parameters."""
_REACH = 2.2
"""A histogram reaches this many times as far from the median as the first and last deciles do."""
_BINS = 12


def compute_chance_good(system: CriticalSystem, ages: Sequence[float]) -> Array:
    """Give the chance, at each inspection age, that the part is in service and has no defect."""
    no_false_alarm = (1 - system.false_positive) ** np.arange(len(ages))
    return np.asarray(no_false_alarm * system.life.sf(ages))


def has_papers_parts(page: Page) -> bool:
    """Tell whether the run keeps the paper's age at defect, and counts in days."""
    return not page.changes_any("defect", "time_unit")


def _name_costs(page: Page) -> str:
    whose = page.whose if has_papers_parts(page) else "the paper’s"
    return f"{whose} costs, errors and delay"


def _write_cost_heading(page: Page) -> str:
    price = page.inputs.replacement_cost if has_papers_parts(page) else 1
    return label_cost(price, f"per {PER} days")


def say_whose_fleet(page: Page) -> None:
    """In a rerun, say that what follows is not about the reader's equipment."""
    if not page.has_papers_inputs:
        say(
            f"""**From here to “Where we differ from the paper”, the page is about the paper’s
            trains, not this run’s equipment.** The records are synthetic stand-ins for the paper’s,
            and times are in days. Policies are priced with {_name_costs(page)}."""
        )


def show_railway_policy(
    page: Page, fleet: CriticalSystem, railway: CriticalAges, cheapest: CriticalResult
) -> None:
    """Price the railway's own policy, beside the cheapest and no maintenance."""
    for name, words in (("cost_rate", "cost"), ("failure_rate", "failures")):
        quantity = f"The railway’s own policy on the paper’s fleet: {words} per day"
        page.record(f"railway.{name}", railway.measures[name], quantity)
    policies: dict[str, CriticalAges | CriticalResult] = {
        "The railway’s own": railway,
        "The cheapest": cheapest,
        "No maintenance": fleet.evaluate(interval=math.inf),
    }
    table(
        f"Three policies for the paper’s fleet, with {_name_costs(page)}.",
        ["Policy", _write_cost_heading(page), "Mean days in service", "Mean days between failures"],
        [
            [name, *map(digits, (PER * p.cost_rate, p.cycle_length, mtbf(p)))]
            for name, p in policies.items()
        ],
        name="railways-policy",
    )
    *inspected, reaching = compute_chance_good(fleet, railway.ages)
    condemned = fleet.false_positive * sum(inspected)
    for id, value, quantity in (
        ("false_alarms", condemned, "Share of parts that a false alarm removes"),
        ("reaches_overhaul", reaching, "Chance of reaching overhaul with no defect"),
    ):
        page.record(f"railway.{id}", value, f"{quantity}, under the railway’s policy")
    sentences = []
    if cheapest.cost_rate > 0:
        dearer = railway.cost_rate / cheapest.cost_rate
        page.record("railway.cost_ratio", dearer, "The railway’s cost over the cheapest policy’s")
        sentences.append(
            f"""On these inputs the railway’s policy costs {digits(dearer, 3)} times as much as the
            cheapest ({label_policy(cheapest)})."""
        )
    if railway.failure_rate > 0 and cheapest.failure_rate > 0:
        longer = cheapest.failure_rate / railway.failure_rate
        page.record("railway.mtbf_ratio", longer, "The railway’s MTBF over the cheapest policy’s")
        sentences.append(
            f"The railway’s mean time between failures is {digits(longer, 3)} times as long."
        )
    if condemned:
        sentences.append(f"{percent(condemned, 0)} of its parts are removed on a false alarm.")
    say(" ".join(sentences), _question_inputs(fleet, reaching))


def _question_inputs(fleet: CriticalSystem, reaching: float) -> str:
    """Set the inputs against the records. ``reaching`` is the chance of lasting to overhaul."""
    doubt = """**This does not show that the railway’s policy is wrong.** The railway’s real costs
    and error rates are not published."""
    if _RECORDS * reaching < _FAR_FEWER * SURVIVORS:
        doubt += f""" Its own records suggest that these inputs are not the real ones. With α =
        {brief(fleet.false_positive)} and this lifetime, hardly any of its {_RECORDS} contactors
        would reach the overhaul with no defect: we would expect {digits(_RECORDS * reaching, 2)}.
        In fact {SURVIVORS} did."""
    return doubt


def _name_estimate(column: str) -> str:
    words = column.removesuffix("_stderr").replace("log_l", "log-l").replace("_", " ")
    return f"s.e. of {words}" if column.endswith("_stderr") else words


def _read_printed(page: Page, name: str) -> float:
    return page.ledger.published[f"fit.{name}"].value


def show_figure1(
    page: Page, grid: Sequence[Axes], stand_in: StandIn, test: MixtureComparison
) -> None:
    """Finish Figure 1, and record the fits to the synthetic stand-in."""
    titles = ("(a) Synthetic defects", "(b) Survival", "(c) Weibull plot", "(d) Hazard")
    for axes, title in zip(grid, titles, strict=True):
        axes.set_title(title)
        if legend := axes.get_legend():
            legend.remove()
    legend_below(grid[1], columns=2)
    caption = f"""The paper’s fleet, rebuilt from synthetic data: {DEFECTS} draws from the published
    mixture, and {SURVIVORS} survivors, which the histogram cannot show. The smooth curves are our
    two fits. The steps and dots are the Kaplan–Meier estimate, which assumes no distribution."""
    page.figure("figure1", grid[0], caption, source="Figure 1")
    for family, estimates in stand_in.items():
        for name, value in estimates.items():
            quantity = f"Synthetic stand-in, {family}, {name.replace('_', ' ')}"
            page.record(f"synthetic.{family}.{name}", value, quantity)
    ratio = test.statistic
    page.record("synthetic.likelihood_ratio", ratio, "Synthetic stand-in, likelihood ratio")
    page.record("synthetic.p_value", test.p_value, "Synthetic stand-in, its bootstrap p-value")
    as_large = sum(by_chance >= ratio for by_chance in test.by_chance)
    say(
        f"""On the synthetic records, the mixture’s log-likelihood is {digits(ratio / 2, 3)} higher
        than the single Weibull’s. Of {test.samples} sets of records drawn from the single Weibull,
        {as_large or "none"} gave so large a gain by chance. Counting our own records as one more
        such set, the p-value is {as_large + 1} in {test.samples + 1}, or {digits(test.p_value, 2)}.
        A second test, the {{term}}`BIC`, prefers the mixture only if the gain is more than
        {digits(_BIC_BAR, 2)}. So on this one sample, the BIC prefers the
        {"mixture" if ratio / 2 > _BIC_BAR else "single Weibull"}."""
    )


def _describe_range(values: "pd.Series[float]") -> str:
    low, high = central(values, COVERAGE)
    text = " to ".join(digits(end, 4 if abs(end) > 1e3 else 3) for end in (low, high))
    return Cell(text, {"from": low, "to": high})


def _is_outside(value: float, values: "pd.Series[float]") -> bool:
    low, high = central(values, COVERAGE)
    return not low <= value <= high


def compare_fits(page: Page, stand_in: StandIn, fits: pd.DataFrame) -> None:
    """Judge each printed estimate by the spread of the fits to synthetic samples."""
    rows = []
    for id, printed in page.ledger.published.items():
        if not id.startswith("fit."):
            continue
        _, model, name = id.split(".")
        if model == "weibull":
            result = page.ledger.sampled(id, fits["weibull", name])
            cells = [digits(stand_in["weibull"][name]), _describe_range(fits["weibull", name]), "—"]
            mark = verdict(result.status)
        else:
            included, left_out = fits["included", name], fits["left_out", name]
            result = page.ledger.sampled(id, left_out, "with the survivors left out")
            quantity = "Median over synthetic samples with the survivors included: "
            page.record(f"included.{name}", included.median(), quantity + printed.quantity)
            cells = [digits(stand_in[MIXTURE][name]), *map(_describe_range, (included, left_out))]
            mark = verdict(result.status)
            if result.status == Status.CONSISTENT and _is_outside(printed.value, included):
                mark = Markup(f"{mark}*")
        words = f"{_FAMILIES[model]}, {_name_estimate(name)}"
        rows.append([words, format_printed(printed.published), *cells, mark])
    ranges = ["Range, with survivors", "Range, without survivors"]
    table(
        f"""The paper’s estimates for its fleet, beside ours from synthetic records. Each range
        holds the central {COVERAGE:.0%} of the estimates from {len(fits)} synthetic samples. A
        printed value is consistent if it lies in the range. For the mixture, we judge by the fits
        that leave out the {SURVIVORS} survivors. A star means that the printed value would be out
        of range if the survivors were counted. Scales are in days, and s.e. is a standard
        error.""",
        ["Estimate", "Printed", "Our first sample", *ranges, "Verdict"],
        rows,
        name="fits",
    )


def show_sampling(page: Page, fits: pd.DataFrame) -> None:
    """Draw a histogram of each estimate, with a line at the printed value."""
    shown = [("weibull", name) for name in ("scale", "shape", "log_likelihood")]
    shown += [("mixture", name) for name in ("log_likelihood", *_PARAMETERS[1:], "weak_share")]
    *grid, spare = panels(5, 2, height=7.4)
    for axes, (model, name) in zip(grid, shown, strict=True):
        everything = fits["weibull" if model == "weibull" else "included", name]
        _draw_histogram(axes, everything, f"all {_RECORDS} records", 1)
        if model == "mixture":
            _draw_histogram(axes, fits["left_out", name], "survivors left out", 0)
        axes.axvline(_read_printed(page, f"{model}.{name}"), color="black", ls="-", label="printed")
        words = f"{'One Weibull' if model == 'weibull' else 'Mixture'}: {_name_estimate(name)}"
        axes.set_xlabel(words + (" (days)" if "scale" in name else ""), fontsize=10)
        axes.set_yticks([])
        axes.locator_params(axis="x", nbins=3)
    spare.axis("off")
    spare.legend(*grid[-1].get_legend_handles_labels(), loc="center")
    caption = """How each estimate for the paper’s fleet varies over the synthetic samples, with far
    outliers omitted."""
    if swapped := int((fits["included", "weak_share"] > 0.5).sum()):
        caption += f""" In {swapped} of the fits to all {_RECORDS} records, the mixture picks out a
        few very strong parts instead of a few weak ones. That widens the table’s ranges."""
    page.figure("sampling", grid[0], caption)


def _draw_histogram(axes: Axes, values: "pd.Series[float]", label: str, index: int) -> None:
    low, middle, high = np.quantile(values, [0.1, 0.5, 0.9])
    reach = (middle - _REACH * (middle - low), middle + _REACH * (high - middle))
    heights, edges = np.histogram(values, _BINS, reach, density=True)
    axes.stairs(heights, edges, label=label, lw=1.5, **pen(index))


def show_survivors(page: Page, fits: pd.DataFrame, expected: float, chance: float) -> None:
    """Give the evidence that the printed mixture was fitted without the survivors.

    That mixture gives ``expected`` survivors on average, and as many as were seen with ``chance``.
    """
    gains = fits["included", "log_likelihood"] - fits["weibull", "log_likelihood"]
    implied = _read_printed(page, "mixture.log_likelihood") - _read_printed(
        page, "weibull.log_likelihood"
    )
    gain = gains.median()
    page.record("survivors.expected", expected, "Survivors that the published mixture expects")
    page.record("survivors.log_chance", math.log10(chance), "Log10 of its chance of 34 or more")
    page.record("survivors.gain", gain, "Median gain of the mixture, both fitted to all records")
    missed = [
        _name_estimate(name)
        for name in (*_PARAMETERS, "log_likelihood")
        if _is_outside(_read_printed(page, f"mixture.{name}"), fits["included", name])
    ]
    evidence = f"""**The printed mixture seems to have been fitted without the survivors.** It
        predicts that {digits(expected, 3)} of the {_RECORDS} contactors reach their overhaul with
        no defect, but {SURVIVORS} did. The chance of so many is about 1 in
        {digits(1e-6 / chance, 2)} million."""
    if missed:
        evidence += f""" Our synthetic samples point the same way: fits that include the survivors
        do not come near the printed {listed(missed)}."""
    say(
        evidence,
        f"""If the survivors were left out, the paper overstates the evidence for a mixture. Its
        single Weibull was then scored on more records than its mixture, and each extra record
        lowers a log-likelihood. The two printed scores differ by {implied:.0f}, in the mixture’s
        favour. When we fit both models to the same synthetic records, the typical gain is
        {digits(gain, 2)}. The BIC asks for a gain of {digits(_BIC_BAR, 2)}, and prefers the mixture
        in {percent((gains > _BIC_BAR).mean(), 0)} of the synthetic samples.""",
    )


def show_inspection_grid(page: Page, fits: pd.DataFrame) -> None:
    """Show how far each estimate shifts if only the inspections are recorded."""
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
        f"""How far each estimate for the paper’s fleet shifts when a defect is dated by the
        inspection that found it. These are medians over {len(fits)} synthetic samples. Scales are
        in days.""",
        ["Parameter", "From the true ages", "The age when found", "A 25-day range"],
        rows,
        groups=[("", 1), ("Estimate", 1), ("Shift, if we enter", 2)],
        name="inspection-grid",
    )
    late = (fits["rounded_up", "weak_scale"] - fits["exact", "weak_scale"]).median()
    errors = late / _read_printed(page, "mixture.weak_scale_stderr")
    say(
        f"""Entering the age when found adds {digits(late, 2)} days to the weak parts’ scale. That
        is {digits(errors, 2)} times the standard error that the paper prints for that scale."""
    )


def show_policies_of_fits(page: Page, advice: Optima, real_costs: Mapping[str, float]) -> None:
    """Show the policy that each fit advises, with its cost if the fit to all records is right."""
    least = real_costs["included"]
    extra = {name: cost / least - 1 if least else 0.0 for name, cost in real_costs.items()}
    rows = []
    for name, policy in advice.items():
        words = _LIFETIMES[name]
        for field, value in (policy.policy | {"extra_cost": extra[name]}).items():
            page.record(f"survivors.{name}.{field}", value, f"{words}: {field.replace('_', ' ')}")
        rows.append(
            [words, label_policy(policy), digits(PER * policy.cost_rate), percent(extra[name])]
        )
    table(
        f"""The best policy for the paper’s fleet under three lifetimes, with {_name_costs(page)}.
        The last two lifetimes are fitted to synthetic samples. Each cost assumes its own row’s
        lifetime. The extra cost is what the policy loses if the last lifetime is the true one.""",
        ["Lifetime assumed", "Best policy", _write_cost_heading(page), "Extra cost"],
        rows,
        name="policies-of-fits",
    )
    say(
        f"""With the survivors counted, the best policy for the paper’s fleet is
        {label_policy(advice["included"])}. If that lifetime is the right one, keeping to the
        policy of the first row costs {percent(extra["base"])} more."""
    )
