"""How a model, a policy and the present part become a `Forecast`."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.core import checks
from analysis.core.notices import Notice
from analysis.core.types import Array
from analysis.models.due import PresentPart
from analysis.models.forecasts import Forecast
from analysis.models.results import Result

if TYPE_CHECKING:
    from analysis.models.base import Model

MAX_PERIODS = 1_000
MAX_REPLACEMENTS = 1_000_000
"""The most replacements that one asset may be expected to need up to the last end."""


def make_forecast(
    system: "Model",
    result: Result,
    periods: ArrayLike,
    *,
    age: float | None = 0.0,
    since_inspection: float | None = None,
    earlier_interval: float | None = None,
    discount_rate: float = 0.0,
) -> Forecast:
    """Do the work of `Model.forecast`, for the policy of a result that is already at hand.

    A model that has rates of work but no cost is not refused here: its costs are NaN.
    """
    ends = checks.schedule("periods", np.atleast_1d(periods), MAX_PERIODS)
    discount_rate = checks.non_negative("discount_rate", discount_rate)
    forecast = _spread_rates(system, result, ends, discount_rate)
    if age is None:
        return forecast
    interval = result.first_inspection
    part = PresentPart.from_arguments(age, since_inspection, earlier_interval, interval)
    if "interval" not in result.policy or interval == 0:
        return forecast
    action, due_in = part.find_next(interval, system.renewal_age(result))
    return replace(forecast, next_action=action, due_in=due_in)


def _spread_rates(system: "Model", result: Result, ends: Array, discount_rate: float) -> Forecast:
    """Return the forecast that gives each period its share of the long-run rates."""
    rates = system.long_run_rates(result)
    starts = np.append(0.0, ends[:-1])
    lengths = ends - starts
    discounted = np.exp(-discount_rate * starts) * special.exprel(-discount_rate * lengths)
    words = "the long-run rates are spread evenly over the periods"
    return Forecast(
        ends=ends,
        inspections=rates.inspections * lengths,
        replacements=rates.replacements * lengths,
        failures=rates.failures * lengths,
        downtime=rates.downtime * lengths,
        cost=rates.cost * lengths,
        present_value=rates.cost * lengths * discounted,
        replacement_chances=_poisson_chances(rates.replacements * ends[-1]),
        is_spread=True,
        notices=(Notice("long-run-rates", words),),
    )


def _poisson_chances(mean: float) -> Array | None:
    if math.isnan(mean):
        return None
    if mean > MAX_REPLACEMENTS:
        raise checks.too_many("periods", mean, MAX_REPLACEMENTS)
    counts = np.arange(mean + 9 * math.sqrt(mean) + 15)
    return np.asarray(np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)))
