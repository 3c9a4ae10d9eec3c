"""The paper's claims, each tested on its own cases."""

from collections.abc import Iterator, Mapping

from analysis.display.page import THE_PAPERS, Page
from analysis.display.text import fixed
from analysis.display.verdicts import Claim, rises
from analysis.papers.periodic_checks.error_tables import (
    HIDDEN_TIME_ERRORS,
    TABLE_DECIMALS,
    Errors,
    WeibullCase,
    describe_case,
)

# The paper's first claim is for these shapes, up to this cost ratio, with this error in per cent.
_MILD_SHAPES = (2, 3, 4)
_MILD_RATIO = 0.05
_MILD_ERROR = 0.1
# The paper says only "nearly optimal". These limits, in per cent, are ours.
_NEARLY_OPTIMAL_COST = 2
_NEARLY_EXACT = 1


def show_claims(
    page: Page,
    table31: Mapping[WeibullCase, Errors],
    table41: Mapping[float, Errors],
    longer: Mapping[float, float],
) -> None:
    """Test and show every claim.

    ``longer`` is the per cent by which the best period per unit time passes that per cycle.
    """
    # Every claim is tested on the paper's own cases, whatever the run's item.
    found = [*_test_table31(table31), *_test_exponential(table41, list(longer.values()))]
    page.claims(found, whose=THE_PAPERS)


def _test_table31(table31: Mapping[WeibullCase, Errors]) -> Iterator[Claim]:
    largest = max(
        abs(errors["q1"])
        for (shape, ratio), errors in table31.items()
        if shape in _MILD_SHAPES and ratio <= _MILD_RATIO
    )
    yield Claim(
        "mild_wear",
        "For shapes 2 to 4 and r′ up to 0.05, the rule’s period is within 0.1% of the best.",
        f"The largest error is {fixed(largest, 2)}%, which rounds to {fixed(largest, 1)}%.",
        round(largest, TABLE_DECIMALS) <= _MILD_ERROR,
    )

    constant_hazard = [errors for (shape, _), errors in table31.items() if shape == 1]
    in_period = [errors["q1"] for errors in constant_hazard]
    yield Claim(
        "constant_hazard",
        "For a constant hazard, the error in the rule’s period grows with r′.",
        f"The error goes from {fixed(in_period[0], 1)}% to {fixed(in_period[-1], 1)}%.",
        rises(in_period),
    )

    least_q3 = min(errors["q3"] for errors in constant_hazard)
    yield Claim(
        "half_a_period",
        "For a constant hazard, a failure stays hidden for more than half a period on average.",
        f"Half a period is too short by at least {fixed(least_q3, 1)}% (Q3).",
        least_q3 > 0,
    )

    worst = max(table31, key=lambda case: table31[case]["q2"])
    within = sum(errors["q2"] < _NEARLY_OPTIMAL_COST for errors in table31.values())
    yield Claim(
        "nearly_optimal",
        "The rule U1 costs little more than the best period. We try a limit of "
        f"{_NEARLY_OPTIMAL_COST}% on every case of Table 3.1.",
        f"The rule meets our limit in {within} of the {len(table31)} cases. At "
        f"{describe_case(worst)} it costs {fixed(table31[worst]['q2'], 1)}% more than the best.",
        within == len(table31),
        untested="The paper states no limit, and does not claim this for every case. So our test, "
        "on the paper’s own inputs, cannot settle the claim.",
    )


def _test_exponential(table41: Mapping[float, Errors], longer: list[float]) -> Iterator[Claim]:
    in_period = max(abs(errors["q4"]) for errors in table41.values())
    in_time = max(abs(errors[q]) for errors in table41.values() for q in HIDDEN_TIME_ERRORS)
    yield Claim(
        "corrected_rules",
        "For a constant hazard, U2 and the three formulas for the hidden time are nearly exact. "
        f"We take that to mean within {_NEARLY_EXACT}%.",
        f"U2 is within {fixed(in_period, 2)}%, and the formulas within {fixed(in_time, 2)}%.",
        max(in_period, in_time) < _NEARLY_EXACT,
    )
    yield Claim(
        "objective_matters",
        "Minimising the cost per unit time gives a longer period than minimising the cost of a "
        "cycle. The gap grows with r′.",
        f"For a constant hazard, the gap goes from {fixed(longer[0], 1)}% at the least r′ to "
        f"{fixed(longer[-1], 1)}% at the greatest.",
        rises([0, *longer]),
    )
