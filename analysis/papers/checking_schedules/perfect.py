"""Perfect checks: the sketch, the schedules' figures, their full costs, and the answer."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from analysis.core.types import Array
from analysis.display import explore
from analysis.display.explore import Axis, Frame, Reading, Scene, Trace
from analysis.display.figures import legend_below
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import digits, listed, literal, percent, say
from analysis.display.timelines import Story, draw_timelines
from analysis.models.checking import CheckingResult, CheckingSchedule
from analysis.models.checking_rules import kaio_osaki_times

COLUMNS = {
    "b_low": "Barlow, smallest t₁",
    "b_high": "Barlow, largest t₁",
    "ko": "Kaio–Osaki",
    "ms": "Munford–Shahani",
    "ny": "Nakagawa–Yasui",
}
"""Each column's part in the ids of the results, and its heading."""
RULES = ("ko", "ms", "ny")
"""The columns of Table I that are approximate rules."""
FIXED_PERIOD = "The best fixed period"
_TIMES_IN_THE_ANSWER = 4
_TIE_DECIMALS = 9
"""Costs whose ratios agree to so many decimals keep their order, whatever the rounding."""
_FACTORS = (0.05, 0.1, 0.15, 0.25, 0.4, 0.6, 1, 1.5, 2.5, 4, 6, 10)
_MOST_DRAWN = 100
"""More checks than this would run together."""
_EVERY_ITEM = 1 - 1e-10
"""The share of items for which the rule runs on, as in the chapter's fair comparison."""


def show_timeline(page: Page) -> None:
    """Sketch the life of one item."""
    story = Story(
        "Three checks pass, and the fourth finds the failure",
        [("working", 2.85), ("failed", 3.2)],
        [(1.2, "t₁"), (2, "t₂"), (2.65, "t₃"), (3.2, "t₄: found")],
    )
    axes = draw_timelines([story], ticks=["0", "", "", ""])
    page.figure("timeline", axes, "An item that wears is checked more often as it ages.")


def show_intervals(page: Page, axes: Axes, schedules: Mapping[str, Array]) -> None:
    """Finish and caption the figure of each schedule's intervals."""
    legend_below(axes, columns=2)
    caption = f"""The interval before each check, for {page.whose} inputs. The dots are the best
    schedule."""
    page.figure("intervals", axes, caption)
    if COLUMNS["b_high"] in schedules:
        smallest, largest = (schedules[COLUMNS[id]] for id in ("b_low", "b_high"))
        low, high = (np.diff(times, prepend=0)[-1] for times in (smallest, largest))
        say(
            f"""Barlow’s two schedules show how sensitive the recurrence is to its start. Their
            first checks are {percent(largest[0] / smallest[0] - 1, 2)} apart, and their last
            intervals are {digits(low, 3)} and {digits(high, 3)}
            {literal(page.inputs.time_unit)}."""
        )


def sort_by_cost(costs: Mapping[str, float]) -> list[str]:
    """List the names of some schedules, cheapest first."""
    least = min(costs.values())
    return sorted(costs, key=lambda name: round(costs[name] / least, _TIE_DECIMALS))


def show_whole_costs(page: Page, best: CheckingResult, whole: Mapping[str, float]) -> None:
    """Show the cost of each rule, and of the best fixed period, with every item counted."""
    start = "Cost with every item counted"
    for rule in RULES:
        page.record(f"whole.{rule}", whole[COLUMNS[rule]], f"{start}: {COLUMNS[rule]}")
    page.record("whole.periodic", whole[FIXED_PERIOD], f"{start}: fixed period")
    costs = {"The optimum": best.cycle_cost, **whole}
    table(
        f"The costs with every item counted, for {page.whose} inputs, cheapest first.",
        ["Schedule", "Expected cost (cost units)", "Extra cost"],
        [
            [name, digits(costs[name], 6), percent(costs[name] / best.cycle_cost - 1, 3)]
            for name in sort_by_cost(costs)
        ],
        name="whole-costs",
    )
    extra = whole[COLUMNS["ko"]] / best.cycle_cost - 1
    say(f"Kaio and Osaki’s rule needs no search, and costs {percent(extra, 2)} more than the best.")


def make_scene(item: CheckingSchedule, until: float, unit: str) -> Scene:
    """Make the figure with a slider for the cost of a check.

    The figure ends at the age by which a share ``until`` of the items has failed.
    """
    own = item.inspection_cost
    costs = explore.make_slider("Cost of a check, c", own, (factor * own for factor in _FACTORS))
    last_age = float(item.life.ppf(until))
    frames = [
        explore.try_within_limits(_make_frame, replace(item, inspection_cost=cost), last_age, unit)
        for cost in costs.values
    ]
    traces = [trace for frame in frames if frame for trace in frame.traces if np.size(trace.x)]
    _, latest = explore.find_extent([last_age, *(np.min(trace.x) for trace in traces)])
    _, longest = explore.find_extent(np.max(trace.y) for trace in traces)
    return Scene(
        sliders=[costs],
        frames=frames,
        x=Axis(f"Time of the check ({unit})", 0, 1.03 * latest),
        y=Axis(f"Interval before it ({unit})", 0, 1.1 * longest),
        caption=f"""The best schedule and Kaio and Osaki’s, as the cost of a check changes. Each
        dot is a check. A schedule of more than {_MOST_DRAWN} checks is thinned to fit.""",
    )


def _make_frame(item: CheckingSchedule, last_age: float, unit: str) -> Frame:
    best = item.optimize()
    rule = explore.try_within_limits(lambda: kaio_osaki_times(item, until=_EVERY_ITEM))
    extra = math.nan if rule is None else item.evaluate(times=rule).cycle_cost / best.cycle_cost - 1
    return Frame(
        traces=[
            Trace("best schedule", "dots", *_sample_intervals(best.times, last_age)),
            Trace(
                "Kaio–Osaki", "rival", *_sample_intervals([] if rule is None else rule, last_age)
            ),
        ],
        readings=[
            explore.read_interval("Best first check", best.times[0], unit),
            Reading("Expected cost (cost units)", best.cycle_cost, digits(best.cycle_cost)),
            Reading("The rule’s extra cost", extra, "—" if rule is None else percent(extra, 2)),
        ],
    )


def _sample_intervals(schedule: ArrayLike, last_age: float) -> tuple[Array, Array]:
    """Give the times up to the first past ``last_age``, and the interval before each."""
    times = np.ravel(schedule)
    times = times[: np.searchsorted(times, last_age) + 1]
    every = max(math.ceil(times.size / _MOST_DRAWN), 1)
    return times[::every], np.diff(times, prepend=0)[::every]


def write_answer(page: Page, best: CheckingResult, whole: Mapping[str, float]) -> str:
    """Write the paragraph that heads the page."""
    unit = literal(page.inputs.time_unit)
    first = [digits(time) for time in best.times[:_TIMES_IN_THE_ANSWER]]
    checks = "checks" if len(first) > 1 else "a check"
    return f"""If checks never err, the cheapest schedule begins with
        **{checks} at {listed(first)} {unit}**. Checks and downtime together then cost
        {digits(best.cycle_cost)} cost units on average, over the item’s whole life. Kaio and
        Osaki’s simple rule for the times costs
        {percent(whole[COLUMNS["ko"]] / best.cycle_cost - 1, 2)} more. Checking at equal intervals
        costs at least {percent(whole[FIXED_PERIOD] / best.cycle_cost - 1, 2)} more."""
