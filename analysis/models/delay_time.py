"""What the delay-time models have in common: their parameters and the search over (M, T)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import cast

import numpy as np

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.lifetimes import Lifetime, LifetimeLike
from analysis.lifetimes.foreign import with_finite_mean
from analysis.lifetimes.profile import profile
from analysis.models.forward import MAX_INSPECTIONS, Flows, Process
from analysis.models.intervals import best_interval
from analysis.numerics.summation import decay_steps

_MAX_SEARCHED_IF_FREE = 500


@dataclass(frozen=True, kw_only=True)
class DelayTimeSystem(ABC):
    """A component that turns defective before it fails, under inspections that may err."""

    defect: LifetimeLike
    delay: LifetimeLike
    false_positive: float = 0.0
    missed_defect: float = 0.0
    inspection_cost: float
    replacement_cost: float
    inspect_at_replacement: bool = False

    def __post_init__(self) -> None:
        checks.validate(
            self,
            defect=with_finite_mean,
            delay=with_finite_mean,
            false_positive=checks.probability,
            missed_defect=checks.probability,
            inspection_cost=checks.non_negative,
            replacement_cost=checks.non_negative,
            inspect_at_replacement=checks.flag,
        )

    @property
    def _lifetimes(self) -> tuple[Lifetime, Lifetime]:
        return cast(Lifetime, self.defect), cast(Lifetime, self.delay)

    @property
    def _mean_life(self) -> float:
        return sum(lifetime.mean() for lifetime in self._lifetimes)

    @property
    def _process(self) -> Process:
        defect, delay = map(profile, self._lifetimes)
        return Process(defect, delay, self.false_positive, self.missed_defect)

    @property
    def _watching_is_free(self) -> bool:
        """Whether ever more inspections cost nothing more, and find a defect ever sooner."""
        return self.inspection_cost == self.false_positive == 0 and self.missed_defect < 1

    @abstractmethod
    def _cost_rates(self, flows: Flows, interval: float) -> Array:
        """The cost-rate of replacing at the end of each interval."""

    @abstractmethod
    def _floor(self, intervals: Array, replace_after: float | None) -> Array:
        """A lower bound on the cost-rate, for the given M or for all."""

    def _inspections(self, inspected: Array) -> Array:
        """The inspections charged up to each M, from the chance of reaching each one."""
        total = inspected.cumsum()
        return total if self.inspect_at_replacement else np.append(0.0, total[:-1])

    def _longest_uptime(self, intervals: Array, replace_after: float | None) -> Array:
        """An upper bound on the expected uptime of a cycle."""
        defect, delay = self._lifetimes
        with np.errstate(divide="ignore", over="ignore"):
            good = np.minimum(defect.mean(), intervals / self.false_positive)
            defective = np.minimum(delay.mean(), intervals / (1 - self.missed_defect))
            return np.asarray(np.minimum(good + defective, intervals * (replace_after or math.inf)))

    def _best_policy(
        self, replace_after: float | None, unmaintained: float, longest: float
    ) -> tuple[float, float]:
        """The best (T, M). T is infinite if nothing beats the ``unmaintained`` cost-rate."""
        process = self._process
        limit, rival = math.inf, unmaintained
        if self._watching_is_free and replace_after in (None, math.inf):
            watched = self.replacement_cost / process.defect.mean
            if watched < unmaintained:
                limit, rival = 0.0, watched

        def curves(interval: float) -> Array:
            if replace_after is None:
                return self._every_replacement_age(process, interval)
            return self._cost_rates(process.until(interval, replace_after), interval)[-1:]

        def floor(intervals: Array) -> Array:
            bound = self._floor(intervals, replace_after)
            # Towards continuous watching the bound closes on the rival without ever passing it.
            return np.where(bound > rival * (1 - 1e-7), math.inf, bound) if limit == 0 else bound

        best = best_interval(curves, floor, [process.defect, process.delay], longest, rival)
        if best is None:
            return limit, replace_after or math.inf
        return best.x, replace_after or {0: 1, 1: math.inf}.get(best.curve, best.curve)

    def _every_replacement_age(self, process: Process, interval: float) -> Array:
        """The cost-rates for M = 1, ∞, 2, 3, …: simplest first, as the search wants them."""
        horizon = process.horizon(interval)
        # Once the hazard has stopped rising, each further interval is cheaper than the last,
        # so a component worth keeping until then is worth keeping for good.
        settling = process.defective_steps(interval) + decay_steps(process.missed_failure)
        count = min(horizon, 1.3 * (process.defect.wear_out_end / interval + settling))
        if self._watching_is_free and count > _MAX_SEARCHED_IF_FREE:
            count = 1
        if count > MAX_INSPECTIONS:
            raise NumericalLimitError(
                f"the best policy may inspect every {interval:.3g} or sooner, with more than "
                f"{MAX_INSPECTIONS:,} inspections in a cycle, which is the limit of the search: "
                "hold replace_after, at math.inf for pure inspection"
            )
        rates = self._cost_rates(process.stepwise(interval, math.ceil(count)), interval)
        pure = rates if count == horizon else self._cost_rates(process.endless(interval), interval)
        return np.concatenate([rates[:1], pure[-1:], rates[1:]])
