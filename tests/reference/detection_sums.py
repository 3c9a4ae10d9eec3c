"""A cycle under a test with a curve of detection, summed term by term from the model's rules."""

import itertools

import numpy as np
from numpy.polynomial import legendre

import analysis as an

_NODES, _WEIGHTS = legendre.leggauss(16)
_LEVELS = np.array([1e-9, 1e-5, 1e-3, 0.03, 0.2, 0.5, 0.8, 0.97, 0.999, 1 - 1e-5, 1 - 1e-9])
_HALVINGS = 0.5 ** np.arange(1, 45)


def place_births(system, interval):
    """Gauss's rule for the time from a defect to its first inspection, cut at every feature."""
    cuts = [0, interval, *interval * _HALVINGS, *interval * (1 - _HALVINGS[:20])]
    for lifetime in filter(None, (system.delay, system.detection)):
        cuts += list(lifetime.ppf(np.r_[0, _LEVELS]) % interval)
    cuts += list(-system.defect.ppf(_LEVELS) % interval)
    cuts = np.unique(cuts)
    widths = np.diff(cuts)[:, None]
    return (cuts[:-1, None] + widths * (_NODES + 1) / 2).ravel(), (widths * _WEIGHTS / 2).ravel()


def time_alive(delay, ages):
    """The integral of the survival function from 0 to each age."""
    edges = np.unique(np.r_[0, ages.ravel(), delay.ppf(_LEVELS)])
    widths = np.diff(edges)
    areas = delay.sf(edges[:-1, None] + widths[:, None] * (_NODES + 1) / 2) @ _WEIGHTS * widths / 2
    return np.r_[0, areas.cumsum()][edges.searchsorted(ages)]


def summed_measures(system, interval, count):
    """The measures of inspecting every interval, with replacement after a finite count."""
    alpha, beta = system.false_positive, system.missed_defect
    is_hidden = isinstance(system, an.ProtectionSystem)
    is_confirmed = system.confirmation_cost is not None
    waits, weights = place_births(system, interval)
    ages = waits + interval * np.arange(count)[:, None]
    seen = system.detection.cdf(ages) if system.detection else np.ones(ages.shape)
    survives = system.delay.sf(ages)
    fails = np.diff(system.delay.cdf(ages), axis=0, prepend=0)
    alive = np.diff(time_alive(system.delay, ages), axis=0, prepend=0)
    spans = np.diff(ages, axis=0, prepend=0)

    # Each row is a total by interval: good, defective, positive on a defect, failing, up, down.
    totals = np.zeros((6, count))
    unalarmed = (1 if is_confirmed else 1 - alpha) ** np.arange(count)
    totals[0] = unalarmed * system.defect.sf(interval * np.arange(1, count + 1))
    totals[4] = interval * totals[0]
    kinds = [(1 - system.undetectable, seen), (system.undetectable, 0 * seen)]
    for (share, shows), born in itertools.product(kinds, range(count)):
        positive = alpha + (1 - beta - alpha) * shows
        reaches = np.cumprod(np.r_[np.ones((1, waits.size)), 1 - positive[:-1]], axis=0)
        mass = share * unalarmed[born] * weights * system.defect.pdf((born + 1) * interval - waits)
        down = spans * (survives + fails) - alive
        for row, fate in enumerate((survives, survives * positive, fails, alive, down), start=1):
            totals[row, born:] += ((reaches * fate) @ mass)[: count - born]
        totals[4, born] += mass @ (interval - waits)
    good, defective, found, failing, uptime, downtime = totals

    failed = np.zeros(count)
    if is_hidden:
        for step in range(count):
            missed = system.missed_failure * failed[step - 1] if step else 0
            failed[step] = failing[step] + missed
            downtime[step] += interval * missed
    inspections = (good + defective + failed)[
        : count if system.inspect_at_replacement else -1
    ].sum()
    positives = alpha * good + found + failed * (1 - getattr(system, "missed_failure", 0))
    confirmations = positives[:-1].sum() if is_confirmed else 0.0
    cost = system.replacement_cost + system.inspection_cost * inspections
    cost += (system.confirmation_cost or 0) * confirmations
    length = uptime.sum()
    if is_hidden:
        length += downtime.sum()
        cost += system.downtime_cost * downtime.sum()
        harm = {"downtime": downtime.sum()}
    else:
        cost += (system.failure_cost - system.replacement_cost) * failing.sum()
        harm = {"failure_probability": failing.sum()}
    counts = {"inspections": inspections, "confirmations": confirmations}
    return {"cost_rate": cost / length, "cycle_length": length, **counts, **harm}
