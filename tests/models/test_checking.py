import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.integrate import quad

import analysis as an
from analysis.papers.checking_schedules.arithmetic import truncated_cost
from tests.reference import kaio_osaki as paper
from tests.refusals import refused
from tests.systems import CONTACTOR, assert_agrees, log_uniform, random_lifetime

ITEM = an.CheckingSchedule(
    lifetime=an.Gamma(scale=100, shape=2), inspection_cost=20, downtime_cost=1
)
ERRING = replace(
    ITEM,
    lifetime=an.Exponential(scale=100),
    false_positive=0.1,
    missed_failure=0.2,
    lost_life_cost=1,
)


def test_the_cost_is_the_papers_sum_of_integrals():
    times = [0, 90, 170, *range(230, 5000, 60)]
    expected = sum(
        quad(lambda t, k=k, end=end: (20 * k + end - t) * ITEM.lifetime.pdf(t), times[k - 1], end)[
            0
        ]
        for k, end in enumerate(times[1:], 1)
    )
    assert ITEM.evaluate(times=times[1:4]).cycle_cost == pytest.approx(expected, rel=1e-10)
    assert truncated_cost(ITEM, times[1:]) == pytest.approx(expected, rel=1e-10)


def test_an_exponential_life_is_checked_periodically():
    item = replace(ITEM, lifetime=an.Exponential(scale=100))
    periodic = an.PeriodicChecks(
        lifetime=item.lifetime, inspection_cost=20, downtime_cost=1
    ).optimize(objective="cycle_cost")
    best = item.optimize()
    assert np.diff(best.times, prepend=0) == pytest.approx(periodic.interval, rel=1e-6)
    assert best.cycle_cost == pytest.approx(periodic.cycle_cost, rel=1e-10)


def test_a_uniform_life_has_barlows_closed_form():
    # The intervals fall by the cost ratio, and there are as many as fit.
    best = replace(ITEM, lifetime=stats.uniform(0, 1000)).optimize()
    assert np.diff(best.times, prepend=0) == pytest.approx(np.arange(190, 0, -20), rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_obeys_the_recurrence_and_beats_the_rules(seed):
    rng = np.random.default_rng(seed)
    item = replace(
        ITEM, lifetime=random_lifetime(rng, 100), inspection_cost=log_uniform(rng, 1, 60)
    )
    best, life = item.optimize(), item.lifetime
    t = np.append(0, best.times)[:6]
    following = -np.diff(life.sf(t))[:-1] / life.pdf(t[1:-1]) - item.inspection_cost
    assert np.diff(t)[1:] == pytest.approx(following, rel=1e-7)
    for rule in (an.kaio_osaki_times, an.munford_shahani_times, an.nakagawa_yasui_times):
        assert best.cycle_cost <= item.evaluate(times=rule(item, until=1 - 1e-8)).cycle_cost * (
            1 + 1e-9
        )
    assert_agrees(best, item.simulate(times=best.times, seed=seed))


def test_no_local_search_beats_the_optimum_of_a_two_peaked_life():
    item, rng = replace(ITEM, lifetime=CONTACTOR.defect), np.random.default_rng(0)
    found = [
        optimize.minimize(
            lambda x: item.evaluate(times=np.exp(x).cumsum()).cycle_cost, rng.uniform(4, 6, 8)
        ).fun
        for _ in range(5)
    ]
    assert item.optimize().cycle_cost == pytest.approx(min(found), rel=1e-3)
    assert item.optimize().cycle_cost <= min(found)


def test_a_density_with_a_gap_is_not_checked_within_it():
    life = an.Mixture([stats.uniform(0, 100), stats.uniform(500, 100)], [0.5, 0.5])
    times = np.array(replace(ITEM, lifetime=life, inspection_cost=5).optimize().times)
    assert not ((times > 100.001) & (times < 500)).any()
    assert np.abs(times - 100).min() < 1e-3 and times[-1] == pytest.approx(600)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(factor):
    scaled = replace(ITEM, lifetime=ITEM.lifetime.stretched(factor), downtime_cost=1 / factor)
    assert np.divide(scaled.optimize().times[:15], factor) == pytest.approx(
        ITEM.optimize().times[:15]
    )


def test_the_rules_give_table_i():
    assert an.barlow_times(ITEM, first=122.941 - 0.00035)[[1, 13]] == pytest.approx(
        [199.718, 962.535], abs=0.01
    )
    assert an.barlow_times(ITEM) == pytest.approx(ITEM.optimize().times[:14], rel=1e-7)
    assert an.kaio_osaki_times(ITEM)[[0, 12]] == pytest.approx([113.923, 958.547], rel=1e-3)
    assert an.munford_shahani_times(ITEM, chance=0.3757)[[0, 14]] == pytest.approx(
        [130.713, 940.959], abs=1e-3
    )
    assert an.nakagawa_yasui_times(ITEM, shrink=10)[[0, 13]] == pytest.approx(
        [126.167, 923.341], abs=0.01
    )
    with pytest.raises(an.NumericalLimitError):
        an.barlow_times(replace(ITEM, lifetime=an.Weibull(scale=100, shape=0.6)))


def test_kaio_and_osakis_rule_has_its_closed_forms():
    weibull = replace(ITEM, lifetime=an.Weibull(scale=100, shape=3))
    expected = (2 * np.arange(1, 5) / math.sqrt(3e-6 / 40)) ** 0.5
    assert an.kaio_osaki_times(weibull, until=1 - 1e-9)[:4] == pytest.approx(expected, rel=1e-8)
    slow = replace(ERRING, checking_time=10)
    period = 1 / math.sqrt(1.2 / (2 * 0.8 * 20) * math.exp(-0.1) / 100)  # eq. 4.7
    assert np.diff(an.kaio_osaki_times(slow)) == pytest.approx(period, rel=1e-8)


@pytest.mark.parametrize("checking_time", [0, 10, 75])
@pytest.mark.parametrize("lifetime", [ERRING.lifetime, ITEM.lifetime], ids=str)
def test_imperfect_checks_agree_with_simulation(lifetime, checking_time):
    item, times = replace(ERRING, lifetime=lifetime, checking_time=checking_time), [80, 100, 130]
    assert_agrees(item.evaluate(times=times), item.simulate(times=times))


def test_the_printed_costs_of_section_3_are_right_only_without_false_alarms():
    sure = replace(ERRING, false_positive=0)
    assert paper.printed_terms(sure, 80, 50) == pytest.approx(paper.exact_terms(sure, 80, 50))
    assert (
        paper.printed_terms(ERRING, 80, 50)["downtime"]
        < 0.7 * paper.exact_terms(ERRING, 80, 50)["downtime"]
    )


@pytest.mark.parametrize(
    "item", [ERRING, replace(ERRING, false_positive=0)], ids=["both", "missed"]
)
def test_with_errors_the_free_optimum_is_a_first_interval_and_a_period(item):
    best, (first, period) = item.optimize(), paper.best_pair(item)
    assert np.diff(best.times, prepend=0)[:4] == pytest.approx(
        [first, period, period, period], rel=1e-4
    )
    assert best.cycle_cost == pytest.approx(
        sum(paper.exact_terms(item, first, period).values()), rel=1e-8
    )


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: ITEM.evaluate(times=[5, 5]), "times"),
        (lambda: ITEM.evaluate(times=[]), "times"),
        (lambda: replace(ITEM, missed_failure=1), "missed_failure"),
        (lambda: replace(ITEM, inspection_cost=0).optimize(), "inspection_cost"),
        (lambda: an.nakagawa_yasui_times(ITEM, shrink=20), "shrink"),
    ],
)
def test_bad_input_is_named(call, field):
    with refused("not-allowed", field):
        call()


def test_a_schedule_of_too_many_checks_is_refused():
    with pytest.raises(an.NumericalLimitError):
        replace(ITEM, inspection_cost=1e-12).optimize()
