from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.core.sources import ROOT
from analysis.ledger.published import read_published
from analysis.papers.railway_contactors import claims, costs, paper_fleet
from analysis.papers.railway_contactors.reliability import compute_product_form
from tests.railway import synthetic_ages, table4_systems, with_survivors
from tests.reference.railway_sums import PrintedSums
from tests.systems import CONTACTOR


def test_the_product_form_repeats_the_printed_recursion():
    sums = PrintedSums()
    expected = sums.reliability(362 - 1e-9, 181) ** 2 * sums.reliability(200, 181)
    found = compute_product_form(CONTACTOR, 2 * 362 + 200, interval=181, replace_after=2)
    assert found == pytest.approx(expected, rel=1e-8)


def test_the_product_form_is_exact_if_nothing_is_replaced_early():
    policy = {"interval": 383, "replace_after": 1}
    exact = CONTACTOR.reliability([500, 2000], **policy)
    assert compute_product_form(CONTACTOR, [500, 2000], **policy) == pytest.approx(exact, rel=1e-9)


def test_cases_follow_the_base_case():
    assert len(table4_systems()) == 22
    moved = table4_systems(replace(CONTACTOR, failure_cost=100, defect=an.Gamma(scale=9, shape=2)))
    assert moved["12"].failure_cost == 200
    assert table4_systems().keys() - moved.keys() == {"1", "8", "9", "10", "19", "20"}


def test_the_stored_stand_in_is_the_draw_with_seed_0():
    path = ROOT / "data" / "examples" / "railway-contactors-synthetic.csv"
    lower, upper, count = np.genfromtxt(path, delimiter=",", skip_header=1, filling_values=np.inf).T
    stored = an.LifeData(lower=lower, upper=upper, count=count)
    assert stored == with_survivors(synthetic_ages(0))
    assert (stored.exact, stored.survivors) == (392, 34)


def test_the_unrounded_estimates_leave_each_case_its_own_share_and_shape():
    systems = table4_systems()
    strong = "weibull(scale=601.5, shape=2.5)"
    for case, share, shape in (("base", 0.13, 5.51), ("10", 0.25, 5.51), ("19", 0.13, 3.5)):
        expected = f"{share}*weibull(scale=150.4, shape={shape}) + {1 - share}*{strong}"
        assert costs.restore_digits(systems[case]) == replace(systems[case], defect=expected)


@pytest.mark.slow
def test_the_unrounded_estimates_mend_some_cells_and_break_far_more():
    printed = read_published("railway-contactors")
    systems = table4_systems()
    optima = {case: system.optimize() for case, system in systems.items()}
    restored = {case: costs.restore_digits(system).optimize() for case, system in systems.items()}
    ours = costs.find_matches(costs.list_table4_cells(optima), printed)
    theirs = costs.find_matches(costs.list_table4_cells(restored), printed)
    mended = {"table4.base.cost_rate", "table4.case12.interval", "table4.case12.cost_rate"}
    assert theirs - ours == mended
    assert (len(ours), len(ours - theirs)) == (61, 31)


def test_early_replacement_harms_only_if_the_strong_parts_far_outlast_the_weak():
    ages = np.array([125.0, 250.0, 500.0])
    assert claims.find_worst_harm(CONTACTOR, ages) is None
    sturdy = claims.strengthen_strong_parts(CONTACTOR, 2)
    assert sturdy.life.components[1] == an.Weibull(scale=1200, shape=2.5)
    harm = claims.find_worst_harm(sturdy, ages)
    assert (harm.early.interval, harm.late.interval) == (250, 500)
    for policy in harm:
        run = sturdy.simulate(**policy.policy, cycles=200_000, seed=0)
        seen = run.cycle_length / run.failure_probability
        assert costs.mtbf(policy) == pytest.approx(seen, rel=0.02)


def test_a_stock_of_one_kind_has_no_stronger_parts():
    plain = replace(CONTACTOR, defect=an.Weibull(scale=600, shape=2.5))
    assert claims.strengthen_strong_parts(plain, 2) is None


def test_the_chance_of_arriving_good_agrees_with_drawing_parts_and_false_alarms():
    rng, parts = np.random.default_rng(0), 200_000
    ages = [25, 100, 160, 400]
    defect_at = CONTACTOR.life.rvs(parts, rng)
    first_alarm = rng.geometric(CONTACTOR.false_positive, parts)
    seen = [np.mean((defect_at > age) & (first_alarm >= j)) for j, age in enumerate(ages, 1)]
    assert paper_fleet.compute_chance_good(CONTACTOR, ages) == pytest.approx(seen, abs=0.005)
