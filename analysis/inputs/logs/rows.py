"""The events of a log, by asset and in the order in which they happened."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.core.notices import Fix, Name, Notice, NoticeError
from analysis.core.types import Array, Indices, Mask
from analysis.fitting.inspections.log import ALARMS, FINDINGS, Event, runs
from analysis.inputs import cells, dates
from analysis.inputs.cells import BLANK
from analysis.inputs.columns import Column, text_of
from analysis.inputs.logs.layout import Layout, mark_blank

TROUBLE = (*ALARMS, Event.FAILURE)
EXAMINATIONS = tuple(alarm for alarm in ALARMS if alarm != Event.POSITIVE)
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
_WHOLE_NUMBER = re.compile("0|[1-9][0-9]{0,14}")
_ZONED = re.compile(r"(.*\d:\d\d(?:\.\d+)?) ?(?:Z|[-+]\d\d(?::?\d\d)?)")


@dataclass(frozen=True)
class Rows:
    """A row for each event. One row of the table may give several, or be about several assets."""

    layout: Layout
    names: tuple[str | int, ...]
    position: Indices
    """Each row's position in the table."""
    asset: Indices
    event: Indices
    """An `Event`, or a negative code for a row that is ignored or not understood."""
    time: Array
    """An age, or a date in days."""

    @property
    def by_date(self) -> bool:
        return "date" in self.layout.roles

    @property
    def day(self) -> Array:
        """The whole day, or the age. An asset's rows that share one happened together."""
        return np.floor(self.time) if self.by_date else self.time

    @property
    def is_first(self) -> Mask:
        """Which rows are the first of their asset."""
        return np.not_equal(np.diff(self.asset, prepend=-1), 0)

    @cached_property
    def is_last(self) -> Mask:
        """Which rows are the last of their asset."""
        return np.not_equal(np.diff(self.asset, append=-1), 0)

    @cached_property
    def wait(self) -> Array:
        """The time from each row to its asset's next, or NaN. It is negative if the age falls."""
        return np.where(self.is_last, np.nan, np.diff(self.time, append=np.nan))

    def says(self, *events: int) -> Mask:
        """Return which rows say one of these events."""
        return np.isin(self.event, events)

    def next_says(self, *events: int) -> Mask:
        """Return which rows are followed, within their asset, by one of these events."""
        return np.roll(self.says(*events), -1) & ~self.is_last

    def occasion_has(self, *events: int) -> Mask:
        """Return which rows share their asset, and their day or age, with one of these events."""
        is_new = self.wait[:-1] != 0
        if self.by_date:
            is_new = self.is_last[:-1] | (np.diff(self.day) != 0)
        else:  # the next part may be inspected at the very age at which this one left
            is_new |= self.event[:-1] == Event.REPLACED
        occasion = np.cumsum(np.append(0, is_new))
        return np.isin(occasion, occasion[self.says(*events)])

    def take(self, chosen: Indices | Mask) -> "Rows":
        return replace(
            self,
            position=self.position[chosen],
            asset=self.asset[chosen],
            event=self.event[chosen],
            time=self.time[chosen],
        )

    def place(self, index: int) -> str:
        """Return the words with which a message names a row."""
        table, position = self.layout.table, self.position[index]
        roles = self.layout.roles
        said = _join([roles[role] for role in ("event", "action") if role in roles], position)
        when = self.layout.when.text_at(position).removesuffix(" 00:00:00")
        return (
            f"{table.name}, row {self.number(index)} (asset {self.names[self.asset[index]]!r}, "
            f"{said[:40]!r} {'on' if self.by_date else 'at'} {when[:40] or 'no time'})"
        )

    def notice(
        self, index: int, code: str, *problem: str, remedy: str = "", fixes: Iterable[Fix] = ()
    ) -> Notice:
        """Return a notice on one row. The ``problem`` follows the row's place and a colon."""
        words = (f"{self.place(index)}: ", *problem)
        return Notice(code, words, row=self.number(index), remedy=remedy, fixes=tuple(fixes))

    def error(self, index: int, code: str, problem: str) -> NoticeError:
        return NoticeError(self.notice(index, code, problem))

    def require(self, holds: Mask, code: str, problem: str) -> None:
        """Refuse the first row for which something does not hold."""
        if not holds.all():
            raise self.error(int(holds.argmin()), code, problem)

    def number(self, index: int) -> int:
        """Return a row's number in the file."""
        return self.layout.table.numbers[int(self.position[index])]


def read_times(layout: Layout, needed: Mask, decimal: str, date_order: str | None) -> Array:
    """Return the age, or the date in days, of each row of the table. An empty cell gives NaN."""
    column = layout.when
    if "date" not in layout.roles:
        return column.convert(cells.reader(column, decimal), needed)
    read = dates.reader(column, date_order)
    return column.convert(lambda cell: read(on_the_local_clock(cell)), needed)


def arrange_rows(layout: Layout, position: Indices, event: Indices, time: Array) -> Rows:
    """Give each event its asset, and put them in order. Ignored and unknown events are kept."""
    names, source, asset = _assign_assets(layout, position, counts=event >= 0)
    rows = Rows(layout, names, position[source], asset, event[source], time[source])
    if not rows.by_date:
        rows.time[rows.says(Event.INSTALLED) & np.isnan(rows.time)] = 0
        return rows.take(np.argsort(rows.asset, kind="stable"))
    rank = np.array([_WITHIN_A_DAY[each] for each in Event])[np.maximum(rows.event, 0)]
    installed = rows.says(Event.INSTALLED)
    first_installed = np.full(len(names), np.inf)
    np.fmin.at(first_installed, asset[installed], rows.day[installed])
    rank[installed & (rows.day > first_installed[asset])] = _REINSTALLED
    return rows.take(np.lexsort((rows.event, rows.time, rank, rows.day, asset)))


def keep_counted(rows: Rows) -> Rows:
    """Leave out the ignored rows, and refuse any other that lacks its asset or its time."""
    rows = rows.take(rows.event >= 0)
    layout = rows.layout
    if not rows.event.size:
        raise NoticeError.of(
            "no-rows",
            f"{layout.table.name}: ",
            Name("events"),
            " says to ignore every row",
            field="events",
        )
    counted = np.isin(np.arange(len(layout.table.rows)), rows.position)
    asset = layout.roles["asset"]
    asset.require(~(mark_blank(asset) & counted), "the asset is needed here", "missing-asset")
    problem = f"{'a date' if rows.by_date else 'an age'} is needed here"
    rows.require(~np.isnan(rows.time), "missing-time", problem)
    if rows.by_date:
        problem = "this is a slip or a stand-in: give the true date"
        rows.require(np.isfinite(rows.time), "impossible-time", problem)
    else:
        is_an_age = (rows.time >= 0) & (rows.time < np.inf)
        rows.require(is_an_age, "impossible-time", "an age must be finite, and 0 or more")
    for column in layout.components:
        _require_components(rows, column)
    return rows


def _require_components(rows: Rows, column: Column) -> None:
    """Refuse a row with no component if it cannot be about all of its asset's components."""
    is_blank = mark_blank(column)[rows.position]
    is_about_one = rows.says(*TROUBLE, Event.REPLACED)
    if not rows.by_date:  # after a replacement, the components differ in age
        assets = rows.layout.roles["asset"].codes[rows.position]
        is_renewed = np.isin(assets, assets[rows.says(Event.REPLACED)])
        is_about_one |= is_renewed & ~rows.says(Event.INSTALLED)
    has_components = np.isin(rows.asset, rows.asset[~is_blank]) | mark_shared(rows)
    problem = f"{column.label} must say which component this row is about"
    rows.require(~(is_blank & is_about_one & has_components), "missing-component", problem)


def mark_shared(rows: Rows) -> Mask:
    """Return which rows come from a row of the table that is about several components."""
    lowest = np.full(len(rows.layout.table.rows), len(rows.names))
    np.minimum.at(lowest, rows.position, rows.asset)
    return np.isin(rows.position, rows.position[rows.asset > lowest[rows.position]])


def on_the_local_clock(moment: object) -> object:
    """Return a moment without its time zone. The rules for one day are about the plant's day."""
    if isinstance(moment, datetime.datetime):
        return moment.replace(tzinfo=None)
    zoned = _ZONED.fullmatch(text_of(moment))
    return zoned[1] if zoned else moment


def _assign_assets(
    layout: Layout, position: Indices, counts: Mask
) -> tuple[tuple[str | int, ...], Indices, Indices]:
    """Return the assets' names in a natural order, and each pair of an event and its asset."""
    whole = [layout.roles["asset"]]
    parts: list[Column] = []
    for column in layout.components:
        is_sometimes_blank = mark_blank(column)[position[counts]].any()
        (parts if is_sometimes_blank else whole).append(column)
    label = whole[0].codes[position]
    for column in layout.components:
        _, label = np.unique(
            label * len(column.texts) + column.codes[position], return_inverse=True
        )
    _, firsts, label = np.unique(label, return_index=True, return_inverse=True)
    labels = [(_join(whole, first), _join(parts, first)) for first in position[firsts].tolist()]
    counted = np.unique(label[counts]).tolist()
    meant = _spell_out_components(labels, {labels[each] for each in counted})

    names = sorted({name for some in meant for name in some}, key=_natural_order)
    places = {name: place for place, name in enumerate(names)}
    assets = np.array([places[name] for some in meant for name in some])
    sizes = np.array([len(some) for some in meant])
    source, chosen = runs((np.cumsum(sizes) - sizes)[label], sizes[label])
    if all(_WHOLE_NUMBER.fullmatch(name) for each in counted for name in meant[each]):
        numbered = tuple(int(name) if _WHOLE_NUMBER.fullmatch(name) else name for name in names)
        return numbered, source, assets[chosen]
    return tuple(names), source, assets[chosen]


def _join(columns: list[Column], position: int) -> str:
    texts = [column.text_at(position) for column in columns]
    return " / ".join(text for text in texts if text.lower() not in BLANK)


def _spell_out_components(
    labels: list[tuple[str, str]], counted: set[tuple[str, str]]
) -> list[list[str]]:
    """Return the names that each pair of an asset and a component stands for.

    With no component, a row is about each that its asset has. A component that never failed may
    have no row of its own, so an asset is also taken to have those that most of the others have.
    """
    own = defaultdict(set)
    for asset, component in counted:
        if component:
            own[asset].add(component)
    uses = Counter(component for components in own.values() for component in components)
    usual = {component for component, count in uses.items() if 2 * count > len(own) > 1}
    meant = []
    for asset, component in labels:
        components = {component} if component else usual | own.get(asset, set())
        meant.append([f"{asset} / {each}" for each in sorted(components)] or [asset])
    return meant


def _natural_order(name: str) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name), name


def mark_examined_positives(rows: Rows) -> Mask:
    """Return the positives that are one inspection with the examination beside them."""
    return rows.says(Event.POSITIVE) & rows.occasion_has(*EXAMINATIONS)


def mark_tests_of_new_parts(rows: Rows) -> Mask:
    """Return the passes on a date that also has an alarm or a failure, and a replacement."""
    was_renewed = rows.occasion_has(Event.REPLACED, Event.INSTALLED)
    return rows.says(Event.PASS) & rows.occasion_has(*TROUBLE) & was_renewed & rows.by_date


def mark_repeats(rows: Rows) -> Mask:
    """Return the rows that say just what the one before does."""
    same = (rows.wait[:-1] == 0) & (np.diff(rows.event) == 0)
    if not rows.by_date:  # two parts in a row may well be replaced at one age
        same &= rows.event[1:] != Event.REPLACED
    return np.append(False, same)
