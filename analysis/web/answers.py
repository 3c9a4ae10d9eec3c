"""What the page shows beside a form: the best policy in words, and the points of its curve."""

import math
from collections.abc import Sequence
from typing import Any

from analysis.chapters.chapter import Glance
from analysis.display.policies import advice
from analysis.display.text import digits, exactly, measure_title, per, percent
from analysis.inputs.parameter_tables import name_of
from analysis.inputs.registers import Register
from analysis.models.results import Result
from analysis.models.safety.group import VotedGroup
from analysis.planning.assessment import Assessment
from analysis.planning.curves import curve_about
from analysis.planning.decision import Decision
from analysis.planning.register import plan_asset

_ASSETS_SHOWN, _FAULTS_SHOWN = 3, 5


def of_a_chapter(glance: Glance) -> dict[str, Any]:
    if isinstance(glance.outcome, Assessment):
        answer = _of_a_function(glance.outcome, glance.unit)
    else:
        answer = _of_a_decision(glance.outcome, glance.unit)
    answer["cautions"] += glance.cautions
    return answer | {"basis": glance.basis, "unit": glance.unit, "per": per(glance.unit)}


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def _chart(x: str, y: str, points: Sequence[tuple[float, float]], marks: dict[str, Any]) -> Any:
    def is_drawable(point: tuple[float, float]) -> bool:
        return 0 < point[0] < math.inf and math.isfinite(point[1])

    return {
        "x": x,
        "y": y,
        "points": [*filter(is_drawable, points)],
        "marks": {name: point for name, point in marks.items() if is_drawable(point)},
    }


def _of_a_decision(decision: Decision, unit: str) -> dict[str, Any]:
    system, best, today = decision.system, decision.advised, decision.today
    title, risk = measure_title(system.minimises, unit), system.risk
    facts = [
        [title, digits(system.loss(best))],
        [risk.meaning, digits(best.measures[risk.name], 5)],
    ]
    if today is not None and 0 < system.loss(today) < math.inf:
        saving = 1 - system.loss(best) / system.loss(today)
        facts.append(
            ["Against today", f"{percent(abs(saving))} {'less' if saving >= 0 else 'more'}"]
        )
    cautions = [system.caveat] if system.caveat else []
    if decision.target and not decision.meets_target:
        refusal = decision.target.out_of_reach(best, obstacle=system.obstacle(best))
        cautions.append(f"{_sentence(str(refusal))} This policy comes nearest.")
    elif decision.target and today and not decision.target.is_met_by(today):
        cautions.append("Today’s policy misses the target.")

    def point(result: Result) -> tuple[float, float]:
        return result.first_inspection, system.loss(result)

    marks = {"best": point(best)} | ({"today": point(today)} if today else {})
    interval = "Interval" if "interval" in best.policy else "First interval"
    curve = [point(result) for result in curve_about(system, decision.best)]
    return {
        "headline": _sentence(advice(best, unit)),
        "facts": facts,
        "cautions": cautions,
        "chart": _chart(f"{interval} ({unit})", title, curve, marks),
    }


def _of_a_function(found: Assessment, unit: str) -> dict[str, Any]:
    result, cautions, marks = found.result, [], {}
    band = f"the band of SIL {result.sil}" if result.sil else "no SIL band"
    facts = [[f"PFD of {name}", f"{own.pfd:.2e}"] for name, own in result.groups.items()]
    headline = f"The mean PFD is {result.pfd:.2e}, in {band}."
    if found.max_pfd is not None:
        headline += f" It {'meets' if result.pfd <= found.max_pfd else 'misses'} the target."
    if found.longest and found.longest.obstacle:
        cautions.append(_sentence(found.longest.obstacle))
    elif found.longest:
        longest = found.longest.result
        facts.append(["Longest shared interval", f"{exactly(longest.first_inspection)} {unit}"])
        marks["longest"] = (longest.first_inspection, longest.pfd)
    cautions.append(VotedGroup.caveat)
    curve = [(each.first_inspection, each.pfd) for each in found.by_interval()]
    return {
        "headline": headline,
        "facts": facts,
        "cautions": cautions,
        "chart": _chart(f"Interval shared by all groups ({unit})", "PFD", curve, marks),
    }


def of_a_register(register: Register) -> dict[str, Any]:
    rows = list(zip(register.numbers, register.assets, strict=True))
    faults = [f"Row {number}: {'; '.join(asset.faults)}." for number, asset in rows if asset.faults]
    labels = {number: f"Row {number}" for number in register.numbers}
    for place, heading in enumerate(register.headings):
        if name_of(heading) == "asset":
            named = zip(register.numbers, register.rows, strict=True)
            labels |= {number: str(cells[place]) for number, cells in named if cells[place]}
    facts = []
    for number, asset in [row for row in rows if not row[1].faults][:_ASSETS_SHOWN]:
        planned = plan_asset(asset)
        words = advice(planned.advised, register.unit or "") if planned.advised else planned.error
        facts.append([labels[number], _sentence(words)])
    return {
        "headline": f"{len(rows) - len(faults):,} of {len(rows):,} rows are ready to plan.",
        "basis": "These are the first few." if len(rows) - len(faults) > _ASSETS_SHOWN else "",
        "facts": facts,
        "cautions": faults[:_FAULTS_SHOWN],
    }
