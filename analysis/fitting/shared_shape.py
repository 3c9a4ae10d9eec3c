"""Maximum likelihood for groups that share one shape, each with a scale of its own.

At a given shape the groups are independent, so the search is over the shape alone, on the profile
likelihood. Its time is linear in the number of groups.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from analysis.core.notices import Notice
from analysis.core.types import Array
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES
from analysis.fitting.likelihood import Derivatives
from analysis.fitting.maximise import NoEstimateError, maximize
from analysis.fitting.maximum_likelihood import Solution, fit_unmixed, guess_start, refuse_hopeless
from analysis.fitting.observations import Observations

_MAX_LOG_SHAPE = 20
"""A search that gets this far is running along a ridge."""
_NEARBY = 0.3
"""Within this step in the log shape, the last location is a better start than a fresh guess."""
_PLAIN_STEPS = 4
_CONVERGED = 1e-6
"""After a step this short, in spreads of the log age, the error left is about its square."""
_NO_SHAPE = Notice(
    "no-shared-shape",
    "the shared shape has no finite estimate: within no group do the records show how the risk "
    "changes with age. Hold the shape, or fit the exponential",
)


class _Profile(NamedTuple):
    """One group's likelihood at a log shape, with the location that is best there."""

    theta: Array
    value: float
    slope: float
    curvature: float
    drift: float
    """The derivative of the best location in the log shape."""
    variance: float
    """The variance that the location would have if the shape were known."""


def maximize_shared_shape(
    groups: Mapping[str, LifeData], family: str
) -> tuple[dict[str, Solution], dict[str, Notice]]:
    """Return the solution for each group that has one, and the reason for each that has none."""
    observed, refused = {}, {}
    for name, data in groups.items():
        try:
            refuse_hopeless(data, free_shape=False)
            observed[name] = Observations.of(data)
        except NoEstimateError as error:
            refused[name] = error.notice
    start = _guess_log_shape(observed, family)
    if start is None:
        return {}, refused | dict.fromkeys(observed, _NO_SHAPE)

    latest = {}
    for name, observations in observed.items():
        try:
            latest[name] = _find_profile(observations, family, start, None)
        except NoEstimateError as error:
            refused[name] = error.notice

    def log_likelihood(trial: Array) -> Derivatives:
        nowhere = np.array(-np.inf), np.zeros(1), np.zeros((1, 1))
        if abs(trial[0]) > _MAX_LOG_SHAPE:
            return nowhere
        try:
            for name, near in latest.items():
                latest[name] = _find_profile(observed[name], family, trial[0], near)
        except NoEstimateError:
            return nowhere
        totals = np.sum([(each.value, each.slope, each.curvature) for each in latest.values()], 0)
        return totals[0], totals[1:2], totals[2:, None]

    peak = maximize(log_likelihood, np.array([start]), np.ones(1)) if latest else None
    if peak is None:
        return {}, refused | dict.fromkeys(latest, _NO_SHAPE)
    solutions = {
        name: _make_solution(observed[name], family, profile, peak.theta[0], peak.covariance[0, 0])
        for name, profile in latest.items()
    }
    return solutions, refused


def _guess_log_shape(observed: Mapping[str, Observations], family: str) -> float | None:
    """Return the mean of the groups' own guesses, by their failures, or None with no group."""
    if not observed:
        return None
    guesses = [guess_start(each, family, None)[1] for each in observed.values()]
    return float(
        np.average(guesses, weights=[each.events()[1].sum() for each in observed.values()])
    )


def _find_profile(
    observations: Observations, family: str, log_shape: float, near: _Profile | None
) -> _Profile:
    """Maximise one group's likelihood in its location. ``near`` is its profile at another shape."""
    if near is not None and near.theta[1] == log_shape:
        return near
    if near is not None and abs(log_shape - near.theta[1]) < _NEARBY:
        start = _follow_ridge(near, log_shape)
        for _ in range(_PLAIN_STEPS):  # these nearly always do, without a search's overhead
            profile = _take_newton_step(observations, family, start)
            step = abs(profile.theta[0] - start[0]) * math.exp(log_shape)
            if not (profile.variance > 0 and step < _NEARBY):
                break
            if step < _CONVERGED:
                return profile
            start = profile.theta
    start = guess_start(observations, family, math.exp(log_shape))
    start[1] = log_shape
    return _take_newton_step(
        observations, family, fit_unmixed(observations, family, start, 1).theta
    )


def _take_newton_step(observations: Observations, family: str, theta: Array) -> _Profile:
    """Return the profile that the likelihood would have if it were quadratic about ``theta``."""
    value, (m, s), ((mm, ms), (_, ss)) = FAMILIES[family].log_likelihood(observations, theta)
    with np.errstate(all="ignore"):
        step = -m / mm
        return _Profile(
            theta=np.array([theta[0] + step, theta[1]]),
            value=float(value + m * step / 2),
            slope=s + ms * step,
            curvature=ss - ms * ms / mm,
            drift=-ms / mm,
            variance=-1 / mm,
        )


def _follow_ridge(profile: _Profile, log_shape: float) -> Array:
    """Return the best location, to first order, and the log shape, close to those of a profile."""
    location, known_at = profile.theta
    return np.array([location + profile.drift * (log_shape - known_at), log_shape])


def _make_solution(
    observations: Observations, family: str, profile: _Profile, log_shape: float, variance: float
) -> Solution:
    """Return a group's estimates, with its block of the inverse of the whole model's curvature."""
    kind = FAMILIES[family]
    with_shape = np.array([profile.drift, 1.0])
    covariance = np.diag([profile.variance, 0]) + variance * np.outer(with_shape, with_shape)
    return Solution(
        links=kind.to_links @ _follow_ridge(profile, log_shape)
        + kind.link_shifts(observations.centre),
        covariance=kind.to_links @ covariance @ kind.to_links.T,
        log_likelihood=profile.value + observations.constant,
    )
