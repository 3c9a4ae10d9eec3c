"""Work on a running Dask cluster.

This uses Dask's own client. joblib's back end runs the work locally if the cluster has just one
thread, and cannot tell a slow cluster from one that has gone.
"""

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

Answer = TypeVar("Answer")
_CONNECT_SECONDS = 3
_FIRST_WORKER_SECONDS = 10
_REJOIN_SECONDS = 300
"""How long a cluster that has lost all its workers is given to get another."""
_POLL_SECONDS = 2
_log = logging.getLogger("analysis")


def run_on_cluster(calls: Sequence[Callable[[], Answer]], address: str) -> Iterator[Answer]:
    """Yield the answer of each call, in order. The work of a worker that dies is done again."""
    try:
        from distributed import KilledWorker
        from distributed.protocol.pickle import dumps
    except ImportError:
        raise ValueError(
            'a scheduler needs Dask: install the extra, with pip install ".[dask]"'
        ) from None

    # Dask sends a local function as code, and sees nothing but bytes in and out. So the scheduler
    # needs no copy of the package, and a worker without one says so rather than crashes.
    def run_pickled(pickled: bytes) -> bytes | str:
        try:
            call = pickle.loads(pickled)
        except (ImportError, AttributeError) as error:
            return str(error)
        return bytes(dumps(call()))

    with _without_dasks_log(), _connect(address) as client:
        try:
            futures = [client.submit(run_pickled, dumps(call), pure=False) for call in calls]
            for future in futures:
                reply = _wait_for(client, future, address)
                if isinstance(reply, str):
                    raise ValueError(
                        f"a worker at {address} cannot load its task ({reply}): install this "
                        "version of inspection-book on every worker"
                    )
                yield pickle.loads(reply)
        except KilledWorker:
            raise ConnectionError(f"the workers at {address} keep dying on one task") from None
        except _NoWorkersError:
            raise
        except Exception as error:
            # A client that has lost its scheduler raises whatever its next step runs into.
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise ConnectionError(f"lost the Dask scheduler at {address}") from None


class _NoWorkersError(ConnectionError):
    """The cluster has lost all its workers, and none has joined since."""


def _wait_for(client: Any, future: Any, address: str) -> Any:
    """Return a future's result, for which there is no limit of time while there are workers."""
    deadline = None
    while True:
        try:
            return future.result(timeout=_POLL_SECONDS)
        except TimeoutError:
            if future.done():  # the task itself raised it, or its answer is slow to arrive
                return future.result()
        if client.nthreads():
            deadline = None
        elif deadline is None:
            deadline = time.monotonic() + _REJOIN_SECONDS
            _log.warning("The cluster at %s has no workers: waiting for one to join.", address)
        elif time.monotonic() > deadline:
            raise _NoWorkersError(f"no worker has joined {address} in {_REJOIN_SECONDS} s")


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Silence the tracebacks that a client logs when it loses its scheduler."""
    loggers = [logging.getLogger(f"distributed.{part}") for part in ("client", "batched", "core")]
    enabled = [logger for logger in loggers if not logger.disabled]
    for logger in enabled:
        logger.disabled = True
    try:
        yield
    finally:
        for logger in enabled:
            logger.disabled = False


def _connect(address: str) -> Any:
    from distributed import Client

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
    except TimeoutError:
        client.close()
        raise ValueError(f"the Dask scheduler at {address} has no workers") from None
    return client
