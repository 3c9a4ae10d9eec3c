"""Text files, in the encodings that editors and spreadsheets save."""

import codecs
from pathlib import Path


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


def decode(content: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding. What is not Unicode is taken as Windows-1252."""
    start = content[:200]
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        candidates = ["UTF-32"]
    elif start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        candidates = ["UTF-16"]
    elif b"\0" in start:
        candidates = ["UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"]
    else:
        candidates = ["UTF-8", "Windows-1252"]
    for encoding in candidates:
        try:
            # Another Windows code page may use the few bytes that this one leaves out.
            text = content.decode(encoding, "replace" if encoding == "Windows-1252" else "strict")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff"), encoding
    raise UnicodeError("it is not text in UTF-8, UTF-16 or Windows-1252")
