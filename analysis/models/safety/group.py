"""A voted group: N like channels, of which K must work."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.notices import Name, Notice
from analysis.core.records import FrozenMap
from analysis.core.types import Array, Held, Seed
from analysis.lifetimes import Lifetime, LifetimeLike
from analysis.models import quantities as q
from analysis.models.base import Model
from analysis.models.quantities import declare
from analysis.models.results import Policy, Rates, Result
from analysis.models.safety import causes
from analysis.models.safety.architecture import check_fault_tolerance
from analysis.models.safety.policies import PARTS, PolicyChecks, refuse_an_interval
from analysis.models.safety.results import VotedEstimate, VotedResult, measures_of
from analysis.models.targets import Target
from analysis.simulation.estimates import MAX_CYCLES, estimate
from analysis.simulation.voted_groups import GroupRules, check_work, shares_failed
from analysis.solvers.pfd.groups import Calendar, Group, Series
from analysis.solvers.pfd.intervals import IntervalSearch, Prices

MAX_CHANNELS = 8
PFD = q.Quantity("pfd", q.PROBABILITY, "Probability of failure on demand", label="PFD")
MAX_PFD = q.chance(
    "max_pfd",
    "The greatest mean PFD allowed",
    is_optional=True,
    label="PFD target",
    section=q.Section.LIMITS,
    also_called=("target PFD", "PFDavg"),
)


@dataclass(frozen=True, kw_only=True)
class VotedGroup(Model):
    """Like channels, of which some must work on a rare demand. Their failures stay hidden.

    Each channel has a proof test every ``interval``, and ``partial_tests`` evenly between. If they
    are ``staggered``, the channels take turns. Every ``overhaul`` renews them all. Any other repair
    leaves a channel as old as it was.

    A group that votes K out of N has ``needed=K`` and ``channels=N``. Its costs are those of the
    whole group.

    Examples
    --------
    >>> sensors = VotedGroup(
    ...     needed=2, channels=3, lifetime="exponential(scale=2e5)", common_cause=0.1
    ... )
    >>> print(f"{sensors.evaluate(interval=8760).pfd:.3e}")
    3.662e-03
    >>> round(sensors.longest_interval(max_pfd=1e-3).interval, 2)
    3192.02
    """

    needed: int = declare(
        q.a_count(limit=MAX_CHANNELS), "How many channels must work", label="Channels needed"
    )
    channels: int = declare(q.a_count(limit=MAX_CHANNELS), "How many channels there are")
    lifetime: LifetimeLike = declare(
        q.LIFETIME,
        "The age of one channel at a dangerous undetected failure; its rate is λDU",
        also_called=("time to failure", "lambda DU"),
    )
    common_cause: float = declare(
        q.A_CHANCE,
        "The share of hidden failures that strike every channel at once",
        default=0.0,
        label="Common cause share",
        also_called=("beta factor", "beta", "CCF"),
    )
    coverage: float = declare(
        q.A_CHANCE,
        "The share of hidden failures that a proof test finds",
        default=1.0,
        label="Proof test coverage",
        also_called=("PTC", "proof test coverage"),
    )
    partial_coverage: float = declare(
        q.A_CHANCE,
        "The share of hidden failures that a partial-stroke or other partial test finds",
        default=0.0,
        label="Partial test coverage",
        also_called=("partial stroke coverage", "PST coverage"),
    )
    repair_all: bool = declare(
        q.A_FLAG,
        "Whether a common failure, once found in one channel, is repaired in all",
        default=False,
        label="Repair all channels",
    )
    repair_time: float = declare(
        q.A_TIME,
        "The time to repair a failure that a test has found",
        default=0.0,
        also_called=("MRT", "mean repair time"),
    )
    bypass_time: float = declare(
        q.A_TIME,
        "The time for which a proof test keeps its channel out of service",
        default=0.0,
        also_called=("test duration",),
    )
    detected_rate: float = declare(
        q.A_RATE,
        "λDD: the rate of a channel's dangerous failures that diagnostics detect at once",
        default=0.0,
        label="Detected failure rate",
        also_called=("lambda DD",),
    )
    detected_common_cause: float = declare(
        q.A_CHANCE,
        "The share of detected failures that strike every channel at once",
        default=0.0,
        label="Detected common cause share",
        also_called=("beta D",),
    )
    detected_repair_time: float | None = declare(
        q.A_TIME,
        "How long a detected failure lasts; none is the repair time",
        default=None,
        also_called=("MTTR", "mean time to restoration"),
    )
    inspection_cost: float = declare(
        q.INSPECTION_COST, "The cost of one round of proof tests", default=0.0
    )
    partial_cost: float = declare(
        q.A_COST,
        "The cost of one round of partial tests",
        default=0.0,
        label="Cost of a partial test",
    )
    replacement_cost: float = declare(q.REPLACEMENT_COST, "The cost of one overhaul", default=0.0)
    downtime_cost: float = declare(
        q.DOWNTIME_COST, "The cost of the time in which the group would fail", default=0.0
    )

    summary = (
        "Some of a group's channels must work on a demand, and their failures stay hidden until a "
        "test. Only an overhaul makes a channel new."
    )
    caveat = (
        "A PFD band is only one part of a SIL claim, and this is no certified tool. The defaults "
        "are the most favourable: a coverage below 1, or any common cause, may raise the PFD many "
        "times. A shorter interval is not always safer, so check the one that you will use."
    )
    policy_parts = tuple(PARTS.values())
    risk = PFD
    targets = (MAX_PFD,)
    result_type = VotedResult

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.needed > self.channels:
            allowed = ("at most ", Name("channels"), f", {self.channels}")
            raise checks.refusal("needed", self.needed, *allowed)
        if self.partial_coverage > self.coverage:
            allowed = ("at most ", Name("coverage"), f", {self.coverage:g}")
            raise checks.refusal("partial_coverage", self.partial_coverage, *allowed)

    @property
    def fault_tolerance(self) -> int:
        """The hardware fault tolerance, N − K: how many failed channels the group survives."""
        return self.channels - self.needed

    def evaluate(
        self,
        *,
        interval: float,
        partial_tests: int = 0,
        staggered: bool = False,
        overhaul: float = math.inf,
    ) -> VotedResult:
        """Compute the mean PFD between two overhauls, or in the long run if there are none.

        Parameters
        ----------
        interval
            The time between a channel's proof tests. It must be longer than a bypass and a repair
            together, and at most the ``overhaul``.
        partial_tests
            How many partial tests come evenly between two proof tests.
        staggered
            Whether the channels take turns: channel i of N is first tested at i/N of the interval.
        overhaul
            The mission time, after which every channel is renewed. It must be finite unless the
            lifetime is exponential and the coverage is 1.

        Returns
        -------
        VotedResult
            The policy, its mean PFD, its SIL band and its cost per unit time.
        """
        settings = {"partial_tests": partial_tests, "staggered": staggered, "overhaul": overhaul}
        policy = self._policy_checks.check({"interval": interval, **settings})
        is_neglected = policy["interval"] == math.inf
        pfd = 1.0 if is_neglected else Series([self._under_policy(policy)]).mean()
        return VotedResult(**self._result_fields(policy, pfd))

    def optimize(
        self,
        *,
        interval: Held = None,
        partial_tests: int | Iterable[int] = 0,
        staggered: bool | Iterable[bool] = False,
        overhaul: float | Iterable[float] = math.inf,
        max_pfd: float | None = None,
    ) -> VotedResult:
        """Find the cheapest policy that meets a PFD target.

        Of policies that cost the same, the one with the longest interval wins. So with no costs,
        the answer is that of `longest_interval`.

        Parameters
        ----------
        interval
            An interval to hold, or a list to choose from. By default every interval is searched.
        partial_tests, staggered, overhaul
            As for `evaluate`. Each is a value to hold, or a list to choose from.
        max_pfd
            The greatest mean PFD allowed, if any.

        Returns
        -------
        VotedResult
            The best policy and its measures.

        Raises
        ------
        TargetError
            If no policy meets the target. The message names the causes in the way.
        """
        target = self.target_among({"max_pfd": max_pfd})
        held = {"partial_tests": partial_tests, "staggered": staggered, "overhaul": overhaul}
        if interval is None:
            self._refuse_overrides("optimize")
            usable = self._usable_policies(held)
            results = [self._search_intervals(each, target, self._prices(each)) for each in usable]
        else:
            usable = self._usable_policies(held | {"interval": interval})
            results = [self.evaluate(**each) for each in usable]
        return self.best_of(results, target, is_listed=interval is not None and len(results) > 1)

    def longest_interval(self, *, max_pfd: float, **policy: Any) -> VotedResult:
        """Find the longest interval that meets a PFD target.

        With an overhaul the PFD need not rise with the interval, so some shorter intervals may miss
        the target.

        Parameters
        ----------
        max_pfd
            The greatest mean PFD allowed.
        **policy
            The parts of the policy other than the interval, as for `evaluate`.

        Returns
        -------
        VotedResult
            The policy at that interval, and its measures.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """
        target = Target("max_pfd", checks.probability("max_pfd", max_pfd))
        refuse_an_interval(policy)
        self._refuse_overrides("longest_interval")
        longest = self._search_intervals(self._policy_checks.check(policy), target, Prices())
        return self.best_of([longest], target)

    def simulate(self, *, cycles: int = 100_000, seed: Seed = 0, **policy: Any) -> VotedEstimate:
        """Estimate what `evaluate` computes, by playing the tests from their rules.

        Parameters
        ----------
        cycles
            How many spans between overhauls to simulate.
        seed
            A seed or a NumPy generator. With None, each call gives other numbers.
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        VotedEstimate
            The estimated PFD and cost, with their standard errors.
        """
        policy = self._policy_checks.check_whole(policy)
        found = simulate_groups([self.rules(policy)], cycles, seed)
        return self._estimate_from(policy, found, "1")

    def pfd_at(self, times: ArrayLike, **policy: Any) -> Array:
        """Compute the PFD at each of some times, just before any test, repair or overhaul then.

        Parameters
        ----------
        times
            The times since every channel was new.
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        numpy.ndarray
            The probability of failure on a demand at each time.
        """
        return Series([self._under_checked(policy)]).at(checks.times("times", times))

    def simplified_pfd(self, **policy: Any) -> float:
        """Approximate the mean PFD by the simplified formulas of IEC 61508-6, Annex B.

        The value is for comparison only. With redundancy and wear, it is too low.

        Parameters
        ----------
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        float
            The approximate PFD, which is not capped at 1.
        """
        group = self._under_checked(policy)
        return _simplified_pfd(group, self.detected_rate, self.detected_common_cause)

    def contributions(self, **policy: Any) -> FrozenMap[float]:
        """Compute the rise in the mean PFD as each cause is switched on.

        Parameters
        ----------
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        Mapping
            The rises, which add up to the mean PFD. In order, the causes are ``independent`` and
            ``common_cause`` failures that tests find, ``untested`` failures, ``detected`` failures,
            and the ``bypass``.
        """
        return causes.contributions([self._under_checked(policy)])

    def renewal_age(self, result: Result) -> float:
        return float(result.policy["overhaul"])

    def long_run_rates(self, result: Result) -> Rates:
        """Count the rounds of proof tests and the overhauls per unit time.

        Parameters
        ----------
        result
            A result of this model.

        Returns
        -------
        Rates
            An inspection is one round of proof tests, with its partial tests, and a replacement is
            one overhaul. The downtime is the PFD. The failures of channels are not counted.
        """
        return Rates(
            inspections=1 / result.first_inspection,
            replacements=1 / self.renewal_age(result),
            downtime=result.measures["pfd"],
            cost=result.measures["cost_rate"],
        )

    def preference(self, result: Result) -> tuple[float, ...]:
        return 1 / result.first_inspection, result.measures["pfd"]

    def obstacle(self, nearest: Result) -> str:
        if not nearest.has_interval:
            return ""
        return f"Of that, {causes.describe_main_causes(self.contributions(**nearest.policy))}"

    def _list_cautions(self, result: Result) -> list[Notice]:
        return check_fault_tolerance(self.fault_tolerance, int(result.measures["sil"]))

    def rules(self, policy: Policy) -> GroupRules:
        """Return the rules that a simulation plays.

        Parameters
        ----------
        policy
            Every part of the policy, by name.

        Returns
        -------
        GroupRules
            The group's parameters and its calendar.
        """
        values: dict[str, Any] = vars(self) | policy
        values["detected_repair_time"] = self._detected_repair_time
        return GroupRules(**{each.name: values[each.name] for each in fields(GroupRules)})

    @property
    def _detected_repair_time(self) -> float:
        return self.repair_time if self.detected_repair_time is None else self.detected_repair_time

    @property
    def _policy_checks(self) -> PolicyChecks:
        return PolicyChecks(self.life, self.coverage, self.bypass_time + self.repair_time)

    def _usable_policies(self, held: Mapping[str, object]) -> list[Policy]:
        return self._policy_checks.list_usable(self.choices(held))

    def _under_checked(self, policy: Policy) -> Group:
        return self._under_policy(self._policy_checks.check_whole(policy))

    def _under_policy(self, policy: Policy) -> Group:
        """Return the group under a policy, in the form that the solvers take."""
        calendar = Calendar(
            channels=self.channels,
            bypass_time=self.bypass_time,
            repair_time=self.repair_time,
            **policy,
        )
        under_repair = self.detected_rate * self._detected_repair_time
        any_test = self.partial_coverage if calendar.partial_tests else 0.0
        return Group(
            needed=self.needed,
            life=self.life,
            calendar=calendar,
            repair_all=self.repair_all,
            independent=1 - self.common_cause,
            common=self.common_cause,
            any_test=any_test,
            proof_test=self.coverage - any_test,
            no_test=1 - self.coverage,
            detected_independent=(1 - self.detected_common_cause) * under_repair,
            detected_common=self.detected_common_cause * under_repair,
        )

    def _prices(self, settings: Policy) -> Prices:
        tests = self.inspection_cost + settings["partial_tests"] * self.partial_cost
        return Prices(tests=tests, downtime=self.downtime_cost)

    def _result_fields(self, policy: Policy, pfd: float) -> dict[str, Any]:
        cost = float(self._prices(policy).at(policy["interval"], pfd))
        cost += self.replacement_cost / policy["overhaul"]
        return {**policy, **measures_of(pfd), "cost_rate": cost}

    def _estimate_from(self, policy: Policy, found: Mapping[str, Any], key: str) -> VotedEstimate:
        error = found["stderr"][key]
        stderr = FrozenMap({"pfd": error, "cost_rate": self.downtime_cost * error})
        values = self._result_fields(policy, found[key])
        return VotedEstimate(**values, cycles=found["cycles"], stderr=stderr)

    def _search_intervals(
        self, settings: Policy, target: Target | None, prices: Prices
    ) -> VotedResult:
        """Return the best result with these settings, or else the one nearest to the target."""
        limit = 1.0 if target is None else target.value
        if not (prices.tests or prices.downtime):
            prices = Prices()
        can_neglect = settings["overhaul"] == math.inf and limit == 1
        if can_neglect and prices.tests >= prices.downtime * self.life.mean():
            return self.evaluate(interval=math.inf, **settings)  # no test repays its cost

        def pfd(interval: float) -> float:
            return Series([self._under_policy(settings | {"interval": interval})]).mean()

        overhaul = settings["overhaul"]
        some_interval = self.life.mean() if overhaul == math.inf else overhaul
        group = self._under_policy(settings | {"interval": some_interval})
        search = IntervalSearch(pfd, [group], causes.least_possible_pfd([group]))
        interval = search.best(prices, limit)
        if can_neglect and prices.at(interval, pfd(interval)) >= prices.downtime:
            interval = math.inf
        return self.evaluate(interval=interval, **settings)


def compute_mean_rate(life: Lifetime, age: float) -> float:
    """Return the mean of a lifetime's failure rate, from new to an age."""
    return float(life._cumulative_hazard(np.array([age]))[0]) / age


def _simplified_pfd(group: Group, detected_rate: float, detected_common_cause: float) -> float:
    """Return the PFD by IEC 61508-6, Annex B, extended to partial and imperfect tests.

    The formulas take the hidden failures' rate as constant, at its mean between overhauls. They
    ignore bypasses, staggering and ``repair_all``, and are not capped at 1.
    """
    calendar = group.calendar
    channels, interval, repair = calendar.channels, calendar.interval, calendar.repair_time
    span = interval if calendar.overhaul == math.inf else calendar.overhaul
    rate = compute_mean_rate(group.life, span)
    if rate + detected_rate == 0:
        return 0.0

    # The mean, over the three kinds of hidden failure, of the time between the tests that find it.
    wait = group.any_test * interval / (calendar.partial_tests + 1) + group.proof_test * interval
    if group.no_test:
        wait += group.no_test * calendar.overhaul
    detected = group.detected_independent + group.detected_common

    def mean_downtime(order: int) -> float:
        return (rate * (wait / (order + 1) + repair) + detected) / (rate + detected_rate)

    if group.fatal == 1:
        return channels * (rate + detected_rate) * mean_downtime(1)
    own_rate = group.independent * rate + (1 - detected_common_cause) * detected_rate
    orders = range(1, group.fatal + 1)
    together = math.prod(own_rate * mean_downtime(order) for order in orders)
    common = group.common * rate * (wait / 2 + repair) + group.detected_common
    return math.perm(channels, group.fatal) * together + common


def simulate_groups(groups: list[GroupRules], cycles: int, seed: Seed) -> dict[str, Any]:
    """Simulate groups in series, and return what `estimate` does.

    The PFD of them all is under the key "0", and those of the groups are under "1" and up.
    """
    check_work(groups, checks.Count(2, MAX_CYCLES)("cycles", cycles))

    def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
        return {str(row): each for row, each in enumerate(shares_failed(groups, rng, count))}

    return estimate(play, cycles, seed, {})
