"""The paper's two ways of waiting before a replacement: its Table IV and Figure 6."""

import math
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes

from analysis.display.cells import Cell
from analysis.display.figures import legend_below
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import digits, fixed, listed, say
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import ProtectionResult
from analysis.papers.isolation_valve.table_two import (
    Optima,
    Systems,
    describe_case,
    extra_percent,
    write_cost_heading,
)

ByPositives = dict[str, list[ProtectionResult]]
"""For each case, the best policy at L = 1, 2, …"""


def show_table4(page: Page, systems: Systems, repeated: Sequence[Optima]) -> ByPositives:
    """Show the cases in which inspection alone pays at every L, and return them."""
    shown = {
        case: [optima[case] for optima in repeated]
        for case in repeated[0]
        if all(case in optima and optima[case].has_interval for optima in repeated)
    }
    if not shown:
        say("With these inputs, no case has a best interval at every L, so there is no Table IV.")
        return shown
    rows = [
        _make_row(page, systems, case, result, results[0])
        for case, results in shown.items()
        for result in results
    ]
    unit = page.inputs.time_unit
    caption = f"""Replacing the valve only after L positive tests, in {page.whose} base case with no
    false alarms. The extra cost is over L = 1. The paper’s text names the two changes of delay, and
    we chose the other changes."""
    if len(shown) < len(repeated[0]):
        caption += " Cases in which inspection does not pay for every L are left out."
    headings = [
        "Change",
        "L",
        f"T ({unit})",
        write_cost_heading(page),
        "Availability",
        "Extra cost (%)",
    ]
    table(
        caption,
        headings,
        rows,
        source="Table IV",
        cases=[systems[case] for case, results in shown.items() for _ in results],
    )

    cheapest = [min(results, key=lambda result: result.cost_rate) for results in shown.values()]
    page.record("text.best_positives", max(result.positives for result in cheapest))
    extras = [
        extra_percent(second.cost_rate, first.cost_rate) for first, second, *_ in shown.values()
    ]
    say(
        f"""Waiting for a second positive, instead of acting on the first, changes the cost by
        between {_format_change(min(extras))} and {_format_change(max(extras))}."""
    )
    return shown


def _format_change(per_cent: float) -> str:
    return f"{per_cent:+.1f}%".replace("-", "−")


def _make_row(
    page: Page, systems: Systems, case: str, result: ProtectionResult, first: ProtectionResult
) -> list[str]:
    count = result.positives
    quantity = f"Table IV rebuilt, case {case}, cost at L = {count}"
    page.record(f"table4.case{case}.l{count}", result.cost_rate, quantity)
    extra = extra_percent(result.cost_rate, first.cost_rate)
    cell = fixed(extra, 1)
    id = f"text.repeated.case{case}"
    if count == 2 and id in page.ledger.published:
        causes = _try_other_readings(systems[case], first) if page.ledger.applies(id) else {}
        cell = page.compare(id, extra, cell, causes=causes)
    change = describe_case(systems, case)
    if count > 1:  # the page names a case once, but each row of a CSV file stands alone
        change = Cell("", {"": change})
    measures = [digits(result.cost_rate), fixed(result.availability, 4)]
    return [change, str(count), digits(result.interval), *measures, cell]


def _try_other_readings(system: ProtectionSystem, first: ProtectionResult) -> dict[str, float]:
    """Give the extra cost of L = 2, in per cent, for each other thing that the paper may mean."""
    in_a_row = system.optimize(replace_after=math.inf, positives=2, consecutive=True)
    held = system.evaluate(interval=first.interval, positives=2)
    costs = {
        "asking for the two positives in a row": in_a_row.cost_rate,
        "keeping the interval that is best for one positive": held.cost_rate,
    }
    return {reading: extra_percent(cost, first.cost_rate) for reading, cost in costs.items()}


def show_figure6(page: Page, axes: Axes, intervals: Iterable[float]) -> None:
    """Finish and caption Figure 6, whose curves hold T at the ``intervals``."""
    axes.set_ylabel(write_cost_heading(page))
    legend_below(axes)
    caption = f"""The cost of postponing the replacement, in {page.whose} base case with no false
    alarms. Each curve is for one chance β₂ of missing a failure, and keeps the interval that is
    best when nothing is postponed."""
    if math.inf in intervals:
        caption += " A curve is flat if inspection does not pay, since nothing is then postponed."
    page.figure("figure6", axes, caption, source="Figure 6")


def say_best_postponements(page: Page, optima: Optima) -> None:
    """Record the longest best postponement, and say in which cases one pays."""
    if not optima:
        return
    page.record("text.best_postponement", max(result.postponement for result in optima.values()))
    paying = [
        f"case {case} (τ = {digits(result.postponement, 3)} {page.inputs.time_unit})"
        for case, result in optima.items()
        if result.postponement > 0
    ]
    say(f"Postponing pays in {listed(paying) if paying else f'none of these {len(optima)} cases'}.")
