"""The section on what is due next: the head of the list, and all of it as a spreadsheet."""

import datetime
import math
from typing import TYPE_CHECKING

from analysis.display.text import digits, percent
from analysis.fitting.inspections.fits import InspectionFit
from analysis.fitting.inspections.log import InspectionLog
from analysis.inputs.units import DAYS
from analysis.reports.sections import Download, Section, Table
from analysis.reports.sections.policy import AssetReport

if TYPE_CHECKING:
    import pandas as pd

_MOST_SHOWN = 15
_FURTHEST = 100 * DAYS["years"]
"""No date is given for an action more days off than this."""


def list_due(fit: InspectionFit, report: AssetReport) -> Section:
    """Apply the recommended policy to the parts in place. The finding counts what is due now."""
    policy = report.study.advised
    if policy.first_inspection == 0:
        return Section(["The policy is to watch continuously, so no inspection falls due."])
    due, log = fit.due(**policy.policy), fit.log
    if due.empty:
        return Section(["The log leaves no part in place, so nothing is due."])
    section = Section([Download("due", _make_lines(due, log))])
    now = due[due.due_in <= 0]
    counts = {action: int((now.action == action).sum()) for action in ("replace", "inspect")}
    for action, count in counts.items():
        section.record(f"due.{action}", count, f"Parts to {action} now")
    section.record("due.defective", due.defective.sum(), "Expected defective parts in place")

    when = "at the end of each asset’s record" if log.end is None else f"on {log.end.date()}"
    state = f"about {due.defective.sum():,.1f} are defective"
    if fit.failure == "hidden":
        state += f", and about {due.failed.sum():,.1f} have failed unnoticed"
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
    caption = (
        f"{'The most urgent actions' if len(due) > _MOST_SHOWN else 'The actions'} under the "
        f"recommended policy. Times are in {report.unit}, and one below 0 is overdue. The last two "
        "columns are the chances that the part is defective now, and that it will have failed "
        "when the action is due."
    )
    section.add(
        f"Of the {len(due):,} parts in place {when}, {state}.",
        Table(caption, ["Asset", "Action", "Due in", "Age", "Defective", "Failed by then"], rows),
    )
    actions = f"{counts['replace']:,} to replace"
    if not report.study.replaces_alone:
        actions += f" and {counts['inspect']:,} to inspect"
    section.findings.append(
        f"**Due now or overdue {when}:** {actions}, of the {len(due):,} parts in place."
    )
    return section


def _make_lines(due: "pd.DataFrame", log: InspectionLog) -> list[list[str | float]]:
    """Return the headings and the rows. A log by date adds the day on which each action is due."""
    if log.end is not None and log.unit is not None:
        days = due.due_in * DAYS[log.unit]
        due = due.assign(due_on=[_format_date(log.end, each) for each in days])
    rows = due.astype(object).to_numpy().tolist()
    return [list(due.columns), *([_round_cell(value) for value in row] for row in rows)]


def _format_date(today: datetime.datetime, days: float) -> str:
    if abs(days) > _FURTHEST:
        return ""
    return (today + datetime.timedelta(days=round(days, 6))).date().isoformat()


def _round_cell(value: str | float) -> str | float:
    if isinstance(value, float):
        return float(f"{value:.8g}") if math.isfinite(value) else "inf"
    return value
