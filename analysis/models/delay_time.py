"""What the delay-time models have in common: their parameters, costs and search over (M, T)."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Seed
from analysis.lifetimes import Lifetime, LifetimeLike
from analysis.lifetimes.foreign import with_finite_mean
from analysis.lifetimes.profile import profile
from analysis.models.forward import MAX_INSPECTIONS, Flows, Process
from analysis.models.intervals import Search
from analysis.simulation.delay_time import Rules, Schedule

MAX_AGES = 2_000
_MAX_SEARCHED_IF_FREE = 500
_AS_WATCHING = 1e-7
"""Free inspections that save less than this share, or come so often, count as watching."""


class Totals(NamedTuple):
    """The expectations over a cycle: numbers for one policy, or arrays for each M."""

    length: Any
    inspections: Any
    confirmations: Any
    loss: Any
    """The chance of failure, or the downtime: what the system's last cost is charged on."""


Policy = tuple[float, float]
"""(T, M)."""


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
    confirmation_cost: float | None = None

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
        if self._confirms:
            checks.validate(self, confirmation_cost=checks.non_negative)

    @abstractmethod
    def _outcomes(self, flows: Flows) -> tuple[Array, Array, Array, Array]:
        """By interval: the time, the chance of an inspection, of a true positive, and the loss."""

    @property
    @abstractmethod
    def _penalty(self) -> float:
        """The cost of a unit of loss."""

    @property
    @abstractmethod
    def _unmaintained(self) -> tuple[float, float]:
        """The cost and the loss per unit time with no maintenance."""

    @abstractmethod
    def _measures(self, totals: Totals | None) -> dict[str, float]:
        """A result's fields, from the totals of a cycle; None stands for no maintenance."""

    @abstractmethod
    def _simulated(self, schedule: Schedule, cycles: int, seed: Seed) -> dict[str, Any]:
        """The same, and their standard errors, by simulation."""

    @abstractmethod
    def _floor(self, process: Process, held: float | None, intervals: Array, limit: float) -> Array:
        """A lower bound on the cost-rate, for the ``held`` M or for all.

        It is for policies whose loss-rate keeps to ``limit``, and infinite where none can.
        """

    def _longest(self, process: Process, limit: float) -> float:
        """No longer interval can be best, among those whose loss-rate keeps to ``limit``."""
        return 1.3 * (process.defect.reach + process.delay.reach)

    @property
    def _lifetimes(self) -> tuple[Lifetime, Lifetime]:
        return cast(Lifetime, self.defect), cast(Lifetime, self.delay)

    @property
    def _mean_life(self) -> float:
        return sum(lifetime.mean() for lifetime in self._lifetimes)

    @property
    def _confirms(self) -> bool:
        return self.confirmation_cost is not None

    @property
    def _blind(self) -> bool:
        """Whether inspections can find nothing."""
        return self.missed_defect == 1

    @property
    def _process(self) -> Process:
        defect, delay = map(profile, self._lifetimes)
        # A confirming test sends a good component back into service.
        return Process(
            defect, delay, 0 if self._confirms else self.false_positive, self.missed_defect
        )

    def _rules(self, schedule: Schedule, **more: Any) -> Rules:
        return Rules(
            defect=self._lifetimes[0],
            delay=self._lifetimes[1],
            schedule=schedule,
            false_positive=self.false_positive,
            missed_defect=self.missed_defect,
            inspect_at_replacement=self.inspect_at_replacement,
            confirmed=self._confirms,
            **more,
        )

    def _bill(self, lives: dict[str, Array]) -> Array:
        """What each simulated cycle pays for its inspections."""
        confirming = (self.confirmation_cost or 0) * lives["confirmations"]
        return self.inspection_cost * lives["inspections"] + confirming

    def _watched(self) -> Totals | None:
        """The limit of ever more inspections, if they cost nothing and do no harm."""
        harmless = self.false_positive == 0 or self.confirmation_cost == 0
        if self.inspection_cost or not harmless or self.missed_defect == 1:
            return None
        confirmations = self._confirms and (math.inf if self.false_positive else 1.0)
        return Totals(self._lifetimes[0].mean(), math.inf, float(confirmations), 0.0)

    def _totals(self, flows: Flows) -> Totals:
        """For a replacement at the end of each interval, along the last axis."""
        time, inspected, found, loss = self._outcomes(flows)
        inspections = inspected.cumsum(-1) if self.inspect_at_replacement else _before(inspected)
        confirmations = (
            _before(self.false_positive * flows.good + found) if self._confirms else 0 * time
        )
        return Totals(time.cumsum(-1), inspections, confirmations, loss.cumsum(-1))

    def _cost_rate(self, totals: Totals) -> Any:
        cost = self.replacement_cost + self._penalty * totals.loss
        if self.inspection_cost:
            cost = cost + self.inspection_cost * totals.inspections
        if self.confirmation_cost:
            cost = cost + self.confirmation_cost * totals.confirmations
        return cost / totals.length

    def _final(self, flows: Flows) -> Totals:
        return Totals(*(float(total[-1]) for total in self._totals(flows)))

    def _periodic(self, process: Process, interval: float, count: float) -> dict[str, float]:
        if interval in (0, math.inf):
            return self._measures(None if interval else self._watched())
        return self._measures(self._final(process.until(interval, count)))

    def _rates(self, flows: Flows) -> Array:
        """Two rows: the cost and the loss per unit time, for each M."""
        totals = self._totals(flows)
        return np.array([self._cost_rate(totals), totals.loss / totals.length])

    def _curves(self, process: Process, replace_after: float | None, interval: float) -> Array:
        """The `_rates` at the given M, or at M = 1, ∞, 2, 3, …: simplest first, for the search."""
        if replace_after is not None:
            return self._rates(process.until(interval, replace_after))[:, -1:]
        defective, failed = process.defective_steps(interval), process.failed_steps(interval)
        working = process.good_steps(interval) + defective
        # Once the hazard has stopped rising, each further interval is cheaper than the last,
        # so a component worth keeping until then is worth keeping for good.
        count = min(
            working, 1.3 * (process.defect.wear_out_end / interval + defective + failed + 1)
        )
        if defective > 100:  # the same holds of the delay's hazard, once no good component is left
            count = min(
                count,
                working - defective + 1.3 * (process.delay.wear_out_end / interval + failed + 2),
            )
        worth = max(1.5 * count, count + 30) if process.sums_endless_quickly else math.inf
        if complete := working + failed <= min(worth, MAX_INSPECTIONS):
            count = working + failed
        if count > _MAX_SEARCHED_IF_FREE and self._watched():
            count, complete = 1, False
        if count > MAX_INSPECTIONS:
            raise NumericalLimitError(
                f"the best policy may inspect every {interval:.3g} or sooner, with more than "
                f"{MAX_INSPECTIONS:,} inspections in a cycle, which is the limit of the search: "
                "hold replace_after, at math.inf for pure inspection"
            )
        rates = self._rates(process.stepwise(interval, math.ceil(count)))
        pure = rates if complete else self._rates(process.endless(interval))
        return np.concatenate([rates[:, :1], pure[:, -1:], rates[:, 1:]], axis=1)

    def _costs(self, process: Process, replace_after: float | None, interval: float) -> Array:
        """The first row of `_curves`, cut short where no policy that inspects can be cheapest."""
        if replace_after is None and interval < self._mean_life / 100:
            alone: Array = self._curves(process, 1, interval)[0]
            # Above M = 1, at least every second interval ends in an inspection.
            if 1.5 * alone[0] < self.inspection_cost / (2 * interval + process.postponement):
                return alone
        return np.asarray(self._curves(process, replace_after, interval)[0])

    def _search(
        self,
        process: Process,
        replace_after: float | None,
        bar: float = math.inf,
        limit: float = math.inf,
    ) -> Search:
        def floor(intervals: Array) -> Array:
            with np.errstate(over="ignore"):
                bound = self._floor(process, replace_after, intervals, limit)
            if alarms := self.false_positive * (self.confirmation_cost or 0):
                # A cycle is either brief, or pays to confirm false alarms all through its life.
                brief = intervals + process.longest_defective(intervals) + process.postponement
                least = np.minimum(self.replacement_cost / brief, alarms / intervals)
                bound = np.maximum(bound, np.minimum(least, self._unmaintained[0]))
            watching = (bar < math.inf) & (intervals < _AS_WATCHING * process.defect.mean)
            return np.where((bound > bar) | watching, math.inf, bound)

        return Search([process.defect, process.delay], self._longest(process, limit), floor)

    def _best_policy(
        self, process: Process, replace_after: float | None, rival: float = math.inf
    ) -> Policy:
        """T is infinite if nothing beats ``rival`` or neglect, and 0 if nothing beats watching."""
        limit, rival, bar = math.inf, min(rival, self._unmaintained[0]), math.inf
        if replace_after is None and self._blind:
            # Inspections that find nothing only replace at random, which never beats a fixed age.
            interval, _ = self._best_policy(process, 1, rival)
            return interval, 1 if interval < math.inf else math.inf
        watched = self._watched() if replace_after in (None, math.inf) else None
        if watched and not process.postponement and self._cost_rate(watched) < rival:
            limit, rival = 0.0, self._cost_rate(watched)
            # Towards continuous watching the floor closes on the rival without ever passing it.
            bar = rival * (1 - _AS_WATCHING)
        costs = partial(self._costs, process, replace_after)
        best = self._search(process, replace_after, bar).best(costs, rival)
        if best is None:
            return limit, replace_after or math.inf
        return best.x, replace_after or _count(best.curve)

    def _safe_policy(
        self, process: Process, replace_after: float | None, limit: float
    ) -> tuple[Policy, bool]:
        """The cheapest policy whose loss-rate keeps to ``limit``; if none does, the safest."""
        search = self._search(process, replace_after, limit=limit)
        safest = [(self._unmaintained[1], math.inf, replace_after or math.inf)]
        for count in (replace_after,) if replace_after else (1,) if self._blind else (1, math.inf):
            loss, interval = search.safest(
                partial(self._curves, process, count), limit * (1 - 1e-9)
            )
            if loss <= limit * (1 - 1e-10):
                curves = partial(self._curves, process, replace_after)
                best = search.best_within(curves, limit * (1 - 1e-11), interval)
                return (best.x, replace_after or _count(best.curve)), True
            safest.append((loss, interval, count))
        return min(safest)[1:], False


def _count(curve: int) -> float:
    return {0: 1, 1: math.inf}.get(curve, curve)


def _before(values: Array) -> Array:
    """The sum of the earlier values."""
    total = np.zeros_like(values)
    total[..., 1:] = values[..., :-1].cumsum(-1)
    return total


def periodic_policy(interval: float, replace_after: float) -> Policy:
    return (
        checks.positive_or_infinite("interval", interval),
        checks.whole_or_infinite("replace_after", replace_after),
    )


def held_count(replace_after: float | None) -> float | None:
    return (
        None if replace_after is None else checks.whole_or_infinite("replace_after", replace_after)
    )


def inspection_ages(ages: ArrayLike) -> tuple[float, ...]:
    if np.shape(ages) == (1,) and np.asarray(ages)[0] == math.inf:
        return (math.inf,)
    return tuple(checks.schedule("ages", ages, MAX_AGES).tolist())
