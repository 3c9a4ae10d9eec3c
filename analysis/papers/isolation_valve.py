"""Cavalcante, Scarf and Berrade (2019): imperfect inspection of an isolation valve."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from analysis.lifetimes import Weibull

BASE_CASE = {
    "defect": "weibull(scale=10, shape=3)",
    "delay": "exponential(scale=1)",
    "false_positive": 0.1,
    "missed_defect": 0.2,
    "missed_failure": 0.1,
    "inspection_cost": 0.05,
    "replacement_cost": 1,
    "downtime_cost": 5,
    "inspect_at_replacement": False,
    "time_unit": "years",
}
DOLLARS_PER_REPLACEMENT = 2_000
"""In the example of Section III. One replacement is the paper's unit of cost."""
_PRICES = ("inspection_cost", "replacement_cost", "downtime_cost", "time_unit")
OUR_CHOICE = ("7", "8", "11", "12", "13", "14")
"""The cases of Table II whose values neither the prose nor a caption gives."""
DOWNTIME_CASES = ("15", "2", "16")
"""The cases of Table II whose results the prose quotes, from the cheapest downtime up."""
TABLE_DECIMALS = 3
"""Of the cost rates in Table II. Our copy lacks them, so this is fitted to the quoted results."""


def has_example_prices(inputs: Mapping[str, object]) -> bool:
    """Whether the costs are those of the paper's example, so that they convert to its dollars."""
    return all(inputs[name] == BASE_CASE[name] for name in _PRICES)


def penalty(cost_rate: float, least: float) -> float:
    """How much more than ``least`` a cost rate is, in per cent. It is 0 if nothing has a cost."""
    return 100 * (cost_rate / least - 1) if least else 0.0


def rounded_penalty(cost_rate: float, least: float, decimals: int = TABLE_DECIMALS) -> float:
    """The `penalty` as one would work it out from the rounded cost rates in a table."""
    return penalty(round(cost_rate, decimals), round(least, decimals))


def first_crossing(lifetimes: Sequence[Weibull]) -> float:
    """The least age at which two of these hazards, which share a scale, are equal."""
    return min(
        float(a.scale * (a.shape / b.shape) ** (1 / (b.shape - a.shape)))
        for a, b in combinations(lifetimes, 2)
    )
