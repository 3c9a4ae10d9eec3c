"""Sketches of what happens to a component as time passes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matplotlib.axes import Axes

from analysis.display.figures import COLOURS, GREY, panels


class _Look(NamedTuple):
    fill: str
    edge: str
    hatch: str | None = None


_STATES = {
    "good": _Look("#cfe6f5", COLOURS[0]),
    "working": _Look("#cfe6f5", COLOURS[0]),
    "defective": _Look("#fbe6b5", "#a87400", hatch="///"),
    "failed": _Look("#f3c3a1", COLOURS[1], hatch="xxx"),
    "out of service": _Look(GREY, GREY),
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
            look = _STATES[state]
            axes.barh(
                -row,
                width=end - start,
                height=0.24,
                left=start,
                label=None if state in seen else state,
                facecolor=look.fill,
                edgecolor=look.edge,
                hatch=look.hatch,
            )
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
