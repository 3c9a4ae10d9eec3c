"""A year's programme, with and without a limit on the crew, against a plain plan.

The register is synthetic, and no two of its rows share a search. Times are CPU seconds of one
process, without its start, so a busy machine changes them little.
"""

import math
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd

import analysis as an
from benchmarks.timing import Comparison
from tests.systems import log_uniform

ASSETS, MANY_ASSETS = 300, 3_000
YEAR = 365
SHARE_OF_HOURS = 0.8


def make_row(number: int) -> dict[str, object]:
    """A pump, a valve or an alarm in turn. Every second row has a calendar. Times are in days."""
    rng = np.random.default_rng(number)
    life, replacement = log_uniform(rng, 700, 10_000), log_uniform(rng, 300, 10_000)
    lifetime = f"weibull(scale={life:.1f}, shape={rng.uniform(1, 4):.2f})"
    delay = life * log_uniform(rng, 0.02, 0.3)
    age = rng.uniform(0, 0.8) * life
    row = {
        "asset": f"A-{number}",
        "model": ("CriticalSystem", "ProtectionSystem", "PeriodicChecks")[number % 3],
        "inspection_cost": replacement * log_uniform(rng, 0.005, 0.08),
        "replacement_cost": replacement,
        "allowed_intervals": "7 14 30 91 182 365 730" if number % 2 else None,
        "current_interval": rng.choice([91, 182, 365]),
        "age": age,
        "since_inspection": min(age, rng.uniform(0, 91)),
        "quantity": rng.integers(1, 6),
        "part": f"P-{number % 40}",
        "inspection_hours": rng.uniform(0.5, 4),
        "replacement_hours": rng.uniform(2, 12),
        "failure_hours": rng.uniform(12, 30),
    }
    if row["model"] == "PeriodicChecks":
        row["lifetime"] = lifetime
    else:
        row["defect"] = lifetime
        row["delay"] = f"weibull(scale={delay:.1f}, shape={rng.uniform(1, 3):.2f})"
        row["false_positive"] = rng.uniform(0, 0.02)
        row["missed_defect"] = rng.uniform(0, 0.3)
    has_target = number % 5 < 2
    if row["model"] == "CriticalSystem":
        row["failure_cost"] = replacement * log_uniform(rng, 3, 30)
        row["max_failure_rate"] = rng.uniform(0.1, 0.4) / life if has_target else None
    else:
        row["downtime_cost"] = replacement * log_uniform(rng, 10, 300) / life
        row["min_availability"] = rng.choice([0.95, 0.98, 0.99]) if has_target else None
    return row


def make_register(assets: int) -> pd.DataFrame:
    return pd.DataFrame([make_row(number) for number in range(assets)])


class Run(NamedTuple):
    seconds: float
    memory: float
    """The most that the process held, in MB."""
    crew: an.Crew | None


def measure(assets: int, crew_hours: float | None, has_horizon: bool) -> Run:
    warnings.simplefilter("ignore", UserWarning)
    register, crew = make_register(assets), None
    start = time.process_time()
    if has_horizon:
        programme = an.programme(register, horizon=YEAR, crew_hours=crew_hours, jobs=1)
        plan, crew = programme.plan, programme.crew
    else:
        plan = an.plan(register, jobs=1)
    seconds = time.process_time() - start
    if failed := [error for error in plan["error"] if error]:
        raise SystemExit(f"{len(failed)} rows have no plan, such as: {failed[0]}")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Run(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), crew)


def measure_afresh(assets: int, crew_hours: float | None = None, has_horizon: bool = True) -> Run:
    """Measure in a new process, which has nothing cached and whose memory is this run's alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, assets, crew_hours, has_horizon).result()


def measure_programmes(assets: int) -> tuple[Run, Run]:
    """A programme whose limit does not bind, and then one with a fifth fewer hours."""
    unlimited = measure_afresh(assets, crew_hours=1e12)
    limited = measure_afresh(assets, math.floor(SHARE_OF_HOURS * unlimited.crew.hours))
    return unlimited, limited


def run() -> Iterator[Comparison]:
    plain = measure_afresh(ASSETS, has_horizon=False)
    forecast, limited = measure_programmes(ASSETS)
    what = ("a year's forecast of {:,} assets", "{:,} assets with a fifth fewer hours")
    for words, ours, most in zip(what, (forecast, limited), (3, 10), strict=True):
        against = f"{most} times a plain plan"
        yield Comparison(words.format(ASSETS), ours.seconds, against, most * plain.seconds, 1)
    gap = max(100 * limited.crew.gap, 1e-6)
    yield Comparison(f"the gap of {ASSETS} assets", gap, "allowed", 0.1, 1, "%")

    factor = MANY_ASSETS // ASSETS
    runs = zip(what, (forecast, limited), measure_programmes(MANY_ASSETS), strict=True)
    for words, few, many in runs:
        name, against = words.format(MANY_ASSETS), f"{factor} times {ASSETS}"
        yield Comparison(name, many.seconds, against, factor * few.seconds, 0.8)
        yield Comparison(name, many.memory, "allowed", 1000, 1, "MB")
