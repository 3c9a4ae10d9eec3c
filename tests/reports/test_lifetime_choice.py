import math

import numpy as np
import pytest

import analysis as an
from analysis.planning.lifetime_choice import choose_fit


def synthetic(shape, watched_until):
    ages = an.Weibull(scale=100, shape=shape).ppf(np.linspace(0.005, 0.995, 100))
    lower = np.minimum(ages, watched_until)
    return an.LifeData(lower=lower, upper=np.where(ages > watched_until, math.inf, ages))


@pytest.mark.parametrize("shape", [0.5, 1, 5, 20, 24])
@pytest.mark.parametrize("watched_until", [96, math.inf])
def test_a_fit_that_the_records_bear_out_is_used_however_sharp(shape, watched_until):
    choice = choose_fit(synthetic(shape, watched_until))
    assert choice.set_aside is None
    assert choice.used.params["shape"] == pytest.approx(shape, rel=0.1)


def test_a_mean_life_that_lies_far_beyond_the_records_is_set_aside():
    choice = choose_fit(synthetic(0.15, watched_until=1))
    assert (choice.used.family, choice.set_aside.family) == ("exponential", "weibull")
