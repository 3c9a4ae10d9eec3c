"""The parameters that the reports share, and the checks on them."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

from analysis.chapters.chapter import Inputs
from analysis.core import checks
from analysis.core.checks import Check
from analysis.core.errors import changing_notices, renaming
from analysis.core.notices import Name, Notice, NoticeError
from analysis.inputs import parameters as read
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.options import ReadOptions, format_pairs
from analysis.inputs.parameters import Parameter, declared, optional
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes, text_encoding
from analysis.inputs.units import DAYS
from analysis.models.base import Model
from analysis.models.quantities import TIME, Section

Reading = TypeVar("Reading")
NO_UNIT = "units of time"
"""What a report calls the unit of time if neither the user nor the file names one."""


def declare_option(
    name: str, check: Check, meaning: str, section: Section = Section.EQUIPMENT, unit: str = ""
) -> Parameter:
    """Declare a parameter that has no value unless the user gives one."""
    return Parameter(name, None, optional(check), unit, meaning, section=section)


def declare_choice(
    name: str, default: str, options: Iterable[str], meaning: str, **details: Any
) -> Parameter:
    """Declare a parameter whose value is one of some words."""
    return Parameter(name, default, read.choice(*options), "", meaning, **details)


TIME_UNIT = replace(
    declare_option("time_unit", read.unit, "The unit of every time. By default, the file's unit"),
    label="Unit of time",
)
_CALENDAR = "The intervals that a calendar allows, with spaces between them"
ALLOWED_INTERVALS = declare_option(
    "allowed_intervals", read.intervals, _CALENDAR, Section.LIMITS, TIME
)


def declare_limits(models: Iterable[type[Model]]) -> tuple[Parameter, ...]:
    """Declare the calendar, today's policy, and the targets that these models take."""
    count = read.number(checks.whole_or_infinite)
    meaning = "After how many intervals a part is replaced today. This is a count, and inf is never"
    return (
        ALLOWED_INTERVALS,
        declare_option(
            "current_interval",
            read.positive,
            "Today's interval between inspections",
            Section.LIMITS,
            TIME,
        ),
        Parameter("current_replace_after", "inf", count, "", meaning, section=Section.LIMITS),
        *declared({target.name: None for model in models for target in model.targets}),
    )


def declare_file_options(columns: str, events: str) -> tuple[Parameter, ...]:
    """Declare how a file is read. The arguments are the meanings of the two that they name."""
    options: list[tuple[str, Check, str]] = [
        ("sheet", read_text, "The workbook's sheet"),
        ("columns", _read_pairs, columns),
        ("events", _read_pairs, events),
        ("encoding", text_encoding, "A text file's encoding, such as windows-1251, if not Unicode"),
        ("decimal", read.choice(".", ","), "The decimal mark, if the file does not show it"),
        ("date_order", read.choice(*DATE_ORDERS), "The order of day and month, if it is in doubt"),
    ]
    return tuple(declare_option(*option, Section.FILE) for option in options)


def read_text(name: str, value: object) -> str:
    """Check a name, which may have been typed as a whole number."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise checks.refusal(name, value, "text")
    return str(value)


def _read_pairs(name: str, value: object) -> str:
    """Check ``columns`` or ``events``, and return it as text. A mapping keeps each word whole."""
    option = "events" if name.endswith("events") else "columns"
    with renaming({option: name}):
        pairs = getattr(ReadOptions.of(**{option: value}), option)
    return value if isinstance(value, str) else format_pairs(pairs)


def declare_bootstrap(samples: int) -> tuple[Parameter, ...]:
    """Declare the number of resamples, with this default, and their seed."""
    meaning = "How many resamples measure the uncertainty"
    count = read.count(19, 100_000)
    return (
        Parameter("samples", samples, count, "", meaning, label="Resamples", section=Section.MORE),
        *declared({"seed": 0}),
    )


def read_file(
    reader: Callable[[Path, ReadOptions], Reading], path: Path, inputs: Inputs
) -> Reading:
    """Read a file with a report's options. The last reading is kept while the file is unchanged."""
    date_unit = vars(inputs).get("date_unit")
    if date_unit is None and inputs.time_unit in DAYS:
        date_unit = inputs.time_unit
    with blaming("data"):
        digest = hashlib.sha256(read_bytes(path, MAX_BYTES)).digest()
        options = ReadOptions.among(inputs, date_unit=date_unit)
        return cast(Reading, _read_once(reader, path, digest, options))


@lru_cache(maxsize=1)
def _read_once(
    reader: Callable[..., object], path: Path, digest: bytes, options: ReadOptions
) -> object:
    return reader(path, options)


def settle_unit(inputs: Inputs, unit_of_the_file: str | None) -> str | None:
    """Return the unit of time that the user or the file names, and refuse two that differ."""
    given: str | None = inputs.time_unit
    if given and unit_of_the_file and given != unit_of_the_file:
        words = (Name("time_unit"), f" is {given!r}, but the data's ages are in {unit_of_the_file}")
        raise NoticeError(Notice("unit-conflict", words, field="time_unit"))
    return given or unit_of_the_file


def blaming(
    field: str, instead_of: Mapping[str, str] | None = None
) -> AbstractContextManager[None]:
    """Lay an error at ``field`` if it has none. ``instead_of`` gives other fields new names."""
    fields = {"": field, **(instead_of or {})}

    def move(notice: Notice) -> Notice:
        return replace(notice, field=fields.get(notice.field or "", notice.field))

    return changing_notices(move)
