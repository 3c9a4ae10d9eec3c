import math
import pickle
from dataclasses import FrozenInstanceError, replace

import pytest

import analysis as an
from tests.refusals import refused
from tests.systems import CONTACTOR, VALVE

FIT = an.fit(an.read_life_data(an.example("turbine-cracks")))
PART = an.PeriodicChecks(lifetime=FIT.lifetime, inspection_cost=500, downtime_cost=100)


def test_a_study_is_what_the_separate_functions_give():
    result = an.study(PART, FIT, today=365, samples=20, seed=3, min_availability=0.98)
    best = PART.optimize(min_availability=0.98)
    assert result.best == best
    assert result.today == PART.evaluate(interval=365)
    assert result.room == an.near_optimal(PART, best, 0.01, min_availability=0.98)
    refits = FIT.bootstrap(20, seed=3)
    assert result.uncertainty == an.policy_uncertainty(PART, refits, min_availability=0.98)
    assert pickle.loads(pickle.dumps(result)).best == best
    with pytest.raises(FrozenInstanceError):
        result.best = None


def test_the_cost_of_rounding_to_a_calendar():
    allowed = [30, 91, 182, 365]
    result = an.study(CONTACTOR, allowed_intervals=allowed)
    grid = CONTACTOR.sweep(interval=allowed, replace_after=[*range(1, 60), math.inf])
    assert result.best.cost_rate == pytest.approx(grid.cost_rate.min())
    assert result.rounding_cost == pytest.approx(
        grid.cost_rate.min() - CONTACTOR.optimize().cost_rate
    )


def test_doing_nothing_beats_a_calendar_but_not_an_interval_that_is_held():
    cheap = replace(CONTACTOR, failure_cost=1)
    assert an.study(cheap, allowed_intervals=[30, 91]).best.interval == math.inf
    assert an.study(cheap, interval=30).best.interval == 30


def test_a_target_out_of_the_calendars_reach_is_warned_of():
    result = an.study(VALVE, allowed_intervals=[3, 4], min_availability=0.999)
    assert result.best.interval == 3
    [notice] = result.notices
    assert notice.code == "target-needs-other-interval" and result.warnings == (str(notice),)


@pytest.mark.slow
def test_a_part_that_is_held_at_none_is_free():
    assert an.study(CONTACTOR, replace_after=None).refined() == CONTACTOR.optimize_ages()
    assert an.study(CONTACTOR, replace_after=3).refined() is None
    assert an.study(VALVE, interval=1, postponement=None).options["postponement"] is None


def test_a_list_of_ages_is_a_policy_for_today_and_cannot_be_held():
    result = an.study(CONTACTOR, today={"ages": [100, 200]})
    assert result.today == CONTACTOR.evaluate(ages=[100, 200])
    with refused("cannot-hold", "ages"):
        an.study(CONTACTOR, ages=[100, 200])


@pytest.mark.parametrize(
    ("arguments", "code", "field"),
    [
        ({"fit": 3}, "not-allowed", "fit"),
        ({"today": "yearly"}, "not-allowed", "today"),
        ({"today": -1}, "not-allowed", "today"),
        ({"today": {"intervall": 1}}, "unknown-part", "today"),
        ({"replace_after": 2.5}, "not-allowed", "replace_after"),
        ({"max_failure_rate": 1}, "not-taken", "max_failure_rate"),
        ({"allowed_intervals": []}, "not-allowed", "allowed_intervals"),
        ({"allowed_intervals": [30, -1]}, "not-allowed", "allowed_intervals"),
        ({"allowed_intervals": [30], "interval": 7}, "conflict", "allowed_intervals"),
    ],
)
def test_bad_input_is_named(arguments, code, field):
    with refused(code, field):
        an.study(VALVE, **arguments)
