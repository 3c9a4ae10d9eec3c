"""Kaio and Osaki (1988): schedules of checks compared, and two models of imperfect checks."""

from dataclasses import replace

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, declared
from analysis.models.checking import CheckingSchedule
from analysis.models.quantities import Section

_TABLE_I = {"lifetime": "gamma(scale=100, shape=2)", "inspection_cost": 20, "downtime_cost": 1}
_ERRORS = {"false_positive": 0.1, "missed_failure": 0.1}
_IMPERFECT = {"lost_life_cost": 1, "checking_time": 10}
CHAPTER = Chapter(
    "checking-schedules",
    "A failure is hidden, and checks may come at any times",
    (
        *declared(_TABLE_I, above_zero=("inspection_cost", "downtime_cost")),
        Parameter(
            "until",
            0.999,
            read.within(0.5, 0.999999),
            "probability",
            "Table I stops when this share of the items has failed",
            label="End of Table I",
            section=Section.MORE,
        ),
        Parameter(
            "shrink",
            0.5,
            read.within(0.001, 0.999),
            "",
            "Nakagawa and Yasui's d, as a share of the ratio of the two costs",
            ("table1.ny",),
            label="Nakagawa and Yasui's d",
            section=Section.MORE,
        ),
        *declared({"time_unit": "hours"}, bears_on=()),
        # Our copy has no example of imperfect checks, so nothing printed rests on these.
        Parameter(
            "mean_life",
            100,
            read.positive,
            "time",
            "The mean life under imperfect checks",
            (),
            label="Mean life, for imperfect checks",
        ),
        Parameter(
            "weibull_shape",
            2,
            read.within(0.5, 10),
            "",
            "The Weibull's shape in the paper's section 4",
            (),
            label="Weibull shape, for slow checks",
        ),
        *(replace(chance, read=read.within(0, 0.49)) for chance in declared(_ERRORS, bears_on=())),
        *declared(_IMPERFECT, bears_on=()),
        *SIMULATION,
    ),
    glance=best_of_model(
        CheckingSchedule,
        "This is for perfect checks. The report also has those that err.",
        false_positive=0,
        missed_failure=0,
        lost_life_cost=0,
        checking_time=0,
    ),
)
