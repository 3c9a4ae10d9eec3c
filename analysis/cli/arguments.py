"""The arguments that several commands share."""

from argparse import ArgumentParser
from pathlib import Path


def add_table_arguments(command: ArgumentParser) -> None:
    """Add the flags that say how to read a user's table."""
    add = command.add_argument
    add("--sheet", metavar="NAME", help="the table's sheet in a workbook")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the table's: . or ,")
    add("--encoding", metavar="NAME", help="the table's, such as windows-1251, if not Unicode")


def add_fit_log_command(command: ArgumentParser) -> None:  # BRIDGE: move to cli/logs.py
    from analysis.cli.logs import fit_log
    from analysis.fitting.families import FAMILIES
    from analysis.fitting.inspections.arguments import DELAYS, FAILURES
    from analysis.inputs.dates import DATE_ORDERS
    from analysis.inputs.units import DAYS

    command.set_defaults(command=lambda options, reporter: fit_log(options))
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
    add_table_arguments(command)


def add_fit_command(command: ArgumentParser) -> None:  # BRIDGE: move to cli/fitting.py
    from analysis.cli.fitting import fit_file
    from analysis.fitting.families import FAMILIES
    from analysis.inputs.dates import DATE_ORDERS

    command.set_defaults(command=lambda options, reporter: fit_file(options))
    command.add_argument("file", type=Path, metavar="FILE")
    command.add_argument("--family", choices=FAMILIES, help="fit this one alone")
    command.add_argument("--shape", type=float, help="hold the shape of a Weibull or a gamma")
    command.add_argument("--json", action="store_true", help="print JSON")
    command.add_argument(
        "--columns", metavar="PAIRS", help="headings by role: 'time=Hours, event=State'"
    )
    command.add_argument(
        "--events", metavar="PAIRS", help="what statuses mean: 'Intact=survived, *=failed'"
    )
    command.add_argument("--date-order", choices=DATE_ORDERS, help="for dates such as 03/04/2021")
    add_table_arguments(command)


def add_plan_command(command: ArgumentParser) -> None:  # BRIDGE: move to cli/planning.py
    from analysis.cli.planning import plan_register

    command.set_defaults(command=lambda options, reporter: plan_register(options))
    command.add_argument("table", type=Path, metavar="TABLE")
    command.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="a .csv, .tsv or .xlsx"
    )
    command.add_argument(
        "--columns", metavar="PAIRS", help="headings by name: 'model=Kind, ignore=Delay'"
    )
    command.add_argument(
        "--jobs", type=int, metavar="N", help="local processes (default: one a core)"
    )
    command.add_argument("--scheduler", metavar="ADDRESS", help="use this running Dask cluster")
    add_table_arguments(command)
