"""One candidate for each row, at the least cost within a limit on the hours.

This is the multiple-choice knapsack problem. Its linear relaxation gives the price of an hour. At
that price, any choice costs the relaxation's bound, plus the reduced cost of each candidate, plus
the price of the hours that it leaves unused. So only candidates of small reduced cost can improve
on a good choice, and an integer programme settles those.
"""

import ctypes
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from analysis.core.types import Array
from analysis.planning.crew.candidates import Table, add_price

Choice: TypeAlias = NDArray[np.intp]
"""For each row, the place of its policy among its candidates."""
_CURVE_POINTS = 81
_MAX_NODES = 5_000
_MAX_SECONDS = 20
"""A last resort. The limit on nodes usually comes first, and gives the same answer every time."""
_RETRIES = 3
_SCALE = 1e3
"""The size of the objective and of the largest change of hours, which HiGHS solves to 1e-6."""


class CurvePoint(NamedTuple):
    """The hours and the cost, over the horizon, of one choice of policies for the whole plant."""

    hours: float
    cost: float


class Settled(NamedTuple):
    """The best choice that was found."""

    choice: Choice
    least: float
    """No choice among the candidates costs less."""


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
        is_urgent = (self._rows == self._rows[first_left]) & (order <= first_left)
        other = self._take_steps(np.append(order[is_urgent], order[~is_urgent]), limit)
        return other if self.add_up(other).cost < self.add_up(choice).cost else choice

    def settle(
        self, limit: float, start: Choice, tolerance: float, sizes: Sequence[int]
    ) -> Settled:
        """Improve on a choice, until it is proven within the share ``tolerance`` of the best.

        One integer programme is solved for each of the ``sizes``, among so many candidates of the
        least reduced cost. Each better choice rules more candidates out of the next.
        """
        price = self.find_price(limit)
        relaxed = least = self.bound_cost(price, limit)
        choice, cost = start, self.add_up(start).cost
        for size in sizes:
            if cost - least <= tolerance * cost:
                break
            core = _Core.gather(self, price, cost - relaxed, size, choice)
            spare = limit - self.add_up(core.base).hours
            for _ in range(_RETRIES):
                found, proven = core.solve(spare, tolerance * cost / 2)
                if spare == limit - self.add_up(core.base).hours:
                    least = max(least, relaxed + min(proven, core.least_left_out))
                if found is None:
                    break
                total = self.add_up(found)
                if total.hours <= limit:
                    if total.cost < cost:
                        choice, cost = found, total.cost
                    break
                spare -= 2 * (total.hours - limit)  # HiGHS lets a limit be passed by a hair
            if core.least_left_out == math.inf and cost - relaxed > core.allowance / 2:
                break  # a larger core would hold the same candidates
        return Settled(choice, min(least, cost))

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


_SWITCH = np.dtype([("group", np.intp), ("place", np.intp), ("reduced", float), ("hours", float)])
"""A move of one row of a group from its base candidate to another, and what that changes."""


@dataclass(frozen=True)
class _Core:
    """The integer programme: how many rows of each group of like rows make each switch."""

    price: float
    allowance: float
    """A choice is an improvement only if it costs less than this over the relaxation's bound."""
    base: Choice
    """The choice that is best at the price, whatever its hours."""
    groups: list[list[int]]
    switches: Table
    least_left_out: float
    """The least reduced cost of a switch that is within the allowance, but found no room."""

    @classmethod
    def gather(
        cls, knapsack: Knapsack, price: float, allowance: float, size: int, current: Choice
    ) -> "_Core":
        """Make the core of the ``size`` cheapest switches, and of those in the current choice."""
        alike: dict[tuple[int, float], list[int]] = {}
        for row, (table, weight) in enumerate(zip(knapsack.tables, knapsack.weights, strict=True)):
            alike.setdefault((id(table), weight), []).append(row)
        base = np.zeros(len(current), dtype=np.intp)
        switches, in_use = [], []
        for group, rows in enumerate(alike.values()):
            table, weight = knapsack.tables[rows[0]], knapsack.weights[rows[0]]
            priced = weight * add_price(table, price)
            base[rows] = best = priced.argmin()
            places = np.flatnonzero(priced - priced[best] <= allowance * (1 + 1e-6))
            places = places[places != best]
            own = np.empty(places.size, _SWITCH)
            own["group"], own["place"] = group, places
            own["reduced"] = priced[places] - priced[best]
            own["hours"] = weight * (table["hours"][places] - table["hours"][best])
            switches.append(own)
            in_use.append(np.isin(places, current[rows]))
        every, is_kept = np.concatenate(switches), np.concatenate(in_use)
        is_kept[every["reduced"].argsort(kind="stable")[:size]] = True
        left_out = float(every["reduced"][~is_kept].min(initial=math.inf))
        return cls(price, allowance, base, list(alike.values()), every[is_kept], left_out)

    def solve(self, spare: float, precision: float) -> tuple[Choice | None, float]:
        """Return the best choice that adds at most ``spare`` hours to the base, if one is found.

        The number beside it is what any choice in the core is proven to cost over the relaxation's
        bound. The solver stops when that is within ``precision`` of the best.
        """
        from scipy import optimize, sparse  # too slow an import for every user of the package

        switches, count = self.switches, self.switches.size
        if not count:
            return None, self.allowance
        money, hour = self.allowance / _SCALE, np.abs(switches["hours"]).max() / _SCALE
        sizes = np.array([len(rows) for rows in self.groups])
        # The last variable is the hours that are left unused.
        groups, group_of = np.unique(switches["group"], return_inverse=True)
        members = sparse.csr_array(
            (np.ones(count), (group_of, np.arange(count))), shape=(groups.size, count + 1)
        )
        hours = np.append(switches["hours"] / hour, 1)
        with _silence_native_output():
            answer = optimize.milp(
                np.append(switches["reduced"], self.price * hour) / money,
                integrality=np.append(np.ones(count), 0),
                bounds=optimize.Bounds(0, np.append(sizes[switches["group"]], math.inf)),
                constraints=[
                    optimize.LinearConstraint(members, ub=sizes[groups]),
                    optimize.LinearConstraint(hours, spare / hour, spare / hour),
                ],
                options={
                    "mip_rel_gap": precision / self.allowance,
                    "node_limit": _MAX_NODES,
                    "time_limit": _MAX_SECONDS,
                    "presolve": False,
                },
            )
        if answer.x is None:
            return None, 0.0
        choice, waiting = self.base.copy(), [list(rows) for rows in self.groups]
        for switch, times in zip(switches, np.round(answer.x[:-1]).astype(int), strict=True):
            for _ in range(times):
                choice[waiting[switch["group"]].pop()] = switch["place"]
        return choice, float(answer.mip_dual_bound * money)


@contextmanager
def _silence_native_output() -> Iterator[None]:
    """Discard what compiled code prints. HiGHS has messages that ignore its option for silence."""

    def flush() -> None:
        with suppress(OSError, TypeError):  # Windows has no C library of the whole process
            ctypes.CDLL(None).fflush(None)

    with ExitStack() as undo:
        with suppress(OSError):  # there may be no standard output
            screen = os.dup(1)
            undo.callback(os.close, screen)
            undo.callback(os.dup2, screen, 1)
            undo.callback(flush)
            flush()
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), 1)
        yield
