"""The model, the best policy of the base case, and its check by simulation."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from matplotlib.axes import Axes

from analysis.display.cells import Cell
from analysis.display.explore import Scene
from analysis.display.figures import legend_below
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import (
    brief,
    digits,
    fixed,
    per,
    percent,
    policy_in_words,
    policy_label,
    say,
)
from analysis.display.timelines import Story, draw_timelines
from analysis.lifetimes import Weibull
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import ProtectionEstimate, ProtectionResult
from analysis.papers.error_sliders import make_errors_scene
from analysis.papers.isolation_valve.table_two import extra_percent, write_cost_heading

DOLLARS_PER_REPLACEMENT = 2_000
"""The price of a replacement in the example of Section III, which is the paper's unit of cost."""
_PRICES = ("inspection_cost", "replacement_cost", "downtime_cost", "time_unit")
"""While these keep their defaults, the costs convert to the dollars of that example."""
_STORIES = (
    Story("A false alarm", [("good", 2)], [(1, "passed, 1 − α"), (2, "replaced, α")]),
    Story(
        "A defect is found in time",
        [("good", 1.5), ("defective", 2)],
        [(1, "passed, 1 − α"), (2, "replaced, 1 − β₁")],
    ),
    Story(
        "A defect is missed, and then a failure",
        [("good", 0.6), ("defective", 1.5), ("failed", 3)],
        [(1, "passed, β₁"), (2, "passed, β₂"), (3, "replaced, 1 − β₂")],
    ),
)
_WAYS_OF_WAITING = {
    "repeated": "Cost, waiting for two positives",
    "postponed": "Cost, postponing by half the mean delay",
}


def find_first_crossing(lifetimes: Sequence[Weibull]) -> float:
    """Find the least age at which two of these hazards, which share a scale, are equal."""
    return min(
        float(a.scale * (a.shape / b.shape) ** (1 / (b.shape - a.shape)))
        for a, b in combinations(lifetimes, 2)
    )


def show_outcomes(page: Page, valve: ProtectionSystem) -> None:
    """Show the paper's Table I: the chance of each outcome of an inspection."""
    alpha, beta1, beta2 = valve.false_positive, valve.missed_defect, valve.missed_failure

    def equate(formula: str, chance: float) -> Cell:
        return Cell(f"{formula} = {brief(chance)}", chance)

    table(
        f"The chance of each outcome of an inspection, with {page.whose} inputs.",
        ["True state", "Positive: replace", "Negative: keep"],
        [
            ["Good", equate("α", alpha), equate("1 − α", 1 - alpha)],
            ["Defective", equate("1 − β₁", 1 - beta1), equate("β₁", beta1)],
            ["Failed", equate("1 − β₂", 1 - beta2), equate("β₂", beta2)],
        ],
        source="Table I",
    )


def show_timeline(page: Page) -> None:
    """Sketch the ways in which a cycle ends."""
    axes = draw_timelines(_STORIES, ticks=["0", "T", "2T", "3T"])
    caption = "Three ways in which a cycle can end, with the chance of each outcome."
    page.figure("timeline", axes, caption, source="Figures 1 to 4")


def show_budgets(
    page: Page, rivals: Mapping[str, ProtectionResult], spending: Mapping[str, Mapping[str, float]]
) -> None:
    """Show what each policy spends on what, in dollars if the costs are the paper's example."""
    in_dollars = not page.changes_any(*_PRICES)

    def money(rate: float) -> str:
        return fixed(DOLLARS_PER_REPLACEMENT * rate, 0) if in_dollars else digits(rate)

    rows = [
        [part, *(money(spending[name][part]) for name in rivals)]
        for part in next(iter(spending.values()))
    ]
    rows.append(["Total", *(money(result.cost_rate) for result in rivals.values())])
    rows.append(["Availability", *(percent(result.availability, 2) for result in rivals.values())])
    caption = f"What each policy costs {per(page.inputs.time_unit)}, with {page.whose} inputs."
    if in_dollars:
        caption += f""" The costs are in dollars. The rest of the chapter counts money in
        replacements, of {DOLLARS_PER_REPLACEMENT:,} dollars each."""
    if not all(result.has_interval for result in rivals.values()):
        caption += " Where a column shows only downtime, that kind of maintenance does not pay."
    table(caption, ["Spent on", *rivals], rows, highlight="Total", name="budgets")


def show_cost_curves(page: Page, axes: Axes, best: ProtectionResult) -> None:
    """Finish and caption the figure of the cost against the interval."""
    axes.set_ylabel(write_cost_heading(page))
    legend_below(axes)
    caption = f"The cost rate against the interval, with {page.whose} inputs."
    if best.has_interval:
        caption += " A dot marks the best interval for that M."
    else:
        caption += (
            f" No curve falls below {digits(best.cost_rate)}, the cost of doing no maintenance."
        )
    page.figure("costs", axes, caption)


def show_hazards(page: Page, axes: Axes, lives: Sequence[Weibull], valve: ProtectionSystem) -> None:
    """Finish and caption the paper's Figure 5."""
    unit = page.inputs.time_unit
    crossing = find_first_crossing(lives)
    page.record("text.hazards_cross", crossing)
    scale = f"at {page.whose} scale"
    if not isinstance(valve.defect, Weibull):
        scale = "as an illustration only: this run’s age at a defect is not a single Weibull"
    legend_below(axes)
    caption = f"""The hazards of three Weibull shapes, {scale}. Up to an age of
    {digits(crossing, 3)} {unit}, a larger shape δ means a lower hazard."""
    page.figure("figure5", axes, caption, source="Figure 5")


def show_simulation(
    page: Page,
    exact: ProtectionResult,
    simulated: ProtectionEstimate,
    waiting: Mapping[str, tuple[ProtectionResult, ProtectionEstimate]],
) -> None:
    """Check every measure of one policy, and then the cost of each way of ``waiting``."""
    checks = page.agreement(exact, simulated)
    for id, (result, run) in waiting.items():
        words = _WAYS_OF_WAITING[id]
        checks.append((id, words, result.cost_rate, run.cost_rate, run.stderr["cost_rate"]))
    say(
        f"""The table checks the policy {policy_label(exact.interval, exact.replace_after)}. Its
        last two rows check the two ways of waiting, with no false alarms and
        {policy_label(exact.interval, math.inf)}."""
    )
    page.simulation(checks)


def make_scene(valve: ProtectionSystem, unit: str) -> Scene:
    """Make the figure with sliders: how unreliable a test may be, and still be worth making."""
    # The stops take in the values of the chapter's Table II.
    alphas, betas = (0, 0.05, 0.1, 0.15, 0.2), (0, 0.1, 0.2, 0.4, 0.6)
    return make_errors_scene(valve, unit, false_positive=alphas, missed_failure=betas)


def write_answer(page: Page, best: ProtectionResult, by_age: ProtectionResult) -> str:
    """Write the paragraph that heads the page."""
    unit = page.inputs.time_unit
    advice = policy_in_words(best.interval, best.replace_after, unit)
    cost = f"{digits(best.cost_rate)} {per(unit)}"
    if not page.changes_any(*_PRICES):
        dollars = fixed(DOLLARS_PER_REPLACEMENT * best.cost_rate, 0)
        cost = f"""{dollars} dollars a year at the paper’s prices, which is the price of
        {digits(best.cost_rate)} replacements"""
    if not best.has_interval:
        return f"""The cheapest policy is to **{advice}**. The valve then fails and stays failed,
        which costs {cost}. No policy that tests or replaces it at equal intervals costs less."""
    sentences = [
        f"The cheapest policy is to **{advice}**.",
        f"That costs {cost}.",
        f"The valve is then able to shut {percent(best.availability)} of the time.",
    ]
    testing = "no testing"
    if page.inputs.inspect_at_replacement:
        testing = "a test only at each replacement"
    if best.replace_after > 1 and by_age.has_interval:
        extra = fixed(extra_percent(by_age.cost_rate, best.cost_rate), 1)
        sentences.append(f"Replacement by age alone, with {testing}, costs {extra}% more.")
    elif best.replace_after > 1:
        sentences.append(f"Replacement by age alone, with {testing}, does not pay.")
    return " ".join(sentences)
