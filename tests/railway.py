"""What the railway's chapter makes on show, for the tests and the benchmarks."""

import math
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np

import analysis as an
from tests.systems import CONTACTOR

SURVIVORS = 34
OVERHAUL = 1095.0
_NOTEBOOK = Path(__file__).parents[1] / "book" / "railway-contactors.ipynb"


def _run_cells(*markers, **names):
    cells = nbformat.read(_NOTEBOOK, as_version=4).cells
    names |= {"an": an, "math": math, "np": np, "replace": replace}
    for marker in markers:
        [cell] = [cell for cell in cells if cell.cell_type == "code" and marker in cell.source]
        exec(cell.source, names)
    return names


_RECORDS = _run_cells("def synthetic_ages", seed=0)
synthetic_ages = _RECORDS["synthetic_ages"]
with_survivors = _RECORDS["with_survivors"]


def table4_systems(base=CONTACTOR):
    """The system of each row of Table 4, by the row's name."""
    markers = ("perfect = {", "stock = contactor.life")
    changes = _run_cells(*markers, contactor=base, **vars(base))["changes"]
    return {case: replace(base, **change) for case, change in changes.items()}
