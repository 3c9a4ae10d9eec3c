"""A user's subclass never gets its parent's numbers in place of its own."""

import math
from dataclasses import dataclass, fields, replace

import pytest

import analysis as an
from analysis.models import quantities as q
from analysis.models.catalogue import MODELS
from tests.models.test_contract import EXAMPLES
from tests.refusals import refused
from tests.systems import CONTACTOR, SENSORS


def as_subclass(system, **members):
    subclass = type("Mine", (type(system),), members)
    return subclass(**{each.name: getattr(system, each.name) for each in fields(system)})


def with_a_bargain(system, interval):
    """The system, but with a policy near ``interval`` that is far better than any other."""

    def evaluate(self, **policy):
        result = type(system).evaluate(self, **policy)
        if not 0.8 * interval < result.first_inspection < 1.25 * interval:
            return result
        if isinstance(system, an.FailureFinding):
            return replace(result, availability=1.0)
        return replace(result, **{system.minimises.name: system.loss(result) / 1000})

    return as_subclass(system, evaluate=evaluate)


@pytest.mark.parametrize("name", MODELS)
def test_listed_policies_use_an_overriding_evaluate(name):
    system = EXAMPLES[name]
    held = {"replace_after": 3} if "replace_after" in system.result_type.policy_fields else {}
    life = system.life.mean()
    intervals = [life / 10, life / 3, life / 100]
    mine = with_a_bargain(system, life / 100)
    assert system.optimize(interval=intervals, **held).first_inspection != life / 100
    assert mine.optimize(interval=intervals, **held) == mine.evaluate(interval=life / 100, **held)
    rows = mine.sweep(interval=intervals, **held).to_dict("records")
    for interval, row in zip(intervals, rows, strict=True):
        measures = mine.evaluate(interval=interval, **held).measures
        assert {key: row[key] for key in measures} == measures


@pytest.mark.parametrize("name", sorted(MODELS.keys() - {"PeriodicChecks"}))
def test_a_search_by_the_parents_formulas_is_refused(name):
    system = EXAMPLES[name]
    for mine in (with_a_bargain(system, 1), as_subclass(system, loss=lambda self, result: 0.0)):
        with refused("overridden-model"):
            mine.optimize()
        assert mine.refined() is None


def test_the_other_searches_are_refused_too():
    critical, voted = with_a_bargain(CONTACTOR, 1), with_a_bargain(SENSORS, 1)
    function = as_subclass(an.SafetyFunction(groups={"a": SENSORS}), evaluate=lambda self: None)
    for search in (
        critical.optimize_ages,
        critical.optimize_two_phase,
        lambda: critical.optimize(interval=[30, 60]),
        lambda: an.study(critical),
        lambda: voted.longest_interval(max_pfd=1e-3),
        lambda: with_a_bargain(EXAMPLES["FailureFinding"], 1).longest_interval(min_availability=0),
        lambda: function.optimize(interval=[8760], overhaul=87600),
        lambda: function.longest_interval(max_pfd=1e-3, overhaul=87600),
    ):
        with refused("overridden-model"):
            search()


def test_periodic_checks_search_by_the_override():
    system = EXAMPLES["PeriodicChecks"]
    assert 0.8 * 3 < with_a_bargain(system, 3).optimize().interval < 1.25 * 3

    def evaluate(self, *, interval):
        result = an.PeriodicChecks.evaluate(self, interval=interval)
        return replace(result, cost_rate=result.cost_rate + 4 / interval)

    dearer = replace(system, inspection_cost=system.inspection_cost + 4)
    for target in (None, 0.95):
        found = as_subclass(system, evaluate=evaluate).optimize(min_availability=target)
        assert found.interval == pytest.approx(
            dearer.optimize(min_availability=target).interval, rel=1e-5
        )


def test_a_group_of_a_safety_function_may_have_its_own_cost_but_not_its_own_pfd():
    def function(**changes):
        def evaluate(self, **policy):
            return replace(an.VotedGroup.evaluate(self, **policy), **changes)

        return an.SafetyFunction(groups={"a": as_subclass(SENSORS, evaluate=evaluate)})

    assert function(cost_rate=7.0).evaluate(interval=8760, overhaul=87600).cost_rate == 7
    with refused("overridden-model"):
        function(pfd=0.5).evaluate(interval=8760, overhaul=87600)


def test_a_subclass_that_writes_its_own_search_may_start_from_its_parents():
    def evaluate(self, **policy):
        result = an.CriticalSystem.evaluate(self, **policy)
        return replace(result, cost_rate=result.cost_rate + 1)

    def optimize(self):
        return self.evaluate(**an.CriticalSystem.optimize(self).policy)

    found = as_subclass(CONTACTOR, evaluate=evaluate, optimize=optimize).optimize()
    assert found.cost_rate == pytest.approx(CONTACTOR.optimize().cost_rate + 1)


def test_a_subclass_that_only_adds_things_keeps_every_search():
    @dataclass(frozen=True, kw_only=True)
    class Tagged(an.CriticalSystem):
        tag: str = "P-101"
        crew: int = q.declare(q.a_count(limit=9), "The size of the crew", default=2)

    tagged = Tagged(**vars(CONTACTOR))
    assert tagged.optimize() == CONTACTOR.optimize()
    assert tagged.sweep(interval=[30, math.inf]).equals(CONTACTOR.sweep(interval=[30, math.inf]))
    assert [each.name for each in Tagged.parameters[-2:]] == ["failure_cost", "crew"]
    assert an.CriticalSystem.parameters[-1].name == "failure_cost"
    with refused("not-allowed", "crew"):
        replace(tagged, crew=0)
