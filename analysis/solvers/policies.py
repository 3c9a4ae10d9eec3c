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
from analysis.numerics.search import Curves, Samples, simplest_lowest
from analysis.solvers.cycles import Cycles
from analysis.solvers.floors import cost_floor
from analysis.solvers.intervals import AT_ONCE, INSIDE, PAST_THE_END, Safest, Search

MAX_COUNT = 1e9
_EVERY_COUNT = 200
_RUNG = 1.05
"""Past `_EVERY_COUNT`, each M of the first ladder is this many times the one before."""
_RUNGS = np.round(_EVERY_COUNT * _RUNG ** np.arange(math.log(MAX_COUNT / _EVERY_COUNT, _RUNG) + 1))
_LADDER = np.concatenate([[1, math.inf], np.arange(2, _EVERY_COUNT), _RUNGS])
"""Simplest first, since the first of equals wins."""
_FINER = 17
"""The rungs of each finer ladder."""
_NEARBY = 1.3
"""On a finer ladder, the best T is within this factor of the last."""
_MAX_STEPS = 3e8
"""The limit on all the passes of one search, which take a minute or two to reach it."""
_TOO_MUCH = Notice(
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
_AS_WATCHING = 1e-7
"""Free inspections that save less than this share, or come so often, count as watching."""
_SAFE = 1 - 1e-10
"""The share of a limit that a point must keep to, for a search to start from it."""


class Policy(NamedTuple):
    interval: float
    replace_after: float


class PolicySearch:
    """Over every M, or at the ``held`` one. A ``limit`` is on the harm per unit time."""

    def __init__(self, cycles: Cycles, held: float | None) -> None:
        process = replace(cycles.process, budget=Budget(_MAX_STEPS, _TOO_MUCH))
        self._cycles = Cycles(process, cycles.accounts)
        self._held = held
        self._counts = _LADDER if held is None else np.array([held], dtype=float)
        self._samples = self._sampled(self._counts)
        self.neglect = Policy(math.inf, math.inf if held is None else held)

    def cheapest(self, rival: float = math.inf) -> Policy:
        """T is infinite if nothing beats ``rival`` or neglect, and 0 if nothing beats watching."""
        with self._cycles.process.budget.showing_progress():
            return self._find_cheapest(rival)

    def within(self, limit: float) -> Policy:
        """The cheapest policy that keeps to ``limit``, or else the safest."""
        with self._cycles.process.budget.showing_progress():
            return self._find_within(limit)

    def _find_cheapest(self, rival: float) -> Policy:
        cycles = self._cycles
        rival = min(rival, cycles.neglected()[0])
        if self._held is None and cycles.is_blind:
            # Inspections that find nothing only replace at random, which never beats a fixed age.
            by_age = PolicySearch(cycles, 1).cheapest(rival)
            return by_age if by_age.interval < math.inf else self.neglect

        fallback, bar = self.neglect, math.inf
        watching = self._cost_of_watching()
        if watching < rival:
            fallback, rival = Policy(0.0, math.inf), watching
            # Towards continuous watching the floor closes on the rival without ever passing it.
            bar = rival * (1 - _AS_WATCHING)

        samples = self._samples
        if self._held is None and self._inspection_is_dear:
            samples = Samples(self._sparing_inspections)
        found = self._search(bar=bar).best(samples, rival)
        if found is None:
            return fallback

        def among(counts: Array, last: Policy) -> Policy:
            finer = self._search(near=last.interval).best(self._sampled(counts), math.inf)
            return last if finer is None else _policy(finer.x, counts[finer.curve])

        return self._narrowed(_policy(found.x, self._counts[found.curve]), among)

    def _find_within(self, limit: float) -> Policy:
        search = self._search(limit=limit)
        safe, policy = self._safest(search, limit)
        if not safe:
            return policy
        found = search.best_within(self._samples, limit * INSIDE, policy.interval)

        def among(counts: Array, last: Policy) -> Policy:
            nearby = self._search(limit=limit, near=last.interval)
            # The last interval keeps to the limit by a hair, which another pass may round away.
            finer = nearby.best_within(self._sampled(counts), limit * INSIDE, last.interval * _SAFE)
            return _policy(finer.x, counts[finer.curve])

        return self._narrowed(_policy(found.x, self._counts[found.curve]), among)

    def at_interval(self, interval: float, limit: float) -> Policy:
        """The cheapest M at this T that keeps to ``limit``, or else the safest."""

        def among(counts: Array, last: Policy | None = None) -> Policy:
            costs, risks = self._rates(counts, np.array([interval]))
            allowed = risks <= limit * INSIDE
            if allowed.any():
                return _policy(interval, counts[simplest_lowest(costs, allowed)[1]])
            return _policy(interval, counts[simplest_lowest(risks, ~np.isnan(risks))[1]])

        return self._narrowed(among(self._counts), among)

    def best_multiple(
        self, steps: Array, limit: float, rival: float, curves: Curves | None = None
    ) -> float | None:
        """Return what `Search.best_multiple` finds at the held M.

        Any ``curves`` take the place of the forward pass, whose lower bound then does not hold.
        """
        search = self._search(bar=rival, limit=limit)
        if curves is not None:
            search = replace(search, floor=np.zeros_like)
        curves = curves or partial(self._rates, self._counts)
        return search.best_multiple(curves, steps, limit, rival)

    def _narrowed(self, policy: Policy, among: Callable[[Array, Policy], Policy]) -> Policy:
        """Search ``among`` the counts between the rungs next to the best, until none is left."""
        rungs = np.sort(self._counts)
        while self._held is None and _EVERY_COUNT <= policy.replace_after < math.inf:
            place = int(np.searchsorted(rungs, policy.replace_after))
            beside = rungs[max(place - 1, 0) : place + 2]
            beside = beside[beside < math.inf]
            if np.diff(beside).max() == 1:
                break
            rungs = np.union1d(beside, np.linspace(beside[0], beside[-1], _FINER).round())
            policy = among(rungs, policy)
        return policy

    def _safest(self, search: Search, limit: float) -> tuple[bool, Policy]:
        """A policy that keeps to ``limit``, and True; or else the safest of all, and False."""
        enough = limit * _SAFE if limit > 0 else -math.inf  # a risk of 0 is only an underflow
        if self._samples:
            intervals, _, risks = self._samples.table()
            row, curve = np.nonzero(risks <= enough)
            if row.size:
                return True, _policy(intervals[row[-1]], self._counts[curve[-1]])

        # Replacement by age alone and inspection alone are quick to try, and nearly always do.
        choices = [self._counts]
        if self._held is None:
            choices = (
                [_LADDER[:1]] if self._cycles.is_blind else [_LADDER[:1], _LADDER[1:2], _LADDER]
            )
        nearest = [(self._cycles.neglected()[1], self.neglect)]
        for counts in choices:
            safest: Safest = search.safest(partial(self._rates, counts), enough)
            policy = _policy(safest.interval, counts[safest.curve])
            if safest.risk <= enough:
                return True, policy
            nearest.append((safest.risk, policy))
        return False, min(nearest)[1]

    def _search(
        self, *, bar: float = math.inf, limit: float = math.inf, near: float | None = None
    ) -> Search:
        """Intervals whose floor is above ``bar``, or that are not ``near`` one, are left out."""
        process = self._cycles.process

        def floor(intervals: Array) -> Array:
            bound = cost_floor(self._cycles, self._held, intervals, limit)
            left_out = bound > bar
            if bar < math.inf:
                left_out |= intervals < _AS_WATCHING * process.defect.mean
            if near is not None:
                left_out |= (intervals < near / _NEARBY) | (intervals > near * _NEARBY)
            return np.where(left_out, math.inf, bound)

        longest = process.defect.reach + process.delay.reach
        if self._cycles.accounts.hidden_failures and limit < 1:
            # Past the end of life, ever longer intervals may be ever cheaper: the limit stops them.
            longest = max(longest, process.mean_life / (1 - limit))
        return Search([process.defect, process.delay], PAST_THE_END * longest, floor)

    def _sampled(self, counts: Array) -> Samples:
        at_once = AT_ONCE if self._cycles.process.has_short_cuts else 1
        rates = self._useful_rates if counts is _LADDER else self._rates

        def only(places: np.ndarray) -> Curves:
            return partial(rates, counts[places])

        return Samples(partial(rates, counts), at_once, only)

    def _rates(self, counts: Array, intervals: Array) -> Array:
        """The cost and the harm per unit time, by [rate, interval, count]."""
        if counts is _LADDER:
            return self._useful_rates(counts, intervals)
        return self._cycles.accounts.rates(self._cycles.totals(intervals, counts))

    def _useful_rates(self, counts: Array, intervals: Array) -> Array:
        """The same, but NaN or left out at the counts that are too great to be best."""
        useful = self._useful_counts(intervals)
        is_wanted = (counts <= useful.max()) | (counts == math.inf)
        counts = counts[: 1 + np.flatnonzero(is_wanted).max(initial=0)]
        return self._cycles.accounts.rates(self._cycles.totals(intervals, counts, useful))

    def _useful_counts(self, intervals: Array) -> Array:
        """The greatest finite M that may be best at each interval."""
        process = self._cycles.process
        good = process.good_steps(intervals)
        defective = process.defective_steps(intervals)
        failed = process.failed_steps(intervals)
        # Once the hazard has stopped rising, each further interval is cheaper than the last,
        # so a component worth keeping until then is worth keeping for good.
        defects_settle = process.defect.wear_out_end / intervals + defective + failed + 1
        # The same holds of the delay's hazard, once no good component is left.
        failures_settle = process.delay.wear_out_end / intervals + failed + 2
        useful = np.minimum(good + defective, PAST_THE_END * defects_settle)
        useful = np.ceil(np.minimum(useful, good + PAST_THE_END * failures_settle))
        if self._cycles.inspections_are_free:
            useful[useful > _MAX_SEARCHED_IF_FREE] = 1
        if useful.max() > MAX_COUNT:
            raise NumericalLimitError(
                f"the best policy may inspect every {intervals.min():.3g} or sooner, with more "
                f"than {MAX_COUNT:,.0f} inspections in a cycle, which is the limit of the search: "
                "hold replace_after, at math.inf for pure inspection"
            )
        return np.asarray(useful)

    def _cost_of_watching(self) -> float:
        """Per unit time; infinite if watching is not among the policies."""
        cycles = self._cycles
        watched = cycles.watched()
        if watched is None or self.neglect.replace_after < math.inf:
            return math.inf
        return float(cycles.accounts.rates(watched)[0, 0])

    @property
    def _inspection_is_dear(self) -> bool:
        accounts = self._cycles.accounts
        return accounts.inspection_cost > 3 * accounts.replacement_cost

    def _sparing_inspections(self, intervals: Array) -> Array:
        """The `_rates`, for M = 1 alone where no policy that inspects can beat it."""
        process, accounts = self._cycles.process, self._cycles.accounts
        by_age = self._rates(_LADDER[:1], intervals)
        # Above M = 1, at least every second interval ends in an inspection.
        inspecting = accounts.inspection_cost / (2 * intervals + process.postponement)
        is_spared = (intervals < process.mean_life / 100) & (1.5 * by_age[0, :, 0] < inspecting)
        if is_spared.all():
            return by_age
        others = self._rates(_LADDER, intervals[~is_spared])
        rates = np.full((2, intervals.size, others.shape[2]), np.nan)
        rates[:, :, :1] = by_age
        rates[:, ~is_spared] = others
        return rates


def _policy(interval: float, count: float) -> Policy:
    return Policy(float(interval), math.inf if count == math.inf else int(count))
