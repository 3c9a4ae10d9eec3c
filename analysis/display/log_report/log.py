"""The log itself: how it was read, and a picture of it."""

import numpy as np
from matplotlib.axes import Axes

from analysis.display.figures import COLOURS, GREY, legend_below, panels
from analysis.display.page import Page
from analysis.display.report.records import show_columns
from analysis.display.tables import table
from analysis.display.text import literal, say
from analysis.fitting.inspections.log import Event, InspectionLog
from analysis.inputs.logs.reading import LogReading

_MOST_DRAWN = 20
_LONGEST_NAME = 14
_MARKS = {  # each kind's events, marker, size and colour
    "pass": ([Event.PASS], "|", 5, GREY),
    "alarm": ([Event.POSITIVE, Event.DEGRADED], "^", 6, COLOURS[4]),
    "false alarm": ([Event.FALSE_ALARM], "v", 6, COLOURS[2]),
    "defect": ([Event.DEFECT], "o", 6, COLOURS[0]),
    "failure": ([Event.FAILURE, Event.FOUND_FAILED], "X", 8, COLOURS[1]),
}


def show(page: Page, reading: LogReading, unit: str) -> None:
    log = reading.log
    page.record("log.assets", log.assets, "Assets in the log")
    page.record("log.lives", log.lives, "Lives in the log")
    if not page.inputs.data:
        say("The example log is **synthetic**: it was simulated, and is of no real plant.")
    say(literal(reading.source), f"**It has {log}.**")
    show_columns(reading.columns)
    table(
        "What each word of the event column was taken to mean.",
        ["Word", "Read as", "Rows"],
        [[word, meaning, f"{rows:,}"] for word, meaning, rows in reading.words],
    )
    drawn = "Each asset’s record"
    if log.assets > _MOST_DRAWN:
        drawn = f"The records of {_MOST_DRAWN} of the {log.assets:,} assets"
    page.figure(
        "timeline",
        _timeline(log, unit),
        f"{drawn}{'' if page.inputs.data else ', in the synthetic log'}. "
        "The shade of the bar changes with each new part.",
    )


def _timeline(log: InspectionLog, unit: str) -> Axes:
    chosen = np.unique(np.linspace(0, log.assets - 1, _MOST_DRAWN).round().astype(int))
    lives = log._lives.take(np.flatnonzero(np.isin(log._lives.asset, chosen)))
    row = np.searchsorted(chosen, lives.asset)
    watched = lives.end - lives.entry
    first_of_asset = np.searchsorted(row, row)
    begins = np.cumsum(watched) - watched
    begins -= begins[first_of_asset]
    born = begins - lives.entry

    axes = panels(height=1.5 + 0.23 * chosen.size)
    is_odd = (np.arange(len(lives)) - first_of_asset) % 2 == 1
    for some, shade in ((~is_odd, "#dcecf7"), (is_odd, "#e3e3e3")):
        axes.hlines(row[some], begins[some], (begins + watched)[some], shade, lw=9, linestyle="-")
    times = np.concatenate([born[lives.life] + lives.age, born + lives.end])
    rows = np.concatenate([row[lives.life], row])
    events = np.concatenate([lives.finding, lives.ending])
    for label, (kinds, marker, size, colour) in _MARKS.items():
        if (some := np.isin(events, kinds)).any():
            axes.plot(times[some], rows[some], marker, ms=size, color=colour, label=label)
    names = [str(log.names[asset]) for asset in chosen]
    axes.set_yticks(range(chosen.size), map(_shortened, names), fontsize=9.5)
    axes.set(xlabel=f"Time on record ({unit})", ylim=(chosen.size - 0.4, -0.6))
    axes.grid(False, axis="y")
    legend_below(axes)
    return axes


def _shortened(name: str) -> str:
    """Its end tells an asset from its neighbours. The figure's font has no Asian letters."""
    name = "".join(letter if letter.isprintable() and letter < "\u0530" else "?" for letter in name)
    return name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]
