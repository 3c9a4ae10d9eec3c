"""Lifetimes as handbooks give them."""

import math

import pytest
from scipy import stats

import analysis as an
from analysis.lifetimes.foreign import as_lifetime
from analysis.lifetimes.text import family_sizes
from tests.refusals import refused


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("weibull(mean=5000, shape=2)", {"scale": 5641.8958, "shape": 2}),
        ("Weibull(MTBF=5000, shape=2)", {"scale": 5641.8958, "shape": 2}),
        ("weibull(b10=1000, shape=2.5)", {"scale": 2459.9645, "shape": 2.5}),
        ("weibull(median=1000, shape=2.5)", {"scale": 1157.8967, "shape": 2.5}),
        ("exponential(mean=5000)", {"scale": 5000}),
        ("exponential(rate=2e-4)", {"scale": 5000}),
        ("gamma(mttf=600, shape=3)", {"scale": 200, "shape": 3}),
        ("lognormal(median=20, sigma=0.5)", {"mu": math.log(20), "sigma": 0.5}),
        ("lognormal(mean=60, sd=30)", {"mu": 3.9827728, "sigma": 0.4723807}),
    ],
)
def test_check_values(text, expected):
    lifetime = an.parse_lifetime(text)
    assert vars(lifetime) == pytest.approx(expected, rel=1e-7)
    assert an.parse_lifetime(str(lifetime)) == lifetime


def in_scipy(life):
    if isinstance(life, an.LogNormal):
        return stats.lognorm(life.sigma, scale=math.exp(life.mu))
    family = stats.gamma if isinstance(life, an.Gamma) else stats.weibull_min
    return family(getattr(life, "shape", 1), scale=life.scale)


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("weibull", ",shape=.6"),
        ("gamma", ",shape=7"),
        ("lognormal", ",sigma=2"),
        ("exponential", ""),
    ],
)
def test_scipy_finds_the_size_that_was_typed(family, shape):
    for size in family_sizes()[family][1:]:
        life = in_scipy(an.parse_lifetime(f"{family}({size}=70{shape})"))
        found = {"mean": life.mean(), "median": life.median(), "b10": life.ppf(0.1)}
        assert (found | {"rate": life.pdf(0.01) / life.sf(0.01)})[size] == pytest.approx(70)
    for sd in (2, 70, 900) if shape else ():
        life = in_scipy(an.parse_lifetime(f"{family}(mean=70, sd={sd})"))
        assert (life.mean(), life.std()) == pytest.approx((70, sd))


def test_a_mixture_takes_sizes_units_and_percentages():
    text = "20%*exponential(rate=1200 FIT) + 80 % * weibull(mean=6 years, shape=2)"
    mixture = an.parse_lifetime(text, time_unit="hours")
    assert mixture.weights == (0.2, 0.8)
    assert [part.mean() for part in mixture.components] == pytest.approx([1e9 / 1200, 6 * 8766])


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("weibull(mean=5, scale=5, shape=2)", "conflict"),
        ("exponential(b10=5, rate=5)", "conflict"),
        ("gamma(mean=5, sd=1, shape=2)", "conflict"),
        ("lognormal(median=5, sd=1)", "conflict"),
        ("exponential(mean=5, mtbf=5)", "given-twice"),
        ("weibull(mean=5)", "missing"),
        ("weibull(rate=5, shape=2)", "unknown-parameter"),
        ("hjorth(mean=5, gamma=1, theta=1)", "unknown-parameter"),
        ("exponential(rate=0)", "not-allowed"),
        ("weibull(mean=5, sd=1e-200)", "not-allowed"),
        ("weibull(mean=5, shape=1e-4)", "not-allowed"),
        ("weibull(b10=5, shape=1e-4)", "not-allowed"),
        ("weibull(mean=5, shape=2 y)", "unit-not-taken"),
        ("lognormal(mu=5 y, sigma=2)", "unit-not-taken"),
        ("exponential(rate=5 y)", "wrong-kind"),
        ("exponential(mean=5 FIT)", "wrong-kind"),
        ("exponential(mean=5 m)", "unknown-unit"),
        ("exponential(mean=1,5 y)", "decimal-comma"),
        ("exponential(mean=5 y)", "no-unit"),
    ],
)
def test_refusals(text, code):
    with refused(code, "delay"):
        as_lifetime("delay", text)


def test_a_mean_with_a_unit_needs_an_sd_with_one():
    with refused("mixed-units", "text"):
        an.parse_lifetime("gamma(mean=6 y, sd=2)", "days")
