import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from tests.life_data import CRACKS
from tests.refusals import refused
from tests.systems import CONTACTOR, VALVE

LIVES = [an.Weibull(scale=scale, shape=3) for scale in (6, 8, 10, 12, 16)]
CHECKS = an.PeriodicChecks(lifetime=LIVES[2], inspection_cost=0.01, downtime_cost=1)


def test_the_robust_policy_beats_a_grid_on_average():
    found = an.policy_uncertainty(VALVE, LIVES)
    systems = [replace(VALVE, defect=life) for life in LIVES]

    def average(interval, count):
        return np.mean(
            [s.evaluate(interval=interval, replace_after=count).cost_rate for s in systems]
        )

    ours = average(found.robust.interval, found.robust.replace_after)
    counts = {best.replace_after for best in found.optima}
    assert ours <= min(average(t, m) for t in np.linspace(0.5, 3, 26) for m in counts) * (1 + 2e-3)
    assert found.regret == pytest.approx(
        ours / np.mean([best.cost_rate for best in found.optima]) - 1
    )
    assert found.bounds["cost_rate"] == (
        systems[-1].optimize().cost_rate,
        systems[0].optimize().cost_rate,
    )


def test_the_robust_policy_meets_a_target_on_average():
    robust = an.policy_uncertainty(CHECKS, LIVES, min_availability=0.995).robust
    reached = [
        replace(CHECKS, lifetime=life).evaluate(interval=robust.interval).availability
        for life in LIVES
    ]
    assert 0.995 <= np.mean(reached) < 0.99505


@pytest.mark.parametrize(
    "system",
    [
        an.FailureFinding(lifetime=LIVES[2], downtime_if_working=0.01, downtime_if_failed=0.1),
        an.CheckingSchedule(lifetime=LIVES[2], inspection_cost=0.5, downtime_cost=1),
    ],
)
def test_with_no_uncertainty_there_is_no_regret(system):
    assert an.policy_uncertainty(system, [LIVES[2]] * 3).regret == pytest.approx(0, abs=1e-8)


def test_the_near_optimal_range_has_the_square_root_laws_closed_form():
    best = CHECKS.optimize()
    ratio = 1.05 + math.sqrt(1.05**2 - 1)
    assert an.near_optimal(CHECKS, best, 0.05) == pytest.approx(
        (best.interval / ratio, best.interval * ratio), rel=0.01
    )
    for end in an.near_optimal(CONTACTOR, CONTACTOR.optimize()):
        cost = CONTACTOR.evaluate(interval=end, replace_after=2).cost_rate
        assert cost == pytest.approx(1.01 * CONTACTOR.optimize().cost_rate)


def test_sensitivities_follow_the_square_root_law_and_cover_the_delay():
    for effect in an.sensitivities(CHECKS):
        assert effect.regret == pytest.approx((2**0.5 + 2**-0.5) / 2 - 1, rel=0.05)
    effects = {each.parameter: each for each in an.sensitivities(VALVE)}
    assert effects["delay"].larger == replace(VALVE, delay=an.Exponential(scale=2)).optimize()
    assert "defect" not in effects and "false_positive" in effects


def test_only_a_policy_that_keeps_old_items_rests_on_extrapolation():
    system = replace(CONTACTOR, defect=an.fit(CRACKS).lifetime)
    assert an.beyond_the_data(system, system.evaluate(interval=500, replace_after=3), CRACKS) == 0
    assert an.beyond_the_data(system, system.evaluate(interval=500), CRACKS) == pytest.approx(
        73 / 167, abs=0.01
    )


def test_arguments_of_the_wrong_kind_are_named():
    found = an.fit(CRACKS)
    item = an.PeriodicChecks(lifetime=found.lifetime, inspection_cost=1, downtime_cost=0.1)
    for call, name in [
        (lambda: an.near_optimal(item, 148.6), "best"),
        (lambda: an.near_optimal(VALVE, item.optimize()), "best"),
        (lambda: an.beyond_the_data(item, item.optimize(), found), "data"),
        (lambda: an.sensitivities(found), "system"),
        (lambda: an.policy_uncertainty(item, found), "lifetimes"),
    ]:
        with refused("not-allowed", name):
            call()


@pytest.mark.slow
def test_the_uncertainty_does_not_depend_on_the_workers():
    item, refits = replace(CHECKS, inspection_cost=100), an.fit(CRACKS).bootstrap(5)
    assert an.policy_uncertainty(item, refits) == an.policy_uncertainty(
        item, refits.lifetimes, jobs=2
    )
