"""What a fit predicts: each part's state now, what is due, and the findings that it expects."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from analysis.core import checks
from analysis.core.errors import NumericalLimitError
from analysis.core.types import Array, Mask
from analysis.fitting.inspections.likelihood import (
    Batch,
    ModelInputs,
    count_errors_to_allow,
    list_in_portions,
)
from analysis.fitting.inspections.log import ALARMS, Event, Lives, runs
from analysis.fitting.inspections.paths import Paths, list_good_paths
from analysis.fitting.inspections.problem import Problem
from analysis.fitting.inspections.search import FINEST_LEVEL
from analysis.models.due import find_due

if TYPE_CHECKING:
    import pandas as pd

_AT_THE_FIRST_POSITIVE = {"positives": 1, "consecutive": False, "postponement": 0, "ages": None}
"""The other parts of a policy, at the only values that the list honours."""
BANDS = 5
_MOST_PATHS = 3_000_000
"""Predicting every inspection takes work that grows as a power of their number in a life."""
_AGREEMENT = 1e-8


class States(NamedTuple):
    """The chance that each part is good, defective or failed, given all that was seen of it."""

    good: Array
    defective: Array
    failed: Array
    log_working: Array
    """The logarithm of the chance that the part has not failed, which keeps its digits."""


def predict_states(ages: Array, lives: Lives, point: ModelInputs, hidden: bool) -> States:
    """Return each part's state at an age past the end of its record, if it is left alone.

    Each chance is that of the record and the state together, over that of the record.
    """
    if not len(lives):
        return States(*np.empty((4, 0)))
    later = lives.in_service_at(ages)
    log_good = _log_chances([(list_good_paths(later), len(lives))], point, 0)
    most_errors = count_errors_to_allow(point, ages.max() or 1.0, int(lives.inspections.max()))
    previous = None
    for level in range(1, FINEST_LEVEL + 2):
        log_record = _log_chances(list_in_portions(lives, hidden, most_errors), point, level)
        # A part that still works has a record of the kind in which failures are revealed.
        log_working = np.minimum(
            _log_chances(list_in_portions(later, False, 0), point, level) - log_record, 0
        )
        good, working = np.exp(log_good - log_record), np.exp(log_working)
        states = States(good, np.maximum(working - good, 0), 1 - working, log_working)
        if previous is not None and np.allclose(states[:3], previous[:3], 0, _AGREEMENT):
            return states
        previous = states
    raise NumericalLimitError("the chances of each state do not settle to 8 digits")


def _log_chances(paths: Iterable[tuple[Paths, int]], point: ModelInputs, level: int) -> Array:
    return np.concatenate(
        [Batch(some, count, {}).evaluate(point, level)[0] for some, count in paths]
    )


def list_due(
    problem: Problem,
    point: ModelInputs,
    interval: object,
    replace_after: object,
    others: Mapping[str, object],
) -> "pd.DataFrame":
    """Return the table that `InspectionFit.due` describes."""
    import pandas as pd

    _refuse_other_policies(others)
    interval = checks.positive_or_infinite("interval", interval)
    planned_age = interval * checks.whole_or_infinite("replace_after", replace_after)
    lives = problem.log._lives
    lives = lives.take(np.flatnonzero(lives.ending == Event.IN_SERVICE))
    lives = lives.with_earlier_passes(problem.earlier_interval)

    last_finding = lives.at_last_inspection(lives.finding, Event.PASS)
    has_alarm = ~np.isin(last_finding, [Event.PASS, Event.FALSE_ALARM])
    planned = find_due(lives.last_inspected, interval, planned_age)
    due_at = np.where(has_alarm, lives.end, planned.age)
    action = np.where(has_alarm, "replace", planned.action)
    never = due_at == np.inf

    now = predict_states(lives.end, lives, point, problem.hidden)
    then = np.where(never, lives.end, np.maximum(due_at, lives.end))
    failed_by_then = np.where(never, 1.0, predict_states(then, lives, point, problem.hidden).failed)
    table = pd.DataFrame(
        {
            "asset": np.array(problem.log.names)[lives.asset],
            "age": lives.end,
            "defective": now.defective,
            "failed": now.failed,
            "action": action,
            "due_in": due_at - lives.end,
            "failed_by_then": failed_by_then,
        }
    )
    urgency = np.lexsort((-now.defective, -failed_by_then, table["due_in"]))
    return table.iloc[urgency].reset_index(drop=True)


def _refuse_other_policies(others: Mapping[str, object]) -> None:
    for name, value in others.items():
        if name not in _AT_THE_FIRST_POSITIVE:
            advice = checks.suggestion(name, ["interval", "replace_after"])
            raise ValueError(f"a policy has no part {name!r}: {advice}")
        honoured = _AT_THE_FIRST_POSITIVE[name]
        if isinstance(value, Iterable) or value != honoured:
            reason = "the list is for equal intervals, and replacement at the first alarm"
            raise checks.refusal(name, value, f"{honoured}, since {reason}")


def count_expected_and_seen(problem: Problem, point: ModelInputs) -> "pd.DataFrame":
    """Count findings and failures by band of age: start, stop, what, seen and expected.

    Each inspection is predicted from what came before it in that life. So is each stretch between
    two inspections, whose expected failures are the hazard that the part was exposed to. A long log
    is represented by a sample of its lives, and ``attrs["lives"]`` says how many.
    """
    import pandas as pd

    lives = _sample_if_long(problem.log._lives, problem)
    every = lives.with_earlier_passes(problem.earlier_interval)
    earlier = every.inspections - lives.inspections
    life, known = runs(earlier, lives.inspections + 1)
    is_inspection = known < every.inspections[life]
    so_far = every.take(life, known)
    start = np.maximum(so_far.last_inspected, so_far.entry)
    stop = lives.end[life].copy()
    stop[is_inspection] = lives.age
    good, defective, failed, log_working = predict_states(
        stop, so_far.in_service_at(start), point, problem.hidden
    )

    alpha, beta, gamma = point.rates
    alarm = alpha * good + (1 - beta) * defective
    if problem.hidden:
        alarm += (1 - gamma) * failed
    else:
        alarm /= np.maximum(good + defective, 1e-300)
    counts = {"alarms": (lives.age, np.isin(lives.finding, ALARMS), alarm[is_inspection])}
    if not problem.hidden:
        # A stretch counts at the age at which it starts, which is known before its outcome is.
        counts["failures"] = (start, lives.failed[life] & ~is_inspection, -log_working)
    # What an examination shows is predicted given its alarm, since not every alarm has one.
    examined = np.isin(lives.finding, [Event.FALSE_ALARM, Event.DEFECT, Event.FOUND_FAILED])
    ways = np.array([alpha * good, (1 - beta) * defective, (1 - gamma) * failed * problem.hidden])
    ways = ways[:, is_inspection][:, examined]
    shares, ages, findings = ways / ways.sum(axis=0), lives.age[examined], lives.finding[examined]
    counts["false alarms"] = (ages, findings == Event.FALSE_ALARM, shares[0])
    if problem.hidden:
        counts["failures found"] = (ages, findings == Event.FOUND_FAILED, shares[2])

    edges = _choose_bands(lives)
    rows = [row for what, each in counts.items() for row in _count_by_band(edges, what, *each)]
    table = pd.DataFrame(rows, columns=["start", "stop", "what", "seen", "expected"])
    table.attrs["lives"] = len(lives)
    return table


def _sample_if_long(lives: Lives, problem: Problem) -> Lives:
    gaps = lives.inspections + lives.passes_before_entry(problem.earlier_interval) + 1.0
    work = gaps**2 * (np.minimum(gaps, 50) / 3 if problem.hidden else 1) / 2
    order = np.random.default_rng(0).permutation(len(lives))
    count = max(int(np.searchsorted(np.cumsum(work[order]), _MOST_PATHS)), 1)
    return lives.take(np.sort(order[:count]))


def _choose_bands(lives: Lives) -> Array:
    """Return round ages, with about as many inspections between each pair."""
    if not lives.age.size:
        return np.array([0, np.inf])
    inner = np.quantile(lives.age, np.arange(1, BANDS) / BANDS)
    return np.unique([0.0, *(float(f"{age:.2g}") for age in inner), np.inf])


def _count_by_band(
    edges: Array, what: str, ages: Array, seen: Mask, expected: Array
) -> list[tuple[float, float, str, int, float]]:
    band = np.searchsorted(edges, ages, side="right") - 1
    return [
        (edges[each], edges[each + 1], what, seen[band == each].sum(), expected[band == each].sum())
        for each in np.unique(band)
    ]
