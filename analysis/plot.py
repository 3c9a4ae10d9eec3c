"""Plots of a system's policies, and of fitted lifetimes.

Each draws on ``ax``, or on pyplot's current axes, and returns them.

>>> import analysis as an
>>> from matplotlib.figure import Figure
>>> alarm = an.PeriodicChecks(
...     lifetime="weibull(scale=1000, shape=2.5)", inspection_cost=1, downtime_cost=0.1
... )
>>> an.plot.costs(alarm, ax=Figure().subplots(), unit="days").get_ylabel()
'Cost per day'
"""

# Each function imports what draws it, so that importing the package loads no matplotlib.

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from analysis.core import checks
from analysis.fitting.fits import Fit
from analysis.models.base import Model
from analysis.planning.policies import check_system

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["availability", "costs", "hazard", "probability", "survival"]


def costs(system: Model, ax: "Axes | None" = None, *, unit: str = "", **options: Any) -> "Axes":
    """What the system minimises, against the interval, with a dot at the best policy.

    The rest of the best policy is held. ``options`` go to ``optimize``, and ``unit`` names that of
    time.
    """
    from analysis.display.curves import plot_loss

    check_system(system)
    return plot_loss(system, system.optimize(**options), ax, unit)


def availability(
    system: Model, ax: "Axes | None" = None, *, unit: str = "", **options: Any
) -> "Axes":
    """The same for the long-run availability, with a line at any ``min_availability``."""
    from analysis.display.curves import plot_availability

    check_system(system)
    best = system.optimize(**options)
    if "availability" not in best.measures:
        raise ValueError(f"a {type(system).__name__} has no availability: plot its costs")
    return plot_availability(system, best, ax, unit, options.get("min_availability"))


def survival(fit: Fit | Sequence[Fit], ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
    """A fit, or several of the same data, over the survival curve that assumes no family."""
    from analysis.display.fits import plot_survival

    return _with_legend(plot_survival(*_fits(fit), axes=ax, unit=unit))


def probability(fit: Fit | Sequence[Fit], ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
    """The same on Weibull paper, where one Weibull is a straight line and a mixture bends."""
    from analysis.display.fits import plot_probability

    return _with_legend(plot_probability(*_fits(fit), axes=ax, unit=unit))


def hazard(fit: Fit | Sequence[Fit], ax: "Axes | None" = None, *, unit: str = "") -> "Axes":
    """The fitted rate of events among the items that have had none, against age."""
    from analysis.display.fits import plot_hazard

    return _with_legend(plot_hazard(*_fits(fit), axes=ax, unit=unit))


def _fits(given: Fit | Sequence[Fit]) -> list[Fit]:
    fits = list(given) if isinstance(given, list | tuple) else [given]
    checked = [each for each in fits if isinstance(each, Fit)]
    if not fits or len(checked) < len(fits):
        raise checks.refusal("fit", given, "what analysis.fit returns, or a list of such fits")
    return checked


def _with_legend(ax: "Axes") -> "Axes":
    ax.legend()
    return ax
