"""A lifetime's numerical profile: where it is sharp, where it is smooth and where it ends.

The integrals, sums and searches take all their scales from here, which is why the unit of time
does not matter to them.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Notice
from analysis.core.types import Array
from analysis.lifetimes.base import Lifetime
from analysis.lifetimes.foreign import Foreign
from analysis.lifetimes.mixture import unmixed_parts
from analysis.numerics.summation import NEGLIGIBLE, Terms, decay_steps, few_terms

_NODES, _WEIGHTS = legendre.leggauss(20)
_LAST_COEFFICIENTS = legendre.legvander(_NODES, 19)[:, -3:] * _WEIGHTS[:, None] * 19
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_TAIL = np.array([1e-13, 1e-10, 1e-7, 1e-5, 1e-3, 0.03, 0.16])
_HEAD = np.append(_TAIL, 0.5)
_MAX_PANELS = 20_000
_MAY_HIDE = 12
"""In an interval of so many times its bulk, a peak may be narrower than the gaps between points."""


def _beyond_the_methods(lifetime: Lifetime, problem: str) -> NumericalLimitError:
    return NumericalLimitError(Notice("extreme-lifetime", f"{lifetime} {problem}"))


class _Part:
    """The profile of one unmixed lifetime."""

    def __init__(self, lifetime: Lifetime) -> None:
        self.lifetime = lifetime
        with np.errstate(all="ignore"):
            self.quantiles = np.concatenate([lifetime._ppf(_HEAD), lifetime._isf(_TAIL[::-1])])
        self.early, self.median, self.late = self.quantiles[_TAIL.size - 1 :][:3].tolist()
        if not 0 < self.early < self.late * (1 - 1e-7):
            raise _beyond_the_methods(lifetime, "is too narrow or too wide to compute with")
        self.support = (0.0, math.inf)
        if isinstance(lifetime, Foreign):
            self.support = lifetime.support()

    @cached_property
    def reach(self) -> float:
        if self.support[1] < math.inf:
            return self.support[1]
        start = self.quantiles[np.isfinite(self.quantiles)][-1]
        mean = self.lifetime.mean()
        for growth, count in ((1.05, 64), (2.0, int(996 - max(math.log2(start), 0)))):
            ages = start * growth ** np.arange(count)
            with np.errstate(all="ignore"):
                left = np.fmax(self.lifetime._sf(ages), 0)
            # Steps that lie above the survival curve bound the area under the rest of it.
            area = np.cumsum((left * ages * (growth - 1))[::-1])[::-1]
            done = (left < NEGLIGIBLE) & (area < 100 * NEGLIGIBLE * mean)
            if done.any() and left[-1] * ages[-1] < 1e-20 * mean:
                return float(ages[done.argmax()])
        raise _beyond_the_methods(self.lifetime, "has a tail that is too heavy to sum")

    @cached_property
    def edges(self) -> Array:
        """Ages between which the density is a polynomial of modest degree, to rounding."""
        first = max(self.quantiles[0] / 2, self.median * 1e-30, self.support[0])
        doublings = first * 2.0 ** np.arange(math.log2(self.reach) - math.log2(first))
        quantiles = self.quantiles[(self.quantiles > first) & (self.quantiles < self.reach)]
        found = [np.unique(np.concatenate([doublings, quantiles, [self.reach]]))]
        low, high = found[0][:-1], found[0][1:]
        while low.size:
            if sum(map(len, found)) > _MAX_PANELS:
                raise _beyond_the_methods(self.lifetime, "has a density that is too rough")
            rough = self._rough(low, high)
            low, high = low[rough], high[rough]
            found.append(middle := (low + high) / 2)
            low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
        return np.unique(np.concatenate([[0.0], *found]))

    def _rough(self, low: Array, high: Array) -> np.ndarray:
        width = high - low
        density = finite_density(self.lifetime, low[:, None] + width[:, None] * _NODES)
        wobble = np.abs(density @ _LAST_COEFFICIENTS).max(axis=1)
        uneven = (wobble > 1e-9 * density.max(axis=1)) & (wobble * width > 1e-15)
        # A jump or a spike between the nodes shows as missing probability.
        missing = self.lifetime.cdf(high) - self.lifetime.cdf(low) - density @ _WEIGHTS * width
        return np.asarray((uneven | (np.abs(missing) > 1e-11)) & (width > 1e-12 * high))

    @cached_property
    def kinks(self) -> Array:
        """Ages above 0 where the density jumps or has a corner."""
        if not isinstance(self.lifetime, Foreign):
            return np.empty(0)
        kinks = [end for end in self.support if 0 < end < math.inf]
        width, age = np.diff(self.edges)[1:], self.edges[1:-1]
        scale = np.minimum(age, self.late - self.early)
        # Halving homes in on a kink, so each lies in the narrowest of a run of narrow panels.
        for index in np.argsort(width / scale)[: int(np.sum(width < 3e-5 * scale))]:
            if all(abs(age[index] - kink) > 30 * width[index] for kink in kinks):
                kinks.append(age[index] + width[index] / 2)
        return np.array(kinks)

    @cached_property
    def landmarks(self) -> Array:
        """Rows of (age, the length over which the distribution changes there)."""
        first, last = self.quantiles[0], self.quantiles[-1]
        rows = [(self.median, self.late - self.early), (last, (last - self.median) / 3)]
        if first > self.median / 2:
            rows.append((first, (self.median - first) / 3))
        return np.array(rows + [(kink, 0.0) for kink in self.kinks])

    @cached_property
    def _table(self) -> Array:
        steps = self._areas(self.edges[:-1], self.edges[1:])
        return np.concatenate([np.zeros((2, 1)), steps.cumsum(axis=1)], axis=1)

    def _areas(self, low: Array, high: Array) -> Array:
        ages = low[..., None] + (high - low)[..., None] * _NODES
        return np.array([self.lifetime.sf(ages), self.lifetime.cdf(ages)]) @ _WEIGHTS * (high - low)

    def curves(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            sf, cdf = self.lifetime._sf(t), self.lifetime._cdf(t)
            areas = self.lifetime._areas(t, sf, cdf)
        if areas is not None:
            return np.array([sf, cdf, *areas])
        panel = np.searchsorted(self.edges, t, side="right") - 1
        return np.array([sf, cdf, *self._table[:, panel] + self._areas(self.edges[panel], t)])


class Profile:
    """The scales of a lifetime that the numerical methods need. Get one from `profile`."""

    def __init__(self, lifetime: Lifetime) -> None:
        self.lifetime = lifetime
        self.mean = lifetime.mean()
        self._shares, parts = zip(*unmixed_parts(lifetime), strict=True)
        self._parts = [_Part(part) for part in parts]
        self.start = min(part.support[0] for part in self._parts)
        """The least age that is possible."""
        self.reach = max(part.reach for part in self._parts)
        """An age beyond which neither probability nor expected time is left."""
        self.kinks = np.concatenate([part.kinks for part in self._parts])
        self.sharpness = max(1 / math.log(part.late / part.early) for part in self._parts)
        """One over the width, in log time, of the narrowest component."""
        with np.errstate(all="ignore"):
            self._at_zero = [float(part._pdf(np.zeros(1))[0]) for part in parts]
        self.is_analytic = not any(isinstance(part, Foreign) for part in parts)
        """Whether the density is known to be smooth at every age above 0."""
        self.has_pole = not self.is_analytic or math.inf in self._at_zero
        """Whether the density may be infinite somewhere."""
        self._landmarks = np.concatenate([part.landmarks for part in self._parts])

    @cached_property
    def edges(self) -> Array:
        """Ages between which the density is smooth."""
        return np.unique(np.concatenate([part.edges for part in self._parts]))

    @cached_property
    def wear_out_end(self) -> float:
        """The age after which the hazard never rises again."""
        ages = np.sort(np.concatenate([self.edges[1:], (self.edges[1:] + self.edges[:-1]) / 2]))
        rate = self.lifetime.hazard(ages)
        rising = np.flatnonzero(~(rate[1:] <= rate[:-1] * (1 + 1e-9)))
        return float(ages[min(rising[-1] + 2, ages.size - 1)]) if rising.size else 0.0

    def features(self, width: float, until: float) -> Array:
        """The ages up to ``until`` at which an integral over ``width`` should be cut."""
        age, length = self._landmarks.T
        return np.asarray(age[(length < width / 5) & (age < until)])

    @cached_property
    def widest_uncut(self) -> float:
        """The greatest width of an integral that has no `features`."""
        return 5 * float(self._landmarks[:, 1].min())

    @cached_property
    def _starts_level(self) -> bool:
        """Whether the density starts neither at 0 nor at a pole, where small ages need care."""
        return not self.has_pole and min(self._at_zero) > 0

    def plain_between(self, starts: Array, ends: Array) -> np.ndarray:
        """Whether no peak or kink of the density can hide between each start and its end."""
        plain = (starts > 0) | self._starts_level
        widest = (ends - starts).max()
        for part in self._parts:
            if isinstance(part.lifetime, Foreign) or part.late - part.early < widest / _MAY_HIDE:
                plain &= np.equal(*np.searchsorted(part.edges, [starts, ends]))
        return plain

    def curves(self, t: Array) -> Array:
        """Four rows: the survival function at ``t``, the cdf, and their integrals from 0."""
        if len(self._parts) == 1:
            return self._parts[0].curves(t)
        pairs = zip(self._shares, self._parts, strict=True)
        return np.asarray(sum(share * part.curves(t) for share, part in pairs))

    def steps(self, interval: float, ratio: float = 1.0) -> float:
        """How many terms of the sum of ratio**k sf(k * interval) leave a negligible tail."""
        return min(float(np.ceil(self.reach / interval)), decay_steps(ratio))

    def terms(self, count: float, interval: float, ratio: float = 1.0, start: float = 0.0) -> Terms:
        """A short rule for ``count`` terms at ages ``start + k * interval``, times ratio**k."""
        return few_terms(count, lambda: (self.edges - start) / interval, ratio)


@lru_cache(maxsize=512)  # the refits of a bootstrap are gone through many times
def profile(lifetime: Lifetime) -> Profile:
    return Profile(lifetime)


def finite_density(lifetime: Lifetime, ages: Array) -> Array:
    """Return the density, with 0 where a node has been rounded on to a pole."""
    with np.errstate(all="ignore"):
        density = lifetime._pdf(ages)
    return np.where(density < math.inf, density, 0.0)
