"""All that a report says of a safety function under its policy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.core.errors import TargetError
from analysis.core.records import FrozenMap
from analysis.core.types import Array
from analysis.models.safety.function import SafetyFunction
from analysis.models.safety.results import BAND_TOPS, FunctionResult
from analysis.planning.rounding import round_keeping

_MOST_TEETH = 600
"""More than this cannot be told apart in a figure."""
_POINTS = 400
_CURVE_POINTS = 50


@dataclass(frozen=True, kw_only=True)
class Advice:
    result: FunctionResult
    """It meets the target, unless there is an ``obstacle``. Then it comes nearest."""
    obstacle: str = ""


@dataclass(frozen=True, kw_only=True)
class Assessment:
    function: SafetyFunction
    result: FunctionResult
    max_pfd: float | None
    by_cause: FrozenMap[float]
    share_above_band: float
    """The share of the time in which the PFD is in a worse band than its mean."""
    longest: Advice | None
    """At one interval for all the groups, rounded so that it keeps the target."""
    chosen: Advice | None
    """The best of the allowed intervals for each group."""

    @property
    def span(self) -> float:
        return max(group.overhaul for group in self.result.groups.values())

    def through_time(self) -> tuple[Array, Array]:
        """Times, and the PFD at each. They include both sides of the jumps, and so the peaks."""
        edges = self.function._series(self.function._policies(self.result.policy)).edges()
        sides = np.concatenate([edges, edges[:-1] + 1e-9 * np.diff(edges) + 1e-11 * edges[:-1]])
        times = np.union1d(sides, np.linspace(0, self.span, _POINTS))
        pfds = self.function.pfd_at(times, **self.result.policy)
        if edges.size > _MOST_TEETH:  # keep the lowest and the highest of each stretch
            parts = np.array_split(np.arange(times.size), _MOST_TEETH)
            ends = [(p[pfds[p].argmin()], p[pfds[p].argmax()]) for p in parts]
            kept = np.unique(ends)
            return times[kept], pfds[kept]
        return times, pfds

    def by_interval(self) -> list[FunctionResult]:
        """The results if all the groups shared one interval, about those that matter."""
        groups = self.result.groups
        marks = [each.interval for each in groups.values()]
        if self.longest and not self.longest.obstacle:
            marks.append(self.longest.result.first_inspection)
        busy = max(each.bypass_time + each.repair_time for each in self.function.groups.values())
        longest = min(5 * max(marks), *(each.overhaul for each in groups.values()))
        shortest = max(min(*marks, longest) / 5, 1.01 * busy)
        if shortest >= longest:
            return []
        intervals = np.geomspace(shortest, longest, _CURVE_POINTS).tolist()
        return [self.function.evaluate(interval=each, **self.result.settings) for each in intervals]


def assess(
    function: SafetyFunction,
    policy: Mapping[str, Any],
    max_pfd: float | None = None,
    allowed_intervals: tuple[float, ...] | None = None,
) -> Assessment:
    result = function.evaluate(**policy)
    settings = {name: value for name, value in result.policy.items() if name != "interval"}
    series = function._series(function._policies(policy))
    chosen = None
    if allowed_intervals:
        try:
            best = function.optimize(interval=allowed_intervals, max_pfd=max_pfd, **settings)
            chosen = Advice(result=best)
        except TargetError as error:
            chosen = Advice(result=error.best, obstacle=str(error))
    return Assessment(
        function=function,
        result=result,
        max_pfd=max_pfd,
        by_cause=function.contributions(**policy),
        share_above_band=series.share_above(BAND_TOPS.get(result.sil, math.inf)),
        longest=None if max_pfd is None else _longest(function, settings, max_pfd),
        chosen=chosen,
    )


def _longest(
    function: SafetyFunction, settings: Mapping[str, Any], max_pfd: float
) -> Advice | None:
    """None if no one interval fits every group's repairs and overhaul."""

    def keeps_target(interval: float) -> bool:
        try:
            return function.evaluate(interval=interval, **settings).pfd <= max_pfd
        except ValueError:
            return False

    try:
        exact = function.longest_interval(max_pfd=max_pfd, **settings)
    except TargetError as error:
        return Advice(result=error.best, obstacle=str(error))
    except ValueError:
        return None
    interval = round_keeping(exact.first_inspection, 4, keeps_target)
    return Advice(result=function.evaluate(interval=interval, **settings))
