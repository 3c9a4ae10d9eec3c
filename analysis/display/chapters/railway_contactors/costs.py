"""The cost of each policy: Figures 2 and 3, and Table 4."""

from collections.abc import Mapping
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from analysis.display.figures import GREY, dot, legend_below
from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, listed, percent, policy_label, say
from analysis.models.critical import CriticalResult, CriticalSystem
from analysis.papers.cases import departures
from analysis.papers.railway_contactors import trials
from analysis.papers.railway_contactors.policies import TABLE_4
from analysis.papers.railway_contactors.trials import PER, case_key

Curves = Mapping[str, tuple[CriticalSystem, CriticalResult]]
"""The system and the policy of each curve in a figure, by its label."""
Systems = Mapping[str, CriticalSystem]
Optima = Mapping[str, CriticalResult]
ByCount = Mapping[float, CriticalResult]
"""The best policy at each of several values of M."""
_WIDEST_LINEAR_SPAN = 120
"""If the longest interval is more times the shortest than this, the axis is logarithmic."""


def label_of(policy: CriticalResult) -> str:
    return policy_label(policy.interval, policy.replace_after)


def unit_of(page: Page) -> str:
    unit: str = page.inputs.time_unit
    return unit


def cost_heading(page: Page) -> str:
    return f"Cost per {PER} {page.inputs.time_unit}"


def compare_interval(
    page: Page, id: str, system: CriticalSystem, policy: CriticalResult, lead: str = ""
) -> Markup:
    """Record a best interval, with what the printed one would cost as evidence."""
    tried = ""
    if page.ledger.applies(id):
        printed = page.ledger.published[id].value
        there = system.evaluate(interval=printed, replace_after=policy.replace_after)
        extra = percent(there.cost_rate / policy.cost_rate - 1, 4)
        tried = f"The printed interval costs {extra} more than ours. {lead}"
    return page.compare(id, policy.interval, tried=tried)


def figure2(
    page: Page, axes: Axes, curves: Curves, best: CriticalResult, unmaintained: CriticalResult
) -> None:
    page.optimum(best)
    _mark_minima(axes, curves)
    axes.axhline(PER * unmaintained.cost_rate, color=GREY, ls="-", lw=1, label="no maintenance")
    legend_below(axes)
    has_minima = any(policy.has_interval for _, policy in curves.values())
    key = "A dot marks a curve’s minimum." if has_minima else "No curve dips below the grey line."
    page.figure("figure2", axes, f"Figure 2. Cost in {page.whose} base case. {key}")
    if best.has_interval:
        others = [p for _, p in curves.values() if p.replace_after != best.replace_after]
        rival = min(others, key=lambda policy: policy.cost_rate)
        say(
            f"""The lowest point is at {label_of(best)}. The best that any other curve offers is
            {label_of(rival)}, which costs {percent(rival.cost_rate / best.cost_rate - 1)} more."""
        )
        system, _ = next(iter(curves.values()))
        if system.inspect_at_replacement and system.inspection_cost:
            _without_the_last_inspection(page, system)
    elif best.interval == 0:
        say("Continuous watching, the limit T = 0 with M = ∞, is cheaper than any of these curves.")


def _without_the_last_inspection(page: Page, system: CriticalSystem) -> None:
    uncharged = replace(system, inspect_at_replacement=False)
    best, by_age = uncharged.optimize(), uncharged.optimize(replace_after=1)
    page.record("uncharged.cost_rate", best.cost_rate, "Least cost with no inspection at MT")
    page.record("uncharged.by_age", by_age.cost_rate, "The same for replacement by age alone")
    say(
        f"""As in the paper, these costs include an inspection at the planned replacement, even for
        M = 1. A maintainer could skip it, since the part is replaced anyway. The best policy would
        then be {label_of(best)}, at a cost of {digits(PER * best.cost_rate)} per {PER}
        {unit_of(page)}. Replacement by age alone would cost {digits(PER * by_age.cost_rate)}."""
    )


def _mark_minima(axes: Axes, curves: Curves) -> None:
    """Put a dot on each curve, and suit the axis to the range of intervals."""
    for line, (_, policy) in zip(list(axes.lines), curves.values(), strict=True):
        if policy.has_interval:
            dot(axes, policy.interval, PER * policy.cost_rate, to_hex(line.get_color()))
    shortest, longest = axes.dataLim.intervalx
    if longest > _WIDEST_LINEAR_SPAN * shortest:
        axes.set(xscale="log", xlim=(shortest, longest))
    else:
        axes.set_xlim(0, longest)


def table4(page: Page, systems: Systems, optima: Optima) -> None:
    base = systems["base"]
    leads = _leads(page, base, optima) if page.has_papers_inputs else {}
    rows = []
    for case, policy in optima.items():
        row, system, count = f"table4.{case_key(case)}", systems[case], policy.replace_after
        interval, cost = f"{row}.interval", f"{row}.cost_rate"
        tried = f"{_cost_of_printed_policy(page, row, system)} {leads.get(cost, '')}"
        rows.append(
            [
                case,
                departures(base, system) or "none",
                page.compare(f"{row}.replace_after", count, brief(count, 9)),
                compare_interval(page, interval, system, policy, leads.get(interval, "")),
                page.compare(cost, PER * policy.cost_rate, tried=tried),
            ]
        )
    unit = page.inputs.time_unit
    table(
        f"Table 4. The best policy in {page.whose} base case, and in each variation of it.",
        ["Case", "Change from the base case", "M", f"T ({unit})", cost_heading(page)],
        rows,
        highlight="base",
    )
    say(_tally(systems, optima))


def _cost_of_printed_policy(page: Page, row: str, system: CriticalSystem) -> str:
    if not page.ledger.applies(f"{row}.cost_rate"):
        return ""
    printed = page.ledger.published
    there = system.evaluate(
        interval=printed[f"{row}.interval"].value,
        replace_after=printed[f"{row}.replace_after"].value,
    )
    return f"The printed policy costs {PER * there.cost_rate:.4f} by our formula."


def _leads(page: Page, base: CriticalSystem, optima: Optima) -> dict[str, str]:
    """What the unrounded estimates give for each cell that we do not reproduce."""
    cells, unrounded = trials.table4_cells(optima), trials.unrounded_cells(base)
    ours = trials.matched(cells, page.ledger.published)
    theirs = trials.matched(unrounded, page.ledger.published)
    mended, broken = theirs - ours, ours - theirs
    page.record("unrounded.mended", len(mended), "Cells of Table 4 that unrounded estimates mend")
    page.record("unrounded.broken", len(broken), "Cells of Table 4 that they break")
    leads = {}
    for id in cells.keys() - ours:
        outcome = f"The unrounded estimates give {digits(unrounded[id], 5)}"
        if id in mended:
            leads[id] = f"{outcome}, but they break {len(broken)} other cells: only a lead."
        else:
            leads[id] = f"{outcome}, which misses too."
    return leads


def _tally(systems: Systems, optima: Optima) -> str:
    counts = [policy.replace_after for policy in optima.values() if policy.has_interval]
    watched = sum(policy.interval == 0 for policy in optima.values())
    kinds = {
        "replacement by age alone in {}": counts.count(1),
        "periodic inspection in {}": len(counts) - counts.count(1),
        "continuous watching (T = 0) in {}": watched,
        "no maintenance (T = ∞) in {}": len(optima) - len(counts) - watched,
    }
    tally = listed(words.format(count) for words, count in kinds.items() if count)
    sentences = [f"Of these {len(optima)} cases, the best policy is {tally}."]
    if absent := [case for case in TABLE_4 if case not in systems]:
        sentences.append(
            f"Cases {listed(absent)} are left out: they vary a weak kind that `defect` lacks."
        )
    if refused := [case for case in systems if case not in optima]:
        sentences.append(f"The search passed its limits for {listed(refused)}, so we omit them.")
    return " ".join(sentences)


def figure3(page: Page, axes: Axes, curves: Curves, base: CriticalSystem) -> None:
    """The ``curves`` are labelled with their cases."""
    for line, (case, (system, policy)) in zip(axes.lines, curves.items(), strict=True):
        page.record(f"figure3.{case_key(case)}.replace_after", policy.replace_after)
        unchanged = "base case" if case == "base" else f"case {case}, no change"
        change = departures(base, system) or unchanged
        line.set_label(f"{change}; M = {brief(policy.replace_after, 9)}")
    _mark_minima(axes, curves)
    legend_below(axes, columns=2)
    if all(system == base for system, _ in curves.values()):
        shows = f"The paper’s cases change nothing in {page.whose} base case, so they coincide."
    else:
        causes = "weak parts (p) and " if "10" in curves else ""
        shows = (
            f"How {causes}inspection errors (α, β) move the cost. "
            f"Each label gives the change from {page.whose} base case."
        )
    page.figure("figure3", axes, f"Figure 3. {shows}")
