"""The formulas of Kaio and Osaki (1988), and the causes of the differences from their Table I."""

import ast
import math
from dataclasses import replace

import nbformat
import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq, minimize

import analysis as an
from analysis.core.sources import ROOT
from analysis.ledger.published import Published, read_published
from analysis.papers.checking_schedules import arithmetic, imperfect
from tests.reference import kaio_osaki as paper

ITEM = an.CheckingSchedule(
    lifetime=an.Gamma(scale=100, shape=2), inspection_cost=20, downtime_cost=1
)
ERRING = replace(
    ITEM,
    lifetime=an.Exponential(scale=100),
    false_positive=0.15,
    missed_failure=0.2,
    lost_life_cost=2,
)
LIFE = stats.gamma(2, scale=100)
UNTIL = 0.999
PUBLISHED = read_published("checking-schedules")


@pytest.fixture(scope="module")
def shown():
    """The functions that the chapter writes out for the reader."""
    notebook = nbformat.read(ROOT / "book" / "checking-schedules.ipynb", as_version=4)
    tree = ast.parse("\n".join(c.source for c in notebook.cells if c.cell_type == "code"))
    tree.body = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    names = {"an": an, "math": math, "minimize": minimize, "item": ITEM, "until": UNTIL}
    exec(compile(tree, "the chapter", "exec"), names)
    return names


@pytest.fixture(scope="module")
def accepted(shown):
    inside = an.barlow_times(ITEM)[0]
    return tuple(shown["barlow_edge"](inside, refused)[0] for refused in (0, LIFE.ppf(UNTIL)))


@pytest.fixture(scope="module")
def rebuilt(accepted):
    return arithmetic.rebuild(ITEM, accepted, UNTIL, PUBLISHED)


def misses(column, times):
    pairs = zip(arithmetic.list_printed_times(PUBLISHED, column), times, strict=True)
    return [printed.id for printed, time in pairs if not printed.matches(time)]


def test_the_stepped_search_finds_what_trying_every_step_finds(accepted):
    firsts = arithmetic.find_barlow_start(ITEM, 18) - 0.001 * np.arange(20_000)
    before, now, passed = np.zeros(firsts.size), firsts, []
    while firsts.size:
        gap = (LIFE.cdf(now) - LIFE.cdf(before)) / LIFE.pdf(now) - 20
        allowed = (gap > 0) & (gap <= now - before)
        ended = LIFE.cdf(now + gap) >= UNTIL
        passed.extend(firsts[allowed & ended])
        going = allowed & ~ended
        firsts, before, now = firsts[going], now[going], (now + gap)[going]
    smallest, largest = arithmetic.search_barlow_in_steps(ITEM, accepted, UNTIL, 18)
    assert [smallest[0], largest[0]] == pytest.approx([min(passed), max(passed)], abs=1e-9)


def test_with_many_steps_simpsons_rule_gives_the_exact_values():
    start = brentq(lambda end: quad(LIFE.cdf, 0, end)[0] - 20, 1, 500)
    assert arithmetic.find_barlow_start(ITEM, 2000) == pytest.approx(start, rel=1e-10)
    times = an.kaio_osaki_times(ITEM)
    assert arithmetic.find_kaio_osaki_time(ITEM, 5, 200_000) == pytest.approx(times[4], rel=1e-7)
    assert arithmetic.integrate_cost(ITEM, times, 2000) == pytest.approx(
        arithmetic.truncated_cost(ITEM, times), rel=1e-10
    )


def test_the_causes_give_the_printed_times(rebuilt):
    missed = [id for column, times in rebuilt.times.items() for id in misses(column, times)]
    assert missed == ["table1.ms.t11", "table1.ms.t14"]


def test_the_causes_give_the_foot_of_the_table_but_for_two_costs(rebuilt):
    missed = [
        f"{column}.{row}"
        for column, foot in rebuilt.feet.items()
        for row, value in foot._asdict().items()
        if not PUBLISHED[f"table1.{column}.{row}"].matches(value)
    ]
    assert missed == ["b_high.cost", "b_high.cost_error", "ko.cost", "ko.cost_error"]


@pytest.mark.parametrize("steps", [steps for steps in range(4, 42, 2) if steps != 18])
def test_no_other_start_gives_half_of_barlows_times(accepted, steps):
    smallest, _ = arithmetic.search_barlow_in_steps(ITEM, accepted, UNTIL, steps)
    assert len(misses("b_low", smallest)) > smallest.size / 2


def test_no_other_number_of_steps_gives_any_cost(rebuilt):
    fitting = {
        steps
        for steps in range(2, 42, 2)
        for column, times in rebuilt.times.items()
        if PUBLISHED[f"table1.{column}.cost"].matches(arithmetic.integrate_cost(ITEM, times, steps))
    }
    assert fitting == {arithmetic.COST_STEPS}


def test_a_time_with_another_cause_matches_as_seldom_as_the_chapter_says(rebuilt):
    real = rebuilt.kaio_osaki[6]
    made_up = [Published("", "", "", f"{real.time + shift / 1000:.3f}") for shift in range(-22, 23)]
    matched = [
        each.matches(arithmetic.find_nearest_simpson_time(ITEM, 7, each).time) for each in made_up
    ]
    assert np.mean(matched) == pytest.approx(real.luck, rel=0.3)


def test_one_chance_fits_times_that_were_made_from_one_but_not_the_printed_ones():
    times = LIFE.isf((1 - 0.3757) ** np.arange(1, 16))
    least, greatest = arithmetic.find_fitting_chances(
        ITEM, [Published("", "", "", f"{time:.3f}") for time in times]
    )
    assert least < 0.3757 < greatest
    least, greatest = arithmetic.find_fitting_chances(
        ITEM, arithmetic.list_printed_times(PUBLISHED, "ms")
    )
    assert least > greatest


def test_rounding_moves_the_backward_recurrence_only_a_little():
    exact = an.nakagawa_yasui_times(ITEM, shrink=10)
    assert arithmetic.find_time_before_last(ITEM, exact[-1], 10) == pytest.approx(
        exact[-2], rel=1e-10
    )
    assert arithmetic.recur_backward(ITEM, exact[-1], exact[-2]) == pytest.approx(exact, abs=0.01)


def test_eq_3_10_is_the_sum_that_it_stands_for():
    x, y, a = 80, 50, ERRING.false_positive
    periods = np.arange(500)
    alarms = a * (1 - a) ** periods * np.exp(-(x + periods * y) / 100)
    expected = ERRING.lost_life_cost * alarms.sum() * (100 - x - alarms @ periods * y)
    assert paper.printed_terms(ERRING, x, y)["lost_life"] == pytest.approx(expected, rel=1e-12)


def test_eq_4_3_has_its_closed_form_for_an_exponential_life():
    slow = replace(ERRING, false_positive=0, checking_time=10)
    overlap = 20 * (1 - math.exp(-0.05)) + 10 * math.exp(-0.05)
    expected = math.sqrt(2 * 20 * 1.2 / 0.8) * overlap + 20 * 0.2 / 0.8 + 10
    assert imperfect.approximate_cost(slow) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("x", "y"), [(80, 50), (5, 300)])
def test_the_chapters_formulas_agree_with_the_model_and_the_paper(shown, x, y):
    assert shown["exact_costs"](ERRING, x, y) == pytest.approx(
        tuple(paper.exact_terms(ERRING, x, y).values()), rel=1e-9
    )
    assert shown["papers_costs"](ERRING, x, y) == pytest.approx(
        tuple(paper.printed_terms(ERRING, x, y).values()), rel=1e-12
    )


@pytest.mark.parametrize("false_positive", [0, 0.1, 0.4])
@pytest.mark.parametrize("printed", [False, True])
def test_the_chapters_search_agrees_with_the_root_of_the_slope(shown, false_positive, printed):
    system = replace(ERRING, false_positive=false_positive, lost_life_cost=1)
    found = shown["best_pair"](shown["papers_costs" if printed else "exact_costs"], system)
    assert found == pytest.approx(paper.best_pair(system, printed=printed), rel=3e-7)
