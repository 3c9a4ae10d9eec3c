import nbformat

import analysis as an
from analysis.core.sources import ROOT
from analysis.display.chapters import open_problems as show
from analysis.display.page import Page
from tests.systems import CONTACTOR


def run_cells(*starts):
    """Run the cells that describe the systems, and then those that begin with ``starts``."""
    cells = nbformat.read(ROOT / "book" / "open-problems.ipynb", as_version=4).cells
    names = {}
    for start in ("defect = ", "import math", "systems = ", *starts):
        [cell] = [cell for cell in cells if cell.source.startswith(start)]
        exec(cell.source, names)
    return names


def test_a_search_for_a_postponement_that_is_past_its_limits_is_left_out(capsys, monkeypatch):
    def optimize(self, postponement=0):
        if postponement is None and self.false_positive == 0.4:
            raise an.NumericalLimitError("the work is past its limit")
        return self.evaluate(interval=1, replace_after=4)

    monkeypatch.setattr(an.ProtectionSystem, "optimize", optimize)
    names = run_cells("steady = ")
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


def test_a_case_of_waiting_that_is_past_its_limits_is_a_blank_in_the_grid(monkeypatch):
    def optimize(self, positives=1, consecutive=False):
        if positives == 2 and self.false_positive == 0 and self.inspection_cost < 0.01:
            raise an.NumericalLimitError("the work is past its limit")
        return self.evaluate(interval=1, replace_after=4, positives=positives)

    monkeypatch.setattr(an.ProtectionSystem, "optimize", optimize)
    names = run_cells("def cost_ratio")
    shown = []
    monkeypatch.setattr(Page, "figure", lambda page, id, axes, text: shown.extend([axes, text]))
    page = Page("open-problems", {"inspection_cost": 0.05})
    show.second_positive(page, names["two_in_a_row"], names["two_in_all"])
    axes, caption = shown
    assert len(axes.texts) == 4 * 5 - 1
    assert "A blank marks" in caption


def test_a_break_even_price_that_cannot_be_searched_for_is_left_out(capsys, monkeypatch):
    def optimize(self):
        if self.false_positive == 0:
            raise an.NumericalLimitError("the work is past its limit")
        return self.evaluate(interval=1, replace_after=4)

    monkeypatch.setattr(an.ProtectionSystem, "optimize", optimize)
    names = run_cells("def break_even", "perfect = ")
    assert list(names["worth"]) == ["contactor"]
    assert "The valve is left out: the work is past its limit" in capsys.readouterr().out
