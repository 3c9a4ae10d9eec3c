import csv
import datetime

import pytest

from analysis.cli import main
from analysis.core.progress import Reporter
from analysis.inputs.options import ReadOptions
from analysis.ledger.results import Recorded
from analysis.publishing.requests import one_chapter
from analysis.publishing.scenarios import with_scenarios, write_front_page

TABLE = "Scenario;downtime_cost;Inspection cost\n<i>Dear</i> | [x];80;\nCheap checks;;0,25\n"


@pytest.mark.slow
def test_each_row_gets_a_page_and_the_front_page_compares_them(project):
    (project.cwd / "cases.csv").write_text(TABLE)
    done = project.run(
        "rerun", "periodic-checks", "--scenarios", "cases.csv", "-p", "cycles", "1000"
    )
    assert done.returncode == 0, done.stderr
    rows = csv.DictReader((project.out / "results.csv").read_text().splitlines())
    periods = {r["chapter"]: float(r["computed"]) for r in rows if r["id"] == "optimum.interval"}
    assert periods == pytest.approx(
        {"periodic-checks-1": 5.01, "periodic-checks-2": 5.01}, abs=0.005
    )
    front = project.page("scenarios")
    assert "&lt;i&gt;Dear&lt;/i&gt; | [x]" in front and "<i>Dear" not in front
    assert (
        f"{periods['periodic-checks-1']:.5g}" in front and 'href="periodic-checks-2.html"' in front
    )
    assert "is <strong>0.25</strong>" in project.page("periodic-checks-2")


def test_every_row_is_checked_before_any_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cases.csv").write_text(TABLE + "Bad;-1;\nWorse;;x\n")
    assert main(["rerun", "periodic-checks", "--scenarios", "cases.csv"]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert "row 4" in first and "downtime_cost" in first and "row 5" in second


def test_a_unit_in_a_heading_is_converted_to_that_of_the_run(tmp_path):
    def changes(chapter, text, *pairs):
        (tmp_path / "cases.csv").write_text(text)
        request = with_scenarios(
            one_chapter(chapter, pairs), tmp_path / "cases.csv", ReadOptions(), Reporter()
        )
        return request.runs[0].changed

    text = "current_interval (days),downtime_if_working (min),Notes\n100,30,any"
    assert changes("safety-valve", text) == pytest.approx(
        {"current_interval": 2400, "downtime_if_working": 0.5}
    )
    text = "contactor_delay (weeks)\nexponential(scale=2)"
    assert changes("open-problems", text) == {"contactor_delay": "exponential(scale=14)"}
    with pytest.raises(ValueError) as refusal:
        changes("your-data", "current_interval (days)\n100", ("lifetime", "exponential(scale=9)"))
    assert (refusal.value.notice.code, refusal.value.notice.field) == ("no-unit", "time_unit")


def test_a_total_does_not_pass_for_a_scenario(tmp_path):
    def request(last_row):
        (tmp_path / "cases.csv").write_text(f"Scenario,downtime_cost\nA,10\nB,30\n{last_row}\n")
        base = one_chapter("periodic-checks")
        return with_scenarios(base, tmp_path / "cases.csv", ReadOptions(), Reporter())

    with pytest.raises(ValueError) as refusal:
        request("Total,40")
    assert (refusal.value.notice.code, refusal.value.notice.row) == ("total-row", 4)
    assert [each.code for each in request("Yhteensä,40").warnings] == ["maybe-total-row"]
    assert not request("Total loss,50").warnings


def test_a_flag_with_nothing_to_apply_to_is_warned_of():
    request = one_chapter("periodic-checks", table_flags={"decimal": ","})
    assert [(each.code, each.field) for each in request.warnings] == [
        ("option-not-used", "decimal")
    ]


def front_page(tmp_path, chapter, table, pairs=()):
    (tmp_path / "cases.csv").write_text(table)
    base = one_chapter(chapter, pairs)
    request = with_scenarios(base, tmp_path / "cases.csv", ReadOptions(), Reporter())
    recorded = {run.page: Recorded() for run in request.runs}
    write_front_page(tmp_path / "front.md", request, recorded, datetime.date(2025, 3, 4))
    return request.runs, (tmp_path / "front.md").read_text(encoding="utf-8").replace("\\", "")


def test_a_column_sets_one_value_of_one_group(tmp_path):
    groups = "{Main valve: {needed: 1, channels: 1, lifetime: 'exponential(scale=1e6)'}}"
    table = "groups.Main valve.coverage (%),Groups.main valve.repair_time (days)\n80,\n,2\n"
    runs, text = front_page(tmp_path, "safety-functions", table, [("groups", groups)])
    first, second = (run.parameters["groups"]["Main valve"] for run in runs)
    assert (first["coverage"], second["repair_time"]) == (0.8, 48)
    assert "repair_time" not in first and "coverage" not in second
    assert "| groups.Main valve.coverage | groups.Main valve.repair_time |" in text
    assert "| 0.8 | — |" in text and "| — | 48 |" in text


def test_the_front_page_names_the_unit_of_time(tmp_path):
    _, text = front_page(tmp_path, "your-data", "downtime_cost\n80\n5\n")
    assert "Times are in days." in text  # the records' own
    _, text = front_page(tmp_path, "open-problems", "time_unit,seed\nweeks,1\nyears,1\n")
    assert "Contactor times are in days." in text and "| Time unit |" in text
