"""Synthetic systems whose tests have a curve of detection, or never see some defects."""

import math
from dataclasses import replace

import numpy as np
from scipy import stats

import analysis as an
from tests.systems import log_uniform

MONITORED_PUMP = an.CriticalSystem(
    defect="weibull(scale=900, shape=2.5)",
    delay="weibull(scale=60, shape=2)",
    false_positive=0.02,
    missed_defect=0.1,
    detection="lognormal(median=20, sigma=0.5)",
    undetectable=0.25,
    inspection_cost=80,
    replacement_cost=4000,
    failure_cost=30000,
)
MONITORED_VALVE = an.ProtectionSystem(
    defect="weibull(scale=3650, shape=3)",
    delay="weibull(scale=365, shape=2)",
    false_positive=0.05,
    missed_defect=0.2,
    missed_failure=0.1,
    detection="weibull(scale=120, shape=2)",
    undetectable=0.1,
    inspection_cost=250,
    replacement_cost=5000,
    downtime_cost=70,
)


def random_curve(rng, scale):
    shape = rng.choice([0.5, 1, 2, 5, 20])
    weibull = an.Weibull(scale=scale, shape=shape)
    return [
        weibull,
        an.LogNormal(mu=math.log(scale), sigma=min(1 / shape, 1.5)),
        an.Gamma(scale=scale / shape, shape=shape),
        stats.uniform(scale / 2, scale),
        an.Mixture([weibull, an.Weibull(scale=8 * scale, shape=3)], [0.5, 0.5]),
        None,
    ][rng.integers(6)]


def random_monitored(seed):
    """A pump or a valve with a random test, and the generator that drew it."""
    rng = np.random.default_rng(seed)
    system = (MONITORED_PUMP, MONITORED_VALVE)[seed % 2]
    delay = system.delay.mean() * log_uniform(rng, 0.1, 5)
    curve = random_curve(rng, delay * log_uniform(rng, 1e-3, 10))
    return rng, replace(
        system,
        delay=an.Weibull(scale=delay, shape=log_uniform(rng, 0.8, 6)),
        detection=curve,
        undetectable=rng.choice([0 if curve else 0.5, 0.2, 0.9], p=[0.4, 0.45, 0.15]),
        false_positive=rng.choice([0, 1e-4, 0.02, 0.5], p=[0.35, 0.2, 0.35, 0.1]),
        missed_defect=rng.choice([0, 0.1, 0.7, 1], p=[0.3, 0.45, 0.2, 0.05]),
        inspection_cost=system.inspection_cost * log_uniform(rng, 0.1, 2),
        confirmation_cost=[None, None, 200][rng.integers(3)],
        inspect_at_replacement=bool(rng.integers(2)),
    )
