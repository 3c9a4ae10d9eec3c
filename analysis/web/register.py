"""The form for a register. It has no notebook: its run is the command ``plan``."""

from collections.abc import Mapping
from dataclasses import replace

from analysis.catalogue import CHAPTERS
from analysis.chapters.chapter import Chapter, Inputs
from analysis.inputs.options import ReadOptions
from analysis.inputs.parameters import Parameter
from analysis.inputs.register_records import PREFIX, RecordsOptions
from analysis.inputs.registers import Register, read_register
from analysis.models.quantities import Section

RECORDS = "records"
"""The field for a second file. Its text is the id of an upload."""
_OF_LIFE_DATA = {each.name: each for each in CHAPTERS["your-data"].parameters}


def _declare_text(name: str, label: str, meaning: str) -> Parameter:
    return replace(_OF_LIFE_DATA["sheet"], name=name, label=label, meaning=meaning)


def _declare_for_records(name: str) -> Parameter:
    option = _OF_LIFE_DATA[name]
    return replace(option, name=PREFIX + name, label=f"Records: {option.label.lower()}")


_BY = _declare_text("by", "Column of groups", "The column of both files that names each type")
_RECORDS_OPTIONS = (
    _declare_text(
        "records_by", "Records: column of groups", "Its heading, if the records have another"
    ),
    replace(
        _OF_LIFE_DATA["time_unit"],
        name="records_unit",
        label="Records: unit of time",
        meaning="The unit of the ages, if the file names none",
        section=Section.FILE,
    ),
    *map(_declare_for_records, ("sheet", "columns", "events", "encoding", "decimal", "date_order")),
)


def _list_idle(given: Mapping[str, object]) -> list[str]:
    return [] if given.get(RECORDS) else [each.name for each in (_BY, *_RECORDS_OPTIONS)]


REGISTER = Chapter(
    "register",
    "The best policy for each asset of a plant, from a table with a row for each",
    (
        _declare_text(RECORDS, "Records", "Your ages at failure, to update each row’s MTBF"),
        _BY,
        _OF_LIFE_DATA["sheet"],
        replace(_OF_LIFE_DATA["columns"], meaning="Headings by name: inspection_cost=Test cost"),
        _OF_LIFE_DATA["encoding"],
        _OF_LIFE_DATA["decimal"],
        *_RECORDS_OPTIONS,
    ),
    idle=_list_idle,
    cover=(),
)


def read_uploaded_register(inputs: Inputs) -> Register:
    """Read the register of the form's inputs, with any records."""
    return read_register(inputs.data, ReadOptions.among(inputs), RecordsOptions.among(inputs))
