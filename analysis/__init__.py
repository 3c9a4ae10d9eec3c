"""When to inspect equipment whose defects or failures are hidden."""

from analysis.core.errors import NumericalLimitError
from analysis.inputs.lifetime_text import parse_lifetime
from analysis.lifetimes import Exponential, Gamma, Hjorth, Lifetime, LogNormal, Mixture, Weibull
from analysis.models.critical import CriticalEstimate, CriticalResult, CriticalSystem

__all__ = [
    "CriticalEstimate",
    "CriticalResult",
    "CriticalSystem",
    "Exponential",
    "Gamma",
    "Hjorth",
    "Lifetime",
    "LogNormal",
    "Mixture",
    "NumericalLimitError",
    "Weibull",
    "parse_lifetime",
]
