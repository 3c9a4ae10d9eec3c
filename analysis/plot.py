"""Plots of a system's policies, and of fitted lifetimes.

>>> import analysis as an
>>> from matplotlib.figure import Figure
>>> alarm = an.PeriodicChecks(
...     lifetime="weibull(scale=1000, shape=2.5)", inspection_cost=1, downtime_cost=0.1
... )
>>> an.plot.costs(alarm, ax=Figure().subplots(), unit="days").get_ylabel()
'Cost per day'
"""

# Each function imports what draws it, so that importing the package loads no matplotlib.

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from analysis.core import checks
from analysis.fitting.fits import Fit
from analysis.fitting.groups import GroupFits
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.policies import check_system, evaluate_around

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["availability", "costs", "hazard", "probability", "survival"]


def costs(system: Model, ax: "Axes | None" = None, *, unit: str = "", **options: Any) -> "Axes":
    """Plot what the system minimises against the interval, with a dot at the best policy.

    Parameters
    ----------
    system
        Any model.
    ax
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.
    options
        Arguments of the system's ``optimize``. The curve holds the rest of the best policy.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    from analysis.display.text import measure_title

    check_system(system)
    ax = _plot_around(system, system.optimize(**options), system.loss, ax, unit)
    ax.set_ylabel(measure_title(system.minimises, unit))
    return _add_legend(ax)


def availability(
    system: Model, ax: "Axes | None" = None, *, unit: str = "", **options: Any
) -> "Axes":
    """Plot the long-run availability against the interval, with a dot at the best policy.

    Parameters
    ----------
    system
        A model whose results have an availability.
    ax
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.
    options
        Arguments of the system's ``optimize``. Any ``min_availability`` is drawn as a line.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the model has no availability.
    """
    from analysis.display.figures import GREY

    check_system(system)
    best = system.optimize(**options)
    if "availability" not in best.measures:
        raise ValueError(f"a {type(system).__name__} has no availability: plot its costs")
    ax = _plot_around(system, best, lambda result: result.measures["availability"], ax, unit)
    ax.set_ylabel("Availability")
    if (target := options.get("min_availability")) is not None:
        ax.axhline(target, color=GREY, linestyle=":", label="target")
    return _add_legend(ax)


def survival(fit: Fit | Sequence[Fit], ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
    """Plot fitted survival curves over the estimate that assumes no family.

    Parameters
    ----------
    fit
        What `fit` returns, or a list of such fits to the same life data.
    ax
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    from analysis.display.fits import plot_survival

    return _add_legend(plot_survival(*_check_fits(fit), axes=ax, unit=unit))


def probability(
    fit: Fit | Sequence[Fit] | GroupFits, ax: "Axes | None" = None, *, unit: str = ""
) -> "Axes":
    """Plot fits and their data on Weibull paper, where a Weibull is straight and a mixture bends.

    Parameters
    ----------
    fit
        What `fit` returns, or a list of such fits to the same life data. Or what
        `fit_groups` returns, to draw the groups together.
    ax
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    from analysis.display.fits import plot_groups, plot_probability

    if isinstance(fit, GroupFits):
        if not fit.fits:
            raise ValueError("every group was refused, so there is no fit to plot")
        return _add_legend(plot_groups(fit, ax, unit))
    return _add_legend(plot_probability(*_check_fits(fit), axes=ax, unit=unit))


def hazard(fit: Fit | Sequence[Fit], ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
    """Plot the fitted hazard against age: the rate of events among the items that have had none.

    Parameters
    ----------
    fit
        What `fit` returns, or a list of such fits to the same life data.
    ax
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    from analysis.display.fits import plot_hazard

    return _add_legend(plot_hazard(*_check_fits(fit), axes=ax, unit=unit))


def _plot_around(
    system: Model, best: Result, measure: Callable[[Result], float], ax: "Axes | None", unit: str
) -> "Axes":
    """Plot a measure at intervals around the best one, and mark the best policy."""
    from matplotlib.colors import to_hex

    from analysis.display.figures import dot, plain_log_ticks
    from analysis.display.policies import label

    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    curve = evaluate_around(system, best)
    [line] = ax.plot([each.first_inspection for each in curve], [measure(each) for each in curve])
    colour = to_hex(line.get_color())
    name = f"best: {label(best, unit)}".strip()
    if best.has_interval:
        dot(ax, best.first_inspection, measure(best), colour, label=name)
    else:
        ax.axhline(measure(best), color=colour, linestyle="--", label=name)
    interval = "Interval" if "interval" in best.policy else "First interval"
    ax.set(xscale="log", xlabel=f"{interval} ({unit})" if unit else interval)
    plain_log_ticks(ax)
    return ax


def _check_fits(given: Fit | Sequence[Fit]) -> list[Fit]:
    fits = list(given) if isinstance(given, list | tuple) else [given]
    checked = [each for each in fits if isinstance(each, Fit)]
    if not fits or len(checked) < len(fits):
        raise checks.refusal("fit", given, "what analysis.fit returns, or a list of such fits")
    return checked


def _add_legend(ax: "Axes") -> "Axes":
    ax.legend()
    return ax
