"""Text files, in the encodings that editors and spreadsheets save."""

import codecs
from contextlib import suppress
from pathlib import Path

from analysis.core import checks

GUESSED = "Windows-1252"
"""What text that is not Unicode is taken to be."""


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, or an error that names the file and the cause."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > limit:
        raise ValueError(f"{path} is larger than the limit of {limit / 1e6:g} MB")
    return content


def text_encoding(name: str, value: object) -> str:
    """The name of an encoding, checked."""
    if isinstance(value, str):
        with suppress(LookupError, ValueError):
            "a".encode(value.strip())
            return value.strip()
    raise checks.refusal(name, value, "the name of an encoding, such as 'windows-1251' or 'utf-8'")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of its encoding.

    A byte-order mark settles that, and otherwise ``encoding``. With neither, what is not Unicode
    is taken as Windows-1252.
    """
    start = content[:200]
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        candidates = ["UTF-32"]
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        candidates = ["UTF-16"]
    elif encoding and not start.startswith(codecs.BOM_UTF8):
        try:
            return content.decode(encoding), encoding
        except UnicodeError:
            raise UnicodeError(f"it is not text in {encoding}: set encoding to another") from None
    elif b"\0" in start:
        candidates = ["UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"]
    else:
        candidates = ["UTF-8", GUESSED]
    for candidate in candidates:
        try:
            # Another Windows code page may use the few bytes that this one leaves out.
            text = content.decode(candidate, "replace" if candidate == GUESSED else "strict")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff"), candidate
    raise UnicodeError("it is not text in UTF-8, UTF-16 or Windows-1252")
