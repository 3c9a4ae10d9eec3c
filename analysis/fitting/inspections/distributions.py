"""Each family's log density and log survival, with their gradients in the parameters' links."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting.families import MIXTURE
from analysis.lifetimes import Gamma, Lifetime

_MAX_POWER = 200.0
"""A Weibull's log cumulative hazard is capped here, where its survival has long been 0."""
_LEAST_LOG = -1e80
"""Stands for the logarithm of 0, whose differences would be NaN."""
_TINY = 1e-300
_SHAPE_STEP = 1e-5
"""The incomplete gamma function has no slope in closed form. This step gives it to 1e-9."""


class WithGradient(NamedTuple):
    """Values, and their derivatives in each parameter's link."""

    value: Array
    slopes: Sequence[Array]


class InLogTime(ABC):
    """A lifetime, as a function of the logarithm of time."""

    size: int
    """The number of parameters."""

    @abstractmethod
    def log_pdf(self, log_t: Array) -> WithGradient: ...

    @abstractmethod
    def log_sf(self, log_t: Array) -> WithGradient: ...


class WeibullInLogTime(InLogTime):
    size = 2

    def __init__(self, log_scale: float, log_shape: float) -> None:
        self.log_scale = log_scale
        self.shape = math.exp(log_shape)

    def _power(self, log_t: Array) -> Array:
        return np.minimum(self.shape * (log_t - self.log_scale), _MAX_POWER)

    def log_pdf(self, log_t: Array) -> WithGradient:
        power = self._power(log_t)
        excess = np.exp(power) - 1
        value = power - log_t - excess + (math.log(self.shape) - 1)
        return WithGradient(value, [self.shape * excess, 1 - power * excess])

    def log_sf(self, log_t: Array) -> WithGradient:
        power = self._power(log_t)
        value = -np.exp(power)
        return WithGradient(value, [-self.shape * value, power * value])


class ExponentialInLogTime(InLogTime):
    size = 1

    def __init__(self, log_scale: float) -> None:
        self.log_scale = log_scale

    def log_pdf(self, log_t: Array) -> WithGradient:
        ratio = np.exp(log_t - self.log_scale)
        return WithGradient(-self.log_scale - ratio, [ratio - 1])

    def log_sf(self, log_t: Array) -> WithGradient:
        ratio = np.exp(log_t - self.log_scale)
        return WithGradient(-ratio, [ratio])


class GammaInLogTime(InLogTime):
    size = 2

    def __init__(self, log_scale: float, log_shape: float) -> None:
        self.log_scale = log_scale
        self.shape = math.exp(log_shape)

    def log_pdf(self, log_t: Array) -> WithGradient:
        shape, log_ratio = self.shape, log_t - self.log_scale
        ratio = np.exp(log_ratio)
        value = shape * log_ratio - ratio - log_t - math.lgamma(shape)
        return WithGradient(value, [ratio - shape, shape * (log_ratio - special.digamma(shape))])

    def log_sf(self, log_t: Array) -> WithGradient:
        log_ratio = log_t - self.log_scale
        ratio = np.exp(log_ratio)
        above = _gamma_log_sf(self.shape * math.exp(_SHAPE_STEP), ratio)
        below = _gamma_log_sf(self.shape * math.exp(-_SHAPE_STEP), ratio)
        value = (above + below) / 2
        by_scale = np.exp(self.shape * log_ratio - ratio - math.lgamma(self.shape) - value)
        return WithGradient(value, [by_scale, (above - below) / (2 * _SHAPE_STEP)])


def _gamma_log_sf(shape: float, ratio: Array) -> Array:
    """Return a gamma's log survival, by a form for each tail that keeps its digits there."""
    unit = Gamma(scale=1, shape=shape)
    early = ratio < shape + 1
    values = np.empty(ratio.shape)
    values[early] = np.log1p(-unit._cdf(ratio[early]))
    late = ratio[~early]
    survival = unit._sf(late)
    underflows = survival < _TINY
    logs = np.log(np.maximum(survival, _TINY))
    with np.errstate(all="ignore"):
        logs[underflows] = unit._log_sf(late[underflows])
    values[~early] = logs
    return values


class LogNormalInLogTime(InLogTime):
    size = 2

    def __init__(self, mu: float, log_sigma: float) -> None:
        self.mu = mu
        self.sigma = math.exp(log_sigma)

    def log_pdf(self, log_t: Array) -> WithGradient:
        score = (log_t - self.mu) / self.sigma
        value = -(score**2) / 2 - log_t - math.log(self.sigma * math.sqrt(2 * math.pi))
        return WithGradient(value, [score / self.sigma, score**2 - 1])

    def log_sf(self, log_t: Array) -> WithGradient:
        score = (log_t - self.mu) / self.sigma
        value = special.log_ndtr(-score)
        hazard = np.exp(-(score**2) / 2 - value) / math.sqrt(2 * math.pi)
        return WithGradient(value, [hazard / self.sigma, hazard * score])


class MixtureInLogTime(InLogTime):
    size = 5

    def __init__(self, logit_share: float, *links: float) -> None:
        self.logit_share = logit_share
        self.weak, self.strong = WeibullInLogTime(*links[:2]), WeibullInLogTime(*links[2:])

    def log_pdf(self, log_t: Array) -> WithGradient:
        return self._mixed(self.weak.log_pdf(log_t), self.strong.log_pdf(log_t))

    def log_sf(self, log_t: Array) -> WithGradient:
        return self._mixed(self.weak.log_sf(log_t), self.strong.log_sf(log_t))

    def _mixed(self, weak: WithGradient, strong: WithGradient) -> WithGradient:
        from_weak = weak.value + special.log_expit(self.logit_share)
        from_strong = strong.value + special.log_expit(-self.logit_share)
        is_weak = special.expit(from_weak - from_strong)
        slopes = [is_weak - special.expit(self.logit_share)]
        slopes += [is_weak * slope for slope in weak.slopes]
        slopes += [(1 - is_weak) * slope for slope in strong.slopes]
        return WithGradient(np.logaddexp(from_weak, from_strong), slopes)


class KnownInLogTime(InLogTime):
    """Any lifetime, with nothing to estimate."""

    size = 0

    def __init__(self, lifetime: Lifetime) -> None:
        self.lifetime = lifetime

    def log_pdf(self, log_t: Array) -> WithGradient:
        with np.errstate(all="ignore"):
            return WithGradient(np.fmax(np.log(self.lifetime.pdf(np.exp(log_t))), _LEAST_LOG), [])

    def log_sf(self, log_t: Array) -> WithGradient:
        with np.errstate(all="ignore"):
            return WithGradient(np.fmax(self.lifetime._log_sf(np.exp(log_t)), _LEAST_LOG), [])


IN_LOG_TIME: dict[str, type[InLogTime]] = {
    "weibull": WeibullInLogTime,
    "exponential": ExponentialInLogTime,
    "gamma": GammaInLogTime,
    "lognormal": LogNormalInLogTime,
    MIXTURE: MixtureInLogTime,
}
