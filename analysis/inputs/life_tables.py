"""Life data from a table, read in one pass: its cells, their roles, and then the records."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analysis.core import checks
from analysis.core.notices import Notice, NoticeError, sentences
from analysis.fitting.data import LifeData, RecordError
from analysis.inputs import cells, dates, frames
from analysis.inputs.columns import Column, ColumnUse
from analysis.inputs.headings import familiarity, parse_heading
from analysis.inputs.options import Columns, ReadOptions
from analysis.inputs.records import counts, histories, misreadings, repeats, statuses
from analysis.inputs.records.ages import Records, Spelling, date_roles, read_records
from analysis.inputs.records.layout import ROLES as ROLES
from analysis.inputs.records.layout import Layout, find_layout, offer_role
from analysis.inputs.records.statuses import STATUS_ROLES, Events
from analysis.inputs.records.unused import UnusedColumn
from analysis.inputs.tables import TableSource, read_table, unused_option
from analysis.inputs.units import DAYS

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
    """A sentence or two on the file and its spelling."""
    columns: tuple[ColumnUse, ...]
    rows: int
    notices: tuple[Notice, ...]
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
    if not (isinstance(path, str | os.PathLike) or frames.is_frame(path)):
        raise checks.refusal("path", path, "a file's path or a pandas DataFrame")
    options = ReadOptions.of(
        sheet=sheet,
        columns=columns,
        decimal=decimal,
        date_order=date_order,
        date_unit=date_unit,
        events=events,
        encoding=encoding,
    )
    reading = read_life_table(path if frames.is_frame(path) else Path(path), options)
    for warning in reading.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return reading.data


def read_life_table(source: TableSource, options: ReadOptions) -> Reading:
    """Read life data, with an account of how the table was understood. No warning is raised."""
    named, events = options.headings_by_role(ROLES), statuses.check_events(options.events)
    table = read_table(source, familiarity, options)
    notices = list(table.notices)
    try:
        table.refuse_stray_cells()
        layout = find_layout(table, named, events)
        unit = _find_unit(layout, options.date_unit)
        records, spelling = _read_rows(layout, options, events, notices)
        notices += _check_unused_columns(layout, records, spelling, unit)
        notices += misreadings.check_used_columns(layout, records, spelling)
        data, history = _make_life_data(layout, records, spelling), ""
        if layout.assets:  # each row has now been checked
            lives, history = histories.join_lives(layout, records, events, notices)
            data = _make_life_data(layout, lives, spelling)
    except NoticeError as error:  # a wrong sheet, decimal mark or column may be the cause
        raise NoticeError(*error.notices, *notices) from None

    if frames.is_frame(source) and frames.may_hide_a_column(source):
        notices += _check_ages_in_index(layout)
    if events and not layout.status_role:
        notices.append(unused_option("events", f"{table.name} has no status column"))
    if "installed" in events.values() and not layout.assets:
        problem = f"{table.name} has rows on which a part was installed, so it is a history."
        remedy = "Name the column that identifies the asset with columns, as asset."
        fixes = tuple(offer_role(column, "asset") for column in layout.unused[:4])
        raise NoticeError.of("no-asset", problem, remedy=remedy, fixes=fixes)
    if options.date_order and layout.kind != "dates":
        notices.append(unused_option("date_order", f"No dates are read from {table.name}"))
    return Reading(
        data=data,
        unit=unit,
        source=f"{_describe_source(layout, spelling)} {history}".strip(),
        columns=_describe_columns(layout, spelling, data),
        rows=len(table.rows),
        notices=tuple(notices),
        sheet=table.sheet,
        sheets=table.sheets,
    )


def _read_rows(
    layout: Layout, options: ReadOptions, events: Events, notices: list[Notice]
) -> tuple[Records, Spelling]:
    """Return a record for each row, and add any warnings to ``notices``."""
    spelling, on_decimals = _settle_spelling(layout, options, events)
    notices += layout.notices + misreadings.check_totals(layout, spelling.decimal)
    records = read_records(layout, spelling)
    # Whether a column counts items shows only beside the records, and it may show the decimal mark.
    if "count" not in layout.roles and (
        count := counts.find_count(layout, records, spelling.decimal)
    ):
        layout.roles["count"] = count
        spelling, on_decimals = _settle_spelling(layout, options, events)
    notices += on_decimals + records.notices
    return records, spelling


def _check_unused_columns(
    layout: Layout, records: Records, spelling: Spelling, unit: str | None
) -> list[Notice]:
    assets, notices = repeats.suspect_history(layout, records)
    for column in layout.unused:
        spare = UnusedColumn(column, layout, records, spelling, unit)
        notice = misreadings.check_unused_column(spare)
        if notice and column not in assets:
            notices.append(notice)
    return notices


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


def _numeric_columns(layout: Layout) -> dict[str, Column]:
    others = (*STATUS_ROLES, *date_roles(layout))
    return {role: column for role, column in layout.roles.items() if role not in others}


def _find_unit(layout: Layout, date_unit: str) -> str | None:
    ages = [column for role, column in _numeric_columns(layout).items() if role != "count"]
    found = {unit for column in ages if (unit := cells.unit_of(column))}
    if layout.kind == "dates":
        found.add(checks.one_of("date_unit", date_unit, DAYS))
    if len(found) > 1:
        problem = f"{layout.table.name} mixes units: {' and '.join(sorted(found))}"
        raise NoticeError(Notice("mixed-units", problem))
    return found.pop() if found else None


def _settle_spelling(
    layout: Layout, options: ReadOptions, events: Events
) -> tuple[Spelling, list[Notice]]:
    """Settle from the file what the options leave open, perhaps with a warning."""
    decimal = options.decimal
    found: list[Notice] = []
    if decimal is None:
        decimal, found = cells.settle_decimal(list(_numeric_columns(layout).values()))
    dated = [layout.roles[role] for role in date_roles(layout)]
    filled = [column for column in dated if any(map(dates.is_filled, column.texts))]
    years_alone = bool(filled) and all(map(dates.holds_years, filled))
    date_order = options.date_order or dates.date_order(dated)
    return Spelling(decimal, date_order, options.date_unit, years_alone, events), found


def _make_life_data(layout: Layout, records: Records, spelling: Spelling) -> LifeData:
    count = None
    if column := layout.roles.get("count"):
        count = column.convert(cells.reader(column, spelling.decimal))
        column.require(~np.isnan(count), "a value is needed here", "empty-cell")
        count = count[records.positions]
    try:
        return LifeData(lower=records.lower, upper=records.upper, count=count, entry=records.entry)
    except RecordError as error:
        likely = (error.column, "time", "failed", "removed")
        column = next(layout.roles[role] for role in likely if role in layout.roles)
        raise column.error(int(records.positions[error.row]), error.problem, "bad-record") from None


def _describe_source(layout: Layout, spelling: Spelling) -> str:
    parts = [f"{layout.table.name} was read as {layout.table.how}."]
    if spelling.decimal == ",":
        parts.append("Decimals follow a comma.")
    if spelling.years_alone:
        parts.append("Dates are years alone.")
    elif spelling.date_order and layout.kind == "dates":
        parts.append(f"Dates are {spelling.date_order}.")
    return " ".join(parts)


def _describe_columns(layout: Layout, spelling: Spelling, data: LifeData) -> tuple[ColumnUse, ...]:
    roles = {column: role for role, column in layout.roles.items()}
    roles |= dict.fromkeys(layout.assets, "asset")
    dated, unused = date_roles(layout), layout.unused
    uses = []
    for column in layout.table.columns:
        role = roles.get(column)
        if role in STATUS_ROLES:
            meaning = statuses.describe_words(column, role, spelling.events)
        elif role == "asset":
            meaning = "the asset that the row is about"
        elif role == "time" and not layout.status_role and data.exact == data.items:
            meaning = "the age at failure; with no status, every row is a failure"
        elif role == "failed" and "last_good" in dated:
            meaning = "the date on which it was found failed"
        elif role:
            meaning = (_DATES if role in dated else _AGES)[role]
        elif column in layout.ignored:
            meaning = "ignored, as asked"
        elif column in unused:
            meaning = ""
        elif column.heading:
            meaning = "it is empty"
        else:
            continue
        uses.append(ColumnUse(column.name, role, meaning))
    return tuple(uses)
