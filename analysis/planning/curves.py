"""What a policy gives as its interval changes."""

import numpy as np

from analysis.models.base import Model
from analysis.models.results import Result
from analysis.planning.policies import evaluate_in

_FACTORS = np.geomspace(1 / 5, 5, 81).tolist()


def curve_about(system: Model, best: Result) -> list[Result]:
    """The results from a fifth of the interval to five times it, less any that cannot be used.

    If ``best`` has no interval, they lie about a quarter of the mean life.
    """
    centre = best.first_inspection if best.has_interval else system.life.mean() / 4
    results = (evaluate_in(system, best, factor * centre) for factor in _FACTORS)
    return [result for result in results if result is not None]
