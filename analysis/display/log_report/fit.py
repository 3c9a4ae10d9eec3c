"""The estimates, and how well they account for the log."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from analysis.display.figures import COLOURS, legend_below, panels
from analysis.display.fits import NAMES
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, fixed, listed, say
from analysis.fitting.inspections.expected import expected_and_seen
from analysis.fitting.inspections.fits import InspectionFit

if TYPE_CHECKING:
    import pandas as pd

_RATES = {
    "false_positive": "Chance of an alarm on a good part",
    "missed_defect": "Chance of missing a defect",
    "missed_failure": "Chance of missing a failure",
}
_PARTS = {"defect": "Age at a defect", "delay": "Delay"}
_SURPRISING = 3
"""Standard deviations of a count. Among ten bands, chance passes this one time in forty."""


def _meaning(name: str, unit: str) -> str:
    if name in _RATES:
        return _RATES[name]
    part, _, parameter = name.partition("_")
    in_unit = f" ({unit})" if parameter.endswith("scale") else ""
    return f"{_PARTS[part]}: {parameter.replace('_', ' ')}{in_unit}"


def show_estimates(page: Page, found: InspectionFit, unit: str) -> None:
    rows = []
    page.record("fit.log_likelihood", found.log_likelihood, "Log-likelihood of the fit")
    for name, (low, high) in found.confidence_intervals().items():
        value = found.params[name]
        page.record(f"fit.{name}", value, f"Estimate of {name}")
        ends = ["held", "held"]
        if name not in found.held:
            page.record(f"fit.{name}.low", low, f"{name}, low end of 95%")
            page.record(f"fit.{name}.high", high, f"{name}, high end of 95%")
            ends = [digits(low, 3), digits(high, 3)]
        rows.append([_meaning(name, unit), digits(value, 3), *ends, name])
    table(
        f"The estimates, with 95% confidence intervals. The age at a defect is "
        f"{NAMES[page.inputs.defect]}, and the delay is {NAMES[page.inputs.delay]}. The fit’s AIC "
        f"is {fixed(found.aic, 1)}: of two fits to this log, prefer the lower.",
        ["Parameter", "Estimate", "From", "To", "Name"],
        rows,
    )
    say(
        f"""Half of all parts would have a defect by an age of {digits(found.defect.ppf(0.5), 3)}
        {unit}. Half of the defects, if left alone, come to failure within
        {digits(found.delay.ppf(0.5), 3)} {unit}, and one in ten within
        {digits(found.delay.ppf(0.1), 3)}."""
    )


def show_expected(page: Page, found: InspectionFit, unit: str) -> list[str]:
    """Return a caution if the fit does not account for the log."""
    counts = expected_and_seen(found._problem, found._point)
    if counts.empty:
        return []
    totals = counts.groupby("what", sort=False)[["seen", "expected"]].sum()
    for what, total in totals.iterrows():
        page.record(f"expected.{what.replace(' ', '_')}", total.expected, f"Expected {what}")
    sampled = ""
    if counts.attrs["lives"] < found.log.lives:
        sampled = f" These are for {counts.attrs['lives']:,} of the lives, chosen at random."
    page.figure(
        "expected",
        _plot_counts(counts, unit),
        "What the log has, beside what the fit expects. Each inspection is predicted from the "
        "part’s record until then, and each examination from that and its alarm. The whiskers "
        f"reach about two standard deviations of chance either way.{sampled}",
    )
    table(
        "The same at all ages together.",
        ["", "Seen", "Expected"],
        [[w.capitalize(), fixed(t.seen, 0), fixed(t.expected, 1)] for w, t in totals.iterrows()],
    )
    # The root of a count has a standard deviation of a half, whatever its size.
    gaps = 2 * np.abs(np.sqrt(counts.seen + 3 / 8) - np.sqrt(counts.expected + 3 / 8))
    odd = counts[gaps > _SURPRISING]
    if odd.empty:
        say(f"No count is more than {_SURPRISING} standard deviations from what the fit expects.")
        return []
    where = listed(
        f"{row.seen:,} {row.what} at ages of {_band(row.start, row.stop)} {unit}, where it expects "
        f"{fixed(row.expected, 0)}"
        for row in odd.itertuples()
    )
    caution = (
        f"**The model does not account for the log.** There are {where}. Try other families for "
        "`defect` and `delay`, and check how the events were read."
    )
    say(caution)
    return [caution]


def _band(start: float, stop: float, joint: str = " to ", more: str = " or more") -> str:
    return f"{brief(start)}{more}" if stop == np.inf else f"{brief(start)}{joint}{brief(stop)}"


def _plot_counts(counts: "pd.DataFrame", unit: str) -> Axes:
    kinds = list(counts.groupby("what", sort=False))
    bands = sorted(set(zip(counts.start, counts.stop, strict=True)))
    made = panels(len(kinds), 1, sharex=True, height=1.3 + 1.5 * len(kinds))
    every = made if isinstance(made, list) else [made]
    for axes, (what, rows) in zip(every, kinds, strict=True):
        places = np.searchsorted([start for start, _ in bands], rows.start)
        axes.bar(places, rows.seen, width=0.6, color="#bcd9ee", label="seen")
        spread = 2 * np.sqrt(rows.expected)
        axes.errorbar(places, rows.expected, spread, fmt="o", color=COLOURS[1], label="expected")
        axes.set(ylabel=what.capitalize(), ylim=(0, None))
        axes.grid(False, axis="x")
    labels = [_band(start, stop, " to\n", "\nor more") for start, stop in bands]
    every[-1].set_xticks(range(len(bands)), labels, fontsize=10)
    every[-1].set_xlabel(f"Age ({unit})")
    legend_below(every[-1])
    return every[0]
