"""The inputs of the report on a reader's own equipment."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from analysis.chapters import reports
from analysis.chapters.chapter import Chapter, Glance, Inputs, build_system
from analysis.fitting.families import FAMILIES
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs import parameters as read
from analysis.inputs.examples import example
from analysis.inputs.life_tables import named_columns, named_events, read_life_table
from analysis.inputs.parameters import Parameter, optional
from analysis.inputs.records.reading import Reading
from analysis.inputs.register_headings import HOLD, held_by
from analysis.inputs.units import DAYS
from analysis.inputs.vocabulary import declared, reader
from analysis.lifetimes import Lifetime
from analysis.models.base import Model
from analysis.models.catalogue import MODELS
from analysis.models.quantities import INTERVAL
from analysis.planning.lifetime_choice import Choice, choose_fit
from analysis.planning.study import RECORDS_ARE_OF_DEFECTS, Study, study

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
        parameter.as_optional() if parameter.default is None else parameter
        for parameter in declared(defaults, above_zero=("inspection_cost",))
    )


ASSUMED = _assumed()
_HELD = {
    name: Parameter(name, None, optional(reader(part)), part.unit, f"Held fixed: {part.meaning}")
    for model in MODELS.values()
    for name, part in held_by(model).items()
    if part != INTERVAL
}.values()
_READING_OPTIONS = ("sheet", "columns", "events", "decimal", "date_order", "encoding")


def reading_of(inputs: Inputs) -> Reading:
    """The records. They are not read twice for the same file and options."""
    path = inputs.data or example("turbine-cracks")
    options = tuple(getattr(inputs, name) for name in _READING_OPTIONS)
    date_unit = inputs.time_unit if inputs.time_unit in DAYS else "days"
    reading = _read(path, reports.fingerprint(path), options, date_unit)
    return reading if inputs.data else replace(reading, unit="days")


def fitted(inputs: Inputs) -> tuple[Reading, Choice]:
    reading = reading_of(inputs)
    reports.check_unit(inputs, reading.unit)
    try:
        return reading, _choose_fit(reading.data, inputs.family, inputs.shape, _known_delay(inputs))
    except NoEstimateError as error:
        raise NoEstimateError(f"{error}. {reading.account}") from None


def _known_delay(inputs: Inputs) -> Lifetime | None:
    """The delay, if the ages on record include it."""
    has_a_delay = MODELS[inputs.system].fitted == "defect"
    return inputs.delay if has_a_delay and inputs.records_are == "failures" else None


_choose_fit = lru_cache(maxsize=1)(choose_fit)


@lru_cache(maxsize=1)
def _read(path: Path, content: bytes, options: tuple[str | None, ...], date_unit: str) -> Reading:
    sheet, columns, events, decimal, date_order, encoding = options
    return read_life_table(
        path,
        sheet=sheet,
        columns=named_columns("columns", columns) if columns else None,
        events=named_events("events", events) if events else None,
        decimal=decimal,
        date_order=date_order,
        date_unit=date_unit,
        encoding=encoding,
    )


def system_of(inputs: Inputs, life: Lifetime) -> Model:
    model = MODELS[inputs.system]
    return build_system(model, inputs, **{model.fitted: life})


def study_of(inputs: Inputs) -> Study:
    found = None if inputs.lifetime else fitted(inputs)[1].used
    system = system_of(inputs, found.lifetime if found else inputs.lifetime)
    return study(
        system,
        found,
        reports.today(inputs, system, inputs.current_interval),
        allowed_intervals=inputs.allowed_intervals,
        samples=inputs.samples,
        seed=inputs.seed,
        **reports.options(inputs),
    )


def _check(inputs: Inputs) -> None:
    model = MODELS[inputs.system]
    if inputs.data and inputs.lifetime:
        raise ValueError("give data or lifetime, not both")
    if inputs.lifetime and _known_delay(inputs):
        raise ValueError(
            "records_are applies to data. A lifetime that is given is the age at a defect"
        )
    taken = {each.name for each in (*model.targets, *model.policy_parts)}
    for name in reports.options(inputs).keys() - taken:
        shown = name if name.startswith(("min_", "max_")) else HOLD + name
        raise ValueError(f"a {inputs.system} takes no {shown}")
    for each in model.parameters:
        is_needed = each.name != model.fitted and each.name not in model.defaults()
        if is_needed and getattr(inputs, each.name) is None:
            raise ValueError(f"{each.name} must be given for a {inputs.system}")
    replaces_by_age = any(part.name == "replace_after" for part in model.policy_parts)
    if inputs.current_replace_after < math.inf and not replaces_by_age:
        raise ValueError(
            f"a {inputs.system} never replaces by age, so takes no current_replace_after"
        )
    is_the_example = not (inputs.data or inputs.lifetime or inputs.shape or inputs.time_unit)
    if is_the_example and inputs.system == "PeriodicChecks":
        return  # nothing can be wrong, and a build need not wait for the fit
    system = system_of(inputs, inputs.lifetime or fitted(inputs)[1].used.lifetime)
    reports.check_plan(inputs, system)


def _warnings(inputs: Inputs) -> list[str]:
    if inputs.lifetime:
        idle = [name for name in (*_READING_OPTIONS, "shape") if getattr(inputs, name)]
        return [f"{name} has no effect, since the lifetime is given." for name in idle]
    if not inputs.data:
        return []
    reading, choice = fitted(inputs)
    return [*reading.warnings, *(choice.weibull or choice.used).warnings]


def _glance(inputs: Inputs) -> Glance:
    life, unit, basis = inputs.lifetime, inputs.time_unit, ""
    cautions: list[str] = []
    if life is None:
        reading, choice = fitted(inputs)
        life, unit = choice.used.lifetime, unit or reading.unit
        has_a_defect = MODELS[inputs.system].fitted == "defect"
        what = "age at a defect" if has_a_defect else "lifetime"
        basis = f"The fitted {what} is {life:.4g}. The report says how sure that is."
        cautions += (choice.weibull or choice.used).warnings
        if has_a_defect and not choice.used.delay:
            cautions.append(RECORDS_ARE_OF_DEFECTS)
    decision = reports.decision(inputs, system_of(inputs, life), inputs.current_interval)
    return Glance(decision, unit or "units of time", basis, cautions)


def _idle(given: Mapping[str, object]) -> set[str]:
    model = MODELS.get(str(given.get("system")), MODELS["PeriodicChecks"])
    idle = {each.name for each in (*ASSUMED, *_HELD)}
    idle |= {target.name for other in MODELS.values() for target in other.targets}
    idle -= {each.name for each in (*model.parameters, *model.targets)} | held_by(model).keys()
    if f"{HOLD}replace_after" in idle:
        idle.add("current_replace_after")
    if model.fitted != "defect":
        idle.add("records_are")
    if given.get("data"):
        return idle | {"lifetime"}
    if given.get("lifetime"):
        idle |= {"records_are", "family", "shape", "samples", "seed"}
    return idle | set(_READING_OPTIONS)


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
            "records_are",
            "defects",
            read.choice("defects", "failures"),
            "",
            "For a system with a delay: whether the ages are those at defects or at failures",
        ),
        reports.TIME_UNIT,
        *ASSUMED,
        *reports.of_the_plan(MODELS.values()),
        *_HELD,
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
        *reports.of_the_file(
            columns="Headings by role: time=Hours run, event=State",
            events="What statuses mean: Intact=survived, *=failed",
        ),
        *reports.of_the_resamples(199),
    ),
    _check,
    _warnings,
    is_report=True,
    glance=_glance,
    idle=_idle,
    time_unit=lambda inputs: (
        inputs.time_unit or (None if inputs.lifetime else reading_of(inputs).unit)
    ),
)
