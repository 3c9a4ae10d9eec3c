"""Other data that might have been seen."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from analysis.core import checks
from analysis.core.types import Array, Seed
from analysis.core.workers import mapped
from analysis.fitting.data import LifeData
from analysis.lifetimes import Lifetime

T = TypeVar("T")
MAX_SAMPLES = 1_000_000
MAX_ITEMS = 5_000_000


def replicate(
    task: Callable[[np.random.Generator], T],
    samples: int,
    seed: Seed,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> list[T]:
    """Run a task ``samples`` times. Each has its own random stream, so workers do not matter."""
    samples = checks.whole("samples", samples, least=2, most=MAX_SAMPLES)
    return list(mapped(task, checks.generator("seed", seed).spawn(samples), jobs, scheduler))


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
        self.lower, self.upper, self.entry = (
            np.repeat(x, count.astype(int)) for x in (lower, upper, entry)
        )
        self.failed = self.upper < np.inf
        self.checked_once = bool((self.lower == self.entry)[self.failed].all())
        between = (lower < upper) & (upper < np.inf)
        ages = np.unique(np.concatenate([[0.0], lower[between], upper[between]]))
        cells = np.searchsorted(ages, upper[between]) - np.searchsorted(ages, lower[between])
        self.grid = ages if (cells == 1).all() else None
        """The inspection ages, if all items share them."""
        self.ends, self.lasting = self._ends()

    def _ends(self) -> tuple[Array, Array]:
        """The ages at which watching ended, and Kaplan and Meier's chance that it lasts longer."""
        if self.failed.all():
            return np.empty(0), np.empty(0)
        from scipy.stats import CensoredData, ecdf  # too slow an import for every user

        # A failure found at some age comes before the watching that ends at that age.
        ended = CensoredData(
            self.lower[~self.failed], right=np.nextafter(self.upper[self.failed], 0)
        )
        curve = ecdf(ended).sf
        return curve.quantiles, curve.probabilities

    def sample(self, lifetime: Lifetime, rng: np.random.Generator) -> LifeData:
        """The records that this watch would keep of items with the given lifetime."""
        size = self.entry.size
        age = lifetime.isf(lifetime.sf(self.entry) * (1 - rng.random(size)))
        if self.checked_once:
            check = np.where(self.failed, self.upper, self.lower)
            lower, upper = (
                np.where(age <= check, self.entry, check),
                np.where(age <= check, check, np.inf),
            )
            return LifeData(lower=lower, upper=upper, entry=self.entry)

        reached = np.append(1.0, self.lasting)[np.searchsorted(self.ends, self.upper)]
        drawn = np.searchsorted(-self.lasting, -reached * rng.random(size))
        end = np.where(self.failed, np.append(self.ends, np.inf)[drawn], self.lower)
        like = np.where(self.failed, np.arange(size), rng.choice(np.flatnonzero(self.failed), size))
        lower, upper = self._seen(age, self.lower[like], self.upper[like])
        return LifeData(
            lower=np.where(age > end, end, np.maximum(lower, self.entry)),
            upper=np.where(age > end, np.inf, np.minimum(upper, end)),
            entry=self.entry,
        )

    def _seen(self, age: Array, start: Array, end: Array) -> tuple[Array, Array]:
        """The interval about each age, on a schedule that has inspections at start and end."""
        width = np.where(start < end, end - start, 1)
        lower = start + (np.ceil((age - start) / width) - 1) * width
        upper = lower + width
        if self.grid is not None:
            cell = np.searchsorted(self.grid, age)
            on = cell < self.grid.size
            lower[on], upper[on] = self.grid[cell[on] - 1], self.grid[cell[on]]
        return np.where(start < end, lower, age), np.where(start < end, upper, age)
