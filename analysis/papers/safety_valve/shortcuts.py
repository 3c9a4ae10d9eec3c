"""Two shortcuts, and what they cost: ignoring the lifetime's shape, and the rule of thumb."""

from collections.abc import Mapping

from analysis.display.cells import Cell
from analysis.display.page import Page
from analysis.display.tables import table
from analysis.display.text import brief, digits, listed, percent, say
from analysis.models.failure_finding import FailureFindingResult
from analysis.papers.safety_valve.overview import RENEWALS, format_availability, format_points

RuleRow = tuple[float, float | None, float | None]
"""The rule's interval, the unavailability that it gives, and the longest that meets the target."""


def show_shapes(
    page: Page,
    optima: Mapping[tuple[str, float], FailureFindingResult],
    kept: Mapping[float, FailureFindingResult],
) -> None:
    """Show the ``optima`` by renewal and shape, and what is lost if one interval is ``kept``."""
    inputs = page.inputs
    rows = []
    for shape in kept:
        interval = optima[inputs.renew, shape].interval
        page.record(f"shape{shape}.interval", interval, f"Best interval at shape {shape}")
        row = [brief(shape)]
        for renew in RENEWALS:
            best = optima[renew, shape]
            row += [digits(best.interval), format_availability(best.availability)]
        rows.append(row)
    table(
        f"The best intervals by {inputs.schedule}, for Weibull lives with the mean of "
        f"{page.whose} valve.",
        ["Shape", *[f"Interval ({inputs.time_unit})", "Availability"] * len(RENEWALS)],
        rows,
        groups=[("", 1), *((words.capitalize(), 2) for words in RENEWALS.values())],
        name="shapes",
    )
    lost = {
        shape: optima[inputs.renew, shape].availability - result.availability
        for shape, result in kept.items()
    }
    worst = max(lost, key=lambda shape: lost[shape])
    say(
        f"""What would it cost to ignore the shape? Say that the valve is {RENEWALS[inputs.renew]},
        and is tested every {digits(kept[worst].interval)} {inputs.time_unit} whatever its shape.
        The worst case is a shape of {brief(worst)}, where we lose {format_points(lost[worst])} of
        availability."""
    )


def show_rule_of_thumb(page: Page, by_target: Mapping[float, RuleRow]) -> None:
    """Show the rule's interval against the exact one, for each tolerable unavailability."""
    unit = page.inputs.time_unit
    rows, missed, out_of_reach, too_short = [], [], [], []
    for target, (rule, reached, exact) in by_target.items():
        id, label = f"rule.{100 * target:.0f}", percent(target, 0)
        if exact is None:
            out_of_reach.append(label)
        else:
            page.record(f"{id}.exact", exact, f"Longest interval for {label} unavailability")
        quantity = f"Unavailability by the rule, aiming at {label}"
        if reached is None:
            too_short.append(label)
            page.record(f"{id}.reached", 1, quantity, note="The downtimes fill this interval.")
        else:
            page.record(f"{id}.reached", reached, quantity)
            if reached > target:
                missed.append(label)
        gives = "—"
        if reached is not None:
            gives = Cell(f"{digits(100 * reached, 3)}%", {"%": 100 * reached})
        rows.append([label, digits(rule), gives, "—" if exact is None else digits(exact)])
    table(
        f"The rule of thumb against the exact answer, for {page.whose} valve.",
        [
            "Target unavailability",
            f"The rule’s interval ({unit})",
            "Unavailability at that interval",
            f"Longest interval that meets the target ({unit})",
        ],
        rows,
        name="rule-of-thumb",
    )
    sentences = []
    if missed:
        sentences.append(f"The rule misses its target when it aims for {listed(missed)}.")
    if too_short:
        sentences.append(f"For {listed(too_short)}, a test takes longer than the rule’s interval.")
    if out_of_reach:
        sentences.append(f"No interval at all can reach {listed(out_of_reach)}.")
    say(" ".join(sentences) or "The rule meets each of these targets.")
