"""Perfect checks: the sketch, the schedules as a figure, their full costs, and the answer."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from analysis.core.types import Array
from analysis.display.figures import legend_below
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import digits, listed, literal, percent, say
from analysis.display.timelines import Story, timelines
from analysis.models.checking import CheckingResult
from analysis.papers.checking_schedules.table_one import COLUMNS

RULES = ("ko", "ms", "ny")
"""The columns of Table I that are approximate rules."""
FIXED_PERIOD = "The best fixed period"
_TIMES_IN_THE_ANSWER = 4
_TIE_DECIMALS = 9
"""Costs whose ratios agree to so many decimals keep their order, whatever the rounding."""


def timeline(page: Page) -> None:
    story = Story(
        "Three checks pass, and the fourth finds the failure",
        [("working", 2.85), ("failed", 3.2)],
        [(1.2, "t₁"), (2, "t₂"), (2.65, "t₃"), (3.2, "t₄: found")],
    )
    axes = timelines([story], ticks=["0", "", "", ""])
    page.figure("timeline", axes, "A sketch of the life of an item that wears.")


def intervals_figure(page: Page, axes: Axes, schedules: Mapping[str, Array]) -> None:
    legend_below(axes, columns=2)
    caption = f"Each schedule as its intervals, for {page.whose} inputs. The dots are the optimum."
    page.figure("intervals", axes, caption)
    if COLUMNS["b_high"] in schedules:
        smallest, largest = (schedules[COLUMNS[id]] for id in ("b_low", "b_high"))
        low, high = (np.diff(times, prepend=0)[-1] for times in (smallest, largest))
        say(
            f"""Barlow’s two schedules show how the recurrence treats a change in its start. Their
            first times differ by {percent(largest[0] / smallest[0] - 1, 2)}, and their last
            intervals are {digits(low, 3)} and {digits(high, 3)}
            {literal(page.inputs.time_unit)}."""
        )


def cheapest_first(costs: Mapping[str, float]) -> list[str]:
    least = min(costs.values())
    return sorted(costs, key=lambda name: round(costs[name] / least, _TIE_DECIMALS))


def whole_costs(page: Page, best: CheckingResult, whole: Mapping[str, float]) -> None:
    """``whole`` has the cost of each rule, and of the best fixed period, by its heading."""
    start = "Cost with every item counted"
    for rule in RULES:
        page.record(f"whole.{rule}", whole[COLUMNS[rule]], f"{start}: {COLUMNS[rule]}")
    page.record("whole.periodic", whole[FIXED_PERIOD], f"{start}: fixed period")
    costs = {"The optimum": best.cycle_cost, **whole}
    table(
        f"The costs with every item counted, for {page.whose} inputs, cheapest first.",
        ["Schedule", "Cost", "Extra cost"],
        [
            [name, digits(costs[name], 6), percent(costs[name] / best.cycle_cost - 1, 3)]
            for name in cheapest_first(costs)
        ],
    )
    extra = whole[COLUMNS["ko"]] / best.cycle_cost - 1
    say(f"Kaio and Osaki’s rule needs no search, and costs {percent(extra, 2)} more than the best.")


def answer(page: Page, best: CheckingResult, whole: Mapping[str, float]) -> str:
    unit = literal(page.inputs.time_unit)
    first = [digits(time) for time in best.times[:_TIMES_IN_THE_ANSWER]]
    checks = "checks" if len(first) > 1 else "a check"
    return f"""With perfect checks, the cheapest schedule begins with
        **{checks} at {listed(first)} {unit}**, and its expected cost is {digits(best.cycle_cost)}.
        Kaio and Osaki’s simple rule costs {percent(whole[COLUMNS["ko"]] / best.cycle_cost - 1, 2)}
        more, and the best fixed period {percent(whole[FIXED_PERIOD] / best.cycle_cost - 1, 2)}
        more."""
