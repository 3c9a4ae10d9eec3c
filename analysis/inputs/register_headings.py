"""The names that the columns of a register and of a plan may have.

Registers have columns of their users' own. So a name that is not `ALWAYS_READ` is read, or taken
for a misspelling, only if the model of some row takes it.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import fields
from difflib import get_close_matches

from analysis.inputs.parameter_tables import TEXT, TIMES, name_of
from analysis.inputs.vocabulary import vocabulary
from analysis.models.base import Model
from analysis.models.catalogue import MODELS
from analysis.models.quantities import Quantity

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
"""A value under one of these is a fault in a row whose model does not take it."""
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
WARNING = "warning"
"""The last column of a plan that has any but the `RESULTS`."""
_MISSPELT = 0.88
"""How alike a heading and a name must be. Defects and defect are, and Repl. cost is not."""


def kinds(models: Iterable[type[Model]]) -> dict[str, str]:
    """The unit of each name that a plan depends on, in a register of these models."""
    known = vocabulary()
    found = {"asset": TEXT, "model": TEXT} | {name: known[name].unit for name in ALWAYS_READ}
    for model in models:
        found |= {each.name: each.unit for each in (*model.parameters, *model.targets)}
        found |= {name: part.unit for name, part in held_by(model).items()}
        found[ALLOWED] = TIMES
    return found


def taken_by(model: type[Model]) -> set[str]:
    inputs = (each.name for each in (*model.parameters, *model.targets))
    return {"asset", "model", ALLOWED, *inputs, *held_by(model)}


def held_by(model: type[Model]) -> dict[str, Quantity]:
    return {HOLD + part.name: part for part in model.policy_parts if part.form != "times"}


def of_today(models: Iterable[type[Model]]) -> dict[str, Quantity]:
    return {CURRENT + part.name: part for model in models for part in held_by(model).values()}


def stale_columns(headings: Sequence[str]) -> set[int]:
    """A plan may come back as a register, with its errors put right. Its results are replaced."""
    if not set(RESULTS) <= set(headings):
        return set()
    stale = {column for column, heading in enumerate(headings) if heading in RESULTS}
    start = headings.index(RESULTS[0])
    if WARNING in headings[start:]:
        further = _further_results()
        end = headings.index(WARNING, start)
        stale.update(column for column in range(start, end + 1) if headings[column] in further)
    return stale


def _further_results() -> set[str]:
    names = {UNROUNDED, ROUNDING_COST, SAVING, WARNING}
    for model in MODELS.values():
        results = {each.name for each in fields(model.result_type)}
        names |= results | {CURRENT + name for name in results}
    return names - of_today(MODELS.values()).keys()


def doubts_on_unused(source: str, unused: Iterable[str], absent: Collection[str]) -> list[str]:
    """A column that was meant as one of the ``absent`` names must not pass for a note."""
    doubts = []
    results = {*RESULTS, *_further_results()}
    parameters = [name for name in absent if not name.startswith((HOLD, CURRENT, ALLOWED))]
    for heading in unused:
        name = name_of(heading)
        if heading.startswith(NOT_USED):
            continue
        if name.startswith("input_") and name.removeprefix("input_") in results:
            continue
        near = [] if name in results else get_close_matches(name, absent, 1, cutoff=_MISSPELT)
        if near and not near[0].startswith(CURRENT):
            raise ValueError(f"{source}: unknown column {heading!r}: did you mean {near[0]}?")
        if not near and re.search("cost|availab|rate|prob|%", heading.lower()):
            near = _sharing_a_word(name, parameters)
        if near:
            doubts.append(f"{heading!r} is not used. If it is {' or '.join(near)}, rename it.")
    return doubts


def _sharing_a_word(heading: str, names: Iterable[str]) -> list[str]:
    """The names with a word that starts like one of the heading's, which may be cut short."""
    stems = tuple(set(re.findall("[a-z]{4,}", heading)) - {"cost", "time", "rate"})
    return [name for name in sorted(names) if any(w.startswith(stems) for w in name.split("_"))]
