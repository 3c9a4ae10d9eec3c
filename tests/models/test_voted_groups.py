import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import analysis as an
from analysis.models.safety import causes
from tests.reference.voted_pfd import SlowGroup
from tests.refusals import refused
from tests.systems import SENSORS, WORN_GROUP, WORN_POLICY

PAIR = replace(SENSORS, needed=1, channels=2)
WEARING = replace(PAIR, lifetime="weibull(scale=2e5, shape=3)", common_cause=0)
DETECTED = {"repair_time": 8, "detected_rate": 2e-5, "detected_common_cause": 0.05}
# Each with its PFD and its simplified PFD, from a separate program.
CHECKS = [
    (SENSORS, {}, 3.66157953e-3, 3.74393640e-3),
    (replace(PAIR, needed=2), {}, 4.04793588e-2, 4.38e-2),
    (replace(PAIR, coverage=0.9), {"overhaul": 87600}, 5.72330345e-3, 6.03090347e-3),
    (PAIR, {"staggered": True}, 1.43060392e-3, None),
    (replace(PAIR, repair_all=True), {"staggered": True}, 1.40990789e-3, None),
    (replace(PAIR, partial_coverage=0.6), {"partial_tests": 11}, 1.08362649e-3, 1.09039071e-3),
    (
        replace(SENSORS, needed=1, **DETECTED, detected_repair_time=24),
        {},
        2.23003384e-3,
        2.23737696e-3,
    ),
    (replace(PAIR, channels=1, bypass_time=4, repair_time=8), {}, 2.20794822e-2, None),
    (WEARING, {"overhaul": 87600}, 3.90276701e-5, 2.35354989e-5),
    (
        replace(SENSORS, channels=4, lifetime="weibull(scale=2e5, shape=0.7)"),
        {"overhaul": 30000},
        4.43224532e-3,
        None,
    ),
    (WORN_GROUP, WORN_POLICY, 9.92046106e-4, 1.39096853e-3),
]


@pytest.mark.parametrize(("group", "policy", "pfd", "simplified"), CHECKS)
def test_the_check_values(group, policy, pfd, simplified):
    policy = {"interval": 8760} | policy
    assert group.evaluate(**policy).pfd == pytest.approx(pfd, rel=1e-8)
    assert sum(group.contributions(**policy).values()) == pytest.approx(pfd, rel=1e-8)
    if simplified:
        assert group.simplified_pfd(**policy) == pytest.approx(simplified, rel=1e-8)


def random_case(seed):
    """Failures are common, and repairs long, so that a slip in any rule would show."""
    rng = np.random.default_rng(seed)
    channels, coverage = rng.integers(1, 5), rng.choice([0.8, 1])
    lifetimes = [
        an.Weibull(scale=40, shape=rng.choice([0.6, 2.5])),
        an.LogNormal(mu=3.5, sigma=1),
        an.Gamma(scale=20, shape=2),
    ]
    group = an.VotedGroup(
        needed=rng.integers(1, channels + 1),
        channels=channels,
        lifetime=lifetimes[seed % 3],
        common_cause=0.3,
        coverage=coverage,
        partial_coverage=0.5,
        repair_all=seed % 4 == 0,
        repair_time=rng.choice([0, 0.4, 3.1]),
        bypass_time=rng.choice([0, 0.3, 3.7]),
        detected_rate=0.01,
        detected_common_cause=0.2,
    )
    policy = {"interval": 8, "overhaul": rng.choice([16, 19.5]), "staggered": seed % 5 > 0}
    return group, policy | {"partial_tests": rng.integers(3)}


@pytest.mark.parametrize("seed", range(15))
def test_each_moment_agrees_with_enumeration_and_the_mean_with_simulation(seed):
    group, policy = random_case(seed)
    times = np.random.default_rng(seed).uniform(0, policy["overhaul"], 12)
    slow = [SlowGroup(group, **policy).at(t) for t in times]
    assert group.pfd_at(times, **policy) == pytest.approx(slow, rel=1e-10)
    assert group.pfd_at(times + 3 * policy["overhaul"], **policy) == pytest.approx(slow, rel=1e-9)
    played = group.simulate(**policy, cycles=10_000, seed=seed)
    assert abs(played.pfd - group.evaluate(**policy).pfd) < 4 * played.stderr["pfd"]


@pytest.mark.parametrize(
    "lifetime",
    [
        an.Weibull(scale=1e9, shape=0.3),
        an.Weibull(scale=12, shape=20),
        an.Gamma(scale=3e3, shape=3),
        an.Mixture([an.Weibull(scale=3, shape=9), an.Exponential(scale=1e9)], [1e-8, 1 - 1e-8]),
        stats.uniform(2, 30),
    ],
    ids=["pole", "sharp", "gamma", "mixture", "kinked"],
)
def test_the_mean_agrees_with_slow_quadrature(lifetime):
    group = an.VotedGroup(needed=1, channels=2, lifetime=lifetime, coverage=0.9, repair_time=0.5)
    policy = {"interval": 6, "overhaul": 11, "staggered": True}
    slow = SlowGroup(group, **policy).mean()
    assert group.evaluate(**policy).pfd == pytest.approx(slow, rel=1e-8, abs=0)


@pytest.mark.parametrize(("channels", "exposure"), [(1, 2e-15), (3, 1e-5), (8, 1e-9)])
def test_a_tiny_pfd_keeps_its_digits(channels, exposure):
    group = an.VotedGroup(needed=1, channels=channels, lifetime=an.Exponential(scale=1 / exposure))
    series = exposure**channels * (1 / (channels + 1) - channels * exposure / (2 * channels + 4))
    assert group.evaluate(interval=1).pfd == pytest.approx(series, rel=1e-9, abs=0)


@pytest.mark.parametrize("exposure", [3, 1e4, 1e7])
def test_a_pfd_near_1_has_its_closed_form(exposure):
    group = an.VotedGroup(needed=1, channels=1, lifetime=an.Exponential(scale=1))
    result = group.evaluate(interval=exposure)
    assert result.pfd == pytest.approx(1 + math.expm1(-exposure) / exposure, rel=1e-9)
    assert result.sil == 0


def test_the_long_run_agrees_with_simulation():
    group = replace(PAIR, lifetime="exponential(scale=20)", repair_time=3, bypass_time=2)
    played = group.simulate(interval=8, staggered=True, cycles=20_000)
    exact = group.evaluate(interval=8, staggered=True)
    assert abs(played.pfd - exact.pfd) < 4 * played.stderr["pfd"]


def test_a_moment_is_just_before_its_events():
    group = replace(PAIR, channels=1, lifetime="exponential(scale=1)", bypass_time=0.01)
    at = group.pfd_at([0, 0.1, 0.105, 0.11, 3 * 0.1, 0.7], interval=0.1, overhaul=0.7)
    full = -math.expm1(-0.1)
    assert at == pytest.approx([0, full, 1, 1, full, full])


def test_each_contribution_is_the_rise_when_its_cause_is_added():
    rises = WORN_GROUP.contributions(**WORN_POLICY)
    assert list(rises) == ["independent", "common_cause", "untested", "detected", "bypass"]
    # The bypass still delays the clearing, and a longer repair does that for proof tests alone.
    policy = WORN_POLICY | {"partial_tests": 0}
    rises = WORN_GROUP.contributions(**policy)
    hidden = replace(WORN_GROUP, bypass_time=0, repair_time=12, detected_rate=0)
    assert sum(list(rises.values())[:3]) == pytest.approx(hidden.evaluate(**policy).pfd, rel=1e-8)
    life = hidden.life.stretched((0.9 * 0.9) ** (-1 / 2.5))
    alone = replace(hidden, lifetime=life, coverage=1, common_cause=0)
    assert rises["independent"] == pytest.approx(alone.evaluate(**policy).pfd, rel=1e-8)


def test_the_cost_and_the_band():
    costs = {"inspection_cost": 10, "partial_cost": 2, "replacement_cost": 500, "downtime_cost": 3}
    result = replace(WORN_GROUP, **costs).evaluate(**WORN_POLICY)
    assert result.cost_rate == pytest.approx(16 / 8760 + 500 / 40000 + 3 * result.pfd)
    assert (result.sil, result.risk_reduction) == (3, 1 / result.pfd)


def test_the_longest_interval():
    assert SENSORS.longest_interval(max_pfd=1e-3).interval == pytest.approx(3192.0172, rel=1e-8)
    assert SENSORS.optimize(max_pfd=1e-3) == SENSORS.longest_interval(max_pfd=1e-3)
    assert WEARING.longest_interval(max_pfd=0.5, overhaul=87600).interval == 87600


@pytest.mark.parametrize(
    ("group", "settings"),
    [
        (WEARING, {}),
        (replace(WEARING, lifetime="weibull(scale=1e5, shape=12)"), {"staggered": True}),
        (replace(PAIR, bypass_time=48, partial_coverage=0.5), {"partial_tests": 1}),
    ],
)
def test_no_interval_on_a_fine_grid_beats_the_search(group, settings):
    settings = settings | {"overhaul": 87600}
    grid = np.union1d(np.geomspace(5000, 87600, 500), 87600 / np.arange(1, 18))
    pfds = group.sweep(interval=grid, **settings).pfd.to_numpy()
    dips = pfds[1:-1][(pfds[1:-1] < pfds[:-2]) & (pfds[1:-1] < pfds[2:])]
    assert dips.size
    for target in [*dips[-3:] * (1 + 1e-7), np.median(pfds)]:
        longest = group.longest_interval(max_pfd=target, **settings)
        assert longest.pfd <= target
        assert longest.interval >= grid[pfds <= target].max() * (1 - 1e-9)
        priced = replace(group, inspection_cost=3e4 * target, downtime_cost=1)
        costs = 3e4 * target / grid + pfds
        best = priced.optimize(max_pfd=target, **settings)
        assert best.pfd <= target and best.cost_rate <= costs[pfds <= target].min() * (1 + 1e-8)


def test_with_one_channel_the_cheapest_interval_is_near_the_square_root_rule():
    group = replace(PAIR, channels=1, inspection_cost=1, downtime_cost=100)
    assert group.optimize().interval == pytest.approx(math.sqrt(2 * 2e5 / 100), rel=1e-3)
    assert replace(group, downtime_cost=1e-9).optimize().interval == math.inf


def test_a_tie_goes_to_the_longest_interval_and_then_to_the_least_pfd():
    best = PAIR.optimize(interval=[2190, 8760, 4380], staggered=[False, True], max_pfd=3e-3)
    assert (best.interval, best.staggered) == (8760, True)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"coverage": 0.8}, "untested"), ({"bypass_time": 24}, "bypass"), (DETECTED, "detected")],
)
def test_a_target_out_of_reach_names_its_cause(changes, cause):
    with pytest.raises(an.TargetError) as caught:
        replace(WEARING, **changes).optimize(max_pfd=1e-6, overhaul=87600)
    assert caught.value.best.pfd > 1e-6
    assert causes.MEANINGS[cause] in caught.value.notice.obstacle


@pytest.mark.parametrize(
    ("changes", "policy", "code", "field"),
    [
        ({"needed": 3}, {}, "not-allowed", "needed"),
        ({"coverage": 1.1}, {}, "not-allowed", "coverage"),
        ({"coverage": 0.5, "partial_coverage": 0.6}, {}, "not-allowed", "partial_coverage"),
        ({"repair_time": 9000}, {}, "too-short", "interval"),
        ({}, {"overhaul": 100}, "too-long", "interval"),
        ({"coverage": 0.9}, {}, "not-allowed", "overhaul"),
        ({"lifetime": "weibull(scale=9, shape=2)"}, {}, "not-allowed", "overhaul"),
        ({"lifetime": stats.uniform(0, 9000)}, {"overhaul": 9999}, "not-allowed", "overhaul"),
        ({}, {"partial_tests": 1.5}, "not-allowed", "partial_tests"),
    ],
)
def test_bad_input_is_refused_by_name(changes, policy, code, field):
    with refused(code, field):
        replace(PAIR, **changes).evaluate(interval=8760, **policy)


def test_too_many_tests_between_overhauls_are_refused():
    with pytest.raises(an.NumericalLimitError):
        PAIR.evaluate(interval=8760, overhaul=1e12)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(factor):
    scaled = replace(WEARING, lifetime=WEARING.life.stretched(factor), bypass_time=4 * factor)
    found = scaled.longest_interval(max_pfd=1e-3, overhaul=87600 * factor)
    usual = replace(WEARING, bypass_time=4).longest_interval(max_pfd=1e-3, overhaul=87600)
    assert found.interval == pytest.approx(usual.interval * factor, rel=1e-8)
