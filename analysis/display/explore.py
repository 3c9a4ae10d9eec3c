"""Figures with sliders. Every setting is worked out here, and the browser only picks one."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Generic, Literal, TypeVar

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.display.text import brief, digits
from analysis.ledger.results import Series, as_series

_MOST_TICKS = 6
"""The number of labels that fit side by side on a phone."""
Value_co = TypeVar("Value_co", covariant=True)
Found = TypeVar("Found")
_SAME_STOP = 0.1
"""A usual stop gives way to the run's own value if it is within this share of it."""


@dataclass(frozen=True)
class Axis:
    """An axis of a figure with sliders: its title, its range, and whether it is logarithmic."""

    title: str
    low: float
    high: float
    is_log: bool = False

    def shares(self, values: ArrayLike) -> Array:
        """Place values from 0 at the low end to 1 at the high one; NaN for one with no place."""
        with np.errstate(divide="ignore", invalid="ignore"):
            scaled = np.log if self.is_log else np.asarray
            low, high = scaled(self.low), scaled(self.high)
            return np.asarray((scaled(np.asarray(values, dtype=float)) - low) / (high - low))

    def ticks(self) -> list[float]:
        """Choose the values to label.

        >>> Axis("", 0.8, 40, is_log=True).ticks(), Axis("", 0, 0.9).ticks()[:3]
        ([1.0, 2.0, 5.0, 10.0, 20.0], [0.0, 0.2, 0.4])
        """
        if not self.is_log or self.high < 10 * self.low:
            locator = MaxNLocator(_MOST_TICKS - 1, steps=[1, 2, 5, 10])
            return self._keep_inside(locator.tick_values(self.low, self.high))
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for steps in ((1, 2, 5), (1, 3), (1,)):
            ticks = self._keep_inside(step * 10.0**power for power in powers for step in steps)
            if len(ticks) <= _MOST_TICKS:
                break
        return ticks[:: math.ceil(len(ticks) / _MOST_TICKS)]

    def _keep_inside(self, values: Iterable[float]) -> list[float]:
        return [float(value) for value in values if self.low <= value <= self.high]


def find_extent(values: Iterable[float], otherwise: float = 1.0) -> tuple[float, float]:
    """Find the least and the greatest of the values that are above 0 and finite.

    >>> find_extent([0, 3, 2, math.inf]), find_extent([math.inf], otherwise=5)
    ((2, 3), (5, 5))
    """
    ordinary = [value for value in values if 0 < value < math.inf] or [otherwise]
    return min(ordinary), max(ordinary)


@dataclass(frozen=True)
class Slider(Generic[Value_co]):
    """The stops of a slider, among which is always the run's own value."""

    label: str
    values: tuple[Value_co, ...]
    texts: tuple[str, ...]
    """Each of the values, as the reader sees it."""
    start: int
    """The place of the run's own value."""


def make_slider(
    label: str, own: float, usual: Iterable[float], text: Callable[[float], str] = brief
) -> Slider[float]:
    """Make a slider over the ``usual`` values and the run's ``own``.

    >>> slider = make_slider("Chance", 0.21, [0, 0.2, 0.4])
    >>> slider.texts, slider.start
    (('0', '0.21', '0.4'), 1)
    """
    others = (value for value in usual if not math.isclose(value, own, rel_tol=_SAME_STOP))
    values = sorted({own, *others})
    return Slider(label, tuple(values), tuple(map(text, values)), values.index(own))


def try_within_limits(work: Callable[..., Found], *arguments: object) -> Found | None:
    """Call ``work``, or give None: a slider may go past limits that the run itself keeps."""
    try:
        return work(*arguments)
    except NumericalLimitError:
        return None


@dataclass(frozen=True)
class Trace:
    """A curve, or a set of points. Each style has its look in explore.css."""

    label: str
    style: Literal["curve", "rival", "limit", "best", "mark", "dots"]
    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True)
class Reading:
    """A number that is shown under the figure."""

    label: str
    value: float
    text: str


@dataclass(frozen=True)
class Frame:
    """One setting of the sliders. All of a figure's frames have the same labels."""

    traces: Sequence[Trace]
    """The first stays behind, faintly, when the sliders leave their start."""
    readings: Sequence[Reading]


@dataclass(frozen=True)
class Scene:
    """A figure with sliders: what each of their settings shows, and what stays still."""

    sliders: Sequence[Slider[object]]
    frames: Sequence[Frame | None]
    """One for each setting, with the last slider changing fastest. None is past the limits."""
    x: Axis
    y: Axis
    caption: str
    backdrop: Sequence[Trace] = ()
    """What no slider moves."""

    @property
    def start(self) -> Frame | None:
        """The frame of the run's own values."""
        sizes = [len(slider.values) for slider in self.sliders]
        starts = [slider.start for slider in self.sliders]
        return self.frames[int(np.ravel_multi_index(starts, sizes))]

    def recorded(self) -> dict[str, Series]:
        """Collect every number that any setting shows, for the baseline."""
        found = dict(_list_coordinates(self.backdrop))
        settings = product(*(slider.texts for slider in self.sliders))
        for setting, frame in zip(settings, self.frames, strict=True):
            if frame is not None:
                readings = as_series([reading.value for reading in frame.readings])
                for name, series in [*_list_coordinates(frame.traces), ("readings", readings)]:
                    found[f"{' | '.join(setting)}: {name}"] = series
        return found


def read_interval(label: str, interval: float, unit: str) -> Reading:
    """Make the reading of an interval, with words for 0 and for infinity."""
    words = {0: "all the time", math.inf: "never"}
    return Reading(label, interval, words.get(interval, f"{digits(interval)} {unit}"))


def find_lowest_points(frames: Sequence[Frame | None]) -> list[float]:
    """Find the lowest point of each frame's first curve, which may lie above its optimum."""
    return [float(np.min(frame.traces[0].y)) for frame in frames if frame]


def _list_coordinates(traces: Sequence[Trace]) -> Iterator[tuple[str, Series]]:
    for trace in traces:
        yield f"{trace.label} x", as_series(np.ravel(trace.x))
        yield f"{trace.label} y", as_series(np.ravel(trace.y))
