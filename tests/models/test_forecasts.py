"""Forecasts from a present part: reference values, closed forms, simulation, and bad input."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import analysis as an
from analysis.models.forecasts import COLUMNS, find_stock
from tests.reference.forecast_simulation import simulate_forecast
from tests.refusals import refused


def weibull(scale, shape):
    return an.Weibull(scale=scale, shape=shape)


PUMP = an.CriticalSystem(
    defect=weibull(900, 2.5),
    delay=an.Exponential(scale=60),
    missed_defect=0.1,
    false_positive=0.02,
    inspection_cost=80,
    replacement_cost=4000,
    failure_cost=30000,
)
VALVE = an.ProtectionSystem(
    defect=weibull(3650, 3),
    delay=weibull(365, 2),
    missed_defect=0.2,
    false_positive=0.05,
    missed_failure=0.1,
    inspection_cost=250,
    replacement_cost=5000,
    downtime_cost=70,
)
ALARM = an.PeriodicChecks(
    lifetime=weibull(1500, 1.8), inspection_cost=30, replacement_cost=250, downtime_cost=4
)
MONTHLY = {"interval": 30, "replace_after": 30}
HALF_YEARLY = {"interval": 182, "replace_after": 16}
QUARTERS = [91, 182, 273, 365]
CURVE = "lognormal(median=20, sigma=0.5)"


def part(age, since, earlier):
    return {"age": age, "since_inspection": since, "earlier_interval": earlier}


def table(forecast):
    return np.array([getattr(forecast, name) for name in COLUMNS])


@pytest.mark.parametrize(
    ("system", "arguments", "totals", "spares"),
    [
        (
            PUMP,
            MONTHLY,
            [
                [11.9806, 23.9221, 35.6384],
                [0.32484, 0.85561, 1.60754],
                [0.020683, 0.093678, 0.164138],
                [0, 0, 0],
            ],
            24,
        ),
        (
            PUMP,
            MONTHLY | part(700, 45, 91),
            [
                [12.3810, 24.3563, 36.2344],
                [1.16612, 1.61645, 2.28674],
                [0.086135, 0.139375, 0.222751],
                [0, 0, 0],
            ],
            32,
        ),
        (
            VALVE,
            HALF_YEARLY | part(2500, 100, 365),
            [
                [2, 3.22608, 5.22608],
                [0.23203, 1.06769, 1.17118],
                [0.022933, 0.026490, 0.027093],
                [2.5172, 2.8375, 2.8754],
            ],
            17,
        ),
        (
            ALARM,
            {"interval": 91} | part(1200, 200, 365),
            [
                [5, 9, 13],
                [0.46746, 0.74882, 1.01875],
                [0.29752, 0.57959, 0.85020],
                [13.531, 26.362, 38.662],
            ],
            16,
        ),
    ],
)
def test_the_reference_forecasts(system, arguments, totals, spares):
    ahead = system.forecast(periods=[365, 730, 1095], **arguments)
    assert list(ahead.periods) == ["start", "end", *COLUMNS]
    assert ahead.periods.start.tolist() == [0, 365, 730]
    running = ahead.periods[list(COLUMNS[:4])].cumsum().to_numpy().T
    assert running == pytest.approx(np.array(totals), rel=5e-4)
    assert ahead.spares(confidence=0.95, quantity=12) == spares
    assert ahead.present_value == pytest.approx(ahead.cost)
    assert not ahead.is_spread and not ahead.warnings


SIMULATED = {
    "a short delay": (replace(PUMP, delay=weibull(0.5, 2)), {"interval": 182}, part(500, 20, 91)),
    "early failures": (
        replace(PUMP, defect=weibull(900, 0.2), delay=weibull(60, 0.4)),
        MONTHLY,
        part(10, 10, 91),
    ),
    "sharp lives": (
        replace(PUMP, defect=weibull(300, 20), delay=weibull(20, 15)),
        {"interval": 45},
        part(280, 15, 50),
    ),
    "age replacement": (PUMP, {"interval": 800, "replace_after": 1}, part(700, 700, math.inf)),
    "no maintenance": (PUMP, {"interval": math.inf}, part(800, 45, 91)),
    "a curve, and blind spots": (
        replace(PUMP, detection=CURVE, undetectable=0.25),
        MONTHLY,
        part(800, 45, 20),
    ),
    "confirmed positives": (
        replace(
            PUMP,
            false_positive=0.3,
            undetectable=0.4,
            confirmation_cost=900,
            inspect_at_replacement=True,
        ),
        MONTHLY,
        part(820, 10, 91),
    ),
    "a bounded life": (
        replace(PUMP, defect=stats.uniform(500, 600), delay=stats.uniform(20, 50)),
        {"interval": 60},
        part(700, 70, 91),
    ),
    "missed failures": (
        replace(VALVE, missed_failure=0.7, detection=weibull(120, 2), undetectable=0.3),
        {"interval": 91, "replace_after": 44},
        part(3800, 200, 365),
    ),
    "hidden and never inspected": (VALVE, {"interval": math.inf}, part(3800, 200, math.inf)),
    "checks on a young part": (
        replace(ALARM, lifetime=weibull(500, 0.5)),
        {"interval": 91},
        part(20, 20, 91),
    ),
}


@pytest.mark.parametrize("name", SIMULATED)
def test_a_simulation_agrees(name):
    system, policy, present = SIMULATED[name]
    options, runs = present | {"discount_rate": 0.002}, 20_000
    ahead = system.forecast(periods=QUARTERS, **policy, **options)
    played = simulate_forecast(system, QUARTERS, runs, **policy, **options)
    for column, amounts in played.items():
        error = amounts.std(axis=0) / math.sqrt(runs) + amounts.max() / runs + 1e-9
        assert (abs(amounts.mean(axis=0) - getattr(ahead, column)) < 4 * error).all(), column
    counts = played["replacements"].sum(axis=1)
    at_most = ahead.replacement_chances.cumsum()
    seen = [(counts <= count).mean() for count in range(at_most.size)]
    assert at_most == pytest.approx(seen, abs=2 / math.sqrt(runs))


@pytest.mark.parametrize(
    ("system", "policy"),
    [
        (PUMP, MONTHLY),
        (PUMP, {"interval": math.inf}),
        (replace(PUMP, detection=CURVE, undetectable=0.25, confirmation_cost=500), MONTHLY),
        (replace(PUMP, delay=weibull(0.2, 1.5)), {"interval": 200}),
        (replace(VALVE, inspect_at_replacement=True, confirmation_cost=900), {"interval": 182}),
        (replace(VALVE, undetectable=0.2), HALF_YEARLY),
        (ALARM, {"interval": 91}),
    ],
)
def test_it_tends_to_the_long_run_rates(system, policy):
    rates = system.long_run_rates(system.evaluate(**policy))
    length = min(policy["interval"], 100) if system is PUMP else policy["interval"]
    window = length * round(20 / rates.replacements / length)  # whole intervals, some 20 cycles
    ahead = system.forecast(periods=[2 * window, 3 * window], age=100, **policy)
    for name in COLUMNS[:5]:
        assert getattr(ahead, name)[1] / window == pytest.approx(getattr(rates, name), rel=1e-3)


def test_two_exponential_stages_give_the_erlang_renewal_function():
    stage = an.Exponential(scale=100)
    system = replace(PUMP, defect=stage, delay=stage)
    ends = np.array([1, 50, 300, 2000])
    ahead = system.forecast(periods=ends, interval=math.inf, discount_rate=0.01)
    renewals = ends / 200 - (1 - np.exp(-ends / 50)) / 4
    assert ahead.failures.cumsum() == pytest.approx(renewals, rel=1e-3, abs=1e-6)
    assert ahead.present_value.sum() == pytest.approx(30000 * (1 - 1 / 3) / 2, rel=1e-3)
    at_most = stats.poisson(20).cdf(2 * np.arange(ahead.replacement_chances.size) + 1)
    assert ahead.replacement_chances.cumsum() == pytest.approx(at_most, abs=2e-4)
    assert ahead.spares(0.99) == at_most.searchsorted(0.99)


def test_checks_of_an_exponential_life_need_binomial_spares():
    alarm = replace(ALARM, lifetime=an.Exponential(scale=200))
    ahead = alarm.forecast(periods=[910], interval=91, age=91e6)
    chance = -math.expm1(-91 / 200)
    for quantity in (1, 7, 100_000):
        assert ahead.spares(0.9, quantity) == stats.binom(10 * quantity, chance).ppf(0.9)
    shorter = alarm.forecast(periods=[273], interval=91)
    assert find_stock([(ahead, 5), (shorter, 20)], 0.99) == stats.binom(110, chance).ppf(0.99)


@pytest.mark.parametrize("horizon", [1e-6, 0.5, 29])
def test_a_horizon_far_shorter_than_a_life_keeps_its_digits(horizon):
    def failing(age):
        return PUMP.defect.pdf(age) * PUMP.delay.cdf(horizon - age)

    failures = integrate.quad(failing, 0, horizon, epsabs=0)[0]
    ahead = PUMP.forecast(periods=[horizon], **MONTHLY)
    assert ahead.failures[0] == pytest.approx(failures, rel=1e-3, abs=0)


def test_early_failures_just_after_a_planned_replacement_are_counted():
    valve = replace(VALVE, defect=weibull(3650, 0.3), delay=weibull(1e-6, 2), false_positive=0)
    ahead = valve.forecast(periods=[364, 364.01], interval=364, replace_after=1)
    assert ahead.failures[1] == pytest.approx(valve.defect.cdf(0.01), abs=5e-4)


def test_a_part_whose_survival_underflows_is_surely_defective():
    assert PUMP.defect.sf(20_000 - 1_000) == 0
    ahead = PUMP.forecast(periods=[1, 30], interval=math.inf, age=20_000)
    assert ahead.failures.cumsum() == pytest.approx(PUMP.delay.cdf([1, 30]), rel=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1 / 365.25, 0.1, 1e9])
def test_the_unit_of_time_does_not_matter_even_on_a_periods_end(unit):
    def forecast_in(unit):
        pump = replace(PUMP, defect=PUMP.defect.stretched(unit), delay=PUMP.delay.stretched(unit))
        ends = np.array([30, 60, 90, 210, 240]) * unit
        policy = {"interval": 30 * unit, "replace_after": 10}
        return pump.forecast(periods=ends, age=90 * unit, discount_rate=1e-3 / unit, **policy)

    assert table(forecast_in(unit)) == pytest.approx(table(forecast_in(1)), rel=1e-6)
    assert forecast_in(unit).inspections[:3] == pytest.approx(1, abs=0.002)
    assert forecast_in(unit).due_in == pytest.approx(30 * unit)


@pytest.mark.parametrize(
    ("present", "action", "due_in"),
    [
        ({}, "inspect", 30),
        ({"age": 100}, "inspect", 20),
        ({"age": 100, "earlier_interval": 91}, "inspect", 21),
        ({"age": 100, "since_inspection": 30}, "inspect", 0),
        ({"age": 100, "since_inspection": 100}, "inspect", -70),
        ({"age": 880}, "replace", 20),
        ({"age": 1000, "since_inspection": 500}, "replace", -100),
        ({"age": None, "since_inspection": 45}, "inspect", -15),
    ],
)
def test_the_next_action(present, action, due_in):
    ahead = PUMP.forecast(periods=[365], **MONTHLY, **present)
    assert (ahead.next_action, ahead.due_in) == (action, due_in)
    assert (ahead.next_time, ahead.overdue) == (max(due_in, 0), due_in < 0)
    assert (ahead.catch_up_cost > 0) == (due_in < 0 and not ahead.is_spread)


def test_a_part_past_its_age_is_replaced_now_and_a_new_one_follows():
    old = PUMP.forecast(periods=QUARTERS, age=1e6, **MONTHLY)
    new = PUMP.forecast(periods=QUARTERS, **MONTHLY)
    assert old.catch_up_cost == 4000
    assert old.cost - new.cost == pytest.approx([4000, 0, 0, 0], abs=1e-6)
    assert old.spares(quantity=12) == new.spares(quantity=12) + 12


def test_an_overdue_check_costs_itself_and_what_it_finds():
    ahead = ALARM.forecast(periods=[365], interval=91, **part(1200, 200, 365))
    has_failed = 1 - ALARM.lifetime.sf(1200) / ALARM.lifetime.sf(1000)
    assert ahead.catch_up_cost == pytest.approx(30 + 250 * has_failed)


def test_an_unknown_age_spreads_the_rates_and_counts_from_a_random_moment():
    stage = an.Exponential(scale=100)
    system = replace(PUMP, defect=stage, delay=stage)
    ahead = system.forecast(periods=[100, 400], interval=math.inf, age=None, discount_rate=0.01)
    assert ahead.is_spread and ahead.next_action is None
    assert [notice.code for notice in ahead.notices] == ["long-run-rates"]
    assert ahead.failures == pytest.approx([0.5, 1.5])
    assert ahead.present_value.sum() == pytest.approx(150 * -math.expm1(-4) / 0.01)
    # The part is in either stage with equal chance, and every second stage ends in a replacement.
    stages, counts = stats.poisson(4), np.arange(ahead.replacement_chances.size)
    at_most = (stages.cdf(2 * counts + 1) + stages.cdf(2 * counts)) / 2
    assert ahead.replacement_chances.cumsum() == pytest.approx(at_most, abs=3e-4)


@pytest.mark.parametrize(
    "policy",
    [HALF_YEARLY | {"positives": 2}, HALF_YEARLY | {"postponement": 90}, {"ages": [900, 2000]}],
)
def test_a_richer_policy_is_spread(policy):
    ahead = VALVE.forecast(periods=QUARTERS, age=1000, **policy)
    result = VALVE.evaluate(**policy)
    assert ahead.is_spread and len(ahead.warnings) == 1
    assert ahead.cost == pytest.approx(result.cost_rate * np.array([91, 91, 91, 92]))
    assert ahead.spares(0.9, 40) == stats.poisson(40 * 365 / result.cycle_length).ppf(0.9)


def test_overhauls_of_a_voted_group_come_on_time():
    group = an.VotedGroup(needed=1, channels=2, lifetime="exponential(scale=9e3)")
    ahead = group.forecast(periods=[250], interval=25, overhaul=100, age=90)
    assert ahead.replacement_chances == pytest.approx([0, 0, 0.5, 0.5])
    assert (ahead.next_action, ahead.next_time) == ("replace", 10)
    assert ahead.hours(2, 8) == pytest.approx([10 * 2 + 2.5 * 8])


@pytest.mark.parametrize("system", [PUMP, ALARM])
def test_a_subclass_with_its_own_costs_is_spread_at_those(system):
    class Insured(type(system)):
        def evaluate(self, **policy):
            result = super().evaluate(**policy)
            return replace(result, cost_rate=result.cost_rate + 7)

    class Renamed(type(system)):
        pass

    ahead = Insured(**vars(system)).forecast(periods=[100], interval=30)
    assert ahead.is_spread
    assert ahead.cost[0] == pytest.approx(100 * system.evaluate(interval=30).cost_rate + 700)
    assert not Renamed(**vars(system)).forecast(periods=[100], interval=30).is_spread


def test_a_forecast_is_fixed_and_survives_a_pickle():
    ends = np.array([100.0, 200.0])
    ahead = PUMP.forecast(periods=ends, age=None, **MONTHLY)
    ends[0] = 1
    assert pickle.loads(pickle.dumps(ahead)).periods.equals(ahead.periods)
    assert ahead.ends[0] == 100 and not ahead.cost.flags.writeable
    assert "present_value" in ahead._repr_html_() and "warnings" in ahead._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "code", "field"),
    [
        ({"periods": []}, "not-allowed", "periods"),
        ({"periods": [0, 365]}, "not-allowed", "periods"),
        ({"periods": [365, 100]}, "not-allowed", "periods"),
        ({"periods": [math.inf]}, "not-allowed", "periods"),
        ({"periods": "1 y"}, "not-allowed", "periods"),
        ({"periods": range(1, 2000)}, "too-many", "periods"),
        ({"periods": [1e9]}, "too-many", "periods"),
        ({"periods": [1e300], "interval": math.inf}, "too-many", "periods"),
        ({"periods": [1e300], "age": None}, "too-many", "periods"),
        ({"age": -1}, "not-allowed", "age"),
        ({"age": math.nan}, "not-allowed", "age"),
        ({"age": 1e12}, "too-many", "age"),
        ({"age": 1e7}, "no-convergence", "age"),
        ({"age": 10, "since_inspection": 11}, "before-installation", "since_inspection"),
        ({"age": None, "since_inspection": -1}, "not-allowed", "since_inspection"),
        ({"earlier_interval": 0}, "not-allowed", "earlier_interval"),
        ({"discount_rate": -0.1}, "not-allowed", "discount_rate"),
        ({"interval": [30, 60]}, "not-allowed", "interval"),
        ({"intervall": 30}, "unknown-part", "intervall"),
    ],
)
def test_bad_input_is_refused_at_its_field(arguments, code, field):
    with refused(code, field):
        PUMP.forecast(**{"periods": [365], "interval": 30} | arguments)


def test_a_history_that_the_model_rules_out_is_refused():
    bounded = stats.uniform(500, 600)
    pump = replace(PUMP, defect=bounded, delay=stats.uniform(20, 50))
    for system in (pump, replace(ALARM, lifetime=bounded)):
        with refused("impossible-history", "age"):
            system.forecast(periods=[365], interval=30, age=1700)


def test_bad_arguments_of_spares_are_refused():
    ahead = ALARM.forecast(periods=365, interval=91)
    for name, value in [("confidence", 95), ("confidence", 1), ("quantity", 0), ("quantity", 1.5)]:
        with refused("not-allowed", name):
            ahead.spares(**{name: value})
