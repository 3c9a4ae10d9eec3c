"""Log-likelihoods with their gradients and Hessians.

In log time each family is a fixed law of z = k (log t - m). The search works on (m, log k), in
which any values are allowed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting.observations import Group, Observations
from analysis.lifetimes import Gamma

Jet = tuple[Array, Array, Array]
"""A function's value, and its first and second derivatives."""


class Law(Protocol):
    def log_pdf(self, z: Array) -> Jet: ...
    def log_sf(self, z: Array) -> Jet: ...
    def log_between(self, low: Array, high: Array) -> Array: ...


class _Extreme:
    """The logarithm of a Weibull lifetime."""

    def log_pdf(self, z: Array) -> Jet:
        fall = self.log_sf(z)[0]
        return z + fall, 1 + fall, fall

    def log_sf(self, z: Array) -> Jet:
        fall = -np.exp(
            np.minimum(z, 100)
        )  # past this it is as good as infinite, yet can be squared
        return fall, fall, fall

    def log_between(self, low: Array, high: Array) -> Array:
        log_hazard = high + np.log(-np.expm1(low - high))
        chance = np.log(-np.expm1(-np.exp(log_hazard)))
        return np.asarray(self.log_sf(low)[0] + np.where(log_hazard < -40, log_hazard, chance))


def _difference(log_cdf: tuple[Array, Array], log_sf: tuple[Array, Array]) -> Array:
    """The log of the probability between two points, from the tail where it does not cancel."""
    early = log_cdf[0] < log_sf[0]
    large, small = np.where(early, log_cdf[1], log_sf[0]), np.where(early, log_cdf[0], log_sf[1])
    return np.asarray(large + np.log(-np.expm1(small - large)))


def _log_sf_jet(law: Law, z: Array, log_sf: Array) -> Jet:
    log_pdf, slope, _ = law.log_pdf(z)
    hazard = np.exp(log_pdf - log_sf)
    return log_sf, -hazard, -hazard * (hazard + slope)


class _Normal:
    def log_pdf(self, z: Array) -> Jet:
        return -z * z / 2 - math.log(2 * math.pi) / 2, -z, np.full(z.shape, -1.0)

    def log_sf(self, z: Array) -> Jet:
        return _log_sf_jet(self, z, special.log_ndtr(-z))

    def log_between(self, low: Array, high: Array) -> Array:
        tail = special.log_ndtr
        return _difference((tail(low), tail(high)), (tail(-low), tail(-high)))


@dataclass(frozen=True)
class _LogGamma:
    """The logarithm of a gamma lifetime with a mean of 1."""

    shape: float

    def log_pdf(self, z: Array) -> Jet:
        k, growth = self.shape, np.expm1(np.minimum(z, 100))
        return (
            k * (z - growth) + (k * math.log(k) - k - math.lgamma(k)),
            -k * growth,
            -k * (growth + 1),
        )

    def _log_tail(self, z: Array) -> Array:
        return Gamma(scale=1 / self.shape, shape=self.shape)._log_sf(np.exp(np.minimum(z, 100)))

    def log_sf(self, z: Array) -> Jet:
        return _log_sf_jet(self, z, self._log_tail(z))

    def log_between(self, low: Array, high: Array) -> Array:
        first, second = (
            np.log(special.gammainc(self.shape, self.shape * np.exp(z))) for z in (low, high)
        )
        return _difference((first, second), (self._log_tail(low), self._log_tail(high)))


EXTREME, NORMAL = _Extreme(), _Normal()


class Scores(NamedTuple):
    """Each record's log-likelihood, and its derivatives in m and s = log k."""

    value: Array
    m: Array
    s: Array
    mm: Array
    ms: Array
    ss: Array


def scores(law: Law, group: Group, m: Array, s: Array) -> Scores:
    k = np.exp(s)
    z = k * (group.age - m)
    if group.kind != "between":
        value, slope, bend = (law.log_pdf if group.kind == "exact" else law.log_sf)(z)
        mixed = z * bend + slope
        jacobian = group.kind == "exact"
        return Scores(
            value + jacobian * s,
            -k * slope,
            z * slope + jacobian,
            k * k * bend,
            -k * mixed,
            z * mixed,
        )
    low = k * (group.start - m)
    value = law.log_between(low, z)
    parts = np.zeros((5, *value.shape))
    for end, sign in (
        (z, 1.0),
        (np.where(low > -np.inf, low, 0), np.where(low > -np.inf, -1.0, 0)),
    ):
        log_pdf, slope, _ = law.log_pdf(end)
        density = sign * np.exp(np.minimum(log_pdf - value, 100))
        mixed = (end * slope + 1) * density
        parts += [-k * density, end * density, k * k * slope * density, -k * mixed, end * mixed]
    by_m, by_s, mm, ms, ss = parts
    return Scores(value, by_m, by_s, mm - by_m * by_m, ms - by_m * by_s, ss - by_s * by_s)


def _totals(law: Law, observations: Observations, m: float, s: float) -> Array:
    total = np.zeros(6)
    with np.errstate(all="ignore"):
        for group in observations.blocks():
            total += [part @ group.weight for part in scores(law, group, np.array(m), np.array(s))]
    return total


def location_scale(law: Law, observations: Observations, theta: Array) -> Jet:
    value, m, s, mm, ms, ss = _totals(law, observations, *theta)
    return value, np.array([m, s]), np.array([[mm, ms], [ms, ss]])


def gamma(observations: Observations, theta: Array) -> Jet:
    """In (log mean, log shape).

    SciPy has no derivative of the incomplete gamma function in its shape, so that one direction
    is differenced, to about 1e-10.
    """
    step = 0.005
    shapes = np.exp(np.clip(theta[1], -30, 30) + step * np.arange(-2, 3))
    rows = np.array([_totals(_LogGamma(shape), observations, theta[0], 0) for shape in shapes])
    with np.errstate(all="ignore"):
        s, ms = np.array([1, -8, 0, 8, -1]) @ rows[:, :2] / (12 * step)
        ss = np.array([-1, 16, -30, 16, -1]) @ rows[:, 0] / (12 * step * step)
    value, m, _, mm, *_ = rows[2]
    return value, np.array([m, s]), np.array([[mm, ms], [ms, ss]])


def components(group: Group, theta: Array) -> tuple[Scores, Array, Array]:
    """For a batch of mixtures: each part's scores, the mixture's value, and each part's share.

    A row of ``theta`` is (logit of the first share, m₁, s₁, m₂, s₂).
    """
    parts = scores(EXTREME, group, theta[:, 1::2, None], theta[:, 2::2, None])
    joint = parts.value + special.log_expit(theta[:, :1] * [1, -1])[..., None]
    top = joint.max(axis=1, keepdims=True)
    relative = np.exp(joint - top)
    total = relative.sum(axis=1, keepdims=True)
    return parts, (top + np.log(total))[:, 0], relative / total


def mixtures(observations: Observations, theta: Array) -> Jet:
    """For a batch of mixtures of two Weibulls at once."""
    size, share = len(theta), special.expit(theta[:, 0])
    value, gradient, hessian = np.zeros(size), np.zeros((size, 5)), np.zeros((size, 5, 5))
    m, s = [1, 3], [2, 4]
    with np.errstate(all="ignore"):
        for group in observations.blocks():
            parts, each, belongs = components(group, theta)
            weighted, items = belongs * group.weight, group.weight.sum()
            value += each @ group.weight
            by_m, by_s, mm, ms, ss = (np.vecdot(weighted, part) for part in parts[1:])
            gradient[:, 0] += weighted[:, 0].sum(axis=1) - share * items
            gradient[:, 1::2] += by_m
            gradient[:, 2::2] += by_s
            # The curvature if each record's part were known, plus what not knowing takes away.
            hessian[:, 0, 0] -= share * (1 - share) * items
            hessian[:, m + m + s + s, m + s + m + s] += np.concatenate([mm, ms, ms, ss], axis=1)
            gap = np.ones((size, 5, group.weight.size))
            gap[:, 1::2], gap[:, 2::2] = parts.m, parts.s
            gap[:, 3:] *= -1
            hessian += gap * (weighted[:, :1] * belongs[:, 1:]) @ gap.transpose(0, 2, 1)
    return value, gradient, hessian
