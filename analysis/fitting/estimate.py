"""Maximum likelihood, and the reasons why it may have no answer."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.likelihood import Jet
from analysis.fitting.maximise import NoEstimateError, Peak, climb
from analysis.fitting.mixture import best_mixture
from analysis.fitting.observations import Observations


class Estimate(NamedTuple):
    links: Array
    covariance: Array
    log_likelihood: float


def maximum_likelihood(data: LifeData, family: str, shape: float | None = None) -> Estimate:
    held = 1.0 if family == "exponential" else shape
    _refuse_hopeless(data, free_shape=held is None)
    observations = Observations.of(data)
    peak = _single(observations, family, held)
    if family == MIXTURE:
        peak = _weak_first(best_mixture(observations, peak))
    matrix = np.array(FAMILIES[family].links)
    links = matrix @ peak.theta + observations.centre * FAMILIES[family].in_time
    if np.abs(links).max() > 700:
        raise NoEstimateError(_RIDGE)
    return Estimate(links, matrix @ peak.covariance @ matrix.T, peak.value + observations.constant)


_RIDGE = (
    "the likelihood keeps rising as a parameter runs to 0 or to infinity, so there is no finite "
    "estimate. These data do not show how the risk changes with age: hold the shape, or fit the "
    "exponential"
)


def _refuse_hopeless(data: LifeData, free_shape: bool) -> None:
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


def _single(observations: Observations, family: str, held: float | None) -> Peak:
    start = _start(observations, family, held)
    sharpness = math.exp(start[1] / 2 if family == "gamma" else start[1])
    units = np.array([1 / sharpness, 1.0])
    free = 2 if held is None else 1
    # On many records, most of the way can be climbed on a few of them.
    stages = [observations.coarse(300)] * (sum(g.weight.size for g in observations.groups) > 5000)
    for stage in (*stages, observations):

        def jet(theta: Array, stage: Observations = stage) -> Jet:
            value, gradient, hessian = FAMILIES[family].jet(stage, np.append(theta, start[free:]))
            return value, gradient[:free], hessian[:free, :free]

        peak = climb(jet, start[:free].copy(), units[:free])
        if peak:
            start[:free] = peak.theta
    if not peak:
        raise NoEstimateError(_RIDGE)
    return Peak(start, peak.value, np.pad(peak.covariance, (0, 2 - free)))


def _start(observations: Observations, family: str, held: float | None) -> Array:
    """A spread from the ages' moments, and the scale that a Weibull of that shape would have."""
    ages, events = observations.events()
    rest = [g for g in observations.groups if g.kind == "beyond" and g.weight[0] > 0]
    every = np.concatenate([ages, *(group.age for group in rest)])
    weight = np.concatenate([events, *(group.weight for group in rest)])
    spread = math.sqrt(weight @ (every - events @ ages / events.sum()) ** 2 / weight.sum())
    shape = 1 / (spread or 1)
    if held is not None:
        shape = math.sqrt(held) if family == "gamma" else held
    location = (special.logsumexp(shape * every, b=weight) - math.log(events.sum())) / shape
    return np.array([location, math.log(shape) * (2 if family == "gamma" else 1)])


def _weak_first(peak: Peak) -> Peak:
    log_means = peak.theta[1::2] + special.gammaln(1 + np.exp(-peak.theta[2::2]))
    if log_means[0] <= log_means[1]:
        return peak
    swap = np.diag([-1, 1, 1, 1, 1])[[0, 3, 4, 1, 2]]
    return Peak(swap @ peak.theta, peak.value, swap @ peak.covariance @ swap.T)
