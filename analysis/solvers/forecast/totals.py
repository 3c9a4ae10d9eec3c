"""The present part's events joined to those of the new parts, on ever finer grids."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, repeat
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import Profile
from analysis.solvers.forecast.component import ROUNDING, Component, refuse_as_too_long
from analysis.solvers.forecast.history import History, State, find_state
from analysis.solvers.forecast.new_parts import NewParts, count_rows
from analysis.solvers.forecast.one_part import (
    AMOUNTS,
    COST,
    MAX_CELLS,
    REPLACEMENTS,
    Events,
    Schedule,
    follow_part,
    replace_now,
)

AGREEMENT = 3e-4
"""Two grids must agree to this share of each total. The finer of them gives the answer."""
_NOTHING = 1e-9
"""So few events, or so small a share of a total or of the time, may be lost in rounding."""
_CELLS_IN_HORIZON = 128
_CELLS_IN_LIFE = 48
"""A first grid has so many cells in the horizon, and before a planned replacement."""
_MOST_AT_FIRST = 2**14
"""The most cells in the horizon that a first grid has for the sake of a sharp life."""
_BAND = 0.7
"""At first, the present defects are condensed in bands this wide in the logarithm of their age."""
_SMALL_GRID = 2**14
"""A grid of up to this many cells is kept for the next asset."""
_MAX_WEIGHTS = 3e8
"""The most cells times periods: some seconds of arithmetic."""
_MAX_LIVES = 20_000
"""No grid within the limit resolves more lives than this that end in a revealed failure."""


class Solution(NamedTuple):
    """A forecast as the solver gives it."""

    amounts: Array
    """By [amount, period]: those of `Events`, and then the present value."""
    replacement_chances: Array
    cost_now: float
    """The cost of what is done at once."""


def solve_forecast(
    component: Component,
    history: History,
    interval: float,
    planned_age: float,
    ends: Array,
    discount_rate: float,
) -> Solution:
    """Return the expected amounts in the periods up to some ``ends``, from the present part on."""
    horizon = float(ends[-1])
    present_parts = _follow_present_part(component, history, interval, planned_age, ends)
    new_parts = _follow_new_parts(component, interval, planned_age, horizon, float(ends[0]))
    # A present part of age 0 is followed as a replacement now, which is left out of the totals.
    is_new = history.age == 0
    price = component.inspection_cost + component.replacement_cost
    # The scales of the three counts, the downtime, the cost and the present value.
    scales = np.array([[1, 1, 1, horizon, price, price]]).T
    coarser = None
    for present, later in zip(present_parts, new_parts, strict=True):
        totals = _add_up(present, later, ends, 0.0, is_new)
        discounted = (
            _add_up(present, later, ends, discount_rate, is_new) if discount_rate else totals
        )
        totals = np.vstack([totals, discounted[COST]])
        tolerance = AGREEMENT * np.abs(totals[:, -1:]) + _NOTHING * scales
        if coarser is not None and (np.abs(totals - coarser) <= tolerance).all():
            break
        coarser = totals

    amounts = np.diff(totals, prepend=0.0)
    amounts[amounts < _NOTHING * np.abs(totals[:, -1:])] = 0
    chances = _count_replacements(present, later, horizon)
    if is_new:
        return Solution(amounts, chances[1:], 0.0)
    return Solution(amounts, chances, float(present.on_dates[COST] @ (present.dates == 0)))


def count_at_any_age(
    component: Component, interval: float, planned_age: float, horizon: float, mean_cycle: float
) -> Array:
    """Return the chances of 0, 1, 2, … replacements in a horizon that starts at a random moment.

    The time to the first then has the density (1 - F(t)) / ``mean_cycle``, where F is the
    distribution of the time from one replacement to the next.
    """
    coarser = np.empty(0)
    for later in _follow_new_parts(component, interval, planned_age, horizon, horizon):
        cycle = later.first_part
        middles = cycle.edges[1:] - later.step / 2
        ended = cycle.sum_dates(REPLACEMENTS, middles, 0.0) + cycle.sum_cells(REPLACEMENTS, middles)
        first = np.tile((1 - ended) * later.step / mean_cycle, (AMOUNTS, 1))
        present = Events(np.zeros(1), np.zeros((AMOUNTS, 1)), cycle.edges, first)
        chances = _count_replacements(present, later, horizon)
        shared = min(chances.size, coarser.size)
        if shared and np.abs((chances[:shared] - coarser[:shared]).cumsum()).max() <= AGREEMENT:
            break
        coarser = chances
    return chances


def _follow_present_part(
    component: Component, history: History, interval: float, planned_age: float, ends: Array
) -> Iterator[Events]:
    """Return the present part's events on ever finer grids, without end."""
    age, horizon = history.age, float(ends[-1])
    if age == 0 or planned_age <= age * (1 + ROUNDING):
        return repeat(replace_now(component))
    state = find_state(component, history)
    first = max(history.last_inspected + interval - age, 0.0)
    schedule = Schedule(first, interval, planned_age - age).up_to(horizon)
    cells = _count_first_cells(component, schedule, horizon, float(ends[0]))

    def follow_on_grid(level: int) -> Events:
        condensed = _condense(component, state, schedule.interval, min(level, 4))
        return follow_part(component, condensed, schedule, horizon, cells * 2**level)

    return map(follow_on_grid, count())


def _condense(component: Component, state: State, interval: float, level: int) -> State:
    """Return the state with few enough ages of its defects to follow each one."""
    if not state.defects:
        return state
    clocks = component.defect_clocks
    least_age = min(interval, *(_find_early_age(each) for each in clocks)) / 10
    width = _BAND / max(1.0, *(each.sharpness for each in clocks)) / 2**level
    return state._replace(defects=tuple(each.condensed(least_age, width) for each in state.defects))


@lru_cache(maxsize=64)
def _find_early_age(life: Profile) -> float:
    return life.lifetime.ppf(0.16)


def _follow_new_parts(
    component: Component, interval: float, planned_age: float, horizon: float, first_end: float
) -> Iterator[NewParts]:
    """Yield the new parts on ever finer grids, until one is past the limit."""
    mean_life = component.defect.mean + (component.delay.mean if component.delay else 0.0)
    if component.missed_failure is None and horizon > _MAX_LIVES * mean_life:
        raise refuse_as_too_long()
    schedule = Schedule(interval, interval, planned_age).up_to(horizon)
    rows = count_rows(schedule, horizon)
    cells = _count_first_cells(component, schedule, horizon, first_end)
    while rows * cells <= MAX_CELLS:
        make = _remember_new_parts if rows * cells <= _SMALL_GRID else NewParts
        yield make(component, schedule, horizon, cells)
        cells *= 2
    raise refuse_as_too_long()


_remember_new_parts = lru_cache(maxsize=32)(NewParts)
"""Assets that differ only in their present parts share the new ones."""


def _count_first_cells(
    component: Component, schedule: Schedule, horizon: float, first_end: float
) -> int:
    """Return the cells in an interval of the first grid, in which no sharp life can hide."""
    span = min(horizon, schedule.replacement)
    sharpest = min(component.defect.widest_uncut / 20, first_end / 4)
    step = min(horizon / _CELLS_IN_HORIZON, span / _CELLS_IN_LIFE)
    step = min(step, max(sharpest, span / _MOST_AT_FIRST))
    return int(2 ** max(math.ceil(math.log2(schedule.interval / step)), 1))


def _add_up(present: Events, later: NewParts, ends: Array, rate: float, is_new: bool) -> Array:
    """Return the running totals by [amount, end], discounted at a ``rate``.

    If the present part ``is_new``, it is the first of the ``later`` ones, and adds nothing itself.
    """
    if ends.size * later.edges.size > _MAX_WEIGHTS:
        raise refuse_as_too_long()
    horizon, events = float(ends[-1]), later.events
    if rate:
        present, events = present.discounted(rate), events.discounted(rate)
    totals = np.zeros((AMOUNTS, ends.size))
    for some in np.array_split(np.arange(ends.size), 1 + ends.size * later.edges.size // MAX_CELLS):
        by_dates, by_cells = _find_time_left(present, later, ends[some], horizon)
        totals[:, some] = events.on_dates @ by_dates.T + events.in_cells @ by_cells.T
    if not is_new:
        for amount in range(AMOUNTS):
            totals[amount] += present.sum_dates(amount, ends, ROUNDING * horizon)
            totals[amount] += present.sum_cells(amount, ends)
    return totals


def _count_replacements(present: Events, later: NewParts, horizon: float) -> Array:
    [by_dates], [by_cells] = _find_time_left(present, later, np.array([horizon]), horizon)
    return later.count_replacements(by_dates, by_cells)


def _find_time_left(
    present: Events, later: NewParts, ends: Array, horizon: float
) -> tuple[Array, Array]:
    """Return the chance that the present part is replaced so soon that a later event counts.

    The chances are by [end, date] and by [end, cell] of the new parts.
    """
    slack, step = ROUNDING * horizon, later.step
    by_date = ends[:, None] - later.dates
    by_dates = present.sum_dates(REPLACEMENTS, by_date, slack)
    by_dates += present.sum_cells(REPLACEMENTS, by_date)

    # After a replacement on a date, the end falls within some cell, and a share of that one counts.
    left = ends[:, None] - present.dates
    end, date = np.nonzero(left > slack)
    chance = present.on_dates[REPLACEMENTS, date]
    cell = ((left[end, date] + slack) / step).astype(int)
    into_cell = left[end, date] - cell * step
    share = np.where(into_cell > slack, into_cell / step, 0)
    # The first cell after a date may have a new part in it, whose early failures crowd its start.
    share = np.where(cell % later.cells == 0, share**later.early_power, share)
    counted = np.zeros((ends.size, later.edges.size))
    np.add.at(counted, (end, cell), chance * share)
    np.add.at(counted, (end, cell - 1), np.where(cell, chance * (1 - share), 0))
    by_cells = counted[:, -2::-1].cumsum(axis=1)[:, ::-1]
    by_cells += present.sum_cells(REPLACEMENTS, ends[:, None] - later.edges[1:] + step / 2)
    return by_dates, by_cells
