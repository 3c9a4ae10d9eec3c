"""The figure to explore: how dear checks and a predictable life part the rule from the optimum."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from analysis.display.explore.axes import Axis, extent
from analysis.display.explore.scene import (
    Frame,
    Reading,
    Scene,
    Trace,
    interval_reading,
    lowest_points,
)
from analysis.display.explore.sliders import Slider, among, within_limits
from analysis.display.text import brief, digits, per, percent
from analysis.lifetimes import Exponential, Lifetime, Weibull
from analysis.models.periodic import PeriodicChecks
from analysis.models.periodic_rules import approximate_period

# Both take in the values of the paper's Table 3.1.
_RATIOS = (0.0005, 0.0025, 0.0125, 0.025, 0.05, 0.1, 0.2)
_SHAPES = (0.7, 1, 2, 3, 4, 5)
_POINTS = 70
_REACH = 5
"""A curve runs this many times shorter and longer than the periods marked on it."""


def scene(item: PeriodicChecks, unit: str) -> Scene:
    failed_life = item.downtime_cost * item.life.mean()
    costs = among(
        "Cost of a check",
        item.inspection_cost,
        (ratio * failed_life for ratio in _RATIOS),
        lambda cost: f"{brief(cost)} (r′ = {brief(cost / failed_life, 3)})",
    )
    lives = _lives(item.life)
    frames = [
        within_limits(_frame, replace(item, inspection_cost=cost, lifetime=life), unit)
        for cost, life in product(costs.values, lives.values)
    ]
    traces = [frame.traces for frame in frames if frame]
    shortest, longest = extent(x for curve, _, _ in traces for x in np.ravel(curve.x))
    optima = [y for _, _, best in traces for y in np.ravel(best.y)]
    least, most = extent(optima + lowest_points(frames))
    never = item.evaluate(interval=math.inf).cost_rate
    return Scene(
        sliders=[costs, lives],
        frames=frames,
        backdrop=[Trace("never checking", "limit", [shortest, longest], [never, never])],
        x=Axis(f"Period ({unit})", shortest, longest, is_log=True),
        y=Axis(f"Cost {per(unit)}", least / 1.3, 2 * most, is_log=True),
        caption="""The cost against the period, as the cost of a check and the shape of the
        lifetime change. Every lifetime has the same mean, so the shape does not move the rule’s
        period. Both axes are logarithmic.""",
    )


def _lives(own: Lifetime) -> Slider[Lifetime]:
    """The run's lifetime, and Weibulls of the same mean."""

    def weibull(shape: float) -> Lifetime:
        return Weibull(scale=own.mean() / math.gamma(1 + 1 / shape), shape=shape)

    if isinstance(own, Weibull | Exponential):
        shapes = among("Weibull shape", own.shape if isinstance(own, Weibull) else 1, _SHAPES)
        lives = list(map(weibull, shapes.values))
        lives[shapes.start] = own
        return Slider(shapes.label, tuple(lives), shapes.texts, shapes.start)
    texts = ("this run’s", *(f"Weibull, shape {brief(shape)}" for shape in _SHAPES))
    return Slider("Lifetime", (own, *map(weibull, _SHAPES)), texts, start=0)


def _frame(item: PeriodicChecks, unit: str) -> Frame:
    best = item.optimize()
    rule = item.evaluate(interval=approximate_period(item, "U1"))
    marked = [result.interval for result in (best, rule) if result.has_interval]
    shortest, longest = extent(marked, otherwise=item.life.mean())
    periods = np.sort([*np.geomspace(shortest / _REACH, longest * _REACH, _POINTS), *marked])
    costs = [item.evaluate(interval=period).cost_rate for period in periods]
    extra = rule.cost_rate / best.cost_rate - 1
    return Frame(
        traces=[
            Trace("cost", "curve", periods, costs),
            Trace("rule U1", "mark", [rule.interval], [rule.cost_rate]),
            Trace("best period", "best", [best.interval], [best.cost_rate]),
        ],
        readings=[
            interval_reading("Best period", best.interval, unit),
            Reading(f"Cost {per(unit)}", best.cost_rate, digits(best.cost_rate)),
            interval_reading("The rule’s period", rule.interval, unit),
            Reading("The rule adds", extra, percent(extra, 2)),
        ],
    )
