"""Availability under calendar- and age-based inspection. Our copy has no title page."""

from analysis.chapters.chapter import SIMULATION, Chapter, Inputs, best_of_model, build_system
from analysis.core import checks
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter, declared
from analysis.models.failure_finding import FailureFinding
from analysis.models.quantities import Section

DAY = 24
YEAR = 365 * DAY
"""The paper's times are in hours."""


def _check_current_interval(inputs: Inputs) -> None:
    calendar = build_system(FailureFinding, inputs, schedule="calendar")
    if not calendar.allows(inputs.current_interval):
        raise checks.refusal("current_interval", inputs.current_interval, "above both downtimes")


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
            "current_interval",
            YEAR,
            read.positive,
            "time",
            "Today's interval between tests",
            ("valve.yearly",),
            label="Today's interval",
            section=Section.LIMITS,
        ),
        Parameter(
            "table_scale",
            8000,
            read.optional(read.positive),
            "time",
            "The Weibull scale in Tables 1 and 2. It follows the lifetime if it is None, or if a "
            "rerun changes the lifetime or the unit and leaves this out",
            ("table", "text"),
            label="Scale in Tables 1 and 2",
            section=Section.MORE,
        ),
        *SIMULATION,
    ),
    _check_current_interval,
    glance=best_of_model(FailureFinding),
)
