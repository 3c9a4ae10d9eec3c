import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

import analysis as an
from analysis.numerics.quadrature import unit_rule
from analysis.solvers.unequal import cost_and_slope
from tests.systems import CONTACTOR, VALVE, assert_agrees, random_critical, random_protection

AGES = np.array([1.5, 4, 4.6, 7, 7.01, 12])


@pytest.fixture(
    params=[(make, seed) for make in (random_critical, random_protection) for seed in range(4)]
)
def system(request):
    make, seed = request.param
    return replace(make(seed), confirmation_cost=0.1 if seed == 3 else None)


def test_equal_intervals_are_the_papers_policy(system):
    ours, theirs = (
        system.evaluate_ages(ages=1.7 * np.arange(1, 8)),
        system.evaluate(interval=1.7, replace_after=7),
    )
    for name in vars(ours).keys() - {"ages"}:
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-9)


def test_any_ages_agree_with_simulation(system):
    assert_agrees(system.evaluate_ages(ages=AGES), system.simulate_ages(ages=AGES))


def test_the_searchs_gradient_is_that_of_the_exact_cost(system):
    def cost(ages):
        return system.evaluate_ages(ages=ages).cost_rate

    value, gradient = cost_and_slope(system._cycles(), AGES, unit_rule(2))
    assert value == pytest.approx(cost(AGES), rel=1e-6)
    expected = [(cost(AGES + step) - cost(AGES - step)) / 2e-5 for step in 1e-5 * np.eye(AGES.size)]
    assert gradient == pytest.approx(expected, abs=1e-5 * value)


@pytest.mark.parametrize("system", [VALVE, CONTACTOR, random_critical(0), random_protection(0)])
@pytest.mark.slow
def test_each_freer_policy_is_at_least_as_cheap(system):
    free, phased = system.optimize_ages(), system.optimize_two_phase()
    assert (
        free.cost_rate <= phased.cost_rate * (1 + 1e-6) <= system.optimize().cost_rate * (1 + 3e-6)
    )
    gaps = [phased.first_interval] * phased.first_count + [
        phased.second_interval
    ] * phased.second_count
    assert phased.ages == pytest.approx(np.cumsum(gaps))


def test_no_search_from_random_ages_beats_the_contactors():
    best, rng = CONTACTOR.optimize_ages(), np.random.default_rng(0)
    for count in (2, 3, 3, 4, 4):
        found = optimize.minimize(
            lambda x: 100 * CONTACTOR.evaluate_ages(ages=np.exp(x).cumsum()).cost_rate,
            rng.uniform(3.5, 5.5, count),
            bounds=[(0, 7)] * count,
        )
        assert 100 * best.cost_rate <= found.fun + 1e-9


def test_the_count_can_be_held():
    assert len(VALVE.optimize_ages(count=3).ages) == 3
    assert VALVE.optimize_ages(count=1).ages[0] == pytest.approx(
        VALVE.optimize(replace_after=1).interval
    )


def test_where_nothing_pays_there_are_no_ages():
    best = replace(CONTACTOR, failure_cost=1.05, defect=an.Exponential(scale=500)).optimize_ages()
    assert (best.ages, best.failure_probability) == ((math.inf,), 1)


@pytest.mark.parametrize("ages", [[], [2, 1], [0, 1], [1, math.nan], 3, ["a"]])
def test_bad_ages_are_refused(ages):
    with pytest.raises(ValueError) as refusal:
        VALVE.evaluate_ages(ages=ages)
    assert refusal.value.notice.field == "ages"
