"""The forward pass for policies that do not replace at the first positive inspection.

To wait for L positives, each state gains a count of them, and the chance of passing an inspection
becomes a matrix over the counts. To postpone by a time τ, note that a component is then in
service at age t exactly if it was not condemned by t - τ.
"""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.models.forward import Flows, Process, check_count, sums_settled
from analysis.models.integrands import Births, Fates
from analysis.numerics.convolution import convolve
from analysis.numerics.quadrature import MAX_VALUES, rules
from analysis.numerics.summation import NEGLIGIBLE, each_term

MAX_POSITIVES = 20
MAX_POSTPONED = 200
"""The search tries no interval so short that a postponement spans more of them."""


@lru_cache(maxsize=256)
def _tally(positives: int, consecutive: bool, chance: float) -> tuple[Array, float]:
    """The matrix that moves the count on by one inspection, and how many leave nothing."""
    matrix = chance * np.eye(positives, k=1)
    matrix[np.arange(positives), 0 if consecutive else np.arange(positives)] = 1 - chance
    squares = [matrix]
    while squares[-1][0].sum() > NEGLIGIBLE * chance / 100:
        if len(squares) > 40:
            return matrix, math.inf
        squares.append(squares[-1] @ squares[-1])
    steps, left = 1, np.eye(positives)[0]
    for power, square in reversed(list(enumerate(squares))):
        if (left @ square).sum() > NEGLIGIBLE * chance / 100:
            steps, left = steps + 2**power, left @ square
    return matrix, steps


def _carried(arrivals: Array, matrix: Array) -> Array:
    """``out[j] = arrivals[j] + out[j - 1] @ matrix``."""
    out, shift = arrivals.copy(), 1
    while shift < len(out):
        out[shift:] += out[:-shift] @ matrix
        matrix, shift = matrix @ matrix, 2 * shift
    return out


def _powers(first: Array, matrix: Array, count: int) -> Array:
    arrivals = np.zeros((count, *first.shape))
    arrivals[0] = first
    return _carried(arrivals, matrix)


@dataclass(frozen=True)
class Deferred(Process):
    positives: int = 1
    consecutive: bool = False
    confirmed: bool = False
    """Whether a second test shows a failure for what it is, so that it is not left to wait."""

    sums_endless_quickly = False

    def _tally(self, chance: float) -> tuple[Array, float]:
        return _tally(self.positives, self.consecutive, chance)

    def good_steps(self, interval: float) -> float:
        return min(self.defect.steps(interval), self._tally(self.false_positive)[1])

    def defective_steps(self, interval: float) -> float:
        return min(self.delay.steps(interval) + 1, self._tally(1 - self.missed_defect)[1])

    def failed_steps(self, interval: float) -> float:
        return self._tally(1 - self.missed_failure)[1] + math.ceil(self.postponement / interval)

    def _wait(self, positive: float) -> float:
        single = super()._wait(positive)
        if self.consecutive:
            return math.fsum(min(single, 1e12) ** (k + 1) for k in range(self.positives))
        return self.positives * single

    def endless(self, interval: float) -> Flows:
        if self.missed_failure == 1:  # in the long run it is failed, whatever the policy
            return Process(self.defect, self.delay, 0, 1, 1).endless(interval)
        check_count(
            interval, self.horizon(interval), "replace at the first positive, or at some age"
        )
        flows = self.stepwise(interval, int(self.horizon(interval)))
        return Flows(*(np.array([flow.sum(), 0.0]) for flow in flows))

    def stepwise(self, interval: float, count: int) -> Flows:
        check_count(interval, count, "replace sooner")
        chances = (self.false_positive, 1 - self.missed_defect, 1 - self.missed_failure)
        when_good, when_defective, when_failed = (self._tally(chance)[0] for chance in chances)
        born = each_term(min(count, self.good_steps(interval)))
        lags = each_term(min(count, self.defective_steps(interval)))
        if 100 * self.positives * max(count, lags.step.size * self.positives) > MAX_VALUES:
            raise NumericalLimitError(
                f"{count:,} inspections are too many for {self.positives} positives"
            )
        self._spend(interval, count, self.positives**1.5 * (6 if self.postponement else 1))
        counts = _powers(np.eye(self.positives)[0], when_good, count)
        moves = _powers(np.eye(self.positives), when_defective, lags.step.size)

        def pair(mass: Array, fate: Array) -> Array:
            by_count = mass[:, :, None] * counts[: born.step.size, :, None]
            moved = np.einsum("kab,kqn->kbqan", moves, fate).reshape(
                len(fate), 4 * self.positives, -1
            )
            flows = convolve(by_count.reshape(*mass.shape[:2], -1), moved, count)
            return flows.reshape(len(mass), count, -1, 4)

        defective, fails, uptime, downtime = self._integrate(interval, born, lags, pair)
        failed = _carried(fails.T, when_failed)
        missed = (failed @ when_failed).sum(axis=1)
        survival = self.defect.lifetime.sf(np.arange(1, count + 1) * interval)
        good = counts.sum(axis=1) * survival
        flows = Flows(
            good,
            defective.sum(axis=0),
            failed.sum(axis=1),
            uptime.sum(axis=0) + interval * good,
            downtime.sum(axis=0) + interval * np.append(0.0, missed[:-1]),
        )
        if not self.postponement:
            return flows
        passed = counts.sum(axis=1) * np.append(1.0, survival[:-1])
        passed[1:] += ((defective.T @ when_defective).sum(axis=1) + missed)[:-1]
        kept = (moves @ when_defective).sum(axis=2)
        return self._postponed(flows, interval, counts[: born.step.size], kept, passed, missed)

    def _postponed(
        self,
        flows: Flows,
        interval: float,
        counts: Array,
        kept: Array,
        passed: Array,
        missed: Array,
    ) -> Flows:
        """``passed[k]`` is the chance of not being condemned by inspection k, from k = 0."""
        count, wait = passed.size, self.postponement
        whole = min(int(wait // interval), count)
        self.budget.spend(100 * min(whole, MAX_POSTPONED))
        blind = Process(self.defect, self.delay, 0, 1, 1).stepwise(interval, min(whole + 1, count))
        length, down = np.full(count, interval), np.zeros(count)
        down[: whole + 1] = blind.downtime
        if (later := count - whole - 1) > 0:
            edge = (whole + 1) * interval
            start, middle, end = (
                self._unfailed_downtime(interval, window, counts, kept, later + 1)
                + window * np.append(0.0, missed[:later])
                for window in (wait, edge, wait + interval)
            )
            # A later interval begins with those who passed k, and ends with those who passed k + 1.
            down[-later:] = (end - middle)[:-1] + (middle - start)[1:]
            length[-later:] = (wait + interval - edge) * passed[:later] + (edge - wait) * passed[
                1 : later + 1
            ]
        spared = np.zeros(count)
        if self.confirmed:
            shares = np.clip(wait - interval * np.arange(whole + 1), 0, interval)
            spared = np.append(0.0, np.convolve(flows.failed - missed, shares)[: count - 1])
        return flows._replace(uptime=length - down, downtime=np.maximum(down - spared, 0))

    def _unfailed_downtime(
        self, interval: float, window: float, counts: Array, kept: Array, count: int
    ) -> Array:
        """The downtime within ``window`` of each inspection, of those that work and pass it."""
        counts, kept = counts[:count], kept[:count]
        total = np.zeros(count)
        total[: len(counts)] = self._good_downtime(interval, window, counts.sum(axis=1))
        total[1:] += self._defective_downtime(interval, window, counts, kept, count)[:-1]
        return total

    def _good_downtime(self, interval: float, window: float, passed: Array) -> Array:
        """Of those that are good then. Their defects come in any of the intervals in the window."""
        spans = math.ceil(window / interval)
        rows = passed.size + spans - 1
        birth = Births(self.defect, interval, each_term(rows))
        sharp = np.concatenate(
            [
                self.defect.features(interval, rows * interval),
                window - np.append(self.delay.features(interval, window), 0),
            ]
        )
        for rule in rules(interval, sharp % interval, rows=birth.rough.size + spans):
            left = (window - interval * np.arange(spans)[::-1])[:, None] - rule.left
            down = self.delay.curves(np.maximum(left, 0))[3]
            found = birth.paired(rule, down[:, None], partial(convolve, count=rows))
            found = found[:, spans - 1 :, 0] * passed
            if sums_settled(found, 10 * NEGLIGIBLE * window):
                break
        return np.asarray(found[0])

    def _defective_downtime(
        self, interval: float, window: float, counts: Array, kept: Array, count: int
    ) -> Array:
        def pair(mass: Array, fate: Array) -> Array:
            by_count = (mass[:, :, None] * counts[:, :, None]).reshape(*mass.shape[:2], -1)
            down = (kept[:, :, None] * fate[:, 3:]).reshape(len(kept), 1, -1)
            return convolve(by_count, down, count)

        birth = Births(self.defect, interval, each_term(len(counts)))
        sharp = self.delay.features(interval, len(kept) * interval + window)
        from_left = self.defect.features(interval, len(counts) * interval) % interval
        from_right = np.append(sharp, sharp - window) % interval
        fate = Fates(self.delay, interval, each_term(len(kept)), birth, window)
        for rule in rules(interval, from_left, from_right, birth.rough.size + fate.rough.sum()):
            found = birth.paired(rule, fate, pair)[..., 0]
            if sums_settled(found, 10 * NEGLIGIBLE * window):
                break
        return np.asarray(found[0])
