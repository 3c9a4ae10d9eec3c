"""How work tells whoever waits for it what is happening: in lines, as JSON, or with a bar."""

import json
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, TextIO, TypeVar

from analysis.core.notices import Fix, Name, Notice

Item = TypeVar("Item")
_BAR_DELAY = 2.0
"""Work shows no bar until it has taken this many seconds."""
_silent = threading.Event()


class Reporter:
    """Prints a command's results to standard output, and all else to standard error."""

    def progress(self, text: str, share: float | None = None) -> None:
        """Say how far the work has got. ``share`` is the part that is done, from 0 to 1."""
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


@dataclass(frozen=True)
class Event:
    """One report of a `JsonReporter`. Its ``kind`` is progress, warning, result or error."""

    kind: str
    text: str
    notices: tuple[Notice, ...] = ()
    share: float | None = None


class JsonReporter(Reporter):
    """Writes each report as a line of JSON, for another process to give to `read_event`."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def progress(self, text: str, share: float | None = None) -> None:
        self._write(Event("progress", text, share=share))

    def warning(self, notice: Notice | str) -> None:
        notice = Notice("warning", notice) if isinstance(notice, str) else notice
        self._write(Event("warning", str(notice), (notice,)))

    def result(self, text: str) -> None:
        self._write(Event("result", text))

    def error(self, error: object, notices: Sequence[Notice]) -> None:
        self._write(Event("error", str(error), tuple(notices)))

    def _write(self, event: Event) -> None:
        encoded = vars(event) | {"notices": [_encode(notice) for notice in event.notices]}
        print(json.dumps(encoded), file=self._stream, flush=True)


def read_event(line: str | bytes) -> Event:
    """Return the event in one line that a `JsonReporter` wrote."""
    encoded = json.loads(line)
    notices = tuple(map(_decode, encoded.pop("notices")))
    return Event(**encoded, notices=notices)


def _encode(notice: Notice) -> dict[str, Any]:
    words = [{"text": piece, "is_name": isinstance(piece, Name)} for piece in notice.pieces]
    encoded = {field.name: getattr(notice, field.name) for field in fields(Notice)}
    return encoded | {"words": words, "fixes": [vars(fix) for fix in notice.fixes]}


def _decode(encoded: dict[str, Any]) -> Notice:
    words = [Name(w["text"]) if w["is_name"] else w["text"] for w in encoded.pop("words")]
    fixes = [Fix(**fix) for fix in encoded.pop("fixes")]
    return Notice(**encoded, words=tuple(words), fixes=tuple(fixes))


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
