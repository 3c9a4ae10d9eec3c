import math
from dataclasses import replace

import nbformat
import numpy as np
import pytest

import analysis as an
from analysis.core.sources import ROOT
from analysis.ledger.published import read_published
from analysis.papers.cases import cases
from analysis.papers.railway_contactors import records, trials
from analysis.papers.railway_contactors.policies import TABLE_4, printed_reliability
from tests.reference.railway_sums import PrintedSums
from tests.systems import CONTACTOR


def run_cells(markers, **names):
    """Run the chapter's code cells that hold each of the markers, and give what they define."""
    notebook = nbformat.read(ROOT / "book" / "railway-contactors.ipynb", as_version=4)
    names |= {"an": an, "math": math, "np": np, "replace": replace}
    for marker in markers:
        [cell] = [c for c in notebook.cells if c.cell_type == "code" and marker in c.source]
        exec(cell.source, names)
    return names


def test_the_product_form_repeats_the_printed_recursion():
    sums = PrintedSums()
    expected = sums.reliability(362 - 1e-9, 181) ** 2 * sums.reliability(200, 181)
    found = printed_reliability(CONTACTOR, 2 * 362 + 200, interval=181, replace_after=2)
    assert found == pytest.approx(expected, rel=1e-8)


def test_the_product_form_is_exact_if_nothing_is_replaced_early():
    policy = {"interval": 383, "replace_after": 1}
    exact = CONTACTOR.reliability([500, 2000], **policy)
    assert printed_reliability(CONTACTOR, [500, 2000], **policy) == pytest.approx(exact, rel=1e-9)


def test_cases_follow_the_base_case():
    assert len(cases(CONTACTOR, TABLE_4)) == 22
    moved = cases(replace(CONTACTOR, failure_cost=100, defect=an.Gamma(scale=9, shape=2)), TABLE_4)
    assert moved["12"].failure_cost == 200
    assert TABLE_4.keys() - moved.keys() == {"1", "8", "9", "10", "19", "20"}


def test_the_stored_stand_in_is_the_draw_with_seed_0():
    path = ROOT / "data" / "examples" / "railway-contactors-synthetic.csv"
    lower, upper, count = np.genfromtxt(path, delimiter=",", skip_header=1, filling_values=np.inf).T
    stored = an.LifeData(lower=lower, upper=upper, count=count)
    assert stored == records.with_survivors(records.synthetic_ages(0))
    assert (stored.exact, stored.survivors) == (392, 34)


def test_the_chapter_draws_the_same_stand_in():
    names = run_cells(["def synthetic_ages"])
    drawn = names["with_survivors"](names["synthetic_ages"](0))
    assert drawn == records.with_survivors(records.synthetic_ages(0))


@pytest.mark.parametrize(
    "changed",
    [
        {},
        {"failure_cost": 900, "inspection_cost": 7, "delay": an.LogNormal(mu=3, sigma=0.5)},
        {"defect": an.Gamma(scale=9, shape=2), "delay": CONTACTOR.life},
        {"delay": an.Hjorth(delta=0.01, gamma=1, theta=0.5)},
    ],
)
def test_the_chapter_shows_the_cases_on_which_the_lead_is_tried(changed):
    base = replace(CONTACTOR, **changed)
    markers = ["perfect = {", "stock = contactor.life", ".stretched("]
    changes = run_cells(markers, contactor=base, **vars(base))["changes"]
    expected = cases(base, TABLE_4)
    assert changes.keys() == expected.keys()
    for case, change in changes.items():
        shown = replace(base, **change).evaluate(interval=30, replace_after=3)
        tried = expected[case].evaluate(interval=30, replace_after=3)
        assert shown.cost_rate == pytest.approx(tried.cost_rate, rel=1e-9), case


def test_the_unrounded_estimates_mend_some_cells_and_break_far_more():
    printed = read_published("railway-contactors")
    optima = {case: system.optimize() for case, system in cases(CONTACTOR, TABLE_4).items()}
    ours = trials.matched(trials.table4_cells(optima), printed)
    theirs = trials.matched(trials.unrounded_cells(CONTACTOR), printed)
    mended = {"table4.base.cost_rate", "table4.case12.interval", "table4.case12.cost_rate"}
    assert theirs - ours == mended
    assert (len(ours), len(ours - theirs)) == (61, 31)


def test_early_replacement_harms_only_if_the_strong_parts_far_outlast_the_weak():
    ages = np.array([125.0, 250.0, 500.0])
    assert trials.harm_of_early_replacement(CONTACTOR, ages) is None
    sturdy = trials.with_stronger_parts(CONTACTOR, 2)
    assert sturdy.life.components[1] == an.Weibull(scale=1200, shape=2.5)
    harm = trials.harm_of_early_replacement(sturdy, ages)
    assert (harm.early.interval, harm.late.interval) == (250, 500)
    for policy in harm:
        run = sturdy.simulate(**policy.policy, cycles=200_000, seed=0)
        seen = run.cycle_length / run.failure_probability
        assert trials.between_failures(policy) == pytest.approx(seen, rel=0.02)


def test_a_stock_of_one_kind_has_no_stronger_parts():
    plain = replace(CONTACTOR, defect=an.Weibull(scale=600, shape=2.5))
    assert trials.with_stronger_parts(plain, 2) is None


def test_the_chance_of_arriving_good_agrees_with_drawing_parts_and_false_alarms():
    rng, parts = np.random.default_rng(0), 200_000
    ages = [25, 100, 160, 400]
    defect_at = CONTACTOR.life.rvs(parts, rng)
    first_alarm = rng.geometric(CONTACTOR.false_positive, parts)
    seen = [np.mean((defect_at > age) & (first_alarm >= j)) for j, age in enumerate(ages, 1)]
    assert trials.good_on_arrival(CONTACTOR, ages) == pytest.approx(seen, abs=0.005)
