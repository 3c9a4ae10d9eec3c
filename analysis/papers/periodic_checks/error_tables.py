"""The paper's three tables of errors beside ours, and the causes that we tried for differences.

The tables' cases are the same in any run.
"""

import math
from collections.abc import Mapping

from scipy.optimize import minimize_scalar

from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, fixed, percent, say
from analysis.ledger.results import Status
from analysis.lifetimes import LogNormal
from analysis.models.periodic import PeriodicChecks, PeriodicResult
from analysis.models.periodic_rules import approximate_downtime, approximate_period

WeibullCase = tuple[float, float]
"""A shape and a cost ratio."""
NamedCase = tuple[str, float]
"""The name of a lifetime in Table 3.2, and a cost ratio."""
_HEADINGS = ["Q1, period (%)", "Q2, cost (%)", "Q3, hidden time (%)"]
_TABLE_41_DECIMALS = {"q4": 2, "q5": 2, "q6": 4, "q7": 4, "q8": 4}
Errors = dict[str, float]
"""Some of the paper's errors, in per cent, under the names "q1" to "q8"."""
TABLE_DECIMALS = 1
"""The decimals to which Table 3.1 prints its errors."""
MEAN_DECIMALS = 2
"""Fitted: of the ways to round Hjorth's mean life, this one gives the printed Q3."""
OTHER_SIGMAS = (1.02, 1.05)
"""Fitted: the log-normal's σ that gives the printed Q1, and that which gives Q3, at r′ = 0.0125."""
_NEAR_THE_RULE = 1.25
"""The lifetimes of Table 3.2 have their best period well within this factor of the rule's."""
_PERIOD_TOLERANCE = 1e-7
"""The search's error, as a share of the period: far finer than a printed error's decimal."""
HIDDEN_TIME_ERRORS = ("q6", "q7", "q8")


def show_table31(
    page: Page, errors: Mapping[WeibullCase, Errors], worst: WeibullCase, at_nearest: Errors
) -> None:
    """Show Table 3.1. ``at_nearest`` is the ``worst`` case against the minimum nearest the rule."""
    rows = []
    for (shape, ratio), found in errors.items():
        row = [str(ratio), str(shape)]
        for name, value in found.items():
            causes = {}
            if (shape, ratio) == worst:
                causes["the local minimum nearest the rule"] = at_nearest[name]
            id = f"table31.shape{shape}.r{ratio}.{name}"
            row.append(page.compare(id, value, fixed(value, 2), causes=causes))
        rows.append(row)
    caption = """Errors of the rule U1 for the paper’s Weibull lifetimes. The greater the cost ratio
    r′, the dearer the checks."""
    table(caption, ["r′", "Shape, β", *_HEADINGS], rows, source="Table 3.1")

    longest = max(errors.values(), key=lambda found: found["q1"])
    page.record("text.largest_q1", longest["q1"])
    page.record("text.its_q2", longest["q2"])
    others = max(found["q2"] for case, found in errors.items() if case != worst)
    say(
        f"""A cost curve is flat near its minimum, so a poor period can still be cheap. The rule’s
        period is up to {fixed(longest["q1"], 1)}% too long, yet in that case it costs only
        {fixed(longest["q2"], 1)}% more than the best. The one costly case is
        {describe_case(worst)}, where the rule costs {fixed(errors[worst]["q2"], 1)}% more. In no
        other case does it cost over {fixed(others, 1)}% more."""
    )


def describe_case(case: WeibullCase) -> str:
    """Name a case of Table 3.1 by its shape and cost ratio."""
    shape, ratio = case
    return f"shape {shape} with r′ = {ratio}"


def describe_two_dips(page: Page, dips: Mapping[str, PeriodicResult], mean: float) -> None:
    """Record and describe the two minima of the case that has them."""
    near, far = dips["local"], dips["global"]
    for id, dip in dips.items():
        page.record(f"two_dips.{id}", dip.interval / mean, f"The {id} minimum, in mean lives")
    say(
        f"""The dip nearest the rule’s period is at {digits(near.interval / mean, 3)} times the mean
        life. The paper measures its three errors for this case from that dip. But the other dip, at
        {digits(far.interval / mean, 4)} times the mean life, is
        {percent(1 - far.cost_rate / near.cost_rate)} cheaper. It needs only
        {fixed(far.inspections, 2)} checks in an average cycle, against
        {fixed(near.inspections, 2)}."""
    )


def show_table32(
    page: Page,
    systems: Mapping[NamedCase, PeriodicChecks],
    optima: Mapping[NamedCase, PeriodicResult],
    errors: Mapping[NamedCase, Errors],
) -> None:
    """Record and show Table 3.2, for the log-normal and Hjorth's lifetime."""
    trials = _try_lognormal_changes(page, systems, errors)
    rows = []
    for case, found in errors.items():
        life, ratio = case
        if life == "hjorth":
            name = "Hjorth"
            cells = _compare_hjorth(page, systems[case], optima[case], ratio, found)
        else:
            name = f"Log-normal, σ = {brief(page.inputs.sigma)}"
            cells = _compare_lognormal(page, ratio, found, trials)
        rows.append([name, str(ratio), *cells])
    chooser = "our" if page.ledger.applies(_make_lognormal_id(0.05, "q1")) else "this run’s"
    caption = f"""Errors of the rule U1 for two other lifetimes. The paper does not give the
    log-normal’s σ, so that is {chooser} choice."""
    table(
        caption,
        ["Lifetime", "r′", *_HEADINGS],
        rows,
        source="Table 3.2",
        cases=[systems[case] for case in errors],
    )
    dearest = max(found["q2"] for found in errors.values())
    say(f"In these cases, the rule costs at most {fixed(dearest, 2)}% more than the best period.")


def _compare_hjorth(
    page: Page, system: PeriodicChecks, best: PeriodicResult, ratio: float, found: Errors
) -> list[Markup]:
    mean = round_mean(system)
    with_rounded_mean = compute_errors_with_mean(system, ratio, mean)
    rounding = f"rounding the mean life to {mean}, with the number of decimals fitted,"
    causes = {"q1": {"the rule C1 in place of U1": compute_q1_of_rule_c1(system, best)}}
    cells = []
    for name, value in found.items():
        id, fitted = f"table32.hjorth.r{ratio}.{name}", {rounding: with_rounded_mean[name]}
        ours = fixed(value, 2)
        cells.append(page.compare(id, value, ours, causes=causes.get(name), fitted=fitted))
    return cells


def _make_lognormal_id(ratio: float, name: str) -> str:
    return f"table32.lognormal.r{ratio}.{name}"


def _try_lognormal_changes(
    page: Page, systems: Mapping[NamedCase, PeriodicChecks], errors: Mapping[NamedCase, Errors]
) -> dict[str, dict[float, Errors]]:
    """Give each change's errors at each ratio, or nothing if the run has its own σ."""
    ratios = [ratio for life, ratio in errors if life == "lognormal"]
    if not page.ledger.applies(_make_lognormal_id(ratios[0], "q1")):
        return {}
    system = systems["lognormal", ratios[0]]
    mean = round_mean(system)
    trials = {
        f"A mean rounded to {mean}": {r: compute_errors_with_mean(system, r, mean) for r in ratios}
    }
    for sigma in OTHER_SIGMAS:
        trials[f"A σ of {sigma}"] = {r: compute_errors_with_sigma(sigma, r) for r in ratios}
    return trials


def _compare_lognormal(
    page: Page, ratio: float, found: Errors, trials: Mapping[str, Mapping[float, Errors]]
) -> list[Markup]:
    """Compare a row. A change is scored on every cell, since it may mend one and break others."""
    cells = []
    for name, value in found.items():
        tried = []
        for change, row in trials.items():
            misses = sum(
                not page.ledger.published[_make_lognormal_id(r, q)].matches(outcome)
                for r, outcomes in row.items()
                for q, outcome in outcomes.items()
            )
            tried.append(
                f"{change} gives {fixed(row[ratio][name], 2)}, and misses {misses} of the "
                f"log-normal’s {len(row) * len(found)} cells."
            )
        id = _make_lognormal_id(ratio, name)
        cells.append(page.compare(id, value, fixed(value, 2), tried=" ".join(tried)))
    return cells


def show_table41(
    page: Page,
    errors: Mapping[float, Errors],
    systems: Mapping[WeibullCase, PeriodicChecks],
    table31: Mapping[WeibullCase, Errors],
) -> None:
    """Show Table 4.1: Q4 to Q8 at each cost ratio, for the cases of Table 3.1 whose shape is 1."""
    rows: dict[str, list[str]] = {name: [name.upper()] for name in _TABLE_41_DECIMALS}
    for ratio, found in errors.items():
        rebuilt = rebuild_errors_from_table(systems[1, ratio], table31[1, ratio])
        for name, value in found.items():
            id = f"table41.r{ratio}.{name}"
            causes = {}
            if name in rebuilt:
                causes["working back from Q1 and Q3, rounded to one decimal,"] = rebuilt[name]
            tried = ""
            if page.ledger.published[id].matches(-value):
                tried = "Ours has the printed size, but the other sign."
            ours = fixed(value, _TABLE_41_DECIMALS[name])
            rows[name].append(page.compare(id, value, ours, causes=causes, tried=tried))
    table(
        "The errors Q4 to Q8 for the paper’s exponential cases, in per cent. Q4 and Q5 compare "
        "periods, and the rest compare hidden times.",
        ["Error", *(f"r′ = {ratio}" for ratio in errors)],
        rows.values(),
        source="Table 4.1",
    )


def compute_q1_of_rule_c1(system: PeriodicChecks, best: PeriodicResult) -> float:
    """Compute Q1 (eq. 3.4), with the rule per cycle in place of the rule per unit time."""
    return _excess_percent(approximate_period(system, "C1"), best.interval)


def compute_errors_with_mean(system: PeriodicChecks, ratio: float, mean: float) -> Errors:
    """Compute Q1 to Q3 at the cost ratio r′, with ``mean`` in place of the mean life throughout.

    Only the system's lifetime is used. The hidden time (eq. 1.2) is a small difference between
    the cycle's length and the mean life, so a slight error in the mean shows plainly in Q3.
    """

    def hidden_time(period: float) -> float:
        return system.evaluate(interval=period).cycle_length - mean

    def cost_rate(period: float) -> float:
        """Eq. 2.1, in units of the cost of downtime."""
        hidden = hidden_time(period)
        return ratio * mean / period + hidden / (mean + hidden)

    rule = mean * math.sqrt(2 * ratio) / (1 - math.sqrt(ratio / 2))  # eq. 2.5
    found = minimize_scalar(
        cost_rate,
        bounds=(rule / _NEAR_THE_RULE, rule * _NEAR_THE_RULE),
        options={"xatol": _PERIOD_TOLERANCE * rule},
    )
    best = float(found.x)
    return {
        "q1": _excess_percent(rule, best),
        "q2": _excess_percent(cost_rate(rule), float(found.fun)),
        "q3": -_excess_percent(best / 2, hidden_time(best)),
    }


def round_mean(system: PeriodicChecks) -> float:
    """Round a system's mean life as the paper seems to have done."""
    return round(system.life.mean(), MEAN_DECIMALS)


def compute_errors_with_sigma(sigma: float, ratio: float) -> Errors:
    """Compute Q1 to Q3 at the cost ratio r′, for a log-normal lifetime with another σ."""
    life = LogNormal(mu=0, sigma=sigma)
    system = PeriodicChecks(lifetime=life, inspection_cost=ratio * life.mean(), downtime_cost=1)
    return compute_errors_with_mean(system, ratio, life.mean())


def rebuild_errors_from_table(system: PeriodicChecks, errors: Errors) -> Errors:
    """Compute Q4 and Q6 to Q8, against an optimum worked back from Q1 and Q3 after rounding.

    ``errors`` holds our own Q1 and Q3 for the system. No printed value is used.
    """
    q1, q3 = (round(errors[name], TABLE_DECIMALS) for name in ("q1", "q3"))
    period = approximate_period(system, "U1") / (1 + q1 / 100)  # eq. 3.4
    hidden = period / 2 / (1 - q3 / 100)  # eq. 3.6

    corrected = approximate_period(system, "U2")
    second = approximate_downtime(system, rule=2)
    first = second * period / corrected  # eqs. 4.5 and 4.6 differ only in the period that they take
    return {
        "q4": _excess_percent(corrected, period),
        "q6": _excess_percent(first, hidden),
        "q7": _excess_percent(second, hidden),
        "q8": _excess_percent(approximate_downtime(system, rule=3), hidden),
    }


def _excess_percent(value: float, reference: float) -> float:
    """Give the per cent by which ``value`` lies above ``reference``."""
    return 100 * (value / reference - 1)


def show_differences(page: Page, hjorth: PeriodicChecks) -> None:
    """Give the account of each difference. ``hjorth`` is either case with Hjorth's lifetime."""
    hidden = page.ledger.select("table41", HIDDEN_TIME_ERRORS)
    explained = sum(r.status == Status.EXPLAINED for r in hidden)
    in_q4 = page.ledger.select("table41", "q4")
    negative = sum(float(r.published) < 0 for r in in_q4)
    positive = sum(r.computed is not None and r.computed > 0 for r in in_q4)
    page.differences(
        {
            "table31": """**The second dip.** In one case of Table 3.1, the paper compares the rule
            with the nearer of two dips in the cost, and misses the cheaper one. So it understates
            what the rule loses.""",
            "table32.hjorth": f"""**Hjorth’s lifetime.** The printed values of Q1 match the rule C1,
            although the paper says that they are for U1. The printed values of Q3 match if the mean
            life, {digits(hjorth.life.mean(), 6)}, is rounded to {round_mean(hjorth)}. So small a
            change matters because the hidden time is itself small: it is the length of a cycle less
            the mean life. We chose the number of decimals that matches, so this is a
            {{term}}`fitted cause`.""",
            "table32.lognormal": """**The log-normal.** The paper does not give its σ, so our
            choice of σ may be the cause. We tried other values of σ, and a rounded mean life. Each
            change that removed a difference also created others.""",
            # The keys of the two notes on Table 4.1 are each one of the cells that it is about.
            "table41.r0.1.q6": f"""**Table 4.1, Q6 to Q8.** The paper seems to have taken the
            “exact” period and hidden time from Q1 and Q3 in Table 3.1, which have only one decimal.
            We did the same: we rounded our own Q1 and Q3 to one decimal, and worked back from them.
            That gives {explained} of the {len(hidden)} printed errors to their last digit, with no
            setting chosen to make them match.""",
            "table41.r0.1.q4": f"""**Table 4.1, Q4.** Our Q4 is positive at {positive} of the
            {len(in_q4)} ratios, which means that the rule U2 gives too long a period. The paper
            prints {negative} of them as negative. The signs may be misprints, but we have no
            evidence of that beyond the difference itself.""",
        }
    )
