"""The search for the best time to wait between condemning a component and replacing it."""

from collections.abc import Callable

_WAITS = (0, 1e-4, 0.01, 0.03, 0.1, 0.2, 0.35, 0.6, 1)
"""The coarse grid, in mean lives. Each point is a whole search for the rest of the policy."""
_PRECISION = 1e-3
"""As a share of the wait. The cost is then right to about its square."""


def best_postponement(cost: Callable[[float], float], with_none: float, mean_life: float) -> float:
    """The wait with the least ``cost``; 0 if none on the grid costs less than ``with_none``."""
    from scipy.optimize import minimize_scalar  # too slow an import for every user of the package

    waits = [mean_life * share for share in _WAITS]
    best = min(range(1, len(waits) - 1), key=lambda index: cost(waits[index]))
    if cost(waits[best]) >= with_none:
        return 0.0
    shorter, longer = waits[best - 1], waits[best + 1]
    found = minimize_scalar(cost, bounds=(shorter, longer), options={"xatol": _PRECISION * longer})
    return min(float(found.x), waits[best], key=cost)
