"""The chapter's opening sketch, its check by simulation, and its answer."""

from collections.abc import Mapping

from analysis.display.chapters.safety_valve.words import (
    RENEWALS,
    Policy,
    availability_text,
    example_unit,
    policy_name,
)
from analysis.display.page import Check, Page
from analysis.display.text import brief, digits, listed
from analysis.display.timelines import Story, timelines
from analysis.inputs.units import UNITS
from analysis.models.failure_finding import (
    FailureFinding,
    FailureFindingEstimate,
    FailureFindingResult,
)
from analysis.papers import safety_valve as paper

# The sketch's times, in intervals.
_TEST = 0.1
_REPAIR = 0.25
_FAILURE = 1.6
_MOMENT = 5.7
"""In intervals: late enough for repairs to have happened, and clear of the tests."""
_CYCLES_PER_VALVE = 5
"""Following a valve to that moment takes several times the work of a cycle."""
_TIMES = ("lifetime", "downtime_if_working", "downtime_if_failed", "current_interval")


def timeline(page: Page) -> None:
    stories = [
        _story("By calendar", second_test=2, third_test=3),
        _story("By age", second_test=2 + _TEST, third_test=3 + _TEST + _REPAIR),
    ]
    axes = timelines(stories, ticks=["0", "I", "2I", "3I"], xlabel="Time")
    page.figure("timeline", axes, "Figures 1 and 2. A sketch of the two schedules.")


def _story(title: str, second_test: float, third_test: float) -> Story:
    states = [
        ("working", 1),
        ("out of service", 1 + _TEST),
        ("working", _FAILURE),
        ("failed", second_test),
        ("out of service", second_test + _REPAIR),
        ("working", third_test),
    ]
    return Story(title, states, [(1, "passed"), (second_test, "failed"), (third_test, "next test")])


def simulation(
    page: Page,
    systems: Mapping[Policy, FailureFinding],
    runs: Mapping[Policy, FailureFindingEstimate],
) -> None:
    """Each policy's long run, and its chance of working at one moment."""
    checks: list[Check] = []
    valves = page.inputs.cycles // _CYCLES_PER_VALVE
    for (renew, schedule), run in runs.items():
        system, interval = systems[renew, schedule], run.interval
        id, name = f"{schedule}.{renew}", policy_name(renew, schedule)
        exact = system.evaluate(interval=interval).availability
        checks.append((id, name, exact, run.availability, run.stderr["availability"]))

        time = _MOMENT * interval
        exact = float(system.availability_at(time, interval=interval))
        share, error = paper.simulated_at(system, time, interval, valves, page.inputs.seed)
        checks.append((f"{id}.moment", f"{name}, at {_MOMENT} intervals", exact, share, error))
    page.simulation(checks, of=f"cycles, or {valves:,} valves for a given moment")


def answer(page: Page, best: FailureFindingResult, today: FailureFindingResult) -> None:
    inputs = page.inputs
    unit, length = example_unit(inputs.time_unit)
    policy = "**watch it continuously**"
    if best.interval > 0:
        policy = f"**test it every {digits(best.interval)} {inputs.time_unit}**"
        if unit != inputs.time_unit and best.interval > length:
            policy += f" ({digits(best.interval / length, 3)} {unit})"
        policy += f" by {inputs.schedule}"
    current = f"{brief(today.interval / length)} {unit}"
    if today.interval == length and unit in UNITS:
        current = current.removesuffix("s")
    page.finish(
        f"""For a valve that is {RENEWALS[inputs.renew]}, the best policy is to {policy}, for an
        availability of {availability_text(best.availability, 4)}. Today’s interval of
        {current} gives {availability_text(today.availability, 4)}.
        {_left_in_hours(page)}"""
    )


def _left_in_hours(page: Page) -> str:
    """Warn if the unit was changed, but some of the times were not given."""
    left = [f"`{name}`" for name in _TIMES if name not in page.given]
    if not page.changes_any("time_unit") or not left:
        return ""
    return f"""This run keeps the default of {listed(left)}, which was meant in hours, and reads it
        in {page.inputs.time_unit}."""
