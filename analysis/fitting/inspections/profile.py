"""Confidence intervals from the profile likelihood.

The profile at a value of one parameter is the greatest log-likelihood that the others can then
reach. The interval holds the values whose profile is near enough to the peak.
"""

import math

import numpy as np

from analysis.core.types import Array
from analysis.fitting.inspections.search import Peak, Surface

_NEARNESS = 1e-3
_TOLERANCE = 2e-4
"""How near an end must come to its depth, in standard errors."""
_TRIES = 40
_FIRST_STEP, _FIRST_RATE_STEP = 0.7, 0.15
"""No first step in a link is longer, however flat the peak."""


def profile_interval(
    surface: Surface, peaks: list[Peak], index: int, link_error: float, depth: float
) -> tuple[float, float]:
    """The ends, as links. ``depth`` is the normal quantile of the level.

    The first of the ``peaks`` is the highest. Any rival that is high enough lies within the ends.
    """
    profile = _Profile(surface, peaks, index, depth)
    longest = _FIRST_RATE_STEP if surface.space.is_rate[index] else _FIRST_STEP
    step = min(depth * link_error, longest) or longest
    return profile.end(-step), profile.end(step)


class _Profile:
    def __init__(self, surface: Surface, peaks: list[Peak], index: int, depth: float) -> None:
        self.surface, self.index, self.depth = surface, index, depth
        self.top = peaks[0].value
        self.peaks = [peak for peak in peaks if self.excess(peak) < 0]
        self.others = surface.space.free.copy()
        self.others[index] = False

    def excess(self, point: Peak) -> float:
        """How far beyond the end of the interval a point is, in standard errors."""
        return math.sqrt(2 * max(self.top - point.value, 0)) - self.depth

    def at(self, link: float, neighbours: list[Peak]) -> Peak:
        climbs = []
        for neighbour in neighbours:
            start: Array = neighbour.links.copy()
            start[self.index] = link
            climbs.append(self.surface.climb(start, self.peaks[0].level, _NEARNESS, self.others))
        return max(climbs, key=lambda point: point.value)

    def end(self, step: float) -> float:
        """Walk out until the profile is too low, and then close in on the crossing."""
        low, high = self.surface.space.bounds[:, self.index]
        inside = max(self.peaks, key=lambda peak: step * peak.links[self.index])
        while True:
            link = float(np.clip(inside.links[self.index] + step, low, high))
            outside = self.at(link, [inside])
            if self.excess(outside) > 0:
                inside = self._crossing(inside, outside)
                link = float(inside.links[self.index])
                # Another peak's ridge may pass higher here.
                outside = self.at(link, self.peaks) if len(self.peaks) > 1 else inside
                if self.excess(outside) > -10 * _TOLERANCE or outside is inside:
                    return link
            if link in (low, high):
                return link
            inside = outside
            step *= 1.5

    def _crossing(self, inside: Peak, outside: Peak) -> Peak:
        """By false position, halving the weight of an end that stays put (the Illinois method)."""
        below, above = self.excess(inside), self.excess(outside)
        point, last_side = inside, 0
        for _ in range(_TRIES):
            near, far = inside.links[self.index], outside.links[self.index]
            point = self.at(near + (far - near) * below / (below - above), [inside])
            excess = self.excess(point)
            if abs(excess) < _TOLERANCE or abs(far - near) < 1e-6:
                break
            if excess < 0:
                inside, below = point, excess
                above /= 2 if last_side < 0 else 1
            else:
                outside, above = point, excess
                below /= 2 if last_side > 0 else 1
            last_side = -1 if excess < 0 else 1
        return point
