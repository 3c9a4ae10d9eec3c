"""The folder that --export names."""

import csv
import io
import re
from dataclasses import replace

import pytest

import analysis as an
from analysis.cli import main
from analysis.core.progress import JsonReporter, Reporter, read_event
from analysis.ledger.results import Recorded
from analysis.publishing import book
from analysis.publishing.exports import deliver_exports
from analysis.publishing.requests import plan_run
from analysis.publishing.scenarios import export_comparison

CELLS = """
from analysis.display.figures import panels
from analysis.display.page import open_page
from analysis.display.tables import table
page = open_page("railway-contactors", globals())
page.record("optimum.interval", failure_cost / 3, "Best interval")
table("Costs.", ["Failure"], [[str(failure_cost)]], source="Table 4")
page.figure("empty", panels(), "Nothing.", source="Figure 5")
page.attach("programme.xlsx", bytes(range(256)))
page.finish("Done.")
"""


def list_files(folder):
    paths = [path for path in folder.rglob("[!.]*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


@pytest.mark.slow
def test_each_scenario_and_their_comparison_and_attachments_are_exported(project):
    project.shorten(CELLS)
    (project.cwd / "cases.csv").write_text("Scenario,failure_cost\n=A1 & co,10\n")
    done = project.run("rerun", "railway-contactors", "--scenarios", "cases.csv", "--export", "x")
    assert done.returncode == 0, done.stderr
    files = list_files(project.cwd / "x")
    assert files.keys() == {
        *(
            f"railway-contactors-1/{name}"
            for name in ("figure-5.pdf", "table-4.csv", "table-4.tex")
        ),
        *("scenarios/table-results.csv", "scenarios/table-results.tex"),
    }
    [row] = csv.DictReader(files["scenarios/table-results.csv"].decode().splitlines())
    assert (row["Scenario"], row["failure_cost"]) == ("'=A1 & co", "10")
    assert (float(row["Interval"]), row["defect 1 scale"]) == (10 / 3, "150")
    assert (project.out / "programme-1.xlsx").read_bytes() == bytes(range(256))
    assert re.search(r'href="[^"]*/programme-1\.xlsx"', project.page("railway-contactors-1"))


def test_an_export_replaces_only_its_own_unedited_files_of_the_same_page(tmp_path):
    def export(number, page, **files):
        (tmp_path / number / page).mkdir(parents=True)
        for name, text in files.items():
            (tmp_path / number / page / name).write_text(text)
        deliver_exports(tmp_path / number, paper, Reporter())

    paper = tmp_path / "paper"
    export("1", "a", table="1", edited="1", stale="1")
    export("2", "b", table="2")
    for name in ("main", "a/edited", "a/notes"):
        (paper / name).write_text("mine")
    export("3", "a", table="3", edited="3")
    assert list_files(paper) == {
        **dict.fromkeys(["main", "a/notes", "a/displaced-1/edited"], b"mine"),
        **{"a/table": b"3", "a/edited": b"3", "b/table": b"2"},
    }


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["build", "--export", "file"], "not-a-folder"),
        (["build", "--export", "."], "not-a-folder"),  # a file is in the scoreboard's place
        (["rerun", "your-data", "--export", "file/below"], "not-a-folder"),
        (["rerun", "your-data", "--export", "new/" + "x" * 300], "bad-output"),
        (["rerun", "your-data", "--export", "x", "--out", "x/your-data"], "bad-output"),
    ],
)
def test_a_bad_folder_is_refused_before_any_work(arguments, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delattr(book, "_build")
    for name in ("file", "scoreboard"):
        (tmp_path / name).touch()
    stream = io.StringIO()
    assert main(arguments, JsonReporter(stream)) == 2
    assert read_event(stream.getvalue().splitlines()[-1]).notices[0].code == code
    assert {path.name for path in tmp_path.iterdir()} == {"file", "scoreboard"}


def test_python_passes_its_folder_on(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(ValueError) as refusal:
        an.rerun("your-data", tmp_path / "out", export=tmp_path / "file")
    assert refusal.value.notice.code == "not-a-folder"


@pytest.mark.parametrize("chapter", ["your-data", "safety-functions", "choosing-a-test"])
def test_scenarios_with_groups_or_unset_inputs_can_be_compared(chapter, tmp_path):
    runs = [replace(plan_run(chapter, {"seed": seed}), scenario=seed) for seed in (1, 2)]
    export_comparison(tmp_path / "x", runs, {run.page: Recorded() for run in runs})
    rows = csv.DictReader(list_files(tmp_path)["x/table-results.csv"].decode().splitlines())
    assert [row["seed"] for row in rows] == ["1", "2"]
