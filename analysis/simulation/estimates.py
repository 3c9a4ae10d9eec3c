"""Means and long-run rates, with standard errors, from simulated cycles."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.records import FrozenMap
from analysis.core.types import Array, Seed

MAX_CYCLES = 1_000_000_000
_BATCH = 250_000


def estimate(
    play: Callable[[np.random.Generator, int], dict[str, Array]],
    cycles: int,
    seed: Seed,
    ratios: Mapping[str, tuple[str, str]],
    hidden: tuple[str, ...] = ("cost",),
) -> dict[str, Any]:
    """The fields of a simulation's result.

    ``play`` gives named outcomes for a batch of independent cycles. The result holds the mean of
    each that is not ``hidden``, the ``ratios`` of means, ``stderr`` and ``cycles``.
    """
    cycles = checks.whole("cycles", cycles, least=2, most=MAX_CYCLES)
    rng = checks.generator("seed", seed)
    for done in range(0, cycles, _BATCH):
        outcomes = play(rng, min(_BATCH, cycles - done))
        table = np.array(list(outcomes.values()), dtype=float)
        if done == 0:  # sums about a first guess at the mean do not cancel
            centre = table.mean(axis=1)
            first, second = np.zeros(len(table)), np.zeros((len(table), len(table)))
        table -= centre[:, None]
        first += table.sum(axis=1)
        second += table @ table.T
    mean = centre + first / cycles
    covariance = (second - np.outer(first, first) / cycles) / (cycles - 1) / cycles

    unit = dict(zip(outcomes, np.eye(mean.size), strict=True))
    values = {name: float(mean @ unit[name]) for name in outcomes if name not in hidden}
    slopes = {name: unit[name] for name in values}
    for name, (above, below) in ratios.items():  # the delta method
        values[name] = float(mean @ unit[above] / (mean @ unit[below]))
        slopes[name] = (unit[above] - values[name] * unit[below]) / (mean @ unit[below])
    errors = {name: max(float(g @ covariance @ g), 0) ** 0.5 for name, g in slopes.items()}
    return {**values, "stderr": FrozenMap(errors), "cycles": cycles}


def first_success(rng: np.random.Generator, chance: float, count: int) -> Array:
    """Which of a run of independent trials succeeds first, counting from 1; infinite if none."""
    return rng.geometric(chance, count).astype(float) if chance else np.full(count, np.inf)
