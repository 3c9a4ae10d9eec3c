"""Runs that go wrong, on a chapter cut down to a few cells."""

import json
import signal

import pytest

from tests.waiting import wait_for

RERUN = ("rerun", "railway-contactors", "-p", "seed", "1")
FINISH = (
    "from analysis.display.page import Page\n"
    "page = Page('railway-contactors', globals())\n"
    "page.finish('Done.')"
)


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def built(shared_project):
    shared_project.shorten(FINISH)
    assert shared_project.run(*RERUN).returncode == 0
    return shared_project


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("x = 1 / 0", "cell 3 (x = 1 / 0): ZeroDivisionError: division by zero"),
        ("while True: pass", "cell 3 (while True: pass): still running after 3 s"),
        ("import os; os._exit(1)", "cell 3 (import os; os._exit(1)): the kernel died"),
        ("pass", "no cell calls page.finish()"),
    ],
)
def test_a_failed_notebook_is_named_and_spoils_nothing(built, source, cause):
    before = snapshot(built.out)
    built.shorten(source)
    done = built.run(*RERUN, "--timeout", "3")
    assert done.returncode == 1
    assert f"railway-contactors failed: {cause}" in done.stderr
    assert "Traceback" not in done.stderr
    assert snapshot(built.out) == before
    wait_for(lambda: not built.processes())


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupted_run_leaves_the_output_whole_and_no_kernel(built, name):
    before, started = snapshot(built.out), built.temp / name
    built.shorten(f"open({str(started)!r}, 'w').close()\nwhile True: pass")
    process = built.start(*RERUN)
    wait_for(started.exists)
    assert len(built.processes()) == 2
    process.send_signal(getattr(signal, name))
    _, errors = process.communicate(timeout=60)
    assert process.returncode != 0
    assert "Traceback" not in errors
    assert snapshot(built.out) == before
    wait_for(lambda: not built.processes())


def test_a_page_that_does_not_render_fails_the_command(built):
    built.shorten("from analysis.display.text import say\nsay('{ref}`nowhere`')", FINISH)
    done = built.run(*RERUN)
    assert done.returncode == 1
    assert "rendering failed" in done.stderr and "nowhere" in done.stderr


def test_check_takes_a_warning_for_an_error(built):
    built.shorten("import warnings; warnings.warn('mind')", FINISH)
    done = built.run("check", "railway-contactors")
    assert done.returncode == 1
    assert "UserWarning: mind" in done.stderr


def test_a_users_own_python3_kernel_is_not_used(built, monkeypatch, tmp_path):
    spec = tmp_path / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    built.shorten(FINISH)
    assert built.run(*RERUN).returncode == 0
