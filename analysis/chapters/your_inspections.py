"""The inputs of the report on a reader's own inspection log."""

import math
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from analysis.chapters import reports
from analysis.chapters.chapter import Chapter, Glance, Inputs
from analysis.fitting.families import FAMILIES
from analysis.fitting.inspections.arguments import DELAYS, FAILURES
from analysis.fitting.inspections.fits import InspectionFit, fit_inspections
from analysis.fitting.inspections.log import InspectionLog
from analysis.inputs import parameters as read
from analysis.inputs.examples import example
from analysis.inputs.logs.options import held_values, log_columns, log_events
from analysis.inputs.logs.reading import LogReading, read_log_table
from analysis.inputs.parameters import Parameter, optional
from analysis.inputs.units import DAYS
from analysis.inputs.vocabulary import declared
from analysis.models.base import Model
from analysis.models.critical import CriticalSystem
from analysis.models.protection import ProtectionSystem
from analysis.planning.study import Study, study

EXAMPLE = "pump-inspections-synthetic"
COSTS = declared(
    {
        "inspection_cost": 40,
        "replacement_cost": 900,
        "failure_cost": 12000,
        "downtime_cost": 100,
        "inspect_at_replacement": False,
        "confirmation_cost": None,
    },
    above_zero=("inspection_cost",),
)
_MODELS: dict[str, type[Model]] = {"revealed": CriticalSystem, "hidden": ProtectionSystem}
_READING = ("start", "end", "sheet", "columns", "events", "decimal", "date_order", "encoding")
Options = tuple[tuple[str, object], ...]


def reading_of(inputs: Inputs) -> LogReading:
    """The log. It is not read twice for the same file and options."""
    path = inputs.data or example(EXAMPLE)
    options = tuple((name, getattr(inputs, name)) for name in _READING)
    date_unit = inputs.date_unit or (inputs.time_unit if inputs.time_unit in DAYS else "days")
    return _read(path, reports.fingerprint(path), options, date_unit)


def fitted(inputs: Inputs) -> tuple[LogReading, InspectionFit]:
    reading = reading_of(inputs)
    reports.check_unit(inputs, reading.log.unit)
    families = (inputs.failure, inputs.defect, inputs.delay)
    return reading, _fit(reading.log, families, inputs.hold, inputs.earlier_interval)


@lru_cache(maxsize=1)
def _fit(
    log: InspectionLog, families: tuple[str, str, str], hold: str | None, earlier: float | None
) -> InspectionFit:
    return fit_inspections(log, *families, hold=held_values("hold", hold), earlier_interval=earlier)


@lru_cache(maxsize=1)
def _read(path: Path, content: bytes, options: Options, date_unit: str) -> LogReading:
    given = Inputs(**dict(options))
    return read_log_table(
        path,
        start=given.start,
        end=given.end,
        events=log_events("events", given.events),
        sheet=given.sheet,
        columns=log_columns("columns", given.columns),
        decimal=given.decimal,
        date_order=given.date_order,
        date_unit=date_unit,
        encoding=given.encoding,
    )


def system_of(inputs: Inputs) -> Model:
    names = {parameter.name for parameter in _MODELS[inputs.failure].parameters}
    costs = {each.name: getattr(inputs, each.name) for each in COSTS if each.name in names}
    return fitted(inputs)[1].system(**costs)


def current_interval(inputs: Inputs) -> float | None:
    """The one that is given, or else the log's usual one."""
    usual = fitted(inputs)[0].log._lives.usual_interval
    return inputs.current_interval or (float(f"{usual:.3g}") if usual < math.inf else None)


def study_of(inputs: Inputs) -> Study:
    system = system_of(inputs)
    return study(
        system,
        fitted(inputs)[1],
        reports.today(inputs, system, current_interval(inputs)),
        allowed_intervals=inputs.allowed_intervals,
        samples=inputs.samples,
        seed=inputs.seed,
        **reports.options(inputs),
    )


def _check(inputs: Inputs) -> None:
    [target] = _MODELS[inputs.failure].targets
    for name in reports.options(inputs).keys() - {target.name}:
        raise ValueError(f"with {inputs.failure} failures the target is {target.name}, not {name}")
    if CHAPTER.changed(inputs):  # otherwise nothing can be wrong, and a build need not wait
        reports.check_plan(inputs, system_of(inputs))


def _warnings(inputs: Inputs) -> list[str]:
    if not CHAPTER.changed(inputs):
        return []
    reading, found = fitted(inputs)
    return [*reading.warnings, *found.warnings]


def _glance(inputs: Inputs) -> Glance:
    reading, found = fitted(inputs)
    decision = reports.decision(inputs, system_of(inputs), current_interval(inputs))
    basis = [f"The age at a defect is {found.defect:.4g}, and the delay is {found.delay:.4g}."]
    if not inputs.data:
        basis.insert(0, "The example log is synthetic.")
    if decision.today and not inputs.current_interval:
        basis.append("Today’s interval is taken to be the median one in the log.")
    unit = inputs.time_unit or reading.log.unit or "units of time"
    return Glance(decision, unit, " ".join(basis), found.warnings)


def _idle(given: Mapping[str, object]) -> set[str]:
    idle = {"failure_cost", "max_failure_rate"}
    if given.get("failure") != "hidden":
        idle = {"downtime_cost", "min_availability"}
    return idle if given.get("data") else idle | {*_READING, "date_unit"}


CHAPTER = Chapter(
    "your-inspections",
    "A policy, and what is due next, from a log of your own inspections and failures",
    (
        Parameter(
            "data",
            None,
            optional(read.file_path),
            "",
            "A text file or a workbook; none is a synthetic log of pumps",
        ),
        Parameter(
            "failure",
            "revealed",
            read.choice(*FAILURES),
            "",
            "revealed if a failed part stops, or hidden if only an inspection shows it",
        ),
        reports.TIME_UNIT,
        *(each.as_optional() if each.default is None else each for each in COSTS),
        *reports.of_the_plan(_MODELS.values()),
        Parameter(
            "defect",
            "weibull",
            read.choice(*FAMILIES),
            "",
            f"The family of the age at a defect: {', '.join(FAMILIES)}",
        ),
        Parameter(
            "delay",
            "exponential",
            read.choice(*DELAYS),
            "",
            f"The family of the delay: {', '.join(DELAYS)}",
        ),
        Parameter(
            "hold",
            None,
            optional(reports.pairs),
            "",
            "Parameters that are known: missed_defect=0.1, delay_scale=60",
        ),
        Parameter(
            "earlier_interval",
            None,
            optional(read.positive),
            "time",
            "The interval at which parts passed inspection before their records begin",
        ),
        Parameter("start", None, optional(read.date), "", "The first day that the log covers"),
        Parameter("end", None, optional(read.date), "", "The last; none is the log's last date"),
        Parameter(
            "date_unit",
            None,
            optional(read.choice(*DAYS)),
            "",
            "The unit of ages worked out from dates; none is time_unit, or days",
        ),
        *reports.of_the_file(
            columns="Headings by role: asset=Tag, event=Result, date=Done on",
            events="What the log's words mean: Seized=failure, Greased=ignore",
        ),
        *reports.of_the_resamples(99),
    ),
    _check,
    _warnings,
    is_report=True,
    glance=_glance,
    idle=_idle,
    time_unit=lambda inputs: inputs.time_unit or reading_of(inputs).log.unit,
)
