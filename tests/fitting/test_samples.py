"""Failure times alone, and SciPy's censored data, in place of LifeData."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import analysis as an

TIMES = [3, 5, 8, 13, 21]
EXACT = an.LifeData(lower=TIMES, upper=TIMES)
CENSORED = stats.CensoredData([3, 5, 8], left=[4], right=[10, 12], interval=[[2, 6], [7, 11]])
BOUNDS = an.LifeData(
    lower=[3, 5, 8, 0, 10, 12, 2, 7], upper=[3, 5, 8, 4, math.inf, math.inf, 6, 11]
)


@pytest.mark.parametrize(
    "times",
    [
        TIMES,
        tuple(TIMES),
        np.array(TIMES),
        np.ma.masked_invalid(TIMES),
        pd.Series(TIMES, index=list("edcba")),
        pd.Series(TIMES, dtype="Int64"),
        pd.Series(TIMES, dtype=object),
        stats.CensoredData(TIMES),
    ],
)
def test_failure_times_are_exact_ages(times):
    assert an.fit(times) == an.fit(EXACT)


@pytest.mark.parametrize(("given", "data"), [(TIMES, EXACT), (CENSORED, BOUNDS)])
def test_the_other_functions_take_what_fit_does(given, data):
    assert an.fit(given).data == data
    assert an.survival_steps(given) == an.survival_steps(data)
    assert an.compare_mixture(given, 5, jobs=1) == an.compare_mixture(data, 5, jobs=1)


def test_censored_data_give_the_fit_that_scipy_does():
    shape, _, scale = stats.weibull_min.fit(CENSORED, floc=0)
    expected = {"scale": scale, "shape": shape}
    assert dict(an.fit(CENSORED).params) == pytest.approx(expected, rel=1e-4)


def test_intervals_with_an_open_end():
    given = stats.CensoredData(interval=[[3, 3], [-math.inf, 4], [9, math.inf], [0, 6]])
    assert an.fit(given).data == an.LifeData(lower=[3, 0, 9, 0], upper=[3, 4, math.inf, 6])


@pytest.mark.parametrize("function", [an.fit, an.survival_steps, an.compare_mixture])
@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "data is empty"),
        (5, "a flat list of failure times, not 5"),
        (None, "a flat list of failure times, not None"),
        ([[3, 1], [5, 0]], "a flat list"),
        ([[3, 1], [5]], "a flat list"),
        ([3, math.nan], "position 1 of data is missing"),
        (np.ma.masked_greater([3, 5, 99], 10), "position 2 of data is missing"),
        (pd.Series([3, None], dtype="Int64"), "position 1 of data"),
        ([3, None], "position 1 of data must be a number, not None"),
        ([3, 0], "position 1 of data is not above 0"),
        ([-3, 5], "position 0 of data is not above 0"),
        ([3, math.inf], "position 1 of data is infinite"),
        ([3, "5+"], r"position 1 of data must be a number, not '5\+'"),
        ([True, False], "must be a number, not True"),
        (pd.Series(pd.to_timedelta([3, 5], unit="D")), "dates or durations"),
        (pd.Series(pd.to_datetime(["2021-01-01"], utc=True)), "must be a number"),
        (pd.DataFrame({"time": TIMES}), "read it with read_life_data"),
        ("records.csv", "read_life_data reads a file"),
        (stats.CensoredData(), "empty CensoredData"),
        (stats.CensoredData([0, 3]), "uncensored age in data must be above 0, not 0"),
        (stats.CensoredData([3], left=[-1]), "left-censored age in data must be above 0"),
        (stats.CensoredData([3], right=[-1]), "right-censored age in data must be 0 or more"),
        (stats.CensoredData([3], interval=[[-1, 2]]), "interval-censored age in data must be 0"),
    ],
)
def test_a_refusal_names_its_cause(function, data, message):
    with pytest.raises(ValueError, match=message):
        function(data)


@pytest.mark.slow
def test_fitting_a_list_loads_neither_pandas_nor_scipy_stats():
    code = "import sys, analysis; analysis.fit([3, 5, 8]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "analysis.fitting.data" in loaded
    assert not {"pandas", "scipy.stats"} & set(loaded)
