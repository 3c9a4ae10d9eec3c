"""An inspection log from a file or a DataFrame, with an account of how it was understood."""

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError, sentences
from analysis.core.types import Mask
from analysis.fitting.inspections.log import FINDINGS, Event, InspectionLog, Lives
from analysis.inputs import cells, dates, parameters
from analysis.inputs.amounts import SET_TIME_UNIT, in_unit, may_have_unit
from analysis.inputs.columns import ColumnUse
from analysis.inputs.dates import DateLike
from analysis.inputs.logs import misreadings
from analysis.inputs.logs.events import UNKNOWN, Vocabulary, list_events
from analysis.inputs.logs.layout import ROLES, Layout, familiarity, find_layout
from analysis.inputs.logs.lives import Window, follow_assets
from analysis.inputs.logs.printouts import keep_records
from analysis.inputs.logs.rows import (
    Rows,
    arrange_rows,
    keep_counted,
    mark_examined_positives,
    mark_repeats,
    mark_tests_of_new_parts,
    on_the_local_clock,
    read_times,
)
from analysis.inputs.logs.unknown_words import ask_about_words
from analysis.inputs.logs.unused_columns import check_unused_columns
from analysis.inputs.options import Columns, ReadOptions, format_pairs, parse_pairs
from analysis.inputs.tables import TableSource, check_source, read_table, unused_option
from analysis.inputs.units import DAYS
from analysis.models.quantities import PROBABILITY, TIME

if TYPE_CHECKING:
    import pandas as pd

_HELD = "missed_defect=0.1, delay_scale=60"
_SHARES = {name for name, each in parameters.known_parameters().items() if each.unit == PROBABILITY}


@dataclass(frozen=True)
class LogReading:
    """A log, and how its file was understood."""

    log: InspectionLog
    source: str
    """A few sentences on the file, its spelling, and the rows that were left out."""
    columns: tuple[ColumnUse, ...]
    words: tuple[tuple[str, str, int], ...]
    """Each word of the events and the actions, its meaning, and its number of rows."""
    notices: tuple[Notice, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences(self.notices)


def read_inspection_log(
    path: "str | os.PathLike[str] | pd.DataFrame",
    *,
    start: DateLike | None = None,
    end: DateLike | None = None,
    events: Mapping[str, str | Sequence[str]] | None = None,
    sheet: str | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    date_unit: str = "days",
    encoding: str | None = None,
) -> InspectionLog:
    """Read a log of inspections and failures: an asset, an event, and an age or a date in each row.

    Totals and repeated headings are left out, an asset may be named on its first row alone, and
    times are read on their own zone's clock.

    Parameters
    ----------
    path
        A text file, a workbook or a pandas DataFrame.
    start, end
        The first and the last day that a log by date covers, such as ``"2021-01-01"``. A part that
        was installed before ``start`` enters then. By default the log ends on its last date.
    events
        What the log's own words mean: ``{"Seized": "failure+replaced", "Greased": "ignore"}``. The
        word ``"blank"`` stands for an empty cell, and ``"*"`` for every word that is not known.
    sheet
        The name of the log's sheet in a workbook.
    columns
        Headings by role, where they are not the usual ones. The roles are ``"asset"``,
        ``"component"``, ``"event"``, ``"action"``, ``"age"``, ``"date"`` and ``"ignore"``.
        The first two and the last may each have a list of headings.
    decimal
        The decimal mark of the ages, ``"."`` or ``","``.
    date_order
        ``"day-first"`` or ``"month-first"``, for dates such as 03/04/2021.
    date_unit
        The unit of the ages that come from dates, such as ``"days"`` or ``"years"``.
    encoding
        The encoding of a text file that is not in Unicode.

    Returns
    -------
    InspectionLog
        The lives of the parts, for `fit_inspections`.

    Raises
    ------
    ValueError
        If a word is not known, or rows contradict each other. The message names the row.

    Warns
    -----
    UserWarning
        For each thing that may have been misread, such as an unused column of components.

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
    options = ReadOptions.of(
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
    reading = read_log_table(check_source(path), options)
    for warning in reading.warnings:
        warnings.warn(warning, UserWarning, stacklevel=2)
    return reading.log


def read_log_table(source: TableSource, options: ReadOptions) -> LogReading:
    """Read a log as `read_inspection_log` does, but return its notices and raise no warning."""
    vocabulary = Vocabulary(options.events)
    checks.one_of("date_unit", options.date_unit, DAYS)
    table = read_table(source, familiarity, options)
    table.refuse_stray_cells()
    layout, changes = keep_records(find_layout(table, options, vocabulary))
    reader = _Reader(layout, options, vocabulary)
    reader.account += changes
    return reader.read()


def convert_hold(
    name: str, value: object, time_unit: str | None, if_unknown: Sequence[str] = SET_TIME_UNIT
) -> object:
    """Return held values with each scale that has its own unit converted to ``time_unit``."""
    if not (isinstance(value, str | Mapping) and may_have_unit(value)):
        return value
    pairs = value.items() if isinstance(value, Mapping) else parse_pairs(name, value, _HELD)
    converted = []
    for key, given in pairs:
        kind = TIME if str(key).endswith("_scale") else ""
        converted.append((str(key), str(in_unit(name, given, kind, time_unit, if_unknown))))
    return format_pairs(converted)


def read_hold(name: str, value: object) -> dict[str, float] | None:
    """Read the values at which a fit holds its parameters, from pairs as text or from a mapping."""
    if value is None:
        return None
    pairs = value.items() if isinstance(value, Mapping) else parse_pairs(name, value, _HELD)
    held: dict[str, float] = {}
    for key, given in pairs:
        check = checks.probability if str(given).endswith("%") and key in _SHARES else checks.finite
        try:
            number = parameters.number(check)(key, given)
        except NoticeError as error:
            raise NoticeError(replace(error.notice, field=name)) from None
        if held.setdefault(key, number) != number:
            raise NoticeError.of("given-twice", Name(name), f" gives {key!r} twice", field=name)
    return held or None


class _Reader:
    """Takes a log from its cells to its lives, and gathers the account and the notices."""

    def __init__(self, layout: Layout, options: ReadOptions, vocabulary: Vocabulary) -> None:
        self.table, self.options, self.vocabulary = layout.table, options, vocabulary
        self.account = [f"{self.table.name} was read as {self.table.how}."]
        self.notices = list(self.table.notices)
        roles = layout.roles
        self.said = [vocabulary.read_events(roles["event"])]
        if "action" in roles:
            self.said.append(vocabulary.read_actions(roles["action"], beside=roles["event"]))
        self.position, self.event = list_events(*self.said)
        if roles.keys() >= {"age", "date"}:
            # Dates give ages only if the log says when the parts were installed.
            spare = "age" if Event.INSTALLED in self.event else "date"
            roles = {role: column for role, column in roles.items() if role != spare}
        self.layout = replace(layout, roles=roles)
        self.date_order = options.date_order

    def read(self) -> LogReading:
        every = self._read_rows()
        if every.says(UNKNOWN).any():
            raise NoticeError(*ask_about_words(every, self.said, self.vocabulary))
        rows, window = keep_counted(every), Window()
        if rows.by_date:
            rows, window = self._cut_to_window(rows)
        self.notices += check_unused_columns(rows, every, self.vocabulary)
        self.notices += misreadings.check_ignored_words(every, self.said[0], window)
        self.notices += misreadings.check_repeats(rows)
        self.notices += misreadings.check_names(rows)
        # A part can be inspected twice at one time, but it fails or is replaced only once.
        rows = rows.take(~mark_repeats(rows) | rows.says(*FINDINGS))
        why = "A pass that tests a new part is left out"
        rows = self._leave_out(rows, mark_tests_of_new_parts(rows), why)
        why = "A positive is one inspection with its examination"
        rows = self._leave_out(rows, mark_examined_positives(rows), why)
        try:
            lives = follow_assets(rows, window)
        except NoticeError as error:  # a column that was misjudged may be the cause
            raise NoticeError(*error.notices, *self.notices) from None
        self.notices += misreadings.check_rows(rows, lives.usual_interval * window.unit, window)
        return LogReading(
            log=self._make_log(rows, lives, window),
            source=" ".join(self.account),
            columns=self.layout.describe("component", lambda role: ROLES[role].lower()),
            words=tuple(word for said in self.said for word in said.summarize()),
            notices=tuple(self.notices),
        )

    def _read_rows(self) -> Rows:
        decimal = self.options.decimal
        if "date" in self.layout.roles:
            self.date_order = self.date_order or dates.date_order([self.layout.when])
            if self.date_order:
                self.account.append(f"Dates are {self.date_order}.")
        else:
            for name in ("start", "end", "date_order"):
                if getattr(self.options, name) is not None:
                    self.notices.append(unused_option(name, f"{self.table.name} is read by age"))
            if decimal is None:
                decimal, notices = cells.settle_decimal([self.layout.when])
                self.notices += notices
            if decimal == ",":
                self.account.append("Decimals follow a comma.")
        needed = np.isin(np.arange(len(self.table.rows)), self.position[self.event >= 0])
        times = read_times(self.layout, needed, decimal or ".", self.date_order)
        return arrange_rows(self.layout, self.position, self.event, times[self.position])

    def _cut_to_window(self, rows: Rows) -> tuple[Rows, Window]:
        start, end = self.options.start, self.options.end
        first, last = -math.inf, rows.time.max()
        if start is not None:
            first = dates.given_day("start", on_the_local_clock(start), self.date_order)
        if end is not None:
            last = dates.given_day("end", on_the_local_clock(end), self.date_order)
        until = dates.as_text(last)
        if first >= last:
            raise NoticeError.of(
                "start-after-end",
                Name("start"),
                f", {dates.as_text(first)}, must be before the end, {until}",
                field="start",
            )
        since = "each asset's installation" if start is None else dates.as_text(first)
        self.account.append(f"The log runs from {since} to {until}.")
        rows = self._leave_out(rows, rows.day > last, "Rows after the end are left out")
        if not rows.event.size:
            message = f"{self.table.name} has no row before the end, {until}"
            raise NoticeError.of("no-rows", message, field="end")
        if early := np.sum((rows.time < first) & ~rows.says(Event.INSTALLED)):
            self.account.append(f"Rows before the start serve only to date the parts ({early:,}).")
        return rows, Window(first, last, DAYS[self.options.date_unit])

    def _leave_out(self, rows: Rows, unwanted: Mask, why: str) -> Rows:
        if unwanted.any():
            self.account.append(f"{why} ({unwanted.sum():,}).")
        return rows.take(~unwanted)

    def _make_log(self, rows: Rows, lives: Lives, window: Window) -> InspectionLog:
        present, asset = np.unique(lives.asset, return_inverse=True)
        first_seen = [
            (event, rows.place(int(seen.argmax())))
            for event in (Event.FAILURE, Event.FOUND_FAILED)
            if (seen := rows.says(event) & (rows.time >= window.start)).any()
        ]
        return InspectionLog(
            names=tuple(np.array(rows.names, dtype=object)[present]),
            unit=self.options.date_unit if rows.by_date else cells.unit_of(self.layout.when),
            end=dates.moment_of(window.end) if rows.by_date else None,
            _lives=replace(lives, asset=asset),
            _first_seen=tuple(first_seen),
        )
