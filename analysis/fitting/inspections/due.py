"""What a policy says to do next to each part in place."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from analysis.core import checks
from analysis.fitting.inspections.likelihood import Point
from analysis.fitting.inspections.log import Event
from analysis.fitting.inspections.problem import Problem
from analysis.fitting.inspections.states import states_at

if TYPE_CHECKING:
    import pandas as pd

_AT_THE_FIRST_POSITIVE = {"positives": 1, "consecutive": False, "postponement": 0, "ages": None}
"""The other parts of a policy, at the only values that the list honours."""
_ROUNDING = 1e-9


def due_list(
    problem: Problem,
    point: Point,
    interval: object,
    replace_after: object,
    others: Mapping[str, object],
) -> "pd.DataFrame":
    import pandas as pd

    _refuse_other_policies(others)
    interval = checks.positive_or_infinite("interval", interval)
    planned_age = interval * checks.whole_or_infinite("replace_after", replace_after)
    lives = problem.log._lives
    lives = lives.take(np.flatnonzero(lives.ending == Event.IN_SERVICE))
    lives = lives.with_earlier_passes(problem.earlier_interval)

    last_finding = lives.at_last_inspection(lives.finding, Event.PASS)
    is_condemned = ~np.isin(last_finding, [Event.PASS, Event.FALSE_ALARM])
    next_inspection = lives.last_inspected + interval
    is_old = planned_age <= next_inspection * (1 + _ROUNDING)
    due_at = np.where(is_condemned, lives.end, np.where(is_old, planned_age, next_inspection))
    never = due_at == np.inf
    action = np.select([never, is_condemned | is_old], ["none", "replace"], "inspect")

    now = states_at(lives.end, lives, point, problem.hidden)
    then = np.where(never, lives.end, np.maximum(due_at, lives.end))
    failed_by_then = np.where(never, 1.0, states_at(then, lives, point, problem.hidden).failed)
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
