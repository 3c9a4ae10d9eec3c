"""How the time grows: with M, with assets and with workers."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.commands import ROUNDS, command
from benchmarks.timing import Comparison, seconds
from tests.systems import CONTACTOR


def _plan(folder: Path, assets: int, jobs: int, name: str = "") -> tuple[float, float]:
    name = name or f"{assets}-{jobs}"
    rows = (
        f'{n},PeriodicChecks,"weibull(scale={1000 + n}, shape=2.5)",1,0.1\n' for n in range(assets)
    )
    (folder / f"in-{name}.csv").write_text(
        "asset,model,lifetime,inspection_cost,downtime_cost\n" + "".join(rows)
    )
    return command(folder, "plan", f"in-{name}.csv", "--out", f"{name}.csv", "--jobs", str(jobs))


def _halves(folder: Path) -> tuple[float, float]:
    """Two commands that share nothing: about the most that two of these cores can give."""
    with ThreadPoolExecutor() as threads:
        return max(threads.map(partial(_plan, folder, 5000, 1), "ab"))


def run() -> Iterator[Comparison]:
    system = replace(CONTACTOR, false_positive=0)
    hundred, thousand = (
        seconds(partial(system.evaluate, interval=500 / count, replace_after=count))
        for count in (100, 1000)
    )
    yield Comparison(
        "evaluate at M = 1,000", thousand, "100 times that at M = 100", 100 * hundred, 5
    )

    with tempfile.TemporaryDirectory() as name:
        folder, sizes = Path(name), ((1000, 1), (10_000, 1), (10_000, 2))
        rounds = [
            [*(_plan(folder, *size) for size in sizes), _halves(folder)] for _ in range(ROUNDS)
        ]
        if (folder / "10000-1.csv").read_bytes() != (folder / "10000-2.csv").read_bytes():
            raise SystemExit("two workers give another plan")
    small, large, shared, halves = np.min(rounds, axis=0)
    yield Comparison("10,000 assets", large[0], "ten times 1,000", 10 * small[0], 0.9)
    yield Comparison("10,000 assets", large[1], "1,000", small[1], 0.8, "MB")
    against = f"on one (two separate commands, on half each, take {halves[0]:.3g} s)"
    yield Comparison("10,000 assets on two workers", shared[0], against, large[0], 1.6)
