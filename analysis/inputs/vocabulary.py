"""One name, one meaning and one check for each parameter, wherever it is used."""

from collections.abc import Mapping

from analysis.core.checks import Check
from analysis.inputs import parameters as read
from analysis.inputs.parameters import Parameter
from analysis.models.failure_finding import RENEWALS, SCHEDULES

_COST, _RATE, _CHANCE = read.non_negative, "cost per unit time", read.probability
VOCABULARY: dict[str, tuple[Check, str, str]] = {
    "lifetime": (read.lifetime, "time", "The age at failure"),
    "defect": (read.lifetime, "time", "The age at which a defect arises"),
    "delay": (read.lifetime, "time", "The time from a defect to failure"),
    "false_positive": (_CHANCE, "probability", "An inspection condemns a good component"),
    "missed_defect": (_CHANCE, "probability", "An inspection passes a defective one"),
    "missed_failure": (_CHANCE, "probability", "An inspection passes a failed one"),
    "inspection_cost": (_COST, "cost", "One inspection"),
    "confirmation_cost": (
        read.optional(_COST),
        "cost",
        "A test of the true state after each positive",
    ),
    "replacement_cost": (_COST, "cost", "One replacement"),
    "failure_cost": (_COST, "cost", "One failure, its replacement included"),
    "downtime_cost": (_COST, _RATE, "Being failed without knowing it"),
    "lost_life_cost": (_COST, _RATE, "The life that a false alarm throws away"),
    "inspect_at_replacement": (
        read.flag,
        "",
        "Whether an inspection is charged at the planned replacement",
    ),
    "checking_time": (read.non_negative, "time", "From the start of a check to its result"),
    "downtime_if_working": (read.non_negative, "time", "Out of service for a test that is passed"),
    "downtime_if_failed": (
        read.non_negative,
        "time",
        "The same for one that is failed, repair included",
    ),
    "schedule": (read.choice(*SCHEDULES), "", "Whether intervals run by age or by calendar"),
    "renew": (
        read.choice(*RENEWALS),
        "",
        "When the item is made as good as new: always or on_failure",
    ),
    "min_availability": (read.optional(_CHANCE), "probability", "The least availability allowed"),
    "max_failure_rate": (
        read.optional(read.positive),
        "failures per unit time",
        "The most failures allowed",
    ),
    "time_unit": (read.unit, "", "The name of the unit of every time"),
    "seed": (read.seed, "", "The seed of the random draws"),
    "cycles": (read.count(1_000, 100_000_000), "", "How many cycles each simulation plays"),
}


def declared(
    defaults: Mapping[str, object],
    bears_on: tuple[str, ...] = ("",),
    above_zero: tuple[str, ...] = (),
) -> tuple[Parameter, ...]:
    """The named parameters, with these defaults. Those in ``above_zero`` may not be 0."""
    found = []
    for name, default in defaults.items():
        check, unit, meaning = VOCABULARY[name]
        found.append(
            Parameter(
                name,
                default,
                read.positive if name in above_zero else check,
                unit,
                meaning,
                bears_on,
            )
        )
    return tuple(found)
