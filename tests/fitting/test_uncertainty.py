import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import analysis as an
from analysis.display.fits import plot_hazard, plot_probability, plot_survival
from tests.life_data import CRACKS, every_kind, times

TRUTH = an.Weibull(scale=50, shape=1.7)


def test_intervals_and_bounds_cover_the_truth_as_often_as_they_say():
    covered = []
    for seed in range(300):
        ages = TRUTH.rvs(80, seed)
        found = an.fit(times(ages[ages < 60], [60] * (ages >= 60).sum()))
        pairs = [*found.confidence_intervals(0.8).values(), found.survival_bounds(30, 0.8)]
        truths = (50, 1.7, TRUTH.sf(30))
        covered.append([low < x < high for (low, high), x in zip(pairs, truths, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx(0.8, abs=0.07)


@pytest.mark.parametrize("family", ["weibull", "exponential", "gamma", "lognormal"])
def test_survival_bounds_far_beyond_the_data_are_probabilities(family):
    found = an.fit(times([20, 35, 50], [60] * 300), family)
    ages = np.array([0, 700, 1e12])
    low, high = found.survival_bounds(ages)
    assert (low >= 0).all() and (high <= 1).all() and low[0] == 1
    assert low[1] < found.lifetime.sf(700) < high[1]


def test_the_bootstrap_is_seeded_and_agrees_with_the_curvature():
    found = an.fit(CRACKS)
    refits = found.bootstrap(300, seed=1)
    assert np.std(refits.params["shape"]) == pytest.approx(found.stderr["shape"], rel=0.15)
    wald = found.confidence_intervals()["scale"]
    assert refits.confidence_intervals()["scale"] == pytest.approx(wald, rel=0.05)
    assert found.bootstrap(5, seed=1).lifetimes == refits.lifetimes[:5]


def test_resamples_with_no_estimate_are_counted():
    refits = an.fit(times([20, 35], [60] * 30)).bootstrap(100)
    assert refits.refused == 100 - len(refits.lifetimes) > 0


def test_kaplan_meier_with_counts_equals_scipys_on_the_items():
    rng = np.random.default_rng(0)
    ages, failed, count = rng.integers(1, 15, 60), rng.random(60) < 0.6, rng.integers(1, 4, 60)
    steps = an.survival_steps(
        an.LifeData(lower=ages, upper=np.where(failed, ages, math.inf), count=count)
    )
    items = stats.CensoredData.right_censored(ages.repeat(count), ~failed.repeat(count))
    assert steps.survival == pytest.approx(stats.ecdf(items).sf.evaluate(steps.upper))


def test_late_entrants_are_at_risk_only_after_entry():
    data = an.LifeData(lower=[2, 5, 6, 7], upper=[2, 5, 6, math.inf], entry=[0, 0, 3, 3])
    assert an.survival_steps(data).survival == pytest.approx([1 / 2, 1 / 3, 1 / 6])


def test_turnbull_on_one_schedule_is_the_life_table():
    steps = an.survival_steps(CRACKS)
    assert steps.method == "Turnbull" and steps.upper == tuple(CRACKS.upper[:-1])
    assert steps.survival == pytest.approx(1 - CRACKS.count.cumsum()[:-1] / 167)


def test_turnbull_recovers_the_truth_from_every_kind_of_record():
    steps = an.survival_steps(every_kind(TRUTH, 5000, seed=0))
    assert steps.survival == pytest.approx(TRUTH.sf(steps.upper), abs=0.025)


def test_the_pictures_show_the_fit():
    found = an.fit(CRACKS)
    survival, paper, hazard = (
        plot(found, axes=Figure().subplots()).lines[-1].get_xydata().T
        for plot in (plot_survival, plot_probability, plot_hazard)
    )
    assert survival[1] == pytest.approx(found.lifetime.sf(survival[0]))
    assert np.diff(paper[1]) / np.diff(np.log(paper[0])) == pytest.approx(found.params["shape"])
    assert hazard[1] == pytest.approx(found.lifetime.hazard(hazard[0]))
