"""The parameters of the report on a plant, and the way from them to its programme."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import SimpleNamespace

from analysis.chapters.chapter import Chapter, Inputs
from analysis.core import checks
from analysis.core.errors import TargetError, changing_notices
from analysis.core.notices import Fix, Name, Notice, NoticeError
from analysis.display import plans
from analysis.inputs import parameters as read
from analysis.inputs.columns import text_of
from analysis.inputs.examples import example
from analysis.inputs.horizons import DEFAULT_CONFIDENCE, DEFAULT_PERIODS, ProgrammeOptions
from analysis.inputs.options import ReadOptions
from analysis.inputs.parameter_tables import name_of
from analysis.inputs.parameters import Parameter, declared
from analysis.inputs.register_records import PREFIX, RecordsOptions, check_idle_options
from analysis.inputs.registers import Register, read_register
from analysis.models.quantities import Section
from analysis.planning.programme import PlantForecast, forecast_plant
from analysis.planning.programme_summary import ProgrammeSummary, summarize_plant
from analysis.planning.register import Planned, plan_assets
from analysis.reports import parameters as shared
from analysis.reports.parameters import declare_option, read_text

RECORDS = "records"
_EXAMPLE_START = "2027-01-01"
_PLACES = ("site", "plant", "works", "area", "location", "station", "department", "region", "type")
"""Headings by which a report is split if the user names none, the likeliest first."""
_NO_LABEL = "(blank)"


@dataclass(frozen=True)
class PlantReport:
    """A plant's programme, with what the report's sections need to know of its inputs."""

    plant: PlantForecast
    summary: ProgrammeSummary
    is_example: bool
    split_by: str | None
    """The heading of the column by which cost and hours are split, if there is one."""
    unmet_limit: Notice | None
    """Why the crew's limit cannot be kept. The programme is then the one with no limit."""

    @property
    def is_complete(self) -> bool:
        """Whether the programme covers every row, and keeps any limit on the crew."""
        return self.unmet_limit is None and not self.summary.rows_left_out

    @property
    def labels(self) -> list[str]:
        """Each row's text in the column `split_by`. Spellings that differ in case are one."""
        register = self.plant.register
        if self.split_by is None:
            return [""] * len(register.rows)
        column = register.headings.index(self.split_by)
        texts = [" ".join(text_of(row[column]).split()) or _NO_LABEL for row in register.rows]
        first_spellings: dict[str, str] = {}
        return [first_spellings.setdefault(text.casefold(), text) for text in texts]


def read_plant(inputs: Inputs) -> Register:
    """Read the user's register with any records, or else the synthetic water utility."""
    given = _with_example(inputs)
    with shared.blaming("data"), changing_notices(_offer_starts):
        options = (ReadOptions.among(given), RecordsOptions.among(given))
        return read_register(given.data, *options, ProgrammeOptions.among(given))


def _offer_starts(notice: Notice) -> Notice:
    """Offer today and the next New Year's Day, if the notice asks for a start."""
    if (notice.code, notice.field) != ("missing", "start"):
        return notice
    today = datetime.date.today()
    days = (datetime.date(today.year + 1, 1, 1), today)
    return replace(notice, fixes=tuple(Fix(f"Start on {day}", "start", str(day)) for day in days))


def make_report(inputs: Inputs) -> PlantReport:
    """Plan and forecast every row of the register."""
    register, options = read_plant(inputs), ProgrammeOptions.among(_with_example(inputs))
    assert options is not None
    planned = list(plan_assets(register.assets))
    unmet_limit = None
    try:
        plant = forecast_plant(register, planned, options)
    except TargetError as error:
        unmet_limit = error.notice
        plant = forecast_plant(register, planned, replace(options, crew_hours=None))
    return PlantReport(
        plant=plant,
        summary=summarize_plant(plant),
        is_example=inputs.data is None,
        split_by=_find_split(register, inputs.split_by),
        unmet_limit=unmet_limit,
    )


def _with_example(inputs: Inputs) -> SimpleNamespace:
    """Return the inputs, with the example's files and start if the user gave no register."""
    values = dict(vars(inputs))
    if inputs.data is None:
        values["data"] = example("water-register-synthetic")
        values["start"] = inputs.start or _EXAMPLE_START
        if inputs.records is None:
            values |= {RECORDS: example("water-history-synthetic"), "by": "Type"}
    return SimpleNamespace(**values)


def _find_split(register: Register, wanted: str | None) -> str | None:
    """Return the heading that the user names, or else one that names a place, or else None."""
    headings = {name_of(heading): heading for heading in reversed(register.headings)}
    if wanted is None:
        return next((headings[name] for name in _PLACES if name in headings), None)
    if wanted in register.headings:
        return wanted
    if name_of(wanted) in headings:
        return headings[name_of(wanted)]
    advice = checks.suggestion(wanted, register.headings)
    words = (Name("split_by"), f" is {wanted!r}, which is no column of {register.name}: {advice}")
    raise NoticeError.of("no-such-column", *words, field="split_by")


def _check(inputs: Inputs) -> None:
    if not inputs.given:
        return  # the example is sound, and a build need not wait for its reading
    register = read_plant(inputs)
    _find_split(register, inputs.split_by)
    if all(asset.faults for asset in register.assets):
        error = plans.collect_faults(register, [Planned(faults=a.faults) for a in register.assets])
        assert error is not None
        raise error


def _warn(inputs: Inputs) -> list[Notice]:
    if not inputs.given:
        return []
    register = read_plant(inputs)
    notices = [*check_idle_options(_with_example(inputs)), *register.notices]
    if bad_rows := sum(bool(asset.faults) for asset in register.assets):
        words = f"The totals leave out the rows with an error: {bad_rows:,}. The report lists them."
        notices.append(Notice("rows-left-out", words, field="data"))
    return notices


def _read_amount(name: str, value: object) -> object:
    """Pass on a number or a text. `ProgrammeOptions` checks it, and converts its unit."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise checks.refusal(name, value, "a number or a text")
    try:
        number = float(value)  # a file gives every value as text, and "4" must equal the default 4
    except ValueError:
        return value
    return int(number) if number.is_integer() else number


def _declare_amount(
    name: str, default: object, label: str, meaning: str, section: Section = Section.EQUIPMENT
) -> Parameter:
    reader = read.optional(_read_amount) if default is None else _read_amount
    return Parameter(name, default, reader, "", meaning, label=label, section=section)


def _declare_text(name: str, label: str, meaning: str, section: Section) -> Parameter:
    return replace(declare_option(name, read_text, meaning, section), label=label)


FILE_OPTIONS = {
    option.name: option
    for option in shared.declare_file_options(
        columns="Headings by name: inspection_cost=Test cost",
        events="What statuses mean: Intact=survived, *=failed",
    )
}
_OF_RECORDS = FILE_OPTIONS | {
    "columns": replace(FILE_OPTIONS["columns"], meaning="Headings by role: time=Hours run")
}
RECORDS_PARAMETERS = (
    declare_option(RECORDS, read.file_path, "Your ages at failure, to update each row’s MTBF"),
    _declare_text(
        "by", "Column of groups", "The column of both files that names each type", Section.EQUIPMENT
    ),
    _declare_text(
        "records_by",
        "Records: column of groups",
        "The heading of that column in the records, if it differs",
        Section.FILE,
    ),
    replace(
        shared.TIME_UNIT,
        name="records_unit",
        label="Records: unit of time",
        meaning="The unit of the records’ ages, if their file names none",
        section=Section.FILE,
    ),
    *(
        replace(
            option,
            name=PREFIX + name,
            label=f"Records: {option.label.lower()}",
            meaning=f"For the records: {option.meaning[0].lower()}{option.meaning[1:]}",
        )
        for name, option in _OF_RECORDS.items()
    ),
)
"""The file of records, and then the options that only it makes use of."""
_OF_REGISTER = [FILE_OPTIONS[name] for name in FILE_OPTIONS if name != "events"]


def list_idle_for_records(given: Mapping[str, object]) -> list[str]:
    """List the options of the records, unless there are records."""
    return [] if given.get(RECORDS) else [each.name for each in RECORDS_PARAMETERS[1:]]


def _list_idle(given: Mapping[str, object]) -> list[str]:
    idle = list_idle_for_records(given)
    if given.get("data"):
        return [*idle, "seed", "cycles"]  # only the lesson simulates
    return [*idle, RECORDS, *(option.name for option in _OF_REGISTER)]


CHAPTER = Chapter(
    "your-plant",
    "Next year’s work, cost, crew hours and spares, from a register of your assets",
    (
        declare_option(
            "data", read.file_path, "Your register of assets. The default is a synthetic example"
        ),
        replace(
            declare_option(
                "start",
                read.date,
                f"The programme’s first day, such as {_EXAMPLE_START}. A register with dates "
                "needs it",
            ),
            label="First day",
        ),
        _declare_amount("horizon", "1 y", "Horizon", "How far ahead to look"),
        _declare_amount(
            "periods", DEFAULT_PERIODS, "Periods", "month, quarter, year, or a number of periods"
        ),
        _declare_text(
            "split_by",
            "Split by",
            "The column by which cost and hours are split. The default is one such as Site",
            Section.EQUIPMENT,
        ),
        *RECORDS_PARAMETERS,
        _declare_amount(
            "crew_hours",
            None,
            "Crew’s hours",
            "The hours that the crew has over the whole horizon. The default is no limit",
            Section.LIMITS,
        ),
        *_OF_REGISTER,
        _declare_amount(
            "discount_rate",
            0,
            "Discount rate",
            "The yearly rate for present values, such as 5%",
            Section.MORE,
        ),
        _declare_amount(
            "confidence",
            DEFAULT_CONFIDENCE,
            "Confidence in the spares",
            "The least chance that the stock of each part is enough",
            Section.MORE,
        ),
        *declared({"seed": 0, "cycles": 100_000}),
    ),
    _check,
    _warn,
    is_report=True,
    idle=_list_idle,
    time_unit=lambda inputs: read_plant(inputs).unit,
)
