import csv
import re
import socket
import subprocess
import sys
import threading
import time

import openpyxl
import pytest
from distributed import Client

import analysis as an
from analysis.cli import main
from tests.life_data import CRACKS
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
    assert "rows with an error: 2. The first is row 5: lifetime" in capsys.readouterr().err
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

    assert main(["plan", "in.csv", "--out", "two.csv", "--jobs", "2"]) == 2
    assert (tmp_path / "two.csv").read_bytes() == (tmp_path / "out.csv").read_bytes()


def test_a_formula_stays_text_in_a_workbook():
    main(["plan", "in.csv", "--out", "out.xlsx"])
    cell = openpyxl.load_workbook("out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_misspelt_column_is_refused_and_the_old_plan_stays(register, tmp_path, capsys):
    (tmp_path / "out.csv").write_text("old")
    register.write_text(REGISTER.replace("replacement_cost", "replacment_cost"))
    assert main(["plan", "in.csv", "--out", "out.csv"]) == 2
    assert "did you mean replacement_cost?" in capsys.readouterr().err
    assert (tmp_path / "out.csv").read_text() == "old"


def test_an_unreachable_scheduler_is_a_clear_error_and_writes_nothing(tmp_path, capsys):
    with socket.socket() as ours:  # bound, so that it is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["plan", "in.csv", "--out", "out.csv", "--scheduler", address]) == 2
    assert f"cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


@pytest.fixture
def cluster(tmp_path):
    def start(*arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        with (tmp_path / f"{len(processes)}.log").open("w") as log:
            processes.append(
                subprocess.Popen([sys.executable, "-m", "dask", *arguments, *local], stderr=log)
            )

    processes = []
    try:
        start("scheduler", "--port", "0")
        for _ in range(600):
            if found := re.search(r"Scheduler at: +(\S+)\n", (tmp_path / "0.log").read_text()):
                break
            time.sleep(0.05)
        for _ in range(2):
            start("worker", found[1], "--no-nanny", "--nthreads", "1")
        with Client(found[1], set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield found[1], processes[1], client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_results_though_a_worker_dies(cluster, register, tmp_path):
    address, worker, client = cluster
    lines = REGISTER.splitlines(keepends=True)
    register.write_text("".join([lines[2], *[lines[5]] * 100]))

    def kill_when_busy():
        for _ in range(6000):
            if all(client.processing().values()):
                return worker.kill()
            time.sleep(0.01)

    killer = threading.Thread(target=kill_when_busy)
    killer.start()
    assert main(["plan", "in.csv", "--out", "cluster.csv", "--scheduler", address]) == 0
    killer.join()
    assert worker.poll() is not None
    assert main(["plan", "in.csv", "--out", "local.csv", "--jobs", "1"]) == 0
    assert (tmp_path / "cluster.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()

    found = an.fit(CRACKS)
    alone = found.bootstrap(30, seed=3, jobs=1)
    assert (
        alone
        == found.bootstrap(30, seed=3, scheduler=address)
        == found.bootstrap(30, seed=3, jobs=2)
    )
