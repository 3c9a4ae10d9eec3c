"""The families that can be fitted, and how the search's coordinates map on to their parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting import likelihood
from analysis.fitting.likelihood import Jet
from analysis.fitting.observations import Observations
from analysis.lifetimes import Exponential, Gamma, Lifetime, LogNormal, Mixture, Weibull


@dataclass(frozen=True)
class Family:
    names: tuple[str, ...]
    build: Callable[..., Lifetime]
    jet: Callable[[Observations, Array], Jet]
    links: tuple[tuple[float, ...], ...]
    """The matrix from the search's coordinates to the `linked` parameters, less the centre."""

    def lifetime(self, links: Array) -> Lifetime:
        return self.build(**self.parameters(links))

    def parameters(self, links: Array) -> dict[str, float]:
        return {name: unlinked(name, x) for name, x in zip(self.names, links, strict=True)}

    def links_of(self, parameters: Mapping[str, float]) -> Array:
        return np.array([linked(name, parameters[name]) for name in self.names])

    @property
    def in_time(self) -> Array:
        """1 for each linked parameter that shifts with the unit of time."""
        return np.array([float(name.endswith(("scale", "mu"))) for name in self.names])


def linked(name: str, value: float) -> float:
    """A parameter on the scale that has no bounds, where its estimate is nearly normal."""
    if name == "mu":
        return value
    return float(special.logit(value)) if name == "weak_share" else math.log(value)


def unlinked(name: str, link: float) -> float:
    if name == "mu":
        return float(link)
    with np.errstate(over="ignore"):
        return float(special.expit(link) if name == "weak_share" else np.exp(link))


def link_slope(name: str, value: float) -> float:
    """The derivative of a parameter in its link."""
    return {"mu": 1.0, "weak_share": value * (1 - value)}.get(name, value)


def _mixture(
    weak_share: float,
    weak_scale: float,
    weak_shape: float,
    strong_scale: float,
    strong_shape: float,
) -> Mixture:
    weak = Weibull(scale=weak_scale, shape=weak_shape)
    strong = Weibull(scale=strong_scale, shape=strong_shape)
    return Mixture([weak, strong], weights=[weak_share, 1 - weak_share])


_WEIBULL = partial(likelihood.location_scale, likelihood.EXTREME)
MIXTURE = "weibull-mixture"
FAMILIES = {
    "weibull": Family(("scale", "shape"), Weibull, _WEIBULL, ((1, 0), (0, 1))),
    # The mixture's search starts from the fit of one Weibull.
    MIXTURE: Family(
        ("weak_share", "weak_scale", "weak_shape", "strong_scale", "strong_shape"),
        _mixture,
        _WEIBULL,
        tuple(map(tuple, np.eye(5))),
    ),
    "exponential": Family(("scale",), Exponential, _WEIBULL, ((1, 0),)),
    "gamma": Family(("scale", "shape"), Gamma, likelihood.gamma, ((1, -1), (0, 1))),
    "lognormal": Family(
        ("mu", "sigma"),
        LogNormal,
        partial(likelihood.location_scale, likelihood.NORMAL),
        ((1, 0), (0, -1)),
    ),
}
