"""The mixtures of two Weibulls from which the search for the best one starts.

All ages here are logarithms. The numbers only spread the starts about: the search does the fitting.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.core.types import Array

_WINDOWS = np.array(
    [(low, low + 0.1) for low in np.arange(0.05, 0.86, 0.1)]
    + [(0.1, 0.4), (0.35, 0.65), (0.6, 0.9), (0.0, 0.05), (0.95, 1.0)]
)
"""Where a bump is tried, from one share of the ordered failures to another."""
_CUTS = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9])
"""The shares at which the ordered failures are split in two."""
_BROAD_SHARES = np.array([0.15, 0.5, 0.85])
_LOG_SHAPE_GAP = 0.6
"""A broad and a narrow part of one scale have log shapes this far from the single Weibull's."""
_MOSTLY_FAILED = 0.9
"""If less than this has failed by the last event, one part may lie mostly beyond the data."""
_BEYOND = np.array([0.1, 0.5, 1.5])
"""How far past the last event such a part is tried, in spreads of the single Weibull."""
_SEEN_SHARE = 0.7
"""The other part's share is then this much of what has failed."""

# The logarithm of a Weibull has a deviation of π / √6 over its shape, and a mean that is
# 0.45 deviations below its log scale.
_DEVIATION_TIMES_SHAPE = 1.28
_MEAN_TO_SCALE = 0.45
_LEAST_SPREAD = 0.06
"""In spreads of the single Weibull. Without it, tied failures would give an infinite shape."""
_ALL_FAILED = 5
"""At this log of the cumulative hazard, the survival is 0 to rounding."""


class _Part(NamedTuple):
    log_scale: Array | float
    log_shape: Array | float


def list_starts(ages: Array, weights: Array, single: Array) -> Array:
    """Return a row of theta for each start, from the ordered events and one Weibull's theta."""
    log_scale, log_shape = single
    single_spread = np.exp(-log_shape)
    log_hazard = np.exp(log_shape) * (ages[-1] - log_scale)
    failed = -np.expm1(-np.exp(min(log_hazard, _ALL_FAILED)))
    failures = _Failures(ages, weights, least_spread=_LEAST_SPREAD * single_spread)

    low, high = _WINDOWS.T
    bump = failures.match(low, high)
    with_a_bump = _rows((high - low) * failed / 2, bump, _Part(log_scale, log_shape))

    early = failures.match(np.zeros(_CUTS.size), _CUTS)
    late = failures.match(_CUTS, np.ones(_CUTS.size))
    # The late part holds the survivors too, so it is later and broader than its failures.
    late = _Part(np.maximum(late.log_scale, log_scale), late.log_shape + (failed - 1))
    split = _rows(_CUTS * failed, early, late)

    broad = _Part(log_scale, log_shape - _LOG_SHAPE_GAP)
    narrow = _Part(log_scale, log_shape + _LOG_SHAPE_GAP)
    starts = [with_a_bump, split, _rows(_BROAD_SHARES, broad, narrow)]

    if failed < _MOSTLY_FAILED:
        seen = failures.match(np.zeros(1), np.ones(1))
        unseen = _Part(ages[-1] + single_spread * _BEYOND, log_shape + 1)
        starts.append(_rows(failed * _SEEN_SHARE, seen, unseen))
    return np.concatenate(starts)


class _Failures:
    """The running moments of the ordered failures."""

    def __init__(self, ages: Array, weights: Array, least_spread: float) -> None:
        self._shares = np.append(0, weights.cumsum()) / weights.sum()
        self._sums = np.append(0, (np.diff(self._shares) * ages).cumsum())
        self._squares = np.append(0, (np.diff(self._shares) * ages**2).cumsum())
        self._least_spread = least_spread

    def match(self, low: Array, high: Array) -> _Part:
        """Return Weibulls with the moments of the failures between two shares of them."""

        def average(running: Array) -> Array:
            at_low, at_high = np.interp([low, high], self._shares, running)
            return np.asarray((at_high - at_low) / (high - low))

        mean = average(self._sums)
        variance = np.maximum(average(self._squares) - mean * mean, 0)
        spread = np.sqrt(variance + self._least_spread**2)
        return _Part(mean + _MEAN_TO_SCALE * spread, np.log(_DEVIATION_TIMES_SHAPE / spread))


def _rows(first_share: Array | float, first: _Part, second: _Part) -> Array:
    return np.column_stack(np.broadcast_arrays(special.logit(first_share), *first, *second))
