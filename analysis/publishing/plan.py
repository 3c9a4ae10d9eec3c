"""The best policy for each asset in a register."""

import re
import time
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cache, partial
from inspect import signature
from pathlib import Path
from typing import Any

from analysis.core import checks
from analysis.core.workers import mapped
from analysis.display.text import advice
from analysis.inputs import parameters as read
from analysis.inputs.cells import BLANK
from analysis.inputs.parameter_tables import (
    TEXT,
    ParameterTable,
    Scale,
    TableFile,
    name_of,
    read_rows,
)
from analysis.inputs.vocabulary import VOCABULARY
from analysis.models.catalogue import MODELS, TARGETS
from analysis.planning.rounding import rounded
from analysis.planning.targets import target_among
from analysis.publishing.output import check_writable
from analysis.publishing.processes import Progress
from analysis.publishing.table_files import SUFFIXES, write_table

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
_PARAMETERS = {name for model in MODELS.values() for name in signature(model).parameters}
_KINDS = {"asset": TEXT, "model": TEXT} | {n: VOCABULARY[n][1] for n in (*_PARAMETERS, *TARGETS)}
_MAX_TIMES = 2_000
"""About as many as a spreadsheet's cell can hold."""


@cache
def _takes(model: Any) -> dict[str, bool]:
    """The columns that a model uses, and whether it needs each."""
    wanted = {name: p.default is p.empty for name, p in signature(model).parameters.items()}
    return wanted | {n: False for n in TARGETS if n in signature(model.optimize).parameters}


def _optimum(
    values: dict[str, object], scales: dict[str, Scale], unit: str | None
) -> tuple[Any, Any]:
    """The best policy, and the same as it is put into words."""
    if "model" not in values:
        raise ValueError("this row names no model")
    spelt = re.sub(r"[\s_-]", "", str(values["model"]))
    model = MODELS[read.choice(*MODELS)("model", spelt)]
    takes, given = _takes(model), {}
    for name, value in values.items():
        if name in takes:
            value = scales[name].convert(name, value, unit) if unit and name in scales else value
            given[name] = VOCABULARY[name][0](name, value)
        elif _KINDS[name] != TEXT and str(value).lower() not in BLANK:
            raise ValueError(f"a {model.__name__} takes no {name}: leave that cell empty")
    if missing := [name for name, needed in takes.items() if needed and name not in given]:
        raise ValueError(f"a {model.__name__} needs {', '.join(missing)}")
    targets = {name: given.pop(name) for name in TARGETS if name in given}
    system = model(**given)
    best = system.optimize(**targets)
    return best, rounded(system, best, target_among(system, targets))


def best_policy(
    row: dict[str, object] | str, scales: dict[str, Scale], unit: str | None
) -> dict[str, object]:
    """One asset's results, or its error. ``row`` is its values, or what is wrong with it."""
    if isinstance(row, str):
        return {"error": row}
    try:
        best, advised = _optimum(row, scales, unit)
    except (ValueError, ArithmeticError) as error:
        return {"error": str(error)}
    found, times = vars(best), getattr(best, "times", ())
    listed = " ".join(f"{time:.8g}" for time in times[:_MAX_TIMES])
    if len(times) > _MAX_TIMES:
        listed += f" ... ({len(times):,} in all)"
    words = {"policy": advice(advised, unit or ""), "times": listed}
    return {name: found[name] for name in RESULTS if name in found} | words


def plan(file: TableFile, out: Path, progress: Progress, **workers: Any) -> list[str]:
    """Write the plan, and return a line for each row that has an error."""
    register = file.path
    checks.one_of("the ending of --out", out.suffix.lower(), SUFFIXES)
    check_writable(out.parent)
    if out.is_dir() or (out.exists() and register.exists() and out.samefile(register)):
        raise ValueError(f"--out must be a file other than the register, not {out}")
    table = read_rows(file, _KINDS)
    if "model" not in table.columns:
        raise ValueError(f"{register.name} needs a column model, with one of {', '.join(MODELS)}")
    # A plan may come back as a register, with its errors put right. Its results are then replaced.
    stale = RESULTS if set(RESULTS) <= set(table.headings) else ()
    kept = [column for column, heading in enumerate(table.headings) if heading not in stale]
    unit = _unit(register, table)
    progress(f"{register.name} was read as {table.how}." + f" Results are in {unit}." * bool(unit))
    for warning in table.warnings:
        progress(f"Warning: {warning}")
    _report_unused(register, table, [h for h in table.unknown if h not in stale], progress)
    errors = []

    def lines() -> Iterable[Sequence[object]]:
        headings = (table.headings[column] for column in kept)
        yield [*(f"input_{h}" if h.lower() in RESULTS else h for h in headings), *RESULTS]
        reported, task = time.monotonic(), partial(best_policy, scales=table.scales, unit=unit)
        answers = mapped(task, [row.problem or row.values for row in table.rows], **workers)
        for done, (row, answer) in enumerate(zip(table.rows, answers, strict=True), 1):
            if "error" in answer:
                errors.append(f"row {row.number}: {answer['error']}")
            if time.monotonic() > reported + 5:
                reported = time.monotonic()
                progress(f"{done:,} of {len(table.rows):,} assets")
            yield [*(row.cells[c] for c in kept), *(answer.get(name, "") for name in RESULTS)]

    write_table(out, lines())
    return errors


def _unit(register: Path, table: ParameterTable) -> str | None:
    """The plan's unit of time: that of the first lifetime, and so of any heading that has none."""
    if not table.scales:
        return None
    lives = [name for name in table.columns if name in ("lifetime", "defect")]
    unit = next(table.scales[name].unit for name in (*lives, *table.scales) if name in table.scales)
    unit = unit.split()[-1]  # not a multiple, such as 1,000 hours
    timed = (name for name in table.columns if _KINDS[name].endswith("time"))
    try:
        if {scale.factor(unit) for scale in table.scales.values()} != {1}:
            for name in (name for name in timed if name not in table.scales):
                heading = table.headings[table.columns[name]]
                raise ValueError(f"the headings name several units, so {heading!r} needs one too")
    except ValueError as error:
        raise ValueError(f"{register.name}: {error}") from None
    return unit


def _report_unused(
    register: Path, table: ParameterTable, unused: list[str], progress: Progress
) -> None:
    """A column that was meant as a parameter must not pass for a note."""
    absent = _KINDS.keys() - table.columns.keys() - {"asset"}
    for heading in unused:
        name = name_of(heading)
        if name.removeprefix("input_") in RESULTS and name.startswith("input_"):
            continue
        if name not in RESULTS and (near := get_close_matches(name, absent, 1, cutoff=0.88)):
            raise ValueError(
                f"{register.name}: unknown column {heading!r}: did you mean {near[0]}?"
            )
        words = set(re.findall("[a-z]{4,}", name)) - {"cost", "time", "rate"}
        alike = [
            n for n in sorted(absent) if any(w.startswith(s) for s in words for w in n.split("_"))
        ]
        if alike and re.search("cost|availab|rate|prob|%", heading.lower()):
            progress(f"Warning: {heading!r} is not used. If it is {' or '.join(alike)}, rename it.")
    if unused:
        progress(f"Copied, but not used: {', '.join(map(repr, unused))}")
