"""Maximising a log's likelihood, which may be flat, have several peaks, or peak at a bound."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Mask
from analysis.fitting.inspections.likelihood import Likelihood, Records, count_errors_to_allow
from analysis.fitting.inspections.space import Space

FINEST_LEVEL = 7
ROUGH, RESAMPLE, FINE = 1e-2, 3e-3, 3e-5
"""A search ends when the peak is this near, in standard errors."""
_AGREEMENT = 1e-8
"""How far, for each life, the log-likelihood may differ between a level and the next."""
_ROUGH_AGREEMENT = 1e-4
_STEPS, _ROUNDS = 25, 12
"""After so many steps the curvature is measured afresh, at most so many times."""
_INSIDE = 1e-3
"""A search starts at least this share of a range from its end, where the sine has no slope."""
_SAME_PEAK = 0.02
"""Searches whose log-likelihoods are nearer than this have found one peak, or one ridge."""
RIVAL = 3.0
"""A peak less than this far below the highest is a rival: the data do not rule it out."""
_WIDE_STARTS, _WIDE_PEAKS = 32, 4
"""A wide search makes rough searches from this many starts, and finishes this many at most."""
_DIFFERENCE = 1e-5
_NEAR_A_BOUND = 1e-6
"""A rate that ends this near to 0 or 1 is put there, if that is no worse."""


@dataclass(frozen=True)
class Peak:
    """A local maximum of the log-likelihood. Pickles of fits name this class."""

    links: Array
    value: float
    level: int
    """The level of the quadrature on which the peak was found."""


class LogLikelihood:
    """The log-likelihood of some records, as a function of the parameters' links."""

    def __init__(self, records: Records, space: Space) -> None:
        self.likelihood = Likelihood(records, space.held)
        self.space = space
        self.weight = records.weight

    def count_errors_to_allow(self, links: Array) -> int:
        longest = self.likelihood.records.longest_hidden
        return count_errors_to_allow(self.space.point(links), self.space.oldest, longest)

    def evaluate(
        self, links: Array, level: int, most_errors: int | None = None
    ) -> tuple[float, Array]:
        """Return the log-likelihood, and each life's gradient."""
        most_errors = most_errors or self.count_errors_to_allow(links)
        values, scores = self.likelihood.evaluate(self.space.point(links), level, most_errors)
        return float(values @ self.weight), scores

    def sum_outer_products(self, scores: Array) -> Array:
        """Return the summed outer products of the gradients, which near a peak is its curvature."""
        unit = self.likelihood.records.unit
        copies = np.zeros(unit.max() + 1)
        np.maximum.at(copies, unit, self.weight)
        totals = np.array([np.bincount(unit, row * self.weight) for row in scores])
        return np.asarray(totals / copies @ totals.T)

    def find_peaks(self, starts: Iterable[Array]) -> list[Peak]:
        """Return the highest peak uphill of the starts, then its rivals, found only roughly."""
        rough = [self.maximize(start, 0, ROUGH) for start in starts]
        rough = [replace(peak, links=self.space.put_weak_first(peak.links)) for peak in rough]
        rough.sort(key=lambda peak: -peak.value)
        peaks = [rough[0]]
        for peak in rough[1:]:
            if rough[0].value - RIVAL < peak.value < peaks[-1].value - _SAME_PEAK:
                peaks.append(peak)
        peaks[0] = self.maximize(rough[0].links, max(rough[0].level, 1), FINE)
        return peaks

    def search_widely(self, peaks: list[Peak]) -> list[Peak]:
        """Look all over the likely values for a higher peak, and if there is one put it first.

        A small log's likelihood often has several, some with a very sharp distribution or a rate
        at its bound, to which none of the usual starts leads.
        """
        free, ends = self.space.free, []
        for start in self.space.spread_starts(_WIDE_STARTS, peaks[0].links):
            ascent = _Ascent(self, 0, start, free)
            ascent.run(ROUGH)
            links = ascent.links(ascent.angles)
            ends.append(Peak(links, self.evaluate(links, 2)[0], 0))
        best, tried = peaks[0], [peak.value for peak in peaks]
        for end in sorted(ends, key=lambda peak: -peak.value):
            if end.value < best.value - RIVAL or len(tried) == len(peaks) + _WIDE_PEAKS:
                break
            if min(abs(end.value - value) for value in tried) < _SAME_PEAK:
                continue
            tried.append(end.value)
            rough = self.maximize(self.space.put_weak_first(end.links), 1, ROUGH)
            if rough.value > best.value + _SAME_PEAK:
                with suppress(NumericalLimitError):
                    best = self.maximize(rough.links, rough.level, FINE)
        if best is peaks[0]:
            return peaks
        return [best, *(peak for peak in peaks if peak.value > best.value - RIVAL)]

    def maximize(
        self, start: Array, level: int, tolerance: float, free: Mask | None = None
    ) -> Peak:
        """Return the peak uphill of ``start``, on the first level that the next one bears out."""
        free = self.space.free if free is None else free
        agreement = _AGREEMENT if tolerance == FINE else _ROUGH_AGREEMENT
        allowed = agreement * (np.abs(self.weight).sum() + 100)
        links = start
        for trial in range(level, FINEST_LEVEL + 1):
            links, value = self._maximize_on_level(trial, links, tolerance, free)
            finer, _ = self.evaluate(links, trial + 1)
            if abs(finer - value) <= allowed:
                return Peak(links, finer, trial)
        if tolerance != FINE:
            return Peak(links, finer, FINEST_LEVEL)
        raise NumericalLimitError.of(
            "not-converged",
            "the likelihood does not settle to 8 digits: a distribution has become too sharp, or "
            "the delay too short beside the time between inspections. Hold its shape, or fit an "
            "exponential delay",
        )

    def _maximize_on_level(
        self, level: int, start: Array, tolerance: float, free: Mask
    ) -> tuple[Array, float]:
        if not free.any():
            return start, self.evaluate(start, level)[0]
        ascent = _Ascent(self, level, start, free)
        for _ in range(_ROUNDS):
            if ascent.run(tolerance):
                break
        links = ascent.links(ascent.angles)
        at_a_bound = free & self.space.is_rate & (np.abs(links - links.round()) < _NEAR_A_BOUND)
        if at_a_bound.any():
            rounded = np.where(at_a_bound, links.round(), links)
            value, _ = self.evaluate(rounded, level)
            if value >= ascent.value - tolerance**2:
                return rounded, value
        return links, ascent.value

    def curvature(self, peak: Peak) -> Array:
        """Return minus the Hessian in the free links, from differences of the exact gradient."""
        low, high = self.space.bounds
        rows = []
        for index in np.flatnonzero(self.space.free):
            below, above = peak.links.copy(), peak.links.copy()
            below[index] = max(below[index] - _DIFFERENCE, low[index])
            above[index] = min(above[index] + _DIFFERENCE, high[index])
            change = self.evaluate(below, peak.level)[1] - self.evaluate(above, peak.level)[1]
            rows.append((change @ self.weight)[self.space.free] / (above - below)[index])
        matrix = np.reshape(rows, (len(rows), len(rows)))
        return np.asarray((matrix + matrix.T) / 2)


class _Ascent:
    """SciPy's quasi-Newton method, in coordinates where it has no bounds and a round peak.

    Each free link is the middle of its range, plus half of the range times the sine of an angle. A
    peak at a bound is then a peak like any other.
    """

    def __init__(self, surface: LogLikelihood, level: int, start: Array, free: Mask) -> None:
        self.surface, self.level, self.start, self.free = surface, level, start, free
        self.low, self.high = surface.space.bounds[:, free]
        self.half = (self.high - self.low) / 2
        share = np.clip((start[free] - self.low) / (2 * self.half), _INSIDE, 1 - _INSIDE)
        self.angles = np.arcsin(2 * share - 1)
        self.value = -math.inf

    def links(self, angles: Array) -> Array:
        links = self.start.copy()
        trial = self.low + self.half * (1 + np.sin(angles))
        links[self.free] = np.clip(trial, self.low, self.high)
        return links

    def run(self, tolerance: float) -> bool:
        """Take some steps. Return whether they have reached the peak."""
        from scipy.optimize import minimize  # too slow an import for every user of the package

        surface, origin = self.surface, self.angles
        # This is not raised for a trial step, which may go to wild rates.
        most_errors = surface.count_errors_to_allow(self.links(origin))
        before, scores = surface.evaluate(self.links(origin), self.level, most_errors)
        axes = self._axes(scores[self.free])

        def loss(offset: Array) -> tuple[float, Array]:
            angles = origin + axes @ offset
            value, slopes = before, scores
            if offset.any():
                value, slopes = surface.evaluate(self.links(angles), self.level, most_errors)
            gradient = slopes[self.free] @ surface.weight * self.half * np.cos(angles)
            return before - value, -gradient @ axes

        options = {
            "maxiter": _STEPS,
            "maxcor": _STEPS,
            "gtol": tolerance,
            "ftol": tolerance**2 / 100,
        }
        found = minimize(loss, np.zeros(origin.size), jac=True, method="L-BFGS-B", options=options)
        self.angles = origin + axes @ found.x
        self.value = before - found.fun
        return bool(np.abs(found.jac).max() <= tolerance or -found.fun <= tolerance**2)

    def _axes(self, scores: Array) -> Array:
        """Return as columns the angles of steps of about one standard error, or 1 in a link."""
        stretch = self.half * np.cos(self.angles)
        curvature = self.surface.sum_outer_products(scores) * np.outer(stretch, stretch)
        bend = np.abs(scores @ self.surface.weight * self.half * np.sin(self.angles))
        curvature += np.diag(bend + np.maximum(self.half, 2) ** 2 / 4)
        scales = np.sqrt(np.diag(curvature))
        sizes, directions = np.linalg.eigh(curvature / np.outer(scales, scales))
        return np.asarray(directions / np.sqrt(np.maximum(sizes, 1e-12)) / scales[:, None])
