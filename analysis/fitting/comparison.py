"""Whether a mixture fits better than one Weibull by more than chance would."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analysis.core import checks
from analysis.core.records import Record
from analysis.core.types import Array, Seed
from analysis.fitting.data import LifeData, LifeDataLike, as_life_data
from analysis.fitting.estimate import replicate
from analysis.fitting.fits import fit
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.maximum_likelihood import find_mixture_gain
from analysis.fitting.nonparametric import estimate_kaplan_meier
from analysis.lifetimes import Lifetime

MAX_ITEMS = 5_000_000
"""A simulation holds every item in memory, however few rows the data have."""


@dataclass(frozen=True, kw_only=True)
class MixtureComparison(Record):
    """A test of one Weibull against a mixture of two, as `compare_mixture` returns it."""

    statistic: float
    """Twice the mixture's gain in log-likelihood; 0 if no mixture fits properly."""
    p_value: float
    """How often one Weibull gives as large a gain. It is never below 1 / (samples + 1)."""
    samples: int
    """How many samples were simulated."""
    by_chance: tuple[float, ...] = field(repr=False)
    """The statistic in each sample simulated from one Weibull."""


def compare_mixture(
    data: LifeDataLike,
    samples: int = 199,
    *,
    seed: Seed = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> MixtureComparison:
    """Test one Weibull against a mixture of two, by a bootstrap of the likelihood ratio.

    The chi-squared rule does not hold here: under one Weibull the second part's parameters mean
    nothing. So the ratio is compared with those of samples simulated from the fitted Weibull,
    and censored as the data were.

    Parameters
    ----------
    data
        `LifeData`, SciPy's ``CensoredData``, or a list of failure times.
    samples
        How many samples to simulate.
    seed
        The seed of the simulation. The result depends on it alone.
    jobs
        How many local processes share long work. The default is one for each core.
    scheduler
        The address of a Dask scheduler to send the work to.

    Returns
    -------
    MixtureComparison
        The likelihood ratio and its p-value. A small p-value speaks for the mixture.

    Examples
    --------
    >>> early, late = [2, 3, 3.5, 4, 5], [80, 90, 95, 100, 110, 120]
    >>> compare_mixture(early + late, samples=19, jobs=1).p_value
    0.05
    """
    data = as_life_data(data)
    single = fit(data).lifetime
    statistic = _compute_statistic(data)
    simulate = partial(_simulate_statistic, ObservationScheme(data), single)
    by_chance = replicate(simulate, samples, seed, jobs, scheduler)
    as_large = sum(value >= statistic for value in by_chance)
    return MixtureComparison(
        statistic=statistic,
        p_value=(1 + as_large) / (1 + len(by_chance)),
        samples=len(by_chance),
        by_chance=tuple(by_chance),
    )


def _compute_statistic(data: LifeData) -> float:
    try:
        return 2 * find_mixture_gain(data)
    except NoEstimateError:
        return 0.0


def _simulate_statistic(
    scheme: "ObservationScheme", lifetime: Lifetime, rng: np.random.Generator
) -> float:
    return _compute_statistic(scheme.sample(lifetime, rng))


class ObservationScheme:
    """How the items of some data were observed, as far as their records tell.

    An item keeps its entry age, and a survivor the age at which watching ended. For an item that
    failed, that age is drawn from those that ended later. A failure is seen exactly, or between
    inspections, as the item's own was; a survivor borrows that from one that failed.
    """

    def __init__(self, data: LifeData) -> None:
        if data.items > MAX_ITEMS:
            raise checks.too_many("the number of items to simulate", data.items, MAX_ITEMS)
        lower, upper, count, entry = data._occupied()
        repeats = count.astype(int)
        self.lower = np.repeat(lower, repeats)
        self.upper = np.repeat(upper, repeats)
        self.entry = np.repeat(entry, repeats)
        self.failed = self.upper < np.inf
        self.checked_once = bool((self.lower == self.entry)[self.failed].all())
        self.grid = _shared_inspection_ages(lower, upper)
        self.ends, self.lasting = self._estimate_ends()

    def _estimate_ends(self) -> tuple[Array, Array]:
        """Return the ages at which watching ended, and the chance that it lasts beyond each."""
        # Here the end of watching is the event, and a failure found at that age comes before it.
        ages = np.where(self.failed, np.nextafter(self.upper, 0), self.lower)
        ones = np.ones(ages.size)
        curve = estimate_kaplan_meier(ages, np.where(self.failed, np.inf, ages), ones, entry=-ones)
        return curve.upper, curve.survival

    def sample(self, lifetime: Lifetime, rng: np.random.Generator) -> LifeData:
        """Return the records that this scheme would keep of items with the given lifetime."""
        size = self.entry.size
        age = lifetime.isf(lifetime.sf(self.entry) * (1 - rng.random(size)))
        if self.checked_once:
            return self._check_once(age)

        end = self._draw_ends(rng)
        borrowed = rng.choice(np.flatnonzero(self.failed), size)
        seen_like = np.where(self.failed, np.arange(size), borrowed)
        lower, upper = self._observe(age, self.lower[seen_like], self.upper[seen_like])
        survived = age > end
        return LifeData(
            lower=np.where(survived, end, np.maximum(lower, self.entry)),
            upper=np.where(survived, np.inf, np.minimum(upper, end)),
            entry=self.entry,
        )

    def _check_once(self, age: Array) -> LifeData:
        check = np.where(self.failed, self.upper, self.lower)
        found_failed = age <= check
        return LifeData(
            lower=np.where(found_failed, self.entry, check),
            upper=np.where(found_failed, check, np.inf),
            entry=self.entry,
        )

    def _draw_ends(self, rng: np.random.Generator) -> Array:
        """Draw the age at which each item's watching ends."""
        still_watched = np.append(1.0, self.lasting)[np.searchsorted(self.ends, self.upper)]
        chance = still_watched * rng.random(self.entry.size)
        drawn = np.searchsorted(-self.lasting, -chance)  # negated, since the curve falls
        return np.where(self.failed, np.append(self.ends, np.inf)[drawn], self.lower)

    def _observe(self, age: Array, start: Array, end: Array) -> tuple[Array, Array]:
        """Return the interval about each age, on a schedule with inspections at start and end.

        Where those two are equal, the age is seen exactly.
        """
        inspected = start < end
        width = np.where(inspected, end - start, 1)
        lower = start + (np.ceil((age - start) / width) - 1) * width
        upper = lower + width
        if self.grid is not None:
            following = np.searchsorted(self.grid, age)
            on_grid = following < self.grid.size
            lower[on_grid] = self.grid[following[on_grid] - 1]
            upper[on_grid] = self.grid[following[on_grid]]
        return np.where(inspected, lower, age), np.where(inspected, upper, age)


def _shared_inspection_ages(lower: Array, upper: Array) -> Array | None:
    """Return the inspection ages, from 0, if all items share them."""
    between = (lower < upper) & (upper < np.inf)
    ages = np.unique(np.concatenate([[0.0], lower[between], upper[between]]))
    gaps_spanned = np.searchsorted(ages, upper[between]) - np.searchsorted(ages, lower[between])
    return ages if (gaps_spanned == 1).all() else None
