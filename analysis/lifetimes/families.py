"""The parametric families."""

import math
from dataclasses import asdict, dataclass, fields

import numpy as np
from scipy import special

from analysis.core import checks
from analysis.core.types import Array
from analysis.lifetimes.base import Lifetime, Size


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
        return type(self)(**values | {"scale": values["scale"] * factor})


def number_text(value: float, spec: str) -> str:
    return format(value, spec).removesuffix(".0")


def _exp(power: float) -> float:
    return math.exp(power) if power < 709 else math.inf


@dataclass(frozen=True, kw_only=True)
class Weibull(Family):
    """Survival exp(-(t / scale) ** shape). The hazard rises if ``shape`` is above 1.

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

    def _pdf(self, t: Array) -> Array:
        log = np.log(t) - math.log(self.scale)
        rise = (self.shape - 1) * log if self.shape != 1 else 0.0
        density: Array = np.exp(rise - np.exp(self.shape * log)) * (self.shape / self.scale)
        return density

    def _hazard(self, t: Array) -> Array:
        return self.shape / self.scale * (t / self.scale) ** (self.shape - 1)

    def _ppf(self, q: Array) -> Array:
        return self.scale * (-np.log1p(-q)) ** (1 / self.shape)

    def _isf(self, q: Array) -> Array:
        return self.scale * np.abs(np.log(q)) ** (1 / self.shape)

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return self.scale * rng.weibull(self.shape, size)

    def _partial_mean(self, t: Array) -> Array:
        share: Array = special.gammainc(1 + 1 / self.shape, (t / self.scale) ** self.shape)
        return self.mean() * share


@dataclass(frozen=True, kw_only=True)
class Exponential(Family):
    """Survival exp(-t / scale): a constant hazard, and a mean of ``scale``.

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

    def _partial_mean(self, t: Array) -> Array:
        x = t / self.scale  # this is gammainc(2, x), which takes ten times as long
        series = x * x * (1 / 2 - x * (1 / 3 - x * (1 / 8 - x / 30)))
        return self.scale * np.where(x < 2e-3, series, -np.expm1(-x) - x * np.exp(-x))


@dataclass(frozen=True, kw_only=True)
class Gamma(Family):
    """Density proportional to t ** (shape - 1) * exp(-t / scale).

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
        # Below x = 1.1, SciPy is 70 times slower for a shape under 1 than for the shape plus 1.
        if not 1e-3 < self.shape < 1:
            return np.asarray(special.gammaincc(self.shape, x))
        left, near = np.empty(np.shape(x)), x < 1.2
        left[near] = 1 - self._cdf(t[near])
        left[~near] = special.gammaincc(self.shape, x[~near])
        return left

    def _cdf(self, t: Array) -> Array:
        x = t / self.scale
        if self.shape >= 1:
            return np.asarray(special.gammainc(self.shape, x))
        first = x**self.shape * np.exp(-x) / math.gamma(self.shape + 1)
        return np.asarray(np.fmin(first + special.gammainc(self.shape + 1, x), 1))

    def _log_pdf(self, t: Array) -> Array:
        x = t / self.scale
        return np.asarray(
            special.xlogy(self.shape - 1, x) - x - math.lgamma(self.shape) - math.log(self.scale)
        )

    def _pdf(self, t: Array) -> Array:
        return np.exp(self._log_pdf(t))

    def _hazard(self, t: Array) -> Array:
        left = self._sf(t)
        rate = np.asarray(self._pdf(t) / left)
        # Where the survival underflows, Legendre's continued fraction converges at once.
        far = left < 1e-280
        if far.any():
            x = fraction = t[far] / self.scale
            for k in range(40, 0, -1):
                fraction = x + (k - self.shape) / (1 + k / fraction)
            rate[far] = fraction / t[far]
        return rate

    def _log_sf(self, t: Array) -> Array:
        left = self._sf(t)
        return np.where(left < 1e-280, self._log_pdf(t) - np.log(self._hazard(t)), np.log(left))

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
    """The lifetime's natural logarithm is normal, with mean ``mu`` and deviation ``sigma``.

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
    """Hazard ``delta * t + theta / (1 + gamma * t)``: a bathtub if 0 < delta < theta * gamma.

    The survival function is that of Rodrigues Dias (2006), eq. 3.3.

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
        first = -math.log(self.theta + math.sqrt(self.delta)) - 40
        t = np.exp(np.arange(first, math.log(40 / math.sqrt(self.delta)), 0.125))
        return float(t @ self.sf(t)) * 0.125

    def _stretched(self, factor: float) -> "Hjorth":
        delta, gamma, theta = self.delta / factor, self.gamma, self.theta
        return Hjorth(delta=delta / factor, gamma=gamma / factor, theta=theta / factor)

    def _log_sf(self, t: Array) -> Array:
        early = np.log1p(self.gamma * t) / self.gamma if self.gamma else t
        return -self.delta * t * t / 2 - (self.theta * early if self.theta else 0)

    def _hazard(self, t: Array) -> Array:
        return self.delta * t + self.theta / (1 + self.gamma * t)

    def _pdf(self, t: Array) -> Array:
        return self._hazard(t) * self._sf(t)

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        # The hazard is a sum, so the lifetime is the first of two independent risks.
        with np.errstate(divide="ignore", over="ignore"):
            wear = np.sqrt(2 * rng.exponential(size=size) / self.delta)
            early = rng.exponential(size=size) / self.theta
            return np.minimum(
                wear, np.expm1(self.gamma * early) / self.gamma if self.gamma else early
            )
