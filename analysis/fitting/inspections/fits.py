"""A delay-time model fitted to an inspection log, and how sure it is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Notice, sentences
from analysis.core.records import FrozenMap, Record
from analysis.core.types import Seed
from analysis.fitting.estimate import Estimate
from analysis.fitting.fits import Bootstrap, Intervals, normal_quantile
from analysis.fitting.inspections import precision
from analysis.fitting.inspections.arguments import pose
from analysis.fitting.inspections.due import due_list
from analysis.fitting.inspections.likelihood import Point
from analysis.fitting.inspections.log import InspectionLog
from analysis.fitting.inspections.problem import Problem
from analysis.fitting.inspections.profile import profile_interval
from analysis.fitting.inspections.search import RESAMPLE, Peak, Surface
from analysis.fitting.inspections.space import from_link, link_slope
from analysis.fitting.inspections.terms import RATES
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.resampling import replicate
from analysis.lifetimes import Lifetime
from analysis.models.base import Model
from analysis.models.critical import CriticalSystem
from analysis.models.protection import ProtectionSystem

if TYPE_CHECKING:
    import pandas as pd

_FEWEST_ASSETS = 5


@dataclass(frozen=True, kw_only=True)
class InspectionFit(Record, Estimate):
    """What `fit_inspections` returns."""

    failure: str
    defect: Lifetime
    delay: Lifetime
    params: FrozenMap[float]
    stderr: FrozenMap[float]
    """From the curvature of the log-likelihood. It is 0 if held, and infinite if that is flat."""
    log_likelihood: float
    aic: float
    warnings: tuple[str, ...]
    """What the log fixes poorly, and what to hold or to record."""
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
        """A `CriticalSystem` if failures are revealed, and a `ProtectionSystem` if hidden."""
        if self._problem.has_no_end_to_the_delay:
            raise NoEstimateError(precision.no_failure(self._problem))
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
        return model(**self.inputs, **costs)

    def confidence_intervals(self, level: float = 0.95) -> Intervals:
        """From the profile likelihood. An end that the log does not fix is 0, 1 or infinite."""
        depth = normal_quantile(level)
        space, surface = self._problem.space, self._problem.surface()
        intervals = {}
        for name, value in self.params.items():
            intervals[name] = (value, value)
            if name not in self.held:
                index = space.names.index(name)
                error = self.stderr[name] / link_slope(name, value)
                ends = profile_interval(surface, list(self._peaks), index, error, depth)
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
        """Refit to ``samples`` resamples of the assets. The rest is as for `Fit.bootstrap`."""
        if self.log.assets < _FEWEST_ASSETS:
            raise NoEstimateError(
                f"resamples of fewer than {_FEWEST_ASSETS} assets are too much alike to show the "
                "uncertainty: go by the confidence intervals, or name each life as an asset"
            )
        refit = partial(_refit, self._problem, self._peaks)
        found = replicate(refit, samples, seed, jobs, scheduler)
        refits = [params for params in found if params is not None]
        if len(refits) < len(found) / 2:
            raise NoEstimateError(
                f"only {len(refits)} of {len(found)} resamples of the assets have an estimate"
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
        """What a policy says to do next to each part in place, the most urgent first.

        The columns are ``asset``, ``age``, the chances now that it is ``defective`` and that it has
        ``failed``, the ``action``, the time that it is ``due_in``, and the chance that it will have
        ``failed_by_then``. An overdue action has a negative ``due_in``.

        A part whose last inspection was an alarm, not shown false, is to ``replace`` now. Any other
        is to ``inspect`` one interval after its last inspection, or to ``replace`` at the age
        ``replace_after`` × ``interval`` if that is no later. With an infinite interval, its action
        is ``none``.
        """
        return due_list(self._problem, self._point, interval, replace_after, policy)

    @property
    def _point(self) -> Point:
        return self._problem.space.point(self._peaks[0].links)

    def _inputs_for(self, system: Model) -> Mapping[str, Any]:
        return self.inputs

    def _refit_assuming(self, name: str, value: Any) -> "InspectionFit":
        if name == "delay":
            return self._holding({f"delay_{key}": each for key, each in vars(value).items()})
        return self._holding({name: value})

    @property
    def _records_are(self) -> Literal["inspections"]:
        return "inspections"

    @property
    def _estimated_inputs(self) -> set[str]:
        free = [name for name in self.params if name not in self.held]
        return {each for each in self.inputs if any(name.startswith(each) for name in free)}

    def _holding(self, held: Mapping[str, float]) -> "InspectionFit":
        """The fit with some more parameters held, or at other values."""
        space = self._problem.space
        space = replace(space, held=FrozenMap({**space.held, **held}))
        return _solved(replace(self._problem, space=space))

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
    """The age at a defect, the delay to failure and the inspection's error rates, from a log.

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
    return _solved(pose(log, failure, defect, delay, hold, earlier_interval))


def _solved(problem: Problem) -> InspectionFit:
    space, surface = problem.space, problem.surface()
    _refuse_impossible_lives(problem, surface)
    peaks = problem.peaks(surface)
    sureness = precision.measure(surface, peaks[0])
    every = space.params(peaks[0].links)
    params = {name: every[name] for name in problem.reported}
    errors = dict(zip(space.names, sureness.errors.tolist(), strict=True))
    defect, delay = space.lifetimes(params)
    notices = tuple(precision.warnings_on(problem, peaks, sureness))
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


def _refuse_impossible_lives(problem: Problem, surface: Surface) -> None:
    impossible = surface.likelihood.impossible()
    if impossible.size:
        log = problem.log
        life = surface.likelihood.records.unit[impossible[0]]
        values = problem.space.held
        rates = [name for name in RATES if name in problem.reported]
        held = [f"{name}={values[name]:g}" for name in rates if values.get(name) in (0, 1)]
        raise ValueError(
            f"the record of asset {log.names[log._lives.asset[life]]!r} cannot have happened with "
            f"{' and '.join(held)}. Hold another value, or none"
        )


def _refit(
    problem: Problem, peaks: tuple[Peak, ...], rng: np.random.Generator
) -> dict[str, float] | None:
    """A resample's peak is sought from the log's own, and from each of its rivals."""
    assets = problem.log.assets
    surface = problem.surface(rng.multinomial(assets, np.full(assets, 1 / assets)).astype(float))
    try:
        climbs = [surface.climb(peak.links, max(peak.level - 1, 0), RESAMPLE) for peak in peaks]
    except NumericalLimitError:
        return None
    highest = max(climbs, key=lambda peak: peak.value)
    return problem.space.params(problem.space.weak_first(highest.links))
