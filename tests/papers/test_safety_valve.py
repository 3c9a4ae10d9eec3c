"""The causes that the chapter on the safety valve names, and what its reruns say."""

import math
from dataclasses import replace

import numpy as np
import pytest

import analysis as an
from analysis.ledger.published import read_published
from analysis.papers.safety_valve import YEAR, example, overview, renewal_tables
from tests.notebooks import run_cells

PRINTED = read_published("safety-valve")
VALVE = an.FailureFinding(lifetime=example.VALVE_LIFE, downtime_if_working=8, downtime_if_failed=16)


def test_the_implied_shape_is_the_only_one_of_three_decimals_that_gives_the_printed_mean():
    mean = PRINTED["valve.exponential.scale"]
    shapes = [n / 1000 for n in range(100, 3000)]
    fitting = [shape for shape in shapes if mean.matches(4.399 * math.gamma(1 + 1 / shape))]
    assert fitting == [example.fit_implied_shape()]


@pytest.mark.parametrize("schedule", ["age", "calendar"])
def test_the_implied_shape_gives_the_yearly_availability_and_the_implied_scale_does_not(schedule):
    valve = replace(VALVE, schedule=schedule)
    readings = [valve, example.assume_implied_shape(valve), example.assume_implied_scale(valve)]
    yearly = [reading.evaluate(interval=YEAR).availability for reading in readings]
    printed = PRINTED[f"valve.yearly.{schedule}"]
    assert [printed.matches(each) for each in yearly] == [False, True, False]
    assert readings[2].life.mean() == pytest.approx(4.735 * 8760)


def test_with_repairs_alone_a_failure_costs_its_repair_and_half_an_interval():
    mean = VALVE.life.mean()
    found = example.assume_instant_tests(VALVE).evaluate(interval=8).availability
    assert 1 - found == pytest.approx(12 / (mean + 12), rel=1e-3)


@pytest.mark.parametrize(("renew", "first"), [("always", 0), ("on_failure", 16)])
def test_the_list_entry_is_what_a_search_of_every_hour_finds(renew, first):
    # With an exponential life, both kinds of renewal have this closed form.
    hours = np.arange(first, 2000)
    fails = 1 - np.exp(-hours / 8000)
    availability = 8000 * fails / (hours + 8 + 8 * fails)
    system = replace(VALVE, lifetime=an.Exponential(scale=8000), renew=renew)
    entry = renewal_tables.find_list_entry(system, system.optimize().interval)
    assert entry.position == availability.argmax() + 1
    assert entry.best_hour == hours[availability.argmax()]


def test_the_share_working_before_the_first_test_is_the_survival_function():
    share, error = overview.simulate_moment(VALVE, 5000, interval=YEAR, items=20_000, seed=1)
    assert share == pytest.approx(math.exp(-((5000 / 38535.24) ** 0.855)), abs=4 * error)
    assert error == pytest.approx(math.sqrt(share * (1 - share) / 20_000), rel=0.01)


@pytest.mark.parametrize(
    ("given", "scale"),
    [
        ({}, 8000),
        ({"renew": "always"}, 8000),
        ({"table_scale": 500}, 500),
        ({"table_scale": None}, 38535.24),
        ({"lifetime": "weibull(scale=60, shape=1.5)"}, 60),
        ({"lifetime": "exponential(scale=70)"}, 70),
        ({"time_unit": "minutes"}, 38535.24),
        ({"lifetime": "weibull(scale=60, shape=1.5)", "table_scale": 45}, 45),
        ({"lifetime": "weibull(scale=60, shape=1.5)", "table_scale": 8000}, 8000),
    ],
)
def test_the_tables_follow_the_lifetime_unless_their_scale_is_given(given, scale):
    names = run_cells("safety-valve", "def uptime", "scale = table_scale", **given)
    assert names["scale"] == pytest.approx(scale)
    if scale != 8000:  # the printed tables get a verdict only at their own scale
        assert not names["page"].ledger.applies("table1.always.age.shape1.interval")


@pytest.mark.parametrize(
    ("given", "is_called_a_default"), [({}, True), ({"current_interval": 8760}, False)]
)
def test_a_value_that_was_given_is_not_called_a_default(given, is_called_a_default):
    names = run_cells("safety-valve", time_unit="days", **given)
    answer = overview.write_answer(names["page"], names["best"], names["today"])
    assert ("`current_interval`" in answer) == is_called_a_default


@pytest.mark.slow
def test_a_rerun_in_months_speaks_of_its_own_valve(project):
    (project.cwd / "valve.yml").write_text(
        "lifetime: weibull(scale=60, shape=1.5)\ntime_unit: months\ncurrent_interval: 12\n"
        "downtime_if_working: 0.05\ndowntime_if_failed: 0.2\nrenew: always\ncycles: 1000\n"
    )
    done = project.run("rerun", "safety-valve", "-f", "valve.yml")
    assert done.returncode == 0, done.stderr

    results = project.results()
    assert {row["status"] for row in results.values()} == {"new"}
    # The claim is for renewal on failure. With this run's renewal the shape matters greatly.
    assert float(results["claim.shape_at_one_mean"]["computed"]) == 1
    assert float(results["shape10.interval"]["computed"]) > 10 * float(
        results["shape1.interval"]["computed"]
    )
    assert results["claim.age_better"]["note"].startswith("Untested.")

    page = " ".join(project.page("safety-valve").split())
    assert "The four policies for this run’s valve" in page
    assert "this run’s downtimes and a Weibull scale of 60 months" in page
    assert "8,000 months" not in page and "✗" not in page
