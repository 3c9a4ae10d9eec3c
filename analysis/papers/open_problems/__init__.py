"""Open problems: richer policies than the two delay-time papers try."""

from collections.abc import Mapping
from dataclasses import replace

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, declared
from analysis.models.protection import ProtectionSystem
from analysis.papers import isolation_valve, railway_contactors


def _declare_system(
    title: str, base_case: Mapping[str, object], prefix: str = ""
) -> list[Parameter]:
    """Declare the parameters of one of the chapter's two systems, each under its ``title``."""
    return [
        replace(
            parameter,
            name=prefix + parameter.name,
            label=f"{title}: {parameter.label.lower()}",
            meaning=f"{title}: {parameter.meaning[0].lower()}{parameter.meaning[1:]}",
        )
        for parameter in declared(base_case, above_zero=("inspection_cost", "replacement_cost"))
    ]


CHAPTER = Chapter(
    "open-problems",
    "Richer policies for the isolation valve and the railway contactors",
    (
        *_declare_system("Valve", isolation_valve.BASE_CASE),
        *_declare_system("Contactor", railway_contactors.BASE_CASE, prefix="contactor_"),
        Parameter(
            "confirmation_ratio",
            2,
            read.non_negative,
            "",
            "The cost of a confirming test, in inspections. The default is our choice",
            label="Cost of a confirming test",
        ),
        *SIMULATION,
    ),
    glance=best_of_model(
        ProtectionSystem,
        "This is the papers' policy for the valve. The report tries others against it.",
    ),
)
