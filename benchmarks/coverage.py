"""How often the 90% intervals of `policy_uncertainty` hold the truth, on synthetic records."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import analysis as an
from benchmarks.timing import Comparison

TRUTH = an.Weibull(scale=2000, shape=1.5)
CHECKS = an.PeriodicChecks(
    lifetime=TRUTH, inspection_cost=500, replacement_cost=5000, downtime_cost=100
)
SETS, SAMPLES, WATCHED = 150, 59, 2000


def _covered(items: int, width: float, seed: int) -> list[bool]:
    ages = TRUTH.rvs(items, seed)
    lower = ages // width * width if width else ages
    data = an.LifeData(
        lower=np.minimum(lower, WATCHED), upper=np.where(ages > WATCHED, np.inf, lower + width)
    )
    found, best = an.fit(data), CHECKS.optimize()
    refits = found.bootstrap(SAMPLES, seed=seed).lifetimes
    bounds = an.policy_uncertainty(replace(CHECKS, lifetime=found.lifetime), refits).bounds
    return [bounds[n][0] <= getattr(best, n) <= bounds[n][1] for n in ("interval", "cost_rate")]


def run() -> Iterator[Comparison]:
    for what, items, width in (("30 exact ages", 30, 0), ("150 in intervals", 150, 250)):
        shares = np.mean([_covered(items, width, seed) for seed in range(SETS)], axis=0)
        for name, share in zip(("interval", "cost"), shares, strict=True):
            yield Comparison(
                f"nominal, {what}", 90, f"coverage of the {name}", 100 * share, 0.9, "%"
            )
