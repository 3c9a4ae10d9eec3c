"""The choice between several tests of one asset: what each costs to run, and what it is worth."""

import math
from dataclasses import dataclass, replace

from analysis.core.notices import Notice
from analysis.core.records import FrozenMap
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.results import Result
from analysis.planning.case import Advice, Case
from analysis.planning.comparison import LEAST_SAVING, find_break_even


@dataclass(frozen=True, kw_only=True)
class Offer:
    """One test that could be used on an asset.

    Parameters
    ----------
    case
        The asset under this test, with its target and the intervals that the test allows.
    price
        What the test's equipment costs to buy and fit, once.
    upkeep
        What that equipment costs per unit time, however often it is used.
    """

    case: Case
    price: float = 0.0
    upkeep: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidate:
    """A test under its best policy. Number 0 stands for doing without any test."""

    number: int
    name: str
    offer: Offer
    advice: Advice

    @property
    def running_cost(self) -> float:
        """The cost per unit time of the best policy and of the upkeep. The price is left out."""
        return self.advice.system.loss(self.advice.best) + self.offer.upkeep

    def optimize_at(self, interval: float) -> Result | None:
        """Return the best policy with this interval, or None if none meets the target."""
        case = replace(self.offer.case, held={"interval": interval}, allowed_intervals=None)
        best = case.optimize()
        return best if case.target is None or case.target.is_met_by(best) else None


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Several tests of one asset, in the order given, beside replacement by age with no test."""

    tests: tuple[Candidate, ...]
    no_test: Candidate

    @property
    def best(self) -> Candidate:
        """The cheapest to run, of those that meet the target, or else the nearest to the target.

        In a tie no test wins, and then the test with the least price.
        """
        candidates = (self.no_test, *self.tests)
        allowed = [each for each in candidates if each.advice.meets_target]
        if not allowed:
            target = self.no_test.advice.target
            assert target is not None
            return min(candidates, key=lambda each: target.shortfall(each.advice.best))
        least = min(each.running_cost for each in allowed)
        tied = [each for each in allowed if each.running_cost <= least * (1 + LEAST_SAVING)]
        return min(tied, key=lambda each: each.offer.price)

    @property
    def meets_target(self) -> bool:
        """Whether the `best` meets the target. True if there is none."""
        return self.best.advice.meets_target

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What to know of each test's policy, after the test's name."""
        return tuple(
            notice.prefixed(f"Test {test.name!r}: ")
            for test in self.tests
            for notice in test.advice.notices
        )

    def rival_of(self, test: Candidate) -> Candidate | None:
        """Return what a test is measured against, or None if it has nothing to be compared with.

        That is the first test that meets the target. Doing without a test is the rival of that
        first test, and of all the others too if the first saves nothing.
        """
        if not test.advice.meets_target:
            return None
        first = next((each for each in self.tests if each.advice.meets_target), None)
        if not self.no_test.advice.meets_target:
            return None if first is test else first
        if first is None or first is test or find_saving(first, self.no_test) <= 0:
            return self.no_test
        return first

    def runner_up(self) -> Candidate | None:
        """Return the cheapest to run, of those that meet the target and cost less to buy.

        The answer is None if nothing that meets the target has a lower price than the `best`.
        """
        price = self.best.offer.price
        cheaper = [
            each
            for each in (self.no_test, *self.tests)
            if each.advice.meets_target and each.offer.price < price
        ]
        return min(cheaper, key=lambda each: each.running_cost, default=None)


def appraise(number: int, name: str, offer: Offer) -> Candidate:
    """Find the best policy under one test.

    Only the test's allowed intervals are searched. A sensor whose readings are free and raise no
    false alarms may have no best interval otherwise, since shorter may always be better.
    """
    case = offer.case
    best, options = case.optimize(), case.options
    if case.allowed_intervals:
        options["interval"] = case.allowed_intervals
    advice = Advice(
        system=case.system,
        options=FrozenMap(options),
        best=best,
        unrounded=best,
        today=None,
        given_case=case,
    )
    return Candidate(number=number, name=name, offer=offer, advice=advice)


def appraise_no_test(case: Case) -> Candidate:
    """Find the best age at which to replace an asset that is never inspected."""
    assert isinstance(case.system, DelayTimeSystem)
    untested = replace(case.system, inspect_at_replacement=False, confirmation_cost=None)
    by_age = Case(system=untested, target=case.target, held={"replace_after": 1})
    return appraise(0, "no test", Offer(case=by_age))


def find_saving(test: Candidate, rival: Candidate) -> float:
    """Return how much less a test costs to run than its rival, per unit time. A tie gives 0."""
    saving = rival.running_cost - test.running_cost
    return saving if abs(saving) > LEAST_SAVING * rival.running_cost else 0.0


def find_payback(test: Candidate, rival: Candidate) -> float:
    """Return the time in which a test's saving repays what its price adds to its rival's.

    The time is infinite if the test saves nothing, and 0 if its price is no higher.
    """
    saving = find_saving(test, rival)
    return max(test.offer.price - rival.offer.price, 0.0) / saving if saving > 0 else math.inf


def find_most_to_pay(test: Candidate, rival: Candidate) -> float | None:
    """Return the greatest cost of one inspection at which a test is cheaper to run than its rival.

    The answer is None if the test is no cheaper even when its inspections are free.
    """
    case = test.offer.case
    return find_break_even(
        case.system,
        "inspection_cost",
        rivals_loss=rival.running_cost - test.offer.upkeep,
        optimize=lambda system: replace(case, system=system).optimize(),
    )
