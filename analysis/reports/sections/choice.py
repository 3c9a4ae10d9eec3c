"""The sections of the report on a choice between tests."""

import math
from contextlib import suppress

import numpy as np

from analysis.chapters.chapter import Inputs
from analysis.core.errors import NumericalLimitError
from analysis.display import figures
from analysis.display.cells import Cell
from analysis.display.page import Check
from analysis.display.text import (
    brief,
    digits,
    duration,
    exactly,
    listed,
    literal,
    measure_title,
    per,
    percent,
    policy_label,
)
from analysis.lifetimes import Lifetime
from analysis.models.delay_time import DelayTimeSystem
from analysis.models.results import Result, Simulated
from analysis.planning.choice import (
    Candidate,
    Choice,
    find_most_to_pay,
    find_payback,
    find_saving,
)
from analysis.reports.sections import Figure, Section, Table

_CURVE_POINTS = 25


def describe_inputs(inputs: Inputs, choice: Choice) -> Section:
    """Describe the asset in words, and its tests in a table."""
    section, system, unit = Section(), _system(choice.no_test), inputs.time_unit
    delay, is_hidden = _delay(choice), inputs.system == "ProtectionSystem"
    if is_hidden:
        failure = f"""A failure stays hidden until an inspection finds it, and costs
        {brief(inputs.downtime_cost)} {per(unit)} until then."""
    else:
        failure = f"""A failure shows at once, and costs {brief(inputs.failure_cost)} with its
        replacement."""
    section.add(
        f"""A defect arises at a mean age of {digits(system.life.mean(), 3)} {unit}, from the
        distribution `{system.life:.4g}`. The failure follows after a mean delay of
        {digits(delay.mean(), 3)} {unit}, from `{delay:.4g}`. A replacement costs
        {brief(system.replacement_cost)}. {failure}"""
    )
    columns = {
        "Cost of one inspection": [brief(_system(t).inspection_cost) for t in choice.tests],
        "Defects never seen": [_share(_system(t).undetectable) for t in choice.tests],
        "Misses a visible defect": [_share(_system(t).missed_defect) for t in choice.tests],
        "False alarms": [_share(_system(t).false_positive) for t in choice.tests],
    }
    if is_hidden:
        missed = [vars(_system(test))["missed_failure"] for test in choice.tests]
        columns["Misses a failure"] = [_share(each) for each in missed]
    if any(test.offer.price or test.offer.upkeep for test in choice.tests):
        columns["Price"] = [brief(test.offer.price) for test in choice.tests]
        columns[f"Upkeep {per(unit)}"] = [brief(test.offer.upkeep) for test in choice.tests]
    caption = "The tests. A chance of a miss or of a false alarm is for one inspection."
    rows = list(zip(map(_label, choice.tests), *columns.values(), strict=True))
    section.add(Table(caption, ["Test", *columns], rows, name="tests"))
    section.add(" ".join(_describe_terms(test, unit) for test in choice.tests).strip())
    return section


def _describe_terms(test: Candidate, unit: str) -> str:
    """Write a sentence on each of a test's rarer inputs."""
    sentences, confirming = [], _system(test).confirmation_cost
    if intervals := test.offer.case.allowed_intervals:
        allowed = " or ".join(duration(interval, unit) for interval in intervals)
        sentences.append(f"The test {name(test)} can be made only every {allowed}.")
    if confirming is not None:
        sentences.append(
            f"""Each positive of {name(test)} is confirmed by a test that never errs, at a cost of
            {brief(confirming)}."""
        )
    return " ".join(sentences)


def plot_detection(choice: Choice, unit: str) -> Section:
    """Draw each test's chance of a positive against the age of the defect."""
    section, axes, delay = Section(), figures.panels(height=_height(choice)), _delay(choice)
    ages = np.linspace(0, delay.ppf(0.9), 121)
    curves = []
    for test in choice.tests:
        system = _system(test)
        unseen, if_seen = system.undetectable, system._detection.positive(ages)
        positive = unseen * system.false_positive + (1 - unseen) * if_seen
        axes.plot(ages, positive, label=_label(test), **_pen(test))
        if isinstance(curve := system.detection, Lifetime):
            median = digits(curve.ppf(0.5), 3)
            curves.append(f"{median} {unit} with {name(test)} (`{curve:.4g}`)")
    axes.fill_between(ages, delay.sf(ages), color="#dddddd", label="defects not yet failed", lw=0)
    axes.set(xlabel=f"Time since the defect arose ({unit})", ylabel="Chance of a positive")
    axes.set(xlim=(0, ages[-1]), ylim=(0, 1.02))
    figures.legend_below(axes, columns=2)
    caption = """The chance that one inspection of a defective part is positive. The grey area is
    the share of defects that have not yet ended in failure: a test is of use only where its curve
    rises before that share has fallen."""
    section.add(Figure("detection", axes, caption))
    if curves:
        section.add(f"The median time until a defect is large enough to see is {listed(curves)}.")
    return section


def tabulate_policies(choice: Choice, unit: str) -> Section:
    """Tabulate each test's best policy, with its cost and its risk."""
    section, risk = Section(), _system(choice.no_test).risk
    is_rate = risk.name == "failure_rate"
    rows, risk_digits = [], 3 if is_rate else 6
    for each in (*choice.tests, choice.no_test):
        best, id = each.advice.advised, _id(each)
        for part in ("interval", "replace_after"):
            description = f"Best {part} with {each.name}"
            section.record(f"{id}.{part}", each.advice.best.policy[part], description)
        description = f"Least cost per unit time with {each.name}, with its upkeep"
        section.record(f"{id}.running_cost", each.running_cost, description)
        reached = each.advice.best.measures[risk.name]
        section.record(f"{id}.{risk.name}", reached, f"{risk.meaning} with {each.name}")
        policy = policy_label(best.policy["interval"], best.policy["replace_after"])
        row = [_label(each), policy, digits(each.running_cost), digits(reached, risk_digits)]
        if each.advice.target is not None:
            row.append("yes" if each.advice.meets_target else "no")
        rows.append(row)
    risk_title = f"Failures {per(unit)}" if is_rate else risk.meaning
    headings = ["Test", f"Best policy (T in {unit})", f"Running cost {per(unit)}", risk_title]
    caption = """Each test under its own best policy: inspect every T, and replace after M intervals
    at the latest. With M = 1, the part is replaced at the age T and never inspected before. The
    running cost includes the upkeep, but not the price."""
    if choice.no_test.advice.target is not None:
        headings.append("Meets the target")
        caption += " A test that cannot meet the target has the policy that comes nearest."
    cases = [each.advice.system for each in (*choice.tests, choice.no_test)]
    highlight = _label(choice.best)
    section.add(Table(caption, headings, rows, highlight, name="policies", cases=cases))
    return section


def tabulate_worth(choice: Choice, unit: str) -> Section:
    """Tabulate what each test saves, the most to pay for one inspection, and its payback."""
    section, rows = Section(), []
    has_prices = any(test.offer.price for test in choice.tests)
    for test in choice.tests:
        rival, id = choice.rival_of(test), _id(test)
        if rival is None:
            continue
        saving, payback = find_saving(test, rival), find_payback(test, rival)
        against = f"{test.name}, against {rival.name}"
        section.record(f"{id}.saving", saving, f"Saving per unit time with {against}")
        row = [_label(test), _label(rival), digits(saving, 3), _find_worth(section, test, rival)]
        if test.offer.price > rival.offer.price:
            section.record(f"{id}.payback", payback, f"Payback time of {against}")
            row.append(digits(payback, 3) if payback < math.inf else "never")
        elif has_prices:
            row.append("—")
        rows.append(row)
    if not rows:
        section.add("No two of these choices meet the target, so there is no saving to compare.")
        return section
    headings = ["Test", "Against", f"Saves {per(unit)}", "Most to pay for one inspection"]
    caption = """What each test is worth. If one inspection cost the “most to pay”, the test would
    save nothing over the choice in the column “Against”. A negative saving is a loss."""
    if has_prices:
        headings.append(f"Payback ({unit})")
        caption += " The payback is the time in which the saving repays the test's extra price."
    if not all(test.advice.meets_target for test in choice.tests):
        caption += " A test that misses the target is left out."
    section.add(Table(caption, headings, rows, name="worth"))
    return section


def _find_worth(section: Section, test: Candidate, rival: Candidate) -> str:
    """Record and conclude the most to pay for one inspection, and return its cell."""
    try:
        most = find_most_to_pay(test, rival)
    except NumericalLimitError:
        return "not found"
    if most is None:
        return "dearer even if free"
    description = f"The most to pay for one inspection with {test.name}, against {rival.name}"
    section.record(f"{_id(test)}.most_to_pay", most, description)
    if most == math.inf:
        return "any cost"
    own = _system(test).inspection_cost
    if own and test.number > 1:
        section.conclude(
            f"""One inspection with {name(test)} costs {brief(own)}. The most that you should pay
            for one is {digits(most, 3)}: above that, {name(rival)} is cheaper to run."""
        )
    return digits(most, 3)


def try_half_the_delay(choice: Choice, unit: str) -> Section:
    """Set the rule of inspecting at half the P-F interval against each test's best policy."""
    section, half = Section(), _delay(choice).mean() / 2
    rows, added = [], []
    for test in choice.tests:
        if not test.advice.meets_target:
            continue
        best, by_rule = test.advice.advised, test.optimize_at(half)
        interval = exactly(best.first_inspection, 3)
        if best.first_inspection > 0 and not _inspects(best):
            interval = "never inspect"
        row = [_label(test), interval, "misses the target", "—"]
        if by_rule is not None:
            cost = _running_cost(test, by_rule)
            extra = cost / test.running_cost - 1
            description = f"Share that inspecting at half the mean delay adds, with {test.name}"
            section.record(f"{_id(test)}.half_pf_extra", extra, description)
            row[2:] = digits(cost), percent(extra)
            added.append(_describe_extra(test, extra))
        rows.append(row)
    if not rows:
        section.add("No test meets the target, whatever its interval.")
        return section
    section.add(_plot_against_interval(choice, half, unit))
    headings = ["Test", f"Best interval ({unit})", f"Cost {per(unit)} by the rule", "Extra cost"]
    caption = f"""Inspecting every {digits(half, 3)} {unit}, which is half the mean P-F interval,
    against each test's best policy. Under the rule, we still choose the best age of replacement."""
    if any(test.offer.case.allowed_intervals for test in choice.tests):
        caption += " The rule ignores a test's allowed intervals, and so may cost less."
    section.add(Table(caption, headings, rows, name="half-pf"))
    if added:
        section.conclude(
            f"""The P-F interval, from a defect to its failure, averages {digits(2 * half, 3)}
            {unit}. So the common rule “inspect at half the P-F interval” means every
            {digits(half, 3)} {unit}. Against each test's best policy, the rule costs
            {listed(added)}."""
        )
    return section


def _describe_extra(test: Candidate, extra: float) -> str:
    """Say what the rule costs beside a test's best policy, with the reason for an odd figure."""
    if round(extra, 3) < 0:
        return f"{percent(-extra)} less with {name(test)} (which does not allow that interval)"
    words = f"{percent(abs(extra))} more with {name(test)}"
    best = test.advice.advised
    if best.first_inspection > 0 and not _inspects(best):
        return f"{words} (which is best not used at all)"
    return words


def _plot_against_interval(choice: Choice, half: float, unit: str) -> Figure:
    axes = figures.panels(height=_height(choice) + 0.3)
    allowed = [test for test in choice.tests if test.advice.meets_target]
    bests = [t.advice.best.first_inspection for t in allowed if _inspects(t.advice.best)]
    intervals = np.geomspace(min([half, *bests]) / 3, max([half, *bests]) * 4, _CURVE_POINTS)
    for test in allowed:
        costs = np.full(intervals.size, np.nan)
        for place, interval in enumerate(intervals):
            with suppress(NumericalLimitError):
                if result := test.optimize_at(interval):
                    costs[place] = _running_cost(test, result)
        axes.plot(intervals, costs, label=_label(test), **_pen(test))
        if _inspects(best := test.advice.best):
            figures.dot(axes, best.first_inspection, test.running_cost, _pen(test)["color"])
    axes.axvline(half, color="black", linestyle="-", linewidth=0.9, label="half the P-F interval")
    top = 1.6 * max(test.running_cost for test in allowed)
    if choice.no_test.advice.meets_target and choice.no_test.running_cost < top:
        level = choice.no_test.running_cost
        axes.axhline(level, color=figures.GREY, linestyle=":", linewidth=1.2, label="no test")
    title = measure_title(choice.no_test.advice.system.minimises, unit)
    axes.set(xscale="log", xlabel=f"Interval ({unit})", ylabel=title, ylim=(0, top))
    figures.legend_below(axes, columns=2)
    caption = """The running cost of each test against its interval, with the best age of
    replacement at each interval. A dot marks a test's best policy."""
    if choice.no_test.advice.target is not None:
        caption += " A curve is drawn only where the target can be met."
    return Figure("intervals", axes, caption)


def simulate_policies(choice: Choice, cycles: int, seed: int) -> list[Check]:
    """Simulate each best policy that has an interval, for `Page.simulation`."""
    checks = []
    for each in (*choice.tests, choice.no_test):
        system, exact = each.advice.system, each.advice.best
        if exact.has_interval:
            run = system.simulate(**exact.policy, cycles=cycles, seed=seed)
            assert isinstance(run, Simulated)
            costs = system.loss(exact), system.loss(run), run.stderr["cost_rate"]
            checks.append((_id(each), _label(each), *costs))
    return checks


def name(candidate: Candidate) -> str:
    """Write a test's name for a sentence of Markdown."""
    return f"“{literal(candidate.name)}”" if candidate.number else "doing without a test"


def _label(candidate: Candidate) -> str:
    """Write a test's number and name for a table or a legend. The results' ids use the number."""
    return f"{candidate.number}.\u00a0{candidate.name}" if candidate.number else "No test"


def _id(candidate: Candidate) -> str:
    return f"test{candidate.number}" if candidate.number else "no_test"


def _share(chance: float) -> str:
    return Cell(f"{brief(100 * chance)}%", {"%": 100 * chance})


def _system(candidate: Candidate) -> DelayTimeSystem:
    assert isinstance(candidate.advice.system, DelayTimeSystem)
    return candidate.advice.system


def _delay(choice: Choice) -> Lifetime:
    return _system(choice.no_test)._delay


def _inspects(result: Result) -> bool:
    return result.has_interval and result.policy["replace_after"] > 1


def _running_cost(test: Candidate, result: Result) -> float:
    return test.advice.system.loss(result) + test.offer.upkeep


def _pen(test: Candidate) -> figures.Pen:
    """Give a test its colour. Past the last colour, the dashes keep the curves apart."""
    place = test.number - 1
    dashes = figures.pen(place + place // len(figures.COLOURS))["linestyle"]
    return {"color": figures.pen(place)["color"], "linestyle": dashes}


def _height(choice: Choice) -> float:
    """Return a figure's height in inches, with room for a legend of two columns."""
    return 3.6 + 0.22 * (len(choice.tests) // 2)
