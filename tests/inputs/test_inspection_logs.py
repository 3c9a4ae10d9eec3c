"""Reading inspection logs: the rules of a log, and the forms in which plants keep one."""

import datetime

import openpyxl
import pandas as pd
import pytest

import analysis as an
from analysis.inputs.logs.reading import read_log_table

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
    with pytest.raises(ValueError, match=r"'Greased' \(2 rows\), 'Seized' \(1 row\).*with events"):
        lives(table)


def test_nobody_is_advised_to_ignore_a_failure():
    with pytest.raises(ValueError, match=r"'Failed=failure'.*a test that it failed is a positive"):
        lives(aged("3 Failed"))


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        (aged("5 pass, 4 pass"), "oldest first"),
        (aged("5 failure, 6 pass"), "only replaced may follow"),
        (aged("5 removed, 6 pass"), "only replaced may follow"),
        (aged("5 pass, 6 entry"), "entry must be the first row"),
        (aged("5 defect, 6 false_alarm"), "does not recover"),
        (aged("5 found_failed, 6 degraded"), "does not recover"),
        (aged("5 pass, -6 pass"), "0 or more"),
        (dated("9 pass, 5 pass"), "no row that says installed.*Add one"),
        (dated("5 installed, 1 pass"), "before the asset's installation"),
        (dated("1 installed, 5 installed"), "has a part already"),
        (dated("1 installed, 5 defect, 5 false_alarm"), "at that very time"),
    ],
)
def test_a_contradiction_names_the_asset_and_the_row(table, problem):
    with pytest.raises(ValueError, match=rf"row 1 \(asset 'A'.*{problem}"):
        lives(table)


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
    reading = read_log_table(path, events={"blank": "in_service"})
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
        (PLAIN + ",2021-02-01,pass\n", "row 6.*the asset is needed"),
        (PLAIN + "B,,failure\n", "row 6.*a date is needed"),
        (PLAIN + "B,2021-02-01,\n", "row 6.*'blank'"),
        (PLAIN + "B,,Total loss\n", "row 6.*not known"),
        (PLAIN + "B,2201-02-01,pass\n", "row 6.*give the true date"),
        ("Asset,Age,Event\nA,10 h,pass\n", "row 2.*not a number"),
        ("Asset,Age,Event,Result\nA,1,Visit,pass\nA,2,failure,\n", "'Result' completes"),
        ("Asset,2021-01-01,2021-02-01\nA,pass,pass\n", "one row for each event"),
        ("Tag,Equipment,Age,Event\nA,X,1,pass\nA,Y,2,pass\n", "'Tag' or 'Equipment'"),
    ],
)
def test_a_refusal_says_what_to_mend(saved, text, problem):
    with pytest.raises(ValueError, match=problem):
        lives(saved(text))


@pytest.mark.parametrize(
    ("heading", "cells", "doubt"),
    [
        ("WO status", ["Closed", "Cancelled"], "'Cancelled' of a row that is read as work done"),
        ("Status", ["COMP", "WAPPR"], "'WAPPR' of a row"),
        ("Site", ["North", "South"], "tell apart several parts"),
        ("Action", ["", "Replaced"], "holds events too"),
        ("Date", ["2021-03-01", "2021-01-01"], "dates run backwards"),
    ],
)
def test_a_column_that_may_change_the_meaning(heading, cells, doubt):
    table = aged("5 pass, 9 pass").assign(**{heading: cells})
    with pytest.warns(UserWarning, match=doubt):
        lives(table)
    assert lives(table, columns={"ignore": heading}) == "5 pass, 9 pass, 9 in_service"


@pytest.mark.parametrize("serials", ["XXY", "XYY"])
def test_a_parts_number_may_change_at_its_renewal(serials):
    table = aged("5 pass, 9 replaced, 2 failure").assign(part=list(serials))
    assert lives(table) == "5 pass, 9 replaced | 2 failure"


@pytest.mark.parametrize(
    ("table", "doubt"),
    [
        (aged("5 replaced, 7 pass, 9 replaced, 11 pass"), "own meter"),
        (aged("5 replaced, 9 failure").rename(columns={"age": "Hour meter"}), "own meter"),
        (aged("5 in_service, 9 failure"), "watched for longer"),
        (
            aged("1 defect, 2 pass, 3 defect, 4 pass, 5 defect, 6 pass"),
            "follows a confirmed defect",
        ),
        (dated("1 installed, 5 pass, 5 pass"), "a second inspection"),
        (dated("1 installed, 5 replaced, 5 replaced"), "counted once"),
    ],
)
def test_rows_that_may_mean_something_else(table, doubt):
    with pytest.warns(UserWarning, match=doubt):
        lives(table)
