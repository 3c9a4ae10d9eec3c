import math
import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import analysis as an
from tests.refusals import refused

TWINS = [
    (an.Weibull(scale=600, shape=2.5), stats.weibull_min(2.5, scale=600)),
    (an.Weibull(scale=2, shape=0.5), stats.weibull_min(0.5, scale=2)),
    (an.Exponential(scale=40), stats.expon(scale=40)),
    (an.Gamma(scale=3, shape=4), stats.gamma(4, scale=3)),
    (an.Gamma(scale=3, shape=0.4), stats.gamma(0.4, scale=3)),
    (an.LogNormal(mu=1, sigma=0.7), stats.lognorm(0.7, scale=math.e)),
    (an.Hjorth(delta=0.25, gamma=1, theta=0), stats.rayleigh(scale=2)),
    (an.Hjorth(delta=0, gamma=1, theta=3), stats.lomax(3)),
]
ALL = [
    *(ours for ours, _ in TWINS),
    an.Hjorth(delta=0.01, gamma=1, theta=1),
    an.Mixture([an.Weibull(scale=150, shape=5.5), an.Gamma(scale=200, shape=3)], [0.13, 0.87]),
]
SHARES = np.array([1e-9, 0.01, 0.3, 0.5, 0.7, 0.99, 1 - 1e-6])


@pytest.mark.parametrize(("ours", "theirs"), TWINS, ids=lambda x: type(x).__name__)
def test_families_equal_scipys(ours, theirs):
    t = theirs.ppf(SHARES)
    for method in ("sf", "cdf", "pdf"):
        assert getattr(ours, method)(t) == pytest.approx(
            getattr(theirs, method)(t), rel=1e-11, abs=0
        )
    assert ours.ppf(SHARES) == pytest.approx(t, rel=1e-9, abs=0)
    assert ours.hazard(t) == pytest.approx(theirs.pdf(t) / theirs.sf(t), rel=1e-10)
    assert ours.mean() == pytest.approx(theirs.mean(), rel=1e-12)


@pytest.mark.parametrize("lifetime", ALL, ids=str)
def test_methods_agree_with_quadrature_and_draws(lifetime):
    low, high = lifetime.ppf([0.2, 0.9])
    assert quad(lifetime.pdf, low, high)[0] == pytest.approx(0.7, rel=1e-9)
    assert quad(lifetime.hazard, low, high)[0] == pytest.approx(math.log(8), rel=1e-9)
    assert quad(lifetime.sf, 0, math.inf)[0] == pytest.approx(lifetime.mean(), rel=1e-7)
    assert stats.kstest(lifetime.rvs(20_000, random_state=1), lifetime.cdf).pvalue > 1e-3


@pytest.mark.parametrize("lifetime", ALL, ids=str)
def test_ends_of_the_range(lifetime):
    assert lifetime.sf([-1, 0, math.inf]).tolist() == [1, 1, 0]
    assert lifetime.cdf([-1, 0, math.inf]).tolist() == [0, 0, 1]
    assert lifetime.ppf([0, 1]).tolist() == [0, math.inf]
    assert 0 < lifetime.hazard(1e4 * lifetime.mean()) < math.inf


@pytest.mark.parametrize("lifetime", ALL, ids=str)
def test_lifetimes_survive_pickling_text_and_stretching(lifetime):
    assert pickle.loads(pickle.dumps(lifetime)) == lifetime == an.parse_lifetime(str(lifetime))
    assert lifetime.stretched(7).ppf(0.3) == pytest.approx(7 * lifetime.ppf(0.3))


@pytest.mark.parametrize(
    ("make", "field"),
    [
        (lambda: an.Weibull(scale=-1, shape=2), "scale"),
        (lambda: an.Gamma(scale=1, shape=math.nan), "shape"),
        (lambda: an.Exponential(scale="40"), "scale"),
        (lambda: an.Hjorth(delta=0, gamma=1, theta=0), "theta"),
        (lambda: an.Mixture(ALL[:2], [0.5, 0.6]), "weights"),
        (lambda: an.Mixture(ALL[:2], [1]), "weights"),
        (lambda: an.Mixture([stats.norm()], [1]), "components"),
        (lambda: an.Mixture([stats.poisson(2)], [1]), "components"),
        (lambda: ALL[0].ppf(1.5), "q"),
    ],
)
def test_bad_input_is_named(make, field):
    with refused("not-allowed", field):
        make()


def test_scipys_newer_kind_of_distribution_serves_as_the_same_lifetime():
    theirs = 800 * stats.make_distribution(stats.weibull_min)(c=2.2)
    found, ours = (
        an.PeriodicChecks(lifetime=life, inspection_cost=1, downtime_cost=0.1)
        for life in (theirs, an.Weibull(scale=800, shape=2.2))
    )
    best = ours.optimize()
    assert found.optimize().interval == pytest.approx(best.interval, rel=1e-5)
    simulated = found.simulate(interval=best.interval, cycles=20_000, seed=1)
    assert simulated.cost_rate == pytest.approx(best.cost_rate, rel=0.02)


def test_a_support_that_starts_below_zero_by_rounding_alone_is_taken():
    life = stats.truncnorm(-0.7 / 0.3, np.inf, loc=0.7, scale=0.3)
    assert life.support()[0] < 0
    item = an.PeriodicChecks(lifetime=life, inspection_cost=1, downtime_cost=1)
    checks = life.sf(0.1 * np.arange(100)).sum()
    assert item.evaluate(interval=0.1).inspections == pytest.approx(checks)
    with refused("not-allowed", "lifetime"):
        an.PeriodicChecks(
            lifetime=stats.truncnorm(-3, np.inf, 0.7, 0.3), inspection_cost=1, downtime_cost=1
        )
