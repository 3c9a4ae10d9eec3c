"""Perfect checks at a fixed period, on an item whose failure is hidden."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import Literal

import numpy as np

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Held, Seed
from analysis.lifetimes import LifetimeLike
from analysis.models import quantities as q
from analysis.models.base import Model, checked_interval
from analysis.models.quantities import declare
from analysis.models.results import Rates, Result, Simulated
from analysis.models.targets import Target
from analysis.numerics.search import Samples, one_curve
from analysis.simulation.checks import Checks
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate
from analysis.solvers.check_times import checks_and_wait
from analysis.solvers.detection import Detection
from analysis.solvers.forecast.component import Component
from analysis.solvers.intervals import INSIDE, PAST_THE_END, Search

Objective = Literal["cost_rate", "cycle_cost"]
_FAR_PAST_THE_END = 1_000
"""A search by trial goes this many times as far as the lifetime reaches."""
_MOST_DIPS = 10
"""A search by trial follows this many of the lowest dips of its grid to their bottoms."""
_CLOSE_ENOUGH = 1e-10


@dataclass(frozen=True, kw_only=True)
class PeriodicResult(Result):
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
class PeriodicChecks(Model):
    """The model of Rodrigues Dias (2006), with a cost of replacement added.

    Checks take no time and never err. An item found failed is replaced by a new one.

    Notes
    -----
    In the paper, ``lifetime`` is T, ``inspection_cost`` is C₁ and ``downtime_cost`` is C₂.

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

    lifetime: LifetimeLike = declare(q.LIFETIME)
    inspection_cost: float = declare(q.INSPECTION_COST)
    downtime_cost: float = declare(q.DOWNTIME_COST)
    replacement_cost: float = declare(q.REPLACEMENT_COST, default=0.0)

    summary = (
        "A failure stays hidden until a check. Checks never err, and a failed item is replaced."
    )
    risk = q.AVAILABILITY
    targets = (q.MIN_AVAILABILITY,)
    result_type = PeriodicResult

    def evaluate(self, *, interval: float) -> PeriodicResult:
        """Compute the measures of one period, by Rodrigues Dias (2006), eqs. 1.2 and 2.1.

        Parameters
        ----------
        interval
            The time between checks. Infinity is never to check. 0 is continuous watching, which is
            allowed only if checks are free.

        Returns
        -------
        PeriodicResult
            The period and its measures.
        """
        interval = checked_interval(interval, lambda: self.inspection_cost == 0)
        life = self._profile()
        if interval == 0:
            count, wait = math.inf, 0.0
        elif interval == math.inf:
            count, wait = 1.0, math.inf
        else:
            count, wait = checks_and_wait(life, interval)

        # What is free costs nothing, even without end.
        checking = self.inspection_cost * count if self.inspection_cost else 0.0
        waiting = self.downtime_cost * wait if self.downtime_cost else 0.0
        cost = checking + waiting + self.replacement_cost
        length = life.mean + wait
        return PeriodicResult(
            interval=interval,
            cost_rate=cost / length if length < math.inf else self.downtime_cost,
            cycle_cost=cost,
            availability=life.mean / length,
            cycle_length=length,
            inspections=count,
            downtime=wait,
        )

    def optimize(
        self,
        *,
        interval: Held = None,
        objective: Objective = "cost_rate",
        min_availability: float | None = None,
    ) -> PeriodicResult:
        """Find the period with the least cost.

        Parameters
        ----------
        interval
            An interval to hold, or a list to choose from. By default every interval is searched.
        objective
            ``"cost_rate"`` minimises the cost per unit time, and ``"cycle_cost"`` that of a cycle.
        min_availability
            If given, only periods that reach this availability count.

        Returns
        -------
        PeriodicResult
            The best period, which is infinite if checking does not pay, and 0 if checks are free.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """
        checks.one_of("objective", objective, ("cost_rate", "cycle_cost"))
        target = self.target_among({"min_availability": min_availability})

        loss = self.loss if objective == "cost_rate" else attrgetter(objective)

        def search(interval: float | None) -> PeriodicResult:
            if interval is None and self._overrides("evaluate", "loss"):
                interval = self._best_interval_by_trial(loss, target)
            elif interval is None:
                interval = self._best_interval(objective, target)
            return self.evaluate(interval=interval)

        return self.choose(search, {"interval": interval}, target, loss)

    def simulate(
        self, *, interval: float, cycles: int = 100_000, seed: Seed = 0
    ) -> PeriodicEstimate:
        """Estimate what `evaluate` computes, by playing the checks from their rules.

        Parameters
        ----------
        interval
            The time between checks.
        cycles
            How many cycles to simulate.
        seed
            A seed or a NumPy generator. With None, each call gives other numbers.

        Returns
        -------
        PeriodicEstimate
            The estimated measures, with their standard errors.
        """
        interval = checks.positive("interval", interval)
        rules = Checks(self.life, Schedule(interval))

        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = rules.cycles(rng, count)
            cost = self.inspection_cost * lives["inspections"]
            cost += self.downtime_cost * lives["downtime"]
            uptime = lives["cycle_length"] - lives["downtime"]
            return lives | {"cycle_cost": cost + self.replacement_cost, "uptime": uptime}

        ratios = {
            "cost_rate": ("cycle_cost", "cycle_length"),
            "availability": ("uptime", "cycle_length"),
        }
        found = estimate(play, cycles, seed, ratios, hidden=("uptime", "lost_life"))
        return PeriodicEstimate(interval=interval, **found)

    def long_run_rates(self, result: Result) -> Rates:
        rates = super().long_run_rates(result)
        return replace(rates, failures=rates.replacements)

    def _describe_component(self, result: Result) -> Component | None:
        if self._overrides("evaluate"):
            return None
        return Component(
            defect=self._profile(),
            delay=None,
            detection=Detection(false_positive=0.0, missed_defect=0.0),
            missed_failure=0.0,
            inspection_cost=self.inspection_cost,
            replacement_cost=self.replacement_cost,
            harm_cost=self.downtime_cost,
        )

    def _best_interval_by_trial(
        self, loss: Callable[[Result], float], target: Target | None
    ) -> float:
        """Search a subclass's own formulas, for which no bound holds and which may have jumps."""

        def rank(interval: float) -> tuple[float, float]:
            result = self.evaluate(interval=interval)
            return max(target.shortfall(result), 0) if target else 0, loss(result)

        life = self._profile()
        grid = Search([life], _FAR_PAST_THE_END * life.reach, np.zeros_like).grid.tolist()
        ranks = [rank(interval) for interval in grid]
        dips = [i for i in range(1, len(grid) - 1) if ranks[i - 1] > ranks[i] <= ranks[i + 1]]
        candidates = [math.inf, 0.0] if self.inspection_cost == 0 else [math.inf]
        for dip in sorted(dips, key=ranks.__getitem__)[:_MOST_DIPS]:
            best, step = grid[dip], grid[dip + 1] - grid[dip - 1]
            while (step := step / 2) > _CLOSE_ENOUGH * best:
                best = min((best, best - step, best + step), key=rank)
            candidates.append(best)
        best = min([*candidates, grid[0]], key=rank)
        if best == grid[0] and rank(best)[0] == 0:
            words = f"there is no best interval: shorter ones are still better at {best:.3g}"
            raise NumericalLimitError.of("no-best-interval", words)
        return best

    def _best_interval(self, objective: Objective, target: Target | None) -> float:
        """Return the cheapest interval that meets the target, or else the one nearest to it."""
        life, cost = self._profile(), attrgetter(objective)

        def cost_and_risk(interval: float) -> tuple[float, float]:
            result = self.evaluate(interval=interval)
            return cost(result), result.downtime / result.cycle_length

        def floor(intervals: Array) -> Array:
            return self._bound_cost(objective, intervals)

        curves = one_curve(cost_and_risk)
        samples = Samples(curves)
        search = Search([life], PAST_THE_END * life.reach, floor)
        best = self.evaluate(interval=math.inf)
        if self.inspection_cost == 0:
            best = min(best, self.evaluate(interval=0), key=cost)
        elif self.downtime_cost > 0 and (found := search.best(samples, cost(best))):
            best = self.evaluate(interval=found.x)
        if target is None or target.is_met_by(best):
            return best.interval

        if target.value == 1 and self.inspection_cost == 0:
            return 0.0
        safest = search.safest(curves, target.allowance)
        if safest.risk > target.allowance:
            return safest.interval
        # Past the lifetime's end, ever longer periods may be ever cheaper: the target stops them.
        longest = max(search.longest, PAST_THE_END * life.mean / target.value)
        search = Search([life], longest, floor)
        return search.best_within(samples, target.allowance * INSIDE, safest.interval).x

    def _bound_cost(self, objective: Objective, intervals: Array) -> Array:
        """Return a lower bound on the cost, from the downtime before the first check alone."""
        life = self._profile()
        wait = life.curves(intervals)[3]
        rest = self.downtime_cost * wait + self.replacement_cost
        if objective == "cycle_cost":
            return np.asarray(self.inspection_cost * np.maximum(life.mean / intervals, 1) + rest)
        rest_rate = np.minimum(rest / (life.mean + wait), self.downtime_cost)
        return np.asarray(self.inspection_cost / intervals + rest_rate)
