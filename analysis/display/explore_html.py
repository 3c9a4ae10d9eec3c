"""A figure with sliders as HTML: a still of the run's own values, and the other frames as JSON.

The curves are SVG that stretches to any width, and the labels are HTML that keeps its size.
book/_static/explore.js swaps the frames, and explore.css lays it all out.
"""

import json
from collections.abc import Sequence
from html import escape

import numpy as np

from analysis.core.types import Array
from analysis.display.explore import Axis, Frame, Scene, Slider, Trace
from analysis.display.tables import caption_html
from analysis.display.text import brief, flowed

_SIDE = 4000
"""The side of the plot in SVG units, which are finer than any screen's pixels."""
_FAR_OUTSIDE = 20
"""A point more sides than this outside the plot is drawn here, which keeps its number short."""
_POINTS = ("best", "mark", "dots")
_PAST_LIMITS = "This setting is past the limits of the search."


def render_scene(id: str, scene: Scene) -> str:
    """Write a scene as HTML. ``id`` must be unique on the page."""
    model = next(filter(None, scene.frames), None)
    if model is None:
        return caption_html("Every setting of this figure is past the limits of the search.")
    frames = [_encode_frame(scene, frame, model) for frame in scene.frames]
    start = _encode_frame(scene, scene.start, model)
    # With no "<" in it, no text can end the script element.
    data = json.dumps(frames, separators=(",", ":")).replace("<", "\\u003c")
    sliders = (
        _write_slider(f"{id}-{place}", slider)
        for place, slider in enumerate(scene.sliders)
        if len(slider.values) > 1
    )
    readings = (
        f"<div><dt>{escape(reading.label)}</dt><dd>{escape(text)}</dd></div>"
        for reading, text in zip(model.readings, start["readings"], strict=True)
    )
    return (
        f'<div class="explore" id="{id}" role="group" aria-label="A figure to explore">'
        f"{_write_plot(scene, model.traces, start['paths'])}{_write_legend(scene, model)}"
        f'<div class="explore-sliders">{"".join(sliders)}</div>'
        f'<dl aria-live="polite" aria-atomic="true">{"".join(readings)}</dl>'
        '<button type="button">Back to the start</button>'
        f'<script type="application/json">{data}</script>'
        f"</div>{caption_html(scene.caption)}"
    )


def _encode_frame(scene: Scene, frame: Frame | None, model: Frame) -> dict[str, list[str]]:
    """Give what the script needs of a frame. A missing one is blank, in the ``model``'s shape."""
    if frame is None:
        return {"paths": [""] * len(model.traces), "readings": ["—"] * len(model.readings)}
    return {
        "paths": [_write_path(scene, trace) for trace in frame.traces],
        "readings": [reading.text for reading in frame.readings],
    }


def _place_points(scene: Scene, trace: Trace) -> Array:
    """Give a row for each point: the shares of the plot that lie to its left, and above it."""
    places = np.column_stack([scene.x.shares(trace.x), 1 - scene.y.shares(trace.y)])
    return np.asarray(places[np.isfinite(places).all(axis=1)])


def _write_path(scene: Scene, trace: Trace) -> str:
    places = _SIDE * _place_points(scene, trace).clip(-_FAR_OUTSIDE, _FAR_OUTSIDE)
    points = [f"{x:.0f} {y:.0f}" for x, y in places]
    if trace.style in _POINTS:  # the ends of a line with no length make a dot
        return "".join(f"M{point}h0" for point in points)
    return "M" + "L".join(points) if points else ""


def _write_plot(scene: Scene, traces: Sequence[Trace], paths: Sequence[str]) -> str:
    grid = [f"M{_SIDE * share:.0f} 0V{_SIDE}" for share in scene.x.shares(scene.x.ticks())]
    grid += [f"M0 {_SIDE * (1 - share):.0f}H{_SIDE}" for share in scene.y.shares(scene.y.ticks())]
    still = [("grid", "".join(grid)), (f"{traces[0].style} start", paths[0])]
    still += [(trace.style, _write_path(scene, trace)) for trace in scene.backdrop]
    moving = [(f"{trace.style} moves", path) for trace, path in zip(traces, paths, strict=True)]
    drawn = "".join(f'<path class="{style}" d="{path}"/>' for style, path in still + moving)
    widest = max(len(_format_tick(tick)) for tick in scene.y.ticks())
    described = escape(f"{scene.y.title} against {scene.x.title}. {flowed(scene.caption)}")
    return (
        f'<div class="explore-title">{escape(scene.y.title)}</div>'
        f'<div class="explore-plot" style="margin-left:{widest + 1}ch">'
        f'<svg viewBox="0 0 {_SIDE} {_SIDE}" preserveAspectRatio="none" fill="none" role="img" '
        f'aria-label="{described}">{drawn}</svg>'
        f"{_write_ticks(scene.x, 'left')}{_write_ticks(scene.y, 'bottom')}"
        f'<p class="explore-blank" hidden>{_PAST_LIMITS}</p></div>'
        f'<div class="explore-title across">{escape(scene.x.title)}</div>'
    )


def _format_tick(tick: float) -> str:
    """Write a tick with digits enough to tell availabilities apart."""
    return brief(tick, 10) if 1e-6 <= tick < 1e7 else f"{tick:.3g}".replace("-", "−")


def _write_ticks(axis: Axis, side: str) -> str:
    return "".join(
        f'<span class="from-{side}" style="{side}:{axis.shares(tick):.2%}" aria-hidden="true">'
        f"{_format_tick(tick)}</span>"
        for tick in axis.ticks()
    )


def _write_legend(scene: Scene, model: Frame) -> str:
    """Write the legend, leaving out what no setting brings into view."""
    traces = [trace for frame in scene.frames if frame for trace in frame.traces]
    styles: dict[str, str] = {
        trace.label: trace.style
        for trace in [*traces, *scene.backdrop]
        if (np.abs(_place_points(scene, trace) - 0.5) <= 0.5).all(axis=1).any()
    }
    styles["at the start"] = f"{model.traces[0].style} start"
    entries = []
    for label, style in styles.items():
        path = "M14 6h0" if style.startswith(_POINTS) else "M1 6h26"
        sample = f'<svg aria-hidden="true"><path class="{style}" d="{path}"/></svg>'
        entries.append(f"<span>{sample}{escape(label)}</span>")
    return f'<div class="explore-key">{"".join(entries)}</div>'


def _write_slider(id: str, slider: Slider[object]) -> str:
    last = len(slider.values) - 1
    stops = "".join(
        '<i class="own"></i>' if place == slider.start else "<i></i>" for place in range(last + 1)
    )
    return (
        f'<div><label for="{id}">{escape(slider.label)}</label> '
        f"<b>{escape(slider.texts[slider.start])}</b>"
        f'<input type="range" id="{id}" min="0" max="{last}" value="{slider.start}" '
        f'autocomplete="off" data-texts="{escape(json.dumps(slider.texts))}">'
        f'<span class="explore-stops">{stops}</span></div>'
    )
