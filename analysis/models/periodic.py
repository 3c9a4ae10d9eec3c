"""Perfect checks at a fixed period, on an item whose failure is hidden."""

import math
from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from analysis.core import checks
from analysis.core.errors import availability_error
from analysis.core.records import Record
from analysis.core.types import Array, Seed
from analysis.lifetimes import Lifetime, LifetimeLike
from analysis.lifetimes.foreign import with_finite_mean
from analysis.lifetimes.profile import Profile, profile
from analysis.models.hidden import checks_and_wait
from analysis.models.intervals import Search
from analysis.models.results import Simulated
from analysis.simulation.checks import Checks
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate

Objective = Literal["cost_rate", "cycle_cost"]


@dataclass(frozen=True, kw_only=True)
class PeriodicResult(Record):
    """A period for `PeriodicChecks`, and what it gives. A cycle ends when a failure is found."""

    interval: float
    """The time between checks. Infinite means never check; 0, watch continuously."""
    cost_rate: float
    """The long-run cost per unit time."""
    cycle_cost: float
    """The expected cost of a cycle."""
    availability: float
    """The long-run share of the time in which the item works."""
    cycle_length: float
    """The expected time between replacements."""
    inspections: float
    """The expected number of checks in a cycle, the one that finds the failure included."""
    downtime: float
    """The expected time from the failure to its discovery."""


@dataclass(frozen=True, kw_only=True)
class PeriodicEstimate(Simulated, PeriodicResult):
    """A `PeriodicResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class PeriodicChecks:
    """The model of Rodrigues Dias (2006), with a cost of replacement added.

    Checks take no time and never err. An item found failed is replaced by a new one.

    Parameters
    ----------
    lifetime
        The age at failure (T).
    inspection_cost
        The cost of one check (C₁).
    downtime_cost
        The cost per unit time spent failed (C₂).
    replacement_cost
        The cost of replacing a failed item.

    Examples
    --------
    >>> from analysis import Weibull
    >>> alarm = PeriodicChecks(
    ...     lifetime=Weibull(scale=1000, shape=2.5),
    ...     inspection_cost=1, replacement_cost=5, downtime_cost=0.1,
    ... )
    >>> round(alarm.optimize().interval, 3)
    148.655
    """

    lifetime: LifetimeLike
    inspection_cost: float
    downtime_cost: float
    replacement_cost: float = 0.0

    def __post_init__(self) -> None:
        cost = checks.non_negative
        checks.validate(
            self,
            lifetime=with_finite_mean,
            inspection_cost=cost,
            downtime_cost=cost,
            replacement_cost=cost,
        )

    def evaluate(self, *, interval: float) -> PeriodicResult:
        """The measures of one period (eqs. 1.2 and 2.1 of the paper)."""
        return self._result(checks.positive_or_infinite("interval", interval))

    def optimize(
        self, *, objective: Objective = "cost_rate", min_availability: float | None = None
    ) -> PeriodicResult:
        """The period with the least cost per unit time, or per cycle.

        It is infinite if checking does not pay, and 0 if checks are free. With
        ``min_availability``, only periods that reach it count.
        """
        checks.one_of("objective", objective, ("cost_rate", "cycle_cost"))
        target = (
            0.0
            if min_availability is None
            else checks.probability("min_availability", min_availability)
        )
        life = self._life

        def curves(interval: float) -> Array:
            count, wait = checks_and_wait(life, interval)
            cost = self.inspection_cost * count + self.downtime_cost * wait + self.replacement_cost
            length = life.mean + wait
            return np.array(
                [[cost / length if objective == "cost_rate" else cost], [wait / length]]
            )

        def floor(intervals: Array) -> Array:
            wait = life.curves(intervals)[3]
            if objective == "cycle_cost":
                count = np.maximum(life.mean / intervals, 1)
                return np.asarray(
                    self.inspection_cost * count + self.downtime_cost * wait + self.replacement_cost
                )
            rest = (self.downtime_cost * wait + self.replacement_cost) / (life.mean + wait)
            return np.asarray(
                self.inspection_cost / intervals + np.minimum(rest, self.downtime_cost)
            )

        search = Search([life], 1.3 * life.reach, floor)
        limits = [self._result(math.inf), *([] if self.inspection_cost else [self._result(0.0)])]
        best = min(limits, key=lambda result: getattr(result, objective))
        if self.inspection_cost and self.downtime_cost:
            found = search.best(lambda interval: curves(interval)[0], getattr(best, objective))
            best = self._result(found.x) if found else best
        if best.availability >= target:
            return best
        if not self.inspection_cost and target == 1:
            return limits[-1]
        risk, safe = search.safest(curves, 1 - target)
        if risk > 1 - target:
            raise availability_error(target, self._result(safe))
        # Past the lifetime's end, ever longer periods may be ever cheaper: the target stops them.
        search = Search([life], max(search.longest, 1.3 * life.mean / target), floor)
        return self._result(search.best_within(curves, (1 - target) * (1 - 1e-11), safe).x)

    def simulate(
        self, *, interval: float, cycles: int = 100_000, seed: Seed = 0
    ) -> PeriodicEstimate:
        """Estimate what `evaluate` computes by playing out ``cycles`` lives."""
        interval = checks.positive("interval", interval)
        rules = Checks(cast(Lifetime, self.lifetime), Schedule(interval))

        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = rules.cycles(rng, count)
            cost = (
                self.inspection_cost * lives["inspections"] + self.downtime_cost * lives["downtime"]
            )
            uptime = lives["cycle_length"] - lives["downtime"]
            return lives | {"cycle_cost": cost + self.replacement_cost, "uptime": uptime}

        ratios = {
            "cost_rate": ("cycle_cost", "cycle_length"),
            "availability": ("uptime", "cycle_length"),
        }
        found = estimate(play, cycles, seed, ratios, hidden=("uptime", "lost_life"))
        return PeriodicEstimate(interval=interval, **found)

    @property
    def _life(self) -> Profile:
        return profile(cast(Lifetime, self.lifetime))

    def _result(self, interval: float) -> PeriodicResult:
        limits = {0: (math.inf, 0.0), math.inf: (1.0, math.inf)}
        count, wait = limits.get(interval) or checks_and_wait(self._life, interval)
        prices = ((self.inspection_cost, count), (self.downtime_cost, wait))
        cost = self.replacement_cost + sum(price * amount for price, amount in prices if price)
        length = self._life.mean + wait
        return PeriodicResult(
            interval=interval,
            cost_rate=cost / length if length < math.inf else self.downtime_cost,
            cycle_cost=cost,
            availability=self._life.mean / length,
            cycle_length=length,
            inspections=count,
            downtime=wait,
        )
