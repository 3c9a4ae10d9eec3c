"""The interface that every lifetime has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.notices import Notice, NoticeError
from analysis.core.types import Array, Seed

Size = int | tuple[int, ...]
_FLOAT_BITS = 63
"""The bits of a float, besides its sign."""


def _on_ages(
    formula: Callable[[Array], Array], t: ArrayLike, *, before_zero: float, at_infinity: float
) -> float | Array:
    """Apply a formula that holds for finite ages from 0 up, with given values outside those."""
    ages = np.asarray(t, dtype=float)
    with np.errstate(all="ignore"):
        values = formula(ages)
    if ages.size and not (ages.min() >= 0 and ages.max() < math.inf):
        values = np.where(ages < 0, before_zero, values)
        values = np.where(ages == math.inf, at_infinity, values)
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
    def sf(self, t: ArrayLike) -> float | Array:
        """Compute the survival function, or reliability.

        Parameters
        ----------
        t
            An age, or an array of ages.

        Returns
        -------
        float or numpy.ndarray
            The probability of lasting beyond each age.
        """
        return _on_ages(self._sf, t, before_zero=1, at_infinity=0)

    @overload
    def cdf(self, t: float) -> float: ...
    @overload
    def cdf(self, t: ArrayLike) -> Array: ...
    def cdf(self, t: ArrayLike) -> float | Array:
        """Compute the cumulative distribution function.

        Parameters
        ----------
        t
            An age, or an array of ages.

        Returns
        -------
        float or numpy.ndarray
            The probability of ending by each age.
        """
        return _on_ages(self._cdf, t, before_zero=0, at_infinity=1)

    @overload
    def pdf(self, t: float) -> float: ...
    @overload
    def pdf(self, t: ArrayLike) -> Array: ...
    def pdf(self, t: ArrayLike) -> float | Array:
        """Compute the probability density.

        Parameters
        ----------
        t
            An age, or an array of ages.

        Returns
        -------
        float or numpy.ndarray
            The density at each age, per unit time.
        """
        return _on_ages(self._pdf, t, before_zero=0, at_infinity=0)

    @overload
    def hazard(self, t: float) -> float: ...
    @overload
    def hazard(self, t: ArrayLike) -> Array: ...
    def hazard(self, t: ArrayLike) -> float | Array:
        """Compute the hazard rate: the density over the survival function.

        Parameters
        ----------
        t
            An age, or an array of ages.

        Returns
        -------
        float or numpy.ndarray
            The rate of ending at each age among those that have lasted, per unit time.
        """
        return _on_ages(self._hazard, t, before_zero=0, at_infinity=math.nan)

    @overload
    def ppf(self, q: float) -> float: ...
    @overload
    def ppf(self, q: ArrayLike) -> Array: ...
    def ppf(self, q: ArrayLike) -> float | Array:
        """Compute a quantile: the inverse of `cdf`.

        Parameters
        ----------
        q
            A probability, or an array of probabilities.

        Returns
        -------
        float or numpy.ndarray
            The age by which that share has ended. ``ppf(0.1)`` is the B10 life.
        """
        return _on_shares(self._ppf, q)

    @overload
    def isf(self, q: float) -> float: ...
    @overload
    def isf(self, q: ArrayLike) -> Array: ...
    def isf(self, q: ArrayLike) -> float | Array:
        """Compute the inverse of `sf`, which keeps its digits far in the tail.

        Parameters
        ----------
        q
            A probability, or an array of probabilities.

        Returns
        -------
        float or numpy.ndarray
            The age that this share outlasts.
        """
        return _on_shares(self._isf, q)

    @abstractmethod
    def mean(self) -> float:
        """Compute the expected lifetime.

        Returns
        -------
        float
            The mean, which may be infinite.
        """

    @overload
    def rvs(self, size: None = None, random_state: Seed = None) -> float: ...
    @overload
    def rvs(self, size: Size, random_state: Seed = None) -> Array: ...
    def rvs(self, size: Size | None = None, random_state: Seed = None) -> float | Array:
        """Draw random lifetimes.

        Parameters
        ----------
        size
            How many to draw, or the shape of the array. None draws one.
        random_state
            A seed or a NumPy generator.

        Returns
        -------
        float or numpy.ndarray
            The lifetimes.
        """
        rng = checks.generator("random_state", random_state)
        if size is None:
            return float(self._draw(rng, 1)[0])
        return self._draw(rng, size)

    def stretched(self, factor: float) -> "Lifetime":
        """Scale the lifetime, as for a change of unit.

        Parameters
        ----------
        factor
            How many times as long the new lifetime is.

        Returns
        -------
        Lifetime
            A lifetime of the same shape.
        """
        return self._stretched(checks.positive("factor", factor))

    def _stretched(self, factor: float) -> "Lifetime":
        words = f"only the package's lifetimes and SciPy's can be stretched, not {self}"
        raise NoticeError(Notice("not-stretchable", words))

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

    def _cumulative_hazard(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            cdf = self._cdf(t)
            # Each form keeps its digits in its own tail.
            return np.where(cdf < 0.5, -np.log1p(-cdf), -self._log_sf(t))

    def _hazard(self, t: Array) -> Array:
        return self._pdf(t) / self._sf(t)

    def _ppf(self, q: Array) -> Array:
        return self._quantile(q, 1 - q)

    def _isf(self, q: Array) -> Array:
        return self._quantile(1 - q, q)

    def _quantile(self, below: Array, above: Array) -> Array:
        """Return the age with these shares below and above it. The smaller keeps its digits."""
        # Positive floats sort like their bit patterns, so halving those needs no bracket or scale.
        low = np.zeros(below.shape, dtype=np.int64)
        high = np.full(below.shape, np.finfo(float).max).view(np.int64)
        for _ in range(_FLOAT_BITS):
            middle = np.asarray(low + (high - low) // 2)
            t = middle.view(float)
            short = np.where(below < 0.5, self._cdf(t) < below, self._sf(t) > above)
            low = np.where(short, middle, low)
            high = np.where(short, high, middle)
        ages = np.where(above == 0, math.inf, high.view(float))
        return np.where(below == 0, 0, ages)

    def _partial_mean(self, t: Array) -> Array | None:
        """Return E[X; X ≤ t], if it has a closed form."""
        return None

    def _areas(self, t: Array, sf: Array, cdf: Array) -> tuple[Array, Array] | None:
        """Return the integrals of ``sf`` and ``cdf`` from 0 to ``t``, if in closed form."""
        partial = self._partial_mean(t)
        if partial is None:
            return None
        return t * sf + partial, t * cdf - partial


def _on_shares(formula: Callable[[Array], Array], q: ArrayLike) -> float | Array:
    shares = checks.numbers("q", q)
    outside = (shares < 0) | (shares > 1) | np.isnan(shares)
    if outside.any():
        raise checks.refusal("q", shares[outside][0], "a probability from 0 to 1")
    with np.errstate(all="ignore"):
        ages = formula(shares)
    return ages if shares.ndim else float(ages)
