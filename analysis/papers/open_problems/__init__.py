"""Open problems: richer policies than the two delay-time papers try."""

from dataclasses import replace

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, declared
from analysis.models.protection import ProtectionSystem
from analysis.papers import isolation_valve, railway_contactors

_COSTS = ("inspection_cost", "replacement_cost")
CHAPTER = Chapter(
    "open-problems",
    "Richer policies for the isolation valve and the railway contactors",
    (
        *declared(isolation_valve.BASE_CASE, above_zero=_COSTS),
        *(
            replace(p, name=f"contactor_{p.name}", label=f"Contactor: {p.label.lower()}")
            for p in declared(railway_contactors.BASE_CASE, above_zero=_COSTS)
        ),
        Parameter(
            "confirmation_ratio",
            2,
            read.non_negative,
            "",
            "The cost of a confirming test, in inspections",
            label="Cost of a confirming test",
        ),
        *SIMULATION,
    ),
    glance=best_of_model(
        ProtectionSystem,
        "This is the valve's plain policy, which the report's richer ones try to beat.",
    ),
)
