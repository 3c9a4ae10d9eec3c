"""Seeing to it that no process outlives the one that it works for, on any system."""

import os
import threading
import time
from contextlib import suppress

_POLL = 0.25
"""The seconds between looks at the parent."""


def kill_descendants(pid: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


def end_with(parent: int) -> None:
    """End this process, and all that it has started, when ``parent`` ends, even by being killed."""
    if parent != os.getpid():
        threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL)
    kill_descendants(os.getpid())
    os._exit(1)
