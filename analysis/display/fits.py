"""Plots of fitted lifetimes."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes

from analysis.core.types import Array
from analysis.display.figures import GREY, pen, plain_log_ticks
from analysis.fitting.fits import Fit
from analysis.fitting.groups import GroupFits
from analysis.fitting.nonparametric import survival_steps
from analysis.lifetimes import Lifetime

NAMES = {
    "weibull": "Weibull",
    "weibull-mixture": "Weibull mixture",
    "exponential": "exponential",
    "gamma": "gamma",
    "lognormal": "log-normal",
}
_MAX_POINTS = 400
"""More steps of a curve than this could not be told apart."""
_PERCENTS = np.array([1e-4, 1e-3, 0.01, 0.1, 1, 5, 20, 50, 90, 99.9])
"""The ticks of Weibull paper."""
_MARKERS = "os^Dvx"
"""A marker for each of the groups that get a colour of their own."""
_NONE_LEFT = 1e-9
"""A smaller survival is 0 but for rounding, and has no place on Weibull paper."""
_ON_PAPER = (1e-300, 1 - 1e-15)
"""Shares of 0 and 1 lie at infinity on Weibull paper, so a curve is held within these."""


class _Steps(NamedTuple):
    """The curve that assumes no family, as in `SurvivalSteps`."""

    method: str
    lower: Array
    upper: Array
    survival: Array
    reached: float
    """The fitted survival to the earliest entry age, at which the steps start from 1."""


class _Points(NamedTuple):
    """A fit's data on Weibull paper."""

    method: str
    ages: Array
    heights: Array
    span: Array
    """The ages over which to draw the fit."""
    reach: Array
    """The heights that the paper must show."""


def plot_survival(*fits: Fit, axes: Axes | None = None, unit: str = "") -> Axes:
    """Plot survival curves over the estimate that assumes no family, with the first's 95% bounds.

    Parameters
    ----------
    fits
        One or more fits of the same life data.
    axes
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    axes = _label_axes(axes, unit, "Share with no event yet")
    steps = _thin_steps(fits[0])
    oldest = _find_oldest(fits[0])
    ages = np.linspace(0, 1.05 * oldest, 150)
    low, high = fits[0].survival_bounds(ages)
    axes.fill_between(ages, low, high, color=pen(0)["color"], alpha=0.15, lw=0, label="95% bounds")
    corners = np.concatenate([[0], np.column_stack([steps.lower, steps.upper]).ravel(), [oldest]])
    heights = steps.reached * np.repeat(np.append(1, steps.survival), 2)
    axes.plot(corners, heights, color="black", linestyle="-", lw=1, label=steps.method)
    _plot_fits(axes, fits, ages, lambda lifetime: lifetime.sf(ages))
    margin = 0.1 * (1 - low.min())
    axes.set(xlim=(0, ages[-1]), ylim=(max(low.min() - margin, 0), None))
    return axes


def plot_probability(*fits: Fit, axes: Axes | None = None, unit: str = "") -> Axes:
    """Plot fits and their data on Weibull paper, where a Weibull is straight and a mixture bends.

    Parameters
    ----------
    fits
        One or more fits of the same life data.
    axes
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    axes = _label_axes(axes, unit, "Share with an event (%)")
    points = _find_points(fits[0])
    if points.ages.size:
        axes.plot(points.ages, points.heights, "o", color="black", ms=3, label=points.method)
    _plot_fits(axes, fits, points.span, lambda life: _weibull_height(life.cdf(points.span)))
    return _rule_weibull_paper(axes, points.reach)


def plot_groups(groups: GroupFits, axes: Axes | None = None, unit: str = "") -> Axes:
    """Plot each group's fit and data on one Weibull paper, where a shared shape is parallel lines.

    Of many groups, only those with the most failures have a colour and a name. The rest are grey.
    """
    axes = _label_axes(axes, unit, "Share with an event (%)")
    by_failures = sorted(groups.fits, key=lambda name: -groups.fits[name].data.failures)
    most_failed = set(by_failures[: len(_MARKERS)])
    named = [name for name in groups.fits if name in most_failed]
    others = by_failures[len(named) :]
    reach = []
    for name in (*named, *others):
        fit = groups.fits[name]
        points = _find_points(fit)
        reach.append(points.reach)
        curve = _weibull_height(fit._on_record.cdf(points.span))
        if name not in most_failed:
            label = f"{len(others):,} more" if name == others[0] else None
            axes.plot(points.span, curve, "-", color=GREY, lw=0.5, alpha=0.4, zorder=1, label=label)
            continue
        index = named.index(name)
        colour, marker = pen(index)["color"], _MARKERS[index]
        axes.plot(points.ages, points.heights, marker, color=colour, ms=4)
        # The legend shows the marker with the line, which itself has none.
        label = _as_label(name)
        axes.plot(points.span, curve, marker=marker, ms=4, markevery=[], label=label, **pen(index))
    return _rule_weibull_paper(axes, np.concatenate(reach))


def _as_label(name: str) -> str:
    """Return a name that a legend neither hides, for an underscore, nor reads as mathematics."""
    if rcParams["text.parse_math"]:
        name = name.replace("$", r"\$")
    return f" {name}" if name.startswith("_") else name


def _find_points(fit: Fit) -> _Points:
    steps = _thin_steps(fit)
    # An exact age is plotted half-way down its step, which keeps the last one on the paper.
    half_way = (np.append(1, steps.survival)[:-1] + steps.survival) / 2
    survival = steps.reached * np.where(steps.lower == steps.upper, half_way, steps.survival)
    shown = survival > _NONE_LEFT
    heights = _weibull_height(1 - survival[shown])
    oldest = _find_oldest(fit)
    # With no event to plot, the paper shows the fit over the last decade of ages.
    ends = steps.upper[:1] if steps.upper.size else np.array([oldest / 10, oldest])
    return _Points(
        steps.method,
        steps.upper[shown],
        heights,
        span=np.geomspace(ends[0] / 1.3, 1.3 * oldest, 100),
        reach=np.append(heights, _weibull_height(fit._on_record.cdf(ends))),
    )


def _find_oldest(fit: Fit) -> float:
    """Return the greatest age on record, or the fitted median if every item is still new."""
    return fit.data.oldest or float(fit.lifetime.ppf(0.5))


def _rule_weibull_paper(axes: Axes, heights: Array) -> Axes:
    axes.set_yticks(_weibull_height(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
    axes.set(xscale="log", ylim=(heights.min() - 0.7, heights.max() + 0.7))
    plain_log_ticks(axes)
    return axes


def plot_hazard(*fits: Fit, axes: Axes | None = None, unit: str = "") -> Axes:
    """Plot the hazard against age: the rate of events among the items that have had none.

    Parameters
    ----------
    fits
        One or more fits of the same life data.
    axes
        The axes to draw on; by default pyplot's current ones.
    unit
        The name of the unit of time, for the labels.

    Returns
    -------
    Axes
        The axes that were drawn on.
    """
    axes = _label_axes(axes, unit, f"Hazard (1/{unit})" if unit else "Hazard")
    ages = np.linspace(0, 1.05 * _find_oldest(fits[0]), 151)[1:]  # at 0 it may be infinite
    _plot_fits(axes, fits, ages, lambda lifetime: lifetime.hazard(ages))
    axes.set(xlim=(0, ages[-1]), ylim=(0, None))
    return axes


def _label_axes(axes: Axes | None, unit: str, ylabel: str) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.gca()
    axes.set(xlabel=f"Age ({unit})" if unit else "Age", ylabel=ylabel)
    return axes


def _plot_fits(
    axes: Axes, fits: tuple[Fit, ...], ages: Array, curve: Callable[[Lifetime], Array]
) -> None:
    for index, fit in enumerate(fits):
        axes.plot(ages, curve(fit._on_record), label=NAMES[fit.family], **pen(index))


def _thin_steps(fit: Fit) -> _Steps:
    steps = survival_steps(fit.data)
    count = len(steps.upper)
    kept = np.linspace(0, count - 1, min(count, _MAX_POINTS)).round().astype(int)
    lower, upper, survival = np.array([steps.lower, steps.upper, steps.survival])[:, kept]
    reached = fit._on_record.sf(float(fit.data.entry.min()))
    return _Steps(steps.method, lower, upper, survival, reached)


def _weibull_height(share: Array) -> Array:
    """Return the height on Weibull paper of a share that has failed."""
    return np.log(-np.log1p(-np.clip(share, *_ON_PAPER)))
