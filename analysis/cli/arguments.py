"""The arguments that several commands share."""

from argparse import ArgumentParser


def add_table_arguments(command: ArgumentParser) -> None:
    """Add the flags that say how to read a user's table."""
    add = command.add_argument
    add("--sheet", metavar="NAME", help="the table's sheet in a workbook")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the table's: . or ,")
    add("--encoding", metavar="NAME", help="the table's, such as windows-1251, if not Unicode")
