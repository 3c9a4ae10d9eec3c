"""The one reader of users' tables: CSV, TSV and xlsx, as people keep them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from analysis.core.checks import suggestion
from analysis.inputs.text_files import decode, read_bytes
from analysis.inputs.workbooks import Unsaved, read_sheets

MAX_BYTES = 200_000_000
"""For a file, and for what a workbook unpacks to."""
MAX_ROWS, MAX_COLUMNS = 2_000_000, 1_000
_TOP = 60
"""How many rows down the headings may be."""
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
STRAY = "more cells than headings: is a comma unquoted?"
UNSAVED = "this formula has no saved value: open the workbook in a spreadsheet, and save it"
Known = Callable[[str], object]
"""Whether a cell's text is a heading that the caller knows."""


@dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]
    cells: Any
    """A DataFrame of the rows that hold anything, indexed by their numbers in the file."""
    how: str
    """How it was read, in words."""
    delimiter: str = ""

    def error(self, row: int, column: int, problem: str) -> ValueError:
        content = text_of(self.cells.at[row, column])
        if isinstance(self.cells.at[row, column], Unsaved):
            problem = UNSAVED
        where = f"{self.name}, row {row}, column {self.headings[column] or column + 1!r}"
        return ValueError(f"{where} ({repr(content[:60]) if content else 'empty'}): {problem}")

    @property
    def width(self) -> int:
        """How many columns a row may fill. A comma past the last heading has split some cell."""
        named = [index for index, heading in enumerate(self.headings) if heading]
        return named[-1] + 1 if named and self.delimiter == "," else len(self.headings)

    def refuse_stray_cells(self) -> None:
        for column in range(self.width, len(self.headings)):
            if (stray := self.cells[column].str.strip() != "").any():
                raise self.error(stray.idxmax(), column, STRAY)


def text_of(cell: object) -> str:
    """A cell as text, without the spaces and invisible marks that editors leave."""
    return " ".join(
        unicodedata.normalize("NFC", re.sub("[\u200b-\u200f\ufeff]", "", str(cell))).split()
    )


def read_table(path: Path, known: Known, sheet: str | None = None) -> Table:
    """The table under the row that has the most ``known`` headings."""
    content = read_bytes(path, MAX_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old or encrypted workbook: save it as xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return _workbook(path.name, content, known, sheet)
    if sheet is not None:
        raise ValueError(f"{path.name} is not a workbook, so it has no sheet {sheet!r}")
    try:
        return _delimited(path.name, *decode(content), known)
    except (csv.Error, UnicodeError) as error:
        raise ValueError(f"cannot read {path.name}: {error}") from None


def _heading_row(rows: list[list[Any]], known: Known) -> tuple[int, int]:
    """How many known headings the best row has, and which it is. A title is passed over."""
    counts = [sum(bool(known(text_of(cell))) for cell in row) for row in rows]
    most = max(counts, default=0)
    first = counts.index(most) if most else 0
    widths = [sum(bool(text_of(cell)) for cell in row) for row in rows]
    if most == 1 and widths[first] == 1:
        first = next(
            (i for i, n in enumerate(counts) if n and widths[i] > 1 and i < first + 4), first
        )
    return most, first


def _delimited(name: str, text: str, encoding: str, known: Known) -> Table:
    import pandas as pd

    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if text.count("\n") > MAX_ROWS:
        raise ValueError(f"{name} has more than the limit of {MAX_ROWS:,} rows")
    options = []
    for delimiter in _DELIMITERS:
        top = list(
            islice(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), _TOP)
        )
        found, row = _heading_row(top, known)
        width = len(top[row]) if found else min((len(cells) for cells in top if cells), default=1)
        options.append((found, width, delimiter))
    delimiter = max(options, key=lambda option: option[:2])[2]
    width = max(line.count(delimiter) for line in text.split("\n")) + 1
    if width > MAX_COLUMNS:
        raise ValueError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns")
    try:
        cells = pd.read_csv(
            io.StringIO(text),
            sep=delimiter,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            index_col=False,
        )
    except ValueError as error:
        raise ValueError(f"cannot read {name}: {str(error).strip()}") from None
    guess = " (if its words look garbled, save it as UTF-8)" * (encoding == "Windows-1252")
    how = f"{encoding} text{guess}" + f" with {_DELIMITERS[delimiter]} between cells" * (width > 1)
    return _table(name, cells, known, how, delimiter if width > 1 else "")


def _workbook(name: str, content: bytes, known: Known, sheet: str | None) -> Table:
    import pandas as pd

    try:
        sheets = read_sheets(content, MAX_BYTES, MAX_COLUMNS)
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise ValueError(f"cannot read {name} as an xlsx workbook: {error}") from None
    if sheet is None:
        found = {k: _heading_row(rows[:_TOP], known)[0] for k, rows in sheets.items() if any(rows)}
        likely = [k for k in found if found[k]] or [*found] or [*sheets][:1]
        if len(likely) != 1:
            raise ValueError(
                f"{name} has several sheets that may hold the table: set sheet to one of {likely}"
            )
        sheet = likely[0]
    chosen = [k for k in sheets if k.strip().lower() == sheet.strip().lower()]
    if not chosen:
        raise ValueError(f"{name} has no sheet {sheet!r}: {suggestion(sheet, [*sheets])}")
    rows = sheets[chosen[0]] or [[]]
    width = max(*map(len, rows), 1)
    cells = pd.DataFrame([row + [""] * (width - len(row)) for row in rows], dtype=object)
    return _table(name, cells, known, f"the workbook's sheet {chosen[0]!r}")


def _table(name: str, cells: Any, known: Known, how: str, delimiter: str = "") -> Table:
    cells = cells.where(cells.notna(), "")
    cells.index += 1
    filled = cells.map(lambda cell: not isinstance(cell, str) or bool(cell.strip())).any(axis=1)
    if not filled.any():
        raise ValueError(f"{name} is empty")
    found, row = _heading_row(cells.head(_TOP).values.tolist(), known)
    if not found:  # then the headings are the last row of words before the first of numbers
        numeric = (
            cells.head(_TOP)
            .map(lambda cell: bool(re.match(r"[-+.]?\d[^a-df-z]*$", text_of(cell).lower())))
            .any(axis=1)
        )
        above = filled.iloc[: int(numeric.to_numpy().argmax())]
        row = int(above[above].index.max()) - 1 if above.any() else -1
    headings = [text_of(cell) for cell in cells.iloc[row]] if row >= 0 else [""] * cells.shape[1]
    body = filled.iloc[row + 1 :]
    if not body.any():
        raise ValueError(f"{name} has no rows under its headings")
    how += f", headings in row {row + 1}" if row >= 0 else ", with no headings"
    if empty := int((~body.loc[: body[body].index.max()]).sum()):
        how += f", skipping {empty:,} empty row{'s' * (empty > 1)}"
    return Table(name, headings, cells.iloc[row + 1 :][body], how, delimiter)
