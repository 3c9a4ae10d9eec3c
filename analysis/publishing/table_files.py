"""Writing a table whole or not at all, with no cell that a spreadsheet would run."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path

from analysis.core import checks
from analysis.core.notices import NoticeError
from analysis.inputs.parameter_cells import escape_formula
from analysis.publishing.files import check_writable, write_whole
from analysis.publishing.workbook_files import SheetContent, make_workbook

SUFFIXES = (".csv", ".tsv", ".xlsx")
Lines = Iterable[Sequence[object]]


def check_table_output(out: Path, *inputs: Path | None) -> None:
    """Refuse, before any work is done, an ``--out`` that cannot be written or that is an input."""
    checks.one_of("the ending of --out", out.suffix.lower(), SUFFIXES)
    check_writable(out.parent)
    existing = [path for path in inputs if path and path.exists()]
    if out.is_dir() or (out.exists() and any(map(out.samefile, existing))):
        words = f"--out must be a file other than the ones that are read, not {out}"
        raise NoticeError.of("bad-output", words)


def write_table(
    out: Path, lines: Lines, sheet: str = "plan", first_result: int | None = None
) -> None:
    """Write the lines, whose first is the headings, in the format that the suffix names.

    In a workbook, the columns from ``first_result`` on show only the digits that matter.
    """
    # Nothing is on the disk until every line is known, so a run that is killed leaves no litter.
    if out.suffix.lower() == ".xlsx":
        write_whole(out, make_workbook([SheetContent(sheet, list(lines), first_result)]))
    else:
        write_whole(out, spell_table(lines, out.suffix))


def spell_table(lines: Lines, suffix: str) -> bytes:
    """Return the content of a CSV or a TSV file, as its suffix says."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t" if suffix.lower() == ".tsv" else ",")
    writer.writerows([_spell_cell(cell) for cell in line] for line in lines)
    return text.getvalue().encode("utf-8")


def _spell_cell(cell: object) -> str:
    return escape_formula(str(cell).upper() if isinstance(cell, bool) else str(cell))
