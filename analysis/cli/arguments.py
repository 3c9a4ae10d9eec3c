"""The commands' arguments."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from analysis.cli import book, fitting, logs, planning, serving
from analysis.fitting.families import FAMILIES
from analysis.fitting.inspections.arguments import DELAYS, FAILURES
from analysis.inputs.dates import DATE_ORDERS
from analysis.inputs.units import DAYS
from analysis.publishing.book import TIMEOUT


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # argparse would take a value such as -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"^-(\.?\d|inf$)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\nSee '{self.prog} --help'.\n")


def _seconds(text: str) -> int:
    if not re.fullmatch("[1-9][0-9]{0,7}", text):
        raise argparse.ArgumentTypeError(f"must be a whole number of seconds above 0, not {text!r}")
    return int(text)


def _add_log_arguments(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("file", type=Path, metavar="FILE")
    add(
        "--failure",
        choices=FAILURES,
        default="revealed",
        help="hidden, if only an inspection shows a failure (default: %(default)s)",
    )
    add("--defect", choices=FAMILIES, default="weibull", help="its family (default: %(default)s)")
    add("--delay", choices=DELAYS, default="exponential", help="its family (default: %(default)s)")
    for flag, meaning in (
        ("--hold", "parameters that are known: 'missed_defect=0.1, delay_scale=60'"),
        ("--events", "what the log's words mean: 'Seized=failure, Greased=ignore'"),
        ("--columns", "headings by role: 'asset=Tag, event=Result, date=Done on'"),
    ):
        add(flag, action="append", default=[], metavar="PAIRS", help=meaning)
    add(
        "--earlier-interval",
        type=float,
        metavar="TIME",
        help="at which parts passed inspection before their records begin",
    )
    add("--start", metavar="DATE", help="the first day that the log covers")
    add("--end", metavar="DATE", help="the last day (default: its last date)")
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 03/04/2021")
    add("--date-unit", choices=DAYS, default="days", help="of the ages (default: %(default)s)")
    add("--json", action="store_true", help="print JSON")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="inspection-book",
        description="Build the book, rerun a chapter with your own parameters, or check it.",
        epilog="Exit status: 0 done, 1 a regression or a failed notebook, 2 bad input.",
    )
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=summary, description=summary)
        made.set_defaults(command=run)
        return made

    build = command("build", book.build, "Execute every notebook afresh, and render the book.")
    rerun = command("rerun", book.rerun, "Make a small book of one chapter with new parameters.")
    params = command("params", book.params, "List the chapters, or one chapter's parameters.")
    check = command("check", book.check, "Rebuild, and print what has moved from the baseline.")

    fit = command("fit", fitting.fit_file, "Fit lifetimes to a text file or workbook of records.")

    fit.add_argument("file", type=Path, metavar="FILE")
    fit.add_argument("--family", choices=FAMILIES, help="fit this one alone")
    fit.add_argument("--shape", type=float, help="hold the shape of a Weibull or a gamma")
    fit.add_argument("--json", action="store_true", help="print JSON")
    fit.add_argument(
        "--columns", metavar="PAIRS", help="headings by role: 'time=Hours, event=State'"
    )
    fit.add_argument(
        "--events", metavar="PAIRS", help="what statuses mean: 'Intact=survived, *=failed'"
    )
    fit.add_argument("--date-order", choices=DATE_ORDERS, help="for dates such as 03/04/2021")
    fit_log = command(
        "fit-log", logs.fit_log, "Fit a delay-time model to a log of inspections and failures."
    )
    _add_log_arguments(fit_log)
    plan = command(
        "plan", planning.plan_register, "Find the best policy for each asset in a table."
    )
    plan.add_argument("table", type=Path, metavar="TABLE")
    plan.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="a .csv, .tsv or .xlsx"
    )
    plan.add_argument(
        "--columns", metavar="PAIRS", help="headings by name: 'model=Kind, ignore=Delay'"
    )
    plan.add_argument("--jobs", type=int, metavar="N", help="local processes (default: one a core)")
    plan.add_argument("--scheduler", metavar="ADDRESS", help="use this running Dask cluster")
    rerun.add_argument("--scenarios", type=Path, metavar="TABLE", help="run once for each row")
    rerun.add_argument(
        "--single-file", type=Path, metavar="FILE", help="also write the report as one .html file"
    )
    for each in (fit, fit_log, plan, rerun):
        each.add_argument("--sheet", metavar="NAME", help="the table's sheet in a workbook")
        each.add_argument(
            "--decimal", choices=(".", ","), metavar="MARK", help="the table's: . or ,"
        )
        each.add_argument(
            "--encoding", metavar="NAME", help="the table's, such as windows-1251, if not Unicode"
        )
    rerun.add_argument("chapter", metavar="CHAPTER")
    params.add_argument("chapter", metavar="CHAPTER", nargs="?")
    check.add_argument("chapter", metavar="CHAPTER", nargs="?", help="check this one alone")
    rerun.add_argument(
        "-p",
        "--parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set one parameter; overrides any file",
    )
    for each, holding in ((build, "parameters by chapter"), (rerun, "parameters")):
        each.add_argument(
            "-f",
            "--parameters-file",
            dest="files",
            type=Path,
            action="append",
            default=[],
            metavar="FILE",
            help=f"a YAML file of {holding}, or an earlier run.json",
        )
    check.add_argument("--accept", action="store_true", help="record the new results as baseline")
    for each in (build, rerun, check):
        each.add_argument(
            "--out",
            type=Path,
            default=Path("_build"),
            metavar="DIR",
            help="the output folder (default: %(default)s)",
        )
        each.add_argument(
            "--timeout",
            type=_seconds,
            default=TIMEOUT,
            metavar="SECONDS",
            help="how long one cell may run (default: %(default)s)",
        )
    serve = command(
        "serve", serving.serve_page, "Open a page on which to do all this in a browser."
    )
    serve.add_argument(
        "--port",
        type=int,
        default=8471,
        metavar="N",
        help="0 takes a free one (default: %(default)s)",
    )
    serve.add_argument("--no-browser", action="store_true", help="only print the address")
    serve.add_argument(
        "--out",
        type=Path,
        default=Path("inspection-runs"),
        metavar="DIR",
        help="where uploads and reports are kept (default: %(default)s)",
    )
    return top
