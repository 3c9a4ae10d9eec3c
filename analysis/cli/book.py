"""The commands that build the book."""

import sys
from argparse import Namespace
from pathlib import Path

from analysis.catalogue import CHAPTERS, find_chapter
from analysis.inputs.parameter_tables import TableFile
from analysis.inputs.parameters import as_text
from analysis.ledger.results import Recorded
from analysis.publishing import regression, requests
from analysis.publishing.book import publish
from analysis.publishing.scenarios import with_scenarios
from analysis.publishing.single_file import check_destination, write_single_file


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    progress(f"Warning: {message}")


def table_file(path: Path, options: Namespace) -> TableFile:
    return TableFile(path, options.sheet, options.decimal, options.encoding)


def _publish(
    request: requests.Request, options: Namespace, strict: bool = False
) -> dict[str, Recorded]:
    of_runs = (warning for run in request.runs for warning in run.warnings)
    for warning in dict.fromkeys([*request.warnings, *of_runs]):
        warn(warning)
    recorded = publish(request, options.out, progress, options.timeout, strict)
    progress(f"The book is at {options.out / 'html' / 'index.html'}")
    return recorded


def build(options: Namespace) -> int:
    _publish(requests.whole_book(options.files), options)
    return 0


def rerun(options: Namespace) -> int:
    chapter = (options.chapter, options.parameters, options.files)
    if options.scenarios:
        base = requests.one_chapter(*chapter)
        request = with_scenarios(base, table_file(options.scenarios, options), progress)
    else:
        flags = {name: getattr(options, name) for name in ("sheet", "decimal", "encoding")}
        given = {name: value for name, value in flags.items() if value is not None}
        request = requests.one_chapter(*chapter, table_flags=given)
    if options.single_file:
        inputs = [*map(Path, request.files), *(path for run in request.runs for path in run.data)]
        check_destination(options.single_file, options.out, inputs)
    recorded = _publish(request, options)
    if options.single_file:
        write_single_file(options.single_file, options.out)
        progress(f"The report, as one file, is at {options.single_file}")
    for run in request.runs:
        if run.scenario:
            print(f"{run.page}: {run.title}")
        for result in recorded[run.page].results:
            indent = "  " if run.scenario else ""
            if result.id.startswith("optimum."):
                print(f"{indent}{result.id} = {result.computed:.6g}")
            elif result.id == "advised.interval":  # it is rounded already, to keep its target
                print(f"{indent}{result.id} = {result.computed:.12g}")
    return 0


def params(options: Namespace) -> int:
    if options.chapter is None:
        width = max(map(len, CHAPTERS))
        for chapter in CHAPTERS.values():
            print(f"{chapter.name:{width}}  {chapter.summary}")
        return 0
    for parameter in find_chapter(options.chapter).parameters:
        unit = f" [{parameter.unit}]" if parameter.unit else ""
        print(f"{parameter.name} = {as_text(parameter.default)}\n    {parameter.meaning}{unit}")
    return 0


def check(options: Namespace) -> int:
    if options.accept:
        regression.check_acceptable()
    request = requests.one_chapter(options.chapter) if options.chapter else requests.whole_book()
    old = regression.on_record(options.chapter)
    new = _publish(request, options, strict=True)
    moved, unjudged = regression.moved(old, new), regression.unjudged(new)
    for chapter, lines in moved.items():
        for line in lines:
            print(chapter, line)
    for result in unjudged:
        print(f"{result}: published, but the chapter gives it no verdict")
    count = sum(map(len, moved.values()))
    if options.accept and not unjudged:
        for chapter in moved:
            regression.accept(chapter, new)
        print(f"Changes accepted: {count}. Give the reason in the commit.")
    elif moved or unjudged:
        print(f"Changes from the baseline: {count}. If they are right, run check --accept.")
        return 1
    else:
        results = sum(len(chapter.results) for chapter in new.values())
        figures = sum(len(chapter.figures) for chapter in new.values())
        print(f"Nothing moved: {results} results and {figures} figures match the baseline.")
    return 0
