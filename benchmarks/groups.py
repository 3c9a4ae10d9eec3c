"""Fits by group against one pooled fit of the same file, and how they grow. Reading is included."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import analysis as an
from analysis.inputs.life_tables import read_life_table
from analysis.inputs.options import ReadOptions
from analysis.inputs.pooling import check_pooling
from benchmarks.commands import command
from benchmarks.timing import Comparison, agree, in_turns

SHAPE = 2.5


def write_records(path: Path, groups: int, records: int) -> Path:
    """Write synthetic lives in no order, with scales over a factor of ten and 40% survivors."""
    rng = np.random.default_rng(0)
    group = rng.integers(groups, size=records)
    scale = rng.uniform(1000, 10_000, groups)[group]
    life, watched = scale * rng.weibull(SHAPE, records), scale * rng.uniform(0.1, 2.1, records)
    ages, statuses = np.minimum(life, watched), np.where(life < watched, "F", "S")
    rows = map("T{},{:.2f},{}\n".format, group.tolist(), ages.tolist(), statuses.tolist())
    path.write_text("Type,Hours,Status\n" + "".join(rows))
    return path


def measure_memory(path: Path, shared: bool) -> float:
    """The most memory that ``fit --by`` holds for a file, in MB."""
    flags = ["--shared-shape"] if shared else []
    return command(path.parent, "fit", path.name, "--by", "Type", *flags)[1]


def run() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        tiny = write_records(Path(folder, "tiny.csv"), 2, 100)
        small = write_records(Path(folder, "small.csv"), 200, 100_000)
        large = write_records(Path(folder, "large.csv"), 2000, 1_000_000)

        def fit_pooled() -> an.Fit:
            return an.fit(an.read_life_data(small))

        for shared, shapes in ((False, "own shapes"), (True, "a shared shape")):
            fit_small, fit_large = (
                partial(an.fit_groups, path, "Type", shared_shape=shared) for path in (small, large)
            )
            fits = fit_small().fits.values()
            agree(shapes, np.mean([each.params["shape"] for each in fits]), SHAPE, 0.02)
            pooled, by_group, tenfold = in_turns(fit_pooled, fit_small, fit_large, rounds=3)
            what = f"200 groups in 100,000 records, with {shapes}"
            yield Comparison(what, by_group, "one pooled fit", pooled, 1 / 5)
            what = f"2,000 groups in a million records, with {shapes}"
            yield Comparison(what, tenfold, "ten times a tenth", 10 * by_group, 0.7)
            idle, least, most = (measure_memory(path, shared) for path in (tiny, small, large))
            yield Comparison(what, most - idle, "ten times a tenth", 10 * (least - idle), 0.7, "MB")

        reading = read_life_table(small, ReadOptions())
        pooled, check = in_turns(fit_pooled, partial(check_pooling, reading), rounds=3)
        yield Comparison("the check for unlike groups", check, "one pooled fit", pooled, 1)
