"""A system whose defects and failures are both hidden until an inspection finds them."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from analysis.core import checks
from analysis.core.errors import availability_error
from analysis.core.types import Array, Seed
from analysis.models.any_ages import AnyAges
from analysis.models.deferred import MAX_POSITIVES, MAX_POSTPONED, Deferred
from analysis.models.delay_time import Totals, held_count, periodic_policy
from analysis.models.forward import FOREVER, Flows, Process
from analysis.models.protection_results import (
    ProtectionAges,
    ProtectionAgesEstimate,
    ProtectionEstimate,
    ProtectionResult,
    ProtectionTwoPhase,
    Response,
)
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate


@dataclass(frozen=True, kw_only=True)
class ProtectionSystem(AnyAges[ProtectionAges, ProtectionTwoPhase, ProtectionAgesEstimate]):
    """The model of Cavalcante, Scarf and Berrade (2019).

    The component is inspected at ages T, 2T, …, and replaced when an inspection condemns it or at
    age MT, whichever comes first. It works while good or defective, and nothing shows a failure
    but an inspection.

    Parameters
    ----------
    defect, delay
        The age at which a defect arises (X), and the time from then to failure (Y).
    false_positive, missed_defect, missed_failure
        The probabilities that an inspection condemns a good component (α), passes a defective one
        (β₁), and passes a failed one (β₂).
    inspection_cost, replacement_cost
        The cost of one inspection (c_I), and of one replacement in any state (c_R).
    downtime_cost
        The cost per unit time spent failed (c_F).
    inspect_at_replacement
        Whether an inspection is charged at age MT.
    confirmation_cost
        If given, each positive is followed at this cost by a test that shows the true state. A
        good component then stays in service, and a failed one is replaced without postponement.

    Examples
    --------
    >>> from analysis import Exponential, Weibull
    >>> valve = ProtectionSystem(
    ...     defect=Weibull(scale=10, shape=3), delay=Exponential(scale=1),
    ...     false_positive=0.1, missed_defect=0.2, missed_failure=0.1,
    ...     inspection_cost=0.05, replacement_cost=1, downtime_cost=5,
    ... )
    >>> best = valve.optimize()
    >>> best.replace_after, round(best.interval, 2), round(best.availability, 3)
    (4, 1.61, 0.989)
    """

    missed_failure: float = 0.0
    downtime_cost: float

    _results = (ProtectionAges, ProtectionTwoPhase, ProtectionAgesEstimate)

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.validate(self, missed_failure=checks.probability, downtime_cost=checks.non_negative)

    def evaluate(
        self,
        *,
        interval: float,
        replace_after: float = math.inf,
        positives: int = 1,
        consecutive: bool = False,
        postponement: float = 0.0,
    ) -> ProtectionResult:
        """The measures of one policy.

        The component is condemned by its ``positives``-th positive inspection, counted in a row if
        ``consecutive`` and otherwise in all. It is then left uninspected for the time
        ``postponement``, but never past age MT.
        """
        response = self._response(positives, consecutive, postponement)
        return self._result(*periodic_policy(interval, replace_after), response)

    def optimize(
        self,
        *,
        replace_after: float | None = None,
        positives: int = 1,
        consecutive: bool = False,
        postponement: float | None = 0.0,
        min_availability: float | None = None,
    ) -> ProtectionResult:
        """The policy with the least cost-rate, over every T and every M, or at the given M.

        The response to a positive is held as given, except that ``postponement=None`` searches
        that too, from a coarse grid. The interval is infinite if no maintenance is best, and 0 if
        nothing beats free and harmless watching.

        With ``min_availability``, only policies that reach it count. If there is none, a
        `TargetError` carries the one that comes nearest.
        """
        if postponement is None:
            if min_availability is not None:
                raise ValueError("with min_availability, give the postponement a value")
            now = self.optimize(
                replace_after=replace_after, positives=positives, consecutive=consecutive
            )
            return self._best_wait(now, held_count(replace_after))
        held, response = (
            held_count(replace_after),
            self._response(positives, consecutive, postponement),
        )
        target = 0.0
        if min_availability is not None:
            target = checks.probability("min_availability", min_availability)
        process, policy = self._responding(response), (math.inf, held or math.inf)
        if self.downtime_cost * self._mean_life > self.replacement_cost:
            policy = self._best_policy(process, held)
        best = self._result(*policy, response)
        if best.availability >= target:
            return best
        policy, met = self._safe_policy(process, held, 1 - target or -1)
        best = self._result(*policy, response)
        if not met:
            raise availability_error(target, best)
        return best

    def simulate(
        self,
        *,
        interval: float,
        replace_after: float = math.inf,
        positives: int = 1,
        consecutive: bool = False,
        postponement: float = 0.0,
        cycles: int = 100_000,
        seed: Seed = 0,
    ) -> ProtectionEstimate:
        """Estimate what `evaluate` computes by playing out ``cycles`` lives under the policy."""
        interval, replace_after = periodic_policy(interval, replace_after)
        response = vars(self._response(positives, consecutive, postponement))
        found = self._simulated(Schedule(interval, replace_after), cycles, seed, **response)
        return ProtectionEstimate(
            interval=interval, replace_after=replace_after, **response, **found
        )

    def _best_wait(self, now: ProtectionResult, held: float | None) -> ProtectionResult:
        from scipy.optimize import minimize_scalar  # too slow an import for every user

        @cache
        def waiting(wait: float) -> ProtectionResult:
            """The best policy with this postponement, if it is cheaper than with none."""
            response = Response(
                positives=now.positives, consecutive=now.consecutive, postponement=float(wait)
            )
            policy = self._best_policy(self._responding(response), held, now.cost_rate)
            return self._result(*policy, response) if policy[0] < math.inf else now

        def cost(wait: float) -> float:
            return waiting(wait).cost_rate

        if now.interval == math.inf:
            return now
        waits = (self._mean_life * np.array([0, 1e-4, 0.01, 0.03, 0.1, 0.2, 0.35, 0.6, 1])).tolist()
        index = min(range(1, len(waits) - 1), key=lambda index: cost(waits[index]))
        if waiting(waits[index]) is now:
            return now
        bounds = waits[index - 1], waits[index + 1]
        found = minimize_scalar(cost, bounds=bounds, options={"xatol": 1e-3 * bounds[1]}).x
        return waiting(min(float(found), waits[index], key=cost))

    def _simulated(
        self, schedule: Schedule, cycles: int, seed: Seed, **response: Any
    ) -> dict[str, Any]:
        unending = self.missed_failure == 1 and schedule.last == math.inf
        if unending or schedule.age(np.ones(1))[0] == math.inf:
            raise ValueError(
                "this policy may never replace the component, so it cannot be simulated"
            )
        rules = self._rules(schedule, missed_failure=self.missed_failure, **response)

        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = rules.cycles(rng, count)
            cost = (
                self._bill(lives) + self.replacement_cost + self.downtime_cost * lives["downtime"]
            )
            return lives | {"cost": cost, "uptime": lives["cycle_length"] - lives["downtime"]}

        ratios = {"cost_rate": ("cost", "cycle_length"), "availability": ("uptime", "cycle_length")}
        return estimate(
            play, cycles, seed, ratios, hidden=("cost", "uptime", "failure_probability")
        )

    def _response(self, positives: int, consecutive: bool, postponement: float) -> Response:
        response = Response(
            positives=checks.whole("positives", positives, most=MAX_POSITIVES),
            consecutive=checks.flag("consecutive", consecutive),
            postponement=checks.non_negative("postponement", postponement),
        )
        if self._confirms and response.positives > 1:
            raise checks.refusal("positives", positives, "1 when each positive is confirmed")
        return response

    @property
    def _process(self) -> Process:
        return replace(super()._process, missed_failure=self.missed_failure)

    def _responding(self, response: Response) -> Process:
        if response.positives == 1 and not response.postponement:
            return self._process
        return Deferred(**vars(self._process) | vars(response), confirmed=self._confirms)

    def _result(
        self, interval: float, replace_after: float, response: Response
    ) -> ProtectionResult:
        measures: dict[str, Any] = self._periodic(
            self._responding(response), interval, replace_after
        )
        return ProtectionResult(
            interval=interval, replace_after=replace_after, **vars(response), **measures
        )

    def _measures(self, totals: Totals | None) -> dict[str, float]:
        totals = totals or Totals(2.0**600, 0.0, 0.0, 2.0**600)  # as good as for ever
        unending = totals.length > FOREVER**0.5 * self._mean_life
        return {
            "cost_rate": self._cost_rate(totals),
            "availability": 0.0 if unending else 1 - totals.loss / totals.length,
            "cycle_length": math.inf if unending else totals.length,
            "inspections": math.inf if unending and totals.inspections else totals.inspections,
            "confirmations": totals.confirmations,
            "downtime": math.inf if unending else totals.loss,
        }

    def _outcomes(self, flows: Flows) -> tuple[Array, Array, Array, Array]:
        good, defective, failed, uptime, downtime = flows
        found = (1 - self.missed_defect) * defective + (1 - self.missed_failure) * failed
        return uptime + downtime, good + defective + failed, found, downtime

    def _watched(self) -> Totals | None:
        if self.missed_defect < 1:
            return super()._watched()
        totals = replace(self, missed_defect=0)._watched() if self.missed_failure < 1 else None
        return totals and totals._replace(length=self._mean_life)

    @property
    def _blind(self) -> bool:
        return self.missed_defect == self.missed_failure == 1

    @property
    def _penalty(self) -> float:
        return self.downtime_cost

    @property
    def _unmaintained(self) -> tuple[float, float]:
        return self.downtime_cost, 1.0

    def _longest(self, process: Process, limit: float) -> float:
        # Past the end of life, ever longer intervals may be ever cheaper: the target stops them.
        stopped = 1.3 * self._mean_life / (1 - limit) if limit < 1 else 0
        return max(super()._longest(process, limit), stopped)

    def _floor(self, process: Process, held: float | None, intervals: Array, limit: float) -> Array:
        share = np.array([[0.02], [0.2], [0.5], [0.8], [0.98]])
        # Some components fail before the first inspection, whatever the policy.
        defects = process.defect.lifetime.cdf(share * intervals)
        early = (defects * process.delay.curves((1 - share) * intervals)[3]).max(axis=0)
        uptime = np.minimum(process.longest_uptime(intervals), intervals * (held or math.inf))
        down = np.maximum(early, intervals - self._mean_life)
        wait = process.postponement
        if held == math.inf and not (self.false_positive or self._confirms):
            down = np.maximum(down, process.delay.curves(np.array(wait))[3])  # a defect waits too
        unavailable = down / (uptime + down)
        # A cycle of length L has (L - τ) / T inspections or more, less any not made at age MT.
        spared = wait / intervals + (not self.inspect_at_replacement and held != math.inf)
        most = np.divide(
            self.replacement_cost, spared, np.full(spared.shape, math.inf), where=spared > 0
        )
        charged = np.minimum(self.inspection_cost, most)
        renewal = (self.replacement_cost - charged * spared) / uptime
        rest = np.minimum(
            self.downtime_cost * unavailable + renewal * (1 - unavailable), self.downtime_cost
        )
        barred = (intervals < wait / MAX_POSTPONED) | (unavailable > limit)
        # Nor is there a postponement without an inspection.
        waited = (self.inspection_cost + self.replacement_cost) / (2 * intervals + wait)
        least = np.minimum(min(self.inspection_cost, self.replacement_cost) / intervals, waited)
        return np.where(barred, math.inf, np.maximum(charged / intervals + rest, least))
