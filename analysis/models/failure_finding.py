"""Tests that find a hidden failure, but take the item out of service while they last."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.errors import availability_error
from analysis.core.records import Record
from analysis.core.types import Array, Seed
from analysis.lifetimes import Lifetime, LifetimeLike
from analysis.lifetimes.foreign import with_finite_mean
from analysis.lifetimes.profile import Profile, profile
from analysis.models.hidden import checks_and_wait
from analysis.models.intervals import Search
from analysis.models.point_availability import PointAvailability
from analysis.models.results import Simulated
from analysis.simulation.estimates import estimate
from analysis.simulation.failure_finding import Tests

SCHEDULES, RENEWALS = ("age", "calendar"), ("always", "on_failure")


@dataclass(frozen=True, kw_only=True)
class FailureFindingResult(Record):
    """An interval for `FailureFinding`, and what it gives."""

    interval: float
    """Infinite means never test; 0, watch continuously."""
    availability: float
    """The long-run share of the time in which the item would work if called on."""


@dataclass(frozen=True, kw_only=True)
class FailureFindingEstimate(Simulated, FailureFindingResult):
    """A `FailureFindingResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class FailureFinding:
    """A standby item under perfect tests. It does not age while it is out of service.

    Parameters
    ----------
    lifetime
        The time in service until failure.
    downtime_if_working, downtime_if_failed
        The time out of service for a test that the item passes, and for one that it fails,
        repair included.
    schedule
        With ``"age"``, each interval starts when the item returns to service. With
        ``"calendar"``, tests start on fixed dates, and the downtime comes out of the interval.
    renew
        Whether the item is as good as new after every test, or only after a failure.

    Examples
    --------
    >>> from analysis import Exponential
    >>> valve = FailureFinding(
    ...     lifetime=Exponential(scale=8000), downtime_if_working=8, downtime_if_failed=16
    ... )
    >>> round(valve.optimize().interval, 1)
    355.1
    """

    lifetime: LifetimeLike
    downtime_if_working: float
    downtime_if_failed: float
    schedule: Literal["age", "calendar"] = "age"
    renew: Literal["always", "on_failure"] = "on_failure"

    def __post_init__(self) -> None:
        checks.validate(
            self,
            lifetime=with_finite_mean,
            downtime_if_working=checks.non_negative,
            downtime_if_failed=checks.non_negative,
            schedule=partial(checks.one_of, options=SCHEDULES),
            renew=partial(checks.one_of, options=RENEWALS),
        )

    def evaluate(self, *, interval: float) -> FailureFindingResult:
        """The long-run availability at one interval."""
        return self._result(self._checked(interval))

    def optimize(self, *, min_availability: float | None = None) -> FailureFindingResult:
        """The interval with the greatest availability.

        If a passed test takes no time, that may be the shortest there is: 0 by age, and
        ``downtime_if_failed`` by calendar. A `TargetError` says if even the best falls short of
        ``min_availability``.
        """
        target = (
            0.0
            if min_availability is None
            else checks.probability("min_availability", min_availability)
        )
        shortest = self._shortest
        rival = self._odds(shortest) if self._allows(shortest) or not shortest else math.inf
        found = None
        # With instant tests, watching loses only the repairs, and every interval loses those.
        if rival and (shortest or self.downtime_if_working or self.renew == "always"):
            found = self._search.best(lambda x: np.array([self._odds(shortest + x)]), rival)
        best = self._result(shortest + found.x if found else shortest)
        if best.availability < target:
            raise availability_error(target, best)
        return best

    def longest_interval(self, *, min_availability: float) -> FailureFindingResult:
        """The fewest tests that still reach ``min_availability``."""
        from scipy.optimize import brentq  # too slow an import for every user of the package

        target = checks.probability("min_availability", min_availability)
        best = self.optimize(min_availability=target)
        if target in (0, best.availability):
            return best if target else self._result(math.inf)
        # No cycle is shorter than the interval, and none has more uptime than the mean life.
        beyond = self._shortest + 2 * self._life.mean / target
        grid = self._shortest + self._search.grid
        for interval in [
            *grid[(grid > best.interval) & (grid < beyond)][::-1].tolist(),
            best.interval,
        ]:
            if self._result(interval).availability >= target:
                break
            beyond = interval
        edge = brentq(
            lambda x: self._result(x).availability - target, interval, beyond, xtol=1e-13 * beyond
        )
        return self._result(max(edge * (1 - 1e-10), interval))

    def availability_at(self, times: ArrayLike, *, interval: float) -> Array:
        """The probability that the item, new at time 0, would work at each time.

        At the very start of a test it still counts as in service.
        """
        moments, interval = checks.times("times", times), self._checked(interval)
        lifetime = self._life.lifetime
        if interval >= moments.max(initial=0):
            return np.asarray(lifetime.sf(moments))
        point = PointAvailability(
            lifetime, self.downtime_if_working, self.downtime_if_failed, interval
        )
        method = point.by_calendar if self.schedule == "calendar" else point.by_age
        return np.clip(method(moments.ravel(), self.renew == "always"), 0, 1).reshape(moments.shape)

    def simulate(
        self, *, interval: float, cycles: int = 100_000, seed: Seed = 0
    ) -> FailureFindingEstimate:
        """Estimate what `evaluate` computes by playing out ``cycles`` renewals."""
        interval = checks.positive("interval", self._checked(interval))
        ratios = {"availability": ("uptime", "length")}
        found = estimate(
            self._tests(interval).cycles, cycles, seed, ratios, hidden=("uptime", "length")
        )
        return FailureFindingEstimate(interval=interval, **found)

    def _tests(self, interval: float) -> Tests:
        downtimes = self.downtime_if_working, self.downtime_if_failed
        return Tests(
            self._life.lifetime,
            *downtimes,
            self.schedule == "calendar",
            self.renew == "always",
            interval,
        )

    @property
    def _life(self) -> Profile:
        return profile(cast(Lifetime, self.lifetime))

    @property
    def _shortest(self) -> float:
        return max(self.downtime_if_working, self.downtime_if_failed) * (
            self.schedule == "calendar"
        )

    @property
    def _search(self) -> Search:
        """A search of the interval's excess over the shortest."""
        life, least = self._life, min(self.downtime_if_working, self.downtime_if_failed)

        def floor(excess: Array) -> Array:
            return np.asarray(
                least / (self._shortest + excess) + life.curves(excess)[3] / life.mean
            )

        return Search([life], 1.3 * life.reach, floor)

    def _allows(self, interval: float) -> bool:
        return (
            self.schedule == "age" or self.downtime_if_working < interval >= self.downtime_if_failed
        )

    def _checked(self, interval: float) -> float:
        interval = checks.positive_or_infinite("interval", interval)
        if not self._allows(interval):
            raise checks.refusal(
                "interval",
                interval,
                f"above the longer downtime, {self._shortest:g}, on a calendar",
            )
        return interval

    def _result(self, interval: float) -> FailureFindingResult:
        return FailureFindingResult(interval=interval, availability=1 / (1 + self._odds(interval)))

    def _odds(self, interval: float) -> float:
        """Downtime over uptime, which keeps its digits when the availability is nearly 1."""
        life, passed, failed = self._life, self.downtime_if_working, self.downtime_if_failed
        always = self.renew == "always"
        if interval == 0 and not passed:
            return failed and failed * (life.lifetime.hazard(0.0) if always else 1 / life.mean)
        if interval in (0, math.inf):
            return math.inf
        runs = interval - np.array([passed, failed]) * (self.schedule == "calendar")
        if not always:
            count, wait = checks_and_wait(life, *runs.tolist())
            return (wait + passed * (count - 1) + failed) / life.mean
        # The test results form a Markov chain. These are its long-run odds of a pass and a failure.
        sf, cdf, up, down = life.curves(runs)
        shares = np.array([sf[1], cdf[0]])
        uptime = shares @ up
        return (
            float(shares @ (down + np.array([passed, failed])) / uptime)
            if uptime > 1e-300
            else math.inf
        )
