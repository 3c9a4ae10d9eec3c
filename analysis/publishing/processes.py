"""Running workers side by side, so that none outlives the command."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import analysis
from analysis.core.notices import Notice
from analysis.core.orphans import kill_descendants

Progress = Callable[[str], None]
Job = Mapping[str, object]
"""What a worker is to do, as JSON."""
_QUIET = 5
"""The seconds between reports on long work."""
_POLL = 0.02
"""The seconds between looks at the workers."""
_MOST_COMPLAINTS = 10
"""The lines of a log that are given as the cause of a failure."""


class BuildError(RuntimeError):
    """A notebook failed, or the book did not render. The ``notice`` says why."""

    def __init__(self, notice: Notice) -> None:
        super().__init__(notice)
        self.notice = notice


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a container may be allowed fewer than there are
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    def __init__(self, job: Job, folder: Path, scratch: Path, share: int) -> None:
        scratch.mkdir()
        self._log = scratch / "log"
        self._cause = scratch / "cause"
        self.started = time.monotonic()
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "analysis.publishing.worker"],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                cwd=folder,
                env=_environment(scratch, share),
            )
        message = {**job, "cause": str(self._cause), "parent": os.getpid()}
        assert self.process.stdin
        with self.process.stdin as pipe:
            pipe.write(json.dumps(message).encode())

    def _logged(self) -> str:
        return self._log.read_text(encoding="utf-8", errors="replace")

    def place(self) -> str:
        """How far it has got."""
        cells = re.findall(r"^at (cell \d+ of \d+)$", self._logged(), re.MULTILINE)
        return cells[-1] if cells else "working"

    def cause(self) -> str:
        """Why it failed: in its own words, or else from its log."""
        if self._cause.exists():
            return self._cause.read_text(encoding="utf-8")
        log = re.sub(r"\x1b\[[0-9;]*m", "", self._logged())  # without its colours
        lines = [line for line in log.splitlines() if line.strip()]
        complaints = [line for line in lines if re.search("(WARNING|ERROR|CRITICAL):", line)]
        if complaints:
            return "\n".join(complaints[:_MOST_COMPLAINTS])
        if lines:
            return lines[-1]
        return f"exit status {self.process.returncode}"

    def stop(self) -> None:
        if self.process.poll() is None:
            kill_descendants(self.process.pid)
            self.process.kill()
        self.process.wait()


def child_environment() -> dict[str, str]:
    """For any Python that works for this one."""
    package = Path(analysis.__file__).resolve().parents[1]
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


def _environment(scratch: Path, share: int) -> dict[str, str]:
    """For a worker that may use ``share`` of the cores."""
    return child_environment() | {
        "IPYTHONDIR": str(scratch),
        "JUPYTER_RUNTIME_DIR": str(scratch),
        "TMPDIR": str(scratch),
        "LOKY_MAX_CPU_COUNT": str(share),
    }


def run_jobs(jobs: Mapping[str, Job], folder: Path, scratch: Path, progress: Progress) -> None:
    """Run the named jobs in ``folder``, one to a core. The first failure stops them all."""
    waiting = list(jobs.items())
    running: dict[str, _Worker] = {}
    reported = time.monotonic()
    try:
        while waiting or running:
            while waiting and len(running) < cores():
                name, job = waiting.pop(0)
                progress(f"{name}: started")
                own_scratch = scratch / str(len(list(scratch.iterdir())))
                share = max(cores() // len(jobs), 1)
                running[name] = _Worker(job, folder, own_scratch, share)
            time.sleep(_POLL)
            if time.monotonic() > reported + _QUIET:
                reported = time.monotonic()
                progress("; ".join(f"{name}: {worker.place()}" for name, worker in running.items()))
            for name, worker in list(running.items()):
                if worker.process.poll() is not None:
                    running.pop(name).stop()
                    if worker.process.returncode:
                        raise BuildError(Notice("failed", f"{name} failed: {worker.cause()}"))
                    progress(f"{name}: done in {time.monotonic() - worker.started:.1f} s")
    finally:
        for worker in running.values():
            worker.stop()
