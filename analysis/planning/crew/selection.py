"""One candidate for each row, at the least cost within a limit on the hours.

This is the multiple-choice knapsack problem. If rows could mix their candidates, the best choice
would take the steps along each row's lower hull that save most for an hour. That relaxation gives
the price of an hour, a lower bound on the cost, and a good choice to start from.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from analysis.core.types import Array
from analysis.planning.crew.candidates import Table, add_price

Choice: TypeAlias = NDArray[np.intp]
"""For each row, the place of its policy among its candidates."""
_CURVE_POINTS = 81


class CurvePoint(NamedTuple):
    """The hours and the cost, over the horizon, of one choice of policies for the whole plant."""

    hours: float
    cost: float


class Knapsack:
    """Each row's candidates, with the fewest hours first, and the weight that multiplies them.

    Rows that are alike have the same table object.
    """

    def __init__(self, tables: Sequence[Table], weights: Array) -> None:
        self.tables, self.weights = tables, weights
        distinct = {id(table): table for table in tables}
        hulls = {key: _find_lower_hull(table) for key, table in distinct.items()}
        steps = []
        for row, (table, weight) in enumerate(zip(tables, weights, strict=True)):
            hull = hulls[id(table)]
            hours, savings = np.diff(table["hours"][hull]), -np.diff(table["cost"][hull])
            prices = np.minimum.accumulate(savings / hours)
            rows = np.full(hours.size, row)
            steps.append([prices, weight * hours, weight * savings, rows, hull[1:]])
        # A step moves one row to its next corner. Those that save most for an hour come first.
        columns = np.concatenate(steps, axis=1)
        columns = columns[:, np.argsort(-columns[0], kind="stable")]
        self._prices, self._hours, self._savings = columns[:3]
        self._rows, self._places = columns[3:].astype(np.intp)
        self.quickest = self.add_up(np.zeros(len(tables), dtype=np.intp))

    def add_up(self, choice: Choice) -> CurvePoint:
        """Return the hours and the cost of a choice."""
        chosen = np.array([table[place] for table, place in zip(self.tables, choice, strict=True)])
        return CurvePoint(
            math.fsum(self.weights * chosen["hours"]), math.fsum(self.weights * chosen["cost"])
        )

    def find_price(self, limit: float) -> float:
        """Return what one more hour would save, if rows could mix their candidates."""
        first_left = self._count_steps(limit)
        return float(self._prices[first_left]) if first_left < self._prices.size else 0.0

    def bound_cost(self, price: float, limit: float) -> float:
        """Return a cost that no choice among these candidates, within the limit, is below."""
        least = [add_price(table, price).min() for table in self.tables]
        return math.fsum(self.weights * least) - price * limit

    def trace(self) -> tuple[CurvePoint, ...]:
        """Return the cheapest choices at evenly spread hours, from the fewest to the most."""
        hours = self.quickest.hours + np.append(0, self._hours.cumsum())
        costs = self.quickest.cost - np.append(0, self._savings.cumsum())
        places = np.unique(hours.searchsorted(np.linspace(hours[0], hours[-1], _CURVE_POINTS)))
        return tuple(CurvePoint(float(hours[place]), float(costs[place])) for place in places)

    def choose_greedily(self, limit: float) -> Choice:
        """Return a good choice within the limit, in which nearly all rows follow one price."""
        first_left = self._count_steps(limit)
        order = np.arange(self._prices.size)
        choice = self._take_steps(order, limit)
        if first_left == order.size:
            return choice
        # The step that does not fit may be worth more than the many before it that it displaces.
        row = int(self._rows[first_left])
        is_urgent = (self._rows == row) & (order <= first_left)
        other = self._take_steps(np.append(order[is_urgent], order[~is_urgent]), limit)
        choice = min(choice, other, key=lambda each: self.add_up(each).cost)
        # The hours left over may buy that row a candidate that is not on its hull.
        switched = self.switch_one_row(choice, max(limit - self.add_up(choice).hours, 0.0), [row])
        return choice if switched is None else switched

    def switch_one_row(
        self, choice: Choice, spare: float, rows: Sequence[int] | None = None
    ) -> Choice | None:
        """Return the choice after the best switch of one row that adds at most ``spare`` hours.

        If those are negative, the switch frees so many. The row is any, or one of ``rows``. Return
        None if no switch can be made.
        """
        switches = []
        for row in rows or range(len(self.tables)):
            table, weight = self.tables[row], self.weights[row]
            place = _find_place(table, table["hours"][choice[row]] + spare / weight)
            if place not in (-1, choice[row]):
                extra_cost = weight * (table["cost"][place] - table["cost"][choice[row]])
                switches.append((extra_cost, row, place))
        if not switches:
            return None
        _, row, place = min(switches)
        switched = choice.copy()
        switched[row] = place
        return switched

    def pick(self, choice: Choice) -> list[Table]:
        """Return the table of each row's one chosen policy."""
        return [table[[place]] for table, place in zip(self.tables, choice, strict=True)]

    def locate(self, chosen: Sequence[Table]) -> Choice:
        """Return each row's cheapest candidate that takes no more hours than a chosen policy."""
        pairs = zip(self.tables, chosen, strict=True)
        return np.array([max(_find_place(table, one["hours"][0]), 0) for table, one in pairs])

    def _count_steps(self, limit: float) -> int:
        return int(self._hours.cumsum().searchsorted(limit - self.quickest.hours, "right"))

    def _take_steps(self, order: Choice, limit: float) -> Choice:
        """Take each step in turn, unless it or an earlier one of its row does not fit."""
        choice = np.zeros(len(self.tables), dtype=np.intp)
        spare, stopped = limit - self.quickest.hours, set()
        steps = (column[order].tolist() for column in (self._rows, self._places, self._hours))
        for row, place, hours in zip(*steps, strict=True):
            if hours > spare:
                stopped.add(row)
            elif row not in stopped:
                choice[row] = place
                spare -= hours
        return choice


def _find_place(table: Table, hours: float) -> int:
    """Return the place of the last candidate with at most so many hours, or -1."""
    return int(np.flatnonzero(table["hours"] <= hours).max(initial=-1))


def _find_lower_hull(table: Table) -> Choice:
    """Return the places of the candidates that are best at some price of an hour."""
    hours, costs = table["hours"].tolist(), table["cost"].tolist()
    hull = [0]
    for place in range(1, len(hours)):
        if hours[place] <= hours[hull[-1]] or costs[place] >= costs[hull[-1]]:
            continue
        while len(hull) > 1:
            first, middle = hull[-2:]
            saved_before = (costs[first] - costs[middle]) * (hours[place] - hours[middle])
            saved_after = (costs[middle] - costs[place]) * (hours[middle] - hours[first])
            if saved_before > saved_after:
                break
            hull.pop()
        hull.append(place)
    return np.array(hull)
