"""The tables, captions and sentences of the chapter on the isolation valve."""

from analysis.display.chapters.isolation_valve.base_case import (
    answer,
    budgets,
    cost_curves,
    hazards,
    outcomes,
    simulation,
    timeline,
)
from analysis.display.chapters.isolation_valve.cases import best_policies, special_cases
from analysis.display.chapters.isolation_valve.explore import scene
from analysis.display.chapters.isolation_valve.quotations import differences, quoted
from analysis.display.chapters.isolation_valve.trends import claims
from analysis.display.chapters.isolation_valve.waiting import (
    best_postponements,
    postponement_curves,
    repeated_inspection,
)

__all__ = [
    "answer",
    "best_policies",
    "best_postponements",
    "budgets",
    "claims",
    "cost_curves",
    "differences",
    "hazards",
    "outcomes",
    "postponement_curves",
    "quoted",
    "repeated_inspection",
    "scene",
    "simulation",
    "special_cases",
    "timeline",
]
