"""The totals of a cycle for many policies at once, each by its quickest route."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array
from analysis.numerics.interpolation import ORDER, tabulated
from analysis.solvers.accounts import Accounts, Totals
from analysis.solvers.forward import MAX_INSPECTIONS, Process

_LONG = 1_500
"""A cycle of more intervals than this is abridged."""
_BRIEF = 30
"""So few intervals are quicker to step through than to plan for."""
_SHORT = 250
"""Up to this many intervals, a batch sums an endless cycle quickest by stepping through it."""
_MOST_ROWS = 2_500
"""The intervals in all the cycles of one batch. More would not fit the processor's cache."""
_WIDEST = 6
"""The ratio of a batch's longest interval to its shortest. What is rough in one is so for all."""
_PANEL, _WIDEST_PANEL = 1.0, 0.7
"""A sweep's panels in log T: the first times the narrowest lifetime, and at most the second."""
_MOST_PADDING = 700
"""The cycles of a batch are all as long as the longest. This many rows cost as much as a batch."""


@dataclass(frozen=True)
class Cycles:
    process: Process
    accounts: Accounts

    def totals(self, intervals: Array, counts: Array, useful: Array | None = None) -> Totals:
        """By [interval, count]. The finite ``counts`` must increase; one may be infinite.

        Where a finite count is above what is ``useful`` at an interval, the totals may be NaN.
        """
        process = self.process
        if intervals.size == 1 and counts.max() <= _BRIEF and process.has_short_cuts:
            return Totals(*self._stepped(intervals, counts, int(counts.max())))
        horizon = process.horizon(intervals)
        is_endless = (counts > horizon[:, None]) | (counts == math.inf)
        wanted = np.ones(is_endless.shape, dtype=bool)
        if useful is not None:
            wanted = (counts <= useful[:, None]) | (counts == math.inf)
        rows = np.where(wanted & ~is_endless, counts, 0).max(axis=1)
        is_endless &= wanted

        # If the cycle ends soon after the last count, the same pass gives the endless one.
        worth = np.full(intervals.size, float(MAX_INSPECTIONS))
        if process.has_short_cuts:
            least = _SHORT if intervals.size > 1 else 0
            worth = np.clip(np.where(rows, np.maximum(1.5 * rows, rows + 30), 0), least, _LONG)
        runs_out = is_endless.any(axis=1) & (horizon <= worth)
        rows[runs_out] = horizon[runs_out]

        table = np.full((4, *wanted.shape), np.nan)
        is_long = (rows > _LONG) & process.has_short_cuts
        for batch in self._batches(intervals, np.where(is_long, 0, rows)):
            table[:, batch] = self._stepped(intervals[batch], counts, int(rows[batch].max()))
        for index in np.flatnonzero(is_long):
            columns = counts <= rows[index]
            flows, places = process.abridged(intervals[index], counts[columns])
            table[:, index, columns] = np.array(self.accounts.totals(flows))[:, 0, places]
        for index in np.flatnonzero(is_endless.any(axis=1) & ~runs_out):
            totals = np.array(self.accounts.totals(process.endless(intervals[index])))
            table[:, index, is_endless[index]] = totals[:, 0, -1:]
        table[:, ~wanted] = np.nan
        return Totals(*table)

    def swept(self, intervals: Array, counts: Array) -> Totals:
        """The `totals` at any number of intervals. They are smooth in T, so a few may give all."""
        lifetimes = (self.process.defect, self.process.delay)
        is_smooth = self.process.has_short_cuts and all(life.is_analytic for life in lifetimes)
        if intervals.size <= ORDER or not is_smooth:
            return self.totals(intervals, counts)

        def by_interval(some: Array) -> Array:
            return np.array(self.totals(some, counts)).swapaxes(0, 1)

        narrowest = 1 / max(life.sharpness for life in lifetimes)
        width = min(_PANEL * narrowest, _WIDEST_PANEL)
        return Totals(*tabulated(by_interval, intervals, width).swapaxes(0, 1))

    def _stepped(self, intervals: Array, counts: Array, last: int) -> Array:
        """The totals by [total, interval, count]. A count above the ``last`` is taken as that."""
        totals = np.array(self.accounts.totals(self.process.stepwise(intervals, last)))
        return totals[:, :, np.minimum(counts, last).astype(int) - 1]

    def _batches(self, intervals: Array, rows: Array) -> Iterator[list[int]]:
        """Those that need any ``rows``, in groups that need about as many, and the same rule."""
        if intervals.size == 1 or not self.process.has_short_cuts:
            yield from ([index] for index in np.flatnonzero(rows).tolist())
            return
        levels = self.process.shared_level(intervals).tolist()
        needs = rows.tolist()
        batch: list[int] = []
        longest = needed = 0.0
        for index in intervals.argsort().tolist():
            if not needs[index]:
                continue
            padded = (len(batch) + 1) * max(longest, needs[index])
            fits = padded <= min(_MOST_ROWS, needed + needs[index] + _MOST_PADDING)
            if batch and intervals[index] > _WIDEST * intervals[batch[0]]:
                fits = False
            if batch and not (fits and levels[index] == levels[batch[0]] < math.inf):
                yield batch
                batch = []
                longest = needed = 0.0
            batch.append(index)
            longest = max(longest, needs[index])
            needed += needs[index]
        if batch:
            yield batch

    def neglected(self) -> tuple[float, float]:
        """The cost and the harm per unit time with no maintenance."""
        accounts = self.accounts
        if accounts.hidden_failures:
            return accounts.harm_cost, 1.0
        life = self.process.mean_life
        return (accounts.replacement_cost + accounts.harm_cost) / life, 1 / life

    @property
    def inspections_are_free(self) -> bool:
        """Whether they cost nothing and do no harm, and yet can find something."""
        accounts = self.accounts
        if accounts.inspection_cost or accounts.false_alarm_cost or self.process.false_positive:
            return False
        return not self.is_blind

    def watched(self) -> Totals | None:
        """The limit of ever more inspections, if they are free and a positive is acted on."""
        process, accounts = self.process, self.accounts
        if process.postponement or not self.inspections_are_free:
            return None
        # If no defect can be seen, it is the failure that ends the cycle.
        length = process.defect.mean if process.missed_defect < 1 else process.mean_life
        confirmations = 0.0
        if accounts.confirmed:
            confirmations = math.inf if accounts.confirmed[0] else 1.0
        return Totals(*np.array([[length], [math.inf], [confirmations], [0.0]]))

    @property
    def is_blind(self) -> bool:
        """Whether inspections can find nothing."""
        sees_failures = self.accounts.hidden_failures and self.process.missed_failure < 1
        return self.process.missed_defect == 1 and not sees_failures
