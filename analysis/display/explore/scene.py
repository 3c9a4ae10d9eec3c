"""What a figure with sliders holds, and the numbers of it that go on record."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from analysis.display.explore.axes import Axis
from analysis.display.explore.sliders import Slider
from analysis.display.text import digits
from analysis.ledger.results import Series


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
        """Every number that any setting shows."""
        found = dict(_coordinates(self.backdrop))
        settings = product(*(slider.texts for slider in self.sliders))
        for setting, frame in zip(settings, self.frames, strict=True):
            if frame is not None:
                readings = _series([reading.value for reading in frame.readings])
                for name, series in [*_coordinates(frame.traces), ("readings", readings)]:
                    found[f"{' | '.join(setting)}: {name}"] = series
        return found


def interval_reading(label: str, interval: float, unit: str) -> Reading:
    words = {0: "all the time", math.inf: "never"}
    return Reading(label, interval, words.get(interval, f"{digits(interval)} {unit}"))


def lowest_points(frames: Sequence[Frame | None]) -> list[float]:
    """Of each frame's first curve. They lie above the optima where maintenance does not pay."""
    return [float(np.min(frame.traces[0].y)) for frame in frames if frame]


def _coordinates(traces: Sequence[Trace]) -> Iterator[tuple[str, Series]]:
    for trace in traces:
        yield f"{trace.label} x", _series(trace.x)
        yield f"{trace.label} y", _series(trace.y)


def _series(values: ArrayLike) -> Series:
    """To as many digits as those of a still figure."""
    return [float(f"{value:.9g}") if math.isfinite(value) else None for value in np.ravel(values)]
