"""Berrade, Scarf, Cavalcante and Dwight (2013): imperfect inspection of railway contactors."""

from dataclasses import replace

from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.papers.chapter import SIMULATION, Chapter, time_unit

_MODEL = (
    Parameter(
        "defect",
        "0.13*weibull(scale=150, shape=5.5) + 0.87*weibull(scale=600, shape=2.5)",
        read.lifetime,
        "time",
        "The age at which a defect arises",
    ),
    Parameter(
        "delay",
        "exponential(scale=40)",
        read.lifetime,
        "time",
        "The time from a defect to failure",
    ),
    Parameter(
        "false_positive",
        0.2,
        read.probability,
        "probability",
        "An inspection condemns a good component",
    ),
    Parameter(
        "missed_defect",
        0.2,
        read.probability,
        "probability",
        "An inspection passes a defective one",
    ),
    Parameter("inspection_cost", 0.1, read.non_negative, "cost", "One inspection"),
    Parameter("replacement_cost", 1, read.positive, "cost", "One replacement before failure"),
    Parameter(
        "failure_cost", 5, read.non_negative, "cost", "One failure, its replacement included"
    ),
    Parameter(
        "inspect_at_replacement",
        True,
        read.flag,
        "",
        "Whether an inspection is charged at the planned replacement",
    ),
    time_unit("days"),
)

CHAPTER = Chapter(
    "railway-contactors",
    "A failure shows at once; a defect shows only to an inspection, which may err",
    (
        # The paper's fit is to its own records, so no input of the model bears on it.
        *(replace(parameter, bears_on=("table", "figure")) for parameter in _MODEL),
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
)
