"""The scale of a Weibull whose shape is held, from records and a prior.

With the shape k held, the *rate* scale^-k has a gamma prior: that of ``weight`` failures, each at
the age of the prior's scale. After r failures at exact ages the rate is again gamma, of shape
r + weight. With intervals or a delay it is nearly so, and the gamma with the same peak and
curvature stands in for it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import special

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES
from analysis.fitting.inspections.failure_ages import make_scale_likelihood
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.maximum_likelihood import Solution
from analysis.fitting.observations import Observations
from analysis.lifetimes import Exponential, Lifetime, LifetimeLike, Weibull, as_lifetime

WEIGHT = checks.Range(0.01, 1e9, "a number of failures from 0.01 to 1e9, such as 1")
_MOST_DOUBLINGS = 9
"""A search for a root gives up once the rate has changed by a factor of about e^500."""
_STEP = 1e-4
"""The step in the log rate over which the curvature is differenced."""
_UNLIKELY = 0.01
"""Records contradict a prior that gives less than this chance to so many failures, or so few."""


@dataclass(frozen=True)
class Prior:
    """A Weibull lifetime that was expected before the records, worth ``weight`` failures."""

    scale: float
    shape: float
    weight: float

    @classmethod
    def of(cls, lifetime: LifetimeLike, weight: float) -> "Prior":
        """Check the arguments ``prior`` and ``prior_weight``."""
        given, weight = as_lifetime("prior", lifetime), WEIGHT("prior_weight", weight)
        if isinstance(given, Exponential):
            return cls(given.scale, 1.0, weight)
        if isinstance(given, Weibull):
            return cls(given.scale, given.shape, weight)
        raise checks.refusal("prior", str(given), "a Weibull or an exponential lifetime")

    def check_agrees_with(self, family: str, shape: float | None) -> None:
        """Refuse a family or a held shape that is not the prior's."""
        if family != "weibull" and (family, self.shape) != ("exponential", 1):
            words = (Name("family"), f" is {family}, but this ", Name("prior"), " is a Weibull")
            raise NoticeError.of("conflict", *words, field="family")
        if shape not in (None, self.shape):
            words = (Name("shape"), f" is {shape:g}, but ", Name("prior"), " has the shape ")
            raise NoticeError.of("conflict", *words, f"{self.shape:g}", field="shape")

    def find_share(self, scale: float, failures: int) -> float:
        """Return the prior's weight in an estimate, which is a weighted mean of two rates."""
        share: float = self.weight / (self.weight + failures) * (self.scale / scale) ** self.shape
        return min(share, 1.0)

    def check_against(self, scale: float, failures: int) -> tuple[Notice, ...]:
        """Warn if the prior makes the failures on record unlikely, by the negative binomial law."""
        share = self.find_share(scale, failures)
        if failures and special.betaincc(self.weight, failures, share) < _UNLIKELY:
            found, lives = "more", "shorter"
        elif special.betainc(self.weight, failures + 1, share) < _UNLIKELY:
            found, lives = "fewer", "longer"
        else:
            return ()
        words = (
            f"The records contradict the prior: they hold far {found} failures than it predicts, "
            f"so lives are probably {lives} than this estimate. Check that both are in one unit, "
            "or lower ",
            Name("prior_weight"),
            ".",
        )
        return (Notice("prior-contradicted", words, field="prior"),)


def find_scale_for(data: LifeData, shape: float, failures: float) -> float:
    """Return the log of the scale at which the ages on record would bring so many ``failures``.

    That is (S / failures)^(1/k), where S sums age^k - entry^k. An interval counts at its start.
    """
    lower, _, count, entry = data._occupied()
    watched = lower > entry
    if not watched.any():
        return -math.inf
    lower, count, entry = lower[watched], count[watched], entry[watched]
    oldest = lower.max()  # taken out of the powers, which could overflow
    exposure = count @ ((lower / oldest) ** shape - (entry / oldest) ** shape)
    return math.log(oldest) + math.log(exposure / failures) / shape


def update_prior(data: LifeData, family: str, prior: Prior, delay: Lifetime | None) -> Solution:
    """Maximise the likelihood of the records and the prior's failures together.

    The solution's log-likelihood is that of the records alone.
    """
    shape, log_prior_scale = prior.shape, math.log(prior.scale)
    # This start is the answer itself if there are no intervals and no delay.
    failures = data.failures + prior.weight
    of_records = shape * find_scale_for(data, shape, failures)
    of_prior = shape * log_prior_scale + math.log(prior.weight / failures)
    start = float(np.logaddexp(of_records, of_prior)) / shape
    log_likelihood: Callable[[float], tuple[float, float]]
    if delay is None:
        log_likelihood = partial(_evaluate, Observations.of(data, centre=start), shape)
    else:
        log_likelihood = make_scale_likelihood(data, shape, delay)

    def slope(log_scale: float) -> float:
        from_prior = prior.weight * shape * np.expm1(shape * (log_prior_scale - log_scale))
        return float(log_likelihood(log_scale)[1] + from_prior)

    log_scale = find_falling_root(slope, start, 1 / shape)
    if log_scale is None:
        raise NoEstimateError.of("no-peak", "the records and the prior give no finite scale")
    step = _STEP / shape
    variance = 2 * step / (slope(log_scale - step) - slope(log_scale + step))
    size = len(FAMILIES[family].names)
    links, covariance = np.array([log_scale, math.log(shape)]), np.diag([variance, 0.0])
    return Solution(links[:size], covariance[:size, :size], log_likelihood(log_scale)[0])


def _evaluate(observations: Observations, shape: float, log_scale: float) -> tuple[float, float]:
    """Return a Weibull's log-likelihood, and its slope in the log scale."""
    theta = np.array([log_scale - observations.centre, math.log(shape)])
    value, gradient, _ = FAMILIES["weibull"].log_likelihood(observations, theta)
    return float(value + observations.constant), float(gradient[0])


def find_falling_root(
    function: Callable[[float], float], start: float, step: float
) -> float | None:
    """Return where a falling function crosses 0, if steps that double from ``start`` reach it."""
    from scipy.optimize import brentq  # too slow an import for every user of the package

    function = cache(function)
    direction = 1 if function(start) > 0 else -1
    for doubling in range(_MOST_DOUBLINGS):
        end = start + direction * step * 2**doubling
        if direction * function(end) <= 0:
            return float(brentq(function, start, end, xtol=1e-11 * step))
        start = end
    return None
