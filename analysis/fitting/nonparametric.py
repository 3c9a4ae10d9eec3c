"""The survival curve that assumes no family."""

from dataclasses import dataclass

import numpy as np

from analysis.core.records import Record
from analysis.core.types import Array
from analysis.fitting.data import LifeData

_MAX_WORK = 2e8
_MAX_ROUNDS = 20_000


@dataclass(frozen=True, kw_only=True)
class SurvivalSteps(Record):
    """A curve that falls to ``survival[i]`` between ``lower[i]`` and ``upper[i]``.

    The data do not say how it falls within such a step. With late entry, the curve is the
    survival of items that have reached the earliest entry age.
    """

    method: str
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    survival: tuple[float, ...]


def survival_steps(data: LifeData) -> SurvivalSteps:
    """Kaplan and Meier's estimate, or Turnbull's if any record is an interval.

    >>> import math
    >>> survival_steps(LifeData(lower=[1, 2, 3, 4], upper=[1, math.inf, 3, 4])).survival
    (0.75, 0.375, 0.0)
    """
    method, estimate = (
        ("Turnbull", _turnbull) if data.intervals else ("Kaplan–Meier", _product_limit)
    )
    lower, upper, survival = (tuple(x.tolist()) for x in estimate(*data._occupied()))
    return SurvivalSteps(method=method, lower=lower, upper=upper, survival=survival)


def _product_limit(lower: Array, upper: Array, count: Array, entry: Array) -> tuple[Array, ...]:
    failed = upper < np.inf
    ages, index = np.unique(upper[failed], return_inverse=True)
    if (count == 1).all() and not entry.any():  # SciPy's has neither counts nor late entry
        from scipy.stats import CensoredData, ecdf  # too slow an import for every user

        return ages, ages, ecdf(CensoredData.right_censored(lower, ~failed)).sf.evaluate(ages)

    def before(values: Array) -> Array:
        slot = np.searchsorted(ages, values, side="right")
        return np.bincount(slot, count, ages.size + 1).cumsum()[:-1]

    at_risk = before(np.where(failed & (entry == lower), np.nextafter(entry, 0), entry)) - before(
        lower
    )
    return ages, ages, np.cumprod(1 - np.bincount(index, count[failed]) / at_risk, dtype=float)


def _turnbull(lower: Array, upper: Array, count: Array, entry: Array) -> tuple[Array, ...]:
    """Iterate Turnbull's equations, in which each item is spread over the steps that it allows."""
    opens = np.where(lower == upper, np.nextafter(lower, 0), lower)
    starts, ends = np.unique(opens), np.unique(np.concatenate([upper, entry[entry > 0]]))
    # Probability can lie only where a start is followed at once by an end.
    following = ends[np.searchsorted(ends, starts, side="right")]
    innermost = following <= np.append(starts[1:], np.inf)
    starts, ends = starts[innermost], following[innermost]
    size = starts.size
    spans = np.searchsorted(starts, opens) + 1j * np.searchsorted(ends, upper, side="right")
    spans, index = np.unique(spans, return_inverse=True)
    first, last, items = spans.real.astype(int), spans.imag.astype(int), np.bincount(index, count)
    entered = np.bincount(np.searchsorted(starts, np.minimum(entry, opens)), count, size)

    mass = np.full(size, 1 / size)
    for _ in range(int(np.clip(_MAX_WORK / (size + items.size), 200, _MAX_ROUNDS))):
        left = np.append(mass[::-1].cumsum()[::-1], 0)
        claim = items / np.maximum(left[first] - left[last], 1e-300)
        seen = (np.bincount(first, claim, size + 1) - np.bincount(last, claim, size + 1)).cumsum()
        # Each late entrant stands for others that failed before they could enter.
        cohort = entered / np.maximum(left[:-1], 1e-300)
        updated = mass * np.maximum(seen[:-1] + cohort.sum() - cohort.cumsum(), 0)
        updated /= updated.sum()
        change, mass = np.abs((updated - mass).cumsum()).max(), updated
        if change < 1e-11:
            break
    shown = (ends < np.inf) & (mass > 1e-9)
    starts = np.where(np.nextafter(starts, np.inf) == ends, ends, starts)
    return starts[shown], ends[shown], np.clip(1 - mass.cumsum(), 0, 1)[shown]
