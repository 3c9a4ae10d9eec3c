"""The choice of the lifetime to plan with, among the families that are fitted to life data."""

from dataclasses import dataclass

from analysis.core.errors import NumericalLimitError
from analysis.fitting.data import LifeData
from analysis.fitting.families import FAMILIES, MIXTURE
from analysis.fitting.few_failures import LowerBound
from analysis.fitting.fits import FAILURES_FOR_A_SHAPE, Fit, fit
from analysis.fitting.maximise import NoEstimateError
from analysis.lifetimes import Lifetime

AIC_MARGIN = 2
"""Another family must beat the Weibull's AIC by more than this. A smaller gap means little."""


@dataclass(frozen=True)
class FitChoice:
    """The fit that is planned with, among the others."""

    used: Fit
    fits: tuple[Fit, ...]
    """The fit of each family which has an estimate. Too few failures leave this empty."""
    set_aside: Fit | None = None
    """The fit that suits the records best, if it cannot be planned with."""

    @property
    def weibull(self) -> Fit | None:
        """The Weibull fit, if it has an estimate."""
        return next((each for each in self.fits if each.family == "weibull"), None)

    @property
    def rival(self) -> Fit | None:
        """The best fit that is clearly better than the one that is used, and was not set aside.

        A fit whose mean life lies far past the records comes last, since it gives no policy.
        """
        better = [
            each
            for each in self.fits
            if each.aic < self.used.aic - AIC_MARGIN and each is not self.set_aside
        ]
        return min(better, key=lambda each: (each._rests_on_unseen_ages, each.aic), default=None)


def choose_fit(
    data: LifeData,
    family: str = "auto",
    shape: float | None = None,
    delay: Lifetime | None = None,
    prior: Lifetime | None = None,
    prior_weight: float = 1.0,
) -> FitChoice:
    """Fit each family, and choose one: with "auto", the Weibull unless another is clearly better.

    "auto" never takes a mixture. It sets a fit aside for the exponential if its risk falls so far,
    past the oldest age on record, as to set its mean life. With a ``shape``, no ``prior`` and no
    failure, the choice is the lower bound.
    """
    wanted = "weibull" if family == "auto" else family
    if shape and not prior and not data.failures and wanted == "weibull":
        return FitChoice(LowerBound.of(data, shape, delay), ())
    if shape or prior:
        weight = prior_weight if prior else 1.0
        used = fit(data, wanted, shape=shape, delay=delay, prior=prior, prior_weight=weight)
        others = _fit_each(data, delay)[0] if data.failures >= FAILURES_FOR_A_SHAPE else {}
        return FitChoice(used, tuple(others.values()))
    fits, refusals = _fit_each(data, delay)
    every = tuple(fits.values())
    # The Weibull is refused with the reason, rather than passed over for a weaker family.
    if wanted in refusals:
        raise refusals[wanted]
    if family != "auto":
        return FitChoice(fits[family], every)
    best = min((each for each in every if each.family != MIXTURE), key=lambda each: each.aic)
    if best.aic >= fits["weibull"].aic - AIC_MARGIN:
        best = fits["weibull"]
    if best._rests_on_unseen_ages and "exponential" in fits:
        return FitChoice(fits["exponential"], every, set_aside=best)
    return FitChoice(best, every)


def _fit_each(
    data: LifeData, delay: Lifetime | None
) -> tuple[dict[str, Fit], dict[str, ValueError]]:
    """Return the fit of each family that has one, and the refusal of each other."""
    fits: dict[str, Fit] = {}
    refusals: dict[str, ValueError] = {}
    for name in FAMILIES:
        try:
            fits[name] = fit(data, name, delay=delay)
        except (NoEstimateError, NumericalLimitError) as error:
            refusals[name] = error
    return fits, refusals
