"""A lifetime fitted to life data, with its uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.core import checks
from analysis.core.notices import Name, Notice, NoticeError, sentences
from analysis.core.records import FrozenMap, Record
from analysis.core.types import Array, Seed
from analysis.fitting.data import LifeData, LifeDataLike, as_life_data
from analysis.fitting.estimate import Estimate, replicate
from analysis.fitting.families import FAMILIES, from_link, link_slope
from analysis.fitting.inspections.failure_ages import AgeAtFailure, fit_defect_to_failures
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.maximum_likelihood import Solution, maximize_likelihood
from analysis.fitting.plausibility import check_plausibility
from analysis.fitting.priors import Prior, update_prior
from analysis.lifetimes import Lifetime, LifetimeLike, Weibull, as_lifetime
from analysis.models.base import Model

Intervals = FrozenMap[tuple[float, float]]
_DIFFERENCE_STEP = 1e-4
"""The step of the delta method's central differences, in standard errors."""
_ROUNDING = 1e-9
"""Keeps a rank that is whole, but for rounding, from being floored to the one below."""

_FEW_FAILURES = 5
"""With fewer failures than this, resamples of the items understate the uncertainty of a scale."""
FAILURES_FOR_A_SHAPE = 3
"""Fewer failures than this say next to nothing of a shape, or of which family is right."""
_LONGEST_STRETCH = 1e12
"""A scale that is drawn at random is kept within this factor of the estimate, to stay finite."""
_FAR_LOWER = 10
"""A best interval goes as the root of the risk, so this is a factor of three in the advice."""


@dataclass(frozen=True, kw_only=True)
class Bootstrap(Record):
    """Fits to resamples of the data."""

    samples: int
    """How many resamples were drawn."""
    refused: int
    """How many of the resamples had no estimate. They are left out of everything else."""
    params: FrozenMap[tuple[float, ...]]
    """Each parameter's value in every refit."""
    lifetimes: tuple[Lifetime, ...] = field(repr=False)
    """The fitted lifetime, or age at a defect, in each refit."""
    inputs: tuple[FrozenMap[Any], ...] = field(default=(), repr=False)
    """For an inspection log: every input of the model in each refit, its lifetime among them."""

    def confidence_intervals(self, level: float = 0.95) -> Intervals:
        """Return the central ``level`` of each parameter's refits.

        Parameters
        ----------
        level
            The confidence level, between 0 and 1.

        Returns
        -------
        Mapping
            The lower and the upper end for each parameter.
        """
        return FrozenMap({name: central(values, level) for name, values in self.params.items()})


@dataclass(frozen=True, kw_only=True)
class Fit(Record, Estimate):
    """A lifetime fitted to life data, as `fit` returns it.

    Attributes
    ----------
    family, lifetime, params
        The family's name, the fitted distribution, and its parameters by name.
    stderr
        Standard errors, from the curvature of the log-likelihood. A shape that was held has 0.
    log_likelihood, aic, bic
        Measures of the fit. The BIC counts every item, survivors included.
    data
        The records that were fitted.
    warnings
        What in the fit suggests that the records were misread, such as an absurd shape.
    delay
        If given, the ``lifetime`` is the age at a defect, and the data add this delay to it.
    prior, prior_weight
        The lifetime that was expected before the records, if any, and how many failures it counts
        as. The ``data`` and the measures of fit leave it out.
    """

    family: str
    lifetime: Lifetime
    params: FrozenMap[float]
    stderr: FrozenMap[float]
    log_likelihood: float
    aic: float
    bic: float
    data: LifeData = field(repr=False)
    _covariance: tuple[tuple[float, ...], ...] = field(repr=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    delay: Lifetime | None = None
    _notices: tuple[Notice, ...] = field(default=(), repr=False, compare=False)
    prior: Lifetime | None = None
    prior_weight: float = 0.0

    @property
    def prior_share(self) -> float:
        """How much of the estimate is the prior's, from 0 to 1.

        The fitted scale^-shape is a weighted mean of the prior's and the records' own, and this is
        the prior's weight in that mean: its share of the running time, as measured by age^shape.
        """
        if self.prior is None:
            return 0.0
        prior = Prior.of(self.prior, self.prior_weight)
        return prior.find_share(self.params["scale"], self.data.failures)

    @property
    def records(self) -> LifeData:
        """The life data that were fitted."""
        return self.data

    @property
    def _on_record(self) -> Lifetime:
        """The fitted distribution of the ages on record: the ``lifetime``, plus any ``delay``."""
        return self.lifetime if self.delay is None else AgeAtFailure(self.lifetime, self.delay)

    def confidence_intervals(self, level: float = 0.95) -> Intervals:
        """Return Wald intervals, made on the log or logit scale to hold only allowed values.

        With a prior, the scale's interval is the central part of its posterior distribution.

        Parameters
        ----------
        level
            The confidence level, between 0 and 1.

        Returns
        -------
        Mapping
            The lower and the upper end for each parameter.
        """
        if self.prior is not None:
            tail = (1 - checks.level("level", level)) / 2
            held = {name: (value, value) for name, value in self.params.items()}
            return FrozenMap(held | {"scale": (self._find_scale(tail), self._find_scale(1 - tail))})
        links = FAMILIES[self.family].links_of(self.params)
        halves = normal_quantile(level) * np.sqrt(np.diag(self._covariance))
        return FrozenMap(
            {
                name: (from_link(name, link - half), from_link(name, link + half))
                for name, link, half in zip(self.params, links, halves, strict=True)
            }
        )

    def _find_scale(self, chance: float) -> float:
        """Return a quantile of the scale of a Weibull whose shape is held.

        Its rate, scale^-shape, has a gamma distribution, as after so many exact failures.
        """
        shape = self.params.get("shape", 1.0)
        failures = 1 / (shape**2 * self._covariance[0][0])
        with np.errstate(all="ignore"):
            stretch = (failures / special.gammainccinv(failures, chance)) ** (1 / shape)
        return self.params["scale"] * float(stretch)

    def _find_survival(self, ages: Array, scale: float) -> Array:
        """Return the survival to the ages on record, if the Weibull had another scale."""
        lifetime = Weibull(scale=self._keep_finite(scale), shape=self.params.get("shape", 1.0))
        return np.asarray(replace(self, lifetime=lifetime)._on_record.sf(ages))

    def _keep_finite(self, scale: float) -> float:
        estimate = self.params["scale"]
        return min(max(scale, estimate / _LONGEST_STRETCH), estimate * _LONGEST_STRETCH)

    def survival_bounds(self, times: ArrayLike, level: float = 0.95) -> tuple[Array, Array]:
        """Return pointwise confidence bounds on the survival.

        They come from the delta method on log(-log survival), so they lie within [0, 1]. With a
        ``delay``, it is the survival to failure. With a prior, they are the curves at the two ends
        of the scale's interval.

        Parameters
        ----------
        times
            The ages, in the unit of the data.
        level
            The confidence level, between 0 and 1.

        Returns
        -------
        tuple of arrays
            The lower and the upper bound at each age.
        """
        ages = checks.times("times", times)
        if self.prior is not None:
            least, most = self.confidence_intervals(level)["scale"]
            return self._find_survival(ages, least), self._find_survival(ages, most)
        family = FAMILIES[self.family]
        links = family.links_of(self.params)

        def log_cumulative_hazard(at: Array) -> Array:
            lifetime = replace(self, lifetime=family.lifetime(at))._on_record
            return np.log(lifetime._cumulative_hazard(ages))

        # Along the covariance's own axes the errors are independent, so their squares add.
        variances, directions = np.linalg.eigh(np.array(self._covariance))
        with np.errstate(all="ignore"):
            steps = _DIFFERENCE_STEP * (directions * np.sqrt(np.maximum(variances, 0))).T
            changes = [
                log_cumulative_hazard(links + step) - log_cumulative_hazard(links - step)
                for step in steps
            ]
            stderr = np.linalg.norm(np.array(changes) / (2 * _DIFFERENCE_STEP), axis=0)
            half = normal_quantile(level) * np.nan_to_num(stderr, posinf=0)
            centre = log_cumulative_hazard(links)
            return np.exp(-np.exp(centre + half)), np.exp(-np.exp(centre - half))

    def bootstrap(
        self,
        samples: int = 200,
        *,
        seed: Seed = 0,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Bootstrap:
        """Refit to ``samples`` resamples of the items, drawn with replacement.

        Resamples cannot show what few failures leave unknown. So with a prior, or with under five
        failures for an exponential or a Weibull of held shape, the scales are drawn from their
        posterior distribution instead.

        Parameters
        ----------
        samples
            How many resamples to fit.
        seed
            The seed of the draws. The result depends on it alone.
        jobs
            How many local processes share long work. The default is one for each core.
        scheduler
            The address of a Dask scheduler to send the work to.

        Returns
        -------
        Bootstrap
            The estimates from each resample, for `policy_uncertainty`.

        Raises
        ------
        NoEstimateError
            If fewer than half of the resamples have an estimate.
        """
        found = replicate(self._fit_resample, samples, seed, jobs, scheduler)
        refits = [params for params in found if params is not None]
        if len(refits) < len(found) / 2:
            raise NoEstimateError.of(
                "too-few-resamples",
                f"only {len(refits)} of {len(found)} resamples have an estimate: "
                f"there are too few failures to bootstrap a {self.family}. Give a ",
                Name("prior"),
                ", or hold a Weibull's ",
                Name("shape"),
            )
        return Bootstrap(
            samples=len(found),
            refused=len(found) - len(refits),
            params=FrozenMap({name: tuple(each[name] for each in refits) for name in self.params}),
            lifetimes=tuple(FAMILIES[self.family].build(**each) for each in refits),
        )

    @property
    def _draws_estimates(self) -> bool:
        is_held = self.family == "weibull" and self._held_shape is not None
        scale_alone = is_held or self.family == "exponential"
        return self.prior is not None or (scale_alone and self.data.failures < _FEW_FAILURES)

    @property
    def _has_too_few_failures(self) -> bool:
        return self.data.failures < FAILURES_FOR_A_SHAPE and not self._draws_estimates

    def _fit_resample(self, rng: np.random.Generator) -> dict[str, float] | None:
        """Draw a scale, or else fit as many items again, drawn with replacement."""
        if self._draws_estimates:
            return {**self.params, "scale": self._keep_finite(self._find_scale(rng.random()))}
        data, family, shape = self.data, FAMILIES[self.family], self._held_shape
        count = rng.multinomial(data.items, data.count / data.items)
        drawn = LifeData(lower=data.lower, upper=data.upper, count=count, entry=data.entry)
        try:
            solution = _solve(drawn, self.family, shape, self.delay, family.links_of(self.params))
        except NoEstimateError:
            return None
        return family.parameters(solution.links) | ({} if shape is None else {"shape": shape})

    @property
    def _held_shape(self) -> float | None:
        return self.params["shape"] if self.stderr.get("shape") == 0 else None

    def _inputs_for(self, system: Model) -> Mapping[str, Any]:
        if self.delay is None:
            return {system.fitted: self.lifetime}
        return {"defect": self.lifetime, "delay": self.delay}

    def _refit_assuming(self, name: str, value: Any) -> "Fit":
        if self.prior is None:  # the delay is then the only assumption
            return fit(self.data, self.family, shape=self._held_shape, delay=value)
        if name == "shape":  # a vendor gives the mean life, so that is kept
            name, value = "prior", Weibull(scale=1, shape=value)
            value = value.stretched(self.prior.mean() / value.mean())
        assumed: dict[str, Any] = {"prior": self.prior, "delay": self.delay, name: value}
        return fit(self.data, prior_weight=self.prior_weight, **assumed)

    @property
    def _own_assumptions(self) -> dict[str, float | Lifetime]:
        if self.prior is None:
            return {}
        return {"prior": self.prior, "shape": self.params.get("shape", 1.0)}

    @property
    def _records_are(self) -> Literal["lives", "failures"]:
        return "lives" if self.delay is None else "failures"

    @property
    def _rests_on_unseen_ages(self) -> bool:
        if self._own_assumptions:  # the user has said how life goes on past the records
            return False
        life, oldest = self.lifetime, self.data.oldest
        mean = life.mean()
        if mean == math.inf:
            return True
        goes_on_falling = mean > oldest and life.hazard(mean) < life.hazard(oldest)
        return goes_on_falling and life.hazard(oldest) * mean > _FAR_LOWER

    def _shown(self) -> dict[str, object]:
        shown: dict[str, object] = {
            "family": self.family,
            **self.params,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
            "bic": self.bic,
            "stderr": self.stderr,
        }
        if self.delay is not None:
            shown["delay"] = str(self.delay)
        if self.prior is not None:
            shown["prior"] = str(self.prior)
            shown |= {"prior_weight": self.prior_weight, "prior_share": self.prior_share}
        if self.warnings:
            shown["warnings"] = self.warnings
        return shown


def fit(
    data: LifeDataLike,
    family: str = "weibull",
    *,
    shape: float | None = None,
    delay: LifetimeLike | None = None,
    prior: LifetimeLike | None = None,
    prior_weight: float = 1.0,
) -> Fit:
    """Fit a family of lifetimes to life data by maximum likelihood.

    Parameters
    ----------
    data
        `LifeData`, SciPy's ``CensoredData``, or, if every item failed, a list, an array or a
        pandas Series of the failure times.
    family
        ``"weibull"``, ``"weibull-mixture"``, ``"exponential"``, ``"gamma"`` or ``"lognormal"``.
        A mixture's weak part is the one with the smaller mean.
    shape
        A value at which to hold the shape of a Weibull or a gamma.
    delay
        The time from a defect to failure, for a delay-time model. The data are then ages at
        failure, and the lifetime that is fitted is the age at which the defect arises.
    prior
        A Weibull or exponential lifetime that was expected before the records, such as a vendor's
        figure. Its shape is held, and the records update its scale, even if nothing has failed.
        With a ``delay``, it is the age at a defect.
    prior_weight
        How many failures the prior counts as, each at the age of its scale. It may be a fraction.

    Returns
    -------
    Fit
        The fitted ``lifetime``, with its standard errors and measures of fit.

    Raises
    ------
    NoEstimateError
        If the likelihood has no proper maximum. The message gives the reason.

    Examples
    --------
    >>> import math
    >>> found = fit(LifeData(lower=[0, 5, 9], upper=[5, 9, math.inf], count=[4, 3, 2]))
    >>> print(f"{found.lifetime:.5g}")
    weibull(scale=6.9718, shape=1.5985)

    Failure times alone, and then with two items that were still working at age 10:

    >>> print(f"{fit([3, 5, 8], 'exponential').lifetime:.4g}")
    exponential(scale=5.333)
    >>> from scipy.stats import CensoredData
    >>> print(f"{fit(CensoredData([3, 5, 8], right=[10, 10]), 'exponential').lifetime:.4g}")
    exponential(scale=12)

    No failures, and a vendor's figure:

    >>> found = fit(CensoredData(right=[10, 20, 30]), prior="weibull(scale=40, shape=2)")
    >>> print(f"{found.lifetime:.4g}, of which {found.prior_share:.0%} is the prior's")
    weibull(scale=54.77, shape=2), of which 53% is the prior's
    """
    data = as_life_data(data)
    kind = FAMILIES[checks.one_of("family", family, FAMILIES)]
    if shape is not None:
        shape = checks.positive("shape", shape)
        if "shape" not in kind.names:
            problem = f" can be held for the weibull and the gamma, not the {family}"
            raise NoticeError.of("not-allowed", Name("shape"), problem, field="shape")
    known_delay = None if delay is None else as_lifetime("delay", delay)
    if prior is None:
        if prior_weight != 1:
            words = (Name("prior_weight"), " needs a ", Name("prior"))
            raise NoticeError.of("missing", *words, field="prior")
        return make_fit(data, family, _solve(data, family, shape, known_delay), shape, known_delay)

    expected = as_lifetime("prior", prior)
    belief = Prior.of(expected, prior_weight)
    belief.check_agrees_with(family, shape)
    solution = update_prior(data, family, belief, known_delay)
    held_shape = belief.shape if family == "weibull" else None
    found = make_fit(data, family, solution, held_shape, known_delay)
    notices = found.notices + belief.check_against(found.params["scale"], data.failures)
    found = replace(found, warnings=sentences(notices), _notices=notices)
    return replace(found, prior=expected, prior_weight=belief.weight)


def make_fit(
    data: LifeData,
    family: str,
    solution: Solution,
    shape: float | None = None,
    delay: Lifetime | None = None,
) -> Fit:
    """Return the `Fit` of a solution that was found with this ``shape`` held, if any."""
    kind = FAMILIES[family]
    links, covariance, log_likelihood = solution
    params = kind.parameters(links)
    free = len(params)
    if shape is not None:
        params["shape"] = shape  # as given, without the rounding of its link
        free -= 1
    link_errors = np.sqrt(np.diag(covariance)).tolist()
    stderr = {
        name: error * link_slope(name, params[name])
        for name, error in zip(params, link_errors, strict=True)
    }
    notices = check_plausibility(data, family, params if shape is None else {})
    return Fit(
        family=family,
        lifetime=kind.build(**params),
        params=FrozenMap(params),
        stderr=FrozenMap(stderr),
        log_likelihood=log_likelihood,
        aic=2 * free - 2 * log_likelihood,
        bic=free * math.log(data.items) - 2 * log_likelihood,
        data=data,
        _covariance=tuple(map(tuple, covariance.tolist())),
        warnings=sentences(notices),
        _notices=notices,
        delay=delay,
    )


def _solve(
    data: LifeData,
    family: str,
    shape: float | None,
    delay: Lifetime | None,
    near: Array | None = None,
) -> Solution:
    if delay is None:
        return maximize_likelihood(data, family, shape, near)
    return fit_defect_to_failures(data, family, shape, delay, near)


def normal_quantile(level: float) -> float:
    """Return the half-width of a central normal interval, in standard errors."""
    return float(special.ndtri((1 + checks.level("level", level)) / 2))


def central(values: ArrayLike, level: float) -> tuple[float, float]:
    """Return the ends of the central ``level`` of the values, which may be infinite."""
    ordered = np.sort(np.asarray(values, dtype=float))
    tail = (1 - checks.level("level", level)) / 2
    rank = max(math.floor(tail * (ordered.size + 1) + _ROUNDING), 1)
    return float(ordered[rank - 1]), float(ordered[-rank])
