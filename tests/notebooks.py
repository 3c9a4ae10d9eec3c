"""Running some of a chapter's cells, in this process."""

import matplotlib.pyplot as plt
import nbformat

from analysis.core.sources import ROOT
from analysis.ledger.results import GIVEN_KEY


def run_cells(chapter, *markers, **given):
    """Open the chapter with the given values, and run the cell that holds each marker in turn.

    Gives the notebook's variables, among them its ``page``.
    """
    notebook = nbformat.read(ROOT / "book" / f"{chapter}.ipynb", as_version=4)
    sources = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    names = {}
    exec(sources[0], names)
    names |= given | {GIVEN_KEY: list(given)}
    for marker in ("open_page(", "import analysis as an", *markers):
        [source] = [source for source in sources if marker in source]
        exec(source, names)
    plt.close("all")
    return names
