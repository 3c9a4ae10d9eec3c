"""The reports that have been asked for. Each is the command itself, run in a folder of its own."""

import asyncio
import datetime
import json
import os
import re
import secrets
import shlex
import subprocess
import sys
from asyncio.subprocess import Process
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from analysis.core.orphans import kill_descendants
from analysis.publishing.processes import child_environment
from analysis.web.forms import REGISTER, Form
from analysis.web.uploads import Upload

AT_ONCE, MAX_WAITING = 2, 20
ID = r"\d{8}-\d{6}-[0-9a-f]{6}"
FORMAT_VERSION = 1
PLAN = "plan.xlsx"
_RECORD, _PARAMETERS, _OUT = "request.json", "parameters.json", "out"
_ACTIVE = ("waiting", "running")
_TIME_TO_STOP = 5
_THE_COMMAND = (
    "import sys; from analysis.core.orphans import end_with; from analysis.cli import main; "
    "end_with(int(sys.argv[1])); sys.exit(main(sys.argv[2:]))"
)


@dataclass
class Run:
    id: str
    page: str
    values: dict[str, Any]
    """As they were typed, to fill the form again."""
    upload: str | None
    file_name: str | None
    command: str
    started: str
    state: str = "waiting"
    """Then running, and at last done, failed, cancelled or stopped."""
    message: str = ""
    """Its progress, or why it failed."""
    results: list[str] = field(default_factory=list)
    format_version: int = FORMAT_VERSION


class Runs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._slots = asyncio.Semaphore(AT_ONCE)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._runs: dict[str, Run] = {}
        for path in folder.glob(f"*/{_RECORD}"):
            with suppress(OSError, ValueError, TypeError):  # a damaged one spoils no other
                run = Run(**json.loads(path.read_text(encoding="utf-8")))
                if run.state in _ACTIVE:
                    run.state, run.message = "stopped", ""
                if run.id == path.parent.name and re.fullmatch(ID, run.id):
                    self._runs[run.id] = run

    def listed(self) -> list[dict[str, Any]]:
        """The newest first."""
        return [asdict(run) for run in sorted(self._runs.values(), key=lambda r: r.started)][::-1]

    def output(self, id: str) -> Path | None:
        """The folder of a run that is done."""
        is_done = id in self._runs and self._runs[id].state == "done"
        return self._folder / id / _OUT if is_done else None

    @property
    def is_full(self) -> bool:
        return len(self._tasks) >= AT_ONCE + MAX_WAITING

    def start(self, form: Form, upload: Upload | None) -> Run:
        now = datetime.datetime.now().astimezone()
        folder = self._folder / f"{now:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
        given = form.given()
        if form.chapter is REGISTER and upload is None:
            raise ValueError("Choose a register to plan.")
        folder.mkdir(parents=True)
        if form.chapter is REGISTER:
            shown = arguments = ["plan", str(form.file), *(f"--{k}={v}" for k, v in given.items())]
            outputs = (folder / _OUT / PLAN, PLAN)
        else:
            given |= {"data": str(upload.path)} if upload else {}
            (folder / _PARAMETERS).write_text(json.dumps(given, indent=2), encoding="utf-8")
            arguments = ["rerun", form.chapter.name, "-f", str(folder / _PARAMETERS)]
            shown = _with_pairs(form.chapter.name, given) or arguments
            outputs = (folder / _OUT, "report")
        run = Run(
            id=folder.name,
            page=form.chapter.name,
            values=form.typed,
            upload=upload.id if upload else None,
            file_name=upload.name if upload else None,
            command=shlex.join(["inspection-book", *shown, "--out", outputs[1]]),
            started=now.isoformat(),
        )
        self._save(run)
        self._runs[run.id] = run
        task = asyncio.create_task(self._execute(run, [*arguments, "--out", str(outputs[0])]))
        self._tasks[run.id] = task
        task.add_done_callback(lambda _: self._tasks.pop(run.id))
        return run

    async def cancel(self, id: str, state: str = "cancelled") -> None:
        task = self._tasks.get(id)
        if task is None:
            return
        run = self._runs[id]
        if run.state in _ACTIVE:
            run.state, run.message = state, ""
            self._save(run)
            task.cancel()
        await asyncio.wait([task])

    async def stop(self) -> None:
        await asyncio.gather(*(self.cancel(id, "stopped") for id in list(self._tasks)))

    def _save(self, run: Run) -> None:
        path = self._folder / run.id / _RECORD
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(asdict(run), indent=2), encoding="utf-8")
        partial.replace(path)

    async def _execute(self, run: Run, arguments: list[str]) -> None:
        async with self._slots:
            run.state, run.message = "running", "starting"
            try:
                status = await _follow(run, arguments)
                # A plan is written even if some of its rows have errors.
                has_a_plan = (self._folder / run.id / _OUT / PLAN).exists()
                run.state = "done" if status == 0 or has_a_plan else "failed"
                if status == 0:
                    run.message = ""
                self._save(run)
            except OSError as error:
                run.state, run.message = "failed", str(error)


def _with_pairs(chapter: str, given: dict[str, Any]) -> list[str] | None:
    """The arguments with each value spelt out, if a command line can hold them all."""
    if not all(isinstance(value, str) and not value.startswith("-") for value in given.values()):
        return None
    return ["rerun", chapter, *(word for pair in given.items() for word in ("-p", *pair))]


async def _follow(run: Run, arguments: list[str]) -> int:
    """Run the command, keep its latest words as the run's message, and return its exit status."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-c", _THE_COMMAND, str(os.getpid()), *arguments),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=child_environment(),
        limit=2**24,
        start_new_session=True,  # Ctrl-C is the server's to handle
    )
    assert process.stdout and process.stderr
    try:
        async for line in process.stderr:
            words = line.decode(errors="replace").strip()
            if words and not words.startswith("Warning"):
                run.message = words.removeprefix("inspection-book: ")
        run.results = (await process.stdout.read()).decode(errors="replace").splitlines()
        return await process.wait()
    finally:
        await _end(process)


async def _end(process: Process) -> None:
    """It is asked first, so that it clears away its temporary folder."""
    if process.returncode is None:
        with suppress(ProcessLookupError):
            process.terminate()
        try:
            await asyncio.wait_for(process.communicate(), _TIME_TO_STOP)
        except TimeoutError:
            kill_descendants(process.pid)
            process.kill()
            await process.wait()
