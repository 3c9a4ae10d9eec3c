"""Every model's search, at extreme inputs: a sound answer or a clear refusal."""

import math
from contextlib import suppress
from inspect import signature
from itertools import product
from threading import Event

import numpy as np
import pytest
from scipy import stats

import analysis as an
from analysis.core import progress
from analysis.models.catalogue import MODELS
from analysis.planning.policies import evaluate_in
from analysis.solvers import integrands, policies
from analysis.solvers.lower_bounds import bound_cost_rate
from analysis.solvers.postponement import MAX_POSTPONED
from tests.systems import VALVE, log_uniform

REFUSALS = {"not-allowed", "too-many", "too-much-work", "no-best-interval", "no-convergence"}
VARYING_MISSES = ("detection", "undetectable")


def lifetime(rng, scale):
    shape = rng.choice([0.4, 20, log_uniform(rng, 0.4, 20), log_uniform(rng, 1, 5)])
    weibull = an.Weibull(scale=scale, shape=shape)
    weak = an.Weibull(scale=scale * log_uniform(rng, 0.03, 1), shape=log_uniform(rng, 0.4, 20))
    return [
        weibull,
        weibull,
        an.Gamma(scale=scale, shape=shape),
        an.LogNormal(mu=math.log(scale), sigma=min(1 / shape, 1.5)),
        an.Mixture([weak, weibull], [0.2, 0.8]),
    ][rng.integers(5)]


def extreme(model, seed):
    rng = np.random.default_rng(seed)
    scale = log_uniform(rng, 1e-6, 1e9)

    def amount(low, high):
        options = [0, low / 1e3, low, high, high * 1e3, log_uniform(rng, low, high)]
        return rng.choice(options, p=[0.08, 0.04, 0.05, 0.05, 0.04, 0.74])

    def value(name):
        if name in ("lifetime", "defect", "delay"):
            return lifetime(rng, scale * (log_uniform(rng, 1e-3, 10) if name == "delay" else 1))
        if name.startswith(("false_", "missed_")):
            options = [0, 1e-9, 0.99, 1, rng.uniform(0, 0.5)]
            return rng.choice(options, p=[0.25, 0.05, 0.05, 0.08, 0.57])
        if name in ("downtime_cost", "lost_life_cost"):
            return amount(0.1, 1e3) / scale
        if name.startswith(("downtime_if", "checking")):
            return amount(1e-5, 0.3) * scale
        options = {
            "schedule": ["age", "calendar"],
            "renew": ["always", "on_failure"],
            "inspect_at_replacement": [True, False],
            "confirmation_cost": [None, None, 0.1],
        }
        if name in options:
            return options[name][rng.integers(len(options[name]))]
        usual = {"inspection_cost": (3e-3, 10), "failure_cost": (0.5, 100)}
        return amount(*usual.get(name, (0.1, 10)))

    # test_detection.py draws these two, with the rest from here.
    names = [name for name in signature(model).parameters if name not in VARYING_MISSES]
    return {name: value(name) for name in names}


def rivals(system, best, **held):
    """Policies near the best one, and a coarse grid of all others with what is ``held``."""
    if 0 < best.first_inspection < math.inf:
        # A schedule's checks may be as close as their duration allows, and no closer.
        shorter = () if getattr(system, "checking_time", 0) else (0.5, 0.98)
        near = [factor * best.first_inspection for factor in (*shorter, 1.02, 2)]
        yield from filter(None, (evaluate_in(system, best, interval) for interval in near))
    intervals = system.life.mean() * np.geomspace(1e-4, 10, 16)
    counts = [{"replace_after": m} for m in (1, 3, math.inf)] if hasattr(system, "delay") else [{}]
    if held.get("postponement"):
        intervals = intervals[intervals > held["postponement"] / MAX_POSTPONED]
    for interval, count in product(intervals, counts):
        with suppress(ValueError):
            if not hasattr(best, "times"):
                yield system.evaluate(interval=interval, **count | held)
            elif interval >= system.checking_time:
                yield system.evaluate(times=[interval])


def risk(result):
    return getattr(result, "failure_rate", 1 - getattr(result, "availability", 1))


def assert_sound(result):
    assert all(x >= 0 for x in vars(result).values() if isinstance(x, float))  # NaN is not
    assert getattr(result, "availability", 0) <= 1


def held_policy(system, seed):
    options = [{"replace_after": m} for m in (1, 7, math.inf)]
    if isinstance(system, an.ProtectionSystem):
        options += [
            {"positives": 2, "consecutive": bool(seed % 2)},
            {"postponement": system.delay.mean() / 3},
        ]
    return options[seed % len(options)]


def check(model, seed, target=False, hold=False):
    """Whether there was an answer. A ``target`` asks for half the risk of the cheapest policy."""
    try:
        system = model(**extreme(model, seed))
        held = held_policy(system, seed) if hold else {}
        best, limit = system.optimize(**held), math.inf
        if target and getattr(best, "failure_probability", risk(best)) > 1e-6:
            limit = risk(best) / 2
            if model is an.CriticalSystem:
                best = system.optimize(max_failure_rate=limit)
            else:
                best = system.optimize(min_availability=1 - limit)
    except an.TargetError as error:
        assert all(risk(other) > limit for other in rivals(system, error.best))
        return True
    except ValueError as error:
        assert error.notice.code in REFUSALS
        return False
    assert_sound(best)
    assert risk(best) <= limit * (1 + 1e-8)
    rounding = 1e-15 * (model is an.FailureFinding)  # its loss is 1 less the availability
    for other in rivals(system, best, **held):
        assert_sound(other)
        assert (
            risk(other) > limit or system.loss(best) <= system.loss(other) * (1 + 2e-7) + rounding
        ), other
    return True


@pytest.mark.parametrize("name", [name for name in MODELS if name != "VotedGroup"])
@pytest.mark.slow
def test_optimize_answers_or_refuses(name):
    assert sum(check(MODELS[name], seed) for seed in range(30)) >= 20


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_so_does_that_of_a_voted_group_whose_inputs_must_fit_each_other(seed):
    rng = np.random.default_rng(seed)
    scale, channels = log_uniform(rng, 1e-6, 1e9), rng.integers(1, 9)
    group = an.VotedGroup(
        needed=rng.integers(1, channels + 1),
        channels=channels,
        lifetime=lifetime(rng, scale),
        common_cause=rng.choice([0, 0.1, 1]),
        coverage=rng.choice([0.5, 1]),
        inspection_cost=log_uniform(rng, 1e-2, 1),
        downtime_cost=log_uniform(rng, 1, 1e3) / scale,
    )
    overhaul = scale * log_uniform(rng, 0.01, 2)
    best = group.optimize(overhaul=overhaul)
    assert_sound(best)
    others = group.sweep(interval=overhaul * np.geomspace(1e-2, 1, 40), overhaul=overhaul)
    assert best.cost_rate <= others.cost_rate.min() * (1 + 2e-7)


@pytest.mark.parametrize("model", [an.PeriodicChecks, an.ProtectionSystem, an.CriticalSystem])
@pytest.mark.slow
def test_so_does_optimize_under_a_target(model):
    assert sum(check(model, seed, target=True) for seed in range(30, 42)) >= 8


@pytest.mark.parametrize("model", [an.ProtectionSystem, an.CriticalSystem])
@pytest.mark.slow
def test_and_with_part_of_the_policy_held(model):
    assert sum(check(model, seed, hold=True) for seed in range(50, 65)) >= 10


def check_bound(model, seed):
    system = model(**extreme(model, seed))
    held = held_policy(system, seed) if seed % 2 else {}
    for result in rivals(system, system.evaluate(interval=math.inf), **held):
        response = result.settings
        del response["replace_after"]
        cycles, interval = system._cycles(**response), np.array([result.interval])
        limit = risk(result) * (1 + 1e-6) + 1e-15
        for count in (None, result.replace_after):
            floor = bound_cost_rate(cycles, count, interval, limit)
            assert floor[0] <= result.cost_rate * (1 + 1e-8), result


@pytest.mark.parametrize("model", [an.ProtectionSystem, an.CriticalSystem])
@pytest.mark.parametrize("seed", range(15, 30))
def test_the_bound_that_prunes_the_search_rules_out_no_policy_wrongly(model, seed):
    check_bound(model, seed)


def test_a_free_replacement_whose_cost_underflows_has_no_best_interval():
    with pytest.raises(an.NumericalLimitError) as refusal:
        an.CriticalSystem(**extreme(an.CriticalSystem, 532)).optimize()
    assert refusal.value.notice.code == "no-best-interval"


def test_a_search_past_its_budget_is_refused(monkeypatch):
    monkeypatch.setattr(policies, "_MAX_STEPS", 100)
    with pytest.raises(an.NumericalLimitError) as refusal:
        VALVE.optimize()
    assert refusal.value.notice.code == "too-much-work"


@pytest.mark.slow
def test_an_extreme_search_that_the_first_release_answered_has_the_same_answer():
    system = an.ProtectionSystem(**extreme(an.ProtectionSystem, 156))
    best = system.optimize(positives=2, consecutive=True)
    assert best.interval == pytest.approx(3.1841580876e-05, rel=1e-5)
    assert best.cost_rate == pytest.approx(3617.215220798, rel=1e-8)


def test_a_slow_search_shows_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(policies, "_MAX_STEPS", 1e6)
    monkeypatch.setattr(progress, "_BAR_DELAY", -1)
    monkeypatch.setattr(progress, "_silent", Event())
    monkeypatch.setattr(progress, "is_watched", lambda: True)
    VALVE.optimize()
    assert "%|" in capsys.readouterr().err


def test_thousands_of_checks_that_may_miss_beat_the_best_equal_ones():
    """The descent must not gain by ending its list of times while the item still works."""
    life = an.Weibull(scale=6e6, shape=2.8)
    item = an.CheckingSchedule(
        lifetime=life, inspection_cost=0.0068, downtime_cost=2.3e-5, missed_failure=0.31
    )
    equal = min(item.evaluate(times=[gap]).cycle_cost for gap in np.geomspace(1e3, 1e6, 60))
    assert item.optimize().cycle_cost < equal


@pytest.mark.parametrize("seed", range(25))
def test_polynomials_in_smooth_intervals_change_no_digit_that_is_promised(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    delay = lifetime(rng, log_uniform(rng, 1e-3, 3)) if seed % 5 else stats.triang(0.3, 0.1, 0.5)
    system = an.ProtectionSystem(
        defect=lifetime(rng, 1) if seed % 4 else stats.uniform(0.2, 1),
        delay=delay,
        false_positive=rng.choice([0, 0.002]),
        missed_defect=rng.choice([0.3, 0.9, 1]),
        missed_failure=0.2,
        inspection_cost=0.01,
        replacement_cost=1,
        downtime_cost=50,
    )
    policy = {"interval": log_uniform(rng, 3e-3, 0.03), "replace_after": [300, math.inf][seed % 2]}
    if seed % 6 == 0:
        policy["positives"] = 2
    if seed % 6 == 1:
        policy |= {"postponement": 0.1, "replace_after": 300}
    quick = system.evaluate(**policy)
    monkeypatch.setattr(integrands, "MIN_ROWS_FOR_POLYNOMIALS", math.inf)
    assert vars(quick) == pytest.approx(vars(system.evaluate(**policy)), rel=1e-9, abs=1e-14)
