"""The sections on a safety function: its inputs, its redundancy, its PFD and the causes."""

import math

import numpy as np
from matplotlib.axes import Axes

from analysis.chapters.chapter import Inputs
from analysis.core.time_units import FAILURE_RATES, ratio
from analysis.display.figures import COLOURS, GREY, dot, legend_below, panels
from analysis.display.text import brief, literal, per, percent
from analysis.inputs.parameters import as_text
from analysis.lifetimes import Exponential
from analysis.models.safety import causes
from analysis.models.safety.architecture import LEAST_FAULT_TOLERANCE, find_highest_sil
from analysis.models.safety.group import VotedGroup, compute_mean_rate
from analysis.models.safety.policies import DEFAULTS
from analysis.models.safety.results import BAND_TOPS
from analysis.planning.assessment import Assessment
from analysis.reports.safety_functions import has_example_lifetimes
from analysis.reports.sections import Figure, Section, Table
from analysis.reports.sections.safety_answer import format_pfd

_BELOW_THE_MEAN = 100
"""The saw-tooth may fall to 0, and is shown down to this factor below its mean."""
_LEAST_SHOWN = 1e-300


def describe_groups(inputs: Inputs, assessment: Assessment) -> Section:
    """Tabulate each group's inputs: those that were given, and any not at their defaults."""
    made_up = " The failure rates are made up." if has_example_lifetimes(inputs) else ""
    section = Section()
    section.add(
        "The function fails if any of its groups does. Each group's inputs are below. Times are in "
        f"{literal(inputs.time_unit)}.{made_up} Unless its table says otherwise, a group has no "
        "common cause, perfect proof tests, and repairs that take no time."
    )
    section.add(_tabulate_rates(assessment, inputs.time_unit))
    defaults = VotedGroup.defaults() | DEFAULTS
    for number, (name, group) in enumerate(assessment.function.groups.items(), 1):
        values = vars(group) | assessment.result.groups[name].policy
        given = {*inputs.groups[name], *inputs.given, "interval", "overhaul"}
        shown_above = {"needed", "channels", "detected_rate"}
        if isinstance(group.life, Exponential):
            shown_above.add("lifetime")
        rows = [
            [each.name, as_text(values[each.name]), each.meaning]
            for each in (*VotedGroup.parameters, *VotedGroup.policy_parts)
            if each.name not in shown_above
            and (each.name in given or values[each.name] != defaults[each.name])
        ]
        caption = f"The group “{name}”: {group.needed} out of {group.channels} must work."
        section.add(Table(caption, ["Input", "Value", "Meaning"], rows, name=f"inputs-{number}"))
    return section


def _tabulate_rates(assessment: Assessment, unit: str) -> Table:
    """Tabulate each channel's dangerous failure rates, in FIT if the unit is one of time."""
    hours = ratio(unit, "hours")
    factor, rate_unit = (FAILURE_RATES["fit"] / hours, "FIT") if hours else (1.0, per(unit))
    caption = (
        "The dangerous failure rates of one channel. λDU counts the failures that stay undetected "
        "until a test, and λDD those that diagnostics detect at once."
    )
    if hours:
        caption += " A FIT is one failure in 10⁹ hours."
    rows = []
    for name, group in assessment.function.groups.items():
        mission_time = assessment.result.groups[name].overhaul
        undetected = factor * compute_mean_rate(group.life, mission_time)
        detected = factor * group.detected_rate
        kind = "Constant" if isinstance(group.life, Exponential) else "A mean over the mission time"
        rows.append([name, brief(undetected), brief(detected), brief(mission_time, 8), kind])
    rates = [f"λDU ({rate_unit})", f"λDD ({rate_unit})"]
    return Table(caption, ["Group", *rates, f"Mission time ({unit})", "λDU is"], rows, name="rates")


def tabulate_redundancy(assessment: Assessment) -> Section:
    """Set each group's hardware fault tolerance beside the least that the SIL in question needs."""
    sil, section = assessment.sil_in_question or 1, Section()
    least = LEAST_FAULT_TOLERANCE[sil]
    rows = []
    for number, (name, group) in enumerate(assessment.function.groups.items(), 1):
        tolerance = group.fault_tolerance
        description = f"Hardware fault tolerance of group {number}"
        section.record(f"group{number}.fault_tolerance", tolerance, description)
        voting = f"{group.needed} out of {group.channels}"
        verdict = "Enough" if tolerance >= least else "Too low"
        verdict += f": allows up to SIL {find_highest_sil(tolerance)}"
        rows.append([name, voting, str(tolerance), str(least), verdict])
    caption = f"Each group’s hardware fault tolerance, beside the least that SIL {sil} needs."
    headings = ["Group", "Voting", "Fault tolerance", f"Least for SIL {sil}", "Verdict"]
    section.add(Table(caption, headings, rows, name="fault-tolerance"))
    return section


def plot_through_time(assessment: Assessment, unit: str) -> Section:
    """Plot the saw-tooth of the PFD, from new to the last overhaul."""
    times, pfds = assessment.trace_through_time()
    mean = max(assessment.result.pfd, _LEAST_SHOWN)
    axes = panels(height=4.2)
    axes.plot(times, np.maximum(pfds, mean / _BELOW_THE_MEAN**2), lw=1.0, label="at each moment")
    axes.axhline(mean, color=COLOURS[1], ls="--", label="mean")
    _draw_target(axes, assessment)
    low = max(pfds.min(), mean / _BELOW_THE_MEAN) / 1.5
    _draw_bands(axes, low, 1.5 * max(pfds.max(), mean, assessment.max_pfd or 0))
    axes.set(xlabel=f"Time from new ({unit})", xlim=(0, assessment.span))
    axes.locator_params(axis="x", nbins=4)
    legend_below(axes)
    caption = (
        "The PFD of the function through time. It climbs as hidden failures become likelier, and "
        "drops when a test has cleared them."
    )
    if any(group.bypass_time for group in assessment.function.groups.values()):
        caption += " Each spike is a bypass for a proof test."
    return Section([Figure("saw_tooth", axes, caption)])


def plot_against_interval(assessment: Assessment, unit: str) -> Section:
    """Plot the exact and the simplified mean PFD against an interval that all the groups share."""
    results = assessment.sweep_shared_interval()
    if not results:
        return Section(["No one interval fits the repairs and the overhauls of all the groups."])
    intervals = [result.first_inspection for result in results]
    exact = [max(result.pfd, _LEAST_SHOWN) for result in results]
    simplified = [
        max(assessment.function.simplified_pfd(**result.policy), _LEAST_SHOWN) for result in results
    ]
    axes = panels(height=4.2)
    axes.plot(intervals, exact, label="exact")
    axes.plot(intervals, simplified, color=GREY, lw=1.3, label="simplified")
    _draw_target(axes, assessment)
    if assessment.longest and assessment.longest.meets_target:
        longest = assessment.longest.result
        dot(axes, longest.first_inspection, longest.pfd, COLOURS[1], label="longest")
    shown = [*exact, *simplified, assessment.max_pfd or exact[0]]
    _draw_bands(axes, min(shown) / 1.5, 1.5 * max(shown))
    axes.set(xscale="log", xlabel=f"Interval between proof tests ({unit})")
    legend_below(axes, 2)
    caption = (
        "The mean PFD if all the groups shared one interval between proof tests. Each group keeps "
        "its mission time, its staggering and its number of partial tests."
    )
    return Section([Figure("by_interval", axes, caption)])


def _draw_bands(axes: Axes, low: float, high: float) -> None:
    """Set the scale of the PFD, shade every other SIL band, and name each on the right."""
    axes.set(yscale="log", ylim=(low, high), ylabel="Probability of failure on demand")
    axes.grid(False)
    middles, names = [], []
    for sil, top in BAND_TOPS.items():
        bottom, top = max(top / 10 if sil < 4 else low, low), min(top, high)
        if bottom < top:
            axes.axhspan(bottom, top, color="#f1f1f1" if sil % 2 else "white", lw=0, zorder=0)
        if 1.3 * bottom < top:
            middles.append(np.sqrt(bottom * top))
            names.append(f"SIL {sil}")
    right = axes.secondary_yaxis("right")
    right.set_ticks(middles, names)
    right.set_ylabel("Band of the PFD alone")
    right.tick_params(which="both", length=0)
    right.minorticks_off()


def _draw_target(axes: Axes, assessment: Assessment) -> None:
    if assessment.max_pfd:
        axes.axhline(assessment.max_pfd, color="black", ls=":", lw=1.3, label="target")


def apportion_pfd(assessment: Assessment) -> Section:
    """Tabulate the PFD by group and by cause."""
    result, section = assessment.result, Section()
    total = math.fsum(group.pfd for group in result.groups.values()) or 1
    rows = []
    for number, (name, own) in enumerate(result.groups.items(), 1):
        section.record(f"group{number}.pfd", own.pfd, f"PFD of group {number} alone")
        rises = assessment.function.groups[name].contributions(**own.policy)
        greatest = causes.MEANINGS[max(rises, key=rises.__getitem__)]
        rows.append([name, format_pfd(own.pfd), percent(own.pfd / total, 0), greatest.capitalize()])
    caption = (
        "The PFD by group. Each is the group’s own mean over its mission time. The function’s PFD "
        "can be less than their sum, since two groups may be failed at the same time."
    )
    section.add(Table(caption, ["Group", "PFD", "Share", "Greatest cause"], rows, name="groups"))

    rows = []
    for cause, rise in assessment.by_cause.items():
        section.record(f"cause.{cause}", rise, f"PFD added by {causes.MEANINGS[cause]}")
        share = percent(rise / (result.pfd or 1), 0)
        rows.append([causes.MEANINGS[cause].capitalize(), format_pfd(rise), share])
    caption = "The PFD by cause. Each row gives what its cause adds to the causes above it."
    section.add(Table(caption, ["Cause", "Adds", "Share"], rows, name="causes"))
    return section
