"""Lower bounds and priors, against closed forms, SciPy and simulation."""

import math
import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import analysis as an
from analysis.fitting.few_failures import LowerBound

INF = math.inf
SURVIVORS = an.LifeData(lower=[10, 20, 30], upper=INF)
ONE_FAILURE = an.LifeData(lower=[10, 20, 30, 25], upper=[INF, INF, INF, 25])
EVERY_KIND = an.LifeData(
    lower=[0, 12, 25, 30, 18],
    upper=[9, 20, 25, INF, INF],
    count=[1, 2, 1, 7, 3],
    entry=[0, 4, 0, 11, 0],
)
PRIOR = "weibull(scale=40, shape=2)"


def test_the_bound_has_its_check_values():
    assert an.lifetime_bound(SURVIVORS, shape=2).scale == pytest.approx(24.657905)
    assert an.lifetime_bound(ONE_FAILURE, shape=2).scale == pytest.approx(22.816726)


def test_the_bound_counts_entry_ages_and_the_start_of_an_interval():
    exposure = 2 * (12**2 - 4**2) + 25**2 + 7 * (30**2 - 11**2) + 3 * 18**2
    expected = math.sqrt(2 * exposure / stats.chi2.ppf(0.8, 2 * 4 + 2))
    assert an.lifetime_bound(EVERY_KIND, 2, confidence=0.8).scale == pytest.approx(expected)


def test_a_prior_has_its_check_value_and_leaves_the_records_alone():
    found = an.fit(SURVIVORS, prior=PRIOR)
    assert found.params == {"scale": pytest.approx(54.772256), "shape": 2}
    assert found.prior_share == pytest.approx(1600 / 3000)
    assert found.data == SURVIVORS and found.log_likelihood == pytest.approx(-1400 / 3000)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("family", ["weibull", "exponential"])
def test_an_exponential_prior_is_a_shape_of_one(family):
    found = an.fit(ONE_FAILURE, family, prior="exponential(scale=40)", prior_weight=0.5)
    assert found.lifetime.mean() == pytest.approx((85 + 20) / 1.5)


def test_a_whole_weight_is_that_many_failures():
    data = EVERY_KIND
    padded = an.LifeData(
        lower=[*data.lower, 40],
        upper=[*data.upper, 40],
        count=[*data.count, 3],
        entry=[*data.entry, 0],
    )
    found, expected = an.fit(data, prior=PRIOR, prior_weight=3), an.fit(padded, shape=2)
    assert found.params == pytest.approx(dict(expected.params), rel=1e-8)
    assert found.stderr == pytest.approx(dict(expected.stderr), rel=1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_does_not_matter(unit):
    data = an.LifeData(lower=ONE_FAILURE.lower * unit, upper=ONE_FAILURE.upper * unit)
    found = an.fit(data, prior=an.Weibull(scale=40 * unit, shape=40))
    expected = an.fit(ONE_FAILURE, prior="weibull(scale=40, shape=40)")
    assert found.params["scale"] / unit == pytest.approx(expected.params["scale"])
    bound = an.lifetime_bound(data, 40).scale / unit
    assert bound == pytest.approx(an.lifetime_bound(ONE_FAILURE, 40).scale)


def survival_with_delay(age, scale):
    """A Weibull defect of shape 2, and then an exponential delay with a mean of 5."""

    def defective(t):
        return 2 * t / scale**2 * math.exp(-((t / scale) ** 2) - (age - t) / 5)

    return (
        0.0
        if age == INF
        else math.exp(-((age / scale) ** 2)) + integrate.quad(defective, 0, age)[0]
    )


def test_a_prior_with_a_delay_agrees_with_quadrature():
    def loss(scale):
        total = 0.5 * (2 * math.log(40 / scale) - (40 / scale) ** 2)
        for lower, upper, count, entry in zip(*EVERY_KIND._occupied(), strict=True):
            chance = survival_with_delay(lower, scale)
            if lower == upper:
                chance = (chance - math.exp(-((lower / scale) ** 2))) / 5
            else:
                chance -= survival_with_delay(upper, scale)
            total += count * math.log(chance / survival_with_delay(entry, scale))
        return -total

    expected = optimize.minimize_scalar(loss, bounds=(10, 100)).x
    found = an.fit(EVERY_KIND, prior=PRIOR, prior_weight=0.5, delay="exponential(scale=5)")
    assert found.params["scale"] == pytest.approx(expected, rel=1e-6)


def test_the_bound_with_a_delay_leaves_one_chance_in_ten_of_no_failure():
    scale = LowerBound.of(SURVIVORS, 2, an.Exponential(scale=5)).params["scale"]
    assert math.prod(survival_with_delay(age, scale) for age in (10, 20, 30)) == pytest.approx(0.1)
    with pytest.raises(an.NoEstimateError) as caught:
        LowerBound.of(SURVIVORS, 2, an.Exponential(scale=500))
    assert caught.value.notice.code == "delay-too-long"


def test_with_no_failures_a_prior_has_wide_bounds():
    found = an.fit(SURVIVORS, prior=PRIOR)
    expected = stats.gamma(1, scale=1 / 3000).ppf([0.95, 0.05]) ** -0.5
    assert found.confidence_intervals(0.9)["scale"] == pytest.approx(expected)
    drawn = found.bootstrap(2000, jobs=1).confidence_intervals(0.9)["scale"]
    assert drawn == pytest.approx(expected, rel=0.1)
    assert found.survival_bounds(30, 0.9) == pytest.approx(np.exp(-((30 / expected) ** 2)))


def test_resamples_of_one_failure_allow_far_longer_lives():
    found = an.fit(ONE_FAILURE, shape=2)
    resamples = found.bootstrap(199, jobs=1)
    assert resamples.refused == 0
    assert resamples.confidence_intervals(0.9)["scale"][1] > 3 * found.params["scale"]


def watch(rng, scale):
    """Twenty synthetic items of shape 2, each watched to an age of up to 30."""
    life, end = scale * rng.weibull(2, 20), rng.uniform(5, 30, 20)
    return an.LifeData(lower=np.minimum(life, end), upper=np.where(life < end, life, INF))


@pytest.mark.parametrize("scale", [20, 50])
def test_the_bound_covers_the_true_scale(scale):
    rng = np.random.default_rng(0)
    covered = [an.lifetime_bound(watch(rng, scale), 2).scale < scale for _ in range(600)]
    assert 0.88 < np.mean(covered) < 0.99


def test_intervals_cover_a_scale_that_is_drawn_from_the_prior():
    rng, covered = np.random.default_rng(0), []
    for scale in 100 * rng.exponential(size=400) ** -0.5:
        found = an.fit(watch(rng, scale), prior="weibull(scale=100, shape=2)")
        low, high = found.confidence_intervals(0.9)["scale"]
        covered.append(low < scale < high)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize(("scale", "warns"), [(1, True), (40, False), (4000, True)])
def test_records_that_contradict_the_prior_give_a_warning(scale, warns):
    found = an.fit(ONE_FAILURE, prior=an.Weibull(scale=scale, shape=2))
    assert [notice.code for notice in found.notices] == ["prior-contradicted"] * warns


@pytest.mark.parametrize(
    ("options", "code", "field"),
    [
        ({"prior": "gamma(scale=4, shape=2)"}, "not-allowed", "prior"),
        ({"prior": PRIOR, "prior_weight": 0}, "not-allowed", "prior_weight"),
        ({"prior": PRIOR, "shape": 3}, "conflict", "shape"),
        ({"prior": PRIOR, "family": "exponential"}, "conflict", "family"),
        ({"prior_weight": 2}, "missing", "prior"),
        ({"shape": 2}, "no-failure", None),
    ],
)
def test_refusals(options, code, field):
    with pytest.raises(ValueError) as caught:
        an.fit(SURVIVORS, **options)
    assert (caught.value.notice.code, caught.value.notice.field) == (code, field)


def test_items_that_never_ran_give_no_bound_and_leave_the_prior_as_it_is():
    unused = an.LifeData(lower=[0, 7], upper=INF, entry=[0, 7])
    with pytest.raises(an.NoEstimateError) as caught:
        an.lifetime_bound(unused, 2)
    assert caught.value.notice.code == "no-time-survived"
    for delay in (None, "exponential(scale=5)"):
        assert an.fit(unused, prior=PRIOR, delay=delay).params["scale"] == pytest.approx(40)
