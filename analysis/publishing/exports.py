"""The folder that ``--export`` names. It gets a folder of figures and tables for each page."""

from pathlib import Path

from analysis.core.notices import NoticeError
from analysis.core.progress import Reporter
from analysis.publishing.files import check_writable, naming_a_full_disk
from analysis.publishing.output import deliver, report_displaced, reserve
from analysis.publishing.requests import Request


def check_export(export: Path, out: Path, request: Request) -> None:
    """Refuse, before any work is done, a folder that could not take the exported files."""
    pages = [run.page for run in request.runs]
    if request.whole_book:
        pages.append("scoreboard")
    elif request.runs[0].scenario:
        pages.append("scenarios")
    check_writable(export)
    for page in pages:
        check_writable(export / page)
        if (export / page).resolve() == out.resolve():  # each would remove the other's files
            words = f"the exported files would go to {export / page}, which is the output folder"
            raise NoticeError.of("bad-output", words, field="export", remedy="Choose another")


def deliver_exports(made: Path, export: Path, reporter: Reporter) -> None:
    """Replace the last export of each page that has a folder in ``made``. Other pages' stay."""
    for page in sorted(made.iterdir()):
        with reserve(export / page.name, reporter), naming_a_full_disk(export):
            report_displaced(deliver(page, export / page.name), reporter)
