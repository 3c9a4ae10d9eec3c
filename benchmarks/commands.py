"""Timing the command as a user runs it, from the start of its process."""

import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from analysis.core.sources import ROOT

ROUNDS = 3
"""Rivals take turns this often, and each keeps its best, so a busy spell favours neither."""


def command(folder: Path, *arguments: str, source: Path = ROOT) -> tuple[float, float]:
    """Run the command of the checkout ``source`` in a folder, and return its seconds and memory.

    The memory is the most that the command's own process is seen to hold, in MB.
    """
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as log:
        line = [sys.executable, "-m", "analysis", *arguments]
        environment = os.environ | {"PYTHONPATH": str(source)}
        process = psutil.Popen(line, cwd=folder, env=environment, stdout=log, stderr=log)
        while process.poll() is None:
            time.sleep(0.05)
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
        if process.returncode:
            log.seek(0)
            raise SystemExit(log.read())
    return time.perf_counter() - start, peak / 1e6
