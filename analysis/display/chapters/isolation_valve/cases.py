"""The paper's Table II, rebuilt."""

from collections.abc import Mapping

from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, fixed, listed, per, percent, say
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import ProtectionResult
from analysis.papers import isolation_valve as paper
from analysis.papers.cases import departures

Systems = Mapping[str, ProtectionSystem]
Optima = Mapping[str, ProtectionResult]
"""By the paper's number for the case. One that is past the limits of the search is missing."""
BASE = "2"
_CURED = {"11": "false alarms", "7": "missed defects", "9": "missed failures"}


def change(systems: Systems, case: str) -> str:
    """How a case differs from the base case."""
    return departures(systems[BASE], systems[case]) or "none"


def _row_heading(systems: Systems, case: str) -> list[str]:
    number = f"{case}*" if case in paper.OUR_CHOICE else case
    return [number, change(systems, case)]


def best_policies(page: Page, systems: Systems, optima: Optima) -> None:
    unit = page.inputs.time_unit
    rows = []
    for case, result in optima.items():
        values = result.policy | result.measures
        for name in ("replace_after", "interval", "cost_rate", "availability"):
            quantity = f"Table II rebuilt, case {case}, {name}"
            page.record(f"table2.case{case}.{name}", values[name], quantity)
        rows.append(
            [
                *_row_heading(systems, case),
                brief(result.replace_after, 9),
                digits(result.interval),
                digits(result.cost_rate),
                fixed(result.availability, 4),
            ]
        )
    caption = f"""Table II. The best policy in each case, around {page.whose} base case. A star
    marks a value of our choice."""
    if not all(result.has_interval for result in optima.values()):
        caption += " T = ∞ means that maintenance does not pay."
    headings = ["Case", "Change", "M", f"T ({unit})", f"Cost {per(unit)}", "Availability"]
    table(caption, headings, rows, highlight=BASE)

    if BASE not in optima or not optima[BASE].has_interval:
        return
    savings = [
        f"{percent(1 - optima[case].cost_rate / optima[BASE].cost_rate)} with no {errors}"
        for case, errors in _CURED.items()
        if case in optima and systems[case] != systems[BASE]
    ]
    if savings:
        say(f"Which error is worth curing? The least cost falls by {listed(savings)}.")


def special_cases(
    page: Page, systems: Systems, optima: Optima, by_age: Optima, pure: Optima
) -> None:
    """Replacement by age alone and inspection alone, against the best policy."""
    rows = []
    for case, best in optima.items():
        if case not in by_age or case not in pure:
            continue
        row = _row_heading(systems, case)
        for id, result in (("by_age", by_age[case]), ("pure", pure[case])):
            quantity = f"Table II rebuilt, case {case}, cost {id}"
            page.record(f"table2.case{case}.{id}", result.cost_rate, quantity)
            extra = paper.penalty(result.cost_rate, best.cost_rate)
            row += [digits(result.interval), f"{fixed(extra, 1)}%", fixed(result.availability, 4)]
        rows.append(row)
    measures = ["T", "Extra cost", "Availability"]
    caption = f"""Table II. The two rivals in the same cases, and how much more they cost than the
    best policy. T is in {page.inputs.time_unit}."""
    if not all(result.has_interval for result in (*by_age.values(), *pure.values())):
        caption += " T = ∞ means that the rival does best with no maintenance."
    table(
        caption,
        ["Case", "Change", *measures, *measures],
        rows,
        groups=[("", 2), ("By age alone (M = 1)", 3), ("Inspection alone (M = ∞)", 3)],
        highlight=BASE,
    )
