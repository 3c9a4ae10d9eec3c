"""All the policies side by side: their costs, the best of them, and their check by simulation."""

from collections.abc import Mapping

from analysis.display.cells import Cell
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import digits, per, percent, policy_label
from analysis.models.results import Result, Simulated

BySystem = Mapping[str, Result]
"""A policy's best result for the "valve" and the "contactor", where it has one."""
_SYSTEMS = {"valve": "isolation valve", "contactor": "railway contactor"}
_POLICIES = {
    "paper": "The papers’ policy",
    "in_a_row": "Waiting for two positives in a row",
    "in_all": "Waiting for two positives in all",
    "postponed": "Postponing the replacement",
    "confirmed": "Confirming each positive",
    "two_phase": "Inspecting at one interval, then another",
    "free": "Inspecting at freely chosen ages",
}
_VALVE_ONLY = ("in_a_row", "in_all", "postponed")
_TRIALS = {
    "row": "Two positives in a row",
    "all": "Two positives in all",
    "postponed": "Postponed",
    "confirmed": "Confirmed",
}
_OPTIMA = {
    "valve": "Free ages, valve",
    "contactor": "Free ages, contactor",
    "contactor_confirmed": "Confirmed, contactor",
}
_SAME_DECIMALS = 4
"""Savings that agree to so many decimals count as equal, and the simpler policy is named."""


def saving(result: Result, rival: Result) -> float:
    """Give the share of the rival's cost rate that a result saves."""
    cost, rivals_cost = result.measures["cost_rate"], rival.measures["cost_rate"]
    return 1 - cost / rivals_cost if rivals_cost else 0.0


def _choose_mark(result: Result) -> str:
    if not result.has_interval:
        return "†"
    policy = result.policy
    never_inspects = policy.get("replace_after") == 1 or len(policy.get("ages", ())) == 1
    return "*" if never_inspects else ""


def _is_any_left_out(policies: Mapping[str, BySystem]) -> bool:
    return any(
        len(results) < (1 if id in _VALVE_ONLY else len(_SYSTEMS))
        for id, results in policies.items()
    )


def show_summary(page: Page, policies: Mapping[str, BySystem]) -> None:
    """Record every policy's cost, and make the table that heads the page."""
    rows, marks = [], set()
    for id, results in policies.items():
        row = [_POLICIES[id]]
        for name in _SYSTEMS:
            if name not in results:
                row += ["—", "—"]
                continue
            result = results[name]
            cost = result.measures["cost_rate"]
            quantity = f"{_POLICIES[id]}: cost per unit time of the {name}"
            page.record(f"{name}.{id}.cost_rate", cost, quantity)
            mark = _choose_mark(result)
            share = saving(result, policies["paper"][name])
            row += [digits(cost), Cell(percent(share) + mark, {"%": 100 * share})]
            marks.add(mark)
        rows.append(row)
    caption = [
        f"Each policy at its best, with {name_owner(page)} inputs.",
        "The saving is against the first row, and a negative saving is a loss.",
        "We model waiting and postponing for the valve only.",
    ]
    if page.inputs.replacement_cost == page.inputs.contactor_replacement_cost == 1:
        caption.append("The unit of cost is one replacement.")
    if _is_any_left_out(policies):
        caption.append("Any other dash marks a search that is past its limits.")
    if "*" in marks:
        caption.append("* At its best, this policy never inspects, and only replaces by age.")
    if "†" in marks:
        caption.append("† At its best, this policy does no maintenance.")
    units = page.inputs.time_unit, page.inputs.contactor_time_unit
    table(
        " ".join(caption),
        ["Policy", *(heading for unit in units for heading in (f"Cost {per(unit)}", "Saves"))],
        rows,
        groups=[("", 1), *((words.capitalize(), 2) for words in _SYSTEMS.values())],
        glue_as="summary",
        name="policies",
    )


def record_headline(page: Page, policies: Mapping[str, BySystem]) -> None:
    """Record the cheapest policy of any kind for each system, as the chapter's optimum."""
    for name, prefix in (("valve", "optimum."), ("contactor", "optimum.contactor_")):
        tried = [results[name] for results in policies.values() if name in results]
        best = min(tried, key=lambda result: result.measures["cost_rate"])
        cost, gain = best.measures["cost_rate"], saving(best, policies["paper"][name])
        page.record(f"{prefix}cost_rate", cost, f"Least cost per unit time of the {name}")
        page.record(f"{prefix}saving", gain, f"Share of its cost that the {name} can save")
        if name == "valve":
            quantity = "Availability of the valve under its best policy"
            page.record("optimum.availability", best.measures["availability"], quantity)


def name_owner(page: Page) -> str:
    """Say whose inputs the run has, as `Page.whose` does for a chapter on one paper."""
    return "the papers’" if page.has_papers_inputs else page.whose


def write_answer(policies: Mapping[str, BySystem]) -> str:
    """Write the paragraph that heads the page."""
    sentences = []
    for name, words in _SYSTEMS.items():
        plain = policies["paper"][name]
        savings = {
            id: round(saving(results[name], plain), _SAME_DECIMALS)
            for id, results in policies.items()
            if name in results
        }
        winner = max(savings, key=savings.__getitem__)
        if winner != "paper":
            sentences.append(
                f"""For the {words}, the best of the policies below is
                **{_POLICIES[winner].lower()}**. It costs {percent(savings[winner])} less than the
                papers’ policy."""
            )
        elif plain.has_interval:
            sentences.append(f"For the {words}, none of the policies below beats the papers’ own.")
        else:
            sentences.append(f"For the {words}, none of the policies below pays for itself.")
    if _is_any_left_out(policies):
        sentences.append("This leaves out any policy whose search was past its limits.")
    return " ".join(sentences)


def show_simulation(page: Page, checks: Mapping[str, tuple[Result, Simulated]]) -> None:
    """Show each policy's exact cost rate against its simulated one."""
    rows = []
    for id, (exact, run) in checks.items():
        if id in _TRIALS:
            label = policy_label(exact.policy["interval"], exact.policy["replace_after"])
            words = f"{_TRIALS[id]}, {label}"
        else:
            words = _OPTIMA[id]
        costs = exact.measures["cost_rate"], vars(run)["cost_rate"]
        rows.append((id, words, *costs, run.stderr["cost_rate"]))
    page.simulation(rows, of="cycles, for the cost rate of each policy")
