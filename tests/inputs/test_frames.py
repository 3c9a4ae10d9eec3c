"""A DataFrame is read as the file that holds the same table is."""

import csv
import io
import math
import warnings
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import analysis as an
from analysis.inputs import tables
from analysis.inputs.headings import Familiar

INF = math.inf
CLEAN = an.LifeData(lower=[1250.5, 870, 15400], upper=[1250.5, INF, 15400])
RECORDS = pd.DataFrame({"Hours": [1250.5, 870, 15400], "Status": ["F", "S", "F"]})
AGES = RECORDS["Hours"]


@pytest.mark.parametrize(
    "frame",
    [
        RECORDS,
        RECORDS.convert_dtypes(),
        RECORDS.astype("category"),
        RECORDS.astype(str),
        RECORDS.assign(Hours=[Decimal("1250.500"), np.int64(870), np.float32(15400)]),
        RECORDS.assign(Hours=pd.to_timedelta(AGES, unit="h")),
        RECORDS.assign(Status=[True, False, True]),
        RECORDS.assign(Notes=[["a", "b"], {}, None]),
        RECORDS.reindex([0, 7, 1, 2]).assign(Status=[1, math.nan, 0, 1]),
        RECORDS.set_index("Hours"),
        RECORDS.set_index("Hours", drop=False),
        RECORDS.set_index(["Status", "Hours"]),
        RECORDS.set_index("Status", append=True),
        RECORDS.set_axis([40, 7, 7]),
        RECORDS.set_axis(["P-1", "P-2", "P-3"]),
        RECORDS.set_axis(pd.MultiIndex.from_tuples([("Age", "(h)"), ("Status", "")]), axis=1),
        pd.DataFrame([["Pump records", None], ["Hours", "Status"], *RECORDS.to_numpy()]),
        pd.DataFrame({"lower": AGES, "upper": [1250.5, math.nan, 15400]}),
        pd.DataFrame({"lower": AGES, "upper": [1250.5, INF, 15400]}),
        pd.DataFrame({"lower": AGES, "upper": pd.array([1250.5, pd.NA, 15400], dtype="Float64")}),
    ],
)
def test_every_kind_of_frame_gives_the_clean_data(frame):
    before = frame.copy()
    assert an.read_life_data(frame) == CLEAN
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_dates_with_nat_for_those_that_have_not_come(zone):
    days = {
        "Installed": ["2021-01-01"] * 3,
        "Last seen good": ["2021-02-01", "2021-02-01", None],
        "Found failed": ["2021-03-01", None, "2021-01-15"],
        "Removed": [None, "2021-03-01", None],
    }
    frame = pd.DataFrame({name: pd.to_datetime(days[name]).tz_localize(zone) for name in days})
    expected = an.LifeData(lower=[31, 59, 0], upper=[59, INF, 14])
    assert an.read_life_data(frame) == expected
    assert an.read_life_data(frame.set_index("Installed")) == expected


def test_the_options_apply():
    frame = pd.DataFrame({"Run": ["1.250,5", "870", "15.400"], "Broke": ["x", None, "x"]})
    options = {"columns": {"time": "Run", "event": "Broke"}, "decimal": ","}
    assert an.read_life_data(frame, events={"x": "failed", "blank": "survived"}, **options) == CLEAN
    unheaded = pd.DataFrame([[1250.5, 1], [870, 0], [15400, 1]])
    assert an.read_life_data(unheaded, columns={"time": "1", "event": "2"}) == CLEAN
    with pytest.warns(UserWarning, match="encoding does not apply"):
        assert an.read_life_data(RECORDS, encoding="utf-8") == CLEAN
    with pytest.raises(ValueError, match="the DataFrame is not a workbook"):
        an.read_life_data(RECORDS, sheet="Data")


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame(), "no rows"),
        (RECORDS[:0], "no rows"),
        (RECORDS.assign(Hours=[5, math.nan, 7]), r"DataFrame, row 1, column 'Hours' \(empty\)"),
        (RECORDS.assign(Status=["F", "S", "?"])[1:], r"row 2, column 'Status' \('\?'\)"),
        (RECORDS.assign(Hours=[5, 6, -7]).set_axis(list("abc")), "row 2, column 'Hours'"),
        (pd.concat([RECORDS, AGES], axis=1), "could serve the same purpose"),
        (pd.DataFrame({"a": [5, 6], "b": [7, 9]}), "needs lower and upper"),
        (AGES, "a file's path or a pandas DataFrame"),
    ],
)
def test_a_refusal_names_its_cause(frame, message):
    with pytest.raises(ValueError, match=message):
        an.read_life_data(frame)


def test_a_frame_past_the_limit_of_a_file_is_refused(monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 2)
    with pytest.raises(ValueError, match="past the limit of 2 rows"):
        an.read_life_data(RECORDS)


def test_an_index_with_no_name_is_read_if_it_is_not_whole_numbers():
    frame = AGES.to_frame().set_axis(["failed", "suspended", "failed"])
    assert an.read_life_data(frame) == CLEAN


def test_ages_in_an_index_with_no_name_are_not_lost_quietly():
    tally = pd.Series([100, 100, 250, 400, 400, 400]).value_counts(sort=False).to_frame()
    with pytest.warns(UserWarning, match="If the index holds the ages, name it"):
        an.read_life_data(tally)
    expected = an.LifeData(lower=[100, 250, 400], upper=[100, 250, 400], count=[2, 1, 3])
    assert an.read_life_data(tally.rename_axis("time")) == expected


def test_a_record_that_pandas_took_for_headings_is_not_lost_quietly():
    with pytest.warns(UserWarning, match="header=None"):
        an.read_life_data(pd.read_csv(io.StringIO("3\n5\n9")))
    assert an.read_life_data(pd.read_csv(io.StringIO("3\n5\n9"), header=None)).items == 3


def test_the_general_reader_gives_plain_cells():
    register = pd.DataFrame({"tag": ["P-1", "P-2"], "cost": [40, None], "share": [0.5, 0.25]})
    table = tables.read_table(register.set_index("tag"), lambda heading: Familiar.NO)
    assert table.headings == ["tag", "cost", "share"]
    assert [list(map(str, row)) for row in table.rows] == [
        ["P-1", "40", "0.5"],
        ["P-2", "", "0.25"],
    ]


def outcome(source):
    """The data, or None if they are refused, and how many warnings came with them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return an.read_life_data(source), len(caught)
        except ValueError:
            return None, 0


def is_plain_csv(path):
    """Whether it is UTF-8 with commas, and has as many cells in each row."""
    try:
        rows = list(csv.reader(io.StringIO(path.read_text(encoding="utf-8"))))
    except UnicodeDecodeError:
        return False
    widths = set(map(len, rows))
    return len(widths) == 1 and widths != {1} and ";" not in "".join(rows[0])


CHANGED_BY_PANDAS = {"ditto-marks.csv", "thousands-commas.csv", "ore-comma-file.csv"}
"""It takes ditto marks for quotes, and settles numbers that leave a doubt in the file."""
FILES = [
    path
    for path in sorted(Path(__file__).with_name("records").glob("*/*.csv"))
    if is_plain_csv(path) and path.name not in {"expected.csv", *CHANGED_BY_PANDAS}
]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_strangers_file_has_the_same_outcome_through_pandas(path):
    frame = pd.read_csv(path, thousands=",", keep_default_na=False, na_values=[""])
    assert outcome(frame) == outcome(path)
