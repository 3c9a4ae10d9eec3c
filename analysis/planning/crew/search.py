"""The search for the cheapest policies of many rows within one limit on their hours.

A coarse survey of each kind of asset gives a first price of an hour. Each kind is then searched at
that price, which gives a lower bound on the cost, more candidates and a better price. An integer
programme chooses among the candidates, and the intervals that are free take up the hours left over.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from analysis.core.types import Array
from analysis.core.workers import parallel_map
from analysis.models.results import Result
from analysis.numerics.search import TIE
from analysis.planning.crew import continuous, listed
from analysis.planning.crew.candidates import AssetKind, Findings, Table, add_price
from analysis.planning.crew.selection import Choice, CurvePoint, Knapsack
from analysis.planning.crew.settling import settle

Answer = TypeVar("Answer")
_TOLERANCES = (1e-6, 1e-6, 3e-5, 1e-4, 2e-4, 2e-4, 2e-4, 2e-4)
"""After each round of searches, the price is final if they lowered the cost by under this share."""
_CONTINUOUS_TOLERANCE = 2e-5
_FEW_KINDS, _FILLED_POINTS, _MOST_FILLED = 30, 600, 150
"""The more kinds have a free interval, the less any one of them needs a fine grid."""
_ZOOMS = 0.05 / 3.0 ** np.arange(6)
_PRINTING = 1e-4
"""The share of the cost that may be lost by rounding the intervals for print."""
_TRACED_PRICES = 4


class PlantSearch:
    """The candidates of some rows, each with its kind and a weight: quantity times horizon."""

    def __init__(
        self, kinds: Sequence[AssetKind], weights: Array, jobs: int | None, scheduler: str | None
    ) -> None:
        places: dict[AssetKind, int] = {}
        self._kind_of = [places.setdefault(kind, len(places)) for kind in kinds]
        self._kinds, self._weights = list(places), weights
        self._workers = (jobs, scheduler)
        self.price = 0.0
        """What one more hour would save, once `choose` has run."""
        self.least = 0.0
        """A cost that no policies within the limit are below, once `choose` has run."""
        self._unproven: set[int] = set()
        self._known = self._map(_survey, [(kind,) for kind in self._kinds], "assets surveyed")
        self._knapsack = self._pack()

    @property
    def unproven_rows(self) -> list[int]:
        """The rows whose last search failed, so that better policies may have been missed."""
        return [row for row, kind in enumerate(self._kind_of) if kind in self._unproven]

    @property
    def quickest(self) -> list[Table]:
        """Each row's policy with the fewest hours, of those found so far."""
        return [table[:1] for table in self._knapsack.tables]

    def reach(self, limit: float) -> bool:
        """Return whether any policies fit the limit. If none do, `quickest` are the nearest."""
        if self._knapsack.quickest.hours > limit:
            self._search_quickest()
        return self._knapsack.quickest.hours <= limit

    def trace(self) -> tuple[CurvePoint, ...]:
        """Return the cost against the hours, after searches at a few prices across their range."""
        self._search_quickest()
        coarse = self._knapsack.trace()
        for hours in np.linspace(coarse[0].hours, coarse[-1].hours, _TRACED_PRICES + 2)[1:-1]:
            self._search_at(self._knapsack.find_price(hours))
        return self._knapsack.trace()

    def choose(self, limit: float) -> list[Table]:
        """Return the table of each row's one policy, within a limit that `reach` has allowed."""
        price = self._find_price(limit)
        if all(kind.is_finite for kind in self._kinds):
            return self._choose_exactly(limit, price)
        free = [place for place, kind in enumerate(self._kinds) if not kind.is_finite]
        if len(free) <= _FEW_KINDS:
            self._fill_in(free, limit, price)
        return self._use_spare_hours(self._knapsack.pick(self._settle_roughly(limit)), limit)

    def free_hours(self, chosen: list[Table], hours: float) -> list[Table]:
        """Return the chosen policies, after the cheapest change that frees so many hours."""
        choice = self._knapsack.switch_one_row(self._knapsack.locate(chosen), -hours)
        return self.quickest if choice is None else self._knapsack.pick(choice)

    def evaluate(self, chosen: Sequence[Table]) -> list[Result]:
        """Return the result of each row's one policy."""
        keys = [
            (kind, float(policy["interval"][0]), float(policy["count"][0]))
            for kind, policy in zip(self._kind_of, chosen, strict=True)
        ]
        distinct = list(dict.fromkeys(keys))
        tasks = [(self._kinds[kind], interval, count) for kind, interval, count in distinct]
        results = dict(zip(distinct, self._map(AssetKind.evaluate, tasks, "policies"), strict=True))
        return [results[key] for key in keys]

    def _find_price(self, limit: float) -> float:
        """Search at better and better prices, keep the best bound, and return the last price."""
        for tolerance in _TOLERANCES:
            price = self._knapsack.find_price(limit)
            expected = self._knapsack.bound_cost(price, limit)
            self.least = max(self.least, self._search_at(price) - price * limit)
            if expected - self._knapsack.bound_cost(price, limit) <= tolerance * expected:
                break
        self.price = self._knapsack.find_price(limit)
        return price

    def _choose_exactly(self, limit: float, price: float) -> list[Table]:
        """Return the best choice of all, where every row's policies can be listed."""
        good = settle(self._knapsack, limit, self._knapsack.choose_greedily(limit), TIE).choice
        chosen = self._knapsack.pick(good)
        self._widen(limit, price, good)
        start = self._knapsack.locate(chosen)
        if self._knapsack.add_up(start).hours > limit:
            start = self._knapsack.choose_greedily(limit)
        settled = settle(self._knapsack, limit, start, TIE, seek_proof=True)
        self.price = self._knapsack.find_price(limit)
        if not self._unproven:
            self.least = max(self.least, settled.least)
        return self._knapsack.pick(settled.choice)

    def _settle_roughly(self, limit: float) -> Choice:
        start = self._knapsack.choose_greedily(limit)
        return settle(self._knapsack, limit, start, _CONTINUOUS_TOLERANCE).choice

    def _fill_in(self, free: list[int], limit: float, price: float) -> None:
        """Give the ``free`` kinds finer grids: where they may be best, then near a good choice.

        In a small plant one row may take up the spare hours, far from its best at any price.
        """
        allowances = self._widen(limit, price, self._knapsack.choose_greedily(limit))
        points = min(_FILLED_POINTS // len(free), _MOST_FILLED)
        tasks = [
            (self._kinds[at], self._known[at].candidates, price, allowances[at], points)
            for at in free
        ]
        self._add(free, self._map(continuous.fill_in, tasks, "assets"))
        chosen = dict(zip(self._kind_of, self._settle_roughly(limit), strict=True))
        centres = [(self._kinds[at], self._known[at].candidates, chosen[at]) for at in free]
        self._add(free, self._map(continuous.fill_in_about, centres, "assets"))

    def _widen(self, limit: float, price: float, good: Choice) -> Array:
        """Add the listed policies that no price selects, but that may improve on a good choice.

        Every kind must have been searched at this price. Return the greatest reduced cost, per
        unit time, that a policy of each kind may have in a better choice.
        """
        excess = self._knapsack.add_up(good).cost - self._knapsack.bound_cost(price, limit)
        lightest = np.full(len(self._kinds), math.inf)
        np.minimum.at(lightest, self._kind_of, self._weights)
        allowances: Array = max(excess, 0.0) / lightest
        finite = [place for place, kind in enumerate(self._kinds) if kind.is_finite]
        self._search(dict.fromkeys(finite, price), allowances)
        return allowances

    def _use_spare_hours(self, chosen: list[Table], limit: float) -> list[Table]:
        """Move the free intervals in ever finer steps, until they fill the limit at one price.

        The answer then depends neither on the grids nor, but for rounding, on the unit of time.
        """
        moved = chosen
        for step in _ZOOMS:
            keys = [(kind, each.tobytes()) for kind, each in zip(self._kind_of, moved, strict=True)]
            tables = dict(zip(keys, moved, strict=True))
            free = [
                key
                for key, policy in tables.items()
                if not self._kinds[key[0]].is_finite and 0 < policy["interval"][0] < math.inf
            ]
            tasks = [(self._kinds[key[0]], tables[key], step) for key in free]
            tables.update(zip(free, self._map(continuous.zoom, tasks, "intervals"), strict=True))
            nearby = Knapsack([tables[key] for key in keys], self._weights)
            moved = nearby.pick(nearby.choose_greedily(limit))
        before, after = (self._weights @ np.concatenate(each)["cost"] for each in (chosen, moved))
        return moved if after <= before * (1 + _PRINTING) else chosen

    def _search_at(self, price: float) -> float:
        """Search every kind at a price, and return a bound on the plant's priced cost."""
        self._search(dict.fromkeys(range(len(self._kinds)), price))
        bounds = [
            kind.least_cost if least is None else min(least, add_price(candidates, price).min())
            for kind, (candidates, least, _) in zip(self._kinds, self._known, strict=True)
        ]
        return math.fsum(self._weights * np.array(bounds)[self._kind_of])

    def _search_quickest(self) -> None:
        """Add each kind's policy with the fewest hours, by a price beside which costs vanish."""
        prices = {}
        for place, (kind, known) in enumerate(zip(self._kinds, self._known, strict=True)):
            cost, hours = known.candidates["cost"][0], known.candidates["hours"][0]
            if hours > 0:
                # Inspections that take no time come ever more often as the price rises.
                factor = 1e6 if kind.is_finite or kind.hours.inspection else 1e3
                prices[place] = factor * (cost or 1.0) / hours
        self._search(prices)

    def _search(self, prices: dict[int, float], allowances: Array | None = None) -> None:
        """Search some kinds, each at its price."""
        tasks = [
            (self._kinds[at], self._known[at], price, 0.0 if allowances is None else allowances[at])
            for at, price in prices.items()
        ]
        self._add(list(prices), self._map(_search_kind, tasks, "assets priced"))
        self._unproven -= prices.keys()
        self._unproven |= {at for at in prices if self._known[at].least is None}

    def _add(self, places: list[int], findings: list[Findings]) -> None:
        for place, found in zip(places, findings, strict=True):
            self._known[place] = found
        self._knapsack = self._pack()

    def _pack(self) -> Knapsack:
        return Knapsack([self._known[kind].candidates for kind in self._kind_of], self._weights)

    def _map(
        self, task: Callable[..., Answer], arguments: Sequence[tuple[object, ...]], what: str
    ) -> list[Answer]:
        return list(parallel_map(partial(_call, task), arguments, *self._workers, what))


def _call(task: Callable[..., Answer], arguments: tuple[object, ...]) -> Answer:
    return task(*arguments)


def _survey(kind: AssetKind) -> Findings:
    return listed.survey(kind) if kind.is_finite else continuous.survey(kind)


def _search_kind(kind: AssetKind, known: Findings, price: float, allowance: float) -> Findings:
    if kind.is_finite:
        return listed.search_at_price(kind, known, price, allowance)
    return continuous.search_at_price(kind, known.candidates, price)
