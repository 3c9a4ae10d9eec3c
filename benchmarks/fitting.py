"""Fitting against the packages reliability and surpyval, on synthetic records."""

import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_Mixture

import analysis as an
from benchmarks.timing import Comparison, agree, seconds
from tests import railway
from tests.life_data import plain_log_likelihood

_MILLION = """
import resource, sys, analysis as an
from benchmarks.timing import seconds
from tests.life_data import every_kind
from tests.systems import CONTACTOR
data = every_kind(CONTACTOR.defect, int(sys.argv[1]), 0)
print(seconds(lambda: an.fit(data, "weibull-mixture"), 2))
unit = 1e9 if sys.platform == "darwin" else 1e6
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)
"""


def _ours(ages: np.ndarray) -> an.Lifetime:
    return an.fit(railway.with_survivors(ages), "weibull-mixture").lifetime


def _mixture(values: Any, weights: Any) -> an.Lifetime:
    return an.Mixture([an.Weibull(scale=a, shape=b) for a, b in values], weights)


def _reliability(ages: np.ndarray) -> an.Lifetime:
    f = Fit_Weibull_Mixture(
        failures=ages,
        right_censored=[railway.OVERHAUL] * railway.SURVIVORS,
        show_probability_plot=False,
        print_results=False,
    )
    return _mixture(
        [(f.alpha_1, f.beta_1), (f.alpha_2, f.beta_2)], [f.proportion_1, f.proportion_2]
    )


def _surpyval(ages: np.ndarray) -> an.Lifetime:
    data, model = railway.with_survivors(ages), surpyval.MixtureModel(dist=surpyval.Weibull, m=2)
    model.fit(x=data.lower, c=1 * (data.upper == np.inf), n=data.count.astype(int))
    return _mixture(model.params, model.w)


def _race(fitter: Callable[[np.ndarray], an.Lifetime]) -> tuple[float, np.ndarray]:
    """The mean time over 20 seeds, and each log-likelihood: NaN for a spike, which is no fit."""
    fitter(railway.synthetic_ages(20))
    elapsed, heights = 0.0, []
    for ages in map(railway.synthetic_ages, range(20)):
        start = time.perf_counter()
        lifetime = fitter(ages)
        elapsed += time.perf_counter() - start
        spike = max(part.shape for part in lifetime.components) > 1e4
        heights.append(
            np.nan if spike else plain_log_likelihood(lifetime, railway.with_survivors(ages))
        )
    return elapsed / 20, np.array(heights)


def run() -> Iterator[Comparison]:
    warnings.simplefilter("ignore")
    ours, best = _race(_ours)
    for name, fitter in (("reliability", _reliability), ("surpyval", _surpyval)):
        theirs, reached = _race(fitter)
        if np.isnan(best).any() or (reached > best + 1e-6).any():
            raise SystemExit(f"{name} fits better on seeds {np.flatnonzero(reached > best + 1e-6)}")
        lower, spikes = np.sum(reached < best - 0.01), np.isnan(reached).sum()
        against = f"{name} (of 20 seeds, {lower} lower by over 0.01, and {spikes} a spike)"
        yield Comparison("mixture of 426 records", ours, against, theirs, 20)

    ages = np.minimum(an.Weibull(scale=600, shape=2).rvs(100_000, 0), 900)
    peer = partial(surpyval.Weibull.fit, x=ages, c=1 * (ages == 900))

    def weibull() -> an.Fit:
        return an.fit(an.LifeData(lower=ages, upper=np.where(ages == 900, np.inf, ages)))

    agree("Weibull shape", weibull().params["shape"], peer().params[1], 1e-5)
    yield Comparison("Weibull of 100,000 records", seconds(weibull), "surpyval", seconds(peer), 5)

    (tenth, _), (whole, memory) = (
        map(float, subprocess.check_output([sys.executable, "-c", _MILLION, size]).split())
        for size in ("100000", "1000000")
    )
    what = "mixture of a million records of every kind"
    yield Comparison(what, whole, "ten times a tenth of them", 10 * tenth, 0.8)
    yield Comparison(what, memory, "the limit", 1, 1, unit="GB")
