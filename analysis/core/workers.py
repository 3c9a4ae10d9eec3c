"""Independent tasks, shared among local processes or a Dask cluster.

No local process outlives the one that it works for, on any system.
"""

import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from threadpoolctl import threadpool_limits

from analysis.core import checks
from analysis.core.cluster import run_on_cluster
from analysis.core.notices import Notice
from analysis.core.progress import with_progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")
MAX_JOBS = 1024
_TRIAL_SECONDS = 0.3
"""Tasks are timed for this long before the length of the whole work is judged."""
_BRIEF_SECONDS = 3.0
"""Work that is shorter than this is over before new processes have started."""
_BATCHES, _LARGEST_BATCH = 64, 25
"""Items go out in batches: many enough to share evenly, and small enough to show progress."""
_POLL_SECONDS = 0.25


def parallel_map(
    task: Callable[[Item], Answer],
    items: Sequence[Item],
    jobs: int | None = None,
    scheduler: str | None = None,
    what: str = "tasks",
) -> Iterator[Answer]:
    """Yield ``task(item)`` for each item, in order.

    ``jobs`` is the number of local processes: by default one a core, unless the work is brief.
    ``scheduler`` is the address of a running Dask scheduler, to use instead. ``what`` names the
    items on a progress bar.
    """
    if jobs is not None:
        jobs = checks.whole("jobs", jobs, most=MAX_JOBS)
    return with_progress(_run_tasks(task, items, jobs, scheduler), len(items), what)


def _run_tasks(
    task: Callable[[Item], Answer], items: Sequence[Item], jobs: int | None, scheduler: str | None
) -> Iterator[Answer]:
    """Start on the items in this process, and share out the rest if that is worth while."""
    done, spent = 0, 0.0
    while scheduler is None and jobs in (None, 1) and done < len(items):
        began = time.thread_time()
        answer = task(items[done])
        if done:  # the first task also pays for imports, so it says little of the rest
            spent += time.thread_time() - began
        yield answer
        done += 1
        is_timed = jobs is None and spent > _TRIAL_SECONDS
        if is_timed and spent / (done - 1) * (len(items) - done) > _BRIEF_SECONDS:
            break
    rest = items[done:]
    if not rest:
        return
    size = min(max(len(rest) // _BATCHES, 1), _LARGEST_BATCH)
    batches = [rest[start : start + size] for start in range(0, len(rest), size)]
    calls = [partial(_run_batch, task, batch) for batch in batches]
    answers = _run_locally(calls, jobs) if scheduler is None else run_on_cluster(calls, scheduler)
    for batch in answers:
        yield from batch


def _run_batch(task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    return [task(item) for item in items]


def _run_locally(calls: Sequence[Callable[[], Answer]], jobs: int | None) -> Iterator[Answer]:
    import joblib

    parallel = joblib.Parallel(
        jobs or -1, return_as="generator", initializer=end_with, initargs=(os.getpid(),)
    )
    try:
        yield from parallel(joblib.delayed(call)() for call in calls)
    except BrokenExecutor as error:
        words = "a worker process ended before its work was done, perhaps for lack of memory"
        notice = Notice("worker-died", words, remedy="Try again, with fewer jobs.")
        raise ChildProcessError(notice) from error


@contextmanager
def on_one_thread() -> Iterator[None]:
    """Keep BLAS to one thread. On small matrices more gain nothing, and they hog the cores."""
    with threadpool_limits(1):
        yield


def kill_descendants(pid: int) -> None:
    """Kill every process that the process ``pid`` has started, directly or not."""
    import psutil

    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


def end_with(parent: int) -> None:
    """End this process, and all that it has started, when ``parent`` ends, even by being killed."""
    if parent != os.getpid():
        threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    kill_descendants(os.getpid())
    os._exit(1)
