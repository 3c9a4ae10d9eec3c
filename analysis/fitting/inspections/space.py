"""The parameters of a fit: their names and bounds, which are held, and where a search starts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.records import FrozenMap
from analysis.core.types import Array, Mask
from analysis.fitting import families
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.inspections.distributions import IN_LOG_TIME, KnownInLogTime
from analysis.fitting.inspections.likelihood import ModelInputs
from analysis.fitting.inspections.paths import RATES
from analysis.lifetimes import Lifetime, Weibull

_SCALE_RANGE = 1e6
"""A scale is sought within this factor of the oldest age on record."""
_RANGES = {"shape": (0.05, 30.0), "sigma": (0.04, 20.0), "share": (1e-4, 1 - 1e-4)}
_GAMMA_SHAPES = (0.05, 600.0)
"""At its sharpest, each family has lives that spread by about 4%."""
_WEAK_PARTS = ((0.15, 0.25), (0.5, 0.5), (0.05, 0.08))
"""The starts of a mixture's weak part: its share, and its scale beside the strong part's."""
_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29)
_LIKELY_LINKS = {"shape": (-1, 2.8), "sigma": (-2.8, 1), "share": (-3, 2), "positive": (0.01, 0.3)}
"""The ranges over which a wide search spreads its starts, by the last word of the name."""


def _within_family(name: str) -> str:
    return name.partition("_")[2]


def to_link(name: str, value: float) -> float:
    """Return a parameter's link. An error rate is its own, since its estimate is often 0."""
    return value if name in RATES else families.to_link(_within_family(name), value)


def from_link(name: str, link: float) -> float:
    return float(link) if name in RATES else families.from_link(_within_family(name), link)


def link_slope(name: str, value: float) -> float:
    return 1.0 if name in RATES else families.link_slope(_within_family(name), value)


def names_of(part: str, family: str) -> tuple[str, ...]:
    """Return the flat names of the parameters of the ``part``: the defect or the delay."""
    return tuple(f"{part}_{name}" for name in FAMILIES[family].names)


@dataclass(frozen=True, kw_only=True)
class Space:
    """The parameters of a fit, and their links, such as logarithms. Pickles name this class."""

    defect: str
    delay: str | Lifetime
    """A family, or a lifetime that is known."""
    held: FrozenMap[float]
    oldest: float

    @cached_property
    def defect_names(self) -> tuple[str, ...]:
        return names_of("defect", self.defect)

    @cached_property
    def delay_names(self) -> tuple[str, ...]:
        return names_of("delay", self.delay) if isinstance(self.delay, str) else ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return (*self.defect_names, *self.delay_names, *RATES)

    @cached_property
    def free(self) -> Mask:
        return np.array([name not in self.held for name in self.names])

    @cached_property
    def is_rate(self) -> Mask:
        return np.array([name in RATES for name in self.names])

    @cached_property
    def bounds(self) -> Array:
        """The least links, and the greatest."""
        return np.array([self._bounds_of(name) for name in self.names]).T

    def _bounds_of(self, name: str) -> tuple[float, float]:
        kind = name.rpartition("_")[2]
        if name in RATES:
            return 0.0, 1.0
        if kind in _RANGES:
            family = self.defect if name in self.defect_names else self.delay
            low, high = _GAMMA_SHAPES if family == "gamma" else _RANGES[kind]
            return to_link(name, low), to_link(name, high)
        return math.log(self.oldest / _SCALE_RANGE), math.log(self.oldest * _SCALE_RANGE)

    def links(self, params: Mapping[str, float]) -> Array:
        """Return the parameters' links, with the held values in place of any others."""
        values = {**params, **self.held}
        return np.array([to_link(name, values[name]) for name in self.names])

    def params(self, links: Array) -> dict[str, float]:
        values = {name: from_link(name, link) for name, link in zip(self.names, links, strict=True)}
        return values | dict(self.held)  # as given, without the rounding of their links

    def unbounded(self, index: int, link: float) -> float:
        """Return a link, or an infinite one if it has reached a bound of the search."""
        low, high = self.bounds[:, index]
        if self.is_rate[index] or low < link < high:
            return link
        return -math.inf if link <= low else math.inf

    def put_weak_first(self, links: Array) -> Array:
        """Put first the part of a mixture that has the smaller mean, unless some of it is held."""
        if self.defect != MIXTURE or not self.free[:5].all():
            return links
        weak, strong = (
            Weibull(scale=math.exp(links[i]), shape=math.exp(links[i + 1])) for i in (1, 3)
        )
        if weak.mean() <= strong.mean():
            return links
        return np.concatenate([-links[:1], links[3:5], links[1:3], links[5:]])

    def point(self, links: Array) -> ModelInputs:
        split = len(self.defect_names)
        defect = IN_LOG_TIME[self.defect](*links[:split])
        rates = links[-len(RATES) :]
        if isinstance(self.delay, str):
            return ModelInputs(defect, IN_LOG_TIME[self.delay](*links[split : -len(RATES)]), rates)
        return ModelInputs(defect, KnownInLogTime(self.delay), rates)

    def lifetimes(self, params: Mapping[str, float]) -> tuple[Lifetime, Lifetime]:
        """Return the age at a defect, and the delay."""

        def build(family: str, names: tuple[str, ...]) -> Lifetime:
            return FAMILIES[family].build(**{_within_family(name): params[name] for name in names})

        delay = build(self.delay, self.delay_names) if isinstance(self.delay, str) else self.delay
        return build(self.defect, self.defect_names), delay

    def list_starts(self, life: float, gap: float) -> list[Array]:
        """Return a start for each usual kind of log.

        ``life`` is the time watched for each life that ended in an alarm or a failure, and ``gap``
        is the mean time between inspections.
        """
        life = min(life, 2 * self.oldest)
        kinds = [  # the defect's scale and shape, the delay's, and the two rates of misses
            (life, 1.5, gap, 1.0, 0.1, 0.1),  # a fair warning, and good inspections
            (0.6 * life, 1.5, 0.5 * life, 2.0, 0.6, 0.1),  # defects linger, and are often missed
            (life, 1.5, 0.3 * gap, 0.7, 0.3, 0.5),  # little warning; failures are missed
            (life, 1.0, 2 * life, 0.5, 0.05, 0.05),  # some defects never come to failure
        ]
        starts = {}
        for scale, shape, delay_scale, delay_shape, *misses in kinds:
            params = dict(zip(RATES, (0.05, *misses), strict=True))
            params |= _in_any_family("defect", scale, shape)
            params |= _in_any_family("delay", delay_scale, delay_shape)
            for share, ratio in _WEAK_PARTS:
                params["defect_weak_share"] = share
                params |= _in_any_family("defect_weak", ratio * scale, 2 * shape)
                params |= _in_any_family("defect_strong", scale, 1.5 * shape)
                links = self.links(params)
                starts[links.tobytes()] = links  # equal starts count once
        return list(starts.values())

    def spread_starts(self, count: int, held_at: Array) -> Array:
        """Return starts that cover the likely ranges evenly, one to a row."""
        ranges = []
        for name in self.names:
            if name.endswith(("scale", "mu")):
                shortest = -3 if name in self.defect_names else -4.5
                ranges.append((math.log(self.oldest) + shortest, math.log(self.oldest) + 0.5))
            else:
                ranges.append(_LIKELY_LINKS.get(name.rpartition("_")[2], (0.02, 0.95)))
        low, high = np.array(ranges).T
        # Multiples of the roots of primes, modulo 1, fill a cube evenly (Richtmyer's sequence).
        shares = np.arange(1, count + 1)[:, None] * np.sqrt(_PRIMES[: low.size]) % 1
        return np.where(self.free, low + shares * (high - low), held_at)


def _in_any_family(part: str, scale: float, shape: float) -> dict[str, float]:
    values = {"scale": scale, "shape": shape, "mu": math.log(scale), "sigma": 1 / shape}
    return {f"{part}_{name}": value for name, value in values.items()}
