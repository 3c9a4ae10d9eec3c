import html
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

import analysis as an
from analysis.core.notices import NoticeError
from analysis.display.text import literal
from analysis.inputs.options import ReadOptions
from analysis.reports import your_data
from analysis.reports.sections import Figure, Table, answer, life_data, policy, uncertainty
from tests.life_data import workbook

CHAPTER = your_data.CHAPTER
RECORDS = Path(__file__).parents[1] / "inputs" / "records"
CRACKS = an.read_life_data(an.example("turbine-cracks"))
LIFE = {"lifetime": "weibull(scale=3000, shape=2.5)"}
PUMP = {
    "system": "CriticalSystem",
    "lifetime": "weibull(scale=3330, shape=2.5)",
    "delay": "exponential(scale=45)",
    "inspection_cost": 60,
    "replacement_cost": 2500,
    "failure_cost": 9000,
}
HOSTILE = "<script>alert(1)</script> {ref}`x` *a* $b$ ```"


def report_on(**given):
    inputs = CHAPTER.inputs({"samples": 19} | given)
    return inputs, policy.AssetReport(your_data.make_study(inputs), "days")


def values(section):
    return {id: value for id, (value, _) in section.results.items()}


@pytest.mark.slow
def test_a_messy_workbook_gives_a_report_in_which_its_text_stays_text(project):
    ages = an.Weibull(scale=900, shape=2).rvs(40, 0).round()
    rows = [["Relief valves"], [], ["Tag", " AGE (days)", "Status", HOSTILE]]
    rows += [
        [f"PV-{n}", min(age, 1000), "Failed" if age < 1000 else "s"] for n, age in enumerate(ages)
    ]
    name = "my <b>valves {x} `é`.xlsx"
    workbook(project.cwd / name, Notes=[["Read me"]], Records=rows)
    changes = {"data": name, "downtime_cost": "400", "current_interval": "365", "samples": "39"}
    typed = r"""<kbd>"A" -- *b* $c$ \(d\) {{ 7 * 7 }} {ref}`e` &amp; ... #"""
    changes |= {"title": typed, "sources": f"{typed}\n\n# {typed}", "revision": "1.10"}
    done = project.run(
        "rerun", "your-data", *(x for pair in changes.items() for x in ("-p", *pair))
    )
    assert done.returncode == 0, done.stderr

    life = an.fit(an.read_life_data(project.cwd / name)).lifetime
    best = an.PeriodicChecks(
        lifetime=life, inspection_cost=500, replacement_cost=5000, downtime_cost=400
    ).optimize()
    assert float(project.results()["optimum.interval"]["computed"]) == pytest.approx(best.interval)
    page = project.page("your-data")
    assert f"Inspect every {best.interval:.3g} days" in page and "less than under today" in page
    assert "&lt;script&gt;alert(1)&lt;/script&gt; {ref}`x` *a* $b$" in page
    assert "<script>alert" not in page and "<b>valves" not in page
    # It is to be signed: it opens with the user's own words, and has no code and no tutorial.
    document = BeautifulSoup(page, "html.parser")
    assert document.title.text.startswith(typed) and not document.select("article kbd")
    assert document.select_one("article h1").text == f"{typed}#"  # and the link to the heading
    cover = [each.get_text("\n") for each in document.select("article h1 + dl.cover dd")]
    assert cover[:2] == ["1.10", f"{typed}\n# {typed}"] and cover[4].startswith(name)
    assert not document.select('.cell_input, details.hide, a[href$=".ipynb"]')
    assert "The same in Python" not in page and str(project.cwd) not in page
    glossary = project.page("glossary")
    assert 'id="term-AIC"' in glossary and 'id="term-SIL"' not in glossary
    downloads = {path.name: path for path in (project.out / "html").glob("_downloads/*/*")}
    assert downloads["results.csv"].read_bytes() == (project.out / "results.csv").read_bytes()
    for source in (project.out / "html").rglob("*.ipynb"):
        assert str(project.temp.parent) not in source.read_text(encoding="utf-8")
    assert list(json.loads((project.out / "run.json").read_text())["inputs"]) == [
        str(project.cwd / name)
    ]


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"data": "absent.csv"}, "data"),
        ({"data": "survivors.csv"}, "data"),
        ({"data": "survivors.csv", **LIFE}, "lifetime"),
        ({"max_failure_rate": 1}, "max_failure_rate"),
        ({"time_unit": "years"}, "time_unit"),
        ({"hold_positives": 2}, "hold_positives"),
        ({"current_replace_after": 3}, "current_replace_after"),
        ({"columns": "time"}, "columns"),
        ({"system": "VotedGroup", "channels": 2, **LIFE}, "needed"),
        ({"system": "VotedGroup", "channels": 2, "needed": 1, **LIFE}, "hold_overhaul"),
        ({"system": "FailureFinding", "current_interval": 0.1, **LIFE}, "current_interval"),
        ({"system": "FailureFinding", "allowed_intervals": "0.1 0.2", **LIFE}, "allowed_intervals"),
        (PUMP | {"records_are": "failures"}, "records_are"),
    ],
)
def test_an_error_names_the_field_to_change(given, field, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survivors.csv").write_text("time,status\n5,S\n")
    with pytest.raises(NoticeError) as caught:
        CHAPTER.glance(CHAPTER.inputs(given))
    assert caught.value.notice.field == field


def test_a_mapping_carries_any_word_whole(tmp_path):
    failed, heading = 'Worn, bearing = "pitted"', "Age, total = hours"
    rows = [[heading, "State"], *([age, failed] for age in (5, 7, 8, 12)), [13, "Didn't, no=1"]]
    workbook(tmp_path / "a.xlsx", Records=rows)
    options = {
        "columns": {"time": heading, "event": "State"},
        "events": {failed: "failed", "Didn't, no=1": "survived"},
    }
    inputs = CHAPTER.inputs({"data": tmp_path / "a.xlsx", **options})
    assert ReadOptions.among(inputs) == ReadOptions.of(**options)
    assert your_data.read_records(inputs).data.upper.tolist() == [5, 7, 8, 12, float("inf")]


def test_a_value_that_was_given_is_the_users_even_at_its_default():
    inputs, report = report_on(inspection_cost=500, **LIFE)
    section = policy.describe_assumptions(inputs, your_data.declare_assumed(), report)
    [table] = [block for block in section.blocks if isinstance(block, Table)]
    assert [row[0] for row in table.rows if row[2] == "given"] == ["inspection_cost"]
    assert re.findall("`(.*?)`", *section.findings) == ["replacement_cost", "downtime_cost"]


@pytest.mark.parametrize(
    ("given", "rival"),
    [
        ({}, "weibull-mixture"),
        ({"family": "exponential", "allowed_intervals": "91 160 365"}, "weibull-mixture"),
        ({"family": "weibull-mixture", "samples": 19}, None),
    ],
)
def test_a_fit_that_is_clearly_better_is_in_the_answer_with_its_policy(given, rival):
    inputs, report = report_on(**given)
    section = life_data.compare_fits(inputs, report)
    codes = [notice.code for notice in CHAPTER.glance(inputs).cautions]
    assert ("better-fit" in codes) == ("rival.interval" in section.results) == bool(rival)
    if rival:
        costs = {"inspection_cost": 500, "replacement_cost": 5000, "downtime_cost": 100}
        system = an.PeriodicChecks(lifetime=an.fit(CRACKS, rival).lifetime, **costs)
        interval = system.optimize(interval=inputs.allowed_intervals).interval
        assert values(section)["rival.interval"] == pytest.approx(interval)
        assert f"every {interval:.0f} days" in section.findings[0]


def test_the_records_may_be_ages_at_failure():
    inputs = CHAPTER.inputs(
        {"system": "CriticalSystem", "records_are": "failures", "family": "weibull"}
    )
    assert your_data.fit_records(inputs).used == an.fit(CRACKS, delay=inputs.delay)


def test_the_unit_of_time_is_the_files_unless_a_lifetime_is_given():
    assert CHAPTER.time_unit(CHAPTER.inputs({})) == "days"
    assert CHAPTER.time_unit(CHAPTER.inputs(LIFE)) is None


@pytest.mark.slow
def test_a_report_with_a_target_offers_nothing_that_breaks_it():
    _, report = report_on(
        data=Path(__file__).with_name("records-with-target.csv"),  # synthetic
        system="ProtectionSystem",
        delay="exponential(scale=6)",
        downtime_cost=2000,
        min_availability=0.99,
    )
    recommendation = answer.recommend(report)
    assert values(recommendation)["advised.interval"] == 5.56
    assert "`delay` is half what is assumed" in recommendation.findings[-1]
    room = policy.describe_room_to_round(report)
    assert room.startswith("**Round down") and "from 5.43 to 5.56" in room
    results = values(uncertainty.describe_uncertainty(report, "records"))
    assert results["advised.availability.low"] < 0.989
    assert results["advised.availability.high"] > 0.991
    assert 0.2 < results["target.miss_chance"] < 0.8
    assert results["target.confident_interval"] < 5.4


def test_advice_to_replace_alone_is_shown_as_an_age():
    _, report = report_on(allowed_intervals="7 14 30 91 182 365", current_interval=91, **PUMP)
    best = report.study.best
    assert best.replace_after == 1 and best.interval > 365
    policy_words, calendar = answer.recommend(report).findings
    assert policy_words.startswith(
        f"**Replace at an age of {best.interval:,.0f} days, with no insp"
    )
    assert "whole multiple" in calendar
    figure = policy.compare_policies(report).blocks[0].axes.figure
    assert figure.axes[1].get_xlabel() == "Age at replacement (days)"
    [today] = [line for line in figure.axes[0].lines if line.get_label() == "today"]
    assert list(today.get_ydata()) == [report.study.today.cost_rate] * 2


def test_a_range_that_leaves_out_the_allowed_interval_names_the_policy_that_it_is_around():
    _, report = report_on(allowed_intervals="30 91 182 365")
    study = report.study
    assert study.room[1] < study.best.interval == 182
    numbers = re.findall(r"\d[\d.]*\d", policy.describe_room_to_round(report))
    assert numbers[:3] == ["147.4", "125", "174"]
    shown = BeautifulSoup(study._repr_html_(), "html.parser")
    named = re.search("“(.*)”", shown.table.find_next("p").text)[1]
    assert "147." in shown.find("th", string=named).find_next("td").text


def test_a_report_names_no_best_of_all_intervals_if_none_was_found():
    _, report = report_on(allowed_intervals="91 182", **LIFE)
    study = replace(report.study, unrounded=report.study.best, only_listed=True)
    report = replace(report, study=study)
    section = policy.compare_policies(report)
    [table] = [block for block in section.blocks if isinstance(block, Table)]
    assert len(table.rows) == 1 and not section.results and not answer.recommend(report).results
    assert len(answer.list_cautions(report)) == 1 and not policy.describe_room_to_round(report)


def test_an_allowed_interval_is_written_as_it_was_given():
    _, report = report_on(allowed_intervals="30", current_interval=91.25)
    [table] = [each for each in policy.compare_policies(report).blocks if isinstance(each, Table)]
    assert [row[1] for row in table.rows] == [
        "every 30 days",
        "every 147.4 days",
        "every 91.25 days",
    ]


@pytest.mark.parametrize(("ages", "method"), [(None, "Turnbull"), ("3 5 8 13 21", "Kaplan–Meier")])
def test_the_caption_of_the_fits_names_the_estimate_in_its_legend(tmp_path, ages, method):
    given = {}
    if ages:
        given["data"] = tmp_path / "ages.csv"
        given["data"].write_text("\n".join(["Age at failure", *ages.split()]))
    blocks = life_data.compare_fits(*report_on(**given)).blocks
    [figure] = [block for block in blocks if isinstance(block, Figure)]
    assert method in figure.axes.get_legend_handles_labels()[1] and method in figure.caption


def test_a_report_says_that_the_risk_falls():
    section = life_data.compare_fits(*report_on(data=RECORDS / "first/early-failures-slow.csv"))
    assert any(text.startswith("**The risk falls with age") for text in section.findings)


def test_each_doubt_on_the_records_is_a_warning_and_a_finding():
    inputs, report = report_on(data=RECORDS / "second/ok-sex.csv")
    assert len(life_data.describe_records(inputs, report).findings) == len(CHAPTER.notices(inputs))
    assert CHAPTER.notices(inputs)


def test_an_option_of_the_file_has_no_effect_on_a_given_lifetime():
    [notice] = CHAPTER.notices(CHAPTER.inputs(LIFE | {"sheet": "A"}))
    assert (notice.code, notice.field) == ("no-effect", "sheet")


def test_the_report_takes_a_voted_group():
    group = {"system": "VotedGroup", "needed": 1, "channels": 2, "hold_overhaul": 2000}
    _, report = report_on(max_pfd=1e-3, current_interval=365, **group)
    study = report.study
    assert study.best.pfd <= 1e-3 < study.today.pfd and study.today.overhaul == 2000
    assert "coverage" not in [each.parameter for each in study.sensitivities]
    assert study.uncertainty.confident.interval < study.best.interval
    assert an.VotedGroup.caveat in answer.list_cautions(report)[0]
    assert values(answer.recommend(report))["advised.interval"] <= study.best.interval


def test_the_report_warns_of_a_band_that_the_groups_redundancy_forbids():
    valve = {"system": "VotedGroup", "needed": 1, "channels": 1, "hold_overhaul": 2000}
    _, report = report_on(max_pfd=5e-4, lifetime="exponential(scale=1e6)", **valve)
    [notice] = [each for each in report.study.notices if each.code == "too-little-redundancy"]
    assert any(literal(notice) in caution for caution in answer.list_cautions(report))


@pytest.mark.slow
def test_flags_apply_to_the_data_whose_folder_stays_private_and_the_run_repeats(project):
    data = project.cwd / "client-x" / "ages 🙂.csv"
    data.parent.mkdir()
    ages = ["3,068", "4,120", "5,500", "6,250", "8,900"]
    lines = ["Age\tПримечание", *(f"{age}\t" for age in ages)]
    data.write_bytes("\n".join(lines).encode("cp1251"))
    flags = ["--decimal", ",", "--encoding", "cp1251", "--sheet", "A"]
    done = project.run("rerun", "your-data", "-p", "data", str(data), "-p", "samples", "19", *flags)
    assert done.returncode == 0, done.stderr
    text = " ".join(html.unescape(re.sub("<[^>]+>", "", project.page("your-data"))).split())
    assert "Warning: --sheet has no effect" in done.stderr
    assert "Примечание" in text and "ages 🙂.csv" in text
    first = project.results()
    assert "records stop at an age of 8.9 " in text
    published = [path for path in (project.out / "html").rglob("*") if path.is_file()]
    assert not [path for path in published if b"client-x" in path.read_bytes()]

    assert project.run("rerun", "your-data", "-f", "_build/run.json").returncode == 0
    assert project.results() == first
