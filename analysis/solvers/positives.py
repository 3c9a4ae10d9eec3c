"""The forward pass for a component that is condemned only by several positive inspections.

Each state gains a count of the positives so far, and the chance of passing an inspection becomes
a matrix over the counts.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.numerics.convolution import convolve, previous
from analysis.numerics.quadrature import MAX_VALUES
from analysis.numerics.summation import NEGLIGIBLE, Terms, decay_steps, each_term, few_terms
from analysis.solvers.forward import BATCH_SIZE, FOREVER, Flows, Process

MAX_POSITIVES = 20
_MAX_DOUBLINGS = 40
"""A count that is not reached in 2**40 inspections is never reached."""
_NEVER = 1e12
"""As many expected inspections as can be raised to the power of `MAX_POSITIVES`."""
_NODES = 100
"""About as many as a rule has, to judge the size of a pass before one is chosen."""


class _Chain(NamedTuple):
    """How the count of positives moves on, under inspections that are all alike."""

    matrix: Array
    """The chance of going from one count to another. What a row lacks of 1 is condemned."""
    passes: float
    """After this many inspections nothing is left."""
    ratio: float
    """The share that passes each inspection in the long run, or a half if that is less."""
    transient: float
    """After this many inspections, the chance of each count is smooth in their number."""

    def scaled_powers(self, exponents: Array, rows: int) -> Array:
        """Return the first ``rows`` of each power of the matrix, divided by that of the `ratio`.

        Past the transient, each entry is a polynomial in the exponent, of a degree below the
        matrix's size. So Newton's forward formula gives it at fractional exponents too.
        """
        scaled, identity = self.matrix / self.ratio, np.eye(len(self.matrix))
        powers = np.tile(identity[:rows], (exponents.size, 1))
        if (scaled[:rows] != identity[:rows]).any():
            whole, fraction = np.divmod(np.repeat(exponents, rows)[:, None], 1)
            square = scaled
            while whole.any():
                whole, is_odd = np.divmod(whole, 2)
                powers = np.where(is_odd, powers @ square, powers)
                square = square @ square
            difference = powers
            for order in range(1, len(scaled) if fraction.any() else 1):
                difference = difference @ (scaled - identity) * ((fraction - order + 1) / order)
                powers = powers + difference
        return powers.reshape(exponents.size, rows, -1)


@lru_cache(maxsize=256)
def _build_chain(positives: int, consecutive: bool, chance: float) -> _Chain:
    """Return the chain for inspections that are each positive with this ``chance``."""
    counts = np.arange(positives)
    matrix = chance * np.eye(positives, k=1)
    matrix[counts, 0 if consecutive else counts] = 1 - chance
    ratio, transient = 1 - chance, 0.0
    if consecutive and positives > 1 and 0 < chance < 1:
        *_, second, ratio = np.sort(np.abs(np.linalg.eigvals(matrix))).tolist()
        transient = positives + decay_steps(second / ratio)
    return _Chain(matrix, _count_passes(matrix, chance), min(max(ratio, 0.5), 1), transient)


def _count_passes(matrix: Array, chance: float) -> float:
    """Return the number of inspections after which a negligible share is left in service."""
    nothing = NEGLIGIBLE * chance / 100
    squares = [matrix]
    while squares[-1][0].sum() > nothing:
        if len(squares) > _MAX_DOUBLINGS:
            return math.inf
        squares.append(squares[-1] @ squares[-1])
    passes, left = 1, np.eye(len(matrix))[0]
    for power, square in reversed(list(enumerate(squares))):
        if (left @ square).sum() > nothing:
            passes += 2**power
            left = left @ square
    return passes


def _carry(arrivals: Array, matrix: Array) -> Array:
    """Return ``out[j] = arrivals[j] + out[j - 1] @ matrix``, along the first axis."""
    out = arrivals.copy()
    shift = 1
    while shift < len(out) and matrix.any():
        out[shift:] += out[:-shift] @ matrix
        matrix = matrix @ matrix
        shift *= 2
    return out


def split_by_count(values: Array, counts: Array) -> Array:
    """Return values by [batch, row, column], with a set of columns for each count of positives."""
    return (values[..., None, :] * counts[:, :, None]).reshape(*values.shape[:-1], -1)


class ByCount(NamedTuple):
    """The states in which components come to each inspection, with their counts of positives."""

    good: Array
    """The chance of each count, by [inspection, count], for a component that is good throughout."""
    moves: Array
    """The chance of passing while defective, by [lag, count at the defect, count now]."""
    defective: Array
    """The chance of being in service and defective, by [inspection, batch, count]."""
    failed: Array
    """The chance of being in service and failed, by [inspection, batch, count]."""


@dataclass(frozen=True)
class Repeated(Process):
    """A component that is condemned by the last of several positives, and replaced at once."""

    positives: int = 1
    consecutive: bool = False

    @property
    def batch_size(self) -> int:
        return min(max(4 * BATCH_SIZE // self.positives**2, 1), BATCH_SIZE)

    def expected_passes(self, positive: float) -> float:
        return float(self._expected_passes_by_count(positive)[0]) if positive else math.inf

    def endless(self, interval: float) -> Flows:
        if self.missed_failure == 1:  # in the long run it is failed, whatever the policy
            return self._uninspected.endless(interval)
        return self._sum_endless_cycle(interval)[0]

    def _sum_endless_cycle(self, interval: float) -> tuple[Flows, float]:
        """Return the `endless` flows up to the condemning, and the chance of failing by then."""
        intervals = np.array([interval])
        born, lags = self._endless_terms(interval)
        [mass], [fate] = self.integrate(intervals, born, lags)
        counts = self._chain(self.false_positive).scaled_powers(born.step, 1)[:, 0]
        at_birth = mass.T @ counts[:, : self._counts_at_birth]
        by_count = np.einsum("kqa,kab->qb", fate @ at_birth, self._scaled_moves(lags))
        defective, fails, uptime, downtime = by_count
        survival = self.defect.lifetime.sf((born.step + 1) * interval)
        good = (born.weight * survival) @ counts.sum(axis=1)
        inspected = self._expected_passes_by_count(1 - self.missed_failure)
        flows = Flows.of_endless_cycle(
            good,
            defective.sum(),
            fails @ inspected,
            uptime.sum() + interval * good,
            downtime.sum() + interval * (fails @ (inspected - 1)),
            (1 - self.missed_defect) * defective.sum(),
        )
        return flows, float(fails.sum())

    def _flows_by_row(self, intervals: Array, steps: Terms, count: float) -> Flows:
        return self._flows_by_count(intervals, steps, count)[0]

    def _flows_by_count(
        self, intervals: Array, steps: Terms, count: float
    ) -> tuple[Flows, ByCount]:
        """Return the flows up to the condemning, and the states behind them."""
        born, lags = steps.below(self.good_steps(intervals).max()), self.lags(intervals, count)
        rows, states, at_birth = steps.step.size, self.positives, self._counts_at_birth
        if _NODES * at_birth * max(rows, lags.step.size * states) > MAX_VALUES:
            words = f"{rows:,} inspections are too many for {states} positives"
            raise NumericalLimitError.of("too-many", words, field="positives")
        counts = self._chain(self.false_positive).scaled_powers(steps.step, 1)[:, 0]
        moves = self._scaled_moves(lags)

        mass, fate = self.integrate(intervals, born, lags)
        self.spend(mass, fate, 0, states * at_birth - 1)
        # The fates by [batch, lag, count now and fate, count at birth and column].
        moved = fate[:, :, None, :, None] * moves.swapaxes(1, 2)[:, :, None, :, None]
        moved = moved.reshape(*fate.shape[:2], 4 * states, -1)
        integrals = convolve(split_by_count(mass, counts[: born.step.size, :at_birth]), moved, rows)
        defective, fails, uptime, downtime = integrals.reshape(-1, states, 4, rows).transpose(
            2, 3, 0, 1
        )

        when_failed = self._chain(1 - self.missed_failure).matrix
        failed = _carry(fails, when_failed)
        missed = (failed @ when_failed.sum(axis=1)).T
        widths = intervals[:, None]
        counts = counts * steps.weight[:, None]
        good = counts.sum(axis=1) * self.defect.lifetime.sf((steps.step + 1) * widths)
        flows = Flows(
            good,
            defective.sum(axis=2).T,
            failed.sum(axis=2).T,
            uptime.sum(axis=2).T + widths * good,
            downtime.sum(axis=2).T + widths * previous(missed),
            (1 - self.missed_defect) * defective.sum(axis=2).T,
        )
        moves = moves * lags.weight[:, None, None]
        return flows, ByCount(counts[: born.step.size], moves, defective, failed)

    def lags(self, intervals: Array, count: float) -> Terms:
        chain = self._chain(1 - self.missed_defect)
        lags = each_term(min(count, self.defective_steps(intervals).max()), chain.ratio)
        passing = lags.weight * chain.scaled_powers(lags.step, 1).sum(axis=(1, 2))
        return self._drop_negligible(lags, passing, intervals)

    def _terms(self, passing: float, count: float, edges: Callable[[], Array] | None) -> Terms:
        """Return terms weighted by the chain's ratio. `scaled_powers` gives the other factor."""
        chain = self._chain(1 - passing)
        if edges is None:
            return each_term(count, chain.ratio)
        singles = np.arange(min(chain.transient, count))
        return few_terms(count, lambda: np.append(edges(), singles), chain.ratio)

    def _scaled_moves(self, lags: Terms) -> Array:
        """Return the chance of passing while defective, over each lag's weight.

        It is by [lag, count at the defect, count now].
        """
        return self._chain(1 - self.missed_defect).scaled_powers(lags.step, self._counts_at_birth)

    def _expected_passes_by_count(self, positive: float) -> Array:
        """Return the expected inspections until the condemning, from each count of positives."""
        counts = np.arange(self.positives)
        to_the_next = np.full(self.positives, 1 / positive)
        if self.consecutive and self.positives > 1:
            to_the_next = np.minimum(np.minimum(to_the_next, _NEVER) ** (counts + 1), FOREVER)
        return to_the_next[::-1].cumsum()[::-1]

    def _chain(self, positive: float) -> _Chain:
        return _build_chain(self.positives, self.consecutive, positive)

    def _passes(self, positive: float) -> float:
        return self._chain(positive).passes

    @property
    def _counts_at_birth(self) -> int:
        """The number of counts of positives that a component may have when its defect arises."""
        return self.positives if self.false_positive else 1

    @property
    def _uninspected(self) -> Process:
        return Process(self.defect, self.delay, 0, 1, 1, budget=self.budget)
