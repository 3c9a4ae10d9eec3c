"""What both delay-time systems can do with inspections at unequal intervals."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Seed
from analysis.models.ages import MAX_SEARCHED_AGES, AgeSearch, TwoPhase
from analysis.models.delay_time import DelayTimeSystem, inspection_ages
from analysis.simulation.delay_time import Schedule

AgesResult = TypeVar("AgesResult")
TwoPhaseResult = TypeVar("TwoPhaseResult")
Estimate = TypeVar("Estimate")


@dataclass(frozen=True, kw_only=True)
class AnyAges(DelayTimeSystem, Generic[AgesResult, TwoPhaseResult, Estimate]):
    _results: ClassVar[tuple[Any, Any, Any]]

    def evaluate_ages(self, *, ages: ArrayLike) -> AgesResult:
        """The measures of inspecting at any ``ages``, with replacement at the last."""
        return cast(AgesResult, self._results[0](**self._at_ages(inspection_ages(ages))))

    def optimize_ages(self, *, count: int | None = None) -> AgesResult:
        """The cheapest ages found: ``count`` of them, or as many as pay.

        These are local minima from several starts, so a better schedule may exist. It is never
        dearer than the best equal intervals, to a relative 1e-5 if those never replace by age.
        """
        if count is not None:
            count = checks.whole("count", count, most=MAX_SEARCHED_AGES)
        search = self._age_search(count)
        return self.evaluate_ages(ages=search.free(count) if search else [math.inf])

    def optimize_two_phase(self) -> TwoPhaseResult:
        """The cheapest policy found of M₁ intervals of T₁, then M₂ of T₂, then replacement.

        What `optimize_ages` guarantees holds here too.
        """
        search = self._age_search(None)
        policy = search.two_phase() if search else TwoPhase(1, math.inf, 0, math.inf)
        measures = self._at_ages(tuple(policy.ages.tolist()))
        return cast(TwoPhaseResult, self._results[1](**policy._asdict(), **measures))

    def simulate_ages(self, *, ages: ArrayLike, cycles: int = 100_000, seed: Seed = 0) -> Estimate:
        """Estimate what `evaluate_ages` computes by playing out ``cycles`` lives."""
        listed = inspection_ages(ages)
        found = self._simulated(Schedule(math.inf, len(listed), listed), cycles, seed)
        return cast(Estimate, self._results[2](ages=listed, **found))

    def _at_ages(self, ages: tuple[float, ...]) -> dict[str, Any]:
        totals = (
            None if ages[0] == math.inf else self._final(self._process.until_ages(np.array(ages)))
        )
        return {"ages": ages, **self._measures(totals)}

    def _age_search(self, count: int | None) -> AgeSearch | None:
        """None if no maintenance is best."""
        if self._penalty <= 0:
            return None
        interval, replace_after = self._best_policy(self._process, count)
        if interval == 0:
            raise ValueError("inspections are free and harmless, so no number of them is best")
        if interval < math.inf:
            return AgeSearch(self, interval, replace_after)
        # Unequal intervals may pay where equal ones do not, as when only the young are at risk.
        search = AgeSearch(self, self._mean_life / (count or 4), count or 4)
        cost = self._at_ages(tuple(search.free(count)))["cost_rate"]
        return search if cost < self._unmaintained[0] * (1 - 1e-6) else None
