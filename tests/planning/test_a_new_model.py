"""The proof of the design: one line in the catalogue, and every tool takes a new model."""

import pandas as pd
import pytest

import analysis as an
from analysis.models.catalogue import MODELS
from tests.models.toy import OilChange

FIT = an.fit(an.Weibull(scale=200, shape=3).rvs(60, 1))
OIL = OilChange(oil_life=FIT.lifetime, change_cost=10, wear_cost=1)


@pytest.fixture(autouse=True)
def in_the_catalogue(monkeypatch):
    monkeypatch.setitem(MODELS, "OilChange", OilChange)


def test_the_study():
    result = an.study(
        OIL, FIT, today=180, allowed_intervals=[30, 60, 91], min_availability=0.99, samples=20
    )
    assert result.best == OIL.optimize(interval=[30, 60, 91], min_availability=0.99)
    assert result.best.interval == 60
    assert result.target_binds
    assert result.room[1] == pytest.approx(result.unrounded.interval)
    assert {each.parameter for each in result.sensitivities} >= {"change_cost", "wear_cost"}
    assert result.warnings == ("Today’s policy misses min_availability=0.99.",)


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
