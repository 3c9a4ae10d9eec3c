"""BRIDGE: use analysis.reports.sections.policy."""

from importlib import import_module
from typing import Any


class Report:  # BRIDGE
    def __init__(self, study: Any, unit: str) -> None:
        policy = import_module("analysis.reports.sections.policy")
        self.room_to_round = lambda: policy.describe_room_to_round(policy.AssetReport(study, unit))
