"""The declaration of a parameter, and the quantities that several models share.

A model declares each parameter once, at its field, with `declare`. The checks, the reading of
text, the form, the register's headings, the docstring and the manual all come from there.
"""

import inspect
import re
import textwrap
from collections.abc import Iterable
from dataclasses import KW_ONLY, MISSING, Field, dataclass, field, fields, replace
from enum import StrEnum
from functools import partial
from typing import Any, Literal

from analysis.core import checks
from analysis.core.checks import Check
from analysis.lifetimes.foreign import with_finite_mean

Form = Literal["number", "count", "lifetime", "flag", "choice", "times"]
TIME, COST, COST_PER_TIME, PROBABILITY = "time", "cost", "cost per unit time", "probability"
FAILURES_PER_TIME = "failures per unit time"
_IS_EXTENSION = "is_extension"


class Section(StrEnum):
    """The sections of a form, in order."""

    EQUIPMENT = "The equipment and its costs"
    LIMITS = "Today, and your limits"
    FILE = "How the file is read"
    COVER = "Title and author of the report"
    MORE = "More options"


@dataclass(frozen=True)
class Named:
    """A value that a user gives or is shown, with the names that it goes by.

    Parameters
    ----------
    name
        The name in Python, on the command line and in files.
    label
        What a form calls the value. By default this is the name, in words.
    section
        Where a form puts the value.
    also_called
        The trade's other names. They are offered in a "did you mean", and are never read.
    """

    name: str
    _: KW_ONLY
    label: str = ""
    section: Section = Section.EQUIPMENT
    also_called: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.label:
            object.__setattr__(self, "label", self.name.replace("_", " ").capitalize())


def suggest_among(name: str, known: Iterable[Named]) -> str:
    """Return the known name that an unknown one probably means, as a question, or else them all."""
    also_called = {each.name: each.also_called for each in known}
    return checks.suggestion(name, also_called.keys(), also_called)


@dataclass(frozen=True)
class Quantity(Named):
    """A model's parameter, a part of its policy, a target or a measure.

    Parameters
    ----------
    name
        The name in Python, on the command line and in files.
    unit
        The kind of unit, such as ``"time"`` or ``"cost"``. It is empty for a count or a choice.
    meaning
        What the quantity is, in a phrase that stands alone.
    check
        Takes the name and a value, and returns the value in its plain type or refuses it.
    form
        How a value is written and asked for.
    options
        What a choice is between.
    is_optional
        Whether None stands for going without.
    label
        What a form calls the quantity. By default this is the name, in words.
    section
        Where a form puts the quantity.
    also_called
        The trade's other names. They are offered in a "did you mean", and are never read.
    """

    unit: str
    meaning: str
    check: Check = checks.non_negative
    form: Form = "number"
    options: tuple[str, ...] = ()
    is_optional: bool = False

    @property
    def allowed(self) -> str:
        """The range of values in words, or nothing if the check does not state one."""
        if self.options:
            return " or ".join(self.options)
        by_form = {"lifetime": "a distribution", "flag": "true or false"}
        return getattr(self.check, "allowed", by_form.get(self.form, ""))

    def checked(self, value: object) -> object:
        """Check a value of this quantity.

        Parameters
        ----------
        value
            The value, which is not text unless it is a lifetime or a choice.

        Returns
        -------
        object
            The value in its plain type, such as a float or a `Lifetime`.

        Raises
        ------
        ValueError
            If the value is not allowed.
        """
        if value is None and self.is_optional:
            return None
        return self.check(self.name, value)


def lifetime(name: str, meaning: str, **details: Any) -> Quantity:
    """Return a quantity whose value is a distribution of time."""
    return Quantity(name, TIME, meaning, with_finite_mean, "lifetime", **details)


def chance(name: str, meaning: str, **details: Any) -> Quantity:
    """Return a quantity whose value is a probability."""
    return Quantity(name, PROBABILITY, meaning, checks.probability, **details)


def flag(name: str, meaning: str, **details: Any) -> Quantity:
    """Return a quantity whose value is true or false."""
    return Quantity(name, "", meaning, checks.flag, "flag", **details)


def choice(name: str, meaning: str, options: tuple[str, ...], **details: Any) -> Quantity:
    """Return a quantity whose value is one of some words."""
    check = partial(checks.one_of, options=options)
    return Quantity(name, "", meaning, check, "choice", options, **details)


# The kinds of parameter that `declare` takes.
A_COST = Quantity("", COST, "")
A_COST_PER_TIME = Quantity("", COST_PER_TIME, "")
A_TIME = Quantity("", TIME, "")
A_RATE = Quantity("", FAILURES_PER_TIME, "")
A_NUMBER = Quantity("", "", "")
A_CHANCE = chance("", "")
A_LIFETIME = lifetime("", "")
A_FLAG = flag("", "")


def a_count(least: int = 1, *, limit: int) -> Quantity:
    """Return the kind of parameter that is a whole number, up to a limit on work."""
    return Quantity("", "", "", checks.Count(least, limit), "count")


def a_choice(*options: str) -> Quantity:
    """Return the kind of parameter that is one of some words."""
    return choice("", "", options)


def declare(
    kind: Quantity,
    meaning: str = "",
    *,
    default: Any = MISSING,
    is_extension: bool = False,
    **details: Any,
) -> Any:
    """Declare a model's parameter, at its field.

    Parameters
    ----------
    kind
        A kind of parameter such as `A_COST`, which gives the unit and the range. Or a quantity
        that several models share, such as `INSPECTION_COST`, which gives everything else too.
    meaning
        What the parameter is, in a phrase that stands alone.
    default
        The value if none is given. With a default of None, the parameter is optional.
    is_extension
        Whether the parameter extends a released model. It then stays out of the hash, and
        `write_call` leaves it out while it has its default.
    **details
        Any other field of `Quantity`: usually ``label``, and perhaps ``also_called``, ``section``
        or a narrower ``check``.

    Returns
    -------
    dataclasses.Field
        The field, from which `Model.parameters` takes the declaration.

    Examples
    --------
    >>> from analysis import CriticalSystem
    >>> @dataclass(frozen=True, kw_only=True)
    ... class Pump(CriticalSystem):
    ...     crane_cost: float = declare(A_COST, "The hire of a crane", default=0.0)
    >>> Pump.parameters[-1].label, Pump.parameters[-1].allowed
    ('Crane cost', 'a finite number, 0 or more')
    """
    meaning = meaning or kind.meaning
    quantity = replace(kind, meaning=meaning, is_optional=default is None, **details)
    metadata = {Quantity: quantity, _IS_EXTENSION: is_extension}
    return field(default=default, hash=False if is_extension else None, metadata=metadata)


def write_call(model: Any) -> str:
    """Return the call that makes a model, without the extensions that it does not use."""
    arguments = []
    for each in fields(model):
        value = getattr(model, each.name)
        is_unused = each.metadata.get(_IS_EXTENSION) and value == each.default
        if each.repr and not is_unused:
            arguments.append(f"{each.name}={value!r}")
    return f"{type(model).__qualname__}({', '.join(arguments)})"


def declared_in(model: type) -> dict[str, Quantity]:
    """Return the declarations in the body of a class that is about to become a dataclass."""
    return {
        name: replace(value.metadata[Quantity], name=name)
        for name, value in vars(model).items()
        if isinstance(value, Field) and Quantity in value.metadata
    }


def with_parameters_section(docstring: str | None, parameters: Iterable[Quantity]) -> str | None:
    """Return a model's docstring, with a Parameters section before any other section."""
    if docstring is None:
        return None
    text = inspect.cleandoc(docstring)
    if "Parameters\n---" in text:
        return docstring
    lines = ["Parameters", "----------"]
    for parameter in parameters:
        heading = f"{parameter.name} : {parameter.allowed}" if parameter.allowed else parameter.name
        description = f"{parameter.meaning}."
        if parameter.unit not in ("", PROBABILITY):
            description += f" Unit: {parameter.unit}."
        lines += [heading, textwrap.indent(textwrap.fill(description, 88), "    ")]
    summary, *sections = re.split(r"\n\n(?=[\w ]+\n---)", text)
    return "\n\n".join([summary, "\n".join(lines), *sections])


# The parameters that several models share.
LIFETIME = lifetime("lifetime", "The age at failure", also_called=("time to failure",))
FALSE_POSITIVE = chance(
    "false_positive",
    "The chance that an inspection condemns a good component",
    label="Chance of a false alarm",
    also_called=("false alarm", "type I error"),
)
MISSED_FAILURE = chance(
    "missed_failure",
    "The chance that an inspection passes a failed component",
    label="Chance of missing a failure",
    also_called=("false negative", "type II error"),
)
INSPECTION_COST = Quantity(
    "inspection_cost",
    COST,
    "The cost of one inspection",
    label="Cost of an inspection",
    also_called=("test cost", "check cost"),
)
REPLACEMENT_COST = Quantity(
    "replacement_cost",
    COST,
    "The cost of one replacement",
    label="Cost of a replacement",
    also_called=("preventive cost", "renewal cost"),
)
DOWNTIME_COST = Quantity(
    "downtime_cost",
    COST_PER_TIME,
    "The cost of being failed without knowing it",
    label="Cost of downtime",
    also_called=("unavailability cost", "penalty cost"),
)

# Every policy has one.
INTERVAL = Quantity(
    "interval",
    TIME,
    "The time between inspections",
    checks.positive_or_infinite,
    also_called=("test interval", "proof test interval", "period"),
)

# The measures by which a policy is judged.
COST_RATE = Quantity("cost_rate", COST_PER_TIME, "Cost")
CYCLE_COST = Quantity("cycle_cost", COST, "Expected cost")
AVAILABILITY = Quantity("availability", PROBABILITY, "Availability")
UNAVAILABILITY = Quantity("unavailability", PROBABILITY, "Unavailability")
FAILURE_RATE = Quantity("failure_rate", FAILURES_PER_TIME, "Failure rate")
DOWNTIME = Quantity("downtime", TIME, "Downtime")

# The targets. Each is named for the measure that it limits.
MIN_AVAILABILITY = chance(
    "min_availability",
    "The least availability allowed",
    is_optional=True,
    label="Availability target",
    section=Section.LIMITS,
    also_called=("target availability", "required availability"),
)
MAX_FAILURE_RATE = Quantity(
    "max_failure_rate",
    FAILURES_PER_TIME,
    "The highest failure rate allowed",
    checks.positive,
    is_optional=True,
    label="Failure rate target",
    section=Section.LIMITS,
    also_called=("target failure rate", "tolerable failure rate"),
)
