"""The chapter's opening sketch, its figure with sliders, and its answer."""

import math

from analysis.display.explore import Scene
from analysis.display.page import Page
from analysis.display.text import brief, digits, listed, percent, policy_in_words
from analysis.display.timelines import Story, draw_timelines
from analysis.models.critical import CriticalAges, CriticalResult, CriticalSystem
from analysis.papers.error_sliders import make_errors_scene
from analysis.papers.railway_contactors.costs import PER, mtbf
from analysis.papers.railway_contactors.paper_fleet import has_papers_parts

_STORIES = (
    Story(
        "A defect is found in time",
        [("good", 1.45), ("defective", 2)],
        [(1, "passed"), (2, "replaced")],
    ),
    Story(
        "A defect is missed (chance β)",
        [("good", 1.45), ("defective", 2.6)],
        [(1, "passed"), (2, "passed"), (2.6, "fails")],
    ),
    Story("A false alarm (chance α)", [("good", 1)], [(1, "replaced")]),
    Story(
        "The part reaches the planned age",
        [("good", 3)],
        [(1, "passed"), (2, "passed"), (3, "replaced")],
    ),
)


def show_timeline(page: Page) -> None:
    """Sketch the ways in which a cycle ends."""
    axes = draw_timelines(_STORIES, ticks=["0", "T", "2T", "3T"])
    page.figure("timeline", axes, "Four ways in which a cycle ends, sketched for M = 3.")


def make_scene(contactor: CriticalSystem, unit: str) -> Scene:
    """Make the figure with sliders: what each error of inspection does to the best policy."""
    # The stops take in the values of the paper's Table 4.
    alphas, betas = (0, 0.1, 0.2, 0.3, 0.4), (0, 0.2, 0.4, 0.6, 0.8)
    return make_errors_scene(contactor, unit, false_positive=alphas, missed_defect=betas)


def write_answer(
    page: Page,
    best: CriticalResult,
    by_age: CriticalResult,
    unmaintained: CriticalResult,
    railway: CriticalAges,
) -> str:
    """Write the paragraph that heads the page."""
    unit = page.inputs.time_unit
    advice = f"The cheapest policy is to **{policy_in_words(**best.policy, unit=unit)}**"
    cost = f"That costs {digits(PER * best.cost_rate)} per {PER} {unit}"
    rivals, saving = {}, ""
    if best.interval < math.inf:
        rivals["with no maintenance"] = unmaintained
        if best.replace_after > 1 and by_age.has_interval:
            rivals["with replacement by age alone"] = by_age
        savings = listed(
            f"{percent(1 - best.cost_rate / rival.cost_rate)} less than {name}"
            for name, rival in rivals.items()
        )
        saving = f"The cost is {savings}."
    price = brief(page.inputs.replacement_cost)
    sentences = [f"{advice}.", f"{cost}, if one replacement costs {price}.", saving]
    if has_papers_parts(page):
        sentences.append(
            f"""On the same inputs, the railway’s own policy of inspecting every
            {brief(railway.ages[0])} days costs {digits(PER * railway.cost_rate)} per {PER} days.
            Its mean time between failures is {digits(mtbf(railway))} days, against
            {digits(mtbf(best))} for the cheapest policy."""
        )
    return " ".join(sentences)
