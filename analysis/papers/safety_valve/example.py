"""Section 4.1 of the paper: the valve, two variations of it, and the causes of differences."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, fixed, say
from analysis.ledger.results import Status
from analysis.lifetimes import Exponential, Weibull
from analysis.models.failure_finding import FailureFinding, FailureFindingResult
from analysis.papers.safety_valve import YEAR
from analysis.papers.safety_valve.overview import (
    Optima,
    Policy,
    choose_unit,
    format_availability,
    format_points,
    name_policy,
)

Variation = tuple[str, str]
"""A variation's name, "tripled" or "instant", and the value of ``schedule``."""
_BEST_DECIMALS = 6
"""The paper’s two schedules differ only in the sixth."""
_ABOUT = 1e-3
"""Intervals within this share of each other read the same in a table."""
VALVE_LIFE = Weibull(scale=4.399 * YEAR, shape=0.855)
"""The valve's lifetime, as section 4.1 prints it."""
EQUAL_MEAN_EXPONENTIAL = Exponential(scale=4.735 * YEAR)
"""The lifetime that section 4.1 gives as having the valve's mean."""
_SHAPE_DECIMALS = 3
"""The decimals to which the paper prints the valve's shape."""
_SHAPE_ONE = {
    "always": "table1.always.age.shape1.interval",
    "on_failure": "table2.on_failure.age.shape1.interval",
}
"""The ids of two intervals that must be equal, since renewal changes nothing at a shape of 1."""
_UNNAMED_CASE = """**One case lacks its inputs.** The paper’s text gives an interval and an
    availability for a smaller scale, but names neither the scale nor the shape. We chose both so as
    to get the printed availability, and matching it therefore proves nothing. Our choice also gives
    the printed interval, if that interval has the same slip as those in Tables 1 and 2."""


def show_policies(
    page: Page, systems: Mapping[Policy, FailureFinding], todays: Optima, optima: Optima
) -> None:
    """Record and show the four policies, at today's interval and at the best."""
    unit, length = choose_unit(page.inputs.time_unit)
    rows = []
    for (renew, schedule), system in systems.items():
        today, best = todays[renew, schedule], optima[renew, schedule]
        if renew == page.inputs.renew:
            cells: list[str] = [
                _compare_today(page, system, today),
                page.compare(f"valve.{schedule}.interval", best.interval / length),
                _compare_best(page, f"valve.{schedule}.availability", system, best),
            ]
        else:
            cells = [
                format_availability(today.availability),
                digits(best.interval / length),
                format_availability(best.availability, _BEST_DECIMALS),
            ]
        rows.append([name_policy(renew, schedule), *cells])
    chosen = page.inputs.renew, page.inputs.schedule
    table(
        f"The four policies for {page.whose} valve. The shaded row is the policy that the inputs "
        "choose.",
        [
            "Policy",
            "Availability at today’s interval",
            f"Best interval ({unit})",
            "Best availability",
        ],
        rows,
        highlight=name_policy(*chosen),
        name="policies",
        cases=list(systems.values()),
    )
    today, best = todays[chosen], optima[chosen]
    page.optimum(best)
    page.record("today.availability", today.availability, "Availability at today's interval")
    calendar = page.inputs.renew, "calendar"
    _record_asides(page, systems[calendar], optima[calendar])
    now, at_best = (digits(100 * (1 - result.availability), 3) for result in (today, best))
    say(
        f"""At today’s interval, the valve is unavailable {now}% of the time. At the best interval,
        that figure is {at_best}%."""
    )


def show_variations(
    page: Page,
    valve: FailureFinding,
    systems: Mapping[Variation, FailureFinding],
    optima: Mapping[Variation, FailureFindingResult],
) -> None:
    """Show the valve with its downtimes tripled, and with passed tests that take no time."""
    unit, length = choose_unit(page.inputs.time_unit)
    rows = []
    for schedule in ("calendar", "age"):
        system, best = systems["tripled", schedule], optima["tripled", schedule]
        interval = _compare_tripled_interval(page, system, best, optima["tripled", "age"])
        availability = _compare_best(page, f"valve.longer.{schedule}.availability", system, best)
        rows.append([f"Downtimes tripled, by {schedule}", interval, availability])
        page.ledger.unavailable(
            f"valve.longest.{schedule}", "The downtimes are missing from our copy."
        )
    for schedule, id in (("calendar", "valve.instant_calendar"), ("age", "valve.instant_tests")):
        best = optima["instant", schedule]
        availability = page.compare(
            id,
            best.availability,
            format_availability(best.availability, _BEST_DECIMALS),
            quantity="Availability",
            causes=_try_repairs_alone(valve) if page.ledger.applies(id) else {},
        )
        rows.append(
            [
                f"A passed test takes no time, by {schedule}",
                digits(best.interval / length),
                availability,
            ]
        )
    table(
        f"Two variations of {page.whose} valve.",
        ["Variation", f"Best interval ({unit})", "Best availability"],
        rows,
        name="variations",
        cases=[
            systems[kind, each] for kind in ("tripled", "instant") for each in ("calendar", "age")
        ],
    )
    gap = abs(optima["tripled", "age"].availability - optima["tripled", "calendar"].availability)
    sentences = [
        f"""With the downtimes tripled, the two schedules’ availabilities differ by
        {format_points(gap)}."""
    ]
    if optima["instant", "age"].interval == 0:
        sentences.append(
            "If a passed test takes no time, it is best to test continuously: an interval of 0."
        )
    repair = valve.downtime_if_failed
    if repair > 0 and math.isclose(optima["instant", "calendar"].interval, repair, rel_tol=_ABOUT):
        sentences.append("By calendar, the interval must leave room for a repair.")
    say(" ".join(sentences))


def _try_misprint(
    page: Page, id: str, system: FailureFinding, measure: Callable[[FailureFinding], float]
) -> dict[str, float]:
    """Give the fitted cause, with its value. There is none unless the printed number applies."""
    if not page.ledger.applies(id):
        return {}
    cause = f"a shape of {fit_implied_shape()}, fitted to the printed mean life,"
    return {cause: measure(assume_implied_shape(system))}


def _compare_best(page: Page, id: str, system: FailureFinding, best: FailureFindingResult) -> str:
    fitted = _try_misprint(page, id, system, lambda other: other.optimize().availability)
    ours = format_availability(best.availability, _BEST_DECIMALS)
    return page.compare(id, best.availability, ours, fitted=fitted)


def _compare_today(page: Page, system: FailureFinding, today: FailureFindingResult) -> str:
    def measure(other: FailureFinding) -> float:
        return other.evaluate(interval=today.interval).availability

    id, ours = f"valve.yearly.{system.schedule}", format_availability(today.availability)
    fitted = _try_misprint(page, id, system, measure)
    return page.compare(id, today.availability, ours, fitted=fitted)


def _compare_tripled_interval(
    page: Page, system: FailureFinding, best: FailureFindingResult, by_age: FailureFindingResult
) -> str:
    id = f"valve.longer.{system.schedule}.interval"
    unit, length = choose_unit(page.inputs.time_unit)
    return page.compare(
        id,
        best.interval / length,
        quantity=f"Best interval ({unit})",
        fitted=_try_misprint(page, id, system, lambda other: other.optimize().interval / length),
        tried=f"The best interval by age is {fixed(by_age.interval / length, 1)} {unit}, "
        "but the paper gives this one as by calendar.",
    )


def _try_repairs_alone(valve: FailureFinding) -> dict[str, float]:
    """Give the cause for instant tests by age, with its value."""
    system = assume_instant_tests(replace(valve, schedule="age"))
    floor = system.downtime_if_failed
    cause = (
        "taking the test out of both downtimes, and assuming that no interval is shorter than "
        f"the {brief(floor)} hours of repair that are left,"
    )
    return {cause: system.evaluate(interval=floor).availability}


def _record_asides(page: Page, by_calendar: FailureFinding, best: FailureFindingResult) -> None:
    """Record what the paper gives in passing: an interval in hours, and an exponential."""
    _, length = choose_unit(page.inputs.time_unit)
    days = round(best.interval / length)
    page.record("valve.hours", days * length, tried=f"{days} × {length} is {days * length}.")

    id = "valve.exponential.scale"
    year = YEAR if page.inputs.time_unit == "hours" else 1
    mean = by_calendar.life.mean()
    fitted = _try_misprint(page, id, by_calendar, lambda other: other.life.mean() / year)
    page.record(id, mean / year, fitted=fitted)

    # The paper states the scale of its exponential, so that is an input of the next two numbers.
    life = EQUAL_MEAN_EXPONENTIAL if page.ledger.applies(id) else Exponential(scale=mean)
    top = replace(by_calendar, lifetime=life).optimize()
    page.record("valve.exponential.interval", top.interval / length)
    page.record("valve.exponential.availability", top.availability)


@cache
def fit_implied_shape() -> float:
    """Fit the Weibull shape that gives the printed mean life, to the paper's decimals."""

    def excess(shape: float) -> float:
        return replace(VALVE_LIFE, shape=shape).mean() - EQUAL_MEAN_EXPONENTIAL.mean()

    # The mean is above the scale, so the shape is below 1.
    return round(float(brentq(excess, 0.1, 1)), _SHAPE_DECIMALS)


def assume_implied_shape(system: FailureFinding) -> FailureFinding:
    """Give the paper's valve as it would be if its printed shape is a misprint."""
    return replace(system, lifetime=replace(VALVE_LIFE, shape=fit_implied_shape()))


def assume_implied_scale(system: FailureFinding) -> FailureFinding:
    """Give the rival reading: the shape is right, and a smaller scale gives the printed mean."""
    scale = VALVE_LIFE.scale * EQUAL_MEAN_EXPONENTIAL.mean() / VALVE_LIFE.mean()
    return replace(system, lifetime=replace(VALVE_LIFE, scale=scale))


def assume_instant_tests(system: FailureFinding) -> FailureFinding:
    """Give the valve as it would be if no test took any time, whether passed or failed."""
    repair = system.downtime_if_failed - system.downtime_if_working
    return replace(system, downtime_if_working=0, downtime_if_failed=repair)


def show_differences(page: Page, valve: FailureFinding) -> None:
    """Give the evidence for each cause. A note is left out of a run that has other inputs."""
    notes = {}
    if page.ledger.applies(_SHAPE_ONE["always"]):
        notes = {"table": _describe_list_positions(page), "text.smaller": _UNNAMED_CASE}
    if page.ledger.applies("valve.exponential.scale"):
        notes["valve.exponential"] = _describe_misprint(page, valve)
        notes["valve.instant"] = _describe_instant_tests(page, valve)
    page.differences(notes)


def _describe_list_positions(page: Page) -> str:
    first, second = (page.ledger.results[id] for id in _SHAPE_ONE.values())
    intervals = [result for result in page.ledger.select("table", ".interval") if result.is_judged]
    explained = sum(result.status == Status.EXPLAINED for result in intervals)
    return f"""**The intervals in Tables 1 and 2 look like positions in a list.** At a shape of 1,
        renewal changes nothing, so the two tables should agree. Yet by age, Table 1 prints
        {first.published} hours and Table 2 prints {second.published}. One slip would explain both:
        a program tries each whole hour in turn, and reports the best hour’s position in its list
        instead of the hour itself. Here the best hour is {first.computed:.0f}. That is entry
        {first.published} of a list that starts at 0 hours. It is entry {second.published} of a list
        that starts at {brief(page.inputs.downtime_if_failed)} hours, the time that a failed test
        takes. This slip accounts for {explained} of the {len(intervals)} intervals in the tables.
        One of those needs a second slip: Table 2 repeats an interval from Table 1, but drops its
        last digit."""


def _describe_misprint(page: Page, valve: FailureFinding) -> str:
    life = VALVE_LIFE
    mended = [
        result
        for result in page.ledger.select("valve.")
        if result.is_fitted and result.id != "valve.exponential.scale"
    ]
    rival = assume_implied_scale(replace(valve, schedule="calendar"))
    yearly = rival.evaluate(interval=YEAR).availability
    return f"""**The valve’s shape looks like a misprint.** A scale of {digits(life.scale / YEAR)}
        years and a shape of {life.shape} give a mean life of {digits(life.mean() / YEAR)} years.
        But the paper’s exponential life, which should have the same mean, has a mean of
        {digits(EQUAL_MEAN_EXPONENTIAL.mean() / YEAR)} years. That needs a shape of
        {fit_implied_shape()}. We inferred that shape from the mean life alone. Yet with it we also
        match {len(mended)} of the paper’s availabilities, which we miss with the printed shape. A
        misprint in the scale would explain less: with the scale lowered to give the same mean,
        yearly tests by calendar have an availability of {fixed(yearly, 5)}, where the paper prints
        {page.ledger.published["valve.yearly.calendar"].published}."""


def _describe_instant_tests(page: Page, valve: FailureFinding) -> str:
    by_age = assume_instant_tests(replace(valve, schedule="age"))
    by_calendar = replace(by_age, schedule="calendar").optimize()
    at_floor = by_age.evaluate(interval=by_calendar.interval)
    return f"""**Tests that take no time.** If a passed test takes no time, the paper finds an
        availability of {page.ledger.published["valve.instant_tests"].published}. We get less when
        we shorten only the passed test. To get the printed figure, we need two more assumptions.
        First, a failed test is shortened as well, to the {brief(by_age.downtime_if_failed)} hours
        of its repair. Second, tests are at least {brief(by_calendar.interval)} hours apart, so that
        a repair fits between them. The availability is then {fixed(by_calendar.availability, 5)} by
        calendar and {fixed(at_floor.availability, 5)} by age. The paper states no such least
        interval. Without it, the schedule by age reaches
        {fixed(by_age.optimize().availability, 5)}."""
