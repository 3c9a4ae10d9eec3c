"""A plan whose processes, cluster or disk let it down."""

import errno
import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import Client

import analysis as an
from analysis.cli import main
from analysis.core import cluster
from analysis.core.workers import parallel_map
from tests.life_data import CRACKS
from tests.waiting import wait_for

pytestmark = pytest.mark.slow
HEADINGS = "model;defect;delay;inspection_cost;replacement_cost;downtime_cost\n"
ROW = "ProtectionSystem;weibull(scale=10, shape=3);exponential(scale=1);0.05;1;{}\n"
PLAN = ["plan", "in.csv", "--out", "out.csv"]
WITHOUT_THE_PACKAGE = """
import sys
from dask.__main__ import main
sys.modules["analysis"] = None
main()
"""


def register(assets):
    """No two rows are alike, so each needs a search."""
    return HEADINGS + "".join(ROW.format(f"5.{number:05}") for number in range(assets))


class Processes:
    """Starts programs, each with a log, and kills whatever is left of them."""

    def __init__(self, folder):
        self.folder, self.started = folder, []

    def start(self, *arguments):
        path = self.folder / f"{len(self.started)}.log"
        with path.open("w") as log:
            process = subprocess.Popen([sys.executable, "-m", *arguments], stderr=log)
        process.log = path.read_text
        self.started.append(process)
        return process

    def dask(self, *arguments, has_package=True):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        if has_package:
            return self.start("dask", *arguments, *local)
        return self.start("without_the_package", *arguments, *local)

    def scheduler(self):
        process = self.dask("scheduler", "--port", "0", has_package=False)
        return process, wait_for(lambda: re.search(r"Scheduler at: +(\S+)\n", process.log()))[1]

    def worker(self, address, **options):
        process = self.dask("worker", address, "--no-nanny", "--nthreads", "1", **options)
        wait_for(lambda: "Registered to" in process.log())
        return process


@pytest.fixture
def processes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(register(300))
    (tmp_path / "out.csv").write_text("the last plan")
    (tmp_path / "without_the_package.py").write_text(WITHOUT_THE_PACKAGE)
    started = Processes(tmp_path)
    yield started
    for process in started.started:
        process.kill()
        process.wait()


def wait_until_busy(address):
    with Client(address, set_as_default=False) as client:
        wait_for(lambda: all(client.processing().values()))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_workers_end_when_the_plan_is_killed(processes, tmp_path):
    (tmp_path / "in.csv").write_text(register(20_000))
    plan = processes.start("analysis", *PLAN, "--jobs", "2")
    wait_for(lambda: "assets" in plan.log())
    children = psutil.Process(plan.pid).children(recursive=True)
    assert len(children) >= 2
    plan.kill()
    plan.wait()
    wait_for(lambda: all(map(has_ended, children)))
    assert (tmp_path / "out.csv").read_text() == "the last plan"


def test_a_killed_worker_gives_one_line_and_the_last_plan_stays(processes, tmp_path):
    (tmp_path / "in.csv").write_text(register(20_000))
    plan = processes.start("analysis", *PLAN, "--jobs", "2")

    def workers():
        children = psutil.Process(plan.pid).children()
        return [child for child in children if "--process-name" in child.cmdline()]

    worker = wait_for(workers)[0]
    wait_for(lambda: worker.cpu_times().user > 0.3)
    worker.kill()
    assert plan.wait(timeout=120) == 1
    assert plan.log().splitlines()[-1].startswith("inspection-book: a worker process ended")
    assert "Traceback" not in plan.log()
    assert (tmp_path / "out.csv").read_text() == "the last plan"


def test_a_worker_without_the_package_is_named_and_no_wait_is_endless(processes, monkeypatch):
    _, address = processes.scheduler()
    worker = processes.worker(address, has_package=False)
    with pytest.raises(ValueError, match="install this version of inspection-book"):
        an.fit(CRACKS).bootstrap(5, scheduler=address)
    assert worker.poll() is None

    monkeypatch.setattr(cluster, "_REJOIN_SECONDS", 0)
    monkeypatch.setattr(cluster, "_POLL_SECONDS", 0.1)
    with pytest.raises(ConnectionError, match="no worker has joined"):
        list(cluster.run_on_cluster([partial(os._exit, 1)], address))


def test_a_cluster_of_one_thread_does_the_work_and_gives_the_same_results(processes):
    _, address = processes.scheduler()
    worker = processes.worker(address)
    assert list(parallel_map(lambda _: os.getpid(), [1, 2], scheduler=address)) == [worker.pid] * 2
    found = an.fit(CRACKS)
    alone = found.bootstrap(30, seed=3, jobs=1)
    assert found.bootstrap(30, seed=3, scheduler=address) == alone
    assert found.bootstrap(30, seed=3, jobs=2) == alone


def test_a_plan_says_that_it_waits_for_a_worker_and_then_goes_on(processes, tmp_path):
    _, address = processes.scheduler()
    worker = processes.worker(address)
    plan = processes.start("analysis", *PLAN, "--scheduler", address)
    wait_until_busy(address)
    worker.kill()
    wait_for(lambda: "has no workers: waiting for one to join" in plan.log())
    processes.worker(address)
    assert plan.wait(timeout=120) == 0
    assert main(["plan", "in.csv", "--out", "local.csv", "--jobs", "1"]) == 0
    assert (tmp_path / "out.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()


@pytest.mark.parametrize("how", ["terminate", "kill"])
def test_a_scheduler_that_stops_gives_one_line_and_the_last_plan_stays(processes, tmp_path, how):
    scheduler, address = processes.scheduler()
    processes.worker(address)
    plan = processes.start("analysis", *PLAN, "--scheduler", address)
    wait_until_busy(address)
    getattr(scheduler, how)()
    assert plan.wait(timeout=120) == 1
    assert plan.log().splitlines()[-1] == f"inspection-book: lost the Dask scheduler at {address}"
    assert "Traceback" not in plan.log()
    assert (tmp_path / "out.csv").read_text() == "the last plan"


def test_a_full_disk_is_named_by_its_folder(processes, tmp_path, monkeypatch, capsys):
    def fill(*arguments):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", fill)
    assert main(PLAN) == 1
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.endswith(f"the disk is full: there is no space left to write in {tmp_path}")
    assert (tmp_path / "out.csv").read_text() == "the last plan"
