"""Work on a running Dask cluster.

This uses Dask's own client. joblib's back end runs the work locally if the cluster has just one
thread, and cannot tell a slow cluster from one that has gone.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

Answer = TypeVar("Answer")
_CONNECT, _FIRST_WORKER, _POLL = 3, 10, 2
"""Seconds: to reach the scheduler, for it to have a worker, and between looks at a slow one."""
_log = logging.getLogger("analysis")


def on_cluster(calls: Sequence[Callable[[], Answer]], address: str) -> Iterator[Answer]:
    """The answer of each call, in order. The work of a worker that dies is done again."""
    try:
        from distributed import KilledWorker
    except ImportError:
        raise ValueError(
            'a scheduler needs Dask: install the extra, with pip install ".[dask]"'
        ) from None
    with _without_dasks_log(), _connected(address) as client:
        try:
            futures = [client.submit(_run, _Call(call), pure=False) for call in calls]
            for future in futures:
                yield _awaited(client, future, address)
        except KilledWorker:
            raise ConnectionError(f"the workers at {address} keep dying on one task") from None
        except Exception as error:
            # A client that has lost its scheduler raises whatever its next step runs into.
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise ConnectionError(f"lost the Dask scheduler at {address}") from None


class _Call:
    """Hides a call's arguments from Dask, which would look for tasks of its own in them."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.call = call


def _run(wrapped: _Call) -> Any:
    return wrapped.call()


def _awaited(client: Any, future: Any, address: str) -> Any:
    had_workers = True
    while True:
        try:
            return future.result(timeout=_POLL)
        except TimeoutError:
            if future.done():  # the task itself raised it, or its answer is slow to arrive
                return future.result()
        has_workers = bool(client.nthreads())
        if had_workers and not has_workers:
            _log.warning("The cluster at %s has no workers: waiting for one to join.", address)
        had_workers = has_workers


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """The client logs tracebacks when it loses its scheduler. Our error says that in a line."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


def _connected(address: str) -> Any:
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER)
    except TimeoutError:
        client.close()
        raise ValueError(f"the Dask scheduler at {address} has no workers") from None
    return client
