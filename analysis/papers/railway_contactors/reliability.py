"""Reliability, exact and as printed: Figures 4 and 5, and the check by simulation."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from analysis.core.types import Array
from analysis.display.figures import GREY, legend_below
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import digits, fixed, say
from analysis.models.critical import CriticalEstimate, CriticalResult, CriticalSystem
from analysis.papers.cases import label_policy
from analysis.papers.railway_contactors.costs import (
    PER,
    ByCount,
    Curves,
    compare_interval,
    mtbf,
    write_cost_heading,
)
from analysis.simulation.delay_time import Schedule
from analysis.simulation.estimates import estimate

_RING_EVERY = 5
"""The printed form is drawn as a ring at one in so many of a curve's points."""
_VISIBLE_GAP = 0.0005
"""A smaller difference in reliability would be printed as 0.0 percentage points."""
_RULED_OUT = 4
"""The standard errors by which a simulation must miss a value to rule it out."""
_ROOM_BELOW = 0.05
"""How far the axis reaches below the lowest reliability under maintenance."""
_HEADROOM = 0.02
"""The share of the axis that lies above a reliability of 1."""
_KEY = "Lines show the exact values, and rings the paper’s product form."


def compute_product_form(
    system: CriticalSystem, times: ArrayLike, *, interval: float, replace_after: float
) -> Array:
    """Compute the product form that ends the paper's section 3: R(kMT + s) = R(MT)^k R(s).

    The form starts the system afresh at each multiple of MT. That is right only if no inspection
    has replaced the component early, which would have moved the planned replacement too.
    """
    policy = {"interval": interval, "replace_after": replace_after}
    age = interval * replace_after
    if age == math.inf:
        return system.reliability(times, **policy)
    rounds, rest = np.divmod(np.asarray(times, dtype=float), age)
    return np.asarray(
        system.reliability(age, **policy) ** rounds * system.reliability(rest, **policy)
    )


def _simulate_reliability(
    page: Page, system: CriticalSystem, policy: CriticalResult, time: float
) -> tuple[float, float]:
    """Estimate the share of systems with no failure by ``time``, and its standard error."""
    rules = system.rules(Schedule(policy.interval, policy.replace_after))

    def play(rng: np.random.Generator, count: int) -> dict[str, Array]:
        return {"survived": (rules.first_failures(rng, count, time) > time).astype(float)}

    found = estimate(play, page.inputs.cycles, page.inputs.seed, ratios={})
    return found["survived"], found["stderr"]["survived"]


def _read_points(line: Line2D) -> tuple[Array, Array]:
    times, values = np.asarray(line.get_xydata()).T
    return times, values


def _draw_rings(axes: Axes, line: Line2D, times: Array, printed: Array) -> None:
    axes.plot(times, printed, ls="", marker="o", ms=4, mfc="none", mew=1, color=line.get_color())


def _finish_axes(axes: Axes, system: CriticalSystem, times: Array) -> None:
    """Add the curve with no maintenance, and the legend's entry for the rings.

    The axis stops just below the maintained curves, so that their rings stand clear of them.
    """
    lowest = min((_read_points(line)[1].min() for line in axes.lines), default=0)
    neglected = system.reliability(times, interval=np.inf)
    axes.plot(times, neglected, color=GREY, ls="-", lw=1, label="no maintenance")
    axes.plot([], [], ls="", marker="o", ms=4, mfc="none", color="black", label="product form")
    floor = max(lowest - _ROOM_BELOW, 0)
    axes.set(xlim=(0, times[-1]), ylim=(floor, 1 + _HEADROOM * (1 - floor)))
    if legend := axes.get_legend():
        legend.remove()


def show_figure4(
    page: Page, axes: Axes, times: Array, system: CriticalSystem, by_count: ByCount
) -> None:
    """Finish Figure 4, whose ``axes`` have a line for each M up to 4 at which maintenance pays."""
    four = [by_count[count] for count in (1, 2, 3, 4)]
    drawn = [policy for policy in four if policy.has_interval]
    gaps = []
    for line, policy in zip(list(axes.lines), drawn, strict=True):
        line.set_label(label_policy(policy))
        printed = compute_product_form(system, times, **policy.policy)
        _draw_rings(axes, line, times[::_RING_EVERY], printed[::_RING_EVERY])
        gaps.append(printed - _read_points(line)[1])
    _finish_axes(axes, system, times)
    legend_below(axes, columns=2)
    caption = f"Reliability in {page.whose} base case"
    if drawn:
        caption += f", for M from 1 to 4, each at its cheapest T. {_KEY}"
    else:
        caption += ". Maintenance does not pay for any M from 1 to 4, so those curves are absent."
    page.figure("figure4", axes, caption, source="Figure 4")
    _tabulate_figure4(page, system, four)
    if drawn:
        overstated = float(np.max(gaps))
        quantity = "The most by which the product form overstates Figure 4"
        page.record("figure4.largest_gap", overstated, quantity)
        lives = [mtbf(policy) for policy in drawn]
        say(
            f"""Under these policies a failure comes every {digits(min(lives))} to
            {digits(max(lives))} {page.inputs.time_unit} on average, against
            {digits(system.mean_life)} with no maintenance.
            {_describe_gap(overstated, -float(np.min(gaps)))}"""
        )


def _describe_gap(overstated: float, understated: float) -> str:
    sides = [
        f"up to {fixed(100 * gap, 1)} percentage points {side}"
        for gap, side in ((overstated, "above"), (understated, "below"))
        if gap >= _VISIBLE_GAP
    ]
    if not sides:
        return "The product form is too close to the exact reliability to tell them apart here."
    return f"The product form lies {' and '.join(sides)} the exact reliability."


def _tabulate_figure4(page: Page, system: CriticalSystem, four: Sequence[CriticalResult]) -> None:
    rows = []
    for count, policy in enumerate(four, 1):
        interval = compare_interval(page, f"figure4.m{count}.interval", system, policy)
        rows.append([str(count), interval, digits(PER * policy.cost_rate), digits(mtbf(policy))])
    unit = page.inputs.time_unit
    table(
        f"The cheapest policy for each M from 1 to 4, in {page.whose} base case.",
        ["M", f"T ({unit})", write_cost_heading(page), f"Mean time between failures ({unit})"],
        rows,
        name="policies-of-figure-4",
    )


def show_figure5(page: Page, panels: Sequence[Axes], held: Curves, reoptimised: Curves) -> None:
    """Finish Figure 5: the ``held`` policy above, and the best policy for each α below."""
    for axes, curves in zip(panels, (held, reoptimised), strict=True):
        for line, (system, policy) in zip(list(axes.lines), curves.values(), strict=True):
            times = _read_points(line)[0]
            sparse = times[::_RING_EVERY]
            _draw_rings(axes, line, sparse, compute_product_form(system, sparse, **policy.policy))
        _finish_axes(axes, system, times)
    for system, policy in reoptimised.values():
        row = f"figure5.alpha{100 * system.false_positive:.0f}"
        page.record(f"{row}.replace_after", policy.replace_after)
        lead = _guess_at_caption(page, f"{row}.interval")
        compare_interval(page, f"{row}.interval", system, policy, lead)

    sound, fixed_policy = next(iter(held.values()))
    base = f"{page.whose} base case"
    stock = base if sound.life == page.inputs.defect else f"{base} without its weak parts"
    policies = "; ".join(f"{label_policy(p)} at {chance}" for chance, (_, p) in reoptimised.items())
    panels[0].set(title="(a) One policy for every α", xlabel="")
    panels[1].set(title="(b) The best policy for each α")
    legend_below(panels[0])
    caption = f"""Reliability at three chances of a false alarm, α. {_KEY} Panel (a) is for {stock},
    always under {label_policy(fixed_policy)}. Panel (b) is for {base}, under the best policy for
    each α: {policies}."""
    page.figure("figure5", panels[0], caption, source="Figure 5")


def _guess_at_caption(page: Page, id: str) -> str:
    """Say so if an interval in the caption of Figure 5 is that of case 2, with no false alarms."""
    case2 = page.ledger.results.get("table4.case2.interval")
    if case2 is None or case2.computed is None or not page.has_papers_inputs:
        return ""
    if not page.ledger.published[id].matches(case2.computed):
        return ""
    return (
        f"With α = 0, as in case 2, the best is {digits(case2.computed)}, so the paper’s "
        "caption may repeat that case. That is only a guess."
    )


def show_simulation(
    page: Page,
    system: CriticalSystem,
    checked: CriticalResult,
    simulated: CriticalEstimate,
    example: CriticalResult,
    forms: tuple[float, float],
) -> None:
    """Show the check by simulation, and what it says of the product form.

    ``forms`` are the exact and the printed reliability of ``example``, one interval past MT.
    """
    exact, printed = forms
    time = (example.replace_after + 1) * example.interval
    seen, error = _simulate_reliability(page, system, example, time)
    page.record("reliability.exact", exact, "Reliability one interval beyond MT, exact")
    page.record("reliability.printed", printed, "Reliability one interval beyond MT, product form")
    say(
        f"""The table checks the policy {label_policy(checked)} in {page.whose} base case. Its last
        row is a separate check of the reliability: the chance that a motor runs for
        {digits(time)} {page.inputs.time_unit} with no failure, under {label_policy(example)}."""
    )
    last_row = ("reliability", "Reliability beyond MT", exact, seen, error)
    page.simulation([*page.agreement(checked, simulated), last_row])
    verdict = "The simulation is not precise enough to tell that from the exact value."
    if abs(printed - seen) > _RULED_OUT * error > abs(exact - seen):
        verdict = f"That is {fixed(abs(printed - seen) / error, 0)} standard errors from the "
        verdict += "simulated value, far too many to be chance."
    say(f"For the last row, the paper’s product form gives {digits(printed, 5)}. {verdict}")
