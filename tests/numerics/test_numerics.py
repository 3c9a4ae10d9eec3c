import math

import numpy as np
import pytest

from analysis import NumericalLimitError
from analysis.numerics.convolution import carry, convolve, renewals
from analysis.numerics.quadrature import has_converged, rules
from analysis.numerics.search import Samples, log_grid, minimise
from analysis.numerics.summation import few_terms


def integral(function, **cuts):
    for rule in rules(**cuts):
        estimates = rule.weights @ function(rule)
        if has_converged(estimates):
            return estimates[0]


def test_quadrature_resolves_a_thin_layer_at_the_right_end():
    assert integral(lambda r: np.exp(-r.right / 1e-6)) == pytest.approx(1e-6, rel=1e-9)


def test_quadrature_is_exact_across_a_jump_that_it_is_told_of():
    value = integral(lambda r: 1.0 * (r.left < 0.3), from_left=np.array([0.3]))
    assert value == pytest.approx(0.3, rel=1e-12)


def test_quadrature_says_when_it_cannot_settle():
    with pytest.raises(NumericalLimitError) as refusal:
        integral(lambda r: np.sign(np.sin(1e3 * r.left**2)))
    assert refusal.value.notice.code == "no-convergence"


def test_a_long_sum_from_few_terms_equals_the_geometric_series():
    terms = few_terms(4e10, lambda: np.arange(0, 4e10, 1e9))
    assert terms.step.size < 1000
    assert terms.weight @ np.exp(-terms.step / 1e9) == pytest.approx(-1 / math.expm1(-1e-9), 1e-12)


@pytest.mark.parametrize("lags", [1, 7, 60])
def test_convolution_equals_numpys(lags):
    rng = np.random.default_rng(0)
    first, second = rng.random((2, 70, 3)), rng.random((lags, 4, 3))
    expected = sum(np.convolve(first[1, :, n], second[:, 2, n]) for n in range(3))[:70]
    assert convolve(first, second, 70)[1, 2] == pytest.approx(expected, rel=1e-12)


def test_recurrences_equal_their_closed_forms():
    assert carry(np.ones(9), 0.5) == pytest.approx(2 - 0.5 ** np.arange(9))
    assert renewals(np.array([0.5, 0.5]), 9) == pytest.approx((2 + (-0.5) ** np.arange(9)) / 3)


def search(curves, **options):
    grid = log_grid(0.01, 100, 0.1)

    def values_and_risks(points):
        values = np.array([curves(math.log(x)) for x in points])
        return np.array([values, 0 * values])

    return minimise(Samples(values_and_risks), grid, 0 * grid, **options)


def test_search_finds_the_lower_of_two_nearly_equal_dips():
    best = search(lambda u: [1 + min((u + 2) ** 2, 9 * (u - 1.03) ** 2 - 1e-6)])
    assert best.x == pytest.approx(math.exp(1.03), rel=1e-7)


def test_search_prefers_the_simpler_of_tied_curves():
    assert search(lambda u: [1 + u * u, 1 - 1e-11 + (u - 1) ** 2]).curve == 0
    assert search(lambda u: [1 + u * u, 1 - 1e-7 + (u - 1) ** 2]).curve == 1


def test_search_does_not_pass_off_an_edge_or_a_loser():
    assert search(lambda u: [10 + u]).at_edge
    assert search(lambda u: [1 + u * u], rival=0.99) is None
