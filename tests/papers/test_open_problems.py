import nbformat

import analysis as an
from analysis.core.sources import ROOT
from analysis.display.chapters import open_problems as show
from analysis.display.page import Page
from tests.systems import CONTACTOR


def test_a_search_for_a_postponement_that_is_past_its_limits_is_left_out(capsys, monkeypatch):
    def optimize(self, postponement=0):
        if postponement is None and self.false_positive == 0.4:
            raise an.NumericalLimitError("the work is past its limit")
        return self.evaluate(interval=1, replace_after=4)

    monkeypatch.setattr(an.ProtectionSystem, "optimize", optimize)
    cells = nbformat.read(ROOT / "book" / "open-problems.ipynb", as_version=4).cells
    names = {}
    for start in ("defect = ", "import math", "steady = "):
        [cell] = [cell for cell in cells if cell.source.startswith(start)]
        exec(cell.source, names)
    assert list(names["postponed"]) == ["base", "warned"]
    assert "The case 'noisy' is left out" in capsys.readouterr().out


def test_a_test_that_never_pays_is_not_said_to_break_even_at_0(monkeypatch):
    shown = []
    monkeypatch.setattr(
        show.redesigns, "table", lambda caption, headings, rows, groups: shown.extend(rows)
    )
    worth = {"contactor": {"confirming": 0.0, "perfect": 0.25}}
    show.better_tests(Page("open-problems", {}), {"contactor": CONTACTOR}, worth)
    assert shown[0][2:] == ["none found", "0.25"]
