"""Cavalcante, Scarf and Berrade (2019): imperfect inspection of an isolation valve."""

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs.parameters import declared
from analysis.models.protection import ProtectionSystem

BASE_CASE = {
    "defect": "weibull(scale=10, shape=3)",
    "delay": "exponential(scale=1)",
    "false_positive": 0.1,
    "missed_defect": 0.2,
    "missed_failure": 0.1,
    "inspection_cost": 0.05,
    "replacement_cost": 1,
    "downtime_cost": 5,
    "inspect_at_replacement": False,
    "time_unit": "years",
}
CHAPTER = Chapter(
    "isolation-valve",
    "Defects and failures are both hidden, and inspections may miss either",
    (*declared(BASE_CASE, above_zero=("replacement_cost", "inspection_cost")), *SIMULATION),
    glance=best_of_model(ProtectionSystem),
)
