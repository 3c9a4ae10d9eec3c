import analysis as an
from analysis.display.page import Page
from analysis.papers.open_problems import overview, richer_policies
from tests.notebooks import run_cells
from tests.systems import CONTACTOR, VALVE


def run_after_the_systems(*markers):
    return run_cells("open-problems", "systems = ", *markers)


def test_a_search_for_a_postponement_that_is_past_its_limits_is_left_out(capsys, monkeypatch):
    def optimize(self, postponement=0):
        if postponement is None and self.false_positive == 0.4:
            raise an.NumericalLimitError("the work is past its limit")
        return self.evaluate(interval=1, replace_after=4)

    monkeypatch.setattr(an.ProtectionSystem, "optimize", optimize)
    names = run_after_the_systems("steady = ")
    assert list(names["postponed"]) == ["base", "warned"]
    assert "The case 'noisy' is left out" in capsys.readouterr().out


def test_a_test_that_never_pays_is_not_said_to_break_even_at_0(monkeypatch):
    shown = []
    monkeypatch.setattr(
        richer_policies, "table", lambda caption, headings, rows, **how: shown.extend(rows)
    )
    worth = {"contactor": {"confirming": 0.0, "perfect": 0.25}}
    richer_policies.show_better_tests(Page("open-problems", {}), {"contactor": CONTACTOR}, worth)
    assert shown[0][2:] == ["never pays", "0.25"]


def test_a_case_of_waiting_that_is_past_its_limits_is_a_blank_in_the_grid(monkeypatch):
    def optimize(self, positives=1, consecutive=False):
        if positives == 2 and self.false_positive == 0 and self.inspection_cost < 0.01:
            raise an.NumericalLimitError("the work is past its limit")
        return self.evaluate(interval=1, replace_after=4, positives=positives)

    monkeypatch.setattr(an.ProtectionSystem, "optimize", optimize)
    names = run_after_the_systems("def cost_ratio")
    shown = []
    monkeypatch.setattr(Page, "figure", lambda page, id, axes, text: shown.extend([axes, text]))
    page = Page("open-problems", {"inspection_cost": 0.05})
    richer_policies.show_second_positive(page, names["two_in_a_row"], names["two_in_all"])
    axes, caption = shown
    assert len(axes.texts) == 4 * 5 - 1
    assert "A blank marks" in caption


def test_a_break_even_price_that_cannot_be_searched_for_is_left_out(capsys, monkeypatch):
    def break_even(system, rival, cost):
        if isinstance(system, an.ProtectionSystem):
            raise an.NumericalLimitError("the work is past its limit")
        raise ValueError("never cheaper")

    monkeypatch.setattr(an, "break_even", break_even)
    names = run_after_the_systems("confirming = ", "perfect = ")
    assert names["worth"] == {"contactor": {"confirming": 0, "perfect": 0}}
    assert "The valve is left out: the work is past its limit" in capsys.readouterr().out


def test_the_headline_is_the_cheapest_policy_of_any_kind_for_each_system():
    valve_plain, valve_richer = (VALVE.evaluate(interval=t, replace_after=4) for t in (4, 1.6))
    contactor = CONTACTOR.evaluate(interval=181, replace_after=2)
    policies = {
        "paper": {"valve": valve_plain, "contactor": contactor},
        "postponed": {"valve": valve_richer},
    }
    page = Page("open-problems", {})
    overview.record_headline(page, policies)
    assert {result.id: result.computed for result in page.ledger.select()} == {
        "optimum.cost_rate": valve_richer.cost_rate,
        "optimum.saving": 1 - valve_richer.cost_rate / valve_plain.cost_rate,
        "optimum.availability": valve_richer.availability,
        "optimum.contactor_cost_rate": contactor.cost_rate,
        "optimum.contactor_saving": 0,
    }
