"""Each short cut of the forward pass and of the search, against the long way round."""

import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.numerics.budget import Budget
from analysis.solvers import policies
from tests.systems import GEARBOX, VALVE, log_uniform, random_protection


@pytest.mark.parametrize("seed", range(24))
def test_long_sums_equal_stepping_through_every_interval(seed):
    system = replace(random_protection(seed), false_positive=[0, 1e-3, 0][seed % 3])
    response = {"positives": 1 + seed % 4, "consecutive": seed % 5 > 1}
    if seed % 3 == 2:
        response["postponement"] = 0.07 * seed
    cycles = system._cycles(**response)
    intervals = np.array([cycles.process.defect.reach / 2_500])
    last = int(cycles.process.horizon(intervals)[0])
    stepped = np.array(cycles.costs.totals(cycles.process.stepwise(intervals, last)))[:, 0]
    for count in (1_800, math.inf):
        quick = np.array(cycles.totals(intervals, np.array([count]))).ravel()
        assert quick == pytest.approx(stepped[:, min(count, last) - 1], rel=1e-9)


@pytest.mark.parametrize("response", [{"positives": 2}, {"postponement": 1}])
def test_a_heavy_tail_with_no_false_alarms_costs_little_more_work(response, monkeypatch):
    steps = []
    monkeypatch.setattr(Budget, "spend", lambda budget, more: steps.append(more))
    valve = replace(VALVE, false_positive=0)
    valve.optimize(replace_after=math.inf, **response)
    with_a_light_tail = sum(steps)
    steps.clear()
    heavy = replace(valve, defect=an.LogNormal(mu=2, sigma=1))
    best = heavy.optimize(replace_after=math.inf, **response)
    assert sum(steps) < 3 * with_a_light_tail
    simulated = heavy.simulate(**best.policy)
    assert abs(simulated.cost_rate - best.cost_rate) < 4 * simulated.stderr["cost_rate"]


@pytest.mark.parametrize("seed", range(10))
def test_bounding_every_second_interval_loses_no_minimum(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    peaks = [an.Weibull(scale=scale, shape=log_uniform(rng, 3, 20)) for scale in (150, 330, 700)]
    system = an.CriticalSystem(
        defect=an.Mixture(peaks, rng.dirichlet(np.ones(3))),
        delay=an.Weibull(scale=log_uniform(rng, 10, 100), shape=3),
        inspection_cost=log_uniform(rng, 0.03, 0.3),
        replacement_cost=1,
        failure_cost=log_uniform(rng, 2, 20),
    )
    quick = system.optimize()
    monkeypatch.setattr("analysis.numerics.search._COARSE_RIPPLE", 1)
    assert vars(quick) == pytest.approx(vars(system.optimize()), rel=1e-6)


def test_interpolating_on_the_finer_ladders_finds_the_same_policy(monkeypatch):
    system = replace(GEARBOX, inspection_cost=3, delay=an.Weibull(scale=15, shape=2))
    quick = system.optimize()
    assert 200 < quick.replace_after < math.inf
    monkeypatch.setattr(policies, "interpolate_between", lambda function, low, high: function)
    assert vars(quick) == pytest.approx(vars(system.optimize()), rel=1e-7)
