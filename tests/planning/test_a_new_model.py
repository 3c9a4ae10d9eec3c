"""The proof of the design: one line in the catalogue, and every tool takes a new model."""

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

import analysis as an
from analysis.catalogue import CHAPTERS
from analysis.core.sources import ROOT
from analysis.models.catalogue import MODELS
from analysis.planning.case import TODAY_MISSES_TARGET
from analysis.reports import your_data
from analysis.web.answers import answer
from analysis.web.forms import Form
from tests.models.toy import OilChange

FIT = an.fit(an.Weibull(scale=200, shape=3).rvs(60, 1))
OIL = OilChange(oil_life=FIT.lifetime, change_cost=10, wear_cost=1)


@pytest.fixture(autouse=True)
def in_the_catalogue(monkeypatch):
    monkeypatch.setitem(MODELS, "OilChange", OilChange)
    # The report's parameters are declared at import, from the catalogue as it then is.
    monkeypatch.setattr(your_data, "CHAPTER", your_data.declare_chapter())
    monkeypatch.setitem(CHAPTERS, "your-data", your_data.CHAPTER)


def test_the_study():
    result = an.study(
        OIL, FIT, today=180, allowed_intervals=[30, 60, 91], min_availability=0.99, samples=20
    )
    assert result.best == OIL.optimize(interval=[30, 60, 91], min_availability=0.99)
    assert result.best.interval == 60
    assert result.target_binds
    assert result.room[1] == pytest.approx(result.unrounded.interval)
    assert {each.parameter for each in result.sensitivities} >= {"change_cost", "wear_cost"}
    assert [notice.code for notice in result.notices] == [TODAY_MISSES_TARGET]


def test_the_uncertainty():
    refits = FIT.bootstrap(20, seed=0)
    found = an.policy_uncertainty(OIL, refits)
    low, high = found.bounds["interval"]
    assert low < OIL.optimize().interval < high


def test_the_register():
    register = pd.DataFrame(
        {
            "model": ["oil change", "OilChange", "PeriodicChecks"],
            "oil_life": [str(FIT.lifetime), str(FIT.lifetime), None],
            "change_cost": [10, 10, None],
            "wear_cost": [1, 1, None],
            "hold_filters": [None, 3, None],
            "current_interval": [180, None, None],
            "lifetime": [None, None, "exponential(scale=50)"],
            "inspection_cost": [None, None, 1],
            "downtime_cost": [None, None, 1],
        }
    )
    plan = an.plan(register, jobs=1)
    best = OIL.optimize()
    assert plan.interval[:2].tolist() == [best.interval, OIL.optimize(filters=3).interval]
    assert plan.litres[0] == best.litres
    assert plan.saving[0] == OIL.evaluate(interval=180).cost_rate - best.cost_rate
    assert list(plan.error) == ["", "", ""]


TYPED = {
    "system": "OilChange",
    "lifetime": str(FIT.lifetime),
    "change_cost": "10",
    "wear_cost": "1",
    "hold_filters": "2",
    "current_interval": "180",
}


def test_the_report():
    notebook = nbformat.read(ROOT / "book" / "your-data.ipynb", as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    variables = {}
    for cell in cells:
        if "example" not in cell.metadata.get("tags", ()):
            exec(cell.source, variables)
        if "parameters" in cell.metadata.get("tags", ()):
            variables |= TYPED
    plt.close("all")
    recorded = {id: result.computed for id, result in variables["page"].ledger.results.items()}
    assert recorded["optimum.interval"] == OIL.optimize(filters=2).interval
    assert recorded["optimum.cost_rate"] == OIL.optimize(filters=2).cost_rate


def test_the_form():
    form = Form(CHAPTERS["your-data"], TYPED)
    names = {field["name"] for field in form.describe()["fields"]}
    assert {"change_cost", "sump", "hold_filters", "min_availability"} <= names
    assert not names & {"inspection_cost", "delay", "max_failure_rate", "hold_replace_after"}
    marks = answer(form)["chart"]["marks"]
    assert marks["best"][1] == pytest.approx(OIL.optimize(filters=2).cost_rate)
    assert marks["today"] == (180, OIL.evaluate(interval=180, filters=2).cost_rate)
    assert answer(Form(CHAPTERS["your-data"], TYPED | {"wear_cost": ""}))["field"] == "wear_cost"
