"""A child process that executes one notebook or renders the book.

It reads its job as JSON from standard input, works in its current folder, and on failure leaves
the cause in the file that the job names. It ends when its parent does.
"""

import json
import logging
import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.core.orphans import end_with, kill_descendants

if TYPE_CHECKING:
    from jupyter_client.manager import AsyncKernelManager
    from nbformat import NotebookNode

_INJECTED = "injected-parameters"
"""Papermill's tag for the cell that it adds after the notebook's own parameters."""
# The characters of a failed cell's first line, and of its error, that a message quotes.
_QUOTED_SOURCE = 60
_QUOTED_ERROR = 500
# What the kernel's own machinery has deprecated is not the book's fault, and must not kill it.
_STRICT = (
    "import warnings; warnings.simplefilter('error', UserWarning); "
    "warnings.simplefilter('error', RuntimeWarning); "
    "warnings.filterwarnings('error', module='__main__|analysis')"
)


def _execute(
    path: str,
    parameters: dict[str, object],
    shown: dict[str, object],
    keep_in: str,
    timeout: int,
    strict: bool,
) -> str | None:
    """Run the notebook in place, and return the cause if it fails.

    The copy in the folder ``keep_in`` has the true parameters, and the one to publish has those
    that may be ``shown``.
    """
    import nbformat
    import papermill
    from nbclient.exceptions import CellTimeoutError, DeadKernelError

    total = len(nbformat.read(path, as_version=4).cells)
    if parameters:
        total += 1  # the injected cell
    started: dict[int, NotebookNode] = {}

    def begin(cell: "NotebookNode", cell_index: int) -> None:
        started[cell_index] = cell
        print(f"at cell {cell_index + 1} of {total}", flush=True)

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        notebook = papermill.execute_notebook(
            path,
            None,
            parameters,
            progress_bar=False,
            execution_timeout=timeout,
            kernel_manager_class=_kernel_manager_class(strict),
            shutdown_kernel="immediate",
            on_cell_execute=begin,
        )
    except papermill.PapermillExecutionError as error:
        return _describe_failure(started, f"{error.ename}: {error.evalue}")
    except CellTimeoutError:
        cause = f"still running after {timeout} s, the limit that --timeout sets"
        return _describe_failure(started, cause)
    except DeadKernelError:
        return _describe_failure(started, "the kernel died")

    _tidy(notebook)
    nbformat.write(notebook, Path(keep_in, path))
    if shown != parameters:
        _show_parameters(notebook, shown)
    nbformat.write(notebook, path)
    return None


def _kernel_manager_class(strict: bool) -> "type[AsyncKernelManager]":
    import zmq
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager

    command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    command.append("--HistoryManager.enabled=False")
    if strict:
        command.append(f"--IPKernelApp.exec_lines={_STRICT}")

    class ThisInterpreter(AsyncKernelManager):
        """A user's own kernel of the name python3 may be another Python, without the package."""

        def __init__(self, **options: object) -> None:
            super().__init__(**options)
            # Kernels that start together can race for a port, so sockets are files where they
            # can be. A relative name keeps within the limit on their length.
            if os.name == "posix" and zmq.has("ipc"):
                self.transport = "ipc"
                self.ip = f".kernel-{os.getpid()}"
            elif hasattr(self, "transport_encryption"):
                self.transport_encryption = "auto"

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=command, language="python")

    return ThisInterpreter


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
    from papermill.translators import PythonTranslator

    for cell in notebook.cells:
        if cell.get("id") == _INJECTED:
            cell.source = PythonTranslator.codify(shown)


def _describe_failure(started: "dict[int, NotebookNode]", cause: str) -> str:
    """``started`` holds the cells that were begun, by index. The last of them failed."""
    index = max(started)
    number = index + 1
    if any(_INJECTED in _tags(cell) for cell in started.values()):
        number -= 1  # the author's notebook has no injected cell
    first_line = started[index].source.strip().partition("\n")[0]
    cause = re.sub(r"\x1b\[[0-9;]*m", "", " ".join(cause.split()))  # without its colours
    return f"cell {number} ({first_line[:_QUOTED_SOURCE]}): {cause[:_QUOTED_ERROR]}"


def _render() -> None:
    from jupyter_book.cli.main import main

    main(["build", ".", "-W", "--keep-going", "--nitpick", "-q"])


def main() -> None:
    job = json.loads(sys.stdin.buffer.read())
    end_with(job["parent"])
    try:
        if "notebook" not in job:
            _render()
        elif cause := _execute(**job["notebook"]):
            Path(job["cause"]).write_text(cause, encoding="utf-8")
            sys.exit(1)
    finally:
        kill_descendants(os.getpid())


if __name__ == "__main__":
    main()
