"""The parameters of the chapter on the safety valve."""

from analysis.chapters.chapter import SIMULATION, Chapter, Inputs, best_of_model, build_system
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.inputs.vocabulary import declared
from analysis.models.failure_finding import FailureFinding
from analysis.papers.safety_valve import YEAR


def _check(inputs: Inputs) -> None:
    calendar = build_system(FailureFinding, inputs, schedule="calendar")
    if not calendar.allows(inputs.current_interval):
        raise ValueError(
            f"current_interval must be above both downtimes, not {inputs.current_interval:g}"
        )


CHAPTER = Chapter(
    "safety-valve",
    "A failure is hidden, and each test takes the item out of service",
    (
        # The lifetime bears on the tables too, since they follow it unless table_scale is given.
        *declared({"lifetime": "weibull(scale=38535.24, shape=0.855)"}),
        *declared({"renew": "on_failure"}, bears_on=("valve.",)),
        *declared({"schedule": "calendar"}, bears_on=()),
        *declared({"downtime_if_working": 8, "downtime_if_failed": 16, "time_unit": "hours"}),
        Parameter(
            "current_interval", YEAR, read.positive, "time", "Today's interval", ("valve.yearly",)
        ),
        Parameter(
            "table_scale",
            8000,
            read.optional(read.positive),
            "time",
            "The Weibull scale in Tables 1 and 2. If not given, it follows a new lifetime or unit",
            ("table", "text"),
        ),
        *SIMULATION,
    ),
    _check,
    glance=best_of_model(FailureFinding),
)
