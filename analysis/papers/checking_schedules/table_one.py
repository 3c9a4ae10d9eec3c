"""The columns of Table I of Kaio and Osaki (1988), and the rows at its foot."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.ledger.published import Published
from analysis.lifetimes.profile import profile
from analysis.models.checking import CheckingSchedule

COLUMNS = {
    "b_low": "Barlow, smallest t₁",
    "b_high": "Barlow, largest t₁",
    "ko": "Kaio–Osaki",
    "ms": "Munford–Shahani",
    "ny": "Nakagawa–Yasui",
}
"""Each column's part in the ids of the results, and its heading."""
TIME_DECIMALS = 3
COST_DECIMALS = 4
# The table gives its relative errors in these units.
_COST_ERROR_UNIT = 1e-8
_TIME_ERROR_UNIT = 1e-6


class Foot(NamedTuple):
    """The three rows under a column of times."""

    cost: float
    cost_error: float
    time_error: float


def printed_times(published: Mapping[str, Published], column: str) -> list[Published]:
    """The times that the table prints in one column, in order."""
    start = f"table1.{column}.t"
    return [each for id, each in published.items() if id.removeprefix(start).isdigit()]


def truncated_cost(system: CheckingSchedule, times: Sequence[float] | Array) -> float:
    """Eq. 1.1 with the failures after the last time left out, as in Table I."""
    ages = np.append(0.0, times)
    _, cdf, _, dead = profile(system.life).curves(ages)
    waits = np.diff(dead) - np.diff(ages) * cdf[:-1]
    return float(
        system.inspection_cost * np.diff(cdf) @ np.arange(1, ages.size)
        + system.downtime_cost * waits.sum()
    )


def cost_error(cost: float, reference: float) -> float:
    """The relative error of a cost, in the table's unit."""
    return (cost / reference - 1) / _COST_ERROR_UNIT


def time_error(times: Array, reference: Array) -> float:
    """The sum of the relative errors of the times that both schedules have, in the table's unit."""
    shared = min(times.size, reference.size)
    return float(np.abs(times[:shared] / reference[:shared] - 1).sum() / _TIME_ERROR_UNIT)


def feet(system: CheckingSchedule, schedules: Mapping[str, Array]) -> dict[str, Foot]:
    """The foot of each column. The errors are against the first."""
    costs = {column: truncated_cost(system, times) for column, times in schedules.items()}
    first = next(iter(schedules))
    return {
        column: Foot(
            costs[column],
            cost_error(costs[column], costs[first]),
            time_error(times, schedules[first]),
        )
        for column, times in schedules.items()
    }
