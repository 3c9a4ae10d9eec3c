"""One case gives one piece of advice: its calendar, today's policy and its notices."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import analysis as an
from analysis.planning.case import Case, advise
from tests.refusals import refused
from tests.systems import VALVE, WORN_GROUP, random_critical, random_protection

PUMP = an.CriticalSystem(
    defect="weibull(scale=3330, shape=2.5)",
    delay="exponential(scale=45)",
    inspection_cost=60,
    replacement_cost=2500,
    failure_cost=9000,
)
CALENDAR = (7, 14, 30, 91, 182, 365)
ALARM = an.PeriodicChecks(
    lifetime="weibull(scale=3000, shape=2.5)", inspection_cost=500, downtime_cost=100
)


def advice_on(system, **values):
    return advise(Case.from_values(system, values))


def test_a_pump_whose_inspections_lose_money_is_only_replaced():
    advice = advice_on(PUMP, allowed_intervals=CALENDAR)
    ages = sorted({step * count for step in CALENDAR for count in range(1, 4000 // step)})
    by_age = PUMP.sweep(interval=ages, replace_after=1)
    assert advice.replaces_alone
    assert advice.best.interval == by_age.interval[by_age.cost_rate.idxmin()]
    assert advice.best.cost_rate < PUMP.evaluate(interval=2190, replace_after=1).cost_rate
    assert advice.allowed_intervals == CALENDAR
    assert PUMP.optimize(**advice.options) == advice.best
    assert PUMP.optimize(interval=CALENDAR).interval == 365


@pytest.mark.parametrize(("held", "is_alone"), [(1, True), (6, False), (math.inf, False)])
def test_a_held_count_of_intervals_is_kept(held, is_alone):
    advice = advice_on(PUMP, allowed_intervals=CALENDAR, hold_replace_after=held)
    assert advice.best.replace_after == held
    assert (advice.best.interval not in CALENDAR) == is_alone


def random_case(seed):
    """Inspections are dear enough that replacement alone often wins, and lives may be mixtures."""
    rng = np.random.default_rng(seed)
    system = (random_critical, random_protection)[seed % 2](seed)
    system = replace(system, inspection_cost=system.replacement_cost * rng.uniform(0.02, 0.4))
    values = {"allowed_intervals": tuple(system.mean_life * rng.uniform(0.03, 0.3, 2))}
    if seed % 4 == 3 and system.confirmation_cost is None:
        values["hold_positives"] = 2
    if seed % 3 == 0:
        free, share = system.optimize(), rng.uniform(0.1, 0.9)
        if seed % 2:
            values["min_availability"] = 1 - share * (1 - free.availability)
        else:
            values["max_failure_rate"] = share * free.failure_rate
    return Case.from_values(system, values)


def every_allowed_policy(case):
    system, steps = case.system, case.allowed_intervals
    ages = [step * n for step in steps for n in range(1, int(8 * system.mean_life / step))]
    inspecting = system.sweep(interval=steps, replace_after=[*range(1, 150), math.inf], **case.held)
    replacing = system.sweep(interval=[*ages, math.inf], replace_after=1)
    return pd.concat([inspecting, replacing], ignore_index=True)


@pytest.mark.parametrize("seed", range(12))
def test_the_advice_is_the_best_of_every_allowed_policy(seed):
    case = random_case(seed)
    best, target, policies = advise(case).best, case.target, every_allowed_policy(case)
    multiples = best.interval / np.array(case.allowed_intervals)
    is_whole = best.interval == math.inf or np.isclose(multiples, multiples.round()).any()
    assert best.interval in case.allowed_intervals or (
        is_whole and best.replace_after in (1, math.inf)
    )
    if target is not None:
        excess = policies[target.measure].map(target.excess)
        if (excess > 0).all():
            assert target.shortfall(best) == pytest.approx(excess.min(), rel=1e-6)
            return
        assert target.is_met_by(best)
        policies = policies[excess <= 0]
    assert best.cost_rate == pytest.approx(policies.cost_rate.min(), rel=1e-6)


def test_a_study_of_replacement_alone_keeps_to_the_calendar_throughout():
    fit = an.fit(PUMP.defect.rvs(60, 1))
    steps = (91, 182)
    study = an.study(PUMP, fit, allowed_intervals=steps, samples=19, max_failure_rate=1e-4)
    spread = study.uncertainty
    assert study.replaces_alone and study.best.interval > 1000
    assert spread.confident.replace_after == 1 and spread.confident.interval < study.best.interval
    varied = [result for each in study.sensitivities for result in (each.smaller, each.larger)]
    for result in (spread.robust, spread.confident, study.without_target, *spread.optima, *varied):
        assert result.interval in steps or (result.replace_after, result.interval % 91) == (1, 0)
    assert len({optimum.interval for optimum in spread.optima}) > 1

    systems = [replace(study.system, defect=life) for life in fit.bootstrap(19, seed=0).lifetimes]

    def refits_that_meet_it(age):
        return sum(s.evaluate(interval=age, replace_after=1).failure_rate <= 1e-4 for s in systems)

    def mean_cost(age):
        return np.mean([s.evaluate(interval=age, replace_after=1).cost_rate for s in systems])

    robust = an.study(PUMP, fit, allowed_intervals=steps, samples=19).uncertainty.robust
    assert robust.interval == min(range(91, 4000, 91), key=mean_cost)
    age = spread.confident.interval
    assert refits_that_meet_it(age) >= 18 > refits_that_meet_it(age + 91)


def test_todays_policy_takes_the_held_parts_that_it_leaves_out_but_not_the_count():
    values = {"hold_positives": 2, "hold_replace_after": 5, "current_interval": 1}
    expected = VALVE.evaluate(interval=1, positives=2)
    row = {"model": "ProtectionSystem"} | {k: str(v) for k, v in vars(VALVE).items() if v}
    assert advice_on(VALVE, **values).today == expected
    assert an.study(VALVE, today=1, positives=2, replace_after=5).today == expected
    assert an.plan(pd.DataFrame([row | values])).current_cost_rate[0] == expected.cost_rate
    assert advice_on(VALVE, **values, current_positives=1).today == VALVE.evaluate(interval=1)


@pytest.mark.parametrize(
    ("least", "allowed", "code", "field"),
    [
        (0.99, None, "today-misses-target", "current_interval"),
        (0.99, [91], "target-needs-other-interval", "allowed_intervals"),
        (1, None, "target-out-of-reach", "min_availability"),
    ],
)
def test_a_missed_target_is_a_notice(least, allowed, code, field):
    values = {"min_availability": least, "allowed_intervals": allowed}
    notice = advice_on(ALARM, current_interval=365, **values).notices[0]
    assert (notice.code, notice.field) == (code, field)


def test_a_calendar_that_misses_the_target_comes_with_an_interval_that_meets_it():
    advice = advice_on(ALARM, allowed_intervals=[91, 182, 365], min_availability=0.99)
    assert advice.best.interval == 91
    assert advice.advised_at_any_interval.interval == 53.77
    assert advice.advised_at_any_interval.availability >= 0.99


@pytest.mark.parametrize(
    ("system", "values", "code", "field"),
    [
        (VALVE, {"hold_replace_after": 2.5}, "not-allowed", "hold_replace_after"),
        (ALARM, {"hold_replace_after": 2}, "not-taken", "hold_replace_after"),
        (ALARM, {"hold_interval": 2, "allowed_intervals": [3]}, "conflict", "allowed_intervals"),
        (
            WORN_GROUP,
            {"hold_overhaul": 4e4, "current_interval": 5e4},
            "too-long",
            "current_interval",
        ),
        (
            WORN_GROUP,
            {"hold_overhaul": 4e4, "allowed_intervals": [5e4]},
            "too-long",
            "allowed_intervals",
        ),
    ],
)
def test_an_error_is_at_the_flat_name(system, values, code, field):
    with refused(code, field):
        Case.from_values(system, values).check()
    with refused(code, field):
        advice_on(system, **values)


@pytest.mark.parametrize("values", [{"hold_interval": 1}, {"allowed_intervals": (1, 7)}])
def test_listed_intervals_are_advised_on_although_no_interval_is_best_of_all(values, monkeypatch):
    expected = advice_on(PUMP, **values).best
    search = an.CriticalSystem.optimize

    def search_only_lists(system, **options):
        if "interval" not in options:
            raise an.NumericalLimitError("there is no best interval")
        return search(system, **options)

    monkeypatch.setattr(an.CriticalSystem, "optimize", search_only_lists)
    advice = advice_on(PUMP, **values)
    assert advice.best == expected
    assert [notice.code for notice in advice.notices] == ["only-listed-intervals"]
    with pytest.raises(an.NumericalLimitError):
        advice_on(PUMP)
