"""A plan as a table: the register's own columns, then the results."""

import math
from collections.abc import Sequence

from analysis.display.policies import advice
from analysis.display.text import digits, per, percent
from analysis.inputs import register_headings as names
from analysis.inputs.registers import Register
from analysis.models.quantities import COST_RATE
from analysis.planning.decision import Decision
from analysis.planning.register import Planned

MAX_TIMES = 2_000
"""About as many as a spreadsheet's cell can hold."""
_MOST_WARNINGS = 5
"""So many rows' warnings are repeated outside the plan."""


def plan_table(register: Register, plans: Sequence[Planned]) -> list[list[object]]:
    """The headings, and a line for each asset. A cell with no result is empty text."""
    results = [_results(planned, register.unit or "") for planned in plans]
    found = dict.fromkeys(name for each in results for name in each)
    further = sorted((name for name in found if name not in names.RESULTS), key=_place)
    if further and names.WARNING not in further:
        further.append(names.WARNING)
    added = [*names.RESULTS, *further]
    own = [f"input_{each}" if each.lower() in added else each for each in register.headings]
    lines: list[list[object]] = [[*own, *added]]
    for cells, each in zip(register.rows, results, strict=True):
        lines.append([*cells, *(each.get(name, "") for name in added)])
    return lines


def _place(name: str) -> int:
    """The policy and its measures come first, then the rounding, then today."""
    order = (names.UNROUNDED, names.ROUNDING_COST, names.CURRENT, names.SAVING, names.WARNING)
    return next((place for place, start in enumerate(order, 1) if name.startswith(start)), 0)


def _results(planned: Planned, unit: str) -> dict[str, object]:
    decision = planned.decision
    if decision is None or planned.advised is None:
        return {"error": planned.error}
    best = decision.best
    results: dict[str, object] = {"policy": advice(planned.advised, unit), **best.measures}
    for name, value in best.policy.items():
        if name in names.RESULTS or name in decision.options:
            results[name] = _times(value) if isinstance(value, tuple) else value
    if decision.allowed_intervals:
        results["interval"] = best.first_inspection
        results[names.UNROUNDED] = decision.unrounded.first_inspection
        results[names.ROUNDING_COST] = decision.rounding_cost
    if decision.today is not None:
        for name, value in decision.system.headline(decision.today).items():
            results[names.CURRENT + name] = value
        if _has_a_saving(decision):
            results[names.SAVING] = decision.saving
    if planned.warnings:
        results[names.WARNING] = "; ".join(planned.warnings)
    return results


def _has_a_saving(decision: Decision) -> bool:
    """A saving is a cost per unit time, so that a plant can add them up."""
    return decision.today is not None and decision.system.minimises == COST_RATE


def _times(times: tuple[float, ...]) -> str:
    listed = " ".join(f"{time:.8g}" for time in times[:MAX_TIMES])
    return f"{listed} ... ({len(times):,} in all)" if len(times) > MAX_TIMES else listed


def row_warnings(register: Register, plans: Sequence[Planned]) -> list[str]:
    lines = [
        f"row {number}: {'; '.join(planned.warnings)}"
        for number, planned in zip(register.numbers, plans, strict=True)
        if planned.warnings
    ]
    if len(lines) > _MOST_WARNINGS:
        more = f"{len(lines):,} rows have a warning: see the plan's column {names.WARNING}"
        return [*lines[:_MOST_WARNINGS], more]
    return lines


def errors(register: Register, plans: Sequence[Planned]) -> str:
    """A sentence; empty if every row is planned."""
    bad = [
        (number, each) for number, each in zip(register.numbers, plans, strict=True) if each.error
    ]
    if not bad:
        return ""
    number, first = bad[0]
    return f"rows with an error: {len(bad):,}. The first is row {number}: {first.error}"


def total_saving(register: Register, plans: Sequence[Planned]) -> str:
    """A sentence; empty if no row compares a cost per unit time with today's."""
    compared = [each.decision for each in plans if each.decision and _has_a_saving(each.decision)]
    if not compared:
        return ""
    planned = math.fsum(each.system.loss(each.best) for each in compared)
    saving = math.fsum(each.saving or 0.0 for each in compared)
    today = planned + saving
    share = f" ({percent(saving / today)})" if today else ""
    return (
        f"Total saving: {digits(saving, 6)} {per(register.unit or '')}{share}, from "
        f"{digits(today, 6)} today to {digits(planned, 6)}, over {len(compared):,} of "
        f"{len(plans):,} assets."
    )
