"""The nearest minimum of the cost, over the gaps between a given number of inspections."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.numerics.convolution import previous
from analysis.numerics.quadrature import unit_rule
from analysis.solvers.cycles import Cycles
from analysis.solvers.unequal import cost_and_slope, totals_at

_LEVELS = range(-2, 4)
_CLOSE_ENOUGH = 1e-7
"""The descent uses the coarsest rule that gives the cost to this share."""
_REACH = (-6, 3)
"""How far one descent may move the logarithm of a gap."""
_MOST_POLISHED = 100
"""Newton's method needs a pass for each gap, and is not worth it for more than this."""
_NEWTON_STEPS = 4
_NUDGE = 1e-6
_LONGEST_NEWTON_STEP = 0.05


class Candidate(NamedTuple):
    cost: float
    gaps: Array


class Descent:
    """``typical`` are gaps like those that will be tried, and ``first`` the longest first one.

    They set the scale and the rule.
    """

    def __init__(self, cycles: Cycles, typical: Array, first: float) -> None:
        self._cycles = cycles
        self._typical_cost = self.exact_cost(typical)
        # The best gaps begin with a long one, and may go on shorter than equal ones.
        probe = np.append(first, typical / 2)
        exact = self.exact_cost(probe)
        for level in _LEVELS:
            self._rule = unit_rule(level)
            rough, _ = cost_and_slope(cycles, probe.cumsum(), self._rule)
            if abs(rough / exact - 1) <= _CLOSE_ENOUGH:
                break
        self._fine_rule = unit_rule(max(level, 0))

    def exact_cost(self, gaps: Array) -> float:
        return float(self._cycles.costs.rates(totals_at(self._cycles, gaps.cumsum()))[0, 0])

    def from_gaps(
        self, gaps: Array, repeats: tuple[int, ...] | None = None, precise: bool = False
    ) -> Candidate:
        """The local minimum from ``gaps``, each of which is used ``repeats`` times, or once."""
        from scipy.optimize import minimize  # too slow an import for every user of the package

        owner = np.repeat(np.arange(gaps.size), repeats or 1)
        widths = gaps[owner]
        # A gap matters as much as the time spent in it, so the search is scaled by that.
        shares = np.bincount(owner, self._shares_of_time(widths))
        scale = 0.3 / np.sqrt(np.maximum(shares / shares.max(), 1e-3))
        unit = self._typical_cost * shares.max() / 10
        polish = precise and gaps.size <= _MOST_POLISHED
        rule = self._fine_rule if polish else self._rule

        def cost_and_gradient(x: Array) -> tuple[float, Array]:
            tried = widths * np.exp(x * scale)[owner]
            cost, by_age = cost_and_slope(self._cycles, tried.cumsum(), rule)
            by_gap = by_age[::-1].cumsum()[::-1]  # a gap moves every later age
            return cost / unit, np.bincount(owner, tried * by_gap) * scale / unit

        found = minimize(
            cost_and_gradient,
            np.zeros(gaps.size),
            jac=True,
            method="L-BFGS-B",
            bounds=np.outer(1 / scale, _REACH),
            options={
                "ftol": 1e-14 if precise else 1e-7,
                "gtol": 1e-9,
                "maxiter": 100,
                "maxcor": 30,
            },
        )
        x = found.x
        if polish:
            x = _polished(lambda x: cost_and_gradient(x)[1], x)
        return Candidate(found.fun * unit, gaps * np.exp(scale * x))

    def _shares_of_time(self, widths: Array) -> Array:
        """Roughly the share of a cycle that is spent in each gap."""
        process = self._cycles.process
        no_alarm = (1 - process.false_positive) ** np.arange(widths.size)
        youngest_defect = np.maximum(previous(widths.cumsum()) - process.delay.mean, 0)
        time = widths * no_alarm * process.defect.lifetime.sf(youngest_defect)
        return np.asarray(time / time.sum())


def _polished(gradient_at: Callable[[Array], Array], x: Array) -> Array:
    """Newton's steps on the gradient, which pin a minimum down where the cost is too flat to."""
    gradient = gradient_at(x)
    nudged = np.array([gradient_at(x + step) for step in _NUDGE * np.eye(x.size)])
    hessian = (nudged - gradient) / _NUDGE
    for _ in range(_NEWTON_STEPS):
        step = np.linalg.lstsq(hessian, -gradient, rcond=1e-9)[0]
        if np.abs(step).max() > _LONGEST_NEWTON_STEP:
            break
        after = gradient_at(x + step)
        if np.abs(after).max() > np.abs(gradient).max():
            break
        x = x + step
        gradient = after
    return x
