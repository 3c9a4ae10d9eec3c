"""Whether a mixture fits better than one Weibull by more than chance would."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from analysis.core.records import Record
from analysis.core.types import Seed
from analysis.fitting.data import LifeData
from analysis.fitting.families import MIXTURE
from analysis.fitting.fits import fit
from analysis.fitting.maximise import NoEstimateError
from analysis.fitting.resampling import Watch, replicate
from analysis.fitting.samples import LifeDataLike, as_life_data
from analysis.lifetimes import Lifetime


@dataclass(frozen=True, kw_only=True)
class MixtureComparison(Record):
    """What `compare_mixture` returns."""

    statistic: float
    """Twice the mixture's gain in log-likelihood; 0 if no mixture fits properly."""
    p_value: float
    """How often one Weibull gives as large a gain. It is never below 1 / (samples + 1)."""
    samples: int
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
    and censored as the data were. ``data`` is as for `fit`, and ``jobs`` and ``scheduler`` are as
    for `Fit.bootstrap`.

    >>> early, late = [2, 3, 3.5, 4, 5], [80, 90, 95, 100, 110, 120]
    >>> compare_mixture(early + late, samples=19, jobs=1).p_value
    0.05
    """
    data = as_life_data(data)
    single = fit(data).lifetime
    statistic = _statistic(data)
    simulate = partial(_simulate_statistic, Watch(data), single)
    by_chance = replicate(simulate, samples, seed, jobs, scheduler)
    as_large = sum(value >= statistic for value in by_chance)
    return MixtureComparison(
        statistic=statistic,
        p_value=(1 + as_large) / (1 + len(by_chance)),
        samples=len(by_chance),
        by_chance=tuple(by_chance),
    )


def _statistic(data: LifeData) -> float:
    try:
        return 2 * (fit(data, MIXTURE).log_likelihood - fit(data).log_likelihood)
    except NoEstimateError:
        return 0.0


def _simulate_statistic(watch: Watch, lifetime: Lifetime, rng: np.random.Generator) -> float:
    return _statistic(watch.sample(lifetime, rng))
