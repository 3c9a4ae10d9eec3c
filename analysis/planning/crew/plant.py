"""The policies of a plant's rows within a limit on the crew's hours, and what the limit costs."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, Context

import numpy as np

from analysis.core import checks
from analysis.core.errors import TargetError
from analysis.core.notices import Name, Notice
from analysis.core.records import Record
from analysis.models.results import Result
from analysis.planning.case import Advice
from analysis.planning.crew.candidates import AssetKind
from analysis.planning.crew.hours import Hours
from analysis.planning.crew.search import PlantSearch
from analysis.planning.crew.selection import CurvePoint

OUT_OF_REACH = "crew-hours-out-of-reach"
_ROUNDING = 1e-12
"""Hours that pass the limit by this share only do so by the order of a sum."""
_MARGIN = 1e-10
"""The candidates' hours come from sweeps, which may differ from `evaluate` in the last digits. So
the search may pass the limit by this share, and its answer is then checked and mended."""
_ACCURACY = 1e-8
"""The relative accuracy of a cost. A smaller gap is none."""


@dataclass(frozen=True, kw_only=True)
class CrewRow:
    """One row of a register, with the advice that it gets when the hours have no limit."""

    advice: Advice
    hours: Hours
    horizon: float
    """The time that the limit covers, in the row's unit."""
    quantity: float = 1


@dataclass(frozen=True, kw_only=True)
class Crew(Record):
    """What a limit on the crew's hours does to a plan.

    Hours and costs are long-run rates times the horizon, added up over the plant.
    """

    limit: float
    """The hours that the crew has."""
    hours: float
    """The hours that the chosen policies take."""
    unlimited_hours: float
    """The hours that the policies would take with no limit."""
    price: float
    """What one more hour would save. It is 0 if the limit does not bind."""
    extra_cost: float
    """How much more the chosen policies cost than those with no limit."""
    gap: float
    """The share by which the cost may exceed the least possible. It is 0 for a proven optimum."""


@dataclass(frozen=True, kw_only=True)
class CrewPlan:
    """The policy of each row under a limit on the crew's hours."""

    policies: tuple[Result, ...]
    """Each row's policy, at the interval that is printed."""
    changed: tuple[bool, ...]
    """Whether the limit has changed each row's policy."""
    crew: Crew
    notices: tuple[tuple[int, Notice], ...]
    """Warnings, each with the position of its row."""


def plan_crew(
    rows: Sequence[CrewRow],
    crew_hours: float,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> CrewPlan:
    """Choose the rows' policies together, at the least cost within the crew's hours.

    Each row keeps its target, its holds and its allowed intervals. If no choice fits, the
    `TargetError` has the fewest hours that would as its ``best``.
    """
    limit = checks.non_negative("crew_hours", crew_hours)
    plant = _Plant(rows)
    unlimited = plant.add_up(plant.advised)
    policies, total, price, gap = plant.advised, unlimited, 0.0, 0.0
    notices = plant.notices
    if unlimited.hours > limit * (1 + _ROUNDING):
        if not plant.kinds:
            raise _out_of_reach(limit, unlimited.hours)
        search = plant.start_search(jobs, scheduler)
        policies, total = _fit(plant, search, limit)
        price, least = search.price, max(search.least, plant.least_cost) + plant.fixed.cost
        gap = total.cost / least - 1 if least else (math.inf if total.cost else 0.0)
        notices += [(list(plant.kinds)[row], _SEARCH_FAILED) for row in search.unproven_rows]

    changed = [new.policy != old.policy for new, old in zip(policies, plant.advised, strict=True)]
    for position, policy in enumerate(policies):
        if changed[position] and policy.first_inspection == math.inf:
            notices.append((position, _warn_of_neglect(rows[position], policy)))
    crew = Crew(
        limit=limit,
        hours=total.hours,
        unlimited_hours=unlimited.hours,
        price=price,
        extra_cost=max(total.cost - unlimited.cost, 0.0),
        gap=gap if gap > _ACCURACY else 0.0,
    )
    return CrewPlan(
        policies=tuple(policies),
        changed=tuple(changed),
        crew=crew,
        notices=tuple(sorted(notices, key=lambda each: each[0])),
    )


def trace_costs(
    rows: Sequence[CrewRow], jobs: int | None = None, scheduler: str | None = None
) -> tuple[CurvePoint, ...]:
    """Return the plant's cost against the crew's hours, from the fewest hours to the cheapest.

    Each point is a choice of policies that keeps every target, and is close to the cheapest for its
    hours. The work is that of about five searches a row.
    """
    plant = _Plant(rows)
    if not plant.kinds:
        return (plant.fixed,)
    curve, fixed = plant.start_search(jobs, scheduler).trace(), plant.fixed
    return tuple(CurvePoint(hours + fixed.hours, cost + fixed.cost) for hours, cost in curve)


class _Plant:
    """The rows, sorted into those whose policy a limit may change and those that are fixed."""

    def __init__(self, rows: Sequence[CrewRow]) -> None:
        self.rows = rows
        self.weights = np.array([row.quantity * row.horizon for row in rows], dtype=float)
        self.advised = [row.advice.advised for row in rows]
        self.notices: list[tuple[int, Notice]] = []
        self.counted: list[Hours] = []
        """Each row's hours, less those of work that its model does not count."""
        self.kinds: dict[int, AssetKind] = {}
        """The kind of each row that may change, by its position."""
        for position, (row, advised) in enumerate(zip(rows, self.advised, strict=True)):
            hours, notice = _count_hours(row, advised)
            self.counted.append(hours)
            if notice is not None:
                self.notices.append((position, notice))
            system = row.advice.system
            may_change = "cost_rate" in advised.measures and self.weights[position] > 0
            if may_change and hours and hours.rate(system, advised) > 0:
                case = replace(row.advice.case, today=None)
                self.kinds[position] = AssetKind(case, hours, advised, system.loss(row.advice.best))
        self.fixed = self.add_up(self.advised, skipped=self.kinds)
        self.least_cost = math.fsum(
            self.weights[position] * kind.least_cost for position, kind in self.kinds.items()
        )

    def start_search(self, jobs: int | None, scheduler: str | None) -> PlantSearch:
        weights = self.weights[list(self.kinds)]
        return PlantSearch(list(self.kinds.values()), weights, jobs, scheduler)

    def complete(self, results: Sequence[Result]) -> list[Result]:
        """Return every row's policy, from those of the rows that may change."""
        found = dict(zip(self.kinds, results, strict=True))
        return [found.get(position, advised) for position, advised in enumerate(self.advised)]

    def add_up(self, policies: Sequence[Result], skipped: Container[int] = ()) -> CurvePoint:
        """Return the hours and the cost of a policy for each row."""
        hours, costs = [], []
        for position, (row, policy) in enumerate(zip(self.rows, policies, strict=True)):
            weight, counted = self.weights[position], self.counted[position]
            if weight and position not in skipped:
                hours.append(weight * counted.rate(row.advice.system, policy) if counted else 0.0)
                costs.append(weight * policy.measures.get("cost_rate", 0.0))
        return CurvePoint(math.fsum(hours), math.fsum(costs))


def _fit(plant: _Plant, search: PlantSearch, limit: float) -> tuple[list[Result], CurvePoint]:
    """Return every row's policy within the limit, and their totals."""
    room = limit * (1 + _MARGIN) - plant.fixed.hours
    chosen = search.choose(room) if search.reach(room) else search.quickest
    while True:
        policies = plant.complete(search.evaluate(chosen))
        total = plant.add_up(policies)
        if total.hours <= limit * (1 + _ROUNDING):
            return policies, total
        if all(map(np.array_equal, chosen, search.quickest)):
            raise _out_of_reach(limit, total.hours)
        chosen = search.free_hours(chosen, total.hours - limit)


def _count_hours(row: CrewRow, advised: Result) -> tuple[Hours, Notice | None]:
    """Return the hours of a row that count towards the limit, and a warning if there is need."""
    system, hours = row.advice.system, row.hours
    if not hours:
        return hours, None
    model, limit = type(system).__name__, Name("crew_hours")
    notice = None
    if hours.extra_for_failure and math.isnan(system.long_run_rates(advised).failures):
        hours = replace(hours, failure=None)
        reason = f"this {model} does not count its failures, so "
        words = (reason, limit, " leaves out ", Name("failure_hours"))
        notice = Notice("crew-failures-not-counted", words, field="failure_hours")
    if "cost_rate" in advised.measures:
        return hours, notice
    kept = f"a {model} has no cost per unit time, so its policy is kept. "
    if math.isfinite(hours.rate(system, advised)):
        return hours, Notice("crew-policy-kept", (kept, "Its hours count towards ", limit))
    uncounted = (kept, "It has no long-run hours to count towards ", limit)
    return Hours(), Notice("crew-hours-not-counted", uncounted)


_SEARCH_FAILED = Notice(
    "crew-search-failed",
    (
        "some of this row’s policies could not be searched under ",
        Name("crew_hours"),
        ", so a better one may exist. The gap allows for that",
    ),
)


def _warn_of_neglect(row: CrewRow, policy: Result) -> Notice:
    system = row.advice.system
    effect = (
        "runs to failure" if "failure_rate" in policy.measures else "stays failed once it fails"
    )
    words = (
        *("to keep to ", Name("crew_hours"), f", this asset gets no maintenance and {effect}. "),
        *("To rule that out, give it a ", Name(system.targets[0].name)),
    )
    return Notice("crew-no-maintenance", words, field=system.targets[0].name)


def _out_of_reach(limit: float, fewest: float) -> TargetError:
    shown = Context(prec=6, rounding=ROUND_CEILING).create_decimal(fewest).normalize()
    words = (
        *("no choice of policies keeps to ", Name("crew_hours"), f" of {limit:.12g}: "),
        f"the fewest hours that the targets, holds and allowed intervals permit are {shown:f}",
    )
    return TargetError(Notice(OUT_OF_REACH, words, field="crew_hours"), fewest)
