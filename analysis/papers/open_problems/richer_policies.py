"""What each richer policy saves: waiting, postponing, a better test, and unequal intervals."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from analysis.core.types import Array
from analysis.display.figures import legend_below, panels
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, fixed, listed, percent, policy_label, say
from analysis.models.critical import CriticalAges, CriticalTwoPhase
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.protection_results import ProtectionAges, ProtectionResult, ProtectionTwoPhase
from analysis.papers.open_problems.overview import BySystem, name_owner, saving
from analysis.planning.comparison import LEAST_SAVING

Ratios = Mapping[tuple[float, float], float]
"""The cost with waiting over that without, by the factor on an inspection's price, and by α."""
_WORTHWHILE = 0.001
"""The least saving that the text counts as one."""
_PALER = 1.8
"""The colour scale reaches this far past the greatest saving, so that black text stays legible."""
_POSTPONED = {
    "base": "As in the inputs",
    "noisy": "α = 0.4",
    "warned": "A steady delay, nearly three times as long",
    "pure": "Inspection alone",
    "cheap_pure": "Inspection alone, at a tenth of the price",
    "cheap_sure": "Inspection alone, at a tenth of the price and α = 0",
    "noisy_pure": "Inspection alone, α = 0.4",
}
TwoPhase = CriticalTwoPhase | ProtectionTwoPhase
Free = CriticalAges | ProtectionAges
_TESTS = {"confirming": "a confirming test", "perfect": "a perfect inspection"}
_MOST_LISTED = 12
"""A sentence lists at most this many ages, and gives only the ends of a longer list."""


def show_second_positive(page: Page, in_a_row: Ratios, in_all: Ratios) -> None:
    """Record and draw what each rule of waiting for a second positive saves."""
    if not in_a_row:
        return
    price = page.inputs.inspection_cost
    widest = max(abs(1 - ratio) for ratios in (in_a_row, in_all) for ratio in ratios.values())
    grid = panels(2, 1, sharex=True, height=5.4)
    rules = (("row", "in a row", in_a_row), ("all", "in all", in_all))
    for axes, (id, words, ratios) in zip(grid, rules, strict=True):
        for (factor, alpha), ratio in ratios.items():
            quantity = f"Cost of two positives {words}, over that of one"
            page.record(f"repeated.{id}.cost{factor:g}.alpha{alpha:g}", ratio, quantity)
        _draw_savings(axes, ratios, price, reach=_PALER * max(100 * widest, 1))
        axes.set_title(f"Saving with two {words}")
    grid[-1].set_xlabel("Probability of a false alarm, α")
    caption = f"""What waiting for a second positive saves (+) or loses (−), for variants of
    {page.whose} valve. Each policy has its own best M and T. A 0 means that waiting makes no
    difference, as when the best policy replaces by age and never inspects."""
    if np.isnan(_tabulate_savings(in_a_row)).any():
        caption += " A blank marks a search that is past its limits."
    page.figure("repeated", grid[0], caption)
    say(_describe_where_waiting_pays(in_a_row, in_all, price))


def _list_factors_and_alphas(ratios: Ratios) -> tuple[list[float], list[float]]:
    return sorted({factor for factor, _ in ratios}), sorted({alpha for _, alpha in ratios})


def _tabulate_savings(ratios: Ratios) -> Array:
    """Give a row for each factor and a column for each α, with NaN for a case that is left out."""
    factors, alphas = _list_factors_and_alphas(ratios)
    rows = [[ratios.get((factor, alpha), np.nan) for alpha in alphas] for factor in factors]
    return 1 - np.array(rows, dtype=np.float64)


def _draw_savings(axes: Axes, ratios: Ratios, price: float, reach: float) -> None:
    factors, alphas = _list_factors_and_alphas(ratios)
    savings = _tabulate_savings(ratios)
    per_cent = np.where(np.abs(savings) <= LEAST_SAVING, 0.0, 100 * savings)
    axes.imshow(per_cent, cmap="RdBu", vmin=-reach, vmax=reach, aspect="auto", origin="lower")
    for (row, column), value in np.ndenumerate(per_cent):
        if not np.isnan(value):
            axes.text(column, row, _format_saving(float(value)), ha="center", va="center")
    axes.set_xticks(range(len(alphas)), [brief(alpha) for alpha in alphas])
    axes.set_yticks(range(len(factors)), [brief(factor * price) for factor in factors])
    axes.set_ylabel("Cost of an inspection")
    axes.grid(False)


def _format_saving(per_cent: float) -> str:
    if per_cent == 0:
        return "0"
    decimals = 1 if round(per_cent, 1) else 2
    return f"{'+' if per_cent > 0 else '−'}{fixed(abs(per_cent), decimals)}%"


def _describe_where_waiting_pays(in_a_row: Ratios, in_all: Ratios, price: float) -> str:
    row_pays, all_pays = (
        [case for case, ratio in ratios.items() if 1 - ratio > _WORTHWHILE]
        for ratios in (in_a_row, in_all)
    )
    paying = row_pays + all_pays
    if not paying:
        return f"In none of these cases does waiting save more than {percent(_WORTHWHILE)}."
    most = 1 - min(*in_a_row.values(), *in_all.values())
    dearest = price * max(factor for factor, _ in paying)
    return f"""Waiting for two in a row saves more than {percent(_WORTHWHILE)} in {len(row_pays)} of
    these {len(in_a_row)} cases, and waiting for two in all does so in {len(all_pays)}. Wherever
    either rule saves that much, an inspection costs at most {brief(dearest)}, and α
    is at least {brief(min(alpha for _, alpha in paying))}. The most that waiting saves is
    {percent(most)}."""


def show_postponements(
    page: Page,
    valves: Mapping[str, DelayTimeSystem],
    at_once: Mapping[str, ProtectionResult],
    postponed: Mapping[str, ProtectionResult],
) -> None:
    """Record and show what the best postponement saves in each case."""
    if not postponed:
        return
    rows = []
    for id, result in postponed.items():
        gain = saving(result, at_once[id])
        quantity = f"Cost with the best postponement over that with none: {_POSTPONED[id]}"
        page.record(f"postponed.{id}", 1 - gain, quantity)
        policy = policy_label(result.interval, result.replace_after)
        rows.append([_POSTPONED[id], policy, brief(result.postponement, 2), percent(gain, 2)])
    unit = page.inputs.time_unit
    table(
        f"""The best postponement, for {page.whose} valve and some variants of it. The price is that
        of one inspection, and the saving is against replacing at once.""",
        ["Case", f"Policy (T in {unit})", f"Best τ ({unit})", "Saving"],
        rows,
        name="postponements",
        cases=[valves[id] for id in postponed],
    )
    gains = [saving(result, at_once[id]) for id, result in postponed.items() if result.postponement]
    if gains:
        say(
            f"""Postponing pays in {len(gains)} of these {len(rows)} cases, and saves at most
            {percent(max(gains), 2)}."""
        )
    else:
        say("Postponing pays in none of these cases.")


def show_better_tests(
    page: Page, systems: Mapping[str, DelayTimeSystem], worth: Mapping[str, Mapping[str, float]]
) -> None:
    """Show the break-even price of each test.

    ``worth`` holds the prices by system, and then by test. A test that never pays has 0.
    """
    if not worth:
        return
    rows, paragraphs = [], []
    for name, prices in worth.items():
        usual = systems[name].inspection_cost
        sentences = []
        for id, price in prices.items():
            quantity = f"The most worth paying for a {id} test of the {name}"
            page.record(f"worth.{name}.{id}", price, quantity)
            sentences.append(f"{_TESTS[id]} {_describe_worth(price, usual)}")
        cells = [brief(prices[id], 3) if prices[id] else "never pays" for id in _TESTS]
        rows.append([name.capitalize(), brief(usual), *cells])
        paragraphs.append(
            f"An ordinary inspection of the {name} costs {brief(usual)}. "
            + " ".join(f"{sentence.capitalize()}." for sentence in sentences)
        )
    table(
        f"""The most that one better test is worth, with {name_owner(page)} inputs. The prices are
        in the same unit as the inputs’ costs.""",
        ["System", "Ordinary inspection", "Confirming test", "Perfect inspection"],
        rows,
        groups=[("", 2), ("Break-even price", 2)],
        name="break-even",
    )
    say(*paragraphs)


def _describe_worth(price: float, usual: float) -> str:
    if price == 0:
        return "saves nothing, even if it is free"
    if price == math.inf:
        return "pays at any price"
    times = brief(price / usual, 2)
    return "is worth about as much" if times == "1" else f"is worth up to {times} times as much"


def show_unequal_intervals(
    page: Page,
    axes: Axes,
    units: Mapping[str, str],
    plain: BySystem,
    phased: Mapping[str, TwoPhase],
    free: Mapping[str, Free],
) -> None:
    """Finish the figure of when each policy inspects, and say what each saves."""
    legend_below(axes, columns=2)
    caption = f"""When each policy inspects, with {name_owner(page)} inputs. The last mark in each
    row is the planned replacement."""
    if any(r.has_interval and r.policy["replace_after"] == math.inf for r in plain.values()):
        caption += " With M = ∞ there is no planned replacement, and the marks go on past the edge."
    if not all(result.has_interval for result in (*plain.values(), *free.values())):
        caption += " A policy that does best with no maintenance has no marks."
    page.figure("ages", axes, caption)
    say(*(_describe_savings(name, units[name], plain, phased[name], free[name]) for name in free))


def _describe_savings(name: str, unit: str, plain: BySystem, phased: TwoPhase, free: Free) -> str:
    lead = f"**The {name}.**"
    if not free.has_interval:
        return f"{lead} We find no schedule that beats doing no maintenance."
    *inspections, last = (digits(age, 3) for age in free.ages)
    if not inspections:
        return f"""{lead} The best schedule that we find never inspects, and replaces at an age of
        {last} {unit}."""
    when = f"at the ages of {listed(inspections)} {unit}"
    if len(inspections) > _MOST_LISTED:
        when = f"{len(inspections)} times between {inspections[0]} and {inspections[-1]} {unit}"
    phases = _describe_phase(phased.first_count, phased.first_interval, unit)
    if phased.second_count:
        phases += f" and then {_describe_phase(phased.second_count, phased.second_interval, unit)}"
    return f"""{lead} The free policy inspects {when}, and replaces at {last} {unit}. It costs
    {percent(saving(free, plain[name]))} less than the papers’ policy. The two-phase policy has
    {phases}, and costs {percent(saving(phased, plain[name]))} less."""


def _describe_phase(count: int, interval: float, unit: str) -> str:
    intervals = "one interval" if count == 1 else f"{count} intervals"
    return f"{intervals} of {digits(interval, 3)} {unit}"
