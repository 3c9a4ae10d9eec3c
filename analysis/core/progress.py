"""A bar that shows how long work is getting on, where there is someone to see it."""

import sys
import time
from collections.abc import Iterable, Iterator
from threading import Event
from typing import TypeVar

Item = TypeVar("Item")
_PATIENCE = 2.0
"""Work shows no bar until it has taken this many seconds."""
_silent = Event()


def silence() -> None:
    """Show no more bars. A chapter calls this, since its output is kept as a page."""
    _silent.set()


def is_watched() -> bool:
    """Whether messages go to a terminal or to Jupyter, rather than to a file."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def with_progress(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    """The ``items``, with a bar if they are slow. ``what`` names them, in the plural."""
    rest = iter(items)
    if total < 2 or _silent.is_set() or not is_watched():
        yield from rest
        return
    began = time.monotonic()
    for done, item in enumerate(rest, 1):
        yield item
        if done < total and time.monotonic() - began > _PATIENCE:
            from tqdm import tqdm  # quick work need not wait for the import

            yield from tqdm(rest, what, total, leave=False, initial=done, unit="")
