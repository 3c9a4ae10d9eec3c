import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from tests.systems import CONTACTOR, VALVE, random_critical, random_protection

CHECKS = an.PeriodicChecks(
    lifetime=an.Weibull(scale=1000, shape=6), inspection_cost=1, downtime_cost=0.01
)


def grid(system):
    counts = (1, 2, 3, 5, 8, 13, math.inf)
    return [
        system.evaluate(interval=t, replace_after=m)
        for m in counts
        for t in np.geomspace(0.1, 30, 70)
    ]


@pytest.mark.parametrize("seed", range(5))
def test_no_policy_that_keeps_to_a_failure_rate_is_cheaper(seed):
    system = random_critical(seed)
    limit = system.optimize().failure_rate / 3
    best = system.optimize(max_failure_rate=limit)
    assert best.failure_rate <= limit
    assert best.cost_rate <= min(r.cost_rate for r in grid(system) if r.failure_rate <= limit)


@pytest.mark.parametrize("seed", range(5))
def test_no_policy_that_reaches_an_availability_is_cheaper(seed):
    system = random_protection(seed)
    target = 1 - (1 - system.optimize().availability) / 4
    best = system.optimize(min_availability=target)
    assert best.availability >= target
    assert best.cost_rate <= min(r.cost_rate for r in grid(system) if r.availability >= target)


@pytest.mark.parametrize("target", [0.5, 0.8, 0.9, 0.999])
@pytest.mark.parametrize("downtime_cost", [0, 0.01])
def test_periodic_checks_meet_a_target_at_least_cost(target, downtime_cost):
    item = replace(CHECKS, downtime_cost=downtime_cost)
    best = item.optimize(min_availability=target)
    others = [item.evaluate(interval=t) for t in np.geomspace(1, 3000, 1500)]
    assert best.availability >= target
    assert best.cost_rate <= min(r.cost_rate for r in others if r.availability >= target) * (
        1 + 1e-9
    )


def test_a_target_that_is_met_anyway_changes_nothing():
    assert VALVE.optimize(min_availability=0.9) == VALVE.optimize()
    assert CONTACTOR.optimize(max_failure_rate=1) == CONTACTOR.optimize()


@pytest.mark.slow
def test_a_target_out_of_reach_says_what_can_be_reached():
    tested = an.FailureFinding(
        lifetime=an.Exponential(scale=8000), downtime_if_working=8, downtime_if_failed=16
    )
    with pytest.raises(an.TargetError) as caught:
        tested.optimize(min_availability=0.99)
    assert caught.value.best == tested.optimize()
    assert caught.value.notice.reached == pytest.approx(0.9556, abs=1e-4)

    # Young parts are the likeliest to fail, and inspections find nothing.
    young = an.Weibull(scale=1, shape=0.3)
    hopeless = replace(CONTACTOR, defect=young, delay=young, missed_defect=1)
    with pytest.raises(an.TargetError) as caught:
        hopeless.optimize(max_failure_rate=1e-3)
    assert caught.value.best.failure_rate == pytest.approx(1 / (2 * young.mean()))
    for system in (VALVE, CHECKS):
        with pytest.raises(an.TargetError, match="just short of 1"):
            system.optimize(min_availability=1)
