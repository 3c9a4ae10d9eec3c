"""Writing a figure as a vector PDF."""

from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.core.types import Array
from analysis.display import figures
from analysis.display.explore import Scene
from analysis.display.export import choose_stem
from analysis.display.text import flowed

_TRUETYPE = 42
"""Matplotlib's default is Type 3 fonts, which publishers refuse."""
_TRACE_STYLES: dict[str, dict[str, object]] = {
    "curve": {"color": figures.COLOURS[0], "linestyle": "-"},
    "rival": {"color": figures.COLOURS[1], "linestyle": "--"},
    "limit": {"color": figures.GREY, "linestyle": ":"},
    "dots": {"color": figures.COLOURS[0], "linestyle": "", "marker": "o", "markersize": 4},
    "best": {"color": "black", "linestyle": "", "marker": "o"},
    "mark": {"color": figures.COLOURS[1], "linestyle": "", "marker": "s"},
}
"""The looks that explore.css gives the traces of a figure with sliders."""


def export_figure(folder: Path, name: str, figure: Figure, caption: str) -> None:
    """Write a figure into ``folder``. ``name`` is in words, such as "Figure 5"."""
    path = folder / f"{choose_stem(folder, name)}.pdf"
    for axes in figure.axes:
        _draw_images_as_cells(axes)
    # With no date in it, the same figure is the same file.
    metadata = {"Title": flowed(caption), "CreationDate": None}
    with mpl.rc_context({"pdf.fonttype": _TRUETYPE}):
        figure.savefig(path, facecolor="white", metadata=metadata)


def _draw_images_as_cells(axes: Axes) -> None:
    """Replace each heat map, which a PDF would hold as pixels, by a rectangle for each value."""
    for image in list(axes.images):
        values: Array = np.ma.asarray(image.get_array())
        left, right, bottom, top = image.get_extent()
        first, last = (bottom, top) if image.origin == "lower" else (top, bottom)
        across = np.linspace(left, right, values.shape[1] + 1)
        up = np.linspace(first, last, values.shape[0] + 1)
        cells = axes.pcolormesh(across, up, values)
        cells.set(cmap=image.cmap, norm=image.norm, zorder=image.zorder)
        image.remove()


def export_scene(folder: Path, scene: Scene) -> None:
    """Write a figure with sliders as it stands at the run's own values, if it has such a frame."""
    if scene.start is None:
        return
    axes = figures.panels()
    for set_scale, axis in ((axes.set_xscale, scene.x), (axes.set_yscale, scene.y)):
        set_scale("log" if axis.is_log else "linear")
    axes.set(xlabel=scene.x.title, xlim=(scene.x.low, scene.x.high))
    axes.set(ylabel=scene.y.title, ylim=(scene.y.low, scene.y.high))
    for trace in (*scene.backdrop, *scene.start.traces):
        [line] = axes.plot(trace.x, trace.y)
        line.set(label=trace.label, **_TRACE_STYLES[trace.style])
    figures.plain_log_ticks(axes)
    figures.legend_below(axes, columns=2)
    figure = axes.get_figure(root=True)
    assert figure is not None
    settings = [f"{slider.label}: {slider.texts[slider.start]}." for slider in scene.sliders]
    caption = " ".join([f"{scene.y.title} against {scene.x.title}.", *settings])
    export_figure(folder, "figure explore", figure, caption)
