"""Tables 1 and 2 of the paper: renewal at every test, against renewal on failure."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, fixed, say
from analysis.models.failure_finding import FailureFinding, FailureFindingResult
from analysis.papers.safety_valve.overview import (
    TableCase,
    TableOptima,
    format_availability,
    format_points,
)

Systems = Mapping[TableCase, FailureFinding]
_OTHER_SCHEDULE = {"age": "calendar", "calendar": "age"}
_CUT_SHORT = "table2.always.age.shape0.5.interval"
"""Table 2 repeats this cell of Table 1, but with a digit fewer."""


class ListEntry(NamedTuple):
    """The best of a list of intervals that rises by one hour at a time."""

    first_hour: int
    best_hour: int

    @property
    def position(self) -> int:
        """Counted from 1: what a program gives if it returns the index for the interval."""
        return self.best_hour - self.first_hour + 1


def find_list_entry(system: FailureFinding, best_interval: float) -> ListEntry:
    """Find where the best whole hour stands in the list that the paper seems to have searched.

    With renewal at every test the list starts at 0. With renewal on failure it starts at the
    first whole hour that a repair fits into.
    """
    neighbours = [math.floor(best_interval), math.ceil(best_interval)]
    best_hour = round(system.optimize(interval=neighbours).interval)
    first_hour = 0 if system.renew == "always" else math.ceil(system.downtime_if_failed)
    return ListEntry(first_hour, best_hour)


def show_tables(page: Page, scale: float, systems: Systems, optima: TableOptima) -> None:
    """Record and show both tables, for Weibull lives of the given ``scale``."""
    unit = page.inputs.time_unit
    shapes = sorted({shape for _, shape, _ in optima})
    titles = {
        "always": (1, "The best intervals with renewal at every test"),
        "on_failure": (2, "The best intervals with renewal on failure"),
    }
    for renew, (number, title) in titles.items():
        rows = []
        for shape in shapes:
            row = [brief(shape)]
            for schedule in _OTHER_SCHEDULE:
                row += _compare_case(page, number, (renew, shape, schedule), systems, optima)
            rows.append(row)
        whose = "the paper’s" if page.ledger.applies(_CUT_SHORT) else "this run’s"
        table(
            f"{title}, for {whose} downtimes and a Weibull scale of {brief(scale)} {unit}.",
            ["Shape, β", *["Availability", f"Interval ({unit})"] * 2],
            rows,
            groups=[("", 1), ("By age", 2), ("By calendar", 2)],
            source=f"Table {number}",
        )
    _record_repeats(page, systems, optima)
    say(_summarize(optima, shapes[0], shapes[-1]))


def record_smaller_scale(page: Page, system: FailureFinding, best: FailureFindingResult) -> None:
    """Record the case that the paper's text gives without its scale or shape."""
    id = "text.smaller_scale.interval"
    fitted = {
        f"the scale and shape are fitted to the printed availability. {cause.capitalize()}": value
        for cause, value in _try_list_position(page, id, system, best).items()
    }
    page.record(id, best.interval, fitted=fitted)
    page.record(
        "text.smaller_scale.availability",
        best.availability,
        trivial="We chose the scale and shape to give this number, so its match proves nothing.",
    )


def _try_list_position(
    page: Page, id: str, system: FailureFinding, best: FailureFindingResult
) -> dict[str, float]:
    """Give the cause for an interval, with its value, if the printed number applies."""
    if not page.ledger.applies(id):
        return {}
    entry = find_list_entry(system, best.interval)
    cause = (
        f"the best whole hour is {entry.best_hour}, and counting its place in a list that starts "
        f"at {entry.first_hour} hours"
    )
    if id == _CUT_SHORT:
        cause = f"{cause} gives {entry.position}, as in Table 1. Dropping the last digit"
        return {cause: entry.position // 10}
    return {cause: entry.position}


def _compare_case(
    page: Page, number: int, case: TableCase, systems: Systems, optima: TableOptima
) -> list[str]:
    """Record one case's availability and interval as those of Table ``number``."""
    renew, shape, schedule = case
    id = f"table{number}.{renew}.{schedule}.shape{shape}"
    best = optima[case]
    other = optima[renew, shape, _OTHER_SCHEDULE[schedule]]
    availability = page.compare(
        f"{id}.availability",
        best.availability,
        format_availability(best.availability),
        quantity="Best availability",
        tried=f"The other schedule gives {fixed(other.availability, 5)}. The paper may have "
        "swapped the two, but the intervals beside them are not swapped.",
    )
    causes = _try_list_position(page, f"{id}.interval", systems[case], best)
    interval = page.compare(
        f"{id}.interval", best.interval, quantity="Best interval", causes=causes
    )
    return [availability, interval]


def _record_repeats(page: Page, systems: Systems, optima: TableOptima) -> None:
    """Record the cells that Table 2 repeats from Table 1, and the four that the text quotes."""
    for case, best in optima.items():
        renew, shape, schedule = case
        if f"table2.{renew}.{schedule}.shape{shape}.interval" not in page.ledger.published:
            continue
        id = f"text.range.{schedule}.shape{shape}"
        if renew == "always":
            _compare_case(page, 2, case, systems, optima)
        elif id in page.ledger.published:
            page.record(id, best.interval, causes=_try_list_position(page, id, systems[case], best))


def _summarize(optima: TableOptima, least: float, most: float) -> str:
    def effect_of_renewing(shape: float) -> str:
        always, on_failure = optima["always", shape, "age"], optima["on_failure", shape, "age"]
        gain = always.availability - on_failure.availability
        if gain == 0:
            return "changes nothing"
        return f"{'gains' if gain > 0 else 'loses'} {format_points(abs(gain))}"

    apart = max(
        abs(best.availability - optima[renew, shape, "age"].availability)
        for (renew, shape, _), best in optima.items()
    )
    return f"""The choice between age and calendar moves the best availability by at most
        {format_points(apart)}. Compared with renewal on failure, renewal at every test
        {effect_of_renewing(least)} at a shape of {brief(least)}, and {effect_of_renewing(most)} at
        a shape of {brief(most)}. Those two figures are for the schedule by age."""
