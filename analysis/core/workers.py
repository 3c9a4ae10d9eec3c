"""Independent tasks, shared among local processes or a Dask cluster."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from analysis.core import checks
from analysis.core.cluster import on_cluster
from analysis.core.orphans import end_with
from analysis.core.progress import with_progress

Item = TypeVar("Item")
Answer = TypeVar("Answer")
MAX_JOBS = 1024
_BRIEF = 3.0
"""Work of fewer seconds than this is over before new processes have started."""
_BATCHES, _LARGEST_BATCH = 64, 25
"""Items go out in batches: many enough to share evenly, and small enough to show progress."""


def parallel_map(
    task: Callable[[Item], Answer],
    items: Sequence[Item],
    jobs: int | None = None,
    scheduler: str | None = None,
    what: str = "tasks",
) -> Iterator[Answer]:
    """``task`` of each item, in order.

    ``jobs`` is the number of local processes: by default one a core, unless the work is brief.
    ``scheduler`` is the address of a running Dask scheduler, to use instead. ``what`` names the
    items on a progress bar.
    """
    if jobs is not None:
        jobs = checks.whole("jobs", jobs, most=MAX_JOBS)
    return with_progress(_answers(task, items, jobs, scheduler), len(items), what)


mapped = parallel_map  # BRIDGE


def _answers(
    task: Callable[[Item], Answer], items: Sequence[Item], jobs: int | None, scheduler: str | None
) -> Iterator[Answer]:
    done = 0
    if scheduler is None and jobs in (None, 1):
        for item in items:
            began = time.perf_counter()
            answer = task(item)
            still_to_take = (time.perf_counter() - began) * (len(items) - done - 1)
            yield answer
            done += 1
            # The first task also pays for imports, so it says little of the rest.
            if jobs is None and done > 1 and still_to_take > _BRIEF:
                break
    if done < len(items):
        yield from _shared(task, items[done:], jobs, scheduler)


def _each(task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
    return [task(item) for item in items]


def _shared(
    task: Callable[[Item], Answer], items: Sequence[Item], jobs: int | None, scheduler: str | None
) -> Iterator[Answer]:
    size = min(max(len(items) // _BATCHES, 1), _LARGEST_BATCH)
    batches = [items[start : start + size] for start in range(0, len(items), size)]
    calls = [partial(_each, task, batch) for batch in batches]
    for answers in _locally(calls, jobs) if scheduler is None else on_cluster(calls, scheduler):
        yield from answers


def _locally(calls: Sequence[Callable[[], Answer]], jobs: int | None) -> Iterator[Answer]:
    import joblib

    parallel = joblib.Parallel(
        jobs or -1, return_as="generator", initializer=end_with, initargs=(os.getpid(),)
    )
    answers: Iterator[Answer] = parallel(joblib.delayed(call)() for call in calls)
    return answers
