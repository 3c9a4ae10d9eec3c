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
from typing import Any

from analysis.core.orphans import end_with, kill_descendants

# What the kernel's own machinery has deprecated is not the book's fault, and must not kill it.
_STRICT = (
    "import warnings; warnings.simplefilter('error', UserWarning); "
    "warnings.simplefilter('error', RuntimeWarning); "
    "warnings.filterwarnings('error', module='__main__|analysis')"
)


def _execute(
    path: str,
    parameters: dict[str, Any],
    shown: dict[str, Any],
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
    import zmq
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager
    from nbclient.exceptions import CellTimeoutError, DeadKernelError
    from papermill.translators import PythonTranslator

    command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    command.append("--HistoryManager.enabled=False")
    if strict:
        command.append(f"--IPKernelApp.exec_lines={_STRICT}")

    class ThisInterpreter(AsyncKernelManager):
        """A user's own kernel of the name python3 may be another Python, without the package."""

        def __init__(self, **options: Any) -> None:
            super().__init__(**options)
            # Kernels that start together can race for a port, so sockets are files where they
            # can be. A relative name keeps within the limit on their length.
            if os.name == "posix" and zmq.has("ipc"):
                self.transport, self.ip = "ipc", f".kernel-{os.getpid()}"
            elif hasattr(self, "transport_encryption"):
                self.transport_encryption = "auto"

        @property
        def kernel_spec(self) -> KernelSpec:
            return KernelSpec(argv=command, language="python")

    started: list[Any] = []
    total = len(nbformat.read(path, as_version=4).cells) + bool(parameters)

    def begin(cell: Any, cell_index: int) -> None:
        started.append((cell_index, cell))
        print(f"at cell {cell_index + 1} of {total}", flush=True)

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        notebook = papermill.execute_notebook(
            path,
            None,
            parameters,
            progress_bar=False,
            execution_timeout=timeout,
            kernel_manager_class=ThisInterpreter,
            shutdown_kernel="immediate",
            on_cell_execute=begin,
        )
    except papermill.PapermillExecutionError as error:
        cause = f"{error.ename}: {error.evalue}"
    except CellTimeoutError:
        cause = f"still running after {timeout} s, the limit that --timeout sets"
    except DeadKernelError:
        cause = "the kernel died"
    else:
        # Paths and timestamps would be published with the notebook.
        for part in (notebook, *notebook.cells):
            part.metadata.pop("papermill", None)
            part.metadata.pop("execution", None)
        tags: list[str] = []
        for cell in notebook.cells:
            if "injected-parameters" in cell.metadata.get("tags", ()):
                cell["id"] = "injected-parameters"
                # It is shown as the cell that it overrides is.
                cell.metadata.tags += [tag for tag in tags if tag.startswith(("hide-", "remove-"))]
            tags = cell.metadata.get("tags", ())
        nbformat.write(notebook, Path(keep_in, path))
        for cell in notebook.cells:
            if cell.get("id") == "injected-parameters" and shown != parameters:
                cell.source = PythonTranslator.codify(shown)
        nbformat.write(notebook, path)
        return None
    index, cell = started[-1]
    injected = any("injected-parameters" in c.metadata.get("tags", ()) for _, c in started)
    first_line = cell.source.strip().partition("\n")[0][:60]
    cause = re.sub(r"\x1b\[[0-9;]*m", "", " ".join(cause.split()))[:500]
    return f"cell {index + 1 - injected} ({first_line}): {cause}"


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
