"""Every interval that is offered under a target meets it, when evaluated."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import analysis as an
from analysis.display.policies import advice
from analysis.planning.rounding import rounded_inwards
from analysis.reports.sections.policy import AssetReport, describe_room_to_round
from tests.refusals import refused
from tests.systems import (
    VALVE,
    log_uniform,
    random_critical,
    random_lifetime,
    random_protection,
)


def random_periodic(seed):
    rng = np.random.default_rng(seed)
    return an.PeriodicChecks(
        lifetime=random_lifetime(rng, 10),
        inspection_cost=log_uniform(rng, 0.01, 1),
        downtime_cost=1,
    )


def a_target_that_binds(system, seed):
    best, share = system.optimize(), np.random.default_rng(seed).uniform(0.4, 1.02)
    if isinstance(system, an.CriticalSystem):
        return {"max_failure_rate": share * best.failure_rate}
    return {"min_availability": 1 - share * (1 - best.availability)}


def meets(system, like, interval, min_availability=None, max_failure_rate=None):
    held = {"replace_after": like.replace_after} if hasattr(like, "replace_after") else {}
    result = system.evaluate(interval=interval, **held)
    if min_availability:
        return result.availability >= min_availability
    return result.failure_rate <= max_failure_rate


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", [random_periodic, random_critical, random_protection])
def test_every_offered_interval_meets_the_target(make, seed):
    system = make(seed)
    target = a_target_that_binds(system, seed)
    found = an.study(system, **target)
    assert found.meets_target
    offered = [found.best.interval, found.advised.interval]
    for low, high in filter(None, (found.room, found.wider_room)):
        assert low <= found.best.interval <= high
        inside = np.geomspace(low or high / 1e3, min(high, 1e3 * found.best.interval), 25)
        offered += [low, high, *rounded_inwards(low, high), *inside[1:-1]]
    if found.best.has_interval:
        words = advice(found.advised, "days") + describe_room_to_round(AssetReport(found, "days"))
        printed = re.findall(r"(?:every|from|to|of|age of) ([\d,.]*\d)(?= days| to)", words)
        assert len(printed) >= 3
        offered += [float(number.replace(",", "")) for number in (printed[0], *printed[-2:])]
    for interval in offered:
        assert interval == 0 or meets(system, found.best, interval, **target), interval


@pytest.mark.parametrize(
    "system",
    [
        an.FailureFinding(lifetime=VALVE.defect, downtime_if_working=0.01, downtime_if_failed=0.1),
        an.CheckingSchedule(lifetime=VALVE.defect, inspection_cost=0.5, downtime_cost=1),
    ],
)
def test_a_model_that_takes_no_target_does_not_drop_one(system):
    with refused("not-taken", "max_failure_rate"):
        an.near_optimal(system, system.optimize(), max_failure_rate=0.1)


def test_a_best_policy_that_misses_the_target_is_not_given_room():
    with pytest.raises(an.TargetError) as caught:
        an.near_optimal(VALVE, VALVE.optimize(), min_availability=0.999)
    assert caught.value.best == VALVE.optimize()


@pytest.mark.slow
def test_the_chance_of_a_miss_and_the_confident_interval_have_their_closed_form():
    """With a constant risk, availability is (1 - exp(-x)) / x, where x is T over the mean life."""
    x = brentq(lambda x: -math.expm1(-x) / x - 0.99, 1e-3, 1)
    means = np.linspace(705, 1685, 99)
    item = an.PeriodicChecks(
        lifetime=an.Exponential(scale=1000), inspection_cost=10, downtime_cost=1
    )
    lives = [an.Exponential(scale=mean) for mean in means]
    found = an.policy_uncertainty(item, lives, min_availability=0.99)
    assert found.miss_chance == np.mean(means < 1000)
    assert found.confident.interval == pytest.approx(x * means[9], rel=1e-3)
    assert found.confident.interval <= x * means[9]
    ends = [-math.expm1(-x * 1000 / mean) / (x * 1000 / mean) for mean in (means[4], means[94])]
    assert found.advised_bounds["availability"] == pytest.approx(ends)
    assert found.bounds["availability"] == pytest.approx((0.99, 0.99))


def test_the_confident_interval_keeps_the_advised_number_of_inspections():
    lives = [an.Weibull(scale=scale, shape=3) for scale in np.linspace(7, 13, 19)]
    best = VALVE.optimize(min_availability=0.995)
    confident = an.policy_uncertainty(VALVE, lives, min_availability=0.995).confident
    assert confident.replace_after == best.replace_after
    met = [meets(replace(VALVE, defect=life), best, confident.interval, 0.995) for life in lives]
    assert sum(met) == 18
