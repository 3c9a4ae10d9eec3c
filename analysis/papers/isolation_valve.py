"""Cavalcante, Scarf and Berrade (2019): imperfect inspection of an isolation valve."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from analysis.lifetimes import Weibull
from analysis.models.base import Model
from analysis.papers.cases import Change, setting, times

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


def _shape(shape: float) -> Change:
    def change(system: Model) -> dict[str, object] | None:
        if not isinstance(system.life, Weibull):
            return None
        return {"defect": replace(system.life, shape=shape)}

    return change


# Our copy lacks the table's body. The prose gives what each case varies, and most of the values.
TABLE_II: dict[str, tuple[Change, ...]] = {
    "1": (_shape(2),),
    "2": (),
    "3": (_shape(5),),
    "4": (times("delay", 0.5),),
    "5": (times("delay", 2),),
    "6": (setting(false_positive=0, missed_defect=0, missed_failure=0),),
    "7": (setting(missed_defect=0),),
    "8": (setting(missed_defect=0.4),),
    "9": (setting(missed_failure=0),),
    "10": (setting(missed_failure=0.2),),
    "11": (setting(false_positive=0),),
    "12": (setting(false_positive=0.2),),
    "13": (times("inspection_cost", 0.5),),
    "14": (times("inspection_cost", 2),),
    "15": (times("downtime_cost", 0.5),),
    "16": (times("downtime_cost", 2),),
}
OUR_CHOICE = ("7", "8", "11", "12", "13", "14")
"""The cases whose values neither the prose nor a caption gives."""
TABLE_IV_CASES = ("2", "4", "5", "7", "8", "9", "10")
FIGURE_5_SHAPES = (2, 3, 5)
FIGURE_6_MISSED_FAILURES = (0, 0.1, 0.2)


def rounded_penalty(cost_rate: float, least: float) -> float:
    """The extra cost in per cent, from cost-rates rounded to the three decimals of a table."""
    return 100 * (round(cost_rate, 3) / (round(least, 3) or least) - 1)


def rounded_twice(value: float, decimals: int) -> float:
    """Rounded half up, first to one decimal more."""
    return float((round(value * 10 ** (decimals + 1)) + 5) // 10 / 10.0**decimals)


def first_crossing(lifetimes: Sequence[Weibull]) -> float:
    """The least age at which two of these hazards, which share a scale, are equal."""
    return min(
        float(a.scale * (a.shape / b.shape) ** (1 / (b.shape - a.shape)))
        for a, b in combinations(lifetimes, 2)
    )
