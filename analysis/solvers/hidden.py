"""Checks at equal intervals on an item that fails unseen."""

import numpy as np

from analysis.lifetimes.profile import Profile
from analysis.solvers.integrands import DOWNTIME, fates

_SHORT = 1e-3
"""At an interval under this share of the mean life, the cycle less the life would cancel."""


def checks_and_wait(
    life: Profile, interval: float, first: float | None = None
) -> tuple[float, float]:
    """The expected checks until one finds the failure, and the time for which it stays hidden.

    The checks fall at ages ``first``, ``first + interval``, …. By default ``first`` is one
    interval.
    """
    first = interval if first is None else first
    terms = life.terms(max(life.steps(interval), 1), interval, start=first)
    ages = first + terms.step * interval
    later = float(terms.weight @ life.lifetime.sf(ages))
    if interval > _SHORT * life.mean:
        return 1 + later, first + interval * later - life.mean
    ends = np.append(ages, ages + interval)[None, :, None]
    waits = fates(life, ends, slice(ages.size), slice(ages.size, None))[0, :, DOWNTIME, 0]
    first_wait = life.curves(np.array(first))[3]
    return 1 + later, float(first_wait + terms.weight @ waits)
