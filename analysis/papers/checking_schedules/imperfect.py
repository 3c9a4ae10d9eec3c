"""Imperfect checks: the tables, figure and sentences for the paper's sections 3 and 4."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.integrate import quad

from analysis.display.cells import Cell
from analysis.display.figures import legend_below
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, literal, percent, say
from analysis.models.checking import CheckingEstimate, CheckingResult, CheckingSchedule

SlowCases = Mapping[tuple[str, float], tuple[CheckingSchedule, CheckingResult, CheckingResult]]
"""By the lifetime's family and the size of a check: the system, the rule's result, and the best."""
_TERMS = {
    "inspections": "Checks (3.9)",
    "lost_life": "Life lost (3.10)",
    "downtime": "Downtime (3.11)",
}
_SHARED_INPUTS = ("inspection_cost", "downtime_cost", "mean_life", "missed_failure")
_ERROR_INPUTS = (*_SHARED_INPUTS, "false_positive", "lost_life_cost")
_SLOW_INPUTS = (*_SHARED_INPUTS, "weibull_shape", "checking_time")
_AS_GOOD_AS_ZERO = 0.01
"""An interval below this share of the other has run to the end of the search."""
_SLIGHT = 0.001
"""An extra cost below this share would show as 0.0% or 0.1%."""
_READING = "Eq. 3.10 is read with the factor a(1 − a), which our copy garbles."


def _name_inputs(page: Page, inputs: Sequence[str]) -> str:
    """Say whose inputs a section has. They are never the paper's, since our copy gives none."""
    return "this run’s inputs" if page.changes_any(*inputs) else "our own example"


def compare_costs(
    page: Page,
    erring: CheckingSchedule,
    exact: Sequence[float],
    printed: Sequence[float],
    simulated: CheckingEstimate,
) -> None:
    """Show the three costs at the best policy, which is the one that was ``simulated``."""
    prices = (erring.inspection_cost, erring.lost_life_cost, erring.downtime_cost)
    rows = []
    for (name, words), ours, theirs, price in zip(
        _TERMS.items(), exact, printed, prices, strict=True
    ):
        note = _READING if name == "lost_life" else ""
        page.record(f"errors.exact.{name}", ours, f"Section 3, exact cost: {words}")
        page.record(
            f"errors.printed.{name}", theirs, f"Section 3, cost as printed: {words}", note=note
        )
        seen, error = price * getattr(simulated, name), price * simulated.stderr[name]
        estimate = Cell(f"{digits(seen)} ± {digits(error, 1)}", {"": seen, "standard error": error})
        rows.append([words, digits(ours), estimate, digits(theirs)])
    first, second = simulated.times
    table(
        f"""The three expected costs, in cost units, for {_name_inputs(page, _ERROR_INPUTS)} with a
        mean life of {brief(erring.life.mean())} {page.inputs.time_unit}. The policy is the best
        one, x = {digits(first)} and y = {digits(second - first)}. The figure after ± is a standard
        error.""",
        ["Cost, and the paper’s equation", "Exact", "Simulated", "By the paper’s formula"],
        rows,
        name="costs-of-errors",
    )
    if min(printed) < 0:
        say("For these inputs, the slips in the paper’s formulas take a cost below 0.")
    # A false alarm throws away one mean life on average.
    alarms = erring.evaluate(times=simulated.times).lost_life / erring.life.mean()
    if alarms > 0.5:
        say(
            f"""**This policy ends in a false alarm for {percent(alarms, 0)} of items.** The model
            charges only for the life thrown away, and an alarm stops all further costs. If a
            working item is worth more than that to you, raise `lost_life_cost`."""
        )


def price_papers_policy(
    page: Page,
    best_pair: Sequence[float],
    papers_pair: Sequence[float],
    cost_ratio: float,
    mended_ratio: float,
) -> None:
    """Say what it costs to follow eq. 3.12. Each pair is a first interval and a period.

    The ratios are of true costs to the least. ``mended_ratio`` has eq. 3.10 replaced by the truth.
    """
    start = "Section 3, best interval"
    for name, ours, theirs in zip(("first", "period"), best_pair, papers_pair, strict=True):
        page.record(f"errors.{name}", ours, f"{start}: {name}")
        page.record(f"errors.printed_{name}", theirs, f"{start}: printed {name}", note=_READING)
    quantity = "Section 3, true cost of the printed optimum over the least"
    page.record("errors.cost_ratio", cost_ratio, quantity, note=_READING)
    quantity = "The same, with the exact cost of the life lost in place of eq. 3.10"
    note = "This is not the paper’s formula. It shows what eqs. 3.9 and 3.11 alone do."
    page.record("errors.mended_cost_ratio", mended_ratio, quantity, note=note)
    say(
        f"""The paper’s total cost, eq. 3.12, {_describe_minimum(page, *papers_pair)}. **That policy
        really costs {_format_excess(cost_ratio)} more than the best.** This figure depends on our
        reading of the garbled eq. 3.10. With the exact cost in place of that equation, the other
        two still lead to a policy that costs {_format_excess(mended_ratio)} more than the best."""
    )


def _format_excess(ratio: float) -> str:
    return f"under {percent(_SLIGHT)}" if ratio - 1 < _SLIGHT else percent(ratio - 1)


def _describe_minimum(page: Page, first: float, period: float) -> str:
    unit = literal(page.inputs.time_unit)
    if first < _AS_GOOD_AS_ZERO * period:
        return f"is least with x close to 0, and y = {digits(period)} {unit}"
    if period < _AS_GOOD_AS_ZERO * first:
        return f"is least with y close to 0, and x = {digits(first)} {unit}"
    return f"is least at x = {digits(first)} and y = {digits(period)} {unit}"


def show_errors_figure(page: Page, panels: Sequence[Axes], pairs: pd.DataFrame) -> None:
    """Finish the figure of the best x and y, by each formula, for each chance of error."""
    legend_below(panels[0], columns=2)
    caption = f"""The best first interval x and period y against each chance of error, for
    {_name_inputs(page, _ERROR_INPUTS)}. The upper panel keeps
    b = {brief(page.inputs.missed_failure)}, and the lower keeps
    a = {brief(page.inputs.false_positive)}."""
    page.figure("errors", panels[0], caption)

    def span(error: str, formula: str) -> str:
        curve = pairs[(pairs["varied"] == error) & (pairs["formula"] == formula)]
        periods = [
            "almost 0" if y < _AS_GOOD_AS_ZERO * x else digits(y, 3)
            for x, y in zip(curve["x"], curve["y"], strict=True)
        ]
        return f"from {periods[0]} to {periods[-1]}"

    say(
        f"""As false alarms grow likelier, the best period goes {span("false_positive", "exact")}
        {literal(page.inputs.time_unit)}, while by the paper’s formulas it goes
        {span("false_positive", "paper")}. As more failures are missed, the best period goes
        {span("missed_failure", "exact")} {literal(page.inputs.time_unit)}."""
    )


def show_slow_checks(page: Page, cases: SlowCases) -> None:
    """Record and show the rule of section 4 against the best schedule that we find."""
    rows, formula_errors, extra_costs = [], [], []
    for (family, share), (system, by_rule, least) in cases.items():
        formula = approximate_cost(system)
        costs = {"formula": formula, "true": by_rule.cycle_cost, "least": least.cycle_cost}
        for name, cost in costs.items():
            page.record(f"slow.{family}.{share}.{name}", cost, f"Section 4, {family}, {name} cost")
        formula_errors.append(formula / by_rule.cycle_cost - 1)
        extra_costs.append(by_rule.cycle_cost / least.cycle_cost - 1)
        check = [brief(system.inspection_cost), brief(system.checking_time)]
        errors = [percent(formula_errors[-1]), percent(extra_costs[-1], 2)]
        rows.append([family.capitalize(), *check, digits(by_rule.cycle_cost), *errors])
    inputs = page.inputs
    duration = f"Time of a check ({inputs.time_unit})"
    table(
        f"""The rule of eq. 4.5, for {_name_inputs(page, _SLOW_INPUTS)}. Both lifetimes have a
        mean of {brief(inputs.mean_life)} {inputs.time_unit}, and the Weibull’s shape is
        {brief(inputs.weibull_shape)}. Money is in cost units. The extra cost is over the best
        schedule that we found by a search.""",
        [
            "Lifetime",
            "Cost of a check",
            duration,
            "True cost",
            "Error of the estimate",
            "Extra cost",
        ],
        rows,
        name="slow-checks",
        cases=[system for system, _, _ in cases.values()],
    )
    say(
        f"""The paper’s estimate of the cost is out by up to
        {percent(max(map(abs, formula_errors)))}. Its schedule costs at most
        {percent(max(extra_costs))} more than the best that we found."""
    )


def approximate_cost(system: CheckingSchedule) -> float:
    """Compute eq. 4.3 at the density of eq. 4.5."""
    life, b, lag = system.life, system.missed_failure, system.checking_time
    edges = np.unique([0, lag, *life.ppf([0.01, 0.5, 0.99]), life.isf(1e-24)])
    overlap = sum(
        quad(lambda t: math.sqrt(life.pdf(t) * life.sf(t - lag)), *span)[0]
        for span in pairwise(edges)
    )
    price = math.sqrt(2 * system.inspection_cost * system.downtime_cost * (1 + b) / (1 - b))
    return float(
        price * overlap + system.inspection_cost * b / (1 - b) + system.downtime_cost * lag
    )
