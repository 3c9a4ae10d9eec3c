"""Log-likelihoods with their gradients and Hessians.

In log time each family is a fixed distribution of z = k (log t - m). The search works on
(m, log k), in which any values are allowed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting.observations import Group, Observations
from analysis.lifetimes import Gamma

Derivatives = tuple[Array, Array, Array]
"""A function's value, and its first and second derivatives."""

# A mixture's theta is (logit of the first part's share, m₁, s₁, m₂, s₂), where s = log k.
MIXTURE_PARAMETERS = 5
LOGIT_SHARE = 0
LOG_SCALES = slice(1, None, 2)
LOG_SHAPES = slice(2, None, 2)
_SECOND_PART = slice(3, None)
_ROWS, _COLUMNS = np.array([[1, 3, 1, 3, 2, 4, 2, 4], [1, 3, 2, 4, 1, 3, 2, 4]])
"""The places in the Hessian of both parts' second derivatives mm, ms, sm and ss."""

_MAX_EXPONENT = 100
"""The exponential of this is as good as infinite, yet can be squared."""
_TINY_LOG_HAZARD = -40
"""Below this, 1 - exp(-hazard) equals the hazard to rounding."""
_MAX_LOG_SHAPE = 30
"""Keeps a gamma's shape finite and above 0 while a search runs along a ridge."""
_SHAPE_STEP = 0.005
# Central differences over five points, in twelfths.
_FIVE_POINTS = np.arange(-2, 3)
_FIRST_DIFFERENCE = np.array([1, -8, 0, 8, -1])
_SECOND_DIFFERENCE = np.array([-1, 16, -30, 16, -1])


class Standard(Protocol):
    """The standard form of a family: the distribution of z."""

    def log_pdf(self, z: Array) -> Derivatives: ...
    def log_sf(self, z: Array) -> Derivatives: ...
    def log_between(self, low: Array, high: Array) -> Array: ...


class _Extreme:
    """The logarithm of a Weibull lifetime."""

    def log_pdf(self, z: Array) -> Derivatives:
        log_sf, slope, curvature = self.log_sf(z)
        return z + log_sf, 1 + slope, curvature

    def log_sf(self, z: Array) -> Derivatives:
        log_sf = -np.exp(np.minimum(z, _MAX_EXPONENT))
        return log_sf, log_sf, log_sf  # it is its own derivative

    def log_between(self, low: Array, high: Array) -> Array:
        log_reached, _, _ = self.log_sf(low)
        log_hazard = high + np.log(-np.expm1(low - high))
        log_ended = np.log(-np.expm1(-np.exp(log_hazard)))
        log_ended = np.where(log_hazard < _TINY_LOG_HAZARD, log_hazard, log_ended)
        return np.asarray(log_reached + log_ended)


def _log_difference(
    log_cdf_low: Array, log_cdf_high: Array, log_sf_low: Array, log_sf_high: Array
) -> Array:
    """Return the log probability between two points, from the tail where it does not cancel."""
    early = log_cdf_low < log_sf_low
    large = np.where(early, log_cdf_high, log_sf_low)
    small = np.where(early, log_cdf_low, log_sf_high)
    return np.asarray(large + np.log(-np.expm1(small - large)))


def _differentiate_log_sf(standard: Standard, z: Array, log_sf: Array) -> Derivatives:
    log_pdf, slope, _ = standard.log_pdf(z)
    hazard = np.exp(log_pdf - log_sf)
    return log_sf, -hazard, -hazard * (hazard + slope)


class _Normal:
    def log_pdf(self, z: Array) -> Derivatives:
        return -z * z / 2 - math.log(2 * math.pi) / 2, -z, np.full(z.shape, -1.0)

    def log_sf(self, z: Array) -> Derivatives:
        return _differentiate_log_sf(self, z, special.log_ndtr(-z))

    def log_between(self, low: Array, high: Array) -> Array:
        log_cdf = special.log_ndtr
        return _log_difference(log_cdf(low), log_cdf(high), log_cdf(-low), log_cdf(-high))


@dataclass(frozen=True)
class _LogGamma:
    """The logarithm of a gamma lifetime with a mean of 1."""

    shape: float

    def log_pdf(self, z: Array) -> Derivatives:
        k = self.shape
        growth = np.expm1(np.minimum(z, _MAX_EXPONENT))
        constant = k * math.log(k) - k - math.lgamma(k)
        return k * (z - growth) + constant, -k * growth, -k * (growth + 1)

    def _log_cdf(self, z: Array) -> Array:
        return np.asarray(np.log(special.gammainc(self.shape, self.shape * np.exp(z))))

    def _log_tail(self, z: Array) -> Array:
        lifetime = Gamma(scale=1 / self.shape, shape=self.shape)
        return lifetime._log_sf(np.exp(np.minimum(z, _MAX_EXPONENT)))

    def log_sf(self, z: Array) -> Derivatives:
        return _differentiate_log_sf(self, z, self._log_tail(z))

    def log_between(self, low: Array, high: Array) -> Array:
        return _log_difference(
            self._log_cdf(low), self._log_cdf(high), self._log_tail(low), self._log_tail(high)
        )


EXTREME = _Extreme()
NORMAL = _Normal()


class Scores(NamedTuple):
    """Each record's log-likelihood, and its derivatives in m and s = log k."""

    value: Array
    m: Array
    s: Array
    mm: Array
    ms: Array
    ss: Array


def score_records(standard: Standard, group: Group, m: Array, s: Array) -> Scores:
    """Return the log-likelihood of each record in a group, and its derivatives."""
    k = np.exp(s)
    z = k * (group.age - m)
    if group.kind == "between":
        return _score_intervals(standard, k * (group.start - m), z, k)
    if group.kind == "beyond":
        return _score_points(standard.log_sf(z), z, k)
    # The density of log t is k times that of z, which adds s to its logarithm.
    of_z = _score_points(standard.log_pdf(z), z, k)
    return Scores(of_z.value + s, of_z.m, of_z.s + 1, of_z.mm, of_z.ms, of_z.ss)


def _score_points(in_z: Derivatives, z: Array, k: Array) -> Scores:
    """Apply the chain rule, from derivatives in z to those in m and s."""
    value, slope, curvature = in_z
    mixed = z * curvature + slope
    return Scores(
        value, m=-k * slope, s=z * slope, mm=k * k * curvature, ms=-k * mixed, ss=z * mixed
    )


def _score_intervals(standard: Standard, low: Array, high: Array, k: Array) -> Scores:
    value = standard.log_between(low, high)

    def end_terms(z: Array, sign: Array | float) -> Array:
        """Return the derivatives of the cdf at one end, over the interval's probability."""
        log_pdf, slope, _ = standard.log_pdf(z)
        density = sign * np.exp(np.minimum(log_pdf - value, _MAX_EXPONENT))
        mixed = (z * slope + 1) * density
        return np.array([-k * density, z * density, k * k * slope * density, -k * mixed, z * mixed])

    # An interval from age 0 has no lower end to move.
    has_start = low > -np.inf
    at_start = end_terms(np.where(has_start, low, 0), sign=np.where(has_start, -1.0, 0))
    m, s, mm, ms, ss = end_terms(high, sign=1.0) + at_start
    return Scores(value, m, s, mm - m * m, ms - m * s, ss - s * s)


def _sum_scores(standard: Standard, observations: Observations, m: float, s: float) -> Array:
    """Return the fields of `Scores`, each summed over all the records."""
    total = np.zeros(len(Scores._fields))
    with np.errstate(all="ignore"):
        for group in observations.blocks():
            total += [
                part @ group.weight
                for part in score_records(standard, group, np.array(m), np.array(s))
            ]
    return total


def evaluate_location_scale(
    standard: Standard, observations: Observations, theta: Array
) -> Derivatives:
    """Return the log-likelihood of a Weibull or a log-normal, in (m, log k)."""
    value, m, s, mm, ms, ss = _sum_scores(standard, observations, *theta)
    return value, np.array([m, s]), np.array([[mm, ms], [ms, ss]])


def evaluate_gamma(observations: Observations, theta: Array) -> Derivatives:
    """Return the log-likelihood of a gamma, in m = log mean and s = log shape.

    SciPy has no derivative of the incomplete gamma function in its shape, so that one direction
    is differenced, to about 1e-10.
    """
    log_mean, log_shape = theta
    log_shape = np.clip(log_shape, -_MAX_LOG_SHAPE, _MAX_LOG_SHAPE)
    shapes = np.exp(log_shape + _SHAPE_STEP * _FIVE_POINTS)
    totals = np.array(
        [_sum_scores(_LogGamma(shape), observations, log_mean, 0) for shape in shapes]
    )
    values = totals[:, 0]
    values_and_m = totals[:, :2]
    with np.errstate(all="ignore"):
        s, ms = _FIRST_DIFFERENCE @ values_and_m / (12 * _SHAPE_STEP)
        ss = _SECOND_DIFFERENCE @ values / (12 * _SHAPE_STEP * _SHAPE_STEP)
    middle = Scores(*totals[len(shapes) // 2])
    return middle.value, np.array([middle.m, s]), np.array([[middle.mm, ms], [ms, ss]])


def swap_parts(theta: Array) -> Array:
    """Return mixtures with their two parts in the other order, along the last axis."""
    swapped = theta[..., [0, 3, 4, 1, 2]]
    swapped[..., LOGIT_SHARE] *= -1
    return swapped


class Components(NamedTuple):
    """The records under a batch of mixtures. The axes are mixture, part and record."""

    scores: Scores
    """Each record's scores under each part alone."""
    log_likelihood: Array
    """Each record's log-likelihood under the whole mixture, so without the axis of the parts."""
    membership: Array
    """The probability that the record came from each part."""


def split_records(group: Group, theta: Array) -> Components:
    """Share the records between the parts of each mixture. ``theta`` has a row for each."""
    parts = _score_weibull(group, theta[:, LOG_SCALES, None], theta[:, LOG_SHAPES, None])
    log_shares = special.log_expit(theta[:, LOGIT_SHARE, None] * [1, -1])
    joint = parts.value + log_shares[..., None]
    top = np.maximum(joint[:, :1], joint[:, 1:])
    relative = np.exp(joint - top)
    total = relative[:, :1] + relative[:, 1:]
    return Components(parts, (top + np.log(total))[:, 0], relative / total)


def _score_weibull(group: Group, m: Array, s: Array) -> Scores:
    if group.is_exact is None:
        return score_records(EXTREME, group, m, s)
    k = np.exp(s)
    z = k * (group.age - m)
    log_sf, _, _ = EXTREME.log_sf(z)
    of_z = _score_points((log_sf + group.is_exact * (z + s), log_sf + group.is_exact, log_sf), z, k)
    return of_z._replace(s=of_z.s + group.is_exact)


def evaluate_mixtures(observations: Observations, theta: Array) -> Derivatives:
    """Return the log-likelihoods of a batch of mixtures of two Weibulls, one to a row."""
    share = special.expit(theta[:, LOGIT_SHARE])
    value = np.zeros(len(theta))
    gradient = np.zeros(theta.shape)
    hessian = np.zeros((*theta.shape, MIXTURE_PARAMETERS))
    with np.errstate(all="ignore"):
        for group in observations.joined_blocks:
            parts, log_likelihood, membership = split_records(group, theta)
            items = group.weight.sum()
            weighted = membership * group.weight
            value += log_likelihood @ group.weight
            m, s, mm, ms, ss = (np.vecdot(weighted, derivative) for derivative in parts[1:])
            gradient[:, LOGIT_SHARE] += weighted[:, 0].sum(axis=1) - share * items
            gradient[:, LOG_SCALES] += m
            gradient[:, LOG_SHAPES] += s

            # The curvature if each record's part were known.
            hessian[:, LOGIT_SHARE, LOGIT_SHARE] -= share * (1 - share) * items
            hessian[:, _ROWS, _COLUMNS] += np.concatenate([mm, ms, ms, ss], axis=1)

            # Not knowing takes away the variance of the gradient between the two parts.
            gap = np.ones((*theta.shape, group.weight.size))
            gap[:, LOG_SCALES] = parts.m
            gap[:, LOG_SHAPES] = parts.s
            gap[:, _SECOND_PART] *= -1
            variance = weighted[:, :1] * membership[:, 1:]
            hessian += gap * variance @ gap.transpose(0, 2, 1)
    return value, gradient, hessian
