"""The paper's three tables of errors, ours beside theirs. Their cases are the same in any run."""

from collections.abc import Mapping

from analysis.display.page import Page
from analysis.display.tables import Markup, table
from analysis.display.text import brief, digits, fixed, percent, say
from analysis.models.periodic import PeriodicChecks, PeriodicResult
from analysis.papers import periodic_checks as paper
from analysis.papers.periodic_checks import Errors

WeibullCase = tuple[float, float]
"""A shape and a cost ratio."""
NamedCase = tuple[str, float]
"""The name of a lifetime in Table 3.2, and a cost ratio."""

_HEADINGS = ["Q1, period (%)", "Q2, cost (%)", "Q3, hidden time (%)"]
_TABLE_41_DECIMALS = {"q4": 2, "q5": 2, "q6": 4, "q7": 4, "q8": 4}


def table31(
    page: Page, errors: Mapping[WeibullCase, Errors], worst: WeibullCase, at_nearest: Errors
) -> None:
    """``at_nearest`` is the errors of the ``worst`` case, against the minimum nearest the rule."""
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
    table(
        "Table 3.1. Errors of the rule U1 for the paper’s Weibull lifetimes.",
        ["r′", "Shape", *_HEADINGS],
        rows,
    )

    longest = max(errors.values(), key=lambda found: found["q1"])
    page.record("text.largest_q1", longest["q1"])
    page.record("text.its_q2", longest["q2"])
    others = max(found["q2"] for case, found in errors.items() if case != worst)
    say(
        f"""A cost curve is flat near its minimum, so a poor period can still be cheap. Where the
        rule’s period is {fixed(longest["q1"], 1)}% too long, it costs only
        {fixed(longest["q2"], 1)}% too much. The exception is {case_in_words(worst)}, where it costs
        {fixed(errors[worst]["q2"], 1)}% too much. No other case passes {fixed(others, 1)}%."""
    )


def case_in_words(case: WeibullCase) -> str:
    shape, ratio = case
    return f"shape {shape} with r′ = {ratio}"


def two_dips(page: Page, dips: Mapping[str, PeriodicResult], mean: float) -> None:
    near, far = dips["local"], dips["global"]
    for id, dip in dips.items():
        page.record(f"two_dips.{id}", dip.interval / mean, f"The {id} minimum, in mean lives")
    say(
        f"""The minimum nearest the rule is at {digits(near.interval / mean, 3)} mean lives, and the
        paper’s three errors for this case are measured against it. The global minimum is at
        {digits(far.interval / mean, 4)} mean lives, and is
        {percent(1 - far.cost_rate / near.cost_rate)} cheaper. There a cycle has only
        {fixed(far.inspections, 2)} checks on average, against {fixed(near.inspections, 2)}."""
    )


def table32(
    page: Page,
    systems: Mapping[NamedCase, PeriodicChecks],
    optima: Mapping[NamedCase, PeriodicResult],
    errors: Mapping[NamedCase, Errors],
) -> None:
    trials = _lognormal_trials(page, systems, errors)
    rows = []
    for case, found in errors.items():
        life, ratio = case
        if life == "hjorth":
            name = "Hjorth"
            cells = _hjorth_cells(page, systems[case], optima[case], ratio, found)
        else:
            name = f"Log-normal, σ = {brief(page.inputs.sigma)}"
            cells = _lognormal_cells(page, ratio, found, trials)
        rows.append([name, str(ratio), *cells])
    chooser = "our" if page.ledger.applies(_lognormal_id(0.05, "q1")) else "this run’s"
    table(
        f"Table 3.2. Errors of the rule U1 for two other lifetimes. The σ is {chooser} choice.",
        ["Lifetime", "r′", *_HEADINGS],
        rows,
    )
    dearest = max(found["q2"] for found in errors.values())
    say(f"For these, the rule costs at most {fixed(dearest, 2)}% more than the best period.")


def _hjorth_cells(
    page: Page, system: PeriodicChecks, best: PeriodicResult, ratio: float, found: Errors
) -> list[Markup]:
    mean = paper.rounded_mean(system)
    with_rounded_mean = paper.errors_with_mean(system, ratio, mean)
    rounding = f"rounding the mean life to {mean}, with the number of decimals fitted,"
    causes = {"q1": {"the rule C1 in place of U1": paper.q1_of_rule_c1(system, best)}}
    return [
        page.compare(
            f"table32.hjorth.r{ratio}.{name}",
            value,
            fixed(value, 2),
            causes=causes.get(name),
            fitted={rounding: with_rounded_mean[name]},
        )
        for name, value in found.items()
    ]


def _lognormal_id(ratio: float, name: str) -> str:
    return f"table32.lognormal.r{ratio}.{name}"


def _lognormal_trials(
    page: Page, systems: Mapping[NamedCase, PeriodicChecks], errors: Mapping[NamedCase, Errors]
) -> dict[str, dict[float, Errors]]:
    """What each change that we tried gives at each ratio; nothing if the run has its own σ."""
    ratios = [ratio for life, ratio in errors if life == "lognormal"]
    if not page.ledger.applies(_lognormal_id(ratios[0], "q1")):
        return {}
    system = systems["lognormal", ratios[0]]
    mean = paper.rounded_mean(system)
    trials = {
        f"A mean rounded to {mean}": {r: paper.errors_with_mean(system, r, mean) for r in ratios}
    }
    for sigma in paper.OTHER_SIGMAS:
        trials[f"A σ of {sigma}"] = {r: paper.errors_with_sigma(sigma, r) for r in ratios}
    return trials


def _lognormal_cells(
    page: Page, ratio: float, found: Errors, trials: Mapping[str, Mapping[float, Errors]]
) -> list[Markup]:
    """A trial is no cause if it mends one cell by breaking others, so each is scored on the row."""
    cells = []
    for name, value in found.items():
        tried = []
        for change, row in trials.items():
            misses = sum(
                not page.ledger.published[_lognormal_id(r, q)].matches(outcome)
                for r, outcomes in row.items()
                for q, outcome in outcomes.items()
            )
            tried.append(
                f"{change} gives {fixed(row[ratio][name], 2)}, and misses {misses} of the "
                f"log-normal’s {len(row) * len(found)} cells."
            )
        id = _lognormal_id(ratio, name)
        cells.append(page.compare(id, value, fixed(value, 2), tried=" ".join(tried)))
    return cells


def table41(
    page: Page,
    errors: Mapping[float, Errors],
    systems: Mapping[WeibullCase, PeriodicChecks],
    table31: Mapping[WeibullCase, Errors],
) -> None:
    """``errors`` is Q4 to Q8 at each cost ratio, for the cases of Table 3.1 whose shape is 1."""
    rows: dict[str, list[str]] = {name: [name.upper()] for name in _TABLE_41_DECIMALS}
    for ratio, found in errors.items():
        rebuilt = paper.errors_from_rounded_table(systems[1, ratio], table31[1, ratio])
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
        "Table 4.1. Errors for the paper’s exponential cases, in per cent: Q4 and Q5 in the "
        "period, and the rest in the hidden time.",
        ["Error", *(f"r′ = {ratio}" for ratio in errors)],
        rows.values(),
    )
