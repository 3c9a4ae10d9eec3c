"""The book's one figure style, and the numbers behind a figure."""

import math
from collections.abc import Iterator
from io import BytesIO
from typing import TYPE_CHECKING, Any, TypedDict, overload

import matplotlib as mpl
import numpy as np
import PIL.Image
from IPython.display import HTML, Image, display
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from matplotlib.typing import LineStyleType
from numpy.typing import ArrayLike

from analysis.core.types import Array
from analysis.display.tables import caption_html
from analysis.ledger.results import Series, as_series

if TYPE_CHECKING:
    from matplotlib.typing import RcKeyType

# Okabe and Ito's colours, each with its own dashes, so that no curve relies on colour alone.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES: tuple[LineStyleType, ...] = (
    "-",
    "--",
    "-.",
    (0, (1, 1)),
    (0, (6, 1.5, 1, 1.5, 1, 1.5)),
    (0, (8, 2)),
)
GREY = "#666666"
_WIDTH = 5.2
"""A figure's width in inches. On a phone 400 pixels wide, the labels are then 10 pixels high."""
_HEIGHT = 3.6
_DPI = 240
_SHOWN_DPI = 112
"""A figure is shown at about half the size of its image, which keeps it sharp on fine screens."""
_STYLE: "dict[RcKeyType, object]" = {
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.formatter.useoffset": False,
    "figure.figsize": (_WIDTH, _HEIGHT),
    "figure.constrained_layout.use": True,
    "grid.color": "#e8e8e8",
    "font.size": 11,
    "legend.fontsize": 10,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.8,
    "text.parse_math": False,
}


class Pen(TypedDict):
    """How a curve is drawn."""

    color: str
    linestyle: LineStyleType


def _use_style() -> None:
    mpl.rcdefaults()
    mpl.rcParams.update(_STYLE)


def take_over_pyplot() -> None:
    """Give pyplot's figures the book's style, and stop a notebook from showing them unasked."""
    mpl.use("agg")
    _use_style()


@overload
def panels(*, height: float = ...) -> Axes: ...
@overload
def panels(
    rows: int, columns: int = ..., *, height: float = ..., sharex: bool = ...
) -> list[Axes]: ...
def panels(
    rows: int = 1, columns: int = 1, *, height: float = _HEIGHT, sharex: bool = False
) -> Axes | list[Axes]:
    """Start a figure in the book's style, and give its axes: one, or a list of them."""
    _use_style()
    figure = Figure(figsize=(_WIDTH, height))
    axes: list[Axes] = figure.subplots(rows, columns, squeeze=False, sharex=sharex).ravel().tolist()
    return axes[0] if len(axes) == 1 else axes


def pen(index: int) -> Pen:
    """Give the colour and dashes of the nth curve."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def dot(
    axes: Axes, x: float, y: float, colour: str, marker: str = "o", label: str | None = None
) -> None:
    """Mark a point, such as an optimum, unless it is at infinity."""
    if math.isfinite(x) and math.isfinite(y):
        style: dict[str, Any] = {"linestyle": "", "mec": "white", "ms": 7, "zorder": 5}
        axes.plot([x], [y], marker=marker, color=colour, label=label, **style)


def legend_below(axes: Axes, columns: int = 3) -> None:
    """Put the legend under the figure, where it hides no curve whatever the inputs."""
    handles, labels = axes.get_legend_handles_labels()
    if inside := axes.get_legend():
        inside.remove()
    axes.figure.legend(handles, labels, loc="outside lower center", ncols=columns)


def plain_log_ticks(axes: Axes) -> None:
    """Label a logarithmic axis with ordinary numbers."""
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            low, high = sorted(axis.get_view_interval())
            decades_are_few = high < 1000 * low
            axis.set_major_locator(LogLocator(subs=(1, 3) if decades_are_few else (1,)))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())


def show(figure: Figure, caption: str, source: str = "") -> None:
    """Show a figure and its caption. ``source`` is the paper's name for it, if it has one."""
    for axes in figure.axes:
        plain_log_ticks(axes)
    if figure.canvas.manager is not None:
        import matplotlib.pyplot as plt  # loaded already, since it made the figure

        plt.close(figure)
    display(Image(_render_png(figure), width=round(figure.get_figwidth() * _SHOWN_DPI)))
    display(HTML(caption_html(caption, source)))


def _render_png(figure: Figure) -> bytes:
    """Draw a figure once. ``savefig`` gives the same pixels, but draws a laid-out figure twice."""
    figure.set(dpi=_DPI, facecolor="white")
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    png = BytesIO()
    pixels = PIL.Image.fromarray(np.asarray(canvas.buffer_rgba()))
    pixels.convert("RGB").save(png, "png", dpi=(_DPI, _DPI))
    return png.getvalue()


def read_points(figure: Figure) -> dict[str, Series]:
    """Read the coordinates of everything plotted back from the figure itself."""
    found = {}
    for panel, axes in enumerate(figure.axes, 1):
        for number, (label, points) in enumerate(_list_artists(axes), 1):
            name = f"{panel}.{number}"
            if not label.startswith("_"):  # Matplotlib's own labels start so
                name = f"{name} {label}".rstrip()
            values: Array = np.ma.asarray(points, dtype=float).filled(np.nan)
            for axis, column in zip("xyz", values.T, strict=False):
                found[f"{name} {axis}"] = as_series(column)
    return found


def _list_artists(axes: Axes) -> Iterator[tuple[str, ArrayLike]]:
    """Give the label of each thing plotted, and its points, one to a row."""
    for line in axes.lines:
        yield str(line.get_label()), line.get_xydata()
    for collection in axes.collections:
        label = str(collection.get_label())
        if isinstance(collection, PathCollection):
            yield label, collection.get_offsets()
        elif paths := collection.get_paths():
            yield label, np.concatenate([np.asarray(path.vertices) for path in paths])
        colours = collection.get_array()
        if colours is not None:
            yield label, colours.reshape(-1, 1)
    if axes.patches:
        yield "shapes", np.concatenate([_read_corners(patch) for patch in axes.patches])
    for image in axes.images:
        yield str(image.get_label()), np.ma.asarray(image.get_array()).reshape(-1, 1)


def _read_corners(patch: Patch) -> Array:
    return patch.get_patch_transform().transform(patch.get_path().vertices)
