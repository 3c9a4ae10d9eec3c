"""A programme's files: a workbook, or a text file for the plan and one beside it for each part."""

from pathlib import Path

from analysis.core.notices import NoticeError
from analysis.display.programme_tables import HEADINGS_START, make_tables
from analysis.display.programmes import TITLE, tabulate_summary
from analysis.planning.programme import PlantForecast
from analysis.planning.programme_summary import ProgrammeSummary
from analysis.publishing.files import file_in_use, write_whole
from analysis.publishing.table_files import spell_table
from analysis.publishing.workbook_files import SheetContent, make_workbook

_FIRST_CELLS = {"summary": (TITLE,), **HEADINGS_START}
"""How the file of each part starts."""
_MAX_SHEET_ROWS = 1_048_576


def write_programme(out: Path, plant: PlantForecast, summary: ProgrammeSummary) -> list[Path]:
    """Write a programme, and return the paths of any files that it has beside ``out``."""
    paths = _name_parts(out)
    if not paths:
        write_whole(out, make_programme_workbook(plant, summary))
        return []
    tables = {"summary": tabulate_summary(plant, summary), **make_tables(plant)}
    contents = {name: spell_table(lines, out.suffix) for name, lines in tables.items()}
    write_whole(out, contents["plan"])
    remove_old_parts(out)  # so that a write which fails leaves no old part among the new
    for name, path in paths.items():
        write_whole(path, contents[name])
    return list(paths.values())


def make_programme_workbook(plant: PlantForecast, summary: ProgrammeSummary) -> bytes:
    """Return the content of a programme's xlsx file: the summary, and a sheet for each table."""
    tables = make_tables(plant)
    if len(tables["periods"]) > _MAX_SHEET_ROWS:
        words = f"the periods need more than a sheet’s {_MAX_SHEET_ROWS:,} rows"
        remedy = "Choose longer periods, or write a CSV file."
        raise NoticeError.of("too-large", words, field="periods", remedy=remedy)
    first_results = {"plan": len(plant.register.headings), "periods": 1}
    sheets = [SheetContent("summary", tabulate_summary(plant, summary), is_summary=True)]
    sheets += [SheetContent(name, tables[name], first_results.get(name, 0)) for name in tables]
    return make_workbook(sheets)


def check_part_files(out: Path, *inputs: Path | None) -> None:
    """Refuse, before any work is done, to put a part in place of an input or of a user's file."""
    for name, path in _name_parts(out).items():
        if path.exists() and not _is_old_part(name, path, inputs):
            words = (
                f"the programme’s {name} would replace {path}, which is an input or is no part of "
                "an earlier programme: move it, or give --out another name"
            )
            raise NoticeError.of("bad-output", words)


def remove_old_parts(out: Path, *inputs: Path | None) -> list[Path]:
    """Remove the parts that an earlier programme left beside ``out``, and return their paths."""
    old = [path for name, path in _name_parts(out).items() if _is_old_part(name, path, inputs)]
    for path in old:
        try:
            path.unlink()
        except PermissionError:
            raise file_in_use(path) from None
    return old


def _name_parts(out: Path) -> dict[str, Path]:
    """Return the path of each part beside a text file. A workbook has none beside it."""
    if out.suffix.lower() == ".xlsx":
        return {}
    return {name: out.with_stem(f"{out.stem}-{name}") for name in _FIRST_CELLS}


def _is_old_part(name: str, path: Path, inputs: tuple[Path | None, ...]) -> bool:
    """Return whether a file starts as we write this part, and is not one of the ``inputs``."""
    existing = [each for each in inputs if each and each.exists()]
    if not path.is_file() or any(map(path.samefile, existing)):
        return False
    start = spell_table([_FIRST_CELLS[name]], path.suffix).rstrip()
    with path.open("rb") as file:
        return file.read(len(start)) == start
