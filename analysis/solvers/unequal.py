"""The forward pass for inspections at any ages, and the slope of the cost in each age.

The births and fates are those of equal intervals. But each birth interval now has nodes and lags
of its own, so their products make a band by [birth interval, lag] rather than a convolution.
"""

from typing import NamedTuple

import numpy as np

from analysis.core.types import Array
from analysis.lifetimes.profile import finite_density
from analysis.numerics.convolution import carry, previous
from analysis.numerics.quadrature import Rule, has_converged, rules
from analysis.numerics.summation import NEGLIGIBLE, decay_steps
from analysis.solvers.cycles import CostModel, Cycles, Totals
from analysis.solvers.forward import Flows, Process
from analysis.solvers.integrands import Fates, births, fates_from_birth
from analysis.solvers.varying_detection import weigh_fates

_TOO_RARE_FOR_SLOPE = 1e-10
"""The slope leaves out the lags that a defect has less chance than this of reaching."""


class _Band(NamedTuple):
    """The births in each interval, and their fates at each later inspection."""

    mass: Array
    """The births, by [row, estimate, node]."""
    fate: Array
    """Their fates, by [row, lag, fate, node]."""


def _band(process: Process, starts: Array, widths: Array, later: Array, rule: Rule) -> _Band:
    """Return the band. ``later`` has the times from each row's end to the later inspections."""
    mass = births(process.defect, starts[:, None], widths, rule)[:, :, 0]
    left, right = np.outer(widths, rule.left), np.outer(widths, rule.right)
    return _Band(mass, fates_from_birth(process.delay, later, left, right))


def _passing(process: Process, count: int) -> tuple[Array, Array]:
    """Return the chance of passing 0, 1, 2, … inspections while good, and while defective."""
    steps = np.arange(count, dtype=float)
    lags = steps[: int(min(decay_steps(process.missed_defect), count))]
    return (1 - process.false_positive) ** steps, process.missed_defect**lags


def totals_at(cycles: Cycles, ages: Array) -> Totals:
    """Return the totals of one cycle, with replacement at the last of the ``ages``."""
    totals = cycles.costs.totals(_flows(cycles.process, ages))
    return Totals(*(total[-1:] for total in totals))


def _flows(process: Process, ages: Array) -> Flows:
    defect, delay = process.defect, process.delay
    starts = previous(ages)
    widths = ages - starts
    if_good, if_defective = _passing(process, ages.size)
    is_constant = process.has_constant_misses
    kinds = Fates.kinds if is_constant else Fates.kinds + 1
    # What does not matter beside a probability of 1, or beside the time in a cycle.
    negligible = 10 * NEGLIGIBLE * np.array([1, 1, min(ages[-1], defect.mean), ages[-1], 1])[:kinds]
    integrals = np.zeros((kinds, ages.size))
    for row in np.flatnonzero(if_good * defect.lifetime.sf(starts) > NEGLIGIBLE**2).tolist():
        width, here = widths[row], slice(row, row + 1)
        if is_constant:
            later = ages[row : row + if_defective.size] - ages[row]
            weights = if_good[row] * if_defective[: later.size, None]
        else:
            later = ages[row : ages.searchsorted(ages[row] + delay.reach) + 1] - ages[row]
            weights = if_good[row]
        from_left = defect.features(width, ages[row]) - starts[row]
        sharp = [each.features(width, later[-1] + width) for each in process.defect_clocks]
        from_right = np.concatenate(sharp)[:, None] - later
        for rule in rules(from_left / width, from_right.ravel() / width, rows=later.size):
            [mass], [fate] = _band(process, starts[here], widths[here], later[None], rule)
            if not is_constant:
                fate = weigh_fates(fate, process.chances(later[:, None] + width * rule.right))
            estimates = np.einsum("en,kqn->ekq", mass, fate) * weights
            if has_converged(estimates.cumsum(axis=1), negligible):
                break
        integrals[:, row : row + later.size] += estimates[0].T
    return process.complete_flows(integrals, if_good * defect.lifetime.sf(ages), widths)


def cost_and_slope(cycles: Cycles, ages: Array, rule: Rule) -> tuple[float, Array]:
    """Return the cost per unit time by one fixed ``rule``, and its derivative in each age.

    Each flow has a worth: what a unit of it adds to the cost per unit time. The slope is the worth
    of what changes when an inspection is put off a moment. The misses must be constant.
    """
    process, costs = cycles.process, cycles.costs
    count = ages.size
    starts = previous(ages)
    widths = ages - starts
    if_good, if_defective = _passing(process, count)
    lags = _count_relevant_lags(process, ages, if_defective)

    # Lags that run past the replacement fall on made-up ages, and weigh nothing.
    column = np.arange(count)[:, None] + np.arange(lags)
    weights = np.where(column < count, np.outer(if_good, if_defective[:lags]), 0)
    extended = np.append(ages, ages[-1] + widths[-1] * np.arange(1, lags))
    later = extended[column] - ages[:, None]
    estimates, fate = _band(process, starts, widths, later, rule)
    mass = estimates[:, 0]

    def by_inspection(values: Array) -> Array:
        """Sum values by [row, lag, node] over all the births."""
        terms = weights * np.einsum("in,ikn->ik", mass, values)
        return np.asarray(np.bincount(column.ravel(), terms.ravel())[:count])

    integrals = np.array([by_inspection(fate[:, :, kind]) for kind in range(4)])
    good = if_good * process.defect.lifetime.sf(ages)
    flows = process.complete_flows(integrals, good, widths)
    totals = costs.totals(flows)
    cost_rate = float(costs.rates(totals)[0, -1])
    worth = _marginal_costs(costs, cost_rate, totals.length[-1], count)
    worth = worth._replace(defective=worth.defective + (1 - process.missed_defect) * worth.found)

    # A failure that is missed has the worth of every interval that it then lasts.
    missed = process.missed_failure
    staying_failed = missed * _following(worth.downtime * widths)
    of_failing = carry((worth.failed + staying_failed)[::-1], missed)[::-1]

    # Those in service spend the moment in the interval before the inspection, not the one after.
    defective, fails = integrals[:2]
    hidden = missed * previous(flows.failed)
    slope = worth.uptime * (good + defective) + worth.downtime * (fails + hidden)
    born = if_good * mass.sum(axis=1)
    working = good + born + process.missed_defect * previous(defective)
    slope -= _following(worth.uptime * working + worth.downtime * hidden)

    # Some that are defective fail in the moment.
    waited = later[:, :, None] + np.outer(widths, rule.right)[:, None]
    failing = by_inspection(finite_density(process.delay.lifetime, waited))
    failing_later = process.missed_defect * _following(of_failing + worth.downtime * widths)
    slope += failing * (of_failing - worth.defective - failing_later)

    # Some that are good turn defective in it. The outermost nodes lie on the intervals' ends.
    of_fates = np.array([worth.defective, of_failing, worth.uptime, worth.downtime]).T
    of_band = of_fates[np.minimum(column, count - 1)] * weights[:, :, None]
    at_start, at_end = np.einsum("ikq,ikqn->ni", of_band, fate[..., [0, -1]])
    staying_good = if_good * (worth.good + worth.uptime * widths)
    density = finite_density(process.defect.lifetime, ages)
    slope += density * (at_end - _following(at_start) - staying_good)
    return cost_rate, slope


def _count_relevant_lags(process: Process, ages: Array, if_defective: Array) -> int:
    for lag in range(1, if_defective.size):
        soonest = (ages[lag - 1 :] - ages[: ages.size - lag + 1]).min()
        if if_defective[lag] * process.delay.lifetime.sf(soonest) < _TOO_RARE_FOR_SLOPE:
            return lag
    return if_defective.size


def _marginal_costs(costs: CostModel, cost_rate: float, length: float, count: int) -> Flows:
    """Return what a unit of each flow, in each interval, adds to the cost per unit time.

    The costs are linear, and treat every interval but the last alike.
    """
    kinds = len(Flows._fields)
    units = np.eye(2 * kinds).reshape(2 * kinds, kinds, 2)
    totals = costs.totals(Flows(*units.swapaxes(0, 1)))
    added = costs.cost(totals) - costs.replacement_cost - cost_rate * totals.length
    earlier_and_last = added[:, -1].reshape(kinds, 2) / length
    return Flows(*np.repeat(earlier_and_last, [count - 1, 1], axis=1))


def _following(values: Array) -> Array:
    return np.append(values[1:], 0.0)
