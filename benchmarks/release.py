"""The work that users wait for, side by side with release 0.2.0, which is taken from git.

Each row first checks that both versions give the same numbers.
"""

import ast
import csv
import json
import math
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

import analysis as an
from analysis.core.sources import ROOT
from benchmarks.commands import command
from benchmarks.timing import Comparison, agree, seconds
from tests.railway import table4_systems
from tests.reference.railway_sums import PrintedSums
from tests.systems import from_a_plant

RELEASE = "2416833"
ASSETS = 300
ALLOWED_INTERVALS = "7 14 30 91 182 365"
_TOLERANCE = 1e-6
"""The relative difference that the book's baseline allows."""
_SIMULATED_LONGER = ("safety-functions", "simulation.pfd")
"""This estimate now comes from twenty times as many cycles as in the release."""
_IMPORT_ONLY = """
from analysis.display.page import Page
from analysis.display.tables import table
from {catalogue} import CHAPTERS
if {name!r} in CHAPTERS:
    Page({name!r}, {{p.name: p.default for p in CHAPTERS[{name!r}].parameters}}).finish("None.")
"""
_TIME_OPTIMIZE = """
import json, pickle, sys, time
from analysis.lifetimes.profile import profile
systems, times, costs = pickle.load(sys.stdin.buffer), {}, {}
for name, system in [*systems.items()] * 10:
    profile.cache_clear()
    start = time.perf_counter()
    costs[name] = system.optimize().cost_rate
    times[name] = min(time.perf_counter() - start, times.get(name, 1))
print(json.dumps([max(times.values()), costs]))
"""
Row = Callable[[Path, Path, int], Iterator[Comparison]]
"""Takes an empty folder, the release's checkout, and how often the rivals take turns."""


def _in_turns(folder: Path, rounds: int, *runs: tuple[Path, Sequence[str]]) -> list[list[float]]:
    """Return the least seconds and MB of each command. Run n writes into ``folder / n``."""
    measured = []
    for _ in range(rounds):
        for number in range(len(runs)):
            shutil.rmtree(folder / str(number), ignore_errors=True)
            (folder / str(number)).mkdir()
        measured.append(
            [
                command(folder / str(number), *arguments, source=source)
                for number, (source, arguments) in enumerate(runs)
            ]
        )
    return np.min(measured, axis=0).T.tolist()


def _read_table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _check_same_results(ours: Path, theirs: Path) -> None:
    """Check that a build has every result of the release's build, with the same value."""
    found, expected = (
        {(row["chapter"], row["id"]): row["computed"] for row in _read_table(path)}
        for path in (ours / "_build/results.csv", theirs / "_build/results.csv")
    )
    for key, value in expected.items():
        if key not in found:
            raise SystemExit(f"{' '.join(key)}: the result is missing")
        if found[key] != value and key != _SIMULATED_LONGER:
            agree(" ".join(key), float(found[key]), float(value), _TOLERANCE, absolute=1e-11)


def _rerun(chapter: str) -> Row:
    def row(folder: Path, release: Path, rounds: int) -> Iterator[Comparison]:
        line = ("rerun", chapter)
        (ours, theirs), _ = _in_turns(folder, rounds, (ROOT, line), (release, line))
        _check_same_results(folder / "0", folder / "1")
        yield Comparison(f"rerun {chapter}", ours, RELEASE, theirs, 1.5)

    return row


def _write_register(path: Path, assets: int) -> None:
    """Write synthetic assets from plants' ranges, of the two delay-time models in turn."""
    rows = []
    for seed in range(assets):
        system = from_a_plant((an.CriticalSystem, an.ProtectionSystem)[seed % 2], seed)
        values = {name: value for name, value in vars(system).items() if value}
        more = {"model": type(system).__name__, "allowed_intervals": ALLOWED_INTERVALS}
        rows.append({"asset": f"A{seed}", **more, **values})
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)


def _plan(folder: Path, release: Path, rounds: int) -> Iterator[Comparison]:
    lines = []
    for assets in (ASSETS, ASSETS // 10):
        _write_register(folder / f"{assets}.csv", assets)
        lines.append(("plan", f"../{assets}.csv", "--out", "plan.csv", "--jobs", "1"))
    runs = (ROOT, lines[0]), (release, lines[0]), (ROOT, lines[1])
    (ours, theirs, _), (large, _, small) = _in_turns(folder, rounds, *runs)
    for new, old in zip(*(_read_table(folder / run / "plan.csv") for run in "01"), strict=True):
        cost, before = float(new["cost_rate"]), float(old["cost_rate"])
        # The release never advised replacement alone at a multiple of an allowed interval.
        has_no_inspections = new["replace_after"] == "1" or float(new["interval"]) == math.inf
        if not (has_no_inspections and cost < before):
            for name in ("cost_rate", "interval", "replace_after"):
                agree(f"{new['asset']}, {name}", float(new[name]), float(old[name]), _TOLERANCE)
        unrounded = (float(row["unrounded_interval"] or "inf") for row in (new, old))
        agree(f"{new['asset']}, unrounded_interval", *unrounded, 1e-5)
    yield Comparison(f"plan of {ASSETS} assets", ours, RELEASE, theirs, 2.5)
    yield Comparison(f"plan of {ASSETS} assets", large, "a tenth of them", small, 0.8, "MB")


def _table_4(folder: Path, release: Path, rounds: int) -> Iterator[Comparison]:
    def time_slowest_row(source: Path) -> tuple[float, dict[str, float]]:
        output = subprocess.check_output(
            [sys.executable, "-c", _TIME_OPTIMIZE],
            input=pickle.dumps(table4_systems()),
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(source)},
        )
        return json.loads(output)

    times = []
    for _ in range(rounds):
        (ours, costs), (theirs, before) = time_slowest_row(ROOT), time_slowest_row(release)
        times.append([ours, theirs, seconds(lambda: PrintedSums().cost_rate(9, 57), 5)])
    for name, cost in costs.items():
        agree(f"Table 4, row {name}", cost, before[name], 1e-9)
    ours, theirs, yardstick = np.min(times, axis=0)
    against = f"the yardstick ({RELEASE} takes {theirs:.3g} s, a ratio of {yardstick / theirs:.3g})"
    yield Comparison("optimize, the slowest row of Table 4", ours, against, yardstick, 6)


def _copy_with_imports_only(source: Path, copy: Path, catalogue: str) -> Path:
    """Copy a checkout, and leave nothing but the imports in its notebooks."""
    for name in ("analysis", "book", "data", "docs"):
        shutil.copytree(source / name, copy / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(source / name, copy)
    for path in copy.glob("book/*.ipynb"):
        notebook = json.loads(path.read_text(encoding="utf-8"))
        code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
        tree = ast.parse("\n".join("".join(cell["source"]) for cell in code))
        statements = [each for each in tree.body if isinstance(each, ast.Import | ast.ImportFrom)]
        imports = "\n".join(map(ast.unparse, statements))
        for cell in code[1:]:
            cell["source"] = ""
        code[-1]["source"] = imports + _IMPORT_ONLY.format(name=path.stem, catalogue=catalogue)
        if path.stem == "open-problems":
            code[-1]["source"] += 'table("", [""], [[""]], glue_as="summary")'
        path.write_text(json.dumps(notebook), encoding="utf-8")
    return copy


def _cold_book(folder: Path, release: Path, rounds: int) -> Iterator[Comparison]:
    sources = (
        ROOT,
        release,
        _copy_with_imports_only(ROOT, folder / "ours", "analysis.catalogue"),
        _copy_with_imports_only(release, folder / "theirs", "analysis.chapters.catalogue"),
    )
    times, _ = _in_turns(folder, rounds, *((source, ["build"]) for source in sources))
    ours, theirs, bare, theirs_bare = times
    _check_same_results(folder / "0", folder / "1")
    against = f"a book that only imports ({RELEASE} takes {theirs:.3g} s and {theirs_bare:.3g} s)"
    yield Comparison("the cold book", ours, against, bare, 1 / 2.2)


def _lognormal(folder: Path, release: Path, rounds: int) -> Iterator[Comparison]:
    """The release takes minutes at sigma = 1, and leaves searches out, so it runs at 0.5."""
    for chapter in ("isolation-valve", "open-problems"):
        heavy, mild = (
            ("rerun", chapter, "-p", "false_positive", "0", "-p", "defect", defect)
            for defect in ("lognormal(mu=2, sigma=1)", "lognormal(mu=2, sigma=0.5)")
        )
        runs = (ROOT, mild), (release, mild), (ROOT, heavy), (ROOT, ("rerun", chapter))
        (ours_mild, theirs_mild, ours, default), _ = _in_turns(folder, rounds, *runs)
        _check_same_results(folder / "0", folder / "1")
        what = f"rerun {chapter}, log-normal with sigma"
        yield Comparison(f"{what} = 1", ours, "its default", default, 1 / 2)
        yield Comparison(f"{what} = 0.5", ours_mild, RELEASE, theirs_mild, 1)


ROWS: dict[str, tuple[Row, int]] = {
    "your-data": (_rerun("your-data"), 2),
    "railway": (_rerun("railway-contactors"), 2),
    "plan": (_plan, 1),
    "table-4": (_table_4, 3),
    "cold-book": (_cold_book, 1),
    "lognormal": (_lognormal, 1),
}
"""Each row, and its rounds by default. The long rows have one, to keep the whole run short."""


def run(names: Sequence[str] = tuple(ROWS), rounds: int | None = None) -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as temporary:
        archive, release = Path(temporary, "release.tar"), Path(temporary, "release")
        subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(release, filter="data")
        for source in (ROOT, release):  # so that neither compiles its modules while it is timed
            subprocess.run(
                [sys.executable, "-m", "compileall", "-q", source / "analysis"], check=True
            )
        for name in names:
            row, usual_rounds = ROWS[name]
            (folder := Path(temporary, name)).mkdir()
            yield from row(folder, release, rounds or usual_rounds)
