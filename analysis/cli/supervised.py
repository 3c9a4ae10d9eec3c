"""A command that another program follows: ``python -m analysis.cli.supervised ARGUMENTS``.

Each line of standard output is one JSON event, for `analysis.core.progress.read_event`. Closing
standard input stops the command as Ctrl-C would, clean-up included. Unlike a signal, that works
on Windows, and it also happens when the other program is killed.
"""

import _thread
import os
import signal
import sys
import threading

from analysis.cli import main
from analysis.core.progress import JsonReporter


def _interrupt_when_closed(pipe: int) -> None:
    while os.read(pipe, 1024):
        pass
    _thread.interrupt_main()


def supervise() -> int:
    """Run the command that the arguments name, and return its exit status."""
    # The two pipes are kept from child processes and from any library that prints.
    requests, events = os.dup(sys.stdin.fileno()), os.dup(sys.stdout.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
    with os.fdopen(events, "w", encoding="utf-8") as stream:
        try:
            threading.Thread(target=_interrupt_when_closed, args=(requests,), daemon=True).start()
            return main(reporter=JsonReporter(stream))
        except KeyboardInterrupt:  # it came before the command had begun
            return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(supervise())
