"""Writing a table as CSV, which has every number in full, and as LaTeX."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path

from analysis.display.cells import Cell, Value
from analysis.display.export import choose_stem
from analysis.display.export.latex_tables import typeset_table
from analysis.display.export.sheets import BLANK, Column, Sheet
from analysis.inputs.parameter_cells import escape_formula


def export_table(folder: Path, name: str, sheet: Sheet) -> None:
    """Write a table's two files into ``folder``. ``name`` is in words, such as "Table 4"."""
    stem = choose_stem(folder, name)
    first, *others = sheet.columns
    columns = [part for each in (first, *sheet.inputs, *others) for part in _split_column(each)]
    with (folder / f"{stem}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(zip(*columns, strict=True))
    latex = typeset_table(sheet, label=f"tab:{folder.name}-{stem}")
    (folder / f"{stem}.tex").write_text(latex, encoding="ascii", newline="\n")


def _split_column(column: Column) -> list[list[str]]:
    """Return a column of the CSV file, with its heading first, for each value that cells have."""
    rows = [_read_values(cell) for cell in column.cells]
    names = list(dict.fromkeys(name for row in rows for name in row)) or [""]
    heading = ": ".join(filter(None, [column.group, column.heading])) or "Row"
    return [
        [
            _write_field(f"{heading} ({name})" if name else heading),
            *(_write_field(row.get(name, "")) for row in rows),
        ]
        for name in names
    ]


def _read_values(cell: str) -> Mapping[str, Value]:
    if isinstance(cell, Cell):
        return cell.values
    return {} if cell in ("", BLANK) else {"": cell}


def _write_field(value: Value) -> str:
    if isinstance(value, str):
        return escape_formula(value.replace("\r\n", "\n").replace("\r", "\n"))
    return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
