"""Reading life data by group, the warning of unlike groups, and `fit`'s flags. All is synthetic."""

import json
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import analysis as an
from analysis.cli import main
from analysis.inputs.life_groups import read_life_groups
from analysis.inputs.life_tables import read_life_table
from analysis.inputs.options import ReadOptions
from analysis.inputs.pooling import check_pooling
from tests.life_data import times

SOUND = "Type,Hours,Status\nA,12,F\nA,19,F\nA,27,F\nA,33,S\nB,55,F\nB,80,F\nB,120,S\n"
GROUPS = {"A": times([12, 19, 27], [33]), "B": times([55, 80], [120])}


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "records.csv").write_text(text, encoding="utf-8")
        return tmp_path / "records.csv"

    return write


@pytest.fixture
def read(write):
    return lambda text, by="Type", **given: read_life_groups(
        write(text), ReadOptions.of(**given), by
    )


def codes(grouped):
    return [notice.code for notice in grouped.reading.notices]


def test_spellings_of_a_name_are_one_group_and_blanks_are_another(read):
    names = ["Pump A", " pump  a ", "7", "7.0", "007", "7.10", "7.1", "", "NA"]
    grouped = read("Type,Hours\n" + "".join(f"{name},{age}\n" for age, name in enumerate(names, 3)))
    items = {name: data.items for name, data in grouped.groups.items()}
    assert items == {"Pump A": 2, "7": 3, "7.10": 1, "7.1": 1, "(blank)": 1, "NA": 1}
    found = [(notice.code, notice.row) for notice in grouped.reading.notices]
    assert found == [("group-respelt", 3), ("unnamed-group", 9)]


@pytest.mark.parametrize(
    ("row", "column", "code"),
    [
        ("C,x,F", "Hours", "bad-cell"),
        ("C,,F", "Hours", "empty-cell"),
        ("C,-4,F", "Hours", "bad-record"),
        ("C,4,Lost", "Status", "unknown-status"),
        ("C,4,F,5", "4", "stray-cell"),
    ],
)
def test_a_bad_row_refuses_its_own_group_alone(read, row, column, code):
    grouped = read(SOUND.replace("B,55", f"C,9,F\n{row}\nD,0,F\nB,55"))
    assert grouped.groups == GROUPS
    found = {name: (each.row, each.column, each.code) for name, each in grouped.refused.items()}
    assert found == {"C": (7, column, code), "D": (8, "Hours", "bad-record")}


def test_a_total_and_a_group_of_no_items_spoil_nothing(read):
    grouped = read(f"{SOUND}Total,346,F\n")
    assert (grouped.groups, grouped.refused["Total"].code) == (GROUPS, "total-row")
    grouped = read("Type,Hours,Count\nA,5,2\nB,6,0\nC,x,1\n")
    found = {name: notice.code for name, notice in grouped.refused.items()}
    assert (list(grouped.groups), found) == (["A"], {"B": "empty-group", "C": "bad-cell"})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Type,Hours,Failure\nA,5,T\nA,x,F\nB,7,F\n", times([], [7])),
        ("Type,Hours,Failure mode\nA,x,Suspended\nB,7,Seal\n", times([7])),
        ("Type;Hours\nA;2,5\nA;x\nB;1,250\n", times([1.25])),
        ("Type,Hours,Status\nB,3,F\nA,x,S\nB,7,ditto\n", times([3], [7])),
        ("Type,Installed,Failed\nA,25/01/2020,x\nB,01/02/2020,03/02/2020\n", times([2])),
    ],
)
def test_a_refused_group_still_shows_how_the_file_is_spelt(read, text, expected):
    assert read(text).groups == {"B": expected}


@pytest.mark.parametrize(
    ("text", "by", "code"),
    [
        (SOUND, "Tpye", "no-such-column"),
        (SOUND, "Status", "by-has-a-role"),
        ("Type,Hours\n,5\n,6\n", "Type", "no-groups"),
        ("Type,Type,Hours\nA,B,5\n", "Type", "which-column"),
    ],
)
def test_a_column_that_cannot_name_groups_is_refused(read, text, by, code):
    with pytest.raises(ValueError) as caught:
        read(text, by)
    assert (caught.value.notice.code, caught.value.notice.field) == (code, "by")


def test_a_fault_in_every_group_is_the_files_and_keeps_its_fixes(read):
    with pytest.raises(ValueError) as caught:
        read(SOUND.replace(",S\n", ",Lost\n"))
    assert caught.value.notice.fixes[0].key == "Lost"


def test_groups_made_by_the_outcome_are_warned_of(read):
    text = "Type,Hours,Status\nWear,5,F\nWear,8,F\nShock,3,F\nNone,9,S\n"
    assert codes(read(text)) == ["groups-by-outcome"]


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        ("P1,A,10,F P1,,25,F P1,,30,S P2,,40,F P2,B,90,S", []),
        ("P1,A,10,F P1,A,25,F P1,A,30,S P2,C,x,F P2,C,9,S P3,B,40,F P3,B,90,S", []),
        ("P1,B,40,F P1,B,90,S P1,A,10,F P1,A,25,F P1,A,30,S", ["asset-in-two-groups"]),
    ],
)
def test_a_history_gives_each_group_its_lives(read, rows, warned):
    text = "\n".join(["Pump,Type,Hours,Status", *rows.replace(",S", ",Running").split()])
    grouped = read(text, columns="asset=Pump")
    assert grouped.groups == {"A": times([10, 15], [5]), "B": times([40], [50])}
    assert codes(grouped) == warned


def test_a_meter_runs_on_through_parts_of_two_makes(read):
    text = "Pump,Type,Hours,Status\nP1,A,10,F\nP1,B,50,F\nP1,A,65,F\nP1,B,70,Running\n"
    grouped = read(text, columns="asset=Pump")
    assert grouped.groups == {"A": times([10, 15]), "B": times([40], [5])}
    assert codes(grouped) == ["asset-in-two-groups"]
    assert list(read(text, "Pump", columns="asset=Pump").groups) == ["P1"]


def two_sites(scales=(100, 2000), shapes=(3, 3), each=40):
    lives = np.repeat(scales, each) * np.random.default_rng(1).weibull(np.repeat(shapes, each))
    return pd.DataFrame(
        {"Site": np.repeat(["North", "South"], each), "Hours": lives, "Status": "F"}
    )


def pooling(records, **options):
    return check_pooling(read_life_table(records, ReadOptions.of(**options)))


@pytest.mark.parametrize("heading", ["Site", "Werk"])
@pytest.mark.parametrize("sites", [{}, {"each": 4}, {"scales": (100, 100), "shapes": (1, 4)}])
def test_unlike_sites_are_warned_of_with_fixes(heading, sites):
    records = two_sites(**sites).rename(columns={"Site": heading})
    [notice] = pooling(records)
    assert (notice.code, notice.field, notice.column) == ("unlike-groups", "by", heading)
    by, ignore = notice.fixes
    assert (by.option, by.value) == ("by", heading)
    assert check_pooling(read_life_table(records, ReadOptions().fixed(ignore))) == ()
    with warnings.catch_warnings(action="error"):
        assert an.fit(an.read_life_data(records)).warnings == ()


def test_like_sites_and_columns_that_restate_a_record_are_not_warned_of():
    records = two_sites(scales=(100, 100), each=150)
    failed = records.Hours < 110
    records["Status"] = np.where(failed, "F", "S")
    records["Hours"] = records.Hours.clip(upper=110)
    early = records.Hours + np.random.default_rng(2).normal(0, 15, 300) < 70
    others = {
        "Tag": [f"P-{number}" for number in range(300)],
        "Failure mode": np.where(early, "Shock", "Wear"),
        "Work done": np.where(failed, np.where(early, "Patched", "Rebuilt"), "Nothing"),
        "Band": np.where(records.Hours < 70, "young", "old"),
        "Rounds": records.Hours // 20,
        "Year": 2000 + early,
    }
    for heading, cells in others.items():
        assert pooling(records.assign(**{heading: cells})) == (), heading
    assert len(pooling(records.assign(Supplier=others["Failure mode"]))) == 1


def run(capsys, *arguments):
    status = main(["fit", *map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out or "null")


def test_the_command_warns_of_pooling_until_it_is_given_by(write, capsys):
    path = write(two_sites().to_csv(index=False))
    assert len(run(capsys, path, "--family", "weibull")[1]["warnings"]) == 1
    status, body = run(capsys, path, "--by", "site")
    assert (status, body["by"], body["warnings"]) == (0, "Site", [])
    assert list(body["fits"]) == ["North", "South"]


def test_the_command_writes_the_sound_groups_with_names_as_text(write, capsys, tmp_path):
    path = write(SOUND.replace("A,", "=1+1,").replace("B,", "007,") + "C,x,F\n")
    status, body = run(capsys, path, "--by", "Type", "--shared-shape", "--out", tmp_path / "f.xlsx")
    assert (status, list(body["refused"])) == (2, ["C"])
    _, *rows = openpyxl.load_workbook(tmp_path / "f.xlsx").active
    assert [(row[0].value, row[0].data_type) for row in rows] == [
        ("=1+1", "s"),
        ("007", "s"),
        ("C", "s"),
    ]
    assert rows[1][1].value == body["fits"]["007"]["lifetime"]


@pytest.mark.parametrize(
    "flags", [["--shared-shape"], ["--prior-weight", 2], ["--by", "Type", "--out", "{}"]]
)
def test_the_command_refuses_flags_that_cannot_apply(write, capsys, flags):
    path = write(SOUND)
    assert run(capsys, path, *(str(flag).format(path) for flag in flags)) == (2, None)
    assert path.read_text() == SOUND


def test_the_command_bounds_records_with_no_failure_or_updates_a_prior(write, capsys):
    path = write("Type,Hours\nA,10+\nA,20+\nA,30+\n")
    prior = ["--prior", "weibull(scale=2400 minutes, shape=2)"]
    answers = [
        run(capsys, path, "--shape", 2)[1],
        run(capsys, path, "--shape", 2, "--by", "Type")[1]["bounds"]["A"],
        run(capsys, path, *prior)[1],
        run(capsys, path, *prior, "--prior-weight", 2, "--by", "Type")[1]["fits"]["A"],
    ]
    scales = [an.parse_lifetime(answer["lifetime"]).scale for answer in answers]
    assert scales == pytest.approx([24.657905, 24.657905, 54.772256, (1600 + 1400 / 2) ** 0.5])
    assert run(capsys, path)[0] == run(capsys, path, "--by", "Type")[0] == 2
