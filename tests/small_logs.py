"""Small synthetic logs of random plants, whose likelihoods often have several peaks.

``python -m tests.small_logs FIRST BEYOND`` counts the seeds in that range for which random starts
find a higher peak than the fit does.
"""

import sys

import numpy as np

import analysis as an
from analysis.fitting.inspections.search import ROUGH
from analysis.simulation.inspection_logs import Plant
from tests.inspection_logs import played


def small_log(seed):
    """A log of 5 to 60 assets, and the options with which to fit it."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    hidden = rng.random() < 0.5
    plant = Plant(
        defect=an.Weibull(scale=1000, shape=between(0.7, 4)),
        delay=an.Weibull(scale=between(30, 1000), shape=between(0.6, 3)),
        false_positive=rng.uniform(0, 0.15),
        missed_defect=rng.uniform(0, 0.5),
        period=between(1000, 3000),
        interval=between(80, 400),
        slack=0.2,
        examined=float(rng.choice([0.5, 1.0] if hidden else [0.0, 0.5, 1.0])),
        missed_failure=rng.uniform(0, 0.3) if hidden else None,
    )
    assets = int(between(5, 60))
    options = {
        "failure": "hidden" if hidden else "revealed",
        "defect": str(rng.choice(["weibull", "weibull", "lognormal", "gamma"])),
        "delay": str(rng.choice(["exponential", "weibull", "weibull", "lognormal"])),
    }
    return played(plant, assets, seed), options


def best_of_random_starts(found, seed, starts=40):
    space, likelihood = found._problem.space, found._problem.surface()
    rng = np.random.default_rng(seed)

    def draw(name):
        if name in space.held:
            return space.held[name]
        if name == "false_positive":
            return rng.uniform(0, 0.3)
        if name.startswith("missed"):
            return rng.uniform(0, 0.95)
        if name.endswith(("scale", "mu")):
            low, high = (-2.5, 0.5) if name.startswith("defect") else (-5, 1)
            return np.log(space.oldest) + rng.uniform(low, high)
        return rng.uniform(-1, 2.5) * (-1 if name.endswith("sigma") else 1)

    origins = [np.array([draw(name) for name in space.names]) for _ in range(starts)]
    return max(likelihood.maximize(origin, 0, ROUGH).value for origin in origins)


if __name__ == "__main__":
    shortfalls = []
    for seed in range(*map(int, sys.argv[1:])):
        log, options = small_log(seed)
        try:
            found = an.fit_inspections(log, **options)
        except ValueError:
            continue
        shortfalls.append(best_of_random_starts(found, seed) - found.log_likelihood)
    missed = sum(shortfall > 0.02 for shortfall in shortfalls)
    print(f"{missed} of {len(shortfalls)} fits miss a peak, by at most {max(shortfalls):.2f}")
