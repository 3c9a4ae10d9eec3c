"""The parts of the page that follow the run's own item."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from analysis.display import explore
from analysis.display.cells import Cell
from analysis.display.explore import Axis, Frame, Reading, Scene, Slider, Trace
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, literal, per, percent, say
from analysis.display.timelines import Story, draw_timelines
from analysis.lifetimes import Exponential, Lifetime, Weibull
from analysis.models.periodic import PeriodicChecks, PeriodicEstimate, PeriodicResult
from analysis.models.periodic_rules import approximate_period

_SMALL_EXTRA = 1e-3
"""Two decimals of a per cent would hide most of an extra cost below this share."""
_PER_TIME_RULES = ("U1", "U2")
_DIP_NAMES = {"local": "nearer", "global": "further"}
# Both take in the values of the paper's Table 3.1.
_RATIOS = (0.0005, 0.0025, 0.0125, 0.025, 0.05, 0.1, 0.2)
_SHAPES = (0.7, 1, 2, 3, 4, 5)
_POINTS = 70
_REACH = 5
"""A curve runs this many times shorter and longer than the periods marked on it."""


def show_timeline(page: Page) -> None:
    """Sketch one cycle."""
    story = Story(
        "The failure stays hidden until the next check",
        [("working", 2.35), ("failed", 3)],
        [(1, "passed"), (2, "passed"), (3, "replaced")],
    )
    axes = draw_timelines([story], ticks=["0", "P", "2P", "3P"])
    page.figure("timeline", axes, "One cycle, with three checks.")


def name_item(page: Page) -> str:
    """Say whose item the page shows. A change of σ alone leaves it the paper's."""
    return "the paper’s example" if page.ledger.applies("example.period") else "this run’s item"


def write_cost_caption(page: Page, best: PeriodicResult) -> str:
    """Write the caption of the figure of the cost against the period."""
    sentences = [f"The cost rate against the period, for {name_item(page)}."]
    if page.inputs.replacement_cost:
        sentences.append("The total includes the replacements.")
    if best.interval == math.inf:
        sentences.append("No period is cheaper than never checking.")
    return " ".join(sentences)


def show_rules(
    page: Page,
    by_rule: Mapping[str, PeriodicResult],
    extra_cost: Mapping[str, float],
    best: PeriodicResult,
    best_per_cycle: PeriodicResult,
) -> None:
    """Record and show each rule's period, beside the optimum that it aims at."""
    rows = []
    for rule, result in by_rule.items():
        page.record(f"rule.{rule.lower()}", result.interval, f"Period by rule {rule}")
        period = _format_period(result, 5)
        if rule == "U1":
            period = page.compare("example.period", result.interval, period)
        aim, exact = (
            ("per unit time", best) if rule in _PER_TIME_RULES else ("per cycle", best_per_cycle)
        )
        rows.append([rule, aim, period, _format_period(exact, 5), _format_excess(extra_cost[rule])])
    unit = page.inputs.time_unit
    table(
        f"The four rules against the exact optimum, for {name_item(page)}.",
        [
            "Rule",
            "Cost that it minimises",
            f"Rule’s period ({unit})",
            f"Best period ({unit})",
            "Extra cost",
        ],
        rows,
        name="rules",
    )
    if page.inputs.replacement_cost:
        say("The extra costs include that of replacement, which the rules ignore.")


def show_dearer_checks(
    page: Page, dearer: Mapping[int, tuple[PeriodicResult, PeriodicResult]]
) -> None:
    """Show the rule's result and the optimum, for each multiple of a check's cost."""
    rows = []
    for factor, (by_rule, best) in dearer.items():
        extra = by_rule.cost_rate / best.cost_rate - 1
        case = f"with checks {factor} times as dear"
        page.record(f"dearer.x{factor}.interval", best.interval, f"Best period {case}")
        page.record(f"dearer.x{factor}.extra_cost", extra, f"Share that rule U1 costs extra {case}")
        cost = brief(factor * page.inputs.inspection_cost)
        rows.append(
            [cost, _format_period(by_rule, 4), _format_period(best, 4), _format_excess(extra)]
        )
    unit = page.inputs.time_unit
    table(
        f"The rule U1 for {name_item(page)}, with dearer checks. Money is in cost units.",
        ["Cost of a check", f"Rule’s period ({unit})", f"Best period ({unit})", "Extra cost"],
        rows,
        name="dearer-checks",
    )


def show_simulation(
    page: Page,
    exact: PeriodicResult,
    simulated: PeriodicEstimate,
    dips: Mapping[str, PeriodicResult],
    simulated_dips: Mapping[str, PeriodicEstimate],
) -> None:
    """Check the run's item, and the paper's case with two dips, against their simulations."""
    checks = page.agreement(exact, simulated)
    for id, run in simulated_dips.items():
        name = f"Cost at the {_DIP_NAMES[id]} of the two dips"
        checks.append((id, name, dips[id].cost_rate, run.cost_rate, run.stderr["cost_rate"]))
    say(
        f"""The table is for {name_item(page)}, checked every {digits(exact.interval)}
        {literal(page.inputs.time_unit)}. Its last two rows are for the paper’s case with two
        dips."""
    )
    page.simulation(checks)


def write_answer(page: Page, best: PeriodicResult, by_rule: PeriodicResult) -> list[str]:
    """Write the paragraphs that head the page. ``by_rule`` is the result of the rule U1."""
    unit = literal(page.inputs.time_unit)
    if best.interval == math.inf:
        advice = "**Checking does not pay**: it is cheaper to leave the item failed."
    else:
        advice = f"""The cheapest policy is to **check every {digits(best.interval)} {unit}**, which
        keeps the item working {percent(best.availability, 2)} of the time."""
    formula = """The paper’s formula for the period is **√(2 × mean life × cost of a check ÷ cost of
    downtime per unit time)**, lengthened by a correction that grows with the cost of a check."""
    if by_rule.interval == math.inf:
        return [
            advice,
            f"{formula} Here checks are so dear that the formula gives no period at all.",
        ]

    extra = by_rule.cost_rate / best.cost_rate - 1
    rival = "never checking" if best.interval == math.inf else "the best period"
    sentences = [
        formula,
        f"""Here the formula gives {digits(by_rule.interval)} {unit}, which
        costs {_format_excess(extra)} more than {rival}.""",
        "The formula can be far out if items fail at a predictable age and checks are dear.",
    ]
    if page.inputs.replacement_cost:
        sentences.append("It also ignores the cost of replacement.")
    return [advice, " ".join(sentences)]


def _format_excess(share: float) -> str:
    return percent(share, 4 if share < _SMALL_EXTRA else 2)


def _format_period(result: PeriodicResult, count: int) -> str:
    return (
        Cell("never", math.inf) if result.interval == math.inf else digits(result.interval, count)
    )


def make_scene(item: PeriodicChecks, unit: str) -> Scene:
    """Make the figure with sliders: how dear checks and a predictable life mislead the rule."""
    failed_life = item.downtime_cost * item.life.mean()
    costs = explore.make_slider(
        "Cost of a check",
        item.inspection_cost,
        (ratio * failed_life for ratio in _RATIOS),
        lambda cost: f"{brief(cost)} (r′ = {brief(cost / failed_life, 3)})",
    )
    lives = _make_life_slider(item.life)
    frames = [
        explore.try_within_limits(
            _make_frame, replace(item, inspection_cost=cost, lifetime=life), unit
        )
        for cost, life in product(costs.values, lives.values)
    ]
    traces = [frame.traces for frame in frames if frame]
    shortest, longest = explore.find_extent(x for curve, _, _ in traces for x in np.ravel(curve.x))
    optima = [y for _, _, best in traces for y in np.ravel(best.y)]
    least, most = explore.find_extent(optima + explore.find_lowest_points(frames))
    never = item.evaluate(interval=math.inf).cost_rate
    return Scene(
        sliders=[costs, lives],
        frames=frames,
        backdrop=[Trace("never checking", "limit", [shortest, longest], [never, never])],
        x=Axis(f"Period ({unit})", shortest, longest, is_log=True),
        y=Axis(f"Cost units {per(unit)}", least / 1.3, 2 * most, is_log=True),
        caption="""The cost against the period, as the cost of a check and the shape of the
        lifetime change. Every lifetime has the same mean, so the shape does not move the rule’s
        period. Both axes are logarithmic.""",
    )


def _make_life_slider(own: Lifetime) -> Slider[Lifetime]:
    """Make a slider over the run's lifetime, and Weibulls of the same mean."""

    def weibull(shape: float) -> Lifetime:
        return Weibull(scale=own.mean() / math.gamma(1 + 1 / shape), shape=shape)

    if isinstance(own, Weibull | Exponential):
        shapes = explore.make_slider(
            "Weibull shape", own.shape if isinstance(own, Weibull) else 1, _SHAPES
        )
        lives = list(map(weibull, shapes.values))
        lives[shapes.start] = own
        return Slider(shapes.label, tuple(lives), shapes.texts, shapes.start)
    texts = ("this run’s", *(f"Weibull, shape {brief(shape)}" for shape in _SHAPES))
    return Slider("Lifetime", (own, *map(weibull, _SHAPES)), texts, start=0)


def _make_frame(item: PeriodicChecks, unit: str) -> Frame:
    best = item.optimize()
    rule = item.evaluate(interval=approximate_period(item, "U1"))
    marked = [result.interval for result in (best, rule) if result.has_interval]
    shortest, longest = explore.find_extent(marked, otherwise=item.life.mean())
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
            explore.read_interval("Best period", best.interval, unit),
            Reading(f"Cost units {per(unit)}", best.cost_rate, digits(best.cost_rate)),
            explore.read_interval("The rule’s period", rule.interval, unit),
            Reading("The rule’s extra cost", extra, percent(extra, 2)),
        ],
    )
