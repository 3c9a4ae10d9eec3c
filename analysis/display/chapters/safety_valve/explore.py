"""The figure to explore: how the downtimes and the life move the best interval."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from analysis.core.types import Array
from analysis.display.chapters.safety_valve.words import availability_text, policy_name
from analysis.display.explore.axes import Axis, extent
from analysis.display.explore.scene import Frame, Reading, Scene, Trace, interval_reading
from analysis.display.explore.sliders import among, within_limits
from analysis.display.text import brief
from analysis.models.failure_finding import FailureFinding, FailureFindingResult

_FACTORS = (0.25, 0.5, 1, 2, 4)
_POINTS = 36


def scene(valve: FailureFinding, today: float, unit: str) -> Scene:
    """``today`` is the present interval."""
    passed, failed, mean = valve.downtime_if_working, valve.downtime_if_failed, valve.life.mean()
    downtimes = among(
        "Downtimes",
        1,
        _FACTORS if passed or failed else (),
        lambda factor: f"{brief(factor * passed)} and {brief(factor * failed)} {unit}",
    )
    lives = among("Mean life", 1, _FACTORS, lambda factor: f"{brief(factor * mean)} {unit}")
    valves = [
        replace(
            valve,
            downtime_if_working=slower * passed,
            downtime_if_failed=slower * failed,
            lifetime=valve.life.stretched(longer),
        )
        for slower, longer in product(downtimes.values, lives.values)
    ]
    optima = [within_limits(each.optimize) for each in valves]
    found = [best for best in optima if best]

    shortest, longest = extent([today, *(best.interval for best in found)])
    intervals = np.geomspace(shortest / 5, 3 * longest, _POINTS)
    _, worst = extent((valve.loss(best) for best in found), otherwise=today / mean)
    y = Axis("Availability", max(1 - 1.8 * worst, 0), 1)
    return Scene(
        sliders=[downtimes, lives],
        frames=[
            within_limits(_frame, each, best, intervals, today, unit) if best else None
            for each, best in zip(valves, optima, strict=True)
        ],
        backdrop=[Trace("today’s interval", "limit", [today, today], [y.low, y.high])],
        x=Axis(f"Interval ({unit})", intervals[0], intervals[-1], is_log=True),
        y=y,
        caption=f"""The availability against the interval, as the downtimes and the life change.
        {policy_name(valve.renew, valve.schedule)}. The lifetime keeps its shape.""",
    )


def _frame(
    valve: FailureFinding, best: FailureFindingResult, grid: Array, today: float, unit: str
) -> Frame:
    intervals = sorted(t for t in [*grid, best.interval] if t > 0 and valve.allows(t))
    curve = [valve.evaluate(interval=interval).availability for interval in intervals]
    now, now_text = math.nan, "no time to test"
    if valve.allows(today):
        now = valve.evaluate(interval=today).availability
        now_text = availability_text(now, 4)
    return Frame(
        traces=[
            Trace("availability", "curve", intervals, curve),
            Trace("best interval", "best", [best.interval], [best.availability]),
        ],
        readings=[
            interval_reading("Best interval", best.interval, unit),
            Reading("Its availability", best.availability, availability_text(best.availability, 4)),
            Reading("At today’s interval", now, now_text),
        ],
    )
