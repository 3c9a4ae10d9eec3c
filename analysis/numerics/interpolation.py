"""Polynomials through a few points, in place of a function that is smooth across an interval."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from analysis.core.types import Array, Mask

ORDER = 22
_TOLERANCE = 1e-11
"""A tenth of that of the quadrature whose nodes the points stand for."""
_WORTH = 1.3
"""A panel is interpolated if it holds more than this many times the `POINTS`."""
_ROOTS, _WEIGHTS = legendre.leggauss(ORDER)
POINTS = (_ROOTS + 1) / 2
"""Where on (0, 1) the function is wanted."""
WEIGHTS = _WEIGHTS / 2
"""Those of Gauss's rule on the points."""
_TO_COEFFICIENTS = legendre.legvander(_ROOTS, ORDER - 1) * np.outer(
    _WEIGHTS, np.arange(ORDER) + 0.5
)
_BARYCENTRIC = (-1.0) ** np.arange(ORDER) * np.sqrt((1 - _ROOTS**2) * _WEIGHTS)


def is_polynomial(values: Array, floor: Array | float) -> Mask:
    """Whether the values at the `POINTS`, along the last axis, fix their function.

    They do if its last two coefficients are negligible beside it, or below ``floor``.
    """
    last = np.abs(values @ _TO_COEFFICIENTS[:, -2:])
    return np.asarray(last[..., 0] + last[..., 1] <= _TOLERANCE * values[..., ORDER // 2] + floor)


def cardinal(places: Array) -> Array:
    """The matrix that takes a row of values at the `POINTS` to those at ``places`` in (0, 1)."""
    distances = places - POINTS[:, None]
    terms = _BARYCENTRIC[:, None] / np.where(distances == 0, np.finfo(float).tiny, distances)
    return np.asarray(terms / terms.sum(axis=0))


def tabulated(function: Callable[[Array], Array], x: Array, width: float) -> Array:
    """A positive, analytic ``function`` at each positive ``x``, along the first axis.

    Where many of those crowd into a panel of this ``width`` in log x, a polynomial through the
    logarithms at the `POINTS` gives them, if its last coefficients show that it can.
    """
    place = np.log(x / x.min()) / width
    panel = np.floor(place)
    panels, counts = np.unique(panel, return_counts=True)
    crowded = panels[counts > _WORTH * ORDER]
    if not crowded.size:
        return function(x)
    starts = np.array([place[panel == each].min() for each in crowded])
    spans = np.array([place[panel == each].max() for each in crowded]) - starts
    points = x.min() * np.exp(width * (starts[:, None] + spans[:, None] * POINTS))
    values = function(points.ravel())
    found = np.empty((x.size, *values.shape[1:]))
    is_left = np.ones(x.size, dtype=bool)
    by_panel = values.reshape(crowded.size, ORDER, -1).swapaxes(1, 2)
    for each, start, span, table in zip(crowded, starts, spans, by_panel, strict=True):
        members = panel == each
        fitted = _between_points(table, (place[members] - start) / span) if span else None
        if fitted is not None:
            found[members] = fitted.T.reshape(-1, *values.shape[1:])
            is_left[members] = False
    if is_left.any():
        found[is_left] = function(x[is_left])
    return found


def _between_points(table: Array, places: Array) -> Array | None:
    """Each row of ``table`` at the ``places``; None unless all are fixed to a relative error."""
    is_constant = (table == table[:, :1]).all(axis=1)
    if not (table[~is_constant] > 0).all():
        return None
    logs = np.log(table[~is_constant])
    logs_about_middle = logs - logs[:, ORDER // 2, None]
    if not (np.abs(logs_about_middle @ _TO_COEFFICIENTS[:, -2:]).sum(axis=1) <= _TOLERANCE).all():
        return None
    found = np.repeat(table[:, :1], places.size, axis=1)
    found[~is_constant] = np.exp(logs @ cardinal(places))
    return found
