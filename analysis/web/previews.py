"""The workers that answer while the user types."""

import asyncio
import json
from asyncio.subprocess import Process
from contextlib import suppress
from typing import Any

from analysis.web.commands import start_module

WORKERS = 2
TIME_LIMIT = 60
"""The seconds that one job may take."""
_SECONDS_TO_FINISH = 1.0
"""A job that nobody waits for any more has this long to end, which saves starting a new worker."""


class Previews:
    """A pool of processes that each run `analysis.web.worker`, one job at a time."""

    def __init__(self) -> None:
        # The worker that was used last has the user's file in its cache, and so is used first.
        self._idle: asyncio.LifoQueue[Process] = asyncio.LifoQueue()
        self._all: set[Process] = set()
        self._releases: set[asyncio.Task[Any]] = set()

    async def start(self) -> None:
        for _ in range(WORKERS):
            await self._start_worker()

    async def ask(self, job: dict[str, Any]) -> dict[str, Any]:
        worker = await self._idle.get()
        exchange = asyncio.create_task(_exchange(worker, job))
        try:
            return await asyncio.wait_for(asyncio.shield(exchange), TIME_LIMIT)
        except TimeoutError:
            words = f"This takes over {TIME_LIMIT} s. The full report can wait for it."
            return {"error": words, "is_slow": True}
        except (OSError, ValueError):
            return {"error": "The preview stopped. Change any value to try again."}
        finally:
            release = asyncio.create_task(self._release(worker, exchange))
            self._releases.add(release)
            release.add_done_callback(self._releases.discard)

    async def stop(self) -> None:
        for release in self._releases:
            release.cancel()
        await asyncio.gather(*self._releases, return_exceptions=True)
        for worker in list(self._all):
            await self._kill_worker(worker)

    async def _start_worker(self) -> None:
        worker = await start_module("analysis.web.worker")
        self._all.add(worker)
        self._idle.put_nowait(worker)

    async def _release(self, worker: Process, exchange: asyncio.Task[Any]) -> None:
        try:
            await asyncio.wait_for(exchange, _SECONDS_TO_FINISH)
            self._idle.put_nowait(worker)
        except (OSError, ValueError):  # it is still busy, or it has died
            await self._kill_worker(worker)
            await self._start_worker()

    async def _kill_worker(self, worker: Process) -> None:
        with suppress(ProcessLookupError):
            worker.kill()
        await worker.wait()
        self._all.discard(worker)


async def _exchange(worker: Process, job: dict[str, Any]) -> dict[str, Any]:
    assert worker.stdin and worker.stdout
    worker.stdin.write(json.dumps(job).encode() + b"\n")
    await worker.stdin.drain()
    reply: dict[str, Any] = json.loads(await worker.stdout.readline())
    return reply
