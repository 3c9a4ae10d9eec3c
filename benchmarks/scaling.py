"""How the time grows: with assets, workers and M, and for the whole book."""

import json
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil

from analysis.core.sources import ROOT
from benchmarks.timing import Comparison, seconds
from tests.systems import CONTACTOR

_IMPORT_ONLY = """
from analysis.display.page import Page
from analysis.papers.catalogue import CHAPTERS
if {0!r} in CHAPTERS:
    Page({0!r}, {{p.name: p.default for p in CHAPTERS[{0!r}].parameters}}).finish("None.")
"""


def _command(folder: Path, *arguments: str) -> tuple[float, float]:
    """The seconds that a command takes, and the most MB that its own process is seen to hold."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        command = [sys.executable, "-m", "analysis", *arguments]
        process = psutil.Popen(command, cwd=folder, stderr=log)
        while process.poll() is None:
            time.sleep(0.1)
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read())
    return time.perf_counter() - start, peak / 1e6


def _plan(folder: Path, assets: int, jobs: int) -> tuple[float, float]:
    rows = (
        f'{n},PeriodicChecks,"weibull(scale={1000 + n}, shape=2.5)",1,0.1\n' for n in range(assets)
    )
    (folder / "in.csv").write_text(
        "asset,model,lifetime,inspection_cost,downtime_cost\n" + "".join(rows)
    )
    return _command(folder, "plan", "in.csv", "--out", f"{assets}-{jobs}.csv", "--jobs", str(jobs))


def _import_only(folder: Path) -> None:
    for name in ("analysis", "book", "data", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, folder)
    for path in folder.glob("book/*.ipynb"):
        notebook = json.loads(path.read_text(encoding="utf-8"))
        code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
        imports = "".join(code[1]["source"]).split("\n\npage =")[0].split("\n\nTITLES")[0]
        for cell in code[1:]:
            cell["source"] = ""
        code[-1]["source"] = imports + _IMPORT_ONLY.format(path.stem)
        if path.stem == "open-problems":
            code[-1]["source"] += 'table("", [""], [[""]], glue_as="summary")'
        path.write_text(json.dumps(notebook), encoding="utf-8")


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
        folder = Path(name)
        small, large, shared = (
            _plan(folder, 1000, 1),
            _plan(folder, 10_000, 1),
            _plan(folder, 10_000, 2),
        )
        if (folder / "10000-1.csv").read_bytes() != (folder / "10000-2.csv").read_bytes():
            raise SystemExit("two workers give another plan")
        yield Comparison("10,000 assets", large[0], "ten times 1,000", 10 * small[0], 0.9)
        yield Comparison("10,000 assets", large[1], "1,000", small[1], 0.8, "MB")
        yield Comparison("10,000 assets on two workers", shared[0], "on one", large[0], 1.6)

        whole = _command(folder, "build")[0]
        _import_only(folder / "copy")
        bare = _command(folder / "copy", "build")[0]
        yield Comparison(
            "the whole book", whole, "three times a book that only imports", 3 * bare, 1
        )
