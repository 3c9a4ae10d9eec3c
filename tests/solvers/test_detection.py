"""A curve of detection and undetectable defects, against sums, the simulation and fine grids."""

import math
import pickle
from dataclasses import fields, replace

import numpy as np
import pytest
from scipy import stats

import analysis as an
from analysis.numerics.summation import few_terms, sums_before
from analysis.simulation.delay_time import Schedule
from analysis.solvers.lower_bounds import bound_cost_rate
from tests.monitored_systems import MONITORED_PUMP as PUMP
from tests.monitored_systems import MONITORED_VALVE as VALVE
from tests.monitored_systems import random_monitored
from tests.reference.detection_sums import summed_measures
from tests.systems import assert_agrees, log_uniform

NEITHER = {"detection": None, "undetectable": 0}
FREE = {"inspection_cost": 0, "false_positive": 0}
each_model = pytest.mark.parametrize("system", [PUMP, VALVE], ids=["pump", "valve"])


def risk(result):
    return result.failure_rate if hasattr(result, "failure_rate") else 1 - result.availability


@pytest.mark.parametrize(
    ("changes", "cost_rate", "failure_rate"),
    [
        (NEITHER, 12.0156777, 8.7401963e-5),
        ({"undetectable": 0}, 16.5001544, 2.63420605e-4),
        ({"detection": None}, 15.8441514, 2.36614486e-4),
        ({}, 19.1625967, 3.66874935e-4),
    ],
)
def test_the_pump_has_its_check_values(changes, cost_rate, failure_rate):
    result = replace(PUMP, **changes).evaluate(interval=30, replace_after=30)
    assert (result.cost_rate, result.failure_rate) == pytest.approx((cost_rate, failure_rate), 1e-8)


@pytest.mark.parametrize(
    ("undetectable", "interval", "count", "cost_rate"),
    [(0, 43.4815, 12, 15.2425977), (0.25, 72.3364, 6, 16.0149605)],
)
def test_the_pump_has_its_best_policies(undetectable, interval, count, cost_rate):
    best = replace(PUMP, undetectable=undetectable).optimize()
    assert (best.interval, best.replace_after) == (pytest.approx(interval, rel=1e-5), count)
    assert best.cost_rate == pytest.approx(cost_rate, rel=1e-8)


def test_the_valve_has_its_check_values():
    result = VALVE.evaluate(interval=182, replace_after=16)
    assert (result.cost_rate, result.availability) == pytest.approx((4.2177897, 0.996090395), 1e-8)


@pytest.mark.parametrize("seed", range(16))
def test_equal_intervals_and_listed_ages_agree_with_plain_sums(seed):
    rng, system = random_monitored(seed)
    interval, count = system.delay.mean() * log_uniform(rng, 0.05, 20), rng.choice([2, 7, 40])
    expected = summed_measures(system, interval, count)
    for result in (
        system.evaluate(interval=interval, replace_after=count),
        system.evaluate(ages=interval * np.arange(1, count + 1)),
    ):
        found = {name: result.measures[name] for name in expected}
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-13)


@each_model
@pytest.mark.parametrize(
    "changes",
    [
        {"detection": "weibull(scale=45, shape=200)"},
        {"detection": "lognormal(median=1e-4, sigma=0.5)"},
        {"detection": "weibull(scale=1e6, shape=0.5)"},
        {"undetectable": 1, "confirmation_cost": 300},
        {"false_positive": 0.6, "missed_defect": 0.9},
        {"false_positive": 1, "confirmation_cost": 300},
    ],
    ids=str,
)
def test_an_extreme_test_agrees_with_plain_sums(system, changes):
    system = replace(system, **changes)
    expected = summed_measures(system, 30.0, 25)
    measures = system.evaluate(interval=30, replace_after=25).measures
    assert {name: measures[name] for name in expected} == pytest.approx(expected, rel=1e-8)


def test_running_sums_of_a_short_form_are_those_of_every_term():
    def summand(steps):
        return 1e-11 * steps[:, None] ** 2

    terms, steps = few_terms(20_000, lambda: np.arange(0, 20_000, 700.0)), np.arange(20_000.0)
    assert terms.step.size < 600
    short = terms.weight @ np.exp(-sums_before(terms, summand(terms.step)))
    assert short == pytest.approx(np.exp(summand(steps) - summand(steps).cumsum(0)).sum(), 1e-12)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"undetectable": 0, "missed_defect": 0},
        {"detection": None, "missed_defect": 0.99},
        {"detection": stats.uniform(20, 40), "false_positive": 1e-3, "confirmation_cost": 50},
    ],
)
def test_the_short_sums_of_a_long_cycle_agree_with_stepping_through_it(changes):
    system = replace(PUMP, defect="weibull(scale=100, shape=4)", false_positive=0)
    cycles, intervals = replace(system, **changes)._cycles(), np.array([0.05])
    [horizon] = cycles.process.horizon(intervals)
    stepped = np.array(cycles.costs.totals(cycles.process.stepwise(intervals, int(horizon))))
    for count in (3_000, math.inf):
        expected = stepped[:, 0, int(min(count, horizon)) - 1]
        found = np.ravel(cycles.totals(intervals, np.array([count])))
        assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("seed", range(20, 30))
def test_the_simulation_agrees(seed):
    rng, system = random_monitored(seed)
    interval = system.delay.mean() * log_uniform(rng, 0.02, 2)
    policy = {"interval": interval, "replace_after": rng.choice([30, 300, math.inf])}
    assert_agrees(system.evaluate(**policy), system.simulate(**policy, cycles=40_000, seed=seed))


def test_the_simulation_agrees_over_a_million_inspections_of_each_defect():
    system = replace(PUMP, **FREE)
    assert_agrees(system.evaluate(interval=1e-5), system.simulate(interval=1e-5, cycles=20_000))


def test_the_simulation_agrees_at_unequal_ages():
    ages = [300, 420, 450, 470, 560, 600]
    assert_agrees(PUMP.evaluate(ages=ages), PUMP.simulate_ages(ages=ages, cycles=50_000))


def test_the_simulation_of_several_positives_agrees_where_the_curve_changes_nothing():
    policy = {"interval": 100, "replace_after": 40, "positives": 2, "postponement": 30}
    at_once = replace(VALVE, detection="weibull(scale=1e-6, shape=2)", undetectable=0)
    exact = replace(VALVE, **NEITHER).evaluate(**policy)
    assert_agrees(exact, at_once.simulate(**policy, cycles=30_000))


@pytest.mark.parametrize("changes", [{}, {"missed_defect": 0}, {"confirmation_cost": 1}], ids=str)
def test_reliability_agrees_with_simulated_first_failures(changes):
    system, times = replace(PUMP, **changes), np.array([400, 615, 1000, 2222])
    exact = system.reliability(times, interval=30, replace_after=30)
    rules = system.rules(Schedule(30, 30))
    failures = rules.first_failures(np.random.default_rng(1), 40_000, times[-1])
    errors = np.sqrt(exact * (1 - exact) / failures.size)
    assert (np.abs((failures > times[:, None]).mean(axis=1) - exact) < 4 * errors).all()


def test_reliability_is_exact_until_the_first_replacement_can_matter():
    # No part that replaces another before age 60 can fail by age 60.
    system = replace(PUMP, defect=stats.uniform(25, 100), delay=stats.uniform(16, 30))
    failing = system.evaluate(interval=20, replace_after=3).failure_probability
    assert 1 - system.reliability(60, interval=20) == pytest.approx(failing, rel=1e-9)


@each_model
def test_a_dense_sweep_agrees_with_evaluate(system):
    table = system.sweep(interval=np.linspace(40, 70, 120), replace_after=[9, math.inf])
    for row in table[::37].itertuples():
        one = system.evaluate(interval=row.interval, replace_after=row.replace_after)
        assert row.cost_rate == pytest.approx(one.cost_rate, rel=1e-9)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(factor):
    lifetimes = {name: getattr(PUMP, name) for name in ("defect", "delay", "detection")}
    scaled = replace(PUMP, **{name: each.stretched(factor) for name, each in lifetimes.items()})
    best, usual = scaled.optimize(), PUMP.optimize()
    assert best.interval / factor == pytest.approx(usual.interval, rel=1e-5)
    assert best.cost_rate * factor == pytest.approx(usual.cost_rate, rel=1e-8)


def check_against_a_grid(seed):
    _, system = random_monitored(seed)
    best = system.optimize()
    intervals = system.mean_life * np.geomspace(3e-3, 2, 150)
    counts = [*range(1, 60), *range(60, 500, 10), math.inf]
    grid = system.sweep(interval=intervals, replace_after=counts)
    assert best.cost_rate <= grid.cost_rate.min() * (1 + 1e-8)

    by_interval = grid.groupby("interval").cost_rate.min().to_numpy()
    bound = bound_cost_rate(system._cycles(), None, intervals, math.inf)
    assert (bound <= by_interval * (1 + 1e-8)).all()
    listed = system.optimize(interval=intervals[::30])
    assert listed.cost_rate <= by_interval[::30].min() * (1 + 1e-8)
    held = system.optimize(replace_after=12)
    assert held.cost_rate <= grid[grid.replace_after == 12].cost_rate.min() * (1 + 1e-8)

    limit = risk(best) / 2
    target = {"min_availability": 1 - limit} if seed % 2 else {"max_failure_rate": limit}
    safer, allowed = system.optimize(**target), grid[risk(grid) <= limit]
    assert risk(safer) <= limit * (1 + 1e-8)
    assert safer.cost_rate <= allowed.cost_rate.min() * (1 + 1e-8)
    bound = bound_cost_rate(system._cycles(), None, allowed.interval.unique(), limit)
    assert (bound <= allowed.groupby("interval").cost_rate.min() * (1 + 1e-8)).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 46))
def test_no_policy_on_a_fine_grid_beats_the_optimum_or_the_lower_bound(seed):
    check_against_a_grid(seed)


def test_a_free_sensor_at_a_held_interval_still_tries_every_planned_replacement():
    sensor = replace(PUMP, **FREE)
    costs = sensor.sweep(interval=1, replace_after=range(1, 1_000)).cost_rate
    assert sensor.optimize(interval=1).replace_after == costs.idxmin() + 1 > 500


def test_so_does_a_free_sensor_with_constant_misses():
    sensor = replace(PUMP, **FREE, **NEITHER, missed_defect=0.9)
    costs = sensor.sweep(interval=5, replace_after=range(1, 700)).cost_rate
    assert sensor.optimize(interval=5).replace_after == costs.idxmin() + 1 == 110


@pytest.mark.slow
def test_a_free_sensor_that_would_watch_and_replace_by_age_has_no_best_interval():
    with pytest.raises(an.NumericalLimitError) as refusal:
        replace(PUMP, **FREE, detection=None, delay="exponential(scale=20)").optimize()
    assert refusal.value.notice.code == "no-best-interval"


@each_model
@pytest.mark.parametrize("curve", [None, stats.uniform(20, 10)], ids=["no curve", "late curve"])
def test_watching_is_the_limit_of_short_intervals(system, curve):
    system = replace(system, **FREE, detection=curve, confirmation_cost=10)
    watched, often = system.evaluate(interval=0), system.evaluate(interval=1e-6)
    for name in ("cost_rate", "cycle_length", "confirmations"):
        assert watched.measures[name] == pytest.approx(often.measures[name], rel=2e-4)


@pytest.mark.parametrize("name", ["detection", "undetectable"])
@pytest.mark.parametrize(
    "call",
    [
        lambda system: system.evaluate(interval=100, positives=2),
        lambda system: system.sweep(interval=[50, 100], postponement=5),
        lambda system: system.optimize(postponement=None),
        lambda system: system.optimize_ages(),
        lambda system: system.optimize_two_phase(),
    ],
)
def test_a_richer_policy_refuses_by_name(name, call):
    with pytest.raises(ValueError, match=name) as refusal:
        call(replace(VALVE, **NEITHER | {name: getattr(VALVE, name)}))
    assert (refusal.value.notice.code, refusal.value.notice.field) == ("not-supported", name)


@pytest.mark.parametrize(
    ("name", "value"),
    [("undetectable", 1.5), ("undetectable", math.nan), ("detection", 0.9), ("detection", "often")],
)
def test_a_value_out_of_range_is_refused(name, value):
    with pytest.raises(ValueError, match=name) as refusal:
        replace(PUMP, **{name: value})
    assert refusal.value.notice.field == name


@each_model
def test_a_system_without_the_two_keeps_its_repr_and_its_hash(system):
    plain = replace(system, **NEITHER)
    released = {f.name: getattr(plain, f.name) for f in fields(plain) if f.name not in NEITHER}
    arguments = ", ".join(f"{name}={value!r}" for name, value in released.items())
    assert repr(plain) == f"{type(plain).__name__}({arguments})"
    assert hash(plain) == hash(tuple(released.values()))
    assert f"detection={system.detection!r}, undetectable={system.undetectable}" in repr(system)
    assert pickle.loads(pickle.dumps(system)) == system != plain
