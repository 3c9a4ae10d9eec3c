"""The ``inspection-book`` command."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from types import FrameType

from analysis.cli.arguments import parser
from analysis.publishing.output import STOPS
from analysis.publishing.processes import BuildError


class _Stopped(BaseException):
    pass


def _stop(number: int, frame: FrameType | None) -> None:
    for each in STOPS:  # a second Ctrl-C must not cut the cleaning up short
        signal.signal(each, signal.SIG_IGN)
    raise _Stopped(number)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The exit status is 0 if done, 1 for a failure and 2 for bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = parser().parse_args(arguments)
    # Under nohup, a hang-up is meant to be ignored.
    stops = [n for n in STOPS if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    handlers = {number: signal.signal(number, _stop) for number in stops}
    try:
        status: int = options.command(options)
        sys.stdout.flush()
        return status
    except _Stopped as stop:
        return _fail("interrupted", 128 + stop.args[0])
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except ValueError as error:
        return _fail(error, 2)
    except (BuildError, OSError) as error:
        return _fail(error, 1)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _fail(cause: object, status: int) -> int:
    print(f"inspection-book: {cause}", file=sys.stderr)
    return status
