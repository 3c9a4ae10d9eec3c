"""Starting the page's child processes, and writing a run's command line for the user."""

import asyncio
import os
import re
import shlex
import subprocess
import sys
from asyncio.subprocess import Process
from collections.abc import Callable, Sequence

from analysis.core.progress import Event, read_event
from analysis.core.workers import kill_descendants
from analysis.publishing.processes import child_environment

_SECONDS_TO_STOP = 5
_LONGEST_LINE = 2**26


async def start_module(module: str, *arguments: str) -> Process:
    """Run a module in a child process, with pipes to its input and its output."""
    return await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", module, *arguments),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=child_environment(),
        limit=_LONGEST_LINE,
        start_new_session=True,  # Ctrl-C is the server's to handle
    )


async def run_command(arguments: Sequence[str], on_event: Callable[[Event], None]) -> int:
    """Run the command, pass on each thing that it reports, and return its exit status.

    If the task is cancelled, the command is stopped.
    """
    process = await start_module("analysis.cli.supervised", *arguments)
    assert process.stdout
    try:
        async for line in process.stdout:
            on_event(read_event(line))
        return await process.wait()
    finally:
        await _stop(process)


async def _stop(process: Process) -> None:
    """Ask the command to stop, so that it clears away its temporary folder, before killing it."""
    assert process.stdin
    process.stdin.close()
    try:
        await asyncio.wait_for(process.communicate(), _SECONDS_TO_STOP)
    except TimeoutError:
        kill_descendants(process.pid)
        process.kill()
        await process.wait()


def command_line(arguments: Sequence[str], for_windows: bool = os.name == "nt") -> str:
    """Return the command as it is typed in a POSIX shell, or in Windows' Command Prompt.

    >>> print(command_line(["-p", "events", "Didn't lift=failure"], for_windows=True))
    inspection-book -p events "Didn't lift=failure"
    """
    quote = _quote_for_windows if for_windows else shlex.quote
    return " ".join(["inspection-book", *map(quote, arguments)])


def _quote_for_windows(word: str) -> str:
    if re.fullmatch(r"[\w.:/\\-]+", word):
        return word
    quoted = []
    # Command Prompt expands %NAME% even within quotes, so each % is escaped outside them.
    for piece in word.split("%"):
        # A backslash escapes a quote that follows it, unless it is doubled.
        piece = re.sub(r'(\\+)(?="|$)', r"\1\1", piece).replace('"', '""')
        quoted.append(f'"{piece}"' if piece else "")
    return "^%".join(quoted) or '""'
