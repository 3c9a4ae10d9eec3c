"""The cost of a delay-time system against its interval, as the inspections' errors change."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from analysis.core.types import Array
from analysis.display import explore
from analysis.display.explore import Axis, Frame, Reading, Scene, Trace
from analysis.display.text import brief, digits, per
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.results import Result
from analysis.papers.cases import label_cost

_MOST_COUNTED = 30
"""Past this M, the cost is too near that of M = ∞ for a plot to show the difference."""
_POINTS = 48
_LABELS = {
    "false_positive": "Chance of a false alarm, α",
    "missed_defect": "Chance of missing a defect, β",
    "missed_failure": "Chance of missing a failure, β₂",
}


def make_errors_scene(system: DelayTimeSystem, unit: str, **stops: Sequence[float]) -> Scene:
    """Make the figure, with a slider over the ``stops`` of each chance of error that is named."""
    sliders = {
        name: explore.make_slider(_LABELS[name], getattr(system, name), usual)
        for name, usual in stops.items()
    }
    settings: list[dict[str, Any]] = [
        dict(zip(sliders, values, strict=True))
        for values in product(*(slider.values for slider in sliders.values()))
    ]
    systems = [replace(system, **setting) for setting in settings]
    optima = [explore.try_within_limits(each.optimize) for each in systems]
    found = [best for best in optima if best]

    shortest, longest = explore.find_extent(
        (best.first_inspection for best in found), system.mean_life
    )
    intervals = np.geomspace(shortest / 3, 2.5 * longest, _POINTS)
    frames = [
        explore.try_within_limits(_make_frame, each, best, intervals, unit) if best else None
        for each, best in zip(systems, optima, strict=True)
    ]
    costs = [system.loss(best) for best in found]
    _, most = explore.find_extent(costs + explore.find_lowest_points(frames))
    # A policy with no inspection makes no error, so no slider moves these two.
    by_age = system.sweep(interval=intervals, replace_after=1)["cost_rate"]
    neglect = system.loss(system.evaluate(interval=math.inf))
    cost_label = label_cost(system.replacement_cost, per(unit))
    return Scene(
        sliders=list(sliders.values()),
        frames=frames,
        backdrop=[
            Trace("by age alone, M = 1", "rival", intervals, by_age),
            Trace("no maintenance", "limit", intervals[[0, -1]], [neglect, neglect]),
        ],
        x=Axis(f"Interval T ({unit})", intervals[0], intervals[-1], is_log=True),
        y=Axis(cost_label, 0.9 * min(costs, default=0), 1.25 * most),
        caption="""The cost against the interval T. The solid curve is for policies that inspect.
        Each of its points uses the best M that we found for that T, so the curve has a corner
        wherever the best M changes. The dashed curve is for replacement at age T, with no
        inspection before.""",
    )


def _make_frame(system: DelayTimeSystem, best: Result, grid: Array, unit: str) -> Frame:
    interval, count, cost = best.first_inspection, best.policy["replace_after"], system.loss(best)
    intervals = np.sort(np.append(grid, interval)) if best.has_interval else grid
    counts = sorted({*range(2, _MOST_COUNTED + 1), max(count, 2), math.inf})
    costs = system.sweep(interval=intervals, replace_after=counts)["cost_rate"].to_numpy()
    cheapest = costs.reshape(intervals.size, -1).min(axis=1)
    count_text = brief(count, 9) if best.has_interval else "—"
    return Frame(
        traces=[
            Trace("with inspections", "curve", intervals, cheapest),
            Trace("best policy", "best", [interval], [cost]),
        ],
        readings=[
            explore.read_interval("Best interval, T", interval, unit),
            Reading("Intervals before replacement, M", count, count_text),
            Reading(label_cost(system.replacement_cost, per(unit)), cost, digits(cost)),
        ],
    )
