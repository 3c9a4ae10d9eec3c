"""Rodrigues Dias (2006): rules for the period of perfect checks, and their errors."""

from analysis.chapters.chapter import SIMULATION, Chapter, best_of_model
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, declared
from analysis.models.periodic import PeriodicChecks
from analysis.models.quantities import Section

_EXAMPLE = {
    "lifetime": "exponential(scale=1000)",
    "inspection_cost": 1,
    "downtime_cost": 20,
    "replacement_cost": 0,
    "time_unit": "hours",
}
CHAPTER = Chapter(
    "periodic-checks",
    "A failure is hidden, checks are perfect, and they come at a fixed period",
    (
        # The tables are in units of the mean life and of its downtime, so they hold for any base.
        *declared(_EXAMPLE, bears_on=("example",), above_zero=("inspection_cost", "downtime_cost")),
        Parameter(
            "sigma",
            1,
            read.within(0.1, 2),
            "",
            "The log-normal's σ in Table 3.2, which the paper omits",
            ("table32.lognormal",),
            label="Log-normal σ in Table 3.2",
            section=Section.MORE,
        ),
        *SIMULATION,
    ),
    glance=best_of_model(PeriodicChecks),
)
