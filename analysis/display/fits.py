"""Pictures of fitted lifetimes. Each draws on ``axes``, or on pyplot's current ones."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from analysis.core.types import Array
from analysis.display.figures import pen, plain_log_ticks
from analysis.fitting.fits import Fit
from analysis.fitting.nonparametric import survival_steps

NAMES = {
    "weibull": "Weibull",
    "weibull-mixture": "Weibull mixture",
    "exponential": "exponential",
    "gamma": "gamma",
    "lognormal": "log-normal",
}
_MAX_POINTS = 400
_PERCENTS = np.array([1e-4, 1e-3, 0.01, 0.1, 1, 5, 20, 50, 90, 99.9])


def plot_survival(*fits: Fit, axes: Axes | None = None, unit: str = "") -> Axes:
    """The fits over the curve that assumes no family, with the first fit's 95% bounds."""
    axes = _prepared(axes, unit, "Share with no event yet")
    method, lower, upper, survival, reached = _steps(fits[0])
    ages = np.linspace(0, 1.05 * fits[0].data.oldest, 150)
    low, high = fits[0].survival_bounds(ages)
    axes.fill_between(ages, low, high, color=pen(0)["color"], alpha=0.15, lw=0, label="95% bounds")
    corners = np.concatenate([[0], np.column_stack([lower, upper]).ravel(), [fits[0].data.oldest]])
    heights = reached * np.repeat(np.append(1, survival), 2)
    axes.plot(corners, heights, color="black", linestyle="-", lw=1, label=method)
    for fit, style in _styled(fits):
        axes.plot(ages, fit.lifetime.sf(ages), **style)
    axes.set(xlim=(0, ages[-1]), ylim=(max(low.min() - 0.1 * (1 - low.min()), 0), None))
    return axes


def plot_probability(*fits: Fit, axes: Axes | None = None, unit: str = "") -> Axes:
    """The same on Weibull paper, where one Weibull is a straight line and a mixture bends."""
    axes = _prepared(axes, unit, "Share with an event (%)")
    method, lower, upper, survival, reached = _steps(fits[0])
    # An exact age is plotted half-way down its step, which keeps the last one on the paper.
    left = reached * np.where(
        lower == upper, (np.append(1, survival[:-1]) + survival) / 2, survival
    )
    shown = left > 1e-9
    axes.plot(upper[shown], _paper(1 - left[shown]), "o", color="black", ms=3, label=method)
    ages = np.geomspace(upper[0] / 1.3, 1.3 * fits[0].data.oldest, 100)
    for fit, style in _styled(fits):
        axes.plot(ages, _paper(fit.lifetime.cdf(ages)), **style)
    heights = _paper(np.append(1 - left[shown], fits[0].lifetime.cdf(upper[0])))
    axes.set_yticks(_paper(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
    axes.set(xscale="log", ylim=(heights.min() - 0.7, heights.max() + 0.7))
    plain_log_ticks(axes)
    return axes


def plot_hazard(*fits: Fit, axes: Axes | None = None, unit: str = "") -> Axes:
    """The rate of events among the items that have had none, against age."""
    axes = _prepared(axes, unit, f"Hazard (1/{unit})" if unit else "Hazard")
    ages = np.linspace(0, 1.05 * fits[0].data.oldest, 151)[1:]
    for fit, style in _styled(fits):
        axes.plot(ages, fit.lifetime.hazard(ages), **style)
    axes.set(xlim=(0, ages[-1]), ylim=(0, None))
    return axes


def _prepared(axes: Axes | None, unit: str, ylabel: str) -> Axes:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.gca()
    axes.set(xlabel=f"Age ({unit})" if unit else "Age", ylabel=ylabel)
    return axes


def _styled(fits: tuple[Fit, ...]) -> Iterator[tuple[Fit, dict[str, Any]]]:
    return ((fit, {"label": NAMES[fit.family], **pen(index)}) for index, fit in enumerate(fits))


def _steps(fit: Fit) -> tuple[str, Array, Array, Array, float]:
    """The steps, thinned if many, and the fitted survival to the age at which they start."""
    steps = survival_steps(fit.data)
    kept = np.unique(np.linspace(0, len(steps.upper) - 1, _MAX_POINTS).round().astype(int))
    lower, upper, survival = np.array([steps.lower, steps.upper, steps.survival])[:, kept]
    return steps.method, lower, upper, survival, fit.lifetime.sf(float(fit.data.entry.min()))


def _paper(share: Array) -> Array:
    return np.log(-np.log1p(-np.clip(share, 1e-300, 1 - 1e-15)))
