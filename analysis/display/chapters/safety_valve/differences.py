"""The evidence for each cause that the chapter names."""

from dataclasses import replace

from analysis.display.page import Page
from analysis.display.text import brief, digits, fixed
from analysis.ledger.results import Status
from analysis.models.failure_finding import FailureFinding
from analysis.papers import safety_valve as paper

_ARRAY_INDEX = r"""**The tables’ intervals look like positions in a list.** At $\beta = 1$ renewal
    changes nothing, so the two tables describe one model. Yet they print different intervals for
    it. Suppose that a program tried each whole hour in turn, and reported the position of the best
    one, counted from 1. If its list starts at 0, the position is one more than the hour, as in
    Table 1. If it starts at $T_f$, the position is $T_f - 1$ less than the hour, as in Table 2."""
_UNNAMED_CASE = """**A case without its inputs.** The text gives an interval and an availability
    for a smaller scale, but names neither the scale nor the shape. We chose ours to give the
    availability, so that match proves nothing. The interval then follows, if it too is a position
    in a list."""


def differences(page: Page, valve: FailureFinding) -> None:
    """Each note is for the paper's inputs, and is left out of a run that has others."""
    notes = {"table": f"{_ARRAY_INDEX} {_tally(page)}", "text.smaller": _UNNAMED_CASE}
    if page.ledger.applies("valve.exponential.scale"):
        notes["valve.exponential"] = _misprinted_shape(page, valve)
        notes["valve.instant"] = _instant_tests(page, valve)
    page.differences(notes)


def _tally(page: Page) -> str:
    intervals = [
        result
        for id, result in page.ledger.results.items()
        if id.startswith("table") and id.endswith(".interval") and page.ledger.applies(id)
    ]
    explained = sum(result.status == Status.EXPLAINED for result in intervals)
    return f"""That accounts for {explained} of the {len(intervals)} intervals in the tables,
        counting one that Table 2 repeats from Table 1 with its last digit lost."""


def _misprinted_shape(page: Page, valve: FailureFinding) -> str:
    life = paper.VALVE_LIFE
    mended = [
        result
        for id, result in page.ledger.results.items()
        if id.startswith("valve.") and id != "valve.exponential.scale" and result.is_fitted
    ]
    rival = paper.with_implied_scale(replace(valve, schedule="calendar"))
    yearly = rival.evaluate(interval=paper.YEAR).availability
    return f"""**The valve’s shape looks like a misprint.** A scale of
        {digits(life.scale / paper.YEAR)} years and a shape of {life.shape} give a mean life of
        {digits(life.mean() / paper.YEAR)} years. Yet the paper’s exponential of the same mean has
        {digits(paper.EQUAL_MEAN_EXPONENTIAL.mean() / paper.YEAR)} years. The shape that gives that
        mean is {paper.implied_shape()}. We fitted it to that one number, and it then gives
        {len(mended)} printed availabilities that the printed shape misses. Lowering the scale to
        get the same mean does not do as well: yearly tests by calendar then give
        {fixed(yearly, 5)}, where the paper prints
        {page.ledger.published["valve.yearly.calendar"].published}."""


def _instant_tests(page: Page, valve: FailureFinding) -> str:
    by_age = paper.with_repairs_alone(replace(valve, schedule="age"))
    by_calendar = replace(by_age, schedule="calendar").optimize()
    at_floor = by_age.evaluate(interval=by_calendar.interval)
    return f"""**Instant tests.** The paper prints
        {page.ledger.published["valve.instant_tests"].published} for tests that take no time. Our
        variation changes only the test that is passed. Taking the time of the test out of the
        failed one too leaves {brief(by_age.downtime_if_failed)} hours of repair. The best
        calendar then tests every {brief(by_calendar.interval)} hours, the shortest interval that
        holds a repair, and gives {fixed(by_calendar.availability, 5)}. The same interval by age
        gives {fixed(at_floor.availability, 5)}. That floor on the interval is our assumption: the
        paper states none, and without it the schedule by age reaches
        {fixed(by_age.optimize().availability, 5)}."""
