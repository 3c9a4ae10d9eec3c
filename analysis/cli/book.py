"""The commands that build the book: ``build``, ``rerun``, ``params`` and ``check``."""

import re
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from pathlib import Path

from analysis.catalogue import CHAPTERS, find_chapter
from analysis.cli.arguments import add_table_arguments
from analysis.core.progress import Reporter
from analysis.core.sources import BUNDLED, ROOT
from analysis.inputs.options import ReadOptions
from analysis.inputs.parameters import as_text
from analysis.ledger.baseline import changes, chapters_on_record, read_baseline, write_baseline
from analysis.ledger.published import read_published
from analysis.ledger.results import Recorded
from analysis.publishing.book import TIMEOUT, publish
from analysis.publishing.files import check_writable
from analysis.publishing.requests import Request, one_chapter, whole_book
from analysis.publishing.scenarios import with_scenarios

_BASELINE = ROOT / "data" / "baseline"


def _add_output_arguments(command: ArgumentParser) -> None:
    command.add_argument(
        "--out",
        type=Path,
        default=Path("_build"),
        metavar="DIR",
        help="the output folder (default: %(default)s)",
    )
    command.add_argument(
        "--timeout",
        type=_parse_seconds,
        default=TIMEOUT,
        metavar="SECONDS",
        help="how long one cell may run (default: %(default)s)",
    )


def _add_export_argument(command: ArgumentParser) -> None:
    command.add_argument(
        "--export",
        type=Path,
        metavar="DIR",
        help="also write each figure as a PDF, and each table as CSV and LaTeX, in this folder",
    )


def _parse_seconds(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,7}", text):
        raise ArgumentTypeError(f"must be a whole number of seconds above 0, not {text!r}")
    return int(text)


def _add_file_argument(command: ArgumentParser, holding: str) -> None:
    command.add_argument(
        "-f",
        "--parameters-file",
        dest="files",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help=f"a YAML file of {holding}, or an earlier run.json",
    )


def _publish(
    request: Request, options: Namespace, reporter: Reporter, strict: bool = False
) -> dict[str, Recorded]:
    single_file, export = vars(options).get("single_file"), vars(options).get("export")
    recorded = publish(request, options.out, reporter, options.timeout, strict, single_file, export)
    reporter.progress(f"The book is at {options.out / 'html' / 'index.html'}")
    if single_file:
        reporter.progress(f"The report, as one file, is at {single_file}")
    if export:
        reporter.progress(f"The figures and tables are in {export}")
    return recorded


def add_build_command(command: ArgumentParser) -> None:
    command.set_defaults(command=build)
    _add_file_argument(command, "parameters by chapter")
    _add_export_argument(command)
    _add_output_arguments(command)


def build(options: Namespace, reporter: Reporter) -> int:
    """Build the whole book."""
    _publish(whole_book(options.files), options, reporter)
    return 0


def add_rerun_command(command: ArgumentParser) -> None:
    command.set_defaults(command=rerun)
    add = command.add_argument
    add("chapter", metavar="CHAPTER")
    add(
        "-p",
        "--parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one parameter; overrides any file",
    )
    _add_file_argument(command, "parameters")
    add("--scenarios", type=Path, metavar="TABLE", help="run once for each row")
    add("--single-file", type=Path, metavar="FILE", help="also write the report as one .html file")
    add("--from-form", action="store_true", help=SUPPRESS)  # the local page wrote the -f file
    _add_export_argument(command)
    add_table_arguments(command)
    _add_output_arguments(command)


def rerun(options: Namespace, reporter: Reporter) -> int:
    """Build one chapter, or its scenarios, and give the best policy of each run."""
    chapter = (options.chapter, options.parameters, options.files)
    if options.scenarios:
        base = one_chapter(*chapter)
        request = with_scenarios(base, options.scenarios, ReadOptions.among(options), reporter)
    else:
        flags = {name: getattr(options, name) for name in ("sheet", "decimal", "encoding")}
        given = {name: value for name, value in flags.items() if value is not None}
        request = one_chapter(*chapter, table_flags=given)
        request = replace(request, is_from_form=options.from_form)
    if options.single_file:
        _check_single_file(options.single_file, options.out, request)
    recorded = _publish(request, options, reporter)
    for run in request.runs:
        if run.scenario:
            reporter.result(f"{run.page}: {run.title}")
        for result in recorded[run.page].results:
            indent = "  " if run.scenario else ""
            if result.id.startswith("optimum."):
                reporter.result(f"{indent}{result.id} = {result.computed:.6g}")
            elif result.id == "advised.interval":  # it is rounded already, to keep its target
                reporter.result(f"{indent}{result.id} = {result.computed:.12g}")
    return 0


def _check_single_file(file: Path, out: Path, request: Request) -> None:
    """Refuse, before any work is done, a ``file`` that could not or should not be written."""
    check_writable(file.parent)
    inputs = [*map(Path, request.files), *(path for run in request.runs for path in run.data)]
    if file.exists() and any(file.samefile(each) for each in inputs):
        raise ValueError(f"--single-file must not be {file}, which this run reads")
    if (file.exists() and not file.is_file()) or out.resolve().is_relative_to(file.resolve()):
        raise ValueError(f"--single-file must be a file, such as report.html, not {file}")
    if file.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--single-file must end in .html for a browser to open it, not {file}")
    if file.resolve().is_relative_to((out / "html").resolve()):
        raise ValueError(f"--single-file must be outside {out / 'html'}, which holds the book")


def add_params_command(command: ArgumentParser) -> None:
    command.set_defaults(command=params)
    command.add_argument("chapter", metavar="CHAPTER", nargs="?")


def params(options: Namespace, reporter: Reporter) -> int:
    """List the chapters, or the parameters of one."""
    if options.chapter is None:
        width = max(map(len, CHAPTERS))
        for chapter in CHAPTERS.values():
            reporter.result(f"{chapter.name:{width}}  {chapter.summary}")
        return 0
    for parameter in find_chapter(options.chapter).settings:
        unit = f" [{parameter.unit}]" if parameter.unit else ""
        reporter.result(
            f"{parameter.name} = {as_text(parameter.default)}\n    {parameter.meaning}{unit}"
        )
    return 0


def add_check_command(command: ArgumentParser) -> None:
    command.set_defaults(command=check)
    command.add_argument("chapter", metavar="CHAPTER", nargs="?", help="check this one alone")
    command.add_argument("--accept", action="store_true", help="record the new results as baseline")
    _add_output_arguments(command)


def check(options: Namespace, reporter: Reporter) -> int:
    """Rebuild with warnings as errors, and list what differs from the baseline."""
    if options.accept and BUNDLED:
        raise ValueError("--accept writes to data/baseline, so it needs a checkout of the project")
    request = one_chapter(options.chapter) if options.chapter else whole_book()
    # A chapter that is on record but has left the book is a change too.
    names = [options.chapter] if options.chapter else [*CHAPTERS, *chapters_on_record(_BASELINE)]
    old = {name: read_baseline(_BASELINE, name) for name in names}
    new = {name: Recorded() for name in old} | _publish(request, options, reporter, strict=True)

    moved = {name: changes(old[name], new[name]) for name in old}
    lines = [f"{name} {change}" for name in moved for change in moved[name]]
    unjudged = [
        f"{run.chapter} {id}: published, but the chapter gives it no verdict"
        for run in request.runs
        for id in sorted(read_published(run.chapter).keys() - {r.id for r in new[run.page].results})
    ]
    for line in (*lines, *unjudged):
        reporter.result(line)
    if options.accept and not unjudged:
        for name in moved:
            if moved[name]:
                write_baseline(_BASELINE, name, new[name])
        reporter.result(f"Changes accepted: {len(lines)}. Give the reason in the commit.")
        return 0
    if lines or unjudged:
        advice = "If they are right, run check --accept."
        reporter.result(f"Changes from the baseline: {len(lines)}. {advice}")
        return 1
    results = sum(len(chapter.results) for chapter in new.values())
    figures = sum(len(chapter.figures) for chapter in new.values())
    reporter.result(f"Nothing moved: {results} results and {figures} figures match the baseline.")
    return 0
