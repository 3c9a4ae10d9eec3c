"""What the models' parameters, policies and measures mean. One name has one meaning everywhere."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from analysis.core import checks
from analysis.core.checks import Check
from analysis.lifetimes.foreign import with_finite_mean

Form = Literal["number", "count", "lifetime", "flag", "choice", "times"]
TIME, COST, COST_PER_TIME, PROBABILITY = "time", "cost", "cost per unit time", "probability"


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    meaning: str
    check: Check = checks.non_negative
    """It gives the value in its plain type, or refuses it."""
    form: Form = "number"
    options: tuple[str, ...] = ()
    """What a choice is between."""
    is_optional: bool = False
    """Whether None stands for going without."""

    def checked(self, value: object) -> object:
        if value is None and self.is_optional:
            return None
        return self.check(self.name, value)


def lifetime(name: str, meaning: str) -> Quantity:
    return Quantity(name, TIME, meaning, with_finite_mean, "lifetime")


def chance(name: str, meaning: str) -> Quantity:
    return Quantity(name, PROBABILITY, meaning, checks.probability)


def flag(name: str, meaning: str) -> Quantity:
    return Quantity(name, "", meaning, checks.flag, "flag")


def choice(name: str, meaning: str, options: tuple[str, ...]) -> Quantity:
    return Quantity(name, "", meaning, partial(checks.one_of, options=options), "choice", options)


# The parameters that several models share.
LIFETIME = lifetime("lifetime", "The age at failure")
FALSE_POSITIVE = chance("false_positive", "An inspection condemns a good component")
MISSED_FAILURE = chance("missed_failure", "An inspection passes a failed one")
INSPECTION_COST = Quantity("inspection_cost", COST, "One inspection")
REPLACEMENT_COST = Quantity("replacement_cost", COST, "One replacement")
DOWNTIME_COST = Quantity("downtime_cost", COST_PER_TIME, "Being failed without knowing it")

# Every policy has one.
INTERVAL = Quantity("interval", TIME, "The time between inspections", checks.positive_or_infinite)

# The measures by which a policy is judged.
COST_RATE = Quantity("cost_rate", COST_PER_TIME, "Cost")
CYCLE_COST = Quantity("cycle_cost", COST, "Expected cost")
AVAILABILITY = Quantity("availability", PROBABILITY, "Availability")
UNAVAILABILITY = Quantity("unavailability", PROBABILITY, "Unavailability")
FAILURE_RATE = Quantity("failure_rate", "failures per unit time", "Failure rate")
DOWNTIME = Quantity("downtime", TIME, "Downtime")

# The targets. Each is named for the measure that it limits.
MIN_AVAILABILITY = Quantity(
    "min_availability",
    PROBABILITY,
    "The least availability allowed",
    checks.probability,
    is_optional=True,
)
MAX_FAILURE_RATE = Quantity(
    "max_failure_rate",
    FAILURE_RATE.unit,
    "The most failures allowed",
    checks.positive,
    is_optional=True,
)
