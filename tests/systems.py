"""Systems that several tests share."""

import math

import numpy as np
import pytest

import analysis as an

CONTACTOR = an.CriticalSystem(
    defect=an.Mixture(
        [an.Weibull(scale=150, shape=5.5), an.Weibull(scale=600, shape=2.5)], weights=[0.13, 0.87]
    ),
    delay=an.Exponential(scale=40),
    false_positive=0.2,
    missed_defect=0.2,
    inspection_cost=0.1,
    replacement_cost=1,
    failure_cost=5,
    inspect_at_replacement=True,
)


VALVE = an.ProtectionSystem(
    defect=an.Weibull(scale=10, shape=3),
    delay=an.Exponential(scale=1),
    false_positive=0.1,
    missed_defect=0.2,
    missed_failure=0.1,
    inspection_cost=0.05,
    replacement_cost=1,
    downtime_cost=5,
)


DAILY_ROUND = an.CriticalSystem(
    defect=an.Weibull(scale=7000, shape=1.1),
    delay=an.Exponential(scale=5),
    missed_defect=0.3,
    inspection_cost=1,
    replacement_cost=2000,
    failure_cost=2e5,
)
GEARBOX = an.CriticalSystem(
    defect=an.Weibull(scale=3000, shape=2.5),
    delay=an.Weibull(scale=60, shape=3),
    missed_defect=0.1,
    inspection_cost=15,
    replacement_cost=3000,
    failure_cost=80000,
)


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_lifetime(rng, scale):
    shape = log_uniform(rng, 0.6, 8)
    weibull = an.Weibull(scale=scale, shape=shape)
    weak = an.Weibull(scale=scale / 5, shape=log_uniform(rng, 1, 6))
    return [
        weibull,
        an.Exponential(scale=scale),
        an.Gamma(scale=scale / shape, shape=shape),
        an.LogNormal(mu=math.log(scale), sigma=log_uniform(rng, 0.2, 1)),
        an.Hjorth(delta=1 / scale**2, gamma=5 / scale, theta=1 / scale),
        an.Mixture([weak, weibull], weights=[0.2, 0.8]),
    ][rng.integers(6)]


def random_delay_time(seed):
    """The parameters that the delay-time models share, and the generator that drew them."""
    rng = np.random.default_rng(seed)
    return rng, {
        "defect": random_lifetime(rng, 10),
        "delay": random_lifetime(rng, log_uniform(rng, 0.3, 5)),
        "false_positive": rng.choice([0, rng.uniform(0, 0.3)]),
        "missed_defect": rng.choice([0, rng.uniform(0, 0.6)]),
        "inspection_cost": log_uniform(rng, 0.01, 0.3),
        "replacement_cost": 1,
        "inspect_at_replacement": bool(rng.integers(2)),
    }


def random_critical(seed):
    rng, shared = random_delay_time(seed)
    return an.CriticalSystem(**shared, failure_cost=log_uniform(rng, 2, 30))


def from_a_plant(model, seed):
    """A delay-time system in the ranges that plants have. Times are in days."""
    rng = np.random.default_rng(seed)
    life = log_uniform(rng, 300, 15_000)
    delay = life * log_uniform(rng, 0.001, 0.3)
    shared = {
        "defect": an.Weibull(scale=life, shape=rng.uniform(0.8, 5)),
        "delay": an.Weibull(scale=delay, shape=rng.uniform(0.8, 3)),
        "missed_defect": rng.choice([0, rng.uniform(0, 0.4), 0.4], p=[0.15, 0.7, 0.15]),
        "false_positive": rng.choice([0, rng.uniform(0, 0.02), log_uniform(rng, 1e-5, 0.02)]),
        "inspection_cost": log_uniform(rng, 0.0002, 0.1),
        "replacement_cost": 1,
    }
    if model is an.CriticalSystem:
        return model(**shared, failure_cost=log_uniform(rng, 3, 500))
    return model(
        **shared,
        missed_failure=rng.choice([0, rng.uniform(0, 0.4)]),
        downtime_cost=log_uniform(rng, 10, 10_000) / life,
    )


def assert_agrees(exact, simulated):
    """Every simulated measure is within 4.5 standard errors, or too rare to have been seen."""
    assert simulated.stderr
    for name, error in simulated.stderr.items():
        unseen = 5 / simulated.cycles * (getattr(exact, name) if error else 1)
        assert getattr(simulated, name) == pytest.approx(
            getattr(exact, name), abs=4.5 * error + unseen
        ), name


def random_protection(seed):
    rng, shared = random_delay_time(seed)
    missed = rng.choice([0, rng.uniform(0, 0.5)])
    return an.ProtectionSystem(
        **shared, missed_failure=missed, downtime_cost=log_uniform(rng, 0.5, 20)
    )


SENSORS = an.VotedGroup(needed=2, channels=3, lifetime="exponential(scale=2e5)", common_cause=0.1)
WORN_GROUP = an.VotedGroup(
    needed=2,
    channels=3,
    lifetime="weibull(scale=1e5, shape=2.5)",
    common_cause=0.1,
    coverage=0.9,
    partial_coverage=0.6,
    bypass_time=4,
    repair_time=8,
    detected_rate=2e-5,
    detected_common_cause=0.05,
)
WORN_POLICY = {"interval": 8760, "partial_tests": 3, "staggered": True, "overhaul": 40000}
