"""Independent tasks, shared among local processes or a Dask cluster."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar

from analysis.core import checks

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_BRIEF = 3.0
"""Work of fewer seconds than this is over before new processes have started."""
_CONNECT = 3


def mapped(
    task: Callable[[Item], Answer],
    items: Sequence[Item],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Answer]:
    """``task`` of each item, in order.

    ``jobs`` is the number of local processes: by default one a core, unless the work is brief.
    ``scheduler`` is the address of a running Dask scheduler, to use instead.
    """
    done = 0
    if jobs is not None:
        jobs = checks.whole("jobs", jobs, most=1024)
    if scheduler is None and jobs in (None, 1):
        for item in items:
            began = time.perf_counter()
            yield task(item)
            done += 1
            # The first task also pays for imports, so it says little of the rest.
            if (
                jobs is None
                and done > 1
                and (time.perf_counter() - began) * (len(items) - done) > _BRIEF
            ):
                break
    if done < len(items):
        yield from _shared(task, items[done:], jobs, scheduler)


def _each(work: tuple[Callable[[Any], Any], Sequence[Any]]) -> list[Any]:
    return [*map(*work)]


def _shared(
    task: Callable[[Any], Any], items: Sequence[Any], jobs: int | None, scheduler: str | None
) -> Iterator[Any]:
    import joblib

    with ExitStack() as stack:
        if scheduler is not None:
            client = stack.enter_context(_client(scheduler))
            stack.enter_context(
                joblib.parallel_config("dask", client=client, wait_for_workers_timeout=10)
            )
        size = min(max(len(items) // 64, 1), 25)
        # joblib would park a large argument on one Dask worker, and lose it if that died.
        # It leaves a tuple in the task, which the scheduler can run again.
        calls = (
            joblib.delayed(_each)((task, items[i : i + size])) for i in range(0, len(items), size)
        )
        for answers in joblib.Parallel(-1 if scheduler else jobs or -1, return_as="generator")(
            calls
        ):
            yield from answers


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            'a scheduler needs Dask: install the extra, with pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=10)
    except TimeoutError:
        client.close()
        raise ValueError(f"the Dask scheduler at {address} has no workers") from None
    return client
