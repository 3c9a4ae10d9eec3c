"""Maximum likelihood, and the reasons why it may have no answer."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.likelihood import LOG_SCALES, LOG_SHAPES, Jet, swap_parts
from analysis.fitting.maximise import NoEstimateError, Peak, climb
from analysis.fitting.mixture import best_mixture
from analysis.fitting.observations import Observations

_MAX_LINK = 700
"""The exponential of a little more than this overflows."""
_MANY_RECORDS = 5000
_COARSE_RECORDS = 300
"""On many records, most of the way can be climbed on this few, which is quicker."""
_RIDGE = (
    "the likelihood keeps rising as a parameter runs to 0 or to infinity, so there is no finite "
    "estimate. These data do not show how the risk changes with age: hold the shape, or fit the "
    "exponential"
)


class Solution(NamedTuple):
    links: Array
    covariance: Array
    log_likelihood: float


def maximum_likelihood(data: LifeData, family: str, shape: float | None = None) -> Solution:
    held_shape = 1.0 if family == "exponential" else shape
    refuse_hopeless(data, free_shape=held_shape is None)
    observations = Observations.of(data)
    peak = _fit_unmixed(observations, family, held_shape)
    if family == MIXTURE:
        peak = _put_weak_first(best_mixture(observations, peak))
    to_links = FAMILIES[family].to_links
    links = to_links @ peak.theta + FAMILIES[family].link_shifts(observations.centre)
    if np.abs(links).max() > _MAX_LINK:
        raise NoEstimateError(_RIDGE)
    return Solution(
        links=links,
        covariance=to_links @ peak.covariance @ to_links.T,
        log_likelihood=peak.value + observations.constant,
    )


def refuse_hopeless(data: LifeData, free_shape: bool) -> None:
    lower, upper, _, entry = data._occupied()
    if upper.min() == math.inf:
        raise NoEstimateError(
            "there are no failures, only survivors, so the scale has no finite estimate"
        )
    if (lower == entry).all():
        raise NoEstimateError(
            "every item had failed when it was first checked, so the scale has no estimate above 0"
        )
    if free_shape and lower.max() <= upper.min():
        raise NoEstimateError(
            f"the shape has no finite estimate: every record allows a life of "
            f"just {upper.min():g}. Hold the shape, or fit the exponential"
        )


def _fit_unmixed(observations: Observations, family: str, held_shape: float | None) -> Peak:
    start = _first_guess(observations, family, held_shape)
    # A gamma's spread in log time goes as one over the square root of its shape.
    sharpness = math.exp(start[1] / 2 if family == "gamma" else start[1])
    free = 2 if held_shape is None else 1
    units = np.array([1 / sharpness, 1.0])[:free]
    held = start[free:]

    def climb_on(records: Observations, theta: Array) -> Peak | None:
        def jet(trial: Array) -> Jet:
            value, gradient, hessian = FAMILIES[family].jet(records, np.append(trial, held))
            return value, gradient[:free], hessian[:free, :free]

        return climb(jet, theta, units)

    theta = start[:free]
    if sum(group.weight.size for group in observations.groups) > _MANY_RECORDS:
        rough_peak = climb_on(observations.coarse(_COARSE_RECORDS), theta)
        if rough_peak is not None:
            theta = rough_peak.theta
    peak = climb_on(observations, theta)
    if peak is None:
        raise NoEstimateError(_RIDGE)
    # A shape that is held has no variance.
    return Peak(np.append(peak.theta, held), peak.value, np.pad(peak.covariance, (0, held.size)))


def _first_guess(observations: Observations, family: str, held_shape: float | None) -> Array:
    """A spread from the ages' moments, and the scale that a Weibull of that shape would have."""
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
    location = (special.logsumexp(sharpness * ages, b=weight) - math.log(events.sum())) / sharpness
    log_shape = 2 * math.log(sharpness) if family == "gamma" else math.log(sharpness)
    return np.array([location, log_shape])


def _put_weak_first(peak: Peak) -> Peak:
    log_means = peak.theta[LOG_SCALES] + special.gammaln(1 + np.exp(-peak.theta[LOG_SHAPES]))
    if log_means[0] <= log_means[1]:
        return peak
    columns_swapped = swap_parts(peak.covariance)
    return Peak(swap_parts(peak.theta), peak.value, swap_parts(columns_swapped.T).T)
