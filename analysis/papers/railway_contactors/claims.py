"""The paper's claims, each tested under the conditions for which it was made."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.display.page import Page
from analysis.display.text import digits, listed, say
from analysis.display.verdicts import Claim, falls, never_rises, rises
from analysis.lifetimes import Mixture
from analysis.models.critical import CriticalResult, CriticalSystem
from analysis.papers.cases import (
    NO_INSPECTIONS,
    Policies,
    Trend,
    inspects,
    label_policy,
    name_case,
    split_weak_and_strong,
)
from analysis.papers.railway_contactors.costs import PER, ByCount, Curves, Optima, Systems, mtbf

_NEAR = 0.05
"""What we take the paper's "near" and "insensitive" to mean, as a share."""
_WORST_ERROR = 0.4
"""The chance of either error in cases 4 and 6."""
_MOST_WEAK = 0.25
"""The share of weak parts in cases 8 and 10."""
_STRONGER = 2
"""Strong parts that last this many times as long set the two kinds well apart."""
_NOISE = 1e-6
"""Failure rates that differ by a smaller share than this are equal."""
_RAREST = 1e-6
"""A chance of failure in a cycle below this is too small for a ratio of rates to mean anything."""


def show_claims(
    page: Page, systems: Systems, optima: Optima, by_count: ByCount, held: Curves
) -> None:
    """Test and show every claim. ``held`` is the upper panel of Figure 5."""
    base, best, unit = systems["base"], optima["base"], page.inputs.time_unit
    found = [
        trend.judge(systems, optima) for trend in _list_trends(base) if trend.is_solved(optima)
    ]
    if best.has_interval:
        found.append(_test_reliable_of_four(best, by_count, unit))
    found.append(_test_early_replacement(systems, unit))
    if "9" in systems:
        found += _test_false_alarms(base, held, unit)

    unmet = _find_unmet_conditions(base, optima)
    page.claims(claim._replace(untested=unmet.get(claim.id, claim.untested)) for claim in found)
    if best.has_interval:
        _say_price_of_reliability(page, base, best)


def _find_weak_share(system: CriticalSystem) -> float:
    parts = split_weak_and_strong(system.life)
    return parts[0] if parts else 0


def _find_unmet_conditions(base: CriticalSystem, optima: Optima) -> dict[str, str]:
    """Find the claims that this run cannot test, and give the reason for each, by its id."""
    unmet = {}
    if base.false_positive == 0:
        for id in ("weak_parts_imperfect", "errors_among_weak_parts"):
            unmet[id] = "The claim is made for inspections that give false alarms."
    if not optima["base"].has_interval:
        unmet["failure_cost_imperfect"] = "The base case has no age of replacement."
    if base.false_positive == base.missed_defect == 0:
        unmet["failure_cost_imperfect"] = "The claim is made for inspections that err."
    if _find_weak_share(base) in (0, 1):
        for id in ("reliable_of_four", "early_replacement_harms", "false_alarms_neutral"):
            unmet[id] = "The claim is made for a stock of weak and strong parts."
    if not any(map(inspects, optima.values())):
        unmet["no_weak_parts"] = "Periodic inspection does not pay with weak parts either."
    return unmet


def inspects_less(policies: Policies) -> bool:
    """Tell whether the interval grows, and the number of inspections does not."""
    return policies.lengthen_interval() and never_rises(policies.counts)


def inspects_more(policies: Policies) -> bool:
    """Tell whether the interval shrinks, and the number of inspections grows or is always ∞."""
    return falls(policies.intervals) and (
        rises(policies.counts) or min(policies.counts) == math.inf
    )


def replaces_earlier(policies: Policies) -> bool:
    """Tell whether the age MT falls, and no case has a greater M than the first."""
    return max(policies.counts) == policies.counts[0] and falls(policies.ages)


def only_replaces(policies: Policies) -> bool:
    """Tell whether every policy is replacement by age alone."""
    return all(count == 1 for count in policies.counts)


def _list_trends(base: CriticalSystem) -> list[Trend]:
    """List the claims about Table 4. The base case joins a trend if it lies between its ends."""
    return [
        Trend(
            "false_positives",
            "More false alarms call for fewer inspections, further apart.",
            ("2", "base", "4") if 0 < base.false_positive < _WORST_ERROR else ("2", "4"),
            inspects_less,
        ),
        Trend(
            "missed_defects",
            "More missed defects call for fewer inspections, further apart.",
            ("5", "base", "6") if 0 < base.missed_defect < _WORST_ERROR else ("5", "6"),
            inspects_less,
        ),
        Trend(
            "weak_parts_perfect",
            "With perfect inspection, more weak parts call for more inspections, closer together.",
            ("1", "8"),
            inspects_more,
        ),
        Trend(
            "weak_parts_imperfect",
            "With inspection errors, more weak parts call for a longer interval.",
            ("9", "base", "10") if 0 < _find_weak_share(base) < _MOST_WEAK else ("9", "10"),
            Policies.lengthen_interval,
        ),
        Trend(
            "errors_among_weak_parts",
            "The claim above, read another way: when there are many weak parts, inspection errors "
            "call for a longer interval.",
            ("8", "10"),
            Policies.lengthen_interval,
        ),
        Trend(
            "no_weak_parts",
            "With no weak parts, replacement by age alone is best, so errors do not matter.",
            ("1", "9"),
            only_replaces,
            needs_inspections=False,
        ),
        Trend(
            "failure_cost_perfect",
            "With perfect inspection, a dearer failure calls for more inspections.",
            ("14", "7", "15"),
            inspects_more,
        ),
        Trend(
            "failure_cost_imperfect",
            "With inspection errors, a dearer failure calls for earlier replacement instead.",
            ("base", "12", "13"),
            replaces_earlier,
        ),
    ]


def _is_near(policy: CriticalResult, safest: CriticalResult) -> bool:
    return mtbf(policy) >= (1 - _NEAR) * mtbf(safest)


def _test_reliable_of_four(best: CriticalResult, by_count: ByCount, unit: str) -> Claim:
    rivals = [by_count[count] for count in (1, 2, 3, 4) if count != best.replace_after]
    safest = max(rivals, key=mtbf)
    evidence = f"""The cheapest policy has a failure every {digits(mtbf(best))} {unit}. The most
        reliable of the others, {label_policy(safest)}, has one every {digits(mtbf(safest))}."""
    wording = f"""The cheapest policy is nearly the most reliable of those in Figure 4.
        We take “nearly” to mean within {_NEAR:.0%}."""
    claim = Claim("reliable_of_four", wording, evidence, _is_near(best, safest))
    return claim.untested_if(not safest.has_interval, "None of the other policies pays.")


def _test_early_replacement(systems: Systems, unit: str) -> Claim:
    """Look for an example. The paper says only that this may happen, so one bears it out."""
    base = systems["base"]
    candidates = {f"{name_case(case)} of Table 4": system for case, system in systems.items()}
    if stronger := strengthen_strong_parts(base, _STRONGER):
        candidates[f"Our own case, whose strong parts last {_STRONGER} times as long"] = stronger
    tried = np.linspace(0.05, 1, 20) * base.mean_life
    id = "early_replacement_harms"
    wording = "With weak parts, replacing more often may make failures more frequent."
    for name, system in candidates.items():
        if harm := find_worst_harm(system, tried):
            early, late = harm
            evidence = f"""{name}: replacing at {digits(early.interval)} {unit} gives a failure
                every {digits(mtbf(early))} {unit}. Replacing at {digits(late.interval)} {unit}
                gives one every {digits(mtbf(late))}."""
            return Claim(id, wording, evidence, True)
    untested = "We found no example, which cannot show that there is none."
    return Claim(id, wording, "", False, untested=untested)


def _test_false_alarms(base: CriticalSystem, held: Curves, unit: str) -> Iterator[Claim]:
    chances = listed(f"{system.false_positive:g}" for system, _ in held.values())
    can_alarm = any(inspects(policy) for _, policy in held.values())
    untested = "" if can_alarm else NO_INSPECTIONS
    sound, mixed = [], []
    for system, policy in held.values():
        with_weak_parts = replace(base, false_positive=system.false_positive)
        sound.append(mtbf(policy))
        mixed.append(mtbf(with_weak_parts.evaluate(**policy.policy)))

    def quote(lives: list[float]) -> str:
        return f"At α = {chances}, a failure comes every {listed(map(digits, lives))} {unit}."

    wording = "With no weak parts and a fixed policy, more false alarms raise reliability."
    yield Claim("false_alarms_help", wording, quote(sound), rises(sound), untested)

    wording = f"""With weak parts and a fixed policy, false alarms hardly change reliability.
        We take “hardly” to mean by less than {_NEAR:.0%}."""
    holds = max(mixed) <= (1 + _NEAR) * min(mixed)
    yield Claim("false_alarms_neutral", wording, quote(mixed), holds, untested)


def _say_price_of_reliability(page: Page, base: CriticalSystem, best: CriticalResult) -> None:
    """Look beyond the paper's Figure 4, at how reliable an earlier replacement would be."""
    tried = np.linspace(0.2, 2, 37) * best.interval * min(best.replace_after, 10)
    rates = base.sweep(interval=tried, replace_after=1)["failure_rate"].to_numpy()
    by_age = base.evaluate(interval=tried[rates.argmin()], replace_after=1)
    is_near = _is_near(best, by_age)
    wording = f"The cheapest policy is within {_NEAR:.0%} of the most reliable policy of any kind."
    note = "Our own question, tried on replacement by age. The paper makes no such claim."
    page.record("claim.reliable_of_all", is_near, f"1 if this holds: {wording}", note=note)
    if not is_near:
        unit = page.inputs.time_unit
        say(
            f"""**The cheapest policy is not the most reliable of all.** The paper compares only the
            four policies of Figure 4. Replacing every part at an age of {digits(by_age.interval)}
            {unit} would raise the mean time between failures from {digits(mtbf(best))} to
            {digits(mtbf(by_age))} {unit}. It would also raise the cost per {PER} {unit} from
            {digits(PER * best.cost_rate)} to {digits(PER * by_age.cost_rate)}."""
        )


class Harm(NamedTuple):
    """Two ages of replacement, of which the earlier gives failures more often."""

    early: CriticalResult
    late: CriticalResult


def strengthen_strong_parts(system: CriticalSystem, factor: float) -> CriticalSystem | None:
    """Make the strong parts last ``factor`` times as long, or give None for an unmixed stock."""
    parts = split_weak_and_strong(system.life)
    if parts is None:
        return None
    share, weak, strong = parts
    return replace(system, defect=Mixture([weak, strong.stretched(factor)], [share, 1 - share]))


def find_worst_harm(system: CriticalSystem, ages: Array) -> Harm | None:
    """Find the pair of some increasing ages of replacement at which the earlier does most harm."""
    table = system.sweep(interval=ages, replace_after=1)
    table = table[table["failure_probability"] > _RAREST]
    rates = dict(zip(table["interval"], table["failure_rate"], strict=True))
    ratios = {(early, late): rates[early] / rates[late] for early, late in combinations(rates, 2)}
    if max(ratios.values(), default=1) <= 1 + _NOISE:
        return None
    worst = max(ratios, key=lambda pair: ratios[pair])
    return Harm(*(system.evaluate(interval=age, replace_after=1) for age in worst))
