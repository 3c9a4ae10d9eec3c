import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import analysis as an
from analysis.fitting.families import FAMILIES
from tests.life_data import CRACKS, every_kind, plain_log_likelihood, times
from tests.systems import CONTACTOR

TRUTHS = {
    "weibull": an.Weibull(scale=50, shape=1.7),
    "exponential": an.Exponential(scale=50),
    "gamma": an.Gamma(scale=20, shape=0.8),
    "lognormal": an.LogNormal(mu=3, sigma=0.6),
    "weibull-mixture": CONTACTOR.defect,
}


def test_the_cracks_fit_equals_that_of_r_survreg():
    found = an.fit(CRACKS, "weibull")
    assert dict(found.params) == pytest.approx({"scale": 2182.004, "shape": 1.484768}, rel=1e-6)
    assert dict(found.stderr) == pytest.approx({"scale": 162.40, "shape": 0.14649}, rel=1e-4)
    assert found.log_likelihood == pytest.approx(-309.63118, abs=1e-5)
    assert found.aic == pytest.approx(4 + 2 * 309.63118)
    assert found.bic == pytest.approx(2 * math.log(167) + 2 * 309.63118)


@pytest.mark.parametrize("family", TRUTHS)
def test_every_kind_of_record_against_the_plain_likelihood(family):
    data = every_kind(TRUTHS[family], 500, seed=1)
    found = an.fit(data, family)
    best, errors = np.array([*found.params.values()]), np.array([*found.stderr.values()])

    def height(steps):
        values = dict(zip(found.params, best + errors * steps, strict=True))
        return plain_log_likelihood(FAMILIES[family].build(**values), data)

    assert height(0) == pytest.approx(found.log_likelihood, rel=1e-11)
    assert found.log_likelihood > plain_log_likelihood(TRUTHS[family], data)
    steps = 0.003 * np.eye(best.size)
    assert [height(a) - height(-a) for a in steps] == pytest.approx(0 * best, abs=1e-7)
    bend = [
        [height(a - b) + height(b - a) - height(a + b) - height(-a - b) for a in steps]
        for b in steps
    ]
    assert np.diag(np.linalg.inv(np.divide(bend, 4 * 0.003**2))) == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize("family", TRUTHS)
@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(family, factor):
    data = every_kind(TRUTHS[family], 300, seed=2)
    scaled = an.LifeData(
        lower=data.lower * factor,
        upper=data.upper * factor,
        count=data.count,
        entry=data.entry * factor,
    )
    expected = factor * an.fit(data, family).lifetime.ppf([0.1, 0.9])
    assert an.fit(scaled, family).lifetime.ppf([0.1, 0.9]) == pytest.approx(expected, rel=1e-7)


def test_closed_forms():
    ages = np.array([3.0, 8, 9, 21, 40])
    found = an.fit(times(ages, [50, 50]), "exponential")
    assert found.params["scale"] == pytest.approx(181 / 5)
    assert found.stderr["scale"] == pytest.approx(181 / 5**1.5)
    logs = np.log(ages)
    assert an.fit(times(ages), "lognormal").params == pytest.approx(
        {"mu": logs.mean(), "sigma": logs.std()}
    )
    shape, _, scale = stats.gamma.fit(ages, floc=0)
    assert an.fit(times(ages), "gamma").params == pytest.approx({"scale": scale, "shape": shape})


def test_a_held_shape_gives_an_estimate_from_one_failure():
    found = an.fit(times([900], [400, 600, 850]), "weibull", shape=2)
    assert found.params == pytest.approx({"scale": math.hypot(900, 400, 600, 850), "shape": 2})
    assert found.stderr["shape"] == 0
    assert found.aic == pytest.approx(2 - 2 * found.log_likelihood)
    assert set(found.bootstrap(20).params["shape"]) == {2}
    assert an.fit(times([7, 7, 7]), "gamma", shape=4).params["scale"] == pytest.approx(7 / 4)


@pytest.mark.parametrize(
    ("data", "scale", "shape"),
    [
        (times([1.1e9, 2.3e9, 3.2e9, 4.8e9], [5e9]), 4.020355e9, 1.949615),
        (an.LifeData(lower=[2, 20, 200, 2000], upper=[20, 200, 2000, 20000]), 678.660, 0.453425),
        (an.LifeData(lower=[0, 5, 9], upper=[5, 9, math.inf], count=[4, 3, 2]), 6.9718, 1.5985),
    ],
)
def test_inputs_that_trip_other_fitters(data, scale, shape):
    found = an.fit(data)
    assert found.params == pytest.approx({"scale": scale, "shape": shape}, rel=3e-5)
    search = optimize.minimize(
        lambda x: -plain_log_likelihood(an.Weibull(scale=np.exp(x[0]), shape=np.exp(x[1])), data),
        np.log([scale * 1.3, shape * 0.8]),
        method="Nelder-Mead",
    )
    assert found.log_likelihood >= -search.fun - 1e-12


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "weibull-mixture"])
@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (times([], [10, 20, 30]), "no-failure"),
        (times([900], [400, 600, 850]), "one-age-fits-all"),
        (times([7, 7, 7]), "one-age-fits-all"),
        (an.LifeData(lower=[0, 5], upper=[5, 9]), "one-age-fits-all"),
        (an.LifeData(lower=[0, 0], upper=[5, 9]), "all-failed-at-first-check"),
        # Fewer had failed among those checked later.
        (
            an.LifeData(lower=[0, 5, 0, 9], upper=[5, math.inf, 9, math.inf], count=[6, 4, 3, 7]),
            "no-peak",
        ),
    ],
)
def test_data_with_no_estimate_is_refused_with_the_reason(data, reason, family):
    with pytest.raises(an.NoEstimateError) as caught:
        an.fit(data, family)
    assert caught.value.notice.code == reason


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: times([0, 5, 9, 14]), "row 1: .* failed before the first check, give lower=0"),
        (lambda: times([5, -2, 9]), "row 2: the age -2"),
        (lambda: an.LifeData(lower=[1, 5], upper=[2, 4]), "row 2: upper, 4, is below lower, 5"),
        (lambda: an.LifeData(lower=[1], upper=[math.nan]), "for a survivor, give math.inf"),
        (lambda: an.LifeData(lower=[1], upper=[2], count=[0.5]), "row 1: the count"),
        (lambda: an.LifeData(lower=[1], upper=[1], entry=[2]), "row 1: the entry age"),
        (lambda: an.LifeData(lower=[1, 2], upper=[1, 2, 3]), "upper has 3 values"),
        (lambda: an.LifeData(lower=[], upper=[]), "one or more"),
        (lambda: an.fit({"lower": [1, 2, 3]}), "data must be LifeData"),
        (lambda: an.fit(CRACKS, "normal"), "family must be 'weibull' or"),
        (lambda: an.fit(CRACKS, "lognormal", shape=2), "shape can be held for"),
        (lambda: an.fit(CRACKS).confidence_intervals(95), "level must be"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_many_records_give_the_same_fit_as_their_counts():
    data = every_kind(TRUTHS["weibull"], 40_000, seed=3)
    found = an.fit(data)
    assert found.log_likelihood == pytest.approx(
        plain_log_likelihood(found.lifetime, data), rel=1e-11
    )
    lower, upper, entry = (
        np.repeat(x, data.count.astype(int)) for x in (data.lower, data.upper, data.entry)
    )
    assert an.fit(an.LifeData(lower=lower, upper=upper, entry=entry)).params == pytest.approx(
        found.params
    )


def test_data_and_fits_are_immutable_and_picklable():
    found = an.fit(CRACKS)
    again = pickle.loads(pickle.dumps(found))
    assert again == found and "2182 ± 1.6e+02" in again._repr_html_()
    with pytest.raises(ValueError, match="read-only"):
        again.data.lower[0] = 1
