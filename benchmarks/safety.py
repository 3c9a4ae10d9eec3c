"""Voted groups against repyability, and a large safety function against the clock."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import surpyval
from repyability import BetaFactor, CCFGroup, RepairableRBD

import analysis as an
from benchmarks.timing import Comparison, agree, in_turns, seconds
from tests.systems import SENSORS, WORN_GROUP

YEAR = 8760.0


def _ours(needed: int, channels: int, staggered: bool) -> float:
    group = replace(SENSORS, needed=needed, channels=channels)
    return group.evaluate(interval=YEAR, staggered=staggered).pfd


def _theirs(needed: int, channels: int, staggered: bool) -> float:
    parts = {
        f"channel {number}": {
            "reliability": surpyval.Exponential.from_params([1 / SENSORS.life.mean()]),
            "repairability": "instant",
            "inspection": {"interval": YEAR, "offset": staggered * number * YEAR / channels},
        }
        for number in range(channels)
    }
    edges = [edge for name in parts for edge in (("in", name), (name, "out"))]
    common = CCFGroup(list(parts), BetaFactor(SENSORS.common_cause))
    diagram = RepairableRBD(edges, parts, k={"out": needed}, ccf_groups=[common])
    return diagram.mean_unavailability()


def run() -> Iterator[Comparison]:
    for case in ((2, 3, False), (2, 2, False), (1, 2, True)):
        what = f"{case[0]} out of {case[1]}{', staggered' if case[2] else ''}"
        agree(what, _ours(*case), _theirs(*case), 1e-8)
        ours, theirs = in_turns(partial(_ours, *case), partial(_theirs, *case))
        yield Comparison(what, ours, "repyability", theirs, 10)

    lives = [an.Weibull(scale=scale, shape=2) for scale in (4e5, 5e5, 6e5, 7e5, 8e5)]
    groups = {str(life): replace(WORN_GROUP, lifetime=life, inspection_cost=1) for life in lives}
    trip = an.SafetyFunction(groups=groups)
    settings = {"partial_tests": 11, "staggered": True, "overhaul": 25 * YEAR}
    taken = seconds(lambda: trip.evaluate(interval=YEAR, **settings))
    yield Comparison("five groups over 25 years", taken, "the goal", 0.5, 1)
    target = trip.evaluate(interval=1.4 * YEAR, **settings).pfd
    intervals = [YEAR * years for years in (0.25, 0.5, 1, 2, 3, 5)]
    taken = seconds(lambda: trip.optimize(interval=intervals, max_pfd=target, **settings), 3)
    yield Comparison("the best of six intervals for each", taken, "the goal", 5, 1)
