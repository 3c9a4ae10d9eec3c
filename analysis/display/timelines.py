"""Sketches of what happens to a component as time passes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes

from analysis.display.figures import COLOURS, GREY, panels

_SOUND = {"facecolor": "#cfe6f5", "edgecolor": COLOURS[0]}
_LOOKS: dict[str, dict[str, Any]] = {
    "good": _SOUND,
    "working": _SOUND,
    "defective": {"facecolor": "#fbe6b5", "edgecolor": "#a87400", "hatch": "///"},
    "failed": {"facecolor": "#f3c3a1", "edgecolor": COLOURS[1], "hatch": "xxx"},
    "out of service": {"facecolor": GREY, "edgecolor": GREY},
}


@dataclass(frozen=True)
class Story:
    """What happens to one component, as a sketch shows it."""

    title: str
    states: Sequence[tuple[str, float]]
    """Each state, and the time at which it ends."""
    events: Sequence[tuple[float, str]]
    """The time of each inspection or other event, and a word for it."""


def draw_timelines(stories: Sequence[Story], ticks: Sequence[str], xlabel: str = "Age") -> Axes:
    """Draw a bar for each story. ``ticks`` label the times 0, 1, 2, …"""
    axes = panels(height=1.0 + 0.85 * len(stories))
    seen: set[str] = set()
    for row, story in enumerate(stories):
        start = 0.0
        axes.text(0, -row + 0.2, story.title, va="bottom", fontsize=10.5)
        for state, end in story.states:
            label = None if state in seen else state
            axes.barh(-row, end - start, height=0.24, left=start, label=label, **_LOOKS[state])
            seen.add(state)
            start = end
        for time, word in story.events:
            axes.plot([time, time], [-row - 0.2, -row + 0.14], color="black", linestyle="-", lw=1.3)
            axes.text(time, -row - 0.23, word, ha="center", va="top", fontsize=9.5, style="italic")
    axes.set_xticks(range(len(ticks)), ticks, family="serif", style="italic")
    axes.tick_params(length=3.5 if all(ticks) else 0)
    axes.set(xlabel=xlabel, yticks=[], ylim=(0.45 - len(stories), 0.5))
    axes.set_xlim(-0.05, len(ticks) - 0.6)
    axes.grid(False)
    axes.spines["left"].set_visible(False)
    axes.figure.legend(loc="outside lower center", ncols=len(seen))
    return axes
