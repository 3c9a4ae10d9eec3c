"""Calendars, held parts and today's policy in a register."""

import math
import warnings
from dataclasses import replace

import pandas as pd
import pytest

import analysis as an
from analysis.cli import main
from analysis.core.progress import Reporter
from analysis.inputs.options import ReadOptions
from analysis.inputs.register_headings import RESULTS
from analysis.inputs.registers import read_register
from analysis.planning.register import plan_asset
from tests.systems import VALVE

ROW = {"model": "ProtectionSystem"} | {
    name: str(value) if isinstance(value, an.Lifetime) else value
    for name, value in vars(VALVE).items()
    if value
}


def planned(**cells):
    """The plan's row, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plan = an.plan(pd.DataFrame([ROW | cells]))
    return plan.iloc[0], " ".join(str(warning.message) for warning in caught)


def notices_on(**cells):
    [asset] = read_register(pd.DataFrame([ROW | cells]), ReadOptions()).assets
    result = plan_asset(asset)
    return [(notice.code, notice.field) for notice in (*result.faults, *result.warnings)]


def test_a_register_without_the_new_columns_gets_none_in_its_plan():
    row, said = planned(**{"Repair time": 4, "Channel": "A", "SIL": 2})
    assert list(row.index) == [*ROW, "Repair time", "Channel", "SIL", *RESULTS]
    assert said == ""


def test_allowed_intervals_give_the_best_of_them_and_what_that_costs():
    row, _ = planned(allowed_intervals="0.5 1 2")
    best = VALVE.optimize(interval=[0.5, 1, 2])
    assert (row.interval, row.replace_after) == (best.interval, best.replace_after)
    assert row.unrounded_interval == VALVE.optimize().interval
    assert row.rounding_cost == best.cost_rate - VALVE.optimize().cost_rate


@pytest.mark.parametrize(
    "held",
    [{"replace_after": 7}, {"replace_after": math.inf}, {"positives": 2}, {"postponement": 0.3}],
)
def test_part_of_a_policy_may_be_held(held):
    row, _ = planned(**{f"hold_{name}": value for name, value in held.items()})
    assert row.cost_rate == VALVE.optimize(**held).cost_rate


def test_todays_policy_gives_its_measures_and_the_saving():
    row, _ = planned(current_interval=1, current_replace_after=10)
    today = VALVE.evaluate(interval=1, replace_after=10)
    assert (row.current_cost_rate, row.current_availability) == (
        today.cost_rate,
        today.availability,
    )
    assert row.saving == today.cost_rate - row.cost_rate


@pytest.mark.parametrize(
    "cells",
    [
        {"current_interval": "yearly"},
        {"current_interval": -1},
        {"current_interval": 1, "current_replace_after": 2.5},
        {"current_replace_after": 4},
        {"current_interval": 1, "current_positives": 2, "confirmation_cost": 0.1},
    ],
)
def test_a_today_that_cannot_be_read_warns_and_the_row_is_still_planned(cells):
    row, _ = planned(**cells)
    system = replace(VALVE, confirmation_cost=cells.get("confirmation_cost"))
    assert (row.error, row.interval) == ("", system.optimize().interval)
    [(code, field)] = notices_on(**cells)
    assert code == "today-not-compared" and field.startswith("current_")
    assert "saving" not in row


def test_a_bad_row_lists_all_its_faults():
    cells = {"defect": "wibble(3)", "missed_defect": 2, "downtime_cost": None}
    cells["allowed_intervals"] = "1 soon"
    assert {field for _, field in notices_on(**cells)} == set(cells)


def test_a_target_that_the_calendar_misses_is_the_rows_fault():
    found = notices_on(allowed_intervals="3 4", min_availability=0.999)
    assert found == [("target-needs-other-interval", "allowed_intervals")]


def test_the_command_reports_every_bad_row_with_its_tag(tmp_path):
    class Recorder(Reporter):
        def error(self, error, notices):
            self.lines, self.notices = str(error).splitlines(), notices

    rows = [{"Tag": f"V-{n}"} | ROW | {"missed_defect": 2} for n in range(60)]
    pd.DataFrame(rows).to_csv(tmp_path / "in.csv", index=False)
    recorder = Recorder()
    assert main(["plan", str(tmp_path / "in.csv"), "--out", str(tmp_path / "p.csv")], recorder) == 2
    *faults, last = recorder.notices
    assert [(each.row, each.column) for each in faults] == [
        (n + 2, "missed_defect") for n in range(60)
    ]
    assert last.code == "no-row-planned"
    assert len(recorder.lines) == 52 and recorder.lines[50].startswith("  row 51 (V-49): ")


def test_columns_may_be_read_under_other_names():
    register = pd.DataFrame([ROW | {"Renew": "2031"}]).rename(columns={"delay": "P-F"})
    plan = an.plan(register, columns={"delay": "P-F", "ignore": "Renew"})
    assert plan.cost_rate[0] == VALVE.optimize().cost_rate


def test_the_command_totals_the_saving_and_takes_its_plan_back(tmp_path, capsys):
    first, second = tmp_path / "first.csv", tmp_path / "second.csv"
    assert main(["plan", str(an.example("register-synthetic")), "--out", str(first)]) == 0
    total = pd.read_csv(first).saving.sum()
    assert f"Total saving: {total:.6g} per day" in capsys.readouterr().out
    assert main(["plan", str(first), "--out", str(second)]) == 0
    assert second.read_text("utf-8") == first.read_text("utf-8")


def test_a_frame_keeps_its_index_and_is_left_as_it_was():
    register = pd.DataFrame([ROW, ROW], index=["V-101", "V-102"])
    before = register.copy()
    assert list(an.plan(register, jobs=1).index) == ["V-101", "V-102"]
    assert register.equals(before)
