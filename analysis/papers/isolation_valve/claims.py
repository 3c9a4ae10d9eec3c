"""The paper's claims on how the best policy moves from case to case."""

import math
from collections.abc import Mapping, Sequence

from analysis.display.page import Page
from analysis.display.text import brief, digits, listed
from analysis.display.verdicts import Claim, falls, rises
from analysis.models.protection_results import ProtectionResult
from analysis.papers.cases import SAME_CASES, Policies, Trend, inspects
from analysis.papers.isolation_valve.table_two import (
    BASE,
    DOWNTIME_CASES,
    OUR_CHOICE,
    Optima,
    Systems,
)
from analysis.papers.isolation_valve.waiting import ByPositives


def _relaxes(policies: Policies) -> bool:
    return rises(policies.intervals) and falls(policies.counts) and falls(policies.ages)


def _loses_availability(policies: Policies) -> bool:
    return rises(1 - each.measures["availability"] for each in policies.results)


def _ends_cheapest(policies: Policies) -> bool:
    *others, last = (each.measures["cost_rate"] for each in policies.results)
    return last < min(others)


def _predict_less_availability(parameter: str, change: str, *cases: str) -> Trend:
    wording = f"The best policy’s availability falls as {change}."
    return Trend(f"availability_{parameter}", wording, cases, _loses_availability, "availability")


def _predict_interval(parameter: str, change: str, *cases: str, grows: bool) -> Trend:
    test = Policies.lengthen_interval if grows else Policies.shorten_interval
    return Trend(f"pure_{parameter}", f"With inspection alone, {change}.", cases, test, "interval")


_RELAXES = "it is best to inspect less often and replace sooner: T grows, and M and MT fall"
_OF_THE_BEST = (
    Trend(
        "shape",
        "The less predictable the age at a defect, the shorter the best interval. At the most "
        "predictable, replacement by age alone is best.",
        ("1", "3"),
        lambda policies: policies.lengthen_interval() and policies.counts[-1] == 1,
    ),
    Trend("false_positive", f"With more false alarms (α), {_RELAXES}.", ("11", "12"), _relaxes),
    Trend("missed_defect", f"With more missed defects (β₁), {_RELAXES}.", ("7", "8"), _relaxes),
    Trend("missed_failure", f"With more missed failures (β₂), {_RELAXES}.", ("9", "10"), _relaxes),
    Trend(
        "delay",
        "A longer delay time lengthens the best interval, and leaves M as it is.",
        ("4", "2", "5"),
        lambda policies: policies.lengthen_interval() and len(set(policies.counts)) == 1,
    ),
    Trend(
        "inspection_cost",
        "Inspecting pays over a range of inspection costs. We try half and double.",
        ("13", "2", "14"),
        lambda policies: all(map(inspects, policies.results)),
    ),
    Trend(
        "downtime_cost",
        "Dearer downtime means shorter intervals and earlier replacement.",
        DOWNTIME_CASES,
        lambda policies: policies.shorten_interval() and falls(policies.ages),
    ),
    _predict_less_availability("false_positive", "false alarms grow likelier", "11", "12"),
    _predict_less_availability("missed_failure", "missed failures grow likelier", "9", "10"),
    Trend(
        "availability_missed_defect",
        "The best policy’s availability rises at first as missed defects grow likelier.",
        ("7", "2"),
        lambda policies: _loses_availability(Policies(policies.results[::-1])),
        quoted="availability",
    ),
    _predict_less_availability("inspection_cost", "inspections get dearer", "13", "2", "14"),
    Trend(
        "alpha_matters_most",
        "Of the three errors, removing false alarms saves the most.",
        ("7", "9", "11"),
        _ends_cheapest,
        quoted="cost_rate",
    ),
    Trend(
        "perfect_inspection",
        "Even perfect inspection leaves replacement by age worthwhile: M is finite.",
        ("6",),
        lambda policies: policies.ages[0] < math.inf,
    ),
)
_OF_INSPECTION_ALONE = (
    _predict_interval(
        "false_positive", "more false alarms call for a longer interval", "11", "12", grows=True
    ),
    _predict_interval(
        "missed_defect", "more missed defects call for a shorter interval", "7", "8", grows=False
    ),
    _predict_interval(
        "missed_failure", "more missed failures call for a shorter interval", "9", "10", grows=False
    ),
)
_NEED_FINITE_M = ("false_positive", "missed_defect", "missed_failure", "delay", "downtime_cost")
"""The claims that speak of M or of the age MT."""


def show_claims(
    page: Page,
    systems: Systems,
    optima: Optima,
    pure: Optima,
    repeated: ByPositives,
    postponing: Mapping[float, Sequence[float]],
) -> None:
    """Test and show every claim. ``postponing`` holds the curves of Figure 6, by β₂."""
    found = [_judge(trend, systems, optima) for trend in _OF_THE_BEST if trend.is_solved(optima)]
    found += [
        _judge(trend, systems, pure) for trend in _OF_INSPECTION_ALONE if trend.is_solved(pure)
    ]
    if BASE in repeated:
        found.append(_test_repeating(repeated[BASE]))
    found.append(_test_postponing(postponing))
    page.claims(found)


def _judge(trend: Trend, systems: Systems, optima: Optima) -> Claim:
    """Test a trend, under the conditions that this paper adds."""
    claim = trend.judge(systems, optima, starred=OUR_CHOICE)
    policies = Policies([optima[case] for case in trend.cases])
    if not all(each.has_interval for each in policies.results):
        return claim._replace(untested="Maintenance does not pay in every case compared.")
    if trend.id in _NEED_FINITE_M and math.inf in policies.counts:
        return claim._replace(untested="The claim is made for policies with a finite M.")
    # An error that the base case never makes cannot be removed.
    removes_nothing = any(systems[case] == systems[BASE] for case in trend.cases)
    return claim.untested_if(trend.id == "alpha_matters_most" and removes_nothing, SAME_CASES)


def _test_repeating(by_positives: Sequence[ProtectionResult]) -> Claim:
    steps = [result.interval for result in by_positives]
    spans = [result.positives * result.interval for result in by_positives]
    evidence = f"For L = 1, 2 and 3, T is {listed(map(digits, steps))}. "
    evidence += f"L × T is {listed(map(digits, spans))}."
    holds = falls(steps) and rises(spans)
    wording = "The more positives we wait for (L), the shorter the best interval, but L × T grows."
    return Claim("repeated", wording, evidence, holds)


def _test_postponing(postponing: Mapping[float, Sequence[float]]) -> Claim:
    growth = {missed: costs[-1] - costs[0] for missed, costs in postponing.items()}
    changes = (f"{digits(rise, 3)} at β₂ = {brief(missed)}" for missed, rise in growth.items())
    evidence = f"Across Figure 6, the cost rate changes by {listed(changes)}."
    holds = growth[0] > max(0, *(rise for missed, rise in growth.items() if missed > 0))
    wording = "Postponing raises the cost fastest when no failure is missed."
    untested = "" if all(growth.values()) else "Inspection does not pay on every curve of Figure 6."
    return Claim("postponement", wording, evidence, holds, untested)
