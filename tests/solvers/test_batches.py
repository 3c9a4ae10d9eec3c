"""Many intervals at once give what each gives alone."""

import math

import numpy as np
import pytest

from analysis.numerics.interpolation import tabulate
from tests.systems import random_critical, random_protection


@pytest.mark.parametrize("make", [random_critical, random_protection])
@pytest.mark.parametrize("seed", range(8))
def test_a_dense_sweep_is_as_exact_as_evaluate(make, seed):
    system = make(seed)
    table = system.sweep(interval=np.linspace(0.3, 25, 700), replace_after=[1, 6, math.inf])
    for row in table.sample(25, random_state=seed).to_dict("records"):
        alone = system.evaluate(interval=row["interval"], replace_after=row["replace_after"])
        found = {name: row[name] for name in alone.measures}
        assert found == pytest.approx(alone.measures, rel=1e-9, abs=1e-14)


@pytest.mark.parametrize(
    ("function", "most_calls"),
    [(lambda x: np.exp(-x) + x**2.5, 100), (lambda x: 1 + np.abs(x - 1.4), 1100), (np.sin, 1100)],
    ids=["smooth", "with a corner", "changing sign"],
)
def test_only_what_is_smooth_and_positive_is_interpolated(function, most_calls):
    x, asked = np.linspace(1, 4, 1000), []

    def counted(points):
        asked.extend(points)
        return function(points)

    assert tabulate(counted, x, 0.5) == pytest.approx(function(x), rel=1e-11)
    assert len(asked) <= most_calls
