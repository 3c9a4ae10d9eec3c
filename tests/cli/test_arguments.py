import json
import subprocess

import pytest

from analysis.catalogue import CHAPTERS
from analysis.cli import main
from analysis.ledger.results import GIVEN_KEY
from analysis.publishing import requests

RERUN = "rerun railway-contactors "


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a process was started"))


@pytest.mark.parametrize(
    ("command", "file", "message"),
    [
        ("rerun railway", "", "unknown chapter 'railway'"),
        ("params railway-contractors", "", "did you mean railway-contactors?"),
        (RERUN + "-p failure_cots 10", "", "did you mean failure_cost?"),
        (RERUN + "-p x=print(1);y 10", "", "unknown parameter"),
        (RERUN + "-p failure_cost ten", "", "failure_cost must be a finite number"),
        (RERUN + "-p failure_cost -1e-3", "", "0 or more, not -0.001"),
        (RERUN + "-p false_positive 1.5", "", "a probability from 0 to 1, not 1.5"),
        (RERUN + "-p delay weibull(scale=1)", "", "delay: weibull lacks its shape"),
        (RERUN + "-f absent.yml", "", "cannot read absent.yml"),
        (RERUN + "-f p.yml", "failure_cost: [1, 2]", "failure_cost must be"),
        (RERUN + "--out p.yml", "", "is not a folder"),
        ("build -f p.yml", "failure_cost: 10", "a chapter's name"),
        ("build -f p.yml", "railway-contactors: {cycles: 0}", "railway-contactors: cycles must"),
    ],
)
def test_bad_input_is_refused_before_a_kernel_starts(command, file, message, tmp_path, capsys):
    (tmp_path / "p.yml").write_text(file)
    assert main(command.split()) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert [path.name for path in tmp_path.iterdir()] == ["p.yml"]


def test_a_pair_overrides_a_file_and_a_default_is_no_change(tmp_path):
    (tmp_path / "p.yml").write_text("failure_cost: 7\ninspection_cost: 1e-3\nmissed_defect: 0.20")
    request = requests.one_chapter(
        "railway-contactors", [("failure_cost", "8")], [tmp_path / "p.yml"]
    )
    assert request.runs[0].changed == {"inspection_cost": 0.001, "failure_cost": 8}


def test_params_lists_chapters_and_their_parameters(capsys):
    assert main(["params"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(CHAPTERS)
    assert main(["params", "railway-contactors"]) == 0
    assert "inspection_cost = 0.1\n    One inspection [cost]\n" in capsys.readouterr().out


def test_a_default_that_was_given_is_known_as_given_also_in_a_repeat(tmp_path, monkeypatch):
    monkeypatch.undo()  # git is asked for the commit
    pairs = [("table_scale", "8000"), ("seed", "3")]
    [run] = requests.one_chapter("safety-valve", pairs).runs
    assert run.changed == {"seed": 3}
    assert sorted(run.notebook_job()["parameters"][GIVEN_KEY]) == ["seed", "table_scale"]

    record = requests.describe_request(requests.Request([run]))
    (tmp_path / "run.json").write_text(json.dumps(record))
    assert requests.one_chapter("safety-valve", paths=[tmp_path / "run.json"]).runs == [run]

    del record["given"]  # as release 0.2.0 wrote it
    (tmp_path / "run.json").write_text(json.dumps(record))
    [old] = requests.one_chapter("safety-valve", paths=[tmp_path / "run.json"]).runs
    assert (old.given, old.parameters) == (("seed",), run.parameters)
