"""Reading inspection logs: the rules of a log, and the forms in which plants keep one."""

import datetime

import openpyxl
import pandas as pd
import pytest

import analysis as an
from analysis.inputs.logs.reading import read_log_table
from analysis.inputs.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("error")

ROWS = "A,2021-01-01,installed\nA,2021-01-21,failure\nB,2021-01-11,installed\nB,2021-01-31,pass\n"
PLAIN = "Asset,Date,Event\n" + ROWS
LIVES = "20 failure | 20 pass, 20 in_service"


def aged(story):
    """One asset's log, from a story such as '10 pass, 20 failure'."""
    rows = [("A", *step.split(" ", 1)) for step in story.split(", ")]
    return pd.DataFrame(rows, columns=["asset", "age", "event"])


def dated(story):
    """The same, with the numbers as days of January 2021."""
    table = aged(story).rename(columns={"age": "date"})
    return table.assign(date="2021-01-" + table.date.str.zfill(2))


def lives(source, **options):
    table = an.read_inspection_log(source, **options).to_frame()
    return " | ".join(
        ", ".join(f"{row.age:g} {row.event}" for row in life.itertuples())
        for _, life in table.groupby(["asset", "life"])
    )


def refusal(source):
    with pytest.raises(ValueError) as caught:
        lives(source)
    return caught.value.notices


def warning_codes(source):
    return [notice.code for notice in read_log_table(source, ReadOptions()).notices]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "log.csv"
        path.write_text(text, encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ("1 PASS, 2 False Alarm, 3 In Service", "1 pass, 2 false_alarm, 3 in_service"),
        ("1 positive, 2 degraded, 3 defect", "1 positive, 2 degraded, 3 defect, 3 in_service"),
        ("5 found failed, 6 removed", "5 found_failed, 6 removed"),
        ("5 entry, 8 replaced, 2 OK", "5 entry, 8 replaced | 2 pass, 2 in_service"),
        ("9 failure, 9 replaced, 4 failure", "9 failure | 4 failure"),
        ("9 replaced, 9 replaced", "9 replaced | 9 replaced | 0 in_service"),
        ("4 positive, 4 false_alarm", "4 false_alarm, 4 in_service"),
    ],
)
def test_a_log_by_age(story, expected):
    assert lives(aged(story)) == expected


@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ("5 pass, 9 positive", "4 pass, 8 positive, 8 in_service"),
        ("5 replaced, 5 failure, 9 pass", "4 failure | 4 pass, 4 in_service"),
        ("5 failure, 7 replaced, 9 pass", "4 failure | 2 pass, 2 in_service"),
        ("5 replaced, 5 pass", "4 pass, 4 replaced | 0 in_service"),
        ("5 pass, 5 replaced, 5 defect, 5 positive", "4 defect, 4 replaced | 0 in_service"),
        ("5 pass, 5 replaced, 5 failure", "4 failure | 0 in_service"),
        ("5 failure, 5 pass", "4 pass, 4 failure"),
        ("5 installed, 5 removed, 9 failure", "4 removed | 4 failure"),
    ],
)
def test_a_log_by_date_in_either_order(story, expected):
    table = dated(f"1 installed, {story}")
    assert lives(table) == lives(table[::-1]) == expected


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"start": "2021-01-11"}, "10 entry, 14 pass, 14 in_service"),
        ({"end": datetime.date(2021, 1, 21)}, "7 pass, 14 pass, 20 in_service"),
        ({"end": "2021-01-11"}, "7 pass, 10 in_service"),
        ({"date_unit": "weeks"}, "1 pass, 2 pass, 2 in_service"),
    ],
)
def test_the_time_that_a_log_covers(options, expected):
    assert lives(dated("1 installed, 8 pass, 15 pass"), **options) == expected


def test_assets_and_lives_are_counted(saved):
    log = an.read_inspection_log(saved(PLAIN + "A,2021-01-21,replaced\n"))
    assert (log.assets, log.lives) == (2, 3)


def test_a_plants_own_words():
    table = aged("1 Greased, 2 Greased, 3 Seized")
    assert lives(table, events={"greased": "ignore", "Seized": "failure"}) == "3 failure"
    assert [notice.fixes[0].key for notice in refusal(table)] == ["Greased", "Seized"]


def test_nobody_is_advised_to_ignore_a_failure():
    [notice] = refusal(aged("3 Failed"))
    meanings = [fix.value for fix in notice.fixes]
    assert meanings[0] == "failure" and "positive" in meanings and "ignore" not in meanings


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        (aged("5 pass, 4 pass"), "age-falls"),
        (aged("5 failure, 6 pass"), "row-after-the-end"),
        (aged("5 removed, 6 pass"), "row-after-the-end"),
        (aged("5 pass, 6 entry"), "late-entry-row"),
        (aged("5 defect, 6 false_alarm"), "part-recovers"),
        (aged("5 found_failed, 6 degraded"), "part-recovers"),
        (aged("5 pass, -6 pass"), "impossible-time"),
        (dated("9 pass, 5 pass"), "no-installation"),
        (dated("5 installed, 1 pass"), "before-installation"),
        (dated("1 installed, 5 installed"), "installed-twice"),
        (dated("1 installed, 5 defect, 5 false_alarm"), "findings-disagree"),
    ],
)
def test_a_contradiction_names_the_asset_and_the_row(table, problem):
    [notice] = refusal(table)
    assert (notice.code, notice.row) == (problem, 1) and "'A'" in str(notice)


@pytest.mark.parametrize(
    "text",
    [
        "Pump log,,\n,,\n" + PLAIN,
        PLAIN + "Total,,4\n",
        PLAIN + "\n4 records selected\n",
        PLAIN.replace("failure\n", "failure\nA Total,,\n") + "Grand Total,,\n",
        PLAIN.replace("failure\n", "failure\nAsset,Date,Event\n"),
        PLAIN.replace("Event\n", "Event\n-----,----,-----\n"),
        PLAIN.replace("A,2021-01-21", ",2021-01-21").replace("B,2021-01-31", ",2021-01-31"),
        "Asset,Date,Event\nA,,\n"
        + ROWS.replace("A,", ",").replace("B,", ",").replace("failure\n", "failure\nB,,\n"),
        "Anlage;Datum;Ergebnis\n" + ROWS.replace(",", ";"),
        "ASSETNUM,ACTFINISH,RESULT,TARGSTARTDATE\n" + ROWS.replace("\n", ",2021-01-02\n"),
        "Asset,Actual finish,Result,Reported date\n" + ROWS.replace("\n", ",2021-01-02\n"),
        "Functional location,Equipment,Date,Result\n"
        + ROWS.replace("A,", "N-1,A,").replace("B,", "N-2,B,"),
    ],
)
def test_exports_and_reports(saved, text):
    assert lives(saved(text)) == LIVES


def test_a_total_of_the_ages_is_no_asset_and_is_accounted_for(saved):
    path = saved("Asset,Age,Event\nA,10,\nB,20,failure\nTotal,30,\n")
    reading = read_log_table(path, ReadOptions.of(events={"blank": "in_service"}))
    assert reading.log.names == ("A", "B")
    assert "Totals, rules and repeated headings are left out (1)" in reading.source


def test_a_row_of_units_under_the_headings(saved):
    path = saved("Asset,Run,Event\n,hours,\nA,20,failure\n")
    log = an.read_inspection_log(path, columns={"age": "Run"})
    assert (log.unit, log.oldest) == ("hours", 20)


def test_a_workbook_with_real_dates_and_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Asset", "Date", "Event"])
    for asset, day, event in (line.split(",") for line in ROWS.splitlines()):
        book.active.append([asset, datetime.date.fromisoformat(day), event])
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "log.xlsx")
    assert lives(tmp_path / "log.xlsx") == LIVES


@pytest.mark.parametrize("as_text", [False, True])
def test_a_day_is_that_of_the_plant(as_text):
    """In UTC, the failure and the test of the new part fall on different days."""
    table = dated("1 installed, 5 failure, 5 replaced, 5 pass")
    times = table.date + [f"T{hour:02}:00:00+10:00" for hour in (8, 8, 14, 15)]
    table["date"] = times if as_text else pd.to_datetime(times)
    assert lives(table) == f"4 failure | {1 / 24:g} in_service"


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (PLAIN + ",2021-02-01,pass\n", ("missing-asset", 6)),
        (PLAIN + "B,,failure\n", ("missing-time", 6)),
        (PLAIN + "B,2021-02-01,\n", ("unknown-word", 6)),
        (PLAIN + "B,,Total loss\n", ("unknown-word", 6)),
        (PLAIN + "B,2201-02-01,pass\n", ("impossible-time", 6)),
        ("Asset,Age,Event\nA,10 h,pass\n", ("bad-cell", 2)),
        ("Asset,Age,Event,Result\nA,1,Visit,pass\nA,2,failure,\n", ("unknown-word", 2)),
        ("Asset,2021-01-01,2021-02-01\nA,pass,pass\n", ("missing-column", None)),
        ("Tag,Equipment,Age,Event\nA,X,1,pass\nA,Y,2,pass\n", ("several-columns", None)),
    ],
)
def test_a_refusal_says_what_to_mend(saved, text, problem):
    [notice] = refusal(saved(text))
    assert (notice.code, notice.row) == problem


@pytest.mark.parametrize(
    ("heading", "cells", "code"),
    [
        ("WO status", ["Closed", "Cancelled"], "work-not-done"),
        ("Status", ["COMP", "WAPPR"], "work-not-done"),
        ("Site", ["North", "South"], "components"),
        ("Action", ["Greased", "Replaced"], "more-events"),
        ("Date", ["2021-03-01", "2021-01-01"], "dates-run-back"),
    ],
)
def test_a_column_that_may_change_the_meaning(heading, cells, code):
    table = aged("5 pass, 9 pass").assign(**{heading: cells})
    assert warning_codes(table) == [code]
    assert lives(table, columns={"ignore": heading}) == "5 pass, 9 pass, 9 in_service"


@pytest.mark.parametrize("serials", ["XXY", "XYY"])
def test_a_parts_number_may_change_at_its_renewal(serials):
    table = aged("5 pass, 9 replaced, 2 failure").assign(part=list(serials))
    assert lives(table) == "5 pass, 9 replaced | 2 failure"


@pytest.mark.parametrize(
    ("table", "code"),
    [
        (aged("5 replaced, 7 pass, 9 replaced, 11 pass"), "meter-readings"),
        (aged("5 replaced, 9 failure").rename(columns={"age": "Hour meter"}), "meter-readings"),
        (aged("5 in_service, 9 failure"), "record-goes-on"),
        (
            aged("1 defect, 2 pass, 3 defect, 4 pass, 5 defect, 6 pass"),
            "pass-after-defect",
        ),
        (dated("1 installed, 5 pass, 5 pass"), "repeated-inspection"),
        (dated("1 installed, 5 replaced, 5 replaced"), "repeated-row"),
    ],
)
def test_rows_that_may_mean_something_else(table, code):
    assert warning_codes(table) == [code]
    with pytest.warns(UserWarning):
        lives(table)
