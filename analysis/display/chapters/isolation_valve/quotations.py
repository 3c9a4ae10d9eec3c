"""The results that the paper's text quotes from Table II, and why some differ from ours."""

from analysis.display.chapters.isolation_valve.cases import BASE, Optima, Systems
from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, fixed, listed, percent, say
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import ProtectionResult
from analysis.papers import isolation_valve as paper

_ROUNDING = f"rounding both costs to {paper.TABLE_DECIMALS} decimals"
_FITTED = "(a number chosen to fit the printed values)"
_UNROUNDED = 15
"""So many decimals leave a cost rate as it is."""
_SEARCH_ERROR = 0.005
"""A share of the best interval. It is about what rounding it to three digits could change."""


def quoted(
    page: Page, systems: Systems, optima: Optima, by_age: Optima, charged: Optima, pure: Optima
) -> None:
    """``charged`` is replacement by age alone, paying for an inspection at each replacement."""
    rows = []
    for case in paper.DOWNTIME_CASES:
        if not all(case in results for results in (optima, by_age, charged, pure)):
            continue
        id, best = f"text.case{case}", optima[case]
        least, with_charge = best.cost_rate, charged[case].cost_rate
        age_penalty = paper.penalty(by_age[case].cost_rate, least)
        pure_penalty = paper.penalty(pure[case].cost_rate, least)
        charging = "charging that policy an inspection"
        charged_and_rounded = paper.rounded_penalty(with_charge, least)
        rounded = paper.rounded_penalty(pure[case].cost_rate, least)
        rows.append(
            [
                brief(systems[case].downtime_cost),
                page.compare(f"{id}.replacement_age", best.interval * best.replace_after),
                _availability(page, f"{id}.availability", systems[case], best),
                page.compare(
                    f"{id}.age_penalty",
                    age_penalty,
                    fixed(age_penalty, 2),
                    causes={charging: paper.penalty(with_charge, least)},
                    fitted={f"{charging} and {_ROUNDING} {_FITTED}": charged_and_rounded},
                ),
                fixed(paper.penalty(with_charge, least), 2),
                page.compare(
                    f"{id}.pure_penalty",
                    pure_penalty,
                    fixed(pure_penalty, 2),
                    fitted={f"{_ROUNDING} {_FITTED}": rounded},
                ),
            ]
        )
    age = f"Age MT ({page.inputs.time_unit})"
    caption = (
        f"The best policy and its rivals, at half, once and twice {page.whose} cost of downtime."
    )
    if page.inputs.inspect_at_replacement:
        caption += " This run always charges that inspection, so both columns by age are the same."
    table(
        caption,
        ["Downtime cost", age, "Availability", "By age", "By age, charged", "Inspection alone"],
        rows,
        groups=[("", 1), ("Best policy", 2), ("Extra cost (%)", 3)],
    )
    say(_imperfection(page, optima), _sharp_shape(page, optima, pure))


def _availability(page: Page, id: str, system: ProtectionSystem, best: ProtectionResult) -> Markup:
    tried = ""
    if page.ledger.applies(id):
        near = system.evaluate(**best.policy_at(best.interval * (1 - _SEARCH_ERROR)))
        tried = (
            f"To five decimals, ours is {best.availability:.5f}. "
            f"An interval {percent(_SEARCH_ERROR)} shorter than the best has an availability of "
            f"{near.availability:.5f}, and costs only "
            f"{digits(paper.penalty(near.cost_rate, best.cost_rate), 1)}% more. So a coarser "
            "search could account for the gap, but our copy lacks the paper’s interval."
        )
    return page.compare(id, best.availability, fixed(best.availability, 5), tried=tried)


def _as_printed(page: Page, id: str) -> str:
    """A clause that gives the paper's percentage, if it applies to this run."""
    if not page.ledger.applies(id):
        return ""
    return f" (the paper has {page.ledger.published[id].published}%)"


def _imperfection(page: Page, optima: Optima) -> str:
    if "6" not in optima:
        return ""
    id, extra = "text.imperfection", paper.penalty(optima[BASE].cost_rate, optima["6"].cost_rate)
    page.record(id, extra)
    if not optima["6"].has_interval:
        return "Even with perfect inspection (case 6), maintenance does not pay."
    return f"""The base case costs {fixed(extra, 1)}% more than case 6, in which inspection is
    perfect{_as_printed(page, id)}."""


def _sharp_shape(page: Page, optima: Optima, pure: Optima) -> str:
    if "3" not in optima or "3" not in pure:
        return ""
    id, extra = "text.sharp_shape", paper.penalty(pure["3"].cost_rate, optima["3"].cost_rate)
    page.record(id, extra)
    if not pure["3"].has_interval:
        return "At a shape of 5 (case 3), inspection alone does not pay."
    sentence = f"""At a shape of 5 (case 3), inspection alone costs {fixed(extra, 1)}% more than
    the best policy{_as_printed(page, id)}."""
    if not page.ledger.applies(id):
        return sentence
    other = paper.penalty(optima["1"].cost_rate, optima["3"].cost_rate)
    return f"""{sentence} The paper does not say which two costs it compares there, so this match
    rests on our reading. The best policy at a shape of 2 against that at 5 would give
    {fixed(other, 1)}%."""


def differences(page: Page, optima: Optima, by_age: Optima, charged: Optima, pure: Optima) -> None:
    """The causes in words, and then each number that we do not reproduce."""
    if not page.has_papers_inputs:
        page.differences()
        return

    def extras(rival: Optima) -> str:
        cases = paper.DOWNTIME_CASES
        found = (paper.penalty(rival[case].cost_rate, optima[case].cost_rate) for case in cases)
        return listed(f"{fixed(extra, 2)}%" for extra in found)

    def matches(decimals: int) -> int:
        return sum(
            page.ledger.published[f"text.case{case}.{name}"].matches(
                paper.rounded_penalty(rival[case].cost_rate, optima[case].cost_rate, decimals)
            )
            for case in paper.DOWNTIME_CASES
            for name, rival in (("age_penalty", charged), ("pure_penalty", pure))
        )

    printed = listed(
        page.ledger.published[f"text.case{case}.age_penalty"].published + "%"
        for case in paper.DOWNTIME_CASES
    )
    decimals = paper.TABLE_DECIMALS
    say(
        f"""**Replacement by age seems to have been charged an inspection.** The paper puts that
        policy’s extra cost at {printed}. By its main formula, which charges no inspection at age
        MT, we get {extras(by_age)}. By its other formula, which charges one, we get
        {extras(charged)}. The best policy’s own figures match with no such charge. If only its
        rival was charged, the paper overstates what testing saves.""",
        f"""**The percentages may come from rounded costs.** The paper quotes
        {2 * len(paper.DOWNTIME_CASES)} extra costs of the two rivals. With that charge, we match
        {matches(_UNROUNDED)} of them. If each cost rate is first rounded to {decimals} decimals,
        we match {matches(decimals)}. With {decimals - 1} decimals we match
        {matches(decimals - 1)}, and with {decimals + 1} we match {matches(decimals + 1)}. We cannot
        see how many decimals Table II has, so we chose the number that fits best. This cause is
        therefore fitted, and is weaker evidence than the first.""",
    )
    page.differences()
