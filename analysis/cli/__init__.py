"""The ``inspection-book`` command."""

import argparse
import io
import os
import re
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import FrameType
from typing import Any, NoReturn

from analysis.core.notices import Notice, notices_of
from analysis.core.progress import Reporter
from analysis.core.sources import __version__
from analysis.publishing.output import STOPS
from analysis.publishing.processes import BuildError

_COMMANDS = {
    "build": ("book", "Execute every notebook afresh, and render the book."),
    "rerun": ("book", "Make a small book of one chapter with new parameters."),
    "params": ("book", "List the chapters, or one chapter's parameters."),
    "check": ("book", "Rebuild, and print what has moved from the baseline."),
    "fit": ("fitting", "Fit lifetimes to a text file or workbook of records."),
    "fit-log": ("logs", "Fit a delay-time model to a log of inspections and failures."),
    "plan": ("planning", "Find the best policy for each asset in a table."),
    "template": ("planning", "Write an empty register of assets, with its columns explained."),
    "serve": ("serving", "Open a page on which to do all this in a browser."),
}
"""Each command's module in this folder, and its summary.

The module's ``add_NAME_command(parser)`` adds the arguments, and sets the default ``command`` to a
function of the options and a `Reporter` that returns the exit status.
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        # argparse would take a value such as -1e-3 for an option.
        self._negative_number_matcher = re.compile(r"^-(\.?\d|inf$)")

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\nSee '{self.prog} --help'.\n")


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="inspection-book",
        description="Build the book, rerun a chapter with your own parameters, or check it.",
        epilog="Exit status: 0 done, 1 a regression or a failed notebook, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name in arguments[:1]:  # no command waits for the imports of the others
            function = f"add_{name.replace('-', '_')}_command"
            getattr(import_module(f"{__name__}.{module}"), function)(command)
    return parser.parse_args(arguments)


class _Stopped(BaseException):
    """A signal asked the command to stop. The argument is the signal's number."""


def _stop(number: int, frame: FrameType | None) -> None:
    for each in STOPS:  # a second Ctrl-C must not cut the cleaning up short
        signal.signal(each, signal.SIG_IGN)
    raise _Stopped(number)


def main(arguments: Sequence[str] | None = None, reporter: Reporter | None = None) -> int:
    """Run a command, and return 0 if it is done, 1 for a failure and 2 for bad input.

    The ``reporter`` gets its progress, warnings, results and error. By default they are printed.
    """
    reporter = reporter or Reporter()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Under nohup, a hang-up is meant to be ignored.
    stops = [n for n in STOPS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, _stop) for number in stops}
    try:
        options = _parse(sys.argv[1:] if arguments is None else arguments)
        status: int = options.command(options, reporter)
        sys.stdout.flush()
        return status
    except _Stopped as stop:
        reporter.error("interrupted", [Notice("interrupted", "interrupted")])
        return 128 + int(stop.args[0])
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except ValueError as error:
        reporter.error(error, notices_of(error))
        return 2
    except (BuildError, OSError) as error:
        notices = [cause for cause in error.args if isinstance(cause, Notice)]
        reporter.error(error, notices or [Notice("failed", str(error))])
        return 1
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
