"""A system whose failure shows at once, and whose defects show only to an inspection."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.records import FrozenMap, Record
from analysis.core.types import Array, Seed
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.forward import Flows
from analysis.models.reliability import reliability
from analysis.simulation import critical as simulation
from analysis.simulation.estimates import estimate


@dataclass(frozen=True, kw_only=True)
class CriticalResult(Record):
    """A policy for a `CriticalSystem`, and what it gives. A cycle ends at each replacement."""

    interval: float
    """The time between inspections, T. Infinite means run to failure; 0, watch continuously."""
    replace_after: float
    """The number of intervals after which the component is replaced anyway, M."""
    cost_rate: float
    """The long-run cost per unit time."""
    cycle_length: float
    """The expected time between replacements."""
    inspections: float
    """The expected number of inspections charged in a cycle."""
    failure_probability: float
    """The probability that a cycle ends in failure."""


@dataclass(frozen=True, kw_only=True)
class CriticalEstimate(CriticalResult):
    """A `CriticalResult` estimated by simulation."""

    cycles: int
    stderr: FrozenMap[float]
    """The standard error of each estimate, by name."""


@dataclass(frozen=True, kw_only=True)
class CriticalSystem(DelayTimeSystem):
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

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.validate(self, failure_cost=checks.non_negative)

    def evaluate(self, *, interval: float, replace_after: float = math.inf) -> CriticalResult:
        """The measures of one policy (eqs. 1 and 2 of the paper)."""
        interval, replace_after = _policy(interval, replace_after)
        if interval == math.inf:
            return self._result(interval, replace_after, self._mean_life, 0.0, 1.0)
        totals = self._totals(self._process.until(interval, replace_after))
        return self._result(interval, replace_after, *(float(total[-1]) for total in totals))

    def optimize(self, *, replace_after: float | None = None) -> CriticalResult:
        """The policy with the least cost-rate, over every T and every M, or at the given M.

        Its interval is infinite if running to failure is best, and 0 if inspections are free
        and never raise a false alarm, so that nothing beats watching continuously.
        """
        if replace_after is not None:
            replace_after = checks.whole_or_infinite("replace_after", replace_after)
        if self.failure_cost <= self.replacement_cost:
            return self.evaluate(interval=math.inf, replace_after=replace_after or math.inf)
        process = self._process
        interval, replace_after = self._best_policy(
            replace_after,
            unmaintained=self.failure_cost / self._mean_life,
            longest=process.defect.reach + process.delay.reach,
        )
        if interval == 0:
            return self._result(0.0, math.inf, process.defect.mean, math.inf, 0.0)
        return self.evaluate(interval=interval, replace_after=replace_after)

    def reliability(
        self, times: ArrayLike, *, interval: float, replace_after: float = math.inf
    ) -> Array:
        """The probability of no failure up to each time, starting new, under the policy.

        Each replacement restarts the schedule. ``interval=math.inf`` gives the curve without
        maintenance.
        """
        policy = _policy(interval, replace_after)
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
        interval, replace_after = _policy(interval, replace_after)
        policy = self._rules(interval, replace_after)

        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            length, inspections, failed = policy.cycles(rng, count, self.inspect_at_replacement)
            ending = np.where(failed, self.failure_cost, self.replacement_cost)
            return {
                "cost": self.inspection_cost * inspections + ending,
                "cycle_length": length,
                "inspections": inspections,
                "failure_probability": failed,
            }

        found = estimate(play, cycles, seed, ratios={"cost_rate": ("cost", "cycle_length")})
        return CriticalEstimate(interval=interval, replace_after=replace_after, **found)

    def _rules(self, interval: float, replace_after: float) -> simulation.Rules:
        return simulation.Rules(
            *self._lifetimes, self.false_positive, self.missed_defect, interval, replace_after
        )

    def _totals(self, flows: Flows) -> tuple[Array, Array, Array]:
        inspections = self._inspections(flows.good + flows.defective)
        return flows.uptime.cumsum(), inspections, np.minimum(flows.failed.cumsum(), 1)

    def _cost_rates(self, flows: Flows, interval: float) -> Array:
        length, inspections, failure = self._totals(flows)
        extra = self.failure_cost - self.replacement_cost
        return (
            self.inspection_cost * inspections + self.replacement_cost + extra * failure
        ) / length

    def _result(
        self, interval: float, count: float, length: float, inspections: float, failure: float
    ) -> CriticalResult:
        cost = self.replacement_cost * (1 - failure) + self.failure_cost * failure
        if self.inspection_cost:
            cost += self.inspection_cost * inspections
        return CriticalResult(
            interval=interval,
            replace_after=count,
            cost_rate=cost / length,
            cycle_length=length,
            inspections=inspections,
            failure_probability=failure,
        )

    def _floor(self, intervals: Array, replace_after: float | None) -> Array:
        defect, delay = self._lifetimes
        share = np.array([[0.02], [0.2], [0.5], [0.8], [0.98]])
        # Some components fail before the first inspection, whatever the policy.
        early = (defect.cdf(share * intervals) * delay.cdf((1 - share) * intervals)).max(axis=0)
        ending = self.replacement_cost + (self.failure_cost - self.replacement_cost) * early
        length = self._longest_uptime(intervals, replace_after)
        # A cycle of length L has at least L / T - 1 inspections.
        spare = ending - self.inspection_cost
        rate = np.where(
            spare > 0,
            self.inspection_cost / intervals + spare / length,
            ending / np.minimum(intervals, length),
        )
        first = self.inspect_at_replacement or (replace_after or 1) > 1
        least = min(self.failure_cost, self.replacement_cost + first * self.inspection_cost)
        return np.asarray(np.maximum(rate, np.maximum(ending, least) / length))


def _policy(interval: float, replace_after: float) -> tuple[float, float]:
    return (
        checks.positive_or_infinite("interval", interval),
        checks.whole_or_infinite("replace_after", replace_after),
    )
