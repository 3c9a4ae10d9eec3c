import math
import re
from dataclasses import replace

import nbformat
import pytest

import analysis as an
from analysis.core.sources import ROOT
from analysis.models.delay_time import MANY_CHANCES
from analysis.papers.railway_contactors import BASE_CASE
from analysis.planning.choice import find_most_to_pay, find_payback, find_saving
from analysis.reports import choosing_a_test as report
from analysis.reports.choosing_a_test import CHAPTER, make_choice
from analysis.reports.sections import Figure, Table
from analysis.reports.sections import choice as sections
from analysis.reports.sections.choice_answer import judge_tests
from analysis.web.answers import answer
from analysis.web.forms import Form
from tests.refusals import refused

PUMP = {
    "time_unit": "weeks",
    "defect": "weibull(scale=130, shape=2.5)",
    "delay": "weibull(scale=9, shape=2)",
    "replacement_cost": 4000,
    "failure_cost": 30000,
}
VALVE = PUMP | {"system": "ProtectionSystem", "downtime_cost": 900}
del VALVE["failure_cost"]
ROUTE = {"inspection_cost": 80, "undetectable": 0.3, "allowed_intervals": "2 4 8"}
MONITOR = {"inspection_cost": 5, "undetectable": 0.1, "allowed_intervals": "7 days", "price": 3000}


def choose(asset=PUMP, **tests):
    return make_choice(CHAPTER.inputs(asset | {"tests": tests}))


def write_report(given):
    """Return all the words of a report's computed sections, and its results."""
    inputs = CHAPTER.inputs(given)
    choice, unit = make_choice(inputs), inputs.time_unit
    made = [
        sections.describe_inputs(inputs, choice),
        sections.plot_detection(choice, unit),
        sections.tabulate_policies(choice, unit),
        sections.tabulate_worth(choice, unit),
        sections.try_half_the_delay(choice, unit),
        judge_tests(inputs, choice),
    ]
    words, results = [], {}
    for section in made:
        results |= {id: value for id, (value, _) in section.results.items()}
        for block in (*section.blocks, *section.findings):
            words.append(block.caption if isinstance(block, Figure) else str(block))
            if isinstance(block, Table):
                assert {len(row) for row in block.rows} == {len(block.headings)}
    return " ".join(words), results


def test_the_asset_is_the_railway_papers_contactor():
    assert report.CONTACTOR.items() <= BASE_CASE.items()


def test_the_saving_payback_and_most_to_pay_against_the_model_itself():
    choice = choose(route=ROUTE, monitor=MONITOR | {"upkeep": "1 per day"})
    route, monitor = choice.tests
    asset = {name: value for name, value in PUMP.items() if name != "time_unit"}
    by_route = an.CriticalSystem(**asset, inspection_cost=80, undetectable=0.3)
    by_monitor = an.CriticalSystem(**asset, inspection_cost=5, undetectable=0.1)
    to_beat = by_route.optimize(interval=[2, 4, 8]).cost_rate
    saving = to_beat - by_monitor.optimize(interval=1).cost_rate - 7
    assert (choice.best, choice.rival_of(monitor)) == (monitor, route)
    assert choice.rival_of(route) is choice.no_test
    assert choice.no_test.running_cost == by_route.optimize(replace_after=1).cost_rate
    assert find_saving(monitor, route) == pytest.approx(saving)
    assert find_payback(monitor, route) == pytest.approx(3000 / saving)
    at_most = replace(by_monitor, inspection_cost=find_most_to_pay(monitor, route))
    assert at_most.optimize(interval=1).cost_rate + 7 == pytest.approx(to_beat)


def test_a_test_whose_upkeep_exceeds_its_saving_never_pays():
    route, monitor = choose(route=ROUTE, monitor=MONITOR | {"upkeep": 500}).tests
    assert find_payback(monitor, route) == math.inf
    assert find_most_to_pay(monitor, route) is None


def test_no_test_wins_a_tie():
    choice = choose(dear={"inspection_cost": 1e5})
    assert choice.best is choice.no_test
    assert find_saving(choice.tests[0], choice.no_test) == 0


def test_a_first_test_that_does_not_pay_is_no_rival():
    choice = choose(dear={"inspection_cost": 1e5, "upkeep": 50}, route=ROUTE, monitor=MONITOR)
    assert [choice.rival_of(test) for test in choice.tests] == [choice.no_test] * 3
    assert (choice.best.name, choice.runner_up().name) == ("monitor", "route")


def test_a_test_that_misses_the_target_is_neither_chosen_nor_a_rival():
    slow = {"inspection_cost": 1, "allowed_intervals": 100}
    choice = choose(PUMP | {"max_failure_rate": 1e-3}, slow=slow, route=ROUTE, monitor=MONITOR)
    slow, route, monitor = choice.tests
    assert not slow.advice.meets_target and choice.rival_of(slow) is None
    assert (choice.best, choice.rival_of(monitor)) == (monitor, route)


@pytest.mark.slow
def test_a_free_sensor_needs_the_time_between_its_readings():
    free = {"inspection_cost": 0, "undetectable": 0.3}
    sudden = PUMP | {"delay": "exponential(scale=9)"}
    with refused("missing", "tests.free.allowed_intervals"):
        choose(sudden, free=free)
    assert choose(sudden, free=free | {"allowed_intervals": 1}).best.advice.best.interval == 1


def test_a_test_that_counts_on_many_chances_is_warned_of():
    hopeful = {"inspection_cost": 0, "missed_defect": 0.9, "allowed_intervals": 0.1}
    assert [notice.code for notice in choose(hopeful=hopeful).notices] == [MANY_CHANCES]


@pytest.mark.parametrize(
    ("given", "code", "field"),
    [
        ({"tests": {}}, "not-allowed", "tests"),
        ({"tests": {"a": {"price": 1}}}, "missing", "tests.a.inspection_cost"),
        ({"tests.round.undetectable": 2}, "not-allowed", "tests.round.undetectable"),
        ({"tests.round.missed_failure": 0.1}, "not-taken", "tests.round.missed_failure"),
        ({"tests": {"a": {"prise": 1}}}, "unknown-parameter", "tests.a.prise"),
        ({"tests.rond.price": 1}, "unknown-group", "tests.rond.price"),
        ({"system": "ProtectionSystem"}, "missing", "downtime_cost"),
        ({"min_availability": 0.9}, "not-taken", "min_availability"),
        (PUMP, "missing", "tests"),
    ],
)
def test_bad_input_is_laid_at_its_field(given, code, field):
    with refused(code, field):
        CHAPTER.inputs(given)


def test_what_is_taken_from_the_example_is_disclosed():
    own = {"defect": "weibull(scale=900, shape=2)", "replacement_cost": 1}
    inputs = CHAPTER.inputs(own | {"tests.sensor.detection": "exponential(scale=3)"})
    assert [(each.code, each.field) for each in CHAPTER.notices(inputs)] == [
        ("example-value", "delay"),
        ("example-value", "failure_cost"),
    ]
    assert report.list_synthetic_tests(inputs) == ["round", "instrument"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "best"),
    [
        (PUMP | {"tests": {"route": ROUTE, "_<b>*x*": MONITOR}}, 2),
        (PUMP | {"tests": {"dear": {"inspection_cost": 1e5}}}, 0),
        (PUMP | {"tests": {"free": {"inspection_cost": 0}}}, 1),
        (PUMP | {"failure_cost": 4000, "tests": {"route": ROUTE}}, 0),
        (VALVE | {"min_availability": 0.995, "tests": {"a": ROUTE | {"missed_failure": 0.1}}}, 1),
        (VALVE | {"min_availability": 1, "tests": {"route": ROUTE}}, 0),
    ],
)
def test_a_report_on_ones_own_tests_says_nothing_of_the_example(given, best):
    words, results = write_report(given)
    assert results["optimum.test"] == best
    assert not any(map(math.isnan, results.values()))
    notebook = nbformat.read(ROOT / "book" / "choosing-a-test.ipynb", as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "example" not in cell.metadata.get("tags", ()):
            words += cell.source
    assert not re.search(r"railway|contactor|synthetic|\bdays\b|\bnan\b", words, re.IGNORECASE)


def test_the_form_lists_each_test_and_puts_an_error_beside_its_field():
    def form(**changes):
        tests = {"route": ROUTE, "monitor": MONITOR | changes}
        listed = [
            {"name": name, "values": {key: str(value) for key, value in values.items()}}
            for name, values in tests.items()
        ]
        return Form(CHAPTER, {key: str(value) for key, value in PUMP.items()} | {"tests": listed})

    shown = answer(form())
    assert [name for name, _ in shown["facts"]] == ["route", "monitor", "no test"]
    assert shown["chart"]["marks"]["best"][0] == 1
    assert answer(form(inspection_cost=""))["errors"].keys() == {"tests.1.inspection_cost"}
