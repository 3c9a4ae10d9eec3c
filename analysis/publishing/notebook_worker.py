"""A script that executes one notebook, in its current folder.

The first line of standard input is its job, as JSON, and it ends when that pipe closes. Its place
and any error go to the job's file of events. It imports nothing of the package, which would only
delay the kernel's start.
"""

import gc
import json
import logging
import os
import re
import sys
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from jupyter_client.manager import KernelManager
    from nbformat import NotebookNode

_INJECTED = "injected-parameters"
"""Papermill's tag for the cell that it adds after the notebook's own parameters."""
# The characters of a failed cell's first line, and of its error, that a message quotes.
_QUOTED_SOURCE = 60
_QUOTED_ERROR = 500
# Collecting garbage as often as usual takes a fifth of the time of the imports.
_LAUNCH = "import gc; gc.set_threshold(50_000); from ipykernel.kernelapp import main; main()"
# What the kernel's own machinery has deprecated is not the book's fault, and must not kill it.
_STRICT = (
    "import warnings; warnings.simplefilter('error', UserWarning); "
    "warnings.simplefilter('error', RuntimeWarning); "
    "warnings.filterwarnings('error', module='__main__|analysis')"
)


def execute(
    path: str,
    parameters: dict[str, object],
    shown: dict[str, object],
    keep_in: str,
    timeout: int,
    strict: bool,
    environment: dict[str, str],
    events: str,
) -> int:
    """Run the notebook in place, and return the exit status.

    The copy in the folder ``keep_in`` has the true parameters, and the one to publish has those
    that may be ``shown``. The kernel gets the variables in ``environment``.
    """
    os.environ.update(environment)
    kernel = _start_kernel(strict)  # it gets ready while papermill is imported
    import nbformat
    import papermill
    from nbclient.exceptions import CellTimeoutError, DeadKernelError

    total = len(json.loads(Path(path).read_bytes())["cells"])
    if parameters:
        total += 1  # the injected cell
    started: dict[int, NotebookNode] = {}

    def report(**event: object) -> None:
        with Path(events).open("a", encoding="utf-8") as file:
            print(json.dumps(event), file=file)

    def begin(cell: "NotebookNode", cell_index: int) -> None:
        started[cell_index] = cell
        report(place=(cell_index + 1, total))

    def fail(code: str, cause: str) -> int:
        report(error=(code, _describe_failure(started, cause)))
        return 1

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        notebook = papermill.execute_notebook(
            path,
            None,
            parameters,
            progress_bar=False,
            execution_timeout=timeout,
            iopub_timeout=timeout,  # on a busy machine, a cell's output can come well after its end
            km=kernel,
            on_cell_execute=begin,
        )
    except papermill.PapermillExecutionError as error:
        return fail("cell-failed", f"{error.ename}: {error.evalue}")
    except CellTimeoutError:
        return fail("timeout", f"still running after {timeout} s, the limit that --timeout sets")
    except DeadKernelError:
        return fail("kernel-died", "the kernel died")

    _tidy(notebook)
    nbformat.write(notebook, Path(keep_in, path))
    if shown != parameters:
        _show_parameters(notebook, shown)
    nbformat.write(notebook, path)
    return 0


def _start_kernel(strict: bool) -> "KernelManager":
    """Start a kernel, and return its manager. With ``strict``, its warnings are errors."""
    import zmq
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import KernelManager

    command = [sys.executable, "-P", "-c", _LAUNCH, "-f", "{connection_file}"]
    command.append("--HistoryManager.enabled=False")
    if strict:
        command.append(f"--IPKernelApp.exec_lines={_STRICT}")

    class ThisInterpreter(KernelManager):
        """A user's own kernel of the name python3 may be another Python, without the package."""

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=command, language="python")

    manager = ThisInterpreter(client_class="jupyter_client.asynchronous.AsyncKernelClient")
    # Kernels that start together can race for a port, so sockets are files where they can be.
    # A relative name keeps within the limit on their length.
    if os.name == "posix" and zmq.has("ipc"):
        manager.transport = "ipc"
        manager.ip = f".kernel-{os.getpid()}"
    elif hasattr(manager, "transport_encryption"):
        manager.transport_encryption = "auto"
    manager.start_kernel()
    return manager


def _tags(cell: "NotebookNode") -> list[str]:
    return list(cell.metadata.get("tags", ()))


def _tidy(notebook: "NotebookNode") -> None:
    """Make an executed notebook fit to publish."""
    # Paths and timestamps would be published with the notebook.
    for part in (notebook, *notebook.cells):
        part.metadata.pop("papermill", None)
        part.metadata.pop("execution", None)
    tags_above: list[str] = []
    for cell in notebook.cells:
        if _INJECTED in _tags(cell):
            cell["id"] = _INJECTED
            # It is shown as the cell that it overrides is.
            hiding = [tag for tag in tags_above if tag.startswith(("hide-", "remove-"))]
            cell.metadata.tags += hiding
        tags_above = _tags(cell)


def _show_parameters(notebook: "NotebookNode", shown: dict[str, object]) -> None:
    """Rewrite the injected cell with the values that may be published."""
    from papermill.translators import PythonTranslator

    for cell in notebook.cells:
        if cell.get("id") == _INJECTED:
            cell.source = PythonTranslator.codify(shown)


def _describe_failure(started: "dict[int, NotebookNode]", cause: str) -> str:
    """Name the last of the ``started`` cells, which failed, and give the ``cause`` in one line."""
    index = max(started)
    number = index + 1
    if any(_INJECTED in _tags(cell) for cell in started.values()):
        number -= 1  # the author's notebook has no injected cell
    first_line = started[index].source.strip().partition("\n")[0]
    cause = re.sub(r"\x1b\[[0-9;]*m", "", " ".join(cause.split()))  # without its colours
    return f"cell {number} ({first_line[:_QUOTED_SOURCE]}): {cause[:_QUOTED_ERROR]}"


def _exit(status: int) -> NoReturn:
    """End this process at once, with the kernel and all that the kernel has started."""
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(status)


def _exit_when_closed(pipe: int) -> None:
    os.read(pipe, 1)
    _exit(1)


if __name__ == "__main__":
    gc.set_threshold(200_000)
    job = json.loads(sys.stdin.readline())
    # On Windows, a pending read of standard input itself would block the loading of libraries.
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    threading.Thread(target=_exit_when_closed, args=(pipe,), daemon=True).start()
    status = 1
    try:
        status = execute(**job)
    except Exception:
        traceback.print_exc()
    _exit(status)
