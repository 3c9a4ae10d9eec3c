"""What the paper says in words. Each claim is tested under the renewal that it was made for."""

import math
from collections.abc import Iterator, Mapping

from analysis.display.page import Page
from analysis.display.text import digits, listed
from analysis.display.verdicts import Claim
from analysis.models.failure_finding import FailureFindingResult
from analysis.papers.safety_valve.overview import Optima, TableOptima, format_availability

_FIFTH_DECIMAL = 1e-5
# The paper says "not sensitive" and "the same". These shares are our reading of its words.
_HARDLY = 0.1
_THE_SAME = 0.02
_AT_FLOOR = 1e-3
"""A best interval within this share of the repair time is held there by the repair."""


def show_claims(
    page: Page,
    optima: Optima,
    table_optima: TableOptima,
    shape_optima: Mapping[tuple[str, float], FailureFindingResult],
    leads: Mapping[int, float],
) -> None:
    """Test and show every claim.

    ``leads`` is how far the schedule by age is ahead, at multiples of the downtimes.
    """
    inputs, unit = page.inputs, page.inputs.time_unit
    is_one_policy = inputs.downtime_if_working == inputs.downtime_if_failed
    reason = "With equal downtimes, the two schedules are one policy."
    schedules = _test_schedules(optima, table_optima, unit)
    found = [claim.untested_if(is_one_policy, reason) for claim in schedules]
    found += [_test_age_better(leads), _test_renewal_harms(table_optima, unit)]

    at_one_scale = [
        best.interval
        for (renew, shape, schedule), best in table_optima.items()
        if renew == "on_failure" and shape >= 1 and schedule == "age"
    ]
    wording = """With renewal on failure and a fixed scale, shapes from 1 to 4 hardly move the
        best interval."""
    found.append(_test_close_together("shape_in_tables", wording, at_one_scale, _HARDLY, unit))

    at_one_mean = [
        best.interval
        for (renew, shape), best in shape_optima.items()
        if renew == "on_failure" and shape >= 1
    ]
    wording = """With renewal on failure and a fixed mean life, shapes from 1 to 10 give the same
        best interval."""
    claim = _test_close_together("shape_at_one_mean", wording, at_one_mean, _THE_SAME, unit)
    is_at_floor = inputs.schedule == "calendar" and math.isclose(
        max(at_one_mean), inputs.downtime_if_failed, rel_tol=_AT_FLOOR
    )
    found.append(claim.untested_if(is_at_floor, "Each interval is as short as a repair allows."))

    reason = "A passed test takes no time, so it is best to test as often as possible."
    page.claims(claim.untested_if(inputs.downtime_if_working == 0, reason) for claim in found)


def _test_schedules(optima: Optima, table_optima: TableOptima, unit: str) -> Iterator[Claim]:
    by_age, by_calendar = optima["on_failure", "age"], optima["on_failure", "calendar"]
    gap = abs(by_age.availability - by_calendar.availability)
    is_near_one = 1 - min(by_age.availability, by_calendar.availability) < _FIFTH_DECIMAL
    yield Claim(
        "schedules_alike",
        "With renewal on failure, the two schedules’ best availabilities differ by less than "
        "0.00001.",
        f"They differ by {digits(gap, 2)}.",
        gap < _FIFTH_DECIMAL,
    ).untested_if(is_near_one, "Both availabilities are 1 to five decimals.")

    excesses = [
        best.interval - table_optima[renew, shape, "age"].interval
        for (renew, shape, schedule), best in table_optima.items()
        if renew == "on_failure" and schedule == "calendar"
    ]
    yield Claim(
        "calendar_longer",
        "With renewal on failure, the best interval is longer by calendar than by age.",
        f"In Table 2, the interval by calendar is longer by {_describe_range(excesses, 2)} {unit}.",
        min(excesses) > 0,
    )


def _test_age_better(leads: Mapping[int, float]) -> Claim:
    return Claim(
        "age_better",
        "With long downtimes, the schedule by age is the better.",
        f"We tried {listed(map(str, leads))} times the valve’s downtimes. Moving from the calendar "
        "to the schedule by age then changes the availability by "
        f"{listed(digits(lead, 2) for lead in leads.values())}.",
        max(leads.values()) > 0,
        untested="Our copy lacks the downtimes for which the paper says this.",
    )


def _test_renewal_harms(optima: TableOptima, unit: str) -> Claim:
    always, on_failure = optima["always", 0.5, "age"], optima["on_failure", 0.5, "age"]
    return Claim(
        "renewal_harms",
        "For a shape below 1, renewing at every test means shorter intervals and lower "
        "availability.",
        "At a shape of 0.5, by age, renewing at every test takes the best interval from "
        f"{digits(on_failure.interval)} to {digits(always.interval)} {unit}, and the availability "
        f"from {format_availability(on_failure.availability, 4)} to "
        f"{format_availability(always.availability, 4)}.",
        always.interval < on_failure.interval and always.availability < on_failure.availability,
    )


def _test_close_together(
    id: str, wording: str, intervals: list[float], share: float, unit: str
) -> Claim:
    spread = _describe_range(intervals, 4)
    evidence = f"The intervals are {spread} {unit}. We ask that they lie within {share:.0%}."
    return Claim(id, wording, evidence, max(intervals) <= (1 + share) * min(intervals))


def _describe_range(values: list[float], significant: int) -> str:
    """Write the range of some values, or one value if its ends read the same.

    >>> _describe_range([8.2, 8.04, 9.1], 2), _describe_range([2, 2.007], 2)
    ('8.0 to 9.1', '2.0')
    """
    least, most = digits(min(values), significant), digits(max(values), significant)
    return least if least == most else f"{least} to {most}"
