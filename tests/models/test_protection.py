import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import dblquad

import analysis as an
from tests.systems import CONTACTOR, VALVE, assert_agrees, random_protection

RESPONSES = [
    {},
    {"positives": 2},
    {"positives": 3, "consecutive": True},
    {"postponement": 0.7},
    {"postponement": 2.5},
    {"positives": 2, "consecutive": True, "postponement": 6.1},
]


def enumerated(system, interval, count, positives=1, consecutive=False, postponement=0.0):
    """The length and downtime of a cycle, from every sequence of outcomes, by quadrature."""
    end = count * interval

    def given(defect, failure):
        paths, ends = {0: 1.0}, []
        for k in range(1, count):
            passes = (1 - system.false_positive, system.missed_defect, system.missed_failure)
            negative = passes[(k * interval > defect) + (k * interval > failure)]
            after = dict.fromkeys(range(positives + 1), 0.0)
            for seen, chance in paths.items():
                after[seen + 1] += chance * (1 - negative)
                after[0 if consecutive else seen] += chance * negative
            ends.append((min(k * interval + postponement, end), after.pop(positives)))
            paths = after
        ends.append((end, sum(paths.values())))
        return sum(p * t for t, p in ends), sum(p * max(t - failure, 0) for t, p in ends)

    marks = np.arange(count + 1) * interval
    cuts = sorted({*marks, *np.minimum(marks + postponement, end)})
    spans = [*zip(cuts, [*cuts[1:], 60.0], strict=True)]

    def density(x, t):
        return 0.003 * x * x * math.exp(-((x / 10) ** 3) - (t - x))

    def mean(which):
        return sum(
            dblquad(
                lambda t, x: given(x, t)[which] * density(x, t),
                a,
                b,
                lambda x, c=c: max(x, c),
                d + 40 * (d == 60),
                epsabs=1e-11,
            )[0]
            for a, b in spans
            for c, d in spans
            if c >= a
        )

    return mean(0), mean(1)


@pytest.mark.parametrize(
    "response",
    [
        {},
        {"positives": 2},
        {"positives": 2, "consecutive": True, "postponement": 0.7},
        {"postponement": 2.5},
    ],
)
def test_evaluate_equals_an_enumeration_of_outcomes(response):
    result = VALVE.evaluate(interval=2, replace_after=4, **response)
    expected = enumerated(VALVE, 2, 4, **response)
    assert (result.cycle_length, result.downtime) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("response", RESPONSES, ids=str)
@pytest.mark.parametrize(
    ("seed", "count"), [(0, 1), (1, 3), (2, 8), (3, math.inf), (4, math.inf), (5, 20)]
)
def test_evaluate_agrees_with_simulation(seed, count, response):
    system, policy = random_protection(seed), {"interval": 2.5, "replace_after": count, **response}
    assert_agrees(system.evaluate(**policy), system.simulate(**policy, cycles=50_000, seed=seed))


@pytest.mark.parametrize("count", [1, 6, math.inf])
@pytest.mark.parametrize("postponement", [0, 0.4, 3.2])
def test_a_confirming_test_agrees_with_simulation(count, postponement):
    system = replace(VALVE, confirmation_cost=0.2, inspect_at_replacement=True)
    policy = {"interval": 1.5, "replace_after": count, "postponement": postponement}
    assert_agrees(system.evaluate(**policy), system.simulate(**policy))


@pytest.mark.parametrize("system", [VALVE, CONTACTOR], ids=["valve", "contactor"])
def test_a_free_confirming_test_removes_false_alarms(system):
    policy = {"interval": system.defect.mean() / 7, "replace_after": 9}
    confirmed = replace(system, confirmation_cost=0)
    sure = replace(system, false_positive=0).evaluate(**policy)
    assert confirmed.evaluate(**policy).cost_rate == pytest.approx(sure.cost_rate, rel=1e-12)
    dear = replace(system, confirmation_cost=0.3)
    assert_agrees(dear.evaluate(**policy), dear.simulate(**policy))


@pytest.mark.parametrize("count", [4, math.inf])
def test_a_vanishing_postponement_is_the_papers_policy(count):
    plain = VALVE.evaluate(interval=1.6, replace_after=count)
    nearly = VALVE.evaluate(interval=1.6, replace_after=count, postponement=1e-11)
    assert nearly.cost_rate == pytest.approx(plain.cost_rate, rel=1e-9)


def test_with_no_delay_and_no_errors_it_is_periodic_checks():
    costs = {"inspection_cost": 0.05, "replacement_cost": 1, "downtime_cost": 5}
    system = an.ProtectionSystem(defect=VALVE.defect, delay=an.Exponential(scale=1e-10), **costs)
    ours, theirs = (
        system.optimize(replace_after=math.inf),
        an.PeriodicChecks(lifetime=VALVE.defect, **costs).optimize(),
    )
    for name in ("interval", "cost_rate", "availability", "inspections", "downtime"):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), rel=1e-6)


def test_the_optimum_has_the_papers_replacement_ages():
    found = [replace(VALVE, downtime_cost=cost).optimize() for cost in (2.5, 5, 10)]
    assert [round(best.interval * best.replace_after, 1) for best in found] == [7.6, 6.4, 6.0]


@pytest.mark.parametrize(
    ("seed", "response"), [*((s, {}) for s in range(6)), *enumerate(RESPONSES[1:4], 6)]
)
@pytest.mark.slow
def test_no_policy_on_a_fine_grid_beats_the_optimum(seed, response):
    system, intervals = random_protection(seed), np.geomspace(0.3, 40, 50)
    best = system.optimize(**response)
    for count in (1, 2, 4, 9, math.inf):
        rates = np.array(
            [
                system.evaluate(interval=t, replace_after=count, **response).cost_rate
                for t in intervals
            ]
        )
        assert best.cost_rate <= rates.min() * (1 + 2e-9)


def test_the_unit_of_time_does_not_matter():
    best = VALVE.optimize(postponement=0.2)
    for factor in (1e-6, 1e9):
        lives = {name: getattr(VALVE, name).stretched(factor) for name in ("defect", "delay")}
        scaled = replace(VALVE, **lives, downtime_cost=5 / factor).optimize(
            postponement=0.2 * factor
        )
        assert (scaled.interval / factor, scaled.replace_after) == pytest.approx(
            (best.interval, best.replace_after)
        )


@pytest.mark.slow
def test_the_search_over_postponement_finds_where_it_pays():
    assert VALVE.optimize(postponement=None) == VALVE.optimize()
    warned = replace(VALVE, false_positive=0, missed_defect=0, delay=an.Weibull(scale=3, shape=8))
    best = warned.optimize(replace_after=math.inf, postponement=None)
    for factor in (0, 0.9, 1.1):
        other = warned.optimize(replace_after=math.inf, postponement=factor * best.postponement)
        assert best.cost_rate < other.cost_rate


def test_a_failure_that_is_never_found_lasts_for_ever():
    result = replace(VALVE, missed_failure=1).evaluate(interval=2)
    assert (result.availability, result.downtime) == (0, math.inf)
    assert result.cost_rate == pytest.approx(5 + 0.05 / 2)
    assert replace(VALVE, missed_failure=1).optimize().replace_after < math.inf


def test_where_downtime_is_cheap_nothing_is_done():
    best = replace(VALVE, downtime_cost=0.05).optimize()
    assert (best.interval, best.cost_rate, best.availability) == (math.inf, 0.05, 0)


@pytest.mark.parametrize(
    ("call", "code", "field"),
    [
        (lambda: replace(VALVE, missed_failure=2), "not-allowed", "missed_failure"),
        (lambda: VALVE.evaluate(interval=1, positives=0), "not-allowed", "positives"),
        (lambda: VALVE.evaluate(interval=1, postponement=-1), "not-allowed", "postponement"),
        (
            lambda: replace(VALVE, confirmation_cost=1).optimize(positives=2),
            "not-allowed",
            "positives",
        ),
        (lambda: VALVE.simulate(interval=math.inf), "never-replaced", None),
    ],
)
def test_bad_input_is_named(call, code, field):
    with pytest.raises(ValueError) as refusal:
        call()
    assert (refusal.value.notice.code, refusal.value.notice.field) == (code, field)
