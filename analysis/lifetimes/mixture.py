"""A population made of several kinds of component."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from analysis.core import checks
from analysis.core.types import Array
from analysis.lifetimes.base import Lifetime, Size
from analysis.lifetimes.families import number_text
from analysis.lifetimes.foreign import LifetimeLike, as_lifetime

_SUM_TOLERANCE = 1e-9
"""Weights may miss a sum of 1 by this much, as thirds that were typed out do."""
_ROUNDING = 1e-15
"""Weights whose sum is this near to 1 are kept as given, so that they print as given."""


@dataclass(frozen=True, init=False)
class Mixture(Lifetime):
    """A population of several kinds, such as weak and strong components.

    Parameters
    ----------
    components
        The lifetime of each kind.
    weights
        The share of the population that is of each kind. The shares sum to 1.

    Examples
    --------
    >>> from analysis import Weibull
    >>> weak, strong = Weibull(scale=150, shape=5.5), Weibull(scale=600, shape=2.5)
    >>> print(Mixture([weak, strong], weights=[0.13, 0.87]))
    0.13*weibull(scale=150, shape=5.5) + 0.87*weibull(scale=600, shape=2.5)
    """

    components: tuple[Lifetime, ...]
    weights: tuple[float, ...]

    def __init__(self, components: Iterable[LifetimeLike], weights: Iterable[float]) -> None:
        for name, value in (("components", components), ("weights", weights)):
            if not isinstance(value, Iterable):
                raise checks.refusal(name, value, "a list")
        parts = tuple(as_lifetime("components", part) for part in components)
        shares = tuple(checks.probability("weights", share) for share in weights)
        if len(shares) != len(parts):
            raise checks.refusal("weights", shares, f"{len(parts)} numbers, one per component")
        total = math.fsum(shares)
        if abs(total - 1) > _SUM_TOLERANCE:
            raise checks.refusal("weights", shares, "probabilities that sum to 1")
        if abs(total - 1) > _ROUNDING:
            shares = tuple(share / total for share in shares)
        object.__setattr__(self, "components", parts)
        object.__setattr__(self, "weights", shares)

    def __str__(self) -> str:
        return format(self, "")

    def __format__(self, spec: str) -> str:
        parts = unmixed_parts(self, empty_too=True)
        return " + ".join(f"{number_text(share, spec)}*{part:{spec}}" for share, part in parts)

    def mean(self) -> float:
        return sum(share * part.mean() for share, part in unmixed_parts(self))

    def _blend(self, value: Callable[[Lifetime], Array]) -> Array:
        (share, part), *others = unmixed_parts(self)
        total = share * value(part)
        for share, part in others:
            total += share * value(part)
        return np.asarray(total)

    def _sf(self, t: Array) -> Array:
        return np.minimum(self._blend(lambda part: part._sf(t)), 1)

    def _cdf(self, t: Array) -> Array:
        return np.minimum(self._blend(lambda part: part._cdf(t)), 1)

    def _pdf(self, t: Array) -> Array:
        return self._blend(lambda part: part._pdf(t))

    def _log_shares(self, t: Array) -> Array:
        """A row for each part: the log of the share of all items that are of it, and survive."""
        return np.array([math.log(share) + part._log_sf(t) for share, part in unmixed_parts(self)])

    def _stretched(self, factor: float) -> "Mixture":
        return Mixture([part._stretched(factor) for part in self.components], self.weights)

    def _log_sf(self, t: Array) -> Array:
        return np.asarray(logsumexp(self._log_shares(t), axis=0))

    def _hazard(self, t: Array) -> Array:
        # Averaging over the survivors' shares still works where the survival has underflowed.
        logs = self._log_shares(t)
        surviving = np.exp(logs - logs.max(axis=0))
        rates = np.array([part._hazard(t) for _, part in unmixed_parts(self)])
        weighted = np.where(surviving > 0, surviving * rates, 0)
        return np.asarray(weighted.sum(axis=0) / surviving.sum(axis=0))

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        # These are the draws of ``rng.choice``, which takes several times as long.
        uniform = rng.random(size)
        ends = np.cumsum(self.weights)
        starts = [0.0, *ends[:-1] / ends[-1]]
        draws = np.empty(uniform.size)
        for part, start, end in zip(self.components, starts, ends / ends[-1], strict=True):
            chosen = np.flatnonzero((uniform >= start) & (uniform < end))
            draws[chosen] = part._draw(rng, chosen.size)
        return draws.reshape(uniform.shape)


def unmixed_parts(lifetime: Lifetime, empty_too: bool = False) -> list[tuple[float, Lifetime]]:
    """Return the unmixed lifetimes inside ``lifetime``, each with its share.

    Lifetimes whose share is 0 are left out, unless ``empty_too``.
    """
    if not isinstance(lifetime, Mixture):
        return [(1.0, lifetime)]
    return [
        (weight * share, leaf)
        for weight, part in zip(lifetime.weights, lifetime.components, strict=True)
        for share, leaf in unmixed_parts(part, empty_too)
        if empty_too or weight * share > 0
    ]
