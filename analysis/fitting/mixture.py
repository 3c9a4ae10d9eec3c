"""The best proper maximum of the likelihood of two mixed Weibulls.

That likelihood has several peaks, and it is infinite wherever one part shrinks on to a single
failure time. So a few dozen starts are searched as one array, on a coarse copy of the data.
The peaks that they reach are then refined on the full data, and the highest proper one wins.
"""

import numpy as np

from analysis.core.types import Array, Mask
from analysis.fitting.likelihood import (
    LOG_SCALES,
    LOG_SHAPES,
    LOGIT_SHARE,
    MIXTURE_PARAMETERS,
    Derivatives,
    evaluate_mixtures,
    split_records,
    swap_parts,
)
from analysis.fitting.maximise import NoEstimateError, Peak, maximize
from analysis.fitting.mixture_starts import list_starts
from analysis.fitting.observations import Observations

MIN_EVENTS = 3
"""The fewest distinct failure times that a part may rest on."""
SHARP_SHAPE = 25
MIN_EVENTS_IF_SHARP = 10
"""A few times fall close together by chance, so a sharper part needs more, and a lower BIC."""
_EVENTS_SLACK = 0.25
"""A part shares its failures with the other, so their count can fall short of a whole number."""
_EXTRA_PARAMETERS = MIXTURE_PARAMETERS - 2
"""The parameters that a mixture has beyond one Weibull's, for which the BIC charges."""

# The coarse data have this many records for each root of the number of events, within limits.
_COARSE_PER_ROOT = 2.5
_COARSE_LIMITS = (48, 300)
_MARGIN = 3.0
"""How far below the best a peak of the coarse data may be, and still be refined."""
_FINAL_STEPS = 20
"""The most steps on the full data, where the search starts from a peak of the coarse data."""

_ROUGH_STEPS = 60
# The trust radius, in large steps. It grows after a step that gains, and shrinks otherwise.
_FIRST_RADIUS = 0.8
_MIN_RADIUS = 1e-4
_MAX_RADIUS = 3
_RADIUS_GROWTH = 1.5
_RADIUS_SHRINKAGE = 3
_MIN_CURVATURE = 1e-12
"""Keeps the step finite in a direction that has neither slope nor curvature."""
_ARRIVED = 0.03
"""A start has reached a peak once its step is below this share of the radius, or of 1."""
_SAME_PEAK = 0.1
"""Two mixtures count as one within this squared distance, in large steps."""
# Past these, a start is taken to be running off to infinity.
_MAX_LOGIT_SHARE = 16
_MAX_LOG_SHAPE = 8
_MIN_EXPECTED_GAIN = 1e-5
"""A start that expects less of a step has sunk on to the flat where both parts are one Weibull."""
_STEPS_TO_CATCH_UP = 30
"""A start is dropped if this many steps like its last would leave it short of the margin."""


def find_best_mixture(observations: Observations, single: Peak) -> Peak:
    """Return the highest proper peak. ``single`` is the fit of one Weibull, which it must beat."""
    ages, weights = observations.events()
    coarse_size = int(np.clip(_COARSE_PER_ROOT * np.sqrt(ages.size), *_COARSE_LIMITS))
    starts = list_starts(ages, weights, single.theta)
    peaks, heights = _find_rough_peaks(observations.coarse(coarse_size), starts)

    def log_likelihood(theta: Array) -> Derivatives:
        value, gradient, hessian = evaluate_mixtures(observations, theta[None])
        return value[0], gradient[0], hessian[0]

    best = None
    to_beat = single.value
    lowest_worth_refining = -np.inf
    for theta, height in zip(peaks, heights, strict=True):
        if height < lowest_worth_refining:
            break
        peak = maximize(log_likelihood, theta, _large_steps(theta), _FINAL_STEPS)
        if peak is None or peak.value <= to_beat:
            continue
        if _is_proper(observations, peak.theta, gain=peak.value - single.value):
            best = peak
            to_beat = peak.value
            lowest_worth_refining = max(lowest_worth_refining, height - _MARGIN)
    if best is None:
        raise NoEstimateError.of(
            "no-proper-mixture",
            "no mixture of two Weibulls fits these data properly: one part shrinks to a spike on "
            "a few tied or close times, or the data cannot tell two parts apart. Fit one Weibull, "
            "or, if the times are rounded, enter each as an interval",
        )
    return best


def _large_steps(theta: Array) -> Array:
    """Return the size of a large step in each parameter. For a log scale, the part's spread."""
    units = np.ones(theta.shape)
    units[..., LOG_SCALES] = np.exp(-theta[..., LOG_SHAPES])
    return units


class _BatchSearch:
    """Searches from many mixtures at once, one to a row.

    This is Newton's method with a trust radius, written out because ``scipy.optimize`` takes one
    start at a time, which at these sizes is ten times slower.
    """

    def __init__(self, observations: Observations, starts: Array) -> None:
        self.observations = observations
        self.theta = starts
        self.height, self.gradient, self.hessian = evaluate_mixtures(observations, starts)
        self.radius: Array = np.full(len(starts), _FIRST_RADIUS)
        self.keep(np.isfinite(self.height + self.hessian.sum(axis=(1, 2))))

    def keep(self, rows: Mask) -> None:
        self.theta = self.theta[rows]
        self.height = self.height[rows]
        self.gradient = self.gradient[rows]
        self.hessian = self.hessian[rows]
        self.radius = self.radius[rows]

    def step(self) -> tuple[Mask, Array]:
        """Try a step from each. Return which are at a peak, and the gain that each expected."""
        units = _large_steps(self.theta)
        curvature, directions = np.linalg.eigh(-self.hessian * units[:, None] * units[:, :, None])
        slope = ((self.gradient * units)[:, None] @ directions)[:, 0]
        # Newton's step where the curvature is strong, and within the radius where it is weak.
        along = slope / (np.hypot(curvature, slope / self.radius[:, None]) + _MIN_CURVATURE)
        short = np.abs(along).max(axis=1) < _ARRIVED * np.minimum(self.radius, 1)
        concave = curvature[:, 0] > 0
        self._move_if_higher(self.theta + units * np.vecdot(directions, along[:, None]))
        return short & concave, np.vecdot(slope, along)

    def _move_if_higher(self, trial: Array) -> None:
        height, gradient, hessian = evaluate_mixtures(self.observations, trial)
        better = (height >= self.height) & np.isfinite(hessian.sum(axis=(1, 2)))
        self.theta[better] = trial[better]
        self.height[better] = height[better]
        self.gradient[better] = gradient[better]
        self.hessian[better] = hessian[better]
        grown = np.minimum(self.radius * _RADIUS_GROWTH, _MAX_RADIUS)
        self.radius = np.where(better, grown, self.radius / _RADIUS_SHRINKAGE)

    def mark_hopeless(self, expected_gain: Array, height_needed: float) -> Mask:
        """Return which will reach no peak that matters, given the gains that `step` expected."""
        one_sided = np.abs(self.theta[:, LOGIT_SHARE]) > _MAX_LOGIT_SHARE
        extreme_shape = (np.abs(self.theta[:, LOG_SHAPES]) > _MAX_LOG_SHAPE).any(axis=1)
        stuck = (self.radius < _MIN_RADIUS) | (expected_gain < _MIN_EXPECTED_GAIN)
        too_low = self.height + _STEPS_TO_CATCH_UP * expected_gain < height_needed
        return np.asarray(one_sided | extreme_shape | stuck | too_low)

    def mark_repeats(self, peaks: Array) -> Mask:
        """Return which lie so near one of the peaks, or a higher search, as to add nothing."""
        others = np.concatenate([peaks, self.theta])
        either_order = np.array([others, swap_parts(others)])
        # The axes are the order of the parts, the search, the other and the parameter.
        gaps = (either_order[:, None] - self.theta[:, None]) / _large_steps(self.theta)[:, None]
        near = (np.vecdot(gaps, gaps) < _SAME_PEAK).any(axis=0)
        near_a_peak = near[:, : len(peaks)]
        near_a_higher_search = near[:, len(peaks) :] & (self.height > self.height[:, None])
        return np.asarray(near_a_peak.any(axis=1) | near_a_higher_search.any(axis=1))


def _find_rough_peaks(observations: Observations, starts: Array) -> tuple[Array, Array]:
    """Return the distinct peaks that the starts lead to, highest first, and their heights."""
    searches = _BatchSearch(observations, starts)
    peaks = np.empty((0, MIXTURE_PARAMETERS))
    heights: list[float] = []
    height_needed = -np.inf
    for turn in range(_ROUGH_STEPS):
        if len(searches.theta) == 0:
            break
        arrived, expected_gain = searches.step()
        hopeless = searches.mark_hopeless(expected_gain, height_needed)
        # Comparing every pair takes time, so on even turns it waits for an arrival.
        if turn % 2 == 1 or arrived.any():
            distinct = ~searches.mark_repeats(peaks)
        else:
            distinct = np.ones(arrived.size, dtype=bool)
        for row in np.flatnonzero(arrived & distinct):
            theta, height = searches.theta[row], searches.height[row]
            peaks = np.vstack([peaks, theta])
            heights.append(height)
            if height - _MARGIN > height_needed and _is_proper(observations, theta, gain=0):
                height_needed = height - _MARGIN
        searches.keep(distinct & ~arrived & ~hopeless)

    # On a long flat ridge a start may not have arrived yet.
    peaks = np.concatenate([peaks, searches.theta])
    all_heights = np.concatenate([heights, searches.height])
    order = np.argsort(-all_heights, kind="stable")
    return peaks[order], all_heights[order]


def _is_proper(observations: Observations, theta: Array, gain: float) -> bool:
    """Return whether each part rests on enough distinct failures.

    A part that holds shares w of the failure times rests on (Σw)² / Σw² of them. ``gain`` is in
    log-likelihood, over one Weibull.
    """
    failures = np.zeros(2)
    squares = np.zeros(2)
    for group in observations.blocks():
        if group.kind == "beyond":
            continue
        with np.errstate(all="ignore"):
            held = split_records(group, theta[None]).membership[0] * group.weight
        failures += held.sum(axis=1)
        # Ties count once, but the failures within an interval all differ.
        distinct_times = 1 if group.kind == "exact" else group.weight
        squares += (held * held / distinct_times).sum(axis=1)
    if failures.min() < 1:
        return False
    sharp = np.exp(theta[LOG_SHAPES]) > SHARP_SHAPE
    if sharp.any() and gain < _EXTRA_PARAMETERS / 2 * np.log(failures.sum()):
        return False
    needed = np.where(sharp, MIN_EVENTS_IF_SHARP, MIN_EVENTS) - _EVENTS_SLACK
    return bool((failures * failures >= needed * squares).all())
