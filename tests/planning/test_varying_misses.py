"""A curve of detection and undetectable defects in a study and a plan, and the warning on them."""

from dataclasses import replace

import pandas as pd
import pytest

import analysis as an
from analysis.models.delay_time import MANY_CHANCES
from analysis.planning.case import Case, advise
from tests.monitored_systems import MONITORED_PUMP as PUMP
from tests.monitored_systems import MONITORED_VALVE as VALVE

PLAIN = replace(PUMP, detection=None, undetectable=0)
"""Its mean delay is 53.2, so that five inspections in it are 10.6 apart."""


@pytest.mark.parametrize(
    ("system", "interval", "count", "is_warned"),
    [
        (PLAIN, 10.6, 90, True),
        (replace(VALVE, detection=None, undetectable=0), 30, 90, True),
        (PLAIN, 10.7, 90, False),
        (PLAIN, 5, 6, False),
        (replace(PLAIN, missed_defect=0), 5, 90, False),
        (replace(PLAIN, undetectable=0.01), 5, 90, False),
        (replace(PUMP, undetectable=0), 5, 90, False),
    ],
)
def test_advice_that_leans_on_many_chances_is_warned_of(system, interval, count, is_warned):
    advice = advise(Case(system=system, held={"interval": interval, "replace_after": count}))
    found = [(notice.code, notice.field) for notice in advice.notices]
    assert found == [(MANY_CHANCES, "undetectable")] * is_warned


@pytest.mark.slow
def test_a_study_and_a_plan_give_the_same_warning_and_take_both_parameters():
    sensor = replace(PLAIN, false_positive=0.001, missed_defect=0.3, inspection_cost=15)
    rows = [{"asset": "sensor", **vars(sensor)}, {"asset": "pump", **vars(PUMP)}]
    register = pd.DataFrame(rows).assign(model="CriticalSystem").map(lambda x: str(x or ""))
    with pytest.warns(UserWarning, match="undetectable"):
        plan = an.plan(register)
    [warning] = an.study(sensor).warnings
    assert plan.warning[0] == warning.removesuffix(".")
    assert plan.cost_rate[1] == pytest.approx(16.0149605, rel=1e-8)


@pytest.mark.slow
def test_a_study_varies_both_and_keeps_them_in_each_refit():
    found = an.fit([400, 520, 610, 700, 780, 850, 930, 1040, 1150, 1400], family="weibull")
    study = an.study(PUMP, found, samples=19, interval=60)
    assert PUMP.refined() is None
    varied = {each.parameter: each.systems[1] for each in study.sensitivities}
    assert varied["detection"].detection.ppf(0.5) == pytest.approx(40)
    assert varied["undetectable"].undetectable == pytest.approx(0.4)
    refit = replace(PUMP, defect=found.bootstrap(19).lifetimes[0])
    assert study.uncertainty.optima[0].cost_rate == pytest.approx(
        refit.optimize(interval=60).cost_rate
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["detection", "undetectable"])
def test_the_fit_of_a_log_refuses_what_it_did_not_allow_for(name):
    found = an.fit_inspections(an.read_inspection_log(an.example("pump-inspections-synthetic")))
    costs = {"inspection_cost": 40, "replacement_cost": 900, "failure_cost": 12000}
    given = {name: getattr(PUMP, name)}
    for call in (
        lambda: found.system(**costs, **given),
        lambda: an.study(replace(found.system(**costs), **given), found),
    ):
        with pytest.raises(ValueError, match=name) as refusal:
            call()
        assert refusal.value.notice.code == "not-supported"
