"""What every lifetime can do."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Array, Seed

Size = int | tuple[int, ...]


def _on_ages(formula: Callable[[Array], Array], t: ArrayLike, before: float, never: float) -> Any:
    ages = np.asarray(t, dtype=float)
    with np.errstate(all="ignore"):
        values = formula(ages)
    if ages.size and not (ages.min() >= 0 and ages.max() < math.inf):
        values = np.where(ages < 0, before, np.where(ages == math.inf, never, values))
        values = np.where(np.isnan(ages), math.nan, values)
    return values if ages.ndim else float(values)


class Lifetime(ABC):
    """The distribution of a time that cannot be negative.

    The methods have SciPy's names. Each takes a number or an array, and returns the same.
    ``str(lifetime)`` is its text form, as used in files and on the command line.
    """

    @overload
    def sf(self, t: float) -> float: ...
    @overload
    def sf(self, t: ArrayLike) -> Array: ...
    def sf(self, t: ArrayLike) -> Any:
        """The probability of lasting beyond age ``t``."""
        return _on_ages(self._sf, t, 1, 0)

    @overload
    def cdf(self, t: float) -> float: ...
    @overload
    def cdf(self, t: ArrayLike) -> Array: ...
    def cdf(self, t: ArrayLike) -> Any:
        """The probability of ending by age ``t``."""
        return _on_ages(self._cdf, t, 0, 1)

    @overload
    def pdf(self, t: float) -> float: ...
    @overload
    def pdf(self, t: ArrayLike) -> Array: ...
    def pdf(self, t: ArrayLike) -> Any:
        """The density at age ``t``, per unit time."""
        return _on_ages(self._pdf, t, 0, 0)

    @overload
    def hazard(self, t: float) -> float: ...
    @overload
    def hazard(self, t: ArrayLike) -> Array: ...
    def hazard(self, t: ArrayLike) -> Any:
        """The rate of ending at age ``t`` among those that have lasted, per unit time."""
        return _on_ages(self._hazard, t, 0, math.nan)

    @overload
    def ppf(self, q: float) -> float: ...
    @overload
    def ppf(self, q: ArrayLike) -> Array: ...
    def ppf(self, q: ArrayLike) -> Any:
        """The age by which a share ``q`` has ended: the inverse of `cdf`."""
        return _on_shares(self._ppf, q)

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: ArrayLike) -> Array: ...
    def isf(self, q: ArrayLike) -> Any:
        """The age that a share ``q`` outlasts: the inverse of `sf`."""
        return _on_shares(self._isf, q)

    @abstractmethod
    def mean(self) -> float:
        """The expected lifetime."""

    @overload
    def rvs(self, size: None = None, random_state: Seed = None) -> float: ...
    @overload
    def rvs(self, size: Size, random_state: Seed = None) -> Array: ...
    def rvs(self, size: Size | None = None, random_state: Seed = None) -> Any:
        """Random lifetimes. ``random_state`` is a seed or a NumPy generator."""
        draws = self._draw(
            checks.generator("random_state", random_state), 1 if size is None else size
        )
        return float(draws[0]) if size is None else draws

    # A family supplies the formulas below, for finite ages from 0 up.

    @abstractmethod
    def _log_sf(self, t: Array) -> Array: ...

    @abstractmethod
    def _pdf(self, t: Array) -> Array: ...

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: Size) -> Array: ...

    def _sf(self, t: Array) -> Array:
        return np.exp(self._log_sf(t))

    def _cdf(self, t: Array) -> Array:
        return -np.expm1(self._log_sf(t))

    def _hazard(self, t: Array) -> Array:
        return self._pdf(t) / self._sf(t)

    def _ppf(self, q: Array) -> Array:
        return self._quantile(q, 1 - q)

    def _isf(self, q: Array) -> Array:
        return self._quantile(1 - q, q)

    def _quantile(self, below: Array, above: Array) -> Array:
        # Positive floats sort like their bit patterns, so 63 halvings need no bracket or scale.
        low = np.zeros(below.shape, dtype=np.int64)
        high = np.full(below.shape, np.finfo(float).max).view(np.int64)
        for _ in range(63):
            middle = np.asarray(low + (high - low) // 2)
            t = middle.view(float)
            short = np.where(below < 0.5, self._cdf(t) < below, self._sf(t) > above)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(below == 0, 0, np.where(above == 0, math.inf, high.view(float)))

    def _partial_mean(self, t: Array) -> Array | None:
        """E[X; X ≤ t], if it has a closed form."""
        return None


def _on_shares(formula: Callable[[Array], Array], q: ArrayLike) -> Any:
    shares = checks.numbers("q", q)
    outside = (shares < 0) | (shares > 1) | np.isnan(shares)
    if outside.any():
        raise checks.refusal("q", shares[outside][0], "a probability from 0 to 1")
    with np.errstate(all="ignore"):
        ages = formula(shares)
    return ages if shares.ndim else float(ages)
