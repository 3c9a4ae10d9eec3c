import hashlib
import json
import subprocess
import sys
from dataclasses import replace

import pytest

from analysis.publishing import requests
from tests.systems import CONTACTOR

pytestmark = pytest.mark.slow


def test_a_rerun_recomputes_the_chapter_around_its_new_inputs(project):
    (project.cwd / "p {1}.yml").write_text("cycles: 1e4\nsamples: 10\n")
    done = project.run("rerun", "railway-contactors", "-p", "failure_cost", "10", "-f", "p {1}.yml")
    assert done.returncode == 0, done.stderr

    results = project.results()
    assert results["optimum.replace_after"]["computed"] == "1"
    assert float(results["optimum.interval"]["computed"]) == pytest.approx(136.3, abs=0.05)
    # Twice the new failure cost is the paper's case 13.
    assert round(float(results["table4.case12.interval"]["computed"])) == 115
    policies = [row for id, row in results.items() if id.startswith(("table4", "figure"))]
    assert {(row["status"], row["published"]) for row in policies} == {("new", "")}

    page = project.page("railway-contactors")
    assert "Rerun with other parameters" in page and "is <strong>10</strong>, not 5" in page
    assert "M = 1, T = 136.3" in " ".join(page.split()) and "180.9" not in page
    assert "this run’s base case" in page and "✗" not in page
    # The parts are still the paper's, so the railway's policy is priced at the new failure cost.
    railway = replace(CONTACTOR, failure_cost=10).evaluate(ages=[*range(25, 1095, 25), 1095])
    assert float(results["railway.cost_rate"]["computed"]) == pytest.approx(railway.cost_rate)
    assert (project.out / "html" / "index.html").exists()
    for path in project.out.rglob("*.ipynb"):
        assert str(project.temp) not in path.read_text() and "start_time" not in path.read_text()

    run = json.loads((project.out / "run.json").read_text())
    assert run["format_version"] == 1 and run["versions"]["numpy"]
    assert run["inputs"] == {"p {1}.yml": hashlib.sha256(b"cycles: 1e4\nsamples: 10\n").hexdigest()}
    again = requests.one_chapter("railway-contactors", paths=[project.out / "run.json"])
    assert again.runs[0].changed == {"failure_cost": 10, "cycles": 10_000, "samples": 10}
    assert not list(project.temp.iterdir())


def test_plain_papermill_runs_a_chapter_where_maintenance_does_not_pay(project):
    notebook = project.root / "book" / "railway-contactors.ipynb"
    changes = [
        "-p",
        "defect",
        "exponential(scale=500)",
        "-p",
        "cycles",
        "1000",
        "-p",
        "samples",
        "10",
    ]
    command = [sys.executable, "-m", "papermill", notebook, "out.ipynb", *changes]
    subprocess.run(command, cwd=project.cwd, check=True, capture_output=True)
    text = (project.cwd / "out.ipynb").read_text(encoding="utf-8")
    assert "policy is to **do no maintenance**" in text
    # These are other parts than the railway's, and they have no weak kind.
    assert "On the same inputs" not in text and "not this run’s equipment" in text
    assert "We take “hardly”" not in text
