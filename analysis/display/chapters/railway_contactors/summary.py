"""The chapter's opening sketch, its account of the differences, and its answer."""

import math

from analysis.display.chapters.railway_contactors.costs import Optima, Systems, label_of, unit_of
from analysis.display.chapters.railway_contactors.fleet import has_papers_parts
from analysis.display.page import Page
from analysis.display.text import brief, digits, listed, percent, policy_in_words, say
from analysis.display.timelines import Story, timelines
from analysis.ledger.results import Status
from analysis.models.critical import CriticalAges, CriticalResult
from analysis.papers.railway_contactors.trials import PER, UNROUNDED, case_key

_STORIES = (
    Story(
        "A defect is found in time",
        [("good", 1.45), ("defective", 2)],
        [(1, "passed"), (2, "replaced")],
    ),
    Story(
        "A defect is missed, with probability β",
        [("good", 1.45), ("defective", 2.6)],
        [(1, "passed"), (2, "passed"), (2.6, "fails")],
    ),
    Story("A false alarm, with probability α", [("good", 1)], [(1, "replaced")]),
    Story(
        "The part reaches the planned age",
        [("good", 3)],
        [(1, "passed"), (2, "passed"), (3, "replaced")],
    ),
)
_LONGER, _MOST_CYCLES = 10, 10_000_000
"""A simulation needs ten times the usual million cycles to tell our costs from the printed ones."""


def timeline(page: Page) -> None:
    axes = timelines(_STORIES, ticks=["0", "T", "2T", "3T"])
    page.figure("timeline", axes, "Four ways in which a cycle ends, sketched for M = 3.")


def differences(page: Page, systems: Systems, optima: Optima) -> None:
    say(
        """**Reliability beyond $MT$.** The paper’s product form takes the part to be new at each
        multiple of $MT$, which it need not be. Costs do not depend on this.""",
        """**The fit.** The mixture that the paper prints for its fleet does not square with the
        survivors: see [the evidence above](#railway-contactors-survivors).""",
    )
    if page.has_papers_inputs:
        say(_longer_simulations(page, systems, optima), _lead(page))
    page.differences()


def _longer_simulations(page: Page, systems: Systems, optima: Optima) -> str:
    cycles = min(_LONGER * page.inputs.cycles, _MOST_CYCLES)
    sentences = [
        f"""**Table 4.** The paper does not say how it evaluated its integrals. A best interval lies
        where the cost curve is flat, so a tiny error in the cost can move it by days. The least
        cost moves far less, and a simulation of {cycles:,} cycles can check it."""
    ]
    for case, name in (("base", "the base case"), ("12", "case 12")):
        policy = optima[case]
        run = systems[case].simulate(
            interval=policy.interval,
            replace_after=policy.replace_after,
            cycles=cycles,
            seed=page.inputs.seed,
        )
        rate, error = PER * run.cost_rate, PER * run.stderr["cost_rate"]
        quantity = f"Simulated cost per 100 days, case {case}"
        page.record(f"simulation.{case_key(case)}", rate, quantity)
        printed = page.ledger.published[f"table4.{case_key(case)}.cost_rate"].published
        sentences.append(
            f"""In {name} it gives {rate:.4f}, with a standard error of {digits(error, 1)}. Ours is
            {PER * policy.cost_rate:.4f}, and the paper’s {printed}."""
        )
    return " ".join(sentences)


def _lead(page: Page) -> str:
    results = page.ledger.results
    differing = sum(r.status == Status.DIFFERS for r in results.values() if r.source == "Table 4")
    mended, broken = (results[f"unrounded.{name}"].computed for name in ("mended", "broken"))
    return f"""**A lead, not a cause.** The base case rounds three of the estimates in the
        paper’s section 4. We computed Table 4 again with their digits put back, from `{UNROUNDED}`.
        That matches {mended:g} of the {differing} cells that differ, but it breaks {broken:g} that
        we reproduce. Some rows may have been computed from these values. But we would be picking
        those rows to fit, so the verdicts stay as they are."""


def answer(
    page: Page,
    best: CriticalResult,
    by_age: CriticalResult,
    unmaintained: CriticalResult,
    railway: CriticalAges,
) -> str:
    unit = unit_of(page)
    advice = f"The cheapest policy is to **{policy_in_words(**best.policy, unit=unit)}**"
    if best.has_interval:
        advice += f" ({label_of(best)})"
    cost = f"""Where a replacement costs {brief(page.inputs.replacement_cost)}, that costs
        {digits(PER * best.cost_rate)} per {PER} {unit}"""
    rivals = {}
    if best.interval < math.inf:
        rivals["no maintenance"] = unmaintained
        if best.replace_after > 1 and by_age.has_interval:
            rivals["replacement by age alone"] = by_age
        cost += ", " + listed(
            f"{percent(1 - best.cost_rate / rival.cost_rate)} less than {name}"
            for name, rival in rivals.items()
        )
    sentences = [f"{advice}.", f"{cost}."]
    if has_papers_parts(page):
        sentences.append(
            f"""On the same inputs, the railway’s own policy of inspecting every
            {brief(railway.ages[0])} days costs {digits(PER * railway.cost_rate)}."""
        )
    return " ".join(sentences)
