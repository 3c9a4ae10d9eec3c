import datetime
import json
import math
import re

import numpy as np
import pytest

import analysis as an
from analysis.cli import main
from analysis.core.notices import NoticeError
from analysis.inputs import tables
from analysis.inputs.life_tables import read_life_table
from analysis.inputs.options import ReadOptions
from tests.life_data import CRACKS, workbook

INF = math.inf
CLEAN = an.LifeData(lower=[1250.5, 870, 15400], upper=[1250.5, INF, 15400])
DATED = an.LifeData(lower=[31, 59, 0], upper=[59, INF, 14])


def refusal(read, *arguments, **options):
    with pytest.raises(NoticeError) as caught:
        read(*arguments, **options)
    return caught.value.notice


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", **options):
        (tmp_path / "f.csv").write_bytes(text.encode(encoding))
        return an.read_life_data(tmp_path / "f.csv", **options)

    return from_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "lower,upper\n1250.5,1250.5\n870,\n15400,15400",
        "time,event\r\n1250.5,1\r\n870,0\r\n15400,1\r\n",
        "time,censored\n1250.5,no\n870,yes\n15400,no",
        "duration,event\n1250.5,T\n870,F\n15400,T",
        'Tag, AGE_DAYS , Status\né,"1,250.5",failed\nb,870, Suspended\nc,"15,400",FAILED',
        "Vannes, été\n\nAge (h);Status;Note\n1.250,5;F;à, b\n;;\n870;S;\n15.400;F;\n\n",
        "Age\tStatus\n1\xa0250,5\tF\n870\tS\n15 400\tF",
    ],
)
def test_every_layout_and_spelling_gives_the_clean_data(read, text, encoding):
    assert read(text, encoding) == CLEAN


@pytest.mark.parametrize("text", ["3\n4.5\n", "Valve life\n3\n4.5", "time\n3\n4,5"])
def test_a_lone_column_is_failure_times(read, text):
    assert read(text) == an.LifeData(lower=[3, 4.5], upper=[3, 4.5])


def test_counts_entry_ages_and_named_columns(read):
    found = read(
        "Run,Broke,Qty,Entry age\n5,1,2,\n9,0,3,4", columns={"time": "run", "event": "Broke"}
    )
    assert found == an.LifeData(lower=[5, 9], upper=[5, INF], count=[2, 3], entry=[0, 4])
    assert an.read_life_data(an.example("turbine-cracks")) == CRACKS


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y"])
def test_dates_in_any_one_form(read, form):
    start, a, b, c = (
        datetime.date(2021, *day).strftime(form) for day in ((1, 1), (2, 1), (3, 1), (1, 15))
    )
    text = f"Installed,Last seen good,Found failed,Removed\n{start},{a},{b},\n"
    text += f"{start},{a},,{b}\n{start},,{c},"
    assert read(text) == DATED


def test_what_is_ambiguous_is_settled_by_an_option(read):
    dates, numbers = "installed,failed\n01/01/2021,03/04/2021", "time;n\n1,234;1"
    fixes = refusal(read, dates).fixes
    assert [(fix.label[-5:], fix.value) for fix in fixes] == [
        ("April", "day-first"),
        ("March", "month-first"),
    ]
    assert read(dates, date_order="day-first").lower == 92
    assert read(dates, date_order="month-first").lower == 62
    assert refusal(read, numbers).code == "which-decimal"
    assert (read(numbers, decimal=",").lower, read(numbers, decimal=".").lower) == (1.234, 1234)


@pytest.mark.parametrize(
    ("text", "code", "column", "row"),
    [
        ("Title\n\ntime,status\n5,F\n\nabc,F", "bad-cell", "time", 6),
        ("time,status\n5,maybe", "unknown-status", "status", 2),
        ("time,status\n5,F\n,S", "empty-cell", "time", 3),
        ("time\n5\n0", "bad-record", "time", 3),
        ("time,status\n1,250,F", "stray-cell", "3", 2),
        ("time,Kaputt\n5,yes\n6,no", "may-be-status", "Kaputt", None),
        ("time,age\n5,6", "which-column", "time", None),
        ("lower (days),upper (hours)\n1,2", "mixed-units", None, None),
        ("installed,failed\n2021-05-01,2020-05-01", "bad-cell", "failed", 2),
        ("installed,failed\n2021-05-01,", "no-end-date", "installed", 2),
        ("installed,failed\n13/01/2021,01/13/2022", "bad-cell", "failed", 2),
        ("installed,removed,Reason\n2021-05-01,2022-05-01,failed", "no-status", None, None),
        ("120,1\n130,0", "no-headings", None, None),
        ("120,1\n130", "no-headings", None, None),
        ("Title\na,b\n1,2", "no-ages", None, None),
        ("a,b\n1,2", "no-ages", None, None),
        ("", "no-rows", None, None),
    ],
)
def test_a_bad_table_is_explained(read, text, code, column, row):
    notice = refusal(read, text)
    assert (notice.code, notice.column, notice.row) == (code, column, row)


def test_a_refusal_in_full(read):
    assert str(refusal(read, "time,status\n5,maybe")) == (
        "f.csv, row 2, column 'status' ('maybe'): not a status that is known, such as F or S. Give "
        "each word its meaning with events, as in 'maybe=failed' or 'maybe=survived', or set "
        "columns to 'ignore=status'."
    )


def test_every_awkward_status_is_settled_by_its_own_fix(tmp_path):
    found = ["Worn, bearing pitted", "Vib >= 7 mm/s", "Vib < 7 mm/s", "Didn't lift", "x y" * 30, ""]
    rows = [["Hours", "Status"], *([10 + n, word] for n, word in enumerate(found))]
    path, options = workbook(tmp_path / "f.xlsx", Data=rows), ReadOptions()
    with pytest.raises(NoticeError) as caught:
        read_life_table(path, options)
    for n, notice in enumerate(caught.value.notices):
        options = options.fixed(notice.fixes[n % 2])
    assert read_life_table(path, options).data.upper.tolist() == [10, INF, 12, INF, 14, INF]


def test_a_workbook_is_read_from_the_sheet_with_the_table(tmp_path):
    rows = [
        ["Valves"],
        [],
        [None, "Age (hours)", "Status"],
        [None, 1250.5, "F"],
        [],
        [None, "870", "S"],
        [None, 15400, "F"],
    ]
    reading = read_life_table(
        workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Data=rows), ReadOptions()
    )
    assert (reading.data, reading.unit) == (CLEAN, "hours")
    assert "sheet 'Data', headings in row 3, skipping 1 empty row" in reading.account
    assert "2 failed at known ages, 0 within intervals, and 1 survived" in reading.account

    broken = [["lower", "upper"], [1, "#DIV/0!"]]
    path = workbook(tmp_path / "b.xlsx", One=rows, Two=broken)
    assert [fix.value for fix in refusal(an.read_life_data, path).fixes] == ["One", "Two"]
    assert an.read_life_data(path, sheet="one") == CLEAN
    notice = refusal(an.read_life_data, path, sheet="Two")
    assert (notice.column, notice.row) == ("upper", 2)


def test_a_table_past_a_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 3)
    with pytest.raises(ValueError, match="limit of 3 rows"):
        read("time\n" + "5\n" * 9)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_mangled_table_is_data_or_a_refusal(read):
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(250):
        letters = list("time,status,count\n12.5,F,1\n30,S,2\n41,F,1\n")
        for place in rng.integers(len(letters), size=3):
            letters[place] = str(rng.choice(list(',;\t"\n.-e0 é'))) * int(rng.integers(3))
        try:
            outcomes.add(type(read("".join(letters))))
        except ValueError as error:
            outcomes.add("f.csv" in str(error) or "count" in str(error))
    assert outcomes == {an.LifeData, True}


def test_the_fit_command(capsys):
    assert main(["fit", str(an.example("turbine-cracks")), "--family", "weibull", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["params"] == pytest.approx({"scale": 2182.004, "shape": 1.484768})
    assert found.keys() >= {"stderr", "log_likelihood"} and found["data"]["survivors"] == 73
    assert main(["fit", str(an.example("turbine-cracks"))]) == 0
    assert "94 within intervals" in capsys.readouterr().out
    assert main(["fit", "absent.csv"]) == 2


@pytest.mark.parametrize("heading", ["Status", "Censored", "Failed?", "Unit status"])
@pytest.mark.parametrize("rows", ["5,\n8,\n20,", "5\n8\n20", "5, \n8,\n20,  "])
def test_an_empty_status_column_is_warned_of(read, heading, rows):
    text, failures = f"Hours,{heading}\n{rows}", an.LifeData(lower=[5, 8, 20], upper=[5, 8, 20])
    with pytest.warns(UserWarning, match=re.escape(heading)):
        assert read(text) == failures
    assert read(text, columns={"ignore": heading}) == failures


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Status,Notes\n5,F,\n8,S,",
        "Hours,Status,Censored\n5,F,\n8,S,",
        "Hours,Status\n5,\n8+,",
        "lower,upper,Status\n5,5,\n8,,",
    ],
)
def test_an_empty_column_is_harmless_where_the_survivors_are_known(read, text):
    assert read(text) == an.LifeData(lower=[5, 8], upper=[5, INF])


@pytest.mark.parametrize(("meaning", "upper"), [("survived", [INF, INF]), ("failed", [5, 8])])
def test_an_empty_status_column_has_the_meaning_given_to_a_blank(read, meaning, upper):
    found = read("Hours,Status\n5,\n8,", events={"blank": meaning})
    assert found == an.LifeData(lower=[5, 8], upper=upper)
