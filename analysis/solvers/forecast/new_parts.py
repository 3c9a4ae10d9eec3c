"""The renewal equation: what happens from the fitting of a new part on, through all later parts.

A part is replaced on one of its inspection dates, or within a cell if it fails in plain sight. With
z for a delay of one cell, let A(z) generate the first kind of replacement and C(z) the second. The
sum of two times that are each spread evenly over a cell falls in either of two cells, which is a
factor s = (1 + z) / 2. So the renewals are 1 / (1 - A) on the dates, and
C / ((1 - A) (1 - A - s C)) in the cells.

The series are summed by Fourier transforms on a circle of a radius below 1, which damps what wraps
around from beyond the horizon.
"""

import math
from functools import cached_property

import numpy as np
from scipy import fft

from analysis.core.types import Array
from analysis.solvers.forecast.component import Component
from analysis.solvers.forecast.history import State
from analysis.solvers.forecast.one_part import (
    AMOUNTS,
    FAILURES,
    REPLACEMENTS,
    Events,
    Schedule,
    follow_part,
)

_WRAPPED = 1e-11
"""The damping over the whole transform. Rounding grows by its square root's inverse, at most."""
_CERTAIN = 1e-9
"""A count's distribution is cut where its tails hold this much."""


class NewParts:
    """A new part and all that follow it, up to a horizon, on a grid of equal cells."""

    def __init__(self, component: Component, schedule: Schedule, horizon: float, cells: int):
        self.first_part = follow_part(component, State(), schedule, horizon, cells)
        self.cells = cells
        self.step = schedule.interval / cells
        rows = count_rows(schedule, horizon)
        self.dates = schedule.interval * np.arange(rows, dtype=float)
        self.edges = self.step * np.arange(rows * cells + 1, dtype=float)
        self._date_terms = fft.next_fast_len(2 * rows + 2, real=True)
        self._terms = self._date_terms * cells
        self._damping = _WRAPPED ** (np.arange(rows * cells) / self._terms)
        angles = np.arange(self._terms // 2 + 1) * (2 * np.pi / self._terms)
        self._split = (1 + _WRAPPED ** (1 / self._terms) * np.exp(-1j * angles)) / 2

        on_dates = np.zeros((AMOUNTS, rows))
        known = self.first_part.on_dates[:, : rows - 1]
        on_dates[:, 1 : 1 + known.shape[1]] = known
        in_cells = self.first_part.in_cells[:, : rows * cells]
        self._on_dates = fft.fft(on_dates * self._damping[::cells], self._date_terms)
        self._in_cells = fft.rfft(in_cells * self._damping[: in_cells.shape[1]], self._terms)

    @cached_property
    def events(self) -> Events:
        """The events of all the parts."""
        renewals_on_dates = 1 / (1 - self._on_dates[REPLACEMENTS])
        on_dates = self._on_dates * renewals_on_dates
        by_failure = self._in_cells[REPLACEMENTS]
        renewals = 1 / (1 - self._by_cell(self._on_dates[REPLACEMENTS]) - self._split * by_failure)
        in_cells = (self._in_cells + self._by_cell(on_dates) * by_failure) * renewals
        return Events(
            self.dates,
            fft.ifft(on_dates).real[:, : self.dates.size] / self._damping[:: self.cells],
            self.edges,
            fft.irfft(in_cells, self._terms)[:, : self._damping.size] / self._damping,
        )

    @cached_property
    def early_power(self) -> float:
        """The power of its age by which a new part's chance of failure grows at first, up to 1."""
        first, second = self.first_part.in_cells[FAILURES, :2]
        return math.log2(1 + second / first) if 0 < second < first else 1.0

    def count_replacements(self, by_dates: Array, by_cells: Array) -> Array:
        """Return the chances of 0, 1, 2, … replacements up to the horizon, the present part's too.

        ``by_dates`` and ``by_cells`` have the chance that the present part is replaced soon enough
        to leave that much time for new ones.
        """
        # The n-fold sum of lives is A^n on the dates, and ((A + s C)^n - A^n) / s in the cells. By
        # Parseval's theorem, its chance of fitting in is a sum over the frequencies.
        on_dates = self._on_dates[REPLACEMENTS]
        ratios = on_dates
        terms = fft.ifft(by_dates / self._damping[:: self.cells], self._date_terms)
        if self._in_cells[REPLACEMENTS].any():
            weights = fft.rfft(by_cells / self._damping, self._terms).conj() / self._terms
            weights[1:-1] *= 2  # each stands for its mirror image too
            weights /= self._split
            on_dates = self._by_cell(on_dates)
            in_all = on_dates + self._split * self._in_cells[REPLACEMENTS]
            ratios = np.concatenate([ratios, on_dates, in_all])
            terms = np.concatenate([terms, -weights, weights])

        certain = 0
        mean = self.events.on_dates[REPLACEMENTS].sum() + self.events.in_cells[REPLACEMENTS].sum()
        if (stride := math.isqrt(int(abs(mean)))) > 3:
            leap = ratios**stride
            while (terms @ leap).real > 1 - _CERTAIN:
                terms *= leap
                certain += stride
        at_least = [1.0] * (certain + 1)
        chance = terms.sum().real if certain else by_dates[0]
        while chance > _CERTAIN:
            at_least.append(min(chance, at_least[-1]))
            terms *= ratios
            chance = terms.sum().real
        return -np.diff(at_least, append=0.0)

    def _by_cell(self, spectrum: Array) -> Array:
        """Return the transform of amounts on the dates at the frequencies of the cells."""
        positions = np.arange(self._split.size) % self._date_terms
        return np.asarray(np.take(spectrum, positions, axis=-1))


def count_rows(schedule: Schedule, horizon: float) -> int:
    """Count the intervals that cover the horizon, whatever the age for replacement."""
    return schedule._replace(replacement=math.inf).count_inspections(horizon, 0.0) + 1
