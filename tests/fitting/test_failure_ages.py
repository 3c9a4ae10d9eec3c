"""The age at a defect, from ages at failure and a known delay."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import analysis as an
from analysis.planning.study import RECORDS_ARE_OF_DEFECTS

DEFECT, DELAY = an.Weibull(scale=900, shape=3), an.Gamma(scale=100, shape=2)
MIXED = an.LifeData(
    lower=[700, 1100, 0, 800, 1000, 1300, 950],
    upper=[700, 1100, 600, 1200, math.inf, math.inf, 950],
    count=[1, 2, 1, 5, 3, 1, 1],
    entry=[0, 500, 100, 300, 0, 900, 0],
)


def slow_log_likelihood(data, defect, delay):
    def survival(t):
        if t == math.inf:
            return 0
        return defect.sf(t) + quad(lambda x: defect.pdf(x) * delay.sf(t - x), 0, t)[0]

    total = 0
    for lower, upper, count, entry in zip(*data._occupied(), strict=True):
        chance = survival(lower) - survival(upper)
        if lower == upper:
            chance = quad(lambda x, t=lower: defect.pdf(x) * delay.pdf(t - x), 0, lower)[0]
        total += count * math.log(chance / survival(entry))
    return total


@pytest.mark.parametrize("family", ["weibull", "exponential", "gamma", "lognormal"])
@pytest.mark.parametrize("delay", [DELAY, "0.5*exponential(scale=20) + 0.5*exponential(scale=200)"])
def test_every_kind_of_record_agrees_with_slow_quadrature_at_a_peak(family, delay):
    found = an.fit(MIXED, family, delay=delay)
    assert found.log_likelihood == pytest.approx(
        slow_log_likelihood(MIXED, found.lifetime, found.delay), abs=1e-6
    )
    for factor in (0.99, 1.01):
        moved = found.lifetime.stretched(factor)
        assert slow_log_likelihood(MIXED, moved, found.delay) < found.log_likelihood


def test_it_finds_the_defect_and_not_the_failure():
    ages = DEFECT.rvs(1000, 0) + DELAY.rvs(1000, 1)
    found = an.fit(ages, delay=DELAY)
    assert abs(found.params["scale"] - 900) < 3 * found.stderr["scale"] < 50
    assert abs(found.params["shape"] - 3) < 3 * found.stderr["shape"]
    low, high = found.survival_bounds([np.median(ages)])
    assert low < 0.5 < high


def test_a_negligible_delay_gives_the_plain_fit():
    plain, delayed = an.fit(MIXED), an.fit(MIXED, delay="exponential(scale=0.01)")
    assert dict(delayed.params) == pytest.approx(dict(plain.params), rel=1e-3)
    assert dict(delayed.stderr) == pytest.approx(dict(plain.stderr), rel=1e-3)


def test_a_delay_longer_than_the_lives_is_refused():
    with pytest.raises(an.NoEstimateError) as caught:
        an.fit([3, 5, 6, 8, 9], delay="exponential(scale=100)")
    assert caught.value.notice.code == "delay-too-long"


@pytest.mark.slow
def test_a_study_fits_the_defect_again_for_another_delay():
    found = an.fit(DEFECT.rvs(60, 0) + DELAY.rvs(60, 1), delay=DELAY)
    system = an.CriticalSystem(
        defect=found.lifetime, delay=DELAY, inspection_cost=1, replacement_cost=20, failure_cost=200
    )
    study = an.study(system, found, samples=19)
    assert RECORDS_ARE_OF_DEFECTS not in study.warnings and study.uncertainty
    [effect] = [each for each in study.sensitivities if each.parameter == "delay"]
    for case in effect.systems:
        assert case.mean_life == pytest.approx(system.mean_life, rel=0.05)
