"""The columns of ages, dates, parts and hours, and the columns that are a user's own."""

import datetime

import pandas as pd
import pytest

from analysis.core.notices import NoticeError
from analysis.inputs.horizons import ProgrammeOptions
from analysis.inputs.options import ReadOptions
from analysis.inputs.registers import read_register

START = datetime.date(2027, 1, 1)
COSTS = {"inspection_cost": 60, "replacement_cost": 2500}
PUMP = {"asset": "P", "failure": "revealed", "mtbf (days)": 3000, "pf_interval (days)": 45}
PUMP |= {**COSTS, "failure_cost": 20000}
ALARM = {"model": "PeriodicChecks", "lifetime": "weibull(scale=1500, shape=1.8)", **COSTS}
ALARM |= {"downtime_cost": 40}


def read(*cells, start=START, base=PUMP, **options):
    frame = pd.DataFrame([base | each for each in cells])
    asked = ProgrammeOptions(horizon=365.0, start=start)
    return read_register(frame, ReadOptions.of(**options), programme=asked)


def read_plain(*rows):
    return read_register(pd.DataFrame(rows), ReadOptions())


def codes(notices):
    return [notice.code for notice in notices]


@pytest.mark.parametrize(
    ("cells", "age", "since"),
    [
        ({"age": 700, "since_inspection": 45}, 700, 45),
        ({"Age (years)": 2, "Since inspection (weeks)": 3}, 730.5, 21),
        ({"age": "2 y", "since_inspection": "36 h"}, 730.5, 1.5),
        ({"Installed": "2024-01-01", "Last inspected": "13/12/2026"}, 1096, 19),
        ({"installed": pd.Timestamp("2026-12-01 15:00"), "last_inspected": "Never"}, 31, 31),
        ({"installed": "1 Dec 2026", "last_inspected": 46387}, 31, 1),
        ({"installed": "2027-01-01"}, 0, None),
        ({"installed": 2026}, 183, None),
        ({"installed": 2026, "last_inspected": "2026-01-11"}, 360, 355),
        ({"installed": "2026-11"}, 46.5, None),
        ({"installed": "11/2026"}, 46.5, None),
        ({"installed": "November 2026", "last_inspected": "2026-11-03"}, 60, 59),
        ({"installed": "Unknown", "last_inspected": "?", "age": "not known"}, None, None),
        ({"installed": 2024, "age": 1000}, 1000, None),
        ({"installed": "2024-06-01", "age (years)": 2}, 944, None),
        ({"installed": "9999-12-31", "age": "n/a", "since_inspection": 4}, None, 4),
    ],
)
def test_the_present_part_comes_from_numbers_or_from_dates(cells, age, since):
    register = read(cells)
    [work] = register.work
    assert (work.faults, work.age, work.since_inspection) == ((), age, since)
    assert register.assets[0].system == read_plain(PUMP).assets[0].system


@pytest.mark.parametrize(
    ("cells", "code", "column"),
    [
        ({"installed": "2026-06-01", "last_inspected": "2026-05-31"}, None, "last_inspected"),
        ({"age": 10, "since_inspection": 11}, None, "since_inspection"),
        ({"installed": 2026, "last_inspected": "2025-12-31"}, None, "last_inspected"),
        ({"last_inspected": "2027-01-02"}, "after-start", "last_inspected"),
        ({"installed": "2027-01-02"}, "after-start", "installed"),
        ({"installed": 2028}, "after-start", "installed"),
        ({"installed": "2020-01-01", "age": 7}, "conflict", "age"),
        ({"installed": 2020, "age": 7}, "conflict", "age"),
        ({"installed": "2026-02-30"}, "not-a-date", "installed"),
        ({"installed": "2026-13"}, "not-a-date", "installed"),
        ({"installed": "Feb 2027"}, "after-start", "installed"),
        ({"installed": "yes"}, "not-a-date", "installed"),
        ({"last_inspected": 2026}, "not-a-date", "last_inspected"),
        ({"age": -1}, "not-allowed", "age"),
        ({"age": "5 km"}, "other-unit", "age"),
        ({"quantity": 2.5}, "not-allowed", "quantity"),
        ({"inspection_hours": "lots"}, "not-allowed", "inspection_hours"),
    ],
)
def test_a_bad_cell_names_its_row_and_spoils_no_other(cells, code, column):
    good, bad = read({}, cells).assets
    assert (good.faults, bad.system) == ((), None)
    found = [(fault.code, fault.column, fault.row) for fault in bad.faults]
    assert found == [(code or "inspected-before-installed", column, 1)]


def test_a_part_that_is_not_known_is_shared_with_no_row():
    assert read({"part": "TBC"}).work[0].part == ""


def test_a_makers_model_is_quoted_as_it_was_written():
    [asset] = read_plain(ALARM | {"model": "KSB Eta-norm"}).assets
    assert "'KSB Eta-norm'" in str(asset.faults[0])


def test_hours_are_hours_whatever_the_unit_of_the_plan():
    cells = {"Inspection hours (min)": 30, "replacement_hours": "1:30", "failure_hours": "6 h"}
    [work] = read(cells | {"Quantity": 12, "Part": 42}).work
    assert work.hours == pytest.approx({"inspection": 0.5, "replacement": 1.5, "failure": 6})
    assert (work.quantity, work.part) == (12, "42")


def test_the_order_of_day_and_month_is_never_guessed():
    doubtful = {"installed": "01/12/2026"}
    day_first, month_first = {"last_inspected": "13/12/2026"}, {"last_inspected": "12/13/2026"}
    assert read(doubtful, day_first).work[0].age == 31
    assert read(doubtful, month_first).work[0].age == 354
    assert read(doubtful, date_order="day-first").work[0].age == 31
    for others in ([], [day_first, month_first], [{"installed": "13/13/2026"}]):
        with pytest.raises(NoticeError) as caught:
            read(doubtful, *others)
        assert caught.value.notice.code == "which-date-order"


def test_dates_need_a_start_unless_the_ages_are_given_too():
    with pytest.raises(NoticeError) as caught:
        read({"installed": "2026-01-01"}, start=None)
    assert (caught.value.notice.field, caught.value.notice.column) == ("start", "installed")
    assert read({"installed": "01/02/2026", "age": 365}, start=None).work[0].age == 365


def test_doubtful_units_of_age_are_warned_of_or_refused():
    assert codes(read({"age": 12}).notices) == ["unit-presumed"]
    assert codes(read({"age": 12}, {"age": 900}).notices) == []
    assert codes(read({"installed": 2020}).notices) == ["year-alone"]
    alone = read({"age (days)": 12}, base=ALARM)
    assert (codes(alone.notices), alone.horizon.unit) == (["lone-unit"], "days")
    with pytest.raises(NoticeError) as caught:
        read({"age (years)": 1, "current_interval (days)": 91}, base=ALARM)
    assert caught.value.notice.code == "no-unit"


def test_the_columns_are_read_or_taken_for_misspellings_only_with_a_horizon():
    own = {"Age (km)": "old", "Quantty": 3, "Installed": "yes", "Qty": 2, "Inspection hours": "x"}
    plain = read_plain(PUMP | own)
    assert (plain.unused, plain.notices, plain.assets[0].faults) == (list(own), (), ())
    with pytest.raises(NoticeError) as caught:
        read({"Quantty": 3})
    assert caught.value.notice.code == "misspelt-column"
    for heading in ("Qty", "Install date", "Last inspection", "Age years"):
        assert codes(read({heading: 3}).notices) == ["unused-column"]
    assert read({"Qty": 3}, columns="quantity=Qty").work[0].quantity == 3


@pytest.mark.parametrize(
    ("own", "warnings"),
    [
        ({"Detection": "Vibration (monthly)"}, []),
        ({"Detection (1-10)": 7}, ["unused-column"]),
        ({"Detection (hours)": "n/a", "Undetectable": "No"}, []),
        ({"Undetectable": 10}, ["unused-column"]),
        ({"Detectable": "Yes", "Detections": 3}, ["unused-column", "unused-column"]),
    ],
)
def test_a_column_of_the_users_own_is_not_taken_for_a_newer_parameter(own, warnings):
    register = read_plain(PUMP | own)
    assert (register.unused, codes(register.notices)) == (list(own), warnings)
    assert register.assets == read_plain(PUMP).assets


def test_the_newer_parameters_are_read_only_in_rows_whose_model_takes_them():
    newer = {"Detection (weeks)": "lognormal(median=2, sigma=0.6)", "Undetectable (%)": 10}
    pump = {**PUMP, **newer, "downtime_cost (per day)": None}
    lamp = pump | {"pf_interval (days)": None}
    switch = lamp | {"failure": "hidden", "failure_cost": None, "downtime_cost (per day)": 9}
    bad = pump | {"Detection (weeks)": "Vibration"}
    pump, lamp, switch, bad = read_plain(pump, lamp, switch, bad).assets
    assert (pump.system.detection.ppf(0.5), pump.system.undetectable) == pytest.approx((14, 0.1))
    assert (lamp.system.detection, lamp.system.undetectable) == (None, 0)
    assert codes(lamp.warnings) == codes(switch.warnings) == ["not-used", "not-used"]
    assert [fault.field for fault in bad.faults] == ["detection"]


@pytest.mark.parametrize(
    ("heading", "cell", "currency"),
    [("", 9, ""), (" (£)", 9, "£"), ("", "€9", "€"), (" [EUR]", "€9", "EUR"), (" (k$)", 9, "k$")],
)
def test_a_register_has_the_currency_that_its_costs_name(heading, cell, currency):
    row = {name: value for name, value in PUMP.items() if name != "failure_cost"}
    assert read_plain(row | {f"Failure cost{heading}": cell}).currency == currency
