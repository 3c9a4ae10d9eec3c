"""The sections on a safety function: its inputs, its PFD, the causes, and two checks."""

import math

import numpy as np
from matplotlib.axes import Axes

from analysis.chapters.chapter import Inputs
from analysis.core.errors import NumericalLimitError
from analysis.display.figures import COLOURS, GREY, dot, legend_below, panels
from analysis.display.text import digits, fixed, literal, percent
from analysis.inputs.parameters import as_text
from analysis.models.safety import causes
from analysis.models.safety.group import VotedGroup
from analysis.models.safety.policies import DEFAULTS
from analysis.models.safety.results import BAND_TOPS
from analysis.planning.assessment import Assessment
from analysis.reports.safety_functions import has_example_lifetimes
from analysis.reports.sections import Figure, Section, Table
from analysis.reports.sections.safety_answer import format_pfd

_WHOLE = "The whole function"
_BELOW_THE_MEAN = 100
"""The saw-tooth may fall to 0, and is shown down to this factor below its mean."""
_LEAST_SHOWN = 1e-300
_AGREE = 4
"""The standard errors within which a simulation agrees."""
_ROUGH = 0.3
"""A simulation whose standard error is this share of the value has seen too few failures."""


def describe_groups(inputs: Inputs, assessment: Assessment) -> Section:
    """Tabulate each group's inputs: those that were given, and any not at their defaults."""
    made_up = " The failure rates are made up." if has_example_lifetimes(inputs) else ""
    section = Section()
    section.add(
        "The function fails if any of its groups does. Each group's inputs are below, with times "
        f"in {inputs.time_unit}.{made_up} An input that is not listed is at its most favourable: "
        "no common cause, perfect proof tests, and repairs that take no time."
    )
    defaults = VotedGroup.defaults() | DEFAULTS
    for name, group in assessment.function.groups.items():
        values = vars(group) | assessment.result.groups[name].policy
        given = {*inputs.groups[name], *inputs.given, "interval", "overhaul"}
        rows = [
            [each.name, as_text(values[each.name]), each.meaning]
            for each in (*VotedGroup.parameters, *VotedGroup.policy_parts)
            if each.name not in ("needed", "channels")
            and (each.name in given or values[each.name] != defaults[each.name])
        ]
        caption = f"The group {name}: {group.needed} out of {group.channels} must work."
        section.add(Table(caption, ["Input", "Value", "Meaning"], rows))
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
        "The mean PFD if all the groups shared one interval. Each keeps its overhaul, its "
        "staggering and its number of partial tests."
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
        "By group. Each PFD is the group’s own mean between its overhauls, and the shares are of "
        "their sum. The function’s PFD can be less, since groups may be failed at the same time."
    )
    section.add(Table(caption, ["Group", "PFD", "Share", "Greatest cause"], rows))

    rows = []
    for cause, rise in assessment.by_cause.items():
        section.record(f"cause.{cause}", rise, f"PFD added by {causes.MEANINGS[cause]}")
        share = percent(rise / (result.pfd or 1), 0)
        rows.append([causes.MEANINGS[cause].capitalize(), format_pfd(rise), share])
    caption = (
        "By cause. Each row is the rise in the function’s PFD when its cause joins those above it."
    )
    section.add(Table(caption, ["Cause", "Adds", "Share"], rows))
    return section


def check_by_formulas(assessment: Assessment) -> Section:
    """Set each exact PFD beside that of the simplified formulas."""
    function, result, section = assessment.function, assessment.result, Section()
    whole = function.simplified_pfd(**result.policy)
    section.record("function.simplified_pfd", whole, "PFD by the simplified formulas")
    pfds = [
        (name, own.pfd, function.groups[name].simplified_pfd(**own.policy))
        for name, own in result.groups.items()
    ]
    rows = []
    for name, exact, simplified in (*pfds, (_WHOLE, result.pfd, whole)):
        ratio = digits(simplified / exact, 3) if exact else "—"
        rows.append([name, format_pfd(exact), format_pfd(simplified), ratio])
    caption = (
        "The exact PFD beside the simplified formulas of IEC 61508-6. A ratio below 1 is unsafe."
    )
    section.add(Table(caption, ["", "Exact", "Simplified", "Ratio"], rows, _WHOLE))
    return section


def check_by_simulation(assessment: Assessment, cycles: int, seed: int) -> Section:
    """Set each exact PFD beside its estimate from ``cycles`` simulated spans between overhauls."""
    result, section = assessment.result, Section()
    try:
        simulated = assessment.function.simulate(**result.policy, cycles=cycles, seed=seed)
    except NumericalLimitError as error:
        return Section([f"The simulation is left out: {literal(error)}."])
    section.record("simulation.pfd", simulated.pfd, "Simulated: PFD of the function")
    pfds = [
        (name, result.groups[name].pfd, own.pfd, own.stderr["pfd"])
        for name, own in simulated.groups.items()
    ]
    pfds.append((_WHOLE, result.pfd, simulated.pfd, simulated.stderr["pfd"]))
    rows, gaps = [], []
    for name, exact, estimate, stderr in pfds:
        gap = "too few failures"
        if 1e-6 * exact < stderr < _ROUGH * min(exact, estimate):
            gaps.append((estimate - exact) / stderr)
            gap = fixed(gaps[-1], 1)
        rows.append([name, format_pfd(exact), format_pfd(estimate), gap])
    caption = (
        f"The exact PFD against {cycles:,} simulated spans between overhauls, in which each "
        "failure is drawn at random and lasts until it is cleared. The gap is in standard errors."
    )
    section.add(Table(caption, ["", "Exact", "Simulated", "Gap"], rows, _WHOLE))
    if not gaps:
        section.add("Failures are too rare for this simulation to check the PFD. Raise `cycles`.")
    elif (widest := max(map(abs, gaps))) > _AGREE:
        section.add(f"**More than {_AGREE} standard errors separate the two.**")
    else:
        section.add(f"The two agree: the largest gap is {fixed(widest, 1)} standard errors.")
    return section
