"""The cost of each policy: Figures 2 and 3, Table 4, and where that table differs from ours."""

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from analysis.display.figures import GREY, dot, legend_below
from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, listed, percent, say
from analysis.ledger.published import Published
from analysis.ledger.results import Status
from analysis.lifetimes import Mixture, Weibull
from analysis.models.critical import (
    CriticalEstimate,
    CriticalMeasures,
    CriticalResult,
    CriticalSystem,
)
from analysis.papers.cases import describe_changes, label_cost, label_policy, split_weak_and_strong

# The base case's weak and strong parts, with the digits of section 4 that it rounds off.
_WEAK = Weibull(scale=150.4, shape=5.51)
_STRONG = Weibull(scale=601.5, shape=2.5)
_ROUNDED_WEAK_SHAPE = 5.5
_CASES = ("1", "2", "base", *map(str, range(4, 23)))
"""The rows of Table 4."""
_LONGER = 10
"""A simulation needs ten times the usual million cycles to tell our costs from the printed ones."""
_MOST_CYCLES = 10_000_000
PER = 100
"""The paper gives costs for this many units of time."""
Curves = Mapping[str, tuple[CriticalSystem, CriticalResult]]
"""The system and the policy of each curve in a figure, by its label."""
Systems = Mapping[str, CriticalSystem]
Optima = Mapping[str, CriticalResult]
ByCount = Mapping[float, CriticalResult]
"""The best policy at each of several values of M."""
_WIDEST_LINEAR_SPAN = 120
"""If the longest interval is more times the shortest than this, the axis is logarithmic."""


def mtbf(policy: CriticalMeasures) -> float:
    """Give a policy's mean time between failures."""
    return 1 / policy.failure_rate if policy.failure_rate else math.inf


def name_in_ids(case: str) -> str:
    """Name a row of Table 4 as the ids of the results do."""
    return case if case == "base" else f"case{case}"


def list_table4_cells(optima: Mapping[str, CriticalResult]) -> dict[str, float]:
    """List the numbers of Table 4 by id, in the paper's units."""
    cells = {}
    for case, policy in optima.items():
        row = f"table4.{name_in_ids(case)}"
        cells[f"{row}.replace_after"] = policy.replace_after
        cells[f"{row}.interval"] = policy.interval
        cells[f"{row}.cost_rate"] = PER * policy.cost_rate
    return cells


def restore_digits(system: CriticalSystem) -> CriticalSystem:
    """Put the unrounded estimates of section 4 into one of the paper's own cases of Table 4."""
    parts = split_weak_and_strong(system.life)
    assert parts is not None
    share, weak, _ = parts
    assert isinstance(weak, Weibull)
    # Cases 19 and 20 give the weak parts a shape of their own.
    shape = _WEAK.shape if weak.shape == _ROUNDED_WEAK_SHAPE else weak.shape
    lifetimes = [replace(_WEAK, shape=shape), _STRONG]
    return replace(system, defect=Mixture(lifetimes, [share, 1 - share]))


def find_matches(cells: Mapping[str, float], published: Mapping[str, Published]) -> set[str]:
    """Find the ids of the cells that agree with the printed ones."""
    return {id for id, value in cells.items() if published[id].matches(value)}


def write_cost_heading(page: Page) -> str:
    """Write the heading of a column of costs, in the paper's units."""
    return label_cost(page.inputs.replacement_cost, f"per {PER} {page.inputs.time_unit}")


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


def show_figure2(
    page: Page, axes: Axes, curves: Curves, best: CriticalResult, unmaintained: CriticalResult
) -> None:
    """Finish and caption Figure 2, and record the chapter's best policy."""
    page.optimum(best)
    _mark_minima(axes, curves)
    axes.set_ylabel(write_cost_heading(page))
    axes.axhline(PER * unmaintained.cost_rate, color=GREY, ls="-", lw=1, label="no maintenance")
    legend_below(axes)
    has_minima = any(policy.has_interval for _, policy in curves.values())
    key = "A dot marks a curve’s minimum." if has_minima else "No curve dips below the grey line."
    caption = f"The cost against the interval for each M, in {page.whose} base case. {key}"
    page.figure("figure2", axes, caption, source="Figure 2")
    if best.has_interval:
        others = [p for _, p in curves.values() if p.replace_after != best.replace_after]
        rival = min(others, key=lambda policy: policy.cost_rate)
        say(
            f"""The cheapest policy is {label_policy(best)} {page.inputs.time_unit}. The next best
            curve has its minimum at {label_policy(rival)}, which costs
            {percent(rival.cost_rate / best.cost_rate - 1)} more."""
        )
        system, _ = next(iter(curves.values()))
        if system.inspect_at_replacement and system.inspection_cost:
            _say_cost_without_last_inspection(page, system)
    elif best.interval == 0:
        say("It is cheaper to monitor the part continuously than to follow any of these curves.")


def _say_cost_without_last_inspection(page: Page, system: CriticalSystem) -> None:
    uncharged = replace(system, inspect_at_replacement=False)
    best, by_age = uncharged.optimize(), uncharged.optimize(replace_after=1)
    page.record("uncharged.cost_rate", best.cost_rate, "Least cost with no inspection at MT")
    page.record("uncharged.by_age", by_age.cost_rate, "The same for replacement by age alone")
    say(
        f"""As in the paper, these costs include an inspection at the planned replacement, even for
        M = 1. You could skip that inspection, since the part is replaced whatever it shows. The
        best policy would then be {label_policy(best)}, and would cost
        {digits(PER * best.cost_rate)} per {PER} {page.inputs.time_unit}, against
        {digits(PER * by_age.cost_rate)} for replacement by age alone."""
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


def show_table4(page: Page, systems: Systems, optima: Optima) -> None:
    """Record and show the best policy of each case, beside the printed one."""
    base = systems["base"]
    leads = _try_unrounded_estimates(page, systems, optima) if page.has_papers_inputs else {}
    rows = []
    for case, policy in optima.items():
        row, system, count = f"table4.{name_in_ids(case)}", systems[case], policy.replace_after
        interval, cost = f"{row}.interval", f"{row}.cost_rate"
        tried = f"{_price_printed_policy(page, row, system)} {leads.get(cost, '')}"
        rows.append(
            [
                case,
                describe_changes(base, system) or "none",
                page.compare(f"{row}.replace_after", count, brief(count, 9)),
                compare_interval(page, interval, system, policy, leads.get(interval, "")),
                page.compare(cost, PER * policy.cost_rate, tried=tried),
            ]
        )
    unit = page.inputs.time_unit
    table(
        f"""The best policy in {page.whose} base case, and in each variation of it. α is the chance
        of a false alarm, β that of missing a defect, and p the share of weak parts.""",
        ["Case", "Change from the base case", "M", f"T ({unit})", write_cost_heading(page)],
        rows,
        highlight="base",
        source="Table 4",
        cases=[systems[case] for case in optima],
    )
    say(_count_kinds_of_policy(systems, optima))


def _price_printed_policy(page: Page, row: str, system: CriticalSystem) -> str:
    if not page.ledger.applies(f"{row}.cost_rate"):
        return ""
    printed = page.ledger.published
    there = system.evaluate(
        interval=printed[f"{row}.interval"].value,
        replace_after=printed[f"{row}.replace_after"].value,
    )
    return f"The printed policy costs {PER * there.cost_rate:.4f} by our formula."


def _try_unrounded_estimates(page: Page, systems: Systems, optima: Optima) -> dict[str, str]:
    """Say what the unrounded estimates give for each cell that we do not reproduce, by id."""
    restored = {case: restore_digits(system).optimize() for case, system in systems.items()}
    cells, unrounded = list_table4_cells(optima), list_table4_cells(restored)
    ours = find_matches(cells, page.ledger.published)
    theirs = find_matches(unrounded, page.ledger.published)
    mended, broken = theirs - ours, ours - theirs
    page.record("unrounded.mended", len(mended), "Cells of Table 4 that unrounded estimates mend")
    page.record("unrounded.broken", len(broken), "Cells of Table 4 that they break")
    leads = {}
    for id in cells.keys() - ours:
        outcome = f"The unrounded lifetime gives {digits(unrounded[id], 5)}"
        if id in mended:
            leads[id] = f"{outcome}, which matches, but it spoils {len(broken)} other matches."
        else:
            leads[id] = f"{outcome}, which does not match either."
    return leads


def _count_kinds_of_policy(systems: Systems, optima: Optima) -> str:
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
    if absent := [case for case in _CASES if case not in systems]:
        sentences.append(
            f"Cases {listed(absent)} are left out: they need a stock with Weibull weak parts."
        )
    if refused := [case for case in systems if case not in optima]:
        sentences.append(f"Cases {listed(refused)} are left out: they need too long a search.")
    return " ".join(sentences)


def show_figure3(page: Page, axes: Axes, curves: Curves, base: CriticalSystem) -> None:
    """Finish and caption Figure 3. The ``curves`` are labelled with their cases."""
    for line, (case, (system, policy)) in zip(axes.lines, curves.items(), strict=True):
        page.record(f"figure3.{name_in_ids(case)}.replace_after", policy.replace_after)
        unchanged = "base case" if case == "base" else f"case {case}, no change"
        change = describe_changes(base, system) or unchanged
        line.set_label(f"{change}; M = {brief(policy.replace_after, 9)}")
    _mark_minima(axes, curves)
    axes.set_ylabel(write_cost_heading(page))
    legend_below(axes, columns=2)
    if all(system == base for system, _ in curves.values()):
        shows = f"The paper’s cases change nothing in {page.whose} base case, so they coincide."
    else:
        causes = "weak parts (p) and " if "10" in curves else ""
        shows = f"""How {causes}inspection errors (α, β) move the cost. Each label gives the change
        from {page.whose} base case."""
    page.figure("figure3", axes, shows, source="Figure 3")


def show_differences(page: Page, systems: Systems, optima: Optima) -> None:
    """Give the account of where we differ from the paper."""
    say(
        """**Reliability after the age of replacement.** The paper’s product form assumes that the
        part in service is new at each multiple of $MT$. After an early replacement, it is not. This
        affects the reliability curves, and none of the costs.""",
        """**The fitted lifetime.** The mixture that the paper fits to its fleet predicts far fewer
        survivors than the fleet had: see [the evidence above](#railway-contactors-survivors).""",
    )
    if page.has_papers_inputs:
        say(_simulate_longer(page, systems, optima), _describe_lead(page, systems["base"]))
    page.differences()


def _simulate_longer(page: Page, systems: Systems, optima: Optima) -> str:
    cycles = min(_LONGER * page.inputs.cycles, _MOST_CYCLES)
    sentences = [
        f"""**A few numbers in Table 4.** The paper does not say how it evaluated its integrals. A
        best interval lies where the cost curve is flat, so a tiny error in the cost can move the
        interval by days. The cost itself is easier to check, so we simulated {cycles:,} cycles of
        two cases."""
    ]
    names = {"base": "the base case", "12": "case 12"}

    def simulate(case: str) -> CriticalEstimate:
        return systems[case].simulate(**optima[case].policy, cycles=cycles, seed=page.inputs.seed)

    # Each run has its own generator, and NumPy releases the GIL while it draws.
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(simulate, names))
    for (case, name), run in zip(names.items(), runs, strict=True):
        rate, error = PER * run.cost_rate, PER * run.stderr["cost_rate"]
        quantity = f"Simulated cost per 100 days, case {case}"
        page.record(f"simulation.{name_in_ids(case)}", rate, quantity)
        printed = page.ledger.published[f"table4.{name_in_ids(case)}.cost_rate"].published
        sentences.append(
            f"""In {name}, the simulation gives {rate:.4f} per {PER} days, with a standard error of
            {digits(error, 1)}. Our formula gives {PER * optima[case].cost_rate:.4f}, and the paper
            prints {printed}."""
        )
    return " ".join(sentences)


def _describe_lead(page: Page, base: CriticalSystem) -> str:
    results = page.ledger.results
    differing = sum(result.status == Status.DIFFERS for result in page.ledger.select("table4."))
    unrounded = restore_digits(base).life
    mended, broken = (results[f"unrounded.{name}"].computed for name in ("mended", "broken"))
    return f"""**Could rounding explain Table 4?** The base case rounds three of the estimates in
        the paper’s section 4. We computed Table 4 again with the unrounded lifetime, `{unrounded}`.
        Of the {differing} numbers that differed, {mended:g} then match. But {broken:g} others that
        matched no longer do. The authors may have used the unrounded lifetime for some rows only.
        We cannot tell which rows, so we do not count this as an explanation."""
