"""The parameters of the report on an inspection log, and the way from them to its study."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from analysis.chapters.chapter import Chapter, Inputs, Preview
from analysis.core.notices import Name, Notice, NoticeError
from analysis.fitting.families import FAMILIES
from analysis.fitting.inspections.fits import InspectionFit, fit_inspections
from analysis.fitting.inspections.log import InspectionLog
from analysis.fitting.inspections.problem import DELAYS, FAILURES
from analysis.inputs import parameters as read
from analysis.inputs.examples import example
from analysis.inputs.logs.reading import LogReading, convert_hold, read_hold, read_log_table
from analysis.inputs.options import format_pairs
from analysis.inputs.parameters import declared
from analysis.inputs.units import DAYS
from analysis.models.base import Model
from analysis.models.critical import CriticalSystem
from analysis.models.protection import ProtectionSystem
from analysis.models.quantities import TIME, Section
from analysis.planning.case import Case, advise
from analysis.planning.study import Study, study_case
from analysis.reports import parameters as shared
from analysis.reports.parameters import declare_choice, declare_option

ASSUMED = declared(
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
"""The inputs that a log cannot give."""
_MODELS: dict[str, type[Model]] = {"revealed": CriticalSystem, "hidden": ProtectionSystem}
_FILE_OPTIONS = (
    declare_option("start", read.date, "The first day that the log covers", Section.FILE),
    declare_option("end", read.date, "The last day that the log covers", Section.FILE),
    declare_option(
        "date_unit",
        read.choice(*DAYS),
        "The unit for ages that are worked out from dates. By default, time_unit or days",
        Section.FILE,
    ),
    *shared.declare_file_options(
        columns="Which column is which, such as asset=Tag, event=Result, date=Done on",
        events="What the log's words mean, such as Seized=failure, Greased=ignore",
    ),
)


def read_log(inputs: Inputs) -> LogReading:
    """Read the user's log, or else the example. The last reading is kept."""
    path = inputs.data or example("pump-inspections-synthetic")
    return shared.read_file(read_log_table, path, inputs)


def fit_log(inputs: Inputs) -> InspectionFit:
    """Fit the delay-time model to the log. The last fit is kept."""
    log = read_log(inputs).log
    families = (inputs.failure, inputs.defect, inputs.delay)
    held = read_hold("hold", inputs.hold) or {}
    with shared.blaming("data", instead_of=dict.fromkeys(held, "hold")):
        return _fit(log, families, inputs.hold, inputs.earlier_interval)


@lru_cache(maxsize=1)
def _fit(
    log: InspectionLog, families: tuple[str, str, str], hold: str | None, earlier: float | None
) -> InspectionFit:
    return fit_inspections(log, *families, hold=read_hold("hold", hold), earlier_interval=earlier)


def find_unit(inputs: Inputs) -> str | None:
    """Return the unit of time that the user or the log names."""
    return shared.settle_unit(inputs, read_log(inputs).log.unit)


def make_case(inputs: Inputs) -> Case:
    """Make the asset's case. Unless today's interval is given, it is the log's usual one."""
    fit, values = fit_log(inputs), dict(vars(inputs))
    taken = {parameter.name for parameter in _MODELS[inputs.failure].parameters}
    costs = {each.name: values[each.name] for each in ASSUMED if each.name in taken}
    usual_interval = fit.log._lives.usual_interval
    if inputs.current_interval is None and usual_interval < math.inf:
        values["current_interval"] = float(f"{usual_interval:.3g}")
    return Case.from_values(fit.system(**costs), values)


def make_study(inputs: Inputs) -> Study:
    """Find the best policy, with its uncertainty."""
    return study_case(make_case(inputs), fit_log(inputs), samples=inputs.samples, seed=inputs.seed)


def _read_hold(name: str, value: object) -> str:
    """Check the parameters that are held, and return them as text."""
    held = read_hold(name, value) or {}
    if isinstance(value, str):
        return value
    return format_pairs((key, str(number)) for key, number in held.items())


def _check(inputs: Inputs) -> None:
    if not inputs.given:
        return  # the example is sound, and a build need not wait for its fit
    [target] = _MODELS[inputs.failure].targets
    for other in (each.name for model in _MODELS.values() for each in model.targets):
        if other != target.name and getattr(inputs, other) is not None:
            start = f"with {inputs.failure} failures the target is "
            words = (start, Name(target.name), ", not ", Name(other))
            raise NoticeError(Notice("not-taken", words, field=other))
    find_unit(inputs)
    make_case(inputs).check()


def _warn(inputs: Inputs) -> list[Notice]:
    return [*read_log(inputs).notices, *fit_log(inputs).notices] if inputs.given else []


def _preview(inputs: Inputs) -> Preview:
    fit = fit_log(inputs)
    with shared.blaming("data"):
        advice = advise(make_case(inputs))
    basis = [f"The age at a defect is {fit.defect:.4g}, and the delay is {fit.delay:.4g}."]
    if not inputs.data:
        basis.insert(0, "The example log is synthetic.")
    if advice.today and not inputs.current_interval:
        basis.append("Today’s interval is taken to be the median one in the log.")
    return Preview(advice, find_unit(inputs) or shared.NO_UNIT, " ".join(basis), fit.notices)


def _list_idle(given: Mapping[str, object]) -> set[str]:
    model = _MODELS.get(str(given.get("failure")), CriticalSystem)
    idle = {parameter.name for parameter in ASSUMED}
    idle |= {target.name for other in _MODELS.values() for target in other.targets}
    idle -= {each.name for each in (*model.parameters, *model.targets)}
    return idle if given.get("data") else idle | {option.name for option in _FILE_OPTIONS}


_DATA = "Your log, as a text file or a workbook. Without one, a synthetic log of pumps is used"
_FAILURE = "A failure is revealed if it shows at once, and hidden if only an inspection finds it"
_DEFECT = f"The family of the age at a defect: {', '.join(FAMILIES)}"
_DELAY = f"The family of the delay from defect to failure: {', '.join(DELAYS)}"
_HOLD = "Known values, which are not fitted, such as missed_defect=0.1, delay_scale=60"
_EARLIER = "If parts were inspected before the log begins: the interval of those inspections"
CHAPTER = Chapter(
    "your-inspections",
    "A policy, and what is due next, from a log of your own inspections and failures",
    (
        declare_option("data", read.file_path, _DATA),
        declare_choice("failure", "revealed", FAILURES, _FAILURE),
        shared.TIME_UNIT,
        *(each.as_optional() if each.default is None else each for each in ASSUMED),
        *shared.declare_limits(_MODELS.values()),
        declare_choice("defect", "weibull", FAMILIES, _DEFECT),
        declare_choice("delay", "exponential", DELAYS, _DELAY),
        replace(declare_option("hold", _read_hold, _HOLD, Section.MORE), convert=convert_hold),
        declare_option("earlier_interval", read.positive, _EARLIER, Section.MORE, TIME),
        *_FILE_OPTIONS,
        *shared.declare_bootstrap(samples=99),
    ),
    _check,
    _warn,
    is_report=True,
    glance=_preview,
    idle=_list_idle,
    time_unit=find_unit,
)
