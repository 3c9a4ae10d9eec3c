"""Fitting inspection logs: how long it takes, and how that grows. All the logs are synthetic."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import analysis as an
from analysis.simulation.inspection_logs import Plant
from benchmarks.timing import Comparison, seconds
from tests.inspection_logs import PUMPS, VALVES, frame, played

SCREENED = Plant(
    defect=an.Weibull(scale=8.5, shape=0.86),
    delay=an.Weibull(scale=3.2, shape=0.51),
    false_positive=0.04,
    missed_defect=0.06,
    period=4.5,
    interval=1.6,
    slack=0.5,
    examined=0,
)
"""Its densities are infinite at 0, and no two ages are alike, so no integral is shared."""
_MEASURE = """
import resource, sys, time
import analysis as an
start = time.perf_counter()
an.fit_inspections(an.read_inspection_log(sys.argv[1]), sys.argv[2])
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3)
"""


def _read_and_fit(table: pd.DataFrame, failure: str) -> list[float]:
    """The seconds and the MB, in a process of their own."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        table.to_csv(path, index=False)
        line = [sys.executable, "-c", _MEASURE, str(path), failure]
        return [float(word) for word in subprocess.check_output(line, text=True).split()]


def run() -> Iterator[Comparison]:
    log = played(SCREENED, 622)
    taken = seconds(lambda: an.fit_inspections(log, delay="weibull"))
    yield Comparison(f"two Weibulls, {len(log.to_frame()):,} rows", taken, "the goal", 0.6, 1)

    for failure, plant in (("revealed", PUMPS), ("hidden", VALVES)):
        often = replace(plant, interval=plant.defect.scale / 400, false_positive=0.001, examined=1)
        often = replace(often, delay=an.Exponential(scale=3 * often.interval))
        log = played(often, 10)
        taken = seconds(lambda log=log, failure=failure: an.fit_inspections(log, failure), 1)
        what = f"{log.lives} {failure} lives of up to {log._lives.inspections.max()} inspections"
        yield Comparison(what, taken, "the goal", 30, 1)

        rows = frame(plant.log(90_000, np.random.default_rng(0)))[:1_000_000]
        tenth, whole = (_read_and_fit(rows[:size], failure) for size in (100_000, 1_000_000))
        for small, large, unit in zip(tenth, whole, ("s", "MB"), strict=True):
            what = f"a million rows, {failure} failures"
            yield Comparison(what, large, "a tenth of them", small, 1 / 12, unit)
