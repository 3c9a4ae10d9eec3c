import csv

import pytest

from analysis.cli import main
from analysis.inputs.parameter_tables import TableFile
from analysis.publishing.requests import one_chapter
from analysis.publishing.scenarios import with_scenarios

TABLE = "Scenario;downtime_cost;Inspection cost\n<i>Dear</i> | [x];80;\nCheap checks;;0,25\n"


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
    assert "cases.csv, row 4: periodic-checks: downtime_cost must be" in first
    assert "row 5" in second


def test_a_unit_in_a_heading_is_converted_to_that_of_the_run(tmp_path):
    def changes(chapter, text):
        (tmp_path / "cases.csv").write_text(text)
        request = with_scenarios(one_chapter(chapter), TableFile(tmp_path / "cases.csv"), print)
        return request.runs[0].changed

    text = "current_interval (days),downtime_if_working (min),Notes\n100,30,any"
    assert changes("safety-valve", text) == pytest.approx(
        {"current_interval": 2400, "downtime_if_working": 0.5}
    )
    text = "contactor_delay (weeks)\nexponential(scale=2)"
    assert changes("open-problems", text) == {"contactor_delay": "exponential(scale=14)"}
    with pytest.raises(ValueError, match="set time_unit"):
        changes("your-data", "current_interval (days)\n100")


def test_two_runs_into_one_folder_leave_one_whole_book(project):
    costs = ("80", "5")
    runs = [
        project.start("rerun", "periodic-checks", "-p", "downtime_cost", cost) for cost in costs
    ]
    for run in runs:
        run.communicate(timeout=300)
    assert [run.returncode for run in runs] == [0, 0]
    last = costs[float(project.results()["optimum.interval"]["computed"]) > 10]
    assert f"is <strong>{last}</strong>" in project.page("periodic-checks")
    assert not list(project.out.glob("displaced*"))


def test_a_total_does_not_pass_for_a_scenario(tmp_path):
    def request(last_row):
        (tmp_path / "cases.csv").write_text(f"Scenario,downtime_cost\nA,10\nB,30\n{last_row}\n")
        base = one_chapter("periodic-checks")
        return with_scenarios(base, TableFile(tmp_path / "cases.csv"), print)

    with pytest.raises(ValueError, match=r"row 4 .* the total of the rows above"):
        request("Total,40")
    assert "may be a total" in request("Yhteensä,40").warnings[0]
    assert not request("Total loss,50").warnings


def test_a_flag_with_nothing_to_apply_to_is_warned_of():
    request = one_chapter("periodic-checks", table_flags={"decimal": ","})
    assert request.warnings == ["--decimal has no effect: this run reads no table of yours."]
