"""Text files: their encodings, and their cells between commas, semicolons, tabs, bars or spaces."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from analysis.core import checks
from analysis.inputs.headings import TOP, Known, find_headings, is_numeric
from analysis.inputs.workbooks.sheets import NumberedRow

GUESSED = "Windows-1252"
"""What text that is not Unicode is taken to be."""
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
"""A cell between spaces. A unit in brackets stays with the word before it."""
_GROUPED_NUMBER = re.compile(r"\d{1,3}(\s\d{3})*([.,]\d*)?|[\d.,]+")


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content, or raise an error that names the file and the cause."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(content) > limit:
        raise ValueError(f"{path} is larger than the limit of {limit / 1e6:g} MB")
    return content


def text_encoding(name: str, value: object) -> str:
    """Check that a value names an encoding, and return the name."""
    if isinstance(value, str):
        with suppress(LookupError, ValueError):
            "a".encode(value.strip())
            return value.strip()
    raise checks.refusal(name, value, "the name of an encoding, such as 'windows-1251' or 'utf-8'")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return a file's text, and the name of its encoding.

    A byte-order mark settles the encoding, and otherwise ``encoding``. With neither, what is not
    Unicode is taken as Windows-1252.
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
            raise UnicodeError(f"it is not text in {encoding}") from None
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


@dataclass
class Split:
    """A text's rows of cells, and what is doubtful in its quotation marks."""

    delimiter: str
    rows: list[NumberedRow] = field(default_factory=list)
    joined: list[tuple[int, int]] = field(default_factory=list)
    """Each row in which a quotation mark joins lines that look like records, with their number."""
    unclosed: int | None = None
    """The row in which a quotation mark opens a cell that runs to the end."""


def split_text(text: str, known: Known) -> Split:
    """Split a text into rows of cells, in the way that shows the most known headings."""
    lines = text.split("\n")
    top = lines[: 3 * TOP]
    with _long_cells_allowed(len(text)):
        scores = {mark: _score_split(_split(top, mark).rows, known) for mark in "\t;,|"}
        delimiter = max(scores, key=lambda mark: scores[mark])
        if scores[delimiter][1] == 1 and (spaced := _split_at_spaces(lines, known)):
            return spaced
        split = _split(lines, delimiter)
    if split.unclosed:
        raise ValueError(f"in row {split.unclosed}, a quotation mark opens a cell and none ends it")
    return split


@contextmanager
def _long_cells_allowed(length: int) -> Iterator[None]:
    before = csv.field_size_limit(max(length + 2, csv.field_size_limit()))
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _score_split(rows: list[NumberedRow], known: Known) -> tuple[int, int]:
    """Return how many known headings a way of splitting gives, and how many columns."""
    cells = [row for _, row in rows[:TOP]]
    headings = find_headings(cells, known)
    if headings.known:
        return headings.known, len(cells[headings.position])
    return 0, min(map(len, cells[max(headings.position, 0) :]), default=1)


def _split(lines: list[str], delimiter: str) -> Split:
    split = Split(delimiter)
    counts = [line.count(delimiter) + 1 for line in lines[:TOP] if line.strip()]
    usual_width = max(counts, key=counts.count, default=1)
    index = number = 0
    while index < len(lines):
        number += 1
        if '"' not in lines[index]:
            cells, used = lines[index].split(delimiter), 1
        elif dittos := _split_with_dittos(lines, index, delimiter, usual_width):
            cells, used = dittos, 1
        else:
            cells, used = _read_quoted_row(lines, index, delimiter)
            if index + used > len(lines):
                split.unclosed = number
            elif used > 1 and _is_record(lines[index + 1], delimiter, usual_width):
                split.joined.append((number, used))
        index += used
        if "".join(cells).strip():
            split.rows.append((number, list(cells)))
    return split


def _read_quoted_row(lines: list[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """Return a row's cells and its number of lines: one more than there are, if it never ends."""

    def rest() -> Iterator[str]:
        for index in range(start, len(lines)):
            yield lines[index] + "\n"
        yield "\n"

    reader = csv.reader(rest(), delimiter=delimiter, skipinitialspace=True)
    return next(reader), reader.line_num


def _is_record(line: str, delimiter: str, width: int) -> bool:
    cells = line.split(delimiter)
    return len(cells) == width and any(map(is_numeric, cells))


def _split_with_dittos(
    lines: list[str], index: int, delimiter: str, width: int
) -> list[str] | None:
    """Return a line's cells if a lone quotation mark in it means "as above", and else None."""
    pieces = lines[index].split(delimiter)
    if not any(piece.strip() == '"' for piece in pieces):
        return None
    as_quotes, used = _read_quoted_row([lines[index]], 0, delimiter)
    if used == 1 and len(as_quotes) >= width:
        return None
    if used > 1:  # a note may start with a line break, and then no record comes next
        following = next((line for line in lines[index + 1 : index + TOP] if line.strip()), "")
        others = [piece for piece in following.split(delimiter) if piece.strip() != '"']
        if following and ("".join(others).count('"') % 2 or not any(map(is_numeric, others))):
            return None
    escaped = delimiter.join('""""' if piece.strip() == '"' else piece for piece in pieces)
    cells, used = _read_quoted_row([escaped], 0, delimiter)
    return cells if used == 1 else None


def _split_at_spaces(lines: list[str], known: Known) -> Split | None:
    """Split lines at their spaces. Return None if the text is better taken as one column."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    headings = find_headings([_split_words(line) for _, line in filled[:TOP]], known)
    first_record = headings.position + 1
    sample = [line.strip() for _, line in filled[first_record : first_record + TOP]]
    # Spaces may also part a number's thousands, under a heading such as "Life in hours".
    all_numbers = all(_GROUPED_NUMBER.fullmatch(line) for line in sample)
    several = [line for line in sample if len(_split_words(line)) > 1]
    if 2 * len(several) <= len(sample):
        return None
    if all_numbers and (len(several) < len(sample) or headings.known + headings.likely < 2):
        return None

    filled = filled[max(headings.position, 0) :]
    texts = [line for _, line in filled]
    rows = [_split_words(line) for line in texts]
    if headings.position >= 0 and len(rows[0]) > len(rows[-1]):  # headings of several words
        rows[0] = re.split(r"\s{2,}", texts[0].strip())
    if not _is_even(rows):
        rows = _split_aligned(texts)
    return Split(" ", [(number, list(row)) for (number, _), row in zip(filled, rows, strict=True)])


def _split_words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _is_even(rows: list[list[str]]) -> bool:
    """Whether all rows are as long as each other. R gives no heading to its row numbers."""
    width = len(rows[-1])
    numbered = [row[0] for row in rows[1:4]] == ["1", "2", "3"]
    allowed = (width, width - 1) if numbered else (width,)
    return len(rows[0]) in allowed and all(len(row) == width for row in rows[1:])


def _split_aligned(lines: list[str]) -> list[list[str]]:
    """Cut at the gaps that run down the whole page, so that a cell may be empty or hold spaces."""
    used = "".join(
        "x" if any(line[place : place + 1].strip() for line in lines) else " "
        for place in range(min(max(map(len, lines)), 1_000))
    )
    starts = [
        block.start()
        for block in re.finditer("x+", used)
        if lines[0][block.start() : block.end()].strip()
        and any(line[block.start() : block.end()].strip() for line in lines[1:])
    ]
    cuts = list(pairwise([0, *starts[1:], None]))
    rows = [[line[start:end].strip() for start, end in cuts] for line in lines]
    if len(cuts) < 2 or any(re.fullmatch(r"[\d.,]+\s[\d.,\s]+", c) for row in rows for c in row):
        raise ValueError(
            "spaces part its cells, but its rows have different numbers of them: "
            "fill each empty cell with -, or save it as CSV"
        )
    return rows
