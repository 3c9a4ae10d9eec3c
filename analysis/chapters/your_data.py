"""The inputs of the report on a reader's own equipment."""

import hashlib
import math
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from analysis.chapters.chapter import Chapter, Inputs, build_system
from analysis.core import checks
from analysis.fitting.families import FAMILIES
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs import parameters as read
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.examples import example
from analysis.inputs.life_tables import named_columns, named_events, read_life_table
from analysis.inputs.parameters import Parameter, optional
from analysis.inputs.records.reading import Reading
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes, text_encoding
from analysis.inputs.units import DAYS
from analysis.inputs.vocabulary import declared
from analysis.lifetimes import Lifetime
from analysis.models.base import Model
from analysis.models.catalogue import MODELS
from analysis.models.results import Result
from analysis.planning.lifetime_choice import Choice, choose_fit
from analysis.planning.study import Study, study

_ILLUSTRATIVE = {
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


def _assumed() -> tuple[Parameter, ...]:
    """The parameters of every model that are not fitted. One with no default must be given."""
    defaults: dict[str, object] = dict(_ILLUSTRATIVE)
    for model in MODELS.values():
        for name in (each.name for each in model.parameters if each.name != model.fitted):
            defaults.setdefault(name, model.defaults().get(name))
    return tuple(
        replace(parameter, read=optional(parameter.read))
        if parameter.default is None
        else parameter
        for parameter in declared(defaults, above_zero=("inspection_cost",))
    )


ASSUMED = _assumed()
_TARGETS = {target.name: None for model in MODELS.values() for target in model.targets}

_READING_OPTIONS = ("sheet", "columns", "events", "decimal", "date_order", "encoding")


def fitted(inputs: Inputs) -> tuple[Reading, Choice]:
    """The records, and the fits to them. Neither is made twice for the same file and options."""
    path = inputs.data or example("turbine-cracks")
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


def system_of(inputs: Inputs, life: Lifetime) -> Model:
    model = MODELS[inputs.system]
    return build_system(model, inputs, **{model.fitted: life})


def study_of(inputs: Inputs) -> Study:
    found = None if inputs.lifetime else fitted(inputs)[1].used
    system = system_of(inputs, found.lifetime if found else inputs.lifetime)
    return study(
        system,
        found,
        _today(inputs, system),
        allowed_intervals=inputs.allowed_intervals,
        samples=inputs.samples,
        seed=inputs.seed,
        **_targets(inputs),
    )


def _targets(inputs: Inputs) -> dict[str, float]:
    given = {name: getattr(inputs, name) for name in _TARGETS}
    return {name: value for name, value in given.items() if value is not None}


def _today(inputs: Inputs, system: Model) -> Result | None:
    if inputs.current_interval is None:
        return None
    policy = {"interval": inputs.current_interval}
    if inputs.current_replace_after < math.inf:
        policy["replace_after"] = inputs.current_replace_after
    return system.evaluate(**policy)


def _check(inputs: Inputs) -> None:
    model = MODELS[inputs.system]
    if inputs.data and inputs.lifetime:
        raise ValueError("give data or lifetime, not both")
    for name in _targets(inputs).keys() - {target.name for target in model.targets}:
        raise ValueError(f"a {inputs.system} takes no {name}")
    replaces_by_age = any(part.name == "replace_after" for part in model.policy_parts)
    if inputs.current_replace_after < math.inf and not replaces_by_age:
        raise ValueError(
            f"a {inputs.system} never replaces by age, so takes no current_replace_after"
        )
    is_the_example = not (inputs.data or inputs.lifetime or inputs.shape or inputs.time_unit)
    if is_the_example and inputs.system == "PeriodicChecks":
        return  # nothing can be wrong, and a build need not wait for the fit
    system = system_of(inputs, inputs.lifetime or fitted(inputs)[1].used.lifetime)
    _today(inputs, system)
    if inputs.allowed_intervals:
        _check_allowed(system, inputs.allowed_intervals)


def _check_allowed(system: Model, intervals: tuple[float, ...]) -> None:
    """The model must be able to use the longest, at least."""
    try:
        system.evaluate(interval=max(intervals))
    except ValueError as error:
        raise ValueError(f"allowed_intervals: {error}") from None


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
        *ASSUMED,
        Parameter(
            "allowed_intervals",
            None,
            optional(read.intervals),
            "time",
            "The intervals that a calendar allows, with spaces between them",
        ),
        Parameter("current_interval", None, optional(read.positive), "time", "Today's interval"),
        Parameter(
            "current_replace_after",
            "inf",
            read.number(checks.whole_or_infinite),
            "",
            "Today's intervals before replacement",
        ),
        *declared(_TARGETS),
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
    is_report=True,
)
