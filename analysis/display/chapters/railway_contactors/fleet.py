"""Policies for the paper's own fleet: the railway's, and those that each fit leads to."""

from collections.abc import Mapping

from analysis.display.chapters.railway_contactors.costs import Optima, label_of
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, percent, say
from analysis.models.critical import CriticalAges, CriticalResult, CriticalSystem
from analysis.papers.railway_contactors.records import DEFECTS, SURVIVORS
from analysis.papers.railway_contactors.trials import PER, between_failures, good_on_arrival

_LIFETIMES = {
    "base": "The paper’s base case",
    "left_out": "Fitted without the survivors",
    "included": "Fitted to all 426",
}
_FAR_FEWER = 0.1
"""A chance of reaching overhaul below this share of the recorded one contradicts the records."""


def has_papers_parts(page: Page) -> bool:
    """Whether the run keeps the paper's age at defect, and counts in days."""
    return not {"defect", "time_unit"} & {parameter.name for parameter in page.changed}


def _whose_costs(page: Page) -> str:
    whose = page.whose if has_papers_parts(page) else "the paper’s"
    return f"{whose} costs, errors and delay"


def whose_fleet(page: Page) -> None:
    """In a rerun, say that what follows is not about the reader's equipment."""
    if not page.has_papers_inputs:
        say(
            f"""**From here to “Where we differ from the paper”, the page is about the paper’s
            trains, not this run’s equipment.** The records are synthetic stand-ins for the paper’s,
            and times are in days. Policies are priced with {_whose_costs(page)}."""
        )


def railway_policy(
    page: Page, fleet: CriticalSystem, railway: CriticalAges, cheapest: CriticalResult
) -> None:
    for name, words in (("cost_rate", "cost"), ("failure_rate", "failures")):
        quantity = f"The railway’s own policy on the paper’s fleet: {words} per day"
        page.record(f"railway.{name}", railway.measures[name], quantity)
    policies: dict[str, CriticalAges | CriticalResult] = {
        "The railway’s": railway,
        "The cheapest": cheapest,
        "No maintenance": fleet.evaluate(interval=float("inf")),
    }
    table(
        f"The railway’s own policy on the paper’s fleet, with {_whose_costs(page)}.",
        ["Policy", f"Cost per {PER} days", "Days that a part serves", "Days between failures"],
        [
            [name, *map(digits, (PER * p.cost_rate, p.cycle_length, between_failures(p)))]
            for name, p in policies.items()
        ],
    )
    *inspected, reaching = good_on_arrival(fleet, railway.ages)
    condemned = fleet.false_positive * sum(inspected)
    for id, value, quantity in (
        ("false_alarms", condemned, "Share of parts that a false alarm removes"),
        ("reaches_overhaul", reaching, "Chance of reaching overhaul with no defect"),
    ):
        page.record(f"railway.{id}", value, f"{quantity}, under the railway’s policy")
    sentences = []
    if cheapest.cost_rate > 0:
        sentences.append(
            f"""On these inputs the railway’s policy costs
            {digits(railway.cost_rate / cheapest.cost_rate, 3)} times as much as the cheapest
            ({label_of(cheapest)})."""
        )
    if railway.failure_rate > 0 and cheapest.failure_rate > 0:
        sentences.append(
            f"""Its time between failures is
            {digits(cheapest.failure_rate / railway.failure_rate, 3)} times that of the cheapest."""
        )
    if condemned:
        sentences.append(f"False alarms remove {percent(condemned, 0)} of its parts.")
    say(" ".join(sentences), _doubt_about_inputs(fleet, reaching))


def _doubt_about_inputs(fleet: CriticalSystem, reaching: float) -> str:
    """``reaching`` is the chance that a part reaches its overhaul with no defect."""
    records = DEFECTS + SURVIVORS
    doubt = "That is no verdict on the railway, whose real costs and error rates are not published."
    if records * reaching < _FAR_FEWER * SURVIVORS:
        doubt += f""" Its own records speak against these inputs. With α =
        {brief(fleet.false_positive)} and this lifetime, we would expect
        {digits(records * reaching, 2)} of its {records} contactors to reach their overhaul with no
        defect. In fact {SURVIVORS} did."""
    return doubt


def policies_of_fits(page: Page, advice: Optima, real_costs: Mapping[str, float]) -> None:
    """``real_costs`` are those of each ``advice`` if the fit to all the records is right."""
    least = real_costs["included"]
    extra = {name: cost / least - 1 if least else 0.0 for name, cost in real_costs.items()}
    rows = []
    for name, policy in advice.items():
        words = _LIFETIMES[name]
        for field, value in (policy.policy | {"extra_cost": extra[name]}).items():
            page.record(f"survivors.{name}.{field}", value, f"{words}: {field.replace('_', ' ')}")
        rows.append([words, label_of(policy), digits(PER * policy.cost_rate), percent(extra[name])])
    table(
        "The best policy for the paper’s fleet under three lifetimes, the last two from the "
        f"synthetic samples. It is priced with {_whose_costs(page)}.",
        [
            "Age at defect",
            "Best policy",
            f"Cost per {PER} days",
            "Extra cost, if the last row is right",
        ],
        rows,
    )
    say(
        f"""With the survivors counted, the best policy for the paper’s fleet is
        {label_of(advice["included"])}. If that lifetime is the right one, keeping to the policy of
        the first row costs {percent(extra["base"])} more."""
    )
