"""When to inspect equipment whose defects or failures are hidden."""

from analysis import plot
from analysis.core.errors import NumericalLimitError, TargetError
from analysis.core.sources import __version__ as __version__
from analysis.display.programmes import Programme
from analysis.fitting.comparison import MixtureComparison, compare_mixture
from analysis.fitting.data import LifeData
from analysis.fitting.few_failures import lifetime_bound
from analysis.fitting.fits import Bootstrap, Fit, fit
from analysis.fitting.groups import GroupFits
from analysis.fitting.inspections.fits import InspectionFit, fit_inspections
from analysis.fitting.inspections.log import InspectionLog
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.nonparametric import SurvivalSteps, survival_steps
from analysis.inputs.examples import example
from analysis.inputs.life_groups import fit_groups
from analysis.inputs.life_tables import read_life_data
from analysis.inputs.logs.reading import read_inspection_log
from analysis.lifetimes import Exponential, Gamma, Hjorth, Lifetime, LogNormal, Mixture, Weibull
from analysis.lifetimes.text import parse_lifetime
from analysis.models.base import Model
from analysis.models.checking import CheckingEstimate, CheckingResult, CheckingSchedule
from analysis.models.checking_rules import (
    barlow_times,
    kaio_osaki_times,
    munford_shahani_times,
    nakagawa_yasui_times,
)
from analysis.models.critical import (
    CriticalAges,
    CriticalAgesEstimate,
    CriticalEstimate,
    CriticalResult,
    CriticalSystem,
    CriticalTwoPhase,
)
from analysis.models.failure_finding import (
    FailureFinding,
    FailureFindingEstimate,
    FailureFindingResult,
)
from analysis.models.forecasts import Forecast
from analysis.models.periodic import PeriodicChecks, PeriodicEstimate, PeriodicResult
from analysis.models.periodic_rules import approximate_downtime, approximate_period
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import (
    ProtectionAges,
    ProtectionAgesEstimate,
    ProtectionEstimate,
    ProtectionResult,
    ProtectionTwoPhase,
)
from analysis.models.results import Rates
from analysis.models.safety.function import SafetyFunction
from analysis.models.safety.group import VotedGroup
from analysis.models.safety.results import (
    FunctionEstimate,
    FunctionResult,
    VotedEstimate,
    VotedResult,
)
from analysis.moved import keep_old_modules
from analysis.planning.comparison import break_even, compare
from analysis.planning.crew import Crew
from analysis.planning.programme_summary import Budget, ProgrammeSummary
from analysis.planning.rounding import near_optimal
from analysis.planning.sensitivity import Sensitivity, sensitivities
from analysis.planning.study import Study, study
from analysis.planning.uncertainty import PolicyUncertainty, beyond_the_data, policy_uncertainty
from analysis.publishing.plan_frames import plan, programme
from analysis.publishing.reruns import rerun

__all__ = [
    "Bootstrap",
    "Budget",
    "CheckingEstimate",
    "CheckingResult",
    "CheckingSchedule",
    "Crew",
    "CriticalAges",
    "CriticalAgesEstimate",
    "CriticalEstimate",
    "CriticalResult",
    "CriticalSystem",
    "CriticalTwoPhase",
    "Exponential",
    "FailureFinding",
    "FailureFindingEstimate",
    "FailureFindingResult",
    "Fit",
    "Forecast",
    "FunctionEstimate",
    "FunctionResult",
    "Gamma",
    "GroupFits",
    "Hjorth",
    "InspectionFit",
    "InspectionLog",
    "LifeData",
    "Lifetime",
    "LogNormal",
    "Mixture",
    "MixtureComparison",
    "Model",
    "NoEstimateError",
    "NumericalLimitError",
    "PeriodicChecks",
    "PeriodicEstimate",
    "PeriodicResult",
    "PolicyUncertainty",
    "Programme",
    "ProgrammeSummary",
    "ProtectionAges",
    "ProtectionAgesEstimate",
    "ProtectionEstimate",
    "ProtectionResult",
    "ProtectionSystem",
    "ProtectionTwoPhase",
    "Rates",
    "SafetyFunction",
    "Sensitivity",
    "Study",
    "SurvivalSteps",
    "TargetError",
    "VotedEstimate",
    "VotedGroup",
    "VotedResult",
    "Weibull",
    "approximate_downtime",
    "approximate_period",
    "barlow_times",
    "beyond_the_data",
    "break_even",
    "compare",
    "compare_mixture",
    "example",
    "fit",
    "fit_groups",
    "fit_inspections",
    "kaio_osaki_times",
    "lifetime_bound",
    "munford_shahani_times",
    "nakagawa_yasui_times",
    "near_optimal",
    "parse_lifetime",
    "plan",
    "plot",
    "policy_uncertainty",
    "programme",
    "read_inspection_log",
    "read_life_data",
    "rerun",
    "sensitivities",
    "study",
    "survival_steps",
]

keep_old_modules()
