import json

import pytest

import analysis as an
from analysis.cli import main
from tests.life_data import workbook

HOSTILE = "<script>alert(1)</script> {ref}`x` *a* $b$ ```"


def test_a_messy_workbook_gives_a_report_in_which_its_text_stays_text(project):
    ages = an.Weibull(scale=900, shape=2).rvs(40, 0).round()
    rows = [["Relief valves"], [], ["Tag", " AGE (days)", "Status", HOSTILE]]
    rows += [
        [f"PV-{n}", min(age, 1000), "Failed" if age < 1000 else "s"] for n, age in enumerate(ages)
    ]
    name = "my <b>valves {x} `é`.xlsx"
    workbook(project.cwd / name, Notes=[["Read me"]], Records=rows)
    changes = {"data": name, "downtime_cost": "400", "current_interval": "365", "samples": "39"}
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
    assert list(json.loads((project.out / "run.json").read_text())["inputs"]) == [
        str(project.cwd / name)
    ]


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        (["data", "absent.csv"], "cannot read"),
        (["data", "survivors.csv"], "no failures"),
        (["max_failure_rate", "1"], "a PeriodicChecks takes no max_failure_rate"),
        (["time_unit", "years"], "ages are in days"),
    ],
)
def test_what_cannot_give_a_report_is_refused_at_once(
    pairs, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survivors.csv").write_text("time,status\n5,S\n")
    assert main(["rerun", "your-data", "-p", *pairs]) == 2
    assert message in capsys.readouterr().err
