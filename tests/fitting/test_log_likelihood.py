"""The likelihood of an inspection log, with every parameter held."""

import math

import numpy as np
import pytest

import analysis as an
from analysis.fitting.inspections import likelihood as batches
from analysis.fitting.inspections.problem import make_problem
from tests.inspection_logs import PUMPS, VALVES, log_of, played
from tests.reference.log_likelihood import likelihood

RATES = {"false_positive": 0.07, "missed_defect": 0.3, "missed_failure": 0.15}
MIXTURE = {
    "weak_share": 0.3,
    "weak_scale": 2,
    "weak_shape": 4,
    "strong_scale": 9,
    "strong_shape": 1.5,
}
FAMILIES = [
    ("weibull", {"scale": 6, "shape": 0.6}, "weibull", {"scale": 2, "shape": 0.5}),
    ("weibull", {"scale": 4, "shape": 20}, "exponential", {"scale": 1}),
    ("gamma", {"scale": 3, "shape": 0.7}, "lognormal", {"mu": 0.3, "sigma": 1.2}),
    ("lognormal", {"mu": 1.5, "sigma": 0.4}, "gamma", {"scale": 1, "shape": 2.5}),
    ("weibull-mixture", MIXTURE, "gamma", {"scale": 4, "shape": 0.6}),
]
LIVES = [
    ("revealed", [(1, "pass"), (2.5, "false_alarm"), (4, "pass"), (4.01, "failure")]),
    ("revealed", [(0, "pass"), (2, "positive"), (3, "defect"), (5, "pass"), (6, "removed")]),
    ("revealed", [(4.5, "failure")]),
    ("revealed", [(2, "degraded"), (4, "pass"), (4, "in_service")]),
    ("hidden", [(1, "pass"), (2, "positive"), (4, "pass"), (6, "pass"), (7, "in_service")]),
    ("hidden", [(3, "degraded"), (4, "defect"), (5, "found_failed"), (6, "pass"), (6, "removed")]),
]


def held(defect, defect_params, delay, delay_params, failure):
    values = {f"defect_{name}": value for name, value in defect_params.items()}
    values |= {f"delay_{name}": value for name, value in delay_params.items()} | RATES
    if failure == "revealed":
        del values["missed_failure"]
    return {"failure": failure, "defect": defect, "delay": delay, "hold": values}


def fit_of(rows, **options):
    return an.fit_inspections(log_of([("A", *row) for row in rows]), **options)


@pytest.mark.parametrize("families", FAMILIES, ids=lambda each: f"{each[0]}-{each[2]}")
@pytest.mark.parametrize(("failure", "rows"), LIVES)
def test_it_agrees_with_slow_quadrature(families, failure, rows):
    found = fit_of(rows, **held(*families, failure))
    *inspections, (end, ending) = rows
    kind = {"hidden": failure == "hidden", "failed": ending == "failure"}
    slow = likelihood(inspections, end, found.defect, found.delay, RATES.values(), **kind)
    assert found.log_likelihood == pytest.approx(math.log(slow), abs=1e-7)
    assert found.aic == -2 * found.log_likelihood and not any(found.stderr.values())


@pytest.mark.parametrize("failure", ["revealed", "hidden"])
@pytest.mark.parametrize(("interval", "ages"), [(None, []), (1.5, [1.5]), (1.2, [1.2, 2.4])])
def test_a_late_entry_is_conditional_on_what_went_before(failure, interval, ages):
    rows = [(3, "entry"), (4, "pass"), (5, "positive"), (5, "removed")]
    found = fit_of(rows, **held(*FAMILIES[3], failure), earlier_interval=interval)
    earlier = [(age, "pass") for age in ages]
    model = (found.defect, found.delay, RATES.values(), failure == "hidden")
    slow = likelihood(earlier + rows[1:3], 5, *model) / likelihood(earlier, 3, *model)
    assert found.log_likelihood == pytest.approx(math.log(slow), abs=1e-7)


def test_a_delay_of_a_thousandth_of_the_interval_has_its_closed_form():
    hold = {"defect_scale": 5, "delay_scale": 1e-3, "false_positive": 0, "missed_defect": 0}
    found = fit_of([(1, "pass"), (2, "failure")], defect="exponential", hold=hold)
    density = math.exp(-2 / 5) / 5 / (1 - 1e-3 / 5)
    assert found.log_likelihood == pytest.approx(math.log(density), abs=1e-8)


@pytest.mark.parametrize("failure", ["revealed", "hidden"])
@pytest.mark.parametrize("missed", [0.3, 0.9])
def test_a_life_of_500_inspections_agrees_with_a_markov_chain(failure, missed):
    from scipy.linalg import expm

    events = np.where(np.random.default_rng(1).random(500) < 0.08, "positive", "pass")
    hold = {"defect_scale": 300, "delay_scale": 80, "false_positive": 0.07, "missed_defect": missed}
    hidden = {"missed_failure": 0.8} if failure == "hidden" else {}
    found = fit_of(enumerate(events, 1), failure=failure, defect="exponential", hold=hold | hidden)

    step = expm(np.array([[-1 / 300, 1 / 300, 0], [0, -1 / 80, 1 / 80], [0, 0, 0]]))
    chances = {"pass": [0.93, missed, 0.8], "positive": [0.07, 1 - missed, 0.2]}
    state = np.array([1.0, 0, 0])
    for event in events:
        state = state @ step * chances[event] * [1, 1, bool(hidden)]
    assert found.log_likelihood == pytest.approx(math.log(state.sum()), abs=1e-6)


@pytest.mark.parametrize("families", FAMILIES, ids=lambda each: f"{each[0]}-{each[2]}")
@pytest.mark.parametrize("failure", ["revealed", "hidden"])
def test_the_slopes_are_those_of_the_value(families, failure):
    lives = [rows for kind, rows in LIVES if kind == failure]
    log = log_of([(asset, *row) for asset, rows in enumerate(lives) for row in rows])
    problem = make_problem(log, **held(*families, failure), earlier_interval=None)
    surface, links = problem.surface(), problem.space.links({})
    slopes = surface.evaluate(links, 2)[1] @ surface.weight
    for index in range(len(problem.reported)):
        step = 1e-6 * np.eye(links.size)[index]
        change = surface.evaluate(links + step, 2)[0] - surface.evaluate(links - step, 2)[0]
        assert slopes[index] == pytest.approx(change / 2e-6, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize(("plant", "failure"), [(PUMPS, "revealed"), (VALVES, "hidden")])
def test_portions_and_a_sample_for_the_starts_change_nothing(plant, failure, monkeypatch):
    log, hold = played(plant, 210), {"missed_defect": 0.25}
    whole = an.fit_inspections(log, failure, hold=hold)
    monkeypatch.setattr(batches, "_PATHS_AT_ONCE", 2000)
    monkeypatch.setattr(batches, "_NODES_KEPT", 0)
    monkeypatch.setattr("analysis.fitting.inspections.problem._ROWS_TO_EXPLORE", 2000)
    parted = an.fit_inspections(log, failure, hold=hold)
    assert parted.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-6)


def test_too_many_terms_are_refused(monkeypatch):
    monkeypatch.setattr(batches, "MAX_PATHS", 100)
    with pytest.raises(an.NumericalLimitError) as caught:
        an.fit_inspections(played(PUMPS, 20))
    assert caught.value.notice.code == "too-many"
