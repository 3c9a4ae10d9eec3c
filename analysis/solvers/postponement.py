"""The forward pass for a replacement that is postponed, and the search for the best wait.

With a postponement τ, a component is in service at age t exactly if it was not condemned by t - τ.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.core.types import Array
from analysis.numerics.convolution import convolve, previous
from analysis.numerics.quadrature import rules
from analysis.numerics.summation import NEGLIGIBLE, Terms, each_term
from analysis.solvers.forward import Flows, check_count
from analysis.solvers.integrands import Births, Factors, WindowDowntimes
from analysis.solvers.positives import ByCount, Repeated, split_by_count

MAX_POSTPONED = 200
"""The search tries no interval so short that a postponement spans more of them."""
_WAITS = (0, 1e-4, 0.01, 0.03, 0.1, 0.2, 0.35, 0.6, 1)
"""The coarse grid, in mean lives. Each point is a whole search for the rest of the policy."""
_PRECISION = 1e-3
"""The precision of the best wait, as a share of it. The cost is right to about its square."""


@dataclass(frozen=True)
class Postponed(Repeated):
    """A component that stays in service for the ``postponement`` after it is condemned."""

    confirmed: bool = False
    """Whether a second test shows a failure for what it is, so that it is not left to wait."""

    can_abridge = False

    @property
    def batch_size(self) -> int:
        return 1

    @property
    def sums_endless_quickly(self) -> bool:
        return not self.false_positive

    def failed_steps(self, intervals: Array) -> Array:
        return self._passes(1 - self.missed_failure) + np.ceil(self.postponement / intervals)

    def endless(self, interval: float) -> Flows:
        if self.missed_failure == 1:
            return super().endless(interval)
        if self.false_positive:
            intervals = np.array([interval])
            [horizon] = self.horizon(intervals)
            check_count(interval, horizon, "replace with no postponement, or at some age")
            flows = self.stepwise(intervals, int(horizon))
            return Flows.of_endless_cycle(*(flow.sum() for flow in flows))

        flows, has_failed = self._sum_endless_cycle(interval)
        good, defective, failed, uptime, downtime, found = (flow.sum() for flow in flows)
        failing = self._downtime_of_condemned_defects(interval)
        uptime += self.postponement * (1 - has_failed) - failing
        downtime += failing + (0 if self.confirmed else self.postponement * has_failed)
        return Flows.of_endless_cycle(good, defective, failed, uptime, downtime, found)

    def stepwise(self, intervals: Array, count: int) -> Flows:
        [interval] = intervals
        check_count(interval, count, "replace sooner")
        steps = self._terms(1 - self.false_positive, count, None)
        flows, states = self._flows_by_count(intervals, steps, count)
        when_defective = self._chain(1 - self.missed_defect).matrix.sum(axis=1)
        missed = states.failed[:, 0] @ self._chain(1 - self.missed_failure).matrix.sum(axis=1)
        # The chance of not being condemned by inspection k, from k = 0.
        passed = previous(states.defective[:, 0] @ when_defective + missed)
        good = states.good.sum(axis=1)
        passed[: good.size] += good * self.defect.lifetime.sf(np.arange(good.size) * interval)

        wait = self.postponement
        whole = min(int(wait // interval), count)
        length, downtime = np.full(count, interval), np.zeros(count)
        # Nothing is replaced until the first postponement can have ended.
        first = self._uninspected.stepwise(intervals, min(whole + 1, count))
        downtime[: whole + 1] = first.downtime[0]
        later = count - whole - 1
        if later > 0:
            start, middle, end = self._downtime_within(interval, states, missed[: later + 1])
            # A later interval begins with those who passed k, and ends with those who passed k + 1.
            downtime[-later:] = (end - middle)[:-1] + (middle - start)[1:]
            edge = (whole + 1) * interval
            length[-later:] = (wait + interval - edge) * passed[:later]
            length[-later:] += (edge - wait) * passed[1 : later + 1]
        uptime = length - downtime
        if self.confirmed:
            shares = np.clip(wait - interval * np.arange(whole + 1), 0, interval)
            downtime -= previous(np.convolve(flows.failed[0] - missed, shares)[:count])
        return flows._replace(uptime=uptime[None], downtime=np.maximum(downtime, 0)[None])

    def _downtime_within(self, interval: float, states: ByCount, missed: Array) -> Array:
        """Return the downtime after inspection k of those that pass it, by [window, k].

        The three windows are the postponement, the time to the next inspection date after that,
        and the postponement plus an interval. ``missed`` is the chance of passing each inspection
        while failed.
        """
        count = missed.size
        whole, rest = divmod(self.postponement, interval)
        wholes, fractions = whole + np.array([0, 1, 1]), np.array([1, 0, 1]) * rest / interval
        good = states.good[:count]
        kept = states.moves[:count] @ self._chain(1 - self.missed_defect).matrix.sum(axis=1)

        # A component that passes while good may get its defect in any interval of the window.
        spans = int(whole) + 2
        rows = len(good) + spans - 1
        lags = np.arange(-spans, len(kept), dtype=float)
        mass, downtime = self._integrate_windows(
            interval,
            each_term(rows),
            Terms(lags, np.ones(lags.size)),
            lags[:, None] + wholes + fractions,
        )
        of_good = convolve(mass, downtime[:, :spans], rows)[0, :, spans - 1 :] * good.sum(axis=1)
        born = split_by_count(mass[:, : len(good)], good[:, : self._counts_at_birth])
        by_count = split_by_count(downtime[0, spans:].swapaxes(0, 1), kept).swapaxes(0, 1)
        of_defective = convolve(born[0], by_count, count)

        total = previous(of_defective + np.outer((wholes + fractions) * interval, missed))
        total[:, : len(good)] += of_good
        return total

    def _downtime_of_condemned_defects(self, interval: float) -> float:
        """Return the downtime that postponing adds to those that are condemned while defective."""
        wait, intervals = self.postponement, np.array([interval])
        edges = np.append(self.delay.edges, self.delay.edges - wait) / interval
        lags = self._terms(self.missed_defect, self.defective_steps(intervals)[0], lambda: edges)
        condemns = (1 - self.missed_defect) * self._scaled_moves(lags)[:, 0, -1]
        [mass], [downtime] = self._integrate_windows(
            interval,
            self._endless_terms(interval)[0],
            Terms(lags.step, lags.weight * condemns),
            lags.step[:, None] + wait / interval,
        )
        return float(downtime.sum(axis=0)[0] @ mass.sum(axis=0))

    def _integrate_windows(self, interval: float, born: Terms, lags: Terms, ends: Array) -> Factors:
        """Return the births, and the `WindowDowntimes` that go with them."""
        intervals, wait = np.array([interval]), self.postponement
        birth = Births(self.defect, intervals, born, lags.step.size)
        downtimes = WindowDowntimes(self.delay, intervals, lags, birth, ends)
        from_left = self.defect.features(interval, (born.step[-1] + 1) * interval)
        sharp = self.delay.features(interval, (ends.max() + 1) * interval)
        kink = [-wait] if lags.step[0] < 0 else []  # where a defect arises as the window closes
        from_right = np.concatenate([sharp, sharp - wait, kink])
        rough = birth.rough.size + int(downtimes.rough.sum())
        candidates = rules(from_left % interval / interval, from_right % interval / interval, rough)
        windows = (ends[0] - lags.step[0])[:, None] * interval
        return self._converge(birth, downtimes, candidates, 10 * NEGLIGIBLE * windows)


def best_postponement(cost: Callable[[float], float], with_none: float, mean_life: float) -> float:
    """Return the wait with the least ``cost``; 0 if none on the grid beats ``with_none``."""
    from scipy.optimize import minimize_scalar  # too slow an import for every user of the package

    waits = [mean_life * share for share in _WAITS]
    best = min(range(1, len(waits) - 1), key=lambda index: cost(waits[index]))
    if cost(waits[best]) >= with_none:
        return 0.0
    shorter, longer = waits[best - 1], waits[best + 1]
    found = minimize_scalar(cost, bounds=(shorter, longer), options={"xatol": _PRECISION * longer})
    return min(float(found.x), waits[best], key=cost)
