"""The survival curve that assumes no family."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analysis.core.records import Record
from analysis.core.types import Array
from analysis.fitting.data import LifeDataLike, as_life_data
from analysis.fitting.observations import pack_pairs

_MAX_WORK = 2e8
"""Turnbull's rounds times the steps and records in each: it bounds the time on large data."""
_MIN_ROUNDS = 200
_MAX_ROUNDS = 20_000
_CONVERGED = 1e-11
"""The iteration ends once a round moves the curve by less than this."""
_SMALLEST_STEP = 1e-9
"""The iteration only approaches a probability of 0, so a smaller step than this is left out."""
_TINY = 1e-300
"""Stands in for a probability of 0 in a divisor."""


@dataclass(frozen=True, kw_only=True)
class SurvivalSteps(Record):
    """A curve that falls to ``survival[i]`` between ``lower[i]`` and ``upper[i]``.

    The data do not say how it falls within such a step. With late entry, the curve is the
    survival of items that have reached the earliest entry age.

    Attributes
    ----------
    method
        ``"Kaplan–Meier"`` or ``"Turnbull"``.
    lower, upper
        The ages between which each step lies. They are equal for an exact age.
    survival
        The share of items that survive each step.
    """

    method: str
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    survival: tuple[float, ...]


def survival_steps(data: LifeDataLike) -> SurvivalSteps:
    """Estimate the survival curve without assuming a family.

    Parameters
    ----------
    data
        `LifeData`, SciPy's ``CensoredData``, or a list of failure times.

    Returns
    -------
    SurvivalSteps
        Kaplan and Meier's estimate, or Turnbull's if any record is an interval.

    Examples
    --------
    >>> survival_steps([3, 5, 8, 13]).survival
    (0.75, 0.5, 0.25, 0.0)
    >>> from scipy.stats import CensoredData
    >>> survival_steps(CensoredData([1, 3, 4], right=[2])).survival
    (0.75, 0.375, 0.0)
    """
    data = as_life_data(data)
    if data.intervals:
        method = "Turnbull"
        steps = _estimate_turnbull(*data._occupied())
    else:
        method = "Kaplan–Meier"
        steps = estimate_kaplan_meier(*data._occupied())
    return SurvivalSteps(
        method=method,
        lower=tuple(steps.lower.tolist()),
        upper=tuple(steps.upper.tolist()),
        survival=tuple(steps.survival.tolist()),
    )


class _Steps(NamedTuple):
    lower: Array
    upper: Array
    survival: Array


def _just_before(ages: Array) -> Array:
    return np.nextafter(ages, 0)


def estimate_kaplan_meier(lower: Array, upper: Array, count: Array, entry: Array) -> _Steps:
    """Return the product-limit curve. SciPy's ``ecdf`` takes neither counts nor late entry."""
    failed = upper < np.inf
    ages, index = np.unique(upper[failed], return_inverse=True)

    def items_before_each_age(values: Array) -> Array:
        slot = np.searchsorted(ages, values, side="right")
        return np.bincount(slot, count, ages.size + 1).cumsum()[:-1]

    # An item that fails at its very entry age must count as at risk then.
    entry = np.where(failed & (entry == lower), _just_before(entry), entry)
    at_risk = items_before_each_age(entry) - items_before_each_age(lower)
    failures = np.bincount(index, count[failed])
    return _Steps(ages, ages, np.cumprod(1 - failures / at_risk, dtype=float))


def _estimate_turnbull(lower: Array, upper: Array, count: Array, entry: Array) -> _Steps:
    # An exact age is the shortest interval that holds it.
    lower = np.where(lower == upper, _just_before(lower), lower)
    starts, ends = _innermost_intervals(lower, np.concatenate([upper, entry[entry > 0]]))

    # Records that allow the same run of steps are merged.
    runs = pack_pairs(np.searchsorted(starts, lower), np.searchsorted(ends, upper, side="right"))
    runs, index = np.unique(runs, return_inverse=True)
    entry_step = np.searchsorted(starts, np.minimum(entry, lower))
    mass = _self_consistent_mass(
        runs.real.astype(int),
        runs.imag.astype(int),
        items=np.bincount(index, count).astype(float),
        entered=np.bincount(entry_step, count, starts.size).astype(float),
    )

    shown = (ends < np.inf) & (mass > _SMALLEST_STEP)
    exact = np.nextafter(starts, np.inf) == ends
    starts = np.where(exact, ends, starts)
    survival = np.clip(1 - mass.cumsum(), 0, 1)
    return _Steps(starts[shown], ends[shown], survival[shown])


def _innermost_intervals(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Return the intervals that can hold probability: a start followed at once by an end."""
    starts, ends = np.unique(starts), np.unique(ends)
    next_end = ends[np.searchsorted(ends, starts, side="right")]
    next_start = np.append(starts[1:], np.inf)
    innermost = next_end <= next_start
    return starts[innermost], next_end[innermost]


def _self_consistent_mass(
    first: NDArray[np.int_], stop: NDArray[np.int_], items: Array, entered: Array
) -> Array:
    """Iterate Turnbull's equations, in which each item is spread over the steps that it allows.

    ``items[i]`` allow the steps from ``first[i]`` to just before ``stop[i]``, and ``entered[j]``
    came under observation at step j. The result is the probability in each step.
    """
    size = entered.size
    rounds = int(np.clip(_MAX_WORK / (size + items.size), _MIN_ROUNDS, _MAX_ROUNDS))
    mass = np.full(size, 1 / size)
    for _ in range(rounds):
        surviving = np.append(mass[::-1].cumsum()[::-1], 0)
        claim = items / np.maximum(surviving[first] - surviving[stop], _TINY)
        seen = (np.bincount(first, claim, size + 1) - np.bincount(stop, claim, size + 1)).cumsum()
        # Each late entrant stands for others that failed before they could enter.
        cohort = entered / np.maximum(surviving[:-1], _TINY)
        updated = mass * np.maximum(seen[:-1] + cohort.sum() - cohort.cumsum(), 0)
        updated /= updated.sum()
        change = np.abs((updated - mass).cumsum()).max()
        mass = updated
        if change < _CONVERGED:
            break
    return mass
