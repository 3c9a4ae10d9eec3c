"""Running the notebooks and Sphinx in child processes, none of which outlives the command."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from analysis.core.notices import Notice
from analysis.core.progress import Reporter
from analysis.core.workers import kill_descendants

Job = Mapping[str, object]
"""The arguments of a worker's script, which get there as JSON."""
NOTEBOOKS_SHARE = 0.8
"""About how much of a run's time goes on its notebooks."""
_REPORT_SECONDS = 5
_POLL_SECONDS = 0.02


class BuildError(RuntimeError):
    """A notebook failed, or the book did not render. The argument is a `Notice`."""


def count_cores() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):  # a container may be allowed fewer than there are
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def child_environment() -> dict[str, str]:
    """Return the environment for any Python that works for this one."""
    package = Path(__file__).resolve().parents[2]
    inherited = [str(Path(p).resolve()) for p in os.getenv("PYTHONPATH", "").split(os.pathsep) if p]
    # The kernel must import this very package, even where it is not the installed one.
    paths = inherited if package.name == "site-packages" else [str(package), *inherited]
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(paths),
        "PYTHONUTF8": "1",
        # The children run side by side, and their matrices are small.
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
    }


class Worker:
    """A running ``script`` of this folder, which has ``scratch`` for its temporary files.

    The script adds lines of JSON to a file of events: its place, its warnings and its error.
    """

    def __init__(self, script: str, job: Job, folder: Path, scratch: Path, cores: int = 1) -> None:
        scratch.mkdir(parents=True)
        self._log, self._events = scratch / "log", scratch / "events"
        self._events.touch()
        self.started = time.monotonic()
        temporary = dict.fromkeys(("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "TMPDIR"), str(scratch))
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", Path(__file__).with_name(script)],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=folder,
                env=child_environment() | temporary | {"LOKY_MAX_CPU_COUNT": str(cores)},
            )
        self.send({**job, "events": str(self._events)})

    def send(self, message: object) -> None:
        """Write a line of JSON to the script's standard input."""
        assert self._process.stdin
        with suppress(OSError):  # the script has failed, which `has_finished` will report
            self._process.stdin.write(json.dumps(message).encode() + b"\n")

    def reported(self, kind: str) -> list[Any]:
        """Return the values of the events of one kind so far."""
        *whole_lines, _ = self._events.read_bytes().split(b"\n")
        return [event[kind] for event in map(json.loads, whole_lines) if kind in event]

    def has_finished(self, name: str) -> bool:
        """Return whether the script has ended well. Raise a `BuildError` if it has failed."""
        status = self._process.poll()
        if not status:
            return status == 0
        logged = self._log.read_text(encoding="utf-8", errors="replace").strip().splitlines()
        crash = ("crashed", logged[-1] if logged else f"exit status {status}")
        code, cause = next(iter(self.reported("error")), crash)
        raise BuildError(Notice(code, f"{name} failed: {cause}"))

    def stop(self) -> None:
        """End the script, and every process that it has started."""
        if self._process.poll() is None:
            kill_descendants(self._process.pid)
            self._process.kill()
        self._process.communicate()


def execute_notebooks(
    jobs: Mapping[str, Job], folder: Path, scratch: Path, reporter: Reporter
) -> None:
    """Execute the named notebooks in ``folder``, one to a core. The first failure stops all."""
    waiting = list(jobs)
    running: dict[str, Worker] = {}
    cores = count_cores()
    cores_each = max(cores // len(jobs), 1)
    last_report = time.monotonic()

    def report(text: str) -> None:
        done = len(jobs) - len(waiting) - len(running)
        places = [_last_place(worker) for worker in running.values()]
        begun = sum(cell / cells for cell, cells in places if cells)
        reporter.progress(text, NOTEBOOKS_SHARE * (done + begun) / len(jobs))

    try:
        while waiting or running:
            while waiting and len(running) < cores:
                name = waiting.pop(0)
                script = "notebook_worker.py"
                running[name] = Worker(script, jobs[name], folder, scratch / name, cores_each)
                report(f"{name}: started")
            time.sleep(_POLL_SECONDS)
            if time.monotonic() > last_report + _REPORT_SECONDS:
                last_report = time.monotonic()
                report("; ".join(f"{name}: {_describe_place(running[name])}" for name in running))
            for name, worker in list(running.items()):
                if worker.has_finished(name):
                    running.pop(name).stop()
                    report(f"{name}: done in {time.monotonic() - worker.started:.1f} s")
    finally:
        for worker in running.values():
            worker.stop()


def _last_place(worker: Worker) -> tuple[int, int]:
    """Return the number of the cell that is running and the count of cells, or two zeros."""
    places = worker.reported("place")
    cell, cells = places[-1] if places else (0, 0)
    return cell, cells


def _describe_place(worker: Worker) -> str:
    cell, cells = _last_place(worker)
    return f"cell {cell} of {cells}" if cells else "starting"


def finish_rendering(renderer: Worker, reporter: Reporter) -> list[str]:
    """Tell the waiting Sphinx that the pages are ready, wait for it, and return its warnings."""
    reporter.progress("rendering: started", NOTEBOOKS_SHARE)
    began = time.monotonic()
    renderer.send("ready")
    while not renderer.has_finished("rendering"):
        time.sleep(_POLL_SECONDS)
    reporter.progress(f"rendering: done in {time.monotonic() - began:.1f} s", 1.0)
    return renderer.reported("warning")
