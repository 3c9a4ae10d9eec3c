"""The names that the columns of a register and of a plan may have.

Registers have columns of their users' own. So a name that is not `ALWAYS_READ` is read, or taken
for a misspelling, only if the model of some row takes it.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import fields
from difflib import get_close_matches

from analysis.core import checks
from analysis.core.notices import Notice, NoticeError
from analysis.core.time_units import SPELLINGS
from analysis.inputs.columns import Column
from analysis.inputs.options import IGNORE
from analysis.inputs.parameter_cells import TEXT, TIMES
from analysis.inputs.parameter_tables import name_of
from analysis.inputs.parameters import known_parameters
from analysis.inputs.register_terms import MODELS_MADE, TERMS
from analysis.models.base import Model
from analysis.models.catalogue import MODELS
from analysis.models.quantities import TIME, Quantity

HOLD, CURRENT, ALLOWED = "hold_", "current_", "allowed_intervals"
NOT_USED = "Not used:"
"""What comes before the heading of a column that is to be ignored."""
ALWAYS_READ = (
    "lifetime",
    "defect",
    "delay",
    "false_positive",
    "missed_defect",
    "missed_failure",
    "inspection_cost",
    "confirmation_cost",
    "replacement_cost",
    "failure_cost",
    "downtime_cost",
    "lost_life_cost",
    "inspect_at_replacement",
    "checking_time",
    "downtime_if_working",
    "downtime_if_failed",
    "schedule",
    "renew",
    "min_availability",
    "max_failure_rate",
)
"""The names that release 0.1.0 read. A value under one is a fault if its row cannot take it."""
NEWER = ("detection", "undetectable")
"""The names that came after release 0.2.0 to models that it had. A register of that time may have
a column of its own under one, so its cells must show that it is the parameter."""
RESULTS = (
    "policy",
    "error",
    "interval",
    "replace_after",
    "cost_rate",
    "cycle_cost",
    "availability",
    "failure_rate",
    "failure_probability",
    "cycle_length",
    "inspections",
    "confirmations",
    "downtime",
    "lost_life",
    "times",
)
"""The columns that every plan adds."""
UNROUNDED, ROUNDING_COST, SAVING = "unrounded_interval", "rounding_cost", "saving"
ASSUMED, WARNING = "assumed", "warning"
"""`WARNING` is the last column of a plan that has any but the `RESULTS`."""
PROGRAMME_RESULTS = (
    "next_action",
    "next_time",
    "next_date",
    "overdue",
    "overdue_by",
    "catch_up_cost",
    "horizon_cost",
    "changed",
    "unlimited_policy",
    "forecast",
    "row",
)
"""The columns that a programme may add to its plan, in order."""
MAX_QUANTITY = 1_000_000
_WORK = (
    Quantity(
        "age",
        TIME,
        "The age of the part that is in service, on the programme's first day",
        also_called=("current age", "present age", "part age", "asset age"),
    ),
    Quantity(
        "installed",
        TEXT,
        "The date on which the part that is in service was fitted",
        also_called=(
            *("install date", "installation date", "date installed", "installed on"),
            *("year installed", "install year", "commissioned", "last replaced"),
        ),
    ),
    Quantity(
        "since_inspection",
        TIME,
        "The time from the last inspection to the programme's first day",
        also_called=("since last inspection", "time since inspection", "days since inspection"),
    ),
    Quantity(
        "last_inspected",
        TEXT,
        "The date of the last inspection that the part passed",
        also_called=("last inspection", "last inspection date", "last tested", "last test"),
    ),
    Quantity(
        "quantity",
        "",
        "How many like assets the row stands for",
        checks.Count(1, MAX_QUANTITY),
        "count",
        also_called=("qty", "count", "number of assets", "population"),
    ),
    Quantity(
        "part",
        TEXT,
        "The spare part. Rows with the same text share their spares",
        also_called=("part number", "part no", "spare", "spare part", "stock code"),
    ),
    Quantity(
        "inspection_hours",
        TIME,
        "The crew's hours for one inspection",
        also_called=("test hours", "hours per inspection", "inspection man-hours"),
    ),
    Quantity(
        "replacement_hours",
        TIME,
        "The crew's hours for one planned replacement",
        also_called=("hours per replacement", "replacement man-hours"),
    ),
    Quantity(
        "failure_hours",
        TIME,
        "The crew's hours for the whole job after a failure",
        also_called=("repair hours", "hours per failure", "breakdown hours"),
    ),
)
WORK = {quantity.name: quantity for quantity in _WORK}
"""The columns that are read, or taken for misspellings, only when there is a horizon."""
DATE_OF = {"age": "installed", "since_inspection": "last_inspected"}
"""Each time of the present part, with the date that may stand in for it."""
HOURS = ("inspection_hours", "replacement_hours", "failure_hours")
_PM_INTERVAL = "pm_interval"
"""Plants' name for the interval of preventive maintenance. It is one letter from pf_interval."""
_MISSPELT = 0.88
"""How alike a heading and a name must be. Defects and defect are, and Repl. cost is not."""


def column_kinds(models: Iterable[type[Model]], with_terms: bool = False) -> dict[str, str]:
    """Return each name that a register of these models may use, with the kind of its cells."""
    known = known_parameters()
    found = {"asset": TEXT, "model": TEXT} | {name: known[name].unit for name in ALWAYS_READ}
    if with_terms:
        found |= {name: quantity.unit for name, quantity in TERMS.items()} | {"failure": TEXT}
        models = [*models, *MODELS_MADE]
    for model in models:
        found |= {name: quantity.unit for name, quantity in taken_by(model).items()}
        found[ALLOWED] = TIMES
    return found


def taken_by(model: type[Model]) -> dict[str, Quantity]:
    """Return a model's parameters, targets, held parts and today's parts, by their flat names."""
    inputs = {each.name: each for each in (*model.parameters, *model.targets)}
    held = held_by(model)
    return inputs | held | {CURRENT + part.name: part for part in held.values()}


def held_by(model: type[Model]) -> dict[str, Quantity]:
    """Return the parts of a model's policy that may be held, by names such as ``hold_overhaul``."""
    return {HOLD + part.name: part for part in model.policy_parts if part.form != "times"}


def find_result_columns(headings: Sequence[str]) -> set[int]:
    """Return where a plan that is given back as a register has its results. A register has none."""
    if not set(RESULTS) <= set(headings):
        return set()
    results = {column for column, heading in enumerate(headings) if heading in RESULTS}
    start = headings.index(RESULTS[0])
    if WARNING in headings[start:]:
        further = _further_results()
        if "horizon_cost" in headings[start:]:  # else a column such as overdue is the user's own
            further.update(PROGRAMME_RESULTS)
        end = headings.index(WARNING, start)
        results.update(column for column in range(start, end + 1) if headings[column] in further)
    return results


def _further_results() -> set[str]:
    names = {UNROUNDED, ROUNDING_COST, SAVING, ASSUMED, WARNING}
    for model in MODELS.values():
        results = {each.name for each in fields(model.result_type)}
        names |= results | {CURRENT + name for name in results}
    return names - column_kinds(MODELS.values()).keys()


def check_unused(unused: Iterable[Column], absent: Collection[str]) -> list[Notice]:
    """Refuse an unused heading that misspells an ``absent`` name. Warn of one that may mean it."""
    warnings = []
    results = {*RESULTS, *_further_results()}
    known = {**known_parameters(), **TERMS, **WORK}
    trade_names = {name: known[name].also_called for name in absent if name in known}
    for column in unused:
        name = name_of(column.heading)
        is_set_aside = name.startswith("input_") and name.removeprefix("input_") in results
        if is_set_aside or column.heading.startswith(NOT_USED):
            continue
        if hint := _explain_unit(name, absent):
            fixes = [column.fix(IGNORE, "Ignore it")]
            warnings.append(column.notice("unused-column", f"is not used. {hint}", fixes=fixes))
            continue
        is_spelt_right = name in results or name in WORK or name == _PM_INTERVAL
        near = [] if is_spelt_right else get_close_matches(name, absent, 1, cutoff=_MISSPELT)
        is_misspelt = bool(near) and not near[0].startswith((CURRENT, *NEWER))
        near = near or checks.by_trade_name(name, trade_names)
        if not near and re.search("cost|availab|rate|prob|%", column.heading.lower()):
            near = _find_by_word(name, trade_names)
        fixes = [column.fix(each, f"Read it as {each}") for each in near]
        fixes.append(column.fix(IGNORE, "Ignore it"))
        if is_misspelt:
            problem = f"is not known: did you mean {near[0]}?"
            raise NoticeError(column.notice("misspelt-column", problem, fixes=fixes))
        if near:
            problem = f"is not used. If it is {' or '.join(near)}, rename it."
            warnings.append(column.notice("unused-column", problem, fixes=fixes))
    return warnings


def _explain_unit(name: str, absent: Collection[str]) -> str | None:
    """Say how to give a column that a new name alone would put in the wrong unit, if it is one."""
    if name == "failure_rate" and "mtbf" in absent:
        return "To plan from it, give each rate under mtbf with its unit, as in 1200 FIT or 0.1 /y."
    stem, _, word = name.replace("_in_", "_").rpartition("_")
    if stem in ("mtbf", "pf_interval", *DATE_OF) and stem in absent and word in SPELLINGS:
        return f"If it is {stem}, put its unit in brackets: '{stem} ({word})'."
    return None


def _find_by_word(heading: str, names: Iterable[str]) -> list[str]:
    """Return the names with a word that starts like a word, perhaps cut short, of the heading."""
    stems = tuple(set(re.findall("[a-z]{4,}", heading)) - {"cost", "time", "rate"})
    return [name for name in sorted(names) if any(w.startswith(stems) for w in name.split("_"))]
