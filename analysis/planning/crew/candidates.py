"""Tables of the policies that one kind of asset could follow, with the cost and hours of each."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.results import Result
from analysis.numerics.search import TIE
from analysis.planning.case import Case
from analysis.planning.crew.hours import Hours
from analysis.solvers.hidden_failures import find_failure_chances
from analysis.solvers.policies import MAX_COUNT

Table: TypeAlias = NDArray[Any]
"""Policies, as records of `POLICY`."""
POLICY = np.dtype(
    [("interval", float), ("count", float), ("cost", float), ("hours", float), ("is_safe", bool)]
)
"""``count`` is ``replace_after``, or infinite in a model without one. The cost and the hours are
per unit time, and a safe policy meets the target."""
_RUNG = 1.06
_LADDER = np.unique(np.round(_RUNG ** np.arange(math.log(MAX_COUNT, _RUNG))))
_MAX_MISSES = 2_000
"""Where inspections hardly ever find a failure, no count waits longer than this past all lives."""
_MARGIN = 1e-8
"""A sweep keeps this share inside a target, so that its policy meets it when evaluated alone."""


class Findings(NamedTuple):
    """What a search at one price of an hour found."""

    candidates: Table
    least: float | None
    """No allowed policy has a lower cost plus price times hours. None if that is not known."""
    lines: tuple[Table, ...] = ()
    """For an asset with listed intervals, all that has been tabulated, for the next search."""


@dataclass(frozen=True)
class AssetKind:
    """What like rows share. The ``case`` has no today's policy, and holds no list of settings."""

    case: Case
    hours: Hours
    advised: Result
    """The policy with no limit on the hours, as it is printed."""
    least_cost: float
    """The cost rate of that policy before it was rounded. No allowed policy costs less."""

    @property
    def is_finite(self) -> bool:
        """Whether the interval comes from a list, so that the policies can be listed too."""
        return self.case.allowed_intervals is not None or "interval" in self.case.held

    @property
    def held_count(self) -> float | None:
        """The count of intervals before replacement, or None if it is free."""
        if not isinstance(self.case.system, DelayTimeSystem):
            return math.inf
        count: float | None = self.case.held.get("replace_after")
        return count

    def list_counts(self, interval: float) -> Array:
        """Return the held count, or a ladder of all the counts that differ at this interval."""
        system = self.case.system
        if self.held_count is not None or not isinstance(system, DelayTimeSystem):
            return np.array([self.held_count], dtype=float)
        process, intervals = system._cycles(**self._response).process, np.array([interval])
        working = process.good_steps(intervals) + process.defective_steps(intervals)
        [horizon] = np.minimum(process.horizon(intervals), working + _MAX_MISSES)
        return np.append(_LADDER[: _LADDER.searchsorted(horizon) + 1], math.inf)

    def evaluate(self, interval: float, count: float) -> Result:
        """Return the result of one policy of a table."""
        policy = self.advised.policy | {"interval": float(interval)}
        if "replace_after" in policy:
            policy["replace_after"] = math.inf if count == math.inf else int(count)
        if policy == self.advised.policy:
            return self.advised
        return self.case.system.evaluate(**policy)

    def record(self, result: Result) -> Table:
        """Return the table of one result."""
        system, target = self.case.system, self.case.target
        policy = (result.first_inspection, result.settings.get("replace_after", math.inf))
        is_safe = target is None or target.is_met_by(result)
        return np.array(
            [(*policy, system.loss(result), self.hours.rate(system, result), is_safe)], POLICY
        )

    def record_no_maintenance(self) -> Table:
        """Return the table of the policy that never inspects or replaces."""
        return self._tabulate_singly([math.inf], self.held_count or math.inf)

    def tabulate(self, intervals: ArrayLike, counts: ArrayLike) -> Table:
        """Return the policies by [interval, count]. The counts must increase.

        The intervals must be finite and above 0. One that the system cannot use is not safe.
        """
        system, target = self.case.system, self.case.target
        intervals, counts = np.asarray(intervals, dtype=float), np.asarray(counts, dtype=float)
        if not isinstance(system, DelayTimeSystem):
            return self._tabulate_singly(intervals.tolist(), math.inf)[:, None]

        cycles = system._cycles(**self._response)
        measures = system._table(cycles, intervals, counts)
        replacements = 1 / measures["cycle_length"]
        # A part that is never replaced is inspected for ever.
        inspections = np.ones(counts.size) / intervals[:, None]
        np.multiply(measures["inspections"], replacements, out=inspections, where=replacements > 0)
        failures = measures.get("failure_rate", replacements)
        if cycles.costs.hidden_failures and self.hours.extra_for_failure:
            failures = find_failure_chances(cycles.process, intervals, counts) * replacements

        table = np.empty(replacements.shape, POLICY)
        table["interval"], table["count"] = intervals[:, None], counts
        table["cost"] = measures["cost_rate"]
        table["hours"] = self.hours.of(inspections, replacements, failures)
        table["is_safe"] = True
        if target is not None:
            table["is_safe"] = target.excess(measures[target.measure]) <= -_MARGIN
        return table

    def keep_efficient(self, tables: Iterable[Table]) -> Table:
        """Return the safe policies that no other beats in both cost and hours, fewest hours first.

        Between equals the advised policy is kept, and then one with no planned replacement.
        """
        table = np.concatenate([each.ravel() for each in tables])
        table = table[table["is_safe"] & np.isfinite(table["hours"])]
        is_advised = (table["interval"] == self.advised.first_inspection) & (
            table["count"] == self.advised.settings.get("replace_after", math.inf)
        )
        simplicity = 2 * is_advised + np.isinf(table["count"]) + np.isinf(table["interval"])
        favour = 1 - simplicity * TIE / 4
        costs = table["cost"] * favour
        order = np.lexsort((costs, table["hours"] * favour))
        least_before = np.minimum.accumulate(np.append(math.inf, costs[order]))[:-1]
        efficient: Table = table[order[costs[order] < least_before]]
        return efficient

    @property
    def _response(self) -> dict[str, Any]:
        return {
            name: value for name, value in self.advised.settings.items() if name != "replace_after"
        }

    def _tabulate_singly(self, intervals: list[float], count: float) -> Table:
        table = np.array([(each, count, math.inf, math.inf, False) for each in intervals], POLICY)
        for place, interval in enumerate(intervals):
            try:
                [table[place]] = self.record(self.evaluate(interval, count))
            except NumericalLimitError:
                raise
            except ValueError:  # such as an interval that is longer than the overhaul
                continue
        return table


def add_price(table: Table, price: float) -> Array:
    """Return each policy's cost plus the price of its hours."""
    return np.asarray(table["cost"] + price * table["hours"] if price else table["cost"])


def tabulate_within_limits(kind: AssetKind, intervals: ArrayLike, counts: ArrayLike) -> Table:
    """Return the policies in one row, less the intervals that are past a limit on the work."""
    with suppress(NumericalLimitError):
        return kind.tabulate(intervals, counts).ravel()
    tables = [np.empty(0, POLICY)]
    for interval in np.asarray(intervals):
        with suppress(NumericalLimitError):
            tables.append(kind.tabulate([interval], counts).ravel())
    return np.concatenate(tables)
