"""What the chapter on choosing a test concludes from its own examples."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from analysis.display.figures import legend_below
from analysis.display.text import brief, digits, listed, per, percent
from analysis.planning.choice import Choice
from analysis.reports.sections import Figure, Section, Table

_NEAR_THE_BEST = 0.05
"""A policy that costs at most this share more than the best counts as near it."""
_SENSORS = {
    "perfect": "Never misses",
    "random": "Misses 9 readings in 10, at random",
    "late": "The same, but sees a defect only once it has grown",
    "blind": "Never sees 9 defects in 10",
}


def compare_free_sensors(cost_rates: Mapping[str, float], choice: Choice, unit: str) -> Section:
    """Tabulate the free sensors, and the share of a perfect one's saving that each one gives."""
    no_test = choice.no_test.running_cost
    section, rows, shares = Section(), [], {}
    most = no_test - cost_rates["perfect"]
    for id, cost_rate in cost_rates.items():
        shares[id] = (no_test - cost_rate) / most if most > 0 else 0.0
        description = f"Least cost per unit time with a free sensor: {_SENSORS[id]}"
        section.record(f"free_sensor.{id}", cost_rate, description)
        rows.append([_SENSORS[id], digits(cost_rate), percent(shares[id], 0)])
    caption = """Four sensors whose readings are free and raise no false alarms. A sensor that never
    misses saves the most over doing without a test. The last column says how much of that saving
    each sensor gives."""
    headings = ["Sensor", f"Cost {per(unit)}", "Share of the saving"]
    section.add(
        Table(caption, headings, rows, name="free-sensors"),
        f"""The sensor that misses at random gives {percent(shares["random"], 0)} of the saving of a
        perfect sensor. If a defect must first grow, that falls to {percent(shares["late"], 0)}. If
        the misses always fall on the same defects, it falls to {percent(shares["blind"], 0)}. So
        ask a vendor which defects a test misses, and not only how often it misses.""",
    )
    return section


def judge_the_rule(axes: Axes, extra: Mapping[float, Mapping[float, float]]) -> Section:
    """Caption the figure of what the rule of half the P-F interval adds to the least cost.

    ``extra`` holds that share by the cost of a failure, and then by the cost of an inspection.
    """
    section, limit = Section(), percent(_NEAR_THE_BEST, 0)
    legend_below(axes, columns=2)
    caption = "What the rule of half the P-F interval adds to the least cost, with the instrument."
    section.add(Figure("rule", axes, caption))
    sentences = []
    for failure_cost, shares in extra.items():
        near = [brief(cost) for cost, share in shares.items() if share <= _NEAR_THE_BEST]
        worst = max(shares, key=shares.__getitem__)
        description = f"The most that the rule adds, where a failure costs {failure_cost:g}"
        section.record(f"rule.failure{failure_cost:g}.worst", shares[worst], description)
        costs = f"at these inspection costs: {listed(near)}" if near else "at no inspection cost"
        sentences.append(
            f"""Where a failure costs {brief(failure_cost)}, the rule is within {limit} of the best
            {costs}. Of the costs that we tried, the rule does worst at {brief(worst)}, where it
            adds {percent(shares[worst], 0)}."""
        )
    section.add(" ".join(sentences))
    return section
