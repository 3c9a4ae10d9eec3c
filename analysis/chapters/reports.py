"""The inputs that both reports on a user's own equipment take."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from analysis.chapters.chapter import Inputs
from analysis.core import checks
from analysis.inputs import parameters as read
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.parameters import Parameter, optional
from analysis.inputs.register_headings import HOLD
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes, text_encoding
from analysis.inputs.vocabulary import declared
from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.decision import Decision, decide


def text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise checks.refusal(name, value, "text")
    return str(value)


def pairs(name: str, value: object) -> str:
    """Text such as ``a=b, c=d``. A parameter file may give it as a mapping."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={each}" for key, each in value.items())
    return text(name, value)


TIME_UNIT = Parameter(
    "time_unit", None, optional(read.unit), "", "The unit of every time; none takes the file's"
)
ALLOWED_INTERVALS = Parameter(
    "allowed_intervals",
    None,
    optional(read.intervals),
    "time",
    "The intervals that a calendar allows, with spaces between them",
)


def of_the_plan(models: Iterable[type[Model]]) -> tuple[Parameter, ...]:
    """The calendar, today's policy, and the targets that these models take."""
    return (
        ALLOWED_INTERVALS,
        Parameter("current_interval", None, optional(read.positive), "time", "Today's interval"),
        Parameter(
            "current_replace_after",
            "inf",
            read.number(checks.whole_or_infinite),
            "",
            "Today's intervals before replacement",
        ),
        *declared({target.name: None for model in models for target in model.targets}),
    )


def of_the_file(columns: str, events: str) -> tuple[Parameter, ...]:
    """Those that settle how it is read. The arguments say what two of them mean."""
    return (
        Parameter("sheet", None, optional(text), "", "The workbook's sheet"),
        Parameter("columns", None, optional(pairs), "", columns),
        Parameter("events", None, optional(pairs), "", events),
        Parameter(
            "encoding",
            None,
            optional(text_encoding),
            "",
            "A text file's encoding, such as windows-1251, if it is not Unicode",
        ),
        Parameter(
            "decimal",
            None,
            optional(read.choice(".", ",")),
            "",
            "The decimal mark, if the file does not show it",
        ),
        Parameter(
            "date_order",
            None,
            optional(read.choice(*DATE_ORDERS)),
            "",
            "day-first or month-first, likewise",
        ),
    )


def of_the_resamples(samples: int) -> tuple[Parameter, ...]:
    meaning = "How many resamples measure the uncertainty"
    return Parameter("samples", samples, read.count(19, 100_000), "", meaning), *declared(
        {"seed": 0}
    )


def fingerprint(path: Path) -> bytes:
    """What tells a cache that the file has changed."""
    return hashlib.sha256(read_bytes(path, MAX_BYTES)).digest()


def options(inputs: Inputs) -> dict[str, Any]:
    """For ``optimize``: any target, and the parts of the policy that are held."""
    given = {name: value for name, value in vars(inputs).items() if value is not None}
    return {
        name.removeprefix(HOLD): value
        for name, value in given.items()
        if name.startswith(("min_", "max_", HOLD))
    }


def _held(inputs: Inputs, system: Model) -> dict[str, Any]:
    parts = {part.name for part in system.policy_parts}
    return {name: value for name, value in options(inputs).items() if name in parts}


def today(inputs: Inputs, system: Model, interval: float | None) -> Result | None:
    """It shares the held parts of the policy, but has its own count before replacement."""
    if interval is None:
        return None
    policy = _held(inputs, system) | {"interval": interval}
    policy.pop("replace_after", None)
    if inputs.current_replace_after < math.inf:
        policy["replace_after"] = inputs.current_replace_after
    return system.evaluate(**policy)


def decision(inputs: Inputs, system: Model, current_interval: float | None) -> Decision:
    current = today(inputs, system, current_interval)
    return decide(system, options(inputs), inputs.allowed_intervals, current)


def check_unit(inputs: Inputs, unit_of_the_file: str | None) -> None:
    if unit_of_the_file and inputs.time_unit not in (None, unit_of_the_file):
        raise ValueError(
            f"time_unit is {inputs.time_unit!r}, but the data's ages are in {unit_of_the_file}"
        )


def check_plan(inputs: Inputs, system: Model) -> None:
    """The system must be able to use today's policy, and one of the allowed intervals."""
    today(inputs, system, inputs.current_interval)
    refusals = []
    for interval in sorted(inputs.allowed_intervals or (), reverse=True):
        try:
            system.evaluate(interval=interval, **_held(inputs, system))
            return
        except ValueError as error:
            refusals.append(error)
    if refusals:
        raise ValueError(f"allowed_intervals: {refusals[0]}")
