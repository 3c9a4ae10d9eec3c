"""The local minima in a table of curves, and where to look next to pin them down."""

import math

import numpy as np

from analysis.core.types import Array, Mask

SAME = 1e-12
"""Points, or values, that agree to this share differ by little more than rounding."""
_NARROW = 1e-3
"""In a bracket this narrow, in log x, a parabola places the minimum to about 1e-7."""
_SHALLOW = 5e-9
"""A dip that cannot be deeper than this share is known well enough to compare with others."""
_MIN_REACH, _MAX_REACH = 0.01, 0.06
"""The probes about a parabola's vertex lie within these shares of the bracket from it."""


def middles(x: Array, gaps: np.ndarray) -> list[float]:
    """Return the geometric middle of each of the ``gaps``. Gap i is from x[i] to x[i + 1]."""
    return [float(middle) for middle in x[gaps] * np.sqrt(x[gaps + 1] / x[gaps])]


class LocalMinima:
    """The points lower than both neighbours, on any curve, that could still go below ``ceiling``.

    ``values`` is by [point, curve]. If only some are ``allowed``, a dip needs one of its three.
    """

    def __init__(
        self, x: Array, values: Array, ceiling: float, allowed: Mask | None = None
    ) -> None:
        inner = values[1:-1]
        lowest = (inner <= values[:-2]) & (inner <= values[2:])
        if allowed is not None:
            lowest &= allowed[:-2] | allowed[1:-1] | allowed[2:]
        row, curve = np.nonzero(lowest)
        row += 1
        value = values[row, curve]
        before = np.log(x[row] / x[row - 1])
        after = np.log(x[row + 1] / x[row])
        fall = (values[row - 1, curve] - value) / before
        rise = (values[row + 1, curve] - value) / after

        # A convex dip cannot go below either of its secants, extended.
        depth = np.maximum(fall * after, rise * before)
        live = value - depth < ceiling
        is_wide = (before + after > _NARROW) & (depth > SAME * value)
        is_open = (is_wide | (depth > _SHALLOW * value)) & (np.minimum(before, after) > SAME)

        bend = (fall + rise) / (before + after)
        slope = rise - bend * after
        shift = np.divide(-slope, 2 * bend, out=np.zeros_like(bend), where=bend > 0)

        self._x = x
        self._row = row[live]
        self._is_open = is_open[live]
        self.curve = curve[live]
        self.vertex = (x[row] * np.exp(shift))[live]
        """Where the parabola through each dip is lowest."""
        self.bottom = (value + slope * shift / 2)[live]
        """How low it is there."""

    def probes(self, is_batched: bool) -> list[float]:
        """Return the points to look at next, which are none once every minimum is pinned down.

        If points are tried in batches, a round costs more than a point, so each round is bolder.
        """
        unsettled = np.flatnonzero(self._is_open)
        if not unsettled.size:
            return []
        rows = self._row[unsettled]
        in_row = np.bincount(rows, minlength=self._x.size)
        is_crowded = in_row[rows - 1] + in_row[rows] + in_row[rows + 1] > 1
        # Halving serves all the dips of a crowd at once. The lowest is closed in on as well.
        found = middles(self._x, np.union1d(rows[is_crowded] - 1, rows[is_crowded]))
        lowest = unsettled[self.bottom[unsettled].argmin()]
        for index in {lowest, *unsettled[~is_crowded]}:
            found += self._probe_vertex(index, is_batched)
        return found

    def _probe_vertex(self, index: int, is_batched: bool) -> list[float]:
        row, vertex = self._row[index], float(self.vertex[index])
        low, middle, high = self._x[row - 1 : row + 2]
        width = math.log(high / low)
        reach = width * _MAX_REACH
        steps = [-reach, reach]
        if is_batched:
            # The vertex's error goes as the square of the bracket.
            reach = width * min(max(width, _MIN_REACH), _MAX_REACH)
            steps = [-reach, 0, reach]
        near = [vertex * math.exp(step) for step in steps]
        if near[0] <= low or near[-1] >= high:
            return middles(self._x, np.array([row - 1, row]))
        return [probe for probe in near if abs(math.log(probe / middle)) > reach / 4]
