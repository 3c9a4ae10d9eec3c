import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from tests.refusals import refused
from tests.systems import assert_agrees, log_uniform, random_lifetime

VALVE = an.FailureFinding(
    lifetime=an.Weibull(scale=30, shape=1.6), downtime_if_working=1, downtime_if_failed=2.7
)


@pytest.fixture(
    params=[(s, r) for s in ("age", "calendar") for r in ("always", "on_failure")], ids="-".join
)
def valve(request):
    return replace(VALVE, schedule=request.param[0], renew=request.param[1])


@pytest.mark.parametrize("seed", range(6))
def test_against_simulation_and_a_fine_grid(valve, seed):
    rng = np.random.default_rng(seed)
    test = log_uniform(rng, 0.01, 1)
    system = replace(
        valve,
        lifetime=random_lifetime(rng, 10),
        downtime_if_working=test,
        downtime_if_failed=2 * test,
    )
    for interval in (3, 25):
        assert_agrees(
            system.evaluate(interval=interval), system.simulate(interval=interval, seed=seed)
        )
    grid = [system.evaluate(interval=t).availability for t in np.geomspace(2 * test, 80, 300)]
    assert system.optimize().availability >= max(grid) - 1e-10


@pytest.mark.parametrize("downtimes", [(1, 2.7), (0, 3), (2, 0.5)])
def test_availability_at_any_time_agrees_with_simulation(valve, downtimes):
    system = replace(valve, downtime_if_working=downtimes[0], downtime_if_failed=downtimes[1])
    times = [4, 10.3, 11.6, 13.2, 21.4, 22.9, 33.6, 47.1, 95.2]
    rng = np.random.default_rng(0)
    seen = [system.rules(10).working_at(rng, 40_000, time).mean() for time in times]
    exact = system.availability_at(times, interval=10)
    assert (np.abs(seen - exact) <= 4.5 * np.sqrt(exact * (1 - exact) / 40_000)).all()


def test_availability_averages_to_its_long_run_value(valve):
    average = valve.availability_at(np.arange(400.05, 840, 0.1), interval=10).mean()
    assert average == pytest.approx(valve.evaluate(interval=10).availability, abs=1e-3)


def test_renewal_means_nothing_to_an_exponential(valve):
    system = replace(valve, lifetime=an.Exponential(scale=30))
    other, times = replace(system, renew="always"), np.arange(0, 150, 0.37)
    assert system.evaluate(interval=10).availability == pytest.approx(
        other.evaluate(interval=10).availability, rel=1e-12
    )
    assert system.availability_at(times, interval=10) == pytest.approx(
        other.availability_at(times, interval=10), abs=1e-12
    )


@pytest.mark.parametrize("schedule", ["age", "calendar"])
def test_with_no_downtime_it_is_periodic_checks(schedule):
    system = an.FailureFinding(
        lifetime=VALVE.lifetime, downtime_if_working=0, downtime_if_failed=0, schedule=schedule
    )
    checks = an.PeriodicChecks(lifetime=VALVE.lifetime, inspection_cost=1, downtime_cost=1)
    assert system.evaluate(interval=7).availability == pytest.approx(
        checks.evaluate(interval=7).availability
    )


def test_instant_tests_are_best_made_all_the_time():
    best = replace(VALVE, downtime_if_working=0).optimize()
    mean = VALVE.lifetime.mean()
    assert (best.interval, best.availability) == pytest.approx((0, mean / (mean + 2.7)))


def test_the_longest_interval_just_meets_its_target(valve):
    found = valve.longest_interval(min_availability=0.6)
    assert found.interval > valve.optimize().interval
    assert 0.6 <= found.availability < 0.6 + 1e-8


def test_bad_input_is_named():
    with refused("not-allowed", "schedule"):
        replace(VALVE, schedule="weekly")
    with refused("too-short", "interval"):
        replace(VALVE, schedule="calendar").evaluate(interval=2)
    with pytest.raises(an.NumericalLimitError):
        VALVE.availability_at([1e9], interval=10)
    assert VALVE.evaluate(interval=math.inf).availability == 0
