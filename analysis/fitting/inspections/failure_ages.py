"""The age at a defect, from life data on failures, when the delay is known."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.records import FrozenMap
from analysis.core.types import Array
from analysis.fitting.data import LifeData
from analysis.fitting.families import MIXTURE
from analysis.fitting.inspections import precision
from analysis.fitting.inspections.distributions import KnownInLogTime
from analysis.fitting.inspections.likelihood import Batch, ModelInputs, Records
from analysis.fitting.inspections.paths import RATES, Paths, list_failure_paths
from analysis.fitting.inspections.search import FINEST_LEVEL, LogLikelihood
from analysis.fitting.inspections.space import Space
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.maximum_likelihood import Solution, refuse_hopeless
from analysis.lifetimes import Lifetime
from analysis.lifetimes.base import Size

_AT_ONCE = 50_000
_IMPOSSIBLE = -1e50
"""A log-likelihood below this has a record whose chance is 0."""
_LEVEL_TO_DRAW = 4
_AGREEMENT = 1e-9
"""How far, for each item, a log-likelihood may differ between a level and the next."""


def fit_defect_to_failures(
    data: LifeData, family: str, shape: float | None, delay: Lifetime, near: Array | None
) -> Solution:
    """Fit the age at a defect, given the delay. ``near`` are the links of a similar fit."""
    refuse_hopeless(data, free_shape=False)
    held = dict.fromkeys(RATES, 0.0)
    if shape is not None:
        held["defect_shape"] = shape
    space = Space(defect=family, delay=delay, held=FrozenMap(held), oldest=data.oldest)
    surface = LogLikelihood(_make_records(data), space)
    lower, upper, count, entry = data._occupied()
    watched = count @ (np.where(upper < np.inf, (lower + upper) / 2, lower) - entry)
    life = entry.mean() + watched / data.failures
    advice = "Fit one Weibull" if family == MIXTURE else "Try a shorter delay, or hold the shape"
    refusal = NoEstimateError.of(
        "delay-too-long",
        f"with the delay {delay:.4g}, the age at a defect has no finite estimate. The delay may "
        f"leave too little of the failures' ages, or of their spread, to explain. {advice}",
    )
    if near is None or family == MIXTURE:
        starts = space.list_starts(life, gap=life)
    else:
        starts = [np.append(near, np.zeros(len(RATES)))]
    try:
        peak = surface.find_peaks(starts)[0]
    except NumericalLimitError:
        raise refusal from None
    spread = precision.measure_precision(surface, peak)
    if peak.value < _IMPOSSIBLE or np.isinf(spread.errors).any():
        raise refusal
    size = len(space.defect_names)
    return Solution(peak.links[:size], spread.covariance[:size, :size], peak.value)


def make_scale_likelihood(
    data: LifeData, shape: float, delay: Lifetime
) -> Callable[[float], tuple[float, float]]:
    """Return the log-likelihood and its slope, as a function of a Weibull defect's log scale."""
    held = FrozenMap({**dict.fromkeys(RATES, 0.0), "defect_shape": shape})
    space = Space(defect="weibull", delay=delay, held=held, oldest=data.oldest)
    surface = LogLikelihood(_make_records(data), space)

    def evaluate(log_scale: float) -> tuple[float, float]:
        links = np.append([log_scale, math.log(shape)], np.zeros(len(RATES)))
        coarser, _ = surface.evaluate(links, 1)
        for level in range(2, FINEST_LEVEL + 2):
            value, scores = surface.evaluate(links, level)
            if value > _IMPOSSIBLE and abs(value - coarser) <= _AGREEMENT * (data.items - value):
                return value, float(scores[0] @ surface.weight)
            coarser = value
        raise NoEstimateError.of(
            "delay-too-long",
            f"the delay {delay:.4g} cannot explain the ages on record. Try a shorter delay, or "
            "one that varies more",
        )

    return evaluate


def _make_records(data: LifeData) -> Records:
    """Merge equal rows into one record each. A late entry counts against its row."""
    lower, upper, count, entry = data._occupied()
    rows, which = np.unique([lower, upper, entry], axis=1, return_inverse=True)
    lower, upper, entry = rows
    weight = np.bincount(which.ravel(), count)
    late = np.flatnonzero(entry > 0)
    lower = np.concatenate([lower, entry[late]])
    upper = np.concatenate([upper, np.full(late.size, np.inf)])

    def paths(most_errors: int) -> list[tuple[Paths, int]]:
        portions = np.array_split(np.arange(lower.size), math.ceil(lower.size / _AT_ONCE))
        return [(list_failure_paths(lower[some], upper[some]), some.size) for some in portions]

    return Records(
        paths=paths,
        weight=np.concatenate([weight, -weight[late]]),
        unit=np.concatenate([np.arange(weight.size), late]),
    )


@dataclass(frozen=True)
class AgeAtFailure(Lifetime):
    """The age at a defect plus the delay, to draw beside the records."""

    defect: Lifetime
    delay: Lifetime

    def mean(self) -> float:
        return self.defect.mean() + self.delay.mean()

    def _log_sf(self, t: Array) -> Array:
        return np.minimum(self._log_chances(t, np.full(t.shape, np.inf)), 0)

    def _pdf(self, t: Array) -> Array:
        return np.exp(self._log_chances(t, t))

    def _draw(self, rng: np.random.Generator, size: Size) -> Array:
        return self.defect._draw(rng, size) + self.delay._draw(rng, size)

    def _log_chances(self, lower: Array, upper: Array) -> Array:
        batch = Batch(list_failure_paths(lower.ravel(), upper.ravel()), lower.size, {})
        point = ModelInputs(
            KnownInLogTime(self.defect), KnownInLogTime(self.delay), np.zeros(len(RATES))
        )
        return batch.evaluate(point, _LEVEL_TO_DRAW)[0].reshape(lower.shape)
