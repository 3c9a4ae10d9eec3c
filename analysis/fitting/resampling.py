"""Other data that might have been seen."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from analysis.core import checks
from analysis.core.types import Array, Seed
from analysis.core.workers import parallel_map
from analysis.fitting.data import LifeData
from analysis.lifetimes import Lifetime

T = TypeVar("T")
MAX_SAMPLES = 1_000_000
MAX_ITEMS = 5_000_000
"""A simulation holds every item in memory, however few rows the data have."""


def replicate(
    task: Callable[[np.random.Generator], T],
    samples: int,
    seed: Seed,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> list[T]:
    """Run a task ``samples`` times. Each has its own random stream, so workers do not matter."""
    samples = checks.whole("samples", samples, least=2, most=MAX_SAMPLES)
    streams = checks.generator("seed", seed).spawn(samples)
    return list(parallel_map(task, streams, jobs, scheduler))


def resampled(data: LifeData, rng: np.random.Generator) -> LifeData:
    """As many items again, drawn from ``data`` with replacement."""
    count = rng.multinomial(data.items, data.count / data.items)
    return LifeData(lower=data.lower, upper=data.upper, count=count, entry=data.entry)


class Watch:
    """How the items of some data were observed, as far as their records tell.

    An item keeps its entry age, and a survivor the age at which watching ended. For an item that
    failed, that age is drawn from those that ended later. A failure is seen exactly, or between
    inspections, as the item's own was; a survivor borrows that from one that failed.
    """

    def __init__(self, data: LifeData) -> None:
        if data.items > MAX_ITEMS:
            raise ValueError(
                f"{data.items:,} items are past the limit of {MAX_ITEMS:,} to simulate"
            )
        lower, upper, count, entry = data._occupied()
        repeats = count.astype(int)
        self.lower = np.repeat(lower, repeats)
        self.upper = np.repeat(upper, repeats)
        self.entry = np.repeat(entry, repeats)
        self.failed = self.upper < np.inf
        self.checked_once = bool((self.lower == self.entry)[self.failed].all())
        self.grid = _shared_inspection_ages(lower, upper)
        self.ends, self.lasting = self._ends()

    def _ends(self) -> tuple[Array, Array]:
        """The ages at which watching ended, and Kaplan and Meier's chance that it lasts longer."""
        if self.failed.all():
            return np.empty(0), np.empty(0)
        from scipy.stats import CensoredData, ecdf  # too slow an import for every user

        # A failure found at some age comes before the watching that ends at that age.
        just_before_failure = np.nextafter(self.upper[self.failed], 0)
        curve = ecdf(CensoredData(self.lower[~self.failed], right=just_before_failure)).sf
        return curve.quantiles, curve.probabilities

    def sample(self, lifetime: Lifetime, rng: np.random.Generator) -> LifeData:
        """The records that this watch would keep of items with the given lifetime."""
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
        """The age at which each item's watching ends."""
        still_watched = np.append(1.0, self.lasting)[np.searchsorted(self.ends, self.upper)]
        chance = still_watched * rng.random(self.entry.size)
        drawn = np.searchsorted(-self.lasting, -chance)  # negated, since the curve falls
        return np.where(self.failed, np.append(self.ends, np.inf)[drawn], self.lower)

    def _observe(self, age: Array, start: Array, end: Array) -> tuple[Array, Array]:
        """The interval about each age, on a schedule that has inspections at start and end.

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
    """The inspection ages, from 0, if all items share them."""
    between = (lower < upper) & (upper < np.inf)
    ages = np.unique(np.concatenate([[0.0], lower[between], upper[between]]))
    gaps_spanned = np.searchsorted(ages, upper[between]) - np.searchsorted(ages, lower[between])
    return ages if (gaps_spanned == 1).all() else None
