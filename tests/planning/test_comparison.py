import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.planning.comparison import LEAST_SAVING
from tests.models.toy import OilChange
from tests.refusals import refused
from tests.systems import CONTACTOR, VALVE

SURE_VALVE = replace(VALVE, false_positive=0, missed_defect=0, missed_failure=0)
CHECKS = an.PeriodicChecks(lifetime=an.Exponential(scale=100), inspection_cost=1, downtime_cost=2)
SCHEDULE = an.CheckingSchedule(lifetime=CHECKS.life, inspection_cost=1, downtime_cost=2)
STANDBY = an.FailureFinding(lifetime=CHECKS.life, downtime_if_working=1, downtime_if_failed=2)


def test_each_row_is_that_systems_best_policy_and_its_saving_over_the_first():
    systems = {"usual": VALVE, "sure": SURE_VALVE, "dear": replace(VALVE, replacement_cost=2)}
    table = an.compare(systems, interval=iter([0.5, 1, 2]), min_availability=0.992)
    assert list(table.index) == list(systems)
    for name, system in systems.items():
        grid = system.sweep(interval=[0.5, 1, 2], replace_after=range(1, 40))
        best = grid.loc[grid[grid.availability >= 0.992].cost_rate.idxmin()]
        assert table.loc[name, list(grid)].tolist() == pytest.approx(best.tolist())
    assert table.saving.tolist() == (table.cost_rate["usual"] - table.cost_rate).tolist()
    assert table.saving["sure"] > 0 > table.saving["dear"]


def test_different_models_with_one_measure_of_loss_share_a_table():
    table = an.compare({"contactor": CONTACTOR, "checks": CHECKS}, interval=50)
    assert table.failure_rate.isna().tolist() == [False, True]
    assert table.cost_rate["checks"] == CHECKS.evaluate(interval=50).cost_rate


def test_the_saving_is_in_the_measure_that_is_minimised():
    table = an.compare({"a": STANDBY, "b": replace(STANDBY, downtime_if_working=0.1)})
    assert table.saving["b"] == pytest.approx(table.availability["b"] - table.availability["a"])
    table = an.compare({"a": CHECKS, "b": replace(CHECKS, downtime_cost=1)}, objective="cycle_cost")
    assert table.saving["b"] == table.cycle_cost["a"] - table.cycle_cost["b"]


def test_what_cannot_be_compared_is_refused():
    with refused("unlike-measures"):
        an.compare({"checks": CHECKS, "schedule": SCHEDULE})
    with refused("unlike-measures"):
        an.break_even(CHECKS, STANDBY, "inspection_cost")
    with refused("not-taken", "min_availability"):
        an.compare({"valve": VALVE, "contactor": CONTACTOR}, min_availability=0.9)
    with refused("not-taken", "replace_after"):
        an.break_even(CONTACTOR, CHECKS, "inspection_cost", replace_after=3)
    with refused("not-allowed", "system"):
        an.compare({"valve": VALVE.evaluate(interval=1)})
    for systems in ({}, [VALVE, SURE_VALVE], VALVE):
        with refused("not-allowed", "systems"):
            an.compare(systems)


def test_a_target_that_one_system_misses_names_it_and_keeps_its_nearest_policy():
    policy = {"interval": 1, "replace_after": 8}
    between = np.mean([each.evaluate(**policy).availability for each in (VALVE, SURE_VALVE)])
    options = policy | {"min_availability": between}
    with refused("target-out-of-reach", "min_availability", an.TargetError) as caught:
        an.compare({"sure": SURE_VALVE, "zebra": VALVE}, **options)
    assert "zebra" in str(caught.value)
    assert caught.value.best == VALVE.evaluate(**policy)
    for pair in [(VALVE, SURE_VALVE), (SURE_VALVE, VALVE)]:
        with refused("target-out-of-reach", "min_availability", an.TargetError):
            an.break_even(*pair, "inspection_cost", **options)


@pytest.mark.parametrize("own_cost", [0, 1e-3, 1, 500])
def test_break_even_against_a_closed_form_from_any_starting_cost(own_cost):
    # With an exponential life, a cycle costs (c + kT) / (1 - exp(-T/m)) - km. That is least where
    # exp(T/m) = 1 + T/m + c/(km), and is then c + kT.
    k, m = 0.5, 100
    rivals = CHECKS.optimize(objective="cycle_cost").cycle_cost * (1 - LEAST_SAVING)
    expected = rivals - k * m * math.log(1 + rivals / (k * m))
    system = replace(CHECKS, downtime_cost=k, inspection_cost=own_cost)
    found = an.break_even(system, CHECKS, "inspection_cost", objective="cycle_cost")
    assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("cost", ["inspection_cost", "replacement_cost", "downtime_cost"])
def test_break_even_with_a_target_and_a_calendar_against_every_policy(cost):
    intervals, least = [0.25, 0.5, 1, 2], 0.995

    def sweep(system):
        return system.sweep(interval=intervals, replace_after=[*range(1, 150), math.inf])

    rivals = sweep(VALVE).query(f"availability >= {least}").cost_rate.min()
    free, at_one = (sweep(replace(SURE_VALVE, **{cost: value})) for value in (0, 1))
    ties = (rivals * (1 - LEAST_SAVING) - free.cost_rate) / (at_one.cost_rate - free.cost_rate)
    found = an.break_even(SURE_VALVE, VALVE, cost, interval=intervals, min_availability=least)
    assert found == pytest.approx(ties[free.availability >= least].max(), rel=1e-7)


def test_where_both_give_up_inspecting_the_answer_is_the_cost_at_which_the_tie_starts():
    rival = replace(VALVE, inspection_cost=5)
    assert rival.optimize().replace_after == 1
    found = an.break_even(replace(SURE_VALVE, inspection_cost=5), rival, "inspection_cost")
    below, above = (replace(SURE_VALVE, inspection_cost=f * found) for f in (0.9999, 1.0001))
    assert below.optimize().replace_after > 1 == above.optimize().replace_after


def test_a_system_that_wins_with_no_inspections_is_cheaper_at_any_cost_of_one():
    durable = replace(VALVE, defect=an.Weibull(scale=100, shape=3))
    assert an.break_even(durable, VALVE, "inspection_cost") == math.inf


def test_a_system_that_is_never_cheaper_is_refused():
    with refused("never-cheaper", "inspection_cost"):
        an.break_even(replace(CONTACTOR, replacement_cost=3), CONTACTOR, "inspection_cost")
    with refused("never-cheaper", "inspection_cost"):  # a tie is no saving
        an.break_even(VALVE, VALVE, "inspection_cost", replace_after=1)


def test_a_system_breaks_even_with_itself_at_its_own_cost():
    oil = OilChange(oil_life=an.Weibull(scale=100, shape=2), change_cost=30, wear_cost=5)
    for system, cost in [(SCHEDULE, "downtime_cost"), (oil, "change_cost")]:
        assert an.break_even(system, system, cost) == pytest.approx(getattr(system, cost))


def test_a_cost_that_is_none_can_break_even():
    found = an.break_even(CONTACTOR, CONTACTOR, "confirmation_cost")
    confirmed = replace(CONTACTOR, confirmation_cost=found).optimize()
    np.testing.assert_allclose(confirmed.cost_rate, CONTACTOR.optimize().cost_rate, rtol=2e-7)


@pytest.mark.parametrize(
    ("system", "cost", "code"),
    [
        (CONTACTOR, "inspection_price", "unknown-parameter"),
        (CONTACTOR, "downtime_cost", "unknown-parameter"),
        (CONTACTOR, "missed_defect", "not-a-cost"),
        (CONTACTOR, 0.1, "not-a-cost"),
        (STANDBY, "inspection_cost", "not-a-cost"),
    ],
)
def test_a_name_that_is_no_cost_of_the_system_is_refused(system, cost, code):
    with refused(code, "cost"):
        an.break_even(system, system, cost)
