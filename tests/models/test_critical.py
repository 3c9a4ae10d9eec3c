import math
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq

import analysis as an
from analysis.simulation.delay_time import Schedule
from analysis.solvers.forward import Flows
from tests.reference.railway_sums import PrintedSums, exponential, weibulls
from tests.systems import CONTACTOR, assert_agrees, random_critical

COSTS = {"inspection_cost": 0, "replacement_cost": 1, "failure_cost": 5}


@pytest.mark.parametrize(("count", "interval"), [(1, 383), (2, 181), (4, 133), (9, 57)])
@pytest.mark.parametrize(("alpha", "beta"), [(0.2, 0.2), (0, 0), (0.05, 0.7), (1, 1)])
def test_evaluate_equals_the_printed_sums(count, interval, alpha, beta):
    length, charged, uncharged, planned = PrintedSums(alpha=alpha, beta=beta).measures(
        count, interval
    )
    system = replace(CONTACTOR, false_positive=alpha, missed_defect=beta)
    for at_end, inspections in ((True, charged), (False, uncharged)):
        result = replace(system, inspect_at_replacement=at_end).evaluate(
            interval=interval, replace_after=count
        )
        assert result.cycle_length == pytest.approx(length, rel=1e-8)
        assert result.inspections == pytest.approx(inspections, rel=1e-8)
        assert result.failure_probability == pytest.approx(1 - planned, rel=1e-7)
        cost = 0.1 * inspections + planned + 5 * (1 - planned)
        assert result.cost_rate == pytest.approx(cost / length, rel=1e-8)


@pytest.mark.parametrize("shape", [0.6, 20])
def test_a_pole_or_a_sharp_peak_against_the_printed_sums(shape):
    sums = PrintedSums(weibulls((1, 10, shape)), exponential(2))
    system = replace(
        CONTACTOR, defect=an.Weibull(scale=10, shape=shape), delay=an.Exponential(scale=2)
    )
    result = system.evaluate(interval=4, replace_after=3)
    assert result.cost_rate == pytest.approx(sums.cost_rate(3, 4), rel=1e-8)


@pytest.mark.parametrize(("first", "second"), [(0.3, 0.4), (0.05, 3), (400, 0.5), (2, 2)])
def test_two_gammas_sum_to_a_gamma(first, second):
    """With no inspection that works, the model is age replacement of X + D."""
    life = stats.gamma(first + second)
    system = an.CriticalSystem(
        defect=an.Gamma(scale=1, shape=first),
        delay=an.Gamma(scale=1, shape=second),
        missed_defect=1,
        **COSTS,
    )
    age = life.ppf(0.6)
    for count in (1, 7, 300):
        result = system.evaluate(interval=age / count, replace_after=count)
        assert result.failure_probability == pytest.approx(0.6, rel=1e-8)
        uptime = age * 0.4 + life.mean() * stats.gamma(first + second + 1).cdf(age)
        assert result.cycle_length == pytest.approx(uptime, rel=1e-8)
    times = life.ppf([0.01, 0.5, 0.999])
    assert system.reliability(times, interval=math.inf) == pytest.approx(life.sf(times), rel=1e-8)


@pytest.mark.parametrize("delay", [1e-3, 0.5, 40])
def test_pure_inspection_of_exponentials_has_a_closed_form(delay):
    system = an.CriticalSystem(
        defect=an.Exponential(scale=10), delay=an.Exponential(scale=delay), **COSTS
    )
    good = math.exp(-0.1)
    defective = 0.1 / (1 / delay - 0.1) * (good - math.exp(-1 / delay))
    result = system.evaluate(interval=1)
    assert result.failure_probability == pytest.approx(1 - defective / (1 - good), rel=1e-9)
    assert result.cycle_length == pytest.approx(10 + delay * result.failure_probability, rel=1e-9)
    assert result.inspections == pytest.approx((good + defective) / (1 - good), rel=1e-9)


def test_a_heavy_tail_is_summed_to_its_end():
    defect, delay = an.LogNormal(mu=0, sigma=3), an.Weibull(scale=1, shape=0.4)
    system = an.CriticalSystem(defect=defect, delay=delay, missed_defect=1, **COSTS)
    result = system.evaluate(interval=0.5)
    assert result.cycle_length == pytest.approx(defect.mean() + delay.mean(), rel=1e-8)
    assert result.failure_probability == pytest.approx(1, rel=1e-8)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("count", [1, 4, math.inf])
def test_evaluate_agrees_with_simulation(seed, count):
    system, policy = random_critical(seed), {"interval": 2.5, "replace_after": count}
    assert_agrees(system.evaluate(**policy), system.simulate(**policy, seed=seed))


@pytest.mark.parametrize(
    "defect",
    [stats.uniform(100, 400), stats.triang(0.3, scale=900), stats.weibull_min(0.7, 50, 400)],
    ids=["uniform", "triangular", "shifted"],
)
def test_scipy_distributions_with_kinks_agree_with_quadrature(defect):
    system = replace(CONTACTOR, defect=defect, delay=stats.expon(scale=40))
    top = defect.cdf(420)
    failed = quad(lambda q: -math.expm1((defect.ppf(q) - 420) / 40), 0, top, epsrel=1e-12)[0]
    result = system.evaluate(interval=420, replace_after=1)
    assert result.failure_probability == pytest.approx(failed, rel=1e-8)
    assert_agrees(system.evaluate(interval=70), system.simulate(interval=70))


@pytest.mark.parametrize("seed", range(20))
def test_the_ways_to_end_a_cycle_sum_to_one(seed):
    system = random_critical(seed)
    flows = Flows(*np.array(system._process().stepwise(np.array([1.5]), 12))[:, 0])
    alarms = system.false_positive * flows.good + (1 - system.missed_defect) * flows.defective
    ended = flows.failed.cumsum() + alarms.cumsum() - alarms + flows.good + flows.defective
    assert ended == pytest.approx(np.ones(12), abs=1e-10)


@pytest.mark.parametrize("seed", range(6))
def test_the_unit_of_time_does_not_matter(seed):
    system = random_critical(seed)
    best = system.optimize()
    for factor in (1e-6, 1e9):
        scaled = replace(
            system, defect=system.defect.stretched(factor), delay=system.delay.stretched(factor)
        ).optimize()
        assert scaled.replace_after == best.replace_after
        assert scaled.interval / factor == pytest.approx(best.interval, rel=1e-5)
        assert scaled.cost_rate * factor == pytest.approx(best.cost_rate, rel=1e-8)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_no_policy_on_a_fine_grid_beats_the_optimum(seed):
    system = random_critical(seed)
    best = system.optimize()
    intervals = np.geomspace(0.1, 60, 120)
    for count in (1, 2, 3, 5, 9, 20, math.inf):
        rates = [system.evaluate(interval=t, replace_after=count).cost_rate for t in intervals]
        held = system.optimize(replace_after=count)
        assert held.replace_after == count
        assert best.cost_rate * (1 - 2e-9) <= held.cost_rate <= min(rates) * (1 + 2e-9)


@pytest.mark.parametrize(
    ("changes", "count", "interval", "cost"),
    [
        ({"failure_cost": 20}, 1, 115, 1.217),
        ({"failure_cost": 10, "false_positive": 0, "missed_defect": 0}, 9, 42, 0.919),
        ({"inspection_cost": 0.025}, 2, 175, 0.659),
    ],
)
def test_optimum_equals_the_papers_table_4(changes, count, interval, cost):
    best = replace(CONTACTOR, **changes).optimize()
    assert (best.replace_after, round(best.interval)) == (count, interval)
    assert round(100 * best.cost_rate, 3) == cost


@pytest.mark.parametrize("scale", [1, 1e6])
def test_age_replacement_meets_its_first_order_condition(scale):
    unit = an.Weibull(scale=1, shape=2.5)
    age = brentq(lambda t: unit.hazard(t) * quad(unit.sf, 0, t)[0] - unit.cdf(t) - 1 / 4, 0.1, 2)
    system = an.CriticalSystem(
        defect=unit.stretched(scale), delay=an.Exponential(scale=1e-9 * scale), **COSTS
    )
    assert system.optimize(replace_after=1).interval == pytest.approx(age * scale, rel=1e-6)


def test_where_maintenance_does_not_pay_the_interval_is_infinite():
    defect = an.Weibull(scale=1, shape=0.8)
    system = an.CriticalSystem(defect=defect, delay=an.Exponential(scale=1e-9), **COSTS)
    best = system.optimize(replace_after=1)
    assert best.interval == math.inf
    assert best.cost_rate == pytest.approx(5 / defect.mean())
    assert replace(CONTACTOR, failure_cost=0.9).optimize().interval == math.inf


def test_free_and_faultless_inspection_means_watching_continuously():
    system = replace(CONTACTOR, inspection_cost=0, false_positive=0)
    best = system.optimize()
    assert best.interval == 0
    assert best.cost_rate == pytest.approx(system.evaluate(interval=1e-4).cost_rate, rel=1e-4)


def test_reliability_equals_the_printed_recursion_up_to_the_planned_replacement():
    times = [0, 60, 133, 200, 399.5, 531]
    expected = [PrintedSums().reliability(t, 133) for t in times]
    found = CONTACTOR.reliability(times, interval=133, replace_after=4)
    assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("count", [1, 4, math.inf])
def test_reliability_at_any_time_agrees_with_simulation(count):
    times = np.array([100, 532, 665, 1000, 2500])
    failures = CONTACTOR.rules(Schedule(133, count)).first_failures(
        np.random.default_rng(0), 200_000, 2500
    )
    exact = CONTACTOR.reliability(times, interval=133, replace_after=count)
    error = np.sqrt(exact * (1 - exact) / failures.size)
    assert (np.abs((failures[:, None] > times).mean(axis=0) - exact) < 4.5 * error).all()


def test_models_and_results_are_immutable_and_picklable():
    best = CONTACTOR.optimize()
    assert best == CONTACTOR.evaluate(**best.policy)
    for value in (CONTACTOR, best, CONTACTOR.simulate(interval=181, cycles=100)):
        assert pickle.loads(pickle.dumps(value)) == value
    with pytest.raises(FrozenInstanceError):
        best.interval = 1
    assert "cost_rate" in best._repr_html_()


@pytest.mark.parametrize(
    ("call", "code", "field"),
    [
        (lambda s: replace(s, false_positive=1.2), "not-allowed", "false_positive"),
        (lambda s: replace(s, failure_cost=-1), "not-allowed", "failure_cost"),
        (lambda s: replace(s, defect=600), "not-allowed", "defect"),
        (lambda s: replace(s, delay=stats.lomax(0.9)), "not-allowed", "delay"),
        (lambda s: s.evaluate(interval=0), "not-allowed", "interval"),
        (lambda s: s.evaluate(interval=1, replace_after=2.5), "not-allowed", "replace_after"),
        (lambda s: s.reliability([-1], interval=1), "not-allowed", "times"),
        (lambda s: s.simulate(interval=1, cycles=0), "not-allowed", "cycles"),
        (lambda s: s.reliability([1e12], interval=1), "too-many", None),
        (
            lambda s: replace(s, false_positive=0, missed_defect=1).evaluate(
                interval=1e-3, replace_after=10**6
            ),
            "too-many",
            None,
        ),
    ],
)
def test_bad_input_is_named(call, code, field):
    with pytest.raises(ValueError) as refusal:
        call(CONTACTOR)
    assert (refusal.value.notice.code, refusal.value.notice.field) == (code, field)
