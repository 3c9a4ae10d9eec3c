"""The PFD through time, and against the interval, over the SIL bands."""

import numpy as np
from matplotlib.axes import Axes

from analysis.display.figures import COLOURS, GREY, dot, legend_below, panels
from analysis.display.page import Page
from analysis.display.text import say
from analysis.models.safety.results import BAND_TOPS
from analysis.planning.assessment import Assessment

_BELOW_THE_MEAN = 100
"""The saw-tooth may fall to 0, and is shown down to this factor below its mean."""
_LEAST_SHOWN = 1e-300


def _with_bands(axes: Axes, low: float, high: float) -> None:
    """Shade every other band, and name each on the right."""
    axes.set(yscale="log", ylim=(low, high), ylabel="Probability of failure on demand")
    axes.grid(False)
    middles, names = [], []
    for sil, top in BAND_TOPS.items():
        bottom, top = max(top / 10 if sil < 4 else low, low), min(top, high)
        if bottom < top:
            axes.axhspan(bottom, top, color="#f1f1f1" if sil % 2 else "white", lw=0, zorder=0)
        if 1.3 * bottom < top:
            middles.append(np.sqrt(bottom * top))
            names.append(f"SIL {sil}")
    right = axes.secondary_yaxis("right")
    right.set_ticks(middles, names)
    right.tick_params(which="both", length=0)
    right.minorticks_off()


def _with_target(axes: Axes, found: Assessment) -> None:
    if found.max_pfd:
        axes.axhline(found.max_pfd, color="black", ls=":", lw=1.3, label="target")


def saw_tooth(page: Page, found: Assessment) -> None:
    times, pfds = found.through_time()
    mean = max(found.result.pfd, _LEAST_SHOWN)
    axes = panels(height=4.2)
    axes.plot(times, np.maximum(pfds, mean / _BELOW_THE_MEAN**2), lw=1.0, label="at each moment")
    axes.axhline(mean, color=COLOURS[1], ls="--", label="mean")
    _with_target(axes, found)
    low = max(pfds.min(), mean / _BELOW_THE_MEAN) / 1.5
    _with_bands(axes, low, 1.5 * max(pfds.max(), mean, found.max_pfd or 0))
    axes.set(xlabel=f"Time from new ({page.inputs.time_unit})", xlim=(0, found.span))
    axes.locator_params(axis="x", nbins=4)
    legend_below(axes)
    spikes = ""
    if any(group.bypass_time for group in found.function.groups.values()):
        spikes = " Each spike is a bypass for a proof test."
    page.figure(
        "saw_tooth",
        axes,
        "The PFD of the function through time. It climbs as hidden failures become likelier, and "
        f"drops when a test has cleared them.{spikes}",
    )


def by_interval(page: Page, found: Assessment) -> None:
    results = found.by_interval()
    if not results:
        say("No one interval fits the repairs and the overhauls of all the groups.")
        return
    intervals = [each.first_inspection for each in results]
    exact = [max(each.pfd, _LEAST_SHOWN) for each in results]
    rough = [max(found.function.simplified_pfd(**each.policy), _LEAST_SHOWN) for each in results]
    axes = panels(height=4.2)
    axes.plot(intervals, exact, label="exact")
    axes.plot(intervals, rough, color=GREY, lw=1.3, label="simplified")
    _with_target(axes, found)
    if found.longest and not found.longest.obstacle:
        longest = found.longest.result
        dot(axes, longest.first_inspection, longest.pfd, COLOURS[1], label="longest")
    shown = [*exact, *rough, found.max_pfd or exact[0]]
    _with_bands(axes, min(shown) / 1.5, 1.5 * max(shown))
    axes.set(xscale="log", xlabel=f"Interval between proof tests ({page.inputs.time_unit})")
    legend_below(axes, 2)
    page.figure(
        "by_interval",
        axes,
        "The mean PFD if all the groups shared one interval. Each keeps its overhaul, its "
        "staggering and its number of partial tests.",
    )
