"""Building the book, against what its tools take when there is nothing to compute."""

import ast
import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import analysis as an
from analysis.core.sources import ROOT
from benchmarks.commands import ROUNDS, command
from benchmarks.timing import Comparison
from tests.life_data import workbook

_IMPORT_ONLY = """
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.catalogue import CHAPTERS
if {0!r} in CHAPTERS:
    Page({0!r}, {{p.name: p.default for p in CHAPTERS[{0!r}].parameters}}).finish("None.")
"""
_VALVES = ("rerun", "your-data", "-p", "data", "valves.xlsx", "-p", "system", "ProtectionSystem")


def _import_only(folder: Path) -> None:
    for name in ("analysis", "book", "data", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, folder)
    for path in folder.glob("book/*.ipynb"):
        notebook = json.loads(path.read_text(encoding="utf-8"))
        code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
        tree = ast.parse("\n".join("".join(cell["source"]) for cell in code))
        statements = [each for each in tree.body if isinstance(each, ast.Import | ast.ImportFrom)]
        imports = "\n".join(map(ast.unparse, statements))
        for cell in code[1:]:
            cell["source"] = ""
        code[-1]["source"] = imports + _IMPORT_ONLY.format(path.stem)
        if path.stem == "open-problems":
            code[-1]["source"] += 'table("", [""], [[""]], glue_as="summary")'
        path.write_text(json.dumps(notebook), encoding="utf-8")


def run() -> Iterator[Comparison]:
    ages = an.Weibull(scale=2000, shape=1.5).rvs(200, 0)
    rows = [["Synthetic valves"], [], ["Tag", "Age (days)", "Status"]]
    rows += [[f"V{n}", min(age, 2000), "FS"[age > 2000]] for n, age in enumerate(ages.tolist())]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _import_only(folder / "copy")
        workbook(folder / "valves.xlsx", Records=rows)
        calls = (
            (folder, "build"),
            (folder / "copy", "build"),
            (folder, "rerun", "your-data", "-p", "data", "valves.xlsx"),
            (folder, "rerun", "railway-contactors", "-p", "failure_cost", "10"),
            (folder, *_VALVES),
            (folder, *_VALVES, "-p", "min_availability", "0.998"),
        )
        times = [[command(*call)[0] for call in calls] for _ in range(ROUNDS)]
    whole, bare, report, railway, free, with_target = np.min(times, axis=0)
    yield Comparison("the whole book", whole, "a book that only imports", bare, 1 / 3)
    yield Comparison("a report on a workbook", report, "a railway rerun", railway, 1 / 2)
    yield Comparison("a report with a target", with_target, "the same without", free, 1 / 1.5)
