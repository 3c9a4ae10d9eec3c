"""Tables as other people keep them: each is read rightly, or the reader says what it doubts."""

import csv
import json
import warnings
from pathlib import Path

import pytest

import analysis as an
from analysis.cli import main
from analysis.core.notices import NoticeError
from analysis.inputs.life_tables import read_life_table
from analysis.inputs.options import ReadOptions
from tests.life_data import times

RECORDS = Path(__file__).with_name("records")
CASES = {
    f"{table.parent.name}/{row['file']}": row
    for table in sorted(RECORDS.glob("*/expected.csv"))
    for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines())
}
NEEDLESS_WARNINGS = {"second/ok-sex.csv": "diet", "second/ok-ja-shiken.csv": "材質"}
"""With no status, a few unknown words under an unknown heading cannot be told from one."""


def read(name, **options):
    """The data, or None if it is refused, and all that the reader said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            data = an.read_life_data(RECORDS / name, **options)
        except ValueError as error:
            return None, str(error)
    assert all(warning.category is UserWarning for warning in caught)
    return data, " ".join(str(warning.message) for warning in caught)


def assert_right_fit(name, data):
    expected = {parameter: float(CASES[name][parameter]) for parameter in ("scale", "shape")}
    assert dict(an.fit(data).params) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", CASES)
def test_a_file_gets_its_outcome(name):
    case = CASES[name]
    data, said = read(name)
    if case["outcome"] == "fit":
        assert data is not None, said
        assert_right_fit(name, data)
        assert NEEDLESS_WARNINGS[name] in said if name in NEEDLESS_WARNINGS else not said
    elif case["outcome"] == "either" and not said:
        assert_right_fit(name, data)
    else:
        assert data is None or case["outcome"] == "either"
        assert any(word.lower() in said.lower() for word in case["names"].split("|")), said


@pytest.mark.parametrize(
    ("name", "options"),
    [
        (
            "status-other-words.csv",
            {"columns": {"event": "Condition"}, "events": {"Intact": "survived", "*": "failed"}},
        ),
        (
            "status-blank-cells.csv",
            {"columns": {"event": "Broke"}, "events": {"blank": "survived"}},
        ),
        (
            "status-in-failure-mode.csv",
            {"columns": {"event": "Failure mode"}, "events": {"*": "failed"}},
        ),
        ("censor-digits.csv", {"columns": {"event": "censor"}}),
        ("count-units.csv", {"columns": {"count": "Units"}}),
        ("last-good-ages.csv", {"columns": {"last_good": "Last inspected"}}),
        ("last-good-dates.csv", {"columns": {"last_good": "Previous inspection"}}),
        ("survivors-in-own-column.csv", {"columns": {"survivor_time": "Suspension time"}}),
        ("entry-other-heading.csv", {"columns": {"entry": "Age when records began"}}),
        ("thousands-point-alone.csv", {"decimal": ","}),
    ],
)
def test_an_option_settles_each_kind_of_doubt(name, options):
    data, said = read(f"first/{name}", **options)
    assert not said
    assert_right_fit(f"first/{name}", data)


def notices_on(name, options):
    try:
        return read_life_table(RECORDS / name, options).notices
    except NoticeError as error:
        return error.notices


@pytest.mark.slow
def test_every_fix_settles_its_notice_and_no_notice_quotes_an_option():
    tried = 0
    for name in (name for name, case in CASES.items() if case["outcome"] != "fit"):
        for notice in notices_on(name, ReadOptions()):
            assert notice.code != "refused" and "columns to" not in notice.labelled({})
            for fix in notice.fixes:
                assert notice not in notices_on(name, ReadOptions().fixed(fix)), fix
                tried += 1
    assert tried > 100


@pytest.mark.parametrize("ignore", ["Condition", ["condition"]])
def test_ignore_settles_a_doubt_the_other_way(ignore):
    data, said = read("first/status-other-words.csv", columns={"ignore": ignore})
    assert not said and data.survivors == 0


def test_the_command_shows_how_each_column_was_understood(tmp_path, capsys):
    path = tmp_path / "pumps.csv"
    rows = ["Tag,Hours,Status,Qty", "P1,410,F,2", "P2,760,F,1", "P3,980,S,4", "P4,1250,F,1"]
    path.write_text("\n".join(rows))
    assert main(["fit", str(path)]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["Tag", "not", "used"] in lines and ["Qty", "count"] in [line[:2] for line in lines]

    assert main(["fit", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    roles = {column["heading"]: column["role"] for column in found["data"]["columns"]}
    assert roles == {"Tag": None, "Hours": "time", "Status": "event", "Qty": "count"}
    assert (found["data"]["unused"], found["warnings"]) == (["Tag"], [])
    assert [found["data"][kind] for kind in ("exact", "intervals", "survivors")] == [4, 0, 4]


def test_the_command_warns_on_stderr_and_in_its_json(capsys):
    assert main(["fit", str(RECORDS / "second/ok-sex.csv"), "--json"]) == 0
    out, err = capsys.readouterr()
    [warning] = json.loads(out)["warnings"]
    assert err == f"Warning: {warning}\n" and "ignore=diet" in warning


@pytest.mark.parametrize(
    ("data", "sign"),
    [
        (times([45_000, 45_010, 45_030, 45_045]), "shape-too-high"),
        (times([1e-9, 1e-3, 1e4, 1e12]), "shape-too-low"),
        (times(range(1, 1501)), "no-survivors"),
        (times([100, 300, 700, *[1000] * 5]), "failures-at-the-end"),
    ],
)
def test_a_fit_that_is_a_sign_of_misreading_says_so(data, sign):
    assert [notice.code for notice in an.fit(data)._notices] == [sign]


def test_an_ordinary_fit_and_a_held_shape_raise_no_doubt():
    data = times([100, 300, 700], [1000] * 5)
    assert an.fit(data).warnings == an.fit(data, shape=30).warnings == ()
