"""The slowest answers for systems in the ranges that plants have."""

from collections.abc import Iterator

import analysis as an
from benchmarks.timing import Comparison, seconds
from tests.systems import DAILY_ROUND, GEARBOX, from_a_plant

SYSTEMS = 100
"""Of each of the two delay-time models."""


def run() -> Iterator[Comparison]:
    models = (an.CriticalSystem, an.ProtectionSystem)
    systems = [from_a_plant(model, seed) for model in models for seed in range(SYSTEMS)]
    slowest = max(seconds(system.optimize, 1) for system in systems)
    yield Comparison(f"optimize, the slowest of {len(systems)}", slowest, "allowed", 5, 1)
    yield Comparison("optimize, a daily round", seconds(DAILY_ROUND.optimize, 1), "allowed", 5, 1)
    yield Comparison("a gearbox's ages", seconds(GEARBOX.optimize_ages, 1), "allowed", 30, 1)
