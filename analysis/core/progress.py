"""How work tells whoever waits for it what is happening: in lines, as JSON, or with a bar."""

import json
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, TextIO, TypeVar

from analysis.core.notices import Fix, Name, Notice

Item = TypeVar("Item")
_BAR_DELAY = 2.0
"""Work shows no bar until it has taken this many seconds."""
_silent = threading.Event()


class Reporter:
    """Prints a command's results to standard output, and all else to standard error."""

    def progress(self, text: str) -> None:
        """Say how far the work has got."""
        print(text, file=sys.stderr, flush=True)

    def warning(self, notice: Notice | str) -> None:
        """Report something doubtful, which does not stop the work."""
        print(f"Warning: {notice}", file=sys.stderr, flush=True)

    def result(self, text: str) -> None:
        """Give one line of the answer."""
        print(text)

    def error(self, error: object, notices: Sequence[Notice]) -> None:
        """Report the ``error`` that ended the work. The ``notices`` are its data."""
        print(f"inspection-book: {error}", file=sys.stderr, flush=True)


class JsonReporter(Reporter):
    """Writes each report as a line of JSON, for another process to give to `read_event`."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def progress(self, text: str) -> None:
        self._write("progress", text)

    def warning(self, notice: Notice | str) -> None:
        notice = Notice("warning", notice) if isinstance(notice, str) else notice
        self._write("warning", str(notice), [notice])

    def result(self, text: str) -> None:
        self._write("result", text)

    def error(self, error: object, notices: Sequence[Notice]) -> None:
        self._write("error", str(error), notices)

    def _write(self, kind: str, text: str, notices: Sequence[Notice] = ()) -> None:
        event = {"kind": kind, "text": text, "notices": [_encode(each) for each in notices]}
        print(json.dumps(event), file=self._stream, flush=True)


@dataclass(frozen=True)
class Event:
    """One report of a `JsonReporter`. Its ``kind`` is progress, warning, result or error."""

    kind: str
    text: str
    notices: tuple[Notice, ...] = ()


def read_event(line: str | bytes) -> Event:
    """Return the event in one line that a `JsonReporter` wrote."""
    event = json.loads(line)
    return Event(event["kind"], event["text"], tuple(map(_decode, event["notices"])))


def _encode(notice: Notice) -> dict[str, Any]:
    pieces = [notice.words] if isinstance(notice.words, str) else notice.words
    words = [{"text": piece, "is_name": isinstance(piece, Name)} for piece in pieces]
    return asdict(notice) | {"words": words}


def _decode(fields: dict[str, Any]) -> Notice:
    words = tuple(Name(w["text"]) if w["is_name"] else w["text"] for w in fields["words"])
    fixes = tuple(Fix(**fix) for fix in fields["fixes"])
    return Notice(**fields | {"words": words, "fixes": fixes})


def silence() -> None:
    """Show no more bars. A chapter calls this, since its output is kept as a page."""
    _silent.set()


def is_watched() -> bool:
    """Return whether messages go to a terminal or to Jupyter, rather than to a file."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def with_progress(items: Iterable[Item], total: int, what: str) -> Iterator[Item]:
    """Yield the ``items``, with a bar if they are slow. ``what`` names them, in the plural."""
    rest = iter(items)
    if total < 2 or _silent.is_set() or not is_watched():
        yield from rest
        return
    began = time.monotonic()
    for done, item in enumerate(rest, 1):
        yield item
        if done < total and time.monotonic() - began > _BAR_DELAY:
            from tqdm import tqdm  # quick work need not wait for the import

            yield from tqdm(rest, what, total, leave=False, initial=done, unit="")
