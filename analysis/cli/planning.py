"""The commands that plan a register of assets, and that write an empty one."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path

from threadpoolctl import threadpool_limits

from analysis.cli.arguments import add_table_arguments
from analysis.core import checks
from analysis.core.notices import NoticeError
from analysis.core.progress import Reporter, is_watched
from analysis.display import plans
from analysis.inputs.options import ReadOptions
from analysis.inputs.register_records import RecordsOptions, check_idle_options
from analysis.inputs.registers import read_register
from analysis.planning.register import Planned, plan_assets
from analysis.publishing.files import check_writable, write_whole
from analysis.publishing.register_template import make_template
from analysis.publishing.table_files import check_table_output, write_table

_PROGRESS_EVERY = 5.0
"""The seconds between lines of progress, where there is no bar."""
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
    command.add_argument("out", type=Path, metavar="FILE", help="the .xlsx to make")


def write_template(options: Namespace, reporter: Reporter) -> int:
    """Write an empty register. A file that exists may be a filled one, and is never replaced."""
    out = options.out
    checks.one_of("the ending of FILE", out.suffix.lower(), (".xlsx",))
    check_writable(out.parent)
    if out.exists():
        raise NoticeError.of("bad-output", f"{out} exists already: give another name")
    write_whole(out, make_template())
    reporter.progress(f"The template is at {out}. Its second sheet explains the columns.")
    return 0


def plan_register(options: Namespace, reporter: Reporter) -> int:
    """Write the plan of a register. Its bad rows are raised once the plan is written."""
    if options.scheduler is not None and options.jobs is not None:
        reporter.warning("--jobs has no effect: the cluster's workers do the work.")
    out = options.out or _name_plan(options.table)
    check_table_output(out, options.table, options.records)

    records = RecordsOptions.among(options)
    register = read_register(options.table, ReadOptions.among(options), records)
    unit = f" Results are in {register.unit}." if register.unit else ""
    reporter.progress(f"{register.name} was read as {register.how}.{unit}")
    if register.records_account:
        reporter.progress(register.records_account)
    for notice in (*check_idle_options(options), *register.notices):
        reporter.warning(notice)
    if register.unused:
        reporter.progress(f"Copied, but not used: {', '.join(map(repr, register.unused))}")

    answers = plan_assets(register.assets, options.jobs, options.scheduler)
    # The matrices are small. BLAS's threads gain nothing, and triple the time on a busy machine.
    with threadpool_limits(1):
        planned = list(answers if is_watched() else _log(answers, len(register.assets), reporter))
    for notice in plans.list_warnings(register, planned):
        reporter.warning(notice)
    write_table(out, plans.make_table(register, planned))
    reporter.progress(f"The plan is at {out}")
    for line in plans.summarize(register, planned):
        reporter.result(line)
    if error := plans.collect_faults(register, planned):
        raise error
    return 0


def _name_plan(register: Path) -> Path:
    """Return a free name in the current folder. An earlier plan may hold a user's corrections."""
    endings = ("" if number == 1 else f"-{number}" for number in count(1))
    paths = (Path(f"{register.stem}-plan{ending}.xlsx") for ending in endings)
    return next(path for path in paths if not path.exists())


def _log(answers: Iterable[Planned], total: int, reporter: Reporter) -> Iterator[Planned]:
    reported = time.monotonic()
    for done, answer in enumerate(answers, 1):
        if time.monotonic() > reported + _PROGRESS_EVERY:
            reported = time.monotonic()
            reporter.progress(f"{done:,} of {total:,} assets")
        yield answer
