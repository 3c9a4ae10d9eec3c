"""A plant's programme, from Python and from the command, and its files."""

import datetime
import io
import math
import re
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import analysis as an
from analysis.cli import main
from analysis.core.progress import JsonReporter, read_event

AMOUNTS = ["inspections", "replacements", "failures", "downtime", "cost", "present_value"]
ALARM = {
    "asset": "=1+1",
    "model": "PeriodicChecks",
    "lifetime (days)": "weibull(scale=1500, shape=1.8)",
    "inspection_cost": 150,
    "replacement_cost": 900,
    "downtime_cost": 40,
    "hold_interval": 91,
    "current_interval": 365,
    "age": 1200,
    "since_inspection": 200,
    "quantity": 12,
    "part": "Alarm",
    "inspection_hours": 1,
    "replacement_hours": 3,
}
PUMP = {
    "asset": "00042",
    "model": "CriticalSystem",
    "defect (days)": "weibull(scale=900, shape=2.5)",
    "delay (days)": "exponential(scale=60)",
    "missed_defect": 0.1,
    "false_positive": 0.02,
    "inspection_cost": 80,
    "replacement_cost": 4000,
    "failure_cost": 30000,
    "hold_interval": 30,
    "hold_replace_after": 30,
    "current_interval": 91,
    "age": 700,
    "since_inspection": 45,
    "quantity": 12,
    "part": "Pump",
    "inspection_hours": 2,
    "replacement_hours": 8,
    "failure_hours": 20,
}
FREE_ALARM = ALARM | {"hold_interval": None, "allowed_intervals": "30 91 182 365"}
YEAR = {"start": "2027-01-01", "periods": "quarter"}


def make(*rows, horizon="1 y", **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return an.programme(pd.DataFrame(rows), horizon, jobs=1, **options)


def codes(programme):
    return [notice.code for notice in programme.notices]


def test_a_register_gives_the_check_values_times_its_quantities():
    ahead = make(PUMP, ALARM, horizon=1095, periods=3)
    running = ahead.periods.groupby("asset")[AMOUNTS].cumsum().to_numpy() / 12
    assert running[:3, :3].transpose() == pytest.approx(
        np.array(
            [
                [12.3810, 24.3563, 36.2344],
                [1.16612, 1.61645, 2.28674],
                [0.086135, 0.139375, 0.222751],
            ]
        ),
        rel=1e-3,
    )
    assert running[3:, 3] == pytest.approx([13.531, 26.362, 38.662], rel=1e-3)
    assert ahead.spares[["part", "stock"]].to_numpy().tolist() == [["Pump", 32], ["Alarm", 16]]
    assert ahead.spares.expected.tolist() == pytest.approx([12 * 2.28674, 12 * 1.01875], rel=1e-3)

    pump = ahead.periods[:3]
    hours = 2 * pump.inspections + 8 * (pump.replacements - pump.failures) + 20 * pump.failures
    assert pump.hours.to_numpy() == pytest.approx(hours)
    sums = ahead.periods.groupby("period")[[*AMOUNTS, "hours"]].sum()
    assert ahead.totals[sums.columns].to_numpy() == pytest.approx(sums.to_numpy())
    assert ahead.summary.planned.cost == pytest.approx(ahead.plan.horizon_cost.sum())
    assert ahead.summary.planned.long_run_cost == pytest.approx(
        12 * 1095 * ahead.plan.cost_rate.sum()
    )
    assert ahead.plan.overdue_by.tolist() == [15, 109]


def test_todays_totals_are_those_of_a_plan_that_holds_todays_policies():
    ahead = make(ALARM, discount_rate="8%")
    held = make(ALARM | {"hold_interval": 365}, discount_rate="8%")
    for name in (*AMOUNTS, "hours"):
        assert ahead.totals[f"current_{name}"].tolist() == pytest.approx(held.totals[name].tolist())
    assert ahead.summary.today == held.summary.planned
    partly = make(ALARM, ALARM | {"asset": "B", "current_interval": None})
    assert (partly.summary.today, partly.summary.rows_without_today) == (None, 1)
    assert "current_cost" not in partly.totals


def test_what_is_overdue_is_counted_and_costed():
    old, fresh = PUMP | {"age": 950}, PUMP | {"asset": "B", "since_inspection": 30}
    ahead = make(old, fresh, PUMP | {"asset": "C", "since_inspection": 20}, **YEAR)
    assert ahead.plan.next_action.tolist() == ["replace", "inspect", "inspect"]
    assert ahead.plan.overdue.tolist() == [True, False, False]
    assert ahead.plan.next_time.tolist() == [0, 0, 10]
    assert ahead.plan.next_date.dt.day.tolist() == [1, 1, 11]
    budget = ahead.summary.planned
    assert (budget.overdue_replacements, budget.overdue_inspections) == (12, 0)
    assert budget.catch_up_cost == pytest.approx(12 * 4000)


@pytest.mark.parametrize("unit", ["days", "hours", "years"])
@pytest.mark.parametrize(
    ("last", "due", "by_quarter"),
    [
        ("2026-03-31", "2027-03-31", [1, 0, 0, 0]),
        ("2026-04-01", "2027-04-01", [0, 1, 0, 0]),
        ("2026-12-31", "2027-12-31", [0, 0, 0, 1]),
        ("2027-01-01", "2028-01-01", [0, 0, 0, 0]),
        ("2025-06-01", "2027-01-01", [1, 0, 0, 0]),
    ],
)
def test_work_falls_in_the_period_of_its_date(unit, last, due, by_quarter):
    row = {"model": "PeriodicChecks", f"lifetime ({unit})": "exponential(mean=50 y)"}
    row |= {"inspection_cost": 1, "downtime_cost": 1, "hold_interval": "365 d"}
    ahead = make(row | {"installed": "2020-01-01", "last_inspected": last}, **YEAR)
    assert ahead.plan.next_date[0] == pd.Timestamp(due)
    assert ahead.periods.inspections.tolist() == pytest.approx(by_quarter, abs=1e-6)


def test_a_row_with_no_age_is_spread_and_says_so():
    ahead = make(ALARM | {"age": None}, discount_rate="5%", **YEAR)
    rate, discount = 12 * ahead.plan.cost_rate[0], math.log(1.05) / 365.25
    assert ahead.totals.cost.tolist() == pytest.approx([rate * days for days in (90, 91, 92, 92)])
    value = rate * -math.expm1(-365 * discount) / discount
    assert ahead.summary.planned.present_value == pytest.approx(value)
    assert (codes(ahead), ahead.summary.rows_spread) == (["no-age"], 1)
    assert (ahead.plan.next_action[0], ahead.plan.overdue_by[0]) == ("inspect", 200 - 91)
    assert ahead.summary.planned.overdue_not_costed == 12
    unknown = make(ALARM | {"age": None, "since_inspection": None}).plan
    assert (unknown.next_action[0], unknown.overdue[0]) == ("", False)


def test_the_summary_gives_back_the_percentage_of_discount():
    assert "Discounted at 8% a year" in repr(make(ALARM, discount_rate="8%"))


def test_an_asset_that_is_never_maintained_today_is_compared_with_today():
    ahead = make(ALARM | {"current_interval": "Never"})
    assert ahead.summary.today.long_run_cost == pytest.approx(12 * 40 * ahead.summary.horizon)


def test_a_register_with_no_costs_is_not_said_to_cost_nothing():
    group = {"model": "VotedGroup", "needed": 1, "channels": 2, "max_pfd": 0.01}
    ahead = make(group | {"lifetime (days)": "exponential(mean=9000)", "current_interval": 365})
    assert ahead.summary.planned.cost == 0 and not re.search(r"(is|cost) 0\b", repr(ahead))


def test_no_backlog_is_claimed_for_rows_that_are_left_out():
    fresh = ALARM | {"since_inspection": 10}
    assert "Nothing is overdue." in repr(make(fresh))
    assert "Nothing is overdue." not in repr(make(fresh, ALARM | {"asset": "B", "age": -1}))


def test_rows_with_one_part_share_its_spares():
    row = ALARM | {"age": None}
    rows = [row | {"asset": name, "part": part} for name, part in enumerate(["K", "k", None])]
    spares = make(*rows, horizon="5 y", confidence=0.99).spares
    assert (spares.part.tolist(), spares.assets.tolist()) == (["K", "2"], [24, 12])
    alarm = an.PeriodicChecks(lifetime=ALARM["lifetime (days)"], inspection_cost=1, downtime_cost=1)
    one = alarm.forecast(periods=5 * 365.25, interval=91, age=None)
    assert spares.stock.tolist() == [one.spares(0.99, quantity) for quantity in (24, 12)]


def test_the_totals_say_which_rows_they_leave_out():
    bad = ALARM | {"asset": "bad", "since_inspection": 1201}
    listed = ALARM | {"asset": "list", "model": "CheckingSchedule", "part": None}
    listed |= dict.fromkeys(["replacement_cost", "hold_interval", "current_interval"])
    with pytest.warns(UserWarning) as caught:
        ahead = an.programme(pd.DataFrame([ALARM, bad, listed]), "1 y", jobs=1)
    assert {warning.filename for warning in caught} == {__file__}
    assert ahead.totals.equals(make(ALARM).totals[ahead.totals.columns])
    assert (ahead.summary.rows_left_out, ahead.summary.rows_without_cost) == (1, 1)
    assert ahead.summary.rows_without_hours == 1
    assert ahead.spares.rows_left_out.tolist() == [1, 1]
    by_row = {(notice.row, notice.code) for notice in ahead.notices}
    assert by_row >= {(1, "inspected-before-installed"), (2, "no-cost-rate")}
    nothing = make(bad, crew_hours=5, **YEAR)
    assert (nothing.summary.assets, len(nothing.periods), nothing.crew) == (0, 0, None)


def test_rows_of_one_name_are_told_apart_by_their_numbers():
    ahead = make(ALARM, ALARM | {"quantity": 1})
    assert codes(ahead) == ["repeated-asset"]
    joined = ahead.periods.merge(ahead.plan[["row", "quantity"]], on="row")
    assert joined.groupby("quantity").cost.sum().tolist() == pytest.approx(
        ahead.plan.horizon_cost[::-1].tolist()
    )


def test_a_crews_limit_changes_policies_and_says_what_old_parts_need_beyond_it():
    rows = [FREE_ALARM, FREE_ALARM | {"asset": "B", "downtime_cost": 400}]
    rows.append(PUMP | {"age": 950, "quantity": 2, "replacement_hours": 20})
    free = make(*rows, **YEAR)
    limit = 0.9 * free.summary.planned.long_run_hours
    held = make(*rows, crew_hours=limit, **YEAR)
    budget = held.summary.planned
    assert budget.long_run_hours == pytest.approx(held.crew.hours)
    assert held.crew.hours <= limit
    extra = budget.long_run_cost - free.summary.planned.long_run_cost
    assert 0 < held.crew.extra_cost == pytest.approx(extra)
    changed = held.plan.interval != free.plan.interval
    assert held.plan.changed.tolist() == changed.tolist()
    assert held.plan.unlimited_policy[changed].tolist() == free.plan.policy[changed].tolist()
    assert held.plan.rounding_cost.equals(free.plan.rounding_cost)
    beyond = held.totals.hours.cumsum() - limit * held.totals.end / 365
    assert 0 < held.summary.hours_over_limit == pytest.approx(beyond.max())
    assert held.summary.periods_over_limit == beyond.argmax() + 1

    with pytest.raises(an.TargetError):
        make(ALARM, crew_hours=1)
    no_hours = ALARM | {"inspection_hours": None, "replacement_hours": None}
    assert codes(make(no_hours, crew_hours=1)) == ["option-not-used"]


@pytest.fixture
def register(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dated = {"age": None, "since_inspection": None, "Overdue": "mine"}
    rows = [
        FREE_ALARM | dated | {"installed": "03/04/2021", "last_inspected": "01/02/2026"},
        FREE_ALARM | dated | {"asset": "00042", "installed": 2025, "part": "@x"},
    ]
    pd.DataFrame(rows).to_csv("in.csv", index=False)
    return Path("in.csv")


def run(source, out, *flags, horizon=("--horizon", "1 y", "--start", "2027-01-01")):
    stream = io.StringIO()
    arguments = ["plan", str(source), "--out", out, "--jobs", "1", *horizon, *flags]
    status = main(arguments, JsonReporter(stream))
    events = map(read_event, stream.getvalue().splitlines())
    return status, [notice.code for event in events for notice in event.notices]


def read_book(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_the_workbook_has_a_summary_first_real_dates_and_no_formula(register):
    assert run(register, "plan.xlsx", "--date-order", "day-first") == (0, ["year-alone"])
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["summary", "plan", "periods", "totals", "spares"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == set("sndb")
    assert all(sheet.freeze_panes and sheet.auto_filter.ref for sheet in book.worksheets[1:])
    sheets = read_book("plan.xlsx")
    first = dict(zip(*sheets["plan"][:2], strict=True))
    assert (first["asset"], first["input_Overdue"], first["overdue"]) == ("=1+1", "mine", True)
    assert first["installed"] == datetime.datetime(2021, 4, 3)
    assert sheets["periods"][-1][0] == "00042"
    costs = [line[sheets["totals"][0].index("cost")] for line in sheets["totals"][1:]]
    figures = {line[0]: line[1] for line in sheets["summary"]}
    assert figures["Expected cost"] == pytest.approx(sum(costs))


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".tsv"])
def test_a_programme_is_the_next_register(register, suffix):
    flags = ("--crew-hours", "100")
    assert run(register, f"a{suffix}", *flags, "--date-order", "day-first")[0] == 0
    assert run(f"a{suffix}", f"b{suffix}", *flags) == (0, ["year-alone"])
    if suffix == ".xlsx":
        first, again = read_book("a.xlsx"), read_book("b.xlsx")
        assert all(first[name] == again[name] for name in ("plan", "periods", "totals", "spares"))
    else:
        for part in ("", "-periods", "-totals", "-spares"):
            assert Path(f"a{part}{suffix}").read_bytes() == Path(f"b{part}{suffix}").read_bytes()
    plain = an.plan(f"a{suffix}")
    assert plain.columns.str.removeprefix("input_").tolist() == an.plan(register).columns.tolist()


def test_a_column_that_a_user_put_among_a_plain_plans_results_is_kept(register):
    plan = an.plan(register)
    plan.insert(plan.columns.get_loc("error") + 1, "forecast", "mine")
    assert an.plan(plan).forecast.tolist() == ["mine", "mine"]


def test_the_files_beside_a_plan_are_never_stale_and_replace_nothing_of_the_users(register):
    order = ("--date-order", "day-first")
    Path("plan-spares.csv").write_text("part,on the shelf\n")
    assert run(register, "plan.csv", *order) == (2, ["bad-output"])
    assert run(register, "plan.csv", horizon=()) == (0, [])
    assert Path("plan-spares.csv").read_text() == "part,on the shelf\n"
    assert run(register.rename("plan-spares.csv"), "plan.csv", *order) == (2, ["bad-output"])
    Path("plan-spares.csv").rename(register)

    for _ in range(2):
        assert run(register, "plan.csv", *order)[0] == 0
    assert len(list(Path().glob("plan-*.csv"))) == 4
    assert run(register, "plan.csv", "--crew-hours", "9", horizon=()) == (0, ["option-not-used"])
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "plan.csv"]


def test_the_example_is_copied_but_never_over_an_edited_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["template", "--example"]) == main(["template", "--example"]) == 0
    copy = Path("water-register-synthetic.csv")
    assert copy.read_bytes() == an.example(copy.name).read_bytes()
    copy.write_text("mine")
    assert (main(["template", "--example"]), copy.read_text()) == (2, "mine")
