"""Fits by group. All the records are synthetic."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from scipy import optimize

import analysis as an
from analysis.fitting.families import FAMILIES
from analysis.fitting.groups import fit_each_group
from tests.life_data import every_kind, plain_log_likelihood, times

AGES = {"A": "12 19 27 33+ 40+", "B": "55 80 96 120+ 120+ 120+"}


def frame(**more):
    rows = [(name, age) for name, ages in (AGES | more).items() for age in ages.split()]
    return pd.DataFrame(rows, columns=["Type", "Age"])


@pytest.mark.parametrize(
    ("shared", "params", "log_likelihood", "p_value"),
    [
        (False, [36.48479, 1.883159, 134.1804, 2.635484], -31.358395, 0.038436),
        (True, [35.78087, 2.175991, 140.2555, 2.175991], -31.464985, 0.012044),
    ],
)
def test_the_check_values_hold_beside_a_refused_group(shared, params, log_likelihood, p_value):
    found = an.fit_groups(frame(C="500+ 600+"), by="Type", shared_shape=shared)
    values = [value for each in found.fits.values() for value in each.params.values()]
    assert values == pytest.approx(params, rel=1e-6)
    assert found.log_likelihood == pytest.approx(log_likelihood, abs=1e-6)
    assert found.p_value == pytest.approx(p_value, abs=1e-6)
    assert list(found.pooled.params.values()) == pytest.approx([113.2332, 1.196940], rel=1e-6)
    assert found.pooled.log_likelihood == pytest.approx(-34.617155, abs=1e-6)
    assert list(found.refused) == ["C"]
    assert found.refusals["C"].code == "no-failure"
    assert pickle.loads(pickle.dumps(found)) == found


# From lifelines 0.30.3: WeibullAFTFitter and LogNormalAFTFitter, with an indicator for B and for C.
# Each row has the log-likelihood, then the log scales or mus of A, B and C and the log of the shape
# or sigma, and then their standard errors, from its variance_matrix_.
LIFELINES = {
    "weibull": (
        -37.0674009,
        [3.5722174, 4.9310473, 4.5124631, 0.8263784],
        [0.2548459, 0.2656820, 0.4613934, 0.3341804],
    ),
    "lognormal": (
        -36.2023065,
        [3.3277800, 4.7734185, 4.3750440, -0.5804839],
        [0.2716069, 0.2649611, 0.4144720, 0.2994507],
    ),
}


@pytest.mark.parametrize("family", LIFELINES)
def test_a_shared_shape_agrees_with_a_peers_regression(family):
    records = frame(C="45 50+ 70+")
    found = an.fit_groups(records, "Type", family, shared_shape=True)
    links = np.array([FAMILIES[family].links_of(each.params) for each in found.fits.values()])
    errors = np.array(
        [
            [
                each.stderr[name] / (1 if name == "mu" else value)
                for name, value in each.params.items()
            ]
            for each in found.fits.values()
        ]
    )
    log_likelihood, their_links, their_errors = LIFELINES[family]
    assert found.log_likelihood == pytest.approx(log_likelihood, abs=1e-6)
    assert [*links[:, 0], links[2, 1]] == pytest.approx(their_links, abs=2e-5)
    assert [*errors[:, 0], errors[2, 1]] == pytest.approx(their_errors, abs=2e-5)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_a_shared_shape_is_the_peak_of_the_plain_likelihood_of_every_kind_of_record(family):
    scales = {"small": 1e-3, "large": 1e5}
    groups = {
        name: every_kind(an.Weibull(scale=scale, shape=2), 25, seed)
        for seed, (name, scale) in enumerate(scales.items())
    }
    found, kind = fit_each_group(groups, family, shared_shape=True), FAMILIES[family]

    def plain(links):
        pairs = zip(links, groups.values(), strict=False)
        return sum(plain_log_likelihood(kind.lifetime([at, links[2]]), data) for at, data in pairs)

    def slope(links):
        return (
            np.array([plain(links + step) - plain(links - step) for step in 1e-4 * np.eye(3)])
            / 2e-4
        )

    small, large = (kind.links_of(each.params) for each in found.fits.values())
    peak = np.array([small[0], *large])
    assert plain(peak) == pytest.approx(found.log_likelihood, abs=1e-8)
    assert slope(peak) == pytest.approx(0, abs=1e-4)
    covariance = np.linalg.inv(-optimize.approx_fprime(peak, slope, 1e-5))
    assert np.array(found.fits["large"]._covariance) == pytest.approx(covariance[1:, 1:], abs=2e-5)


def test_a_group_with_one_failure_borrows_the_shape_and_its_refits_keep_the_doubt():
    assert an.fit_groups(frame(C="45 20+"), "Type").refusals["C"].code == "one-age-fits-all"
    lone = an.fit_groups(frame(C="45 20+"), "Type", shared_shape=True).fits["C"]
    refits = lone.bootstrap(400, jobs=1)
    assert refits.refused == 0
    for name, value in lone.params.items():
        assert np.log(refits.params[name]).std() == pytest.approx(
            lone.stderr[name] / value, rel=0.1
        )


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_lone_failures_show_no_shape_to_share(family):
    found = fit_each_group({"A": times([5]), "B": times([9], [3])}, family, shared_shape=True)
    assert {notice.code for notice in found.refusals.values()} == {"no-shared-shape"}
    assert (dict(found.fits), found.pooled, found.p_value) == ({}, None, None)


def test_the_exponentials_test_has_its_closed_form():
    found = an.fit_groups(frame(), "Type", "exponential", shared_shape=True)
    statistic = 2 * (6 * math.log(722 / 6) - 3 * math.log(131 / 3) - 3 * math.log(591 / 3))
    assert found.p_value == pytest.approx(math.erfc(math.sqrt(statistic / 2)))


def test_many_small_groups_warn_that_the_shape_is_overstated():
    lives = an.Weibull(scale=100, shape=2).rvs((60, 2), 0)
    groups = {str(number): times(pair) for number, pair in enumerate(lives)}
    found = fit_each_group(groups, shared_shape=True)
    assert found.fits["0"].confidence_intervals()["shape"][0] > 2
    assert [notice.code for notice in found.notices] == ["few-failures-per-group"]
    assert fit_each_group(groups, shape=2).notices == ()


def test_a_held_shape_bounds_a_group_with_no_failure_and_a_prior_fits_it():
    records = frame(C="10+ 20+ 30+")
    assert an.fit_groups(records, "Type", shape=2).bounds["C"].scale == pytest.approx(24.657905)
    found = an.fit_groups(records, "Type", prior="weibull(scale=40, shape=2)")
    assert found.fits["C"].params["scale"] == pytest.approx(54.772256)
    assert found.p_value is None


@pytest.mark.parametrize(
    "options", [{"family": "weibull-mixture"}, {"shape": 2}, {"prior": "exponential(scale=4)"}]
)
def test_a_shape_that_cannot_be_shared_is_refused(options):
    with pytest.raises(ValueError) as caught:
        an.fit_groups(frame(), "Type", shared_shape=True, **options)
    assert caught.value.notice.field == "shared_shape"


def test_the_table_has_every_group_and_lifetimes_that_read_back():
    found = an.fit_groups(frame(**{"<b>": "7+", "D": "x"}), "Type")
    table = found.to_frame().set_index("group")
    assert list(table.index) == ["A", "B", "<b>", "D"]
    assert an.parse_lifetime(table.lifetime["B"]) == found.fits["B"].lifetime
    assert table.refused.notna().tolist() == [False, False, True, True]
    assert "<b>" not in found._repr_html_()


def test_the_plot_draws_a_shared_shape_as_parallel_lines_and_names_six_groups():
    more = {"_spare": "4 9 11 15", "$5$": "3 6 8 9"} | {str(n): "5 7" for n in range(4)}
    found = an.fit_groups(frame(**more), "Type", shared_shape=True)
    with rc_context({"text.parse_math": True}):  # the book's style, if a test has set it, has none
        axes = an.plot.probability(found, Figure().subplots())
    names = [text.get_text().strip() for text in axes.get_legend().get_texts()]
    assert names == ["A", "B", "_spare", r"\$5\$", "0", "1", "2 more"]
    curves = [line.get_data() for line in axes.lines if line.get_linestyle() != "None"]
    slopes = [(y[1] - y[0]) / math.log(x[1] / x[0]) for x, y in curves]
    assert slopes == pytest.approx([found.fits["A"].params["shape"]] * 8)
