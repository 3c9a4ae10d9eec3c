"""Which of the fits to plan with."""

import math
from dataclasses import dataclass

from analysis.core.errors import NumericalLimitError
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.fits import Fit, fit
from analysis.fitting.maximise import NoEstimateError
from analysis.lifetimes import Lifetime

AIC_MARGIN = 2
"""Another family must beat the Weibull's AIC by more than this. A smaller gap means little."""
_FAR_LOWER = 10
"""A best interval goes as the root of the risk, so this is a factor of three in the advice."""


@dataclass(frozen=True)
class Choice:
    used: Fit
    fits: tuple[Fit, ...]
    """That of each family which has an estimate."""
    set_aside: Fit | None = None
    """The fit that suits the records best, if it cannot be planned with."""

    @property
    def weibull(self) -> Fit | None:
        return next((each for each in self.fits if each.family == "weibull"), None)


def choose_fit(
    data: LifeData, family: str = "auto", shape: float | None = None, delay: Lifetime | None = None
) -> Choice:
    """With "auto", the Weibull unless another single family is clearly better.

    If that fit `rests_on_unseen_ages`, it is set aside for the exponential.
    """
    fits, refusals = {}, {}
    for name in FAMILIES:
        try:
            fits[name] = fit(data, name, delay=delay)
        except (NoEstimateError, NumericalLimitError) as error:
            refusals[name] = error
    every, wanted = tuple(fits.values()), "weibull" if family == "auto" else family
    if shape:
        return Choice(fit(data, wanted, shape=shape, delay=delay), every)
    # The Weibull is refused with the reason, rather than passed over for a weaker family.
    if wanted in refusals:
        raise refusals[wanted]
    if family != "auto":
        return Choice(fits[family], every)
    best = min((each for each in every if each.family != MIXTURE), key=lambda each: each.aic)
    if best.aic >= fits["weibull"].aic - AIC_MARGIN:
        best = fits["weibull"]
    if rests_on_unseen_ages(best) and "exponential" in fits:
        return Choice(fits["exponential"], every, set_aside=best)
    return Choice(best, every)


def rests_on_unseen_ages(found: Fit) -> bool:
    """Whether the fit's risk falls so far, past the greatest age on record, as to set its mean.

    A long-run policy then follows from how the family happens to go on, and not from the records.
    """
    life, oldest = found.lifetime, found.data.oldest
    mean = life.mean()
    if mean == math.inf:
        return True
    goes_on_falling = mean > oldest and life.hazard(mean) < life.hazard(oldest)
    return goes_on_falling and life.hazard(oldest) * mean > _FAR_LOWER
