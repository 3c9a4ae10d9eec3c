"""The parameters of the chapter on railway contactors."""

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.inputs.vocabulary import declared
from analysis.models.critical import CriticalSystem
from analysis.papers.railway_contactors import BASE_CASE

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
        ),
    ),
    glance=best_of_model(CriticalSystem),
)
