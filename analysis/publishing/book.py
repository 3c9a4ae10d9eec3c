"""Executing the notebooks in a staging folder, and rendering them there."""

import json
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from analysis.catalogue import CHAPTERS, SLOWEST
from analysis.core.notices import Notice
from analysis.core.sources import ROOT
from analysis.ledger.results import OUTPUT_KEY, Recorded, write_results
from analysis.publishing import pages, scenarios
from analysis.publishing.files import check_writable, naming_a_full_disk
from analysis.publishing.output import deliver
from analysis.publishing.processes import BuildError, Progress, run_jobs
from analysis.publishing.provenance import describe_run
from analysis.publishing.requests import Request, Run
from analysis.publishing.table_files import write_table

TIMEOUT = 600
"""The seconds that one cell may take."""


def publish(
    request: Request, out: Path, progress: Progress, timeout: int = TIMEOUT, strict: bool = False
) -> dict[str, Recorded]:
    """Build the book into ``out``, which is not touched unless all goes well.

    With ``strict``, a warning in a notebook is an error.
    """
    check_writable(out)
    with (
        tempfile.TemporaryDirectory(
            prefix="inspection-book-", ignore_cleanup_errors=True
        ) as folder,
        naming_a_full_disk(Path(folder).parent),
    ):
        stage, scratch, finished = (Path(folder, name) for name in ("stage", "scratch", "out"))
        scratch.mkdir()
        _stage(request, stage)
        (finished / "notebooks").mkdir(parents=True)

        def execute(runs: list[Run]) -> None:
            jobs = {}
            for run in runs:
                notebook = {
                    "path": f"{run.page}.ipynb",
                    "parameters": run.injected(run.parameters),
                    "shown": run.injected(run.shown),
                    "keep_in": str(finished / "notebooks"),
                    "timeout": timeout,
                    "strict": strict,
                }
                jobs[run.page] = {"notebook": notebook}
            run_jobs(jobs, stage / "book", scratch, progress)

        execute(sorted(request.runs, key=lambda run: (*SLOWEST, run.chapter).index(run.chapter)))
        recorded = {
            run.page: _recorded(stage / "book" / f"{run.page}.ipynb") for run in request.runs
        }
        results = [replace(r, chapter=page) for page in recorded for r in recorded[page].results]
        write_results(finished / "results.csv", results)
        shutil.copy(finished / "results.csv", stage)
        for each in request.runs:
            _write_downloads(each, recorded[each.page], stage, finished)
        offering = [f"{page}.ipynb" for page in recorded]
        if request.whole_book:
            tallied = {"results": "../results.csv"}
            execute([Run("scoreboard", tallied, tallied, tallied)])
            offering += ["scoreboard.ipynb", "intro.md"]
        elif request.runs[0].scenario:
            front = scenarios.comparison(request.runs, recorded)
            (stage / "book" / "scenarios.md").write_text(front, encoding="utf-8")
            offering.append("scenarios.md")
        for name in offering:
            pages.add_downloads(stage / "book" / name)
        run_jobs({"rendering": {}}, stage, scratch, progress)

        (stage / "_build" / "html").rename(finished / "html")
        data = {str(path): path.read_bytes() for each in request.runs for path in each.data}
        run = describe_run(request.runs, request.files | data)
        (finished / "run.json").write_text(json.dumps(run, indent=2) + "\n", encoding="utf-8")
        with naming_a_full_disk(out):
            aside = deliver(finished, out)
        if aside:
            progress(f"files that were in the way, and not this command's, are now in {aside}")
    return recorded


def _write_downloads(run: Run, recorded: Recorded, stage: Path, finished: Path) -> None:
    for name, lines in recorded.downloads.items():
        stem = f"{name}-{run.scenario}" if run.scenario else name
        files = [f"{stem}.xlsx", f"{stem}.csv"]
        for file in files:
            write_table(finished / file, lines, sheet=name)
            shutil.copy(finished / file, stage)
        pages.link_to_offer(stage / "book" / f"{run.page}.ipynb", name, files)


def _stage(request: Request, stage: Path) -> None:
    for name in ("book", "docs") if request.whole_book else ("book",):
        shutil.copytree(
            ROOT / name,
            stage / name,
            ignore=shutil.ignore_patterns(".*", "_build"),
            copy_function=shutil.copyfile,
        )
    config = _load(ROOT / "_config.yml")
    config["execute"]["execute_notebooks"] = "off"
    contents = _load(ROOT / "_toc.yml")
    for name in {run.chapter for run in request.runs if run.given}:
        if CHAPTERS[name].is_report:
            pages.as_a_report(stage / "book" / f"{name}.ipynb")
    glossary = {"file": "book/glossary"}
    if not request.whole_book:
        root = f"book/{request.runs[0].chapter}"
        contents = {"format": "jb-book", "root": root, "chapters": [glossary]}
    if request.runs[0].scenario:
        for run in request.runs:
            scenarios.copy_notebook(run, stage / "book")
        contents["root"] = "book/scenarios"
        contents["chapters"] = [*({"file": f"book/{run.page}"} for run in request.runs), glossary]
        config["sphinx"]["config"]["extensions"].append("analysis.publishing.titles")
        # Every scenario cites the same paper.
        config["sphinx"]["config"]["suppress_warnings"] = [
            "bibtex.duplicate_citation",
            "bibtex.duplicate_label",
        ]
    for name, content in (("_config.yml", config), ("_toc.yml", contents)):
        (stage / name).write_text(yaml.safe_dump(content), encoding="utf-8")


def _load(path: Path) -> Any:
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _recorded(path: Path) -> Recorded:
    for cell in reversed(json.loads(path.read_text(encoding="utf-8"))["cells"]):
        for output in cell.get("outputs", ()):
            if OUTPUT_KEY in output.get("metadata", ()):
                return Recorded.from_json(output["metadata"][OUTPUT_KEY])
    raise BuildError(Notice("failed", f"{path.stem} failed: no cell calls page.finish()"))
