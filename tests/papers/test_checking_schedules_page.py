"""What the chapter on schedules of checks says of inputs far from the paper's."""

import math

import IPython.display
import pandas as pd
import pytest

import analysis as an
from analysis.display import figures, tables
from analysis.display.page import Page
from analysis.papers.checking_schedules import claims, imperfect
from analysis.papers.checking_schedules.perfect import COLUMNS, RULES
from tests.reference import kaio_osaki as paper


@pytest.fixture
def shown(monkeypatch):
    """The text of each table and sentence, in order."""
    texts = []
    for module in (tables, IPython.display):
        monkeypatch.setattr(module, "display", lambda output: texts.append(output.data))
    return texts


def erring(**inputs):
    return an.CheckingSchedule(
        lifetime=an.Exponential(scale=100), inspection_cost=20, downtime_cost=1, **inputs
    )


def show_claims(changes, checking_time, saving=0):
    system = erring(checking_time=checking_time)
    by_rule = system.evaluate(times=an.kaio_osaki_times(system))
    whole = {COLUMNS[rule]: by_rule.cycle_cost for rule in RULES}
    pairs = pd.DataFrame({"formula": ["exact"], "missed_failure": [0.1], "x": [2], "y": [1]})
    slow = {("exponential", 1): (system, by_rule, by_rule)}
    claims.show_claims(Page("checking-schedules", changes), by_rule, whole, saving, pairs, slow)


def test_a_claim_on_imperfect_checks_is_never_put_down_to_the_papers_inputs(shown):
    show_claims({}, checking_time=10, saving=0.01)
    [general] = [text for text in shown if "a first interval and then" in text]
    assert "our example’s inputs" in general
    assert "not&nbsp;here" in general and "✗" not in general


@pytest.mark.parametrize(("x", "warned"), [(5, True), (100, False)])
def test_a_policy_that_mostly_ends_in_a_false_alarm_gets_a_warning(shown, x, warned):
    system = erring(false_positive=0.4)
    costs = list(paper.exact_terms(system, x, x).values())
    run = system.simulate(times=[x, 2 * x], cycles=100, seed=0)
    imperfect.compare_costs(Page("checking-schedules", {}), system, costs, costs, run)
    survives = math.exp(-x / 100)
    alarms = 0.4 * survives / (1 - 0.6 * survives)
    assert (f"false alarm for {alarms:.0%} of items" in " ".join(shown)) == warned


def test_the_end_of_a_search_is_not_given_as_a_period(shown, monkeypatch):
    monkeypatch.setattr(figures, "show", lambda *arguments: None)
    axes = figures.panels()
    axes.plot([0, 1], label="y")
    rows = [
        (error, formula, 200, y)
        for error in ("false_positive", "missed_failure")
        for formula, periods in (("exact", [50, 178]), ("paper", [50, 0.0632]))
        for y in periods
    ]
    pairs = pd.DataFrame(rows, columns=["varied", "formula", "x", "y"])
    imperfect.show_errors_figure(Page("checking-schedules", {}), [axes], pairs)
    assert "from 50.0 to 178 hours" in shown[0] and "from 50.0 to almost 0" in shown[0]
