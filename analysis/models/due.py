"""The part that is in place now, and what a policy says to do to it next."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.core import checks
from analysis.core.notices import Name
from analysis.core.types import Array
from analysis.solvers.forecast.component import ROUNDING
from analysis.solvers.forecast.history import History


class Due(NamedTuple):
    """The next action on each of some parts."""

    action: NDArray[np.str_]
    """``inspect``, ``replace`` or ``none``."""
    age: Array
    """The part's age when the action is due, or was due. It is infinite for ``none``."""


def find_due(last_inspected: ArrayLike, interval: float, planned_age: float) -> Due:
    """Find the next action on parts that passed their last inspections, at the given ages.

    The next inspection comes one ``interval`` after the last. A part is replaced instead if its
    ``planned_age`` is no later.
    """
    next_inspection = np.add(last_inspected, interval)
    is_old = planned_age <= next_inspection * (1 + ROUNDING)
    due_at = np.where(is_old, planned_age, next_inspection)
    return Due(np.select([due_at == np.inf, is_old], ["none", "replace"], "inspect"), due_at)


def check_history(
    age: object, since_inspection: object, earlier_interval: object, interval: float
) -> History:
    """Check what a forecast is told of the present part, and fill in what is None.

    ``interval`` is the policy's, which is 0 for continuous watching.
    """
    age = checks.non_negative("age", age)
    earlier = interval or math.inf
    if earlier_interval is not None:
        earlier = checks.positive_or_infinite("earlier_interval", earlier_interval)
    if since_inspection is None:
        passed = float(np.floor(age / earlier * (1 + ROUNDING)))
        return History(age, min(passed * earlier, age) if passed else 0.0, earlier)
    since = checks.non_negative("since_inspection", since_inspection)
    if since > age * (1 + ROUNDING):
        allowed = ("at most the part's ", Name("age"), f", {age:g}")
        raise checks.refusal("since_inspection", since, *allowed, code="before-installation")
    return History(age, age - since if since < age * (1 - ROUNDING) else 0.0, earlier)


def find_next_action(history: History, interval: float, planned_age: float) -> tuple[str, float]:
    """Return a part's next action, and the time until it is due, which is negative if overdue."""
    due = find_due(history.last_inspected, interval, planned_age)
    if planned_age <= history.age * (1 + ROUNDING):  # an overdue inspection would tie, and lose
        due = find_due(history.age, interval, planned_age)
    due_in = float(due.age) - history.age
    return str(due.action), 0.0 if abs(due_in) <= ROUNDING * history.age else due_in
