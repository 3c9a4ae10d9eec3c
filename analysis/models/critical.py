"""A system whose failure shows at once, and whose defects show only to an inspection."""

import math
from dataclasses import dataclass
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.records import Record
from analysis.core.types import Array, Held, Seed
from analysis.models import quantities as q
from analysis.models.any_ages import AGES, AnyAges
from analysis.models.delay_time import REPLACE_AFTER, Measures, periodic_schedule
from analysis.models.quantities import declare
from analysis.models.results import Ages, Periodic, Phases, Simulated
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate
from analysis.solvers.cycles import CostModel, Cycles, Totals
from analysis.solvers.reliability import reliability


@dataclass(frozen=True, kw_only=True)
class CriticalMeasures(Record):
    """What a policy gives for a `CriticalSystem`. A cycle ends at each replacement."""

    cost_rate: float
    """The long-run cost per unit time."""
    failure_rate: float
    """The long-run number of failures per unit time."""
    cycle_length: float
    """The expected time between replacements."""
    inspections: float
    """The expected number of inspections charged in a cycle."""
    confirmations: float
    """The expected number of confirming tests in a cycle."""
    failure_probability: float
    """The probability that a cycle ends in failure."""


@dataclass(frozen=True, kw_only=True)
class CriticalResult(CriticalMeasures, Periodic):
    """An (M, T) policy for a `CriticalSystem`, and what it gives."""


@dataclass(frozen=True, kw_only=True)
class CriticalEstimate(Simulated, CriticalResult):
    """A `CriticalResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class CriticalAges(CriticalMeasures, Ages):
    """Inspection ages for a `CriticalSystem`, and what they give."""


@dataclass(frozen=True, kw_only=True)
class CriticalTwoPhase(CriticalAges, Phases):
    """`CriticalAges` that come at one interval and then at another."""


@dataclass(frozen=True, kw_only=True)
class CriticalAgesEstimate(Simulated, CriticalAges):
    """`CriticalAges` estimated by simulation."""


@dataclass(frozen=True, kw_only=True, repr=False)
class CriticalSystem(AnyAges[CriticalAges, CriticalTwoPhase, CriticalAgesEstimate]):
    """The model of Berrade, Scarf, Cavalcante and Dwight (2013).

    The component is inspected at ages T, 2T, …, and replaced at the first positive inspection,
    at failure, or at age MT, whichever comes first.

    Notes
    -----
    In the paper, ``defect`` is X and ``delay`` is D, which is independent of X. The chances of
    error are α and β. The costs are c_0 of an inspection, c_p of a replacement before failure, and
    c_f of a failure. After a confirming test (c* in Table 1), a good component stays in service.

    Examples
    --------
    >>> from analysis import Exponential, Weibull
    >>> pump = CriticalSystem(
    ...     defect=Weibull(scale=600, shape=2.5), delay=Exponential(scale=100),
    ...     inspection_cost=0.02, replacement_cost=1, failure_cost=10,
    ... )
    >>> best = pump.optimize()
    >>> best.cost_rate < pump.evaluate(interval=90, replace_after=4).cost_rate
    True
    """

    failure_cost: float = declare(
        q.A_COST,
        "The cost of one failure, its replacement included",
        label="Cost of a failure",
        also_called=("corrective cost", "breakdown cost"),
    )

    summary = (
        "A hidden defect comes first. After a delay comes a failure, which shows at once. "
        "Inspections come at equal intervals. A component is replaced when an inspection condemns "
        "it, or at a planned age at the latest."
    )
    policy_parts = (q.INTERVAL, REPLACE_AFTER, AGES)
    risk = q.FAILURE_RATE
    targets = (q.MAX_FAILURE_RATE,)
    result_type = CriticalResult
    _ages_type = CriticalAges
    _two_phase_type = CriticalTwoPhase
    _ages_estimate_type = CriticalAgesEstimate

    @overload
    def evaluate(self, *, interval: float, replace_after: float = ...) -> CriticalResult: ...
    @overload
    def evaluate(self, *, ages: ArrayLike) -> CriticalAges: ...
    def evaluate(
        self,
        *,
        interval: float | None = None,
        replace_after: float = math.inf,
        ages: ArrayLike | None = None,
    ) -> CriticalResult | CriticalAges:
        """Compute the long-run measures of one policy (eqs. 1 and 2 of the paper).

        Parameters
        ----------
        interval
            The time between inspections, T. `math.inf` is no maintenance.
        replace_after
            The number of intervals before a planned replacement, M. `math.inf` plans none.
        ages
            The ages of the inspections, in place of an interval. The last one replaces.

        Returns
        -------
        CriticalResult or CriticalAges
            The policy, with its cost and its failures per unit time.
        """
        if self._is_by_ages(interval, ages, replace_after=replace_after):
            return self.evaluate_ages(ages=np.asarray(ages))
        return cast(CriticalResult, self._result(interval, replace_after))

    def optimize(
        self,
        *,
        interval: Held = None,
        replace_after: Held = None,
        max_failure_rate: float | None = None,
    ) -> CriticalResult:
        """Find the policy with the least cost per unit time, over every T and every M.

        Parameters
        ----------
        interval
            An interval T to hold, or a list to choose from. By default every T is searched.
        replace_after
            A count M to hold, or a list to choose from. By default every M is searched.
        max_failure_rate
            If given, only policies with at most this many failures per unit time count.

        Returns
        -------
        CriticalResult
            The best policy. Its interval is infinite if running to failure is best. It is 0 if
            inspections are free and harmless, so that nothing beats watching continuously.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        NumericalLimitError
            If the search is past a limit on its work, or if there is no best interval.
        """
        target = self.target_among({"max_failure_rate": max_failure_rate})
        best = self._optimize(target, interval=interval, replace_after=replace_after)
        return cast(CriticalResult, best)

    def reliability(
        self, times: ArrayLike, *, interval: float, replace_after: float = math.inf
    ) -> Array:
        """Compute the probability of no failure up to each time, from new, under a policy.

        Parameters
        ----------
        times
            The times since the system was new. Each replacement restarts the schedule.
        interval
            The time between inspections, T. `math.inf` is no maintenance.
        replace_after
            The number of intervals before a planned replacement, M. `math.inf` plans none.

        Returns
        -------
        numpy.ndarray
            The probabilities, in the shape of ``times``.
        """
        schedule = periodic_schedule(interval, replace_after)
        moments = checks.times("times", times)
        return reliability(self._process(), moments, schedule.interval, schedule.last)

    def simulate(
        self,
        *,
        interval: float,
        replace_after: float = math.inf,
        cycles: int = 100_000,
        seed: Seed = 0,
    ) -> CriticalEstimate:
        """Estimate what `evaluate` computes, by playing the policy from its rules.

        Parameters
        ----------
        interval
            The time between inspections, T. `math.inf` is no maintenance.
        replace_after
            The number of intervals before a planned replacement, M. `math.inf` plans none.
        cycles
            The number of lives to play out.
        seed
            The seed of the random draws, or a NumPy generator.

        Returns
        -------
        CriticalEstimate
            The simulated measures, with their standard errors in ``stderr``.
        """
        schedule = periodic_schedule(interval, replace_after)
        found = self._simulated(schedule, cycles, seed)
        return CriticalEstimate(interval=schedule.interval, replace_after=schedule.last, **found)

    @property
    def _maintenance_can_reduce_cost(self) -> bool:
        return self.failure_cost > self.replacement_cost

    def _cycles(self, **response: Any) -> Cycles:
        penalty = self.failure_cost - self.replacement_cost
        return Cycles(self._process(), self._cost_model(penalty, missed_failure=None))

    def _measures(self, costs: CostModel, totals: Totals) -> Measures:
        """Return the measures: each rate is its total in a cycle over the cycle's length."""
        totals = totals._replace(harm=np.minimum(totals.harm, 1.0))
        return {
            "cost_rate": costs.cost(totals) / totals.length,
            "failure_rate": totals.harm / totals.length,
            "cycle_length": totals.length,
            "inspections": totals.inspections,
            "confirmations": totals.confirmations,
            "failure_probability": totals.harm,
        }

    def _run_to_failure_measures(self) -> dict[str, float]:
        return {
            "cost_rate": self.failure_cost / self.mean_life,
            "failure_rate": 1 / self.mean_life,
            "cycle_length": self.mean_life,
            "inspections": 0.0,
            "confirmations": 0.0,
            "failure_probability": 1.0,
        }

    def _simulated(
        self, schedule: Schedule, cycles: int, seed: Seed, **response: Any
    ) -> dict[str, Any]:
        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = self.rules(schedule).cycles(rng, count)
            has_failed = lives["failure_probability"]
            ending = np.where(has_failed, self.failure_cost, self.replacement_cost)
            return lives | {"cost": self._testing_cost(lives) + ending}

        ratios = {
            "cost_rate": ("cost", "cycle_length"),
            "failure_rate": ("failure_probability", "cycle_length"),
        }
        return estimate(play, cycles, seed, ratios, hidden=("cost", "downtime"))
