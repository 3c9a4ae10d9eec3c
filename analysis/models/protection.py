"""A system whose defects and failures are both hidden until an inspection finds them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.notices import Name, NoticeError
from analysis.core.types import Array, Held, Seed
from analysis.models import quantities as q
from analysis.models.any_ages import AGES, AnyAges
from analysis.models.delay_time import REPLACE_AFTER, Measures, check_held_count, periodic_schedule
from analysis.models.protection_results import (
    ProtectionAges,
    ProtectionAgesEstimate,
    ProtectionEstimate,
    ProtectionResult,
    ProtectionTwoPhase,
)
from analysis.models.quantities import declare
from analysis.models.results import Policy, Rates, Result
from analysis.models.targets import Target
from analysis.simulation.delay_time import Rules, Schedule
from analysis.simulation.estimates import estimate
from analysis.solvers.cycles import CostModel, Cycles, Totals
from analysis.solvers.forward import FOREVER
from analysis.solvers.hidden_failures import find_failure_chance_at, find_failure_chances
from analysis.solvers.policies import PolicySearch
from analysis.solvers.positives import MAX_POSITIVES, Repeated
from analysis.solvers.postponement import Postponed, best_postponement

RESPONSE = (
    q.Quantity(
        "positives",
        "",
        "How many positive inspections condemn a component",
        checks.Count(1, MAX_POSITIVES),
        label="Positives before replacement",
        section=q.Section.MORE,
    ),
    q.flag(
        "consecutive",
        "Whether the positives must come in a row",
        label="Positives in a row",
        section=q.Section.MORE,
    ),
    q.Quantity(
        "postponement",
        q.TIME,
        "The time from condemning a component to replacing it",
        section=q.Section.MORE,
    ),
)
_AT_THE_FIRST_POSITIVE = {"positives": 1, "consecutive": False, "postponement": 0.0}


@dataclass(frozen=True, kw_only=True, repr=False)
class ProtectionSystem(AnyAges[ProtectionAges, ProtectionTwoPhase, ProtectionAgesEstimate]):
    """The model of Cavalcante, Scarf and Berrade (2019).

    The component is inspected at ages T, 2T, …, and replaced when an inspection condemns it or at
    age MT, whichever comes first. It works while good or defective, and nothing shows a failure
    but an inspection.

    Notes
    -----
    In the paper, ``defect`` is X and ``delay`` is Y. The chances of error are α, β₁ for a defect
    and β₂ for a failure. The costs are c_I of an inspection, c_R of a replacement in any state, and
    c_F of downtime. After a confirming test, a good component stays in service, and a failed one is
    replaced without postponement.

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

    missed_failure: float = declare(q.MISSED_FAILURE, default=0.0)
    downtime_cost: float = declare(q.DOWNTIME_COST)

    summary = (
        "A defect comes first, and a failure after a delay. Both stay hidden until an inspection. "
        "Inspections come at equal intervals. A component is replaced when an inspection condemns "
        "it, or at a planned age at the latest."
    )
    policy_parts = (q.INTERVAL, REPLACE_AFTER, *RESPONSE, AGES)
    risk = q.AVAILABILITY
    targets = (q.MIN_AVAILABILITY,)
    result_type = ProtectionResult
    _ages_type = ProtectionAges
    _two_phase_type = ProtectionTwoPhase
    _ages_estimate_type = ProtectionAgesEstimate

    @overload
    def evaluate(
        self,
        *,
        interval: float,
        replace_after: float = ...,
        positives: int = ...,
        consecutive: bool = ...,
        postponement: float = ...,
    ) -> ProtectionResult: ...
    @overload
    def evaluate(self, *, ages: ArrayLike) -> ProtectionAges: ...
    def evaluate(
        self,
        *,
        interval: float | None = None,
        replace_after: float = math.inf,
        positives: int = 1,
        consecutive: bool = False,
        postponement: float = 0.0,
        ages: ArrayLike | None = None,
    ) -> ProtectionResult | ProtectionAges:
        """Compute the long-run measures of one policy.

        Parameters
        ----------
        interval
            The time between inspections, T. `math.inf` is no maintenance.
        replace_after
            The number of intervals before a planned replacement, M. `math.inf` plans none.
        positives
            How many positive inspections condemn the component.
        consecutive
            Whether the positives must come in a row. Otherwise all of them count.
        postponement
            The time from condemning the component to replacing it. It is not inspected meanwhile,
            and is replaced at age MT at the latest.
        ages
            The ages of the inspections, in place of an interval. The last one replaces.

        Returns
        -------
        ProtectionResult or ProtectionAges
            The policy, with its cost per unit time and its availability.
        """
        response = {
            "positives": positives,
            "consecutive": consecutive,
            "postponement": postponement,
        }
        if self._is_by_ages(interval, ages, replace_after=replace_after, **response):
            return self.evaluate_ages(ages=np.asarray(ages))
        return cast(ProtectionResult, self._result(interval, replace_after, **response))

    def optimize(
        self,
        *,
        interval: Held = None,
        replace_after: Held = None,
        positives: int | Iterable[int] = 1,
        consecutive: bool | Iterable[bool] = False,
        postponement: Held = 0.0,
        min_availability: float | None = None,
    ) -> ProtectionResult:
        """Find the policy with the least cost per unit time, over every T and every M.

        Parameters
        ----------
        interval
            An interval T to hold, or a list to choose from. By default every T is searched.
        replace_after
            A count M to hold, or a list to choose from. By default every M is searched.
        positives
            How many positive inspections condemn the component, or a list to choose from.
        consecutive
            Whether the positives must come in a row, or a list to choose from.
        postponement
            The time from condemning the component to replacing it, or a list to choose from. With
            None it is searched too, from a coarse grid.
        min_availability
            If given, only policies that reach this availability count.

        Returns
        -------
        ProtectionResult
            The best policy. Its interval is infinite if no maintenance is best. It is 0 if
            inspections are free and harmless, so that nothing beats watching continuously.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        NumericalLimitError
            If the search is past a limit on its work, or if there is no best interval.
        """
        target = self.target_among({"min_availability": min_availability})
        best = self._optimize(
            target,
            interval=interval,
            replace_after=replace_after,
            positives=positives,
            consecutive=consecutive,
            postponement=postponement,
        )
        return cast(ProtectionResult, best)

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
        """Estimate what `evaluate` computes, by playing the policy from its rules.

        Parameters
        ----------
        interval
            The time between inspections, T. `math.inf` is no maintenance.
        replace_after
            The number of intervals before a planned replacement, M. `math.inf` plans none.
        positives
            How many positive inspections condemn the component.
        consecutive
            Whether the positives must come in a row. Otherwise all of them count.
        postponement
            The time from condemning the component to replacing it. It is not inspected meanwhile,
            and is replaced at age MT at the latest.
        cycles
            The number of lives to play out.
        seed
            The seed of the random draws, or a NumPy generator.

        Returns
        -------
        ProtectionEstimate
            The simulated measures, with their standard errors in ``stderr``.
        """
        schedule = periodic_schedule(interval, replace_after)
        response = self._response(
            positives=positives, consecutive=consecutive, postponement=postponement
        )
        found = self._simulated(schedule, cycles, seed, **response)
        return ProtectionEstimate(
            interval=schedule.interval, replace_after=schedule.last, **response, **found
        )

    def long_run_rates(self, result: Result) -> Rates:
        rates = super().long_run_rates(result)
        if rates.replacements == 0:
            return replace(rates, failures=0.0)
        return replace(rates, failures=rates.replacements * self._failure_chance(result.policy))

    def _failure_chance(self, policy: Policy) -> float:
        """Return the chance that a cycle ends with its component failed."""
        if "ages" in policy:
            return find_failure_chance_at(self._cycles().process, np.array(policy["ages"]))
        if policy["interval"] == 0:
            return self._cycles().process.fate_when_watched()[1]
        process = self._cycles(**{part.name: policy[part.name] for part in RESPONSE}).process
        intervals, counts = np.array([[policy["interval"]], [policy["replace_after"]]], dtype=float)
        return float(find_failure_chances(process, intervals, counts)[0, 0])

    def rules(self, schedule: Schedule, **response: Any) -> Rules:
        return super().rules(schedule, missed_failure=self.missed_failure, **response)

    @property
    def _maintenance_can_reduce_cost(self) -> bool:
        return self.downtime_cost * self.mean_life > self.replacement_cost

    def _response(self, **given: Any) -> Policy:
        values = _AT_THE_FIRST_POSITIVE | given
        response = {part.name: part.checked(values[part.name]) for part in RESPONSE}
        if self._confirms and response["positives"] != 1:
            raise checks.refusal(
                "positives", values["positives"], "1 when each positive is confirmed"
            )
        return response

    def _cycles(self, **response: Any) -> Cycles:
        process = self._process(self.missed_failure)
        if response.get("postponement"):
            self._require_constant_misses("a ", Name("postponement"))
            process = Postponed(**vars(process) | response, confirmed=self._confirms)
        elif response.get("positives", 1) > 1:
            self._require_constant_misses(Name("positives"), " above 1")
            process = Repeated(**vars(process) | response)
        return Cycles(process, self._cost_model(self.downtime_cost, self.missed_failure))

    def _measures(self, costs: CostModel, totals: Totals) -> Measures:
        """Return the measures: each rate is its total in a cycle over the cycle's length."""
        # A failure that no inspection can find, and no planned replacement ends, lasts `FOREVER`.
        never_ends = totals.length > math.sqrt(FOREVER) * self.mean_life
        return {
            "cost_rate": costs.cost(totals) / totals.length,
            "availability": np.where(never_ends, 0.0, 1 - totals.harm / totals.length),
            "cycle_length": np.where(never_ends, math.inf, totals.length),
            "inspections": np.where(never_ends, math.inf, totals.inspections),
            "confirmations": totals.confirmations,
            "downtime": np.where(never_ends, math.inf, totals.harm),
        }

    def _run_to_failure_measures(self) -> dict[str, float]:
        return {
            "cost_rate": self.downtime_cost,
            "availability": 0.0,
            "cycle_length": math.inf,
            "inspections": 0.0,
            "confirmations": 0.0,
            "downtime": math.inf,
        }

    def _search(
        self, target: Target | None, interval: object, replace_after: object, **response: Any
    ) -> Result:
        """Search the postponement too, if it is None."""
        search = partial(super()._search, target, interval, replace_after)
        if response["postponement"] is not None:
            return search(**response)
        self._require_constant_misses("a ", Name("postponement"))
        if target is not None:
            words = ("with ", Name(target.name), ", give the ", Name("postponement"), " a value")
            raise NoticeError.of("needs-value", *words, field="postponement")
        at_once = search(**response | {"postponement": 0.0})
        if at_once.first_inspection == math.inf or interval == 0:
            return at_once

        @cache
        def best_with(postponement: float) -> Result:
            """Return the best policy with this postponement, or with none if that is cheaper."""
            waiting = self._response(**response | {"postponement": postponement})
            if interval is not None:
                return search(**waiting)
            policies = PolicySearch(self._cycles(**waiting), check_held_count(replace_after))
            policy = policies.find_cheapest(self.loss(at_once))
            return at_once if policy.interval == math.inf else self._result(*policy, **waiting)

        wait = best_postponement(
            lambda wait: self.loss(best_with(wait)), self.loss(at_once), self.mean_life
        )
        return best_with(wait) if wait else at_once

    def _simulated(
        self, schedule: Schedule, cycles: int, seed: Seed, **response: Any
    ) -> dict[str, Any]:
        never_found = self.missed_failure == 1 and schedule.last == math.inf
        never_inspected = schedule.age(np.ones(1))[0] == math.inf
        if never_found or never_inspected:
            raise NoticeError.of(
                "never-replaced",
                "this policy may never replace the component, so it cannot be simulated",
            )
        rules = self.rules(schedule, **response)

        def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
            lives = rules.cycles(rng, count)
            downtime = lives["downtime"]
            cost = self._testing_cost(lives) + self.replacement_cost + self.downtime_cost * downtime
            return lives | {"cost": cost, "uptime": lives["cycle_length"] - downtime}

        ratios = {"cost_rate": ("cost", "cycle_length"), "availability": ("uptime", "cycle_length")}
        hidden = ("cost", "uptime", "failure_probability")
        return estimate(play, cycles, seed, ratios, hidden)
