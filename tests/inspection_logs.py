"""Synthetic inspection logs, for the tests and the benchmarks.

``python -m tests.inspection_logs`` writes the book's example again.
"""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd

import analysis as an
from analysis.core.sources import ROOT
from analysis.simulation.inspection_logs import Plant

PUMPS = Plant(
    defect=an.Weibull(scale=900, shape=2.4),
    delay=an.Exponential(scale=150),
    false_positive=0.03,
    missed_defect=0.2,
    period=1800,
    interval=120,
    slack=0.2,
    examined=0.7,
)
VALVES = Plant(
    defect=an.Weibull(scale=48, shape=1.8),
    delay=an.Exponential(scale=14),
    false_positive=0.03,
    missed_defect=0.3,
    missed_failure=0.1,
    period=80,
    interval=8,
    slack=0.3,
)
_WORDS = {"pass": "OK", "positive": "Alarm", "failure": "Breakdown"}


def frame(rows):
    return pd.DataFrame(rows, columns=["asset", "age", "event"])


def log_of(rows):
    return an.read_inspection_log(frame(rows))


def played(plant, assets, seed=0):
    return log_of(plant.log(assets, np.random.default_rng(seed)))


def example_text():
    """120 pumps, installed in the first half of the log's years, in a plant's own words."""
    rng, end, rows = np.random.default_rng(0), datetime.date(2025, 12, 31), []
    for number in range(101, 221):
        days = int(rng.integers(1100, 2190))
        installed = end - datetime.timedelta(days)
        rows.append((installed, f"P-{number}", "Installed"))
        for _, age, event in replace(PUMPS, period=days).log(1, rng):
            day = installed + datetime.timedelta(int(age))
            if event != "in_service":
                word = _WORDS.get(event, event.replace("_", " ").capitalize())
                rows.append((day, f"P-{number}", word))
            if event == "replaced":
                installed = day
    rows.sort(key=lambda row: row[0])
    return "".join(f"{a},{b},{c}\n" for a, b, c in [("Date", "Pump", "Result"), *rows])


if __name__ == "__main__":
    (ROOT / "data" / "examples" / "pump-inspections-synthetic.csv").write_text(example_text())
