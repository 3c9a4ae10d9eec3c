"""The parts of the page that follow the run's own item."""

import math
from collections.abc import Mapping

from matplotlib.axes import Axes

from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, literal, percent, say
from analysis.display.timelines import Story, timelines
from analysis.models.periodic import PeriodicEstimate, PeriodicResult

_SMALL_EXTRA = 1e-3
"""Two decimals of a per cent would hide most of an extra cost below this share."""
_DIP_NAMES = {"local": "nearer", "global": "further"}


def timeline() -> Axes:
    story = Story(
        "The failure stays hidden until the next check",
        [("working", 2.35), ("failed", 3)],
        [(1, "passed"), (2, "passed"), (3, "replaced")],
    )
    return timelines([story], ticks=["0", "P", "2P", "3P"])


def whose(page: Page) -> str:
    """Whose item the page shows. A change of σ alone leaves it the paper's."""
    return "the paper’s example" if page.ledger.applies("example.period") else "this run’s item"


def cost_caption(page: Page, best: PeriodicResult) -> str:
    sentences = [f"The cost per unit time at each period, for {whose(page)}."]
    if page.inputs.replacement_cost:
        sentences.append("The total includes the replacements.")
    if best.interval == math.inf:
        sentences.append("No period is cheaper than never checking.")
    return " ".join(sentences)


def rules_table(
    page: Page,
    by_rule: Mapping[str, PeriodicResult],
    extra_cost: Mapping[str, float],
    best: PeriodicResult,
    best_per_cycle: PeriodicResult,
) -> None:
    """Each rule's period, beside the optimum that it aims at."""
    rows = []
    for rule, result in by_rule.items():
        page.record(f"rule.{rule.lower()}", result.interval, f"Period by rule {rule}")
        period = _period(result, 5)
        if rule == "U1":
            period = page.compare("example.period", result.interval, period)
        aim, exact = ("per unit time", best) if rule[0] == "U" else ("per cycle", best_per_cycle)
        rows.append([rule, aim, period, _period(exact, 5), _extra(extra_cost[rule])])
    unit = page.inputs.time_unit
    table(
        f"The four rules against the exact optimum, for {whose(page)}.",
        ["Rule", "Aims at the cost", f"Its period ({unit})", f"Best period ({unit})", "Extra cost"],
        rows,
    )
    if page.inputs.replacement_cost:
        say("The extra costs include that of replacement, which the rules ignore.")


def dearer_checks_table(
    page: Page, dearer: Mapping[int, tuple[PeriodicResult, PeriodicResult]]
) -> None:
    """``dearer`` has the rule's result and the optimum, for each multiple of a check's cost."""
    rows = []
    for factor, (by_rule, best) in dearer.items():
        extra = by_rule.cost_rate / best.cost_rate - 1
        case = f"with checks {factor} times as dear"
        page.record(f"dearer.x{factor}.interval", best.interval, f"Best period {case}")
        page.record(f"dearer.x{factor}.extra_cost", extra, f"Share that rule U1 costs extra {case}")
        cost = brief(factor * page.inputs.inspection_cost)
        rows.append([cost, _period(by_rule, 4), _period(best, 4), _extra(extra)])
    unit = page.inputs.time_unit
    table(
        f"The rule U1 for {whose(page)}, if its checks were dearer.",
        ["Cost of a check", f"Rule’s period ({unit})", f"Best period ({unit})", "Extra cost"],
        rows,
    )


def simulation_table(
    page: Page,
    exact: PeriodicResult,
    simulated: PeriodicEstimate,
    dips: Mapping[str, PeriodicResult],
    simulated_dips: Mapping[str, PeriodicEstimate],
) -> None:
    checks = page.agreement(exact, simulated)
    for id, run in simulated_dips.items():
        name = f"Cost at the {_DIP_NAMES[id]} of the two dips"
        checks.append((id, name, dips[id].cost_rate, run.cost_rate, run.stderr["cost_rate"]))
    say(
        f"""The last two rows below are for the paper’s case with two dips. The others are for
        {whose(page)}, checked every {digits(exact.interval)} {literal(page.inputs.time_unit)}."""
    )
    page.simulation(checks)


def answer(page: Page, best: PeriodicResult, by_rule: PeriodicResult) -> list[str]:
    """The paragraphs that head the page. ``by_rule`` is the result of the rule U1."""
    unit = literal(page.inputs.time_unit)
    if best.interval == math.inf:
        advice = "**Checking does not pay**: it is cheaper to leave the item failed."
    else:
        advice = f"""The cheapest policy is to **check every {digits(best.interval)} {unit}**, which
        keeps the item working {percent(best.availability, 2)} of the time."""
    formula = """The paper’s formula for the period is **√(2 × mean life × cost of a check ÷ cost of
    downtime per unit time)**, lengthened by a correction that grows with the cost of a check."""
    if by_rule.interval == math.inf:
        return [advice, f"{formula} Here the checks are so dear that it gives no period either."]

    extra = by_rule.cost_rate / best.cost_rate - 1
    rival = "never checking" if best.interval == math.inf else "the best period"
    sentences = [
        formula,
        f"""Here it gives {digits(by_rule.interval)} {unit}, which costs
        {_extra(extra)} more than {rival}.""",
        "It can mislead if the life is predictable and checks are dear.",
    ]
    if page.inputs.replacement_cost:
        sentences.append("It also ignores the cost of replacement.")
    return [advice, " ".join(sentences)]


def _extra(share: float) -> str:
    return percent(share, 4 if share < _SMALL_EXTRA else 2)


def _period(result: PeriodicResult, count: int) -> str:
    return "never" if result.interval == math.inf else digits(result.interval, count)
