"""Every model's search, at extreme inputs: a sound answer or a clear refusal."""

import math
from inspect import signature

import numpy as np
import pytest

import analysis as an
from analysis.fitting.decisions import applied, first_interval, loss
from analysis.papers.your_data import MODELS
from tests.systems import log_uniform


def extreme(model, seed):
    rng = np.random.default_rng(seed)
    scale = log_uniform(rng, 1e-6, 1e9)

    def life(scale):
        shape = rng.choice([0.4, 20, log_uniform(rng, 0.4, 20), log_uniform(rng, 1, 5)])
        return (an.Weibull, an.Gamma)[rng.integers(2)](scale=scale, shape=shape)

    def amount(low, high):
        return rng.choice([0, low, high, log_uniform(rng, low, high)], p=[0.1, 0.1, 0.1, 0.7])

    def value(name):
        if name in ("lifetime", "defect", "delay"):
            return life(scale * (log_uniform(rng, 1e-3, 1) if name == "delay" else 1))
        if name.startswith(("false_", "missed_")):
            return rng.choice([0, 1, rng.uniform(0, 0.5)], p=[0.3, 0.1, 0.6])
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
        return amount(
            *{"inspection_cost": (3e-3, 10), "failure_cost": (0.5, 100)}.get(name, (0.1, 10))
        )

    return {name: value(name) for name in signature(model).parameters}


def check(model, seed):
    """Whether there was an answer."""
    try:
        system = model(**extreme(model, seed))
        best = system.optimize()
    except ValueError as error:
        assert any(
            words in str(error) for words in ("must be", "limit", "no best", "do not settle")
        )
        return False
    assert not any(isinstance(x, float) and math.isnan(x) for x in vars(best).values())
    assert loss(best) >= 0 and 0 <= getattr(best, "availability", 0) <= 1
    local = model is an.CheckingSchedule and system.checking_time
    if 0 < first_interval(best) < math.inf and not local:
        for factor in (0.5, 0.98, 1.02, 2):
            if other := applied(system, best, factor):
                assert loss(best) <= loss(other) * (1 + 1e-7)
    return True


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_optimize_answers_or_refuses(model):
    assert sum(check(model, seed) for seed in range(20)) >= 12
