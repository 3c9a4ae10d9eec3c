"""Pictures of what a policy gives as its interval changes."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from analysis.display.figures import GREY, dot, plain_log_ticks
from analysis.display.policies import label
from analysis.display.text import measure_title
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.curves import curve_about


def plot_loss(system: Model, best: Result, axes: Axes | None, unit: str) -> Axes:
    axes = _curve(system, best, system.loss, axes, unit)
    axes.set_ylabel(measure_title(system.minimises, unit))
    axes.legend()
    return axes


def plot_availability(
    system: Model, best: Result, axes: Axes | None, unit: str, target: float | None
) -> Axes:
    axes = _curve(system, best, lambda result: result.measures["availability"], axes, unit)
    axes.set_ylabel("Availability")
    if target is not None:
        axes.axhline(target, color=GREY, linestyle=":", label="target")
    axes.legend()
    return axes


def _curve(
    system: Model, best: Result, measure: Callable[[Result], float], axes: Axes | None, unit: str
) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.gca()
    curve = curve_about(system, best)
    [line] = axes.plot([each.first_inspection for each in curve], [measure(each) for each in curve])
    colour = to_hex(line.get_color())
    name = f"best: {label(best, unit)}".strip()
    if best.has_interval:
        dot(axes, best.first_inspection, measure(best), colour, label=name)
    else:
        axes.axhline(measure(best), color=colour, linestyle="--", label=name)
    interval = "Interval" if "interval" in best.policy else "First interval"
    axes.set(xscale="log", xlabel=f"{interval} ({unit})" if unit else interval)
    plain_log_ticks(axes)
    return axes
