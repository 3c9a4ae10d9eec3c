"""The models against the railway paper's printed sums."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.chapters.chapter import build_system
from benchmarks.timing import Comparison, agree, in_turns
from tests.monitored_systems import MONITORED_PUMP, MONITORED_VALVE
from tests.reference.railway_sums import PrintedSums
from tests.systems import CONTACTOR, VALVE

SUMS = "one evaluation of the printed sums at M = 9"
MODELS = {
    "safety-valve": an.FailureFinding,
    "isolation-valve": an.ProtectionSystem,
    "checking-schedules": an.CheckingSchedule,
    "periodic-checks": an.PeriodicChecks,
}
GOALS = {an.ProtectionSystem: 5}
PERFECT = {"checking-schedules": {"false_positive": 0, "missed_failure": 0, "checking_time": 0}}
"""Table I's checks are perfect. The chapter's error probabilities are for its later sections."""


def run() -> Iterator[Comparison]:
    def sums() -> float:
        return PrintedSums().cost_rate(9, 57)

    evaluate = partial(CONTACTOR.evaluate, interval=57, replace_after=9)
    agree("evaluate", evaluate().cost_rate, sums(), 1e-8)
    yardstick, *ours = in_turns(sums, *[evaluate] * 20, rounds=15)
    yield Comparison("CriticalSystem.evaluate", min(ours), SUMS, yardstick, 100)

    intervals = np.linspace(20, 600, 500)
    sweep = partial(CONTACTOR.sweep, interval=intervals, replace_after=9)
    one = CONTACTOR.evaluate(interval=intervals[32], replace_after=9)
    agree("sweep", sweep().cost_rate[32], one.cost_rate, 1e-10)
    yardstick, time = in_turns(sums, sweep)
    what = "CriticalSystem.sweep over 500 intervals, for each"
    yield Comparison(what, time / intervals.size, SUMS, yardstick, 1000)

    for name, model in MODELS.items():
        system = build_system(model, CHAPTERS[name].inputs({}), **PERFECT.get(name, {}))
        yardstick, time = in_turns(sums, system.optimize)
        yield Comparison(f"{model.__name__}.optimize", time, SUMS, yardstick, GOALS.get(model, 1))
    yardstick, time = in_turns(sums, partial(VALVE.optimize, min_availability=0.995))
    yield Comparison("ProtectionSystem.optimize with a target", time, SUMS, yardstick, 2)
    for system in (CONTACTOR, VALVE):
        yardstick, time = in_turns(sums, system.optimize_ages)
        yield Comparison(f"{type(system).__name__}.optimize_ages", time, SUMS, yardstick, 1 / 20)
    for system in (MONITORED_PUMP, MONITORED_VALVE):
        plain = replace(system, detection=None, undetectable=0)
        yardstick, time = in_turns(plain.optimize, system.optimize)
        what = f"{type(system).__name__}.optimize with detection and undetectable"
        yield Comparison(what, time, "with neither", yardstick, 1 / 5)
    yield _against_repyability()


def _against_repyability() -> Comparison:
    import surpyval
    from repyability import RepairableRBD

    item = {
        "reliability": surpyval.Weibull.from_params([1000, 2.5]),
        "repairability": "instant",
        "inspection": {"interval": 100.0, "cost": 1.0},
        "replace_cost": 5.0,
        "downtime_cost": 0.1,
    }

    def theirs() -> float:
        diagram = RepairableRBD([("in", "item"), ("item", "out")], {"item": item})
        return diagram.optimal_inspection_intervals().intervals["item"]

    ours = an.PeriodicChecks(
        lifetime=an.Weibull(scale=1000, shape=2.5),
        inspection_cost=1,
        replacement_cost=5,
        downtime_cost=0.1,
    ).optimize
    agree("the best period", ours().interval, theirs(), 1e-4)
    time, peer = in_turns(ours, theirs)
    return Comparison("PeriodicChecks.optimize", time, "repyability", peer, 10)
