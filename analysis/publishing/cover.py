"""The block that opens a report: who prepared it, when, with what, and from which files."""

import datetime
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path

from analysis import __version__
from analysis.chapters.cover import COVER, make_printable
from analysis.inputs.tables import MAX_BYTES
from analysis.inputs.text_files import read_bytes


@dataclass(frozen=True)
class InputFile:
    """A file that a run reads, and the SHA-256 of its content."""

    path: Path
    sha256: str

    @classmethod
    def of(cls, path: Path, content: bytes | None = None) -> "InputFile":
        """Hash the ``content`` that was read from ``path``, or else what the file holds now."""
        if content is None:
            content = read_bytes(path, MAX_BYTES)
        return cls(path, hashlib.sha256(content).hexdigest())

    def has_changed(self) -> bool:
        """Return whether the file has other content now, or can no longer be read."""
        try:
            return InputFile.of(self.path) != self
        except ValueError:
            return True


def write_cover(cover: Mapping[str, str], files: Iterable[InputFile], day: datetime.date) -> str:
    """Return the block as one line of HTML, in which Markdown takes nothing for markup.

    ``cover`` holds what the user gave. Its title is left out, since that is the page's heading.
    """
    rows = [
        _write_row(parameter.label, escape(cover[parameter.name]).replace("\n", "<br>"))
        for parameter in COVER
        if parameter.name in cover and parameter.name != "title"
    ]
    rows.append(_write_row("Date", day.isoformat()))
    rows.append(_write_row("Software", f"inspection-book {__version__}"))
    for file in dict.fromkeys(files):
        name = escape(make_printable(file.path.name))
        rows.append(_write_row("Input file", f"{name}<br><small>SHA-256 {file.sha256}</small>"))
    rows.append('<div class="signature"><dt>Signature</dt><dd></dd></div>')
    return f'<dl class="cover">{"".join(rows)}</dl>'


def _write_row(label: str, html: str) -> str:
    return f"<div><dt>{label}</dt><dd>{html}</dd></div>"
