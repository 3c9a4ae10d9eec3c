"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

_UNSAVED = re.compile(rb"(</f>|<f\b[^>]*/>)\s*(<v\s*/>|<v></v>)?\s*</c>")


class Percent(float):
    """A number that its cell shows as a percentage: 0.05 for 5%."""

    def __str__(self) -> str:
        return f"{100 * self:.12g}%"


class Unsaved(str):
    """A formula whose value was not saved with it, as when a script wrote the workbook."""


def read_sheets(content: bytes, max_bytes: int, max_columns: int) -> dict[str, list[list[Any]]]:
    """The rows of each sheet, with "" for an empty cell. A sheet cannot hold two million rows."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > max_bytes:
            raise ValueError(f"it unpacks to more than the limit of {max_bytes / 1e6:g} MB")
        parts = (name for name in archive.namelist() if "worksheets/" in name)
        unsaved = any(_UNSAVED.search(archive.read(name)) for name in parts)
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, not cells
        formulas = dict(_sheets(content, values=False)) if unsaved else {}
        return {
            name: [*map(_row, rows, formulas.get(name, repeat(())), repeat(max_columns))]
            for name, rows in _sheets(content, values=True)
        }


def _sheets(content: bytes, values: bool) -> Iterator[tuple[str, Any]]:
    from openpyxl import load_workbook

    for sheet in load_workbook(io.BytesIO(content), read_only=True, data_only=values).worksheets:
        sheet.reset_dimensions()  # some programs write wrong ones
        yield sheet.title, sheet.rows


def _row(cells: Any, formulas: Any, max_columns: int) -> list[Any]:
    row = [*map(_value, cells)]
    for index, written in enumerate(formulas):
        # A formula that gave an empty text is saved as one, and has the type "str".
        if written.data_type == "f" and row[index] == "" and cells[index].data_type == "n":
            row[index] = Unsaved(getattr(written.value, "text", written.value))
    while row and row[-1] == "":
        row.pop()
    if len(row) > max_columns:
        raise ValueError(f"it has more than the limit of {max_columns:,} columns")
    return row


def _value(cell: Any) -> Any:
    if cell.value is None:
        return ""
    if cell.data_type != "n" or isinstance(cell.value, bool):
        return cell.value
    # A quoted or escaped sign is only a label: the cell then holds 5 for 5%.
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return Percent(cell.value)
    return int(cell.value) if cell.value == round(cell.value) else cell.value
