"""What every model must do. A model that joins the catalogue needs an example here."""

import math
import pickle
from dataclasses import FrozenInstanceError, fields, replace
from inspect import signature
from itertools import product

import numpy as np
import pytest

import analysis as an
from analysis.models.catalogue import MODELS
from tests.models import toy_of_0_2_0
from tests.models.toy import OilChange
from tests.refusals import refused
from tests.systems import CONTACTOR, SENSORS, VALVE

LIFE = "weibull(scale=1000, shape=2.5)"
EXAMPLES = {
    "CriticalSystem": CONTACTOR,
    "ProtectionSystem": VALVE,
    "PeriodicChecks": an.PeriodicChecks(lifetime=LIFE, inspection_cost=1, downtime_cost=0.1),
    "CheckingSchedule": an.CheckingSchedule(lifetime=LIFE, inspection_cost=1, downtime_cost=0.1),
    "FailureFinding": an.FailureFinding(lifetime=LIFE, downtime_if_working=2, downtime_if_failed=9),
    "VotedGroup": replace(SENSORS, inspection_cost=1000, downtime_cost=10),
    "OilChange": OilChange(oil_life=LIFE, change_cost=10, wear_cost=1),
    "OilChange of 0.2.0": toy_of_0_2_0.OilChange(oil_life=LIFE, change_cost=10, wear_cost=1),
}


@pytest.fixture(params=[*MODELS, "OilChange", "OilChange of 0.2.0"])
def system(request):
    return EXAMPLES[request.param]


@pytest.fixture
def best(system):
    return system.optimize()


def test_it_describes_each_of_its_parameters(system):
    assert {each.name for each in system.parameters} == {each.name for each in fields(system)}
    assert all(each.meaning for each in (*system.parameters, *system.policy_parts))
    assert isinstance(system.life, an.Lifetime)
    assert system.summary


def test_it_says_what_its_verbs_take(system):
    parts = {part.name for part in system.policy_parts}
    held = {part.name for part in system.policy_parts if part.form != "times"}
    options = set(signature(system.optimize).parameters)
    assert set(signature(system.evaluate).parameters) == parts
    assert held <= options
    assert {name for name in options if name[:4] in ("min_", "max_")} == {
        target.name for target in system.targets
    }


def test_it_is_immutable_and_survives_a_pickle(system, best):
    for record in (system, best):
        assert pickle.loads(pickle.dumps(record)) == record
        assert hash(pickle.loads(pickle.dumps(record))) == hash(record)
        with pytest.raises(FrozenInstanceError):
            setattr(record, fields(record)[0].name, 1)


def test_text_serves_for_a_lifetime(system):
    assert replace(system, **{system.fitted: str(system.life)}) == system


def test_a_bad_parameter_is_refused_by_name(system):
    for parameter, bad in product(system.parameters, (-1, math.nan, "nonsense")):
        with pytest.raises(ValueError, match=parameter.name) as caught:
            replace(system, **{parameter.name: bad})
        assert caught.value.notice.field == parameter.name


def test_a_results_policy_gives_it_again(system, best):
    neglect = system.evaluate(interval=math.inf)
    for result in filter(None, (best, neglect, system.refined())):
        again = system.evaluate(**result.policy)
        assert again.policy == result.policy
        assert again.measures == pytest.approx(result.measures, rel=1e-12)


@pytest.mark.parametrize("name", ["CriticalSystem", "ProtectionSystem", "PeriodicChecks"])
def test_so_does_the_policy_of_watching_continuously(name):
    system = replace(EXAMPLES[name], inspection_cost=0)
    if name != "PeriodicChecks":
        system = replace(system, false_positive=0)
    if name == "ProtectionSystem":  # otherwise it pays to leave a defect in for a little while
        system = replace(system, missed_defect=1, downtime_cost=50)
    best = system.optimize()
    assert best.interval == 0
    assert system.evaluate(**best.policy) == best


def test_a_sweep_has_a_row_for_each_combination_and_a_column_for_each_field(system, best):
    choices = {"interval": [best.first_inspection * factor for factor in (2, 0.5, 1)] + [math.inf]}
    for name in {"replace_after", "filters"} & set(best.policy):
        choices = {name: [3, 1, 2], **choices}
    table = system.sweep(**choices)
    policies = [dict(zip(choices, each, strict=True)) for each in product(*choices.values())]
    assert list(table) == [each.name for each in fields(system.evaluate(**policies[0]))]
    for row, policy in zip(table.to_dict("records"), policies, strict=True):
        measures = system.evaluate(**policy).measures
        assert {name: row[name] for name in measures} == pytest.approx(measures, rel=1e-9)


def test_a_sweep_refuses_an_unknown_part_and_an_empty_list(system):
    with refused("unknown-part", "intervall"):
        system.sweep(intervall=[1])
    with refused("not-allowed", "interval"):
        system.sweep(interval=[])


def test_a_list_is_a_set_to_choose_from(system, best):
    allowed = best.first_inspection * np.array([0.11, 0.37, 0.8, 1.9])
    each = [system.optimize(interval=interval) for interval in allowed]
    assert [result.first_inspection for result in each] == list(allowed)
    assert system.optimize(interval=allowed) == min(each, key=system.loss)
    assert system.loss(best) <= min(map(system.loss, each))


def test_a_target_holds_among_a_list(system, best):
    allowed = list(best.first_inspection * np.array([0.11, 0.37, 0.8, 1.9]))
    for target in system.targets:
        measure = target.name[4:]
        limit = getattr(system.optimize(interval=allowed[1]), measure)
        found = getattr(system.optimize(interval=allowed, **{target.name: limit}), measure)
        assert found >= limit if target.name.startswith("min") else found <= limit
        hopeless = 1 - 1e-14 if target.name.startswith("min") else 1e-30
        with refused("target-out-of-reach", target.name, an.TargetError) as caught:
            system.optimize(interval=allowed, **{target.name: hopeless})
        assert caught.value.notice.among == "listed policy"
        assert caught.value.notice.reached == getattr(caught.value.best, measure)


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: CONTACTOR.simulate(interval=30, cycles=10**10), "cycles"),
        (lambda: SENSORS.simulate(interval=30, cycles=10**10), "cycles"),
        (lambda: CONTACTOR.sweep(interval=range(1, 2001), replace_after=range(1, 601)), "interval"),
        (lambda: CONTACTOR.evaluate(ages=range(1, 2002)), "ages"),
        (lambda: CONTACTOR.optimize_ages(count=10**4), "count"),
        (lambda: VALVE.evaluate(interval=1, positives=21), "positives"),
        (lambda: EXAMPLES["CheckingSchedule"].evaluate(times=np.arange(1, 10**6)), "times"),
        (lambda: SENSORS.evaluate(interval=8760, partial_tests=10**5), "partial_tests"),
        (lambda: replace(SENSORS, channels=9), "channels"),
    ],
)
def test_too_many_of_anything_is_a_numerical_limit(call, field):
    with refused("too-many", field, an.NumericalLimitError):
        call()


@pytest.mark.parametrize("name", ["PeriodicChecks", "CheckingSchedule", "FailureFinding"])
def test_a_lifetime_beyond_the_methods_is_refused_at_its_field(name):
    system = EXAMPLES[name]
    with refused("extreme-lifetime", system.fitted, an.NumericalLimitError):
        replace(system, **{system.fitted: "weibull(scale=9, shape=1e9)"}).optimize()


def test_simulation_agrees(system, best):
    played = system.simulate(**best.policy)
    assert system.loss(played) == pytest.approx(system.loss(best), rel=0.03)


def test_it_forecasts_at_its_cost_rate_or_says_that_it_has_none(system, best):
    horizon = 7.5 * best.first_inspection
    if "cost_rate" not in best.measures:
        assert math.isnan(system.long_run_rates(best).cost)
        with refused("no-cost-rate", None):
            system.forecast(periods=[horizon], **best.policy)
        return
    for result in (best, system.evaluate(interval=math.inf)):
        ahead = system.forecast(periods=[horizon / 3, horizon], age=None, **result.policy)
        assert ahead.periods.cost.sum() == pytest.approx(result.cost_rate * horizon)
        assert [notice.code for notice in ahead.notices] == ["long-run-rates"]
        if (chances := ahead.replacement_chances) is None:
            with refused("not-counted", None):
                ahead.spares()
        else:
            mean = chances @ np.arange(chances.size)
            assert mean == pytest.approx(ahead.replacements.sum(), rel=1e-3)
        from_new = system.forecast(periods=[horizon], **result.policy)
        assert from_new.is_spread == bool(from_new.warnings)


def test_a_result_shows_as_a_table(system, best):
    table = best._repr_html_()
    assert all(f'<th scope="row">{name}</th>' in table for name in system.headline(best))


def test_it_can_be_studied_and_plotted(system, best):
    from matplotlib.figure import Figure

    result = an.study(system, today=2 * best.first_inspection)
    assert result.best == best
    assert result.room[0] < best.first_inspection < result.room[1]
    assert result.saving == pytest.approx(system.loss(result.today) - system.loss(best))
    assert "Today" in result._repr_html_()
    curve = an.plot.costs(system, ax=Figure().subplots()).lines[0]
    assert np.nanmin(curve.get_ydata()) == pytest.approx(system.loss(best), rel=0.01)
