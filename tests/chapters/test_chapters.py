import ast
import csv
import math

import nbformat
import pytest

from analysis.catalogue import CHAPTERS
from analysis.core.sources import ROOT


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_parameters_cell_holds_the_declared_defaults(name):
    notebook = nbformat.read(ROOT / "book" / f"{name}.ipynb", as_version=4)
    [cell] = [c for c in notebook.cells if "parameters" in c.metadata.get("tags", ())]
    values = {}
    exec(cell.source, {}, values)
    assert values == {p.name: p.default for p in CHAPTERS[name].parameters}


@pytest.mark.parametrize("path", sorted(ROOT.glob("book/*.ipynb")), ids=lambda path: path.stem)
def test_notebooks_are_committed_without_outputs_and_describe_their_figures(path):
    for cell in nbformat.read(path, as_version=4).cells:
        assert not cell.get("outputs") and not cell.get("execution_count")
        if "page.figure(" in cell.source:
            assert "image" in cell.metadata.get("mystnb", {}), cell.source


@pytest.mark.parametrize("path", sorted(ROOT.glob("book/*.ipynb")), ids=lambda path: path.stem)
def test_no_half_of_a_sentence_is_stranded_on_a_line_of_its_own(path):
    cells = nbformat.read(path, as_version=4).cells
    nodes = list(ast.walk(ast.parse("\n".join(c.source for c in cells if c.cell_type == "code"))))
    docstrings = [node.body[0] for node in nodes if isinstance(node, ast.FunctionDef)]
    statements = [node for node in nodes if isinstance(node, ast.Expr) and node not in docstrings]
    assert not [
        ast.unparse(s) for s in statements if isinstance(s.value, ast.Constant | ast.JoinedStr)
    ]


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/published/*.csv")), ids=lambda p: p.stem)
def test_published_values_are_numbers_with_ids_of_their_own(path):
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    assert len({row["id"] for row in rows}) == len(rows) > 0
    assert all(row["source"] and row["quantity"] for row in rows)
    assert not any(math.isnan(float(row["published"])) for row in rows)
