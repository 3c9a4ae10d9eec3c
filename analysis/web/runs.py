"""The reports that have been asked for. Each is the command itself, run in a folder of its own."""

import asyncio
import datetime
import json
import re
import secrets
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from analysis.core.notices import Notice
from analysis.core.progress import Event
from analysis.publishing.files import write_whole
from analysis.web.commands import command_line, run_command
from analysis.web.forms import Form
from analysis.web.register import REGISTER
from analysis.web.uploads import Upload

AT_ONCE, MAX_WAITING = 2, 20
ID = r"\d{8}-\d{6}-[0-9a-f]{6}"
FORMAT_VERSION = 1
PLAN = "plan.xlsx"
_RECORD, _PARAMETERS, _OUT = "request.json", "parameters.json", "out"
_SPREADSHEETS = ("programme.xlsx", "due.xlsx", "results.xlsx", "results.csv")
_ACTIVE = ("waiting", "running")


@dataclass
class Run:
    """One run, as it is listed on the page and saved in its ``request.json``."""

    id: str
    page: str
    values: dict[str, Any]
    """The form's values as they were typed, to fill it again."""
    upload: str | None
    file_name: str | None
    command: str
    started: str
    state: str = "waiting"
    """First waiting, then running, and at last done, failed, cancelled or stopped."""
    message: str = ""
    """The run's progress, why it failed, or the rows of a register that have no plan."""
    share_done: float | None = None
    results: list[str] = field(default_factory=list)
    format_version: int = FORMAT_VERSION


class Runs:
    """The saved runs, and the queue of those that are under way."""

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
        """Return the runs whose folders have not been deleted, the newest first."""
        kept = [run for run in self._runs.values() if (self._folder / run.id / _RECORD).exists()]
        kept.sort(key=lambda run: run.started, reverse=True)
        return [asdict(run) | {"spreadsheets": self._find_spreadsheets(run)} for run in kept]

    def output(self, id: str) -> Path | None:
        """Return the output folder of a run, or None unless the run is done."""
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
            flags = [f"--{name.replace('_', '-')}={value}" for name, value in given.items()]
            shown = arguments = ["plan", str(form.file), *flags]
            out, shown_out = folder / _OUT / PLAN, f"plan-{folder.name}.xlsx"
        else:
            given |= {"data": str(upload.path)} if upload else {}
            (folder / _PARAMETERS).write_text(json.dumps(given, indent=2), encoding="utf-8")
            arguments = ["rerun", form.chapter.name, "-f", str(folder / _PARAMETERS)]
            shown = _with_pairs(form.chapter.name, given) or arguments
            arguments = [*arguments, "--from-form"]
            out, shown_out = folder / _OUT, f"report-{folder.name}"
        run = Run(
            id=folder.name,
            page=form.chapter.name,
            values=form.typed,
            upload=upload.id if upload else None,
            file_name=upload.name if upload else None,
            command=command_line([*shown, "--out", shown_out]),
            started=now.isoformat(),
        )
        self._save(run)
        self._runs[run.id] = run
        task = asyncio.create_task(self._execute(run, form, [*arguments, "--out", str(out)]))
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

    def _find_spreadsheets(self, run: Run) -> list[str]:
        return [name for name in _SPREADSHEETS if (self._folder / run.id / _OUT / name).exists()]

    def _save(self, run: Run) -> None:
        write_whole(self._folder / run.id / _RECORD, json.dumps(asdict(run), indent=2).encode())

    async def _execute(self, run: Run, form: Form, arguments: list[str]) -> None:
        errors: list[Notice] = []

        def follow(event: Event) -> None:
            if event.kind == "progress":
                run.message, run.share_done = event.text, event.share
            elif event.kind == "result":
                run.results.append(event.text)
            elif event.kind == "error":
                errors.extend(event.notices)

        async with self._slots:
            run.state, run.message = "running", "starting"
            try:
                status = await run_command(arguments, follow)
                # A plan is written even if some of its rows have errors.
                has_a_plan = (self._folder / run.id / _OUT / PLAN).exists()
                plans_nothing = any(error.code == "no-row-planned" for error in errors)
                is_done = status == 0 or (has_a_plan and not plans_nothing)
                run.state = "done" if is_done else "failed"
                run.message = "\n".join(map(form.word, errors))
                if status != 0 and not errors:
                    run.message = "The run stopped. The window that serves this page says why."
                self._save(run)
            except OSError as error:
                run.state, run.message = "failed", str(error)


def _with_pairs(chapter: str, given: dict[str, Any]) -> list[str] | None:
    """Return arguments that spell out each value, or None if a command line cannot hold one."""
    for value in given.values():
        if not isinstance(value, str) or value.startswith("-") or "\n" in value:
            return None
    return ["rerun", chapter, *(word for pair in given.items() for word in ("-p", *pair))]
