"""A table that has been read, and its columns."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.core import checks
from analysis.core.notices import Fix, Notice, NoticeError
from analysis.core.types import Array, Mask
from analysis.inputs.workbooks.sheets import EPOCH_1900
from analysis.inputs.workbooks.values import Unsaved, value_of

STRAY = "more cells than headings: is a comma unquoted?"
UNSAVED = "this formula has no saved value: open the workbook in a spreadsheet, and save it"
_DITTO = {'"', "''", "〃", "”", "„", "ditto", "Ditto"}


def text_of(cell: object) -> str:
    """Return a cell as text, without the spaces and invisible marks that editors leave."""
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\u200b-\u200f\ufeff]", "", text))
    return " ".join(text.split())


def _is_ditto(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip() in _DITTO


def _number_cells(cells: list[object]) -> tuple[list[object], NDArray[np.int_]]:
    """Return the distinct values of some cells, and which of those each cell holds."""
    seen: dict[Any, int] = {}
    if set(map(type, cells)) == {str}:  # as in every text file
        codes = [seen.setdefault(cell, len(seen)) for cell in cells]
        return list(seen), np.array(codes)
    # A value goes with its type, or True would equal 1.
    codes = [seen.setdefault((type(value), value), len(seen)) for value in map(value_of, cells)]
    return [value for _, value in seen], np.array(codes)


@dataclass(frozen=True)
class Table:
    """The rows under a file's headings, as cells that have not yet been given any meaning."""

    name: str
    headings: list[str]
    """Each column's heading, which is "" where the file has none."""
    numbers: list[int]
    """Each row's number in the file."""
    rows: list[list[object]]
    """The rows that hold anything. One may be shorter than the headings, or longer."""
    how: str
    """How the file was read, in words."""
    delimiter: str = ""
    epoch: datetime.datetime = EPOCH_1900
    """The day from which a date that is a bare number counts."""
    covered: tuple[tuple[int, int], ...] = ()
    """The position and column of each cell that a merged cell to its left hides."""
    encoding_is_guessed: bool = False
    notices: tuple[Notice, ...] = ()
    """What is doubtful in the way the file was read."""
    sheet: str | None = None
    """The sheet that the table was read from, if it is in a workbook."""
    sheets: tuple[str, ...] = ()
    """The names of all that workbook's sheets."""

    @cached_property
    def names(self) -> list[str]:
        """What an option calls each column: its heading, its number, or both if headings repeat."""
        uses = Counter(heading.lower() for heading in self.headings)
        names = []
        for number, heading in enumerate(self.headings, 1):
            if not heading:
                names.append(str(number))
            elif uses[heading.lower()] > 1:
                names.append(f"{heading} (column {number})")
            else:
                names.append(heading)
        return names

    def columns_named(self, name: str) -> list["Column"]:
        """Return the column with this name or number, or all those with this heading."""
        wanted = text_of(name).lower()
        for spellings in (self.names, self.headings):
            pairs = zip(self.columns, spellings, strict=True)
            if found := [c for c, text in pairs if text.lower() in (wanted, f'"{wanted}"')]:
                return found
        if wanted.isdecimal() and 0 < int(wanted) <= len(self.columns):
            return [self.columns[int(wanted) - 1]]
        advice = checks.suggestion(wanted, [known.lower() for known in self.names])
        problem = f"{self.name} has no column {name!r}: {advice}"
        raise NoticeError.of("no-such-column", problem, field="columns")

    @cached_property
    def columns(self) -> list["Column"]:
        return [Column(self, index) for index in range(len(self.headings))]

    @property
    def width(self) -> int:
        """How many columns a row may fill. A comma past the last heading has split some cell."""
        named = [index for index, heading in enumerate(self.headings) if heading]
        return named[-1] + 1 if named and self.delimiter == "," else len(self.headings)

    def refuse_stray_cells(self) -> None:
        """Refuse the first cell that a comma has pushed beyond the `width`."""
        width = self.width
        for position, row in enumerate(self.rows if self.delimiter == "," else ()):
            if len(row) > width:
                for index, cell in enumerate(row[width:], width):
                    if text_of(cell):
                        raise Column(self, index).error(position, STRAY, "stray-cell")


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table. Work is done once for each distinct cell, so long tables are quick."""

    table: Table
    index: int

    @property
    def heading(self) -> str:
        headings = self.table.headings
        return headings[self.index] if self.index < len(headings) else ""

    @property
    def name(self) -> str:
        """What an option calls the column. No two columns of a table have the same name."""
        return self.table.names[self.index] if self.heading else str(self.index + 1)

    @property
    def label(self) -> str:
        """What a message calls the column."""
        return f"column {self.name!r}" if self.heading else f"column {self.name}"

    @property
    def cells(self) -> list[object]:
        """The distinct cells, in the order in which they first appear."""
        return self._distinct[0]

    @property
    def codes(self) -> NDArray[np.int_]:
        """For each row, which of the `cells` it holds."""
        return self._distinct[1]

    @cached_property
    def texts(self) -> list[str]:
        return [text_of(cell) for cell in self.cells]

    @cached_property
    def _distinct(self) -> tuple[list[object], NDArray[np.int_]]:
        index = self.index
        cells = [row[index] if index < len(row) else "" for row in self.table.rows]
        distinct, codes = _number_cells(cells)
        if not any(map(_is_ditto, distinct)):
            return distinct, codes
        for position in range(1, len(cells)):
            if _is_ditto(cells[position]):
                cells[position] = cells[position - 1]
        return _number_cells(cells)

    def convert(self, read: Callable[[object], float], needed: Mask | bool = True) -> Array:
        """Return a number for each row. A ``needed`` cell that ``read`` refuses is an error."""
        values = []
        for code, cell in enumerate(self.cells):
            try:
                values.append(read(cell))
            except ValueError as error:
                refused = (self.codes == code) & needed
                if refused.any():
                    raise self.error(int(refused.argmax()), str(error)) from None
                values.append(np.nan)
        return np.array(values, dtype=float)[self.codes]

    @property
    def is_filled(self) -> bool:
        """Whether any cell holds anything."""
        return len(self.cells) > 3 or any(self.texts)

    def mark(self, test: Callable[[str], object]) -> Mask:
        """Return the rows whose text passes a test."""
        return np.array([bool(test(text)) for text in self.texts])[self.codes]

    def first_with(self, code: int) -> int:
        """Return the position of the first row that holds this one of the `cells`."""
        return int(np.argmax(self.codes == code))

    def text_at(self, position: int) -> str:
        return self.texts[int(self.codes[position])]

    def place(self, position: int) -> str:
        """Return the words that start a message on a cell: its file, row, column and content."""
        content = self.text_at(position)
        shown = repr(content[:60]) if content else "empty"
        return f"{self.table.name}, row {self.table.numbers[position]}, {self.label} ({shown})"

    def notice(
        self,
        code: str,
        problem: str,
        position: int | None = None,
        remedy: str = "",
        fixes: Iterable[Fix] = (),
    ) -> Notice:
        """Return a notice on the cell at a position, or else on the whole column.

        For a cell, ``problem`` follows its place and a colon. For the column, ``problem`` goes on
        from the column's label, as "is not used" does.
        """
        if position is None:
            words, row = f"{self.table.name}: {self.label} {problem}", None
        else:
            words, row = f"{self.place(position)}: {problem}", self.table.numbers[position]
        return Notice(code, words, column=self.name, row=row, remedy=remedy, fixes=tuple(fixes))

    def error(
        self,
        position: int,
        problem: str,
        code: str = "bad-cell",
        remedy: str = "",
        fixes: Iterable[Fix] = (),
    ) -> NoticeError:
        """Return the error for the cell at a position."""
        if isinstance(self.cells[self.codes[position]], Unsaved):
            return NoticeError(self.notice("unsaved-formula", UNSAVED, position))
        return NoticeError(self.notice(code, problem, position, remedy, fixes))

    def require(self, holds: Mask, problem: str, code: str = "bad-cell") -> None:
        """Refuse the first row for which something does not hold."""
        if not holds.all():
            raise self.error(int(holds.argmin()), problem, code)

    def fix(self, role: str, label: str) -> Fix:
        """Return the fix that gives the column a role."""
        return Fix(label, "columns", role, self.name)


@dataclass
class ColumnRoles:
    """The roles that a reader has given to a table's columns."""

    table: Table
    roles: dict[str, Column]
    assets: list[Column]
    """The columns that name each row's asset together, besides any among the ``roles``."""
    ignored: list[Column]
    named: list[Column]
    """The columns whose roles the user gave, the ignored ones too."""

    @property
    def unused(self) -> list[Column]:
        """The columns that hold something, have no role, and are not ignored."""
        taken = [*self.roles.values(), *self.assets, *self.ignored]
        return [column for column in self.table.columns if column not in taken and column.is_filled]

    def describe(self, asset_role: str, explain: Callable[[str], str]) -> tuple["ColumnUse", ...]:
        """Return the use of each column. ``explain`` gives the meaning of a role."""
        roles = {column: role for role, column in self.roles.items()}
        roles |= dict.fromkeys(self.assets, asset_role)
        uses = []
        for column in self.table.columns:
            if column in roles:
                uses.append(ColumnUse(column.name, roles[column], explain(roles[column])))
            elif column in self.ignored:
                uses.append(ColumnUse(column.name, None, "ignored, as asked"))
            elif column.is_filled or column.heading:
                uses.append(ColumnUse(column.name, None, "" if column.is_filled else "it is empty"))
        return tuple(uses)


@dataclass(frozen=True)
class ColumnUse:
    """What a reader made of one column."""

    heading: str
    """The column's `Column.name`."""
    role: str | None
    """None for a column that is not used."""
    meaning: str
