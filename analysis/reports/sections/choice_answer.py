"""The answer that heads the report on a choice between tests."""

import math

from analysis.chapters.chapter import Inputs
from analysis.core.time_units import DAYS
from analysis.display import policies
from analysis.display.text import brief, digits, listed, literal, per, percent
from analysis.inputs.parameters import as_text
from analysis.models.delay_time import MANY_CHANCES
from analysis.planning.choice import Candidate, Choice, find_payback, find_saving
from analysis.reports.choosing_a_test import (
    CONTACTOR,
    is_the_contactor,
    list_contactor_values,
    list_synthetic_tests,
)
from analysis.reports.sections import Section
from analysis.reports.sections.choice import name


def judge_tests(inputs: Inputs, choice: Choice) -> Section:
    """Find the paragraphs on the best test, its policy, and each test's payback."""
    section, best, unit = Section(), choice.best, inputs.time_unit
    section.record("optimum.test", best.number, "The number of the best test, or 0 for no test")
    section.record("optimum.running_cost", best.running_cost, "Its cost per unit time, with upkeep")
    rival = choice.rival_of(best)
    if rival and best.offer.price > rival.offer.price:
        section.record("optimum.payback", find_payback(best, rival), "Its payback time")
    if best.advice.target is not None:
        section.record("optimum.meets_target", best.advice.meets_target, "1 if it meets the target")
    section.conclude(_disclose_examples(inputs))
    section.conclude(_name_the_best(choice, unit), _compare_the_best(choice, unit))
    section.conclude(*(_describe_payback(choice, test, unit) for test in choice.tests))
    section.conclude(_describe_target(choice))
    section.conclude(_warn_of_many_chances(choice))
    return section


def _disclose_examples(inputs: Inputs) -> str:
    """Say which of the inputs are the book's own example, if any are."""
    sentences = []
    if is_the_contactor(inputs):
        sentences.append(
            """The asset is the railway contactor of Berrade and others (2013). The unit of cost is
            one replacement."""
        )
    elif borrowed := list_contactor_values(inputs):
        values = listed(f"`{each}` ({literal(as_text(CONTACTOR[each]))})" for each in borrowed)
        sentences.append(f"**Taken from the book’s railway contactor:** {values}.")
    synthetic = list_synthetic_tests(inputs)
    if len(synthetic) == len(inputs.tests):
        sentences.append("The tests are **synthetic**: we made up their costs and their errors.")
    elif synthetic:
        names = listed(f"“{each}”" for each in synthetic)
        sentences.append(f"These tests are **synthetic**, with made-up figures: {names}.")
    return " ".join(sentences)


def _name_the_best(choice: Choice, unit: str) -> str:
    best = choice.best
    policy = policies.advice(best.advice.advised, unit)
    if not best.advice.meets_target:
        using = f", with {name(best)}," if best.number else ""
        return f"**No test meets the target.** The nearest policy{using} is to {policy}."
    cost = f"{digits(best.running_cost)} {per(unit)}"
    if not best.number:
        return f"**No test pays.** The cheapest policy is to {policy}. That costs {cost}."
    return f"**The cheapest test to run is {name(best)}**, at {cost}. With that test, {policy}."


def _compare_the_best(choice: Choice, unit: str) -> str:
    best, rival = choice.best, choice.rival_of(choice.best)
    if not best.number or rival is None:
        return ""
    share = find_saving(best, rival) / rival.running_cost
    against = f"the best policy with {name(rival)}" if rival.number else name(rival)
    return f"That costs {percent(share)} less than {against}." if share else ""


def _describe_payback(choice: Choice, test: Candidate, unit: str) -> str:
    rival = choice.rival_of(test)
    if rival is None or test.offer.price <= rival.offer.price:
        return ""
    extra = brief(test.offer.price - rival.offer.price)
    price = f"{extra} more than {name(rival)}" if rival.offer.price else extra
    opening = f"The equipment for {name(test)} costs {price} to buy"
    payback = find_payback(test, rival)
    if payback == math.inf:
        return f"{opening}, and never pays back against {name(rival)}."
    words = f"{opening}. Against {name(rival)}, **it pays back in {_write_time(payback, unit)}**."
    runner_up = choice.runner_up() if test is choice.best else None
    if runner_up and runner_up is not rival:
        longer = _write_time(find_payback(test, runner_up), unit)
        words += f" Against {name(runner_up)}, its closest rival, it pays back in {longer}."
    return words


def _write_time(time: float, unit: str) -> str:
    """Write a time in its unit, and in years too if it is a year or more."""
    years = time * DAYS.get(unit, 0) / DAYS["years"]
    in_years = f" ({digits(years, 2)} years)" if years >= 1 and unit != "years" else ""
    return f"{digits(time, 3)} {unit}{in_years}"


def _describe_target(choice: Choice) -> str:
    target = choice.no_test.advice.target
    if target is None:
        return ""
    opening = f"The target is a `{target.name}` of {target.value:.12g}."
    if not choice.best.advice.meets_target:
        reached = choice.best.advice.best.measures[target.measure]
        return f"{opening} That policy reaches {reached:.8g}."
    missing = [name(test) for test in choice.tests if not test.advice.meets_target]
    if missing:
        return f"{opening} No allowed policy meets it with {listed(missing)}."
    return f"{opening} Each test's policy meets it."


def _warn_of_many_chances(choice: Choice) -> str:
    doubtful = [
        name(test)
        for test in choice.tests
        if any(notice.code == MANY_CHANCES for notice in test.advice.notices)
    ]
    if not doubtful:
        return ""
    return f"""**The figures for {listed(doubtful)} may be too good.** The policy inspects each
    defect many times, and takes every inspection as a fresh chance to find it. If a test can never
    see some defects, give their share as `undetectable`."""
