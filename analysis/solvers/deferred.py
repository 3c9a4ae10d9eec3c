"""The forward pass for policies that do not replace at the first positive inspection.

To wait for L positives, each state gains a count of them, and the chance of passing an inspection
becomes a matrix over the counts. To postpone by a time τ, note that a component is then in
service at age t exactly if it was not condemned by t - τ.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.numerics.convolution import convolve, previous
from analysis.numerics.quadrature import MAX_VALUES, rules
from analysis.numerics.summation import NEGLIGIBLE, each_term
from analysis.solvers.factors import Births, Fates
from analysis.solvers.forward import Flows, Process, check_count, sums_settled
from analysis.solvers.integrands import DOWNTIME

MAX_POSITIVES = 20
MAX_POSTPONED = 200
"""The search tries no interval so short that a postponement spans more of them."""
_MOST_DOUBLINGS = 40
"""A count that is not reached in 2**40 inspections is never reached."""
_NEVER = 1e12
"""As many expected inspections as can be raised to the power of `MAX_POSITIVES`."""
_NODES = 100
"""About as many as a rule has, to judge the size of a pass before one is chosen."""


class _Tally(NamedTuple):
    matrix: Array
    """It moves the count of positives on by one inspection. What it loses is condemned."""
    passes: float
    """After this many inspections nothing is left."""


@lru_cache(maxsize=256)
def _tally(positives: int, consecutive: bool, chance: float) -> _Tally:
    """For inspections that are each positive with this ``chance``."""
    counts = np.arange(positives)
    matrix = chance * np.eye(positives, k=1)
    matrix[counts, 0 if consecutive else counts] = 1 - chance
    nothing = NEGLIGIBLE * chance / 100
    squares = [matrix]
    while squares[-1][0].sum() > nothing:
        if len(squares) > _MOST_DOUBLINGS:
            return _Tally(matrix, math.inf)
        squares.append(squares[-1] @ squares[-1])
    passes, left = 1, np.eye(positives)[0]
    for power, square in reversed(list(enumerate(squares))):
        if (left @ square).sum() > nothing:
            passes += 2**power
            left = left @ square
    return _Tally(matrix, passes)


def _carried(arrivals: Array, matrix: Array) -> Array:
    """``out[j] = arrivals[j] + out[j - 1] @ matrix``."""
    out = arrivals.copy()
    shift = 1
    while shift < len(out):
        out[shift:] += out[:-shift] @ matrix
        matrix = matrix @ matrix
        shift *= 2
    return out


def _powers(first: Array, matrix: Array, count: int) -> Array:
    """``first`` times each of the first ``count`` powers of ``matrix``, from the 0th."""
    arrivals = np.zeros((count, *first.shape))
    arrivals[0] = first
    return _carried(arrivals, matrix)


def _by_count(mass: Array, counts: Array) -> Array:
    """Births, with a column for each count of positives that they are born with."""
    return (mass[..., None, :] * counts[:, :, None]).reshape(*mass.shape[:-1], -1)


class _Passing(NamedTuple):
    """Who passes each inspection."""

    good: Array
    """The chance of each count of positives, by [inspection, count], if good throughout."""
    defective: Array
    """The chance of passing so many more while defective, by [lag, count at birth]."""
    failed: Array
    """The chance of being failed at each inspection, and passing it."""
    any: Array
    """The chance of not being condemned by inspection k, from k = 0."""


@dataclass(frozen=True)
class Deferred(Process):
    positives: int = 1
    consecutive: bool = False
    confirmed: bool = False
    """Whether a second test shows a failure for what it is, so that it is not left to wait."""

    has_short_cuts = False

    def failed_steps(self, intervals: Array) -> Array:
        return self._passes(1 - self.missed_failure) + np.ceil(self.postponement / intervals)

    def _passes(self, positive: float) -> float:
        return _tally(self.positives, self.consecutive, positive).passes

    def _matrix(self, positive: float) -> Array:
        return _tally(self.positives, self.consecutive, positive).matrix

    def expected_passes(self, positive: float) -> float:
        single = super().expected_passes(positive)
        if self.consecutive:
            return math.fsum(min(single, _NEVER) ** (k + 1) for k in range(self.positives))
        return self.positives * single

    @property
    def _uninspected(self) -> Process:
        return Process(self.defect, self.delay, 0, 1, 1, budget=self.budget)

    def endless(self, interval: float) -> Flows:
        if self.missed_failure == 1:  # in the long run it is failed, whatever the policy
            return self._uninspected.endless(interval)
        intervals = np.array([interval])
        [horizon] = self.horizon(intervals)
        check_count(interval, horizon, "replace at the first positive, or at some age")
        flows = self.stepwise(intervals, int(horizon))
        return Flows(*(np.array([[flow.sum(), 0.0]]) for flow in flows))

    def stepwise(self, intervals: Array, count: int) -> Flows:
        """For a batch of one."""
        [interval] = intervals
        check_count(interval, count, "replace sooner")
        born = each_term(min(count, self.good_steps(intervals)[0]))
        lags = each_term(min(count, self.defective_steps(intervals)[0]))
        states = self.positives
        if _NODES * states * max(count, lags.step.size * states) > MAX_VALUES:
            raise NumericalLimitError(f"{count:,} inspections are too many for {states} positives")
        when_defective = self._matrix(1 - self.missed_defect)
        when_failed = self._matrix(1 - self.missed_failure)
        counts = _powers(np.eye(states)[0], self._matrix(self.false_positive), count)
        moves = _powers(np.eye(states), when_defective, lags.step.size)

        def pair(mass: Array, fate: Array) -> Array:
            self.spend((mass, fate), 0, states**2 - 1)
            moved = np.einsum("kab,...kqn->...kbqan", moves, fate)
            moved = moved.reshape(*fate.shape[:-2], 4 * states, -1)
            flows = convolve(_by_count(mass, counts[: born.step.size]), moved, count)
            return flows.reshape(*flows.shape[:-2], states, 4, count)

        integrals = self.integrate(intervals, born, lags, pair)[0]
        defective, fails, uptime, downtime = integrals.transpose(1, 2, 0)  # by [interval, count]
        failed = _carried(fails, when_failed)
        missed = (failed @ when_failed).sum(axis=1)
        survival = self.defect.lifetime.sf(np.arange(1, count + 1) * interval)
        good = counts.sum(axis=1) * survival
        flows = Flows(
            good,
            defective.sum(axis=1),
            failed.sum(axis=1),
            uptime.sum(axis=1) + interval * good,
            downtime.sum(axis=1) + interval * previous(missed),
        )
        if self.postponement:
            not_good = previous((defective @ when_defective).sum(axis=1) + missed)
            passing = _Passing(
                good=counts[: born.step.size],
                defective=(moves @ when_defective).sum(axis=2),
                failed=missed,
                any=counts.sum(axis=1) * previous(survival, 1.0) + not_good,
            )
            flows = self._postponed(flows, interval, passing)
        return Flows(*(flow[None] for flow in flows))

    def _postponed(self, flows: Flows, interval: float, passing: _Passing) -> Flows:
        """The times of the flows, now that a condemned component stays in service for a while."""
        count, wait = passing.any.size, self.postponement
        whole = min(int(wait // interval), count)
        # Nothing is replaced until the first postponement can have ended.
        first = self._uninspected.stepwise(np.array([interval]), min(whole + 1, count))
        length = np.full(count, interval)
        downtime = np.zeros(count)
        downtime[: whole + 1] = first.downtime[0]
        later = count - whole - 1
        if later > 0:
            edge = (whole + 1) * interval
            start, middle, end = (
                self._downtime_within(window, interval, passing, later + 1)
                for window in (wait, edge, wait + interval)
            )
            # A later interval begins with those who passed k, and ends with those who passed k + 1.
            downtime[-later:] = (end - middle)[:-1] + (middle - start)[1:]
            length[-later:] = (wait + interval - edge) * passing.any[:later]
            length[-later:] += (edge - wait) * passing.any[1 : later + 1]
        spared = np.zeros(count)
        if self.confirmed:
            shares = np.clip(wait - interval * np.arange(whole + 1), 0, interval)
            spared = previous(np.convolve(flows.failed - passing.failed, shares)[:count])
        return flows._replace(uptime=length - downtime, downtime=np.maximum(downtime - spared, 0))

    def _downtime_within(
        self, window: float, interval: float, passing: _Passing, count: int
    ) -> Array:
        """The downtime within ``window`` of each of ``count`` inspections, of those that pass."""
        good = passing.good[:count]
        defective = self._of_defective(window, interval, good, passing.defective[:count], count)
        total = previous(defective + window * passing.failed[:count])
        total[: len(good)] += self._of_good(window, interval, good.sum(axis=1))
        return total

    def _of_good(self, window: float, interval: float, passed: Array) -> Array:
        """The defects of those that are good come in any of the intervals in the window."""
        spans = math.ceil(window / interval)
        rows = passed.size + spans - 1
        birth = Births(self.defect, np.array([interval]), each_term(rows), spans)
        sharp_delay = window - np.append(self.delay.features(interval, window), 0)
        sharp = np.append(self.defect.features(interval, rows * interval), sharp_delay)
        for rule in rules(sharp % interval / interval, rows=birth.rough.size + spans):
            left = window - interval * (np.arange(spans)[::-1, None] + rule.left)
            downtime = self.delay.curves(np.maximum(left, 0))[3]
            factors = birth.with_nodes(rule, downtime[None, :, None])
            self.spend(factors, (birth.rough.size + spans) * rule.left.size)
            found = convolve(*factors, rows)[:, :, 0, spans - 1 :] * passed
            if sums_settled(found, 10 * NEGLIGIBLE * window):
                break
        return np.asarray(found[0, 0])

    def _of_defective(
        self, window: float, interval: float, counts: Array, kept: Array, count: int
    ) -> Array:
        intervals = np.array([interval])
        birth = Births(self.defect, intervals, each_term(len(counts)), len(kept))
        fate = Fates(self.delay, intervals, each_term(len(kept)), birth, window / interval)
        sharp = self.delay.features(interval, len(kept) * interval + window)
        from_left = self.defect.features(interval, len(counts) * interval) % interval
        from_right = np.append(sharp, sharp - window) % interval
        rough = birth.rough.size + int(fate.rough.sum())
        for rule in rules(from_left / interval, from_right / interval, rough):
            mass, fates = birth.with_fates(rule, fate)
            self.spend((mass, fates), rough * rule.left.size)
            downtime = _by_count(fates[..., DOWNTIME, :], kept)[..., None, :]
            found = convolve(_by_count(mass, counts), downtime, count)[:, :, 0]
            if sums_settled(found, 10 * NEGLIGIBLE * window):
                break
        return np.asarray(found[0, 0])
