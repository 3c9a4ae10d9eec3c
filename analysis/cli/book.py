"""The commands that build the book: ``build``, ``rerun``, ``params`` and ``check``."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from analysis.catalogue import CHAPTERS, find_chapter
from analysis.cli.arguments import add_table_arguments
from analysis.core.progress import Reporter
from analysis.inputs.parameter_tables import TableFile
from analysis.inputs.parameters import as_text
from analysis.ledger.results import Recorded
from analysis.publishing import regression, requests
from analysis.publishing.book import TIMEOUT, publish
from analysis.publishing.scenarios import with_scenarios
from analysis.publishing.single_file import check_destination, write_single_file

progress, warn = Reporter().progress, Reporter().warning  # BRIDGE


def table_file(path: Path, options: Namespace) -> TableFile:  # BRIDGE
    return TableFile(path, options.sheet, options.decimal, options.encoding)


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
    request: requests.Request, options: Namespace, reporter: Reporter, strict: bool = False
) -> dict[str, Recorded]:
    of_runs = (warning for run in request.runs for warning in run.warnings)
    for warning in dict.fromkeys([*request.warnings, *of_runs]):
        reporter.warning(warning)
    recorded = publish(request, options.out, reporter.progress, options.timeout, strict)
    reporter.progress(f"The book is at {options.out / 'html' / 'index.html'}")
    return recorded


def add_build_command(command: ArgumentParser) -> None:
    command.set_defaults(command=build)
    _add_file_argument(command, "parameters by chapter")
    _add_output_arguments(command)


def build(options: Namespace, reporter: Reporter) -> int:
    _publish(requests.whole_book(options.files), options, reporter)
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
    add_table_arguments(command)
    _add_output_arguments(command)


def rerun(options: Namespace, reporter: Reporter) -> int:
    chapter = (options.chapter, options.parameters, options.files)
    if options.scenarios:
        base = requests.one_chapter(*chapter)
        request = with_scenarios(base, table_file(options.scenarios, options), reporter.progress)
    else:
        flags = {name: getattr(options, name) for name in ("sheet", "decimal", "encoding")}
        given = {name: value for name, value in flags.items() if value is not None}
        request = requests.one_chapter(*chapter, table_flags=given)
    if options.single_file:
        inputs = [*map(Path, request.files), *(path for run in request.runs for path in run.data)]
        check_destination(options.single_file, options.out, inputs)
    recorded = _publish(request, options, reporter)
    if options.single_file:
        write_single_file(options.single_file, options.out)
        reporter.progress(f"The report, as one file, is at {options.single_file}")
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


def add_params_command(command: ArgumentParser) -> None:
    command.set_defaults(command=params)
    command.add_argument("chapter", metavar="CHAPTER", nargs="?")


def params(options: Namespace, reporter: Reporter) -> int:
    if options.chapter is None:
        width = max(map(len, CHAPTERS))
        for chapter in CHAPTERS.values():
            reporter.result(f"{chapter.name:{width}}  {chapter.summary}")
        return 0
    for parameter in find_chapter(options.chapter).parameters:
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
    if options.accept:
        regression.check_acceptable()
    request = requests.one_chapter(options.chapter) if options.chapter else requests.whole_book()
    old = regression.on_record(options.chapter)
    new = _publish(request, options, reporter, strict=True)
    moved, unjudged = regression.moved(old, new), regression.unjudged(new)
    for chapter, lines in moved.items():
        for line in lines:
            reporter.result(f"{chapter} {line}")
    for result in unjudged:
        reporter.result(f"{result}: published, but the chapter gives it no verdict")
    count = sum(map(len, moved.values()))
    if options.accept and not unjudged:
        for chapter in moved:
            regression.accept(chapter, new)
        reporter.result(f"Changes accepted: {count}. Give the reason in the commit.")
    elif moved or unjudged:
        reporter.result(
            f"Changes from the baseline: {count}. If they are right, run check --accept."
        )
        return 1
    else:
        results = sum(len(chapter.results) for chapter in new.values())
        figures = sum(len(chapter.figures) for chapter in new.values())
        reporter.result(
            f"Nothing moved: {results} results and {figures} figures match the baseline."
        )
    return 0
