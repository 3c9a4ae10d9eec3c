"""A synthetic stand-in for the unpublished records of the paper's section 4."""

import math

import numpy as np

from analysis.core.types import Array, Seed
from analysis.fitting.data import LifeData
from analysis.lifetimes import Mixture, Weibull

PUBLISHED = Mixture(
    [Weibull(scale=150.4, shape=5.51), Weibull(scale=601.5, shape=2.08)], weights=[0.13, 0.87]
)
DEFECTS = 392
SURVIVORS = 34
OVERHAUL = 1095.0
"""The age in days at which the railway changes a contactor, whatever its state."""


def synthetic_ages(seed: Seed) -> Array:
    """Defect ages from the published mixture. Some pass the overhaul, as the paper says happens."""
    return np.sort(PUBLISHED.rvs(DEFECTS, seed)).round(3)


def with_survivors(ages: Array) -> LifeData:
    return LifeData(
        lower=[*ages, OVERHAUL], upper=[*ages, math.inf], count=[1] * ages.size + [SURVIVORS]
    )
