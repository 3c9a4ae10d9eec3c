"""The chapter's sketch, figure with sliders, simulation and answer, and its ways of wording."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from analysis.core.types import Array
from analysis.display import explore
from analysis.display.explore import Axis, Frame, Reading, Scene, Trace
from analysis.display.page import Check, Page
from analysis.display.text import brief, digits, fixed, listed, say
from analysis.display.timelines import Story, draw_timelines
from analysis.inputs.units import UNITS
from analysis.models.failure_finding import (
    FailureFinding,
    FailureFindingEstimate,
    FailureFindingResult,
)
from analysis.papers.safety_valve import DAY
from analysis.simulation.estimates import estimate

Policy = tuple[str, str]
"""The values of ``renew`` and ``schedule``."""
TableCase = tuple[str, float, str]
"""The value of ``renew``, a Weibull shape, and the value of ``schedule``."""
Optima = Mapping[Policy, FailureFindingResult]
TableOptima = Mapping[TableCase, FailureFindingResult]
RENEWALS = {"on_failure": "renewed on failure", "always": "renewed at every test"}
_WHAT_A_TEST_DOES = {
    "on_failure": "We assume that it is made as good as new only when a test finds it failed.",
    "always": "We assume that every test leaves it as good as new.",
}
_MOST_DECIMALS = 12
"""Past this, an availability's digits are rounding error."""
# The sketch's times, in intervals.
_TEST = 0.1
_REPAIR = 0.25
_FAILURE = 1.6
_MOMENT = 5.7
"""The moment that is simulated, in intervals: after some repairs, and clear of the tests."""
_CYCLES_PER_VALVE = 5
"""Following a valve to that moment takes several times the work of a cycle."""
_TIMES = ("lifetime", "downtime_if_working", "downtime_if_failed", "current_interval")
_FACTORS = (0.25, 0.5, 1, 2, 4)
_POINTS = 36


def name_policy(renew: str, schedule: str) -> str:
    """Name a policy in words.

    >>> name_policy("always", "age")
    'By age, renewed at every test'
    """
    return f"By {schedule}, {RENEWALS[renew]}"


def format_availability(availability: float, decimals: int = 5) -> str:
    """Write an availability, with decimals enough to show two digits of its shortfall from 1.

    >>> format_availability(0.980453), format_availability(0.9999987, 4), format_availability(1)
    ('0.98045', '0.9999987', '1.00000')
    """
    if availability < 1:
        needed = math.ceil(-math.log10(1 - availability)) + 1
        decimals = min(max(decimals, needed), _MOST_DECIMALS)
    return fixed(availability, decimals)


def format_points(difference: float) -> str:
    """Write a difference between two availabilities.

    >>> format_points(0.1054)
    '11 percentage points'
    """
    return f"{digits(100 * round(difference, _MOST_DECIMALS), 2)} percentage points"


def choose_unit(time_unit: str) -> tuple[str, int]:
    """Choose the unit of the valve's intervals, with its length. Hours become days."""
    return ("days", DAY) if time_unit == "hours" else (time_unit, 1)


def show_timeline(page: Page) -> None:
    """Sketch the two schedules."""
    stories = [
        _make_story("By calendar", second_test=2, third_test=3),
        _make_story("By age", second_test=2 + _TEST, third_test=3 + _TEST + _REPAIR),
    ]
    axes = draw_timelines(stories, ticks=["0", "I", "2I", "3I"], xlabel="Time")
    page.figure(
        "timeline",
        axes,
        "The two schedules, for a valve that passes one test and fails the next.",
        source="Figures 1 and 2",
    )


def _make_story(title: str, second_test: float, third_test: float) -> Story:
    states = [
        ("working", 1),
        ("out of service", 1 + _TEST),
        ("working", _FAILURE),
        ("failed", second_test),
        ("out of service", second_test + _REPAIR),
        ("working", third_test),
    ]
    return Story(title, states, [(1, "passed"), (second_test, "failed"), (third_test, "next test")])


def show_simulation(
    page: Page,
    systems: Mapping[Policy, FailureFinding],
    runs: Mapping[Policy, FailureFindingEstimate],
) -> None:
    """Check each policy's long-run availability, and its chance of working at one moment."""
    checks: list[Check] = []
    valves = page.inputs.cycles // _CYCLES_PER_VALVE
    for (renew, schedule), run in runs.items():
        system, interval = systems[renew, schedule], run.interval
        id, name = f"{schedule}.{renew}", name_policy(renew, schedule)
        exact = system.evaluate(interval=interval).availability
        checks.append((id, name, exact, run.availability, run.stderr["availability"]))

        time = _MOMENT * interval
        exact = float(system.availability_at(time, interval=interval))
        share, error = simulate_moment(system, time, interval, valves, page.inputs.seed)
        checks.append((f"{id}.moment", f"{name}: at one moment", exact, share, error))
    say(
        f"""Each policy has two rows. The first is its long-run availability. The second is the
        chance that the valve works at one moment, {_MOMENT} intervals after it was new, for which
        we simulate {valves:,} valves."""
    )
    page.simulation(checks)


def simulate_moment(
    system: FailureFinding, time: float, interval: float, items: int, seed: int
) -> tuple[float, float]:
    """Estimate the share of items that work at ``time``, and its standard error."""

    def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
        return {"working": system.rules(interval).working_at(rng, count, time)}

    found = estimate(play, items, seed, ratios={})
    return found["working"], found["stderr"]["working"]


def make_scene(valve: FailureFinding, today: float, unit: str) -> Scene:
    """Make the figure with sliders for the downtimes and the life. ``today`` is an interval."""
    passed, failed, mean = valve.downtime_if_working, valve.downtime_if_failed, valve.life.mean()
    downtimes = explore.make_slider(
        "Downtimes",
        1,
        _FACTORS if passed or failed else (),
        lambda factor: f"{brief(factor * passed)} and {brief(factor * failed)} {unit}",
    )
    lives = explore.make_slider(
        "Mean life", 1, _FACTORS, lambda factor: f"{brief(factor * mean)} {unit}"
    )
    valves = [
        replace(
            valve,
            downtime_if_working=slower * passed,
            downtime_if_failed=slower * failed,
            lifetime=valve.life.stretched(longer),
        )
        for slower, longer in product(downtimes.values, lives.values)
    ]
    optima = [explore.try_within_limits(each.optimize) for each in valves]
    found = [best for best in optima if best]

    shortest, longest = explore.find_extent([today, *(best.interval for best in found)])
    intervals = np.geomspace(shortest / 5, 3 * longest, _POINTS)
    _, worst = explore.find_extent((valve.loss(best) for best in found), otherwise=today / mean)
    y = Axis("Availability", max(1 - 1.8 * worst, 0), 1)
    return Scene(
        sliders=[downtimes, lives],
        frames=[
            explore.try_within_limits(_make_frame, each, best, intervals, today, unit)
            if best
            else None
            for each, best in zip(valves, optima, strict=True)
        ],
        backdrop=[Trace("today’s interval", "limit", [today, today], [y.low, y.high])],
        x=Axis(f"Interval ({unit})", intervals[0], intervals[-1], is_log=True),
        y=y,
        caption=f"""The availability against the interval, for a valve that is tested by
        {valve.schedule} and {RENEWALS[valve.renew]}. The two downtimes are those of a passed test
        and a failed one.""",
    )


def _make_frame(
    valve: FailureFinding, best: FailureFindingResult, grid: Array, today: float, unit: str
) -> Frame:
    intervals = sorted(t for t in [*grid, best.interval] if t > 0 and valve.allows(t))
    curve = [valve.evaluate(interval=interval).availability for interval in intervals]
    best_text = format_availability(best.availability, 4)
    now, now_text = math.nan, "no time to test"
    if valve.allows(today):
        now = valve.evaluate(interval=today).availability
        now_text = format_availability(now, 4)
    return Frame(
        traces=[
            Trace("availability", "curve", intervals, curve),
            Trace("best interval", "best", [best.interval], [best.availability]),
        ],
        readings=[
            explore.read_interval("Best interval", best.interval, unit),
            Reading("Availability at the best", best.availability, best_text),
            Reading("At today’s interval", now, now_text),
        ],
    )


def write_answer(page: Page, best: FailureFindingResult, today: FailureFindingResult) -> str:
    """Write the paragraph that heads the page."""
    inputs = page.inputs
    unit, length = choose_unit(inputs.time_unit)
    policy = "**watch it continuously**"
    if best.interval > 0:
        policy = f"**test it every {digits(best.interval)} {inputs.time_unit}**"
        if unit != inputs.time_unit and best.interval > length:
            policy += f" ({digits(best.interval / length, 3)} {unit})"
        policy += ", on fixed dates" if inputs.schedule == "calendar" else " in service"
    current = f"{brief(today.interval / length)} {unit}"
    if today.interval == length and unit in UNITS:
        current = current.removesuffix("s")
    return f"""The best policy for the valve is to {policy}. {_WHAT_A_TEST_DOES[inputs.renew]} The
        valve’s availability, the share of the time in which it would work, is then
        {format_availability(best.availability, 4)}. Today’s interval of {current} gives
        {format_availability(today.availability, 4)}. {_warn_of_hours(page)}"""


def _warn_of_hours(page: Page) -> str:
    """Warn if the unit was changed, but some of the times were not given."""
    left = [f"`{name}`" for name in _TIMES if name not in page.given]
    if not page.changes_any("time_unit") or not left:
        return ""
    return f"""This run keeps the default of {listed(left)}, which was meant in hours, and reads it
        in {page.inputs.time_unit}."""
