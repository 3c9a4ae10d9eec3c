"""The report on a plant says what `an.programme` computes, whatever the register lacks."""

import re

import openpyxl
import pandas as pd
import pytest

import analysis as an
from analysis.reports.sections import Figure, Table, plant, plant_budget
from analysis.reports.your_plant import CHAPTER, make_report
from tests.refusals import refused

HOSTILE = "<script>alert(1)</script> {ref}`x` $b$"
SECTIONS = (
    plant_budget.plot_periods,
    plant.list_first_jobs,
    plant.tabulate_policies,
    plant.tabulate_spares,
    plant_budget.plot_crew,
    plant.describe_basis,
    plant.answer_plant,
)


def make_register(**changes):
    columns = {
        "Asset": ["P-1", "P-2", HOSTILE],
        "Site": ["North", "north ", f"_{HOSTILE}"],
        "Failure": "revealed",
        "MTBF (days)": [900, 900, 1500],
        "Shape": 3,
        "P-F interval (days)": 60,
        "P-F shape": 3,
        "Inspection cost": 80,
        "Replacement cost": 4000,
        "Failure cost": 30000,
        "Allowed intervals (days)": "14 30 91 182",
        "Age (days)": [2000, 100, 700],
        "Part": "Bearing",
        "Inspection hours": 2,
        "Replacement hours": 8,
    }
    return pd.DataFrame(
        {name: each for name, each in (columns | changes).items() if each is not None}
    )


@pytest.fixture
def report_on(tmp_path):
    def make(register, **given):
        register.to_csv(tmp_path / "register.csv", index=False)
        return make_report(CHAPTER.inputs({"data": tmp_path / "register.csv", **given}))

    return make


def find_table(section, name):
    [table] = [each for each in section.blocks if isinstance(each, Table) and each.name == name]
    return table


@pytest.mark.slow
def test_the_report_gives_the_programmes_figures_and_splits_them_by_site(report_on):
    report = report_on(make_register(), crew_hours=60)
    year = an.programme(make_register(), "1 y", crew_hours=60, jobs=1)
    results = {id: value for each in SECTIONS for id, (value, _) in each(report).results.items()}
    assert results["optimum.cost"] == pytest.approx(year.totals["cost"].sum())
    assert (
        results["crew.extra_cost"] == pytest.approx(year.crew.extra_cost) and year.crew.extra_cost
    )
    assert results["spares.1.stock"] == year.spares["stock"][0]

    section = plant_budget.plot_periods(report)
    costs = {row[0]: float(row[-1].replace(",", "")) for row in find_table(section, "split").rows}
    by_asset = year.periods.groupby("asset")["cost"].sum()
    expected = {"North": by_asset["P-1"] + by_asset["P-2"], f"_{HOSTILE}": by_asset[HOSTILE]}
    assert costs == pytest.approx(expected, abs=0.5)
    [figure] = [each for each in section.blocks if isinstance(each, Figure)]
    assert sum(bar.get_height() for bar in figure.axes.patches) == pytest.approx(by_asset.sum())
    assert len(figure.axes.figure.legends[0].texts) == 3
    assert find_table(plant.list_first_jobs(report), "first-jobs").rows[0][:3] == [
        "P-1",
        "North",
        "Replace",
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "given"),
    [
        ({"Inspection hours": None, "Replacement hours": None}, {"crew_hours": 10}),
        ({"Age (days)": None, "Site": None, "Part": None, "Asset": None}, {}),
        ({"Age (days)": [0, "old", 1]}, {"start": "2027-02-15", "periods": "month"}),
        ({"Age (days)": 0, "Failure cost": [30000, 30000, 4000]}, {}),  # one runs to failure
        ({"Allowed intervals (days)": "30", "hold_replace_after": 20}, {"horizon": 7}),
    ],
)
def test_every_section_copes_with_what_a_register_lacks(report_on, changes, given):
    report = report_on(make_register(**changes), **given)
    sections = [each(report) for each in SECTIONS]
    assert all(section.blocks or section.findings for section in sections)
    assert "nan" not in str([section.findings + section.blocks for section in sections]).split()
    assert report.summary.rows_left_out == ("old" in (changes.get("Age (days)") or ()))


@pytest.mark.slow
def test_a_limit_that_cannot_be_kept_is_the_first_thing_said(report_on):
    report = report_on(make_register(), crew_hours=1)
    assert report.unmet_limit.code == "crew-hours-out-of-reach" and report.plant.crew_plan is None
    section = plant.answer_plant(report)
    assert section.results["optimum.meets_limit"][0] == 0
    assert "fewest hours" in section.findings[0] and not report.is_complete


@pytest.mark.slow
def test_overdue_jobs_do_not_hide_the_dates_of_the_others(report_on):
    register = make_register(**{"Since inspection (days)": 10})
    report = report_on(register, start="2027-01-01")
    year = an.programme(register, "1 y", start="2027-01-01", jobs=1)
    section = plant.list_first_jobs(report)
    coming = year.plan[~year.plan.overdue]
    assert 0 < len(coming) < 3 and len(find_table(section, "first-jobs").rows) == 3 - len(coming)
    dates = {row[0]: pd.Timestamp(row[-1]) for row in find_table(section, "next-jobs").rows}
    assert dates == dict(zip(coming.Asset, coming.next_date, strict=True))
    periods = find_table(plant_budget.plot_periods(report), "periods")
    assert periods.rows[0][0] == "Jan–Mar 2027"


@pytest.mark.slow
def test_sites_whose_long_names_start_alike_differ_in_the_legend(report_on):
    sites = [f"{'Wastewater treatment works ' * times}{n}" for times, n in ((1, 1), (3, 2), (3, 3))]
    [figure, *_] = plant_budget.plot_periods(report_on(make_register(Site=sites))).blocks
    assert len({text.get_text() for text in figure.axes.figure.legends[0].texts}) == 4


@pytest.mark.slow
def test_a_fifth_fewer_hours_cost_what_a_programme_with_that_limit_costs(report_on):
    report = report_on(make_register())
    limit = 0.8 * report.summary.planned.long_run_hours
    year = an.programme(make_register(), "1 y", crew_hours=limit, jobs=1)
    extra, _ = plant_budget.plot_crew(report).results["fewer_hours.extra_cost"]
    assert extra == pytest.approx(year.crew.extra_cost) and extra > 0


@pytest.mark.slow
def test_the_answer_gives_the_value_of_downtime_and_repeats_an_unread_column(report_on):
    hidden = {"Failure": "hidden", "Failure cost": None, "Downtime cost (per day)": 500, "Qty": 4}
    report = report_on(make_register(**hidden))
    totals = report.plant.add_up(report.plant.outlooks)
    paid = 80 * totals["inspections"].sum() + 4000 * totals["replacements"].sum()
    findings = " ".join(plant.answer_plant(report).findings).replace("\\", "")
    value = float(re.search(r"includes ([\d.]+) ", findings)[1])
    assert value == pytest.approx(report.summary.planned.cost - paid, abs=0.1)
    assert "'Qty'" in findings


@pytest.mark.parametrize(
    ("changes", "given", "code", "field"),
    [
        ({}, {"split_by": "Sight"}, "no-such-column", "split_by"),
        ({}, {"horizon": "soon"}, "not-allowed", "horizon"),
        ({}, {"crew_hours": -1}, "not-allowed", "crew_hours"),
        ({"Shape": -1}, {}, "not-allowed", "shape"),
    ],
)
def test_bad_input_is_refused_before_any_search(report_on, changes, given, code, field):
    with refused(code, field):
        report_on(make_register(**changes), **given)


@pytest.mark.slow
def test_a_rerun_keeps_a_users_text_as_text_and_links_to_the_workbook(project):
    make_register().to_csv(project.cwd / "register.csv", index=False)
    arguments = ["-p", "data", "register.csv", "-p", "start", "2027-01-01"]
    done = project.run("rerun", "your-plant", *arguments, "--single-file", "year.html")
    assert done.returncode == 0, done.stderr
    page = (project.cwd / "year.html").read_text(encoding="utf-8")
    assert "<script>alert" not in page and "&lt;script&gt;alert" in page
    assert "synthetic" not in project.page("your-plant") and 'download="programme.xlsx"' in page
    sheets = openpyxl.load_workbook(project.out / "programme.xlsx").sheetnames
    assert sheets == ["summary", "plan", "periods", "totals", "spares"]


def test_the_text_of_a_default_is_no_change():
    inputs = CHAPTER.inputs({"periods": "4", "discount_rate": "0", "confidence": "0.95"}, chosen=())
    assert not inputs.given
