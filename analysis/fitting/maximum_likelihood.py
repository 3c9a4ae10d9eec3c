"""Maximum likelihood, and the reasons why it may have no answer."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.notices import Name
from analysis.core.types import Array
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.likelihood import LOG_SCALES, LOG_SHAPES, Derivatives, swap_parts
from analysis.fitting.maximise import NoEstimateError, Peak, maximize
from analysis.fitting.mixture import find_best_mixture
from analysis.fitting.observations import Observations

_MAX_LINK = 700
"""The exponential of a little more than this overflows."""
_MANY_RECORDS = 5000
_COARSE_RECORDS = 300
"""On many records, the search goes most of the way on this few, which is quicker."""
_RIDGE = (
    "the likelihood keeps rising as a parameter runs to 0 or to infinity, so there is no finite "
    "estimate. These data do not show how the risk changes with age: hold the shape, give a prior, "
    "or fit the exponential"
)


class Solution(NamedTuple):
    """The estimates as links, which are unbounded forms of the parameters, such as logarithms."""

    links: Array
    covariance: Array
    log_likelihood: float


def maximize_likelihood(
    data: LifeData, family: str, shape: float | None, near: Array | None = None
) -> Solution:
    """Fit a family, perhaps with its shape held. ``near`` are the links of a similar fit.

    A mixture's likelihood has several peaks, so its search always starts afresh.
    """
    held_shape = 1.0 if family == "exponential" else shape
    refuse_hopeless(data, free_shape=held_shape is None)
    observations = Observations.of(data)
    to_links, shifts = FAMILIES[family].to_links, FAMILIES[family].link_shifts(observations.centre)
    if near is None or family == MIXTURE:
        start = guess_start(observations, family, held_shape)
    else:
        start = np.linalg.pinv(to_links) @ (near - shifts)
    peak = fit_unmixed(observations, family, start, free=2 if held_shape is None else 1)
    if family == MIXTURE:
        peak = _put_weak_first(find_best_mixture(observations, peak))
    links = to_links @ peak.theta + shifts
    if np.abs(links).max() > _MAX_LINK:
        raise NoEstimateError.of("no-peak", _RIDGE)
    return Solution(
        links=links,
        covariance=to_links @ peak.covariance @ to_links.T,
        log_likelihood=peak.value + observations.constant,
    )


def find_mixture_gain(data: LifeData) -> float:
    """Return by how much the best mixture's log-likelihood exceeds that of one Weibull."""
    refuse_hopeless(data, free_shape=True)
    observations = Observations.of(data)
    single = fit_unmixed(observations, "weibull", guess_start(observations, "weibull", None), 2)
    return find_best_mixture(observations, single).value - single.value


def refuse_hopeless(data: LifeData, free_shape: bool) -> None:
    """Refuse data whose likelihood plainly has no maximum, with the reason."""
    lower, upper, _, entry = data._occupied()
    if upper.min() == math.inf:
        raise NoEstimateError.of(
            "no-failure",
            "there are no failures, only survivors, so the scale has no finite estimate. Give a ",
            Name("prior"),
            ", such as a vendor's figure, or a Weibull ",
            Name("shape"),
            " for a lower bound",
            remedy="In Python, lifetime_bound gives that bound",
        )
    if (lower == entry).all():
        raise NoEstimateError.of(
            "all-failed-at-first-check",
            "every item had failed when it was first checked, so the scale has no estimate above 0",
        )
    if free_shape and lower.max() <= upper.min():
        raise NoEstimateError.of(
            "one-age-fits-all",
            f"the shape has no finite estimate: every record allows a life of "
            f"just {upper.min():g}. Hold the ",
            Name("shape"),
            ", give a ",
            Name("prior"),
            ", or fit the exponential",
        )


def fit_unmixed(observations: Observations, family: str, start: Array, free: int) -> Peak:
    """Maximise over the first ``free`` of the location and the log shape."""
    # A gamma's spread in log time goes as one over the square root of its shape.
    sharpness = math.exp(start[1] / 2 if family == "gamma" else start[1])
    units = np.array([1 / sharpness, 1.0])[:free]
    held = start[free:]

    def maximize_on(records: Observations, theta: Array) -> Peak | None:
        def log_likelihood(trial: Array) -> Derivatives:
            value, gradient, hessian = FAMILIES[family].log_likelihood(
                records, np.append(trial, held)
            )
            return value, gradient[:free], hessian[:free, :free]

        return maximize(log_likelihood, theta, units)

    theta = start[:free]
    if sum(group.weight.size for group in observations.groups) > _MANY_RECORDS:
        rough_peak = maximize_on(observations.coarse(_COARSE_RECORDS), theta)
        if rough_peak is not None:
            theta = rough_peak.theta
    peak = maximize_on(observations, theta)
    if peak is None:
        raise NoEstimateError.of("no-peak", _RIDGE)
    # A shape that is held has no variance.
    return Peak(np.append(peak.theta, held), peak.value, np.pad(peak.covariance, (0, held.size)))


def guess_start(observations: Observations, family: str, held_shape: float | None) -> Array:
    """Return a spread from the ages' moments, and the scale of a Weibull of that shape."""
    event_ages, events = observations.events()
    # The other group of this kind is the late entries, whose weights are negative.
    survivors = [
        group for group in observations.groups if group.kind == "beyond" and group.weight[0] > 0
    ]
    ages = np.concatenate([event_ages, *(group.age for group in survivors)])
    weight = np.concatenate([events, *(group.weight for group in survivors)])
    if held_shape is None:
        mean = events @ event_ages / events.sum()
        spread = math.sqrt(weight @ (ages - mean) ** 2 / weight.sum())
        sharpness = 1 / spread if spread else 1.0
    elif family == "gamma":
        sharpness = math.sqrt(held_shape)
    else:
        sharpness = held_shape
    oldest = ages.max()  # taken out of the exponent, which could overflow
    exposure = weight @ np.exp(sharpness * (ages - oldest))
    location = oldest + math.log(exposure / events.sum()) / sharpness
    log_shape = 2 * math.log(sharpness) if family == "gamma" else math.log(sharpness)
    return np.array([location, log_shape])


def _put_weak_first(peak: Peak) -> Peak:
    log_means = peak.theta[LOG_SCALES] + special.gammaln(1 + np.exp(-peak.theta[LOG_SHAPES]))
    if log_means[0] <= log_means[1]:
        return peak
    columns_swapped = swap_parts(peak.covariance)
    return Peak(swap_parts(peak.theta), peak.value, swap_parts(columns_swapped.T).T)
