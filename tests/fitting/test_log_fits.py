"""Fits to inspection logs. The logs in ``logs/`` are synthetic.

Their expected values come from a separate program, which uses slow quadrature.
"""

import math
import pickle
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import analysis as an
from analysis.fitting.inspections.predictions import count_expected_and_seen
from tests.inspection_logs import PUMPS, VALVES, example_text, frame, log_of, played
from tests.small_logs import small_log

LOGS = Path(__file__).parent / "logs"
WORDS = {"OK": "pass", "Alarm": "positive", "Breakdown": "failure", "Greased": "ignore"}
COSTS = {"inspection_cost": 40, "replacement_cost": 900, "failure_cost": 12000}
FITS = {
    "pumps": ("pumps", {"earlier_interval": 120}),
    "other pumps": (
        "pumps",
        {"defect": "lognormal", "delay": "gamma", "hold": {"delay_shape": 0.7}},
    ),
    "valves": ("valves", {"failure": "hidden", "delay": "weibull"}),
    "failures": ("failures", {"hold": {"delay_scale": 1500}}),
}


@cache
def fitted(name):
    file, options = FITS[name]
    reading = {"start": "2021-01-01", "end": "2024-12-31", "events": WORDS}
    path = LOGS / f"synthetic-{file}.csv"
    log = an.read_inspection_log(path, **(reading if file == "pumps" else {}))
    return an.fit_inspections(log, **options)


@pytest.mark.parametrize(
    ("name", "lives", "log_likelihood", "free", "parameter", "value", "stderr"),
    [
        ("pumps", 334, -1256.80760843, 5, "missed_defect", 0.24941973, 0.1185),
        ("other pumps", 334, -1272.89849827, 5, "delay_scale", 512.45595, 172.1),
        ("valves", 720, -1493.65634982, 7, "defect_shape", 2.0297265, 0.1243),
        ("failures", 150, -894.16707096, 2, "defect_scale", 8652.9968, 375.1),
    ],
)
def test_the_reference_fits(name, lives, log_likelihood, free, parameter, value, stderr):
    found = fitted(name)
    assert found.log.lives == lives
    assert found.log_likelihood == pytest.approx(log_likelihood, abs=1e-6)
    assert found.aic == pytest.approx(2 * free - 2 * log_likelihood)
    assert found.params[parameter] == pytest.approx(value, rel=1e-4)
    assert found.stderr[parameter] == pytest.approx(stderr, rel=2e-3)
    assert bool(found.warnings) == (name == "valves")


def test_the_reference_intervals():
    intervals = fitted("pumps").confidence_intervals()
    assert intervals["delay_scale"] == pytest.approx((85.798, 240.9), rel=2e-4)
    intervals = fitted("failures").confidence_intervals()
    assert intervals["defect_shape"] == pytest.approx((2.1581, 3.3722), rel=2e-4)
    assert (intervals["delay_scale"], intervals["missed_defect"]) == ((1500, 1500), (0, 0))


@pytest.mark.slow
def test_an_interval_ends_where_holding_the_value_costs_the_quantile():
    found = an.fit_inspections(played(VALVES, 60), "hidden", hold={"missed_defect": 0.3})
    low, high = found.confidence_intervals(0.9)["missed_failure"]
    assert low == 0
    hold = {"missed_defect": 0.3, "missed_failure": high}
    at_the_end = an.fit_inspections(found.log, "hidden", hold=hold)
    assert 2 * (found.log_likelihood - at_the_end.log_likelihood) == pytest.approx(2.7055, abs=5e-3)


@pytest.mark.parametrize(
    ("name", "policy", "asset", "row"),
    [
        ("pumps", (60, 12), "P-124", [599, 0.05932956, 0, "inspect", 56, 0.04918271]),
        ("pumps", (60, 12), "P-179", [1040, 0.3628196, 0, "replace", -320, 0]),
        ("valves", (6, 10), "V149", [59.9, 0.1659648, 0.07784264, "replace", 0.1, 0.07922694]),
        ("valves", (6, 10), "V259", [54.633, 0.2094937, 0.1095362, "inspect", -2.9, 0.1095362]),
    ],
)
def test_the_reference_due_lists(name, policy, asset, row):
    due = fitted(name).due(interval=policy[0], replace_after=policy[1])
    assert len(due) == fitted(name).log.assets and due.due_in.is_monotonic_increasing
    assert due.set_index("asset").loc[asset].tolist() == pytest.approx(row, abs=1e-5)


def test_an_alarm_is_due_now_unless_shown_false_and_a_part_that_has_gone_is_not_listed():
    rows = [("alarm", 5, "positive"), ("false", 5, "false_alarm"), ("gone", 3, "failure")]
    rows += [("new", 4, "replaced"), ("out", 2, "removed")]
    found = an.fit_inspections(log_of(rows), hold=fitted("pumps").params)
    due = found.due(interval=2)[["asset", "action", "due_in"]].to_numpy().tolist()
    assert due == [["alarm", "replace", 0], ["false", "inspect", 2], ["new", "inspect", 2]]
    assert found.due(interval=math.inf).action.tolist() == ["replace", "none", "none"]


def test_due_takes_a_whole_policy_and_refuses_what_it_cannot_honour():
    found = fitted("valves")
    valve = found.system(inspection_cost=0.05, replacement_cost=1, downtime_cost=2)
    assert len(found.due(**valve.optimize().policy)) == 300
    for name, value in {"positives": 2, "postponement": 1, "ages": (1, 2), "interval": 0}.items():
        with pytest.raises(ValueError, match=f"^{name} must be"):
            found.due(**{"interval": 6, name: value})


@pytest.mark.parametrize(
    ("plant", "options"),
    [
        (replace(PUMPS, head_start=2000, slack=0), {"earlier_interval": 120}),
        (VALVES, {"failure": "hidden"}),
    ],
)
@pytest.mark.slow
def test_the_estimates_are_near_the_truth_of_a_simulated_log(plant, options):
    found = an.fit_inspections(played(plant, 500), **options)
    truth = vars(plant) | {"delay_scale": plant.delay.scale}
    truth |= {"defect_scale": plant.defect.scale, "defect_shape": plant.defect.shape}
    for name, value in found.params.items():
        assert abs(value - truth[name]) < 3.5 * found.stderr[name], name
    counts = count_expected_and_seen(found._problem, found._point)
    assert (np.abs(counts.seen - counts.expected) < 3.5 * np.sqrt(counts.expected)).all()
    assert "false alarms" in counts.what.tolist()


def test_a_wrong_family_shows_in_the_expected_counts():
    found = an.fit_inspections(played(PUMPS, 300), defect="exponential")
    counts = count_expected_and_seen(found._problem, found._point)
    assert (np.abs(counts.seen - counts.expected) > 4 * np.sqrt(counts.expected)).any()


@pytest.mark.slow
def test_a_mixture_is_found_with_its_weak_part_first():
    weak, strong = an.Weibull(scale=200, shape=4), an.Weibull(scale=1200, shape=4)
    plant = replace(PUMPS, defect=an.Mixture([strong, weak], [0.7, 0.3]))
    found = an.fit_inspections(played(plant, 120), defect="weibull-mixture")
    for name, value in {"weak_share": 0.3, "weak_scale": 200, "strong_scale": 1200}.items():
        assert abs(found.params[f"defect_{name}"] - value) < 3.5 * found.stderr[f"defect_{name}"]


@pytest.mark.parametrize("factor", [1e-6, 1e9])
@pytest.mark.slow
def test_the_unit_of_time_does_not_matter(factor):
    table = frame(PUMPS.log(40, np.random.default_rng(0)))
    first = an.fit_inspections(an.read_inspection_log(table))
    second = an.fit_inspections(an.read_inspection_log(table.assign(age=table.age * factor)))
    for name, value in first.params.items():
        scaled = value * factor if name.endswith("scale") else value
        assert second.params[name] == pytest.approx(scaled, rel=1e-4)


def test_where_the_delay_and_the_rates_trade_off_it_says_what_to_hold():
    [first, *_] = fitted("valves").notices
    assert (first.code, first.field) == ("delay-and-rates-trade-off", "hold")


def test_a_rate_estimated_at_its_bound_is_said_to_be():
    found = an.fit_inspections(played(replace(PUMPS, false_positive=0, examined=1), 40))
    assert found.params["false_positive"] == 0
    assert "rate-at-a-bound" in [notice.code for notice in found.notices]


@pytest.mark.slow
def test_a_log_with_no_failure_bounds_the_delay_from_below_and_gives_no_system():
    found = an.fit_inspections(played(replace(PUMPS, interval=5, false_positive=0), 4, seed=1))
    low, high = found.confidence_intervals()["delay_scale"]
    assert 1 < low < 150 and high == math.inf and found.notices[0].code == "no-failure"
    with pytest.raises(an.NoEstimateError) as caught:
        found.system(**COSTS)
    assert (caught.value.notice.code, caught.value.notice.field) == ("no-failure", "hold")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "highest"), [(10, -433.1108), (11, -33.4529), (17, -49.3788), (153, -49.7977)]
)
def test_a_small_log_has_a_higher_peak_than_the_usual_starts_find(seed, highest):
    """The expected values are the best from random starts. The usual ones fall 0.3 to 1.6 short."""
    log, options = small_log(seed)
    assert an.fit_inspections(log, **options).log_likelihood == pytest.approx(highest, abs=0.01)


ALARMS_ALONE = [(1, 2, "pass"), (1, 4, "positive"), (2, 2, "positive")]
ONE_FAILURE = [(1, 2, "false_alarm"), (1, 3, "failure")]


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ([(1, 3, "failure"), (2, 5, "in_service")], {}, ("failures-alone", "hold")),
        (ALARMS_ALONE, {"failure": "hidden"}, ("alarms-alone", "hold")),
        ([(1, 2, "pass")], {}, ("no-defect", None)),
        (ONE_FAILURE, {"failure": "hidden"}, ("other-failure", "failure")),
        ([(7, 3, "found_failed")], {}, ("other-failure", "failure")),
        (ONE_FAILURE, {"hold": {"false_positive": 0}}, ("impossible-record", "hold")),
        (ONE_FAILURE, {"hold": {"delay_shape": 2}}, ("unknown-parameter", "hold")),
        (ONE_FAILURE, {"hold": {"missed_defect": 2}}, ("not-allowed", "hold")),
        (ONE_FAILURE, {"delay": "weibull-mixture"}, ("not-allowed", "delay")),
        (ONE_FAILURE, {"earlier_interval": -1}, ("not-allowed", "earlier_interval")),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_the_cause(rows, options, cause):
    with pytest.raises(ValueError) as caught:
        an.fit_inspections(log_of(rows), **options)
    assert (caught.value.notice.code, caught.value.notice.field) == cause


def test_the_system_takes_costs_alone():
    found = fitted("pumps")
    assert found.system(**COSTS).missed_defect == found.params["missed_defect"]
    for costs, message in [
        (COSTS | {"missed_defect": 0}, "comes from the fit"),
        (COSTS | {"downtime_cost": 1}, "not downtime_cost"),
        ({"inspection_cost": 1}, "needs replacement_cost and failure_cost"),
    ]:
        with pytest.raises(ValueError, match=message):
            found.system(**costs)


@pytest.mark.slow
def test_a_resample_is_the_fit_to_whole_assets_drawn_again():
    table = frame(PUMPS.log(40, np.random.default_rng(0)))
    found = an.fit_inspections(an.read_inspection_log(table), hold={"missed_defect": 0.2})
    refits = found.bootstrap(4, seed=3)
    copies = np.random.default_rng(3).spawn(4)[0].multinomial(40, np.full(40, 1 / 40))
    drawn = enumerate(np.repeat(np.arange(1, 41), copies))
    rows = [(n, *row[1:]) for n, asset in drawn for row in table[table.asset == asset].to_numpy()]
    again = an.fit_inspections(log_of(rows), hold={"missed_defect": 0.2})
    first = {name: values[0] for name, values in refits.params.items()}
    assert first == pytest.approx(dict(again.params), rel=5e-3)
    assert found.bootstrap(4, seed=3, jobs=2) == refits


@pytest.mark.slow
def test_the_policys_uncertainty_changes_every_fitted_input():
    found = fitted("pumps")
    study = an.study(found.system(**COSTS), found, samples=19)
    refit = an.CriticalSystem(**found.bootstrap(19).inputs[0], **COSTS)
    assert refit.missed_defect != found.params["missed_defect"] and refit.delay != found.delay
    assert study.uncertainty.optima[0] == refit.optimize()
    assert {each.parameter for each in study.sensitivities} == COSTS.keys()
    assert 0 < study.uncertainty.advised_regret < 0.2


def test_a_fit_can_be_pickled():
    assert pickle.loads(pickle.dumps(fitted("pumps"))) == fitted("pumps")


def test_the_books_example_is_the_simulated_log():
    assert an.example("pump-inspections-synthetic").read_text() == example_text()
