"""The cost of a delay-time system against its interval, as the inspections' errors change."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from analysis.core.types import Array
from analysis.display.explore import (
    Axis,
    Frame,
    Reading,
    Scene,
    Slider,
    Trace,
    find_extent,
    find_lowest_points,
    read_interval,
    try_within_limits,
)
from analysis.display.text import brief, digits, per
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.results import Result

_MOST_COUNTED = 30
"""Past this M, the cost is too near that of M = ∞ for a plot to show the difference."""
_POINTS = 48


def make_errors_scene(
    system: DelayTimeSystem, sliders: Mapping[str, Slider[float]], unit: str
) -> Scene:
    """Make the figure. Each of the ``sliders`` is under the name of the chance that it sets."""
    settings: list[dict[str, Any]] = [
        dict(zip(sliders, values, strict=True))
        for values in product(*(slider.values for slider in sliders.values()))
    ]
    systems = [replace(system, **setting) for setting in settings]
    optima = [try_within_limits(each.optimize) for each in systems]
    found = [best for best in optima if best]

    shortest, longest = find_extent((best.first_inspection for best in found), system.mean_life)
    intervals = np.geomspace(shortest / 3, 2.5 * longest, _POINTS)
    frames = [
        try_within_limits(_make_frame, each, best, intervals, unit) if best else None
        for each, best in zip(systems, optima, strict=True)
    ]
    costs = [system.loss(best) for best in found]
    _, most = find_extent(costs + find_lowest_points(frames))
    # A policy with no inspection makes no error, so no slider moves these two.
    by_age = system.sweep(interval=intervals, replace_after=1)["cost_rate"]
    neglect = system.loss(system.evaluate(interval=math.inf))
    return Scene(
        sliders=list(sliders.values()),
        frames=frames,
        backdrop=[
            Trace("by age alone, M = 1", "rival", intervals, by_age),
            Trace("no maintenance", "limit", intervals[[0, -1]], [neglect, neglect]),
        ],
        x=Axis(f"Interval T ({unit})", intervals[0], intervals[-1], is_log=True),
        y=Axis(f"Cost {per(unit)}", 0.9 * min(costs, default=0), 1.25 * most),
        caption=f"""The cost against the interval, as the chances of error change. At each T, the
        solid curve takes the cheapest M from 2 to {_MOST_COUNTED}, or ∞, or the best policy’s.
        It has a corner wherever that M changes. The best policy is the cheapest of every T and
        every M.""",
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
            read_interval("Best interval, T", interval, unit),
            Reading("Best count, M", count, count_text),
            Reading(f"Cost {per(unit)}", cost, digits(cost)),
        ],
    )
