"""The parameters of a fit: their flat names, their bounds, and which of them are held."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.core.records import FrozenMap
from analysis.core.types import Array, Mask
from analysis.fitting import families
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.inspections.laws import LAWS, KnownLaw
from analysis.fitting.inspections.likelihood import Point
from analysis.fitting.inspections.terms import RATES
from analysis.lifetimes import Lifetime, Weibull

_SCALE_RANGE = 1e6
"""A scale is sought within this factor of the oldest age on record."""
_RANGES = {"shape": (0.05, 30.0), "sigma": (0.04, 20.0), "share": (1e-4, 1 - 1e-4)}
_GAMMA_SHAPES = (0.05, 600.0)
"""At its sharpest, each family has lives that spread by about 4%."""


def _within_family(name: str) -> str:
    return name.partition("_")[2]


def to_link(name: str, value: float) -> float:
    """An error rate is its own link, since its estimate is often 0."""
    return value if name in RATES else families.to_link(_within_family(name), value)


def from_link(name: str, link: float) -> float:
    return float(link) if name in RATES else families.from_link(_within_family(name), link)


def link_slope(name: str, value: float) -> float:
    return 1.0 if name in RATES else families.link_slope(_within_family(name), value)


def names_of(part: str, family: str) -> tuple[str, ...]:
    """The flat names of the parameters of the ``part``: the defect or the delay."""
    return tuple(f"{part}_{name}" for name in FAMILIES[family].names)


@dataclass(frozen=True, kw_only=True)
class Space:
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
        """Those of the parameters, with the held values in place of any others."""
        values = {**params, **self.held}
        return np.array([to_link(name, values[name]) for name in self.names])

    def params(self, links: Array) -> dict[str, float]:
        values = {name: from_link(name, link) for name, link in zip(self.names, links, strict=True)}
        return values | dict(self.held)  # as given, without the rounding of their links

    def unbounded(self, index: int, link: float) -> float:
        """A link that has reached a bound of the search stands for all that lies beyond it."""
        low, high = self.bounds[:, index]
        if self.is_rate[index] or low < link < high:
            return link
        return -math.inf if link <= low else math.inf

    def weak_first(self, links: Array) -> Array:
        """A mixture's weak part is the one with the smaller mean, unless some of it is held."""
        if self.defect != MIXTURE or not self.free[:5].all():
            return links
        weak, strong = (
            Weibull(scale=math.exp(links[i]), shape=math.exp(links[i + 1])) for i in (1, 3)
        )
        if weak.mean() <= strong.mean():
            return links
        return np.concatenate([-links[:1], links[3:5], links[1:3], links[5:]])

    def point(self, links: Array) -> Point:
        split = len(self.defect_names)
        defect = LAWS[self.defect](*links[:split])
        rates = links[-len(RATES) :]
        if isinstance(self.delay, str):
            return Point(defect, LAWS[self.delay](*links[split : -len(RATES)]), rates)
        return Point(defect, KnownLaw(self.delay), rates)

    def lifetimes(self, params: Mapping[str, float]) -> tuple[Lifetime, Lifetime]:
        """The defect's, and the delay's."""

        def build(family: str, names: tuple[str, ...]) -> Lifetime:
            return FAMILIES[family].build(**{_within_family(name): params[name] for name in names})

        delay = build(self.delay, self.delay_names) if isinstance(self.delay, str) else self.delay
        return build(self.defect, self.defect_names), delay
