"""The paper's claims, each tested under the conditions for which it was made."""

from dataclasses import replace

import numpy as np

from analysis.display.chapters.railway_contactors.costs import (
    ByCount,
    Curves,
    Optima,
    Systems,
    label_of,
    unit_of,
)
from analysis.display.claims import Claim, about_cases, case_name, rises
from analysis.display.page import Page
from analysis.display.text import digits, listed, say
from analysis.models.critical import CriticalResult, CriticalSystem
from analysis.papers.cases import weak_and_strong
from analysis.papers.railway_contactors import trends, trials
from analysis.papers.railway_contactors.trials import PER, between_failures

_NEAR = 0.05
"""What we take the paper's "near" and "insensitive" to mean, as a share."""
_WORST_ERROR = 0.4
"""The chance of either error in cases 4 and 6."""
_MOST_WEAK = 0.25
"""The share of weak parts in cases 8 and 10."""
_STRONGER = 2
"""Strong parts that last this many times as long set the two kinds well apart."""
_NEED_FALSE_ALARMS = {"weak_parts_imperfect", "errors_among_weak_parts"}
_NEED_ERRORS = {"failure_cost_imperfect"}
_NEED_WEAK_PARTS = {"reliable_of_four", "early_replacement_harms", "false_alarms_neutral"}


def claims(page: Page, systems: Systems, optima: Optima, by_count: ByCount, held: Curves) -> None:
    """``held`` is the upper panel of Figure 5."""
    base, best, unit = systems["base"], optima["base"], page.inputs.time_unit
    found = [*_on_errors(base, optima), *_on_weak_parts(base, optima), *_on_failure_cost(optima)]
    if best.has_interval:
        found.append(_reliable_of_four(best, by_count, unit))
    found.append(_early_replacement_harms(systems, unit))
    if "9" in systems:
        found += _on_false_alarms(base, held, unit)

    out_of_scope = _made_for_other_conditions(base)
    page.claims(claim for claim in found if claim.id not in out_of_scope)
    for claim in found:
        if claim.id in out_of_scope:
            note = "The paper makes this claim for other conditions than this run’s."
            _record_aside(page, claim.id, claim.wording, claim.holds, note)
    if best.has_interval:
        _price_of_reliability(page, base, best)


def _record_aside(page: Page, id: str, wording: str, holds: bool, note: str) -> None:
    """Record a test that gives no verdict on the paper."""
    page.record(f"claim.{id}", holds, f"1 if this holds: {wording}", note=note)


def _made_for_other_conditions(base: CriticalSystem) -> set[str]:
    ids = set()
    if base.false_positive == 0:
        ids |= _NEED_FALSE_ALARMS
    if base.false_positive == base.missed_defect == 0:
        ids |= _NEED_ERRORS
    parts = weak_and_strong(base.life)
    if parts is None or parts[0] in (0, 1):
        ids |= _NEED_WEAK_PARTS
    return ids


def _on_errors(base: CriticalSystem, optima: Optima) -> list[Claim]:
    found = []
    for id, errors, chance, never, often in (
        ("false_positives", "false alarms", base.false_positive, "2", "4"),
        ("missed_defects", "missed defects", base.missed_defect, "5", "6"),
    ):
        names = (never, "base", often) if 0 < chance < _WORST_ERROR else (never, often)
        wording = f"More {errors} call for fewer inspections, further apart."
        found += about_cases(optima, id, wording, names, trends.less_inspection)
    return found


def _on_weak_parts(base: CriticalSystem, optima: Optima) -> list[Claim]:
    parts = weak_and_strong(base.life)
    base_lies_between = parts is not None and 0 < parts[0] < _MOST_WEAK
    return [
        *about_cases(
            optima,
            "weak_parts_perfect",
            "With perfect inspection, more weak parts call for more inspections, closer together.",
            ("1", "8"),
            trends.more_inspection,
        ),
        *about_cases(
            optima,
            "weak_parts_imperfect",
            "With inspection errors, more weak parts call for a longer interval.",
            ("9", "base", "10") if base_lies_between else ("9", "10"),
            trends.longer_interval,
        ),
        *about_cases(
            optima,
            "errors_among_weak_parts",
            "The same sentence, read another way: with many weak parts, inspection errors call "
            "for a longer interval.",
            ("8", "10"),
            trends.longer_interval,
        ),
        *about_cases(
            optima,
            "no_weak_parts",
            "With no weak parts, replacement alone is best, so errors do not matter.",
            ("1", "9"),
            trends.replacement_alone,
        ),
    ]


def _on_failure_cost(optima: Optima) -> list[Claim]:
    return [
        *about_cases(
            optima,
            "failure_cost_perfect",
            "With perfect inspection, a dearer failure calls for more inspections.",
            ("14", "7", "15"),
            trends.more_inspection,
        ),
        *about_cases(
            optima,
            "failure_cost_imperfect",
            "With inspection errors, a dearer failure calls for earlier replacement instead.",
            ("base", "12", "13"),
            trends.earlier_replacement,
        ),
    ]


def _is_near(policy: CriticalResult, safest: CriticalResult) -> bool:
    return between_failures(policy) >= (1 - _NEAR) * between_failures(safest)


def _reliable_of_four(best: CriticalResult, by_count: ByCount, unit: str) -> Claim:
    rivals = [by_count[count] for count in (1, 2, 3, 4) if count != best.replace_after]
    safest = max(rivals, key=between_failures)
    evidence = (
        f"It gives a failure every {digits(between_failures(best))} {unit}. The most reliable of "
        f"the others, {label_of(safest)}, gives one every {digits(between_failures(safest))}."
    )
    wording = (
        "The cheapest policy is nearly the most reliable of those in Figure 4. "
        f"We take “nearly” to mean within {_NEAR:.0%}."
    )
    return Claim("reliable_of_four", wording, evidence, _is_near(best, safest))


def _early_replacement_harms(systems: Systems, unit: str) -> Claim:
    """The paper says only that this may happen, so one example bears it out."""
    base = systems["base"]
    candidates = {f"{case_name(case)} of Table 4": system for case, system in systems.items()}
    if stronger := trials.with_stronger_parts(base, _STRONGER):
        candidates[f"Our own case, whose strong parts last {_STRONGER} times as long"] = stronger
    ages = np.linspace(0.05, 1, 20) * base.mean_life
    id = "early_replacement_harms"
    wording = "With weak parts, replacing more often may make failures more frequent."
    for name, system in candidates.items():
        if harm := trials.harm_of_early_replacement(system, ages):
            early, late = harm
            evidence = (
                f"{name}: replacing at {digits(early.interval)} {unit} gives a failure every "
                f"{digits(between_failures(early))} {unit}. Replacing at {digits(late.interval)} "
                f"{unit} gives one every {digits(between_failures(late))}."
            )
            return Claim(id, wording, evidence, True)
    untested = "We found no example, which cannot show that there is none."
    return Claim(id, wording, "", False, untested=untested)


def _on_false_alarms(base: CriticalSystem, held: Curves, unit: str) -> list[Claim]:
    chances = listed(f"{system.false_positive:g}" for system, _ in held.values())
    sound, mixed = [], []
    for system, policy in held.values():
        with_weak_parts = replace(base, false_positive=system.false_positive)
        sound.append(between_failures(policy))
        mixed.append(between_failures(with_weak_parts.evaluate(**policy.policy)))

    def evidence(lives: list[float]) -> str:
        return f"At α = {chances}, a failure comes every {listed(map(digits, lives))} {unit}."

    return [
        Claim(
            "false_alarms_help",
            "With no weak parts and a fixed policy, more false alarms raise reliability.",
            evidence(sound),
            rises(sound),
        ),
        Claim(
            "false_alarms_neutral",
            "With weak parts and a fixed policy, false alarms hardly change reliability. "
            f"We take “hardly” to mean by less than {_NEAR:.0%}.",
            evidence(mixed),
            max(mixed) <= (1 + _NEAR) * min(mixed),
        ),
    ]


def _price_of_reliability(page: Page, base: CriticalSystem, best: CriticalResult) -> None:
    """The paper compares reliability within Figure 4. This looks beyond it, at earlier ages."""
    ages = np.linspace(0.2, 2, 37) * best.interval * min(best.replace_after, 10)
    rates = base.sweep(interval=ages, replace_after=1)["failure_rate"].to_numpy()
    by_age = base.evaluate(interval=ages[rates.argmin()], replace_after=1)
    is_near = _is_near(best, by_age)
    wording = f"The cheapest policy is within {_NEAR:.0%} of the most reliable policy of any kind."
    note = "Our own question, tried on replacement by age. The paper makes no such claim."
    _record_aside(page, "reliable_of_all", wording, is_near, note)
    if not is_near:
        unit = unit_of(page)
        say(
            f"""The paper compares reliability only within Figure 4. Other policies can do better.
            The cheapest policy gives a failure every {digits(between_failures(best))}
            {unit}. Replacing every part at an age of {digits(by_age.interval)} {unit} gives one
            every {digits(between_failures(by_age))}, but raises the cost per {PER} {unit} from
            {digits(PER * best.cost_rate)} to {digits(PER * by_age.cost_rate)}."""
        )
