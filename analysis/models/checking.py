"""Checks at any times, until a hidden failure is found."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Array, Held, Seed
from analysis.lifetimes import LifetimeLike
from analysis.models import quantities as q
from analysis.models.base import Model, when_to_inspect
from analysis.models.quantities import declare
from analysis.models.results import Result, Simulated
from analysis.simulation.checks import Checks
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate
from analysis.solvers.check_times import MAX_CHECKS, best_times
from analysis.solvers.imperfect_checks import ImperfectChecks

TIMES = q.Quantity(
    "times",
    q.TIME,
    "The ages at the checks",
    partial(checks.schedule_or_never, most=MAX_CHECKS),
    "times",
)


@dataclass(frozen=True, kw_only=True)
class CheckingResult(Result):
    """Times for a `CheckingSchedule`, and what they give up to the first positive check."""

    policy_fields = ("times",)

    times: tuple[float, ...]
    """The ages at the checks, which then go on at the last interval. ``(math.inf,)`` is never."""
    cycle_cost: float
    """The expected cost up to the first positive check."""
    inspections: float
    """The expected number of checks."""
    downtime: float
    """The expected time from the failure to its discovery."""
    lost_life: float
    """The expected life that false alarms throw away."""


@dataclass(frozen=True, kw_only=True)
class CheckingEstimate(Simulated, CheckingResult):
    """A `CheckingResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class CheckingSchedule(Model):
    """Barlow, Hunter and Proschan's model, with the extensions of Kaio and Osaki (1988).

    One item is checked until a check is positive. Nothing follows: there is no renewal.

    Notes
    -----
    In Kaio and Osaki's paper, the costs are c_c of a check, k_f of downtime and k_r of lost life.
    ``false_positive`` is a, ``missed_failure`` is b, and ``checking_time`` is T_c.

    Examples
    --------
    >>> from analysis import Gamma
    >>> life = Gamma(scale=100, shape=2)
    >>> item = CheckingSchedule(lifetime=life, inspection_cost=20, downtime_cost=1)
    >>> best = item.optimize()
    >>> round(best.times[0], 3), round(best.cycle_cost, 4)
    (122.94, 95.4641)
    """

    lifetime: LifetimeLike = declare(q.LIFETIME)
    inspection_cost: float = declare(q.INSPECTION_COST)
    downtime_cost: float = declare(q.DOWNTIME_COST)
    false_positive: float = declare(q.FALSE_POSITIVE, default=0.0)
    missed_failure: float = declare(q.MISSED_FAILURE, default=0.0)
    lost_life_cost: float = declare(
        q.A_COST_PER_TIME,
        "The cost of the remaining life that a false alarm throws away",
        default=0.0,
        label="Cost of lost life",
    )
    checking_time: float = declare(
        q.A_TIME,
        "The time from the start of a check, whose state it reports, to its result",
        default=0.0,
    )

    summary = "One item is checked, at any times, until it is found failed. It is not replaced."
    policy_parts = (q.INTERVAL, TIMES)
    minimises = q.CYCLE_COST
    risk = q.DOWNTIME
    result_type = CheckingResult

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.missed_failure == 1:
            raise checks.refusal("missed_failure", 1, "below 1, or the checks would never end")

    def evaluate(
        self, *, times: ArrayLike | None = None, interval: float | None = None
    ) -> CheckingResult:
        """Compute the measures of checking at some times, and then at the last interval.

        A list that just stopped would leave a late failure hidden for ever, at an infinite cost.

        Parameters
        ----------
        times
            The ages at the checks, increasing. ``[math.inf]`` is never to check.
        interval
            Equal intervals instead: ``interval=T`` is the same as ``times=[T]``.

        Returns
        -------
        CheckingResult
            The times and their measures.
        """
        when_to_inspect(interval, times=times)
        if interval is not None:
            times = [checks.positive_or_infinite("interval", interval)]
        listed = TIMES.check("times", times)
        if listed == (math.inf,):
            inspections, downtime, lost_life = 1.0, math.inf, 0.0
        else:
            inspections, downtime, lost_life = self._checks.expectations(np.array(listed))
        waiting = self.downtime_cost * downtime if self.downtime_cost else 0.0
        cost = self.inspection_cost * inspections + waiting + self.lost_life_cost * lost_life
        return CheckingResult(
            times=listed,
            cycle_cost=cost,
            inspections=inspections,
            downtime=downtime,
            lost_life=lost_life,
        )

    def optimize(self, *, interval: Held = None) -> CheckingResult:
        """Find the times with the least expected cost.

        With perfect checks the answer is the global optimum, for any lifetime. With errors or a
        checking time it is a local one, among schedules whose checks do not overlap.

        Parameters
        ----------
        interval
            If given, the checks are at this equal interval, or at the best of a list of them.

        Returns
        -------
        CheckingResult
            The best times, listed until the rest no longer matter, and their measures.
        """

        def search(interval: float | None) -> CheckingResult:
            if interval is None:
                self._refuse_overrides("optimize")
                return self.evaluate(times=self._best_times())
            return self.evaluate(interval=interval)

        return self.choose(search, {"interval": interval})

    def simulate(
        self, *, times: ArrayLike, cycles: int = 100_000, seed: Seed = 0
    ) -> CheckingEstimate:
        """Estimate what `evaluate` computes, by playing the checks from their rules.

        Parameters
        ----------
        times
            The ages at the checks, after which they go on at the last interval.
        cycles
            How many cycles to simulate.
        seed
            A seed or a NumPy generator. With None, each call gives other numbers.

        Returns
        -------
        CheckingEstimate
            The estimated measures, with their standard errors.
        """
        listed = tuple(checks.schedule("times", times, MAX_CHECKS).tolist())
        last_gap = float(np.diff(listed, prepend=0.0)[-1])
        schedule = Schedule(last_gap, ages=listed)
        rules = Checks(
            self.life, schedule, self.false_positive, self.missed_failure, self.checking_time
        )

        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = rules.cycles(rng, count)
            cost = self.inspection_cost * lives["inspections"]
            cost += self.downtime_cost * lives["downtime"]
            cost += self.lost_life_cost * lives["lost_life"]
            return lives | {"cycle_cost": cost}

        found = estimate(play, cycles, seed, ratios={}, hidden=("cycle_length",))
        return CheckingEstimate(times=listed, **found)

    @property
    def _checks(self) -> ImperfectChecks:
        life = self._profile()
        return ImperfectChecks(life, self.false_positive, self.missed_failure, self.checking_time)

    def _best_times(self) -> Array:
        if self.downtime_cost == 0:
            return np.array([math.inf])
        if self.inspection_cost == 0:
            raise checks.refusal("inspection_cost", 0, "above 0 for some schedule to be best")
        check_price = self.inspection_cost / self.downtime_cost
        if not (self.false_positive or self.missed_failure):
            times = best_times(self._profile(), check_price)
            if np.diff(times).min(initial=math.inf) >= self.checking_time:
                return times
        return self._checks.best_times(check_price, self.lost_life_cost / self.downtime_cost)
