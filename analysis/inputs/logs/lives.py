"""Following each asset through its rows, to make the lives of its parts."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.core.notices import Name, NoticeError
from analysis.fitting.inspections.log import Event, Lives
from analysis.inputs.logs.rows import Rows

_EVENTS = tuple(Event)
_GOOD, _DEFECTIVE, _FAILED = range(3)
_STATES = {  # the best and the worst state in which a part can give each finding
    Event.PASS: (_GOOD, _FAILED),
    Event.POSITIVE: (_GOOD, _FAILED),
    Event.DEGRADED: (_GOOD, _DEFECTIVE),
    Event.FALSE_ALARM: (_GOOD, _GOOD),
    Event.DEFECT: (_DEFECTIVE, _DEFECTIVE),
    Event.FOUND_FAILED: (_FAILED, _FAILED),
}
_ADD_A_REPLACEMENT = (
    "If the part was renewed in between, add a row that says replaced; or, if a word always "
    "implies that, give it a meaning such as defect+replaced or failure+replaced"
)


class Window(NamedTuple):
    """The times that a log covers, and the length of one unit of age in those times."""

    start: float = -math.inf
    end: float = math.inf
    unit: float = 1.0


@dataclass(slots=True)
class _Part:
    born: float
    entry: float
    """The time at which the part's records begin."""
    latest: float
    """The time of the part's latest row."""
    is_fresh: bool = True
    """Whether no row has been about the part yet."""
    state: int = _GOOD
    """The best state that the part can be in."""
    shown_by: int = 0
    """The row that showed that state."""
    ending: Event | None = None
    times: list[float] = field(default_factory=list)
    findings: list[Event] = field(default_factory=list)


def follow_assets(rows: Rows, window: Window) -> Lives:
    """Return the lives that reach into the window. Rows that contradict each other are refused."""
    reader = _AssetReader(rows, window)
    edges = np.flatnonzero(np.diff(rows.asset, prepend=-1, append=-1)).tolist()
    assets, parts = [], []
    for first, beyond in pairwise(edges):
        for part in reader.read_parts(first, beyond):
            if part.latest >= window.start:
                assets.append(rows.asset[first])
                parts.append(part)
    if not parts:
        problem = f"{rows.layout.table.name} has no part in service between "
        raise NoticeError.of("no-rows", problem, Name("start"), " and ", Name("end"), field="start")

    born = np.array([part.born for part in parts])
    inspections = np.array([len(part.times) for part in parts])
    times = np.array([time for part in parts for time in part.times], dtype=float)
    return Lives(
        asset=np.array(assets, dtype=int),
        entry=(np.array([part.entry for part in parts]) - born) / window.unit,
        end=(np.array([part.latest for part in parts]) - born) / window.unit,
        ending=np.array([part.ending or Event.IN_SERVICE for part in parts], dtype=int),
        inspections=inspections,
        age=(times - np.repeat(born, inspections)) / window.unit,
        finding=np.array([finding for part in parts for finding in part.findings], dtype=int),
    )


class _AssetReader:
    """Reads one asset's rows at a time, and refuses any that contradicts an earlier one."""

    def __init__(self, rows: Rows, window: Window) -> None:
        self.rows, self.window, self.by_date = rows, window, rows.by_date
        self.events = [_EVENTS[code] for code in rows.event.tolist()]
        self.times = rows.time.tolist()

    def read_parts(self, first: int, beyond: int) -> list[_Part]:
        """Return the parts that served in the asset that has these rows."""
        if self.by_date and self.events[first] != Event.INSTALLED:
            if Event.INSTALLED in self.events[first:beyond]:
                problem = "this is before the asset's installation"
                raise self.rows.error(first, "before-installation", problem)
            problem = (
                "the asset has no row that says installed, so its age is not known. Add one, with "
                "the date on which this part was fitted"
            )
            raise self.rows.error(first, "no-installation", problem)
        parts = [self._new_part(self.times[first])]
        for index in range(first, beyond):
            part, event = parts[-1], self.events[index]
            if event == Event.INSTALLED:
                if self._is_another_part(part, index):
                    parts.append(self._new_part(self.times[index]))
            elif event == Event.REPLACED:
                time = self._read_time(part, index)
                if part.ending is None:
                    part.ending, part.latest = event, time
                parts.append(self._new_part(time))
            else:
                self._add_event(part, index)
        if self.by_date and parts[-1].ending is None:
            parts[-1].latest = max(self.window.end, parts[-1].latest)
        return parts

    def _new_part(self, time: float) -> _Part:
        born = time if self.by_date else 0.0
        return _Part(born=born, entry=max(born, self.window.start), latest=born)

    def _is_another_part(self, part: _Part, index: int) -> bool:
        """Return whether an installation brings a new part, or is that of the present one."""
        time = self.times[index]
        if not self.by_date and time > 0:
            problem = "a part is installed at age 0. For a used one, say entry"
            raise self.rows.error(index, "installed-used", problem)
        if part.ending is not None:
            return True
        if part.is_fresh and math.floor(time) == math.floor(part.born):
            return False
        problem = "the asset has a part already. If this row renews it, it should say replaced"
        raise self.rows.error(index, "installed-twice", problem)

    def _read_time(self, part: _Part, index: int) -> float:
        time: float = self.times[index]
        if time < part.latest and not self.by_date:
            raise self.rows.error(
                index,
                "age-falls",
                f"the age is below that in row {self.rows.number(index - 1)}. An asset's rows must "
                "be in order, oldest first, and a replacement has the old part's age. "
                f"{_ADD_A_REPLACEMENT}",
            )
        # Within a day, the order of events counts for more than the times that were written down.
        return max(time, part.latest)

    def _add_event(self, part: _Part, index: int) -> None:
        event = self.events[index]
        if part.ending is not None:
            if event == Event.IN_SERVICE and self.times[index] == part.latest:
                return  # a row that closes every asset's record, even that of one that failed
            raise self.rows.error(
                index,
                "row-after-the-end",
                f"row {self.rows.number(index - 1)} says {part.ending.word}, "
                f"and only replaced may follow that. {_ADD_A_REPLACEMENT}",
            )
        part.latest = self._read_time(part, index)
        if part.latest == part.born and event in (Event.DEFECT, Event.FOUND_FAILED, Event.FAILURE):
            raise self.rows.error(
                index,
                "defective-when-new",
                "the part is at age 0, when the model takes it to be good. Give the time that it "
                "served, however short; or leave it out, if it never served",
            )
        if event in _STATES:
            self._add_inspection(part, index)
        elif event == Event.ENTRY:
            if not part.is_fresh:
                problem = "entry must be the first row of its part"
                raise self.rows.error(index, "late-entry-row", problem)
            part.entry = max(part.latest, part.entry)
        elif event != Event.IN_SERVICE:
            part.ending = event
        part.is_fresh = False

    def _add_inspection(self, part: _Part, index: int) -> None:
        event = self.events[index]
        best, worst = _STATES[event]
        if worst < part.state:
            raise self.rows.error(
                index,
                "part-recovers",
                f"row {self.rows.number(part.shown_by)} says {self.events[part.shown_by].word}, "
                f"and a part does not recover. {_ADD_A_REPLACEMENT}",
            )
        is_at_once = bool(part.times) and part.times[-1] == part.latest
        if is_at_once and best > _STATES[part.findings[-1]][1]:
            problem = f"another row says {part.findings[-1].word} at that very time"
            raise self.rows.error(index, "findings-disagree", problem)
        if best > part.state:
            part.state, part.shown_by = best, index
        if part.latest >= self.window.start:
            part.times.append(part.latest)
            part.findings.append(event)
