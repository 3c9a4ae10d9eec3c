"""A system whose failure shows at once, and whose defects show only to an inspection."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.errors import TargetError
from analysis.core.records import Record
from analysis.core.types import Array, Seed
from analysis.models.any_ages import AnyAges
from analysis.models.delay_time import Totals, held_count, periodic_policy
from analysis.models.forward import Flows, Process
from analysis.models.reliability import reliability
from analysis.models.results import Ages, Periodic, Phases, Simulated
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate


@dataclass(frozen=True, kw_only=True)
class CriticalMeasures(Record):
    """A cycle ends at each replacement."""

    cost_rate: float
    """The long-run cost per unit time."""
    failure_rate: float
    """The long-run number of failures per unit time."""
    cycle_length: float
    """The expected time between replacements."""
    inspections: float
    """The expected number of inspections charged in a cycle."""
    confirmations: float
    """The same for confirming tests."""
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


@dataclass(frozen=True, kw_only=True)
class CriticalSystem(AnyAges[CriticalAges, CriticalTwoPhase, CriticalAgesEstimate]):
    """The model of Berrade, Scarf, Cavalcante and Dwight (2013).

    The component is inspected at ages T, 2T, …, and replaced at the first positive inspection,
    at failure, or at age MT, whichever comes first.

    Parameters
    ----------
    defect
        The age at which a defect arises (X).
    delay
        The time from the defect to failure (D), independent of X.
    false_positive
        The probability that an inspection condemns a good component (α).
    missed_defect
        The probability that an inspection passes a defective one (β).
    inspection_cost, replacement_cost
        The cost of one inspection (c_0), and of one replacement before failure (c_p).
    failure_cost
        The whole cost of a failure, its replacement included (c_f).
    inspect_at_replacement
        Whether an inspection is charged at age MT.
    confirmation_cost
        If given, each positive is followed at this cost by a test that shows the true state, and
        a good component stays in service (c* in the paper's Table 1).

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

    failure_cost: float

    _results = (CriticalAges, CriticalTwoPhase, CriticalAgesEstimate)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.validate(self, failure_cost=checks.non_negative)

    def evaluate(self, *, interval: float, replace_after: float = math.inf) -> CriticalResult:
        """The measures of one policy (eqs. 1 and 2 of the paper)."""
        return self._result(*periodic_policy(interval, replace_after))

    def optimize(
        self, *, replace_after: float | None = None, max_failure_rate: float | None = None
    ) -> CriticalResult:
        """The policy with the least cost-rate, over every T and every M, or at the given M.

        Its interval is infinite if running to failure is best, and 0 if inspections are free
        and never raise a false alarm, so that nothing beats watching continuously.

        With ``max_failure_rate``, in failures per unit time, only policies that keep to it count.
        If there is none, a `TargetError` carries the one that comes nearest.
        """
        held = held_count(replace_after)
        limit = math.inf
        if max_failure_rate is not None:
            limit = checks.positive("max_failure_rate", max_failure_rate)
        policy = (math.inf, held or math.inf)
        if self._penalty > 0:
            policy = self._best_policy(self._process, held)
        best = self._result(*policy)
        if best.failure_rate <= limit:
            return best
        policy, met = self._safe_policy(self._process, held, limit)
        best = self._result(*policy)
        if not met:
            raise TargetError(
                f"no policy keeps to max_failure_rate={limit:g}: "
                f"the least that can be reached is {best.failure_rate:.6g}",
                best,
            )
        return best

    def reliability(
        self, times: ArrayLike, *, interval: float, replace_after: float = math.inf
    ) -> Array:
        """The probability of no failure up to each time, starting new, under the policy.

        Each replacement restarts the schedule. ``interval=math.inf`` gives the curve without
        maintenance.
        """
        policy = periodic_policy(interval, replace_after)
        return reliability(self._process, checks.times("times", times), *policy)

    def simulate(
        self,
        *,
        interval: float,
        replace_after: float = math.inf,
        cycles: int = 100_000,
        seed: Seed = 0,
    ) -> CriticalEstimate:
        """Estimate what `evaluate` computes by playing out ``cycles`` lives under the policy."""
        interval, replace_after = periodic_policy(interval, replace_after)
        found = self._simulated(Schedule(interval, replace_after), cycles, seed)
        return CriticalEstimate(interval=interval, replace_after=replace_after, **found)

    def _simulated(self, schedule: Schedule, cycles: int, seed: Seed) -> dict[str, Any]:
        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = self._rules(schedule).cycles(rng, count)
            ending = np.where(
                lives["failure_probability"], self.failure_cost, self.replacement_cost
            )
            return lives | {"cost": self._bill(lives) + ending}

        rates = {"cost_rate": "cost", "failure_rate": "failure_probability"}
        ratios = {name: (total, "cycle_length") for name, total in rates.items()}
        return estimate(play, cycles, seed, ratios, hidden=("cost", "downtime"))

    def _result(self, interval: float, replace_after: float) -> CriticalResult:
        measures = self._periodic(self._process, interval, replace_after)
        return CriticalResult(interval=interval, replace_after=replace_after, **measures)

    def _measures(self, totals: Totals | None) -> dict[str, float]:
        totals = totals or Totals(self._mean_life, 0.0, 0.0, 1.0)
        totals = totals._replace(loss=min(totals.loss, 1.0))
        return {
            "cost_rate": self._cost_rate(totals),
            "failure_rate": totals.loss / totals.length,
            "cycle_length": totals.length,
            "inspections": totals.inspections,
            "confirmations": totals.confirmations,
            "failure_probability": totals.loss,
        }

    def _outcomes(self, flows: Flows) -> tuple[Array, Array, Array, Array]:
        found = (1 - self.missed_defect) * flows.defective
        return flows.uptime, flows.good + flows.defective, found, flows.failed

    @property
    def _penalty(self) -> float:
        return self.failure_cost - self.replacement_cost

    @property
    def _unmaintained(self) -> tuple[float, float]:
        return self.failure_cost / self._mean_life, 1 / self._mean_life

    def _floor(self, process: Process, held: float | None, intervals: Array, limit: float) -> Array:
        if self._penalty < 0:  # each failure is a saving, and the limit says how many there can be
            indifferent = replace(self, failure_cost=self.replacement_cost)
            return indifferent._floor(process, held, intervals, limit) + self._penalty * limit
        defect, delay = self._lifetimes
        share = np.array([[0.02], [0.2], [0.5], [0.8], [0.98]])
        # Some components fail before the first inspection, whatever the policy.
        early = (defect.cdf(share * intervals) * delay.cdf((1 - share) * intervals)).max(axis=0)
        ending = self.replacement_cost + self._penalty * early
        length = np.minimum(process.longest_uptime(intervals), intervals * (held or math.inf))
        # A cycle of length L has at least L / T - 1 inspections.
        spare = ending - self.inspection_cost
        rate = np.where(
            spare > 0,
            self.inspection_cost / intervals + spare / length,
            ending / np.minimum(intervals, length),
        )
        first = self.inspect_at_replacement or (held or 1) > 1
        least = min(self.failure_cost, self.replacement_cost + first * self.inspection_cost)
        # Every interval ends in an inspection, a failure or the planned replacement.
        planned = self.replacement_cost + self.inspect_at_replacement * self.inspection_cost
        each = min(self.inspection_cost, self.failure_cost, planned) / intervals
        bound = np.max([rate, np.maximum(ending, least) / length, each], axis=0)
        return np.where(early / length > limit, math.inf, bound)
