import math
import pickle
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import analysis as an
from analysis.models.safety import causes
from analysis.models.safety.function import sharing
from analysis.planning.assessment import assess
from tests.refusals import refused
from tests.systems import SENSORS, WORN_GROUP, WORN_POLICY

TRIP = an.SafetyFunction(groups={"valves": WORN_GROUP, "sensors": SENSORS})
POLICY = {
    "interval": {"valves": 8760, "sensors": 4380},
    "partial_tests": {"valves": 3},
    "staggered": {"valves": True},
    "overhaul": {"valves": 40000, "sensors": 87600},
}


def test_the_check_value():
    result = TRIP.evaluate(**POLICY)
    assert result.pfd == pytest.approx(2.38056649e-3, rel=1e-8)
    assert result.groups["valves"] == WORN_GROUP.evaluate(**WORN_POLICY)
    assert TRIP.evaluate(**result.policy) == result == pickle.loads(pickle.dumps(result))
    assert sum(TRIP.contributions(**POLICY).values()) == pytest.approx(result.pfd)
    rough = WORN_GROUP.simplified_pfd(**WORN_POLICY) + SENSORS.simplified_pfd(interval=4380)
    assert TRIP.simplified_pfd(**POLICY) == pytest.approx(rough)


def test_the_mean_and_the_time_above_its_band_are_those_of_its_moments():
    pfds = TRIP.pfd_at((np.arange(87_600) + 0.5), **POLICY)
    found = assess(TRIP, POLICY)
    assert pfds.mean() == pytest.approx(found.result.pfd, rel=1e-6)
    worse = found.share_above_band
    assert 0 < worse == pytest.approx(np.mean(pfds >= 1e-2), abs=1e-4)
    assert found.trace_through_time()[1].max() >= pfds.max()


def test_simulation_agrees():
    weak = {name: replace(g, lifetime=g.life.stretched(0.2)) for name, g in TRIP.groups.items()}
    trip = an.SafetyFunction(groups=weak)
    played, exact = trip.simulate(**POLICY, cycles=4000), trip.evaluate(**POLICY)
    for name in weak:
        own = played.groups[name]
        assert abs(own.pfd - exact.groups[name].pfd) < 4 * own.stderr["pfd"]
    assert abs(played.pfd - exact.pfd) < 4 * played.stderr["pfd"] < 0.1 * exact.pfd


def test_the_longest_shared_interval_is_where_the_target_is_last_met():
    settings = {name: value for name, value in POLICY.items() if name != "interval"}
    found = TRIP.longest_interval(max_pfd=3e-3, **settings)
    assert found.pfd == pytest.approx(3e-3) and found.pfd <= 3e-3
    for interval in np.geomspace(1.0001 * found.interval, 40000, 40):
        assert TRIP.evaluate(interval=interval, **settings).pfd > 3e-3


@pytest.mark.parametrize("priced", [False, True])
def test_optimize_agrees_with_trying_every_combination(priced):
    cost = {"inspection_cost": 30 * priced, "replacement_cost": 100 * priced}
    groups = {
        "a": replace(SENSORS, lifetime="exponential(scale=3e4)", **cost),
        "b": replace(SENSORS, lifetime="weibull(scale=3e4, shape=3)", needed=1, **cost),
        "c": replace(SENSORS, channels=2, coverage=0.9, downtime_cost=0.01 * priced),
    }
    trip, intervals, overhauls = an.SafetyFunction(groups=groups), [2000, 4000, 8000], [16e3, 27e3]
    every = [
        trip.evaluate(
            interval=dict(zip("abc", each, strict=True)), overhaul={"a": a, "b": b, "c": 16e3}
        )
        for *each, a, b in product(intervals, intervals, intervals, overhauls, overhauls)
    ]

    def merit(result):
        tests = sum(1 / interval for interval in result.interval.values())
        return round(result.cost_rate, 12), round(tests, 12), result.pfd

    listed = {"interval": intervals, "overhaul": {"a": overhauls, "b": overhauls, "c": 16e3}}
    for target in np.quantile([each.pfd for each in every], [0, 0.1, 0.3, 0.6, 1], method="lower"):
        best = min((each for each in every if each.pfd <= target), key=merit)
        assert trip.optimize(max_pfd=target, **listed) == best
    assert merit(trip.optimize(**listed))[:2] == min(map(merit, every))[:2]


def test_a_target_out_of_reach_names_the_group_and_the_cause():
    with refused("target-out-of-reach", "max_pfd", an.TargetError) as caught:
        TRIP.optimize(**POLICY | {"interval": [4380, 8760]}, max_pfd=1e-4)
    assert dict(caught.value.best.interval) == {"valves": 4380, "sensors": 4380}
    assert caught.value.notice.group == "sensors"
    assert causes.MEANINGS["common_cause"] in caught.value.notice.obstacle


@pytest.mark.parametrize(
    ("changes", "code", "field", "group"),
    [
        ({"overhaul": {"valves": 40000}}, "not-allowed", "groups.sensors.overhaul", "sensors"),
        ({"overhaul": math.inf}, "not-allowed", "overhaul", "valves"),
        ({"interval": {"valves": 8760}}, "missing", "groups.sensors.interval", "sensors"),
        ({"interval": 10}, "too-short", "interval", "valves"),
        ({"interval": 1e5}, "too-long", "interval", "valves"),
        ({"overhaul": 8000}, "too-long", "groups.valves.interval", "valves"),
        ({"interval": {"valve": 8760}}, "unknown-group", "interval", None),
        ({"stagger": True}, "unknown-part", "stagger", None),
    ],
)
def test_bad_input_is_refused_at_the_groups_own_field_or_the_shared(changes, code, field, group):
    for method in (TRIP.evaluate, TRIP.optimize):
        with refused(code, field) as caught:
            method(**POLICY | changes)
        if group:
            assert caught.value.notice.group == group
            assert caught.value.notice.is_shared == ("." not in field)


def test_a_caller_may_say_which_values_of_a_mapping_were_shared():
    too_long = POLICY | {"interval": {"valves": 1e5, "sensors": 4380}}
    with refused("too-long", "interval"), sharing({"valves": ["interval"]}):
        TRIP.evaluate(**too_long)
    with refused("too-long", "groups.valves.interval"), sharing({"sensors": ["interval"]}):
        TRIP.evaluate(**too_long)


def test_the_nearest_policy_allows_for_bypasses_that_overlap():
    lives = {"a": 3e6, "b": 7e5}
    groups = {
        name: an.VotedGroup(
            needed=1, channels=1, lifetime=an.Exponential(scale=life), bypass_time=24
        )
        for name, life in lives.items()
    }
    trip, intervals = an.SafetyFunction(groups=groups), [5000, 7000, 12000]
    every = [
        trip.evaluate(interval={"a": a, "b": b}, overhaul=8e4)
        for a, b in product(intervals, repeat=2)
    ]
    with pytest.raises(an.TargetError) as caught:
        trip.optimize(interval=intervals, overhaul=8e4, max_pfd=1e-4)
    assert caught.value.best == min(every, key=lambda result: result.pfd)
    assert caught.value.best.groups["a"].pfd > min(result.groups["a"].pfd for result in every)
