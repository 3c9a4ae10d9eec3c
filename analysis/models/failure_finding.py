"""Tests that find a hidden failure, but take the item out of service while they last."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.types import Array, Held, Seed
from analysis.lifetimes import LifetimeLike
from analysis.models import quantities as q
from analysis.models.base import Model, checked_interval
from analysis.models.quantities import declare
from analysis.models.results import Rates, Result, Simulated
from analysis.numerics.search import Samples, one_curve
from analysis.simulation.checks import Tests
from analysis.simulation.estimates import estimate
from analysis.solvers.check_times import checks_and_wait
from analysis.solvers.intervals import PAST_THE_END, Search
from analysis.solvers.point_availability import PointAvailability

_NO_UPTIME = 1e-300
"""An uptime below this is too small to divide by."""


@dataclass(frozen=True, kw_only=True)
class FailureFindingResult(Result):
    """An interval for `FailureFinding`, and what it gives."""

    interval: float
    """The time between tests. Infinite means never test; 0, watch continuously."""
    availability: float
    """The long-run share of the time in which the item would work if called on."""


@dataclass(frozen=True, kw_only=True)
class FailureFindingEstimate(Simulated, FailureFindingResult):
    """A `FailureFindingResult` estimated by simulation."""


@dataclass(frozen=True, kw_only=True)
class FailureFinding(Model):
    """A standby item under perfect tests. It does not age while it is out of service.

    With ``schedule="age"``, each interval starts when the item returns to service. With
    ``"calendar"``, tests start on fixed dates, and the downtime comes out of the interval.

    Examples
    --------
    >>> from analysis import Exponential
    >>> valve = FailureFinding(
    ...     lifetime=Exponential(scale=8000), downtime_if_working=8, downtime_if_failed=16
    ... )
    >>> round(valve.optimize().interval, 1)
    355.1
    """

    lifetime: LifetimeLike = declare(q.LIFETIME, "The time in service until failure")
    downtime_if_working: float = declare(
        q.A_TIME,
        "The time out of service for a test that is passed",
        label="Downtime of a passed test",
        also_called=("test duration",),
    )
    downtime_if_failed: float = declare(
        q.A_TIME,
        "The time out of service for a test that is failed, repair included",
        label="Downtime of a failed test",
    )
    schedule: Literal["age", "calendar"] = declare(
        q.a_choice("age", "calendar"), "Whether intervals run by age or by calendar", default="age"
    )
    renew: Literal["always", "on_failure"] = declare(
        q.a_choice("always", "on_failure"),
        "Whether the item is as good as new after every test, or only after a failure",
        default="on_failure",
        label="Renewal",
    )

    summary = (
        "A failure stays hidden until a test, and tests and repairs take the item out of service."
    )
    minimises = q.UNAVAILABILITY
    risk = q.AVAILABILITY
    targets = (q.MIN_AVAILABILITY,)
    result_type = FailureFindingResult

    def evaluate(self, *, interval: float) -> FailureFindingResult:
        """Compute the long-run availability at one interval.

        Parameters
        ----------
        interval
            The time between tests. Infinity is never to test. 0 is continuous watching, which is
            allowed only if a passed test takes no time.

        Returns
        -------
        FailureFindingResult
            The interval and its availability.
        """
        interval = self._check_interval(checked_interval(interval, lambda: self._can_watch))
        return FailureFindingResult(
            interval=interval, availability=1 / (1 + self._downtime_ratio(interval))
        )

    def optimize(
        self, *, interval: Held = None, min_availability: float | None = None
    ) -> FailureFindingResult:
        """Find the interval with the greatest availability.

        If a passed test takes no time, the best may be the shortest there is: 0 by age, and
        ``downtime_if_failed`` by calendar.

        Parameters
        ----------
        interval
            An interval to hold, or a list to choose from. By default every interval is searched.
            Listed intervals that a repair does not fit into are left out.
        min_availability
            The availability that the best interval must reach.

        Returns
        -------
        FailureFindingResult
            The best interval and its availability.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """
        target = self.target_among({"min_availability": min_availability})
        if interval is not None:
            listed = self.choices({"interval": interval})["interval"]
            usable = [each for each in listed if each == 0 or self.allows(each)]
            interval = usable or listed

        def search(interval: float | None) -> FailureFindingResult:
            if interval is None:
                self._refuse_overrides("optimize")
                interval = self._best_interval()
            return self.evaluate(interval=interval)

        return self.choose(search, {"interval": interval}, target)

    def longest_interval(self, *, min_availability: float) -> FailureFindingResult:
        """Find the longest interval that still reaches an availability.

        Parameters
        ----------
        min_availability
            The availability to reach.

        Returns
        -------
        FailureFindingResult
            The interval and its availability.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """
        from scipy.optimize import brentq  # too slow an import for every user of the package

        target = checks.probability("min_availability", min_availability)
        best = self.optimize(min_availability=target)
        if target == 0:
            return self.evaluate(interval=math.inf)
        if target == best.availability:
            return best

        def margin(interval: float) -> float:
            return self.evaluate(interval=interval).availability - target

        # No cycle is shorter than the interval, and none has more uptime than the mean life.
        too_long = self._shortest + 2 * self.life.mean() / target
        grid = self._shortest + self._search.grid
        longest_first = grid[(grid > best.interval) & (grid < too_long)][::-1]
        for interval in [*longest_first.tolist(), best.interval]:
            if margin(interval) >= 0:
                break
            too_long = interval
        edge = brentq(margin, interval, too_long, xtol=1e-13 * too_long)
        return self.evaluate(interval=max(edge * (1 - 1e-10), interval))

    def availability_at(self, times: ArrayLike, *, interval: float) -> Array:
        """Compute the probability that the item would work at each of some times.

        At the very start of a test, the item still counts as in service.

        Parameters
        ----------
        times
            The times since the item was new.
        interval
            The time between tests.

        Returns
        -------
        numpy.ndarray
            The probabilities, in the shape of ``times``.
        """
        moments = checks.times("times", times)
        interval = self._check_interval(checks.positive_or_infinite("interval", interval))
        if interval >= moments.max(initial=0):
            return np.asarray(self.life.sf(moments))
        point = PointAvailability(
            self.life, self.downtime_if_working, self.downtime_if_failed, interval
        )
        method = point.by_calendar if self.schedule == "calendar" else point.by_age
        return np.clip(method(moments.ravel(), self.renew == "always"), 0, 1).reshape(moments.shape)

    def simulate(
        self, *, interval: float, cycles: int = 100_000, seed: Seed = 0
    ) -> FailureFindingEstimate:
        """Estimate what `evaluate` computes, by playing the tests from their rules.

        Parameters
        ----------
        interval
            The time between tests.
        cycles
            How many cycles to simulate.
        seed
            A seed or a NumPy generator. With None, each call gives other numbers.

        Returns
        -------
        FailureFindingEstimate
            The estimated availability, with its standard error.
        """
        interval = self._check_interval(checks.positive("interval", interval))
        ratios = {"availability": ("uptime", "length")}
        hidden = ("uptime", "length")
        found = estimate(self.rules(interval).cycles, cycles, seed, ratios, hidden)
        return FailureFindingEstimate(interval=interval, **found)

    def loss(self, result: Result) -> float:
        return 1 - result.measures["availability"]

    def renewal_age(self, result: Result) -> float:
        return result.first_inspection if self.renew == "always" else math.inf

    def long_run_rates(self, result: Result) -> Rates:
        """Count the tests, renewals and failures per unit time. The model has no cost.

        Parameters
        ----------
        result
            A result of this model.

        Returns
        -------
        Rates
            The rates. With ``renew="always"``, every test is also a replacement.
        """
        interval, availability = result.first_inspection, result.measures["availability"]
        life = self._profile()
        if interval == math.inf:
            return Rates(inspections=0.0, replacements=0.0, failures=0.0, downtime=1.0)
        if interval == 0:
            tests_per_uptime = math.inf
            failures_per_uptime = self.life.hazard(0.0) if self.renew == "always" else 1 / life.mean
        elif self.renew == "on_failure":
            count, _ = checks_and_wait(life, *self._runs(interval).tolist())
            tests_per_uptime, failures_per_uptime = count / life.mean, 1 / life.mean
        else:
            survives, fails, up, _ = life.curves(self._runs(interval))
            passed, failed = survives[1], fails[0]
            uptime = passed * up[0] + failed * up[1]
            tests_per_uptime, failures_per_uptime = (passed + failed) / uptime, failed / uptime
        tests = float(tests_per_uptime * availability)
        failures = float(failures_per_uptime * availability)
        return Rates(
            inspections=tests,
            replacements=tests if self.renew == "always" else failures,
            failures=failures,
            downtime=1 - availability,
        )

    def allows(self, interval: float) -> bool:
        """Tell whether an interval can be used.

        On a calendar, a repair must fit into the interval, and a test must not fill it.

        Parameters
        ----------
        interval
            The time between tests.

        Returns
        -------
        bool
            True for any interval if the schedule is by age.
        """
        interval = checks.positive_or_infinite("interval", interval)
        if self.schedule == "age":
            return True
        return interval > self.downtime_if_working and interval >= self.downtime_if_failed

    def rules(self, interval: float) -> Tests:
        """Return the rules that a simulation plays.

        Parameters
        ----------
        interval
            The time between tests.

        Returns
        -------
        Tests
            The item, its downtimes and its schedule.
        """
        return Tests(
            self.life,
            self.downtime_if_working,
            self.downtime_if_failed,
            self.schedule == "calendar",
            self.renew == "always",
            interval,
        )

    @property
    def _shortest(self) -> float:
        """The lower bound of the intervals that the schedule allows."""
        if self.schedule == "age":
            return 0.0
        return max(self.downtime_if_working, self.downtime_if_failed)

    @property
    def _can_watch(self) -> bool:
        return self._shortest == 0 and self.downtime_if_working == 0

    def _check_interval(self, interval: float) -> float:
        if interval > 0 and not self.allows(interval):
            allowed = f"above the longer downtime, {self._shortest:g}, on a calendar"
            raise checks.refusal("interval", interval, allowed, code="too-short")
        return interval

    def _runs(self, interval: float) -> Array:
        """Return the time in service after a test that is passed, and after one that is failed."""
        runs = np.array([interval, interval])
        if self.schedule == "calendar":
            runs -= [self.downtime_if_working, self.downtime_if_failed]
        return runs

    def _downtime_ratio(self, interval: float) -> float:
        """Return downtime over uptime, which keeps its digits at an availability near 1."""
        life = self._profile()
        test, repair = self.downtime_if_working, self.downtime_if_failed
        if interval == math.inf:
            return math.inf
        if interval == 0:  # only the repairs are lost
            failure_rate = self.life.hazard(0.0) if self.renew == "always" else 1 / life.mean
            return repair * failure_rate if repair else 0.0

        runs = self._runs(interval)
        if self.renew == "on_failure":
            count, wait = checks_and_wait(life, *runs.tolist())
            return (wait + test * (count - 1) + repair) / life.mean

        # The test results form a Markov chain. These are its long-run odds of a pass and a failure.
        survives, fails, up, down = life.curves(runs)
        shares = np.array([survives[1], fails[0]])
        uptime = shares @ up
        downtime = shares @ (down + np.array([test, repair]))
        return float(downtime / uptime) if uptime > _NO_UPTIME else math.inf

    @property
    def _search(self) -> Search:
        """A search of the interval's excess over the shortest."""
        life = self._profile()
        briefest = min(self.downtime_if_working, self.downtime_if_failed)

        def floor(excess: Array) -> Array:
            testing = briefest / (self._shortest + excess)
            return np.asarray(testing + life.curves(excess)[3] / life.mean)

        return Search([life], PAST_THE_END * life.reach, floor)

    def _best_interval(self) -> float:
        shortest = self._shortest
        if self._can_watch and self.renew == "on_failure":
            return 0.0  # watching loses only the repairs, and every interval loses those
        rival = math.inf
        if self._can_watch or (shortest > 0 and self.allows(shortest)):
            rival = self._downtime_ratio(shortest)
        if rival == 0:
            return shortest
        samples = Samples(one_curve(lambda excess: (self._downtime_ratio(shortest + excess), 0.0)))
        found = self._search.best(samples, rival)
        return shortest + found.x if found else shortest
