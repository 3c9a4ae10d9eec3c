"""The parametric families of lifetimes."""

import math
from dataclasses import asdict, dataclass, fields

import numpy as np
from scipy import special

from analysis.core import checks
from analysis.core.types import Array
from analysis.lifetimes.base import Lifetime, Size

_MAX_EXPONENT = 709
"""The exponential of a little more than this overflows."""
_MIN_EXPONENT = -700
"""The exponential of a little less than this loses digits, and counts as 0."""
_SERIES_BELOW = 2e-3
"""At a smaller age over scale, the area under an exponential's cdf cancels: a series gives it."""
_UNDERFLOW = 1e-280
"""A survival below this is about to lose its digits."""
_FRACTION_TERMS = 40
"""The terms of the continued fraction for a gamma's hazard: ample where survival underflows."""
_SLOW_GAMMA_AGE = 1.2
"""Below about this age over scale, SciPy's survival is 70 times slower for a shape under 1."""
_TINY_GAMMA_SHAPE = 1e-3
"""At a smaller shape the cdf is so near 1 that the survival cannot be taken from it."""
_LOG_TIME_STEP = 0.125
"""The step of the trapezium rule for Hjorth's mean."""
_TAIL = 40
"""Hjorth's mean is summed from exp(-40) of the shortest time scale to 40 times that of wear."""


@dataclass(frozen=True, kw_only=True)
class Family(Lifetime):
    """A lifetime that a few named numbers define."""

    def __str__(self) -> str:
        return format(self, "")

    def __format__(self, spec: str) -> str:
        """The text form, with each number formatted by ``spec``, or exact if that is empty."""
        values = (f"{f.name}={number_text(getattr(self, f.name), spec)}" for f in fields(self))
        return f"{type(self).__name__.lower()}({', '.join(values)})"

    def _stretched(self, factor: float) -> "Family":
        values = asdict(self)
        values["scale"] *= factor
        return type(self)(**values)


def number_text(value: float, spec: str) -> str:
    return format(value, spec).removesuffix(".0")


def _exp(power: float) -> float:
    return math.exp(power) if power < _MAX_EXPONENT else math.inf


@dataclass(frozen=True, kw_only=True)
class Weibull(Family):
    """The Weibull distribution, with survival exp(-(t / scale) ** shape).

    Parameters
    ----------
    scale
        The characteristic life η: the age by which 63.2% have failed.
    shape
        The shape β. The hazard rises if it is above 1, and falls if it is below.

    Examples
    --------
    >>> round(Weibull(scale=600, shape=2.5).mean(), 2)
    532.36
    """

    scale: float
    shape: float

    def __post_init__(self) -> None:
        checks.validate(self, scale=checks.positive, shape=checks.positive)

    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    def _log_sf(self, t: Array) -> Array:
        return -((t / self.scale) ** self.shape)

    def _cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return -self._log_sf(t)

    def _pdf(self, t: Array) -> Array:
        log_age = np.log(t) - math.log(self.scale)
        rise = (self.shape - 1) * log_age if self.shape != 1 else 0.0  # 0 × ∞ at age 0 is NaN
        exponent = rise - np.exp(self.shape * log_age)
        # NumPy's exponential is ten times slower where it underflows, as it does in much of a tail.
        factor = (exponent > _MIN_EXPONENT) * (self.shape / self.scale)
        return np.asarray(np.exp(np.maximum(exponent, _MIN_EXPONENT)) * factor)

    def _hazard(self, t: Array) -> Array:
        return self.shape / self.scale * (t / self.scale) ** (self.shape - 1)

    def _ppf(self, q: Array) -> Array:
        return self.scale * (-np.log1p(-q)) ** (1 / self.shape)

    def _isf(self, q: Array) -> Array:
        # Negating the logarithm would give -0.0 at q = 1.
        return self.scale * np.abs(np.log(q)) ** (1 / self.shape)

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return self.scale * rng.weibull(self.shape, size)

    def _partial_mean(self, t: Array) -> Array:
        share: Array = special.gammainc(1 + 1 / self.shape, (t / self.scale) ** self.shape)
        return self.mean() * share


@dataclass(frozen=True, kw_only=True)
class Exponential(Family):
    """The exponential distribution, with survival exp(-t / scale) and a constant hazard.

    Parameters
    ----------
    scale
        The mean life: one over the failure rate.

    Examples
    --------
    >>> Exponential(scale=40).hazard(100)
    0.025
    """

    scale: float

    def __post_init__(self) -> None:
        checks.validate(self, scale=checks.positive)

    def mean(self) -> float:
        return self.scale

    def _log_sf(self, t: Array) -> Array:
        return t / -self.scale

    def _cumulative_hazard(self, t: Array) -> Array:
        return t / self.scale

    def _pdf(self, t: Array) -> Array:
        return self._sf(t) / self.scale

    def _hazard(self, t: Array) -> Array:
        return np.full(t.shape, 1 / self.scale)

    def _ppf(self, q: Array) -> Array:
        return -self.scale * np.log1p(-q)

    def _isf(self, q: Array) -> Array:
        return self.scale * np.abs(np.log(q))

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return rng.exponential(self.scale, size)

    def _areas(self, t: Array, sf: Array, cdf: Array) -> tuple[Array, Array]:
        alive = self.scale * cdf
        x = t / self.scale
        series = t * x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x / 120)))
        return alive, np.where(x < _SERIES_BELOW, series, t - alive)


@dataclass(frozen=True, kw_only=True)
class Gamma(Family):
    """The gamma distribution, with a density proportional to t ** (shape - 1) * exp(-t / scale).

    Parameters
    ----------
    scale
        The scale, in units of time. The mean is ``scale * shape``.
    shape
        The shape. The hazard rises if it is above 1, and falls if it is below.

    Examples
    --------
    >>> Gamma(scale=100, shape=2).mean()
    200.0
    """

    scale: float
    shape: float

    def __post_init__(self) -> None:
        checks.validate(self, scale=checks.positive, shape=checks.positive)

    def mean(self) -> float:
        return self.scale * self.shape

    def _sf(self, t: Array) -> Array:
        x = t / self.scale
        if not _TINY_GAMMA_SHAPE < self.shape < 1:
            return np.asarray(special.gammaincc(self.shape, x))
        slow = x < _SLOW_GAMMA_AGE
        survival = np.empty(np.shape(x))
        survival[slow] = 1 - self._cdf(t[slow])
        survival[~slow] = special.gammaincc(self.shape, x[~slow])
        return survival

    def _cdf(self, t: Array) -> Array:
        x = t / self.scale
        if self.shape >= 1:
            return np.asarray(special.gammainc(self.shape, x))
        # The recurrence to the shape plus 1, for which SciPy is quick.
        first_term = x**self.shape * np.exp(-x) / math.gamma(self.shape + 1)
        return np.asarray(np.fmin(first_term + special.gammainc(self.shape + 1, x), 1))

    def _log_pdf(self, t: Array) -> Array:
        x = t / self.scale
        return np.asarray(
            special.xlogy(self.shape - 1, x) - x - math.lgamma(self.shape) - math.log(self.scale)
        )

    def _pdf(self, t: Array) -> Array:
        return np.exp(self._log_pdf(t))

    def _hazard(self, t: Array) -> Array:
        survival = self._sf(t)
        rate = np.asarray(self._pdf(t) / survival)
        # Where the survival underflows, Legendre's continued fraction converges at once.
        far = survival < _UNDERFLOW
        if far.any():
            x = t[far] / self.scale
            fraction = x
            for k in range(_FRACTION_TERMS, 0, -1):
                fraction = x + (k - self.shape) / (1 + k / fraction)
            rate[far] = fraction / t[far]
        return rate

    def _log_sf(self, t: Array) -> Array:
        survival = self._sf(t)
        from_hazard = self._log_pdf(t) - np.log(self._hazard(t))
        return np.where(survival < _UNDERFLOW, from_hazard, np.log(survival))

    def _ppf(self, q: Array) -> Array:
        return np.asarray(self.scale * special.gammaincinv(self.shape, q))

    def _isf(self, q: Array) -> Array:
        return np.asarray(self.scale * special.gammainccinv(self.shape, q))

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return rng.gamma(self.shape, self.scale, size)

    def _partial_mean(self, t: Array) -> Array:
        return np.asarray(self.mean() * special.gammainc(self.shape + 1, t / self.scale))


@dataclass(frozen=True, kw_only=True)
class LogNormal(Family):
    """The log-normal distribution: the lifetime's natural logarithm is normal.

    Parameters
    ----------
    mu
        The mean of the logarithm. The median life is ``exp(mu)``.
    sigma
        The standard deviation of the logarithm.

    Examples
    --------
    >>> LogNormal(mu=0, sigma=1).ppf(0.5)
    1.0
    """

    mu: float
    sigma: float

    def __post_init__(self) -> None:
        checks.validate(self, mu=checks.finite, sigma=checks.positive)

    def mean(self) -> float:
        return _exp(self.mu + self.sigma * self.sigma / 2)

    def _stretched(self, factor: float) -> "LogNormal":
        return LogNormal(mu=self.mu + math.log(factor), sigma=self.sigma)

    def _score(self, t: Array) -> Array:
        return (np.log(t) - self.mu) / self.sigma

    def _log_sf(self, t: Array) -> Array:
        return np.asarray(special.log_ndtr(-self._score(t)))

    def _sf(self, t: Array) -> Array:
        return np.asarray(special.ndtr(-self._score(t)))

    def _cdf(self, t: Array) -> Array:
        return np.asarray(special.ndtr(self._score(t)))

    def _pdf(self, t: Array) -> Array:
        bell = np.exp(-(self._score(t) ** 2) / 2) / math.sqrt(2 * math.pi)
        return np.where(t > 0, bell / (self.sigma * t), 0.0)

    def _hazard(self, t: Array) -> Array:
        ratio = math.sqrt(2 / math.pi) / special.erfcx(self._score(t) / math.sqrt(2))
        return np.where(t > 0, ratio / (self.sigma * t), 0.0)

    def _ppf(self, q: Array) -> Array:
        return np.asarray(np.exp(self.mu + self.sigma * special.ndtri(q)))

    def _isf(self, q: Array) -> Array:
        return np.asarray(np.exp(self.mu - self.sigma * special.ndtri(q)))

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return rng.lognormal(self.mu, self.sigma, size)

    def _partial_mean(self, t: Array) -> Array:
        return np.asarray(self.mean() * special.ndtr(self._score(t) - self.sigma))


@dataclass(frozen=True, kw_only=True)
class Hjorth(Family):
    """Hjorth's distribution, with the hazard ``delta * t + theta / (1 + gamma * t)``.

    The hazard is a bathtub if 0 < delta < theta * gamma. The survival function is that of Rodrigues
    Dias (2006), eq. 3.3.

    Parameters
    ----------
    delta
        The rise of the hazard through wear, per unit time squared.
    gamma
        How quickly the hazard of early failure fades, per unit time.
    theta
        The hazard at age 0, per unit time.

    Examples
    --------
    >>> Hjorth(delta=0.01, gamma=1, theta=1).hazard(1)
    0.51
    """

    delta: float
    gamma: float
    theta: float

    def __post_init__(self) -> None:
        check = checks.non_negative
        checks.validate(self, delta=check, gamma=check, theta=check)
        if self.delta == self.theta == 0:
            raise checks.refusal("theta", self.theta, "above 0 when delta is 0")

    def mean(self) -> float:
        if self.delta == 0:
            return 1 / (self.theta - self.gamma) if self.theta > self.gamma else math.inf
        # In log time the integrand is smooth and dies at both ends: the trapezium rule is exact.
        log_start = -math.log(self.theta + math.sqrt(self.delta)) - _TAIL
        log_end = math.log(_TAIL / math.sqrt(self.delta))
        t = np.exp(np.arange(log_start, log_end, _LOG_TIME_STEP))
        return float(t @ self.sf(t)) * _LOG_TIME_STEP

    def _stretched(self, factor: float) -> "Hjorth":
        return Hjorth(
            delta=self.delta / factor / factor, gamma=self.gamma / factor, theta=self.theta / factor
        )

    def _log_sf(self, t: Array) -> Array:
        from_wear = -self.delta * t * t / 2
        if self.theta == 0:
            return from_wear
        exposure = np.log1p(self.gamma * t) / self.gamma if self.gamma > 0 else t
        return from_wear - self.theta * exposure

    def _hazard(self, t: Array) -> Array:
        return self.delta * t + self.theta / (1 + self.gamma * t)

    def _pdf(self, t: Array) -> Array:
        return self._hazard(t) * self._sf(t)

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        # The hazard is a sum, so the lifetime is the first of two independent risks.
        with np.errstate(divide="ignore", over="ignore"):
            wear = np.sqrt(2 * rng.exponential(size=size) / self.delta)
            early = rng.exponential(size=size) / self.theta
            if self.gamma > 0:
                early = np.expm1(self.gamma * early) / self.gamma
            return np.minimum(wear, early)
