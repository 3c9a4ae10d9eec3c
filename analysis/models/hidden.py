"""Checks at equal intervals on an item that fails unseen."""

import numpy as np

from analysis.lifetimes.profile import Profile
from analysis.models.integrands import fates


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
    if interval > 1e-3 * life.mean:
        return 1 + later, first + interval * later - life.mean
    # That difference would cancel here, so the wait is summed interval by interval.
    halves = slice(ages.size), slice(ages.size, None)
    waits = fates(life, np.append(ages, ages + interval)[:, None], *halves)[:, 3, 0]
    return 1 + later, float(life.curves(np.array(first))[3] + terms.weight @ waits)
