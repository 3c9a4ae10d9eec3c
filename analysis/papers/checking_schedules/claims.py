"""What Kaio and Osaki (1988) claim in words, each tested under the conditions it is made for."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from analysis.display.page import Page
from analysis.display.text import digits, listed, percent, say
from analysis.display.verdicts import Claim
from analysis.models.checking import CheckingResult, CheckingSchedule
from analysis.papers.checking_schedules.imperfect import SlowCases
from analysis.papers.checking_schedules.perfect import COLUMNS, RULES, sort_by_cost

_LITTLE = 0.01
"""The paper says that the differences are not significant. This is our reading of that."""
_TIE = 1e-9
_SEARCH_ERROR = 1e-6
"""A relative difference below this may be the error of a search."""
_AS_NEW = "If no failure is missed, an item that passes is as good as new, so this cannot fail."


def show_claims(
    page: Page,
    best: CheckingResult,
    whole: Mapping[str, float],
    saving: float,
    pairs: pd.DataFrame,
    slow: SlowCases,
) -> None:
    """Test and show every claim.

    ``saving`` is the share of the cost that free times save over a first interval and a period.
    ``pairs`` has the best x and y for each chance of error that is varied.
    """
    reason = "The paper makes this claim for the inputs of Table I."
    page.claims(
        claim.untested_if(not page.has_papers_inputs, reason)
        for claim in _test_three_rules(best, whole)
    )
    system, by_rule, _ = slow["exponential", 1]
    general = [*_test_errors(page, saving, pairs), _test_settling(system, by_rule)]
    say(
        """The paper makes its claims about imperfect checks for every exponential life. So we can
        test them without the paper’s own numbers."""
    )
    # Our copy has no inputs for imperfect checks, so no run tests these on the paper's.
    page.claims(general, whose="this run’s" if page.changed else "our example’s")


def _test_three_rules(best: CheckingResult, whole: Mapping[str, float]) -> Iterator[Claim]:
    costs = {COLUMNS[rule]: whole[COLUMNS[rule]] for rule in RULES}
    spread = max(costs.values()) / best.cycle_cost - 1
    yield Claim(
        "rules_close",
        f"The three rules cost little more than the optimum. We allow {percent(_LITTLE, 0)}.",
        f"With every item counted, they cost up to {percent(spread, 2)} more.",
        spread < _LITTLE,
    )
    yield Claim(
        "ny_best",
        "Nakagawa and Yasui’s rule is the cheapest of the three.",
        f"From the cheapest up, the order is {listed(sort_by_cost(costs))}.",
        costs[COLUMNS["ny"]] <= min(costs.values()) * (1 + _TIE),
    )


def _test_errors(page: Page, saving: float, pairs: pd.DataFrame) -> Iterator[Claim]:
    holds = saving <= _SEARCH_ERROR
    yield Claim(
        "first_then_period",
        "If checks err, a first interval and then a fixed period is the best schedule.",
        f"A search in which every time is free saves {'nothing' if holds else percent(saving, 3)}.",
        holds,
    ).untested_if(page.inputs.missed_failure == 0, _AS_NEW)

    # With no missed failures, an item that has passed a check is as good as new, and x equals y.
    exact = pairs[(pairs["formula"] == "exact") & (pairs["missed_failure"] > 0)]
    ratios = exact["x"] / exact["y"]
    yield Claim(
        "first_longer",
        "If failures can be missed, the first interval is longer than the period.",
        "In those cases of the figure above, the best first interval is "
        f"{digits(ratios.min(), 3)} to {digits(ratios.max(), 3)} times the best period.",
        bool(ratios.min() > 1 + _SEARCH_ERROR),
    )


def _test_settling(system: CheckingSchedule, by_rule: CheckingResult) -> Claim:
    later = [time for time in by_rule.times[:-1] if time >= system.checking_time]
    can_settle = system.checking_time > 0 and len(later) > 2
    gaps = np.diff(by_rule.times, prepend=0)
    holds = (
        gaps.size > 2
        and gaps[0] < gaps[1] * (1 - _SEARCH_ERROR)
        and abs(gaps[-2] / gaps[-3] - 1) < _SEARCH_ERROR
    )
    return Claim(
        "settles",
        "If checks take time and the life is exponential, the rule’s intervals grow, then settle.",
        f"The first three intervals are {listed(map(digits, gaps[:3]))}.",
        bool(holds),
    ).untested_if(not can_settle, "This run has no checking time, or too few checks beyond it.")
