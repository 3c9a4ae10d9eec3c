"""The paper's Table II rebuilt, the results that its text quotes, and why some differ."""

from collections.abc import Mapping

from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, fixed, listed, per, percent, say
from analysis.models.protection import ProtectionSystem
from analysis.models.protection_results import ProtectionResult
from analysis.papers.cases import describe_changes, label_cost

OUR_CHOICE = ("7", "8", "11", "12", "13", "14")
"""The cases of Table II whose values neither the prose nor a caption gives."""
DOWNTIME_CASES = ("15", "2", "16")
"""The cases of Table II whose results the prose quotes, from the cheapest downtime up."""
TABLE_DECIMALS = 3
"""The decimals of Table II's costs. Our copy lacks the table, so this is fitted to the text."""
Systems = Mapping[str, ProtectionSystem]
Optima = Mapping[str, ProtectionResult]
"""By the paper's number for the case. One that is past the limits of the search is missing."""
BASE = "2"
_CURED = {"11": "false alarms", "7": "missed defects", "9": "missed failures"}
_ROUNDING = (
    f"rounding both costs to {TABLE_DECIMALS} decimals (a number chosen to fit the printed values)"
)
_UNROUNDED = 15
"""So many decimals leave a cost rate as it is."""
_SEARCH_ERROR = 0.005
"""A share of the best interval. It is about what rounding it to three digits could change."""


def extra_percent(cost_rate: float, least: float) -> float:
    """Give the per cent by which a cost rate exceeds ``least``, or 0 if nothing has a cost."""
    return 100 * (cost_rate / least - 1) if least else 0.0


def rounded_extra_percent(cost_rate: float, least: float, decimals: int = TABLE_DECIMALS) -> float:
    """Give the `extra_percent` that follows from the rounded cost rates in a table."""
    return extra_percent(round(cost_rate, decimals), round(least, decimals))


def write_cost_heading(page: Page) -> str:
    """Write the heading of a column of cost rates, or the label of their axis."""
    return label_cost(page.inputs.replacement_cost, per(page.inputs.time_unit))


def describe_case(systems: Systems, case: str) -> str:
    """Say how a case differs from the base case."""
    return describe_changes(systems[BASE], systems[case]) or "none"


def _start_row(systems: Systems, case: str) -> list[str]:
    number = f"{case}*" if case in OUR_CHOICE else case
    return [number, describe_case(systems, case)]


def show_best_policies(page: Page, systems: Systems, optima: Optima) -> None:
    """Record and show the best policy of each case, and what curing each error saves."""
    unit = page.inputs.time_unit
    rows = []
    for case, result in optima.items():
        values = result.policy | result.measures
        for name in ("replace_after", "interval", "cost_rate", "availability"):
            quantity = f"Table II rebuilt, case {case}, {name}"
            page.record(f"table2.case{case}.{name}", values[name], quantity)
        policy = [brief(result.replace_after, 9), digits(result.interval)]
        measures = [digits(result.cost_rate), fixed(result.availability, 4)]
        rows.append([*_start_row(systems, case), *policy, *measures])
    caption = f"""The best policy in {page.whose} base case, and in each variation of it. α, β₁ and
    β₂ are the chances of a false alarm, a missed defect and a missed failure, and δ is the Weibull
    shape. A star marks a case whose value we had to choose."""
    if not all(result.has_interval for result in optima.values()):
        caption += " T = ∞ means that maintenance does not pay."
    headings = ["Case", "Change", "M", f"T ({unit})", write_cost_heading(page), "Availability"]
    table(
        caption,
        headings,
        rows,
        highlight=BASE,
        source="Table II",
        cases=[systems[case] for case in optima],
    )

    if BASE not in optima or not optima[BASE].has_interval:
        return
    savings = [
        f"{percent(1 - optima[case].cost_rate / optima[BASE].cost_rate)} with no {errors}"
        for case, errors in _CURED.items()
        if case in optima and systems[case] != systems[BASE]
    ]
    if savings:
        say(f"Which error is most worth removing? The cost would fall by {listed(savings)}.")


def show_rivals(page: Page, systems: Systems, optima: Optima, by_age: Optima, pure: Optima) -> None:
    """Show replacement by age alone and inspection alone, against the best policy."""
    rows, cases = [], []
    for case, best in optima.items():
        if case not in by_age or case not in pure:
            continue
        row = _start_row(systems, case)
        for id, result in (("by_age", by_age[case]), ("pure", pure[case])):
            quantity = f"Table II rebuilt, case {case}, cost {id}"
            page.record(f"table2.case{case}.{id}", result.cost_rate, quantity)
            extra = extra_percent(result.cost_rate, best.cost_rate)
            row += [digits(result.interval), percent(extra / 100), fixed(result.availability, 4)]
        rows.append(row)
        cases.append(systems[case])
    measures = ["T", "Extra cost", "Availability"]
    caption = f"""The two simpler policies in the same cases, and how much more each costs than the
    best policy. T is in {page.inputs.time_unit}."""
    if not all(result.has_interval for result in (*by_age.values(), *pure.values())):
        caption += " T = ∞ means that this kind of maintenance does not pay."
    table(
        caption,
        ["Case", "Change", *measures, *measures],
        rows,
        groups=[("", 2), ("By age alone (M = 1)", 3), ("Inspection alone (M = ∞)", 3)],
        highlight=BASE,
        source="Table II",
        name="rivals",
        cases=cases,
    )


def compare_quoted(
    page: Page, systems: Systems, optima: Optima, by_age: Optima, charged: Optima, pure: Optima
) -> None:
    """Compare the results that the paper's text quotes with ours.

    ``charged`` is replacement by age alone, paying for an inspection at each replacement.
    """
    rows, cases = [], []
    for case in DOWNTIME_CASES:
        if not all(case in results for results in (optima, by_age, charged, pure)):
            continue
        id, best = f"text.case{case}", optima[case]
        age = page.compare(f"{id}.replacement_age", best.interval * best.replace_after)
        availability = _compare_availability(page, f"{id}.availability", systems[case], best)
        rivals = (by_age[case].cost_rate, charged[case].cost_rate, pure[case].cost_rate)
        penalties = _compare_penalties(page, id, best.cost_rate, *rivals)
        rows.append([brief(systems[case].downtime_cost), age, availability, *penalties])
        cases.append(systems[case])
    at_age = f"Age at replacement, MT ({page.inputs.time_unit})"
    caption = f"""The best policy and the simpler ones, at half, once and twice {page.whose} cost
    of downtime. “Charged” means that an inspection is paid for at each replacement."""
    if page.inputs.inspect_at_replacement:
        caption += " This run always charges that inspection, so both columns by age are the same."
    table(
        caption,
        [
            f"Downtime cost {per(page.inputs.time_unit)}",
            at_age,
            "Availability",
            "By age",
            "By age, charged",
            "Inspection alone",
        ],
        rows,
        groups=[("", 1), ("Best policy", 2), ("Extra cost (%)", 3)],
        name="quoted",
        cases=cases,
    )
    say(_describe_imperfection(page, optima), _describe_sharp_shape(page, optima, pure))


def _compare_penalties(
    page: Page, id: str, least: float, by_age: float, charged: float, pure: float
) -> list[str]:
    """Compare the per cent by which each rival's cost rate exceeds the ``least``."""
    age_extra, charged_extra, pure_extra = (
        extra_percent(cost_rate, least) for cost_rate in (by_age, charged, pure)
    )
    charging = "charging for an inspection at each replacement"
    causes = {charging: charged_extra}
    fitted = {f"{charging} and {_ROUNDING}": rounded_extra_percent(charged, least)}
    rounded = {_ROUNDING: rounded_extra_percent(pure, least)}
    return [
        page.compare(
            f"{id}.age_penalty", age_extra, fixed(age_extra, 2), causes=causes, fitted=fitted
        ),
        fixed(charged_extra, 2),
        page.compare(f"{id}.pure_penalty", pure_extra, fixed(pure_extra, 2), fitted=rounded),
    ]


def _compare_availability(
    page: Page, id: str, system: ProtectionSystem, best: ProtectionResult
) -> Markup:
    tried = ""
    if page.ledger.applies(id):
        near = system.evaluate(**best.policy_at(best.interval * (1 - _SEARCH_ERROR)))
        tried = (
            f"To five decimals, ours is {best.availability:.5f}. "
            f"An interval {percent(_SEARCH_ERROR)} shorter than the best has an availability of "
            f"{near.availability:.5f}, and costs only "
            f"{digits(extra_percent(near.cost_rate, best.cost_rate), 1)}% more. So a coarser "
            "search could account for the gap, but our copy lacks the paper’s interval."
        )
    return page.compare(id, best.availability, fixed(best.availability, 5), tried=tried)


def _quote_printed(page: Page, id: str) -> str:
    """Write a clause with the paper's percentage, if that applies to this run."""
    if not page.ledger.applies(id):
        return ""
    return f" (the paper has {page.ledger.published[id].published}%)"


def _describe_imperfection(page: Page, optima: Optima) -> str:
    if "6" not in optima:
        return ""
    id, extra = "text.imperfection", extra_percent(optima[BASE].cost_rate, optima["6"].cost_rate)
    page.record(id, extra)
    if not optima["6"].has_interval:
        return "Even with perfect inspection (case 6), maintenance does not pay."
    return f"""The base case costs {fixed(extra, 1)}% more than case 6, in which inspection is
    perfect{_quote_printed(page, id)}."""


def _describe_sharp_shape(page: Page, optima: Optima, pure: Optima) -> str:
    if "3" not in optima or "3" not in pure:
        return ""
    id, extra = "text.sharp_shape", extra_percent(pure["3"].cost_rate, optima["3"].cost_rate)
    page.record(id, extra)
    if not pure["3"].has_interval:
        return "At a shape of 5 (case 3), inspection alone does not pay."
    sentence = f"""At a shape of 5 (case 3), inspection alone costs {fixed(extra, 1)}% more than
    the best policy{_quote_printed(page, id)}."""
    if not page.ledger.applies(id):
        return sentence
    other = extra_percent(optima["1"].cost_rate, optima["3"].cost_rate)
    return f"""{sentence} The paper says only that the cost rises by that much, and does not name
    the two policies, so this pair is our guess. Another reading fits less well: the best policy
    costs {fixed(other, 1)}% more at a shape of 2 than at a shape of 5."""


def show_differences(
    page: Page, optima: Optima, by_age: Optima, charged: Optima, pure: Optima
) -> None:
    """Give the causes in words, and then each number that we do not reproduce."""
    if not page.has_papers_inputs:
        page.differences()
        return

    def extras(rival: Optima) -> str:
        cases = DOWNTIME_CASES
        found = (extra_percent(rival[case].cost_rate, optima[case].cost_rate) for case in cases)
        return listed(f"{fixed(extra, 2)}%" for extra in found)

    def matches(decimals: int) -> int:
        return sum(
            page.ledger.published[f"text.case{case}.{name}"].matches(
                rounded_extra_percent(rival[case].cost_rate, optima[case].cost_rate, decimals)
            )
            for case in DOWNTIME_CASES
            for name, rival in (("age_penalty", charged), ("pure_penalty", pure))
        )

    printed = listed(
        page.ledger.published[f"text.case{case}.age_penalty"].published + "%"
        for case in DOWNTIME_CASES
    )
    decimals = TABLE_DECIMALS
    say(
        f"""**The paper seems to charge replacement by age for an inspection.** It says that this
        policy costs {printed} more than the best, at its three costs of downtime. The paper’s main
        formula charges for no inspection at the planned replacement, and by that formula we get
        {extras(by_age)}. The paper also has a formula that does charge for that inspection, which
        gives {extras(charged)}. Yet the paper’s figures for the best policy match ours without that
        charge. If only replacement by age was charged, the paper overstates what testing saves.""",
        f"""**The percentages may come from rounded costs.** The paper quotes
        {2 * len(DOWNTIME_CASES)} extra costs of the two simpler policies. With the charge above, we
        match {matches(_UNROUNDED)} of them. If we also round each cost rate to {decimals} decimals
        first, we match {matches(decimals)}. Rounding to {decimals - 1} decimals matches
        {matches(decimals - 1) or "none"}, and to {decimals + 1} matches {matches(decimals + 1)}.
        Our copy does not show how many decimals Table II has, so we chose the number that matches
        best. That makes rounding a {{term}}`fitted cause`, and weaker evidence than the charge.""",
    )
    page.differences()
