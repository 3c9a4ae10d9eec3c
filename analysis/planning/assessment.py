"""The assessment of a safety function under its policy, against a target and at other intervals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.core.errors import TargetError
from analysis.core.notices import Name, Notice
from analysis.core.records import FrozenMap
from analysis.core.types import Array
from analysis.models.safety.architecture import check_fault_tolerance, find_highest_sil
from analysis.models.safety.function import SafetyFunction
from analysis.models.safety.group import VotedGroup
from analysis.models.safety.results import BAND_TOPS, FunctionResult
from analysis.models.targets import OutOfReach
from analysis.planning.case import CAVEAT
from analysis.planning.rounding import round_keeping

MISSES_TARGET = "misses-target"
_MOST_TEETH = 600
"""More teeth than this cannot be told apart in a figure."""
_TIMES = 400
_INTERVALS = 50


@dataclass(frozen=True)
class Search:
    """What a search for intervals found: a policy that meets the target, or else the nearest."""

    result: FunctionResult
    out_of_reach: OutOfReach | None = None
    """Why no policy meets the target, if none does."""

    @property
    def meets_target(self) -> bool:
        """Whether ``result`` meets the target. True if there is none."""
        return self.out_of_reach is None


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What the report and the form say of a safety function."""

    function: SafetyFunction
    result: FunctionResult
    """What the given policy gives."""
    max_pfd: float | None
    """The PFD target: the lower of the user's own and the top of the band of ``target_sil``."""
    target_sil: int | None
    by_cause: FrozenMap[float]
    """The rise in the PFD as each cause is added."""
    share_above_band: float
    """The share of the time in which the PFD is in a worse band than its mean."""
    share_above_target: float | None
    """The share of the time in which the PFD is above ``max_pfd``, if that is given."""
    longest: Search | None
    """The longest interval that all the groups can share, rounded so that it keeps the target."""
    chosen: Search | None
    """The best of the allowed intervals for each group, if any are listed."""

    @property
    def meets_pfd_target(self) -> bool:
        """Whether the given policy's PFD is low enough. True if there is no target."""
        return self.max_pfd is None or self.result.pfd <= self.max_pfd

    @property
    def meets_target(self) -> bool:
        """Whether both the PFD and the redundancy meet the target. True if there is none."""
        return self.meets_pfd_target and (self.target_sil or 0) <= self.highest_sil

    @property
    def highest_sil(self) -> int:
        """The highest SIL that both the PFD and every group's fault tolerance allow, or 0."""
        least = min(group.fault_tolerance for group in self.function.groups.values())
        return min(self.result.sil, find_highest_sil(least))

    @property
    def sil_in_question(self) -> int:
        """The SIL against which the redundancy is judged: the target, or else the PFD's band."""
        return self.target_sil or self.result.sil

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What to know of the result: a missed target, too little redundancy, and the caveat."""
        notices = []
        if not self.meets_pfd_target:
            misses_band = self.result.sil < (self.target_sil or 0)
            name = "target_sil" if misses_band else "max_pfd"
            words = ("This policy misses ", Name(name), f"={getattr(self, name):g}.")
            notices.append(Notice(MISSES_TARGET, words, field=name))
        sil = max(self.sil_in_question, self.result.sil)
        for name, group in self.function.groups.items():
            for notice in check_fault_tolerance(group.fault_tolerance, sil):
                named = notice.prefixed(f"Group {name!r}: ")
                notices.append(replace(named, field=f"groups.{name}.channels"))
        if self.out_of_reach:
            notices.append(self.out_of_reach)
        return (*notices, Notice(CAVEAT, VotedGroup.caveat))

    @property
    def out_of_reach(self) -> OutOfReach | None:
        """Why the allowed intervals cannot meet the target, or else why no shared interval can."""
        searches = [search for search in (self.chosen, self.longest) if search]
        return next((search.out_of_reach for search in searches if search.out_of_reach), None)

    @property
    def span(self) -> float:
        """The longest overhaul, over which the mean is taken."""
        return max(group.overhaul for group in self.result.groups.values())

    def trace_through_time(self) -> tuple[Array, Array]:
        """Return times and the PFD at each, on both sides of every jump, so that peaks show."""
        edges = self.function._series(self.function._policies(self.result.policy)).edges()
        sides = np.concatenate([edges, edges[:-1] + 1e-9 * np.diff(edges) + 1e-11 * edges[:-1]])
        times = np.union1d(sides, np.linspace(0, self.span, _TIMES))
        pfds = self.function.pfd_at(times, **self.result.policy)
        if edges.size > _MOST_TEETH:  # keep the lowest and the highest of each stretch
            parts = np.array_split(np.arange(times.size), _MOST_TEETH)
            ends = [(p[pfds[p].argmin()], p[pfds[p].argmax()]) for p in parts]
            kept = np.unique(ends)
            return times[kept], pfds[kept]
        return times, pfds

    def sweep_shared_interval(self) -> list[FunctionResult]:
        """Return the results at intervals that all the groups share, around those in use."""
        groups = self.result.groups
        marks = [each.interval for each in groups.values()]
        if self.longest and self.longest.meets_target:
            marks.append(self.longest.result.first_inspection)
        busy = max(each.bypass_time + each.repair_time for each in self.function.groups.values())
        longest = min(5 * max(marks), *(each.overhaul for each in groups.values()))
        shortest = max(min(*marks, longest) / 5, 1.01 * busy)
        if shortest >= longest:
            return []
        intervals = np.geomspace(shortest, longest, _INTERVALS).tolist()
        return [self.function.evaluate(interval=each, **self.result.settings) for each in intervals]


def assess(
    function: SafetyFunction,
    policy: Mapping[str, Any],
    max_pfd: float | None = None,
    allowed_intervals: tuple[float, ...] | None = None,
    target_sil: int | None = None,
) -> Assessment:
    """Evaluate a policy, and search for other intervals with the rest of the policy held."""
    if target_sil is not None:
        highest_in_band = math.nextafter(BAND_TOPS[target_sil], 0)
        max_pfd = highest_in_band if max_pfd is None else min(max_pfd, highest_in_band)
    result = function.evaluate(**policy)
    settings = {name: value for name, value in result.policy.items() if name != "interval"}
    series = function._series(function._policies(policy))
    chosen = None
    if allowed_intervals:
        try:
            best = function.optimize(interval=allowed_intervals, max_pfd=max_pfd, **settings)
            chosen = Search(best)
        except TargetError as error:
            chosen = _nearest_of(error)
    longest = share_above_target = None
    if max_pfd is not None:
        longest = _search_longest(function, settings, max_pfd)
        share_above_target = series.share_above(math.nextafter(max_pfd, math.inf))
    return Assessment(
        function=function,
        result=result,
        max_pfd=max_pfd,
        target_sil=target_sil,
        by_cause=function.contributions(**policy),
        share_above_band=series.share_above(BAND_TOPS.get(result.sil, math.inf)),
        share_above_target=share_above_target,
        longest=longest,
        chosen=chosen,
    )


def _nearest_of(error: TargetError) -> Search:
    assert isinstance(error.notice, OutOfReach)
    return Search(error.best, error.notice)


def _search_longest(
    function: SafetyFunction, settings: Mapping[str, Any], max_pfd: float
) -> Search | None:
    """Search for the longest shared interval. None if no one interval fits every group."""

    def keeps_target(interval: float) -> bool:
        try:
            return function.evaluate(interval=interval, **settings).pfd <= max_pfd
        except ValueError:
            return False

    try:
        exact = function.longest_interval(max_pfd=max_pfd, **settings)
    except TargetError as error:
        return _nearest_of(error)
    except ValueError:
        return None
    interval = round_keeping(exact.first_inspection, 4, keeps_target)
    return Search(function.evaluate(interval=interval, **settings))
