"""What the page shows beside a form: the advice in words, and the points of its curve."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from analysis.core.notices import Notice, notices_of
from analysis.display import policies
from analysis.display.plans import describe_assumed
from analysis.display.text import digits, exactly, listed, measure_title, per, percent
from analysis.inputs.register_rows import Asset
from analysis.models.results import Result
from analysis.planning.assessment import Assessment
from analysis.planning.case import Advice
from analysis.planning.choice import Choice, find_payback
from analysis.planning.policies import evaluate_around
from analysis.planning.register import plan_asset
from analysis.reports.sections.safety_answer import judge_sil
from analysis.web.forms import Form
from analysis.web.register import REGISTER, REGISTER_PAGES, read_uploaded_register

Point = tuple[float, float]
_ASSETS_SHOWN, _BAD_ROWS_SHOWN = 3, 200


def answer(form: Form) -> dict[str, Any]:
    """Return the answer for a form's values, or else the error and the fields that it concerns."""
    try:
        if form.chapter.name in REGISTER_PAGES:
            return _preview_register(form)
        return _preview_chapter(form)
    except (ValueError, ArithmeticError) as error:
        notices = notices_of(error)
        errors = {key: form.word(each) for each in notices if (key := form.key_of(each))}
        words = " ".join(_word_all(form, notices))
        return {"error": words, "errors": errors, "field": next(iter(errors), None)}


def _preview_chapter(form: Form) -> dict[str, Any]:
    assert form.chapter.glance
    data = {"data": form.file} if form.file else {}
    preview = form.chapter.glance(form.chapter.inputs(form.given() | data))
    outcome, unit = preview.outcome, preview.unit
    if isinstance(outcome, Assessment):
        shown = _describe_assessment(outcome, unit)
    elif isinstance(outcome, Choice):
        shown = _describe_choice(outcome, unit)
    else:
        shown = _describe_advice(outcome, unit)
    notices = [*outcome.notices, *preview.cautions]
    return shown | {
        "misses_target": not outcome.meets_target,
        "cautions": _word_all(form, notices),
        "caution_fixes": [[] if isinstance(n, str) else [*map(asdict, n.fixes)] for n in notices],
        "basis": preview.basis,
        "unit": unit,
        "per": per(unit),
    }


def _describe_advice(advice: Advice, unit: str) -> dict[str, Any]:
    system, best, today = advice.system, advice.advised, advice.today
    title, risk = measure_title(system.minimises, unit), system.risk
    headline = _sentence(policies.advice(best, unit))
    if not advice.meets_target:
        headline = f"The target is missed. The nearest policy: {policies.advice(best, unit)}."
    facts = [
        [title, digits(system.loss(best))],
        [risk.meaning, digits(best.measures[risk.name], 5)],
    ]
    if today is not None and advice.saving is not None and 0 < system.loss(today) < math.inf:
        share = advice.saving / system.loss(today)
        facts.append(["Against today", f"{percent(abs(share))} {'less' if share >= 0 else 'more'}"])

    def point(result: Result) -> Point:
        return result.first_inspection, system.loss(result)

    marks = {"best": point(best)} | ({"today": point(today)} if today else {})
    interval = "Interval" if "interval" in best.policy else "First interval"
    curve = [point(result) for result in evaluate_around(system, advice.best)]
    chart = _chart(f"{interval} ({unit})", title, curve, marks)
    return {"headline": headline, "facts": facts, "chart": chart}


def _describe_choice(choice: Choice, unit: str) -> dict[str, Any]:
    best = choice.best
    shown = _describe_advice(best.advice, unit)
    if choice.meets_target:
        opening = f"“{best.name}” is the cheapest to run." if best.number else "No test pays."
        shown["headline"] = f"{opening} {shown['headline']}"
    elif best.number:
        shown["headline"] += f" It uses “{best.name}”."
    shown["facts"] = []
    for each in (*choice.tests, choice.no_test):
        words, rival = f"{digits(each.running_cost)} {per(unit)}", choice.rival_of(each)
        if not each.advice.meets_target:
            words = "misses the target"
        elif each.number and rival and each.offer.price > rival.offer.price:
            payback = find_payback(each, rival)
            pays = payback < math.inf
            words += f"; pays back in {digits(payback, 3)} {unit}" if pays else "; never pays back"
        shown["facts"].append([each.name, words])
    if best.offer.upkeep:
        shown["chart"]["y"] += ", without upkeep"
    return shown


def _describe_assessment(assessment: Assessment, unit: str) -> dict[str, Any]:
    result, longest, chosen = assessment.result, assessment.longest, assessment.chosen
    headline = f"{judge_sil(assessment)} The mean PFD is {result.pfd:.2e}."
    if assessment.max_pfd is not None:
        verdict = "meets" if assessment.meets_pfd_target else "misses"
        headline += f" It {verdict} the PFD target of {assessment.max_pfd:.2e}."
    facts = [[f"PFD of {name}", f"{group.pfd:.2e}"] for name, group in result.groups.items()]
    marks = {}
    if longest and longest.meets_target:
        interval = longest.result.first_inspection
        facts.append(["Longest shared interval", f"{exactly(interval)} {unit}"])
        marks["longest"] = (interval, longest.result.pfd)
    if chosen:
        title = "Best" if chosen.meets_target else "Nearest"
        intervals = [
            f"{name} every {exactly(group.interval)} {unit}"
            for name, group in chosen.result.groups.items()
        ]
        facts.append([f"{title} allowed intervals", listed(intervals)])
        facts.append(["PFD at those", f"{chosen.result.pfd:.2e}"])
    curve = [(each.first_inspection, each.pfd) for each in assessment.sweep_shared_interval()]
    chart = _chart(f"Interval shared by all groups ({unit})", "PFD", curve, marks)
    return {"headline": headline, "facts": facts, "chart": chart}


def _preview_register(form: Form) -> dict[str, Any]:
    if form.chapter is not REGISTER:
        inputs = form.chapter.inputs(form.given() | ({"data": form.file} if form.file else {}))
    elif form.file:
        inputs = form.read_valid_fields()
    else:
        raise ValueError("Choose a register to plan.")
    register = read_uploaded_register(form.chapter, inputs)
    good = [asset for asset in register.assets if not asset.faults]
    bad = [asset for asset in register.assets if asset.faults]
    cautions = [_word_row(form, asset, asset.faults) for asset in bad[:_BAD_ROWS_SHOWN]]
    if len(bad) > _BAD_ROWS_SHOWN:
        cautions.append(f"{len(bad) - _BAD_ROWS_SHOWN:,} more rows have faults.")
    if not good:
        return {"error": "No row can be planned yet.", "cautions": cautions}
    facts, basis = [], ["These are the first few."] if len(good) > _ASSETS_SHOWN else []
    if form.file is None:
        basis.insert(0, "The example register is synthetic.")
    for asset in good[:_ASSETS_SHOWN]:
        planned = plan_asset(asset)
        words = "; ".join(map(form.word, planned.faults))
        if planned.advised:
            words = policies.advice(planned.advised, register.unit or "")
        facts.append([asset.tag or f"Row {asset.row}", _sentence(words)])
        cautions += [_word_row(form, asset, [warning]) for warning in planned.warnings]
    if assumed := describe_assumed(good[0], register):
        basis.append(_sentence(f"Assumed for {good[0].place}: {assumed}"))
    return {
        "headline": f"{len(good):,} of {len(register.assets):,} rows are ready to plan.",
        "basis": " ".join(basis),
        "facts": facts,
        "cautions": cautions,
    }


def _word_row(form: Form, asset: Asset, notices: Iterable[Notice]) -> str:
    return _sentence(f"{asset.place}: {'; '.join(map(form.word, notices))}")


def _word_all(form: Form, notices: Iterable[Notice | str]) -> list[str]:
    worded = [each if isinstance(each, str) else form.word_with_remedy(each) for each in notices]
    return [_with_full_stop(words) for words in worded]


def _sentence(words: str) -> str:
    return _with_full_stop(words[:1].upper() + words[1:])


def _with_full_stop(words: str) -> str:
    return words if words.endswith((".", "?")) else f"{words}."


def _chart(x: str, y: str, points: Sequence[Point], marks: Mapping[str, Point]) -> dict[str, Any]:
    def is_drawable(point: Point) -> bool:
        return 0 < point[0] < math.inf and math.isfinite(point[1])

    return {
        "x": x,
        "y": y,
        "points": [*filter(is_drawable, points)],
        "marks": {name: point for name, point in marks.items() if is_drawable(point)},
    }
