"""The coming periods of one asset, played event by event from its present part on.

It reads only a system's public parameters, and shares no formula with ``forecast``.
"""

import math
from dataclasses import dataclass

import numpy as np

import analysis as an
from analysis.core.types import Array, Indices, Mask
from analysis.lifetimes import Lifetime

_TIE = 1e-9
"""Two times that differ by less than this share are the same time."""
_MOST_TRIES = 1_000
"""The most parts to draw for each run, in search of those that have the present part's history."""
_Parts = Array
"""Three rows: the age at the defect, the age at failure, and 1 if the test can see the defect."""


def simulate_forecast(
    system, periods, runs, *, age, since_inspection, earlier_interval, discount_rate, **policy
):
    """Play a forecast's arguments, and return each of its columns by [run, period]."""
    asset = describe_asset(system, **policy)
    rng = np.random.default_rng(0)
    books = Books(runs, np.array(periods, dtype=float), discount_rate)
    passed = list_passed(age - since_inspection, earlier_interval)
    asset.play(rng, asset.draw_survivors(rng, runs, age, passed), age, since_inspection, books)
    return books.amounts


def describe_asset(system, interval, replace_after=math.inf):
    """Return the `Asset` of a `CriticalSystem`, a `ProtectionSystem` or `PeriodicChecks`."""
    common = {
        "inspection_cost": system.inspection_cost,
        "replacement_cost": system.replacement_cost,
        "interval": interval,
        "planned_age": interval * replace_after,
    }
    if isinstance(system, an.PeriodicChecks):
        return Asset(
            defect=system.lifetime, missed_failure=0.0, harm_cost=system.downtime_cost, **common
        )
    if isinstance(system, an.ProtectionSystem):
        missed_failure, harm_cost = system.missed_failure, system.downtime_cost
    else:
        missed_failure, harm_cost = None, system.failure_cost - system.replacement_cost
    return Asset(
        defect=system.defect,
        delay=system.delay,
        false_positive=system.false_positive,
        missed_defect=system.missed_defect,
        missed_failure=missed_failure,
        detection=system.detection,
        undetectable=system.undetectable,
        harm_cost=harm_cost,
        inspect_at_replacement=system.inspect_at_replacement,
        confirmation_cost=system.confirmation_cost,
        **common,
    )


@dataclass(frozen=True, kw_only=True)
class Asset:
    """An asset and its policy of replacement at the first positive, as a simulation plays them."""

    defect: Lifetime
    delay: Lifetime | None = None
    """None if the defect is itself the failure."""
    false_positive: float = 0.0
    missed_defect: float = 0.0
    missed_failure: float | None
    """None if a failure shows at once."""
    detection: Lifetime | None = None
    undetectable: float = 0.0
    inspection_cost: float
    replacement_cost: float
    harm_cost: float
    """The cost of a unit of downtime, or of a failure over and above its replacement."""
    inspect_at_replacement: bool = False
    confirmation_cost: float | None = None
    interval: float
    planned_age: float

    def draw_survivors(
        self, rng: np.random.Generator, count: int, age: float, passed: Array
    ) -> _Parts:
        """Draw parts until ``count`` are in service at an age, after inspections at ``passed``."""
        survivors = np.empty((3, 0))
        for _ in range(_MOST_TRIES):
            parts = self._draw(rng, count)
            if self.missed_failure is None:
                parts = parts[:, parts[1] > age]
            for inspection in passed:
                parts = parts[:, ~self._inspect(rng, parts, inspection)[1]]
            survivors = np.hstack([survivors, parts])
            if survivors.shape[1] >= count:
                return survivors[:, :count]
        raise RuntimeError("too few parts reach this age with these inspections to draw them")

    def play(
        self, rng: np.random.Generator, parts: _Parts, age: float, since: float, books: "Books"
    ) -> None:
        """Play each of some present parts and those that follow it, and enter what happens."""
        run = np.arange(parts.shape[1])
        fitted = np.full(run.size, -age)
        inspection = np.full(run.size, max(self.interval - since, 0.0))
        while run.size:
            planned = np.maximum(fitted + self.planned_age, 0)
            is_planned = planned - fitted <= (inspection - fitted) * (1 + _TIE)
            now = np.where(is_planned, planned, inspection)
            failure = fitted + parts[1]
            breaks = (failure < now) & (self.missed_failure is None)
            now = np.where(breaks, failure, now)

            is_tested = ~is_planned & ~breaks
            is_positive, is_condemned = self._inspect(rng, parts, now - fitted)
            is_charged = is_tested | (~breaks & self.inspect_at_replacement)
            is_replaced = ~is_tested | is_condemned
            cost = self.inspection_cost * is_charged + self.replacement_cost * is_replaced
            cost += (self.confirmation_cost or 0.0) * (is_tested & is_positive)
            books.enter("inspections", run, now, is_charged)
            books.enter("replacements", run, now, is_replaced)
            books.enter_cost(run, now, cost + self.harm_cost * breaks)

            is_over = books.is_past(now)
            has_failed = (is_replaced | is_over) & (failure <= now)
            books.enter("failures", run, failure, has_failed & (failure > 0))
            if self.missed_failure is not None:
                down = has_failed.nonzero()
                books.enter_downtime(run[down], failure[down], now[down], self.harm_cost)

            parts[:, is_replaced] = self._draw(rng, int(is_replaced.sum()))
            fitted = np.where(is_replaced, now, fitted)
            run, parts, fitted = run[~is_over], parts[:, ~is_over], fitted[~is_over]
            inspection = now[~is_over] + self.interval

    def _draw(self, rng: np.random.Generator, count: int) -> _Parts:
        defect = self.defect.rvs(count, rng)
        failure = defect if self.delay is None else defect + self.delay.rvs(count, rng)
        return np.array([defect, failure, rng.random(count) >= self.undetectable])

    def _inspect(self, rng: np.random.Generator, parts: _Parts, age: Array | float) -> Mask:
        """Return whether an inspection of each part is positive, and whether it condemns it."""
        defect, failure, is_detectable = parts
        seen_from = defect
        if self.detection is not None:  # each inspection draws afresh how old a defect must be
            seen_from = defect + self.detection.rvs(defect.size, rng)
        is_seen = (is_detectable > 0) & (seen_from < age)
        chance = np.where(is_seen, 1 - self.missed_defect, self.false_positive)
        chance = np.where(failure < age, 1 - (self.missed_failure or 0.0), chance)
        is_positive = rng.random(defect.size) < chance
        is_cleared = (defect >= age) & (self.confirmation_cost is not None)
        return np.array([is_positive, is_positive & ~is_cleared])


class Books:
    """The ``amounts`` of some runs, by name and then by [run, period]."""

    def __init__(self, runs: int, ends: Array, discount_rate: float) -> None:
        names = ("inspections", "replacements", "failures", "downtime", "cost", "present_value")
        self.amounts = {name: np.zeros((runs, ends.size)) for name in names}
        self._edges = np.append(0.0, ends)
        self._last_moments = ends + _TIE * ends[-1]
        self._rate = discount_rate

    def is_past(self, times: Array) -> Mask:
        """Tell whether each time is after the last period."""
        return np.asarray(times > self._last_moments[-1])

    def enter(self, name: str, runs: Indices, times: Array, amounts: Array | Mask) -> None:
        """Add an amount to each of some runs, in the period of its time."""
        within = ~self.is_past(times)
        periods = self._last_moments.searchsorted(times[within])
        self.amounts[name][runs[within], periods] += amounts[within]

    def enter_cost(self, runs: Indices, times: Array, costs: Array) -> None:
        """Add a cost to each of some runs, and its present value."""
        self.enter("cost", runs, times, costs)
        discounts = np.exp(-self._rate * np.minimum(times, self._last_moments[-1]))
        self.enter("present_value", runs, times, costs * discounts)

    def enter_downtime(self, runs: Indices, starts: Array, stops: Array, price: float) -> None:
        """Add a stretch of downtime to each of some runs, at a ``price`` for each unit of time."""
        edges = np.clip(self._edges, starts[:, None], stops[:, None])
        lengths = worth = np.diff(edges)
        if self._rate:
            worth = np.exp(-self._rate * edges[:, :-1]) * -np.expm1(-self._rate * lengths)
            worth /= self._rate
        self.amounts["downtime"][runs] += lengths
        self.amounts["cost"][runs] += price * lengths
        self.amounts["present_value"][runs] += price * worth


def list_passed(last_inspected: float, earlier_interval: float) -> Array:
    """Return the ages of the inspections that a part has passed, the earliest first."""
    if earlier_interval == math.inf:
        return np.array([last_inspected] if last_inspected else [])
    return np.arange(last_inspected, _TIE * last_inspected, -earlier_interval)[::-1]
