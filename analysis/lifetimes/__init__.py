"""Distributions of the time to a defect or a failure."""

from analysis.lifetimes.base import Lifetime
from analysis.lifetimes.families import Exponential, Gamma, Hjorth, LogNormal, Weibull
from analysis.lifetimes.foreign import LifetimeLike, as_lifetime
from analysis.lifetimes.mixture import Mixture

__all__ = [
    "Exponential",
    "Gamma",
    "Hjorth",
    "Lifetime",
    "LifetimeLike",
    "LogNormal",
    "Mixture",
    "Weibull",
    "as_lifetime",
]
