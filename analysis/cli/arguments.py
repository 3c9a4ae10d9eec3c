"""The arguments that several commands share."""

from argparse import ArgumentParser
from pathlib import Path


def add_table_arguments(command: ArgumentParser) -> None:
    """Add the flags that say how to read a user's table."""
    add = command.add_argument
    add("--sheet", metavar="NAME", help="the table's sheet in a workbook")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the table's: . or ,")
    add("--encoding", metavar="NAME", help="the table's, such as windows-1251, if not Unicode")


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
