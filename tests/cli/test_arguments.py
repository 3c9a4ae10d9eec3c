import io
import json
import re
import subprocess

import pytest

from analysis.catalogue import CHAPTERS
from analysis.cli import main
from analysis.core.progress import JsonReporter, read_event
from analysis.ledger.results import GIVEN_KEY
from analysis.publishing import requests

RERUN = "rerun railway-contactors "


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a process was started"))


@pytest.mark.parametrize(
    ("command", "file", "field", "named"),
    [
        ("rerun railway", "", None, "'railway'"),
        ("params railway-contractors", "", None, "railway-contactors"),
        (RERUN + "-p failure_cots 10", "", "failure_cots", "failure_cost"),
        (RERUN + "-p x=print(1);y 10", "", "x=print(1);y", "x=print(1);y"),
        (RERUN + "-p failure_cost ten", "", "failure_cost", "ten"),
        (RERUN + "-p failure_cost -1e-3", "", "failure_cost", "-0.001"),
        (RERUN + "-p false_positive 1.5", "", "false_positive", "1.5"),
        (RERUN + "-p delay weibull(scale=1)", "", "delay", "shape"),
        (RERUN + "-f absent.yml", "", None, "absent.yml"),
        (RERUN + "-f p.yml", "failure_cost: [1, 2]", "failure_cost", "failure_cost"),
        (RERUN + "--out p.yml", "", None, "p.yml"),
        ("build -f p.yml", "failure_cost: 10", None, "failure_cost"),
        ("build -f p.yml", "railway-contactors: {cycles: 0}", "cycles", "railway-contactors"),
    ],
)
def test_bad_input_is_refused_before_a_kernel_starts(command, file, field, named, tmp_path):
    (tmp_path / "p.yml").write_text(file)
    events = io.StringIO()
    assert main(command.split(), JsonReporter(events)) == 2
    [event] = map(read_event, events.getvalue().splitlines())
    assert (event.kind, event.notices[0].field) == ("error", field)
    assert named in event.text and "\n" not in event.text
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
    assert re.search(r"\ninspection_cost = 0.1\n    \w.* \[cost\]\n", capsys.readouterr().out)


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
