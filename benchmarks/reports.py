"""Reports on a user's own records, against a paper's chapter and against each other."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import analysis as an
from benchmarks.commands import ROUNDS, command
from benchmarks.timing import Comparison
from tests.life_data import workbook

_RECORDS = ("rerun", "your-data", "-p", "data", "valves.xlsx")
_VALVES = (*_RECORDS, "-p", "system", "ProtectionSystem")


def run() -> Iterator[Comparison]:
    ages = an.Weibull(scale=2000, shape=1.5).rvs(200, 0)
    rows = [["Synthetic valves"], [], ["Tag", "Age (days)", "Status"]]
    rows += [[f"V{n}", min(age, 2000), "FS"[age > 2000]] for n, age in enumerate(ages.tolist())]
    calls = (
        _RECORDS,
        ("rerun", "railway-contactors", "-p", "failure_cost", "10"),
        _VALVES,
        (*_VALVES, "-p", "min_availability", "0.998"),
    )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        workbook(folder / "valves.xlsx", Records=rows)
        times = [[command(folder, *call)[0] for call in calls] for _ in range(ROUNDS)]
    report, railway, free, with_target = np.min(times, axis=0)
    yield Comparison("a report on a workbook", report, "a railway rerun", railway, 1 / 2)
    yield Comparison("a report with a target", with_target, "the same without", free, 1 / 1.5)
