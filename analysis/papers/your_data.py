"""The inputs of the report on a reader's own equipment."""

import math
from contextlib import suppress
from functools import lru_cache
from inspect import signature
from pathlib import Path
from typing import Any

from analysis.core import checks
from analysis.core.sources import ROOT
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.fits import Fit, fit
from analysis.fitting.maximise import NoEstimateError
from analysis.inputs import parameters as read
from analysis.inputs.life_tables import DATE_ORDERS, Reading, named_columns, read_life_table
from analysis.inputs.parameters import Parameter, optional
from analysis.inputs.units import DAYS
from analysis.inputs.vocabulary import declared
from analysis.lifetimes import Lifetime
from analysis.models.catalogue import MODELS, TARGETS
from analysis.models.checking import CheckingSchedule
from analysis.papers.chapter import Chapter, Inputs, built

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


def reading(inputs: Inputs) -> Reading:
    columns = inputs.columns and named_columns("columns", inputs.columns)
    unit = inputs.time_unit if inputs.time_unit in DAYS else "days"
    found = read_life_table(
        inputs.data or CRACKS, inputs.sheet, columns, inputs.decimal, inputs.date_order, unit
    )
    own = found.unit if inputs.data else "days"
    if own and inputs.time_unit not in (None, own):
        raise ValueError(f"time_unit is {inputs.time_unit!r}, but the data's ages are in {own}")
    return Reading(found.data, own, found.account)


@lru_cache(maxsize=1)  # the inputs are checked by fitting, just before the notebook asks again
def _every_fit(data: LifeData) -> list[Fit]:
    every = []
    for family in FAMILIES:
        with suppress(NoEstimateError):
            every.append(fit(data, family))
    return every


def fits(inputs: Inputs, found: Reading) -> tuple[Fit, list[Fit]]:
    """The fit to use, and all that have an estimate.

    By default it is the Weibull, unless another single family has an AIC lower by more than 2.
    """
    every = _every_fit(found.data)
    if inputs.family != "auto" or inputs.shape:
        return fit(found.data, inputs.family.replace("auto", "weibull"), shape=inputs.shape), every
    # The Weibull is refused with the reason, rather than passed over for a weaker family.
    singles = [fit(found.data), *(each for each in every if each.family != MIXTURE)]
    return min(singles, key=lambda each: each.aic - 2 * (each.family == "weibull")), every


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
    if (
        inputs.data
        or inputs.lifetime
        or inputs.system != "PeriodicChecks"
        or inputs.shape
        or inputs.time_unit
    ):
        today(
            inputs, system_of(inputs, inputs.lifetime or fits(inputs, reading(inputs))[0].lifetime)
        )


def _path(name: str, value: object) -> Path:
    if not isinstance(value, str | Path):
        raise checks.refusal(name, value, "the path of a file")
    return Path(value).expanduser().absolute()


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
            optional(_path),
            "",
            "A CSV, TSV or xlsx file; none is the turbine-part example",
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
)
