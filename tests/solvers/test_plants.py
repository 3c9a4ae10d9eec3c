"""Every system in the ranges that plants have gets an answer."""

import math

import numpy as np
import pytest

import analysis as an
from tests.systems import DAILY_ROUND, GEARBOX, from_a_plant


@pytest.mark.parametrize("model", [an.CriticalSystem, an.ProtectionSystem])
@pytest.mark.parametrize("seed", range(12))
def test_no_policy_on_a_grid_beats_the_answer(model, seed):
    system = from_a_plant(model, seed)
    best = system.optimize()
    intervals = system.life.mean() * np.geomspace(3e-4, 2, 14)
    grid = system.sweep(interval=intervals, replace_after=[1, 5, 40, 300, math.inf])
    assert best.cost_rate <= grid.cost_rate.min() * (1 + 1e-8)


def test_a_daily_round_on_a_part_that_barely_ages():
    best = DAILY_ROUND.optimize()
    alone = DAILY_ROUND.optimize(replace_after=math.inf)
    assert best.cost_rate <= alone.cost_rate
    assert best.interval == pytest.approx(alone.interval, rel=0.05)


@pytest.mark.slow
def test_a_gearbox_gets_hundreds_of_unequal_ages():
    ages = GEARBOX.optimize_ages()
    assert len(ages.ages) > 100
    assert ages.cost_rate < GEARBOX.optimize().cost_rate


def test_a_target_that_only_a_middling_count_reaches():
    """Weak parts punish early replacement, and a blind inspection cannot catch the worn ones."""
    system = an.CriticalSystem(
        defect="0.2*weibull(scale=1, shape=3) + 0.8*weibull(scale=30, shape=6)",
        delay="weibull(scale=0.5, shape=0.6)",
        false_positive=0.02,
        missed_defect=0.5,
        inspection_cost=0.01,
        replacement_cost=1,
        failure_cost=3,
    )
    with pytest.raises(an.TargetError) as refusal:
        system.optimize(interval=1, max_failure_rate=1e-9)
    safest = refusal.value.best
    limit = safest.failure_rate * 1.001
    ends = system.sweep(interval=1, replace_after=[1, math.inf])
    assert ends.failure_rate.min() > limit
    assert system.optimize(interval=1, max_failure_rate=limit).failure_rate <= limit
