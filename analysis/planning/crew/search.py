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

Answer = TypeVar("Answer")
_TOLERANCES = (1e-6, 1e-6, 3e-5, 1e-4, 2e-4, 2e-4, 2e-4, 2e-4)
"""After each round of searches, the price is final if they lowered the cost by under this share."""
_CORE_SIZES = (100, 400, 1_600, 6_400)
_CONTINUOUS_CORE_SIZES, _CONTINUOUS_TOLERANCE = (400,), 2e-5
_FILLED_POINTS, _FEWEST_FILLED, _MOST_FILLED = 600, 20, 150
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
        surveys = self._map(_survey, [(kind,) for kind in self._kinds], "assets surveyed")
        self._tables = [found.candidates for found in surveys]
        self._knapsack = self._pack()

    @property
    def unproven_rows(self) -> list[int]:
        """The rows whose last search failed, so that better policies may have been missed."""
        return [row for row, kind in enumerate(self._kind_of) if kind in self._unproven]

    def reach(self, limit: float) -> list[Result] | None:
        """Return None if some policies fit the limit, and else those with the fewest hours."""
        if self._knapsack.quickest.hours > limit:
            self._search_quickest()
        if self._knapsack.quickest.hours <= limit:
            return None
        return self.evaluate([self._tables[kind][:1] for kind in self._kind_of])

    def trace(self, is_thorough: bool = False) -> tuple[CurvePoint, ...]:
        """Return the cost against the hours. A thorough curve has searches at a few more prices."""
        if is_thorough:
            self._search_quickest()
            fewest, *_, most = [point.hours for point in 2 * self._knapsack.trace()]
            for hours in np.linspace(fewest, most, _TRACED_PRICES + 2)[1:-1]:
                self._search_at(self._knapsack.find_price(hours))
        return self._knapsack.trace()

    def choose(self, limit: float) -> list[Table]:
        """Return the table of each row's one policy, within a limit that `reach` has allowed."""
        self._find_price(limit)
        start = self._knapsack.choose_greedily(limit)
        if all(kind.is_finite for kind in self._kinds):
            return self._pick(self._choose_exactly(limit, start))
        self._widen(limit, self._knapsack.add_up(start).cost)
        start = self._knapsack.choose_greedily(limit)
        settled = self._knapsack.settle(limit, start, _CONTINUOUS_TOLERANCE, _CONTINUOUS_CORE_SIZES)
        return self._use_spare_hours(self._pick(settled.choice), limit)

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

    def _find_price(self, limit: float) -> None:
        """Search at better and better prices, and keep the greatest lower bound that they give."""
        for tolerance in _TOLERANCES:
            price = self._knapsack.find_price(limit)
            expected = self._knapsack.bound_cost(price, limit)
            least = self._search_at(price)
            self.least = max(self.least, least - price * limit)
            if expected - self._knapsack.bound_cost(price, limit) <= tolerance * expected:
                break
        self.price = self._knapsack.find_price(limit)

    def _choose_exactly(self, limit: float, start: Choice) -> Choice:
        """Return the best choice of all, where every row's policies can be listed."""
        good = self._knapsack.settle(limit, start, TIE, _CORE_SIZES[:1]).choice
        chosen = self._pick(good)
        self._widen(limit, self._knapsack.add_up(good).cost)
        # A policy that has dropped out of its table is beaten there by the last that is as quick.
        start = np.array(
            [
                max(table["hours"].searchsorted(policy["hours"][0] * (1 + TIE / 10), "right"), 1)
                for table, policy in zip(self._knapsack.tables, chosen, strict=True)
            ]
        )
        start -= 1
        if self._knapsack.add_up(start).hours > limit:
            start = self._knapsack.choose_greedily(limit)
        settled = self._knapsack.settle(limit, start, TIE, _CORE_SIZES)
        self.price = self._knapsack.find_price(limit)
        if not self._unproven:
            self.least = max(self.least, settled.least)
        return settled.choice

    def _widen(self, limit: float, cost: float) -> None:
        """Add the candidates that no price selects, but that may be in a choice below ``cost``."""
        price = self._knapsack.find_price(limit)
        lightest = np.full(len(self._kinds), math.inf)
        np.minimum.at(lightest, self._kind_of, self._weights)
        if price != self._searched_price and all(kind.is_finite for kind in self._kinds):
            self.least = max(self.least, self._search_at(price) - price * limit)
        allowances = max(cost - self._knapsack.bound_cost(price, limit), 0.0) / lightest
        free = [place for place, kind in enumerate(self._kinds) if not kind.is_finite]
        points = min(_FILLED_POINTS // max(len(free), 1), _MOST_FILLED)
        if free and points < _FEWEST_FILLED:
            return
        self._search_at(price, allowances, skipped=set(free))
        tasks = [(self._kinds[at], self._tables[at], price, allowances[at], points) for at in free]
        for place, table in zip(free, self._map(continuous.fill_in, tasks, "assets"), strict=True):
            self._tables[place] = table
        self._knapsack = self._pack()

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
            moved = _pick(nearby, nearby.choose_greedily(limit))
        before, after = (self._weights @ np.concatenate(each)["cost"] for each in (chosen, moved))
        return moved if after <= before * (1 + _PRINTING) else chosen

    def _search_at(
        self, price: float, allowances: Array | None = None, skipped: set[int] | None = None
    ) -> float:
        """Add each kind's candidates at a price, and return the least total of the priced cost."""
        self._searched_price = price
        prices = {at: price for at in range(len(self._kinds)) if at not in (skipped or ())}
        least = self._search(prices, allowances)
        return math.fsum(self._weights * least[self._kind_of])

    def _search_quickest(self) -> None:
        """Add each kind's policy with the fewest hours, by a price beside which costs vanish."""
        prices = {}
        for place, (kind, table) in enumerate(zip(self._kinds, self._tables, strict=True)):
            cost, hours = table[0]["cost"], table[0]["hours"]
            if hours > 0:
                # Inspections that take no time come ever more often as the price rises.
                factor = 1e6 if kind.is_finite or kind.hours.inspection else 1e3
                prices[place] = factor * (cost or 1.0) / hours
        self._search(prices)

    def _search(self, prices: dict[int, float], allowances: Array | None = None) -> Array:
        """Search some kinds, each at its price, and return a bound on each one's priced cost."""
        places = [at for at in prices if not listed.is_short_list(self._kinds[at])]
        tasks = [
            (self._kinds[at], prices[at], 0.0 if allowances is None else allowances[at])
            for at in places
        ]
        findings = dict(zip(places, self._map(_search_kind, tasks, "assets priced"), strict=True))
        least = np.zeros(len(self._kinds))
        for place, price in prices.items():
            found = findings.get(place)
            if found is not None:
                tables = [self._tables[place], found.candidates]
                self._tables[place] = self._kinds[place].keep_efficient(tables)
            least[place] = add_price(self._tables[place], price).min()
            if found is not None and found.least is None:
                self._unproven.add(place)
                least[place] = self._kinds[place].least_cost
            elif found is not None and found.least is not None:
                self._unproven.discard(place)
                least[place] = min(least[place], found.least)
        self._knapsack = self._pack()
        return least

    def _pack(self) -> Knapsack:
        return Knapsack([self._tables[kind] for kind in self._kind_of], self._weights)

    def _pick(self, choice: Choice) -> list[Table]:
        return _pick(self._knapsack, choice)

    def _map(
        self, task: Callable[..., Answer], arguments: Sequence[tuple[object, ...]], what: str
    ) -> list[Answer]:
        return list(parallel_map(partial(_call, task), arguments, *self._workers, what))


def _call(task: Callable[..., Answer], arguments: tuple[object, ...]) -> Answer:
    return task(*arguments)


def _pick(knapsack: Knapsack, choice: Choice) -> list[Table]:
    return [table[[place]] for table, place in zip(knapsack.tables, choice, strict=True)]


def _survey(kind: AssetKind) -> Findings:
    return listed.list_candidates(kind, None) if kind.is_finite else continuous.survey(kind)


def _search_kind(kind: AssetKind, price: float, allowance: float) -> Findings:
    if kind.is_finite:
        return listed.list_candidates(kind, price, allowance)
    return continuous.search_at_price(kind, price)
