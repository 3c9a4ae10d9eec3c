"""Runs that go wrong, on a chapter cut down to a few cells."""

import json
import signal

import pytest
from filelock import FileLock

from analysis.core.progress import read_event
from analysis.publishing.output import LOCK, MANIFEST
from tests.waiting import wait_for

pytestmark = pytest.mark.slow
RERUN = ("rerun", "railway-contactors", "-p", "seed", "1")
FINISH = (
    "from analysis.display.page import Page\n"
    "page = Page('railway-contactors', globals())\n"
    "page.finish('Done.')"
)
LATE_OUTPUT = """
import threading
kernel = get_ipython().kernel
send = kernel.session.send
def send_late(stream, kind, content=None, *rest, **options):
    if kind == "status" and content["execution_state"] == "idle":
        kernel.session.send = send
        threading.Timer(4.5, send, (stream, kind, content, *rest), options).start()
    else:
        return send(stream, kind, content, *rest, **options)
kernel.session.send = send_late
"""


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LOCK)
    return {path: path.read_bytes() for path in files}


def follow(project, *arguments):
    """The exit status and the events of a command, run as the local page runs it."""
    with project.start(*arguments, module="analysis.cli.supervised") as process:
        events = [read_event(line) for line in process.stdout]
        assert process.stderr.read() == ""
        return process.wait(), events


@pytest.fixture(scope="module")
def built(shared_project):
    shared_project.shorten(FINISH)
    assert shared_project.run(*RERUN).returncode == 0
    return shared_project


@pytest.mark.parametrize(
    ("source", "code", "quoted"),
    [
        ("x = 1 / 0", "cell-failed", "cell 3 (x = 1 / 0): ZeroDivisionError"),
        ("while True: pass", "timeout", "cell 3 (while True: pass)"),
        ("import os; os._exit(1)", "kernel-died", "cell 3 (import os; os._exit(1))"),
        ("pass", "no-results", "page.finish()"),
    ],
)
def test_a_failed_notebook_is_named_and_spoils_nothing(built, source, code, quoted):
    before = snapshot(built.out)
    built.shorten(source)
    status, events = follow(built, *RERUN, "--timeout", "3")
    assert (status, events[-1].kind, events[-1].notices[0].code) == (1, "error", code)
    assert "railway-contactors" in events[-1].text and quoted in events[-1].text
    assert snapshot(built.out) == before
    wait_for(lambda: not built.processes())


@pytest.mark.parametrize("how", ["closing its input", "SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupted_run_leaves_the_output_whole_and_no_kernel(built, how, tmp_path):
    before, started = snapshot(built.out), tmp_path / "started"
    built.shorten(f"open({str(started)!r}, 'w').close()\nwhile True: pass")
    is_a_signal = how.startswith("SIG")
    process = built.start(*RERUN, module="analysis" if is_a_signal else "analysis.cli.supervised")
    wait_for(started.exists)
    assert len(built.processes()) == 3  # the notebook's worker, its kernel, and Sphinx
    if is_a_signal:
        process.send_signal(getattr(signal, how))
    _, errors = process.communicate(timeout=60)
    assert "Traceback" not in errors
    assert snapshot(built.out) == before
    wait_for(lambda: not built.processes())
    if how != "SIGKILL":
        assert process.returncode == (143 if how == "SIGTERM" else 130)
        assert list(built.temp.iterdir()) == [] and not (built.out / LOCK).exists()
    else:
        with FileLock(built.out / LOCK, timeout=0):  # the file that is left holds no lock
            pass


def test_two_runs_into_one_folder_take_turns_and_each_gets_its_own_file(built):
    built.shorten("print('cost', failure_cost)", FINISH)
    runs = {
        cost: built.start(*RERUN, "-p", "failure_cost", cost, "--single-file", f"{cost}.html")
        for cost in ("7", "8")
    }
    messages = {cost: run.communicate(timeout=300)[1] for cost, run in runs.items()}
    assert [run.returncode for run in runs.values()] == [0, 0]
    [last] = [cost for cost in runs if "Waiting" in messages[cost]]
    assert f"cost {last}" in built.page("railway-contactors")
    for cost in runs:
        assert f"cost {cost}" in (built.cwd / f"{cost}.html").read_text(encoding="utf-8")
    assert [path.name for path in built.out.glob(".*")] == [MANIFEST]
    assert not list(built.out.glob("displaced*"))


def test_a_warning_of_sphinx_loses_no_report_but_fails_the_check(built):
    built.shorten("from analysis.display.text import say\nsay('{ref}`nowhere` is a flaw')", FINISH)
    status, events = follow(built, *RERUN)
    [warning] = [event for event in events if event.kind == "warning"]
    assert (status, warning.notices[0].code) == (0, "rendering")
    assert "nowhere" in warning.text and str(built.temp) not in warning.text
    assert "is a flaw" in built.page("railway-contactors")
    shares = [event.share for event in events if event.share is not None]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)

    status, events = follow(built, "check", "railway-contactors")
    assert (status, events[-1].notices[0].code) == (1, "rendering")


def test_check_takes_a_warning_for_an_error(built):
    built.shorten("import warnings; warnings.warn('mind')", FINISH)
    done = built.run("check", "railway-contactors")
    assert done.returncode == 1
    assert "UserWarning: mind" in done.stderr


def test_neither_late_output_nor_a_users_own_python3_kernel_stops_a_run(
    built, monkeypatch, tmp_path
):
    spec = tmp_path / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    built.shorten(LATE_OUTPUT, FINISH)
    assert built.run(*RERUN).returncode == 0
