"""What we try on the paper's model, to test its claims and to account for its numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.ledger.published import Published
from analysis.lifetimes import Mixture, Weibull
from analysis.models.critical import CriticalMeasures, CriticalResult, CriticalSystem
from analysis.papers.cases import cases, weak_and_strong
from analysis.papers.railway_contactors.policies import TABLE_4

UNROUNDED = Mixture(
    [Weibull(scale=150.4, shape=5.51), Weibull(scale=601.5, shape=2.5)], weights=[0.13, 0.87]
)
"""The base case's age at defect, with section 4's estimates where it has their rounded values."""
PER = 100
"""The paper gives costs for this many units of time."""
_NOISE = 1e-6
"""Failure rates that differ by a smaller share than this are equal."""
_RAREST = 1e-6
"""A chance of failure in a cycle below this is too small for a ratio of rates to mean anything."""


class Harm(NamedTuple):
    """Two ages of replacement, of which the earlier gives failures more often."""

    early: CriticalResult
    late: CriticalResult


def between_failures(policy: CriticalMeasures) -> float:
    """The mean time between failures."""
    return 1 / policy.failure_rate if policy.failure_rate else math.inf


def good_on_arrival(system: CriticalSystem, ages: Sequence[float]) -> Array:
    """At each inspection age, the chance that the part is still in service and has no defect."""
    no_false_alarm = (1 - system.false_positive) ** np.arange(len(ages))
    return np.asarray(no_false_alarm * system.life.sf(ages))


def case_key(case: str) -> str:
    """A row of Table 4, as it is named in a result's id."""
    return case if case == "base" else f"case{case}"


def table4_cells(optima: Mapping[str, CriticalResult]) -> dict[str, float]:
    """The numbers of Table 4 by id, in the paper's units."""
    cells = {}
    for case, policy in optima.items():
        row = f"table4.{case_key(case)}"
        cells[f"{row}.replace_after"] = policy.replace_after
        cells[f"{row}.interval"] = policy.interval
        cells[f"{row}.cost_rate"] = PER * policy.cost_rate
    return cells


def unrounded_cells(base: CriticalSystem) -> dict[str, float]:
    """Table 4, had it been computed from the `UNROUNDED` estimates."""
    systems = cases(replace(base, defect=UNROUNDED), TABLE_4)
    return table4_cells({case: system.optimize() for case, system in systems.items()})


def matched(cells: Mapping[str, float], published: Mapping[str, Published]) -> set[str]:
    """The ids of the cells that agree with the printed ones."""
    return {id for id, value in cells.items() if published[id].matches(value)}


def with_stronger_parts(system: CriticalSystem, factor: float) -> CriticalSystem | None:
    """The system whose strong parts last ``factor`` times as long; None if its stock is unmixed."""
    parts = weak_and_strong(system.life)
    if parts is None:
        return None
    share, weak, strong = parts
    return replace(system, defect=Mixture([weak, strong.stretched(factor)], [share, 1 - share]))


def harm_of_early_replacement(system: CriticalSystem, ages: Array) -> Harm | None:
    """Of some increasing ages of replacement, the pair at which the earlier does most harm."""
    table = system.sweep(interval=ages, replace_after=1)
    table = table[table["failure_probability"] > _RAREST]
    rates = dict(zip(table["interval"], table["failure_rate"], strict=True))
    ratios = {(early, late): rates[early] / rates[late] for early, late in combinations(rates, 2)}
    if max(ratios.values(), default=1) <= 1 + _NOISE:
        return None
    worst = max(ratios, key=lambda pair: ratios[pair])
    return Harm(*(system.evaluate(interval=age, replace_after=1) for age in worst))
