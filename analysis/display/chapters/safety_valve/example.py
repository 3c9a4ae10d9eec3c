"""Section 4.1 of the paper: the valve, and two variations of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from analysis.display.chapters.safety_valve.words import (
    Policy,
    availability_text,
    example_unit,
    points,
    policy_name,
)
from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, fixed, say
from analysis.lifetimes import Exponential
from analysis.models.failure_finding import FailureFinding, FailureFindingResult
from analysis.papers import safety_valve as paper

Variation = tuple[str, str]
"""Its name, "tripled" or "instant", and the value of ``schedule``."""
_SCHEDULES = ("calendar", "age")
_BEST_DECIMALS = 6
"""The paper’s two schedules differ only in the sixth."""
_ABOUT = 1e-3
"""Intervals within this share of each other read the same in a table."""


def example(
    page: Page,
    systems: Mapping[Policy, FailureFinding],
    todays: Mapping[Policy, FailureFindingResult],
    optima: Mapping[Policy, FailureFindingResult],
) -> None:
    """The four policies, at today's interval and at the best."""
    unit, length = example_unit(page.inputs.time_unit)
    rows = []
    for (renew, schedule), system in systems.items():
        today, best = todays[renew, schedule], optima[renew, schedule]
        if renew == page.inputs.renew:
            cells: list[str] = [
                _at_todays_interval(page, f"valve.yearly.{schedule}", system, today),
                page.compare(f"valve.{schedule}.interval", best.interval / length),
                _at_the_best(page, f"valve.{schedule}.availability", system, best),
            ]
        else:
            cells = [
                availability_text(today.availability),
                digits(best.interval / length),
                availability_text(best.availability, _BEST_DECIMALS),
            ]
        rows.append([policy_name(renew, schedule), *cells])
    chosen = page.inputs.renew, page.inputs.schedule
    table(
        f"The four policies for {page.whose} valve. The shaded row is the one in the inputs.",
        ["Policy", "Availability today", f"Best interval ({unit})", "Best availability"],
        rows,
        highlight=policy_name(*chosen),
    )
    today, best = todays[chosen], optima[chosen]
    page.optimum(best)
    page.record("today.availability", today.availability, "Availability at today's interval")
    calendar = page.inputs.renew, "calendar"
    _record_asides(page, systems[calendar], optima[calendar])
    now, at_best = (digits(100 * (1 - result.availability), 3) for result in (today, best))
    say(
        f"""Today’s interval leaves the valve unavailable {now}% of the time, and the best interval
        {at_best}%."""
    )


def variations(
    page: Page,
    valve: FailureFinding,
    systems: Mapping[Variation, FailureFinding],
    optima: Mapping[Variation, FailureFindingResult],
) -> None:
    """The valve with its downtimes tripled, and with passed tests that take no time."""
    unit, length = example_unit(page.inputs.time_unit)
    rows = []
    for schedule in _SCHEDULES:
        system, best = systems["tripled", schedule], optima["tripled", schedule]
        rows.append(
            [
                f"Downtimes tripled, by {schedule}",
                _tripled_interval(page, system, best, optima["tripled", "age"]),
                _at_the_best(page, f"valve.longer.{schedule}.availability", system, best),
            ]
        )
        page.ledger.unavailable(
            f"valve.longest.{schedule}", "The downtimes are missing from our copy."
        )
    for schedule, id in (("calendar", "valve.instant_calendar"), ("age", "valve.instant_tests")):
        best = optima["instant", schedule]
        availability = page.compare(
            id,
            best.availability,
            availability_text(best.availability, _BEST_DECIMALS),
            quantity="Availability",
            causes=_repairs_alone(valve) if page.ledger.applies(id) else {},
        )
        rows.append([f"Instant pass, by {schedule}", digits(best.interval / length), availability])
    table(
        f"Two variations of {page.whose} valve.",
        ["Variation", f"Best interval ({unit})", "Best availability"],
        rows,
    )
    gap = abs(optima["tripled", "age"].availability - optima["tripled", "calendar"].availability)
    sentences = [f"With the downtimes tripled, the two schedules are {points(gap)} apart."]
    if optima["instant", "age"].interval == 0:
        sentences.append("An interval of 0 means watching the valve all the time.")
    repair = valve.downtime_if_failed
    if repair > 0 and math.isclose(optima["instant", "calendar"].interval, repair, rel_tol=_ABOUT):
        sentences.append("A calendar cannot test more often than a repair allows.")
    say(" ".join(sentences))


def _misprint(
    page: Page, id: str, system: FailureFinding, measure: Callable[[FailureFinding], float]
) -> dict[str, float]:
    """The fitted cause, with what it gives. There is none unless the printed number applies."""
    if not page.ledger.applies(id):
        return {}
    cause = f"a shape of {paper.implied_shape()}, fitted to the printed mean life,"
    return {cause: measure(paper.with_implied_shape(system))}


def _at_todays_interval(
    page: Page, id: str, system: FailureFinding, today: FailureFindingResult
) -> Markup:
    fitted = _misprint(
        page, id, system, lambda other: other.evaluate(interval=today.interval).availability
    )
    ours = availability_text(today.availability)
    return page.compare(id, today.availability, ours, fitted=fitted)


def _at_the_best(page: Page, id: str, system: FailureFinding, best: FailureFindingResult) -> Markup:
    fitted = _misprint(page, id, system, lambda other: other.optimize().availability)
    ours = availability_text(best.availability, _BEST_DECIMALS)
    return page.compare(id, best.availability, ours, fitted=fitted)


def _tripled_interval(
    page: Page, system: FailureFinding, best: FailureFindingResult, by_age: FailureFindingResult
) -> Markup:
    id = f"valve.longer.{system.schedule}.interval"
    unit, length = example_unit(page.inputs.time_unit)
    return page.compare(
        id,
        best.interval / length,
        quantity=f"Best interval ({unit})",
        fitted=_misprint(page, id, system, lambda other: other.optimize().interval / length),
        tried=f"The best interval by age is {fixed(by_age.interval / length, 1)} {unit}, "
        "but the paper gives this one as by calendar.",
    )


def _repairs_alone(valve: FailureFinding) -> dict[str, float]:
    """The cause for instant tests by age, with what it gives."""
    system = paper.with_repairs_alone(replace(valve, schedule="age"))
    floor = system.downtime_if_failed
    cause = (
        "taking the test out of both downtimes, and assuming that no interval is shorter than "
        f"the {brief(floor)} hours of repair that are left,"
    )
    return {cause: system.evaluate(interval=floor).availability}


def _record_asides(page: Page, by_calendar: FailureFinding, best: FailureFindingResult) -> None:
    """The numbers that the paper gives in passing: its interval in hours, and an exponential."""
    _, length = example_unit(page.inputs.time_unit)
    days = round(best.interval / length)
    page.record("valve.hours", days * length, tried=f"{days} × {length} is {days * length}.")

    id = "valve.exponential.scale"
    year = paper.YEAR if page.inputs.time_unit == "hours" else 1
    mean = by_calendar.life.mean()
    fitted = _misprint(page, id, by_calendar, lambda other: other.life.mean() / year)
    page.record(id, mean / year, fitted=fitted)

    # The paper states the scale of its exponential, so that is an input of the next two numbers.
    life = paper.EQUAL_MEAN_EXPONENTIAL if page.ledger.applies(id) else Exponential(scale=mean)
    top = replace(by_calendar, lifetime=life).optimize()
    page.record("valve.exponential.interval", top.interval / length)
    page.record("valve.exponential.availability", top.availability)
