"""Means and long-run rates, with standard errors, from simulated cycles."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.records import FrozenMap
from analysis.core.types import Array, Seed

Play = Callable[[np.random.Generator, int], dict[str, Array]]
MAX_CYCLES = 1_000_000_000
_BATCH = 250_000
"""The cycles that are held in memory at once."""


def estimate(
    play: Play,
    cycles: int,
    seed: Seed,
    ratios: Mapping[str, tuple[str, str]],
    hidden: tuple[str, ...] = ("cost",),
) -> dict[str, Any]:
    """Return the fields of a simulation's result.

    ``play`` gives named outcomes for a batch of independent cycles. The result holds the mean of
    each that is not ``hidden``, the ``ratios`` of means, ``stderr`` and ``cycles``.
    """
    cycles = checks.Count(2, MAX_CYCLES)("cycles", cycles)
    names, mean, covariance = _moments(play, cycles, checks.generator("seed", seed))

    # Each value's variance comes from its gradient in the means, which is the delta method.
    means = dict(zip(names, mean, strict=True))
    axis = dict(zip(names, np.eye(len(names)), strict=True))
    values = {name: float(means[name]) for name in names if name not in hidden}
    gradients = {name: axis[name] for name in values}
    for name, (above, below) in ratios.items():
        values[name] = float(means[above] / means[below])
        gradients[name] = (axis[above] - values[name] * axis[below]) / means[below]
    errors = {}
    for name, gradient in gradients.items():
        variance = float(gradient @ covariance @ gradient)
        errors[name] = max(variance, 0) ** 0.5  # rounding can take a variance of 0 below it
    return {**values, "stderr": FrozenMap(errors), "cycles": cycles}


def _moments(play: Play, cycles: int, rng: np.random.Generator) -> tuple[list[str], Array, Array]:
    """Return the names of the outcomes, their means, and the covariance of those means."""
    for done in range(0, cycles, _BATCH):
        outcomes = play(rng, min(_BATCH, cycles - done))
        table = np.array(list(outcomes.values()), dtype=float)
        if done == 0:  # sums about a first guess at the mean do not cancel
            centre = table.mean(axis=1)
            sums = np.zeros(len(table))
            products = np.zeros((len(table), len(table)))
        table -= centre[:, None]
        sums += table.sum(axis=1)
        products += table @ table.T
    covariance = (products - np.outer(sums, sums) / cycles) / (cycles - 1) / cycles
    return list(outcomes), centre + sums / cycles, covariance


def first_success(rng: np.random.Generator, chance: float, count: int) -> Array:
    """Draw the number of the first success in independent trials; infinite if none succeeds."""
    if chance == 0:
        return np.full(count, np.inf)
    return rng.geometric(chance, count).astype(float)
