"""The section on what a policy says to do next to each part in an inspection log."""

import datetime
import math

import numpy as np
import pandas as pd

from analysis.display.cells import Cell
from analysis.display.text import brief, duration, percent
from analysis.fitting.inspections.fits import InspectionFit
from analysis.fitting.inspections.log import Event, InspectionLog
from analysis.fitting.inspections.predictions import predict_states
from analysis.inputs.units import DAYS
from analysis.reports.sections import Download, Section, Table
from analysis.reports.sections.policy import AssetReport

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
    state = f"about {due.defective.sum():,.1f} of them have a defect"
    if fit.failure == "hidden":
        state += f", and that about {due.failed.sum():,.1f} have failed unnoticed"
    section.add(
        f"There are {len(due):,} parts in place {when}. We expect that {state}.",
        _tabulate_most_urgent(due, fit, report),
        "The spreadsheet below lists every part. Its `due_in` is below 0 for an overdue action. "
        "Its `failed_by_then` is the chance that the part has failed by the day of the action. For "
        "an overdue action that day is today, so `failed_by_then` does not show the risk of "
        "waiting longer. The last column of the table above shows that risk.",
    )
    actions = f"{counts['replace']:,} to replace"
    if not report.study.replaces_alone:
        actions += f" and {counts['inspect']:,} to inspect"
    section.conclude(
        f"**Due now or overdue under this policy, {when}:** {actions}, of the {len(due):,} parts "
        "in place."
    )
    return section


def _tabulate_most_urgent(due: pd.DataFrame, fit: InspectionFit, report: AssetReport) -> Table:
    """Tabulate the first actions, each with the risk of putting it off for the same time."""
    study, unit = report.study, report.unit
    if study.advised.has_interval and not study.replaces_alone:
        wait = study.advised.first_inspection
    else:
        wait = fit.delay.ppf(0.5)
    wait = float(f"{wait:.2g}")
    failed_later = _predict_failures(fit, wait)
    shown = due.head(_MOST_SHOWN)
    columns = {
        "Asset": list(map(str, shown.asset)),
        "Action": list(shown.action),
        f"Due ({unit})": list(map(_write_due, shown.due_in)),
        f"Age ({unit})": [brief(age, 3) for age in shown.age],
        "Defective now": list(map(percent, shown.defective)),
    }
    if fit.failure == "hidden":
        columns["Failed now"] = list(map(percent, shown.failed))
    later = [percent(failed_later[asset]) for asset in shown.asset]
    columns[f"Failed if left {duration(wait, unit)}"] = later
    caption = (
        f"{'The most urgent actions' if len(due) > _MOST_SHOWN else 'The actions'} under the "
        "recommended policy. Each percentage is a chance, given that part’s own record. The last "
        f"is the chance that the part will have failed if it is left alone for "
        f"{duration(wait, unit)} from now."
    )
    return Table(caption, list(columns), list(zip(*columns.values(), strict=True)), name="due")


def _predict_failures(fit: InspectionFit, wait: float) -> dict[str, float]:
    """Return, by asset, the chance that its part has failed if it is left alone for ``wait``."""
    problem, lives = fit._problem, fit.log._lives
    lives = lives.take(np.flatnonzero(lives.ending == Event.IN_SERVICE))
    lives = lives.with_earlier_passes(problem.earlier_interval)
    failed = predict_states(lives.end + wait, lives, fit._point, problem.hidden).failed
    return {fit.log.names[asset]: chance for asset, chance in zip(lives.asset, failed, strict=True)}


def _write_due(due_in: float) -> str:
    if due_in < 0:
        return Cell(f"{brief(-due_in, 3)} overdue", due_in)
    if due_in == math.inf:
        return Cell("never", due_in)
    return Cell(f"in {brief(due_in, 3)}" if due_in else "now", due_in)


def _make_lines(due: pd.DataFrame, log: InspectionLog) -> list[list[str | float]]:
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
