"""The chance that a part is good, defective or failed, given all that was seen of it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array
from analysis.fitting.inspections.likelihood import Batch, Point, errors_to_allow, portions
from analysis.fitting.inspections.log import Lives
from analysis.fitting.inspections.search import FINEST_LEVEL
from analysis.fitting.inspections.terms import Terms, good_terms

_AGREEMENT = 1e-8


class States(NamedTuple):
    good: Array
    defective: Array
    failed: Array
    log_working: Array
    """The logarithm of the chance that it has not failed, which keeps its digits."""


def states_at(ages: Array, lives: Lives, point: Point, hidden: bool) -> States:
    """At one age for each life, not before the end of its record, if it is left alone until then.

    Each chance is that of the record and the state together, over that of the record.
    """
    if not len(lives):
        return States(*np.empty((4, 0)))
    later = lives.in_service_at(ages)
    log_good = _logs([(good_terms(later), len(lives))], point, 0)
    most_errors = errors_to_allow(point, ages.max() or 1.0, int(lives.inspections.max()))
    previous = None
    for level in range(1, FINEST_LEVEL + 2):
        log_record = _logs(portions(lives, hidden, most_errors), point, level)
        # A part that still works has a record of the kind in which failures are revealed.
        log_working = np.minimum(_logs(portions(later, False, 0), point, level) - log_record, 0)
        good, working = np.exp(log_good - log_record), np.exp(log_working)
        states = States(good, np.maximum(working - good, 0), 1 - working, log_working)
        if previous is not None and np.allclose(states[:3], previous[:3], 0, _AGREEMENT):
            return states
        previous = states
    raise NumericalLimitError("the chances of each state do not settle to 8 digits")


def _logs(terms: Iterable[tuple[Terms, int]], point: Point, level: int) -> Array:
    return np.concatenate([Batch(some, count, {}).logs(point, level)[0] for some, count in terms])
