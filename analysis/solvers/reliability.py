"""The chance that a maintained critical system has not failed yet."""

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.numerics.convolution import convolve, renewals
from analysis.numerics.quadrature import has_converged
from analysis.numerics.summation import NEGLIGIBLE, each_term
from analysis.solvers.forward import MAX_INSPECTIONS, Process
from analysis.solvers.integrands import births

MAX_STEPS = 10_000_000
_MAX_WORK = 2e9
"""The intervals up to the last time, times those of a cycle: some seconds of arithmetic."""


def reliability(process: Process, times: Array, interval: float, replace_after: float) -> Array:
    """Solve the renewal equation.

    Until the first failure every replacement falls on an inspection date. So the system has
    survived to n T + s if it was last replaced at some m T, and that component is still in
    service and working n - m inspections and a time s later.
    """
    if not times.size:
        return np.ones(times.shape)
    interval = min(interval, 2 * times.max() + process.defect.mean)
    steps, phases = np.divmod(times.ravel(), interval)
    count = steps.max() + 1
    intervals = np.array([interval])
    length = int(min(count, replace_after, process.horizon(intervals)[0]))
    if count > MAX_STEPS or length > MAX_INSPECTIONS or count * length > _MAX_WORK:
        raise NumericalLimitError.of(
            "too-many",
            f"times reach {times.max():.6g}, which is {count:.3g} intervals: that is past the "
            "limit for a reliability curve",
        )
    flows = process.stepwise(intervals, length)
    good, defective = flows.good[0], flows.defective[0]
    replaced = process.false_positive * good + flows.found[0]
    if length == replace_after:
        replaced[-1] = good[-1] + defective[-1]
    renewed = renewals(replaced, int(count))

    answer = np.empty(times.size)
    # Times on a regular grid share their phases, up to rounding.
    mantissa, exponent = np.frexp(phases)
    rounded = np.ldexp(mantissa.round(12), exponent)
    for phase in np.unique(rounded):
        working = _working(process, interval, length, min(float(phase), interval))
        for index in np.flatnonzero(rounded == phase):
            latest = renewed[int(steps[index]) :: -1][:length]
            answer[index] = latest @ working[: latest.size]
    return np.clip(answer, 0, 1).reshape(times.shape)


def _working(process: Process, interval: float, count: int, phase: float) -> Array:
    """Return the chance that one component is in service and working at j T + phase, for each j."""
    born = each_term(count, 1 - process.false_positive)
    starts = born.step * interval
    working = born.weight * process.defect.lifetime.sf(starts + phase)

    def defective(width: float, shift: float, lag_count: int, *, is_inspected: bool) -> Array:
        """Return the chance of being defective ``shift`` after the ``width`` of births."""
        lags = process.lags(np.array([interval]), lag_count)
        rows = count + lags.step.size
        for rule in process.rules(interval, born, lags, width, shift, rows=rows):
            mass = births(process.defect, starts[None], np.array([width]), rule)[0]
            ages = lags.step[:, None] * interval + width * rule.right
            lasts = process.delay.lifetime.sf(ages + shift)
            if is_inspected:
                lasts = lasts * process.chances(ages).passes
            chance = convolve(mass * born.weight[:, None], lasts[:, None], count)[:, 0]
            if has_converged(chance, 10 * NEGLIGIBLE):
                break
        return np.asarray(chance[0])

    if phase > 0:
        working += defective(phase, 0.0, 1, is_inspected=False)
    if count > 1 and process.detection.constant_miss != 0:
        working[1:] += defective(interval, phase, count, is_inspected=True)[:-1]
    return working
