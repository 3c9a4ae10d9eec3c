"""The crew's limit, against brute force and fine grids. Every plant here is synthetic."""

import ctypes
import math
import os
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.core.errors import NumericalLimitError, TargetError
from analysis.display import policies
from analysis.planning.case import Case, advise
from analysis.planning.crew import CrewRow, Hours, continuous, plan_crew, settling, trace_costs
from analysis.planning.crew.hours import charge_for_hours

YEAR = 365
CALENDAR = (60.0, 150.0, 365.0)


def make_pump(rng, unit=1):
    return an.CriticalSystem(
        defect=an.Weibull(scale=unit * rng.uniform(700, 1400), shape=rng.uniform(2, 3.5)),
        delay=an.Weibull(scale=unit * rng.uniform(100, 300), shape=2),
        false_positive=0.02,
        missed_defect=0.1,
        inspection_cost=rng.uniform(20, 80),
        replacement_cost=2000,
        failure_cost=rng.uniform(6e3, 2e4),
        inspect_at_replacement=bool(rng.integers(2)),
    )


def make_valve(rng, unit=1):
    return an.ProtectionSystem(
        defect=an.Weibull(scale=unit * rng.uniform(900, 1500), shape=3),
        delay=an.Weibull(scale=unit * 300, shape=2),
        false_positive=0.03,
        missed_defect=0.3,
        missed_failure=0.1,
        inspection_cost=rng.uniform(20, 80),
        replacement_cost=1500,
        downtime_cost=rng.uniform(20, 90) / unit,
    )


def make_alarm(rng, unit=1):
    return an.PeriodicChecks(
        lifetime=an.Weibull(scale=unit * rng.uniform(1000, 3000), shape=1.8),
        inspection_cost=rng.uniform(10, 40),
        replacement_cost=300,
        downtime_cost=rng.uniform(10, 40) / unit,
    )


def make_row(system, hours=Hours(2, 6, 15), quantity=1, horizon=YEAR, **values):  # noqa: B008
    advice = advise(Case.from_values(system, values))
    assert advice.meets_target
    return CrewRow(advice=advice, hours=hours, quantity=quantity, horizon=horizon)


def draw_hours(rng):
    return Hours(rng.uniform(1, 4), rng.uniform(4, 8), rng.uniform(2, 20))


def measure(row, result):
    """A row's hours and cost over its horizon, from the rates of one evaluated policy."""
    rates, hours = row.advice.system.long_run_rates(result), row.hours
    taken = rates.hours(hours.inspection, hours.replacement, hours.failure)
    return row.quantity * row.horizon * np.array([taken, rates.cost])


def measure_all(row, candidates):
    target = row.advice.target
    results = [row.advice.system.evaluate(**policy) for policy in candidates]
    return np.array([measure(row, r) for r in results if target is None or target.is_met_by(r)])


def combine(tables):
    """The hours and cost of every choice of one policy a row, less choices that another beats."""
    totals = np.zeros((1, 2))
    for table in tables:
        totals = (totals[:, None] + table).reshape(-1, 2)
        totals = totals[np.lexsort(totals.T[::-1])]
        totals = totals[totals[:, 1] <= np.minimum.accumulate(totals[:, 1])]
    return totals


def check_plan(rows, plan, limit):
    """Evaluate the printed policies afresh, check every limit, and return the plant's cost."""
    totals = np.zeros(2)
    for row, policy in zip(rows, plan.policies, strict=True):
        result = row.advice.system.evaluate(**policy.policy)
        assert row.advice.target is None or row.advice.target.is_met_by(result)
        assert all(result.policy[name] == held for name, held in row.advice.case.held.items())
        if result.has_interval:
            printed = policies.advice(result, "").replace(",", "").replace(";", "").split()
            assert result.interval in [float(word) for word in printed if word[0].isdigit()]
        totals += measure(row, result)
    assert totals[0] <= limit * (1 + 1e-12)
    assert plan.crew.hours == pytest.approx(totals[0])
    unlimited = sum(measure(row, row.advice.advised)[1] for row in rows)
    assert plan.crew.extra_cost == pytest.approx(totals[1] - unlimited, abs=1e-6)
    return totals[1]


def make_listed_plant(seed):
    """Rows with a finite set of policies, and every policy that each could have."""
    rng = np.random.default_rng(seed)
    counts = [*range(2, 50), math.inf]
    ages = sorted({step * k for step in CALENDAR for k in range(1, int(4500 / step))})
    listed = [{"interval": interval} for interval in CALENDAR]
    anything = [each | {"replace_after": count} for each in listed for count in counts]
    anything += [{"interval": age, "replace_after": 1} for age in (*ages, math.inf)]
    held_interval = [{"interval": 90, "replace_after": count} for count in (1, *counts)]
    calendar = {"allowed_intervals": CALENDAR}
    kinds = [
        (make_pump, calendar, anything),
        (make_valve, calendar | {"min_availability": 0.9}, anything),
        (make_pump, {"hold_interval": 90, "max_failure_rate": 3e-4}, held_interval),
        (
            make_valve,
            calendar | {"hold_replace_after": 6},
            [p | {"replace_after": 6} for p in listed],
        ),
        (make_alarm, calendar | {"min_availability": 0.93}, listed),
    ]
    rows = [
        make_row(make(rng), draw_hours(rng), rng.integers(1, 5), **values)
        for make, values, _ in kinds
    ]
    tables = [measure_all(row, kind[2]) for row, kind in zip(rows, kinds, strict=True)]
    return [*rows, rows[0]], [*tables, tables[0]]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_listed_rows_get_the_optimum_of_brute_force(seed):
    rows, tables = make_listed_plant(seed)
    totals = combine(tables)
    fewest, most = totals[0, 0], totals[-1, 0]
    on_a_choice = totals[len(totals) // 2, 0]
    for limit in [
        *(fewest + share * (most - fewest) for share in (0, 0.1, 0.45, 0.9)),
        on_a_choice,
        on_a_choice * (1 - 1e-8),
    ]:
        plan = plan_crew(rows, limit, jobs=1)
        least = totals[totals[:, 0] <= limit * (1 + 1e-12), 1].min()
        assert check_plan(rows, plan, limit) == pytest.approx(least, rel=1e-8)
        assert plan.crew.gap == 0
        assert plan.crew.price > 0

    with pytest.raises(TargetError) as caught:
        plan_crew(rows, 0.99 * fewest, jobs=1)
    assert caught.value.notice.code == "crew-hours-out-of-reach"
    assert caught.value.best == pytest.approx(fewest, rel=1e-8)


def test_a_count_between_the_rungs_of_the_ladder_is_found():
    pump = make_pump(np.random.default_rng(1))
    pump = replace(pump, false_positive=0, inspection_cost=1, undetectable=0.3)
    row = make_row(pump, Hours(0, 10), hold_interval=5)
    count = row.advice.best.replace_after + 37
    assert count > 100
    limit = measure(row, pump.evaluate(interval=5, replace_after=count))[0] * (1 + 1e-7)
    assert plan_crew([row], limit).policies[0].replace_after == count


def make_free_plant(seed, unit=1):
    rng = np.random.default_rng(seed)
    kinds = [(make_pump, {}), (make_valve, {"min_availability": 0.985}), (make_alarm, {})]
    return [
        make_row(make(rng, unit), draw_hours(rng), rng.integers(1, 5), YEAR * unit, **values)
        for make, values in kinds
    ]


def sweep_finely(row):
    """The hours and cost on a fine grid. A system whose costs are the hours gives the hours."""
    system, hours, target = row.advice.system, row.hours, row.advice.target
    grid = {"interval": np.geomspace(20, 2000, 500)}
    timed = replace(system, inspection_cost=hours.inspection, replacement_cost=hours.replacement)
    if isinstance(system, an.PeriodicChecks):
        taken = replace(timed, replacement_cost=hours.failure, downtime_cost=0).sweep(**grid)
        taken = taken["cost_rate"]
    elif isinstance(system, an.CriticalSystem):
        grid["replace_after"] = [*range(1, 40), math.inf]
        taken = replace(timed, failure_cost=hours.failure).sweep(**grid)["cost_rate"]
    else:
        grid["replace_after"] = [*range(1, 40), math.inf]
        shared = ("defect", "delay", "false_positive", "missed_defect", "inspection_cost")
        twin = an.CriticalSystem(
            **{name: getattr(system, name) for name in shared}, replacement_cost=1, failure_cost=1
        )
        failures = twin.sweep(**grid)["failure_probability"] / system.sweep(**grid)["cycle_length"]
        taken = replace(timed, downtime_cost=0).sweep(**grid)["cost_rate"]
        taken += (hours.failure - hours.replacement) * failures
    table = system.sweep(**grid).assign(hours=taken)
    if target is not None:
        table = table[target.excess(table[target.measure]) <= 0]
    return combine([row.quantity * row.horizon * table[["hours", "cost_rate"]].to_numpy()])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_free_rows_match_a_fine_grid_and_the_bound_is_below_it(seed):
    rows = make_free_plant(seed)
    totals = combine(map(sweep_finely, rows))
    for share in (0.9, 0.7):
        limit = share * totals[-1, 0]
        plan = plan_crew(rows, limit, jobs=1)
        cost, on_grid = check_plan(rows, plan, limit), totals[totals[:, 0] <= limit, 1].min()
        assert cost / (1 + plan.crew.gap) <= on_grid
        assert cost <= on_grid * (1 + 3e-4)
        assert plan.crew.gap < 0.01


def test_the_price_and_the_interval_are_those_of_a_closed_form():
    rate, test, downtime = 1 / 2000, 20, 30
    life = an.Exponential(scale=1 / rate)
    alarm = an.PeriodicChecks(lifetime=life, inspection_cost=test, downtime_cost=downtime)
    crew = plan_crew([make_row(alarm, Hours(2), quantity=10)], 2 * 10 * YEAR / 125)
    # The cost rate is test / T + downtime × (1 − (1 − exp(−λT)) / λT), and the hours are 2 / T.
    x = rate * 125
    price = (downtime / rate * (1 - (1 + x) * math.exp(-x)) - test) / 2
    assert crew.policies[0].interval == 125
    assert crew.crew.price == pytest.approx(price, rel=0.01)
    assert crew.crew.gap < 1e-4
    assert crew.changed == (True,)


@pytest.mark.parametrize("hours", [Hours(2, 6), Hours(2, 6, 15), Hours(2, 6, 1), Hours(0, 0, 3)])
@pytest.mark.parametrize("change", [{}, {"inspect_at_replacement": True, "confirmation_cost": 9}])
@pytest.mark.parametrize("make", [make_pump, make_valve])
def test_a_priced_system_costs_exactly_the_cost_plus_the_price_of_the_hours(make, change, hours):
    system = replace(make(np.random.default_rng(0)), undetectable=0.2, **change)
    priced = charge_for_hours(system, hours, 70)
    for interval, count in [(100, 1), (100, 7), (100, math.inf), (0.5, 1900), (math.inf, 1)]:
        result = system.evaluate(interval=interval, replace_after=count)
        expected = result.cost_rate + 70 * hours.rate(system, result)
        assert priced.evaluate(**result.policy).cost_rate == pytest.approx(expected, rel=1e-9)


def test_a_valve_that_waits_for_two_positives_is_priced_no_higher_than_the_truth():
    valve = make_valve(np.random.default_rng(0))
    result = valve.evaluate(interval=100, replace_after=9, positives=2)
    for hours in (Hours(2, 6, 15), Hours(2, 6, 1)):
        priced = charge_for_hours(valve, hours, 70, positives=2).evaluate(**result.policy)
        assert (
            result.cost_rate < priced.cost_rate < result.cost_rate + 70 * hours.rate(valve, result)
        )


@pytest.mark.slow
def test_the_answer_depends_on_neither_the_unit_nor_the_workers():
    rows = make_free_plant(5)
    limit = 0.8 * sum(measure(row, row.advice.advised)[0] for row in rows)
    in_days = plan_crew(rows, limit, jobs=1)
    in_years = plan_crew(make_free_plant(5, unit=1 / YEAR), limit, jobs=1)
    for days, years in zip(in_days.policies, in_years.policies, strict=True):
        assert days.settings == years.settings
        assert days.interval == pytest.approx(YEAR * years.interval, rel=3e-3)
    assert plan_crew(rows, limit, jobs=2) == in_days


def test_a_limit_that_does_not_bind_changes_nothing():
    rows = make_free_plant(0)
    needed = sum(measure(row, row.advice.advised)[0] for row in rows)
    plan = plan_crew(rows, needed)
    assert plan.policies == tuple(row.advice.advised for row in rows)
    assert not any(plan.changed)
    assert (plan.crew.price, plan.crew.extra_cost, plan.crew.gap) == (0, 0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("values", [{}, {"allowed_intervals": CALENDAR}])
def test_an_asset_whose_failure_no_test_finds_is_replaced_later_and_not_abandoned(values):
    valve = replace(make_valve(np.random.default_rng(0)), missed_failure=1)
    row = make_row(valve, **values)
    hours, cost = measure(row, valve.evaluate(interval=2400, replace_after=1))
    plan = plan_crew([row], hours)
    assert check_plan([row], plan, hours) <= cost * (1 + 1e-3)
    assert not plan.notices


def test_running_to_failure_takes_hours_too():
    pump = make_pump(np.random.default_rng(0))
    row = make_row(pump, Hours(2, 6, 6))
    with pytest.raises(TargetError) as caught:
        plan_crew([row], 0)
    assert caught.value.best == pytest.approx(6 * YEAR / pump.mean_life)
    plan = plan_crew([row], caught.value.best)
    assert plan.policies[0].interval == math.inf
    assert [notice.code for _, notice in plan.notices] == ["crew-no-maintenance"]


def test_the_fewest_hours_are_those_at_the_target_and_can_be_asked_for():
    group = an.VotedGroup(needed=1, channels=2, lifetime="exponential(scale=9000)")
    group = replace(group, inspection_cost=50, downtime_cost=9000)
    row = make_row(group, Hours(3), max_pfd=1e-3)
    with pytest.raises(TargetError) as caught:
        plan_crew([row], 0.1)
    longest = group.longest_interval(max_pfd=1e-3).interval
    assert caught.value.best == pytest.approx(3 * YEAR / longest, rel=1e-3)
    check_plan([row], plan_crew([row], caught.value.best), caught.value.best)


def test_rows_that_cannot_be_priced_are_kept_and_say_what_became_of_their_hours():
    rng, life = np.random.default_rng(0), an.Exponential(scale=2000)
    standby = an.FailureFinding(lifetime=life, downtime_if_working=1, downtime_if_failed=2)
    one_off = an.CheckingSchedule(lifetime=life, inspection_cost=20, downtime_cost=1)
    rows = [
        make_row(make_alarm(rng), Hours()),
        make_row(standby, Hours(3)),
        make_row(one_off, Hours(3), hold_interval=100),
        make_row(make_alarm(rng), Hours(3)),
    ]
    plan = plan_crew(rows, 25)
    assert plan.changed == (False, False, False, True)
    codes = [(row, notice.code) for row, notice in plan.notices]
    assert codes == [(1, "crew-policy-kept"), (2, "crew-hours-not-counted")]
    tests = 3 * YEAR / (plan.policies[1].interval + 1) + 3 * YEAR / plan.policies[3].interval
    assert plan.crew.hours == pytest.approx(tests, rel=1e-3)
    assert plan.crew.hours == pytest.approx(25, rel=1e-3)


def test_continuous_watching_gives_way_when_inspections_take_hours():
    alarm = replace(make_alarm(np.random.default_rng(0)), inspection_cost=0)
    for interval in (50, 0.05):
        plan = plan_crew([make_row(alarm, Hours(1))], YEAR / interval)
        assert plan.crew.unlimited_hours == math.inf
        assert plan.policies[0].interval == pytest.approx(interval, rel=1e-3)


def test_a_search_that_fails_widens_the_gap_and_warns(monkeypatch):
    def refuse(*_):
        raise NumericalLimitError("too much work")

    rows = [make_row(make_alarm(np.random.default_rng(0)), Hours(2))]
    monkeypatch.setattr(continuous, "charge_for_hours", refuse)
    plan = plan_crew(rows, 5, jobs=1)
    cost = check_plan(rows, plan, 5)
    assert [notice.code for _, notice in plan.notices] == ["crew-search-failed"]
    assert cost / (1 + plan.crew.gap) == pytest.approx(YEAR * rows[0].advice.best.cost_rate)


@pytest.mark.slow
def test_the_curve_runs_from_the_fewest_hours_to_the_plain_plan_through_the_optima():
    rows = make_free_plant(1)
    curve = np.array(trace_costs(rows, jobs=1))
    assert (np.diff(curve[:, 0]) > 0).all()
    assert (np.diff(curve[:, 1]) < 0).all()
    assert curve[-1] == pytest.approx(sum(measure(row, row.advice.advised) for row in rows))
    with pytest.raises(TargetError) as caught:
        plan_crew(rows, 0, jobs=1)
    assert curve[0, 0] == pytest.approx(caught.value.best)
    hours, cost = curve[len(curve) // 2]
    assert check_plan(rows, plan_crew(rows, hours, jobs=1), hours) == pytest.approx(cost, rel=0.01)


@pytest.mark.skipif(os.name != "posix", reason="needs the C library")
def test_what_the_solver_prints_does_not_reach_the_screen(capfd):
    with settling._silence_native_output():
        ctypes.CDLL(None).printf(b"from the solver")
    ctypes.CDLL(None).fflush(None)
    os.write(1, b"afterwards")
    assert capfd.readouterr().out == "afterwards"


@pytest.mark.parametrize("limit", [-1, math.nan, "many"])
def test_a_limit_that_is_no_number_of_hours_is_refused(limit):
    with pytest.raises(ValueError, match="crew_hours") as caught:
        plan_crew([], limit)
    assert caught.value.notice.field == "crew_hours"
