"""Polynomials through a few points, in place of a function that is smooth across an interval."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from analysis.core.types import Array, Mask

_WORTH = 1.3
"""A panel is interpolated if it holds more than this many times the polynomial's points."""


class Interpolation:
    """Polynomials through the ``order`` points of Gauss's rule on (0, 1).

    They stand for a function if their last two coefficients are below the ``tolerance``.
    """

    def __init__(self, order: int, tolerance: float) -> None:
        roots, weights = legendre.leggauss(order)
        self.order = order
        self.points = (roots + 1) / 2
        self.weights = weights / 2
        self._tolerance = tolerance
        scale = np.outer(weights, np.arange(order) + 0.5)
        self._to_last_coefficients = (legendre.legvander(roots, order - 1) * scale)[:, -2:].copy()
        self._barycentric = (-1.0) ** np.arange(order) * np.sqrt((1 - roots**2) * weights)

    def fits(self, values: Array, negligible: Array | float) -> Mask:
        """Return whether the values at the points, along the last axis, fix their function.

        An error that is ``negligible`` in absolute terms is allowed too.
        """
        allowed = self._tolerance * values[..., self.order // 2] + negligible
        return np.asarray(self._estimate_error(values) <= allowed)

    def cardinal(self, places: Array) -> Array:
        """Return the matrix that takes a row of values at the points to those at ``places``."""
        distances = places - self.points[:, None]
        distances[distances == 0] = np.finfo(float).tiny
        terms = self._barycentric[:, None] / distances
        return np.asarray(terms / terms.sum(axis=0))

    def fit_logarithms(self, values: Array) -> Callable[[Array], Array] | None:
        """Return a function of places in (0, 1), from its ``values`` by [point, …].

        The polynomials go through the logarithms, so that the error is relative. Return None
        unless each entry is constant, or else positive and fixed to the tolerance.
        """
        table = values.reshape(self.order, -1)
        varies = (table != table[0]).any(axis=0)
        if not (table[:, varies] > 0).all():
            return None
        logs = np.log(table[:, varies])
        if not (self._estimate_error((logs - logs[self.order // 2]).T) <= self._tolerance).all():
            return None

        def interpolate(places: Array) -> Array:
            found = np.tile(table[0], (places.size, 1))
            found[:, varies] = np.exp(self.cardinal(places).T @ logs)
            return found.reshape(places.size, *values.shape[1:])

        return interpolate

    def _estimate_error(self, values: Array) -> Array:
        last = np.abs(values.reshape(-1, self.order) @ self._to_last_coefficients)
        return np.asarray(last[:, 0] + last[:, 1]).reshape(values.shape[:-1])


PRECISE = Interpolation(22, 1e-11)
"""The tolerance is a tenth of that of the quadrature whose nodes the points stand for."""


def tabulate(function: Callable[[Array], Array], x: Array, width: float) -> Array:
    """Return a positive, analytic ``function`` at each positive ``x``, along the first axis.

    Where many of those crowd into a panel of this ``width`` in log x, a polynomial gives them, if
    its last coefficients show that it can.
    """
    place = np.log(x / x.min()) / width
    panel = np.floor(place)
    panels, counts = np.unique(panel, return_counts=True)
    crowded = panels[counts > _WORTH * PRECISE.order]
    if not crowded.size:
        return function(x)
    starts = np.array([place[panel == each].min() for each in crowded])
    spans = np.array([place[panel == each].max() for each in crowded]) - starts
    points = x.min() * np.exp(width * (starts[:, None] + spans[:, None] * PRECISE.points))
    values = function(points.ravel())
    found = np.empty((x.size, *values.shape[1:]))
    is_left = np.ones(x.size, dtype=bool)
    by_panel = np.split(values, crowded.size)
    for each, start, span, table in zip(crowded, starts, spans, by_panel, strict=True):
        members = panel == each
        if span and (interpolate := PRECISE.fit_logarithms(table)):
            found[members] = interpolate((place[members] - start) / span)
            is_left[members] = False
    if is_left.any():
        found[is_left] = function(x[is_left])
    return found


def interpolate_between(
    function: Callable[[Array], Array], low: float, high: float
) -> Callable[[Array], Array]:
    """Return a quicker form of a positive, analytic ``function``, for many calls at a few x each.

    From ``low`` to ``high`` it is a polynomial in log x, if one is accurate enough there.
    """
    width = np.log(high / low)
    polynomial = PRECISE.fit_logarithms(function(low * np.exp(width * PRECISE.points)))
    if polynomial is None:
        return function

    def interpolate(x: Array) -> Array:
        found = polynomial(np.log(x.clip(low, high) / low) / width)
        is_outside = (x < low) | (x > high)
        if is_outside.any():
            found[is_outside] = function(x[is_outside])
        return found

    return interpolate
