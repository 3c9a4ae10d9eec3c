"""Values that carry their own units: in a chapter's parameters, in scenarios and in a register."""

import json

import pytest

from analysis.catalogue import CHAPTERS
from analysis.cli import main
from analysis.core.progress import Reporter
from analysis.inputs.logs.reading import read_hold
from analysis.inputs.options import ReadOptions
from analysis.inputs.parameters import as_text
from analysis.inputs.registers import read_register
from analysis.models.quantities import PROBABILITY
from analysis.publishing.requests import describe_request, one_chapter
from analysis.publishing.scenarios import with_scenarios
from tests.refusals import refused

YOUR_DATA, SAFETY = CHAPTERS["your-data"], CHAPTERS["safety-functions"]
FIELDS = {parameter.name: parameter for parameter in YOUR_DATA.parameters}


@pytest.fixture
def records(tmp_path):
    path = tmp_path / "ages.csv"
    path.write_text("Age (weeks),Status\n" + "".join(f"{a},failed\n" for a in range(40, 99, 7)))
    return path


@pytest.mark.parametrize(
    ("name", "typed", "unit", "value"),
    [
        ("current_interval", "15 y", "days", 5478.75),
        ("current_interval", "1Y", "h", 8766),
        ("current_interval", "6 mo", "years", 0.5),
        ("current_interval", "90 min", "hours", 1.5),
        ("current_interval", "1e3", None, 1000),
        ("current_interval", "500 demands", "demands", 500),
        ("max_failure_rate", "2e-6 /h", "days", 4.8e-5),
        ("max_failure_rate", "1200 FIT", "years", 0.0105192),
        ("max_failure_rate", "3 failures per million hours", "hours", 3e-6),
        ("max_failure_rate", "1/10 y", "years", 0.1),
        ("downtime_cost", "100/h", "days", 2400),
        ("allowed_intervals", "1 3 6 months", "years", (0.0833333333333333, 0.25, 0.5)),
        ("allowed_intervals", "[30d, 2 weeks, 1 y]", "days", (30, 14, 365.25)),
        ("allowed_intervals", ["12 h", "1 wk"], "days", (0.5, 7)),
        ("min_availability", "99.9 %", None, 0.999),
    ],
)
def test_a_value_is_converted(name, typed, unit, value):
    assert FIELDS[name].read_in(typed, unit) == value


@pytest.mark.parametrize(
    ("name", "typed", "unit", "code"),
    [
        ("current_interval", "15 y", None, "no-unit"),
        ("lifetime", "exponential(mean=15 y)", None, "no-unit"),
        ("current_interval", "15 y", "cycles", "other-unit"),
        ("current_interval", "6 m", "days", "unknown-unit"),
        ("current_interval", "6 ms", "days", "unknown-unit"),
        ("current_interval", "1,5 y", "days", "decimal-comma"),
        ("current_interval", "-1 y", "days", "not-allowed"),
        ("current_interval", "1 y 6 months", "days", "not-allowed"),
        ("current_interval", "20%", "days", "not-allowed"),
        ("current_interval", "2 /y", "days", "wrong-kind"),
        ("max_failure_rate", "15 y", "days", "wrong-kind"),
        ("downtime_cost", "100 FIT", "days", "wrong-kind"),
        ("inspection_cost", "100 /h", "days", "unit-not-taken"),
        ("shape", "2 y", "days", "unit-not-taken"),
        ("allowed_intervals", "30 91 1 y", "days", "mixed-units"),
        ("allowed_intervals", "6 months 365", "days", "mixed-units"),
        ("allowed_intervals", [7, "12 months"], "days", "mixed-units"),
        ("min_availability", "120%", None, "not-allowed"),
    ],
)
def test_a_value_is_refused(name, typed, unit, code):
    with refused(code, name):
        FIELDS[name].read_in(typed, unit)


def test_every_share_takes_a_percentage():
    declared = [each for c in CHAPTERS.values() for p in c.parameters for each in (p, *p.each)]
    shares = [each for each in declared if each.unit == PROBABILITY and each.name != "until"]
    assert {each.read(each.name, "40%") for each in shares} == {0.4}


def test_the_unit_is_the_one_that_is_given_or_that_the_file_names(records):
    assert YOUR_DATA.inputs({"data": records, "current_interval": "14 d"}).current_interval == 2
    typed = {"lifetime": "exponential(mtbf=2 y)"}
    assert YOUR_DATA.inputs(typed | {"time_unit": "months"}).lifetime.mean() == 24
    with refused("no-unit", "lifetime"):  # the example's days are not this lifetime's
        YOUR_DATA.inputs(typed)


def test_a_half_filled_form_has_a_unit(records):
    def unit(**typed):
        return YOUR_DATA.find_unit(typed, FIELDS["current_interval"])

    assert unit(data=records, decimal="?", downtime_cost="x", delay="weibull(") == "weeks"
    assert unit(data=records, time_unit="days") is None
    assert unit(lifetime="weibull(mean=1 y, shape=)") is None


def test_each_of_two_systems_has_its_own_unit():
    delay = "exponential(mean=1 y)"
    inputs = CHAPTERS["open-problems"].inputs({"delay": delay, "contactor_delay": delay})
    assert (inputs.delay.mean(), inputs.contactor_delay.mean()) == (1, 365.25)


def test_a_safety_functions_groups():
    groups = "trip: {needed: 1, channels: 2, lifetime: exponential(rate=500 FIT), coverage: 90%}"
    given = {"groups": groups, "groups.trip.repair_time": "2 d", "overhaul": "10 y"}
    trip = SAFETY.inputs(given | {"interval": "1 y"}).groups["trip"]
    assert trip["lifetime"] == "exponential(scale=2000000)"
    assert (trip["coverage"], trip["repair_time"]) == (0.9, 48)
    with refused("wrong-kind", "groups.logic.detected_rate"):
        SAFETY.inputs({"groups.logic.detected_rate": "2 y"})


def test_what_a_logs_fit_holds():
    [hold] = [each for each in CHAPTERS["your-inspections"].parameters if each.name == "hold"]
    held = hold.read_in("delay_scale=2 weeks, missed_defect=10%", "days")
    assert read_hold("hold", held) == {"delay_scale": 14, "missed_defect": 0.1}
    with refused("unit-not-taken", "hold"):
        hold.read_in("defect_shape=2 weeks", "days")


def test_a_recorded_run_is_not_converted_again(tmp_path):
    typed = {"lifetime": "weibull(b10=1 y, shape=2)", "allowed_intervals": "1 2 d"}
    first = one_chapter("your-data", [*typed.items(), ("time_unit", "weeks")])
    (tmp_path / "run.json").write_text(json.dumps(describe_request(first)))
    again = one_chapter("your-data", paths=[tmp_path / "run.json"])
    assert again.runs[0].parameters == first.runs[0].parameters
    assert as_text(again.runs[0].parameters["lifetime"]) == "weibull(scale=160.7508, shape=2)"


def test_scenarios_convert_once_to_the_unit_of_each_row(tmp_path, records):
    def run(text, name, **base):
        (tmp_path / "cases.csv").write_text(text)
        request = one_chapter("your-data", list(base.items()))
        request = with_scenarios(request, tmp_path / "cases.csv", ReadOptions(), Reporter())
        return [each.parameters[name] for each in request.runs]

    text = "name,Current interval (days)\nA,14\nB,3 weeks\n"
    assert run(text, "current_interval", data=records) == [2, 3]
    text = "name,max_failure_rate (FIT)\nA,1000\n"
    given = {"system": "CriticalSystem", "data": records}
    assert run(text, "max_failure_rate", **given) == [pytest.approx(168e-6)]
    base = {"lifetime": "exponential(mean=1 y)", "time_unit": "years"}
    assert run("name,time_unit\nA,months\nB,\n", "lifetime", **base) == [
        "exponential(scale=12)",
        "exponential(scale=1)",
    ]


def register_of(tmp_path, *lines):
    (tmp_path / "register.csv").write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / "register.csv"


HEADINGS = "model;lifetime (days);inspection_cost;downtime_cost (per h);current_interval (weeks)"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_cells_unit_comes_before_its_headings_and_the_plan_reads_the_same(tmp_path, suffix):
    source = register_of(
        tmp_path,
        f"{HEADINGS};allowed_intervals (days)",
        "PeriodicChecks;exponential(mean=730.5);50,5;2;2;10,5 14",
        "PeriodicChecks;exponential(mtbf=2 y);50,5;£48 /day;336 h;1,5 2 weeks",
        "PeriodicChecks;exponential(mean=2 y);50,5;2;6 m;",
        "PeriodicChecks;exponential(mean=17.532 h);50,5;2;;",
        "PeriodicChecks;exponential(mean=2 y);50,5;2 y;;",
    )
    plan = tmp_path / f"plan{suffix}"
    main(["plan", str(source), "--out", str(plan), "--jobs", "1"])
    for path in (source, plan):
        plain, own, *bad = read_register(path, ReadOptions()).assets
        assert (own.system, own.values) == (plain.system, plain.values)
        assert own.system.downtime_cost == 48
        assert own.values == {"current_interval": 14, "allowed_intervals": (10.5, 14)}
        assert [[(n.code, n.row, n.field) for n in a.faults + a.warnings] for a in bad] == [
            [("today-not-compared", 4, "current_interval")],
            [("which-decimal", 5, "lifetime")],
            [("wrong-kind", 6, "downtime_cost")],
        ]


@pytest.mark.parametrize(
    ("heading", "cell", "code"),
    [("lifetime", "2 /h", "no-unit"), ("lifetime (days)", "1.500 /h", "which-decimal")],
)
def test_a_cell_in_doubt_spoils_only_its_row(tmp_path, heading, cell, code):
    rows = [f"PeriodicChecks;exponential(mean=700);50;{cost}" for cost in (cell, 2)]
    source = register_of(tmp_path, f"model;{heading};inspection_cost;downtime_cost", *rows)
    bad, good = read_register(source, ReadOptions()).assets
    assert [(each.code, each.row) for each in bad.faults] == [(code, 2)]
    assert good.system.downtime_cost == 2


def test_a_column_whose_cells_all_have_units_needs_none_in_its_heading(tmp_path):
    headings = "model;lifetime (days);inspection_cost;downtime_cost (per h);allowed_intervals"
    row = "PeriodicChecks;exponential(mean=700);50;2;1 2 weeks"
    [asset] = read_register(register_of(tmp_path, headings, row), ReadOptions()).assets
    assert asset.values == {"allowed_intervals": (7, 14)}
