"""SciPy's distributions as lifetimes: the frozen kind, and its newer random variables."""

import math
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeAlias

import numpy as np

from analysis.core import checks
from analysis.core.notices import Name, NoticeError
from analysis.core.types import Array
from analysis.lifetimes.base import Lifetime, Size


class FrozenDistribution(Protocol):
    """A continuous SciPy distribution with its parameters set, as ``scipy.stats.gamma(2)``."""

    def pdf(self, x: Any, /) -> Any: ...
    def support(self) -> Any: ...


LifetimeLike: TypeAlias = Lifetime | FrozenDistribution | str
_NEEDED = ("sf", "logsf", "cdf", "pdf", "ppf", "isf", "mean", "rvs", "support")
_NEEDED_IF_NEW = ("ccdf", "logccdf", "cdf", "pdf", "icdf", "iccdf", "mean", "sample", "support")
_ROUNDING = 1e-12
"""A support that starts within this share of the median from 0 starts at 0, but for rounding."""


@dataclass(frozen=True)
class Foreign(Lifetime):
    """A frozen SciPy distribution, as a lifetime."""

    distribution: Any

    def __repr__(self) -> str:
        frozen = self.distribution
        if not hasattr(frozen, "dist"):
            return f"scipy.stats.{type(frozen).__name__}(...)"
        values = [*map(str, frozen.args), *(f"{k}={v}" for k, v in frozen.kwds.items())]
        return f"scipy.stats.{frozen.dist.name}({', '.join(values)})"

    def __format__(self, spec: str) -> str:
        return repr(self)

    def mean(self) -> float:
        return float(self.distribution.mean())

    def support(self) -> tuple[float, float]:
        start, end = map(float, self.distribution.support())
        is_zero = start != 0 and abs(start) < _ROUNDING * float(self._ppf(np.array(0.5)))
        return 0.0 if is_zero else start, end

    def _sf(self, t: Array) -> Array:
        return np.asarray(self.distribution.sf(t))

    def _stretched(self, factor: float) -> "Stretched":
        return Stretched(self, factor)

    def _log_sf(self, t: Array) -> Array:
        return np.asarray(self.distribution.logsf(t))

    def _cdf(self, t: Array) -> Array:
        return np.asarray(self.distribution.cdf(t))

    def _pdf(self, t: Array) -> Array:
        return np.asarray(self.distribution.pdf(t))

    def _ppf(self, q: Array) -> Array:
        return np.asarray(self.distribution.ppf(q))

    def _isf(self, q: Array) -> Array:
        return np.asarray(self.distribution.isf(q))

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return np.asarray(self.distribution.rvs(size=size, random_state=rng))


@dataclass(frozen=True, repr=False)
class RandomVariable(Foreign):
    """SciPy's newer kind, such as ``800 * make_distribution(weibull_min)(c=2.2)``."""

    def __repr__(self) -> str:
        return " ".join(str(self.distribution).split())

    def _sf(self, t: Array) -> Array:
        return np.asarray(self.distribution.ccdf(t))

    def _log_sf(self, t: Array) -> Array:
        return np.asarray(self.distribution.logccdf(t))

    def _ppf(self, q: Array) -> Array:
        return np.asarray(self.distribution.icdf(q))

    def _isf(self, q: Array) -> Array:
        return np.asarray(self.distribution.iccdf(q))

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return np.asarray(self.distribution.sample(size, rng=rng))


@dataclass(frozen=True, repr=False)
class Stretched(Foreign):
    """A SciPy distribution, for something that lasts ``factor`` times as long."""

    distribution: Foreign
    factor: float

    def __repr__(self) -> str:
        return f"{self.distribution!r} stretched {self.factor:g} times"

    def mean(self) -> float:
        return self.factor * self.distribution.mean()

    def support(self) -> tuple[float, float]:
        start, end = self.distribution.support()
        return self.factor * start, self.factor * end

    def _sf(self, t: Array) -> Array:
        return self.distribution._sf(t / self.factor)

    def _log_sf(self, t: Array) -> Array:
        return self.distribution._log_sf(t / self.factor)

    def _cdf(self, t: Array) -> Array:
        return self.distribution._cdf(t / self.factor)

    def _pdf(self, t: Array) -> Array:
        return self.distribution._pdf(t / self.factor) / self.factor

    def _ppf(self, q: Array) -> Array:
        return self.factor * self.distribution._ppf(q)

    def _isf(self, q: Array) -> Array:
        return self.factor * self.distribution._isf(q)

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return self.factor * self.distribution._draw(rng, size)


def _has(value: object, methods: tuple[str, ...]) -> bool:
    return all(callable(getattr(value, method, None)) for method in methods)


def from_text(name: str, text: str, time_unit: str | None = None) -> Lifetime:
    """Read the text of the argument ``name``, at which any error is laid."""
    from analysis.lifetimes.text import parse_lifetime  # its mixtures call `as_lifetime`

    try:
        return parse_lifetime(text, time_unit)
    except NoticeError as error:
        # Names such as "shape" within the text are not fields of a form, so they get no label.
        words = (Name(name), ": ", "".join(error.notice.pieces))
        raise NoticeError(replace(error.notice, words=words, field=name)) from None


def as_lifetime(name: str, value: Any) -> Lifetime:
    """Return the argument ``name`` as a `Lifetime`, or say why it is not one."""
    if isinstance(value, Lifetime):
        return value
    if isinstance(value, str):
        return from_text(name, value)
    allowed = "a lifetime, such as weibull(scale=600, shape=2.5), or a continuous "
    allowed += "scipy.stats distribution"
    is_discrete = any("Discrete" in kind.__name__ for kind in type(value).__mro__)
    if _has(value, _NEEDED):
        lifetime = Foreign(value)
    elif _has(value, _NEEDED_IF_NEW) and not is_discrete:
        lifetime = RandomVariable(value)
    else:
        raise checks.refusal(name, value, allowed)
    try:
        start, _ = value.support()
    except TypeError:
        raise checks.refusal(name, value, allowed) from None
    if np.ndim(start) or math.isnan(start):
        raise checks.refusal(name, lifetime, "one distribution with valid parameters")
    if lifetime.support()[0] < 0:
        raise checks.refusal(name, lifetime, "a distribution that cannot be negative")
    return lifetime


def with_finite_mean(name: str, value: Any) -> Lifetime:
    """Return a model's argument as a `Lifetime`. A long-run rate needs its mean to be finite."""
    lifetime = as_lifetime(name, value)
    if not 0 < lifetime.mean() < math.inf:
        raise checks.refusal(name, lifetime, "a distribution with a finite mean")
    return lifetime
