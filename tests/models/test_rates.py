"""The counts of work per unit time, against the simulations."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import analysis as an
from analysis.simulation.delay_time import Schedule
from tests.models.test_forecasts import ALARM, PUMP, VALVE


@pytest.mark.parametrize("count", [16, math.inf])
@pytest.mark.parametrize(
    "response",
    [
        {},
        {"positives": 2},
        {"postponement": 100},
        {"postponement": 400, "positives": 2, "consecutive": True},
    ],
)
def test_hidden_failures_are_counted_under_every_response(count, response):
    rates = VALVE.long_run_rates(VALVE.evaluate(interval=182, replace_after=count, **response))
    lives = VALVE.rules(Schedule(182, count), **response).cycles(np.random.default_rng(0), 100_000)
    failed = lives["failure_probability"]
    error = failed.std() / math.sqrt(failed.size)
    assert rates.failures / rates.replacements == pytest.approx(failed.mean(), abs=4 * error)


def test_like_policies_count_like_failures():
    def failures(**policy):
        return VALVE.long_run_rates(VALVE.evaluate(**policy)).failures

    plain = failures(interval=300, replace_after=4)
    assert failures(ages=[300, 600, 900, 1200]) == pytest.approx(plain, rel=1e-8)
    assert failures(interval=300, replace_after=4, postponement=1e-6) == pytest.approx(plain, 1e-4)


@pytest.mark.parametrize(
    ("schedule", "renew"), list(product(["age", "calendar"], ["always", "on_failure"]))
)
def test_failure_finding_counts_its_tests_and_failures(schedule, renew):
    item = an.FailureFinding(
        lifetime=an.Weibull(scale=100, shape=1.5),
        downtime_if_working=3,
        downtime_if_failed=20,
        schedule=schedule,
        renew=renew,
    )
    lives = iter(item.life.rvs(40_000, 0).tolist())
    left, time, failures, tests, out = next(lives), 0.0, 0, 30_000, 3
    for _ in range(tests):
        run = 60 - out if schedule == "calendar" else 60
        has_failed = left < run
        left = next(lives) if has_failed or renew == "always" else left - run
        out = 20 if has_failed else 3
        time, failures = time + run + out, failures + has_failed
    rates = item.long_run_rates(item.evaluate(interval=60))
    assert rates.inspections == pytest.approx(tests / time, rel=0.003)
    assert rates.failures == pytest.approx(failures / time, rel=0.025)
    assert rates.replacements == (rates.inspections if renew == "always" else rates.failures)
    assert math.isnan(rates.cost)


def test_policies_that_never_inspect_or_never_replace():
    def counts(system, interval):
        rates = system.long_run_rates(system.evaluate(interval=interval))
        return rates.inspections, rates.replacements, rates.failures, rates.downtime

    assert counts(PUMP, math.inf) == pytest.approx((0, 1 / PUMP.mean_life, 1 / PUMP.mean_life, 0))
    assert counts(VALVE, math.inf) == counts(ALARM, math.inf) == (0, 0, 0, 1)
    assert counts(replace(VALVE, missed_failure=1), 100) == (0.01, 0, 0, 1)


def test_hours_count_a_failure_as_a_whole_job_and_free_work_as_none():
    rates = an.Rates(inspections=10, replacements=3, failures=1)
    assert (rates.hours(0.5, 4), rates.hours(0.5, 4, 20)) == (17, 5 + 2 * 4 + 20)
    watched = an.Rates(inspections=math.inf, replacements=3)
    assert watched.hours(0, 4) == 12 and math.isnan(watched.hours(0, 4, 20))
