"""What a plant has seen of its parts: when each was inspected, with what finding, and its end."""

import datetime
from dataclasses import dataclass, field, fields, replace
from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np

from analysis.core.types import Array, Indices, Mask

if TYPE_CHECKING:
    import pandas as pd


class Event(IntEnum):
    """What a row of a log says. In a file, each is written as its name in lower case."""

    PASS = 0
    POSITIVE = 1
    DEGRADED = 2
    FALSE_ALARM = 3
    DEFECT = 4
    FOUND_FAILED = 5
    FAILURE = 6
    REMOVED = 7
    REPLACED = 8
    IN_SERVICE = 9
    ENTRY = 10
    INSTALLED = 11

    @property
    def word(self) -> str:
        return self.name.lower()


ALARMS = (Event.POSITIVE, Event.DEGRADED, Event.FALSE_ALARM, Event.DEFECT, Event.FOUND_FAILED)
FINDINGS = (Event.PASS, *ALARMS)
"""The events that are inspections."""


def runs(starts: Indices, sizes: Indices) -> tuple[Indices, Indices]:
    """Lay runs of consecutive numbers end to end. Return each number's run, and the number.

    >>> runs(np.array([10, 20]), np.array([2, 3]))
    (array([0, 0, 1, 1, 1]), array([10, 11, 20, 21, 22]))
    """
    run = np.repeat(np.arange(sizes.size), sizes)
    place_in_run = np.arange(run.size) - (np.cumsum(sizes) - sizes)[run]
    return run, starts[run] + place_in_run


@dataclass(frozen=True, kw_only=True, eq=False)
class Lives:
    """The lives of parts. Five arrays have a value for each life, and two for each inspection."""

    asset: Indices
    entry: Array
    """The age at which the life's record begins."""
    end: Array
    """The age at which the life's record ends."""
    ending: Indices
    """The `Event` that ends the life."""
    inspections: Indices
    """How many inspections the life had."""
    age: Array
    """The ages at the first life's inspections, then at the second's, and so on."""
    finding: Indices

    def __post_init__(self) -> None:
        for each in fields(self):
            getattr(self, each.name).flags.writeable = False

    def __len__(self) -> int:
        return self.end.size

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lives) and all(
            np.array_equal(getattr(self, each.name), getattr(other, each.name))
            for each in fields(self)
        )

    def __hash__(self) -> int:
        return hash(self.end.tobytes())

    @property
    def first(self) -> Indices:
        """Where each life's inspections start."""
        return np.cumsum(self.inspections) - self.inspections

    @property
    def life(self) -> Indices:
        """The life of each inspection."""
        return np.repeat(np.arange(len(self)), self.inspections)

    @property
    def failed(self) -> Mask:
        return np.equal(self.ending, Event.FAILURE)

    @property
    def last_inspected(self) -> Array:
        """The age at each life's last inspection, or 0 if it had none."""
        return self.at_last_inspection(self.age, 0.0)

    @property
    def usual_interval(self) -> float:
        """The median time between two inspections of a part; infinite if no part had two."""
        gaps = np.diff(self.age)[np.diff(self.life) == 0]
        return float(np.median(gaps[gaps > 0])) if gaps.any() else np.inf

    def at_last_inspection(self, values: Array | Indices, otherwise: float) -> Array:
        """Return the value of each life's last inspection, or ``otherwise`` if it had none."""
        padded = np.append(otherwise, values)
        return np.where(self.inspections > 0, padded[np.cumsum(self.inspections)], otherwise)

    def take(self, chosen: Indices, inspections: Indices | None = None) -> "Lives":
        """Return some of the lives, each perhaps with only its first few ``inspections``."""
        if inspections is None:
            inspections = self.inspections[chosen]
        _, kept = runs(self.first[chosen], inspections)
        return Lives(
            asset=self.asset[chosen],
            entry=self.entry[chosen],
            end=self.end[chosen],
            ending=self.ending[chosen],
            inspections=inspections,
            age=self.age[kept],
            finding=self.finding[kept],
        )

    def in_service_at(self, ages: Array) -> "Lives":
        """Return these lives with records that end at these ages with no failure."""
        return replace(self, end=ages, ending=np.full(len(self), Event.IN_SERVICE))

    def passes_before_entry(self, interval: float | None) -> Indices:
        """Return how many multiples of the interval come before each life's entry."""
        if interval is None:
            return np.zeros(len(self), dtype=int)
        # Rounding must not put a multiple before an entry that falls on it.
        multiples = np.ceil(np.round(self.entry / interval, 9)) - 1
        return np.asarray(np.maximum(multiples, 0), dtype=int)

    def with_earlier_passes(self, interval: float | None) -> "Lives":
        """Return the lives, with a pass at each multiple of the interval before their entry."""
        if interval is None:
            return self
        earlier = self.passes_before_entry(interval)
        life, multiple = runs(np.ones(len(self), dtype=int), earlier)
        places = self.first[life]
        return replace(
            self,
            inspections=self.inspections + earlier,
            age=np.insert(self.age, places, multiple * interval),
            finding=np.insert(self.finding, places, Event.PASS),
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class InspectionLog:
    """A log of inspections and failures, as `read_inspection_log` returns it.

    An asset is a place, and a life is one part's stay there.

    Examples
    --------
    >>> import pandas as pd
    >>> from analysis import read_inspection_log
    >>> rows = [("A", 30, "pass"), ("A", 60, "defect"), ("A", 60, "replaced"), ("A", 9, "failure")]
    >>> read_inspection_log(pd.DataFrame(rows, columns=["asset", "age", "event"]))
    <InspectionLog: 1 asset, 2 lives, 2 inspections, 1 alarm, 1 failure>
    """

    names: tuple[str, ...] | tuple[int, ...]
    """The assets' names. They are numbers if the log writes them all as plain whole numbers."""
    unit: str | None = None
    """The unit of the ages, if the log shows it."""
    end: datetime.datetime | None = None
    """In a log by date, the moment at which the parts in place have their last ages."""
    _lives: Lives
    _first_seen: tuple[tuple[Event, str], ...] = field(default=(), compare=False)
    """Where each kind of failure first appears, for messages."""

    @property
    def assets(self) -> int:
        """How many assets there are."""
        return len(self.names)

    @property
    def lives(self) -> int:
        """How many parts have served in them."""
        return len(self._lives)

    @property
    def oldest(self) -> float:
        """The greatest age at which any part was seen."""
        return float(self._lives.end.max())

    def count(self, *events: Event) -> int:
        """Count the inspections that had certain findings, and the lives that had certain ends.

        Parameters
        ----------
        *events
            The findings and the ends, as members of `Event`.

        Returns
        -------
        int
            Their total number.
        """
        lives = self._lives
        return int(np.isin(lives.finding, events).sum() + np.isin(lives.ending, events).sum())

    def to_frame(self) -> "pd.DataFrame":
        """Show the log as it was understood.

        Returns
        -------
        pandas.DataFrame
            The ``asset``, ``life``, ``age`` and ``event`` of each inspection, entry and end.
        """
        import pandas as pd

        lives = self._lives
        late = np.flatnonzero(lives.entry > 0)
        life = np.concatenate([late, lives.life, np.arange(len(lives))])
        age = np.concatenate([lives.entry[late], lives.age, lives.end])
        event = np.concatenate([np.full(late.size, Event.ENTRY), lives.finding, lives.ending])
        order = np.argsort(life, kind="stable")
        number_in_asset = np.arange(len(lives)) - np.searchsorted(lives.asset, lives.asset) + 1
        return pd.DataFrame(
            {
                "asset": np.array(self.names)[lives.asset[life[order]]],
                "life": number_in_asset[life[order]],
                "age": age[order],
                "event": np.array([each.word for each in Event])[event[order]],
            }
        )

    def __str__(self) -> str:
        counts = [
            (self.assets, "asset", "assets"),
            (self.lives, "life", "lives"),
            (self.count(*FINDINGS), "inspection", "inspections"),
            (self.count(*ALARMS), "alarm", "alarms"),
            (self.count(Event.FAILURE, Event.FOUND_FAILED), "failure", "failures"),
        ]
        return ", ".join(f"{count:,} {one if count == 1 else many}" for count, one, many in counts)

    def __repr__(self) -> str:
        return f"<InspectionLog: {self}>"
