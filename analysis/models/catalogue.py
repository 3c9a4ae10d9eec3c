"""The models by name, as files and the command line give them."""

from typing import Any

from analysis.models.checking import CheckingSchedule
from analysis.models.critical import CriticalSystem
from analysis.models.failure_finding import FailureFinding
from analysis.models.periodic import PeriodicChecks
from analysis.models.protection import ProtectionSystem

MODELS: dict[str, Any] = {
    model.__name__: model
    for model in (
        PeriodicChecks,
        ProtectionSystem,
        CriticalSystem,
        FailureFinding,
        CheckingSchedule,
    )
}
TARGETS = ("min_availability", "max_failure_rate")
"""The limits that a model's ``optimize`` may take."""
