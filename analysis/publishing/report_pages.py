"""What turns a chapter's notebook into a report: a title and a cover, and no tutorial or code."""

import datetime
from collections.abc import Iterable
from typing import Any

from analysis.core.notices import Notice
from analysis.display.text import literal
from analysis.publishing.cover import write_cover
from analysis.publishing.processes import BuildError
from analysis.publishing.requests import Request, Run

_TUTORIAL_TAGS = {"example", "solution"}
"""A cell with one of these tags teaches, and has no place in a user's report."""
_WITHOUT_A_BUTTON = {"hide-cell": "remove-cell", "hide-output": "remove-output"}


def adapt_notebook(cells: list[Any], run: Run, request: Request, day: datetime.date) -> None:
    """Edit a notebook's cells for one run. A chapter of the default book stays as it is."""
    if run.is_report:
        _remove_tutorial_and_code(cells)
    heading, _, rest = "".join(cells[0]["source"]).partition("\n")
    if run.heading:
        heading = f"# {literal(run.heading)}"
    if run.is_report or run.cover:
        rest = f"\n{write_cover(run.cover, request.list_files([run]), day)}\n\n{rest}"
    cells[0]["source"] = f"{heading}\n{rest}"


def _remove_tutorial_and_code(cells: list[Any]) -> None:
    for cell in list(cells):
        tags = cell["metadata"].get("tags", [])
        if _TUTORIAL_TAGS.intersection(tags):
            cells.remove(cell)
        elif cell["cell_type"] == "code":
            kept = [_WITHOUT_A_BUTTON.get(tag, tag) for tag in tags if tag != "hide-input"]
            cell["metadata"]["tags"] = list(dict.fromkeys([*kept, "remove-input"]))


def check_files_unchanged(runs: Iterable[Run]) -> None:
    """Refuse the runs if a file changed while they read it, since its hash would be wrong."""
    for file in dict.fromkeys(file for run in runs for file in run.data_files):
        if file.has_changed():
            words = f"{file.path.name} changed while the report was being made. Run it again"
            raise BuildError(Notice("input-changed", words))
