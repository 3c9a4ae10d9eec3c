"""What both delay-time systems can do with inspections at unequal intervals."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.notices import Name, NoticeError
from analysis.core.types import Seed
from analysis.models import quantities as q
from analysis.models.base import when_to_inspect
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.results import Ages, Result
from analysis.simulation.delay_time import Schedule
from analysis.solvers.ages import MAX_SEARCHED_AGES, WORTHWHILE, AgeSearch, TwoPhase
from analysis.solvers.policies import PolicySearch
from analysis.solvers.unequal import totals_at

AgesResult = TypeVar("AgesResult", bound=Ages)
TwoPhaseResult = TypeVar("TwoPhaseResult", bound=Ages)
Estimate = TypeVar("Estimate", bound=Ages)

MAX_AGES = 2_000
_TRIAL_COUNT = 4
"""Where equal intervals do not pay, the search starts from this many in a mean life."""


def _ages(name: str, ages: ArrayLike) -> tuple[float, ...]:
    return checks.schedule_or_never(name, ages, MAX_AGES)


AGES = q.Quantity("ages", q.TIME, "The inspections, the last of which replaces", _ages, "times")


@dataclass(frozen=True, kw_only=True, repr=False)
class AnyAges(DelayTimeSystem, Generic[AgesResult, TwoPhaseResult, Estimate]):
    """A delay-time system that may also be inspected at unequal intervals."""

    _ages_type: ClassVar[type[Ages]]
    _two_phase_type: ClassVar[type[Ages]]
    _ages_estimate_type: ClassVar[type[Ages]]

    def evaluate_ages(self, *, ages: ArrayLike) -> AgesResult:
        """Compute the long-run measures of inspecting at any ages.

        Parameters
        ----------
        ages
            The increasing ages of the inspections. The component is replaced at the last.

        Returns
        -------
        CriticalAges or ProtectionAges
            The ages, with the cost per unit time and the other measures.
        """
        return cast(AgesResult, self._ages_type(**self._fields_at(ages)))

    def optimize_ages(self, *, count: int | None = None) -> AgesResult:
        """Search for the ages of inspection with the least cost per unit time.

        The result is the best of several local minima, so a better schedule may exist. It is never
        dearer than the best equal intervals, to a relative 1e-5 if those never replace by age.

        Parameters
        ----------
        count
            The number of ages, the replacement included. By default there are as many as pay.

        Returns
        -------
        CriticalAges or ProtectionAges
            The cheapest ages found. A single infinite age is no maintenance.
        """
        self._refuse_overrides("optimize_ages", "evaluate_ages")
        if count is not None:
            count = checks.Count(1, MAX_SEARCHED_AGES)("count", count)
        search = self._age_search(count)
        return self.evaluate_ages(ages=search.free(count) if search else [math.inf])

    def optimize_two_phase(self) -> TwoPhaseResult:
        """Search for the cheapest policy of M₁ intervals of T₁, M₂ of T₂, and then replacement.

        The result is the best of several local minima, so a better schedule may exist. It is never
        dearer than the best equal intervals, to a relative 1e-5 if those never replace by age.

        Returns
        -------
        CriticalTwoPhase or ProtectionTwoPhase
            The count and the interval of each phase, with the ages and the measures.
        """
        self._refuse_overrides("optimize_two_phase", "evaluate_ages")
        search = self._age_search(None)
        policy = search.two_phase() if search else TwoPhase(1, math.inf, 0, math.inf)
        found = policy._asdict() | self._fields_at(policy.gaps.cumsum())
        return cast(TwoPhaseResult, self._two_phase_type(**found))

    def simulate_ages(self, *, ages: ArrayLike, cycles: int = 100_000, seed: Seed = 0) -> Estimate:
        """Estimate what `evaluate_ages` computes, by playing the ages from the rules.

        Parameters
        ----------
        ages
            The increasing ages of the inspections. The component is replaced at the last.
        cycles
            The number of lives to play out.
        seed
            The seed of the random draws, or a NumPy generator.

        Returns
        -------
        CriticalAgesEstimate or ProtectionAgesEstimate
            The simulated measures, with their standard errors in ``stderr``.
        """
        listed = _ages("ages", ages)
        found = self._simulated(Schedule(math.inf, len(listed), listed), cycles, seed)
        return cast(Estimate, self._ages_estimate_type(ages=listed, **found))

    def refined(self) -> Result | None:
        is_changed = self._overrides("evaluate", "evaluate_ages", "loss")
        is_searchable = not is_changed and self._detection.constant_miss is not None
        if not is_searchable and not self._overrides("optimize_ages"):
            return None
        return self.optimize_ages()

    def _is_by_ages(self, interval: object, ages: object, **rest: object) -> bool:
        """Return whether a policy lists its ages. The ``rest`` must then be at its defaults."""
        when_to_inspect(interval, ages=ages)
        if ages is None:
            return False
        usual = {"replace_after": math.inf, **self._response()}
        for name, value in rest.items():
            if value != usual[name]:
                words = (Name(name), " goes with ", Name("interval"), ", and cannot be given with ")
                raise NoticeError.of("conflict", *words, Name("ages"), field=name)
        return True

    def _fields_at(self, ages: ArrayLike) -> dict[str, Any]:
        listed = _ages("ages", ages)
        if listed == (math.inf,):
            return {"ages": listed, **self._run_to_failure_measures()}
        cycles = self._cycles()
        measures = self._measures(cycles.costs, totals_at(cycles, np.array(listed)))
        return {"ages": listed, **{name: float(values[0]) for name, values in measures.items()}}

    def _age_search(self, count: int | None) -> AgeSearch | None:
        """Return the search for unequal ages, or None if no maintenance is best."""
        self._require_constant_misses("the best unequal intervals")
        cycles = self._cycles()
        if cycles.costs.harm_cost <= 0:
            return None
        interval, replace_after = PolicySearch(cycles, count).find_cheapest()
        if interval == 0:
            words = "inspections are free and harmless, so no number of them is best"
            raise NoticeError.of("no-best-interval", words, field="inspection_cost")
        if interval < math.inf:
            return AgeSearch(cycles, interval, replace_after)
        # Unequal intervals may pay where equal ones do not, as when only the young are at risk.
        trial = count or _TRIAL_COUNT
        search = AgeSearch(cycles, self.mean_life / trial, trial)
        cost = self._fields_at(search.free(count))["cost_rate"]
        without_maintenance, _ = cycles.rates_without_maintenance()
        return search if cost < without_maintenance * (1 - WORTHWHILE) else None
