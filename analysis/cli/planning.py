"""The commands that plan a register of assets, and that write an empty one."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from itertools import count
from pathlib import Path

from analysis.cli.arguments import add_table_arguments
from analysis.core import checks
from analysis.core.notices import NoticeError
from analysis.core.progress import Reporter, is_watched
from analysis.core.workers import on_one_thread
from analysis.display import plans
from analysis.display.programmes import describe_programme
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.examples import example
from analysis.inputs.horizons import ProgrammeOptions, check_idle_programme_options
from analysis.inputs.options import ReadOptions
from analysis.inputs.register_records import RecordsOptions, check_idle_options
from analysis.inputs.registers import Register, read_register
from analysis.planning.programme import forecast_plant
from analysis.planning.programme_summary import check_plant, summarize_plant
from analysis.planning.register import Planned, plan_assets
from analysis.publishing.files import check_writable, write_whole
from analysis.publishing.programme_files import check_part_files, remove_old_parts, write_programme
from analysis.publishing.register_template import make_template
from analysis.publishing.table_files import check_table_output, write_table

_PROGRESS_EVERY = 5.0
"""The seconds between lines of progress, where there is no bar."""
_EXAMPLE_FILES = ("water-register-synthetic", "water-history-synthetic")
_RECORDS_OPTIONS = ("sheet", "columns", "events", "decimal", "date-order", "encoding")


def add_plan_command(command: ArgumentParser) -> None:
    """Add the arguments of ``plan``."""
    command.set_defaults(command=plan_register)
    add = command.add_argument
    add("table", type=Path, metavar="TABLE")
    add("--out", type=Path, metavar="FILE", help="a .csv, .tsv or .xlsx (default: TABLE-plan.xlsx)")
    add("--columns", metavar="PAIRS", help="headings by name: 'model=Kind, ignore=Delay'")
    add("--jobs", type=int, metavar="N", help="local processes (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="use this running Dask cluster")
    add_table_arguments(command)
    add = command.add_argument_group("a programme of work, from the parts in service").add_argument
    add("--horizon", metavar="TIME", help="how far ahead to look, such as '1 y'")
    add("--start", metavar="DATE", help="the first day, such as 2027-01-01")
    add(
        *("--period", "--periods"),
        dest="periods",
        metavar="PERIOD",
        help="month, quarter, year, or a number of equal periods (default: 4)",
    )
    add("--crew-hours", metavar="HOURS", help="the crew's hours over the whole horizon")
    add("--discount-rate", metavar="RATE", help="for present values, such as 5%% (a year)")
    add("--confidence", metavar="SHARE", help="that the spares are enough (default: 0.95)")
    add("--date-order", choices=DATE_ORDERS, help="of the table's dates, such as 03/04/2021")
    add = command.add_argument_group("records that update the MTBFs").add_argument
    add("--records", type=Path, metavar="FILE", help="ages at failure, and those of survivors")
    add("--by", metavar="HEADING", help="the column of both tables that names the groups")
    add("--records-by", metavar="HEADING", help="that column in the records, if it differs")
    add("--records-unit", metavar="UNIT", help="the unit of the ages, if the file names none")
    for name in _RECORDS_OPTIONS:
        add(f"--records-{name}", metavar="TEXT", help=f"as --{name} of the command fit")


def add_template_command(command: ArgumentParser) -> None:
    """Add the arguments of ``template``."""
    command.set_defaults(command=write_template)
    add = command.add_mutually_exclusive_group(required=True).add_argument
    add("out", type=Path, nargs="?", metavar="FILE", help="the .xlsx to make")
    add("--example", action="store_true", help="copy a filled register and its records here")


def write_template(options: Namespace, reporter: Reporter) -> int:
    """Write an empty register. A file that exists may be a filled one, and is never replaced."""
    if options.example:
        return _copy_example(reporter)
    out = options.out
    checks.one_of("the ending of FILE", out.suffix.lower(), (".xlsx",))
    check_writable(out.parent)
    if out.exists():
        raise NoticeError.of("bad-output", f"{out} exists already: give another name")
    write_whole(out, make_template())
    reporter.progress(f"The template is at {out}. Its second sheet explains the columns.")
    return 0


def _copy_example(reporter: Reporter) -> int:
    """Copy the synthetic water utility to the current folder. No edited copy is replaced."""
    check_writable(Path())
    contents = {Path(path.name): path.read_bytes() for path in map(example, _EXAMPLE_FILES)}
    for path, content in contents.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise NoticeError.of("bad-output", f"{path} exists already, and differs: move it")
    for path, content in contents.items():
        write_whole(path, content)
    register, records = contents
    reporter.progress(f"The synthetic register is at {register}, and its records at {records}.")
    return 0


def plan_register(options: Namespace, reporter: Reporter) -> int:
    """Write a register's plan, or its programme. Its bad rows are raised once that is written."""
    if options.scheduler is not None and options.jobs is not None:
        reporter.warning("--jobs has no effect: the cluster's workers do the work.")
    out = options.out or _name_plan(options.table)
    inputs = (options.table, options.records)
    check_table_output(out, *inputs)
    asked = ProgrammeOptions.among(options)
    if asked:
        check_part_files(out, *inputs)

    records = RecordsOptions.among(options)
    register = read_register(options.table, ReadOptions.among(options), records, asked)
    unit = f" Results are in {register.unit}." if register.unit else ""
    reporter.progress(f"{register.name} was read as {register.how}.{unit}")
    if register.records_account:
        reporter.progress(register.records_account)
    idle = (*check_idle_options(options), *check_idle_programme_options(options))
    for notice in (*idle, *register.notices):
        reporter.warning(notice)
    if register.unused:
        reporter.progress(f"Copied, but not used: {', '.join(map(repr, register.unused))}")

    with on_one_thread():
        planned, log = [], _make_log(reporter, "assets")
        for answer in plan_assets(register.assets, options.jobs, options.scheduler):
            planned.append(answer)
            log(len(planned), len(register.assets))
        if asked:
            _finish_programme(register, planned, asked, out, options, reporter)
        else:
            _finish_plan(register, planned, out, options, reporter)
    if error := plans.collect_faults(register, planned):
        raise error
    return 0


def _finish_plan(
    register: Register, planned: list[Planned], out: Path, options: Namespace, reporter: Reporter
) -> None:
    for notice in plans.list_warnings(register, planned):
        reporter.warning(notice)
    write_table(out, plans.make_table(register, planned), first_result=len(register.headings))
    reporter.progress(f"The plan is at {out}")
    for path in remove_old_parts(out, options.table, options.records):
        reporter.progress(f"Removed {path}, which was part of the programme that this replaces.")
    for line in plans.summarize(register, planned):
        reporter.result(line)


def _finish_programme(
    register: Register,
    planned: list[Planned],
    asked: ProgrammeOptions,
    out: Path,
    options: Namespace,
    reporter: Reporter,
) -> None:
    log = _make_log(reporter, "forecasts")
    plant = forecast_plant(register, planned, asked, options.jobs, options.scheduler, log)
    for notice in (*check_plant(plant), *plans.list_warnings(register, plant.plans)):
        reporter.warning(notice)
    summary = summarize_plant(plant)
    parts = write_programme(out, plant, summary)
    beside = f", with {', '.join(path.name for path in parts)} beside it" if parts else ""
    reporter.progress(f"The programme is at {out}{beside}")
    for paragraph in describe_programme(plant, summary):
        reporter.result(paragraph)


def _name_plan(register: Path) -> Path:
    """Return a free name in the current folder. An earlier plan may hold a user's corrections."""
    endings = ("" if number == 1 else f"-{number}" for number in count(1))
    paths = (Path(f"{register.stem}-plan{ending}.xlsx") for ending in endings)
    return next(path for path in paths if not path.exists())


def _make_log(reporter: Reporter, what: str) -> Callable[[int, int], None]:
    """Return a function that now and then says how many of the things are done, if no bar does."""
    reported = time.monotonic()

    def log(done: int, total: int) -> None:
        nonlocal reported
        if not is_watched() and time.monotonic() > reported + _PROGRESS_EVERY:
            reported = time.monotonic()
            reporter.progress(f"{done:,} of {total:,} {what}")

    return log
