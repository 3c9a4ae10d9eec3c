"""The form for a register. It has no notebook: its run is the command ``plan``."""

from analysis.chapters.chapter import Chapter, Inputs
from analysis.inputs.options import ReadOptions
from analysis.inputs.register_records import RecordsOptions
from analysis.inputs.registers import Register, read_register
from analysis.reports import your_plant
from analysis.reports.your_plant import FILE_OPTIONS, RECORDS_PARAMETERS

REGISTER = Chapter(
    "register",
    "The best policy for each asset of a plant, from a table with a row for each",
    (
        *RECORDS_PARAMETERS,
        *(FILE_OPTIONS[name] for name in ("sheet", "columns", "encoding", "decimal")),
    ),
    idle=your_plant.list_idle_for_records,
    cover=(),
)
REGISTER_PAGES = (REGISTER.name, your_plant.CHAPTER.name)
"""The forms that take a register: one makes its plan, and the other its programme's report."""


def read_uploaded_register(page: Chapter, inputs: Inputs) -> Register:
    """Read the register of a form's inputs, with any records, as that form's run will."""
    if page is not REGISTER:
        return your_plant.read_plant(inputs)
    return read_register(inputs.data, ReadOptions.among(inputs), RecordsOptions.among(inputs))
