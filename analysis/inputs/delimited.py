"""Text split into cells: at commas, semicolons, tabs, bars or runs of spaces."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise

from analysis.inputs.heading_rows import TOP, Known, find_headings, is_numeric
from analysis.inputs.workbooks.sheets import NumberedRow

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
"""A cell between spaces. A unit in brackets stays with the word before it."""
_GROUPED_NUMBER = re.compile(r"\d{1,3}(\s\d{3})*([.,]\d*)?|[\d.,]+")


@dataclass
class Split:
    delimiter: str
    rows: list[NumberedRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unclosed: int | None = None
    """The row in which a quotation mark opens a cell that runs to the end."""


def split_text(text: str, known: Known) -> Split:
    """The rows that hold anything, split in the way that shows the most known headings."""
    lines = text.split("\n")
    top = lines[: 3 * TOP]
    with _long_cells_allowed(len(text)):
        merits = {mark: _merit(_split(top, mark).rows, known) for mark in "\t;,|"}
        delimiter = max(merits, key=lambda mark: merits[mark])
        if merits[delimiter][1] == 1 and (spaced := _split_at_spaces(lines, known)):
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


def _merit(rows: list[NumberedRow], known: Known) -> tuple[int, int]:
    """How many known headings a way of splitting gives, and how many columns."""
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
        elif dittos := _with_ditto_marks(lines, index, delimiter, usual_width):
            cells, used = dittos, 1
        else:
            cells, used = _quoted_row(lines, index, delimiter)
            if index + used > len(lines):
                split.unclosed = number
            elif used > 1 and _is_record(lines[index + 1], delimiter, usual_width):
                split.warnings.append(
                    f"a quotation mark in row {number} joins {used} lines into one row, though "
                    "they look like rows of their own. If they are, remove that quote."
                )
        index += used
        if "".join(cells).strip():
            split.rows.append((number, list(cells)))
    return split


def _quoted_row(lines: list[str], start: int, delimiter: str) -> tuple[list[str], int]:
    """A row's cells, and how many lines it takes: one more than there are, if it never ends."""

    def rest() -> Iterator[str]:
        for index in range(start, len(lines)):
            yield lines[index] + "\n"
        yield "\n"

    reader = csv.reader(rest(), delimiter=delimiter, skipinitialspace=True)
    return next(reader), reader.line_num


def _is_record(line: str, delimiter: str, width: int) -> bool:
    cells = line.split(delimiter)
    return len(cells) == width and any(map(is_numeric, cells))


def _with_ditto_marks(lines: list[str], index: int, delimiter: str, width: int) -> list[str] | None:
    """The line's cells, if a lone quotation mark in it means "as above" and opens no cell."""
    pieces = lines[index].split(delimiter)
    if not any(piece.strip() == '"' for piece in pieces):
        return None
    as_quotes, used = _quoted_row([lines[index]], 0, delimiter)
    if used == 1 and len(as_quotes) >= width:
        return None
    if used > 1:  # a note may start with a line break, and then no record comes next
        following = next((line for line in lines[index + 1 : index + TOP] if line.strip()), "")
        others = [piece for piece in following.split(delimiter) if piece.strip() != '"']
        if following and ("".join(others).count('"') % 2 or not any(map(is_numeric, others))):
            return None
    escaped = delimiter.join('""""' if piece.strip() == '"' else piece for piece in pieces)
    cells, used = _quoted_row([escaped], 0, delimiter)
    return cells if used == 1 else None


def _split_at_spaces(lines: list[str], known: Known) -> Split | None:
    """None if the text is better taken as one column."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    headings = find_headings([_words(line) for _, line in filled[:TOP]], known)
    first_record = headings.position + 1
    sample = [line.strip() for _, line in filled[first_record : first_record + TOP]]
    # Spaces may also part a number's thousands, under a heading such as "Life in hours".
    all_numbers = all(_GROUPED_NUMBER.fullmatch(line) for line in sample)
    several = [line for line in sample if len(_words(line)) > 1]
    if 2 * len(several) <= len(sample):
        return None
    if all_numbers and (len(several) < len(sample) or headings.known + headings.likely < 2):
        return None

    filled = filled[max(headings.position, 0) :]
    texts = [line for _, line in filled]
    rows = [_words(line) for line in texts]
    if headings.position >= 0 and len(rows[0]) > len(rows[-1]):  # headings of several words
        rows[0] = re.split(r"\s{2,}", texts[0].strip())
    if not _is_even(rows):
        rows = _aligned(texts)
    return Split(" ", [(number, list(row)) for (number, _), row in zip(filled, rows, strict=True)])


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _is_even(rows: list[list[str]]) -> bool:
    """Whether all rows are as long as each other. R gives no heading to its row numbers."""
    width = len(rows[-1])
    numbered = [row[0] for row in rows[1:4]] == ["1", "2", "3"]
    allowed = (width, width - 1) if numbered else (width,)
    return len(rows[0]) in allowed and all(len(row) == width for row in rows[1:])


def _aligned(lines: list[str]) -> list[list[str]]:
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
