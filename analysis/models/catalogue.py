"""The models by name, as files and the command line give them."""

from analysis.models.base import Model
from analysis.models.checking import CheckingSchedule
from analysis.models.critical import CriticalSystem
from analysis.models.failure_finding import FailureFinding
from analysis.models.periodic import PeriodicChecks
from analysis.models.protection import ProtectionSystem
from analysis.models.safety.group import VotedGroup

MODELS: dict[str, type[Model]] = {
    "PeriodicChecks": PeriodicChecks,
    "ProtectionSystem": ProtectionSystem,
    "CriticalSystem": CriticalSystem,
    "FailureFinding": FailureFinding,
    "CheckingSchedule": CheckingSchedule,
    "VotedGroup": VotedGroup,
}
