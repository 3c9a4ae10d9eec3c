"""How a model, a policy and the present part become a `Forecast`."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, Notice
from analysis.core.types import Array
from analysis.models.due import check_history, find_next_action
from analysis.models.forecasts import COLUMNS, Forecast
from analysis.models.results import Result
from analysis.solvers.forecast.component import Component
from analysis.solvers.forecast.totals import count_at_any_age, solve_forecast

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
    ends = _check_periods(periods)
    discount_rate = checks.non_negative("discount_rate", discount_rate)
    interval, planned_age = result.first_inspection, system.renewal_age(result)
    component = system._describe_component(result) if interval else None
    if age is None:
        spread = _spread_rates(system, result, component, ends, discount_rate)
        if earlier_interval is not None:
            checks.positive_or_infinite("earlier_interval", earlier_interval)
        if since_inspection is None:
            return spread
        since = checks.non_negative("since_inspection", since_inspection)
        if "interval" not in result.policy or not 0 < interval < planned_age:
            return spread
        return replace(spread, next_action="inspect", due_in=interval - since)

    history = check_history(age, since_inspection, earlier_interval, interval)
    action = due_in = None
    if "interval" in result.policy and interval:
        action, due_in = find_next_action(history, interval, planned_age)
    if component is None:
        spread = _spread_rates(system, result, None, ends, discount_rate)
        return replace(spread, next_action=action, due_in=due_in)

    solution = solve_forecast(component, history, interval, planned_age, ends, discount_rate)
    forecast = Forecast(
        ends=ends,
        **dict(zip(COLUMNS, solution.amounts, strict=True)),
        replacement_chances=solution.replacement_chances,
        next_action=action,
        due_in=due_in,
    )
    return replace(forecast, catch_up_cost=solution.cost_now) if forecast.overdue else forecast


def _check_periods(periods: ArrayLike) -> Array:
    ends = np.array(checks.numbers("periods", periods), ndmin=1)
    return checks.schedule("periods", ends, MAX_PERIODS)


def _spread_rates(
    system: "Model",
    result: Result,
    component: Component | None,
    ends: Array,
    discount_rate: float,
) -> Forecast:
    """Return the forecast that gives each period its share of the long-run rates.

    The rates are spread for one of two reasons. Either there is no ``component`` for the renewal
    equation, or there is one, but the age of its present part is not known.
    """
    rates = system.long_run_rates(result)
    horizon, planned_age = float(ends[-1]), system.renewal_age(result)
    mean = rates.replacements * horizon
    if mean > MAX_REPLACEMENTS:
        words = f" hold {mean:.3g} replacements: the limit is {MAX_REPLACEMENTS:,}"
        raise NumericalLimitError.of("too-many", Name("periods"), words, field="periods")

    chances: Array | None = None
    reason = "a forecast cannot start from the present part under this model and policy"
    if component is not None:
        reason = "the part's age is not known"
    spares = ". The spares are for assets at unrelated points of their cycles"
    if math.isnan(mean):
        spares = ". The model does not count replacements, so there are no spares"
    elif mean == 0:
        chances, spares = np.ones(1), ""
    elif math.isclose(rates.replacements * planned_age, 1, rel_tol=1e-12):
        chances = _count_at_fixed_ages(mean)
    elif component is not None:
        interval, mean_cycle = result.first_inspection, 1 / rates.replacements
        chances = count_at_any_age(component, interval, planned_age, horizon, mean_cycle)
    else:
        chances = _count_as_poisson(mean)
        spares = ". The spares are a rough guide: they take the replacements to come at random"
    words = f"The long-run rates are spread evenly over the periods, since {reason}{spares}."

    starts = np.append(0.0, ends[:-1])
    lengths = ends - starts
    discounted = np.exp(-discount_rate * starts) * special.exprel(-discount_rate * lengths)
    return Forecast(
        ends=ends,
        inspections=rates.inspections * lengths,
        replacements=rates.replacements * lengths,
        failures=rates.failures * lengths,
        downtime=rates.downtime * lengths,
        cost=rates.cost * lengths,
        present_value=rates.cost * lengths * discounted,
        replacement_chances=chances,
        is_spread=True,
        notices=(Notice("long-run-rates", words),),
    )


def _count_at_fixed_ages(mean: float) -> Array:
    """Return the chances of each count, if all cycles are equally long and start at random."""
    whole, fraction = divmod(mean, 1)
    return np.append(np.zeros(int(whole)), [1 - fraction, fraction])


def _count_as_poisson(mean: float) -> Array:
    """Return the chances of each count, if replacements come at random."""
    counts = np.arange(mean + 9 * math.sqrt(mean) + 15)
    return np.asarray(np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)))
