"""Fits that are themselves a sign that the records were misread."""

from collections.abc import Mapping

from analysis.core.notices import Notice
from analysis.fitting.data import LifeData

_SHARPEST = 25
"""A Weibull of this shape has nine in ten of its lives within 8% of one age. No wear is so even."""
_FLATTEST = 0.1
"""At this shape, the middle half of the lives spans a factor of millions."""
_MANY_ITEMS = 1_000
"""From this many items, it is suspect that none is a survivor."""
_HEAP = 0.25
"""The share of all items that may fail at the very last age before that is suspect."""
_SMALLEST_HEAP = 4
"""In a small sample, that share alone would be met by one or two items."""


def check_plausibility(
    data: LifeData, family: str, params: Mapping[str, float]
) -> tuple[Notice, ...]:
    """Return a warning for each sign. ``params`` are the parameters that were not held."""
    signs = {}
    shape = params.get("shape", 1.0) if family == "weibull" else 1.0
    if shape > _SHARPEST:
        signs["shape-too-high"] = (
            f"A Weibull shape of {shape:,.0f} says that all items fail at almost one age. Were "
            "survivors read as failures, or dates or meter readings as ages?"
        )
    if shape < _FLATTEST:
        signs["shape-too-low"] = (
            f"A Weibull shape of {shape:.2g} says that lives differ by factors of millions. Are "
            "the ages in one unit, and does none stand in for an unknown one?"
        )
    if data.survivors == 0 and data.items >= _MANY_ITEMS:
        signs["no-survivors"] = (
            f"None of the {data.items:,} items is a survivor. If they are from the field, those "
            "still in service are missing or were read as failures, and the fit is too gloomy."
        )
    elif data.survivors == 0:
        at_the_end = int(data.count[data.lower == data.oldest].sum())
        if at_the_end >= max(_SMALLEST_HEAP, _HEAP * data.items):
            signs["failures-at-the-end"] = (
                f"{at_the_end:,} of the {data.items:,} items are read as failing at exactly the "
                f"greatest age, {data.oldest:g}, and none as surviving. Did the records end then?"
            )
    return tuple(Notice(code, words) for code, words in signs.items())
