"""When to inspect equipment whose defects or failures are hidden."""

from analysis.core.errors import NumericalLimitError
from analysis.fitting.comparison import MixtureComparison, compare_mixture
from analysis.fitting.data import LifeData
from analysis.fitting.fits import Bootstrap, Fit, fit
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.nonparametric import SurvivalSteps, survival_steps
from analysis.inputs.lifetime_text import parse_lifetime
from analysis.lifetimes import Exponential, Gamma, Hjorth, Lifetime, LogNormal, Mixture, Weibull
from analysis.models.critical import CriticalEstimate, CriticalResult, CriticalSystem

__all__ = [
    "Bootstrap",
    "CriticalEstimate",
    "CriticalResult",
    "CriticalSystem",
    "Exponential",
    "Fit",
    "Gamma",
    "Hjorth",
    "LifeData",
    "Lifetime",
    "LogNormal",
    "Mixture",
    "MixtureComparison",
    "NoEstimateError",
    "NumericalLimitError",
    "SurvivalSteps",
    "Weibull",
    "compare_mixture",
    "fit",
    "parse_lifetime",
    "survival_steps",
]
