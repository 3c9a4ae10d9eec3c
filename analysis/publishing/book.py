"""Building the book: its notebooks are executed in a staging folder, and rendered there."""

import base64
import datetime
import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

import yaml

from analysis.catalogue import SLOWEST
from analysis.core.notices import Notice
from analysis.core.progress import Reporter
from analysis.core.sources import ROOT
from analysis.display.export import FOLDER_VARIABLE
from analysis.ledger.results import (
    ATTACH_KEY,
    COLUMNS,
    OFFER_KEY,
    OUTPUT_KEY,
    Recorded,
    write_results,
)
from analysis.publishing.exports import check_export, deliver_exports
from analysis.publishing.files import naming_a_full_disk
from analysis.publishing.glossary import shorten_glossary
from analysis.publishing.output import deliver, report_displaced, reserve
from analysis.publishing.processes import BuildError, Worker, execute_notebooks, finish_rendering
from analysis.publishing.report_pages import adapt_notebook, check_files_unchanged
from analysis.publishing.requests import Request, Run, describe_request
from analysis.publishing.scenarios import export_comparison, write_front_page
from analysis.publishing.table_files import write_table

TIMEOUT = 600
"""The seconds that one cell may take."""
_RESULTS_FILES = ("results.xlsx", "results.csv")


def publish(
    request: Request,
    out: Path,
    reporter: Reporter,
    timeout: int = TIMEOUT,
    strict: bool = False,
    single_file: Path | None = None,
    export: Path | None = None,
) -> dict[str, Recorded]:
    """Build the book into ``out``, and return what each page recorded.

    The last output stays unless all goes well. With ``strict``, any warning of a notebook or of
    Sphinx is an error. The report is also written to ``single_file``, and its figures and tables to
    the folder ``export``, if those are given.
    """
    if export:
        check_export(export, out, request)
    for warning in request.all_warnings:
        reporter.warning(warning)
    with (
        reserve(out, reporter),
        TemporaryDirectory(prefix="inspection-book-", ignore_cleanup_errors=True) as folder,
    ):
        exported = Path(folder, "exported") if export else None
        with naming_a_full_disk(Path(folder).parent):
            recorded, flaws = _build(request, Path(folder), reporter, timeout, strict, exported)
        with naming_a_full_disk(out):
            aside = deliver(Path(folder, "finished"), out)
        for flaw in flaws:
            reporter.warning(Notice("rendering", f"a page may have a flaw: {flaw}"))
        report_displaced(aside, reporter)
        if export and exported:
            deliver_exports(exported, export, reporter)
        if single_file:
            from analysis.publishing.single_file import write_single_file  # a slow import

            write_single_file(single_file, out)
    return recorded


def _build(
    request: Request,
    folder: Path,
    reporter: Reporter,
    timeout: int,
    strict: bool,
    exported: Path | None,
) -> tuple[dict[str, Recorded], list[str]]:
    """Make the output in ``folder / "finished"``. Return the results, and Sphinx's warnings.

    Each page writes its figures and tables to its own folder in ``exported``, if that is given.
    """
    stage, scratch, finished = folder / "stage", folder / "scratch", folder / "finished"
    pages = stage / "book"
    today = datetime.date.today()
    _stage(request, stage, today)
    (finished / "notebooks").mkdir(parents=True)

    def execute(runs: list[Run]) -> None:
        settings = {"keep_in": str(finished / "notebooks"), "timeout": timeout, "strict": strict}
        jobs = {run.page: run.notebook_job() | settings for run in runs}
        for page, job in jobs.items():
            job["environment"] = {FOLDER_VARIABLE: str(exported / page) if exported else ""}
            if exported:
                (exported / page).mkdir(parents=True)
        execute_notebooks(jobs, pages, scratch, reporter)

    with ExitStack() as cleanup:
        scenarios = [f"book/{run.page}" for run in request.runs if run.scenario]
        titled = [f"book/{run.page}" for run in request.runs if run.heading]
        if scenarios:
            titled.append("book/scenarios")
        reports = [f"book/{run.page}" for run in request.runs if run.is_report]
        job = {"scenarios": scenarios, "titled": titled, "reports": reports}
        renderer = Worker("sphinx_worker.py", job, stage, scratch / "rendering")
        cleanup.callback(renderer.stop)
        # This process is idle until the notebooks end, and then it writes a workbook.
        Thread(target=import_module, args=["openpyxl"]).start()

        execute(sorted(request.runs, key=lambda run: (*SLOWEST, run.chapter).index(run.chapter)))
        check_files_unchanged(request.runs)
        recorded = {run.page: _read_recorded(pages / f"{run.page}.ipynb") for run in request.runs}
        _write_results(recorded, finished)
        for run in request.runs:
            _write_offers(run, recorded[run.page], pages, finished)
            _write_attachments(run, pages, finished)
        for file in finished.glob("*.*"):
            shutil.copy(file, stage)  # where the pages link to it
        if request.whole_book:
            tallied = {"results": "../results.csv"}
            execute([Run("scoreboard", tallied, given=("results",))])
            _link_downloads(pages / "scoreboard.ipynb")
            _link_downloads(pages / "intro.md")
        elif scenarios:
            write_front_page(pages / "scenarios.md", request, recorded, today)
            _link_downloads(pages / "scenarios.md")
            if exported:
                export_comparison(exported / "scenarios", request.runs, recorded)
        for run in request.runs:
            if not run.is_report:
                _link_downloads(pages / f"{run.page}.ipynb")
            elif not run.scenario:  # the page that compares scenarios links to their results
                _link_results(pages / f"{run.page}.ipynb")
        if reports and not request.whole_book:
            shorten_glossary(pages / "glossary.md", [stage / f"{page}.ipynb" for page in reports])
        warnings = finish_rendering(renderer, reporter)

    if strict and warnings:
        raise BuildError(Notice("rendering", "rendering failed: " + "\n".join(warnings)))
    (stage / "_build" / "html").rename(finished / "html")
    record = json.dumps(describe_request(request), indent=2)
    (finished / "run.json").write_text(record + "\n", encoding="utf-8")
    return recorded, warnings


def _stage(request: Request, stage: Path, today: datetime.date) -> None:
    """Copy the book's sources to ``stage``, with a page and a table of contents for each run."""
    for name in ("book", "docs") if request.whole_book else ("book",):
        ignore = shutil.ignore_patterns(".*", "_build")
        shutil.copytree(ROOT / name, stage / name, ignore=ignore, copy_function=shutil.copyfile)
    for run in request.runs:
        path = stage / "book" / f"{run.page}.ipynb"
        shutil.copyfile(ROOT / "book" / f"{run.chapter}.ipynb", path)
        with _edit_cells(path) as cells:
            adapt_notebook(cells, run, request, today)

    config = yaml.safe_load((ROOT / "_config.yml").read_bytes())
    config["execute"]["execute_notebooks"] = "off"
    contents = yaml.safe_load((ROOT / "_toc.yml").read_bytes())
    if not request.whole_book:
        front = ["scenarios"] if request.runs[0].scenario else []
        root, *others = [*front, *(run.page for run in request.runs), "glossary"]
        chapters = [{"file": f"book/{page}"} for page in others]
        contents = {"format": "jb-book", "root": f"book/{root}", "chapters": chapters}
    for name, content in (("_config.yml", config), ("_toc.yml", contents)):
        (stage / name).write_text(yaml.safe_dump(content), encoding="utf-8")


@contextmanager
def _edit_cells(path: Path) -> Iterator[list[Any]]:
    """Give a notebook's list of cells, and save it afterwards."""
    notebook = json.loads(path.read_bytes())
    yield notebook["cells"]
    path.write_text(json.dumps(notebook), encoding="utf-8")


def _output_metadata(cell: Any, key: str) -> list[Any]:
    """Return what a cell's outputs carry under ``key``."""
    carried = [output.get("metadata", {}) for output in cell.get("outputs", ())]
    return [metadata[key] for metadata in carried if key in metadata]


def _read_recorded(path: Path) -> Recorded:
    for cell in reversed(json.loads(path.read_bytes())["cells"]):
        if found := _output_metadata(cell, OUTPUT_KEY):
            return Recorded.from_json(found[0])
    words = f"{path.stem} failed: no cell calls page.finish(), so it has no results"
    raise BuildError(Notice("no-results", words))


def _write_results(recorded: dict[str, Recorded], finished: Path) -> None:
    """Write every result as CSV for programs, and as a workbook for people."""
    results = [replace(r, chapter=page) for page in recorded for r in recorded[page].results]
    write_results(finished / "results.csv", results)
    lines: list[list[Any]] = [COLUMNS]
    for result in results:
        number = {} if result.computed is None else {"computed": result.computed}
        lines.append(list((result.row() | number).values()))
    write_table(finished / "results.xlsx", lines, sheet="results")


def _write_offers(run: Run, recorded: Recorded, pages: Path, finished: Path) -> None:
    """Write the tables that a page offers, and link to each after the cell that offered it."""
    for name, lines in recorded.downloads.items():
        stem = f"{name}-{run.scenario}" if run.scenario else name
        files = (f"{stem}.xlsx", f"{stem}.csv")
        for file in files:
            write_table(finished / file, lines, sheet=name)
        with _edit_cells(pages / f"{run.page}.ipynb") as cells:
            offers = [name in _output_metadata(cell, OFFER_KEY) for cell in cells]
            links = _markdown_cell(name, f"Download the whole list as {_links_to(files)}.")
            cells.insert(offers.index(True) + 1, links)


def _write_attachments(run: Run, pages: Path, finished: Path) -> None:
    """Write the files that a page attaches, and link to each after the cell that attached it."""
    path = pages / f"{run.page}.ipynb"
    if ATTACH_KEY.encode() not in path.read_bytes():
        return
    with _edit_cells(path) as cells:
        for cell in list(cells):
            for name, content in reversed(_output_metadata(cell, ATTACH_KEY)):
                file = name.replace(".", f"-{run.scenario}.") if run.scenario else name
                (finished / file).write_bytes(base64.b64decode(content))
                link = _markdown_cell(file.replace(".", "-"), f"Download {_links_to((file,))}.")
                cells.insert(cells.index(cell) + 1, link)


def _link_downloads(path: Path) -> None:
    """End a page with links to the run's results and, if it is a notebook, to itself."""
    results = _links_to(_RESULTS_FILES)
    if path.suffix == ".md":
        with path.open("a", encoding="utf-8") as page:
            page.write(f"\nDownload every number that these pages compute, as {results}.\n")
        return
    with _edit_cells(path) as cells:
        text = f"Download {{download}}`this notebook <{path.name}>`, or its numbers as {results}."
        cells.append(_markdown_cell("downloads", text))


def _link_results(path: Path) -> None:
    """End a report's notebook with links to its results."""
    with _edit_cells(path) as cells:
        text = f"Download this report’s numbers as {_links_to(_RESULTS_FILES)}."
        cells.append(_markdown_cell("downloads", text))


def _links_to(files: tuple[str, ...]) -> str:
    return " or ".join(f"{{download}}`{file} <../{file}>`" for file in files)


def _markdown_cell(id: str, text: str) -> dict[str, object]:
    return {"cell_type": "markdown", "id": id, "metadata": {}, "source": text}
