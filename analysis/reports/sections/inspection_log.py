"""The sections on an inspection log: its reading, the estimates, their fit, and what is due."""

import datetime
import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from analysis.chapters.chapter import Inputs
from analysis.display.figures import COLOURS, GREY, legend_below, panels
from analysis.display.fits import NAMES
from analysis.display.policies import advice
from analysis.display.text import brief, digits, fixed, listed, literal, percent
from analysis.fitting.inspections.fits import InspectionFit
from analysis.fitting.inspections.log import Event, InspectionLog
from analysis.fitting.inspections.predictions import count_expected_and_seen
from analysis.inputs.units import DAYS
from analysis.planning.study import WIDER
from analysis.reports import your_inspections
from analysis.reports.sections import Download, Figure, Section, Table, tabulate_columns
from analysis.reports.sections.policy import AssetReport

_MOST_DRAWN = 20
_LONGEST_NAME = 14
_MOST_SHOWN = 15
_FURTHEST = 100 * DAYS["years"]
"""No date is given for an action more days off than this."""
_MARKS = {  # each kind's events, marker, size and colour
    "pass": ([Event.PASS], "|", 5, GREY),
    "alarm": ([Event.POSITIVE, Event.DEGRADED], "^", 6, COLOURS[4]),
    "false alarm": ([Event.FALSE_ALARM], "v", 6, COLOURS[2]),
    "defect": ([Event.DEFECT], "o", 6, COLOURS[0]),
    "failure": ([Event.FAILURE, Event.FOUND_FAILED], "X", 8, COLOURS[1]),
}
_ERROR_RATES = {
    "false_positive": "Chance of an alarm on a good part",
    "missed_defect": "Chance of missing a defect",
    "missed_failure": "Chance of missing a failure",
}
_DISTRIBUTIONS = {"defect": "Age at a defect", "delay": "Delay"}
_SURPRISING = 3
"""Standard deviations of a count. Among ten bands, chance passes this one time in forty."""


def describe_log(inputs: Inputs, unit: str) -> Section:
    """Say how the log was read, and draw it. Any doubts are the findings."""
    reading, section = your_inspections.read_log(inputs), Section()
    log = reading.log
    section.record("log.assets", log.assets, "Assets in the log")
    section.record("log.lives", log.lives, "Lives in the log")
    drawn = "Each asset’s record"
    if log.assets > _MOST_DRAWN:
        drawn = f"The records of {_MOST_DRAWN} of the {log.assets:,} assets"
    if not inputs.data:
        section.add("The example log is **synthetic**: it was simulated, and is of no real plant.")
        drawn += ", in the synthetic log"
    section.add(
        literal(reading.source),
        f"**It has {log}.**",
        tabulate_columns(reading.columns),
        Table(
            "What each of the log’s words was taken to mean.",
            ["Word", "Read as", "Rows"],
            [[word, meaning, f"{rows:,}"] for word, meaning, rows in reading.words],
        ),
        Figure(
            "timeline",
            _plot_timeline(log, unit),
            f"{drawn}. The shade of the bar changes with each new part.",
        ),
    )
    section.findings += [f"**Check the log.** {literal(notice)}" for notice in reading.notices]
    return section


def _plot_timeline(log: InspectionLog, unit: str) -> Axes:
    chosen = np.unique(np.linspace(0, log.assets - 1, _MOST_DRAWN).round().astype(int))
    lives = log._lives.take(np.flatnonzero(np.isin(log._lives.asset, chosen)))
    row = np.searchsorted(chosen, lives.asset)
    watched = lives.end - lives.entry
    first_of_asset = np.searchsorted(row, row)
    begins = np.cumsum(watched) - watched
    begins -= begins[first_of_asset]
    born = begins - lives.entry

    axes = panels(height=1.5 + 0.23 * chosen.size)
    is_odd = (np.arange(len(lives)) - first_of_asset) % 2 == 1
    for some, shade in ((~is_odd, "#dcecf7"), (is_odd, "#e3e3e3")):
        axes.hlines(row[some], begins[some], (begins + watched)[some], shade, lw=9, linestyle="-")
    times = np.concatenate([born[lives.life] + lives.age, born + lives.end])
    rows = np.concatenate([row[lives.life], row])
    events = np.concatenate([lives.finding, lives.ending])
    for label, (kinds, marker, size, colour) in _MARKS.items():
        if (some := np.isin(events, kinds)).any():
            axes.plot(times[some], rows[some], marker, ms=size, color=colour, label=label)
    names = [_shorten(str(log.names[asset])) for asset in chosen]
    axes.set_yticks(range(chosen.size), names, fontsize=9.5)
    axes.set(xlabel=f"Time on record ({unit})", ylim=(chosen.size - 0.4, -0.6))
    axes.grid(False, axis="y")
    legend_below(axes)
    return axes


def _shorten(name: str) -> str:
    """Keep the end of a name, which tells an asset from its neighbours, in the font's letters."""
    name = "".join(letter if letter.isprintable() and letter < "\u0530" else "?" for letter in name)
    return name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]


def describe_estimates(inputs: Inputs, report: AssetReport) -> Section:
    """Tabulate the estimates. The findings say how well they fix the policy, and their limits."""
    fit, unit, section = your_inspections.fit_log(inputs), report.unit, Section()
    section.record("fit.log_likelihood", fit.log_likelihood, "Log-likelihood of the fit")
    rows = []
    for name, (low, high) in fit.confidence_intervals().items():
        section.record(f"fit.{name}", fit.params[name], f"Estimate of {name}")
        ends = ["held", "held"]
        if name not in fit.held:
            section.record(f"fit.{name}.low", low, f"{name}, low end of 95%")
            section.record(f"fit.{name}.high", high, f"{name}, high end of 95%")
            ends = [digits(low, 3), digits(high, 3)]
        rows.append([_name_parameter(name, unit), digits(fit.params[name], 3), *ends, name])
    caption = (
        "The estimates, with 95% confidence intervals. The age at a defect is "
        f"{NAMES[inputs.defect]}, and the delay is {NAMES[inputs.delay]}. The fit’s AIC is "
        f"{fixed(fit.aic, 1)}: of two fits to this log, prefer the lower."
    )
    section.add(
        Table(caption, ["Parameter", "Estimate", "From", "To", "Name"], rows),
        f"Half of all parts would have a defect by an age of {digits(fit.defect.ppf(0.5), 3)} "
        f"{unit}. Half of the defects, if left alone, come to failure within "
        f"{digits(fit.delay.ppf(0.5), 3)} {unit}, and one in ten within "
        f"{digits(fit.delay.ppf(0.1), 3)}.",
    )

    spread = report.study.uncertainty
    if spread is not None and (regret := spread.advised_regret) is not None:
        description = "Loss of the advised policy over the best, at 90%"
        section.record("advised.regret", 1 + regret, description)
        verdict = "The log fixes the policy well."
        if regret > WIDER:
            verdict = "**The log does not fix the policy well.**"
        section.conclude(
            f"{verdict} Allowing for the uncertainty of all the estimates together, it costs up to "
            f"{percent(regret)} more than the best, with 90% confidence."
        )
    section.findings += [f"**A limit of this log.** {literal(notice)}" for notice in fit.notices]
    return section


def _name_parameter(name: str, unit: str) -> str:
    if name in _ERROR_RATES:
        return _ERROR_RATES[name]
    distribution, _, parameter = name.partition("_")
    in_unit = f" ({unit})" if parameter.endswith("scale") else ""
    return f"{_DISTRIBUTIONS[distribution]}: {parameter.replace('_', ' ')}{in_unit}"


def compare_counts(fit: InspectionFit, unit: str) -> Section:
    """Set what the log has beside what the fit expects. A misfit is a finding."""
    counts, section = count_expected_and_seen(fit._problem, fit._point), Section()
    if counts.empty:
        return section
    caption = (
        "What the log has, beside what the fit expects. Each inspection is predicted from the "
        "part’s record until then, and each examination from that and its alarm. The whiskers "
        "reach about two standard deviations of chance either way."
    )
    if counts.attrs["lives"] < fit.log.lives:
        caption += f" These are for {counts.attrs['lives']:,} of the lives, chosen at random."
    rows = []
    for what, total in counts.groupby("what", sort=False)[["seen", "expected"]].sum().iterrows():
        section.record(f"expected.{what.replace(' ', '_')}", total.expected, f"Expected {what}")
        rows.append([what.capitalize(), fixed(total.seen, 0), fixed(total.expected, 1)])
    section.add(
        Figure("expected", _plot_counts(counts, unit), caption),
        Table("The counts at all ages together.", ["", "Seen", "Expected"], rows),
    )

    # The root of a count has a standard deviation of a half, whatever its size.
    gaps = 2 * np.abs(np.sqrt(counts.seen + 3 / 8) - np.sqrt(counts.expected + 3 / 8))
    misfits = [
        f"{row.seen:,} {row.what} at ages of {_name_band(row.start, row.stop)} {unit}, where it "
        f"expects {fixed(row.expected, 0)}"
        for row in counts[gaps > _SURPRISING].itertuples()
    ]
    verdict = f"No count is more than {_SURPRISING} standard deviations from what the fit expects."
    if misfits:
        verdict = (
            f"**The model does not account for the log.** There are {listed(misfits)}. Try other "
            "families for `defect` and `delay`, and check how the events were read."
        )
        section.conclude(verdict)
    section.add(verdict)
    return section


def _name_band(start: float, stop: float, joint: str = " to ", more: str = " or more") -> str:
    return f"{brief(start)}{more}" if stop == np.inf else f"{brief(start)}{joint}{brief(stop)}"


def _plot_counts(counts: pd.DataFrame, unit: str) -> Axes:
    kinds = list(counts.groupby("what", sort=False))
    bands = sorted(set(zip(counts.start, counts.stop, strict=True)))
    made = panels(len(kinds), 1, sharex=True, height=1.3 + 1.5 * len(kinds))
    all_axes = made if isinstance(made, list) else [made]
    for axes, (what, rows) in zip(all_axes, kinds, strict=True):
        places = np.searchsorted([start for start, _ in bands], rows.start)
        axes.bar(places, rows.seen, width=0.6, color="#bcd9ee", label="seen")
        spread = 2 * np.sqrt(rows.expected)
        axes.errorbar(places, rows.expected, spread, fmt="o", color=COLOURS[1], label="expected")
        axes.set(ylabel=what.capitalize(), ylim=(0, None))
        axes.grid(False, axis="x")
    labels = [_name_band(start, stop, " to\n", "\nor more") for start, stop in bands]
    all_axes[-1].set_xticks(range(len(bands)), labels, fontsize=10)
    all_axes[-1].set_xlabel(f"Age ({unit})")
    legend_below(all_axes[-1])
    return all_axes[0]


def describe_practice(inputs: Inputs, report: AssetReport) -> list[str]:
    """Say what the log shows of today's practice: its interval, and what follows an alarm."""
    log, paragraphs = your_inspections.read_log(inputs).log, []
    if report.study.today is not None and inputs.current_interval is None:
        paragraphs.append(
            f"Today’s policy is taken to be to {advice(report.study.today, report.unit)}. That "
            "interval is the median one in the log. `current_interval` and "
            "`current_replace_after` set another."
        )
    lives = log._lives
    last_findings = lives.at_last_inspection(lives.finding, Event.PASS)
    replaced = ((last_findings == Event.FALSE_ALARM) & (lives.ending == Event.REPLACED)).sum()
    if inputs.confirmation_cost is None and log.count(Event.FALSE_ALARM) > 2 * replaced:
        paragraphs.append(
            "In the log, a part stays in service when its alarm proves false. These policies "
            "replace it at every alarm. To plan for a second look, give its price as "
            "`confirmation_cost`."
        )
    return paragraphs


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
    section.conclude(
        f"**Due now or overdue {when}:** {actions}, of the {len(due):,} parts in place."
    )
    return section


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
