"""An inspection log from a file or a DataFrame, with an account of how it was understood."""

import math
import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analysis.core import checks
from analysis.core.types import Mask
from analysis.fitting.inspections.log import FINDINGS, Event, InspectionLog
from analysis.inputs import dates, frames
from analysis.inputs.columns import Table
from analysis.inputs.dates import DateLike
from analysis.inputs.heading_rows import Familiar
from analysis.inputs.life_tables import Columns, refuse_stray_cells
from analysis.inputs.logs import doubts
from analysis.inputs.logs.events import (
    Meanings,
    checked_meanings,
    key_in_words,
    read_events,
)
from analysis.inputs.logs.layout import ROLES, Layout, familiarity, find_layout
from analysis.inputs.logs.lives import Window, follow
from analysis.inputs.logs.reports import plain_layout
from analysis.inputs.logs.rows import (
    Rows,
    examined_positives,
    on_the_local_clock,
    read_rows,
    repeats,
    tests_of_new_parts,
)
from analysis.inputs.records import numbers
from analysis.inputs.records.layout import checked_columns
from analysis.inputs.records.reading import ColumnUse
from analysis.inputs.tables import TableSource, read_table
from analysis.inputs.units import DAYS

if TYPE_CHECKING:
    import pandas as pd

_MEANINGS = {
    "asset": "the place where one part after another serves",
    "event": "what was found or done",
    "age": "the age of the present part",
    "date": "when it happened",
}


@dataclass(frozen=True)
class LogReading:
    log: InspectionLog
    source: str
    """A few sentences on the file, its spelling, and the rows that were left out."""
    columns: tuple[ColumnUse, ...]
    words: tuple[tuple[str, str, int], ...]
    """Each word of the event column, its meaning, and its number of rows."""
    warnings: tuple[str, ...]


def read_inspection_log(
    path: "str | os.PathLike[str] | pd.DataFrame",
    *,
    start: DateLike | None = None,
    end: DateLike | None = None,
    events: Mapping[str, str] | None = None,
    sheet: str | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "days",
    encoding: str | None = None,
) -> InspectionLog:
    """A log of inspections and failures, with an asset, an event, and an age or a date in each row.

    Rows that contradict each other give a ``ValueError``, which names the asset and the row. What
    may have been misread gives a ``UserWarning``. Totals and repeated headings are left out, an
    asset may be named on its first row alone, and times are read on their own zone's clock.

    Parameters
    ----------
    path
        A text file, a workbook or a pandas DataFrame.
    start, end
        The first and the last day that a log by date covers, such as ``"2021-01-01"``. A part that
        was installed before ``start`` enters then. By default the log ends on its last date.
    events
        What the log's own words mean: ``{"Breakdown": "failure", "Greased": "ignore"}``. The word
        ``"blank"`` stands for an empty cell, and ``"*"`` for every word that is not known.
    columns
        Headings by role, where they are not the usual ones. The roles are ``"asset"``,
        ``"event"``, ``"age"``, ``"date"`` and ``"ignore"``.
    sheet, decimal, date_order, date_unit, encoding
        As for `read_life_data`.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = [
    ...     ("P1", "2020-03-01", "Installed"), ("P1", "2021-06-01", "OK"),
    ...     ("P1", "2021-09-01", "Seized"), ("P1", "2021-09-01", "Replaced"),
    ... ]
    >>> table = pd.DataFrame(rows, columns=["Equipment", "Date", "Result"])
    >>> log = read_inspection_log(table, start="2021-01-01", events={"Seized": "failure"})
    >>> log.to_frame()
      asset  life    age       event
    0    P1     1  306.0       entry
    1    P1     1  457.0        pass
    2    P1     1  549.0     failure
    3    P1     2    0.0  in_service
    """
    if not (isinstance(path, str | os.PathLike) or frames.is_frame(path)):
        raise checks.refusal("path", path, "a file's path or a pandas DataFrame")
    reading = read_log_table(
        path if frames.is_frame(path) else Path(path),
        start=start,
        end=end,
        events=events,
        sheet=sheet,
        columns=columns,
        decimal=decimal,
        date_order=date_order,
        date_unit=date_unit,
        encoding=encoding,
    )
    for warning in reading.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return reading.log


def read_log_table(
    path: TableSource,
    *,
    start: DateLike | None = None,
    end: DateLike | None = None,
    events: Mapping[str, str] | None = None,
    sheet: str | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "days",
    encoding: str | None = None,
) -> LogReading:
    """As `read_inspection_log`, with how the file was understood. Its warnings are not raised."""
    named, meanings = checked_columns(columns, ROLES), checked_meanings(events)
    if decimal is not None:
        checks.one_of("decimal", decimal, (".", ","))
    if date_order is not None:
        checks.one_of("date_order", date_order, dates.DATE_ORDERS)
    checks.one_of("date_unit", date_unit, DAYS)
    given_headings = {heading for role in named for heading in named[role] if not heading.isdigit()}

    def known(text: str) -> Familiar:
        return Familiar.YES if text.lower() in given_headings else familiarity(text)

    table = read_table(path, known, sheet, encoding)
    refuse_stray_cells(table)
    layout, changes = plain_layout(find_layout(table, named, meanings))
    reader = _Reader(layout.table, layout, meanings)
    reader.account += changes
    if "date" in reader.layout.roles:
        return reader.by_date(start, end, date_order, date_unit)
    for name, value in {"start": start, "end": end, "date_order": date_order}.items():
        if value is not None:
            reader.warnings.append(f"{table.name} is read by age, so {name} does not apply to it.")
    return reader.by_age(decimal)


class _Reader:
    """It gathers the account and the warnings as it goes."""

    def __init__(self, table: Table, layout: Layout, meanings: Meanings) -> None:
        self.table, self.meanings = table, meanings
        self.events = read_events(layout.roles["event"], meanings, layout.unused)
        self.account = [f"{table.name} was read as {table.how}."]
        self.warnings = list(table.warnings)
        self.layout = layout
        if layout.roles.keys() >= {"age", "date"}:
            # Dates give ages only if the log says when the parts were installed.
            spare = "age" if Event.INSTALLED in self.events else "date"
            roles = {role: column for role, column in layout.roles.items() if role != spare}
            self.layout = replace(layout, roles=roles)

    def by_age(self, decimal: str | None) -> LogReading:
        if decimal is None:
            decimal, found = numbers.settle_decimal([self.layout.when])
            self.warnings += found
        if decimal == ",":
            self.account.append("Decimals follow a comma.")
        rows = read_rows(self.layout, self.events, decimal, None)
        return self._reading(rows, Window(), numbers.unit_of(self.layout.when))

    def by_date(
        self, start: DateLike | None, end: DateLike | None, order: str | None, unit: str
    ) -> LogReading:
        order = order or dates.date_order([self.layout.when])
        if order:
            self.account.append(f"Dates are {order}.")
        rows = read_rows(self.layout, self.events, ".", order)
        first, last = -math.inf, rows.time.max()
        if start is not None:
            first = dates.given_day("start", on_the_local_clock(start), order)
        if end is not None:
            last = dates.given_day("end", on_the_local_clock(end), order)
        if first >= last:
            raise ValueError(
                f"start, {dates.as_text(first)}, must be before the end, {dates.as_text(last)}"
            )
        since = "each asset's installation" if start is None else dates.as_text(first)
        self.account.append(f"The log runs from {since} to {dates.as_text(last)}.")
        rows = self._without(rows, rows.day > last, "Rows after the end are left out")
        if not rows.event.size:
            raise ValueError(f"{self.table.name} has no row before the end, {dates.as_text(last)}")
        if early := np.sum((rows.time < first) & (rows.event != Event.INSTALLED)):
            self.account.append(f"Rows before the start serve only to date the parts ({early:,}).")
        return self._reading(rows, Window(first, last, DAYS[unit]), unit)

    def _without(self, rows: Rows, unwanted: Mask, why: str) -> Rows:
        if unwanted.any():
            self.account.append(f"{why} ({unwanted.sum():,}).")
        return rows.take(~unwanted)

    def _reading(self, rows: Rows, window: Window, unit: str | None) -> LogReading:
        repeated = repeats(rows)
        # A part can be inspected twice at one time, but it fails or is replaced only once.
        is_inspection = np.isin(rows.event, FINDINGS)
        for some, reading in (
            (repeated & is_inspection, "is read as a second inspection"),
            (repeated & ~is_inspection, "is counted once"),
        ):
            if some.any():
                self.warnings.append(
                    f"{rows.place(int(some.argmax()))}: this repeats another row, and {reading}. "
                    f"That is so of {some.sum():,} in all. Remove any that is only a copy."
                )
        rows = rows.take(~repeated | is_inspection)
        why = "A pass that tests a new part is left out"
        rows = self._without(rows, tests_of_new_parts(rows), why)
        why = "A positive is one inspection with its examination"
        rows = self._without(rows, examined_positives(rows), why)
        self.warnings += doubts.of_columns(self.layout, rows, self.meanings)
        self.warnings += doubts.of_names(rows)
        try:
            lives = follow(rows, window)
        except ValueError as error:  # a column that was misjudged may be the cause
            sentences = [f"{error}.", *self.warnings] if self.warnings else [str(error)]
            raise ValueError(" ".join(sentences)) from None

        usual = lives.usual_interval * window.unit
        self.warnings += doubts.of_sequels(rows, usual)
        self.warnings += doubts.of_meters(rows)
        self.warnings += doubts.of_records_that_go_on(rows, window.end)
        if rows.by_date:
            self.warnings += doubts.of_dates(rows, usual, window.start, window.end)
        present, asset = np.unique(lives.asset, return_inverse=True)
        in_window = rows.time >= window.start
        first_seen = [
            (event, rows.place(int(seen.argmax())))
            for event in (Event.FAILURE, Event.FOUND_FAILED)
            if (seen := (rows.event == event) & in_window).any()
        ]
        log = InspectionLog(
            names=tuple(np.array(rows.names, dtype=object)[present]),
            unit=unit,
            end=dates.moment_of(window.end) if rows.by_date else None,
            _lives=replace(lives, asset=asset),
            _first_seen=tuple(first_seen),
        )
        return LogReading(
            log=log,
            source=" ".join(self.account),
            columns=self._columns(),
            words=tuple(key_in_words(self.layout.roles["event"], self.events)),
            warnings=tuple(self.warnings),
        )

    def _columns(self) -> tuple[ColumnUse, ...]:
        roles = {column: role for role, column in self.layout.roles.items()}
        uses = []
        for column in self.table.columns:
            if column in roles:
                uses.append(ColumnUse(column.name, roles[column], _MEANINGS[roles[column]]))
            elif column in self.layout.ignored:
                uses.append(ColumnUse(column.name, None, "ignored, as asked"))
            elif any(column.texts):
                uses.append(ColumnUse(column.name, None, ""))
            elif column.heading:
                uses.append(ColumnUse(column.name, None, "it is empty"))
        return tuple(uses)
