"""How often the 90% bounds on a policy, or on a scale, hold the truth, on synthetic records."""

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
FEW_SETS = 2000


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


def _watch(scale: float, rng: np.random.Generator, delay: float, checked_once: bool) -> an.LifeData:
    """Return twenty items of shape 2, each watched to an age between 5 and 30."""
    life = scale * rng.weibull(2, 20) + rng.exponential(delay, 20)
    end = rng.uniform(5, 30, 20)
    lower, upper = (np.zeros(20), end) if checked_once else (life, life)
    failed = life < end
    return an.LifeData(lower=np.where(failed, lower, end), upper=np.where(failed, upper, np.inf))


def _cover_by_bound(scale: float) -> float:
    rng = np.random.default_rng(0)
    sets = (_watch(scale, rng, 0, False) for _ in range(FEW_SETS))
    return float(np.mean([an.lifetime_bound(data, 2).scale < scale for data in sets]))


def _cover_by_prior(true_scale: float | None, delay: float = 0, once: bool = False) -> float:
    """Return the coverage under a prior of scale 60. With no ``true_scale``, that is drawn."""
    rng, covered = np.random.default_rng(0), []
    for _ in range(FEW_SETS):
        scale = true_scale or 60 / np.sqrt(rng.exponential())
        found = an.fit(
            _watch(scale, rng, delay, once),
            prior=an.Weibull(scale=60, shape=2),
            delay=an.Exponential(scale=delay) if delay else None,
        )
        low, high = found.confidence_intervals(0.9)["scale"]
        covered.append(low < scale < high)
    return float(np.mean(covered))


def _cover_few_failures() -> Iterator[Comparison]:
    # The last number is the least ratio allowed. A prior that is far off promises nothing.
    for what, share, least in (
        ("bound, scale 20", _cover_by_bound(20), 0.97),
        ("bound, scale 50", _cover_by_bound(50), 0.97),
        ("prior, exact ages", _cover_by_prior(None), 0.95),
        ("prior, one check", _cover_by_prior(None, once=True), 0.95),
        ("prior, with a delay", _cover_by_prior(None, delay=15), 0.95),
        ("prior half the truth", _cover_by_prior(120), 0),
        ("prior twice the truth", _cover_by_prior(30), 0),
    ):
        yield Comparison(f"nominal, {what}", 90, "coverage of the scale", 100 * share, least, "%")


def run() -> Iterator[Comparison]:
    yield from _cover_few_failures()
    for what, items, width in (("30 exact ages", 30, 0), ("150 in intervals", 150, 250)):
        shares = np.mean([_covered(items, width, seed) for seed in range(SETS)], axis=0)
        for name, share in zip(("interval", "cost"), shares, strict=True):
            yield Comparison(
                f"nominal, {what}", 90, f"coverage of the {name}", 100 * share, 0.9, "%"
            )
