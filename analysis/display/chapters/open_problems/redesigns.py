"""What a better test is worth, and what unequal intervals save."""

import math
from collections.abc import Mapping

from matplotlib.axes import Axes

from analysis.display.chapters.open_problems.overview import BySystem, saving, whose
from analysis.display.figures import legend_below
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, listed, percent, say
from analysis.models.critical import CriticalAges, CriticalTwoPhase
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.protection_results import ProtectionAges, ProtectionTwoPhase

TwoPhase = CriticalTwoPhase | ProtectionTwoPhase
Free = CriticalAges | ProtectionAges
_TESTS = {"confirming": "a confirming test", "perfect": "an inspection that never errs"}
_MOST_LISTED = 12
"""Of a longer list of ages, a sentence gives only the ends."""


def better_tests(
    page: Page, systems: Mapping[str, DelayTimeSystem], worth: Mapping[str, Mapping[str, float]]
) -> None:
    """``worth`` holds the break-even price of each test, by system and then by test."""
    if not worth:
        return
    rows, paragraphs = [], []
    for name, prices in worth.items():
        usual = systems[name].inspection_cost
        sentences = []
        for id, price in prices.items():
            quantity = f"The most worth paying for a {id} test of the {name}"
            page.record(f"worth.{name}.{id}", price, quantity)
            verdict = "does not pay, even at a sixteenth of"
            if price:
                times = brief(price / usual, 2)
                verdict = "pays at up to about" if times == "1" else f"pays at up to {times} times"
            sentences.append(f"{_TESTS[id]} {verdict} that price")
        cells = [brief(prices[id], 3) if prices[id] else "none found" for id in _TESTS]
        rows.append([name.capitalize(), brief(usual), *cells])
        paragraphs.append(
            f"An ordinary inspection of the {name} costs {brief(usual)}. "
            + " ".join(f"{sentence.capitalize()}." for sentence in sentences)
        )
    table(
        f"The price at which a better test just breaks even, with {whose(page)} inputs.",
        ["System", "Ordinary inspection", "Confirming test", "Perfect inspection"],
        rows,
        groups=[("", 2), ("Break-even price", 2)],
    )
    say(*paragraphs)


def unequal_intervals(
    page: Page,
    axes: Axes,
    units: Mapping[str, str],
    plain: BySystem,
    phased: Mapping[str, TwoPhase],
    free: Mapping[str, Free],
) -> None:
    legend_below(axes, columns=2)
    caption = f"""When each policy inspects, with {whose(page)} inputs. A row’s last mark is the
    planned replacement."""
    if any(r.has_interval and r.policy["replace_after"] == math.inf for r in plain.values()):
        caption += " Equal intervals with M = ∞ have none, and go on past the edge."
    if not all(result.has_interval for result in (*plain.values(), *free.values())):
        caption += " A policy that does best with no maintenance has no marks."
    page.figure("ages", axes, caption)
    say(*(_savings(name, units[name], plain, phased[name], free[name]) for name in free))


def _savings(name: str, unit: str, plain: BySystem, phased: TwoPhase, free: Free) -> str:
    lead = f"**The {name}.**"
    if not free.has_interval:
        return f"{lead} We find no schedule that beats doing no maintenance."
    *inspections, last = (digits(age, 3) for age in free.ages)
    if not inspections:
        return f"{lead} The best schedule that we find only replaces it, at {last} {unit}."
    when = f"at {listed(inspections)} {unit}"
    if len(inspections) > _MOST_LISTED:
        when = f"{len(inspections)} times between {inspections[0]} and {inspections[-1]} {unit}"
    phases = _phase(phased.first_count, phased.first_interval, unit)
    if phased.second_count:
        phases += f" and then {_phase(phased.second_count, phased.second_interval, unit)}"
    return f"""{lead} The free policy inspects {when}, and replaces at {last}. It saves
    {percent(saving(free, plain[name]))}. The two-phase policy has {phases}, and saves
    {percent(saving(phased, plain[name]))}."""


def _phase(count: int, interval: float, unit: str) -> str:
    intervals = "one interval" if count == 1 else f"{count} intervals"
    return f"{intervals} of {digits(interval, 3)} {unit}"
