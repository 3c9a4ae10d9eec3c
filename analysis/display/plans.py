"""A plan as a table of the register's own columns and the results, and what is said of it."""

import math
from collections.abc import Iterable, Mapping, Sequence

from analysis.core import time_units
from analysis.core.notices import Notice, NoticeError
from analysis.display import policies
from analysis.display.text import digits, per, percent
from analysis.fitting.few_failures import count_failures
from analysis.inputs import register_headings as names
from analysis.inputs.register_rows import Asset, Assumed
from analysis.inputs.register_terms import DEFAULTS
from analysis.inputs.registers import Register
from analysis.models.quantities import COST_RATE
from analysis.planning.case import CAVEAT, Advice
from analysis.planning.register import Planned

MAX_TIMES = 2_000
"""About as many as a spreadsheet's cell can hold."""
_MOST_WARNINGS, _MOST_FAULTS = 5, 50
"""So many rows' warnings, and so many rows' faults, are printed. The plan has them all."""


def make_table(
    register: Register, plans: Sequence[Planned], of_programme: Sequence[Mapping[str, object]] = ()
) -> list[list[object]]:
    """Return the headings, and a line for each asset. A cell with no result is empty text.

    ``of_programme`` has each row's results from a programme. They follow its policy and its error.
    """
    results = [_list_results(planned, register.unit or "") for planned in plans]
    for asset, each in zip(register.assets, results, strict=True):
        if asset.assumed:
            each[names.ASSUMED] = describe_assumed(asset, register)
    for each, more in zip(results, of_programme, strict=False):
        each.update(more)
    found = dict.fromkeys(name for each in results for name in each)
    policy, error, *measures = names.RESULTS
    added = [policy, error, *(name for name in names.PROGRAMME_RESULTS if name in found), *measures]
    added += sorted((name for name in found if name not in added), key=_rank_column)
    if len(added) > len(names.RESULTS) and names.WARNING not in added:
        added.append(names.WARNING)
    own = [f"input_{each}" if each.lower() in added else each for each in register.headings]
    lines: list[list[object]] = [[*own, *added]]
    for cells, each in zip(register.rows, results, strict=True):
        lines.append([*cells, *(each.get(name, "") for name in added)])
    return lines


def _rank_column(name: str) -> int:
    """Rank a column: the policy and its measures come first, then the rounding, then today."""
    order: tuple[str, ...] = (names.UNROUNDED, names.ROUNDING_COST, names.CURRENT, names.SAVING)
    order += (names.ASSUMED, names.WARNING)
    return next((place for place, start in enumerate(order, 1) if name.startswith(start)), 0)


def _list_results(planned: Planned, unit: str) -> dict[str, object]:
    advice = planned.advice
    if advice is None or planned.advised is None:
        return {"error": _join(planned.faults)}
    best = advice.best
    results: dict[str, object] = {"policy": policies.advice(planned.advised, unit), **best.measures}
    for name, value in best.policy.items():
        if name in names.RESULTS or name in advice.options:
            results[name] = _spell_times(value) if isinstance(value, tuple) else value
    if advice.allowed_intervals:
        results["interval"] = best.first_inspection
    if advice.allowed_intervals and not advice.only_listed:
        results[names.UNROUNDED] = advice.unrounded.first_inspection
        results[names.ROUNDING_COST] = advice.rounding_cost
    if advice.today is not None:
        for name, value in advice.system.headline(advice.today).items():
            results[names.CURRENT + name] = value
        if _has_a_saving(advice):
            results[names.SAVING] = advice.saving
    if planned.warnings:
        results[names.WARNING] = _join(planned.warnings)
    return results


def describe_assumed(asset: Asset, register: Register) -> str:
    """Return the model and the lifetimes that were made for a row in a plant's own terms."""
    if asset.assumed is None:
        return ""
    terms = asset.assumed.update.terms
    model = "Replacement by age" if terms.replaces_by_age else terms.model.__name__
    lifetimes = [
        f"{name} weibull(mean={lifetime.mean():.6g}, shape={lifetime.shape:.6g})"
        for name, lifetime in terms.make_lifetimes().items()
    ]
    unit = f", in {register.unit}" if register.unit else ""
    sentences = [f"{model}, with {' and '.join(lifetimes)}{unit}."]
    if defaults := [f"{name} is {DEFAULTS[name]:g}" for name in terms.default_shapes]:
        sentences.append(f"By default, {' and '.join(defaults)}.")
    if asset.assumed.update.lives:
        sentences.append(_describe_update(asset.assumed, register))
    return " ".join(sentences)


def _describe_update(assumed: Assumed, register: Register) -> str:
    update, unit = assumed.update, register.mtbf_unit or ""
    factor = time_units.ratio(register.unit or "", unit) or 1.0
    mtbf = f"{digits((update.terms.mtbf or 0.0) * factor)} {unit}".strip()
    lives = "1 life" if update.lives == 1 else f"{update.lives:,} lives"
    basis = f"The MTBF of {mtbf} rests on {count_failures(update.failures)} in {lives} on record"
    if assumed.given.mtbf is None:
        return f"{basis}, as does the shape." if assumed.given.shape is None else f"{basis}."
    given, weight = assumed.given.mtbf * factor, count_failures(assumed.given.prior_weight)
    return f"{basis}, and on the given {given:.6g}, which counts as {weight}."


def _has_a_saving(advice: Advice) -> bool:
    """Return whether there is a saving per unit time, which a plant can add to others."""
    return advice.today is not None and advice.system.minimises == COST_RATE


def _spell_times(times: tuple[float, ...]) -> str:
    listed = " ".join(f"{time:.8g}" for time in times[:MAX_TIMES])
    return f"{listed} ... ({len(times):,} in all)" if len(times) > MAX_TIMES else listed


def _join(notices: Iterable[Notice]) -> str:
    return "; ".join(str(notice).removesuffix(".") for notice in notices)


def list_warnings(register: Register, plans: Sequence[Planned]) -> list[Notice]:
    """Return the rows' warnings with their rows and tags, or if many, the first of each kind."""
    rows = [pair for pair in zip(register.assets, plans, strict=True) if pair[1].warnings]
    notices = [asset.locate(warning) for asset, each in rows for warning in each.warnings]
    if len(rows) <= _MOST_WARNINGS:
        return notices
    kinds: dict[tuple[str, str | None], list[Notice]] = {}
    for notice in notices:
        kinds.setdefault((notice.code, notice.field), []).append(notice)
    firsts = [
        first.prefixed(f"{len(others) + 1:,} rows like ") if others else first
        for first, *others in kinds.values()
    ]
    words = f"{len(rows):,} rows have a warning: see the plan's column {names.WARNING}"
    return [*firsts, Notice("more-warnings", words)]


def collect_faults(register: Register, plans: Sequence[Planned]) -> NoticeError | None:
    """Return an error that lists the bad rows, and has a notice for every fault of each."""
    rows = [pair for pair in zip(register.assets, plans, strict=True) if pair[1].faults]
    if not rows:
        return None
    lines = [f"rows with an error: {len(rows):,} of {len(plans):,}."]
    for asset, each in rows[:_MOST_FAULTS]:
        lines.append(f"  {asset.place}: {_join(each.faults)}")
    if len(rows) > _MOST_FAULTS:
        lines.append(f"  and {len(rows) - _MOST_FAULTS:,} more: see the plan's column error")
    error = NoticeError("\n".join(lines))
    error.notices = tuple(asset.locate(fault) for asset, each in rows for fault in each.faults)
    if len(rows) == len(plans):
        error.notices += (Notice("no-row-planned", "No row could be planned."),)
    return error


def list_caveats(plans: Sequence[Planned]) -> list[str]:
    """Return the caveat of each model that has one, once."""
    advised = [each.advice for each in plans if each.advice]
    caveats = {
        type(advice.system).__name__: notice
        for advice in advised
        for notice in advice.notices
        if notice.code == CAVEAT
    }
    return [f"For each {model}: {caveat}" for model, caveat in caveats.items()]


def summarize(register: Register, plans: Sequence[Planned]) -> list[str]:
    """Return a sentence on the total saving, if there is one, and each model's caveat."""
    lines = list_caveats(plans)
    compared = [each.advice for each in plans if each.advice and _has_a_saving(each.advice)]
    if not compared:
        return lines
    planned = math.fsum(each.system.loss(each.best) for each in compared)
    saving = math.fsum(each.saving or 0.0 for each in compared)
    today = planned + saving
    share = f" ({percent(saving / today)})" if today else ""
    total = (
        f"Total saving: {digits(saving, 6)} {per(register.unit or '')}{share}, from "
        f"{digits(today, 6)} today to {digits(planned, 6)}, over {len(compared):,} of "
        f"{len(plans):,} assets."
    )
    return [total, *lines]
