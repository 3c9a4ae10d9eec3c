import csv
import socket

import openpyxl
import pytest

import analysis as an
from analysis.cli import main
from tests.systems import VALVE

REGISTER = """Plant A

Asset;Model;lifetime;defect;delay;Inspection cost;replacement_cost;downtime_cost;interval
=1+1;PeriodicChecks;weibull(scale=1000, shape=2.5);;;1;5;0,1;90
bad;PeriodicChecks;weibull(scale=1000);;;1;5;0,1;
@valve;protectionsystem;;weibull(scale=10, shape=3);exponential(scale=1);0,05;1;5;
odd;Pump;;;;1;1;1;
list;CheckingSchedule;gamma(scale=100, shape=2);;;20;;1;
"""


@pytest.fixture(autouse=True)
def register(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(REGISTER)
    return tmp_path / "in.csv"


def test_each_row_gets_its_policy_or_its_error(tmp_path, capsys):
    assert main(["plan", "in.csv", "--out", "out.csv"]) == 2
    listed = capsys.readouterr().err.splitlines()[-2:]
    assert [line.split(":")[0].strip() for line in listed] == ["row 5 (bad)", "row 7 (odd)"]
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert [row["Asset"] for row in rows] == ["'=1+1", "bad", "'@valve", "odd", "list"]
    assert [bool(row["error"]) for row in rows] == [False, True, False, True, False]
    assert (float(rows[0]["interval"]), rows[0]["input_interval"]) == (
        pytest.approx(148.655, abs=1e-3),
        "90",
    )
    sure = an.ProtectionSystem(
        defect=VALVE.defect,
        delay=VALVE.delay,
        inspection_cost=0.05,
        replacement_cost=1,
        downtime_cost=5,
    )
    assert float(rows[2]["cost_rate"]) == sure.optimize().cost_rate
    assert rows[4]["times"].startswith("122.939")


@pytest.mark.slow
def test_the_plan_does_not_depend_on_the_workers(tmp_path):
    assert main(["plan", "in.csv", "--out", "out.csv", "--jobs", "1"]) == 2
    assert main(["plan", "in.csv", "--out", "two.csv", "--jobs", "2"]) == 2
    assert (tmp_path / "two.csv").read_bytes() == (tmp_path / "out.csv").read_bytes()


def test_a_formula_stays_text_in_a_workbook():
    main(["plan", "in.csv", "--out", "out.xlsx"])
    cell = openpyxl.load_workbook("out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_misspelt_column_is_refused_and_the_old_plan_stays(register, tmp_path):
    (tmp_path / "out.csv").write_text("old")
    register.write_text(REGISTER.replace("replacement_cost", "replacment_cost"))
    assert main(["plan", "in.csv", "--out", "out.csv"]) == 2
    assert (tmp_path / "out.csv").read_text() == "old"


@pytest.mark.slow
def test_an_unreachable_scheduler_is_a_clear_error_and_writes_nothing(tmp_path, capsys):
    with socket.socket() as ours:  # bound, so that it is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["plan", "in.csv", "--out", "out.csv", "--scheduler", address]) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_copied_cell_keeps_the_text_that_it_showed(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Asset", "model", "lifetime", "inspection_cost", "downtime_cost"])
    book.active.append([42, "PeriodicChecks", "exponential(scale=900)", 1, 1])
    book.active["A2"].number_format = "00000"
    book.save("in.xlsx")
    assert main(["plan", "in.xlsx", "--out", "out.csv"]) == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("00042,")
    assert main(["plan", "in.xlsx", "--out", "out.xlsx"]) == 0
    assert openpyxl.load_workbook("out.xlsx").active["A2"].value == "00042"


def test_a_register_in_another_code_page_keeps_its_names(register, tmp_path):
    register.write_bytes(REGISTER.replace("list", "Насос").encode("cp1251"))
    main(["plan", "in.csv", "--out", "out.csv", "--encoding", "windows-1251"])
    assert "\nНасос," in (tmp_path / "out.csv").read_text(encoding="utf-8")
