"""The rows of a log that count, by asset and in the order in which they happened."""

import datetime
import re
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.types import Array, Indices, Mask
from analysis.fitting.inspections.log import ALARMS, FINDINGS, Event
from analysis.inputs import dates
from analysis.inputs.cells import BLANK
from analysis.inputs.columns import Column, text_of
from analysis.inputs.logs.events import IGNORED
from analysis.inputs.logs.layout import Layout
from analysis.inputs.records import numbers

_WITHIN_A_DAY = {
    Event.INSTALLED: 0,
    Event.ENTRY: 1,
    **dict.fromkeys(FINDINGS, 2),
    Event.FAILURE: 3,
    Event.REMOVED: 4,
    Event.REPLACED: 5,
    Event.IN_SERVICE: 7,
}
_REINSTALLED = 6
"""The place within a day of any installation but the asset's first."""
_ZONED = re.compile(r"(.*\d:\d\d(?:\.\d+)?) ?(?:Z|[-+]\d\d(?::?\d\d)?)")


@dataclass(frozen=True)
class Rows:
    layout: Layout
    names: tuple[str, ...] | tuple[int, ...]
    position: Indices
    """In the table."""
    asset: Indices
    event: Indices
    time: Array
    """An age, or a date in days."""

    @property
    def by_date(self) -> bool:
        return "date" in self.layout.roles

    @property
    def day(self) -> Array:
        """Rows of an asset that share this happened together."""
        return np.floor(self.time) if self.by_date else self.time

    def take(self, chosen: Indices | Mask) -> "Rows":
        return replace(
            self,
            position=self.position[chosen],
            asset=self.asset[chosen],
            event=self.event[chosen],
            time=self.time[chosen],
        )

    def place(self, index: int) -> str:
        table, position = self.layout.table, self.position[index]
        said = self.layout.roles["event"].text_at(position)
        when = self.layout.when.text_at(position).removesuffix(" 00:00:00")
        return (
            f"{table.name}, row {self.number(index)} (asset {self.names[self.asset[index]]!r}, "
            f"{said[:40]!r} {'on' if self.by_date else 'at'} {when[:40] or 'no time'})"
        )

    def error(self, index: int, problem: str) -> ValueError:
        return ValueError(f"{self.place(index)}: {problem}")

    def require(self, holds: Mask, problem: str) -> None:
        if not holds.all():
            raise self.error(int(holds.argmin()), problem)

    def number(self, index: int) -> int:
        return self.layout.table.numbers[int(self.position[index])]


def read_rows(layout: Layout, events: Indices, decimal: str, date_order: str | None) -> Rows:
    counted = events != IGNORED
    if not counted.any():
        raise ValueError(f"{layout.table.name}: events says to ignore every row")
    names, asset = _assets(layout.roles["asset"], counted)
    column = layout.when
    if "date" in layout.roles:
        read = dates.reader(column, date_order)
        time = column.convert(lambda cell: read(on_the_local_clock(cell)), counted)
    else:
        time = column.convert(numbers.reader(column, decimal), counted)
        time[(events == Event.INSTALLED) & np.isnan(time)] = 0
    rows = Rows(layout, names, np.arange(events.size), asset, events, time).take(counted)
    if rows.by_date:
        rows.require(~np.isnan(rows.time), "a date is needed here")
        rows.require(np.isfinite(rows.time), "this is a slip or a stand-in: give the true date")
        return _by_date(rows)
    rows.require(~np.isnan(rows.time), "an age is needed here")
    rows.require((rows.time >= 0) & (rows.time < np.inf), "an age must be finite, and 0 or more")
    return rows.take(np.argsort(rows.asset, kind="stable"))


def on_the_local_clock(moment: object) -> object:
    """Without its time zone. The rules for one day are about the plant's day, not that of UTC."""
    if isinstance(moment, datetime.datetime):
        return moment.replace(tzinfo=None)
    zoned = _ZONED.fullmatch(text_of(moment))
    return zoned[1] if zoned else moment


def _assets(column: Column, counted: Mask) -> tuple[tuple[str, ...] | tuple[int, ...], Indices]:
    """Their names, in a natural order, and which of them each row is about."""
    is_blank = np.array([text.lower() in BLANK for text in column.texts])
    column.require(~(is_blank[column.codes] & counted), "the asset is needed here")
    used = {column.texts[code] for code in np.unique(column.codes[counted]).tolist()}
    names = sorted(used, key=lambda name: (re.sub(r"\d+", _padded, name), name))
    places = {name: place for place, name in enumerate(names)}
    asset = np.array([places.get(text, -1) for text in column.texts])[column.codes]
    if all(re.fullmatch("0|[1-9][0-9]{0,14}", name) for name in names):
        return tuple(map(int, names)), asset
    return tuple(names), asset


def _padded(digits: re.Match[str]) -> str:
    return digits[0].zfill(20)


def _by_date(rows: Rows) -> Rows:
    rank = np.array([_WITHIN_A_DAY[event] for event in Event])[rows.event]
    installed = rows.event == Event.INSTALLED
    first_installed = np.full(len(rows.names), np.inf)
    np.minimum.at(first_installed, rows.asset[installed], rows.day[installed])
    rank[installed & (rows.day > first_installed[rows.asset])] = _REINSTALLED
    return rows.take(np.lexsort((rows.event, rows.time, rank, rows.day, rows.asset)))


def _occasions(rows: Rows) -> Indices:
    """A number for each run of rows that are about one asset on one day, or at one age."""
    is_new = (np.diff(rows.asset) != 0) | (np.diff(rows.day) != 0)
    if not rows.by_date:  # the next part may be inspected at the very age at which this one left
        is_new |= rows.event[:-1] == Event.REPLACED
    return np.cumsum(np.append(0, is_new))


def _on_an_occasion_with(rows: Rows, *events: Event) -> Mask:
    occasion = _occasions(rows)
    return np.isin(occasion, occasion[np.isin(rows.event, events)])


def examined_positives(rows: Rows) -> Mask:
    """The positives that are one inspection with the examination beside them."""
    examinations = [alarm for alarm in ALARMS if alarm != Event.POSITIVE]
    return np.equal(rows.event, Event.POSITIVE) & _on_an_occasion_with(rows, *examinations)


def tests_of_new_parts(rows: Rows) -> Mask:
    """The passes on a day that also has an alarm or a failure, and a replacement."""
    if not rows.by_date:
        return np.zeros(rows.event.size, dtype=bool)
    had_trouble = _on_an_occasion_with(rows, *ALARMS, Event.FAILURE)
    was_renewed = _on_an_occasion_with(rows, Event.REPLACED, Event.INSTALLED)
    return np.equal(rows.event, Event.PASS) & had_trouble & was_renewed


def repeats(rows: Rows) -> Mask:
    """The rows that say just what the one before does."""
    same = (np.diff(rows.asset) == 0) & (np.diff(rows.time) == 0) & (np.diff(rows.event) == 0)
    if not rows.by_date:  # two parts in a row may well be replaced at one age
        same &= rows.event[1:] != Event.REPLACED
    return np.append(False, same)
