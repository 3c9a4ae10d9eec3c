"""The inputs of the report on a reader's own equipment."""

import hashlib
import math
from dataclasses import replace
from functools import lru_cache
from inspect import signature
from pathlib import Path
from typing import Any

from analysis.core import checks
from analysis.core.sources import ROOT
from analysis.fitting.families import FAMILIES
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs import parameters as read
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.life_tables import named_columns, named_events, read_life_table
from analysis.inputs.parameters import Parameter, optional
from analysis.inputs.records.reading import Reading
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes, text_encoding
from analysis.inputs.units import DAYS
from analysis.inputs.vocabulary import declared
from analysis.lifetimes import Lifetime
from analysis.models.catalogue import MODELS, TARGETS
from analysis.models.checking import CheckingSchedule
from analysis.papers.chapter import Chapter, Inputs, built
from analysis.planning.lifetime_choice import Choice, choose_fit

CRACKS = ROOT / "data" / "examples" / "turbine-cracks.csv"
ASSUMED = {
    "inspection_cost": 500,
    "replacement_cost": 5000,
    "downtime_cost": 100,
    "failure_cost": 50000,
    "delay": "exponential(scale=200)",
    "false_positive": 0,
    "missed_defect": 0,
    "missed_failure": 0,
    "lost_life_cost": 0,
    "inspect_at_replacement": False,
    "downtime_if_working": 0.5,
    "downtime_if_failed": 3,
    "schedule": "calendar",
    "renew": "on_failure",
}


_READING_OPTIONS = ("sheet", "columns", "events", "decimal", "date_order", "encoding")


def fitted(inputs: Inputs) -> tuple[Reading, Choice]:
    """The records, and the fits to them. Neither is made twice for the same file and options."""
    path = inputs.data or CRACKS
    options = tuple(getattr(inputs, name) for name in _READING_OPTIONS)
    content = hashlib.sha256(read_bytes(path, MAX_BYTES)).digest()
    date_unit = inputs.time_unit if inputs.time_unit in DAYS else "days"
    reading, choice = _fitted(path, content, options, date_unit, inputs.family, inputs.shape)
    if not inputs.data:
        reading = replace(reading, unit="days")
    if reading.unit and inputs.time_unit not in (None, reading.unit):
        raise ValueError(
            f"time_unit is {inputs.time_unit!r}, but the data's ages are in {reading.unit}"
        )
    return reading, choice


@lru_cache(maxsize=1)
def _fitted(
    path: Path,
    content: bytes,
    options: tuple[str | None, ...],
    date_unit: str,
    family: str,
    shape: float | None,
) -> tuple[Reading, Choice]:
    sheet, columns, events, decimal, date_order, encoding = options
    reading = read_life_table(
        path,
        sheet=sheet,
        columns=named_columns("columns", columns) if columns else None,
        events=named_events("events", events) if events else None,
        decimal=decimal,
        date_order=date_order,
        date_unit=date_unit,
        encoding=encoding,
    )
    try:
        return reading, choose_fit(reading.data, family, shape)
    except NoEstimateError as error:
        raise NoEstimateError(f"{error}. {reading.account}") from None


def system_of(inputs: Inputs, life: Lifetime) -> Any:
    model = MODELS[inputs.system]
    return built(model, inputs, **{"defect" if "defect" in uses(inputs) else "lifetime": life})


def uses(inputs: Inputs) -> set[str]:
    return set(signature(MODELS[inputs.system]).parameters)


def targets(inputs: Inputs) -> dict[str, float]:
    given = {name: getattr(inputs, name) for name in TARGETS}
    return {name: value for name, value in given.items() if value is not None}


def today(inputs: Inputs, system: Any) -> Any:
    """The result of today's policy; None if none is given."""
    if inputs.current_interval is None:
        return None
    if isinstance(system, CheckingSchedule):
        return system.evaluate(times=[inputs.current_interval])
    count = {"replace_after": inputs.current_replace_after} if "defect" in uses(inputs) else {}
    return system.evaluate(interval=inputs.current_interval, **count)


def _check(inputs: Inputs) -> None:
    if inputs.data and inputs.lifetime:
        raise ValueError("give data or lifetime, not both")
    for name in (
        targets(inputs).keys() - signature(MODELS[inputs.system].optimize).parameters.keys()
    ):
        raise ValueError(f"a {inputs.system} takes no {name}")
    if inputs.current_replace_after < math.inf and "defect" not in uses(inputs):
        raise ValueError(
            f"a {inputs.system} never replaces by age, so takes no current_replace_after"
        )
    if inputs.lifetime:
        today(inputs, system_of(inputs, inputs.lifetime))
    elif inputs.data or inputs.system != "PeriodicChecks" or inputs.shape or inputs.time_unit:
        today(inputs, system_of(inputs, fitted(inputs)[1].used.lifetime))


def _warnings(inputs: Inputs) -> list[str]:
    if inputs.lifetime:
        idle = [name for name in (*_READING_OPTIONS, "shape") if getattr(inputs, name)]
        return [f"{name} has no effect, since the lifetime is given." for name in idle]
    if not inputs.data:
        return []
    reading, choice = fitted(inputs)
    return [*reading.warnings, *(choice.weibull or choice.used).warnings]


def _text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise checks.refusal(name, value, "text")
    return str(value)


CHAPTER = Chapter(
    "your-data",
    "A report on your own equipment, from a spreadsheet of its records",
    (
        Parameter(
            "data",
            None,
            optional(read.file_path),
            "",
            "A text file or a workbook; none is the turbine-part example",
        ),
        Parameter(
            "lifetime", None, optional(read.lifetime), "time", "A lifetime to use instead of data"
        ),
        Parameter(
            "system", "PeriodicChecks", read.choice(*MODELS), "", f"One of {', '.join(MODELS)}"
        ),
        Parameter(
            "time_unit",
            None,
            optional(read.unit),
            "",
            "The unit of every time; none takes the file's",
        ),
        *declared(ASSUMED, above_zero=("inspection_cost",)),
        Parameter("current_interval", None, optional(read.positive), "time", "Today's interval"),
        Parameter(
            "current_replace_after",
            "inf",
            read.number(checks.whole_or_infinite),
            "",
            "Today's intervals before replacement",
        ),
        *declared({"min_availability": None, "max_failure_rate": None}),
        Parameter(
            "family",
            "auto",
            read.choice("auto", *FAMILIES),
            "",
            f"auto, or one of {', '.join(FAMILIES)}",
        ),
        Parameter(
            "shape", None, optional(read.positive), "", "A shape to hold, if there are few failures"
        ),
        Parameter("sheet", None, optional(_text), "", "The workbook's sheet"),
        Parameter(
            "columns", None, optional(_text), "", "Headings by role: time=Hours run, event=State"
        ),
        Parameter(
            "events", None, optional(_text), "", "What statuses mean: Intact=survived, *=failed"
        ),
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
        Parameter(
            "samples",
            199,
            read.count(19, 100_000),
            "",
            "How many resamples measure the uncertainty",
        ),
        *declared({"seed": 0}),
    ),
    _check,
    _warnings,
)
