"""The sections on an inspection log: its reading, the estimates, and how well they fit."""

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
from analysis.planning.study import WIDER
from analysis.reports import your_inspections
from analysis.reports.sections import Figure, Section, Table, tabulate_columns
from analysis.reports.sections.policy import AssetReport

_MOST_DRAWN = 20
_LONGEST_NAME = 14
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
        f"**The log has {log}.** A *life* is the time that one part spends in an asset, and an "
        "*alarm* is an inspection that reports a fault, rightly or wrongly.",
        tabulate_columns(reading.columns),
        Table(
            "What each of the log’s words was taken to mean.",
            ["Word", "Read as", "Rows"],
            [[word, meaning, fixed(rows, 0)] for word, meaning, rows in reading.words],
            name="words",
        ),
        Figure(
            "timeline",
            _plot_timeline(log, unit),
            f"{drawn}. Each bar is one asset, and its shade changes where a new part was fitted.",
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
    """Tabulate the estimates. The findings say how sure the policy is, and what limits it."""
    fit, unit, section = your_inspections.fit_log(inputs), report.unit, Section()
    section.record("fit.log_likelihood", fit.log_likelihood, "Log-likelihood of the fit")
    rows = []
    for name, (low, high) in fit.confidence_intervals().items():
        section.record(f"fit.{name}", fit.params[name], f"Estimate of {name}")
        ends = ["given", "given"]
        if name not in fit.held:
            section.record(f"fit.{name}.low", low, f"{name}, low end of 95%")
            section.record(f"fit.{name}.high", high, f"{name}, high end of 95%")
            ends = [digits(low, 3), digits(high, 3)]
        rows.append([_name_parameter(name, unit), digits(fit.params[name], 3), *ends, name])
    caption = (
        "The estimates. From and To are the ends of each 95% confidence interval. The age at a "
        f"defect is fitted as {NAMES[inputs.defect]}, and the delay as {NAMES[inputs.delay]}. The "
        f"fit’s AIC score is {fixed(fit.aic, 1)}. If you try other families, prefer the lowest AIC."
    )
    section.add(
        "A part first gets a {term}`defect`, with which it still works. It fails after a further "
        "time, the *delay*, which is also called the {term}`P-F interval`. By the fit, half of all "
        f"parts would have a defect by an age of {digits(fit.defect.ppf(0.5), 3)} {unit}. If "
        "defects are left alone, half of them end in failure within "
        f"{digits(fit.delay.ppf(0.5), 3)} {unit}, and one in ten within "
        f"{digits(fit.delay.ppf(0.1), 3)} {unit}.",
        Table(caption, ["Parameter", "Estimate", "From", "To", "Name"], rows, name="estimates"),
    )

    spread = report.study.uncertainty
    if spread is not None and (regret := spread.advised_regret) is not None:
        description = "Loss of the advised policy over the best, at 90%"
        section.record("advised.regret", 1 + regret, description)
        verdict = "The log holds enough evidence to choose a policy."
        if regret > WIDER:
            verdict = "**The log holds too little evidence to be sure of the policy.**"
        section.conclude(
            f"{verdict} With 90% confidence, errors in the estimates make the recommended policy "
            f"cost at most {percent(regret)} more than the policy that is truly best."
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
        "The events in the log (bars), beside the numbers that the fit expects (points), by the "
        "part’s age. Each event is predicted from that part’s record until then. If the model is "
        "right, about 19 bars in 20 end within their whiskers."
    )
    if counts.attrs["lives"] < fit.log.lives:
        caption += f" The counts are for {counts.attrs['lives']:,} of the lives, chosen at random."
    rows = []
    for what, total in counts.groupby("what", sort=False)[["seen", "expected"]].sum().iterrows():
        section.record(f"expected.{what.replace(' ', '_')}", total.expected, f"Expected {what}")
        rows.append([what.capitalize(), fixed(total.seen, 0), fixed(total.expected, 1)])
    section.add(
        Figure("expected", _plot_counts(counts, unit), caption),
        Table("The counts at all ages together.", ["", "Seen", "Expected"], rows, name="counts"),
    )

    # The root of a count has a standard deviation of a half, whatever its size.
    gaps = 2 * np.abs(np.sqrt(counts.seen + 3 / 8) - np.sqrt(counts.expected + 3 / 8))
    misfits = [
        f"{row.seen:,} {row.what} at ages of {_name_band(row.start, row.stop)} {unit}, where the "
        f"fit expects {fixed(row.expected, 0)}"
        for row in counts[gaps > _SURPRISING].itertuples()
    ]
    verdict = (
        f"The model agrees with these counts: none is more than {_SURPRISING} standard deviations "
        "from the number that the fit expects."
    )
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
            f"We take today’s policy to be this: {advice(report.study.today, report.unit)}. That "
            "interval is the median in the log. If your policy is another, set `current_interval`, "
            "and set `current_replace_after` to the number of intervals before replacement."
        )
    lives = log._lives
    last_findings = lives.at_last_inspection(lives.finding, Event.PASS)
    replaced = ((last_findings == Event.FALSE_ALARM) & (lives.ending == Event.REPLACED)).sum()
    if inputs.confirmation_cost is None and log.count(Event.FALSE_ALARM) > 2 * replaced:
        paragraphs.append(
            "In the log, a part stays in service when its alarm proves false. The policies in "
            "this report replace the part at every alarm. To plan with a second test that confirms "
            "each alarm first, give that test’s cost as `confirmation_cost`."
        )
    return paragraphs
