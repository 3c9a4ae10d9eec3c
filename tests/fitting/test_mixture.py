import numpy as np
import pytest
from scipy import optimize, special

import analysis as an
from analysis.fitting.comparison import ObservationScheme
from tests.life_data import CRACKS, every_kind, plain_log_likelihood, times
from tests.systems import CONTACTOR


def mixture(x):
    parts = [an.Weibull(scale=np.exp(x[i]), shape=np.exp(x[i + 1])) for i in (1, 3)]
    return an.Mixture(parts, special.expit([x[0], -x[0]]))


@pytest.mark.parametrize("seed", range(6))
def test_no_climb_from_the_truth_or_elsewhere_gets_higher(seed):
    rng = np.random.default_rng(seed)
    truth = np.array(
        [rng.uniform(-2, 1), 3, rng.uniform(0, 2), rng.uniform(4, 5), rng.uniform(0.5, 2)]
    )
    data = every_kind(mixture(truth), 200, seed)
    found = an.fit(data, "weibull-mixture")
    weak, strong = found.lifetime.components
    assert weak.mean() < strong.mean() and weak.scale == found.params["weak_scale"]
    peaks = []
    for start in (truth, *truth + rng.normal(0, 0.5, (2, 5))):
        search = optimize.minimize(
            lambda x: np.nan_to_num(
                -plain_log_likelihood(mixture(x), data), nan=1e4, posinf=1e4, neginf=1e4
            ),
            start,
            bounds=[(-4, 4), (0, 8), (-1, 3.2), (0, 8), (-1, 3.2)],
        )
        if search.x[2::2].max() < 3.19:  # else it is on its way to a spike
            peaks.append(-search.fun)
    assert found.log_likelihood >= max(peaks) - 1e-7


def test_sharp_parts_are_found_when_the_data_bear_them_out():
    parts = [an.Weibull(scale=100, shape=80), an.Weibull(scale=1000, shape=60)]
    found = an.fit(times(an.Mixture(parts, [0.3, 0.7]).rvs(300, 0)), "weibull-mixture")
    assert found.params["weak_shape"] == pytest.approx(80, rel=0.25)
    assert found.params["strong_scale"] == pytest.approx(1000, rel=0.01)


def test_a_spike_on_ties_is_not_passed_off_as_a_fit():
    tied = times([3] + [10] * 8 + [11] * 4 + [30] * 9, [30] * 60)
    with pytest.raises(an.NoEstimateError) as caught:
        an.fit(tied, "weibull-mixture")
    assert caught.value.notice.code == "no-proper-mixture"


def test_a_heap_of_ties_does_not_capture_a_real_mixture():
    found = an.fit(times([*CONTACTOR.defect.rvs(400, 1), *[365] * 12]), "weibull-mixture")
    assert found.params["weak_scale"] == pytest.approx(150, rel=0.15)
    assert max(found.params["weak_shape"], found.params["strong_shape"]) < 12


@pytest.mark.slow
def test_the_likelihood_ratio_tells_a_mixture_from_one_weibull():
    mixed = an.compare_mixture(times(CONTACTOR.defect.rvs(400, 0)), 19)
    assert mixed.p_value == 1 / 20 and len(mixed.by_chance) == 19
    single = times(an.Weibull(scale=9, shape=2).rvs(100, 0))
    assert an.compare_mixture(single, 19) == an.compare_mixture(single, 19)
    assert an.compare_mixture(single, 19).p_value > 0.1


def test_simulated_records_keep_the_inspection_schedule():
    fitted = an.fit(CRACKS).lifetime
    sample = ObservationScheme(CRACKS).sample(fitted, np.random.default_rng(0))
    assert set(zip(sample.lower, sample.upper, strict=True)) <= set(
        zip(CRACKS.lower, CRACKS.upper, strict=True)
    )
    assert sample.survivors == pytest.approx(167 * fitted.sf(1932), abs=20)


def test_simulated_records_are_censored_as_the_data_were():
    lifetime = an.Weibull(scale=50, shape=1.7)
    data = every_kind(lifetime, 6000, seed=0)
    sample = ObservationScheme(data).sample(lifetime, np.random.default_rng(1))
    for kind in ("exact", "intervals", "survivors"):
        assert getattr(sample, kind) == pytest.approx(getattr(data, kind), rel=0.12)
    assert an.fit(sample).params == pytest.approx({"scale": 50, "shape": 1.7}, rel=0.03)
