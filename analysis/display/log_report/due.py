"""What is due next: the head of the list on the page, and all of it as a spreadsheet."""

import datetime
import math
from typing import TYPE_CHECKING

from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import digits, percent, say
from analysis.fitting.inspections.fits import InspectionFit
from analysis.fitting.inspections.log import InspectionLog
from analysis.inputs.units import DAYS
from analysis.models.results import Result

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHOWN = 15
_FURTHEST = 100 * DAYS["years"]
"""No date is given for an action more days off than this."""


def show(page: Page, found: InspectionFit, policy: Result, unit: str) -> str:
    """Return a sentence for the answer."""
    if policy.first_inspection == 0:
        say("The policy is to watch continuously, so no inspection falls due.")
        return ""
    due, log = found.due(**policy.policy), found.log
    if due.empty:
        say("The log leaves no part in place, so nothing is due.")
        return ""
    page.offer("due", _lines(due, log))
    now = due[due.due_in <= 0]
    counts = {action: int((now.action == action).sum()) for action in ("replace", "inspect")}
    for action, count in counts.items():
        page.record(f"due.{action}", count, f"Parts to {action} now")
    page.record("due.defective", due.defective.sum(), "Expected defective parts in place")

    when = "at the end of each asset’s record" if log.end is None else f"on {log.end.date()}"
    state = f"about {due.defective.sum():,.1f} are defective"
    if found.failure == "hidden":
        state += f", and about {due.failed.sum():,.1f} have failed unnoticed"
    say(f"Of the {len(due):,} parts in place {when}, {state}.")
    rows = [
        [
            str(row.asset),
            row.action,
            "now" if row.due_in == 0 else digits(row.due_in, 3),
            digits(row.age, 3),
            percent(row.defective),
            percent(row.failed_by_then),
        ]
        for row in due.head(_MOST_SHOWN).itertuples()
    ]
    table(
        f"{'The most urgent actions' if len(due) > _MOST_SHOWN else 'The actions'} under the "
        f"recommended policy. Times are in {unit}, and one below 0 is overdue. The last two "
        "columns are the chances that the part is defective now, and that it will have failed "
        "when the action is due.",
        ["Asset", "Action", "Due in", "Age", "Defective", "Failed by then"],
        rows,
    )
    return (
        f"**Due now or overdue {when}:** {counts['replace']:,} to replace and "
        f"{counts['inspect']:,} to inspect, of the {len(due):,} parts in place."
    )


def _lines(due: "pd.DataFrame", log: InspectionLog) -> list[list[str | float]]:
    """The headings, and then the rows. A log by date adds the day on which each action is due."""
    if log.end is not None and log.unit is not None:
        days = due.due_in * DAYS[log.unit]
        due = due.assign(due_on=[_date(log.end, each) for each in days])
    rows = [[_cell(value) for value in row] for row in due.astype(object).to_numpy().tolist()]
    return [list(due.columns), *rows]


def _date(today: datetime.datetime, days: float) -> str:
    if abs(days) > _FURTHEST:
        return ""
    return (today + datetime.timedelta(days=round(days, 6))).date().isoformat()


def _cell(value: str | float) -> str | float:
    if isinstance(value, float):
        return float(f"{value:.8g}") if math.isfinite(value) else "inf"
    return value
