"""The last choices among the candidates, by an integer programme.

At any price of an hour, a choice costs the relaxation's bound, plus the reduced cost of each of its
candidates, plus the price of the hours that it leaves unused. A candidate's reduced cost is how far
its priced cost is above the least in its row. So only candidates of small reduced cost can improve
on a good choice, and only they enter the programme.
"""

import ctypes
import math
import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.planning.crew.candidates import Table, add_price
from analysis.planning.crew.selection import Choice, Knapsack

_PARTIAL_CORES, _LARGEST_CORE = (400, 2_000), 25_000
"""The switches in a programme that seeks a better choice, and the most in one that seeks proof."""
_MAX_NODES = 20_000
_MAX_SECONDS = 40
"""A last resort. The limit on nodes usually comes first, and gives the same answer every time."""
_SCALE = 1e3
"""The size that the objective is given, since HiGHS solves it to an absolute 1e-6."""
_FEASIBILITY = 1e-9
"""By default HiGHS takes a millionth of a switch for none, and so may pass the limit that much."""
_SWITCH = np.dtype([("group", np.intp), ("place", np.intp), ("reduced", float), ("hours", float)])
"""A move of one row of a group from its base candidate to another, and what that changes."""


class Settled(NamedTuple):
    """The best choice that was found."""

    choice: Choice
    least: float
    """No choice among the candidates costs less."""


def settle(
    knapsack: Knapsack, limit: float, start: Choice, tolerance: float, seek_proof: bool = False
) -> Settled:
    """Improve on a choice, until it is within the share ``tolerance`` of the best.

    One small programme is solved. To ``seek_proof``, larger ones follow until no candidate is left
    out, and each better choice rules more candidates out of the next.
    """
    price = knapsack.find_price(limit)
    relaxed = least = knapsack.bound_cost(price, limit)
    choice, cost = start, knapsack.add_up(start).cost
    for size in (*_PARTIAL_CORES, _LARGEST_CORE) if seek_proof else _PARTIAL_CORES[:1]:
        if cost - least <= tolerance * cost:
            break
        core = _Core.gather(knapsack, price, cost - relaxed, size, choice)
        if size == _LARGEST_CORE and core.least_left_out < math.inf:
            break
        precision = tolerance * cost / 2
        found, proven, is_solved = core.solve(limit - knapsack.add_up(core.base).hours, precision)
        least = max(least, relaxed + min(proven, core.least_left_out))
        # HiGHS may pass a limit by a hair.
        if found is not None and (excess := knapsack.add_up(found).hours - limit) > 0:
            found = knapsack.switch_one_row(found, -excess)
        if found is not None and knapsack.add_up(found).cost < cost:
            choice, cost = found, knapsack.add_up(found).cost
        if not is_solved or core.least_left_out == math.inf:
            break
    return Settled(choice, min(least, cost))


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
        """Make the core of the ``size`` most promising switches, and those of a choice."""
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
        if every.size <= size:
            is_kept[:] = True
        # The cheapest switches move few hours, so those that move hours most cheaply are kept too.
        for merit in (every["reduced"], every["reduced"] / np.abs(every["hours"])):
            is_kept[merit.argsort(kind="stable")[: size // 2]] = True
        left_out = float(every["reduced"][~is_kept].min(initial=math.inf))
        return cls(price, allowance, base, list(alike.values()), every[is_kept], left_out)

    def solve(self, spare: float, precision: float) -> tuple[Choice | None, float, bool]:
        """Return the best choice that adds at most ``spare`` hours to the base, if one is found.

        The number beside it is what any choice in the core is proven to cost over the relaxation's
        bound. The solver stops when that is within ``precision`` of the best, and the flag says
        whether it got so far.
        """
        from scipy import optimize, sparse  # too slow an import for every user of the package

        switches, count = self.switches, self.switches.size
        if not count:
            return None, self.allowance, True
        money, hour = self.allowance / _SCALE, np.abs(switches["hours"]).max()
        sizes = np.array([len(rows) for rows in self.groups])
        # The last variable is the hours that are left unused.
        groups, group_of = np.unique(switches["group"], return_inverse=True)
        members = sparse.csr_array(
            (np.ones(count), (group_of, np.arange(count))), shape=(groups.size, count + 1)
        )
        hours = np.append(switches["hours"] / hour, 1)
        with _silence_native_output(), warnings.catch_warnings():
            # SciPy warns that it hands the tolerance to HiGHS unchecked.
            warnings.filterwarnings("ignore", "Unrecognized options")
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
                    "mip_feasibility_tolerance": _FEASIBILITY,
                    "presolve": False,
                },
            )
        if answer.x is None:
            return None, 0.0, False
        choice, waiting = self.base.copy(), [list(rows) for rows in self.groups]
        for switch, times in zip(switches, np.round(answer.x[:-1]).astype(int), strict=True):
            for _ in range(times):
                choice[waiting[switch["group"]].pop()] = switch["place"]
        return choice, float(answer.mip_dual_bound * money), bool(answer.success)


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
