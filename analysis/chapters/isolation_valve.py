"""The parameters of the chapter on the isolation valve."""

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs.vocabulary import declared
from analysis.models.protection import ProtectionSystem
from analysis.papers.isolation_valve import BASE_CASE

CHAPTER = Chapter(
    "isolation-valve",
    "Defects and failures are both hidden, and inspections may miss either",
    (*declared(BASE_CASE, above_zero=("replacement_cost", "inspection_cost")), *SIMULATION),
    glance=best_of_model(ProtectionSystem),
)
