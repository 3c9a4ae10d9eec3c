"""What a staged page gains or loses, so that it suits the run that it belongs to."""

import json
from pathlib import Path

from analysis.ledger.results import OFFER_KEY

EXAMPLE = "example"
"""The tag of a cell that is about the book's own example, and has no place in a user's report."""
_HIDING = ("hide-", "remove-")
_RESULTS = "{download}`results.csv <../results.csv>`"


def as_a_report(path: Path) -> None:
    """Fold all of a notebook's code, and drop what is said of the example."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    kept = []
    for cell in notebook["cells"]:
        tags = cell["metadata"].setdefault("tags", [])
        if cell["cell_type"] == "code" and not any(tag.startswith(_HIDING) for tag in tags):
            tags.append("hide-input")
        if EXAMPLE not in tags:
            kept.append(cell)
    notebook["cells"] = kept
    path.write_text(json.dumps(notebook), encoding="utf-8")


def link_to_offer(path: Path, name: str, files: list[str]) -> None:
    """Follow the cell that offered the table ``name`` with links to the files that hold it."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    links = " or ".join(f"{{download}}`{file} <../{file}>`" for file in files)
    source = f"Download the whole list as {links}."
    cells = []
    for cell in notebook["cells"]:
        cells.append(cell)
        outputs = cell.get("outputs", ())
        if any(output.get("metadata", {}).get(OFFER_KEY) == name for output in outputs):
            cells.append({"cell_type": "markdown", "id": name, "metadata": {}, "source": source})
    notebook["cells"] = cells
    path.write_text(json.dumps(notebook), encoding="utf-8")


def add_downloads(path: Path) -> None:
    """End a page with links to the run's results and, if it is a notebook, to itself."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        links = f"Download every number that these pages compute, as {_RESULTS}."
        path.write_text(f"{text}\n{links}\n", encoding="utf-8")
        return
    links = f"Download {{download}}`this notebook <{path.name}>`, or its numbers in {_RESULTS}."
    notebook = json.loads(text)
    cell = {"cell_type": "markdown", "id": "downloads", "metadata": {}, "source": links}
    notebook["cells"].append(cell)
    path.write_text(json.dumps(notebook), encoding="utf-8")
