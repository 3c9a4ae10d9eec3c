"""The families that can be fitted, and how the search's coordinates map on to their parameters."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting import likelihood
from analysis.fitting.likelihood import Derivatives
from analysis.fitting.observations import Observations
from analysis.lifetimes import Exponential, Gamma, Lifetime, LogNormal, Mixture, Weibull


@dataclass(frozen=True, kw_only=True, eq=False)
class Family:
    """A family of lifetimes: its parameters' names, how one is built, and its log-likelihood."""

    names: tuple[str, ...]
    build: Callable[..., Lifetime]
    log_likelihood: Callable[[Observations, Array], Derivatives]
    """The log-likelihood and its derivatives, in the search's coordinates."""
    to_links: Array
    """The matrix from the search's coordinates to the parameters' links, less the centre."""

    def lifetime(self, links: Array) -> Lifetime:
        return self.build(**self.parameters(links))

    def parameters(self, links: Array) -> dict[str, float]:
        return {name: from_link(name, link) for name, link in zip(self.names, links, strict=True)}

    def links_of(self, parameters: Mapping[str, float]) -> Array:
        return np.array([to_link(name, parameters[name]) for name in self.names])

    def link_shifts(self, centre: float) -> Array:
        """Return what each link gains when ``centre`` is added to every log age."""
        return np.array([centre if name.endswith(("scale", "mu")) else 0.0 for name in self.names])


def to_link(name: str, value: float) -> float:
    """Return a parameter on the scale that has no bounds, where its estimate is nearly normal."""
    if name == "mu":
        return value
    if name == "weak_share":
        return float(special.logit(value))
    return math.log(value)


def from_link(name: str, link: float) -> float:
    """Return the parameter that has this link."""
    if name == "mu":
        return float(link)
    if name == "weak_share":
        return float(special.expit(link))
    with np.errstate(over="ignore"):
        return float(np.exp(link))


def link_slope(name: str, value: float) -> float:
    """Return the derivative of a parameter in its link."""
    if name == "mu":
        return 1.0
    if name == "weak_share":
        return value * (1 - value)
    return value


def _build_mixture(
    weak_share: float,
    weak_scale: float,
    weak_shape: float,
    strong_scale: float,
    strong_shape: float,
) -> Mixture:
    weak = Weibull(scale=weak_scale, shape=weak_shape)
    strong = Weibull(scale=strong_scale, shape=strong_shape)
    return Mixture([weak, strong], weights=[weak_share, 1 - weak_share])


_WEIBULL = partial(likelihood.evaluate_location_scale, likelihood.EXTREME)
MIXTURE = "weibull-mixture"
FAMILIES = {
    "weibull": Family(
        names=("scale", "shape"),
        build=Weibull,
        log_likelihood=_WEIBULL,
        to_links=np.eye(2),
    ),
    MIXTURE: Family(
        names=("weak_share", "weak_scale", "weak_shape", "strong_scale", "strong_shape"),
        build=_build_mixture,
        log_likelihood=_WEIBULL,  # the mixture's search starts from the fit of one Weibull
        to_links=np.eye(5),
    ),
    "exponential": Family(
        names=("scale",),
        build=Exponential,
        log_likelihood=_WEIBULL,
        to_links=np.array([[1.0, 0.0]]),  # a Weibull whose shape is held at 1
    ),
    "gamma": Family(
        names=("scale", "shape"),
        build=Gamma,
        log_likelihood=likelihood.evaluate_gamma,
        to_links=np.array([[1.0, -1.0], [0.0, 1.0]]),  # scale = mean / shape
    ),
    "lognormal": Family(
        names=("mu", "sigma"),
        build=LogNormal,
        log_likelihood=partial(likelihood.evaluate_location_scale, likelihood.NORMAL),
        to_links=np.array([[1.0, 0.0], [0.0, -1.0]]),  # sigma = 1 / k
    ),
}
