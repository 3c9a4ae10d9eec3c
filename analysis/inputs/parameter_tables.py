"""Tables whose columns are parameters: asset registers, and lists of scenarios."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from analysis.inputs import cells
from analysis.inputs.tables import read_table, text_of


@dataclass(frozen=True)
class Row:
    number: int
    cells: list[object]
    """Every cell, as it stands in the file."""
    values: dict[str, object]
    """The filled cells of the known columns, by name."""


def _name(heading: str) -> str:
    return re.sub(r"[\s_-]+", "_", re.sub(r"\(.*?\)|\[.*?\]", "", heading).strip().lower())


def read_rows(
    path: Path,
    names: Collection[str],
    texts: Collection[str],
    sheet: str | None = None,
    decimal: str | None = None,
) -> tuple[list[str], dict[str, str], list[Row]]:
    """The headings, those of them that are not among ``names``, and the rows.

    The second maps each unknown heading to the name that it nearly is, if any. Columns in
    ``texts`` are never read as numbers.
    """
    table = read_table(path, lambda text: _name(text) in names, sheet)
    columns: dict[str, int] = {}
    unknown = {}
    for column, heading in enumerate(table.headings):
        if (name := _name(heading)) in columns:
            raise ValueError(f"{path.name} has two columns for {name}")
        if name in names:
            columns[name] = column
        elif heading:
            unknown[heading] = "".join(get_close_matches(name, names, n=1, cutoff=0.88))
    mark = decimal or cells.decimal_mark(
        table, [c for name, c in columns.items() if name not in texts]
    )

    def value(name: str, cell: object) -> object:
        if name in texts or isinstance(cell, bool):
            return text_of(cell)
        try:
            found = cells.number(cell, mark)
        except ValueError:
            return text_of(cell)
        return text_of(cell) if math.isnan(found) else found

    rows = [
        Row(number, row, {n: value(n, row[c]) for n, c in columns.items() if text_of(row[c])})
        for number, *row in table.cells.itertuples(name=None)
    ]
    return table.headings, unknown, rows
