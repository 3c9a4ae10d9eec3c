"""Berrade, Scarf, Cavalcante and Dwight (2013): imperfect inspection of railway contactors."""

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, declared
from analysis.models.critical import CriticalSystem
from analysis.models.quantities import Section

BASE_CASE = {
    "defect": "0.13*weibull(scale=150, shape=5.5) + 0.87*weibull(scale=600, shape=2.5)",
    "delay": "exponential(scale=40)",
    "false_positive": 0.2,
    "missed_defect": 0.2,
    "inspection_cost": 0.1,
    "replacement_cost": 1,
    "failure_cost": 5,
    "inspect_at_replacement": True,
    "time_unit": "days",
}
CHAPTER = Chapter(
    "railway-contactors",
    "A failure shows at once; a defect shows only to an inspection, which may err",
    (
        # The paper's fit is to its own records, so no input of the model bears on it.
        *declared(BASE_CASE, bears_on=("table", "figure"), above_zero=("replacement_cost",)),
        *SIMULATION,
        Parameter(
            "samples",
            200,
            read.count(10, 100_000),
            "",
            "How many synthetic samples test the paper's fit",
            bears_on=(),
            label="Synthetic samples",
            section=Section.MORE,
        ),
    ),
    glance=best_of_model(CriticalSystem),
)
