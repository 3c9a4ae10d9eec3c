"""The best proper maximum of the likelihood of two mixed Weibulls.

That likelihood has several peaks, and it is infinite wherever one part shrinks on to a single
failure time. So a few dozen starts climb together, as one array, on a coarse copy of the data.
The peaks that they reach are then climbed on the full data, and the highest proper one wins.
"""

import numpy as np
from scipy import special

from analysis.core.types import Array
from analysis.fitting.likelihood import Jet, components, mixtures
from analysis.fitting.maximise import NoEstimateError, Peak, climb
from analysis.fitting.observations import Observations

MIN_EVENTS = 3
"""The fewest distinct failure times that a part may rest on."""
SHARP_SHAPE, MIN_EVENTS_IF_SHARP = 25, 10
"""A few times fall close together by chance, so a sharper part needs more, and a lower BIC."""

_WINDOWS = np.array(
    [(a, a + 0.1) for a in np.arange(0.05, 0.86, 0.1)]
    + [(0.1, 0.4), (0.35, 0.65), (0.6, 0.9), (0.0, 0.05), (0.95, 1.0)]
)
_CUTS = np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9])
_MARGIN = 3.0
"""How far below the best a peak of the coarse data may be, and still be climbed."""


def best_mixture(observations: Observations, single: Peak) -> Peak:
    """``single`` is the fit of one Weibull, which a mixture must beat."""
    ages, weights = observations.events()
    coarse = observations.coarse(int(np.clip(2.5 * np.sqrt(ages.size), 48, 300)))
    peaks, heights = _survey(coarse, _starts(ages, weights, single.theta))

    def jet(theta: Array) -> Jet:
        value, gradient, hessian = mixtures(observations, theta[None])
        return value[0], gradient[0], hessian[0]

    best, bar = None, -np.inf
    for theta, height in zip(peaks, heights, strict=True):
        if height < bar:
            break
        peak = climb(jet, theta, _units(theta[None])[0], patience=20)
        if not peak or peak.value <= (best or single).value:
            continue
        if _is_proper(observations, peak.theta, gain=peak.value - single.value):
            best, bar = peak, max(bar, height - _MARGIN)
    if best is None:
        raise NoEstimateError(
            "no mixture of two Weibulls fits these data properly: one part shrinks to a spike on "
            "a few tied or close times, or the data cannot tell two parts apart. Fit one Weibull, "
            "or, if the times are rounded, enter each as an interval"
        )
    return best


def _starts(ages: Array, weights: Array, single: Array) -> Array:
    """Mixtures that split the failures in two, or that add a bump to the single Weibull."""
    edges = np.append(0, weights.cumsum()) / weights.sum()
    moments = [np.append(0, (np.diff(edges) * ages**power).cumsum()) for power in (1, 2)]
    m, s = single

    def part(low: Array, high: Array) -> tuple[Array, Array]:
        first, second = (
            np.diff(np.interp([low, high], edges, x), axis=0)[0] / (high - low) for x in moments
        )
        spread = np.sqrt(np.maximum(second - first * first, 0) + (0.06 * np.exp(-s)) ** 2)
        return first + 0.45 * spread, np.log(1.28 / spread)  # the moments of a log-Weibull

    def rows(share: Array, *parts: Array | float) -> Array:
        return np.column_stack(np.broadcast_arrays(special.logit(share), *parts))

    failed = -np.expm1(-np.exp(min(np.exp(s) * (ages[-1] - m), 5)))
    low, high = _WINDOWS.T
    early, late = part(0 * _CUTS, _CUTS), part(_CUTS, 0 * _CUTS + 1)
    starts = [
        rows((high - low) * failed / 2, *part(low, high), m, s),
        rows(_CUTS * failed, *early, np.maximum(late[0], m), late[1] + (failed - 1)),
        rows(np.array([0.15, 0.5, 0.85]), m, s - 0.6, m, s + 0.6),
    ]
    if failed < 0.9:  # one part may lie mostly beyond the data
        far = ages[-1] + np.exp(-s) * np.array([0.1, 0.5, 1.5])
        starts.append(rows(np.full(3, failed * 0.7), *part(np.zeros(1), np.ones(1)), far, s + 1))
    return np.concatenate(starts)


def _units(theta: Array) -> Array:
    units = np.ones(theta.shape)
    units[:, 1::2] = np.exp(-theta[:, 2::2])
    return units


def _survey(observations: Observations, theta: Array) -> tuple[Array, Array]:
    """The distinct peaks that the starts lead to, highest first, and their heights.

    This is Newton's method with a trust radius, written out because ``scipy.optimize`` takes one
    start at a time, which at these sizes is ten times slower.
    """
    value, gradient, hessian = mixtures(observations, theta)
    radius = np.where(np.isfinite(value + hessian.sum(axis=(1, 2))), 0.8, 0)
    going, peaks, bar = radius > 0, np.empty((0, 6)), -np.inf
    for turn in range(60):
        theta, value, gradient, hessian, radius = (
            array[going] for array in (theta, value, gradient, hessian, radius)
        )
        if not value.size:
            break
        units = _units(theta)
        bend, directions = np.linalg.eigh(-hessian * units[:, None] * units[:, :, None])
        slope = ((gradient * units)[:, None] @ directions)[:, 0]
        along = slope / (np.hypot(bend, slope / radius[:, None]) + 1e-12)
        trial = theta + units * np.vecdot(directions, along[:, None])
        new = mixtures(observations, trial)
        better = (new[0] >= value) & np.isfinite(new[2].sum(axis=(1, 2)))
        for array, update in zip((theta, value, gradient, hessian), (trial, *new), strict=True):
            array[better] = update[better]

        arrived = (np.abs(along).max(axis=1) < 0.03 * np.minimum(radius, 1)) & (bend[:, 0] > 0)
        radius = np.where(better, np.minimum(radius * 1.5, 3), radius / 3)
        # Some run off to infinity, or sink on to the flat where both parts are one Weibull.
        lost = (np.abs(theta[:, ::2]) > [16, 8, 8]).any(axis=1) | (radius < 1e-4)
        promise = np.vecdot(slope, along)
        lost |= (promise < 1e-5) | (value + 30 * promise < bar)
        state = np.column_stack([theta, value])
        fresh = ~_repeats(state, peaks) if turn % 2 or arrived.any() else radius > 0
        peaks = np.concatenate([peaks, state[arrived & fresh]])
        going = fresh & ~arrived & ~lost
        for peak in state[arrived & fresh]:
            if peak[5] - _MARGIN > bar and _is_proper(observations, peak[:5], gain=0):
                bar = peak[5] - _MARGIN
    else:  # on a long flat ridge a start may not have arrived yet
        peaks = np.concatenate([peaks, state[going]])
    peaks = peaks[np.argsort(-peaks[:, 5], kind="stable")]
    return peaks[:, :5], peaks[:, 5]


def _repeats(state: Array, peaks: Array) -> np.ndarray:
    """Which rows, of theta and height, lie so near a peak or a higher row as to add nothing."""
    others = np.concatenate([peaks, state])
    both = np.array([others[:, :5], others[:, [0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]])
    gaps = (both[:, None] - state[:, None, :5]) / _units(state[:, :5])[:, None]
    ahead = others[:, 5] > state[:, 5:]
    ahead[:, : len(peaks)] = True
    return np.asarray(((np.vecdot(gaps, gaps) < 0.1).any(axis=0) & ahead).any(axis=1))


def _is_proper(observations: Observations, theta: Array, gain: float) -> bool:
    """Whether each part rests on enough distinct failures."""
    total, squares = np.zeros(2), np.zeros(2)
    for group in observations.blocks():
        if group.kind != "beyond":
            with np.errstate(all="ignore"):
                held = components(group, theta[None])[2][0] * group.weight
            total += held.sum(axis=1)
            # Ties count once, but the failures within an interval all differ.
            squares += (held * held / (1 if group.kind == "exact" else group.weight)).sum(axis=1)
    sharp = np.exp(theta[2::2]) > SHARP_SHAPE
    if total.min() < 1 or (sharp.any() and gain < 1.5 * np.log(total.sum())):
        return False
    needed = np.where(sharp, MIN_EVENTS_IF_SHARP, MIN_EVENTS) - 0.25
    return bool((total * total >= needed * squares).all())
