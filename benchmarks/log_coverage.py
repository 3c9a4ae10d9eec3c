"""What a log of so many assets is worth: its intervals' coverage, and the cost of its policy."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import analysis as an
from analysis.core.workers import parallel_map
from benchmarks.timing import Comparison
from tests.inspection_logs import PUMPS, played

COSTS = {"inspection_cost": 40, "replacement_cost": 900, "failure_cost": 12000}
RATES = {"false_positive": PUMPS.false_positive, "missed_defect": PUMPS.missed_defect}
TRUTH = an.CriticalSystem(defect=PUMPS.defect, delay=PUMPS.delay, **RATES, **COSTS)
TRUE_PARAMS = {"defect_scale": 900, "defect_shape": 2.4, "delay_scale": 150, **RATES}
SETS = {50: 100, 200: 100, 1000: 40}
"""How many synthetic logs of each number of assets."""
WRONG_BY = 3


def _extra_cost(believed: an.Model) -> float:
    """Per cent, of following the best policy of one system when the truth is another."""
    real = TRUTH.evaluate(**believed.optimize().policy)
    return 100 * (real.cost_rate / TRUTH.optimize().cost_rate - 1)


def _trial(assets: int, seed: int) -> list[float]:
    """The extra cost, and then whether each interval holds the truth."""
    found = an.fit_inspections(played(PUMPS, assets, seed))
    ends = found.confidence_intervals()
    covered = [ends[name][0] <= value <= ends[name][1] for name, value in TRUE_PARAMS.items()]
    return [_extra_cost(found.system(**COSTS)), *covered]


def run() -> Iterator[Comparison]:
    # The guesser is told the true age at a defect, and the true error rates.
    delays = [PUMPS.delay.stretched(factor) for factor in (1 / WRONG_BY, WRONG_BY)]
    guessed = float(np.mean([_extra_cost(replace(TRUTH, delay=delay)) for delay in delays]))
    for assets, sets in SETS.items():
        trials = np.array(list(parallel_map(partial(_trial, assets), range(sets))))
        extra, *coverage = trials.mean(axis=0)
        what = f"mean extra cost, {assets} assets (worst {trials[:, 0].max():.1f}%)"
        yield Comparison(what, extra, f"a delay wrong by {WRONG_BY} times", guessed, 1, "%")
        for name, share in zip(TRUE_PARAMS, coverage, strict=True):
            yield Comparison(f"nominal, {assets} assets", 95, name, 100 * share, 0.9, "%")
