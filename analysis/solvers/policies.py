"""The search over (M, T): inspect every T, and replace after M intervals at the latest.

Each M is a curve of cost against T. Up to a few hundred, every M is tried. Above that, neighbours
differ so little that a ladder of them finds the right neighbourhood, and finer ladders the M.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.notices import Name, Notice
from analysis.core.types import Array
from analysis.numerics.budget import Budget
from analysis.numerics.interpolation import interpolate_between
from analysis.numerics.search import Curves, Samples, simplest_lowest
from analysis.solvers.cycles import BRIEF_CYCLE, SHORT_CYCLE, Cycles
from analysis.solvers.intervals import INSIDE, PAST_THE_END, Search
from analysis.solvers.lower_bounds import bound_cost_rate

MAX_COUNT = 1e9
_EVERY_COUNT = 200
_RUNG = 1.05
"""Past `_EVERY_COUNT`, each M of the first ladder is this many times the one before."""
_RUNGS = np.round(_EVERY_COUNT * _RUNG ** np.arange(math.log(MAX_COUNT / _EVERY_COUNT, _RUNG) + 1))
_LADDER = np.concatenate([[1, math.inf], np.arange(2, _EVERY_COUNT), _RUNGS])
"""The counts of the first ladder. The simplest come first, since the first of equals wins."""
_FINER_RUNGS = 17
_NEARBY = _RUNG**3
"""On a finer ladder, the best T is within this factor of the last, and the cost within it too."""
_MAX_INTERPOLATED_COUNTS = 400
_MAX_STEPS = 3e8
"""The limit on all the passes of one search, which take a minute or two to reach it."""
_TOO_MUCH_WORK = Notice(
    "too-much-work",
    (
        "the work is past its limit: too many policies with very many inspections in a cycle cost "
        "nearly the same. Hold ",
        Name("replace_after"),
        ", or raise ",
        Name("inspection_cost"),
    ),
    field="inspection_cost",
)
_MAX_SEARCHED_IF_FREE = 500
"""With free inspections, watching beats any policy that makes more of them than this."""
_MAX_SEARCHED_IF_FREE_AND_VARYING = 10_000
"""Where misses vary, watching may not. A search goes this far, and refuses if it needs more."""
_AS_WATCHING = 1e-7
"""Free inspections that save less than this share, or come so often, count as watching."""
_SAFE = 1 - 1e-10
"""The share of a limit that a point must keep to, for a search to start from it."""
_CLOSE_CALL = 1e-6
"""Listed policies within this share of the best cost, or of the limit, are all shortlisted."""


class Policy(NamedTuple):
    """Inspect every ``interval``, and replace after ``replace_after`` intervals at the latest."""

    interval: float
    replace_after: float


class PolicySearch:
    """A search over every M, or at the ``held`` one. A ``limit`` is on the harm per unit time.

    ``is_listed`` says that the intervals are listed, so that watching is not among the policies.
    """

    def __init__(self, cycles: Cycles, held: float | None, *, is_listed: bool = False) -> None:
        self._process = replace(cycles.process, budget=Budget(_MAX_STEPS, _TOO_MUCH_WORK))
        self._cycles = Cycles(self._process, cycles.costs)
        self._held = held
        self._most_if_free: float = _MAX_SEARCHED_IF_FREE
        if is_listed:
            self._most_if_free = MAX_COUNT if self._process.has_constant_misses else math.inf
        elif not self._process.has_constant_misses:
            self._most_if_free = _MAX_SEARCHED_IF_FREE_AND_VARYING
        self._counts = _LADDER if held is None else np.array([held], dtype=float)
        self._samples = self._new_samples(self._counts)
        self.no_maintenance = Policy(math.inf, math.inf if held is None else held)

    def find_cheapest(self, rival: float = math.inf) -> Policy:
        """Return the policy with the least cost rate.

        Its T is infinite if no policy beats both ``rival`` and doing no maintenance, and 0 if none
        beats continuous watching.
        """
        cycles = self._cycles
        rival = min(rival, cycles.rates_without_maintenance()[0])
        if self._held is None and cycles.inspections_find_nothing:
            # Inspections that find nothing only replace at random, which never beats a fixed age.
            by_age = PolicySearch(cycles, 1).find_cheapest(rival)
            return by_age if by_age.interval < math.inf else self.no_maintenance

        fallback, ceiling = self.no_maintenance, math.inf
        watching = self._cost_of_watching()
        if watching < rival:
            fallback, rival = Policy(0.0, math.inf), watching
            # Towards continuous watching the bound closes on the rival without ever passing it.
            ceiling = rival * (1 - _AS_WATCHING)

        samples, costs = self._samples, cycles.costs
        if self._held is None and costs.inspection_cost > 3 * costs.replacement_cost:
            samples = Samples(self._rates_with_dear_inspections)
        with self._process.budget.showing_progress():
            found = self._new_search(ceiling=ceiling).best(samples, rival)
            if found is None:
                self._check_within_reach(fallback.interval, math.inf)
                return fallback
            self._check_within_reach(found.x, math.inf)
            return self._narrow_cheapest(_policy(found.x, self._counts[found.curve]))

    def find_cheapest_within(self, limit: float) -> Policy:
        """Return the cheapest policy that keeps to ``limit``, or else the safest."""

        def search_among(counts: Array, last: Policy) -> Policy:
            nearby = self._new_search(limit=limit, near=last.interval)
            # The last interval keeps to the limit by a hair, which another pass may round away.
            safe = last.interval * _SAFE
            finer = nearby.best_within(self._new_samples(counts), limit * INSIDE, safe)
            return _policy(finer.x, counts[finer.curve])

        search = self._new_search(limit=limit)
        with self._process.budget.showing_progress():
            is_safe, policy = self._find_safe_policy(search, limit)
            if not is_safe:
                return policy
            found = search.best_within(self._samples, limit * INSIDE, policy.interval)
            self._check_within_reach(found.x, limit)
            return self._narrow_count(_policy(found.x, self._counts[found.curve]), search_among)

    def shortlist(self, intervals: Array, limit: float) -> list[Policy]:
        """Return the policies at the listed ``intervals`` that may be best, in the listed order.

        Each has the cheapest M that keeps to ``limit`` at its interval, or else the safest. The
        caller settles close calls, and finds the nearest policy if none keeps to the limit.
        """
        costs, risks = np.full((2, intervals.size), math.inf)
        policies: dict[int, Policy] = {}

        def least_cost() -> float:
            is_safe = risks <= limit * (1 - _CLOSE_CALL) - np.finfo(float).eps
            return float(costs[is_safe].min(initial=math.inf))

        def choose_count(place: int, counts: Array, rates: Array) -> Policy:
            cost, risk = rates[:, None]
            allowed = risk <= limit * INSIDE
            by = (cost, allowed) if allowed.any() else (risk, ~np.isnan(risk))
            column = simplest_lowest(*by)[1]
            costs[place], risks[place] = rates[:, column]
            return _policy(intervals[place], counts[column])

        def search_among(place: int, counts: Array, last: Policy) -> Policy:
            return choose_count(place, counts, self._rates(counts, intervals[[place]])[:, 0])

        # The short cycles are quick, and their best cost often rules the long ones out.
        is_long = self._process.good_steps(intervals) > SHORT_CYCLE
        for group in (~is_long, is_long):
            places = np.flatnonzero(group)
            if policies and places.size:
                bounds = bound_cost_rate(self._cycles, self._held, intervals[places], math.inf)
                places = places[(bounds <= least_cost() * (1 + _CLOSE_CALL)) | np.isinf(bounds)]
            if places.size:
                table = self._rates(self._counts, intervals[places])
                for place, rates in zip(places.tolist(), table.swapaxes(0, 1), strict=True):
                    policies[place] = choose_count(place, self._counts, rates)
        for place in sorted(policies, key=costs.__getitem__):
            if costs[place] <= least_cost() * _NEARBY:
                policies[place] = self._narrow_count(policies[place], partial(search_among, place))
        ceiling = least_cost() * (1 + _CLOSE_CALL)
        may_be_safe = (risks <= limit * (1 + _CLOSE_CALL) + np.finfo(float).eps) | np.isinf(ceiling)
        return [policies[at] for at in sorted(policies) if costs[at] <= ceiling and may_be_safe[at]]

    def find_best_multiple(
        self, steps: Array, limit: float, rival: float, curves: Curves | None = None
    ) -> float | None:
        """Return what `Search.best_multiple` finds at the held M.

        Any ``curves`` take the place of the forward pass, whose lower bound then does not hold.
        """
        search = self._new_search(ceiling=rival, limit=limit)
        if curves is not None:
            search = replace(search, lower_bound=np.zeros_like)
        curves = curves or partial(self._rates, self._counts)
        return search.best_multiple(curves, steps, limit * INSIDE, rival)

    def _check_within_reach(self, interval: float, limit: float) -> None:
        """Refuse a best ``interval`` of free inspections that is too short to try every M at.

        Shorter intervals leave a planned replacement less to prevent. So the interval stands if no
        planned replacement pays at the shortest interval that has every M tried.
        """
        if self._process.has_constant_misses or self._held or not self._cycles.inspections_are_free:
            return
        grid = self._new_search().grid
        shortest = grid[self._count_to_settle(grid) <= self._most_if_free][:1]
        if not shortest.size or interval > PAST_THE_END * shortest[0]:
            return
        policy = PolicySearch(self._cycles, None, is_listed=True).shortlist(shortest, limit)[0]
        if policy.replace_after < math.inf:
            raise NumericalLimitError.of(
                "no-best-interval",
                "no best interval can be found: inspections are free and harmless, so intervals "
                f"as short as {policy.interval:.3g} still pay, with a planned replacement at an "
                f"age of about {policy.interval * policy.replace_after:.3g}. Hold ",
                Name("interval"),
                " at the time between the test's readings, or raise ",
                Name("inspection_cost"),
                field="inspection_cost",
            )

    def _narrow_count(
        self, policy: Policy, search_among: Callable[[Array, Policy], Policy]
    ) -> Policy:
        """Search the counts between the rungs next to the best, until none is left between."""
        rungs = np.sort(self._counts)
        while self._held is None and _EVERY_COUNT <= policy.replace_after < math.inf:
            place = int(np.searchsorted(rungs, policy.replace_after))
            beside = rungs[max(place - 1, 0) : place + 2]
            beside = beside[beside < math.inf]
            if np.diff(beside).max() == 1:
                break
            rungs = np.union1d(beside, np.linspace(beside[0], beside[-1], _FINER_RUNGS).round())
            policy = search_among(rungs, policy)
        return policy

    def _narrow_cheapest(self, policy: Policy) -> Policy:
        """Narrow the count with no limit. One polynomial in log T serves for several ladders."""
        known = np.empty(0)
        interpolate: Callable[[Array], Array]

        def search_among(counts: Array, last: Policy) -> Policy:
            nonlocal known, interpolate
            search = self._new_search(near=last.interval)
            reach = _NEARBY * math.exp(search.step)
            if not self._process.is_smooth or 2 * math.log(reach) > search.smooth_width:
                samples = self._new_samples(counts)
            else:
                if not np.isin(counts, known).all():
                    is_few = counts[-1] - counts[0] < _MAX_INTERPOLATED_COUNTS
                    known = np.arange(counts[0], counts[-1] + 1) if is_few else counts
                    interpolate = interpolate_between(
                        lambda intervals: self._rates(known, intervals)[0],
                        last.interval / reach,
                        last.interval * reach,
                    )
                columns = known.searchsorted(counts)
                samples = Samples(
                    lambda intervals: np.array([interpolate(intervals)[:, columns]] * 2),
                    self._process.batch_size,
                )
            finer = search.best(samples, math.inf)
            return last if finer is None else _policy(finer.x, counts[finer.curve])

        return self._narrow_count(policy, search_among)

    def _find_safe_policy(self, search: Search, limit: float) -> tuple[bool, Policy]:
        """Return True and a policy that keeps to ``limit``, or else False and the safest of all."""
        enough = limit * _SAFE if limit > 0 else -math.inf  # a risk of 0 is only an underflow
        if self._samples:
            intervals, _, risks = self._samples.table()
            row, curve = np.nonzero(risks <= enough)
            if row.size:
                return True, _policy(intervals[row[-1]], self._counts[curve[-1]])

        # Replacement by age alone and inspection alone are quick to try, and nearly always do.
        choices = [self._counts]
        if self._held is None:
            by_age, by_inspection = _LADDER[:1], _LADDER[1:2]
            choices = (
                [by_age]
                if self._cycles.inspections_find_nothing
                else [by_age, by_inspection, _LADDER]
            )
        nearest = [(self._cycles.rates_without_maintenance()[1], self.no_maintenance)]
        for counts in choices:
            safest = search.safest(partial(self._rates, counts), enough)
            policy = _policy(safest.interval, counts[safest.curve])
            if safest.risk <= enough:
                return True, policy
            nearest.append((safest.risk, policy))
        return False, min(nearest)[1]

    def _new_search(
        self, *, ceiling: float = math.inf, limit: float = math.inf, near: float | None = None
    ) -> Search:
        """Return a search of the intervals ``near`` one, whose bound is below the ``ceiling``."""
        process = self._process

        def lower_bound(intervals: Array) -> Array:
            is_tried = np.ones(intervals.size, dtype=bool)
            if ceiling < math.inf:
                is_tried = intervals >= _AS_WATCHING * process.defect.mean
            if near is not None:
                is_tried &= (intervals >= near / _NEARBY) & (intervals <= near * _NEARBY)
            bound = np.full(intervals.size, math.inf)
            bound[is_tried] = bound_cost_rate(self._cycles, self._held, intervals[is_tried], limit)
            return np.where(bound > ceiling, math.inf, bound)

        longest = process.defect.reach + process.delay.reach
        if self._cycles.costs.hidden_failures and limit < 1:
            # Past the end of life, ever longer intervals may be ever cheaper: the limit stops them.
            longest = max(longest, process.mean_life / (1 - limit))
        return Search(process.profiles, PAST_THE_END * longest, lower_bound)

    def _new_samples(self, counts: Array) -> Samples:
        rates = self._useful_rates if counts is _LADDER else self._rates

        def only(places: np.ndarray) -> Curves:
            some = counts[places]
            return partial(self._rates if some.max() <= BRIEF_CYCLE else rates, some)

        process = self._process
        are_smooth = all(each.is_analytic for each in process.profiles)
        return Samples(partial(rates, counts), process.batch_size, only, are_smooth=are_smooth)

    def _rates(self, counts: Array, intervals: Array) -> Array:
        """Return the cost and the harm per unit time, by [rate, interval, count]."""
        if counts is _LADDER:
            return self._useful_rates(counts, intervals)
        return self._cycles.costs.rates(self._cycles.totals(intervals, counts))

    def _useful_rates(self, counts: Array, intervals: Array) -> Array:
        """Return the `_rates`, but NaN or left out at the counts that are too great to be best."""
        useful = self._useful_counts(intervals)
        is_wanted = (counts <= useful.max()) | (counts == math.inf)
        counts = counts[: 1 + np.flatnonzero(is_wanted).max(initial=0)]
        return self._cycles.costs.rates(self._cycles.totals(intervals, counts, useful))

    def _count_to_settle(self, intervals: Array) -> Array:
        """Return the M at each interval past which no planned replacement beats having none."""
        process = self._process
        good = process.good_steps(intervals)
        defective = process.defective_steps(intervals)
        failed = process.failed_steps(intervals)
        # Once the hazard has stopped rising, each further interval is cheaper than the last,
        # so a component worth keeping until then is worth keeping for good.
        defects_settle = process.defect.wear_out_end / intervals + defective + failed + 1
        # The same holds of the delay's hazard, once no good component is left.
        failures_settle = process.delay.wear_out_end / intervals + failed + 2
        failures_settle += process.settling_steps(intervals)
        useful = np.minimum(good + defective, PAST_THE_END * defects_settle)
        return np.asarray(np.ceil(np.minimum(useful, good + PAST_THE_END * failures_settle)))

    def _useful_counts(self, intervals: Array) -> Array:
        """Return the greatest finite M that may be best at each interval."""
        useful = self._count_to_settle(intervals)
        if self._cycles.inspections_are_free:
            useful[useful > self._most_if_free] = 1
        if useful.max() > MAX_COUNT:
            raise NumericalLimitError.of(
                "too-many",
                f"the best policy may inspect every {intervals.min():.3g} or sooner, with more "
                f"than {MAX_COUNT:,.0f} inspections in a cycle, which is the limit of the search: "
                "hold ",
                Name("replace_after"),
                ", at infinity for inspection alone",
                field="replace_after",
            )
        return useful

    def _cost_of_watching(self) -> float:
        """Return the cost rate of continuous watching; infinite if that is not a policy."""
        watched = self._cycles.totals_when_watching()
        if watched is None or self.no_maintenance.replace_after < math.inf:
            return math.inf
        return float(self._cycles.costs.rates(watched)[0, 0])

    def _rates_with_dear_inspections(self, intervals: Array) -> Array:
        """Return the `_rates`, for M = 1 alone where no policy that inspects can beat that."""
        process, costs = self._process, self._cycles.costs
        by_age = self._rates(_LADDER[:1], intervals)
        # Above M = 1, at least every second interval ends in an inspection.
        inspecting = costs.inspection_cost / (2 * intervals + process.postponement)
        is_by_age = (intervals < process.mean_life / 100) & (1.5 * by_age[0, :, 0] < inspecting)
        if is_by_age.all():
            return by_age
        others = self._rates(_LADDER, intervals[~is_by_age])
        rates = np.full((2, intervals.size, others.shape[2]), np.nan)
        rates[:, :, :1] = by_age
        rates[:, ~is_by_age] = others
        return rates


def _policy(interval: float, count: float) -> Policy:
    return Policy(float(interval), math.inf if count == math.inf else int(count))
