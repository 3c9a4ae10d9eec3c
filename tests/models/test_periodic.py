import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

import analysis as an
from tests.systems import assert_agrees, log_uniform, random_lifetime

ITEM = an.PeriodicChecks(lifetime=an.Exponential(scale=1000), inspection_cost=1, downtime_cost=20)


def random_item(seed):
    rng = np.random.default_rng(seed)
    costs = {"inspection_cost": log_uniform(rng, 0.01, 2), "replacement_cost": rng.choice([0, 2])}
    return an.PeriodicChecks(lifetime=random_lifetime(rng, 10), downtime_cost=1, **costs)


@pytest.mark.parametrize("interval", [1e-5, 0.5, 30, 5000])
def test_the_exponential_has_a_closed_form(interval):
    x, result = interval / 1000, ITEM.evaluate(interval=interval)
    assert result.inspections == pytest.approx(-1 / math.expm1(-x), rel=1e-10)
    hidden = x / 2 + x * x / 12 if x < 1e-3 else -x / math.expm1(-x) - 1
    assert result.downtime == pytest.approx(1000 * hidden, rel=1e-9)


def test_the_best_period_per_cycle_solves_barlows_equation():
    root = brentq(lambda x: math.expm1(x) - x - 1 / 20_000, 0, 1)
    assert ITEM.optimize(objective="cycle_cost").interval == pytest.approx(1000 * root, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_against_simulation_and_a_fine_grid(seed):
    item = random_item(seed)
    assert_agrees(item.evaluate(interval=3), item.simulate(interval=3, seed=seed))
    grid = [item.evaluate(interval=t) for t in np.geomspace(0.05, 100, 400)]
    for objective in ("cost_rate", "cycle_cost"):
        best = getattr(item.optimize(objective=objective), objective)
        assert best <= min(getattr(result, objective) for result in grid) * (1 + 1e-9)


def test_a_bounded_life_is_checked_once_at_its_end():
    item = an.PeriodicChecks(lifetime=stats.uniform(9, 1), inspection_cost=1, downtime_cost=1)
    assert item.optimize().interval == pytest.approx(10, rel=1e-6)


def test_limits_are_named_as_such():
    assert replace(ITEM, inspection_cost=30_000).optimize().interval == math.inf
    assert replace(ITEM, downtime_cost=0).optimize(objective="cycle_cost").cycle_cost == 1
    free = replace(ITEM, inspection_cost=0, replacement_cost=5).optimize()
    assert (free.interval, free.cost_rate, free.availability) == (0, 5 / 1000, 1)


def test_the_rules_close_on_the_optimum_as_checks_get_cheap():
    best, per_cycle = ITEM.optimize(), ITEM.optimize(objective="cycle_cost")
    for rule, exact, within in (
        ("C1", per_cycle, 2e-3),
        ("C2", per_cycle, 2e-5),
        ("U1", best, 2e-3),
        ("U2", best, 3e-5),
    ):
        assert an.approximate_period(ITEM, rule) == pytest.approx(exact.interval, rel=within)
    for rule in (1, 2, 3):
        assert an.approximate_downtime(ITEM, rule) == pytest.approx(best.downtime, rel=5e-5)
    assert an.approximate_period(replace(ITEM, downtime_cost=0), "U2") == math.inf
