"""The figure to explore: how the cost of a check moves the best schedule, and the simple rule."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from analysis.core.types import Array
from analysis.display.explore.axes import Axis, extent
from analysis.display.explore.scene import Frame, Reading, Scene, Trace, interval_reading
from analysis.display.explore.sliders import among, within_limits
from analysis.display.text import digits, percent
from analysis.models.checking import CheckingSchedule
from analysis.models.checking_rules import kaio_osaki_times

_FACTORS = (0.05, 0.1, 0.15, 0.25, 0.4, 0.6, 1, 1.5, 2.5, 4, 6, 10)
_MOST_DRAWN = 100
"""More checks than this would run together."""
_EVERY_ITEM = 1 - 1e-10
"""The share of items for which the rule runs on, as in the chapter's fair comparison."""


def scene(item: CheckingSchedule, until: float, unit: str) -> Scene:
    """The figure ends at the age by which a share ``until`` of the items has failed."""
    own = item.inspection_cost
    costs = among("Cost of a check, c", own, (factor * own for factor in _FACTORS))
    last_age = float(item.life.ppf(until))
    frames = [
        within_limits(_frame, replace(item, inspection_cost=cost), last_age, unit)
        for cost in costs.values
    ]
    traces = [trace for frame in frames if frame for trace in frame.traces if np.size(trace.x)]
    _, latest = extent([last_age, *(np.min(trace.x) for trace in traces)])
    _, longest = extent(np.max(trace.y) for trace in traces)
    return Scene(
        sliders=[costs],
        frames=frames,
        x=Axis(f"Time of the check ({unit})", 0, 1.03 * latest),
        y=Axis(f"Interval before it ({unit})", 0, 1.1 * longest),
        caption=f"""The best schedule and Kaio and Osaki’s, as the cost of a check changes. Each
        dot is a check, up to {_MOST_DRAWN} of them. Of a longer schedule, an even sample is drawn.
        The costs count every item.""",
    )


def _frame(item: CheckingSchedule, last_age: float, unit: str) -> Frame:
    best = item.optimize()
    rule = within_limits(lambda: kaio_osaki_times(item, until=_EVERY_ITEM))
    extra = math.nan
    if rule is not None:
        extra = item.evaluate(times=rule).cycle_cost / best.cycle_cost - 1
    return Frame(
        traces=[
            Trace("best schedule", "dots", *_intervals(best.times, last_age)),
            Trace("Kaio–Osaki", "rival", *_intervals([] if rule is None else rule, last_age)),
        ],
        readings=[
            interval_reading("Best first check", best.times[0], unit),
            Reading("Expected cost", best.cycle_cost, digits(best.cycle_cost)),
            Reading("The rule adds", extra, "—" if rule is None else percent(extra, 2)),
        ],
    )


def _intervals(schedule: ArrayLike, last_age: float) -> tuple[Array, Array]:
    """The times up to the first past ``last_age``, and the interval before each."""
    times = np.ravel(schedule)
    times = times[: np.searchsorted(times, last_age) + 1]
    every = max(math.ceil(times.size / _MOST_DRAWN), 1)
    return times[::every], np.diff(times, prepend=0)[::every]
