import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.core.sources import ROOT
from analysis.display.page import Page
from analysis.ledger.results import Qualifier, Status, read_results
from analysis.papers.cases import SAME_CASES
from analysis.papers.isolation_valve import BASE_CASE, claims, overview, table_two

VALVE = an.ProtectionSystem(**{k: v for k, v in BASE_CASE.items() if k != "time_unit"})
CURES = {"7": {"missed_defect": 0}, "9": {"missed_failure": 0}, "11": {"false_positive": 0}}
RISING_COSTS = {0: [1.0, 3.0], 0.1: [1.0, 2.0]}


def cases(base, changes):
    return {"2": base} | {case: replace(base, **change) for case, change in changes.items()}


def priced(systems, **policy):
    return {case: system.evaluate(**policy) for case, system in systems.items()}


def record_claims(systems, **policy):
    page = Page("isolation-valve", {})
    claims.show_claims(page, systems, priced(systems, **policy), {}, {}, RISING_COSTS)
    return page.ledger.results


def test_the_base_case_is_the_example_in_dollars():
    # Section III: a demand in ten years, and 100,000 dollars for one that is not met.
    in_dollars = replace(
        VALVE, inspection_cost=100, replacement_cost=2_000, downtime_cost=100_000 / 10
    )
    policy = {"interval": 1.6, "replace_after": 4}
    converted = overview.DOLLARS_PER_REPLACEMENT * VALVE.evaluate(**policy).cost_rate
    assert converted == pytest.approx(in_dollars.evaluate(**policy).cost_rate)


@pytest.mark.parametrize(
    ("change", "in_dollars"),
    [({}, True), ({"downtime_cost": 6}, False), ({"time_unit": "months"}, False)],
)
def test_the_answer_is_in_dollars_only_at_the_examples_prices(change, in_dollars):
    result = VALVE.evaluate(interval=1.6, replace_after=4)
    answer = overview.write_answer(Page("isolation-valve", change), result, result)
    assert ("dollars" in answer) == in_dollars


@pytest.mark.parametrize("charged", [False, True])
def test_the_answer_says_no_testing_only_if_no_test_is_charged(charged):
    best, by_age = (VALVE.evaluate(interval=1.6, replace_after=count) for count in (4, 1))
    page = Page("isolation-valve", {"inspect_at_replacement": charged})
    assert ("no testing" in overview.write_answer(page, best, by_age)) != charged


def test_a_penalty_from_rounded_costs():
    assert table_two.extra_percent(0.2504, 0.1996) == pytest.approx(100 * 508 / 1996)
    assert table_two.rounded_extra_percent(0.2504, 0.1996) == pytest.approx(25)
    assert table_two.extra_percent(0, 0) == 0


def test_the_hazards_are_in_order_up_to_their_first_crossing():
    lives = [an.Weibull(scale=10, shape=shape) for shape in (2, 3, 5)]
    ages = np.linspace(0.001, 12, 12_000)
    in_order = np.all(np.diff([life.hazard(ages) for life in lives], axis=0) < 0, axis=0)
    assert overview.find_first_crossing(lives) == pytest.approx(ages[in_order].max(), abs=0.002)


def test_a_cause_that_rounds_is_fitted_and_none_is_made_for_one_cell():
    results = {r.id: r for r in read_results(ROOT / "data" / "baseline" / "isolation-valve.csv")}
    assert results["text.case16.availability"].status == Status.DIFFERS
    rounding = [r for r in results.values() if "rounding" in r.note.lower()]
    assert rounding and all(result.is_fitted for result in rounding)


def test_a_claim_on_values_of_our_choice_is_untested():
    changes = {"13": {"inspection_cost": 0.025}, "14": {"inspection_cost": 0.1}}
    results = record_claims(cases(VALVE, changes), interval=4, replace_after=2)
    assert results["claim.inspection_cost"].qualifier == Qualifier.UNTESTED


@pytest.mark.parametrize(("alpha", "left_out"), [(0.1, False), (0, True)])
def test_an_error_that_a_test_never_makes_is_not_cured(alpha, left_out, monkeypatch):
    systems = cases(replace(VALVE, false_positive=alpha), CURES)
    policy = {"interval": 1, "replace_after": 4}
    note = record_claims(systems, **policy)["claim.alpha_matters_most"].note
    assert (SAME_CASES in note) == left_out

    said = []
    monkeypatch.setattr(table_two, "say", said.append)
    table_two.show_best_policies(Page("isolation-valve", {}), systems, priced(systems, **policy))
    assert ("false alarms" not in said[0]) == left_out


def test_no_extra_cost_is_quoted_between_policies_that_do_nothing(monkeypatch):
    systems = cases(replace(VALVE, downtime_cost=0.05), {"3": {}, "6": {}})
    idle = priced(systems, interval=math.inf)
    said = []
    monkeypatch.setattr(table_two, "say", lambda *sentences: said.extend(sentences))
    table_two.compare_quoted(
        Page("isolation-valve", {"downtime_cost": 0.05}), systems, idle, idle, {}, idle
    )
    assert ["does not pay" in sentence for sentence in said] == [True, True]
