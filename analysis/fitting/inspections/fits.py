"""A delay-time model fitted to an inspection log, with its uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, Notice, NoticeError, sentences
from analysis.core.records import FrozenMap, Record
from analysis.core.types import Seed
from analysis.fitting.estimate import Estimate, replicate
from analysis.fitting.fits import Bootstrap, Intervals, normal_quantile
from analysis.fitting.inspections import precision
from analysis.fitting.inspections.likelihood import ModelInputs
from analysis.fitting.inspections.log import InspectionLog
from analysis.fitting.inspections.paths import RATES
from analysis.fitting.inspections.predictions import list_due
from analysis.fitting.inspections.problem import Problem, make_problem
from analysis.fitting.inspections.search import RESAMPLE, LogLikelihood, Peak
from analysis.fitting.inspections.space import from_link, link_slope
from analysis.fitting.maximise import NoEstimateError
from analysis.lifetimes import Lifetime
from analysis.models.base import Model
from analysis.models.critical import CriticalSystem
from analysis.models.protection import ProtectionSystem

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_ASSETS = 5
_SMALL_LOG = 1500
"""A log of up to this many rows is searched widely if it fixes some parameter poorly."""

System = TypeVar("System", bound=Model)


@dataclass(frozen=True, kw_only=True)
class InspectionFit(Record, Estimate):
    """A delay-time model fitted to an inspection log, as `fit_inspections` returns it.

    Attributes
    ----------
    failure
        ``"revealed"`` or ``"hidden"``.
    defect, delay
        The fitted age at a defect, and the delay from then to failure, in the log's unit.
    params
        Their parameters and the inspection's error rates, by flat names such as ``delay_scale``.
    stderr
        Standard errors, from the curvature of the log-likelihood. One is 0 if its parameter is
        held, and infinite if the likelihood is flat.
    log_likelihood, aic
        Measures of the fit, for comparing families.
    warnings
        What the log leaves uncertain, and what to hold or to record.
    """

    failure: str
    defect: Lifetime
    delay: Lifetime
    params: FrozenMap[float]
    stderr: FrozenMap[float]
    log_likelihood: float
    aic: float
    warnings: tuple[str, ...]
    _problem: Problem = field(repr=False)
    _peaks: tuple[Peak, ...] = field(repr=False, compare=False)
    _notices: tuple[Notice, ...] = field(default=(), repr=False, compare=False)

    @property
    def records(self) -> InspectionLog:
        """The log that was fitted, under the name that a `Fit` has too."""
        return self.log

    @property
    def log(self) -> InspectionLog:
        """The log that was fitted."""
        return self._problem.log

    @property
    def held(self) -> tuple[str, ...]:
        """The parameters that were not estimated."""
        return tuple(name for name in self.params if name in self._problem.space.held)

    @property
    def inputs(self) -> FrozenMap[Any]:
        """The arguments of the system that the fit gives: all but its costs."""
        return FrozenMap(self._problem.inputs(self.params))

    def system(self, **costs: Any) -> CriticalSystem | ProtectionSystem:
        """Build the system that has the fitted inputs.

        Parameters
        ----------
        **costs
            The system's other arguments, such as ``inspection_cost`` and ``replacement_cost``.

        Returns
        -------
        CriticalSystem or ProtectionSystem
            The first if failures are revealed, and the second if they are hidden.

        Raises
        ------
        NoEstimateError
            If the log has no failure, and the delay is not held.
        """
        if self._problem.has_no_end_to_the_delay:
            raise NoEstimateError.of(
                "no-failure", precision.explain_no_failure(self._problem), field="hold"
            )
        model = ProtectionSystem if self._problem.hidden else CriticalSystem
        for name in costs.keys() & self.inputs.keys():
            raise ValueError(f"{name} comes from the fit. To set it, hold it in fit_inspections")
        names = [each.name for each in model.parameters if each.name not in self.inputs]
        for name in costs.keys() - names:
            raise ValueError(
                f"with {self.failure} failures the system takes {', '.join(names)}, not {name}"
            )
        if missing := [name for name in names if name not in {*costs, *model.defaults()}]:
            raise ValueError(f"the system needs {' and '.join(missing)}")
        return _check_misses_are_constant(model(**self.inputs, **costs))

    def confidence_intervals(self, level: float = 0.95) -> Intervals:
        """Return profile-likelihood intervals. An end that is not fixed is 0, 1 or infinite.

        Parameters
        ----------
        level
            The confidence level, between 0 and 1.

        Returns
        -------
        Mapping
            The lower and the upper end for each parameter.
        """
        depth = normal_quantile(level)
        space, surface = self._problem.space, self._problem.surface()
        intervals = {}
        for name, value in self.params.items():
            intervals[name] = (value, value)
            if name not in self.held:
                index = space.names.index(name)
                error = self.stderr[name] / link_slope(name, value)
                ends = precision.find_profile_interval(
                    surface, list(self._peaks), index, error, depth
                )
                low, high = (from_link(name, space.unbounded(index, end)) for end in ends)
                intervals[name] = (low, high)
        return FrozenMap(intervals)

    def bootstrap(
        self,
        samples: int = 200,
        *,
        seed: Seed = 0,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Bootstrap:
        """Refit to ``samples`` resamples of the assets, drawn with replacement.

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
            If most resamples have no estimate, or the log has fewer than 5 assets.
        """
        if self.log.assets < _FEWEST_ASSETS:
            raise NoEstimateError.of(
                "too-few-assets",
                f"resamples of fewer than {_FEWEST_ASSETS} assets are too much alike to show the "
                "uncertainty: go by the confidence intervals, or name each life as an asset",
            )
        refit = partial(_refit, self._problem, self._peaks)
        found = replicate(refit, samples, seed, jobs, scheduler)
        refits = [params for params in found if params is not None]
        if len(refits) < len(found) / 2:
            raise NoEstimateError.of(
                "too-few-resamples",
                f"only {len(refits)} of {len(found)} resamples of the assets have an estimate",
            )
        inputs = [self._problem.inputs(params) for params in refits]
        return Bootstrap(
            samples=len(found),
            refused=len(found) - len(refits),
            params=FrozenMap({name: tuple(each[name] for each in refits) for name in self.params}),
            lifetimes=tuple(each["defect"] for each in inputs),
            inputs=tuple(map(FrozenMap, inputs)),
        )

    def due(
        self, *, interval: float | None = None, replace_after: float = math.inf, **policy: Any
    ) -> "pd.DataFrame":
        """List what a policy says to do next to each part in place, the most urgent first.

        A part whose last inspection was an alarm, not shown false, is to ``replace`` now. Any other
        is to ``inspect`` one interval after its last inspection, or to ``replace`` at the age
        ``replace_after`` × ``interval`` if that is no later. With an infinite interval, its action
        is ``none``.

        Parameters
        ----------
        interval
            The time between inspections, in the log's unit.
        replace_after
            The number of intervals after which a part is replaced whatever its state.
        **policy
            The rest of a result's ``policy``. Only replacement at the first alarm is allowed.

        Returns
        -------
        pandas.DataFrame
            The ``asset``, its part's ``age``, the chances now that the part is ``defective`` and
            that it has ``failed``, the ``action``, the time that it is ``due_in`` (negative if
            overdue), and the chance that the part will have ``failed_by_then``.
        """
        return list_due(self._problem, self._point, interval, replace_after, policy)

    @property
    def _point(self) -> ModelInputs:
        return self._problem.space.point(self._peaks[0].links)

    def _inputs_for(self, system: Model) -> Mapping[str, Any]:
        _check_misses_are_constant(system)
        return self.inputs

    def _refit_assuming(self, name: str, value: Any) -> "InspectionFit":
        held = {name: value}
        if name == "delay":
            held = {f"delay_{key}": each for key, each in vars(value).items()}
        space = self._problem.space
        space = replace(space, held=FrozenMap({**space.held, **held}))
        return _solve(replace(self._problem, space=space))

    @property
    def _records_are(self) -> Literal["inspections"]:
        return "inspections"

    @property
    def _estimated_inputs(self) -> set[str]:
        free = [name for name in self.params if name not in self.held]
        return {each for each in self.inputs if any(name.startswith(each) for name in free)}

    def _shown(self) -> dict[str, object]:
        shown: dict[str, object] = {
            "failure": self.failure,
            **self.params,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
            "stderr": self.stderr,
        }
        if self.warnings:
            shown["warnings"] = " ".join(self.warnings)
        return shown


def fit_inspections(
    log: InspectionLog,
    failure: str = "revealed",
    defect: str = "weibull",
    delay: str = "exponential",
    *,
    hold: Mapping[str, float] | None = None,
    earlier_interval: float | None = None,
) -> InspectionFit:
    """Estimate the age at a defect, the delay to failure and the inspection's error rates.

    Parameters
    ----------
    log
        What `read_inspection_log` returns.
    failure
        ``"revealed"`` if a part stops when it fails, or ``"hidden"`` if that needs an inspection.
    defect, delay
        ``"weibull"``, ``"exponential"``, ``"gamma"`` or ``"lognormal"``. The defect may also be a
        ``"weibull-mixture"``.
    hold
        Values for any of the parameters, which then are not estimated: ``{"missed_defect": 0.1}``.
    earlier_interval
        The interval at which parts were inspected, and passed, before their records begin.

    Returns
    -------
    InspectionFit
        The estimates, from which ``system`` builds a model to optimise.

    Raises
    ------
    NoEstimateError
        If the log cannot give an estimate. The message says what to hold.

    Examples
    --------
    >>> import analysis as an
    >>> log = an.read_inspection_log(an.example("pump-inspections-synthetic"))
    >>> found = an.fit_inspections(log, hold={"missed_defect": 0.2})
    >>> list(found.params)
    ['defect_scale', 'defect_shape', 'delay_scale', 'false_positive', 'missed_defect']
    >>> pump = found.system(inspection_cost=40, replacement_cost=900, failure_cost=12000)
    >>> len(found.due(**pump.optimize().policy)) == log.assets
    True
    """
    return _solve(make_problem(log, failure, defect, delay, hold, earlier_interval))


def _check_misses_are_constant(system: System) -> System:
    """Refuse a system whose test misses defects in ways that the fit knows nothing of."""
    for name in ("detection", "undetectable"):
        if getattr(system, name, None):
            words = (
                "a log's fit takes every miss as equally likely, so its estimates of ",
                Name("missed_defect"),
                " and the delay do not hold with ",
                Name(name),
            )
            remedy = (
                "To try it all the same, add it to the fitted system with dataclasses.replace, "
                "and study that system without the fit."
            )
            raise NoticeError.of("not-supported", *words, field=name, remedy=remedy)
    return system


def _solve(problem: Problem) -> InspectionFit:
    space, surface = problem.space, problem.surface()
    _refuse_impossible_lives(problem, surface)
    peaks = problem.find_peaks(surface)
    spread = precision.measure_precision(surface, peaks[0])
    if problem.rows <= _SMALL_LOG and (spread.is_loose.any() or len(peaks) > 1):
        peaks = surface.search_widely(peaks)
        spread = precision.measure_precision(surface, peaks[0])
    every = space.params(peaks[0].links)
    params = {name: every[name] for name in problem.reported}
    errors = dict(zip(space.names, spread.errors.tolist(), strict=True))
    defect, delay = space.lifetimes(params)
    notices = tuple(precision.list_warnings(problem, peaks, spread))
    return InspectionFit(
        failure="hidden" if problem.hidden else "revealed",
        defect=defect,
        delay=delay,
        params=FrozenMap(params),
        stderr=FrozenMap({name: errors[name] * link_slope(name, params[name]) for name in params}),
        log_likelihood=peaks[0].value,
        aic=2 * int(space.free.sum()) - 2 * peaks[0].value,
        warnings=sentences(notices),
        _notices=notices,
        _problem=problem,
        _peaks=tuple(peaks),
    )


def _refuse_impossible_lives(problem: Problem, surface: LogLikelihood) -> None:
    impossible = surface.likelihood.find_impossible()
    if impossible.size:
        log = problem.log
        life = surface.likelihood.records.unit[impossible[0]]
        values = problem.space.held
        rates = [name for name in RATES if name in problem.reported]
        held = [f"{name}={values[name]:g}" for name in rates if values.get(name) in (0, 1)]
        raise NoticeError.of(
            "impossible-record",
            f"the record of asset {log.names[log._lives.asset[life]]!r} cannot have happened with "
            f"{' and '.join(held)}. Hold another value, or none",
            field="hold",
        )


def _refit(
    problem: Problem, peaks: tuple[Peak, ...], rng: np.random.Generator
) -> dict[str, float] | None:
    """Fit a resample of the assets, starting from the log's own peak and from each rival."""
    assets = problem.log.assets
    surface = problem.surface(rng.multinomial(assets, np.full(assets, 1 / assets)).astype(float))
    try:
        found = [surface.maximize(peak.links, max(peak.level - 1, 0), RESAMPLE) for peak in peaks]
    except NumericalLimitError:
        return None
    highest = max(found, key=lambda peak: peak.value)
    return problem.space.params(problem.space.put_weak_first(highest.links))
