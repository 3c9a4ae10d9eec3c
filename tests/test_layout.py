import ast
import subprocess
import sys

import pytest

from analysis.core.sources import ROOT

LAYERS = [
    "core",
    "numerics",
    "lifetimes",
    "simulation",
    "models",
    "fitting",
    "inputs",
    "planning",
    "papers",
    "ledger",
    "display",
    "publishing",
    "cli",
]


def imported_layers(layer):
    found = set()
    for path in (ROOT / "analysis" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("analysis."):
                found.add(node.module.split(".")[1])
    return found


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_before_it(layer):
    assert imported_layers(layer) <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_the_simulation_shares_no_numerical_method_with_the_models():
    assert imported_layers("simulation") == {"core", "lifetimes", "simulation"}


def test_importing_the_package_loads_no_plotting_or_jupyter():
    code = "import sys, analysis; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "analysis" in loaded
    assert not {"matplotlib", "IPython", "papermill", "nbformat", "pandas"} & set(loaded)
