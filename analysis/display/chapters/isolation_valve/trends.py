"""The paper's claims on how the best policy moves from case to case."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from analysis.display.chapters.isolation_valve.cases import BASE, Optima, Systems
from analysis.display.chapters.isolation_valve.waiting import ByPositives
from analysis.display.claims import Claim, case_name, falls, rises
from analysis.display.page import Page
from analysis.display.text import brief, digits, listed, policy_label, say
from analysis.models.protection_results import ProtectionResult
from analysis.papers import isolation_valve as paper

Results = Sequence[ProtectionResult]
_SYMBOLS = {"interval": "T =", "availability": "availability", "cost_rate": "cost"}
_OTHER_CONDITIONS = "The claim is made for other conditions than this run’s."


class _Trend(NamedTuple):
    id: str
    wording: str
    cases: tuple[str, ...]
    measure: str
    """What the evidence quotes: one of `_SYMBOLS`, or the whole policy."""
    test: Callable[[Results], bool]
    needs_finite_count: bool = False
    """Whether the claim speaks of M or of the age MT, and so means nothing if M is infinite."""


def _intervals(results: Results) -> list[float]:
    return [result.interval for result in results]


def _counts(results: Results) -> list[float]:
    return [result.replace_after for result in results]


def _ages(results: Results) -> list[float]:
    return [result.interval * result.replace_after for result in results]


def _availabilities(results: Results) -> list[float]:
    return [result.availability for result in results]


def _relaxes(results: Results) -> bool:
    return rises(_intervals(results)) and falls(_counts(results)) and falls(_ages(results))


def _relaxing(id: str, symbol: str, cases: tuple[str, ...]) -> _Trend:
    wording = f"As {symbol} grows, T grows while M and MT fall."
    return _Trend(id, wording, cases, "policy", _relaxes, needs_finite_count=True)


_OF_THE_BEST = (
    _Trend(
        "shape",
        "A less predictable defect calls for shorter intervals. The most predictable calls for "
        "replacement by age alone.",
        ("1", "3"),
        "policy",
        lambda results: rises(_intervals(results)) and results[-1].replace_after == 1,
    ),
    _relaxing("false_positive", "α", ("11", "12")),
    _relaxing("missed_defect", "β₁", ("7", "8")),
    _relaxing("missed_failure", "β₂", ("9", "10")),
    _Trend(
        "delay",
        "A longer delay lengthens T and leaves M as it is.",
        ("4", "2", "5"),
        "policy",
        lambda results: rises(_intervals(results)) and len(set(_counts(results))) == 1,
        needs_finite_count=True,
    ),
    _Trend(
        "inspection_cost",
        "Inspecting pays over a range of inspection costs. We try half and double.",
        ("13", "2", "14"),
        "policy",
        lambda results: all(r.has_interval and r.replace_after > 1 for r in results),
    ),
    _Trend(
        "downtime_cost",
        "Dearer downtime means shorter intervals and earlier replacement.",
        paper.DOWNTIME_CASES,
        "policy",
        lambda results: falls(_intervals(results)) and falls(_ages(results)),
        needs_finite_count=True,
    ),
    _Trend(
        "availability_false_positive",
        "The best policy’s availability falls as α grows.",
        ("11", "12"),
        "availability",
        lambda results: falls(_availabilities(results)),
    ),
    _Trend(
        "availability_missed_failure",
        "The best policy’s availability falls as β₂ grows.",
        ("9", "10"),
        "availability",
        lambda results: falls(_availabilities(results)),
    ),
    _Trend(
        "availability_missed_defect",
        "The best policy’s availability rises at first as β₁ grows.",
        ("7", "2"),
        "availability",
        lambda results: rises(_availabilities(results)),
    ),
    _Trend(
        "availability_inspection_cost",
        "The best policy’s availability falls as inspections get dearer.",
        ("13", "2", "14"),
        "availability",
        lambda results: falls(_availabilities(results)),
    ),
    _Trend(
        "alpha_matters_most",
        "Of the three errors, removing false alarms saves the most.",
        ("7", "9", "11"),
        "cost_rate",
        lambda results: all(results[-1].cost_rate < other.cost_rate for other in results[:-1]),
    ),
    _Trend(
        "perfect_inspection",
        "Even perfect inspection leaves replacement by age worthwhile: M is finite.",
        ("6",),
        "policy",
        lambda results: results[0].replace_after < math.inf,
    ),
)
_OF_INSPECTION_ALONE = (
    _Trend(
        "pure_false_positive",
        "With inspection alone, T grows with α.",
        ("11", "12"),
        "interval",
        lambda results: rises(_intervals(results)),
    ),
    _Trend(
        "pure_missed_defect",
        "With inspection alone, T falls as β₁ grows.",
        ("7", "8"),
        "interval",
        lambda results: falls(_intervals(results)),
    ),
    _Trend(
        "pure_missed_failure",
        "With inspection alone, T falls as β₂ grows.",
        ("9", "10"),
        "interval",
        lambda results: falls(_intervals(results)),
    ),
)


def claims(
    page: Page,
    systems: Systems,
    optima: Optima,
    pure: Optima,
    repeated: ByPositives,
    postponing: Mapping[float, Sequence[float]],
) -> None:
    """``postponing`` holds the curves of Figure 6, by β₂.

    A claim whose conditions this run does not meet is recorded, but not shown.
    """
    judged = [
        *_trends(_OF_THE_BEST, systems, optima),
        *_trends(_OF_INSPECTION_ALONE, systems, pure),
        *_on_repeating(repeated),
        _on_postponing(postponing),
    ]
    page.claims(claim for claim, applies in judged if applies)
    left_out = [claim for claim, applies in judged if not applies]
    for claim in left_out:
        quantity = f"1 if this holds: {claim.wording}"
        page.record(f"claim.{claim.id}", claim.holds, quantity, note=_OTHER_CONDITIONS)
    if 0 < len(left_out) < len(judged):
        say(
            """We leave out any claim whose conditions this run does not meet, such as that
            maintenance pays, or that M is finite."""
        )


def _trends(
    trends: Sequence[_Trend], systems: Systems, optima: Optima
) -> Iterator[tuple[Claim, bool]]:
    """Each claim whose cases were solved, and whether they meet its conditions."""
    for trend in trends:
        if not all(case in optima for case in trend.cases):
            continue
        results = [optima[case] for case in trend.cases]
        holds = trend.test(results)
        evidence = " ".join(
            f"{case_name(case, paper.OUR_CHOICE)}: {_quote(optima[case], trend.measure)}."
            for case in trend.cases
        )
        untested = ""
        if any(case in paper.OUR_CHOICE for case in trend.cases):
            untested = f"On values that we chose, it {'holds' if holds else 'does not hold'}."
        claim = Claim(trend.id, trend.wording, evidence, holds, untested=untested)
        yield claim, _meets_conditions(trend, systems, results)


def _meets_conditions(trend: _Trend, systems: Systems, results: Results) -> bool:
    if not all(result.has_interval for result in results):
        return False
    if trend.needs_finite_count and max(_counts(results)) == math.inf:
        return False
    # A base case may already have the value that a case sets, and then nothing varies.
    # A claim about costs is one about what each case saves on the base case.
    compared = (BASE, *trend.cases) if trend.measure == "cost_rate" else trend.cases
    return len({systems[case] for case in compared}) == len(compared)


def _quote(result: ProtectionResult, measure: str) -> str:
    if measure == "policy":
        return policy_label(result.interval, result.replace_after)
    values = result.policy | result.measures
    return f"{_SYMBOLS[measure]} {brief(values[measure])}"


def _on_repeating(repeated: ByPositives) -> Iterator[tuple[Claim, bool]]:
    if BASE not in repeated:
        return
    intervals = _intervals(repeated[BASE])
    spans = [result.positives * result.interval for result in repeated[BASE]]
    evidence = f"T is {listed(map(digits, intervals))}. LT is {listed(map(digits, spans))}."
    holds = falls(intervals) and rises(spans)
    yield Claim("repeated", "As L grows, T falls, but LT grows.", evidence, holds), True


def _on_postponing(postponing: Mapping[float, Sequence[float]]) -> tuple[Claim, bool]:
    growth = {missed: costs[-1] - costs[0] for missed, costs in postponing.items()}
    changes = (f"{digits(rise, 3)} at β₂ = {brief(missed)}" for missed, rise in growth.items())
    evidence = f"Across Figure 6, the cost changes by {listed(changes)}."
    holds = growth[0] > max(rise for missed, rise in growth.items() if missed > 0)
    wording = "Postponing raises the cost fastest when β₂ = 0."
    # A flat curve is one on which no maintenance is done.
    return Claim("postponement", wording, evidence, holds), all(growth.values())
