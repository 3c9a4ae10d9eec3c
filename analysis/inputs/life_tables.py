"""Life data from a table, read in one pass: its cells, their roles, and then the records."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, cast

import numpy as np

from analysis.core.notices import Notice, NoticeError, sentences
from analysis.core.types import Indices
from analysis.fitting.data import LifeData, RecordError
from analysis.inputs import cells, frames
from analysis.inputs.amounts import in_unit
from analysis.inputs.columns import ColumnUse
from analysis.inputs.headings import familiarity, parse_heading
from analysis.inputs.options import Columns, ReadOptions
from analysis.inputs.records import counts, histories, misreadings, statuses
from analysis.inputs.records.ages import Records, read_records
from analysis.inputs.records.layout import ROLES as ROLES
from analysis.inputs.records.layout import Layout, find_layout, offer_role
from analysis.inputs.records.statuses import STATUS_ROLES
from analysis.inputs.tables import TableSource, check_source, read_table, unused_option
from analysis.lifetimes import LifetimeLike
from analysis.models.quantities import TIME

if TYPE_CHECKING:
    import pandas as pd

_AGES = {
    "lower": "the last age at which it had not failed",
    "upper": "the age by which it had failed; empty for a survivor",
    "time": "the age at failure, or a survivor's when last seen",
    "survivor_time": "the ages of survivors",
    "last_good": "the age when last seen good",
    "entry": "the age at which its records began",
    "count": "how many items the row stands for",
    "asset": "the asset that the row is about",
}
_DATES = {
    "installed": "the date of age 0",
    "last_good": "the date when last seen good",
    "failed": "the date of failure",
    "removed": "the date on which its record ends",
    "entry": "the date on which its records began",
}


@dataclass(frozen=True)
class Reading:
    """Life data, and how the table that held it was understood."""

    data: LifeData
    unit: str | None
    """The unit of the ages, if the file shows it."""
    source: str
    """A sentence or two on the file and its layout."""
    columns: tuple[ColumnUse, ...]
    rows: int
    notices: tuple[Notice, ...]
    layout: Layout = field(repr=False, compare=False)
    positions: Indices = field(repr=False, compare=False)
    """For each record of the ``data``, the position in the table of the row that ends it."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """The names of all the sheets, if the table is on the ``sheet`` of a workbook."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences(self.notices)

    @property
    def unused(self) -> list[str]:
        return [column.heading for column in self.columns if column.role is None]

    @property
    def counts(self) -> str:
        data = self.data
        return (
            f"Of the {data.items:,} items in its {self.rows:,} rows, {data.exact:,} failed at "
            f"known ages, {data.intervals:,} within intervals, and {data.survivors:,} survived."
        )

    @property
    def account(self) -> str:
        """The source, the columns and the counts, as one paragraph."""
        used = [f"{column.heading!r} as {column.role}" for column in self.columns if column.role]
        parts = [self.source, f"The columns used are {', '.join(used)}."]
        if self.unused:
            parts.append(f"Not used: {', '.join(map(repr, self.unused))}.")
        return " ".join([*parts, self.counts])

    def convert_prior(self, prior: LifetimeLike | None) -> LifetimeLike | None:
        """Return a prior in the unit of the ages, if its text has units of its own."""
        advice = ["name it in the heading of the ages, such as 'Age (days)'"]
        return cast("LifetimeLike | None", in_unit("prior", prior, TIME, self.unit, advice))


def read_life_data(
    path: "str | os.PathLike[str] | pd.DataFrame",
    *,
    sheet: str | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "days",
    events: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> LifeData:
    """Read life data from a text file, an xlsx, xls or ods workbook, or a pandas DataFrame.

    The layout and the spelling are detected. A column that is not understood but may change the
    fit gives a ``UserWarning``, or a ``ValueError`` if it very likely does.

    Parameters
    ----------
    path
        The file, or the DataFrame. In a DataFrame, NaN, NaT and None are empty cells, and
        durations are read in the unit of their heading, or else in hours. Its index is read as a
        column, unless it is whole numbers with no name. Messages call a row by that number, or
        else by its position from 0.
    sheet
        The name of the sheet, in a workbook that has several.
    columns
        Headings by role, where they are not the usual ones: ``{"time": "Hours run"}``. The role
        ``"asset"`` joins the rows of a history, with several for each asset, into lives. It and
        ``"ignore"`` take a heading or a list of them.
    decimal, date_order
        ``"."`` or ``","``, and ``"day-first"`` or ``"month-first"``, where the file does not show.
    date_unit
        The unit of ages that are worked out from dates.
    events
        What the status column's own words mean: ``"failed"``, ``"survived"``, or ``"before"`` for
        a failure at some time before the row's age. In a history, ``"replaced"`` ends a life with
        no failure, and ``"installed"`` starts one. The word ``"blank"`` stands for an empty cell,
        and ``"*"`` for every word that is not known.
    encoding
        The encoding of text that is neither Unicode nor Windows-1252, such as ``"windows-1251"``.

    Returns
    -------
    LifeData
        The records. Ages keep the file's unit, and those from dates are in ``date_unit``.

    Raises
    ------
    ValueError
        If a cell cannot be read, or the file leaves open something that an option must settle.

    Examples
    --------
    >>> import pandas as pd
    >>> read_life_data(pd.DataFrame({"Hours": [410, 980, 1250], "Status": ["F", "S", "F"]}))
    <LifeData: 3 items: 2 with an exact age, 0 within an interval, 1 surviving>
    """
    options = ReadOptions.of(
        sheet=sheet,
        columns=columns,
        decimal=decimal,
        date_order=date_order,
        date_unit=date_unit,
        events=events,
        encoding=encoding,
    )
    reading = read_life_table(check_source(path), options)
    for warning in reading.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return reading.data


def read_life_table(source: TableSource, options: ReadOptions) -> Reading:
    """Read life data, with an account of how the table was understood. No warning is raised."""
    table = read_table(source, familiarity, options)
    notices = list(table.notices)
    try:
        table.refuse_stray_cells()
        return read_layout(find_layout(table, options, notices), source)
    except NoticeError as error:  # a wrong sheet, decimal mark or column may be the cause
        raise NoticeError(*error.notices, *notices) from None


def read_layout(layout: Layout, source: TableSource) -> Reading:
    """Read life data from a table whose columns have their roles."""
    table, options, notices = layout.table, layout.options, layout.notices
    unit = layout.find_unit()
    records = _read_rows(layout)
    notices += misreadings.check_unused_columns(layout, records, unit)
    notices += misreadings.check_used_columns(layout, records)
    data, history = make_life_data(layout, records), ""
    if layout.assets:  # each row has now been checked
        records, history = histories.join_lives(layout, records)
        data = make_life_data(layout, records)

    if "installed" in layout.events.values() and not layout.assets:
        problem = f"{table.name} has rows on which a part was installed, so it is a history."
        remedy = "Name the column that identifies the asset with columns, as asset."
        fixes = tuple(offer_role(column, "asset") for column in layout.unused[:4])
        raise NoticeError.of("no-asset", problem, remedy=remedy, fixes=fixes)
    if frames.is_frame(source) and frames.may_hide_a_column(source):
        notices += _check_ages_in_index(layout)
    if layout.events and not layout.status_role:
        notices.append(unused_option("events", f"{table.name} has no status column"))
    if options.date_order and layout.kind != "dates":
        notices.append(unused_option("date_order", f"No dates are read from {table.name}"))
    return Reading(
        data=data,
        unit=unit,
        source=f"{_describe_source(layout)} {history}".strip(),
        columns=layout.describe("asset", lambda role: _explain_role(role, layout, data)),
        rows=len(table.rows),
        notices=tuple(notices),
        layout=layout,
        positions=records.positions,
        sheet=table.sheet,
        sheets=table.sheets,
    )


def _read_rows(layout: Layout) -> Records:
    """Return a record for each row, once the spelling is settled and totals are refused."""
    doubts = layout.settle_spelling()
    layout.notices += misreadings.check_totals(layout)
    records = read_records(layout)
    # Whether a column counts items shows only beside the records, and it may show the decimal mark.
    if "count" not in layout.roles and (count := counts.find_count(layout, records)):
        layout.roles["count"] = count
        doubts = layout.settle_spelling()
    layout.notices += doubts
    return records


def _check_ages_in_index(layout: Layout) -> list[Notice]:
    """A column may have been taken for the ages only because the true ones were left out."""
    column = layout.roles.get("time")
    if column is None or column in layout.named:
        return []
    heading = parse_heading(column.heading)
    if heading.role == "time" or heading.is_timed:
        return []
    problem = (
        "is read as the ages, and its index as row numbers. If the index holds the ages, name it, "
        "as with rename_axis('time')."
    )
    remedy = f"If not, set columns to 'time={column.name}'."
    return [column.notice("ages-in-index", problem, remedy=remedy)]


def make_life_data(layout: Layout, records: Records) -> LifeData:
    """Return the records as life data. One that cannot be is refused, by its row and column."""
    count = None
    if column := layout.roles.get("count"):
        count = column.convert(cells.reader(column, layout.decimal))
        column.require(~np.isnan(count), "a value is needed here", "empty-cell")
        count = count[records.positions]
    try:
        return LifeData(lower=records.lower, upper=records.upper, count=count, entry=records.entry)
    except RecordError as error:
        likely = (error.column, "time", "failed", "removed")
        column = next(layout.roles[role] for role in likely if role in layout.roles)
        raise column.error(int(records.positions[error.row]), error.problem, "bad-record") from None


def _describe_source(layout: Layout) -> str:
    parts = [f"{layout.table.name} was read as {layout.table.how}."]
    if layout.decimal == ",":
        parts.append("Decimals follow a comma.")
    if layout.years_alone:
        parts.append("Dates are years alone.")
    elif layout.date_order and layout.kind == "dates":
        parts.append(f"Dates are {layout.date_order}.")
    return " ".join(parts)


def _explain_role(role: str, layout: Layout, data: LifeData) -> str:
    if role in STATUS_ROLES:
        return statuses.describe_words(layout.roles[role], role, layout.events)
    if role == "time" and not layout.status_role and data.exact == data.items:
        return "the age at failure; with no status, every row is a failure"
    if role == "failed" and "last_good" in layout.date_columns:
        return "the date on which it was found failed"
    return (_DATES if role in layout.date_columns else _AGES)[role]
