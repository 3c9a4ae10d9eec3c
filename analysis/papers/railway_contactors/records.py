"""Synthetic stand-ins for the unpublished records of the paper's section 4."""

import math
from functools import partial

import numpy as np
from scipy.special import bdtrc

from analysis.core.types import Array, Seed
from analysis.fitting.data import LifeData
from analysis.fitting.families import MIXTURE
from analysis.fitting.fits import Fit, fit
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.resampling import replicate
from analysis.lifetimes import Mixture, Weibull

PUBLISHED = Mixture(
    [Weibull(scale=150.4, shape=5.51), Weibull(scale=601.5, shape=2.08)], weights=[0.13, 0.87]
)
DEFECTS, SURVIVORS, OVERHAUL, INSPECTED_EVERY = 392, 34, 1095.0, 25.0


def synthetic_ages(seed: Seed) -> Array:
    """Defect ages from the published mixture. Some pass the overhaul, as the paper says happens."""
    return np.sort(PUBLISHED.rvs(DEFECTS, seed)).round(3)


def with_survivors(ages: Array) -> LifeData:
    return LifeData(
        lower=[*ages, OVERHAUL], upper=[*ages, math.inf], count=[1] * ages.size + [SURVIVORS]
    )


def without_survivors(ages: Array) -> LifeData:
    return LifeData(lower=ages, upper=ages)


def chance_of_the_survivors() -> tuple[float, float]:
    """Under the published mixture: the expected survivors, and the chance of as many as printed."""
    items, share = DEFECTS + SURVIVORS, PUBLISHED.sf(OVERHAUL)
    return items * share, float(bdtrc(SURVIVORS - 1, items, share))


def figures_of(found: Fit) -> dict[str, float]:
    """What the paper prints of a fit, by name."""
    errors = {f"{name}_stderr": value for name, value in found.stderr.items()}
    return {**found.params, **errors, "log_likelihood": found.log_likelihood}


def _readings(ages: Array) -> dict[str, tuple[LifeData, str]]:
    found_at = np.ceil(ages / INSPECTED_EVERY) * INSPECTED_EVERY
    return {
        "weibull": (with_survivors(ages), "weibull"),
        "left_out": (without_survivors(ages), MIXTURE),
        "included": (with_survivors(ages), MIXTURE),
        "rounded_up": (without_survivors(found_at), MIXTURE),
        "intervals": (LifeData(lower=found_at - INSPECTED_EVERY, upper=found_at), MIXTURE),
    }


def _fits(names: tuple[str, ...], rng: np.random.Generator) -> list[dict[str, float]] | None:
    readings = _readings(synthetic_ages(rng))
    try:
        return [figures_of(fit(*readings[name])) for name in names]
    except NoEstimateError:
        return None


def sampling(*names: str, samples: int, seed: int) -> list[dict[str, Array]]:
    """For each named way to read and fit the records, its figures over many synthetic samples.

    A sample that one of them cannot fit is left out of all.
    """
    rows = [row for row in replicate(partial(_fits, names), samples, seed) if row]
    return [
        {key: np.array([figures[key] for figures in column]) for key in column[0]}
        for column in zip(*rows, strict=True)
    ]
