"""Life data from a table, in any of the layouts that people keep it in."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analysis.core import checks
from analysis.fitting.data import LifeData, RecordError
from analysis.inputs import dates, frames
from analysis.inputs.columns import Column, Table
from analysis.inputs.heading_rows import Familiar
from analysis.inputs.records import counts, doubts, numbers, odd_cells
from analysis.inputs.records.ages import Records, Spelling, date_roles, read_records
from analysis.inputs.records.headings import familiarity, parse_heading
from analysis.inputs.records.layout import (
    IGNORE,
    STATUS_ROLES,
    Layout,
    checked_columns,
    find_layout,
)
from analysis.inputs.records.reading import Reading, describe_columns, describe_source
from analysis.inputs.records.statuses import Events, checked_events
from analysis.inputs.tables import TableSource, read_table
from analysis.inputs.units import DAYS

if TYPE_CHECKING:
    import pandas as pd

Columns = Mapping[str, str | Sequence[str]]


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
    """Life data from a text file, an xlsx, xls or ods workbook, or a pandas DataFrame.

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
        The sheet of a workbook that has several.
    columns
        Headings by role, where they are not the usual ones: ``{"time": "Hours run"}``. The role
        ``"ignore"`` takes a heading, or a list of those that are to be left alone.
    decimal, date_order
        ``"."`` or ``","``, and ``"day-first"`` or ``"month-first"``, where the file does not show.
    date_unit
        The unit of ages that are worked out from dates.
    events
        What the status column's own words mean: ``"failed"``, ``"survived"``, or ``"before"`` for
        a failure at some time before the row's age. The word ``"blank"`` stands for an empty cell,
        and ``"*"`` for every word that is not known.
    encoding
        That of a text file which is neither Unicode nor Windows-1252, such as ``"windows-1251"``.

    Examples
    --------
    >>> import pandas as pd
    >>> read_life_data(pd.DataFrame({"Hours": [410, 980, 1250], "Status": ["F", "S", "F"]}))
    <LifeData: 3 items: 2 with an exact age, 0 within an interval, 1 surviving>
    """
    if not (isinstance(path, str | os.PathLike) or frames.is_frame(path)):
        raise checks.refusal("path", path, "a file's path or a pandas DataFrame")
    reading = read_life_table(
        path if frames.is_frame(path) else Path(path),
        sheet=sheet,
        columns=columns,
        decimal=decimal,
        date_order=date_order,
        date_unit=date_unit,
        events=events,
        encoding=encoding,
    )
    for warning in reading.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return reading.data


def read_life_table(
    path: TableSource,
    *,
    sheet: str | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "days",
    events: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> Reading:
    """As `read_life_data`, with how the file was understood. Its warnings are not raised."""
    named, meanings = checked_columns(columns), checked_events(events)
    if decimal is not None:
        checks.one_of("decimal", decimal, (".", ","))
    if date_order is not None:
        checks.one_of("date_order", date_order, dates.DATE_ORDERS)
    given_headings = {heading for role in named for heading in named[role] if not heading.isdigit()}

    def known(text: str) -> Familiar:
        return Familiar.YES if text.lower() in given_headings else familiarity(text)

    table = read_table(path, known, sheet, encoding)
    refuse_stray_cells(table)
    layout = find_layout(table, named, meanings)
    unit = _unit(layout, date_unit)
    spelling, decimal_doubts = _spelling(layout, decimal, date_order, date_unit, meanings)
    total_doubts = odd_cells.judge_totals(layout, spelling.decimal)
    records = read_records(layout, spelling)
    if "count" not in layout.roles and (
        count := counts.find_count(layout, records, spelling.decimal)
    ):
        layout.roles["count"] = count
        spelling, decimal_doubts = _spelling(layout, decimal, date_order, date_unit, meanings)
    column_doubts = doubts.judge_unused(layout, records, spelling, unit)
    try:
        data = _life_data(layout, records, spelling)
    except ValueError as error:  # a number that was misread may be the cause
        raise ValueError(". ".join([str(error), *decimal_doubts])) from None

    found = [*table.warnings, *layout.warnings, *column_doubts, *decimal_doubts, *total_doubts]
    found += records.warnings + odd_cells.judge_used(layout, spelling.decimal)
    if last_seen := layout.roles.get("time") or layout.roles.get("upper"):
        found += odd_cells.judge_stand_in(last_seen, records)
    if frames.is_frame(path) and frames.may_hide_a_column(path):
        found += _doubt_ages_in_index(layout)
    if meanings and not layout.status_role:
        found.append(f"{table.name} has no status column, so events does not apply to it.")
    if date_order and layout.kind != "dates":
        found.append(f"No dates are read from {table.name}, so date_order does not apply to it.")
    return Reading(
        data=data,
        unit=unit,
        source=describe_source(layout, spelling),
        columns=describe_columns(layout, spelling, data),
        rows=len(table.rows),
        warnings=tuple(found),
    )


def _doubt_ages_in_index(layout: Layout) -> list[str]:
    """A column may have been taken for the ages only because the true ones were left out."""
    column = layout.roles.get("time")
    if column is None or column in layout.named:
        return []
    heading = parse_heading(column.heading)
    if heading.role == "time" or heading.is_timed:
        return []
    return [
        f"{layout.table.name}: {column.label} is read as the ages, and its index as row numbers. "
        "If the index holds the ages, name it, as with rename_axis('time'). If not, set columns "
        f"to 'time={column.name}'."
    ]


def refuse_stray_cells(table: Table) -> None:
    table.refuse_stray_cells()  # BRIDGE


def _numeric_columns(layout: Layout) -> dict[str, Column]:
    others = (*STATUS_ROLES, *date_roles(layout))
    return {role: column for role, column in layout.roles.items() if role not in others}


def _unit(layout: Layout, date_unit: str) -> str | None:
    ages = [column for role, column in _numeric_columns(layout).items() if role != "count"]
    found = {unit for column in ages if (unit := numbers.unit_of(column))}
    if layout.kind == "dates":
        found.add(checks.one_of("date_unit", date_unit, DAYS))
    if len(found) > 1:
        raise ValueError(f"{layout.table.name} mixes units: {' and '.join(sorted(found))}")
    return found.pop() if found else None


def _spelling(
    layout: Layout, decimal: str | None, date_order: str | None, date_unit: str, events: Events
) -> tuple[Spelling, list[str]]:
    """What the options leave open is settled from the file, perhaps with a warning."""
    found: list[str] = []
    if decimal is None:
        decimal, found = numbers.settle_decimal(list(_numeric_columns(layout).values()))
    dated = [layout.roles[role] for role in date_roles(layout)]
    filled = [column for column in dated if any(map(dates.is_filled, column.texts))]
    years_alone = bool(filled) and all(map(dates.holds_years, filled))
    date_order = date_order or dates.date_order(dated)
    return Spelling(decimal, date_order, date_unit, years_alone, events), found


def _life_data(layout: Layout, records: Records, spelling: Spelling) -> LifeData:
    count = None
    if column := layout.roles.get("count"):
        count = column.convert(numbers.reader(column, spelling.decimal))
        column.require(~np.isnan(count), "a value is needed here")
        count = count[records.positions]
    try:
        return LifeData(lower=records.lower, upper=records.upper, count=count, entry=records.entry)
    except RecordError as error:
        likely = (error.column, "time", "failed", "removed")
        column = next(layout.roles[role] for role in likely if role in layout.roles)
        raise column.error(int(records.positions[error.row]), error.problem) from None


def split_pairs(name: str, text: object, start: str, example: str) -> list[tuple[str, str]]:
    """``a=b, c=d`` as pairs. A comma parts them only where ``start`` and an equals sign follow."""
    items = re.split(rf",(?={start}=)", str(text))
    pairs = [(left.strip(), right.strip()) for left, _, right in (i.partition("=") for i in items)]
    if not isinstance(text, str) or not all(left and right for left, right in pairs):
        raise checks.refusal(name, text, f"pairs such as {example!r}")
    return pairs


def named_columns(name: str, text: object, example: str = "time=Hours run, event=State") -> Columns:
    """``columns`` from its text form: ``time=Hours run, event=State, ignore=A, ignore=B``."""
    pairs = split_pairs(name, text, r"\s*\w+\s*", example)
    found: dict[str, str | list[str]] = {role.lower(): heading for role, heading in pairs}
    if IGNORE in found:
        found[IGNORE] = [heading for role, heading in pairs if role.lower() == IGNORE]
    return found


def named_events(name: str, text: object) -> dict[str, str]:
    """``events`` from its text form: ``Intact=survived, *=failed``."""
    pairs = split_pairs(name, text, "[^,=]+", "Intact=survived, *=failed")
    return {word: meaning.lower() for word, meaning in pairs}
