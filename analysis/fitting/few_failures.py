"""The lower bound on a lifetime that has few failures or none, and the words for such estimates."""

import math
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.core import checks
from analysis.core.notices import Name
from analysis.core.records import FrozenMap
from analysis.core.types import Array
from analysis.fitting.data import LifeData, LifeDataLike, as_life_data
from analysis.fitting.fits import Fit, Intervals
from analysis.fitting.inspections.failure_ages import make_scale_likelihood
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.priors import find_falling_root, find_scale_for
from analysis.lifetimes import Lifetime, Weibull

CONFIDENCE = 0.9
"""The confidence of the bound that the command and the report use."""


def lifetime_bound(data: LifeDataLike, shape: float, confidence: float = CONFIDENCE) -> Weibull:
    """Return the shortest Weibull lifetime of a known shape that the records allow (Weibayes).

    With r failures, and S the sum of age^shape - entry^shape over all items, the scale is
    (2 S / χ²(confidence; 2r + 2))^(1/shape). A failure in an interval counts at its start.

    Parameters
    ----------
    data
        `LifeData`, SciPy's ``CensoredData``, or a list of failure times. It may hold no failure.
    shape
        The Weibull shape that is assumed: 1 for a constant risk, and more for wear.
    confidence
        The one-sided confidence that the true scale is greater, between 0 and 1.

    Returns
    -------
    Weibull
        The lifetime whose scale is the lower bound, in the unit of the data.

    Raises
    ------
    NoEstimateError
        If no item is known to have worked for any time.

    Examples
    --------
    >>> import math
    >>> survivors = LifeData(lower=[10, 20, 30], upper=math.inf)
    >>> print(f"{lifetime_bound(survivors, shape=2):.5g}")
    weibull(scale=24.658, shape=2)
    """
    data, shape = as_life_data(data), checks.positive("shape", shape)
    most_expected = special.gammaincinv(data.failures + 1, checks.level("confidence", confidence))
    log_scale = find_scale_for(data, shape, most_expected)
    if log_scale == -math.inf:
        problem = "no item is known to have worked for any time, so the lower bound on life is 0"
        raise NoEstimateError.of("no-time-survived", problem)
    with np.errstate(over="ignore"):
        return Weibull(scale=float(np.exp(log_scale)), shape=shape)


@dataclass(frozen=True, kw_only=True)
class LowerBound(Fit):
    """The `lifetime_bound` of records with no failure, in the form of a fit to plan with.

    Such records set no upper limit on life, so every range is one-sided.
    """

    @classmethod
    def of(cls, data: LifeData, shape: float, delay: Lifetime | None = None) -> "LowerBound":
        """Bound the lifetime, or with a ``delay`` the age at a defect."""
        scale = _bound_scale(data, shape, delay, CONFIDENCE)
        return cls(
            family="weibull",
            lifetime=Weibull(scale=scale, shape=shape),
            params=FrozenMap({"scale": scale, "shape": shape}),
            stderr=FrozenMap({"scale": math.inf, "shape": 0.0}),
            log_likelihood=math.log1p(-CONFIDENCE),
            aic=math.nan,
            bic=math.nan,
            data=data,
            _covariance=((math.inf, 0.0), (0.0, 0.0)),
            delay=delay,
        )

    def confidence_intervals(self, level: float = 0.95) -> Intervals:
        shape = self.params["shape"]
        try:
            least = _bound_scale(self.data, shape, self.delay, level)
        except NoEstimateError:  # the delay alone explains the survivors
            least = 0.0
        return FrozenMap({"scale": (least, math.inf), "shape": (shape, shape)})

    def survival_bounds(self, times: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        ages = checks.times("times", times)
        least, _ = self.confidence_intervals(level)["scale"]
        return self._find_survival(ages, least), np.ones(ages.shape)

    def bootstrap(self, samples: int = 200, **options: Any) -> NoReturn:
        raise NoEstimateError.of("no-failure", "with no failures, life has no upper bound")

    def _refit_assuming(self, name: str, value: Any) -> "LowerBound":
        assumed = {"shape": self.params["shape"], "delay": self.delay, name: value}
        return LowerBound.of(self.data, **assumed)

    @property
    def _own_assumptions(self) -> dict[str, float | Lifetime]:
        return {"shape": self.params["shape"]}


def _bound_scale(data: LifeData, shape: float, delay: Lifetime | None, confidence: float) -> float:
    """Return the scale at which the chance of no failure at all is 1 - ``confidence``."""
    without_delay = lifetime_bound(data, shape, confidence).scale
    if delay is None:
        return without_delay
    log_likelihood = make_scale_likelihood(data, shape, delay)

    def shortfall(log_scale: float) -> float:
        return math.log1p(-confidence) - log_likelihood(log_scale)[0]

    lower, _, count, entry = data._occupied()
    if count @ (delay._log_sf(lower) - delay._log_sf(entry)) < math.log1p(-confidence):
        log_scale = find_falling_root(shortfall, math.log(without_delay), 1 / shape)
        if log_scale is not None:
            return math.exp(log_scale)
    raise NoEstimateError.of(
        "delay-too-long",
        f"with the delay {delay:.4g}, these items might all have survived even with a defect from "
        "new, so the age at a defect has no lower bound. Give a ",
        Name("prior"),
        field="prior",
    )


def describe_bound(data: LifeData) -> str:
    """Say what the `lifetime_bound` of records with no failure means."""
    items = "The one item has not" if data.items == 1 else f"None of the {data.items:,} items has"
    return (
        f"{items} failed, so this is a lower bound and not an estimate. If the shape is right, "
        f"lives are at least this long with {CONFIDENCE:.0%} confidence, and may be far longer."
    )


def describe_prior(found: Fit) -> str:
    """Say how much of a fit is its prior's."""
    of_failures = found.prior_weight / (found.prior_weight + found.data.failures)
    return (
        f"The prior, {found.prior:.4g}, counts as {count_failures(found.prior_weight)}, and the "
        f"records hold {count_failures(found.data.failures)}. The prior makes up "
        f"{_write_share(found.prior_share)} of the estimate by running time, and "
        f"{_write_share(of_failures)} by failures. It also gives the shape."
    )


def _write_share(share: float) -> str:
    if 0.99 < share < 1:
        return "over 99%"
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def count_failures(count: float) -> str:
    """Write a number of failures, such as "no failures" or "1 failure"."""
    return {0.0: "no failures", 1.0: "1 failure"}.get(count, f"{count:,.10g} failures")
