"""A safety function: voted groups in series, such as sensors, a logic solver and valves."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from numpy.typing import ArrayLike

from analysis.core import checks
from analysis.core.errors import NumericalLimitError, TargetError, changing_notices
from analysis.core.notices import Notice, NoticeError
from analysis.core.records import FrozenMap
from analysis.core.types import Array, Seed
from analysis.models.base import Subclassable, is_list, pick_least, unknown_part
from analysis.models.results import Policy
from analysis.models.safety import causes
from analysis.models.safety.group import VotedGroup, simulate_groups
from analysis.models.safety.policies import needs_an_overhaul, refuse_an_interval
from analysis.models.safety.results import (
    POLICY,
    FunctionEstimate,
    FunctionResult,
    VotedResult,
    measures_of,
)
from analysis.models.targets import Target
from analysis.solvers.pfd.groups import Series
from analysis.solvers.pfd.intervals import IntervalSearch, Prices
from analysis.solvers.pfd.selection import Option, cheapest_within

ByGroup = dict[str, Policy]
Options = dict[str, list[VotedResult]]
_SAFER = 1 - 1e-6
"""A combination counts as safer than another if its PFD is at most this share of the other's."""


@dataclass(frozen=True, kw_only=True)
class GroupNotice(Notice):
    """A notice on one group of a safety function.

    Its ``field`` is like ``groups.valves.interval`` for the group's own value, ``interval`` for a
    value that the groups share, and ``groups.valves`` for the group as a whole.
    """

    group: str
    parameter: str | None
    """The group's parameter, or the part of its policy, that the notice concerns."""
    is_shared: bool = False


@contextmanager
def naming_the_group(name: str, shared: Collection[str] = ()) -> Iterator[None]:
    """Make each notice of an error a `GroupNotice`. The ``shared`` values are not its own."""

    def in_group(notice: Notice) -> Notice:
        return GroupNotice(
            notice.code,
            notice.prefixed(f"group {name!r}: ").words,
            field=f"groups.{name}.{notice.field}" if notice.field else f"groups.{name}",
            remedy=notice.remedy,
            group=name,
            parameter=notice.field,
        )

    with sharing({name: shared}), changing_notices(in_group):
        yield


def sharing(shared: Mapping[str, Collection[str]]) -> AbstractContextManager[None]:
    """Point an error at the shared field, if its group took that value from there.

    ``shared`` gives, for each group, the names of the values that are not its own.
    """

    def at_its_source(notice: Notice) -> Notice:
        if isinstance(notice, GroupNotice) and notice.parameter in shared.get(notice.group, ()):
            return replace(notice, field=notice.parameter, is_shared=True)
        return notice

    return changing_notices(at_its_source)


@dataclass(frozen=True, kw_only=True)
class SafetyFunction(Subclassable):
    """Independent voted groups in series: the function fails if any one group does.

    The methods are those of a `VotedGroup`. Each part of a policy is one value for all the groups,
    or a mapping by group, and a group that is left out takes the default. Every group needs a
    finite ``overhaul``. All start new, and the mean is over the longest overhaul.

    Parameters
    ----------
    groups
        Each `VotedGroup` by its name, such as ``"sensors"``.

    Examples
    --------
    >>> sensors = VotedGroup(
    ...     needed=2, channels=3, lifetime="exponential(scale=2e5)", common_cause=0.1
    ... )
    >>> valves = VotedGroup(needed=1, channels=2, lifetime="weibull(scale=2e5, shape=3)")
    >>> trip = SafetyFunction(groups={"sensors": sensors, "valves": valves})
    >>> trip.evaluate(interval={"sensors": 4380, "valves": 8760}, overhaul=87600).sil
    2
    >>> trip.optimize(interval=[2190, 4380, 8760], overhaul=87600, max_pfd=1e-3).interval
    {'sensors': 2190.0, 'valves': 8760.0}
    """

    groups: Mapping[str, VotedGroup]

    def __post_init__(self) -> None:
        groups = self.groups
        if not (isinstance(groups, Mapping) and groups):
            raise checks.refusal("groups", groups, "a mapping of one or more names to VotedGroups")
        for name, group in groups.items():
            if not isinstance(name, str):
                raise checks.refusal("groups", name, "named by text")
            if not isinstance(group, VotedGroup):
                raise checks.refusal(f"groups.{name}", group, "a VotedGroup")
        object.__setattr__(self, "groups", FrozenMap(groups))

    def evaluate(self, **policy: Any) -> FunctionResult:
        """Compute the function's mean PFD, and each group's own result.

        Parameters
        ----------
        **policy
            ``interval``, ``overhaul``, ``partial_tests`` and ``staggered``, as for
            `VotedGroup.evaluate`. Each is one value, or a mapping by group.

        Returns
        -------
        FunctionResult
            The policy, its mean PFD, its SIL band and its cost per unit time.
        """
        return self._result(self._policies(policy), policy)

    def optimize(self, *, max_pfd: float | None = None, **policy: Any) -> FunctionResult:
        """Find the cheapest of the listed policies that meets a PFD target.

        Of policies that cost the same, the one with the fewest proof tests wins, and then the one
        with the least PFD.

        Parameters
        ----------
        max_pfd
            The greatest mean PFD allowed, if any.
        **policy
            As for `evaluate`. A value is held, and a list is a set from which each group chooses.
            The ``interval`` must be given.

        Returns
        -------
        FunctionResult
            The best policy and its measures.

        Raises
        ------
        TargetError
            If no policy meets the target. The message names the group and the causes in the way.
        """
        if policy.get("interval") is None:
            remedy = (
                "Give the intervals to choose from, as in interval=[4380, 8760]. "
                "longest_interval finds one interval for all the groups"
            )
            raise checks.missing("interval", remedy)
        self._refuse_overrides("optimize")
        options: Options = {}
        for name, given in self._by_group(policy).items():
            with naming_the_group(name, _shared_parts(policy)):
                group = self.groups[name]
                _require_an_overhaul(*group.choices(given).get("overhaul", [math.inf]))
                usable = map(group._policy_checks.check_whole, group._usable_policies(given))
                options[name] = [_evaluate_group(group, each) for each in usable]
        # A part that the groups choose may differ between them.
        shape: dict[str, Any] = {
            part: {} if is_list(value) else value for part, value in policy.items()
        }

        if max_pfd is None:
            best = {name: self.groups[name].best_of(each).policy for name, each in options.items()}
            return self._result(best, shape)
        target = Target("max_pfd", checks.probability("max_pfd", max_pfd))
        if chosen := _find_cheapest(options, target.value, self._series):
            return self._result(chosen, shape)
        safest = {name: min(each, key=lambda r: r.pfd).policy for name, each in options.items()}
        nearest = self._result(safest, shape)
        # Each group's safest need not be safest together, since bypasses on one date overlap.
        with suppress(NumericalLimitError):
            while safer := _find_cheapest(options, nearest.pfd * _SAFER, self._series):
                nearest = self._result(safer, shape)
        raise self._out_of_reach(target, nearest, "listed policy")

    def longest_interval(self, *, max_pfd: float, **policy: Any) -> FunctionResult:
        """Find the longest interval, shared by all the groups, that meets a PFD target.

        Parameters
        ----------
        max_pfd
            The greatest mean PFD allowed.
        **policy
            The parts of the policy other than the interval, as for `evaluate`.

        Returns
        -------
        FunctionResult
            The policy at that interval, and its measures.

        Raises
        ------
        TargetError
            If no policy meets the target. Its ``best`` is the result that comes nearest.
        """
        target = Target("max_pfd", checks.probability("max_pfd", max_pfd))
        refuse_an_interval(policy)
        self._refuse_overrides("longest_interval")
        settings = self._policies(policy, needs_interval=False)

        def at(interval: float) -> ByGroup:
            return {name: each | {"interval": interval} for name, each in settings.items()}

        longest = min(each["overhaul"] for each in settings.values())
        groups = self._series(self._policies(policy | {"interval": longest})).groups
        search = IntervalSearch(
            lambda t: self._series(at(t)).mean(), groups, causes.least_possible_pfd(groups)
        )
        result = self.evaluate(interval=search.best(Prices(), target.value), **policy)
        if not target.is_met_by(result):
            raise self._out_of_reach(target, result, "shared interval")
        return result

    def simulate(self, *, cycles: int = 100_000, seed: Seed = 0, **policy: Any) -> FunctionEstimate:
        """Estimate what `evaluate` computes, by playing the tests from their rules.

        Parameters
        ----------
        cycles
            How many times to simulate the longest overhaul.
        seed
            A seed or a NumPy generator. With None, each call gives other numbers.
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        FunctionEstimate
            The estimated PFD and cost, with their standard errors.
        """
        policies = self._policies(policy)
        rules = [self.groups[name].rules(each) for name, each in policies.items()]
        found = simulate_groups(rules, cycles, seed)
        groups = {
            name: self.groups[name]._estimate_from(each, found, str(number))
            for number, (name, each) in enumerate(policies.items(), 1)
        }
        cost_error = math.hypot(*(each.stderr["cost_rate"] for each in groups.values()))
        return FunctionEstimate(
            **_result_fields(groups, found["0"], policy),
            cycles=found["cycles"],
            stderr=FrozenMap({"pfd": found["stderr"]["0"], "cost_rate": cost_error}),
        )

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
        return self._series(self._policies(policy)).at(checks.times("times", times))

    def simplified_pfd(self, **policy: Any) -> float:
        """Approximate the mean PFD by the simplified formulas of IEC 61508-6, Annex B.

        Parameters
        ----------
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        float
            The sum of `VotedGroup.simplified_pfd` over the groups.
        """
        policies = self._policies(policy)
        return sum(self.groups[name].simplified_pfd(**each) for name, each in policies.items())

    def contributions(self, **policy: Any) -> FrozenMap[float]:
        """Compute the rise in the mean PFD as each cause is switched on in all the groups.

        Parameters
        ----------
        **policy
            The parts of the policy, as for `evaluate`.

        Returns
        -------
        Mapping
            The rises, by the causes of `VotedGroup.contributions`. They add up to the mean PFD.
        """
        return causes.contributions(self._series(self._policies(policy)).groups)

    def _by_group(self, policy: Mapping[str, Any]) -> ByGroup:
        """Return the parts of a policy that each group is given, unchecked."""
        given: ByGroup = {name: {} for name in self.groups}
        for part, value in policy.items():
            if part not in POLICY:
                raise unknown_part(part, VotedGroup.policy_parts)
            values = value if isinstance(value, Mapping) else dict.fromkeys(self.groups, value)
            for name, each in values.items():
                if name not in given:
                    advice = checks.suggestion(str(name), self.groups)
                    words = f"{part} is given for {name!r}, which is no group: {advice}"
                    raise NoticeError.of("unknown-group", words, field=part)
                given[name][part] = each
        return given

    def _policies(self, policy: Mapping[str, Any], needs_interval: bool = True) -> ByGroup:
        """Return each group's policy, checked and with its defaults."""
        policies = {}
        for name, given in self._by_group(policy).items():
            with naming_the_group(name, _shared_parts(policy)):
                _require_an_overhaul(given.get("overhaul", math.inf))
                allowed = self.groups[name]._policy_checks
                check = allowed.check_whole if needs_interval else allowed.check
                policies[name] = check(given)
        return policies

    def _series(self, policies: ByGroup, until: float | None = None) -> Series:
        return Series(
            [self.groups[name]._under_policy(each) for name, each in policies.items()], until
        )

    def _result(self, policies: ByGroup, given: Mapping[str, Any]) -> FunctionResult:
        pfd = self._series(policies).mean()
        groups = {name: _evaluate_group(self.groups[name], each) for name, each in policies.items()}
        return FunctionResult(**_result_fields(groups, pfd, given))

    def _out_of_reach(self, target: Target, nearest: FunctionResult, among: str) -> TargetError:
        name, worst = max(nearest.groups.items(), key=lambda pair: pair[1].pfd)
        obstacle = f"The group {name!r} alone has {worst.pfd:.3g}. "
        return target.out_of_reach(
            nearest, among, obstacle + self.groups[name].obstacle(worst), name
        )


def _find_cheapest(
    options: Options, limit: float, series: Callable[[ByGroup, float], Series]
) -> ByGroup | None:
    """Choose one option for each group, at the least cost with a PFD of at most ``limit``.

    ``series`` gives the PFD of some groups under their policies, until a given time. The answer is
    None if no combination keeps to the limit.
    """

    @cache
    def option(name: str, result: VotedResult, span: float) -> Option:
        alone = series({name: result.policy}, span)
        mean = result.pfd if result.overhaul == span else alone.mean()
        return Option(result.cost_rate, 1 / result.interval, mean, math.sqrt(alone.mean(power=2)))

    def policies(some: Options, places: Sequence[int]) -> ByGroup:
        return {name: some[name][place].policy for name, place in zip(some, places, strict=True)}

    def exact(some: Options, span: float, places: Sequence[int]) -> float:
        return series(policies(some, places), span).mean()

    found = []
    for span, some in _by_longest_overhaul(options):
        tables = [[option(name, result, span) for result in some[name]] for name in some]
        places = cheapest_within(tables, limit, partial(exact, some, span))
        if places is not None:
            chosen = [table[place] for table, place in zip(tables, places, strict=True)]
            cost = math.fsum(each.cost for each in chosen)
            frequency = math.fsum(each.frequency for each in chosen)
            found.append(((cost, frequency, exact(some, span, places)), policies(some, places)))
    return pick_least(found, lambda each: each[0])[1] if found else None


def _by_longest_overhaul(options: Options) -> Iterator[tuple[float, Options]]:
    """Yield the combinations, in sets that share the time over which their mean is taken.

    In each set, one group is the first to have that longest overhaul.
    """
    for span in sorted({result.overhaul for results in options.values() for result in results}):
        rest = {name: [r for r in each if r.overhaul <= span] for name, each in options.items()}
        for name, results in list(rest.items()):
            some = rest | {name: [result for result in results if result.overhaul == span]}
            if all(some.values()):
                yield span, some
            rest[name] = [result for result in results if result.overhaul < span]


def _shared_parts(policy: Mapping[str, object]) -> list[str]:
    """Return the parts of a policy that are not given group by group."""
    return [part for part in POLICY if not isinstance(policy.get(part), Mapping)]


def _evaluate_group(group: VotedGroup, policy: Policy) -> VotedResult:
    """Return a group's result. A subclass may have its own cost, but not its own PFD."""
    result = group.evaluate(**policy)
    if group._overrides("evaluate") and result.pfd != VotedGroup.evaluate(group, **policy).pfd:
        words = (
            f"{type(group).__name__} overrides evaluate to give another PFD, but a safety function "
            "combines its groups' PFDs through time, by the formulas of VotedGroup"
        )
        remedy = "Write the function as a model of its own, as 'Adding a model' in the manual shows"
        raise NoticeError.of("overridden-model", words, remedy=remedy)
    return result


def _require_an_overhaul(*overhauls: object) -> None:
    if any(isinstance(each, float) and each == math.inf for each in overhauls):
        raise needs_an_overhaul("a safety function's mean is taken over the longest overhaul")


def _result_fields(
    groups: Mapping[str, VotedResult], pfd: float, given: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the fields of a result. A part of its policy is by group if it was ``given`` so."""
    policy = {}
    for part in POLICY:
        values = {name: result.policy[part] for name, result in groups.items()}
        is_by_group = isinstance(given.get(part), Mapping)
        policy[part] = FrozenMap(values) if is_by_group else next(iter(values.values()))
    cost = math.fsum(result.cost_rate for result in groups.values())
    return {**policy, **measures_of(pfd), "cost_rate": cost, "groups": FrozenMap(groups)}
