"""The paper's claims, and the account of where we differ from it."""

from collections.abc import Mapping

from analysis.display.chapters.periodic_checks.error_tables import WeibullCase, case_in_words
from analysis.display.claims import Claim, rises
from analysis.display.page import THE_PAPERS, Page
from analysis.display.text import digits, fixed
from analysis.ledger.results import Status
from analysis.models.periodic import PeriodicChecks
from analysis.papers import periodic_checks as paper
from analysis.papers.periodic_checks import Errors

# The paper's first claim is for these shapes, up to this cost ratio, with this error in per cent.
_MILD_SHAPES = (2, 3, 4)
_MILD_RATIO = 0.05
_MILD_ERROR = 0.1
# The paper says only "nearly optimal". These limits, in per cent, are ours.
_NEARLY_OPTIMAL_COST = 2
_NEARLY_EXACT = 1
_HIDDEN_TIME_ERRORS = ("q6", "q7", "q8")


def claims(
    page: Page,
    table31: Mapping[WeibullCase, Errors],
    table41: Mapping[float, Errors],
    longer: Mapping[float, float],
) -> None:
    """``longer`` is the per cent by which the best period per unit time passes that per cycle."""
    # Every claim is tested on the paper's own cases, whatever the run's item.
    page.claims(
        [
            _mild_wear(table31),
            *_constant_hazard([table31[1, ratio] for ratio in table41]),
            _nearly_optimal(table31),
            _corrected_rules(table41),
            _objective_matters(list(longer.values())),
        ],
        whose=THE_PAPERS,
    )


def _mild_wear(table31: Mapping[WeibullCase, Errors]) -> Claim:
    largest = max(
        abs(errors["q1"])
        for (shape, ratio), errors in table31.items()
        if shape in _MILD_SHAPES and ratio <= _MILD_RATIO
    )
    return Claim(
        "mild_wear",
        "For shapes 2 to 4 and r′ up to 0.05, the rule’s period is within about 0.1%.",
        f"The largest error is {fixed(largest, 2)}%, which rounds to {fixed(largest, 1)}%.",
        round(largest, paper.TABLE_DECIMALS) <= _MILD_ERROR,
    )


def _constant_hazard(by_ratio: list[Errors]) -> list[Claim]:
    in_period = [errors["q1"] for errors in by_ratio]
    least_q3 = min(errors["q3"] for errors in by_ratio)
    return [
        Claim(
            "constant_hazard",
            "For a constant hazard, the error in the rule’s period grows with r′.",
            f"It goes from {fixed(in_period[0], 1)}% to {fixed(in_period[-1], 1)}%.",
            rises(in_period),
        ),
        Claim(
            "half_a_period",
            "For a constant hazard, a failure stays hidden for more than half a period on average.",
            f"The least Q3 is {fixed(least_q3, 1)}%.",
            least_q3 > 0,
        ),
    ]


def _nearly_optimal(table31: Mapping[WeibullCase, Errors]) -> Claim:
    worst = max(table31, key=lambda case: table31[case]["q2"])
    within = sum(errors["q2"] < _NEARLY_OPTIMAL_COST for errors in table31.values())
    return Claim(
        "nearly_optimal",
        f"The rule U1 is nearly optimal in cost: within {_NEARLY_OPTIMAL_COST}%, say, in every "
        "case of Table 3.1.",
        f"The rule meets our limit in {within} of the {len(table31)} cases. At "
        f"{case_in_words(worst)} it costs {fixed(table31[worst]['q2'], 1)}% more than the best.",
        within == len(table31),
        untested="The paper claims this for a wide range of cases, not for all, and sets no limit.",
    )


def _corrected_rules(table41: Mapping[float, Errors]) -> Claim:
    in_period = max(abs(errors["q4"]) for errors in table41.values())
    in_time = max(abs(errors[q]) for errors in table41.values() for q in _HIDDEN_TIME_ERRORS)
    return Claim(
        "corrected_rules",
        "For a constant hazard, U2 and the three formulas for the hidden time are nearly exact: "
        f"within {_NEARLY_EXACT}%, say.",
        f"U2 is within {fixed(in_period, 2)}%, and the formulas within {fixed(in_time, 2)}%.",
        max(in_period, in_time) < _NEARLY_EXACT,
    )


def _objective_matters(longer: list[float]) -> Claim:
    return Claim(
        "objective_matters",
        "The best period per unit time is longer than that per cycle, the more so as r′ grows.",
        f"For a constant hazard it is longer by {fixed(longer[0], 1)}% at the least r′, and by "
        f"{fixed(longer[-1], 1)}% at the greatest.",
        rises([0, *longer]),
    )


def differences(page: Page, hjorth: PeriodicChecks) -> None:
    """``hjorth`` is either of the two cases that have Hjorth's lifetime."""
    in_table41 = [r for id, r in page.ledger.results.items() if id.startswith("table41")]
    hidden = [r for r in in_table41 if r.id.endswith(_HIDDEN_TIME_ERRORS)]
    explained = sum(r.status == Status.EXPLAINED for r in hidden)
    in_q4 = [r for r in in_table41 if r.id.endswith("q4")]
    negative = sum(float(r.published) < 0 for r in in_q4)
    positive = sum(r.computed is not None and r.computed > 0 for r in in_q4)
    page.differences(
        {
            "table31": """**The second dip.** One case of Table 3.1 measures the rule against a
            local minimum, so it understates what the rule loses.""",
            "table32.hjorth": f"""**Hjorth’s lifetime.** The printed Q1 are those of the rule C1,
            though the Q2 beside them are those of U1. The printed Q3 follow if the mean life,
            {digits(hjorth.life.mean(), 6)}, is rounded to {paper.rounded_mean(hjorth)}. So small a
            change matters because the hidden time is the small difference between the length of a
            cycle and the mean life. We chose the number of decimals to match, so this cause is
            fitted.""",
            "table32.lognormal": """**The log-normal.** The paper does not give its σ, so the
            difference there may be ours. Each change that we tried mends one cell only by breaking
            others.""",
            # The keys of the two notes on Table 4.1 are each one of the cells that it is about.
            "table41.r0.1.q6": f"""**Table 4.1, Q6 to Q8.** The paper seems to have worked its exact
            optimum back from Table 3.1, which has only one decimal. We round our own Q1 and Q3 in
            that way, and recover the best period from Q1 and the hidden time from Q3. Measured
            against those, the formulas give {explained} of the {len(hidden)} printed errors to
            their last digit. Nothing is fitted.""",
            "table41.r0.1.q4": f"""**Table 4.1, Q4.** Our Q4 is positive at {positive} of the
            {len(in_q4)} ratios, which means that the rule U2 gives too long a period. The paper
            prints {negative} of them as negative. The signs may be misprints, but we have no
            evidence of that beyond the difference itself.""",
        }
    )
