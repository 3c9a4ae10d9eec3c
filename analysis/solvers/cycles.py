"""What a cycle lasts, counts and costs, for many policies at once, each by its quickest route."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.numerics.convolution import previous
from analysis.numerics.interpolation import PRECISE, tabulate
from analysis.solvers.forward import BATCH_SIZE, FOREVER, MAX_INSPECTIONS, Flows, Process

BRIEF_CYCLE = 60
"""So few intervals are quicker to step through than to plan for."""
SHORT_CYCLE = 250
"""Up to this many intervals, a batch sums an endless cycle quickest by stepping through it."""
_LONG_CYCLE = 1_500
"""A cycle of more intervals than this is abridged."""
_MAX_JOINED = 1e9
"""An abridged pass also gives the endless cycle, if that ends within this many intervals."""
_MAX_ROWS = 4_000
"""The intervals in all the cycles of one batch. More would not fit the processor's cache."""
_MAX_PADDING = 1_200
"""The cycles of a batch are all as long as the longest. This many rows cost as much as a batch."""
_MAX_SPREAD = 12
"""The ratio of a batch's longest interval to its shortest. What is rough in one is so for all."""
_MAX_PANEL = 0.7
"""In log T, a sweep's panels are as wide as the narrowest lifetime, and at most this."""


class Totals(NamedTuple):
    """The expectations over a cycle, for each of some policies."""

    length: Array
    inspections: Array
    confirmations: Array
    harm: Array
    """The downtime, if failures are hidden, and otherwise the chance of failure."""


@dataclass(frozen=True, kw_only=True)
class CostModel:
    """What is counted in a cycle, and the price of each."""

    hidden_failures: bool
    """Whether a failed component stays in service until an inspection finds it."""
    inspection_cost: float
    replacement_cost: float
    harm_cost: float
    """The cost of a unit of downtime, or of a failure over and above its replacement."""
    inspect_at_replacement: bool
    confirmation_cost: float = 0.0
    confirmed: tuple[float, float] | None = None
    """The chance that a second test follows an inspection, if good and if failed."""

    def totals(self, flows: Flows) -> Totals:
        """Return the totals for a replacement at the end of each interval, along the last axis."""
        good, defective, failed, uptime, downtime, found = flows
        if self.hidden_failures:
            time, inspected, harm = uptime + downtime, good + defective + failed, downtime
        else:
            time, inspected, harm = uptime, good + defective, failed
        inspections = inspected.cumsum(-1)
        if not self.inspect_at_replacement:
            inspections = previous(inspections)
        confirmations = np.zeros(time.shape)
        if self.confirmed:
            if_good, if_failed = self.confirmed
            positives = if_good * good + found + if_failed * failed
            confirmations = previous(positives.cumsum(-1))
        return Totals(time.cumsum(-1), inspections, confirmations, harm.cumsum(-1))

    def cost(self, totals: Totals) -> Array:
        """Return the expected cost of a cycle. What is free costs nothing, however often."""
        cost = self.replacement_cost + self.harm_cost * totals.harm
        if self.inspection_cost:
            cost = cost + self.inspection_cost * totals.inspections
        if self.confirmation_cost:
            cost = cost + self.confirmation_cost * totals.confirmations
        return cost

    def rates(self, totals: Totals) -> Array:
        """Return the cost and the harm per unit time, along a new first axis."""
        return np.array([self.cost(totals), totals.harm]) / totals.length

    @property
    def false_alarm_cost(self) -> float:
        """What an inspection of a good component costs in confirming tests, on average."""
        return self.confirmed[0] * self.confirmation_cost if self.confirmed else 0.0


@dataclass(frozen=True)
class Cycles:
    """The renewal cycles of a ``process`` under (M, T) policies, with their prices."""

    process: Process
    costs: CostModel

    def totals(self, intervals: Array, counts: Array, useful: Array | None = None) -> Totals:
        """Return the totals by [interval, count]. The finite ``counts`` must increase.

        Where a finite count is above what is ``useful`` at an interval, the totals may be NaN.
        """
        process = self.process
        if counts.max() <= BRIEF_CYCLE and process.can_abridge and self._fit_one_batch(intervals):
            return Totals(*self._step_through(intervals, counts, int(counts.max())))
        horizon = process.horizon(intervals)
        is_endless = (counts > horizon[:, None]) | (counts == math.inf)
        wanted = np.ones(is_endless.shape, dtype=bool)
        if useful is not None:
            wanted = (counts <= useful[:, None]) | (counts == math.inf)
        rows = np.where(wanted & ~is_endless, counts, 0).max(axis=1)
        is_endless &= wanted
        has_endless = is_endless.any(axis=1)

        # If the cycle ends soon after the last count, the same pass gives the endless one.
        reach = np.full(intervals.size, float(MAX_INSPECTIONS))
        if process.sums_endless_quickly:
            least = SHORT_CYCLE if intervals.size > 1 else 0
            reach = np.where(rows, np.maximum(1.5 * rows, rows + 30), 0).clip(least, _LONG_CYCLE)
        is_joined = has_endless & (horizon <= reach)
        rows[is_joined] = horizon[is_joined]

        table = np.full((4, *wanted.shape), np.nan)
        is_long = (rows > _LONG_CYCLE) & process.can_abridge
        for batch in self._batches(intervals, np.where(is_long, 0, rows)):
            table[:, batch] = self._step_through(intervals[batch], counts, int(rows[batch].max()))
        for index in np.flatnonzero(is_long):
            interval, ends = intervals[index], counts[counts <= rows[index]]
            can_join = horizon[index] < _MAX_JOINED and process.memory(interval) < SHORT_CYCLE
            if has_endless[index] and can_join:
                ends, is_joined[index] = np.union1d(ends, horizon[index]), True
            flows, places = process.abridged(interval, ends)
            totals = np.array(self.costs.totals(flows))[:, 0, places]
            table[:, index] = totals[:, np.minimum(ends.searchsorted(counts), ends.size - 1)]
        for index in np.flatnonzero(has_endless & ~is_joined):
            totals = np.array(self.costs.totals(process.endless(intervals[index])))
            table[:, index, is_endless[index]] = totals[:, 0, -1:]
        table[:, ~wanted] = np.nan
        return Totals(*table)

    def sweep(self, intervals: Array, counts: Array) -> Totals:
        """Return the `totals` at any number of intervals, by interpolation where they crowd."""
        process = self.process
        if intervals.size <= PRECISE.order or not process.is_smooth:
            return self.totals(intervals, counts)

        def by_interval(some: Array) -> Array:
            return np.array(self.totals(some, counts)).swapaxes(0, 1)

        width = min(1 / max(each.sharpness for each in process.profiles), _MAX_PANEL)
        return Totals(*tabulate(by_interval, intervals, width).swapaxes(0, 1))

    def _step_through(self, intervals: Array, counts: Array, last: int) -> Array:
        """Return the totals by [total, interval, count]. A count above ``last`` is taken as it."""
        totals = np.array(self.costs.totals(self.process.stepwise(intervals, last)))
        return np.asarray(totals.take(np.minimum(counts, last).astype(int) - 1, axis=2))

    def _fit_one_batch(self, intervals: Array) -> bool:
        if intervals.size == 1:
            return True
        longest = intervals.max()
        if intervals.size > self.process.batch_size or longest > _MAX_SPREAD * intervals.min():
            return False
        return bool(self.process.shared_level(longest) < math.inf)

    def _batches(self, intervals: Array, rows: Array) -> Iterator[list[int]]:
        """Yield the intervals that need any ``rows``, in groups with like needs and one rule."""
        if intervals.size == 1:
            yield from ([index] for index in np.flatnonzero(rows).tolist())
            return
        levels = self.process.shared_level(intervals).tolist()
        needs = rows.tolist()
        max_size = self.process.batch_size if self.process.batch_size < BATCH_SIZE else math.inf
        batch: list[int] = []
        longest = needed = 0.0
        for index in intervals.argsort().tolist():
            if not needs[index]:
                continue
            padded = (len(batch) + 1) * max(longest, needs[index])
            if batch and not (
                len(batch) < max_size
                and padded <= min(_MAX_ROWS, needed + needs[index] + _MAX_PADDING)
                and intervals[index] <= _MAX_SPREAD * intervals[batch[0]]
                and levels[index] == levels[batch[0]] < math.inf
            ):
                yield batch
                batch = []
                longest = needed = 0.0
            batch.append(index)
            longest = max(longest, needs[index])
            needed += needs[index]
        if batch:
            yield batch

    def rates_without_maintenance(self) -> tuple[float, float]:
        """Return the cost and the harm per unit time if nothing is ever inspected or replaced."""
        costs = self.costs
        if costs.hidden_failures:
            return costs.harm_cost, 1.0
        life = self.process.mean_life
        return (costs.replacement_cost + costs.harm_cost) / life, 1 / life

    @property
    def inspections_are_free(self) -> bool:
        """Whether inspections cost nothing and do no harm, and yet can find something."""
        costs = self.costs
        if costs.inspection_cost or costs.false_alarm_cost or self.process.false_positive:
            return False
        return not self.inspections_find_nothing

    @property
    def inspections_find_nothing(self) -> bool:
        sees_failures = self.costs.hidden_failures and self.process.missed_failure < 1
        if sees_failures or self.process.missed_defect < 1:
            return False
        return self.process.has_constant_misses or not self.process.detection.false_positive

    def totals_when_watching(self) -> Totals | None:
        """Return the limit of ever more inspections, if they are free and acted on at once."""
        process, costs = self.process, self.costs
        if process.postponement or not self.inspections_are_free:
            return None
        defective, fails = process.fate_when_watched()
        length = process.defect.mean + defective
        harm, true_positives = fails, 1 - fails
        if costs.hidden_failures and process.missed_failure < 1:
            harm, true_positives = 0.0, 1.0
        elif costs.hidden_failures:
            harm = fails * FOREVER * process.mean_life
            length += harm
        confirmations = 0.0
        if costs.confirmed:
            confirmations = math.inf if costs.confirmed[0] else true_positives
        return Totals(*np.array([[length], [math.inf], [confirmations], [harm]]))
